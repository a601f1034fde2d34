//! The edits that the spectral editor's gestures make.

use syncline_engine::{Edit, Keyframe, Param, PartialEdit, Patch, SpectralEnvelope, Spectrum};

use super::{Editor, Event, Gesture, Tool};
use crate::edit::stroke::{self, Grain, Place, Stroke};
use crate::edit::{Shape, keyframes};

/// The level that a first stroke gives a silent additive source.
const WAKING_LEVEL: f32 = 0.7;

impl Editor {
    pub(super) fn begin(
        &mut self,
        patch: &Patch,
        at: Place,
        grain: Grain,
        point: Option<usize>,
    ) -> Vec<Event> {
        self.draw(patch, |editor, spectrum| {
            let keyframe = &spectrum.keyframes[editor.selected];
            if editor.tool == Tool::Points {
                let mut envelope = keyframe[editor.layer].clone();
                editor.gesture = point.or_else(|| stroke::add_point(&mut envelope, at)).map(Gesture::Point);
                return vec![editor.stroke(envelope)];
            }
            editor.gesture = Some(match editor.tool {
                Tool::Smooth => Gesture::Smoothing { last: at.0, grain },
                _ => Gesture::Stroke(Stroke::new(keyframe, editor.layer, at, grain)),
            });
            Vec::from_iter(editor.follow(keyframe, at))
        })
    }

    pub(super) fn drag(&mut self, patch: &Patch, to: Place) -> Vec<Event> {
        let keyframe = patch.spectrum.keyframes.get(self.selected);
        Vec::from_iter(keyframe.and_then(|keyframe| self.follow(keyframe, to)).map(Event::Edit))
    }

    pub(super) fn remove_point(&mut self, patch: &Patch, index: usize) -> Vec<Event> {
        self.draw(patch, |editor, spectrum| {
            let mut envelope = spectrum.keyframes[editor.selected][editor.layer].clone();
            stroke::move_point(&mut envelope, index, None);
            vec![editor.stroke(envelope)]
        })
    }

    pub(super) fn shape(&mut self, patch: &Patch, shape: Shape) -> Vec<Event> {
        self.draw(patch, |editor, _| shape.edits(editor.selected, editor.layer))
    }

    pub(super) fn set_partial(&mut self, patch: &Patch, edit: PartialEdit) -> Vec<Event> {
        self.gesture = Some(Gesture::Other);
        self.draw(patch, |_, spectrum| {
            let mut draft = spectrum.clone();
            keyframes::set_partial(&mut draft, edit);
            vec![Edit::Spectrum(draft)]
        })
    }

    /// Begins a change to the selected keyframe, after seeing to it that there is one, and that it is heard.
    fn draw(&mut self, patch: &Patch, change: impl FnOnce(&mut Self, &Spectrum) -> Vec<Edit>) -> Vec<Event> {
        self.shows_hint = false;
        self.pin_selected(&patch.spectrum);
        let begun = patch.spectrum.keyframes.is_empty().then(|| {
            let mut spectrum = patch.spectrum.clone();
            spectrum.keyframes.push(Keyframe::at(0.0));
            spectrum
        });
        let edits = change(self, begun.as_ref().unwrap_or(&patch.spectrum));
        let mut events: Vec<_> =
            begun.map(Edit::Spectrum).into_iter().chain(edits).map(Event::Edit).collect();
        let is_routed = patch.routes.iter().any(|route| route.target == Param::ADDITIVE_LEVEL);
        if patch.values[Param::ADDITIVE_LEVEL] == 0.0 && !is_routed {
            events.push(Event::Edit(Edit::Set(Param::ADDITIVE_LEVEL, WAKING_LEVEL)));
            events.push(Event::Say("The additive source was silent, so its level has been turned up"));
        }
        events
    }

    /// Takes the gesture under way on to a place.
    fn follow(&mut self, keyframe: &Keyframe, to: Place) -> Option<Edit> {
        let envelope = match self.gesture.as_mut()? {
            Gesture::Stroke(stroke) => {
                match self.tool {
                    Tool::Line => stroke.line(to),
                    Tool::Erase => stroke.erase(to.0),
                    _ => stroke.pencil(to),
                }
                stroke.result()
            }
            Gesture::Smoothing { last, grain } => {
                // A pass for every quarter of the brush's reach, so that a fast hand skips nothing.
                let passes =
                    ((to.0 - *last).abs() / grain.octaves / stroke::SMOOTH_REACH * 4.0).ceil().max(1.0);
                let mut draft = keyframe.clone();
                for pass in 1..=passes as u16 {
                    let octave = *last + (to.0 - *last) * f32::from(pass) / passes;
                    draft[self.layer] = stroke::smooth(&draft, self.layer, octave, *grain);
                }
                *last = to.0;
                std::mem::take(&mut draft[self.layer])
            }
            Gesture::Point(index) => {
                let mut envelope = keyframe[self.layer].clone();
                stroke::move_point(&mut envelope, *index, Some(to));
                envelope
            }
            Gesture::Other => return None,
        };
        Some(self.stroke(envelope))
    }

    fn stroke(&self, envelope: SpectralEnvelope) -> Edit {
        Edit::Stroke { keyframe: self.selected, layer: self.layer, envelope }
    }

    /// Changes the time line.
    pub(super) fn arrange(&mut self, spectrum: &Spectrum, change: impl FnOnce(&mut Spectrum)) -> Vec<Event> {
        self.pin = None;
        let mut draft = spectrum.clone();
        change(&mut draft);
        Vec::from_iter((draft != *spectrum).then_some(Event::Edit(Edit::Spectrum(draft))))
    }

    pub(super) fn add(&mut self, spectrum: &Spectrum, time: Option<f32>) -> Vec<Event> {
        let time = time.unwrap_or(keyframes::time_after(spectrum, self.selected));
        self.insert(spectrum, keyframes::between(spectrum, time), time)
    }

    pub(super) fn copy(&mut self, spectrum: &Spectrum) -> Vec<Event> {
        let copy = spectrum.keyframes.get(self.selected).cloned().unwrap_or_default();
        self.insert(spectrum, copy, keyframes::time_after(spectrum, self.selected))
    }

    fn insert(&mut self, spectrum: &Spectrum, keyframe: Keyframe, time: f32) -> Vec<Event> {
        let mut index = None;
        let mut events = self.arrange(spectrum, |draft| index = keyframes::insert(draft, keyframe, time));
        self.selected = index.unwrap_or(self.selected);
        events
            .extend(index.is_none().then_some(Event::Say("The time line is full: delete a keyframe first")));
        events
    }

    pub(super) fn delete(&mut self, spectrum: &Spectrum) -> Vec<Event> {
        let index = self.selected;
        self.arrange(spectrum, |draft| {
            if draft.keyframes.len() > 1 {
                draft.keyframes.remove(index);
            }
        })
    }

    pub(super) fn shift(&mut self, spectrum: &Spectrum, time: f32) -> Vec<Event> {
        let mut index = self.selected;
        let events = self.arrange(spectrum, |draft| {
            if !draft.keyframes.is_empty() {
                index = keyframes::shift(draft, index, time);
            }
        });
        self.selected = index;
        events
    }
}

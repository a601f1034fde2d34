//! The edits that gestures on the time line make.

use syncline_engine::{Edit, Keyframe, Patch, Spectrum};

use super::{Editor, Event, Gesture};
use crate::edit::drawing::Scope;
use crate::edit::keyframes;
use crate::scene::Scene;

pub(super) const FULL: &str = "The time line is full: delete some keyframes first";

#[derive(Clone, Copy, Debug)]
pub(crate) enum Arrange {
    /// Selects a keyframe, and holds notes at it until the gesture ends.
    Press(usize),
    /// With no time, it goes where the curve is, or else after the keyframe that is there.
    Add(Option<f32>),
    Duplicate,
    Delete,
    /// Moves the selected keyframe to a time.
    Shift(f32),
    /// Moves and stretches the keyframes of the selected span on to this one, until the gesture ends.
    Retime([f32; 2]),
    /// Makes the selected span so many times as long.
    Stretch(f32),
    Loop(Option<f32>),
    Release(Option<f32>),
}

pub(super) fn change(patch: &Patch, change: impl FnOnce(&mut Spectrum)) -> Vec<Event> {
    let mut draft = patch.spectrum.clone();
    change(&mut draft);
    Vec::from_iter((draft != patch.spectrum).then_some(Event::Edit(Edit::Spectrum(draft))))
}

impl Editor {
    pub(super) fn is_selected(&self, spectrum: &Spectrum, index: usize) -> bool {
        match self.scope(spectrum) {
            Scope::Whole => false,
            Scope::Keyframe(only) => index == only,
            Scope::Span(span) => keyframes::is_within(spectrum.keyframes[index].time, span),
        }
    }

    pub(super) fn selected_keyframes<'a>(&self, spectrum: &'a Spectrum) -> Vec<&'a Keyframe> {
        let selected = (0..spectrum.keyframes.len()).filter(|&index| self.is_selected(spectrum, index));
        selected.map(|index| &spectrum.keyframes[index]).collect()
    }

    pub(super) fn arrange(&mut self, scene: &Scene<'_>, arrange: Arrange) -> Vec<Event> {
        let (patch, spectrum) = (scene.patch, &scene.patch.spectrum);
        self.selected = None;
        match (arrange, self.scope) {
            (Arrange::Press(index), _) => {
                self.scope = Scope::Keyframe(index);
                self.pin = Some(self.time(scene));
                self.cursor = self.pin;
                Vec::new()
            }
            (Arrange::Add(time), _) => {
                let time = time.unwrap_or_else(|| keyframes::free_time(spectrum, self.time(scene)));
                self.insert(patch, &[keyframes::between(spectrum, time)], time)
            }
            (Arrange::Duplicate, _) => {
                let copies: Vec<_> = self.selected_keyframes(spectrum).into_iter().cloned().collect();
                let Some(last) = copies.last() else { return Vec::new() };
                self.insert(patch, &copies, keyframes::free_time(spectrum, last.time))
            }
            (Arrange::Delete, _) => {
                let others =
                    (0..spectrum.keyframes.len()).filter(|&index| !self.is_selected(spectrum, index));
                let mut others: Vec<_> = others.map(|index| spectrum.keyframes[index].clone()).collect();
                others.extend(spectrum.keyframes.first().filter(|_| others.is_empty()).cloned());
                self.scope = Scope::Whole;
                change(patch, |draft| draft.keyframes = others)
            }
            (Arrange::Shift(time), Scope::Keyframe(index)) if index < spectrum.keyframes.len() => {
                self.pin = self.pin.map(|_| keyframes::tidy(time));
                change(patch, |draft| self.scope = Scope::Keyframe(keyframes::shift(draft, index, time)))
            }
            (Arrange::Retime(to), Scope::Span(span)) => {
                let gesture = self.gesture.get_or_insert_with(|| Gesture::Retiming(spectrum.clone(), span));
                let Gesture::Retiming(under, from) = gesture else { return Vec::new() };
                self.scope = Scope::Span(to);
                change(patch, |draft| {
                    draft.clone_from(under);
                    keyframes::retime(draft, *from, to);
                })
            }
            (Arrange::Stretch(factor), Scope::Span([from, to])) => {
                let stretched = [from, keyframes::tidy(from + (to - from) * factor)];
                (self.scope, self.times) = (Scope::Span(stretched), self.times.reaching(stretched[1]));
                change(patch, |draft| keyframes::retime(draft, [from, to], stretched))
            }
            (Arrange::Loop(time), _) => change(patch, |draft| keyframes::set_loop(draft, time)),
            (Arrange::Release(time), _) => change(patch, |draft| keyframes::set_release(draft, time)),
            (Arrange::Shift(_) | Arrange::Retime(_) | Arrange::Stretch(_), _) => Vec::new(),
        }
    }

    /// Puts `copies` on the time line from `time` on, and selects them.
    pub(super) fn insert(&mut self, patch: &Patch, copies: &[Keyframe], time: f32) -> Vec<Event> {
        let mut draft = patch.spectrum.clone();
        let Some(span) = keyframes::paste(&mut draft, copies, time) else { return vec![Event::Say(FULL)] };
        self.times = self.times.reaching(span[1]);
        self.scope = match copies {
            [_] => Scope::Keyframe(keyframes::nearest(&draft, span[0])),
            _ => Scope::Span(span),
        };
        vec![Event::Edit(Edit::Spectrum(draft))]
    }
}

//! Copying and pasting points and keyframes, within a patch or from one to another.

use syncline_engine::Keyframe;

use super::{Arrange, Editor, Event, Tool};
use crate::edit::drawing::{AUDIBLE, Place, Scope, Sheet, piece};
use crate::edit::keyframes;
use crate::scene::Scene;

/// What is done with the selected points or, if there are none, with the selected keyframes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Clipping {
    Cut,
    Copy,
    Paste,
    Delete,
    /// Selects all points under the Select tool, and else all keyframes.
    All,
}

impl Clipping {
    /// The one that goes with the command key and this letter.
    pub(crate) fn of(letter: char) -> Option<Self> {
        let all = [('x', Self::Cut), ('c', Self::Copy), ('v', Self::Paste), ('a', Self::All)];
        all.into_iter().find(|&(key, _)| key == letter).map(|(_, clipping)| clipping)
    }
}

pub(super) enum Clip {
    /// As they were in view.
    Points(Sheet, Vec<Place>),
    Keyframes(Vec<Keyframe>),
}

impl Editor {
    pub(super) fn clip(&mut self, scene: &Scene<'_>, clipping: Clipping) -> Vec<Event> {
        let spectrum = &scene.patch.spectrum;
        match (clipping, self.selected) {
            (Clipping::Copy, _) => vec![Event::Say(self.copy(scene))],
            (Clipping::Cut, _) => {
                self.copy(scene);
                self.clip(scene, Clipping::Delete)
            }
            (Clipping::Paste, _) => self.paste(scene),
            (Clipping::Delete, Some(octaves)) => self.replace_points(scene, octaves, &[]),
            (Clipping::Delete, None) => self.arrange(scene, Arrange::Delete),
            (Clipping::All, _) => {
                if self.tool == Tool::Select || self.sheet(scene.patch) == Sheet::Contour {
                    (self.tool, self.selected) = (Tool::Select, Some(AUDIBLE));
                } else {
                    let first = spectrum.keyframes.first().map_or(0.0, |first| first.time);
                    self.scope = Scope::Span([first, keyframes::end(spectrum)]);
                }
                Vec::new()
            }
        }
    }

    /// With nothing selected, it takes the whole curve. Returns words for what it took.
    fn copy(&mut self, scene: &Scene<'_>) -> &'static str {
        let (sheet, keyframes) = (self.sheet(scene.patch), self.selected_keyframes(&scene.patch.spectrum));
        let points = |octaves| Clip::Points(sheet, piece::between(&self.shown(scene), octaves));
        let (clip, words) = match self.selected {
            Some(octaves) => (points(octaves), "The points are copied. They can be pasted in any patch."),
            None if keyframes.is_empty() || sheet == Sheet::Contour => {
                let shown = self.shown(scene);
                let whole =
                    AUDIBLE.into_iter().fold(shown.clone(), |line, end| line.with(&[(end, shown.at(end))]));
                let whole = Clip::Points(sheet, whole.places().to_vec());
                (whole, "The curve is copied. It can be pasted in any patch.")
            }
            None => (
                Clip::Keyframes(keyframes.into_iter().cloned().collect()),
                "The keyframes are copied. Click a time on the scale, in any patch, and paste.",
            ),
        };
        self.clip = Some(clip);
        words
    }

    fn paste(&mut self, scene: &Scene<'_>) -> Vec<Event> {
        match &self.clip {
            None => vec![Event::Say("Nothing has been copied")],
            Some(Clip::Keyframes(copies)) => {
                let (copies, time) = (copies.clone(), self.cursor.unwrap_or(0.0));
                let mut events = self.wake(scene, Sheet::AMPLITUDE, true).1;
                events.extend(self.insert(scene.patch, &copies, time));
                events
            }
            Some(Clip::Points(from, points)) => {
                let (from, mut points, here) = (*from, points.clone(), self.sheet(scene.patch));
                if here.unit() != from.unit() {
                    self.choose_sheet(from);
                } else if from.is_level() && here == Sheet::Contour {
                    // As a filter, levels count from their peak.
                    let peak = piece::frame(&points).map_or(0.0, |[_, values]| values[1]);
                    points.iter_mut().for_each(|point| point.1 -= peak);
                }
                let Some([octaves, _]) = piece::frame(&points) else { return Vec::new() };
                self.tool = Tool::Select;
                self.replace_points(scene, octaves, &points)
            }
        }
    }
}

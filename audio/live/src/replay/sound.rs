//! What another patch, held settings and a single part make of a take's changes.

use syncline_engine::internal::PartEdit;
use syncline_engine::{Edit, Param, Patch};
use syncline_files::Change;

use super::Replay;

/// The take's sound as it changes, and the one that is heard in its place.
pub(super) struct Sound<'a> {
    replay: &'a Replay,
    taken: Patch,
    pub(super) heard: Patch,
    pub(super) has_left_out: bool,
}

impl<'a> Sound<'a> {
    pub(super) fn new(replay: &'a Replay, first: &Patch) -> Self {
        let heard = replay.patch.as_ref().unwrap_or(first).clone();
        let mut sound = Self { replay, taken: first.clone(), heard, has_left_out: false };
        sound.overrule();
        sound
    }

    /// A plain patch is the first part, and so has nothing for any other's file.
    pub(super) fn is_heard(&self) -> bool {
        self.heard.is_set() || self.replay.part.is_none_or(|part| part == 0)
    }

    /// Makes the changes, and returns the edits that are heard.
    pub(super) fn follow(&mut self, changes: &[Change]) -> Vec<Edit> {
        let mut edits = Vec::new();
        for change in changes {
            for edit in change.make(&mut self.taken) {
                let edit = match edit.within_part() {
                    _ if self.replay.patch.is_none() => edit,
                    inner @ (Edit::Set(..) | Edit::Contour(_)) => {
                        self.heard.address(change.part.unwrap_or(0), inner.clone())
                    }
                    _ => {
                        self.has_left_out = true;
                        continue;
                    }
                };
                self.heard.apply(edit.clone());
                edits.push(edit);
            }
        }
        edits.extend(self.overrule());
        edits
    }

    /// Puts back what is to hold throughout, and returns the edits that did so.
    fn overrule(&mut self) -> Vec<Edit> {
        let mut edits = Vec::new();
        let tempo = (Param::CLOCK_TEMPO, self.taken.sound(0).values[Param::CLOCK_TEMPO]);
        let has_own_tempo =
            self.replay.patch.is_none() || self.replay.settings.iter().any(|it| it.0 == tempo.0);
        for (part, sound) in self.heard.sounds().enumerate() {
            let values = self.replay.settings.iter().copied().chain((!has_own_tempo).then_some(tempo));
            let moved = values.filter(|&(param, plain)| sound.values[param] != plain);
            edits.extend(moved.map(|(param, plain)| self.heard.address(part, Edit::Set(param, plain))));
        }
        if let Some(only) = self.replay.part {
            let whole = self.replay.patch.as_ref().unwrap_or(&self.taken);
            for (place, part) in self.heard.parts.iter().enumerate() {
                let mut placement = part.placement;
                (placement.is_muted, placement.is_solo) = (place != only || !whole.is_heard(place), false);
                edits.extend(
                    (placement != part.placement).then_some(Edit::Part(place, PartEdit::Place(placement))),
                );
            }
        }
        edits.iter().for_each(|edit| _ = self.heard.apply(edit.clone()));
        edits
    }
}

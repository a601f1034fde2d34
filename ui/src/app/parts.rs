//! Making a set, and choosing the part that the pages edit.

use std::sync::Arc;

use syncline_engine::internal::{PartEdit, Placement, SetPart};
use syncline_engine::{Edit, Patch};
use syncline_live::Severity;

use super::App;
use crate::edit::Origin;
use crate::pages::Cue;
use crate::panels::parts::Event;

/// Where a part that has it well within its keys is split.
const MIDDLE_C: u8 = 60;

impl App {
    /// The patch that the pages edit: the chosen part's, in a set.
    pub(super) fn sound(&self) -> &Patch {
        self.instrument.patch().sound(self.instrument.part())
    }

    pub(super) fn parts_event(&mut self, event: Event) {
        let chosen = self.instrument.part();
        let placement =
            self.instrument.patch().parts.get(chosen).map(|part| part.placement).unwrap_or_default();
        let [low, high] = placement.keys;
        match event {
            Event::Choose(part) => self.choose_part(part),
            Event::Place(part, placement) => self.edit_whole(Edit::Part(part, PartEdit::Place(placement))),
            Event::Split if low < high => {
                let is_wide = (low + 12..=high.saturating_sub(12)).contains(&MIDDLE_C);
                let split = if is_wide { MIDDLE_C } else { low + (high - low).div_ceil(2) };
                self.add_part(
                    Placement { keys: [split, high], ..placement },
                    Placement { keys: [low, split - 1], ..placement },
                );
            }
            Event::Layer => {
                let transpose = placement.transpose.saturating_add(12).min(*Placement::TRANSPOSE.end());
                let level = (placement.level - 6.0).max(*Placement::LEVEL.start());
                self.add_part(placement, Placement { transpose, level, ..placement });
            }
            Event::Remove if self.instrument.patch().parts.len() > 1 => {
                self.edit_whole(Edit::Part(chosen, PartEdit::Remove));
                self.instrument.choose_part(self.instrument.part());
                self.cue(Cue::Loaded);
            }
            Event::Fill(fills) => self.around.fills_part = fills && self.instrument.patch().is_set(),
            Event::Split | Event::Remove => {}
        }
    }

    fn choose_part(&mut self, part: usize) {
        if part != self.instrument.part() {
            self.cue(Cue::Interrupted);
            self.instrument.choose_part(part);
            self.popup = None;
            self.cue(Cue::Loaded);
        }
    }

    /// Puts a copy of the chosen part after it, and places both. A plain patch becomes a new set, so that saving
    /// leaves its file alone.
    fn add_part(&mut self, old: Placement, new: Placement) {
        let (chosen, patch) = (self.instrument.part(), Arc::new(self.sound().clone()));
        let [old, new] = [old, new].map(|placement| SetPart { patch: patch.clone(), placement });
        match self.instrument.patch().parts.len() {
            0 => {
                let mut set = Patch::set_of(&format!("{} set", patch.name), vec![old, new]);
                set.category = "Sets".into();
                self.browsing = None;
                self.document.load(&mut *self.instrument, set, Origin::Nowhere);
            }
            Patch::MOST_PARTS.. => return,
            _ => {
                self.edit_whole(Edit::Part(chosen, PartEdit::Place(old.placement)));
                self.edit_whole(Edit::Part(chosen + 1, PartEdit::Insert(new)));
            }
        }
        self.choose_part(chosen + 1);
        self.around.fills_part = true;
        self.say(Severity::Info, format!("Click a patch in the library to play it in part {}", chosen + 2));
    }

    /// Takes up a sound that is stored nowhere, such as a recording's. In a set it goes into the chosen part.
    pub(super) fn load_sound(&mut self, patch: Patch) {
        if self.instrument.patch().is_set() {
            self.load_part(patch)
        } else {
            self.load(patch, Origin::Nowhere)
        }
    }

    /// Gives the chosen part another patch, as one step.
    pub(super) fn load_part(&mut self, patch: Patch) {
        self.cue(Cue::Interrupted);
        self.document.settle(self.instrument.patch());
        self.edit(Edit::Load(patch.into()));
        self.document.settle(self.instrument.patch());
        self.cue(Cue::Loaded);
    }

    /// Chooses the part that differs from those `before` an undo or a redo, so that what it did is in view.
    pub(super) fn show_change(&mut self, before: &[SetPart]) {
        let parts = &self.instrument.patch().parts;
        let mut places = [self.instrument.part()]
            .into_iter()
            .filter(|_| parts.len() == before.len())
            .chain(0..parts.len());
        if let Some(part) = places.find(|&part| parts.get(part) != before.get(part)) {
            self.choose_part(part);
        }
    }

    /// The key nearest to `key` that the chosen part plays, and a velocity likewise.
    pub(super) fn within_part(&self, key: u8, velocity: u8) -> [u8; 2] {
        let part = self.instrument.patch().parts.get(self.instrument.part());
        let Placement { keys, velocities, .. } = part.map(|part| part.placement).unwrap_or_default();
        [key.max(keys[0]).min(keys[1]), velocity.max(velocities[0]).min(velocities[1])]
    }
}

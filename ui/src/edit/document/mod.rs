//! Where the instrument's patch came from, and the edits that lead back through its history.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use syncline_engine::internal::PartEdit;
use syncline_engine::{Choice, Edit, Layer, Patch, Spectrum};
use syncline_files::Listing;

use super::gesture::{Gesture, rewound};
use crate::instrument::Editable;

const MOST_STEPS: usize = 500;
/// The history forgets its oldest steps once their envelopes hold more points than this: 32 MB.
const MOST_POINTS: usize = 4_000_000;

/// Where a patch came from. This, and never its name, decides what Save writes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Origin {
    /// It is stored nowhere.
    Nowhere,
    Factory,
    /// A file in the user's library: the only kind that Save writes over.
    Own(PathBuf),
    /// Any other file.
    Outside,
    /// This copy among the recovered sounds.
    Recovered(PathBuf),
    /// A file of the user's that has since been deleted or replaced, so its sound is among the recovered ones.
    Deleted,
}

impl Origin {
    pub(crate) fn of(listing: &Listing) -> Self {
        listing.file().map_or(Self::Factory, |file| Self::Own(file.into()))
    }
}

/// Tells the steps that follow one load, or one Save as, from those that follow another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lineage(u64);

/// Where the patch stands with the disk.
#[derive(Clone)]
struct Source {
    lineage: Lineage,
    origin: Origin,
    /// What the origin holds.
    stored: Option<Arc<Patch>>,
}

impl Source {
    fn file(&self) -> Option<&Path> {
        if let Origin::Own(file) = &self.origin { Some(file) } else { None }
    }
}

/// The way to a neighbouring state of the history.
struct Step {
    /// Applied from the last to the first.
    edits: Vec<Edit>,
    /// That state's.
    source: Source,
}

impl Step {
    fn points(&self) -> usize {
        let in_spectrum = |spectrum: &Spectrum| -> usize {
            let layers =
                spectrum.keyframes.iter().flat_map(|frame| Layer::ALL.iter().map(|&layer| &frame[layer]));
            layers.map(|envelope| envelope.points().len()).sum()
        };
        let in_patch = |patch: &Patch| in_spectrum(&patch.spectrum) + patch.contour.points().len();
        let in_edit = |edit: &Edit| match edit.within_part() {
            Edit::Stroke { envelope, .. } | Edit::Contour(envelope) => envelope.points().len(),
            Edit::Spectrum(spectrum) => in_spectrum(spectrum),
            Edit::Load(patch) => patch.sounds().map(in_patch).sum(),
            Edit::Part(_, PartEdit::Insert(part)) => in_patch(&part.patch),
            _ => 0,
        };
        self.edits.iter().map(in_edit).sum()
    }
}

/// What the first load since [`Document::begin_browsing`] put aside.
struct Detour {
    back: Step,
    /// What could be redone, for as long as the history has gained nothing but that load.
    future: Option<Vec<Step>>,
}

/// All edits between two calls of [`Self::settle`] are one step of undo.
pub(crate) struct Document {
    source: Source,
    gesture: Gesture,
    past: VecDeque<Step>,
    future: Vec<Step>,
    lineages: u64,
    /// The present patch was browsed to and nothing has been done with it, so the next takes its step.
    is_passing: bool,
    detour: Option<Detour>,
}

impl Document {
    pub(crate) fn new(patch: &Patch, origin: Origin) -> Self {
        let stored = (origin != Origin::Nowhere).then(|| patch.clone().into());
        Self {
            source: Source { lineage: Lineage(0), origin, stored },
            gesture: Gesture::default(),
            past: VecDeque::new(),
            future: Vec::new(),
            lineages: 0,
            is_passing: false,
            detour: None,
        }
    }

    /// A second history, and the sound that it begins with: `patch` as it is stored, if it is.
    pub(crate) fn beside(&self, patch: &Patch) -> (Self, Patch) {
        // Far from this one's, so that news of a save reaches only the history that it was made in.
        let lineages = self.lineages + (1 << 32);
        let source = Source { lineage: Lineage(lineages), ..self.source.clone() };
        let first = source.stored.as_deref().unwrap_or(patch).clone();
        (Self { source, lineages, ..Self::new(patch, Origin::Nowhere) }, first)
    }

    pub(crate) fn origin(&self) -> &Origin {
        &self.source.origin
    }

    pub(crate) fn lineage(&self) -> Lineage {
        self.source.lineage
    }

    fn new_lineage(&mut self) -> Lineage {
        self.lineages += 1;
        Lineage(self.lineages)
    }

    /// The file that Save writes. With none, it asks for a name.
    pub(crate) fn file(&self) -> Option<&Path> {
        self.source.file()
    }

    pub(crate) fn is_from(&self, listing: &Listing) -> bool {
        match self.origin() {
            Origin::Own(file) | Origin::Recovered(file) => listing.file() == Some(file),
            Origin::Factory => {
                listing.file().is_none()
                    && self.source.stored.as_ref().is_some_and(|stored| stored.name == listing.name())
            }
            Origin::Nowhere | Origin::Outside | Origin::Deleted => false,
        }
    }

    /// Whether `patch` differs from what was last loaded or saved, or has lost its file.
    pub(crate) fn is_modified(&self, patch: &Patch) -> bool {
        self.is_stored_nowhere(patch) || *self.origin() == Origin::Deleted
    }

    /// Whether `patch` would be lost if another took its place.
    pub(crate) fn is_stored_nowhere(&self, patch: &Patch) -> bool {
        self.source.stored.as_deref() != Some(patch)
    }

    /// Sends an edit to the instrument, as a part of the gesture under way.
    pub(crate) fn edit(&mut self, sound: &mut dyn Editable, edit: Edit) {
        self.note_edit(sound.edit(edit));
    }

    /// Notes an edit that the instrument has made already.
    pub(crate) fn note_edit(&mut self, undo: Edit) {
        self.gesture.push(undo);
    }

    /// Ends the gesture, which has led to `patch`. One that changed nothing leaves no step.
    pub(crate) fn settle(&mut self, patch: &Patch) {
        if self.gesture.is_void(patch) {
            self.gesture.take();
        }
        self.end_gesture();
    }

    /// As [`Self::settle`], where the instrument has since made the changes that `undos` undo.
    pub(crate) fn settle_before<'a>(
        &mut self,
        patch: &Patch,
        undos: impl DoubleEndedIterator<Item = &'a Edit>,
    ) {
        if !self.gesture.is_empty() {
            self.settle(&rewound(patch, undos));
        }
    }

    fn end_gesture(&mut self) {
        if !self.gesture.is_empty() {
            let step = Step { edits: self.gesture.take(), source: self.source.clone() };
            self.stop_passing();
            self.remember(step);
        }
    }

    /// Something has been done with the present patch, so its load stays in the history.
    fn stop_passing(&mut self) {
        self.is_passing = false;
        self.detour.iter_mut().for_each(|detour| detour.future = None);
    }

    fn remember(&mut self, step: Step) {
        self.future.clear();
        self.past.push_back(step);
        let mut points = 0;
        let is_affordable = |step: &&Step| {
            points += step.points();
            points <= MOST_POINTS
        };
        let kept = self.past.iter().rev().take(MOST_STEPS).take_while(is_affordable).count();
        self.past.drain(..self.past.len() - kept.max(1));
    }

    /// Replaces the patch, as one step.
    pub(crate) fn load(&mut self, sound: &mut dyn Editable, patch: Patch, origin: Origin) {
        self.stop_passing();
        self.browse(sound, patch, origin);
        self.stop_passing();
    }

    /// Replaces the patch. A run of these with no edit between them is one step.
    pub(crate) fn browse(&mut self, sound: &mut dyn Editable, patch: Patch, origin: Origin) {
        self.settle(sound.patch());
        if (&patch, &origin) != (sound.patch(), self.origin()) {
            let patch = Arc::new(patch);
            self.note_load(sound.edit(Edit::Load(patch.clone())), patch, origin);
        }
    }

    /// Notes a load that the instrument has made already. It counts as browsing.
    pub(crate) fn note_load(&mut self, undo: Edit, patch: Arc<Patch>, origin: Origin) {
        self.end_gesture();
        let stored = (origin != Origin::Nowhere).then_some(patch);
        let source = Source { lineage: self.new_lineage(), origin, stored };
        let left = std::mem::replace(&mut self.source, source);
        let back = || Step { edits: vec![undo.clone()], source: left.clone() };
        if self.detour.is_none() {
            self.detour = Some(Detour { back: back(), future: Some(std::mem::take(&mut self.future)) });
        }
        if !std::mem::replace(&mut self.is_passing, true) {
            self.remember(back());
        }
    }

    /// Notes the sound that [`Self::cancel_browsing`] goes back to.
    pub(crate) fn begin_browsing(&mut self) {
        (self.is_passing, self.detour) = (false, None);
    }

    /// Goes back to that sound. Unless something was edited on the way, the history is as it was.
    pub(crate) fn cancel_browsing(&mut self, sound: &mut dyn Editable) {
        self.settle(sound.patch());
        let Some(Detour { back, future }) = self.detour.take() else { return };
        if back.source.lineage == self.lineage() {
            return;
        }
        let (left, was_passing) = (self.take(sound, back), std::mem::take(&mut self.is_passing));
        if let Some(future) = future {
            self.past.pop_back();
            self.future = future;
            return;
        }
        self.source.lineage = self.new_lineage();
        if !was_passing {
            self.remember(left);
        }
    }

    fn sources(&mut self) -> impl Iterator<Item = &mut Source> {
        let aside = (self.detour.iter_mut())
            .flat_map(|Detour { back, future }| future.iter_mut().flatten().chain([back]));
        let steps = self.past.iter_mut().chain(&mut self.future).chain(aside);
        steps.map(|step| &mut step.source).chain([&mut self.source])
    }

    /// Makes this a patch of its own, as `description` has it. So it stays however many of its edits are
    /// undone: none of them can be saved over the file that it came from.
    pub(crate) fn branch(&mut self, sound: &mut dyn Editable, description: Edit) {
        self.settle(sound.patch());
        sound.edit(description);
        let (old, new) = (self.lineage(), self.new_lineage());
        for source in self.sources().filter(|source| source.lineage == old) {
            *source = Source { lineage: new, origin: Origin::Nowhere, stored: None };
        }
        self.stop_passing();
    }

    /// Notes that `file` now holds `patch`, which was saved from a step of `lineage`.
    pub(crate) fn mark_saved(&mut self, lineage: Lineage, file: &Path, patch: Arc<Patch>) {
        if !self.sources().any(|source| source.lineage == lineage && source.file() == Some(file)) {
            // Another patch has taken the file of any that came from it.
            self.mark_deleted(file);
        }
        for source in self.sources().filter(|source| source.lineage == lineage || source.file() == Some(file))
        {
            (source.origin, source.stored) = (Origin::Own(file.into()), Some(patch.clone()));
        }
    }

    /// Notes that `file` is gone.
    pub(crate) fn mark_deleted(&mut self, file: &Path) {
        self.sources()
            .filter(|source| source.file() == Some(file))
            .for_each(|source| source.origin = Origin::Deleted);
    }

    pub(crate) fn can_undo(&self) -> bool {
        !self.past.is_empty() || !self.gesture.is_empty()
    }

    pub(crate) fn can_redo(&self) -> bool {
        !self.future.is_empty() && self.gesture.is_empty()
    }

    /// Takes a step, and returns the one that leads back.
    fn take(&mut self, sound: &mut dyn Editable, step: Step) -> Step {
        let edits = step.edits.into_iter().rev().map(|edit| sound.edit(edit)).collect();
        Step { edits, source: std::mem::replace(&mut self.source, step.source) }
    }

    pub(crate) fn undo(&mut self, sound: &mut dyn Editable) {
        self.settle(sound.patch());
        self.stop_passing();
        if let Some(step) = self.past.pop_back() {
            let back = self.take(sound, step);
            self.future.push(back);
        }
    }

    pub(crate) fn redo(&mut self, sound: &mut dyn Editable) {
        self.settle(sound.patch());
        if let Some(step) = self.future.pop() {
            let back = self.take(sound, step);
            self.past.push_back(back);
        }
    }
}

#[cfg(test)]
mod tests;

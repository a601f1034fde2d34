//! The patch being edited, where it came from, and its history.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use syncline_engine::{Choice, Layer, Patch};
use syncline_files::LibraryEntry;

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
}

impl Origin {
    pub(crate) fn of(entry: &LibraryEntry) -> Self {
        entry.file.clone().map_or(Self::Factory, Self::Own)
    }
}

/// Tells the steps that follow one load from those that follow another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lineage(u64);

#[derive(Clone, PartialEq)]
struct Step {
    patch: Patch,
    lineage: Lineage,
    origin: Origin,
    /// What the origin holds.
    stored: Option<Arc<Patch>>,
}

impl Step {
    fn loaded(patch: Patch, origin: Origin, lineage: Lineage) -> Self {
        let stored = (origin != Origin::Nowhere).then(|| patch.clone().into());
        Self { patch, lineage, origin, stored }
    }

    fn file(&self) -> Option<&Path> {
        if let Origin::Own(file) = &self.origin { Some(file) } else { None }
    }
}

/// All changes between two calls of [`Self::settle`] are one step of undo.
pub(crate) struct Document {
    now: Step,
    /// Where the gesture under way began.
    start: Option<Step>,
    past: VecDeque<Step>,
    future: Vec<Step>,
    loads: u64,
    /// The present patch was browsed to and nothing has been done with it, so the next takes its step.
    is_passing: bool,
    /// What the first load since [`Self::begin_browsing`] replaced.
    before_browsing: Option<Step>,
}

impl Document {
    pub(crate) fn new(patch: Patch, origin: Origin) -> Self {
        Self {
            now: Step::loaded(patch, origin, Lineage(0)),
            start: None,
            past: VecDeque::new(),
            future: Vec::new(),
            loads: 0,
            is_passing: false,
            before_browsing: None,
        }
    }

    pub(crate) fn patch(&self) -> &Patch {
        &self.now.patch
    }

    pub(crate) fn origin(&self) -> &Origin {
        &self.now.origin
    }

    pub(crate) fn lineage(&self) -> Lineage {
        self.now.lineage
    }

    /// The file that Save writes. With none, it asks for a name.
    pub(crate) fn file(&self) -> Option<&Path> {
        self.now.file()
    }

    pub(crate) fn is_from(&self, entry: &LibraryEntry) -> bool {
        match self.origin() {
            Origin::Own(file) => entry.file.as_ref() == Some(file),
            Origin::Factory => entry.file.is_none() && self.saved() == Some(&entry.patch),
            _ => false,
        }
    }

    pub(crate) fn edit(&mut self) -> &mut Patch {
        self.start.get_or_insert_with(|| self.now.clone());
        &mut self.now.patch
    }

    /// Ends the gesture. One that changed nothing leaves no step.
    pub(crate) fn settle(&mut self) {
        if let Some(start) = self.start.take().filter(|start| start.patch != self.now.patch) {
            self.is_passing = false;
            self.remember(start);
        }
    }

    fn remember(&mut self, step: Step) {
        self.future.clear();
        self.past.push_back(step);
        let mut points = 0;
        let is_affordable = |step: &&Step| {
            let layers = step
                .patch
                .spectrum
                .keyframes
                .iter()
                .flat_map(|frame| Layer::ALL.iter().map(|&layer| &frame[layer]));
            points += layers.map(|envelope| envelope.points().len()).sum::<usize>();
            points <= MOST_POINTS
        };
        let kept = self.past.iter().rev().take(MOST_STEPS).take_while(is_affordable).count();
        self.past.drain(..self.past.len() - kept.max(1));
    }

    /// Replaces the patch, as one step.
    pub(crate) fn load(&mut self, patch: Patch, origin: Origin) {
        self.is_passing = false;
        self.browse(patch, origin);
        self.is_passing = false;
    }

    /// Replaces the patch. A run of these with no edit between them is one step.
    pub(crate) fn browse(&mut self, patch: Patch, origin: Origin) {
        self.settle();
        if (&patch, &origin) == (&self.now.patch, &self.now.origin) {
            return;
        }
        self.loads += 1;
        let left = std::mem::replace(&mut self.now, Step::loaded(patch, origin, Lineage(self.loads)));
        self.before_browsing.get_or_insert_with(|| left.clone());
        if !std::mem::replace(&mut self.is_passing, true) {
            self.remember(left);
        }
    }

    /// Notes the sound that [`Self::cancel_browsing`] goes back to.
    pub(crate) fn begin_browsing(&mut self) {
        (self.is_passing, self.before_browsing) = (false, None);
    }

    /// Goes back to that sound. Unless something was edited on the way, the browsing leaves no step.
    pub(crate) fn cancel_browsing(&mut self) {
        self.settle();
        let Some(before) = self.before_browsing.take().filter(|before| *before != self.now) else { return };
        let left = std::mem::replace(&mut self.now, before);
        if std::mem::take(&mut self.is_passing) {
            self.past.truncate(self.past.len() - usize::from(self.past.back() == Some(&self.now)));
        } else {
            self.remember(left);
        }
    }

    fn steps(&mut self) -> impl Iterator<Item = &mut Step> {
        let others = self.start.iter_mut().chain(&mut self.before_browsing);
        self.past.iter_mut().chain(&mut self.future).chain(others).chain([&mut self.now])
    }

    /// Makes this a patch of its own, with the name, category and description of `like`. So it stays
    /// however many of its edits are undone: none of them can be saved over the file that it came from.
    pub(crate) fn branch(&mut self, like: &Patch) {
        let lineage = self.now.lineage;
        for step in self.steps().filter(|step| step.lineage == lineage) {
            step.patch.name.clone_from(&like.name);
            step.patch.category.clone_from(&like.category);
            step.patch.description.clone_from(&like.description);
            (step.origin, step.stored) = (Origin::Nowhere, None);
        }
        self.is_passing = false;
    }

    /// Notes that `file` now holds `patch`, which was saved from a step of `lineage`.
    pub(crate) fn mark_saved(&mut self, lineage: Lineage, file: &Path, patch: &Patch) {
        let stored = Arc::new(patch.clone());
        for step in self.steps().filter(|step| step.lineage == lineage || step.file() == Some(file)) {
            // A step of another name is not this file's patch, or has branched while the disk was busy.
            if step.patch.name == patch.name {
                (step.origin, step.stored) = (Origin::Own(file.into()), Some(stored.clone()));
            } else if step.file() == Some(file) {
                (step.origin, step.stored) = (Origin::Nowhere, None);
            }
        }
    }

    /// Notes that `file` is gone.
    pub(crate) fn mark_deleted(&mut self, file: &Path) {
        for step in self.steps().filter(|step| step.file() == Some(file)) {
            (step.origin, step.stored) = (Origin::Nowhere, None);
        }
    }

    /// The patch as last loaded or saved, unless it is stored nowhere.
    fn saved(&self) -> Option<&Patch> {
        self.now.stored.as_deref()
    }

    pub(crate) fn is_modified(&self) -> bool {
        self.saved() != Some(&self.now.patch)
    }

    fn is_changing(&self) -> bool {
        self.start.as_ref().is_some_and(|start| start.patch != self.now.patch)
    }

    pub(crate) fn can_undo(&self) -> bool {
        !self.past.is_empty() || self.is_changing()
    }

    pub(crate) fn can_redo(&self) -> bool {
        !self.future.is_empty() && !self.is_changing()
    }

    pub(crate) fn undo(&mut self) {
        self.settle();
        self.is_passing = false;
        if let Some(step) = self.past.pop_back() {
            self.future.push(std::mem::replace(&mut self.now, step));
        }
    }

    pub(crate) fn redo(&mut self) {
        self.settle();
        if let Some(step) = self.future.pop() {
            self.past.push_back(std::mem::replace(&mut self.now, step));
        }
    }
}

#[cfg(test)]
mod tests {
    use syncline_engine::Param;

    use super::*;

    fn saved_init() -> Document {
        Document::new(Patch::default(), Origin::Own("init.toml".into()))
    }

    fn turn(document: &mut Document, values: &[f32]) {
        values.iter().for_each(|&hz| document.edit().values.set(Param::FILTER_CUTOFF, hz));
        document.settle();
    }

    #[test]
    fn a_gesture_that_ends_where_it_began_leaves_no_step_and_keeps_redo() {
        let mut document = saved_init();
        turn(&mut document, &[500.0]);
        document.undo();
        turn(&mut document, &[900.0, Param::FILTER_CUTOFF.default_value()]);
        assert!(!document.can_undo() && document.can_redo());
    }

    #[test]
    fn undoing_a_load_brings_back_unsaved_changes_and_their_mark() {
        let mut document = saved_init();
        turn(&mut document, &[400.0, 500.0]);
        let mut other = Patch::default();
        other.name = "Other".into();
        document.load(other, Origin::Factory);
        assert!(!document.is_modified());
        document.undo();
        assert!(document.is_modified() && document.patch().values[Param::FILTER_CUTOFF] == 500.0);
        document.undo();
        assert!(!document.is_modified() && !document.can_undo());
    }

    #[test]
    fn undoing_past_a_save_counts_as_a_change() {
        let mut document = saved_init();
        turn(&mut document, &[500.0]);
        document.mark_saved(document.lineage(), "init.toml".as_ref(), &document.patch().clone());
        document.undo();
        assert!(document.is_modified());
        document.redo();
        assert!(!document.is_modified());
    }

    #[test]
    fn a_save_that_ends_after_another_patch_was_loaded_gives_that_one_no_file() {
        let mut document = Document::new(Patch::default(), Origin::Nowhere);
        turn(&mut document, &[500.0]);
        let (lineage, saved) = (document.lineage(), document.patch().clone());
        document.load(Patch::default(), Origin::Factory);
        document.mark_saved(lineage, "init.toml".as_ref(), &saved);
        assert_eq!(document.file(), None);
        document.undo();
        assert!(document.file().is_some() && !document.is_modified());
    }

    #[test]
    fn the_history_forgets_its_oldest_steps() {
        let mut document = saved_init();
        (0..MOST_STEPS + 10).for_each(|step| turn(&mut document, &[100.0 + step as f32]));
        (0..2 * MOST_STEPS).for_each(|_| document.undo());
        assert_eq!(document.patch().values[Param::FILTER_CUTOFF], 109.0);
    }
}

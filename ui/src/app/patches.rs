//! Changing, saving and deleting patches, so that no sound is lost by it.

use std::path::PathBuf;

use syncline_engine::{Param, Patch};
use syncline_files::Library;
use syncline_live::Severity;

use super::App;
use super::disk::{Done, Job};
use crate::dialogs::{Dialog, save};
use crate::edit::{Document, Origin};
use crate::files::name;
use crate::instrument::Editable;
use crate::pages::{Cue, Tab};

/// For a patch that arrives with no word of where it is from, at start-up or by a program change.
/// Only the one entry that holds this very patch is its origin: a namesake's file is not its to overwrite.
pub(super) fn origin_in(library: &Library, patch: &Patch) -> Origin {
    let same: Vec<_> = library.entries().iter().filter(|entry| entry.patch == *patch).collect();
    match same[..] {
        [] => Origin::Nowhere,
        [only] => Origin::of(only),
        [first, ..] if first.file.is_none() => Origin::Factory,
        _ => Origin::Outside,
    }
}

impl App {
    /// Lets `change` put another patch in place of this one, whose unsaved edits are kept.
    pub(super) fn replace(&mut self, change: impl FnOnce(&mut Document, &mut dyn Editable)) {
        let lineage = self.document.lineage();
        let unsaved =
            Some(self.instrument.patch()).filter(|patch| self.document.is_stored_nowhere(patch)).cloned();
        change(&mut self.document, &mut *self.instrument);
        if self.document.lineage() != lineage {
            self.start_afresh();
            if let Some(patch) = unsaved {
                self.disk.ask(Job::Keep(patch.into()));
            }
        }
    }

    /// Clears away what was about the last patch.
    pub(super) fn start_afresh(&mut self) {
        self.instrument.choose_part(0);
        self.around.fills_part = false;
        self.cue(Cue::Loaded);
        (self.notice, self.popup) = (None, None);
    }

    pub(super) fn load(&mut self, patch: Patch, origin: Origin) {
        self.browsing = None;
        self.replace(|document, sound| document.load(sound, patch, origin));
    }

    /// A sound that is none of the library's, such as the last run's edits, steps on from the one most like it.
    pub(super) fn step(&mut self, by: isize) {
        let entries = self.instrument.library().entries();
        let values = &self.instrument.patch().values;
        let distance = |index: &usize| {
            Param::all().filter(|&param| entries[*index].patch.values[param] != values[param]).count()
        };
        let here = entries
            .iter()
            .position(|entry| self.document.is_from(entry))
            .or_else(|| (0..entries.len()).min_by_key(distance));
        let next = here.map_or(0, |here| (here as isize + by).rem_euclid(entries.len() as isize) as usize);
        let (patch, origin) = (entries[next].patch.clone(), Origin::of(&entries[next]));
        self.replace(|document, sound| document.browse(sound, patch, origin));
    }

    /// Writes over the user's file that the patch came from. Any other patch is asked a name for.
    pub(super) fn save(&mut self) {
        match self.document.file() {
            Some(file) => self.write(Some(file.into())),
            None => self.save_as(),
        }
    }

    pub(super) fn save_as(&mut self) {
        self.open(Dialog::Save(save::Form::new(self.instrument.patch())));
    }

    /// Over `file`, or into a new one.
    pub(super) fn write(&mut self, file: Option<PathBuf>) {
        self.browsing = None;
        self.document.settle(self.instrument.patch());
        self.disk.ask(Job::Save(self.instrument.patch().clone().into(), file, self.document.lineage()));
    }

    pub(super) fn disk_done(&mut self, done: Done) {
        match done {
            Done::Library(library) => self.instrument.set_library(*library),
            Done::Recovered(recovered) => self.browser.set_recovered(recovered),
            Done::Read(patch, file) => {
                let mut entries = self.instrument.library().entries().iter();
                let own = entries.find(|entry| entry.file.as_ref() == Some(&file));
                let origin = own.map_or(Origin::Outside, Origin::of);
                self.load(*patch, origin);
                self.dialogs.clear();
            }
            Done::Saved(patch, file, lineage) => {
                self.document.mark_saved(lineage, &file, patch.into());
                self.say(Severity::Info, format!("Saved as {}", file.display()));
            }
            Done::Deleted(file) => {
                self.document.mark_deleted(&file);
                self.tell_of_recovery(format!("{} was deleted. It is under Recovered.", name(&file)));
            }
            Done::Kept(name) => self.tell_of_unsaved(&name),
            Done::KeptShape(name) => {
                self.say(Severity::Info, format!("{name} is under Shapes, for any patch"))
            }
            Done::Pictured(patch) => {
                self.dialogs.clear();
                self.load_sound(*patch);
                self.turn_to(Tab::Draw);
                self.say(Severity::Info, "Hold a key to hear the picture. A low one shows it most sharply.");
            }
            Done::Failed(error) => self.say(Severity::Error, error.to_string()),
        }
    }

    pub(super) fn tell_of_unsaved(&mut self, name: &str) {
        self.tell_of_recovery(format!("Your unsaved {name} is in the library, under Recovered."));
    }

    fn tell_of_recovery(&mut self, text: String) {
        if self.browser.shows_recovered() {
            self.disk.ask(Job::List);
        }
        if !self.notice.as_ref().is_some_and(|notice| notice.holds_back(Severity::Info)) {
            self.say(Severity::Info, text);
        }
    }
}

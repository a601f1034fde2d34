//! Changing, saving and deleting patches, so that no sound is lost by it.

use std::path::PathBuf;
use std::sync::Arc;

use syncline_engine::{Param, Patch};
use syncline_files::{Library, Listing};
use syncline_live::Severity;

use super::App;
use super::disk::{Done, Job};
use crate::dialogs::{Dialog, save};
use crate::edit::{Document, Origin};
use crate::files::name;
use crate::instrument::Editable;
use crate::pages::{Cue, Tab};
use crate::panels::library::Choice;

/// For a patch that arrives with no word of where it is from, at start-up or by a program change.
/// Only the one entry that holds this very patch is its origin: a namesake's file is not its to overwrite.
pub(super) fn origin_in(library: &Library, patch: &Patch) -> Origin {
    let namesakes = library.listings().iter().filter(|listing| listing.name() == patch.name);
    let same: Vec<_> =
        namesakes.filter(|listing| library.entry(listing).is_ok_and(|entry| entry.patch == *patch)).collect();
    match same[..] {
        [] => Origin::Nowhere,
        [only] => Origin::of(only),
        [first, ..] if first.file().is_none() => Origin::Factory,
        _ => Origin::Outside,
    }
}

impl App {
    /// Lets `change` put another patch in place of this one, whose unsaved edits are kept.
    pub(super) fn replace(&mut self, change: impl FnOnce(&mut Document, &mut dyn Editable)) {
        self.sought = None;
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

    /// A sound that is none of the library's, such as the last run's edits, steps on from its namesake, or else
    /// from the factory patch most like it.
    pub(super) fn step(&mut self, by: isize) {
        let (listings, patch) = (self.instrument.library().listings(), self.instrument.patch());
        let distance = |index: &usize| {
            let listing: &Listing = &listings[*index];
            let is_namesake = listing.name() == patch.name;
            let entry = (is_namesake || listing.file().is_none())
                .then(|| self.instrument.library().entry(listing).ok())
                .flatten();
            let differences = |other: &Patch| {
                Param::all().filter(|&param| other.values[param] != patch.values[param]).count()
            };
            (!is_namesake, entry.map_or(usize::MAX, |entry| differences(&entry.patch)))
        };
        let standing = self.standing();
        let here = listings.iter().position(|listing| standing.is_on(listing));
        let here = here.or_else(|| (0..listings.len()).min_by_key(distance));
        let next = here.map_or(0, |here| (here as isize + by).rem_euclid(listings.len() as isize) as usize);
        self.try_out(Choice {
            origin: Origin::of(&listings[next]),
            listing: listings[next].clone(),
            fills_part: false,
        });
    }

    /// Loads it as a step of browsing: at once if it is in memory, and otherwise when it has been read.
    pub(super) fn try_out(&mut self, choice: Choice) {
        self.sought = Some(choice.clone());
        if !choice.listing.is_at_hand() {
            return self.disk.ask(Job::Fetch(choice));
        }
        match self.instrument.library().load(&choice.listing) {
            Ok(patch) => self.disk_done(Done::Fetched(choice, patch.into())),
            Err(error) => self.disk_done(Done::Failed(error)),
        }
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
            Done::Fetched(Choice { listing, origin, fills_part }, patch) => match &self.sought {
                Some(sought) if !Arc::ptr_eq(&sought.listing, &listing) => {}
                Some(_) if fills_part => self.load_part(*patch),
                Some(_) => self.replace(|document, sound| document.browse(sound, *patch, origin)),
                None => {}
            },
            Done::Renamed(file, patch) => self.renamed(&file, patch.map(Arc::from)),
            Done::Imported(imported) => self.imported(imported),
            Done::Exported(count, path) => {
                self.say(Severity::Info, format!("Exported {count} as {}", path.display()))
            }
            Done::Read(patch, file) => {
                let own = self.instrument.library().listing_of(&file);
                let origin = own.map_or(Origin::Outside, |listing| Origin::of(listing));
                self.load(*patch, origin);
                self.dialogs.clear();
            }
            Done::Saved(patch, file, lineage) => {
                let patch = Arc::<Patch>::from(patch);
                self.documents().for_each(|document| document.mark_saved(lineage, &file, patch.clone()));
                self.say(Severity::Info, format!("Saved as {}", file.display()));
            }
            Done::Deleted(file) => {
                self.documents().for_each(|document| document.mark_deleted(&file));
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

//! Looking after the library: hearts, tags, names, import and export.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use syncline_engine::{Edit, Patch};
use syncline_files::{Imported, Listing, Marking};
use syncline_live::Severity;

use super::App;
use super::disk::Job;
use crate::dialogs::naming::Subject;
use crate::files::name;
use crate::pages::Tab;
use crate::panels::library::Shelf;

impl App {
    /// That of the sound, if it came from the library.
    pub(super) fn listing(&self) -> Option<&Arc<Listing>> {
        self.instrument.library().listings().iter().find(|listing| self.document.is_from(listing))
    }

    pub(super) fn is_favourite(&self) -> Option<bool> {
        Some(self.instrument.library().mark_of(self.listing()?).is_favourite)
    }

    pub(super) fn toggle_favourite(&mut self) {
        match self.listing().zip(self.is_favourite()) {
            Some((listing, is)) => self.disk.ask(Job::Mark(listing.clone(), Marking::Favourite(!is))),
            None => self.say(Severity::Info, "Save the sound first, and then it can be a favourite"),
        }
    }

    /// A key has been struck. The recent sounds keep their order while they are being looked through.
    pub(super) fn note_played(&self) {
        let is_news = |listing: &&Arc<Listing>| self.instrument.library().mark_of(listing).recent != Some(1);
        let is_looked_at = *self.browser.shelf() == Shelf::Recent && self.browsing.is_some();
        if let Some(listing) = self.listing().filter(is_news).filter(|_| !is_looked_at) {
            self.disk.ask(Job::Mark(listing.clone(), Marking::Played));
        }
    }

    pub(super) fn named(&mut self, subject: Subject, text: String) {
        match subject {
            Subject::Macro(place) => {
                let mut names = self.sound().macro_names.clone();
                names[place] = text;
                self.edit(Edit::NameMacros(names.into()));
                self.settle();
            }
            Subject::Name(listing) => listing
                .file()
                .into_iter()
                .for_each(|file| self.disk.ask(Job::Rename(file.into(), text.clone()))),
            Subject::Take(path) => self.tell_takes(crate::panels::takes::Message::Named(path, text)),
            Subject::Tags(listing) => self.disk.ask(Job::Mark(listing, Marking::Tags(text))),
        }
    }

    /// A sound that came from `file` takes its new name, and keeps its edits.
    pub(super) fn renamed(&mut self, file: &Path, stored: Option<Arc<Patch>>) {
        let Some(stored) = stored else { return };
        if self.document.file() == Some(file) {
            let Patch { category, description, .. } = self.instrument.patch().clone();
            self.instrument.edit(Edit::Describe { name: stored.name.clone(), category, description });
        }
        if let Some(aside) = self.aside.as_mut().filter(|aside| aside.document.file() == Some(file)) {
            aside.patch.name.clone_from(&stored.name);
        }
        for document in self.documents().filter(|document| document.file() == Some(file)) {
            document.mark_saved(document.lineage(), file, stored.clone());
        }
    }

    pub(super) fn import(&mut self, source: PathBuf) {
        self.say(Severity::Info, format!("Importing {}", name(&source)));
        self.disk.ask(Job::Import(source));
    }

    /// Shows what is new, and says what was left out.
    pub(super) fn imported(&mut self, imported: Imported) {
        let Imported { folder, added, known, problems, .. } = imported;
        let mut text = match &folder {
            Some(folder) => format!("Imported {added} into {}.", name(folder)),
            None if known == 0 && problems.is_empty() => "There are no patches in it.".into(),
            None => "Nothing was imported.".into(),
        };
        text.extend((known > 0).then(|| format!(" You had {known} already.")));
        text.extend(problems.first().map(|first| format!(" {} could not be read: {first}", problems.len())));
        if let Some(folder) = folder {
            self.turn_to(Tab::Play);
            self.browser.turn_to(Shelf::Folder(folder));
        }
        self.say(if problems.is_empty() { Severity::Info } else { Severity::Warning }, text);
    }

    /// Whatever the list shows.
    pub(super) fn export(&mut self, folder: PathBuf, is_archive: bool) {
        let listings = self.browser.shown(self.instrument.library()).into_iter().cloned().collect();
        let name = format!("Syncline - {}", self.browser.selection());
        self.disk.ask(Job::Export { listings, folder, name, is_archive });
    }
}

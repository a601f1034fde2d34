//! A and B: two sounds, each with its own file and its own history, of which one is heard.

use std::mem::{replace, swap};

use syncline_engine::{Edit, Patch};
use syncline_live::Severity;

use super::App;
use super::disk::Job;
use crate::edit::Document;
use crate::pages::Cue;

/// The one that is not heard.
pub(super) struct Aside {
    pub(super) document: Document,
    pub(super) patch: Patch,
    pub(super) is_a: bool,
}

impl App {
    pub(super) fn documents(&mut self) -> impl Iterator<Item = &mut Document> {
        self.aside.iter_mut().map(|aside| &mut aside.document).chain([&mut self.document])
    }

    /// Goes over to the other. B begins as A was when it was last loaded or saved.
    pub(super) fn compare(&mut self) {
        self.cue(Cue::Interrupted);
        self.settle();
        let (heard, is_first) = (self.instrument.patch().clone(), self.aside.is_none());
        if self.document.is_stored_nowhere(&heard) {
            self.disk.ask(Job::Guard(heard.clone().into()));
        }
        let aside = self.aside.get_or_insert_with(|| {
            let (document, patch) = self.document.beside(&heard);
            Aside { document, patch, is_a: false }
        });
        let is_same = aside.patch == heard;
        swap(&mut aside.document, &mut self.document);
        self.instrument.edit(Edit::Load(replace(&mut aside.patch, heard).into()));
        aside.is_a = !aside.is_a;
        let text = match (is_first, is_same) {
            (true, true) => "B is a copy of A. Change it, or load another patch, and then compare.",
            (true, false) => "B is the sound as it was saved. A has your edits.",
            _ if aside.is_a => "This is B",
            _ => "This is A",
        };
        (self.browsing, self.sought) = (None, None);
        self.start_afresh();
        self.say(Severity::Info, text);
    }

    /// Makes the other a copy of the one that is heard, as a step of its own history, and goes over to it.
    pub(super) fn copy_aside(&mut self) {
        let heard = self.instrument.patch().clone();
        let (origin, (_, stored)) = (self.document.origin().clone(), self.document.beside(&heard));
        self.compare();
        self.load(stored, origin);
        if *self.instrument.patch() != heard {
            self.edit_whole(Edit::Load(heard.into()));
            self.settle();
        }
        self.start_afresh();
        self.say(Severity::Info, "A and B are now the same");
    }
}

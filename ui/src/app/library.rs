//! Browsing: trying patches out from the library, and keeping one or going back.

use iced::Task;

use super::disk::Job;
use super::{App, Message};
use crate::dialogs::{Dialog, naming};
use crate::edit::Document;
use crate::pages::Tab;
use crate::panels::library::{self, Choice, Event, Shelf, Standing};

impl App {
    pub(super) fn standing(&self) -> Standing<'_> {
        Standing {
            document: &self.document,
            sought: self.sought.as_ref().map(|choice| &*choice.listing),
            part: self.around.fills_part.then(|| &*self.sound().name),
            is_browsing: self.browsing.is_some(),
            is_on_b: self.aside.as_ref().is_some_and(|aside| aside.is_a),
            aside: self.aside.as_ref().map(|aside| &*aside.patch.name),
        }
    }

    /// Turns to the library, and gives its list the focus.
    pub(super) fn browse(&mut self, shelf: Option<Shelf>) {
        let before = self.browsing.unwrap_or(self.pages.shown());
        self.dialogs.clear();
        self.turn_to(Tab::Play);
        // The recovered sounds are no place to be left in.
        if let Some(shelf) = shelf.or(self.browser.shows_recovered().then_some(Shelf::All)) {
            self.browser.turn_to(shelf);
        }
        self.begin_browsing(before);
        self.disk.ask(Job::List);
        self.focus.give(library::RESULTS);
    }

    fn begin_browsing(&mut self, before: Tab) {
        if self.browsing.replace(before).is_none() {
            self.document.begin_browsing();
        }
    }

    /// Goes back to the page that it began from, with the sound that is loaded or with the one that there was.
    pub(super) fn end_browsing(&mut self, keeps: bool) {
        let Some(before) = self.browsing.take() else { return };
        if !keeps {
            self.replace(Document::cancel_browsing);
        }
        self.turn_to(before);
    }

    pub(super) fn library_message(&mut self, message: library::Message) -> Task<Message> {
        match self.browser.update(message, self.instrument.library()) {
            Some(Event::Browse { choice, .. })
                if self.around.fills_part && !choice.listing.header().is_set =>
            {
                self.try_out(Choice { fills_part: true, ..choice })
            }
            Some(Event::Browse { choice, keeps }) => {
                self.begin_browsing(self.browsing.unwrap_or(Tab::Play));
                self.try_out(choice);
                if keeps {
                    self.end_browsing(true);
                    self.focus.clear();
                }
            }
            Some(Event::List) => self.disk.ask(Job::List),
            Some(Event::Delete(file)) => {
                self.list_by_name(&file);
                self.disk.ask(Job::Delete(file));
            }
            Some(Event::Command(command)) => return self.command(command),
            Some(Event::Mark(listing, marking)) => self.disk.ask(Job::Mark(listing, marking)),
            Some(Event::Rename(listing)) => self.open(Dialog::Naming(naming::Form::of_name(listing))),
            Some(Event::Tag(listing)) => {
                self.open(Dialog::Naming(naming::Form::of_tags(listing, self.instrument.library())));
            }
            Some(Event::Breed(mate)) => self.breed(Some(mate)),
            Some(Event::CopyAside) => self.copy_aside(),
            Some(Event::GoBack) => self.end_browsing(false),
            Some(Event::Keep) => self.end_browsing(true),
            None => {}
        }
        Task::none()
    }

    /// Down, in the search field, tries the first patch found and leaves the letters to play it.
    pub(super) fn go_to_results(&mut self) -> Task<Message> {
        if !self.browser.has_results(self.instrument.library()) {
            return Task::none();
        }
        self.focus.give(library::RESULTS);
        self.library_message(library::Message::Choose { index: 0, keeps: false })
    }
}

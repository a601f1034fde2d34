//! Browsing: trying patches out from the library, and keeping one or going back.

use iced::Task;

use super::disk::Job;
use super::{App, Message};
use crate::edit::Document;
use crate::pages::Tab;
use crate::panels::library::{self, Event, Shelf};

impl App {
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
            Some(Event::Browse { patch, .. }) if self.around.fills_part && !patch.is_set() => {
                self.load_part(*patch)
            }
            Some(Event::Browse { patch, origin, keeps }) => {
                self.begin_browsing(self.browsing.unwrap_or(Tab::Play));
                self.replace(|document, sound| document.browse(sound, *patch, origin));
                if keeps {
                    self.end_browsing(true);
                    self.focus.clear();
                }
            }
            Some(Event::List) => self.disk.ask(Job::List),
            Some(Event::Delete(file)) => self.disk.ask(Job::Delete(file)),
            Some(Event::Command(command)) => return self.command(command),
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

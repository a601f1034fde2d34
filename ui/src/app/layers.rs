//! Opening and closing what lies above the page, and doing what it asks.

use std::time::Instant;

use iced::{Rectangle, Task};
use syncline_live::Severity;

use super::{App, Message, disk};
use crate::dialogs::popup::{self, Entry, Subject};
use crate::dialogs::settings::{Change, Controllers};
use crate::dialogs::{self, Dialog, Event, finder};
use crate::panels::{takes, volume};
use crate::signal::Item;

pub(super) enum Popup {
    Menu(Rectangle, Vec<Item<Message>>),
    Entry(Entry),
}

impl App {
    /// Opens a dialog in place of any other, but for the file chooser, which goes on top.
    pub(super) fn open(&mut self, dialog: Dialog) {
        if !matches!(dialog, Dialog::Finder(_)) {
            self.lift_all();
        }
        (self.popup, self.tip) = (None, None);
        if !matches!(dialog, Dialog::Chooser(_)) {
            self.dialogs.clear();
        }
        self.dialogs.pop_if(|top| matches!(top, Dialog::Chooser(_)));
        self.dialogs.push(dialog);
        self.opened = Instant::now();
    }

    pub(super) fn open_menu(&mut self, anchor: Rectangle, items: impl IntoIterator<Item = Item<Message>>) {
        let closing = |item: Item<Message>| item.map(|message| Message::Picked(message.into()));
        (self.popup, self.tip) = (Some(Popup::Menu(anchor, items.into_iter().map(closing).collect())), None);
    }

    /// Closes the topmost pop-up or dialog.
    fn dismiss(&mut self) {
        self.tip = None;
        if self.popup.take().is_none() {
            self.dialogs.pop();
        }
    }

    /// A click beside a field takes its value, or says why not. One beside a form does nothing.
    pub(super) fn pressed_outside(&mut self) {
        match &self.popup {
            Some(Popup::Entry(entry)) if entry.is_pending() => self.entry_message(popup::Message::Submit),
            None if self.dialogs.last().is_some_and(Dialog::is_form) => {}
            _ => self.dismiss(),
        }
    }

    pub(super) fn escape(&mut self) {
        if self.popup.is_some() || !self.dialogs.is_empty() {
            self.dismiss();
        } else if self.making.is_some() {
            self.stop_making();
        } else if self.around.learning.is_some() {
            self.learn(None);
        } else if self.shows_matrix {
            self.shows_matrix = false;
        } else if self.browsing.is_some() {
            self.end_browsing(false);
        } else if self.listening.is_some() {
            self.listening = None;
        } else if self.edited.is_some() {
            self.edited = None;
        } else if self.resynthesis.is_some() {
            self.close_resynthesis();
        } else {
            self.panic();
        }
    }

    /// An arrow key in the search field that is in use.
    pub(super) fn step_through_results(&mut self, by: isize) -> Task<Message> {
        match self.dialogs.is_empty() {
            true if by > 0 => self.go_to_results(),
            true => Task::none(),
            false => self.dialog_message(dialogs::Message::Finder(finder::Message::Step(by))),
        }
    }

    /// Opens a field for a value, of which this much has been typed.
    pub(super) fn enter(&mut self, subject: Subject, anchor: Rectangle, begun: Option<String>) {
        self.lift_all();
        let old = match subject {
            Subject::Control(control) => control.format(self.sound()),
            Subject::Volume => volume::format(self.volume),
            Subject::Trim(edge, seconds) => edge.format(seconds),
        };
        (self.popup, self.tip) = (Some(Popup::Entry(Entry::new(subject, anchor, begun, old))), None);
    }

    pub(super) fn entry_message(&mut self, message: popup::Message) {
        let Some(Popup::Entry(entry)) = &mut self.popup else { return };
        let Some((subject, value)) =
            entry.update(message, self.instrument.patch().sound(self.instrument.part()))
        else {
            return;
        };
        self.popup = None;
        match subject {
            Subject::Control(control) => self.set(control, value),
            Subject::Volume => self.set_volume(value),
            Subject::Trim(edge, _) => self.tell_takes(takes::Message::Set(edge, value.into())),
        }
    }

    pub(super) fn dialog_message(&mut self, message: dialogs::Message) -> Task<Message> {
        let event =
            self.dialogs.last_mut().and_then(|top| top.update(message, &self.document, &*self.instrument));
        let Some(event) = event else { return Task::none() };
        match event {
            Event::Save(description, file) => {
                self.dialogs.pop();
                self.document.branch(&mut *self.instrument, description);
                self.write(file);
            }
            Event::KeepShape { shape, closes } => {
                self.dialogs.pop_if(|_| closes);
                self.disk.ask(disk::Job::KeepShape(shape));
            }
            Event::Named(subject, text) => {
                self.dialogs.pop();
                self.named(subject, text);
            }
            Event::Export(order) => {
                self.dialogs.pop();
                self.begin_export(*order);
            }
            Event::RemoveShape(shape) => self.disk.ask(disk::Job::RemoveShape(shape)),
            Event::Open(purpose, path) => {
                self.dialogs.pop();
                return self.open_file(purpose, path);
            }
            Event::Change(change) => return self.change_settings(change),
            Event::Found(goal) => {
                self.dialogs.pop();
                return self.go_to(goal);
            }
            Event::Second(listing) => {
                self.dialogs.pop();
                self.take_second(&listing);
            }
            Event::Command(command) => return self.command(command),
            Event::Work(job) => self.spawn(job.lift(Message::Dialog)),
            Event::Close => self.dismiss(),
        }
        Task::none()
    }

    pub(super) fn change_settings(&mut self, change: Change) -> Task<Message> {
        let task =
            if let Change::Scale(scale) = change { self.around.sizing.rescale(scale) } else { Task::none() };
        if let Change::ForgetControllers = change {
            self.forgotten = Controllers::of(self.instrument.settings());
            self.say(
                Severity::Info,
                "Every learnt controller is forgotten. Bring back, in the settings, undoes that.",
            );
        } else if let Change::BringBack(_) = change {
            (self.forgotten, self.notice) = Default::default();
        }
        self.instrument.change_settings(&mut |settings| change.clone().apply(settings));
        self.look();
        task
    }
}

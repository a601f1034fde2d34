//! Turning pages, opening the panels beside them, and going to what the search has found.

use iced::Task;
use syncline_engine::{Choice, Param};
use syncline_live::Severity;

use super::{App, Message};
use crate::dialogs::finder::Goal;
use crate::edit::Control;
use crate::groups;
use crate::pages::{self, Cue, Tab};
use crate::panels::{modulation, volume};

const PRESS: &str = "Enter presses it";

impl App {
    /// Those of the pages that this window has.
    pub(super) fn titles(&self) -> &'static [(&'static str, &'static str)] {
        pages::titles(self.instrument.host().is_some())
    }

    pub(super) fn turn_to(&mut self, tab: Tab) {
        if tab != self.pages.shown() {
            self.cue(Cue::Interrupted);
            self.pages.show(tab);
            self.focus.clear();
            self.notice.take_if(|notice| notice.text.ends_with(PRESS));
            (self.browsing, self.shows_matrix, self.tip) = (None, false, None);
        }
    }

    /// It takes the place of a source's editor, which it would half cover.
    pub(super) fn toggle_matrix(&mut self) {
        (self.shows_matrix, self.edited) = (!self.shows_matrix, None);
    }

    pub(super) fn go_to(&mut self, goal: Goal) -> Task<Message> {
        match goal {
            Goal::Param(param) => self.point_out(param),
            Goal::Source(source) => {
                (self.edited, self.shows_matrix) = (Some(source), false);
                self.focus.point_out(source.name());
            }
            Goal::Volume => self.focus.point_out(volume::NAME),
            Goal::Button(page, name) => {
                self.turn_to(Tab::ALL[page]);
                self.shows_matrix = false;
                self.focus.point_out(name);
                self.say(Severity::Info, format!("{name}: {PRESS}"));
            }
            Goal::Command(command) => return self.command(command),
            // The finder hands over the sound itself.
            Goal::Sound(_) => {}
        }
        Task::none()
    }

    pub(super) fn point_out(&mut self, param: Param) {
        match self.pages.reveal(param) {
            Some(tab) => self.turn_to(tab),
            None => self.edited = groups::source_of(param),
        }
        self.shows_matrix = false;
        self.focus.point_out(param.key());
        let typing = if crate::controls::is_choice(param) {
            "Enter lists the choices"
        } else {
            "a digit types a value"
        };
        self.say(Severity::Info, format!("{}: the arrows change it, and {typing}", Control::title(param)));
    }

    pub(super) fn modulation_event(&mut self, event: modulation::Event) {
        match event {
            modulation::Event::Picked(source) => {
                self.edited = Some(source).filter(|&source| self.edited != Some(source));
                self.shows_matrix &= self.edited.is_none();
            }
            modulation::Event::Close => self.edited = None,
            modulation::Event::Matrix => self.toggle_matrix(),
            modulation::Event::Control(event) => self.control_event(event),
            modulation::Event::Edits(edits) => edits.into_iter().for_each(|edit| self.edit(edit)),
            modulation::Event::Pen(pen) => self.lfo_pen = pen,
            modulation::Event::Say(text) => self.say(Severity::Info, text),
        }
        self.tip = None;
    }
}

//! What buttons, menus and shortcuts ask for.

use iced::Task;
use syncline_engine::Patch;
use syncline_live::{Order, Severity};

use super::{App, Message};
use crate::command::Command;
use crate::dialogs::Dialog;
use crate::dialogs::finder::Finder;
use crate::edit::{Document, Origin};
use crate::instrument::Host;
use crate::pages::{Cue, Pages, Tab};
use crate::panels::library::Shelf;
use crate::widgets::focus;

impl App {
    pub(super) fn command(&mut self, command: Command) -> Task<Message> {
        if command.needs_host() && self.instrument.host().is_none() {
            return Task::none();
        }
        match command {
            Command::Undo if self.dialogs.is_empty() && self.pages.undo().is_some() => {
                return self.page_key(self.pages.undo());
            }
            Command::Undo | Command::Redo => {
                (self.popup, self.browsing) = (None, None);
                self.cue(Cue::Interrupted);
                self.notice.take_if(|notice| notice.severity == Severity::Info);
                let (lineage, parts) = (self.document.lineage(), self.instrument.patch().parts.clone());
                self.replace(if command == Command::Undo { Document::undo } else { Document::redo });
                if self.document.lineage() == lineage {
                    self.show_change(&parts);
                }
                if let Some(panel) = self.resynthesis.as_mut().filter(|_| self.document.lineage() != lineage)
                {
                    panel.forget_report();
                }
            }
            Command::New => self.load(Patch::default(), Origin::Factory),
            Command::Step(by) if self.step_set_list(by) => {}
            Command::Step(by) => self.step(by),
            Command::Browse => self.browse(None),
            Command::SearchPatches => {
                self.browse(None);
                self.focus.give(focus::SEARCH);
            }
            Command::Recover => self.browse(Some(Shelf::Recovered)),
            Command::Favourite => self.toggle_favourite(),
            Command::Compare => self.compare(),
            Command::Mutate => self.mutate(),
            Command::Breed => self.breed(None),
            Command::Choose(purpose) => self.choose(purpose),
            Command::ChooseSecond => self.choose_second(),
            Command::RemoveSecond => self.set_second(None),
            Command::Save => self.save(),
            Command::SaveAs => self.save_as(),
            Command::Record => {
                let begins =
                    self.around.meters.take.is_none() && self.around.meters.transport.count.is_none();
                self.notice.take_if(|_| begins);
                self.ask_host(|host| host.record(begins));
            }
            Command::Capture => self.ask_host(|host| host.capture()),
            Command::Metronome => {
                self.ask_host(|host| host.order(Order::Click(!self.around.meters.transport.is_clicking)));
            }
            Command::Order(order) => self.ask_host(|host| host.order(order)),
            Command::Microphone => self.listen(),
            Command::StopSong => self.ask_host(|host| host.play_file(None)),
            Command::Panic => self.panic(),
            Command::Sustain => self.sustain(!self.keys.is_sustained()),
            Command::Octave(by) => self.keys.shift(by),
            Command::Page(place) => {
                Tab::ALL[..self.titles().len()].get(place).into_iter().for_each(|&tab| self.turn_to(tab));
            }
            Command::Find => {
                let finder = Finder::new(
                    self.titles(),
                    &Pages::buttons()[..self.titles().len()],
                    self.instrument.host().is_some(),
                );
                self.open(Dialog::Finder(finder));
            }
            Command::Matrix => self.toggle_matrix(),
            Command::Settings => {
                self.ask_host(|host| host.scan_outputs());
                self.open(Dialog::Settings);
            }
            Command::Shortcuts => self.open(Dialog::Shortcuts),
            Command::Quit => {
                self.ask_host(|host| host.close());
                self.end_export();
                self.disk.flush();
                return iced::exit();
            }
        }
        Task::none()
    }

    pub(super) fn ask_host(&self, ask: impl FnOnce(&dyn Host)) {
        if let Some(host) = self.instrument.host() {
            ask(host);
        }
    }
}

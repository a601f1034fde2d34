//! Choosing and opening files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use iced::Task;
use syncline_live::Severity;

use super::App;
use super::disk::Job;
use crate::dialogs::Dialog;
use crate::dialogs::chooser::{self, Chooser, Purpose, name};
use crate::dialogs::resynthesis::{self, Resynthesis};
use crate::dialogs::settings::Change;
use crate::message::Message;

impl App {
    pub(super) fn choose(&mut self, purpose: Purpose) {
        self.lift_all();
        if !self.has_system_dialog {
            self.open(Dialog::Chooser(Chooser::new(purpose, &self.folder)));
            drop(self.handle(chooser::Message::Go.into()));
        } else if Arc::strong_count(&self.asking) == 1 {
            let (folder, asking) = (self.folder.clone(), self.asking.clone());
            self.spawn(move |send| {
                let answer = purpose.ask_system(&folder);
                drop(asking);
                answer.into_iter().for_each(send);
            });
        }
    }

    /// Says what dropping a file would do.
    pub(super) fn offer(&mut self, path: &Path) {
        let verb = match Purpose::of(path) {
            Some(Purpose::Sound) => "resynthesise",
            Some(Purpose::Song) => "play",
            Some(_) => "load",
            None => return,
        };
        self.say(Severity::Info, format!("Drop to {verb} {}", name(path)));
    }

    pub(super) fn open_file(&mut self, purpose: Purpose, path: PathBuf) -> Task<Message> {
        self.notice = None;
        if let Some(folder) = path.parent() {
            self.folder = folder.into();
        }
        match if purpose == Purpose::Anything { Purpose::of(&path) } else { Some(purpose) } {
            Some(Purpose::Patch) => self.disk.ask(Job::Read(path)),
            Some(Purpose::Sound) => {
                self.open(Dialog::Resynthesis(Resynthesis::new(path)));
                return self.handle(resynthesis::Message::Start.into());
            }
            Some(Purpose::Song) => self.instrument.play_file(&path, true),
            Some(purpose) => {
                self.instrument.change_settings(|settings| Change::Path(purpose, Some(path)).apply(settings))
            }
            None => self.say(
                Severity::Error,
                format!("{}: not a patch, a sound, a MIDI file or a tuning, by its extension", name(&path)),
            ),
        }
        Task::none()
    }
}

//! Choosing and opening files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use iced::Task;
use syncline_files::read_picture;
use syncline_live::Severity;

use super::{App, Message, disk};
use crate::dialogs::chooser::{self, Answer, Chooser};
use crate::dialogs::settings::Change;
use crate::dialogs::{self, Dialog};
use crate::files::{Purpose, is_picture, name};
use crate::job::Job;

impl App {
    pub(super) fn choose(&mut self, purpose: Purpose) {
        self.lift_all();
        if !self.has_system_dialog {
            self.open(Dialog::Chooser(Chooser::new(purpose, &self.folder)));
            drop(self.dialog_message(dialogs::Message::Chooser(chooser::Message::Go)));
        } else if Arc::strong_count(&self.asking) == 1 {
            let (folder, asking) = (self.folder.clone(), self.asking.clone());
            self.spawn(Job::new(move |send| {
                let answer = chooser::ask_system(purpose, &folder);
                drop(asking);
                answer.into_iter().for_each(|answer| send(Message::FileDialog(purpose, answer)));
            }));
        }
    }

    pub(super) fn file_dialog_answer(&mut self, purpose: Purpose, answer: Answer) -> Task<Message> {
        match answer {
            Answer::Chosen(path) => return self.open_file(purpose, path),
            Answer::NoDialog => {
                self.has_system_dialog = false;
                self.choose(purpose);
            }
        }
        Task::none()
    }

    /// Says what dropping a file would do.
    pub(super) fn offer(&mut self, path: &Path) {
        let verb = match Purpose::of(path) {
            Some(Purpose::Sound) if is_picture(path) => "make a sound of",
            Some(Purpose::Sound) => "resynthesise",
            Some(Purpose::Instrument) => "make an instrument of",
            Some(Purpose::Song) => "play",
            Some(Purpose::Archive) => "import",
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
            Some(Purpose::Patch) => self.disk.ask(disk::Job::Read(path)),
            Some(Purpose::Sound) if is_picture(&path) => {
                self.say(Severity::Info, format!("Reading {}", name(&path)));
                self.spawn(Job::new(move |send| {
                    let done = read_picture(&path).map(|patch| disk::Done::Pictured(patch.into()));
                    send(Message::Disk(done.unwrap_or_else(disk::Done::Failed)));
                }));
            }
            Some(Purpose::Sound) => {
                self.dialogs.clear();
                self.resynthesise(path, Some(false));
            }
            Some(Purpose::Instrument | Purpose::NotesFolder) => self.make(path, false),
            Some(Purpose::Second) => self.make(path, true),
            Some(Purpose::Song) => self.ask_host(|host| host.play_file(Some(&path))),
            Some(Purpose::Archive | Purpose::PatchFolder) => self.import(path),
            Some(Purpose::Export { is_archive }) => self.export(path, is_archive),
            Some(Purpose::SoundFolder) => self.set_export_folder(path),
            Some(purpose) => {
                return self.change_settings(Change::Path(purpose, Some(path)));
            }
            None => self.say(
                Severity::Error,
                format!(
                    "{}: not a patch, a sound, a picture, a MIDI file or a tuning, by its extension",
                    name(&path)
                ),
            ),
        }
        Task::none()
    }
}

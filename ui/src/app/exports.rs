//! Writing a sound to a file: the form, the work, and what is said of it.

use std::path::{Path, PathBuf};

use syncline_files::{Error, Result, Take, Written};
use syncline_live::Severity;

use super::{App, Message, disk};
use crate::dialogs::Dialog;
use crate::dialogs::export::{Form, Order};
use crate::export::Source;
use crate::files::name;
use crate::job::{self, Run};
use crate::pages::Cue;

pub(crate) type News = job::News<Result<Option<Written>>>;

impl App {
    /// Opens the form, unless a file is being written.
    pub(super) fn offer_export(&mut self, source: Source) {
        if let Some((path, _)) = &self.around.export {
            return self.say(Severity::Warning, format!("{} is still being written", name(path)));
        }
        let usual = self.around.takes.as_ref().map_or(self.folder.clone(), |takes| takes.join(Take::EXPORTS));
        self.open(Dialog::Export(Form::new(source, self.export_choices.clone(), usual)));
    }

    pub(super) fn set_export_folder(&mut self, folder: PathBuf) {
        if let Some(Dialog::Export(form)) = self.dialogs.last_mut() {
            form.choices.folder = Some(folder);
        }
    }

    pub(super) fn begin_export(&mut self, Order { source, path, options, choices }: Order) {
        let file = path.clone();
        let (run, job) = Run::new(move |progress| {
            let folder = file.parent().unwrap_or(Path::new("."));
            std::fs::create_dir_all(folder).map_err(|error| Error::io(folder, &error))?;
            (source.write)(&file, options, progress)
        });
        (self.around.export, self.export_choices, self.notice) = (Some((path, run)), choices, None);
        self.spawn(job.lift(Message::Export));
    }

    pub(super) fn export_news(&mut self, news: News) {
        let Some(outcome) = self.around.export.as_ref().and_then(|(_, run)| run.outcome(news)) else {
            return;
        };
        let Some((path, _)) = self.around.export.take() else { return };
        match outcome {
            Ok(Some(written @ Written { reading, shortfall, .. })) => {
                let (severity, but) = match shortfall {
                    Some(cause) => {
                        (Severity::Warning, format!(", not the level that you asked for: {cause}"))
                    }
                    None => (Severity::Info, String::new()),
                };
                self.say(severity, format!("Exported {}: {reading}{but}", name(&path)));
                self.around.exported = Some((path, written));
                self.cue(Cue::Recorded);
            }
            Ok(None) => {}
            Err(error) => self.say(Severity::Error, format!("Nothing was exported: {error}")),
        }
    }

    pub(super) fn cancel_export(&mut self) {
        if let Some((path, _)) = self.around.export.take() {
            self.say(Severity::Info, format!("The export of {} was cancelled", name(&path)));
        }
    }

    /// Waits until the unfinished file has been removed.
    pub(super) fn end_export(&mut self) {
        self.around.export.take().into_iter().for_each(|(_, run)| run.end(disk::PATIENCE));
    }
}

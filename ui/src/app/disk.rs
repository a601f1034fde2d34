//! The thread that reads and writes the user's patches and takes, so that no frame waits for a disk.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use syncline_engine::Patch;
use syncline_files::{Error, Imported, Library, Listing, Lost, Marking, OwnShape};

use crate::edit::Lineage;
use crate::panels::library::Choice;

/// How long quitting waits for a disk that has stalled.
pub(super) const PATIENCE: Duration = Duration::from_secs(20);

/// Jobs are done in the order that they were asked for.
pub(super) enum Job {
    /// Reads the library and the recovered sounds again.
    List,
    Read(PathBuf),
    /// Reads a patch of the library's that is too long to be in memory.
    Fetch(Choice),
    Mark(Arc<Listing>, Marking),
    Rename(PathBuf, String),
    Import(PathBuf),
    /// Into this folder, under this name.
    Export {
        listings: Vec<Arc<Listing>>,
        folder: PathBuf,
        name: String,
        is_archive: bool,
    },
    /// As [`Job::Keep`], for a sound that is still in the window, so nothing is said of it.
    Guard(Box<Patch>),
    /// Over this file, or into a new one.
    Save(Box<Patch>, Option<PathBuf>, Lineage),
    Delete(PathBuf),
    /// Puts unsaved edits among the recovered sounds.
    Keep(Box<Patch>),
    KeepShape(OwnShape),
    RemoveShape(OwnShape),
    /// It reports for itself.
    Errand(Box<dyn FnOnce() + Send>),
    /// Answers once all that came before is done.
    Flush(Sender<()>),
}

/// What a job came to.
#[derive(Clone, Debug)]
pub(crate) enum Done {
    Library(Box<Library>),
    Recovered(Vec<Lost>),
    Fetched(Choice, Box<Patch>),
    /// The file, and what it now holds, unless that is no patch.
    Renamed(PathBuf, Option<Box<Patch>>),
    Imported(Imported),
    /// How many, and where to.
    Exported(usize, PathBuf),
    Read(Box<Patch>, PathBuf),
    Saved(Box<Patch>, PathBuf, Lineage),
    Deleted(PathBuf),
    /// The patch's name.
    Kept(String),
    /// The shape's name.
    KeptShape(String),
    /// The sound of a picture.
    Pictured(Box<Patch>),
    Failed(Error),
}

pub(super) struct Disk(Sender<Job>);

impl Disk {
    pub(super) fn start(mut library: Library, send: impl Fn(Done) + Send + 'static) -> Self {
        let (jobs, queue) = mpsc::channel();
        std::thread::spawn(move || {
            for job in queue {
                work(job, &mut library, &send).unwrap_or_else(|error| send(Done::Failed(error)));
            }
        });
        Self(jobs)
    }

    pub(super) fn ask(&self, job: Job) {
        let _ = self.0.send(job);
    }

    /// Waits for the jobs so far: for quitting only.
    pub(super) fn flush(&self) {
        let (answer, answered) = mpsc::channel();
        self.ask(Job::Flush(answer));
        let _ = answered.recv_timeout(PATIENCE);
    }
}

fn work(job: Job, library: &mut Library, send: impl Fn(Done)) -> Result<(), Error> {
    match job {
        Job::List => {
            library.refresh();
            send(Done::Library(library.clone().into()));
            send(Done::Recovered(library.recovery().map(|recovery| recovery.lost()).unwrap_or_default()));
        }
        Job::Read(file) => send(Done::Read(library.read(&file)?.into(), file)),
        Job::Fetch(choice) => {
            let patch = library.load(&choice.listing)?;
            send(Done::Fetched(choice, patch.into()));
        }
        Job::Mark(listing, marking) => {
            let marked = library.mark(&listing, &marking);
            send(Done::Library(library.clone().into()));
            // Nobody asked for a sound to be noted as recent, so a folder that cannot be written is no news.
            if marking != Marking::Played {
                marked?;
            }
        }
        Job::Rename(file, name) => {
            library.rename(&file, &name)?;
            send(Done::Library(library.clone().into()));
            let patch = library.read(&file).ok().map(Box::new);
            send(Done::Renamed(file, patch));
        }
        Job::Import(source) => {
            let imported = library.import(&source)?;
            send(Done::Library(library.clone().into()));
            send(Done::Imported(imported));
        }
        Job::Export { listings, folder, name, is_archive } => {
            let export = if is_archive { Library::export_archive } else { Library::export_folder };
            send(Done::Exported(listings.len(), export(library, &listings, &folder, &name)?));
        }
        Job::Guard(patch) => library.recovery().map_or(Ok(()), |recovery| recovery.keep(&patch))?,
        Job::Save(patch, file, lineage) => {
            let file = library.save_in(file.as_deref(), &patch)?;
            send(Done::Library(library.clone().into()));
            send(Done::Saved(patch, file, lineage));
        }
        Job::Delete(file) => {
            library.delete(&file)?;
            send(Done::Library(library.clone().into()));
            send(Done::Deleted(file));
        }
        Job::Keep(patch) => {
            if let Some(recovery) = library.recovery() {
                recovery.keep(&patch)?;
                send(Done::Kept(patch.name));
            }
        }
        Job::KeepShape(shape) => {
            let name = shape.name.clone();
            library.save_shape(shape)?;
            send(Done::Library(library.clone().into()));
            send(Done::KeptShape(name));
        }
        Job::RemoveShape(shape) => {
            library.delete_shape(&shape.name, shape.layer)?;
            send(Done::Library(library.clone().into()));
        }
        Job::Errand(errand) => errand(),
        Job::Flush(answer) => _ = answer.send(()),
    }
    Ok(())
}

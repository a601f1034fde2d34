//! The thread that reads and writes the user's patches, so that no frame waits for a disk.

use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use syncline_engine::Patch;
use syncline_files::{Error, Library, OwnShape, Recovered};

use crate::edit::Lineage;

/// How long quitting waits for a disk that has stalled.
const PATIENCE: Duration = Duration::from_secs(20);

/// Jobs are done in the order that they were asked for.
pub(super) enum Job {
    /// Reads the library and the recovered sounds again.
    List,
    Read(PathBuf),
    /// Over this file, or into a new one.
    Save(Box<Patch>, Option<PathBuf>, Lineage),
    Delete(PathBuf),
    /// Puts unsaved edits among the recovered sounds.
    Keep(Box<Patch>),
    KeepShape(OwnShape),
    RemoveShape(OwnShape),
    /// Answers once all that came before is done.
    Flush(Sender<()>),
}

/// What a job came to.
#[derive(Clone, Debug)]
pub(crate) enum Done {
    Library(Box<Library>),
    Recovered(Vec<Recovered>),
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
            send(Done::Recovered(library.recovery().map(|recovery| recovery.list()).unwrap_or_default()));
        }
        Job::Read(file) => send(Done::Read(library.read(&file)?.into(), file)),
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
        Job::Flush(answer) => _ = answer.send(()),
    }
    Ok(())
}

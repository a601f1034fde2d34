//! A take as the conductor sees it: a queue to a thread that may be stuck on the disk.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use crossbeam_channel::{Receiver, Sender};

use super::Chunk;
use crate::hub::Hub;
use crate::status::{Severity, TakeStatus};

/// Seconds that the disk may fall behind.
pub(crate) const BACKLOG: f64 = 120.0;
/// Seconds behind at which the user is warned.
const WORRYING: f64 = 10.0;

/// How far the writer has got.
#[derive(Default)]
pub(crate) struct Progress {
    pub(crate) written: TakeStatus,
    pub(crate) failed: bool,
}

/// The writer's end.
pub(crate) struct Feed {
    pub(crate) chunks: Receiver<Arc<Chunk>>,
    pub(crate) progress: Arc<Mutex<Progress>>,
}

/// Dropping it lets the writer finish.
pub(crate) struct Take {
    chunks: Sender<Arc<Chunk>>,
    progress: Arc<Mutex<Progress>>,
    seconds: f64,
    pub(crate) rate: Option<u32>,
    /// The worst that the user has been told since the disk last kept up.
    told: Severity,
}

impl Take {
    /// `path` stands in the status until the writer has made its file.
    pub(crate) fn new(path: PathBuf) -> (Self, Feed) {
        let (sender, chunks) = crossbeam_channel::unbounded();
        let written = TakeStatus { path, ..TakeStatus::default() };
        let progress = Arc::new(Mutex::new(Progress { written, failed: false }));
        let take = Self {
            chunks: sender,
            progress: progress.clone(),
            seconds: 0.0,
            rate: None,
            told: Severity::Info,
        };
        (take, Feed { chunks, progress })
    }

    /// Queues a chunk however far behind the disk is.
    pub(crate) fn push(&mut self, chunk: Arc<Chunk>) {
        self.seconds += chunk.seconds();
        self.rate = Some(chunk.rate);
        let _ = self.chunks.send(chunk);
    }

    /// Queues a chunk as it is played. If the disk is too far behind, its time and notes are kept without its sound.
    pub(crate) fn follow(&mut self, hub: &Hub, mut chunk: Arc<Chunk>) {
        let behind = self.seconds - crate::threads::lock(&self.progress).written.seconds;
        if behind > BACKLOG && !chunk.sound.is_empty() {
            chunk = Arc::new(chunk.as_gap());
        }
        if chunk.lost && self.told < Severity::Error {
            self.told = Severity::Error;
            hub.tell(
                self.told,
                format!("The take has a gap from {}: it cannot be written fast enough.", clock(self.seconds)),
            );
        } else if behind > WORRYING && self.told < Severity::Warning {
            self.told = Severity::Warning;
            hub.tell(self.told, "The disk is not keeping up with the take. Nothing is lost yet.".into());
        } else if behind < 1.0 && !chunk.lost {
            self.told = Severity::Info;
        }
        self.push(chunk);
    }

    /// `None` once the writer has given up.
    pub(crate) fn status(&self) -> Option<TakeStatus> {
        let progress = crate::threads::lock(&self.progress);
        (!progress.failed).then(|| TakeStatus { seconds: self.seconds, ..progress.written.clone() })
    }
}

/// Minutes and seconds, as in `2:05`.
pub(crate) fn clock(seconds: f64) -> String {
    format!("{}:{:02}", seconds as u64 / 60, seconds as u64 % 60)
}

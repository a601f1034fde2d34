//! A sound that can be written to a file. Whatever makes one of these gets the export's dialog, its progress and its
//! Cancel.

use std::path::Path;
use std::sync::Arc;

use syncline_files::{Result, SoundOptions, Written};

use crate::job::Progress;

/// Writes the sound to a path, on a thread of its own, with these options but for their rate. It gives nothing if
/// it was cancelled.
pub(crate) type Write = dyn Fn(&Path, SoundOptions, Progress<'_>) -> Result<Option<Written>> + Send + Sync;

#[derive(Clone)]
pub(crate) struct Source {
    /// The dialog's.
    pub(crate) title: &'static str,
    /// What is offered for the file's name, without an extension.
    pub(crate) name: String,
    /// Frames a second.
    pub(crate) rate: u32,
    pub(crate) write: Arc<Write>,
}

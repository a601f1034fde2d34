//! A take's script: all that the engine was told, in order, so that it can be told again.
//!
//! The file is text that only ever grows, so any beginning of it is a script. docs/replay.md has its lines.

mod change;
mod read;
mod write;

use std::sync::Arc;

use syncline_engine::Tuning;
use syncline_engine::internal::{Bearings, Call};

pub use change::{Change, Curve, Touch};
pub use read::Script;
pub use write::ScriptWriter;

/// Of a script's file, which has its take's name.
pub const SCRIPT_EXTENSION: &str = "replay";

/// What the first line begins with, before the version.
const HEADING: &str = "syncline replay";
const VERSION: u32 = 1;

/// One thing that the engine was told.
#[derive(Clone, Debug, PartialEq)]
pub enum Cue {
    /// A message on a port.
    Midi(u8, Box<[u8]>),
    /// Anything else that is small.
    Call(Call),
    /// The frequencies of the keys.
    Tuning(Arc<Tuning>),
    /// What took effect together. If it `rings_on`, a load leaves the old sound to end by itself.
    #[expect(missing_docs)]
    Changes { changes: Arc<[Change]>, rings_on: bool },
    /// Where the engine stood when the script began.
    Bearings(Arc<Bearings>),
}

impl Cue {
    /// Roughly the bytes that it keeps in memory.
    pub fn weight(&self) -> usize {
        match self {
            Self::Changes { changes, .. } => changes.iter().map(Change::weight).sum(),
            Self::Midi(..) | Self::Call(_) => 2 * size_of::<Self>(),
            Self::Tuning(_) | Self::Bearings(_) => size_of::<Bearings>(),
        }
    }
}

//! What an instrument begins with.

use std::path::PathBuf;

use syncline_engine::Patch;
use syncline_files::{Autosave, Folders, Library, Settings, SettingsFile};

use crate::output::hosts::NONE;

/// What an [`Instrument`](super::Instrument) begins with.
#[non_exhaustive]
pub struct Setup {
    /// What program changes choose from.
    pub library: Library,
    /// The user's folders.
    pub folders: Folders,
    /// The sound.
    pub patch: Patch,
    /// Where its host, device, rate, buffer, tuning or MPE bend range differ from the stored ones, they hold for this run only.
    pub settings: Settings,
    /// Where the settings and the current sound are kept, if they are.
    pub storage: Option<(SettingsFile, Autosave)>,
    /// Whether the system's MIDI inputs are connected.
    pub midi: bool,
    /// Only the inputs whose names contain this.
    pub only_midi: Option<String>,
    /// A take to begin with the first frame. If the name is taken, it gets a number.
    pub record: Option<PathBuf>,
    /// If the host or device cannot be opened at first, nothing else is tried, and nothing ever plays.
    pub insist: bool,
    /// What has gone wrong so far, for the first poll to report.
    pub warnings: Vec<String>,
}

impl Setup {
    /// No sound device, no MIDI input, and nothing remembered.
    pub fn offline(library: Library, folders: Folders, patch: Patch) -> Self {
        let mut settings = Settings::default();
        settings.host = Some(NONE.into());
        let (storage, only_midi, record, warnings) = Default::default();
        Self {
            library,
            folders,
            patch,
            settings,
            storage,
            midi: false,
            only_midi,
            record,
            insist: false,
            warnings,
        }
    }
}

//! Syncline's files: patches, MIDI files, tunings, sounds and settings.
//!
//! Every reader has a limit on what it takes in, and every [`Error`] names the file and the cause.

mod autosave;
mod document;
mod error;
mod folders;
mod input;
mod instrument;
mod library;
mod listing;
mod metronome;
mod midi;
mod names;
mod outline;
mod output;
mod partials;
mod patch;
mod picture;
mod recording;
mod recovery;
mod resampler;
mod scala;
mod script;
mod set_list;
mod settings;
mod shapes;
mod sound;
mod source;
mod takes;
mod wav;
mod writer;

pub use autosave::Autosave;
pub use error::{Error, ErrorKind, Result};
pub use folders::Folders;
#[doc(hidden)]
pub use instrument::{Instrument, Region, Samples, parse_sfz};
pub use library::{FactoryPatches, Library};
#[doc(hidden)]
pub use library::{Imported, Mark, Marking};
pub use listing::LibraryEntry;
#[doc(hidden)]
pub use listing::{Header, Listing};
#[doc(hidden)]
pub use metronome::Metronome;
pub use midi::{Event, Message, MidiWriter, Performance, Song};
#[doc(hidden)]
pub use names::{create_dated, has_extension, suffixed};
pub use names::{create_new, create_take};
#[doc(hidden)]
pub use outline::Outline;
pub use output::{PendingFile, ensure_not_input};
#[doc(hidden)]
pub use partials::{is_partials, read_partials, write_sdif};
#[doc(hidden)]
pub use patch::part_files;
pub use patch::{read_patch, write_new_patch, write_patch};
#[doc(hidden)]
pub use picture::{PICTURE_EXTENSIONS, is_picture, read_picture, read_picture_with};
#[doc(hidden)]
pub use recording::Recording;
#[doc(hidden)]
pub use recovery::Lost;
pub use recovery::{Loss, Recovered, Recovery};
#[doc(hidden)]
pub use resampler::{Interpolator, Resampler};
pub use scala::read_tuning;
#[doc(hidden)]
pub use script::{Change, Cue, Curve, SCRIPT_EXTENSION, Script, ScriptWriter, Touch};
#[doc(hidden)]
pub use set_list::SetList;
#[doc(hidden)]
pub use settings::Theme;
pub use settings::{Settings, SettingsFile};
#[doc(hidden)]
pub use shapes::OwnShape;
pub use sound::Sound;
#[doc(hidden)]
pub use source::{ensure_partials, read_sound};
#[doc(hidden)]
pub use takes::{Excerpt, Take, Trim};
pub use wav::{SampleFormat, WavWriter};
#[doc(hidden)]
pub use writer::{FileType, Level, Reading, SoundOptions, SoundWriter, Written};

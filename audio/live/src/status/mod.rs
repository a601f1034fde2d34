//! What an [`Instrument`](crate::Instrument) tells its owner.

mod transport;

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use syncline_engine::{Param, Patch, Snapshot};

pub use transport::{Looping, Order, Roll, TransportStatus};

/// Something that has happened since the last [`poll`](crate::Instrument::poll).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "events are few, and never stored in bulk")]
pub enum Event {
    /// A bound controller has moved a parameter to this plain value.
    Moved(Param, f32),
    /// A program change has replaced the patch.
    PatchLoaded(Patch),
    /// MIDI learn has bound a controller.
    Learned {
        /// What it moves.
        param: Param,
        /// Its CC number.
        controller: u8,
    },
    /// The WAV file of a take or a capture is complete.
    Saved(PathBuf),
    /// Something for the user to read.
    Message(Message),
}

/// How much a [`Message`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// All is well.
    Info,
    /// Something is amiss, but nothing is lost.
    Warning,
    /// Something has failed.
    Error,
}

/// A sentence or two for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// How much it matters.
    pub severity: Severity,
    /// One line.
    pub text: String,
}

/// The figures that move.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Meters {
    /// Whether anything is sounding or moving. While it is not, there is no need to read these again.
    pub active: bool,
    /// The left and right peak levels, falling back as a meter does. Full scale is 1.
    pub peak: [f32; 2],
    /// The callback's time as a share of the time that it has, smoothed.
    pub load: f32,
    /// Buffers that were not ready in time, since the start.
    pub xruns: u64,
    /// The voices and controls.
    pub engine: Snapshot,
    /// The take in progress.
    pub take: Option<TakeStatus>,
    /// The MIDI file that is playing.
    pub song: Option<SongStatus>,
    /// The metronome and the looper.
    #[doc(hidden)]
    pub transport: TransportStatus,
}

/// A take in progress.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TakeStatus {
    /// Its WAV file. For the moment until that is created, it may be the folder.
    pub path: PathBuf,
    /// Its length.
    pub seconds: f64,
    /// What has been written.
    pub bytes: u64,
}

/// A MIDI file that is playing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SongStatus {
    /// The file's name.
    pub name: String,
    /// How far it has got.
    pub seconds: f64,
    /// Its length in seconds.
    pub length: f64,
}

/// The devices and the tuning.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// Where the sound goes.
    pub audio: AudioStatus,
    /// Every MIDI input that is plugged in.
    pub midi: Vec<MidiInput>,
    /// What the last [`scan_outputs`](crate::Instrument::scan_outputs) found.
    pub outputs: Vec<Output>,
    /// The tuning's name, unless it is equal temperament.
    pub tuning: Option<String>,
}

/// Whether the sound goes where it was asked to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AudioState {
    /// The first device is not open yet.
    #[default]
    Opening,
    /// It does.
    Playing,
    /// Another device plays until the chosen one can, for this reason.
    StandIn(String),
    /// No device was asked for, and the instrument runs on its own clock.
    Silent,
    /// No device can be had, for this reason. The instrument runs on its own clock, and keeps trying.
    Unavailable(String),
}

/// Where the sound goes. It displays as one line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AudioStatus {
    /// Whether that is where it was asked to go.
    pub state: AudioState,
    /// One of [`hosts`](crate::hosts), or empty with no device.
    pub host: String,
    /// The device's name for people, or empty.
    pub device: String,
    /// Frames a second.
    pub rate: u32,
    /// Frames in a buffer.
    pub buffer: u32,
    /// From a MIDI message to its sound, as far as the host reports its own part.
    pub latency: Duration,
    /// Whether the audio thread has real-time priority.
    pub realtime: bool,
}

impl fmt::Display for AudioStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { host, device, rate, buffer, .. } = self;
        let playing = format_args!("Playing through {device} ({host}) at {rate} Hz, {buffer} frames");
        match &self.state {
            AudioState::Opening => f.write_str("Opening the sound device"),
            AudioState::Playing => f.write_fmt(playing),
            AudioState::StandIn(reason) => write!(f, "{playing}, for now. {reason}"),
            AudioState::Silent => f.write_str("No sound output, as asked; meters and recording still work"),
            AudioState::Unavailable(reason) => write!(f, "{reason}. Meters and recording still work"),
        }
    }
}

/// A MIDI input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MidiInput {
    /// As the settings remember it.
    pub name: String,
    /// Whether the user wants it heard.
    pub enabled: bool,
    /// Whether it is being heard.
    pub connected: bool,
    /// Whether a message came just now.
    pub active: bool,
}

/// A sound device.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// One of [`hosts`](crate::hosts).
    pub host: String,
    /// As the settings remember it.
    pub id: String,
    /// For people.
    pub name: String,
    /// Whether its host plays through it unless told otherwise.
    pub is_default: bool,
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.name, self.host)
    }
}

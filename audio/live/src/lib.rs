//! Syncline's live input and output: sound devices, MIDI ports and the recorder, behind one [`Instrument`].
//!
//! Each thread has its module, and a module uses only those below it.
//!
//! | module | thread | job | may wait for |
//! |---|---|---|---|
//! | `instrument` | the owner's | starts the others, and is all that the owner sees | nothing |
//! | `saver` | saver | keeps the sound and the settings on disk | the disk |
//! | `conductor` | conductor | sends changes to the callback; shares its journal among meters, history and take | nothing |
//! | `take` | one for each take | writes it | the disk |
//! | `microphone` | one for each recording | gathers it, and writes it | sound servers, the disk |
//! | `output` | output | opens, watches and replaces the sound device | sound servers |
//! | `inputs` | midi | connects MIDI inputs as they come and go | the MIDI system |
//! | `callback` | the audio callback | plays the engine, and journals all that it plays | nothing |
//! | `callback::playback` | one for each take that is heard | reads it for the callback | the disk |
//! | `jack_midi` | JACK's | passes on what reaches its MIDI ports | nothing |
//! | `tape` | its caller's | plays an engine with no device, as fast as it goes | what it writes to |
//! | `crew` | render | helps a tape with the parts of a set | nothing |
//! | `hub` | | the state that the instrument's threads share, but for the callback and JACK's; the sound is among it | |
//! | `midi`, `status`, `threads` | | plain data and helpers | |
//!
//! The owner, be it a window or not, only ever touches the hub, so it can stall without harm.

#[cfg(all(test, target_os = "linux"))]
mod allocation_tests;
mod callback;
mod conductor;
mod crew;
mod hub;
mod inputs;
mod instrument;
mod jack_midi;
mod microphone;
mod midi;
mod output;
mod replay;
mod saver;
mod status;
mod take;
mod tape;
mod threads;

#[doc(hidden)]
pub use callback::{Playback, Playhead, Preview};
pub use inputs::midi_inputs;
pub use instrument::{Closer, Instrument, Setup};
#[doc(hidden)]
pub use microphone::{Heard, Microphone};
pub use output::hosts::{hosts, outputs};
#[doc(hidden)]
pub use replay::{Replay, Survey};
pub use status::{
    AudioState, AudioStatus, Event, Message, Meters, MidiInput, Output, Severity, SongStatus, Status,
    TakeStatus,
};
#[doc(hidden)]
pub use status::{Looping, Order, Roll, TransportStatus};
#[doc(hidden)]
pub use tape::{Ending, Tape};

/// The usual sample rates, for a menu.
pub const RATES: [u32; 5] = [44_100, 48_000, 88_200, 96_000, 192_000];

/// The usual buffer sizes in frames, for a menu.
pub const BUFFERS: [u32; 7] = [32, 64, 128, 256, 512, 1024, 2048];

//! Syncline's live input and output: sound devices, MIDI ports and the recorder, behind one [`Instrument`].
//!
//! | thread | job | may wait for |
//! |---|---|---|
//! | the audio callback | `render`: plays the engine, and journals all that it plays | nothing |
//! | conductor | sends changes to the callback; shares the journal among meters, history and take | nothing |
//! | output | opens, watches and replaces the sound device | sound servers |
//! | midi | connects inputs as they come and go | the MIDI system |
//! | take, saver, reader | files | the disk |
//!
//! The owner, be it a window or not, only ever touches the `hub`, so it can stall without harm.

#[cfg(all(test, target_os = "linux"))]
mod allocation_tests;
mod conductor;
mod hub;
mod instrument;
mod midi;
mod monitor;
mod output;
mod record;
mod relay;
mod render;
mod saver;
mod status;
mod threads;

use threads::{hush_alsa, lock, spawn};

pub use instrument::{Closer, Instrument, Setup};
pub use midi::ports::midi_inputs;
pub use output::hosts::{hosts, outputs};
pub use status::{
    AudioState, AudioStatus, Event, Message, Meters, MidiInput, Output, Severity, SongStatus, Status,
    TakeStatus,
};

/// The usual sample rates, for a menu.
pub const RATES: [u32; 5] = [44_100, 48_000, 88_200, 96_000, 192_000];

/// The usual buffer sizes in frames, for a menu.
pub const BUFFERS: [u32; 7] = [32, 64, 128, 256, 512, 1024, 2048];

//! MIDI as plain data, on its way to the audio callback.

pub(crate) mod clocks;
mod message;
mod ports;
pub(crate) mod queue;
mod state;

pub(crate) use message::MidiMessage;
pub(crate) use ports::Ports;
pub(crate) use state::MidiState;

/// Whether a port answers to `--midi`'s name.
pub(crate) fn is_named(port: &str, wanted: &str) -> bool {
    port.to_lowercase().contains(&wanted.to_lowercase())
}

//! MIDI on its way to the audio callback.

mod clock;
pub(crate) mod jack;
mod message;
pub(crate) mod ports;
pub(crate) mod queue;
mod state;

pub(crate) use clock::ClockChoice;
pub(crate) use message::MidiMessage;
pub(crate) use state::MidiState;

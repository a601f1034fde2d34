//! Where MIDI has left the keys and controls of every port.

use syncline_engine::Engine;

use super::{MidiMessage, MidiState};

/// Only making or cloning one allocates.
#[derive(Clone)]
pub(crate) struct Ports(Box<[MidiState]>);

impl Default for Ports {
    fn default() -> Self {
        Self(vec![MidiState::default(); Engine::PORTS.into()].into())
    }
}

impl Ports {
    pub(crate) fn follow(&mut self, message: MidiMessage) {
        self.port(message.port).follow(message.through(0));
    }

    pub(crate) fn port(&mut self, port: u8) -> &mut MidiState {
        &mut self.0[usize::from(port % Engine::PORTS)]
    }

    /// Sends what `each` has for each port, through that port.
    pub(crate) fn send(
        &self,
        each: impl Fn(&MidiState, &mut dyn FnMut(MidiMessage)),
        mut send: impl FnMut(MidiMessage),
    ) {
        (0..).zip(&self.0).for_each(|(port, state)| each(state, &mut |message| send(message.through(port))));
    }
}

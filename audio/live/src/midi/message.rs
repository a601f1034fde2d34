//! A MIDI message that can cross a ring.

use syncline_engine::internal::Exclusive;

pub(super) const NOTE_OFF: u8 = 0x80;
pub(super) const NOTE_ON: u8 = 0x90;
const KEY_PRESSURE: u8 = 0xA0;
pub(super) const CONTROL: u8 = 0xB0;
const PROGRAM: u8 = 0xC0;
pub(super) const PRESSURE: u8 = 0xD0;
pub(super) const BEND: u8 = 0xE0;
const SYSTEM: u8 = 0xF0;
const POSITION: u8 = 0xF2;
pub(crate) const TICK: u8 = 0xF8;
pub(super) const START: u8 = 0xFA;
pub(super) const CONTINUE: u8 = 0xFB;
pub(super) const STOP: u8 = 0xFC;

pub(super) const ALL_SOUND_OFF: u8 = 120;

/// A whole channel, clock, reset or tuning message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MidiMessage {
    /// Padded with zeros.
    bytes: [u8; Exclusive::LONGEST],
    length: u8,
    /// For clock, the input that it came from. For all else, a MIDI file's or the looper's port, and otherwise 0.
    pub(crate) port: u8,
}

impl MidiMessage {
    /// System reset, which is the panic button.
    pub(crate) const RESET: Self = Self::short([0xFF, 0, 0]);
    /// What a panic comes to in a MIDI file.
    pub(crate) const ALL_SOUND_OFF: Self = Self::short([CONTROL, ALL_SOUND_OFF, 0]);

    /// A message that is known to be valid, padded with zeros.
    pub(super) const fn short(short: [u8; 3]) -> Self {
        let mut bytes = [0; _];
        [bytes[0], bytes[1], bytes[2]] = short;
        Self { bytes, length: length(short[0]) as u8, port: 0 }
    }

    /// The short message at the start of `bytes`, unless it is malformed or means nothing to the engine.
    pub(crate) fn parse(bytes: &[u8]) -> Option<Self> {
        let whole = bytes.get(..length(*bytes.first()?))?;
        let mut padded = [0; 3];
        padded[..whole.len()].copy_from_slice(whole);
        (!whole.is_empty() && padded[1] < 0x80 && padded[2] < 0x80).then(|| Self::short(padded))
    }

    /// Sends what `bytes` means to the engine. A long tuning message comes to one for each key.
    pub(crate) fn split(bytes: &[u8], mut send: impl FnMut(Self)) {
        Self::parse(bytes).into_iter().for_each(&mut send);
        Exclusive::decode(bytes, |exclusive| send(exclusive.into()));
    }

    /// A key of the window's keyboard, on channel 1. A velocity of 0 lifts it.
    pub(crate) fn key(key: u8, velocity: u8) -> Option<Self> {
        Self::parse(&[if velocity > 0 { NOTE_ON } else { NOTE_OFF }, key, velocity.min(127)])
    }

    /// The same channel message on another channel.
    pub(crate) fn on(mut self, channel: u8) -> Self {
        self.bytes[0] = self.bytes[0] & 0xF0 | channel;
        self
    }

    /// The same message on another port.
    pub(crate) fn through(self, port: u8) -> Self {
        Self { port, ..self }
    }

    /// Whether it asks for another patch.
    pub(crate) fn is_program(self) -> bool {
        self.bytes[0] & 0xF0 == PROGRAM
    }

    /// The same message, marked with the `input` that it came from if it is clock.
    pub(crate) fn by(self, input: u8) -> Self {
        if self.is_clock() { Self { port: input, ..self } } else { self }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length.into()]
    }

    pub(crate) fn padded(self) -> [u8; 3] {
        [self.bytes[0], self.bytes[1], self.bytes[2]]
    }

    /// From 0 to 15. A system message has none.
    pub(crate) fn channel(self) -> Option<u8> {
        (self.bytes[0] < SYSTEM).then_some(self.bytes[0] & 0x0F)
    }

    /// The key and velocity of a note message, with a velocity of 0 for a key that is lifted.
    pub(crate) fn note(self) -> Option<(u8, u8)> {
        match self.bytes[0] & 0xF0 {
            NOTE_OFF => Some((self.bytes[1], 0)),
            NOTE_ON => Some((self.bytes[1], self.bytes[2])),
            _ => None,
        }
    }

    /// The number of the controller that it moves.
    pub(crate) fn controller(self) -> Option<u8> {
        (self.bytes[0] & 0xF0 == CONTROL).then_some(self.bytes[1])
    }

    /// What it asks for, if it is a system-exclusive message.
    pub(crate) fn exclusive(self) -> Option<Exclusive> {
        let mut found = None;
        Exclusive::decode(self.bytes(), |exclusive| found = Some(exclusive));
        found
    }

    /// Whether it is a tick, a start, a continue, a stop or a song position.
    pub(crate) fn is_clock(self) -> bool {
        matches!(self.bytes[0], POSITION | TICK..=STOP)
    }

    pub(crate) fn strikes_a_key(self) -> bool {
        self.note().is_some_and(|(_, velocity)| velocity > 0)
    }

    /// Which key or control it sets: a later message with the same subject makes it obsolete.
    pub(super) fn subject(self) -> (u8, u16) {
        let [status, number, _] = self.padded();
        match (status & 0xF0, self.exclusive()) {
            (NOTE_OFF | NOTE_ON, _) => (status | NOTE_ON, number.into()),
            (KEY_PRESSURE | CONTROL, _) => (status, number.into()),
            (_, Some(Exclusive::Key { key, .. })) => (status, 0x100 | u16::from(key)),
            (_, Some(Exclusive::Octave { channels, .. })) => {
                (status, 0x200 | channels.trailing_zeros() as u16)
            }
            _ => (status, 0),
        }
    }
}

impl From<Exclusive> for MidiMessage {
    fn from(exclusive: Exclusive) -> Self {
        exclusive.encode(|encoded| {
            let mut bytes = [0; _];
            bytes[..encoded.len()].copy_from_slice(encoded);
            Self { bytes, length: encoded.len() as u8, port: 0 }
        })
    }
}

/// The bytes in a short message, or 0 if `status` begins none that the engine heeds.
const fn length(status: u8) -> usize {
    match status {
        PROGRAM..BEND => 2,
        NOTE_OFF..SYSTEM | POSITION => 3,
        TICK | START..=STOP | 0xFF => 1,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_keeps_the_length_that_its_status_calls_for() {
        for bytes in [&[0x93, 60, 100][..], &[0xC1, 5], &[0xD0, 9], &[0xE0, 0, 64], &[0xF8]] {
            assert_eq!(MidiMessage::parse(bytes).unwrap().bytes(), bytes);
        }
    }

    #[test]
    fn malformed_messages_are_dropped() {
        for bytes in [&[][..], &[0x90, 60], &[60, 100], &[0x90, 0x80, 1], &[0xF0, 0x7E, 0xF7], &[0xFE]] {
            assert_eq!(MidiMessage::parse(bytes), None, "{bytes:02X?}");
        }
    }
}

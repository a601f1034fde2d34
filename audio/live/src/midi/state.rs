//! Where a stream of MIDI has left the keys and controls, so that they can be put there again, or let go.

use syncline_engine::Engine;
use syncline_engine::internal::Exclusive;

use super::message::{ALL_SOUND_OFF, BEND, CONTROL, MidiMessage, NOTE_OFF, NOTE_ON, PRESSURE};

const DATA_ENTRY: [u8; 2] = [6, 38];
const BREATH: u8 = 2;
const SUSTAIN: u8 = 64;
const PORTAMENTO: u8 = 65;
const SOSTENUTO: u8 = 66;
const SOFT_PEDAL: u8 = 67;
const PORTAMENTO_KEY: u8 = 84;
const RPN_LOW: u8 = 100;
const RPN_HIGH: u8 = 101;
const RESET_CONTROLLERS: u8 = 121;
const ALL_NOTES_OFF: u8 = 123;
/// The registered parameter that sets up an MPE zone. It is also the highest that the engine knows.
const MPE_ZONE: usize = 6;
/// Where the wheel, volume, pan, expression, portamento and timbre rest.
const RESTING: [(u8, u8); 6] = [(1, 0), (7, 127), (10, 64), (11, 127), (PORTAMENTO, 0), (74, 0)];
const IN_TUNE: [u16; 12] = [Exclusive::IN_TUNE; 12];
/// The usual bend range, fine tuning, coarse tuning and zone.
const USUAL_PARAMETERS: [(usize, u8); 4] = [(0, 2), (1, 64), (2, 64), (MPE_ZONE, 0)];

#[derive(Clone)]
struct Channel {
    /// 0 for a key that is up.
    velocities: [u8; 128],
    has_played: bool,
    controllers: [Option<u8>; ALL_SOUND_OFF as usize],
    /// The high and low byte of the registered parameter that data entry sets.
    selected: [u8; 2],
    /// The high and low byte of each registered parameter's value.
    registered: [[Option<u8>; 2]; MPE_ZONE + 1],
    bend: Option<MidiMessage>,
    pressure: Option<MidiMessage>,
    octave: [u16; 12],
}

impl Channel {
    const NO_PARAMETER: [u8; 2] = [127; 2];
    const UNTOUCHED: Self = Self {
        velocities: [0; _],
        has_played: false,
        controllers: [None; _],
        selected: Self::NO_PARAMETER,
        registered: [[None; 2]; _],
        bend: None,
        pressure: None,
        octave: IN_TUNE,
    };

    fn control(&mut self, number: u8, value: u8) {
        match number {
            _ if DATA_ENTRY.contains(&number) => {
                if let [0, parameter] = self.selected
                    && let Some(bytes) = self.registered.get_mut(usize::from(parameter))
                {
                    bytes[usize::from(number == DATA_ENTRY[1])] = Some(value);
                }
            }
            // What holds for one note only, increments, and non-registered parameters.
            PORTAMENTO_KEY | 96 | 97 => {}
            98 | 99 => self.selected = Self::NO_PARAMETER,
            RPN_LOW => self.selected[1] = value,
            RPN_HIGH => self.selected[0] = value,
            ..ALL_SOUND_OFF => self.controllers[usize::from(number)] = Some(value),
            RESET_CONTROLLERS => {
                // The wheel, breath, expression and the pedals. Volume and pan stay.
                for number in [1, BREATH, 11, SUSTAIN, PORTAMENTO, SOSTENUTO, SOFT_PEDAL] {
                    self.controllers[usize::from(number)] = None;
                }
                (self.bend, self.pressure, self.selected) = (None, None, Self::NO_PARAMETER);
            }
            ALL_SOUND_OFF | ALL_NOTES_OFF.. => self.velocities.fill(0),
            _ => {}
        }
    }

    fn held_keys(&self) -> impl Iterator<Item = (u8, u8)> {
        (0..=127).zip(self.velocities).filter(|&(_, velocity)| velocity > 0)
    }
}

/// The keys, controls and tuning of the 16 channels of port 0. No method allocates.
#[derive(Clone)]
pub(crate) struct MidiState {
    channels: [Channel; 16],
    /// What tuning messages have given each key.
    pitches: [Option<[u8; 3]>; 128],
}

impl Default for MidiState {
    fn default() -> Self {
        Self { channels: [Channel::UNTOUCHED; 16], pitches: [None; 128] }
    }
}

impl MidiState {
    pub(crate) fn follow(&mut self, message: MidiMessage) {
        if message.port > 0 {
            return;
        }
        message.exclusive().into_iter().for_each(|exclusive| self.heed(exclusive));
        let Some(channel) = message.channel() else { return };
        let channel = &mut self.channels[usize::from(channel)];
        if let Some((key, velocity)) = message.note() {
            channel.velocities[usize::from(key)] = velocity;
            channel.has_played = true;
        }
        let [status, number, value] = message.padded();
        match status & 0xF0 {
            CONTROL => channel.control(number, value),
            BEND => channel.bend = Some(message),
            PRESSURE => channel.pressure = Some(message),
            _ => {}
        }
    }

    fn heed(&mut self, exclusive: Exclusive) {
        match exclusive {
            Exclusive::Reset(_) => {
                let zones = self.channels.each_ref().map(|channel| channel.registered[MPE_ZONE]);
                *self = Self::default();
                self.channels
                    .iter_mut()
                    .zip(zones)
                    .for_each(|(channel, zone)| channel.registered[MPE_ZONE] = zone);
            }
            Exclusive::Key { key, pitch, .. } => {
                self.pitches[usize::from(key)] = (pitch != [key, 0, 0]).then_some(pitch);
            }
            Exclusive::Octave { channels, offsets, .. } => {
                let chosen = (0..).zip(&mut self.channels).filter(|(index, _)| channels >> index & 1 == 1);
                chosen.for_each(|(_, channel)| channel.octave = offsets);
            }
        }
    }

    /// Whether tuning messages have left any key out of equal temperament.
    pub(crate) fn is_retuned(&self) -> bool {
        self.pitches != [None; 128] || self.channels.iter().any(|channel| channel.octave != IN_TUNE)
    }

    /// Sends the tuning of each key and channel that messages have retuned: as it is, or if not `kept`,
    /// as equal temperament has it.
    pub(crate) fn tune(&self, kept: bool, mut send: impl FnMut(MidiMessage)) {
        for (key, pitch) in (0..=127).zip(self.pitches).filter_map(|(key, pitch)| Some((key, pitch?))) {
            send(Exclusive::Key { key, pitch: if kept { pitch } else { [key, 0, 0] }, at_once: true }.into());
        }
        for (index, channel) in (0..).zip(&self.channels).filter(|(_, channel)| channel.octave != IN_TUNE) {
            let offsets = if kept { channel.octave } else { IN_TUNE };
            send(Exclusive::Octave { channels: 1 << index, offsets, at_once: true }.into());
        }
    }

    /// Notes what the MPE setting stands for, unless a controller has set up a zone of its own.
    pub(crate) fn assume_mpe(&mut self) {
        if !self.has_zone() {
            self.channels[0].registered[MPE_ZONE][0] = Some(15);
        }
    }

    /// Notes the bend range that the settings give a zone's notes, unless a controller has set its own.
    pub(crate) fn assume_mpe_bend_range(&mut self, semitones: f32) {
        for (manager, member) in [(0, 1), (15, 14)] {
            let has_zone = self.channels[manager].registered[MPE_ZONE][0] > Some(0);
            let range = &mut self.channels[member].registered[0];
            if has_zone && *range == [None; 2] && semitones != Engine::MPE_BEND_RANGE {
                *range = [semitones, semitones.fract() * 100.0].map(|part| Some(part as u8));
            }
        }
    }

    fn has_zone(&self) -> bool {
        self.channels.iter().any(|channel| channel.registered[MPE_ZONE][0] > Some(0))
    }

    /// A bit for each channel that has had notes, unless the channels make up an MPE zone.
    pub(crate) fn independent_channels(&self) -> u16 {
        let played =
            self.channels.iter().rev().fold(0, |bits, channel| bits << 1 | u16::from(channel.has_played));
        if self.has_zone() { 0 } else { played }
    }

    /// Sends what brings a fresh instrument to this state.
    pub(crate) fn restore(&self, mut send: impl FnMut(MidiMessage)) {
        self.set_controls(&mut send);
        self.strike(send);
    }

    /// As [`Self::restore`], with no keys.
    pub(crate) fn set_controls(&self, mut send: impl FnMut(MidiMessage)) {
        // A zone resets the bend ranges and tunings of its channels, so it goes first.
        for parameter in (0..=MPE_ZONE).rev() {
            for (index, channel) in (0..).zip(&self.channels) {
                register(index, parameter, channel.registered[parameter], &mut send);
            }
        }
        self.tune(true, &mut send);
        for (index, channel) in (0..).zip(&self.channels) {
            for (number, value) in (0..).zip(channel.controllers) {
                value
                    .into_iter()
                    .for_each(|value| send(MidiMessage::short([CONTROL | index, number, value])));
            }
            channel.bend.into_iter().chain(channel.pressure).for_each(&mut send);
        }
    }

    /// Whether the key of a note `message` is down.
    pub(crate) fn has_down(&self, message: MidiMessage) -> bool {
        let note = message.channel().zip(message.note());
        note.is_some_and(|(channel, (key, _))| {
            self.channels[usize::from(channel)].velocities[usize::from(key)] > 0
        })
    }

    /// Whether a key, or a pedal that holds notes, is down.
    pub(crate) fn holds_notes(&self) -> bool {
        self.channels.iter().any(|channel| {
            let is_down = |pedal: u8| channel.controllers[usize::from(pedal)] >= Some(64);
            is_down(SUSTAIN) || is_down(SOSTENUTO) || channel.held_keys().next().is_some()
        })
    }

    /// Sends a note-on for each key that is down.
    pub(crate) fn strike(&self, mut send: impl FnMut(MidiMessage)) {
        for (index, channel) in (0..).zip(&self.channels) {
            channel
                .held_keys()
                .for_each(|(key, velocity)| send(MidiMessage::short([NOTE_ON | index, key, velocity])));
        }
    }

    /// Sends what lifts every key and pedal, and lets go of bend, pressure and breath.
    pub(crate) fn release(&self, mut send: impl FnMut(MidiMessage)) {
        for (index, channel) in (0..).zip(&self.channels) {
            channel.held_keys().for_each(|(key, _)| send(MidiMessage::short([NOTE_OFF | index, key, 64])));
            let pedals = [SUSTAIN, SOSTENUTO, SOFT_PEDAL, BREATH].map(|pedal| {
                let down = channel.controllers[usize::from(pedal)].filter(|&depth| depth > 0);
                down.map(|_| [CONTROL | index, pedal, 0])
            });
            let springs = [
                channel.bend.map(|_| [BEND | index, 0, 64]),
                channel.pressure.map(|_| [PRESSURE | index, 0, 0]),
            ];
            pedals.into_iter().chain(springs).flatten().map(MidiMessage::short).for_each(&mut send);
        }
    }

    /// As [`Self::release`], and puts back each controller that shapes the sound.
    pub(crate) fn rest(&self, mut send: impl FnMut(MidiMessage)) {
        self.release(&mut send);
        for (index, channel) in (0..).zip(&self.channels) {
            let moved =
                RESTING.into_iter().filter(|&(number, _)| channel.controllers[usize::from(number)].is_some());
            moved.for_each(|(number, value)| send(MidiMessage::short([CONTROL | index, number, value])));
        }
    }

    /// As [`Self::rest`], and puts back bend ranges, tunings and zones too.
    pub(crate) fn undo(&self, mut send: impl FnMut(MidiMessage)) {
        self.rest(&mut send);
        for (index, channel) in (0..).zip(&self.channels) {
            for (parameter, usual) in USUAL_PARAMETERS {
                if channel.registered[parameter] != [None; 2] {
                    register(index, parameter, [Some(usual), None], &mut send);
                }
            }
        }
    }
}

/// Sets those bytes of a registered parameter that are given.
fn register(channel: u8, parameter: usize, bytes: [Option<u8>; 2], send: impl FnMut(MidiMessage)) {
    if bytes != [None; 2] {
        let data = DATA_ENTRY.into_iter().zip(bytes).filter_map(|(number, byte)| Some((number, byte?)));
        let steps = [(RPN_HIGH, 0), (RPN_LOW, parameter as u8)].into_iter().chain(data);
        let steps = steps.chain([(RPN_HIGH, 127), (RPN_LOW, 127)]);
        steps.map(|(number, value)| MidiMessage::short([CONTROL | channel, number, value])).for_each(send);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(messages: &[[u8; 3]]) -> MidiState {
        let mut state = MidiState::default();
        messages.iter().for_each(|&bytes| state.follow(MidiMessage::short(bytes)));
        state
    }

    #[test]
    fn release_lifts_only_what_is_down() {
        let state = after(&[
            [0x92, 60, 9],
            [0x92, 62, 9],
            [0x92, 60, 0],
            [0xB2, 64, 90],
            [0xB2, 7, 50],
            [0xB3, 64, 0],
        ]);
        let mut sent = Vec::new();
        state.release(|message| sent.push(message.padded()));
        assert_eq!(sent, [[0x82, 62, 64], [0xB2, 64, 0]]);
    }

    #[test]
    fn restore_sets_the_bend_range_and_controls_before_the_keys() {
        let range = [[0xB0, 101, 0], [0xB0, 100, 0], [0xB0, 6, 12], [0xB0, 101, 127], [0xB0, 100, 127]];
        let mut state = after(&[&[[0x90, 60, 99], [0xB0, 1, 3]], &range[..]].concat());
        [[0xB0, 6, 1], [0xB0, 1, 40], [0xE0, 0, 96]]
            .into_iter()
            .for_each(|bytes| state.follow(MidiMessage::short(bytes)));
        let mut sent = Vec::new();
        state.restore(|message| sent.push(message.padded()));
        assert_eq!(sent, [&range[..], &[[0xB0, 1, 40], [0xE0, 0, 96], [0x90, 60, 99]]].concat());
    }
}

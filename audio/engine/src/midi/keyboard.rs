//! The state of all channels, and their tuning, and what it means for one note.

use syncline_dsp::processors::Scale;

use super::channel::{Channel, Portamento, Registered};
use super::zones::Zones;
use super::{cc, exclusive};
use crate::Tuning;

/// A MIDI file may play through several ports, each with sixteen channels of its own.
pub(crate) const PORTS: u8 = 16;
/// Semitones that an MPE member channel bends, unless it is told otherwise.
pub(crate) const MEMBER_BEND_RANGE: f32 = 48.0;

/// A key on a channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Key {
    /// Sixteen times its port, plus its channel on that port.
    pub(crate) channel: u8,
    pub(crate) note: u8,
}

impl Key {
    fn bit(self) -> u128 {
        1 << self.note
    }
}

/// What controllers do to a note. The default does nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Expression {
    /// Semitones.
    pub(crate) transposition: f32,
    /// The share of the level that volume and expression take away.
    pub(crate) loss: f32,
    pub(crate) pan: f32,
    pub(crate) wheel: f32,
    pub(crate) pressure: f32,
    pub(crate) timbre: f32,
    /// As [`Channel::pedals`] has them.
    pub(crate) pedals: u8,
}

impl Expression {
    fn of(channel: &Channel, usual_bend_range: f32, note: u8) -> Self {
        Self {
            transposition: channel.transposition(usual_bend_range),
            loss: 1.0 - channel.gain(),
            pan: channel.pan(),
            wheel: channel.share(cc::WHEEL),
            pressure: channel.pressure_on(note),
            timbre: channel.share(cc::TIMBRE),
            pedals: channel.pedals(),
        }
    }

    /// The two together.
    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            transposition: self.transposition + other.transposition,
            loss: 1.0 - (1.0 - self.loss) * (1.0 - other.loss),
            pan: self.pan + other.pan,
            wheel: self.wheel.max(other.wheel),
            pressure: self.pressure.max(other.pressure),
            timbre: self.timbre.max(other.timbre),
            pedals: self.pedals | other.pedals,
        }
    }
}

pub(crate) struct Keyboard {
    pub(super) channels: Box<[Channel]>,
    pub(super) zones: Zones,
    pub(super) member_bend_range: f32,
    tuning: Tuning,
    /// The keys that tuning messages have given a frequency of their own.
    pub(super) retuned: [Option<f64>; 128],
    /// The notes of all keys on `scale_channel`, which is the one that was retuned last.
    scale: Scale,
    pub(super) scale_channel: u8,
    /// The frequencies of the keys may have changed since the scale was made.
    pub(super) is_retuned: bool,
}

impl Default for Keyboard {
    fn default() -> Self {
        Self {
            channels: vec![Channel::default(); 16 * usize::from(PORTS)].into(),
            zones: Zones::default(),
            member_bend_range: MEMBER_BEND_RANGE,
            tuning: Tuning::default(),
            retuned: [None; 128],
            scale: Scale::default(),
            scale_channel: 0,
            is_retuned: true,
        }
    }
}

impl Keyboard {
    /// The frequency of `key`, unless the tuning leaves it silent.
    pub(crate) fn hz(&self, key: Key) -> Option<f64> {
        let hz = self.retuned[usize::from(key.note)].or_else(|| self.tuning.hz(key.note))?;
        let offset = self.channels[usize::from(key.channel)].octave[usize::from(key.note % 12)];
        Some(hz * exclusive::ratio(offset))
    }

    /// The notes that the keys have, as of the last [`Self::follow_tuning`].
    pub(crate) fn scale(&self) -> &Scale {
        &self.scale
    }

    #[inline]
    pub(super) fn follow_tuning(&mut self) {
        if std::mem::take(&mut self.is_retuned) {
            self.scale = Scale::of_keys(
                (0..128).filter_map(|note| self.hz(Key { channel: self.scale_channel, note })),
            );
        }
    }

    /// Takes up `tuning` in place of the last, and of what tuning messages made of that.
    pub(super) fn set_tuning(&mut self, tuning: &Tuning) {
        self.tuning.clone_from(tuning);
        self.forget_tuning_messages();
    }

    pub(super) fn forget_tuning_messages(&mut self) {
        (self.retuned, self.is_retuned) = ([None; 128], true);
        self.channels.iter_mut().for_each(|channel| channel.octave = [exclusive::Exclusive::IN_TUNE; 12]);
    }

    /// Whether a message on `sent_on` is meant for the note of `key`.
    pub(crate) fn reaches(&self, sent_on: u8, key: Key) -> bool {
        self.zones.reaches(sent_on.into(), key.channel.into())
    }

    /// The channel of `key`, and its zone's manager if it has one.
    fn channels_of(&self, key: Key) -> impl Iterator<Item = &Channel> {
        let channel = usize::from(key.channel);
        self.zones.manager(channel).into_iter().chain([channel]).map(|channel| &self.channels[channel])
    }

    /// The channels whose notes a message on `sent_on` is meant for.
    pub(super) fn reached_by(&mut self, sent_on: usize) -> impl Iterator<Item = &mut Channel> {
        let zones = self.zones;
        let channels = self.channels.iter_mut().enumerate();
        channels.filter(move |&(channel, _)| zones.reaches(sent_on, channel)).map(|(_, channel)| channel)
    }

    /// Returns how the note is to glide. A zone's notes glide from one another.
    pub(super) fn press(&mut self, key: Key) -> Option<Portamento> {
        let channel = &mut self.channels[usize::from(key.channel)];
        channel.down |= key.bit();
        channel.key_pressure[usize::from(key.note)] = 0;
        let shared = self.zones.manager(key.channel.into()).unwrap_or(key.channel.into());
        self.channels[shared].portamento_to(key.note)
    }

    pub(super) fn lift(&mut self, key: Key) {
        self.channels[usize::from(key.channel)].down &= !key.bit();
    }

    pub(crate) fn is_down(&self, key: Key) -> bool {
        self.channels[usize::from(key.channel)].down & key.bit() != 0
    }

    /// Whether a finger or a pedal keeps the note of `key` from its release.
    pub(crate) fn holds(&self, key: Key) -> bool {
        let channel = &self.channels[usize::from(key.channel)];
        (channel.down | channel.caught) & key.bit() != 0
            || self.channels_of(key).any(|channel| channel.is_down(cc::SUSTAIN))
    }

    /// How far the soft pedal is down, from 0 to 1.
    pub(super) fn softness(&self, key: Key) -> f32 {
        self.channels_of(key).map(|channel| channel.share(cc::SOFT)).fold(0.0, f32::max)
    }

    /// The keys that are down on any channel.
    pub(crate) fn keys(&self) -> u128 {
        self.channels.iter().fold(0, |keys, channel| keys | channel.down)
    }

    /// What the controllers that `key` shares with other keys do to it.
    pub(crate) fn shared_expression(&self, key: Key, usual_bend_range: f32) -> Expression {
        let channel = self.zones.manager(key.channel.into()).unwrap_or(key.channel.into());
        Expression::of(&self.channels[channel], usual_bend_range, key.note)
    }

    /// What the controllers of its own MPE channel do to `key`.
    pub(crate) fn own_expression(&self, key: Key) -> Expression {
        let channel = usize::from(key.channel);
        let own = |_| Expression::of(&self.channels[channel], self.member_bend_range, key.note);
        self.zones.manager(channel).map(own).unwrap_or_default()
    }

    pub(super) fn control(&mut self, channel: usize, controller: u8, value: u8) {
        let was_catching = self.channels[channel].is_down(cc::SOSTENUTO);
        match self.channels[channel].control(controller, value) {
            Some(Registered::BendRange(semitones)) => self.set_bend_range(channel, semitones),
            Some(Registered::Zone(members)) => {
                let mut zones = self.zones;
                zones.configure(channel, members);
                self.set_zones(zones);
                if members > 0 {
                    self.reached_by(channel).for_each(|channel| channel.bend_range = None);
                }
            }
            None => {}
        }
        let is_catching = self.channels[channel].is_down(cc::SOSTENUTO);
        if is_catching != was_catching {
            self.reached_by(channel)
                .for_each(|channel| channel.caught = if is_catching { channel.down } else { 0 });
        }
    }

    pub(super) fn reset_controllers(&mut self, channel: usize) {
        self.reached_by(channel).for_each(Channel::reset_controllers);
    }

    /// A range that is set on one member of a zone is set on all of them.
    fn set_bend_range(&mut self, sent_on: usize, semitones: f32) {
        let manager = self.zones.manager(sent_on);
        for (number, channel) in self.channels.iter_mut().enumerate() {
            if number == sent_on || manager.is_some() && self.zones.manager(number) == manager {
                channel.bend_range = Some(semitones);
            }
        }
    }

    /// Channels that change their role start afresh, as the MPE specification asks.
    pub(super) fn set_zones(&mut self, zones: Zones) {
        for (number, channel) in self.channels.iter_mut().enumerate() {
            if zones.manager(number) != self.zones.manager(number) {
                *channel = Channel::default();
            }
        }
        self.zones = zones;
    }
}

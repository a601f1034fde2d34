//! What MIDI messages mean.

mod bindings;
mod cc;
mod channel;
mod clock;
mod encoding;
mod exclusive;
mod keyboard;
mod learn;
mod notices;
mod zones;

pub use bindings::Bindings;
pub(crate) use channel::Portamento;
pub(crate) use clock::Clock;
pub use clock::Pulse;
pub use encoding::Encoding;
pub use exclusive::{Exclusive, Standard};
pub(crate) use keyboard::{Expression, Key, Keyboard, MEMBER_BEND_RANGE, PORTS};
use learn::{Learnt, Outcome};
pub use notices::Notice;
use notices::Notices;
use zones::Zones;

use crate::{Param, Tuning, Values};

/// Which MIDI the engine listens to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MidiConfig {
    /// Bit n lets channel n + 1 through. A zone's members pass whenever its manager does.
    pub channels: u16,
    /// Treats channels 2 to 16 as one MPE zone, without waiting for the keyboard to ask for it.
    pub mpe: bool,
}

impl Default for MidiConfig {
    fn default() -> Self {
        Self { channels: u16::MAX, mpe: false }
    }
}

/// A key going down. Velocity and the soft pedal's travel run from 0 to 1.
#[derive(Clone, Copy)]
pub(crate) struct Strike {
    pub(crate) key: Key,
    pub(crate) velocity: f32,
    pub(crate) softness: f32,
    pub(crate) portamento: Option<Portamento>,
}

/// What a message leaves for the rest of the engine to do.
#[derive(Clone, Copy)]
pub(crate) enum Action {
    Nothing,
    /// Start a note.
    Strike(Strike),
    /// Release the note of a key that has come up, unless a pedal holds it.
    Lift(Key),
    /// Release the notes that nothing holds any more.
    Settle,
    /// The same, and end a latched arpeggio.
    LetGo,
    /// Fade out at once the notes that a message on this channel reaches, or all notes.
    Silence(Option<u8>),
    /// Move the notes that sound to the tuning as it now is: those of one key, or all.
    Retune(Option<u8>),
    Set(Param, f32),
}

/// Turns channel messages into the state of a [`Keyboard`], and into actions.
pub(crate) struct Receiver {
    keyboard: Keyboard,
    config: MidiConfig,
    learnt: Learnt,
    notices: Notices,
    /// The wheels that moved last, on any channel that is not a member of a zone.
    pub(crate) bend: f32,
    pub(crate) wheel: f32,
    /// The channel that spoke last.
    pub(crate) channel: u8,
    /// Whether the last channel message was from a bound controller, and so had no other meaning.
    pub(crate) was_bound: bool,
}

impl Receiver {
    pub(crate) fn new() -> Self {
        Self {
            keyboard: Keyboard::default(),
            config: MidiConfig::default(),
            learnt: Learnt::default(),
            notices: Notices::default(),
            bend: 0.0,
            wheel: 0.0,
            channel: 0,
            was_bound: false,
        }
    }

    pub(crate) fn keyboard(&self) -> &Keyboard {
        &self.keyboard
    }

    pub(crate) fn next_notice(&mut self) -> Option<Notice> {
        self.notices.take()
    }

    pub(crate) fn listens_to(&self, channel: u8) -> bool {
        let manager = self.keyboard.zones.manager(channel.into());
        manager.into_iter().chain([channel.into()]).any(|channel| self.config.channels >> channel & 1 == 1)
    }

    /// Whether `channel` carries one note of an MPE zone.
    pub(crate) fn is_member(&self, channel: u8) -> bool {
        self.keyboard.zones.manager(channel.into()).is_some()
    }

    pub(crate) fn set_config(&mut self, config: MidiConfig) {
        if config.mpe != self.config.mpe {
            let zones = if config.mpe { Zones::WHOLE } else { Zones::default() };
            self.keyboard.set_zones(zones.shared(self.keyboard.zones.is_shared));
        }
        // A channel that is shut out will never be heard to lift its keys.
        let heard: [bool; 16] = std::array::from_fn(|channel| self.listens_to(channel as u8));
        self.config = config;
        for channel in (0..16).filter(|&channel| heard[channel]) {
            if !self.listens_to(channel as u8) {
                self.keyboard.channels[channel] = Default::default();
            }
        }
    }

    pub(crate) fn set_member_bend_range(&mut self, semitones: f32) {
        self.keyboard.member_bend_range = semitones;
    }

    /// Call it before each block, so that a run of tuning messages makes the scale only once.
    #[inline]
    pub(crate) fn follow_tuning(&mut self) {
        self.keyboard.follow_tuning();
    }

    pub(crate) fn set_tuning(&mut self, tuning: &Tuning) {
        self.keyboard.set_tuning(tuning);
    }

    pub(crate) fn forget_tuning_messages(&mut self) {
        self.keyboard.forget_tuning_messages();
    }

    pub(crate) fn set_bindings(&mut self, bindings: &Bindings) {
        self.learnt.set_bindings(bindings);
        // A volume slider that was moved to teach it must not leave the volume down for good.
        bindings.iter().for_each(|(controller, _)| self.rest(controller));
    }

    /// Puts a controller back on every channel.
    pub(crate) fn rest(&mut self, controller: u8) {
        self.keyboard.channels.iter_mut().for_each(|channel| channel.rest(controller));
    }

    /// Says whether the first port's zones hold on the others too.
    pub(crate) fn share_zones(&mut self, is_shared: bool) {
        self.keyboard.set_zones(self.keyboard.zones.shared(is_shared));
    }

    /// Lifts every key and pedal.
    pub(crate) fn lift_all(&mut self) {
        for channel in &mut self.keyboard.channels {
            channel.down = 0;
            channel.lift_pedals();
        }
    }

    /// Lifts every key and pedal, puts every controller back and forgets tuning messages, but keeps
    /// zones and bend ranges.
    pub(crate) fn reset(&mut self) {
        self.lift_all();
        self.keyboard.forget_tuning_messages();
        for channel in &mut self.keyboard.channels {
            channel.reset_controllers();
            [cc::VOLUME, cc::PAN, cc::TIMBRE].into_iter().for_each(|controller| channel.rest(controller));
        }
        (self.bend, self.wheel) = (0.0, 0.0);
    }

    /// Takes what a system-exclusive message on `port` asks for.
    pub(crate) fn heed(&mut self, port: u8, exclusive: Exclusive) -> Action {
        let (keyboard, first) = (&mut self.keyboard, 16 * usize::from(port));
        keyboard.is_retuned = true;
        let channels = (first..).zip(&mut keyboard.channels[first..][..16]);
        match exclusive {
            Exclusive::Reset(_) => {
                for (number, channel) in channels {
                    // A sequencer's reset must not undo the set-up of an MPE keyboard beside it.
                    let bend_range = channel.bend_range.filter(|_| keyboard.zones.manager(number).is_some());
                    *channel = Default::default();
                    channel.bend_range = bend_range;
                }
                // All ports share the keys' tuning, and a file resets each as it begins.
                if port == 0 {
                    keyboard.retuned = [None; 128];
                }
                (self.bend, self.wheel) = (0.0, 0.0);
                Action::Settle
            }
            Exclusive::Key { key, pitch, at_once } => {
                keyboard.retuned[usize::from(key)] = Some(exclusive::hz(pitch));
                if at_once { Action::Retune(Some(key)) } else { Action::Nothing }
            }
            Exclusive::Octave { channels: chosen, offsets, at_once } => {
                keyboard.scale_channel = first as u8 + (chosen.trailing_zeros() & 15) as u8;
                let chosen = channels.filter(|(number, _)| chosen >> (number - first) & 1 == 1);
                chosen.for_each(|(_, channel)| channel.octave = offsets);
                if at_once { Action::Retune(None) } else { Action::Nothing }
            }
        }
    }

    /// Takes a channel message whose data bytes are under 128.
    pub(crate) fn receive(&mut self, port: u8, [status, first, second]: [u8; 3], knobs: &Values) -> Action {
        let key = Key { channel: port << 4 | status & 15, note: first };
        let channel = usize::from(key.channel);
        (self.channel, self.was_bound) = (key.channel, false);
        match status >> 4 {
            0x9 if second > 0 => {
                return Action::Strike(Strike {
                    key,
                    velocity: f32::from(second) / 127.0,
                    softness: self.keyboard.softness(key),
                    portamento: self.keyboard.press(key),
                });
            }
            0x8 | 0x9 => {
                self.keyboard.lift(key);
                return Action::Lift(key);
            }
            0xa => self.keyboard.channels[channel].key_pressure[usize::from(first)] = second,
            0xb => {
                let learnt = self.learn(first, second, knobs);
                self.was_bound = learnt.is_some();
                return learnt.unwrap_or_else(|| self.control(channel, first, second));
            }
            0xc => self
                .notices
                .post(Notice::Program { bank: self.keyboard.channels[channel].bank(), program: first }),
            0xd => self.keyboard.channels[channel].pressure = first,
            0xe => {
                let bend = channel::bipolar(u16::from(second) << 7 | u16::from(first));
                self.keyboard.channels[channel].bend = bend;
                self.bend = if self.is_member(key.channel) { self.bend } else { bend };
            }
            _ => {}
        }
        Action::Nothing
    }

    /// What a controller does if it is bound to a parameter. A note's own controllers never are.
    fn learn(&mut self, controller: u8, value: u8, knobs: &Values) -> Option<Action> {
        if !Bindings::is_learnable(controller) || controller == cc::TIMBRE && self.is_member(self.channel) {
            return None;
        }
        self.notices.post(Notice::Controller(controller));
        match self.learnt.hear(controller, value, knobs, &mut self.notices) {
            Outcome::Unbound => None,
            Outcome::Waiting => Some(Action::Nothing),
            Outcome::Moved(param, plain) => {
                self.notices.post(Notice::Moved(param, plain));
                Some(Action::Set(param, plain))
            }
        }
    }

    /// A controller in its usual meaning.
    pub(crate) fn control(&mut self, channel: usize, controller: u8, value: u8) -> Action {
        match controller {
            cc::ALL_SOUND_OFF => {
                self.keyboard.reached_by(channel).for_each(|channel| channel.down = 0);
                return Action::Silence(Some(channel as u8));
            }
            cc::RESET_CONTROLLERS => {
                self.keyboard.reset_controllers(channel);
                (self.bend, self.wheel) = (0.0, 0.0);
            }
            cc::ALL_NOTES_OFF.. => self.keyboard.reached_by(channel).for_each(|channel| channel.down = 0),
            _ => self.keyboard.control(channel, controller, value),
        }
        match controller {
            cc::WHEEL => self.wheel = f32::from(value) / 127.0,
            cc::ALL_NOTES_OFF.. => return Action::LetGo,
            cc::SUSTAIN | cc::SOSTENUTO | cc::DATA | cc::RESET_CONTROLLERS.. => return Action::Settle,
            _ => {}
        }
        Action::Nothing
    }
}

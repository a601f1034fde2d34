//! The keys, pedals and controllers of one MIDI channel.

use super::{Exclusive, cc};

/// A registered parameter that was just set, and that reaches beyond its channel.
pub(super) enum Registered {
    BendRange(f32),
    /// An MPE configuration message, with its number of member channels.
    Zone(u8),
}

const BEND_RANGE: [u8; 2] = [0, 0];
const FINE_TUNING: [u8; 2] = [0, 1];
const COARSE_TUNING: [u8; 2] = [0, 2];
const ZONE: [u8; 2] = [0, 6];
const NO_PARAMETER: [u8; 2] = [127, 127];
/// The middle of a 14-bit value.
const CENTRE: u16 = 8192;

/// A 14-bit value as −1 to 1, reaching both ends.
pub(super) fn bipolar(value: u16) -> f32 {
    (f32::from(value) - 8192.0) / if value > CENTRE { 8191.0 } else { 8192.0 }
}

/// How MIDI asks a note to glide, over and above the patch.
#[derive(Clone, Copy)]
pub(crate) struct Portamento {
    /// The key to glide from, if there is one.
    pub(crate) from: Option<u8>,
    /// Whether that key was named, so that its note, if it is held, becomes the new one.
    pub(crate) takes_over: bool,
    /// At 0, the patch's glide time holds.
    pub(crate) seconds: f32,
}

#[derive(Clone)]
pub(super) struct Channel {
    /// Bit n is set while key n is down.
    pub(super) down: u128,
    /// The keys that the sostenuto pedal caught.
    pub(super) caught: u128,
    /// From −1 to 1.
    pub(super) bend: f32,
    /// Semitones, once MIDI has set them.
    pub(super) bend_range: Option<f32>,
    pub(super) pressure: u8,
    pub(super) key_pressure: [u8; 128],
    /// The offsets of [`Exclusive::Octave`].
    pub(super) octave: [u16; 12],
    /// The key that was struck last, and the one that the next note is told to glide from.
    last_key: Option<u8>,
    portamento_key: Option<u8>,
    controllers: [u8; 128],
    /// The registered parameter that data entry goes to.
    selected: [u8; 2],
    fine_tuning: u16,
    coarse_tuning: u16,
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            down: 0,
            caught: 0,
            bend: 0.0,
            bend_range: None,
            pressure: 0,
            key_pressure: [0; 128],
            octave: [Exclusive::IN_TUNE; 12],
            last_key: None,
            portamento_key: None,
            controllers: std::array::from_fn(|controller| resting(controller as u8)),
            selected: NO_PARAMETER,
            fine_tuning: CENTRE,
            coarse_tuning: CENTRE,
        }
    }
}

/// A controller's value before any message has set it.
fn resting(controller: u8) -> u8 {
    match controller {
        cc::VOLUME | cc::EXPRESSION => 127,
        cc::PAN => 64,
        _ => 0,
    }
}

impl Channel {
    /// A controller's value from 0 to 1.
    pub(super) fn share(&self, controller: u8) -> f32 {
        f32::from(self.controllers[usize::from(controller)]) / 127.0
    }

    /// A pedal is down from the middle of its travel on.
    pub(super) fn is_down(&self, pedal: u8) -> bool {
        self.controllers[usize::from(pedal)] >= 64
    }

    /// Bit n is set while the pedal in place n of [`Pedal`](crate::params::Pedal) is down.
    pub(super) fn pedals(&self) -> u8 {
        let pedals = [cc::HOLD_2, cc::SUSTAIN, cc::SOSTENUTO, cc::SOFT];
        pedals.into_iter().rev().fold(0, |bits, pedal| bits << 1 | u8::from(self.is_down(pedal)))
    }

    /// Volume and expression, each squared as General MIDI has it.
    pub(super) fn gain(&self) -> f32 {
        (self.share(cc::VOLUME) * self.share(cc::EXPRESSION)).powi(2)
    }

    /// From −1 to 1.
    pub(super) fn pan(&self) -> f32 {
        (f32::from(self.controllers[usize::from(cc::PAN)].max(1)) - 64.0) / 63.0
    }

    pub(super) fn bank(&self) -> u16 {
        let [coarse, fine] =
            [cc::BANK, cc::BANK_FINE].map(|controller| self.controllers[usize::from(controller)]);
        u16::from(coarse) << 7 | u16::from(fine)
    }

    /// Bend and tuning together, in semitones.
    pub(super) fn transposition(&self, usual_bend_range: f32) -> f32 {
        let tuning =
            f32::from(self.coarse_tuning >> 7) - 64.0 + (f32::from(self.fine_tuning) - 8192.0) / 8192.0;
        tuning + self.bend * self.bend_range.unwrap_or(usual_bend_range)
    }

    /// Notes that `key` is struck, and says how it is to glide.
    pub(super) fn portamento_to(&mut self, key: u8) -> Option<Portamento> {
        let (last, named) = (self.last_key.replace(key), self.portamento_key.take());
        // From 5 ms to 2 s in equal ratios, as General MIDI leaves the scale open.
        let time = self.share(cc::PORTAMENTO_TIME);
        (named.is_some() || self.is_down(cc::PORTAMENTO)).then(|| Portamento {
            from: named.or(last),
            takes_over: named.is_some(),
            seconds: if time > 0.0 { 0.005 * 400_f32.powf(time) } else { 0.0 },
        })
    }

    /// The greatest of the channel's pressure, its breath and the pressure on `key`, from 0 to 1.
    pub(super) fn pressure_on(&self, key: u8) -> f32 {
        (f32::from(self.pressure.max(self.key_pressure[usize::from(key)])) / 127.0)
            .max(self.share(cc::BREATH))
    }

    pub(super) fn rest(&mut self, controller: u8) {
        self.controllers[usize::from(controller)] = resting(controller);
    }

    pub(super) fn lift_pedals(&mut self) {
        [cc::SUSTAIN, cc::SOSTENUTO, cc::SOFT, cc::HOLD_2].into_iter().for_each(|pedal| self.rest(pedal));
        self.caught = 0;
    }

    /// Reset All Controllers. As the specification asks, volume, pan, bank and tuning stay.
    pub(super) fn reset_controllers(&mut self) {
        self.lift_pedals();
        [cc::WHEEL, cc::BREATH, cc::EXPRESSION, cc::PORTAMENTO].into_iter().for_each(|cc| self.rest(cc));
        self.portamento_key = None;
        (self.bend, self.pressure, self.key_pressure, self.selected) = (0.0, 0, [0; 128], NO_PARAMETER);
    }

    pub(super) fn control(&mut self, controller: u8, value: u8) -> Option<Registered> {
        self.controllers[usize::from(controller)] = value;
        match controller {
            cc::PORTAMENTO_KEY => self.portamento_key = Some(value),
            cc::RPN => self.selected[0] = value,
            cc::RPN_FINE => self.selected[1] = value,
            cc::NRPN | cc::NRPN_FINE => self.selected = NO_PARAMETER,
            cc::DATA | cc::DATA_FINE | cc::DATA_UP | cc::DATA_DOWN => {
                return self.enter_data(controller, value);
            }
            _ => {}
        }
        None
    }

    fn enter_data(&mut self, controller: u8, value: u8) -> Option<Registered> {
        // A coarse value clears the fine one, of which there are `fines` to the coarse step.
        let entered = |old: u16, fines: u16, step: u16| match controller {
            cc::DATA => u16::from(value) * fines,
            cc::DATA_FINE => old - old % fines + u16::from(value).min(fines - 1),
            cc::DATA_UP => (old + step).min(128 * fines - 1),
            _ => old.saturating_sub(step),
        };
        match self.selected {
            BEND_RANGE => {
                let cents = entered((self.bend_range.unwrap_or(2.0) * 100.0).round() as u16, 100, 1);
                return Some(Registered::BendRange(f32::from(cents) / 100.0));
            }
            FINE_TUNING => self.fine_tuning = entered(self.fine_tuning, 128, 1),
            COARSE_TUNING => self.coarse_tuning = entered(self.coarse_tuning, 128, 128),
            ZONE if controller == cc::DATA => return Some(Registered::Zone(value)),
            _ => {}
        }
        None
    }
}

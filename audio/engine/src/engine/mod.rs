//! The engine: takes events, and cuts any buffer into the blocks that everything else works in.

mod bearings;
mod call;
mod mixer;
mod seat;
mod seating;
mod sharing;

use std::ops::RangeInclusive;

use syncline_dsp::BLOCK;
use syncline_dsp::denormals::FlushDenormals;

use crate::additive::PreparedSpectrum;
use crate::midi::{self, Action, Exclusive, Pulse};
use crate::part::PreparedEdits;
use crate::{Bindings, Frame, MidiConfig, Notice, Param, Patch, Route, SimdLevel, Snapshot, Tuning, Values};
pub use bearings::Bearings;
pub use call::Call;
use mixer::Mixer;
pub use sharing::{Crew, Step};

/// A whole synthesizer.
///
/// Only the constructors allocate; no other method allocates, frees, locks or blocks. An event takes
/// effect on the next frame, so to place one, [`process`](Self::process) up to its frame and then make
/// the call. The sound does not depend on how time is cut into buffers.
pub struct Engine(Box<Mixer>);

impl Engine {
    /// The frames from an event to its sound. It is the same for every event.
    pub const LATENCY: usize = BLOCK;
    /// The sample rates that it can run at.
    pub const RATES: RangeInclusive<u32> = 8_000..=384_000;
    /// The MIDI ports that [`Self::midi_on`] tells apart.
    pub const PORTS: u8 = midi::PORTS;
    /// Semitones that a note of an MPE zone bends, until [`Self::set_mpe_bend_range`] is called.
    pub const MPE_BEND_RANGE: f32 = midi::MEMBER_BEND_RANGE;
    /// The ranges that it can be set to.
    pub const MPE_BEND_RANGES: RangeInclusive<f32> = 0.0..=96.0;

    /// A silent engine. `rate` is clamped to [`Self::RATES`].
    pub fn new(rate: u32, patch: &Patch) -> Self {
        Self::with_simd(rate, patch, SimdLevel::preferred())
    }

    /// Like [`Self::new`], with a chosen instruction set.
    pub fn with_simd(rate: u32, patch: &Patch, simd: SimdLevel) -> Self {
        Self(Box::new(Mixer::new(rate.clamp(*Self::RATES.start(), *Self::RATES.end()), patch, simd)))
    }

    /// Samples a second.
    pub fn rate(&self) -> u32 {
        self.0.rate
    }

    /// Fills `frames` with the next sound.
    pub fn process(&mut self, frames: &mut [Frame]) {
        self.fill(frames, None);
    }

    fn fill(&mut self, mut frames: &mut [Frame], mut crew: Option<&mut (dyn Crew + '_)>) {
        let (mixer, _flush) = (&mut *self.0, FlushDenormals::begin());
        while !frames.is_empty() {
            let (now, later) = frames.split_at_mut(frames.len().min(BLOCK - mixer.place));
            let [left, right] = &mixer.block;
            for ((frame, &left), &right) in
                now.iter_mut().zip(&left[mixer.place..]).zip(&right[mixer.place..])
            {
                *frame = [left, right];
            }
            mixer.place = (mixer.place + now.len()) % BLOCK;
            if mixer.place == 0 {
                mixer.render(crew.as_deref_mut());
            }
            frames = later;
        }
    }

    /// Takes one whole MIDI message. One that is malformed, or that means nothing here, is ignored.
    pub fn midi(&mut self, bytes: &[u8]) {
        self.midi_on(0, bytes);
    }

    /// As [`Self::midi`], on one of several ports that each have sixteen channels of their own. The
    /// ports from [`Self::PORTS`] up are those from 0 again.
    pub fn midi_on(&mut self, port: u8, bytes: &[u8]) {
        let (mixer, port) = (&mut *self.0, port % Self::PORTS);
        let message = match *bytes {
            [0xf0, ..] => {
                return Exclusive::decode(bytes, |exclusive| {
                    let action = mixer.receiver.heed(port, exclusive);
                    mixer.act(action);
                });
            }
            [status @ 0xc0..=0xdf, first @ ..0x80, ..] => [status, first, 0],
            [status @ 0x80..=0xef, first @ ..0x80, second @ ..0x80, ..] => [status, first, second],
            [0xf2, fine @ ..0x80, coarse @ ..0x80] => {
                return mixer.clock.locate(u16::from(coarse) << 7 | u16::from(fine));
            }
            [0xf8] => return mixer.clock.tick(mixer.seconds()),
            [status @ 0xfa..=0xfc] => {
                if status == 0xfa {
                    mixer.clock.locate(0);
                }
                return mixer.clock.play(status != 0xfc);
            }
            [0xff] => return self.panic(),
            _ => return,
        };
        if port > 0 || mixer.receiver.listens_to(message[0] & 15) {
            mixer.receive(port, message);
        }
    }

    /// Whether [`Self::midi`] hears messages on `channel`, counted from 0.
    pub fn listens_to(&self, channel: u8) -> bool {
        self.0.receiver.listens_to(channel & 15)
    }

    /// Takes one channel message, whatever the channel filter says.
    pub fn play_message(&mut self, [status, first, second]: [u8; 3]) {
        self.0.receive(0, [status, first & 127, second & 127]);
    }

    /// Plays a key on channel 1, whatever the channel filter says. A `velocity` of 0 lifts it.
    pub fn play_key(&mut self, key: u8, velocity: u8) {
        self.0.receive(0, [0x90, key & 127, velocity & 127]);
    }

    /// Moves a wheel, a pedal or the pressure on every channel, whatever the channel filter and the
    /// bindings say. The channel in `message` does not matter.
    pub fn play_control(&mut self, message: [u8; 3]) {
        let (mixer, [status, first, second]) = (&mut *self.0, message);
        for channel in (0..16).rev() {
            match status & 0xf0 {
                _ if mixer.receiver.is_member(channel) => {}
                0xb0 => {
                    let action = mixer.receiver.control(channel.into(), first & 127, second & 127);
                    mixer.act(action);
                }
                kind @ (0xd0 | 0xe0) => mixer.receive(0, [kind | channel, first & 127, second & 127]),
                _ => {}
            }
        }
    }

    /// Makes `edits` heard. They are left holding what they displaced, to be dropped elsewhere.
    pub fn apply(&mut self, edits: &mut PreparedEdits) {
        self.0.apply(edits);
    }

    /// Sets a parameter to a plain value, which it reaches smoothly.
    pub fn set(&mut self, param: Param, plain: f32) {
        self.0.chosen_part().set(param, plain);
    }

    /// Sets every parameter, for a caller that cannot say what happened, as [`Self::apply`] is told. A
    /// change of more than two is taken for an [`Edit::Load`](crate::Edit::Load).
    pub fn set_values(&mut self, values: &Values) {
        let part = self.0.chosen_part();
        if Param::all().filter(|&param| values[param] != part.values()[param]).count() > 2 {
            part.begin_load();
        }
        Param::all().for_each(|param| part.set(param, values[param]));
    }

    /// Replaces the modulation matrix. Routes fade in and out.
    pub fn set_routes(&mut self, routes: &[Route]) {
        self.0.chosen_part().set_routes(routes);
    }

    /// Plays `spectrum` from now on, and leaves the old one in its place, to be dropped elsewhere.
    pub fn swap_spectrum(&mut self, spectrum: &mut PreparedSpectrum) {
        self.0.chosen_part().swap_spectrum(spectrum);
    }

    /// Retunes every key, those that are sounding too, and forgets what tuning messages have asked.
    pub fn set_tuning(&mut self, tuning: &Tuning) {
        self.0.receiver.set_tuning(tuning);
        self.0.act(Action::Retune(None));
    }

    /// Sets a MIDI file's tempo in quarter notes a minute, which overrules MIDI clock and the patch.
    /// The first one after `None` marks the first beat.
    pub fn set_tempo(&mut self, tempo: Option<f64>) {
        self.0.clock.set_file_tempo(tempo, self.0.seconds());
    }

    /// Chooses the channels to listen to, and MPE.
    pub fn set_midi_config(&mut self, config: MidiConfig) {
        self.0.receiver.set_config(config);
        self.0.act(Action::Settle);
    }

    /// Sets the semitones that a note of an MPE zone bends, unless MIDI has set them.
    pub fn set_mpe_bend_range(&mut self, semitones: f32) {
        let (min, max) = Self::MPE_BEND_RANGES.into_inner();
        self.0.receiver.set_member_bend_range(semitones.max(min).min(max));
        self.0.act(Action::Nothing);
    }

    /// Chooses the parameters that controllers move.
    pub fn set_bindings(&mut self, bindings: &Bindings) {
        self.0.receiver.set_bindings(bindings);
        self.0.act(Action::Nothing);
    }

    /// Lifts every key and pedal.
    pub fn release_all(&mut self) {
        self.0.receiver.lift_all();
        self.0.act(Action::LetGo);
    }

    /// Fades out all voices and tails within 10 ms, puts every controller back, and forgets tuning messages.
    pub fn panic(&mut self) {
        self.0.receiver.reset();
        self.0.act(Action::Silence(None));
    }

    /// Whether all that is left to come is silence.
    pub fn is_silent(&self) -> bool {
        self.0.all_parts().all(|part| part.is_silent())
    }

    /// The next thing that MIDI did which the owner should know of.
    pub fn next_notice(&mut self) -> Option<Notice> {
        self.0.receiver.next_notice()
    }

    /// What the engine is doing now.
    pub fn snapshot(&self) -> Snapshot {
        self.0.snapshot()
    }
}

/// For Syncline's other crates. None of this is kept from release to release.
#[doc(hidden)]
impl Engine {
    /// As [`Self::process`], and the same to the bit, with a set's parts shared out among `crew`. It allocates and locks.
    pub fn process_with(&mut self, frames: &mut [Frame], crew: &mut dyn Crew) {
        self.fill(frames, (crew.size() > 1).then_some(crew));
    }

    /// Chooses the part of a set that learnt controllers, [`Self::set`] and its like move, and that snapshots show.
    pub fn choose_part(&mut self, index: usize) {
        self.0.chosen = index;
    }

    /// Whether the last channel message was from a bound controller, and so had no other meaning.
    pub fn was_bound(&self) -> bool {
        self.0.receiver.was_bound
    }

    /// The beat from the next frame on.
    pub fn pulse(&self) -> Pulse {
        self.0.clock.pulse_from(self.0.seconds(), self.0.rate)
    }

    /// Goes on at another rate, with all that it has been told but without its voices and tails. It allocates.
    pub fn change_rate(&mut self, rate: u32) {
        self.0.change_rate(rate.clamp(*Self::RATES.start(), *Self::RATES.end()));
    }
}

#[cfg(test)]
mod tests {
    use syncline_testing::signal::{peak, rms};

    use super::*;

    #[test]
    fn an_injected_nan_clears_itself_and_the_note_goes_on() {
        let mut patch = Patch::default();
        for (key, value) in
            [("filter.type", "ladder"), ("chorus.mix", "0.5"), ("delay.mix", "0.5"), ("reverb.mix", "0.5")]
        {
            patch.set(key, value).unwrap();
        }
        let mut recoveries = 0;
        for poisoned in [Param::FILTER_RESONANCE, Param::VOICE_LEVEL, Param::SLAVE_LEVEL] {
            let (mut engine, mut frames) = (Engine::new(48_000, &patch), vec![[0.0; 2]; 48_000]);
            engine.play_key(60, 100);
            engine.process(&mut frames[..1024]);
            engine.0.chosen_part().table.set(poisoned, f32::NAN);
            engine.process(&mut frames[1024..1056]);
            engine.0.chosen_part().table.set(poisoned, patch.values[poisoned]);
            engine.process(&mut frames[1056..]);
            assert!(peak(frames.as_flattened()) < 1.0, "{poisoned:?}");
            assert!(rms(frames[40_000..].as_flattened()) > 0.01, "{poisoned:?}");
            recoveries += engine.snapshot().recoveries;
        }
        assert!(recoveries > 0, "none was counted");
    }
}

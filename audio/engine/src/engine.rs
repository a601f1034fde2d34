//! The engine: takes events, and cuts any buffer into the blocks that everything else works in.

use std::ops::RangeInclusive;

use syncline_dsp::denormals::FlushDenormals;
use syncline_dsp::{BLOCK, StereoBlock};

use crate::additive::PreparedSpectrum;
use crate::changeover::Changeover;
use crate::clock::Clock;
use crate::globals::Globals;
use crate::knobs::Knobs;
use crate::matrix::{Matrix, Table};
use crate::midi::{self, Action, Exclusive, Receiver};
use crate::output::Output;
use crate::voices::{Scene, Voices};
use crate::{Bindings, Frame, MidiConfig, Notice, Param, Patch, Route, SimdLevel, Snapshot, Tuning, Values};

/// A whole synthesizer.
///
/// Only the constructors allocate; no other method allocates, frees, locks or blocks. An event takes
/// effect on the next frame, so to place one, [`process`](Self::process) up to its frame and then make
/// the call. The sound does not depend on how time is cut into buffers.
pub struct Engine(Box<Parts>);

struct Parts {
    rate: u32,
    kept: f32,
    /// The block being handed out, and how much of it has been. Events fall on that sample of the next.
    block: StereoBlock,
    place: usize,
    blocks_rendered: u64,
    recoveries: u64,
    /// Whether the last block had neither voices nor tails.
    is_asleep: bool,
    /// Whether the voices have yet to hear of a change of controllers.
    is_expression_stale: bool,
    receiver: Receiver,
    changeover: Changeover,
    clock: Clock,
    knobs: Knobs,
    matrix: Matrix,
    table: Table,
    globals: Globals,
    voices: Voices,
    output: Output,
}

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
        let rate = rate.clamp(*Self::RATES.start(), *Self::RATES.end());
        let blocks_per_second = rate as f32 / BLOCK as f32;
        let mut engine = Self(Box::new(Parts {
            rate,
            kept: Scene::kept_at(rate),
            block: StereoBlock::default(),
            place: 0,
            blocks_rendered: 0,
            recoveries: 0,
            is_asleep: true,
            is_expression_stale: false,
            receiver: Receiver::new(),
            changeover: Changeover::new(rate),
            clock: Clock::new(patch.values[Param::CLOCK_TEMPO]),
            knobs: Knobs::new(&patch.values, blocks_per_second),
            matrix: Matrix::new(blocks_per_second),
            table: Table::new(&patch.values),
            globals: Globals::new(&patch.values, simd.level),
            voices: Voices::new(rate, simd.level, &patch.spectrum),
            output: Output::new(rate),
        }));
        engine.set_routes(&patch.routes);
        engine
    }

    /// Samples a second.
    pub fn rate(&self) -> u32 {
        self.0.rate
    }

    /// Fills `frames` with the next sound.
    pub fn process(&mut self, mut frames: &mut [Frame]) {
        let (parts, _flush) = (&mut *self.0, FlushDenormals::begin());
        while !frames.is_empty() {
            let (now, later) = frames.split_at_mut(frames.len().min(BLOCK - parts.place));
            let [left, right] = &parts.block;
            for ((frame, &left), &right) in
                now.iter_mut().zip(&left[parts.place..]).zip(&right[parts.place..])
            {
                *frame = [left, right];
            }
            parts.place = (parts.place + now.len()) % BLOCK;
            if parts.place == 0 {
                parts.render();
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
        let (parts, port) = (&mut *self.0, port % Self::PORTS);
        let message = match *bytes {
            [0xf0, ..] => {
                return Exclusive::decode(bytes, |exclusive| {
                    let action = parts.receiver.heed(port, exclusive);
                    parts.act(action);
                });
            }
            [status @ 0xc0..=0xdf, first @ ..0x80, ..] => [status, first, 0],
            [status @ 0x80..=0xef, first @ ..0x80, second @ ..0x80, ..] => [status, first, second],
            [0xf2, fine @ ..0x80, coarse @ ..0x80] => {
                return parts.clock.locate(u16::from(coarse) << 7 | u16::from(fine));
            }
            [0xf8] => return parts.clock.tick(parts.seconds()),
            [status @ 0xfa..=0xfc] => {
                if status == 0xfa {
                    parts.clock.locate(0);
                }
                return parts.clock.play(status != 0xfc);
            }
            [0xff] => return self.panic(),
            _ => return,
        };
        if port > 0 || parts.receiver.listens_to(message[0] & 15) {
            parts.receive(port, message);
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
        let (parts, [status, first, second]) = (&mut *self.0, message);
        for channel in (0..16).rev() {
            match status & 0xf0 {
                _ if parts.receiver.is_member(channel) => {}
                0xb0 => {
                    let action = parts.receiver.control(channel.into(), first & 127, second & 127);
                    parts.act(action);
                }
                kind @ (0xd0 | 0xe0) => parts.receive(0, [kind | channel, first & 127, second & 127]),
                _ => {}
            }
        }
    }

    /// Sets a parameter to a plain value, which it reaches smoothly.
    pub fn set(&mut self, param: Param, plain: f32) {
        self.0.act(Action::Set(param, plain));
    }

    /// Sets every parameter. No gesture moves more than two, so a change of more is taken for another
    /// patch: the sound dips for 20 ms, tails end, and held notes go on with the new sound.
    pub fn set_values(&mut self, values: &Values) {
        if Param::all().filter(|&param| values[param] != self.0.knobs.goals()[param]).count() > 2 {
            self.0.changeover.begin(true);
        }
        Param::all().for_each(|param| self.set(param, values[param]));
    }

    /// Replaces the modulation matrix. Routes fade in and out.
    pub fn set_routes(&mut self, routes: &[Route]) {
        let parts = &mut *self.0;
        parts.matrix.set_routes(routes, &mut parts.table, parts.knobs.values());
    }

    /// Plays `spectrum` from now on, and leaves the old one in its place, to be dropped elsewhere.
    pub fn swap_spectrum(&mut self, spectrum: &mut PreparedSpectrum) {
        self.0.voices.swap_spectrum(spectrum);
    }

    /// Retunes every key, those that are sounding too, and forgets what tuning messages have asked.
    pub fn set_tuning(&mut self, tuning: &Tuning) {
        self.0.receiver.set_tuning(tuning);
        self.0.act(Action::Retune(None));
    }

    /// Sets a MIDI file's tempo in quarter notes a minute, which overrules MIDI clock and the patch.
    /// The first one after `None` marks the first beat.
    pub fn set_tempo(&mut self, tempo: Option<f64>) {
        self.0.clock.set_file_tempo(tempo);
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
        self.0.act(Action::Settle);
    }

    /// Fades out all voices and tails within 10 ms, puts every controller back, and forgets tuning messages.
    pub fn panic(&mut self) {
        self.0.receiver.reset();
        self.0.act(Action::Silence(None));
    }

    /// Whether all that is left to come is silence.
    pub fn is_silent(&self) -> bool {
        self.0.is_asleep && self.0.voices.count() == 0
    }

    /// The next thing that MIDI did which the owner should know of.
    pub fn next_notice(&mut self) -> Option<Notice> {
        self.0.receiver.next_notice()
    }

    /// What the engine is doing now.
    pub fn snapshot(&self) -> Snapshot {
        let parts = &*self.0;
        let mut snapshot = Snapshot {
            voice_count: parts.voices.count(),
            modulated: parts.matrix.apply_once(parts.globals.sources(), parts.knobs.values(), |_| true),
            keys: parts.receiver.keyboard().keys(),
            bend: parts.receiver.bend,
            wheel: parts.receiver.wheel,
            tempo: parts.clock.tempo() as f32,
            guarding: parts.output.is_guarding(),
            recoveries: parts.recoveries,
            views: Default::default(),
            sources: *parts.globals.sources(),
        };
        snapshot.views.iter_mut().zip(parts.voices.views()).for_each(|(place, view)| *place = view);
        snapshot
    }
}

impl Parts {
    fn seconds(&self) -> f64 {
        (self.blocks_rendered * BLOCK as u64 + self.place as u64) as f64 / f64::from(self.rate)
    }

    fn receive(&mut self, port: u8, message: [u8; 3]) {
        let action = self.receiver.receive(port, message, self.knobs.goals());
        self.act(action);
    }

    fn act(&mut self, action: Action) {
        let (keyboard, knobs) = (self.receiver.keyboard(), self.knobs.goals());
        self.is_expression_stale = true;
        match action {
            Action::Nothing => {}
            Action::Strike(strike) => self.voices.strike(strike, self.place, keyboard, knobs),
            Action::Lift(key) => self.voices.lift(key, self.place, keyboard, knobs),
            Action::Settle => self.voices.settle(self.place, keyboard, knobs),
            Action::Retune(note) => self.voices.retune(note, keyboard),
            Action::Silence(channel) => {
                let is_silenced = |key| channel.is_none_or(|channel| keyboard.reaches(channel, key));
                if !self.voices.silence(is_silenced, self.place) {
                    self.changeover.begin(false);
                }
            }
            Action::Set(param, plain) => self.knobs.set(param, plain),
        }
    }

    /// Moves the knobs and routes on. In silence they need not glide, so a patch is whole by its first note.
    fn follow_knobs(&mut self) {
        if self.is_asleep {
            self.changeover.skip();
        }
        let turn = self.changeover.take_turn();
        if turn.is_some() {
            self.output.clear();
        }
        if !self.changeover.holds_back() {
            let at_once = self.is_asleep || turn == Some(true);
            self.knobs.advance(at_once, |param, plain| self.table.set(param, plain));
            self.matrix.advance(at_once, &mut self.table, self.knobs.values());
        }
        if turn == Some(true) {
            self.voices.change_patch(self.knobs.values());
        }
    }

    /// Makes the next block, now that all its events are in.
    fn render(&mut self) {
        self.blocks_rendered += 1;
        let (period, was_asleep) = (1.0 / self.rate as f32, self.is_asleep);
        self.follow_knobs();
        let knobs = self.knobs.values();
        let seconds = BLOCK as f64 / f64::from(self.rate);
        self.clock.advance(seconds, self.seconds(), self.globals.values()[Param::CLOCK_TEMPO]);
        let tempo = self.clock.tempo();
        let free_lfos = self.globals.advance_lfos(&self.clock, seconds);
        let scene = Scene { knobs, matrix: &self.matrix, tempo, free_lfos, period, kept: self.kept };

        self.is_asleep = self.voices.count() == 0 && !self.output.is_ringing();
        if self.voices.count() == 0 {
            self.block = StereoBlock::default();
        } else {
            if std::mem::take(&mut self.is_expression_stale) {
                self.voices.express(self.receiver.keyboard(), knobs);
            }
            self.voices.render(&scene, &mut self.table, &mut self.block);
        }
        self.globals.follow(&scene, self.voices.newest_sources(), &self.receiver, was_asleep);
        if self.is_asleep {
            if !was_asleep {
                self.output.clear();
            }
        } else if !self.output.process(
            self.globals.values(),
            tempo,
            self.changeover.advance(),
            &mut self.block,
        ) {
            self.recoveries += 1;
            self.voices.recover();
        }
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
        for poisoned in [Param::FILTER_RESONANCE, Param::VOICE_LEVEL, Param::SLAVE_LEVEL] {
            let (mut engine, mut frames) = (Engine::new(48_000, &patch), vec![[0.0; 2]; 48_000]);
            engine.play_key(60, 100);
            engine.process(&mut frames[..1024]);
            engine.0.table.set(poisoned, f32::NAN);
            engine.process(&mut frames[1024..1056]);
            engine.0.table.set(poisoned, patch.values[poisoned]);
            engine.process(&mut frames[1056..]);
            assert!(peak(frames.as_flattened()) < 1.0, "{poisoned:?}");
            assert!(rms(frames[40_000..].as_flattened()) > 0.01, "{poisoned:?}");
            assert!(engine.snapshot().recoveries > 0, "{poisoned:?}");
        }
    }
}

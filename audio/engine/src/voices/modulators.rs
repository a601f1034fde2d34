//! The modulation sources of a group of voices: envelopes, LFOs and what the player does.

use fearless_simd::mask32x16;
use fearless_simd::prelude::*;
use syncline_dsp::BLOCK;
use syncline_dsp::envelope::{EnvelopeControls, Envelopes};
use syncline_dsp::lanes::{LaneBlock, Lanes, Vector};
use syncline_dsp::lfo::{LfoControls, Lfos};
use syncline_dsp::random::Random;

use super::Scene;
use crate::matrix::{Pass, Sources, Table};
use crate::midi::Expression;
use crate::{Beats, LfoMode, ModSource, Param};

/// The time constant of each of a [`Follower`]'s two poles, in seconds.
pub(super) const FOLLOW: f32 = 0.006;

/// A value in each lane that follows its goal smoothly. A wheel sends some tens of steps a second,
/// and with only one pole they would be heard in a sync sweep.
#[derive(Default)]
pub(super) struct Follower {
    pub(super) goal: Lanes,
    poles: [Lanes; 2],
}

impl Follower {
    /// Each pole leaves the `kept` share of its way to go, which is 0 in a note's first block.
    #[inline(always)]
    pub(super) fn follow<S: Simd>(&mut self, kept: Vector<S>) -> Vector<S> {
        let mut value = self.goal.load(kept.simd);
        for pole in &mut self.poles {
            value += (pole.load(kept.simd) - value) * kept;
            *pole = value.into();
        }
        value
    }
}

#[derive(Default)]
pub(super) struct Modulators {
    pub(super) sources: Sources<Lanes>,
    /// The first is exact to the sample. The others, like the sources, run in the voice's own time.
    pub(super) envelopes: [Envelopes; 3],
    pub(super) lfos: [Lfos; 3],
    /// In the order of [`Self::PLAYED`].
    played: [Follower; 4],
}

impl Modulators {
    const PLAYED: [ModSource; 4] =
        [ModSource::Velocity, ModSource::Wheel, ModSource::Pressure, ModSource::Timbre];

    /// Brings `lane` to rest for a new voice.
    pub(super) fn reset(&mut self, lane: usize) {
        self.envelopes.iter_mut().for_each(|envelopes| envelopes.reset(lane));
        self.sources.0.iter_mut().for_each(|source| source[lane] = 0.0);
    }

    /// Starts the envelopes and LFOs of the engine's `serial`th note on sample `at`.
    pub(super) fn strike(&mut self, lane: usize, at: usize, velocity: f32, serial: u64) {
        let mut random = Random::new(serial);
        self.played[0].goal[lane] = velocity;
        self.sources[ModSource::Random][lane] = random.bipolar();
        self.lfos.iter_mut().for_each(|lfos| lfos.restart(lane, random.bits() as u32));
        self.envelopes.iter_mut().zip([at, 0, 0]).for_each(|(envelopes, at)| envelopes.attack(lane, at));
    }

    pub(super) fn release(&mut self, lane: usize, at: usize) {
        self.envelopes.iter_mut().zip([at, 0, 0]).for_each(|(envelopes, at)| envelopes.release(lane, at));
        self.lfos.iter_mut().for_each(|lfos| lfos.release(lane));
    }

    pub(super) fn set_key(&mut self, lane: usize, note: u8) {
        self.sources[ModSource::Key][lane] = ModSource::of_key(note);
    }

    pub(super) fn express(&mut self, lane: usize, expression: &Expression) {
        let goals = [expression.wheel, expression.pressure, expression.timbre];
        self.played[1..].iter_mut().zip(goals).for_each(|(follower, goal)| follower.goal[lane] = goal);
    }

    /// Moves every source on by a block, and leaves this group's values in `table` and its loudness
    /// envelope in `loudness`.
    #[inline(always)]
    pub(super) fn advance<S: Simd>(
        &mut self,
        scene: &Scene,
        (fresh, kept): (mask32x16<S>, Vector<S>),
        table: &mut Table,
        loudness: &mut LaneBlock,
    ) {
        let (simd, Scene { knobs, matrix, period, .. }) = (kept.simd, *scene);
        for (source, follower) in Self::PLAYED.into_iter().zip(&mut self.played) {
            // Velocity moves only as a mono voice is struck again, and must not soften that attack.
            let kept = if source == ModSource::Velocity { kept * 0.5 } else { kept };
            self.sources[source] = follower.follow(kept).into();
        }
        // A note's first block needs the macros before any route has moved them.
        for (source, param) in ModSource::MACROS.into_iter().zip(Param::MACROS) {
            self.sources[source] =
                fresh.select(Vector::splat(simd, knobs[param]), self.sources[source].load(simd)).into();
        }
        matrix.apply(simd, Pass::Modulators, &self.sources, knobs, table);
        for (source, param) in ModSource::MACROS.into_iter().zip(Param::MACROS) {
            self.sources[source] = table[param];
        }

        let mut loudness = Some(loudness);
        for (number, envelopes) in self.envelopes.iter_mut().enumerate() {
            let params = &Param::ENVELOPES[number];
            let controls = EnvelopeControls {
                attack: &table[params.attack],
                decay: &table[params.decay],
                sustain: &table[params.sustain],
                release: &table[params.release],
                attack_curve: &table[params.attack_curve],
                decay_curve: &table[params.decay_curve],
                release_curve: &table[params.release_curve],
            };
            envelopes.advance(simd, &controls, period, loudness.take());
            self.sources[ModSource::ENVELOPES[number]] = *envelopes.level();
        }

        for (number, lfos) in self.lfos.iter_mut().enumerate() {
            let (params, source) = (&Param::LFOS[number], ModSource::LFOS[number]);
            let mode: LfoMode = knobs.choice(params.mode);
            let controls = LfoControls {
                shape: matrix.listens_to(source).then(|| knobs.choice(params.shape)),
                drawn: &scene.lfos[number],
                rate: match knobs.choice::<Beats>(params.sync).quarters() {
                    Some(quarters) => Vector::splat(simd, (scene.tempo / 60.0 / quarters) as f32),
                    None => table[params.rate].load(simd),
                },
                phase: table[params.phase].load(simd),
                fade: table[params.fade].load(simd),
                free: (mode == LfoMode::Free).then_some(scene.free_lfos[number]),
                hold: (mode == LfoMode::Once).then_some(&table[params.hold]),
            };
            self.sources[source] = lfos.advance(simd, &controls, period * BLOCK as f32, fresh).into();
        }
        matrix.apply(simd, Pass::Sound, &self.sources, knobs, table);
    }
}

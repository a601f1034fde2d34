//! A bank's sines, whose controls stand still. The filter's answer to each is worked out once, and only turned after that.

use fearless_simd::prelude::*;

use super::runs::{HALF, Runs, wrap};
use super::{Ends, Role, Samples, Sums};
use crate::lanes::{LANES, LaneSet, Vector};
use crate::osc::exact::{Lowpass, arcs};
use crate::osc::math::{self, Lanes, Phasors, fixed_phase, phase_steps, phasor};
use crate::osc::piece::Instant;
use crate::osc::run::Run;

/// What one sine does to the filter from a phase of 0, and from a quarter cycle. Any other phase gives a mix of the two.
#[derive(Clone, Copy, Default)]
pub(super) struct Sine {
    /// A block of the steady response, without the run's offset.
    steady: [Samples; 2],
    /// The states that it forces.
    forced: [Lanes; 2],
    offset: f32,
}

impl Sine {
    #[inline(always)]
    pub(super) fn tune<S: Simd>(&mut self, simd: S, lowpass: &Lowpass, run: &Run) {
        let frequency = run.frequency.to;
        let (gain, forced) = arcs::answer_to_sine(simd, lowpass, frequency, run.level.to);
        (self.forced, self.offset) = (forced, run.offset.to as f32);
        for vector in 0..math::VECTORS {
            let phases = phase_steps(simd, frequency * (vector * math::LANES) as f64, frequency);
            let Phasors { re, im } = Phasors::at(simd, phases).times(Phasors::splat(simd, gain));
            for (steady, samples) in self.steady.iter_mut().zip([im, re]) {
                samples.store_slice(&mut steady[vector / 2].0[vector % 2 * math::LANES..][..math::LANES]);
            }
        }
    }

    /// The states that it forces at `phase`.
    #[inline(always)]
    pub(super) fn forced<S: Simd>(&self, simd: S, phase: f64) -> Phasors<S> {
        let turned = phasor(phase);
        self.mix_of_forced(simd, [turned.re as f32, turned.im as f32])
    }

    #[inline(always)]
    fn mix_of_forced<S: Simd>(&self, simd: S, [cosine, sine]: [f32; 2]) -> Phasors<S> {
        let first = self.forced[0].load(simd).scaled_plus(cosine, Phasors::zero(simd));
        self.forced[1].load(simd).scaled_plus(sine, first)
    }

    /// One `half` of a block that begins at the phase with this cosine and sine.
    #[inline(always)]
    fn steady<S: Simd>(&self, simd: S, half: usize, [cosine, sine]: [f32; 2]) -> Vector<S> {
        let first = self.steady[0][half].load(simd).mul_add(cosine, self.offset);
        self.steady[1][half].load(simd).mul_add(sine, first)
    }
}

/// Adds a role's `sines` to `sums`, and their offsets to `ends`.
#[inline(always)]
pub(super) fn add<S: Simd>(
    simd: S,
    lowpass: &Lowpass,
    role: Role,
    runs: &mut [Runs; 2],
    sines: &[Sine; LANES],
    sums: &mut Sums,
    ends: &mut Ends<S>,
) {
    let (mut openings, mut restarting) = ([Lanes::default(); 2], [0; 2]);
    for (half, runs) in runs.iter_mut().enumerate() {
        let phases = fearless_simd::i32x8::load_array(simd, runs.phase.0.map(fixed_phase));
        openings[half] = Phasors::at(simd, phases).store();
        ends[half][0].0[0] += runs.offset.to.load(simd);
        ends[half][1].0[0] += runs.offset.to.load(simd);
        let clock = runs.clock.load(simd) + runs.clock_frequency.area(simd);
        restarting[half] = clock.simd_ge(1.0).to_bitmask() as u8;
    }
    for lane in role.lanes {
        let Lanes { re, im } = &openings[lane / HALF];
        for (half, steady) in sums.steady[lane].iter_mut().enumerate() {
            *steady = sines[lane].steady(simd, half, [re[lane % HALF], im[lane % HALF]]).into();
        }
    }

    // From here on, a run's phases are those that its latest cycle would have had at the start of the block.
    let mut waiting = role.lanes.within(LaneSet::of_halves(restarting));
    sums.rang |= u16::from_le_bytes(restarting);
    while !waiting.is_empty() {
        for lane in waiting {
            let (runs, place) = (&mut runs[lane / HALF], lane % HALF);
            let (frequency, clock_frequency) = (runs.frequency.to.0[place], runs.clock_frequency.to.0[place]);
            let time = ((1.0 - runs.clock.0[place]) / clock_frequency).clamp(0.0, math::SPAN);
            let reached = runs.phase.0[place] + time * frequency;
            runs.phase.0[place] = -time * frequency;
            runs.clock.0[place] -= 1.0;
            waiting.set(lane, runs.clock.0[place] + clock_frequency * math::SPAN >= 1.0);

            let (sine, at) = (&sines[lane], Instant::new(time));
            let (reached, opening) = (phasor(reached), phasor(-time * frequency));
            // The states cannot jump, so what the forced part loses, the ringing gains.
            let kick = sine.mix_of_forced(simd, [(reached.re - 1.0) as f32, reached.im as f32]);
            let (ringing, states) = lowpass.ringing_from(simd, kick, at);
            sums.states[lane] = states.plus(sums.states[lane].load(simd)).store();
            for (half, counts) in at.counts(simd).into_iter().enumerate() {
                let (steady, sum) = (&mut sums.steady[lane][half], &mut sums.ringing[lane][half]);
                let value = sine.steady(simd, half, [opening.re as f32, opening.im as f32]);
                *steady = counts.simd_ge(0.0).select(value, steady.load(simd)).into();
                *sum = counts.simd_ge(0.0).select(sum.load(simd) + ringing[half], sum.load(simd)).into();
            }
        }
    }
    for runs in runs {
        runs.phase = wrap(runs.phase.load(simd) + runs.frequency.area(simd)).into();
        runs.clock = (runs.clock.load(simd) + runs.clock_frequency.area(simd)).into();
    }
}

//! The master's and the slave's phase at the middle of each sample of a block.

use fearless_simd::{i32x16, prelude::*};

use super::jet::Jet;
use super::sync::{Cubic, Turns};
use super::wide::{Mask, Wide, numbers};
use crate::osc::math::fixed_phase;
use crate::osc::run::Run;

/// One cycle, as an integer phase.
const CYCLE: f32 = (1_u64 << 32) as f32;

/// The coarse part of a phase is a multiple of this.
pub(super) const GRAIN: f32 = 1.0 / 65_536.0;

/// A phase from −½ to ½, in two parts. Taking a corner's position from the first loses nothing, so a
/// steep line is read as finely as a gentle one.
#[derive(Clone, Copy)]
pub(super) struct Phase<S: Simd> {
    pub(super) coarse: Wide<S>,
    pub(super) fine: Jet<S>,
}

impl<S: Simd> Phase<S> {
    #[inline(always)]
    fn new(simd: S, [start, speed, bend, twist]: Cubic) -> Self {
        let (first, step) = (fixed_phase(start + 0.5 * speed), fixed_phase(speed));
        let [even, odd] = numbers(simd);
        let mut phases = [even * step + first, odd * step + first];
        let mut fine = Jet { slope: Wide::splat(simd, speed as f32), ..Jet::level(Wide::splat(simd, 0.0)) };
        if bend != 0.0 || twist != 0.0 {
            let (time, bend, twist) = (Wide::middles(simd), bend as f32, twist as f32);
            let Wide([even, odd]) = (time.mul_add(twist, bend) * time * time).centred() * CYCLE;
            phases = [phases[0] + even.to_int::<i32x16<S>>(), phases[1] + odd.to_int::<i32x16<S>>()];
            fine.slope = time.mul_add(3.0 * twist, 2.0 * bend).mul_add(time, fine.slope);
            fine.bend = time.mul_add(3.0 * twist, bend);
        }
        let shortfall = speed - (speed * f64::from(CYCLE)).round_ties_even() / f64::from(CYCLE);
        fine.value = Wide::middles(simd).mul_add(shortfall as f32, cycles(phases, 0xffff));
        Self { coarse: cycles(phases, !0xffff), fine }
    }

    #[inline(always)]
    pub(super) fn select(mask: Mask<S>, chosen: &Self, rest: &Self) -> Self {
        Self {
            coarse: mask.select(chosen.coarse, rest.coarse),
            fine: Jet::select(mask, chosen.fine, rest.fine),
        }
    }
}

/// These `bits` of integer phases, in cycles.
#[inline(always)]
fn cycles<S: Simd>([even, odd]: [i32x16<S>; 2], bits: i32) -> Wide<S> {
    Wide([(even & bits).to_float(), (odd & bits).to_float()]) * CYCLE.recip()
}

/// The master passes one of sync's marks in a sample at most.
pub(super) struct Phases<S: Simd> {
    pub(super) clock: Phase<S>,
    /// The slave's phase before the mark that is nearest to each sample, and after it.
    pub(super) own: [Phase<S>; 2],
    /// How far the clock's coarse part is past that mark, if this block has any.
    pub(super) past_mark: Option<Wide<S>>,
}

impl<S: Simd> Phases<S> {
    /// Those of the coming block of `run`, which it moves on.
    #[inline(never)]
    pub(super) fn take(simd: S, run: &mut Run, reverses: bool) -> Self {
        simd.vectorize(
            #[inline(always)]
            || Self::take_inline(simd, run, reverses),
        )
    }

    #[inline(always)]
    fn take_inline(simd: S, run: &mut Run, reverses: bool) -> Self {
        let mut turns = Turns::new(run, reverses);
        let Turns { clock, own, spacing, .. } = turns;
        let mut phases =
            Self { clock: Phase::new(simd, clock), own: [Phase::new(simd, own); 2], past_mark: None };
        while turns.advance() {
            let Turns { own, mark, .. } = turns;
            let (coarse, time) = (phases.clock.coarse, Wide::middles(simd));
            let past = if reverses { (coarse * 2.0).centred() * 0.5 } else { coarse };
            let nearest =
                time.mul_add(clock[2] as f32, clock[1] as f32).mul_add(time, clock[0] as f32) - past;
            let new = Phase::new(simd, own);
            for (own, from) in phases.own.iter_mut().zip([mark + spacing / 2.0, mark - spacing / 2.0]) {
                *own = Phase::select(nearest.simd_gt(from as f32), &new, own);
            }
            phases.past_mark = Some(past);
        }
        turns.finish(run);
        phases
    }
}

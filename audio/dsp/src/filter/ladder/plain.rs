//! The four-pole low-pass at the sample rate, with no delay in its feedback.
//!
//! The saturator meets a signal that is already two poles duller, and two more poles follow it.

use fearless_simd::mask32x16;
use fearless_simd::prelude::*;

use super::resampler::DELAY;
use super::saturator::{self, CORNER};
use super::{Common, EDGE};
use crate::BLOCK;
use crate::lanes::{LaneBlock, Lanes, Ramp, Vector};

/// The length of the ring that makes the output as late as the oversampled ladder's.
const RING: usize = 8;
const _: () = assert!(DELAY < RING && BLOCK.is_multiple_of(RING));

#[derive(Clone, Copy, Default)]
pub(super) struct State {
    poles: [Lanes; 4],
    /// Twice the last pole's DC.
    dc: Lanes,
    ring: [Lanes; RING],
}

impl State {
    pub(super) fn all(&mut self) -> impl Iterator<Item = &mut Lanes> {
        self.poles.iter_mut().chain([&mut self.dc]).chain(&mut self.ring)
    }

    #[inline(always)]
    pub(super) fn dc<S: Simd>(&self, simd: S) -> Vector<S> {
        self.dc.load(simd) * 0.5
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Plain {
    input: Ramp,
    /// The feedback of the states before the saturator, and of those after it.
    early: Ramp,
    late: Ramp,
}

impl Plain {
    #[inline(always)]
    pub(super) fn aim<S: Simd>(
        &mut self,
        pole: Vector<S>,
        feedback: Vector<S>,
        input: Vector<S>,
        fresh: mask32x16<S>,
    ) {
        // The loop is solved as if the saturator were a plain gain. In self-oscillation that gain
        // is whatever holds the loop at the edge, and allowing for it keeps the pitch true.
        let through_saturator = feedback.min(EDGE) * pole * pole;
        let solved = 1.0 / (1.0 + through_saturator * pole * pole);
        self.input.aim(solved * input, fresh);
        self.early.aim(solved * (1.0 - pole) * through_saturator, fresh);
        self.late.aim(solved * (1.0 - pole) * feedback, fresh);
    }

    /// Returns the lanes that reached the saturator's corners. What went into it is left in `driven`.
    #[inline(always)]
    pub(super) fn process<S: Simd>(
        &self,
        simd: S,
        common: &Common,
        state: &mut State,
        block: &mut LaneBlock,
        driven: Option<&mut LaneBlock>,
    ) -> mask32x16<S> {
        let mut moves = driven.is_some();
        for ramp in [&common.pole, &common.output, &self.input, &self.early, &self.late] {
            let [start, end] = ramp.ends(simd);
            moves |= !start.simd_eq(end).all_true();
        }
        if moves {
            self.run::<S, true>(simd, common, state, block, driven)
        } else {
            self.run::<S, false>(simd, common, state, block, None)
        }
    }

    /// Unless something `MOVES`, the coefficients are worked out once for the block.
    #[inline(always)]
    fn run<S: Simd, const MOVES: bool>(
        &self,
        simd: S,
        common: &Common,
        state: &mut State,
        block: &mut LaneBlock,
        mut driven: Option<&mut LaneBlock>,
    ) -> mask32x16<S> {
        let [s1, s2, s3, s4] = &state.poles;
        let (mut s1, mut s2, mut s3, mut s4) = (s1.load(simd), s2.load(simd), s3.load(simd), s4.load(simd));
        let mut dc = state.dc.load(simd);
        let at_rest = (s1.abs() + s2.abs() + s3.abs()).simd_lt(1e-3);
        s1 = at_rest.select(s1 + common.nudge.load(simd), s1);

        let (mut pole, mut input) = (common.pole.begin(simd), self.input.begin(simd));
        let mut output = common.output.begin(simd).times(0.5);
        let (mut early, mut late) = (self.early.begin(simd), self.late.begin(simd));
        let (dc_step, mut greatest) = (Vector::splat(simd, common.dc_step), Vector::splat(simd, 0.0));
        // Two loops set the pace: through the saturator, and around the first two poles. So each sum takes last the
        // term that comes latest, and the next sample's feedback does not wait for the last two states.
        let mut g = pole.next_if(MOVES);
        let mut from_late = g.mul_add(s3, s4);
        for (n, sample) in block.iter_mut().enumerate() {
            let (h, next_g) = (1.0 - g, pole.next_if(MOVES));
            let (of_early, of_late) = (early.next_if(MOVES) * g, late.next_if(MOVES) * g);
            let from_early = g.mul_add(s1, s2);
            let open = h.mul_add(s1, sample.load(simd) * (input.next_if(MOVES) * g));
            let y1 = of_late.mul_add(-from_late, of_early.mul_add(-from_early, open));
            let y2 = (of_early * g).mul_add(-from_early, g.mul_add(open, h * s2));
            let y2 = (of_late * g).mul_add(-from_late, y2);
            let (y3, square) = saturator::scaled_plus(y2, g, h * s3);
            let (twice_g, kept) = (g + g, (h - g) * s4);
            from_late = next_g.mul_add(2.0, twice_g).mul_add(y3, next_g.mul_add(-s3, kept));
            let last = twice_g.mul_add(y3, kept);
            let twice_y4 = last + s4;
            (s1, s2, s3, s4) = (y1.mul_sub(2.0, s1), y2.mul_sub(2.0, s2), y3.mul_sub(2.0, s3), last);
            g = if MOVES { next_g } else { g };
            let y = twice_y4 - dc;
            dc = y.mul_add(dc_step, dc);
            state.ring[(n + DELAY) % RING] = (y * output.next_if(MOVES)).into();
            *sample = state.ring[n % RING];

            greatest = greatest.max(square);
            if let Some(driven) = &mut driven {
                driven[n] = y2.into();
            }
        }
        (state.poles, state.dc) = ([s1.into(), s2.into(), s3.into(), s4.into()], dc.into());
        greatest.simd_ge(CORNER * CORNER)
    }
}

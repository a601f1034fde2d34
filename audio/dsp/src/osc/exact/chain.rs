//! Any chain of parabolas through the low-pass, for a caller that finds the joints itself.

use fearless_simd::{mask32x16, prelude::*};

use super::Lowpass;
use crate::lanes::Vector;
use crate::osc::math::{Lanes, Phasors, SPAN};
use crate::osc::piece::{Instant, Line};

/// The terms of a parabola.
const TERMS: usize = 3;
/// A jump that is smaller than this, in any term, is the rounding of a drawn wave.
const NEGLIGIBLE: f64 = 1e-7;

/// One block of some waves, which are added one after another.
pub(in crate::osc) struct Chains<'a, S: Simd> {
    simd: S,
    lowpass: &'a Lowpass,
    /// The two halves of the block: the steady response to the present wave, and all else.
    steady: [Vector<S>; 2],
    rest: [Vector<S>; 2],
    /// The states that the block's joints leave at its end.
    states: Phasors<S>,
    /// The sum of the waves' pieces at the start and at the end of the block.
    ends: [Line; 2],
    /// The present wave's latest piece, and its start.
    latest: (Line, f64),
}

impl<'a, S: Simd> Chains<'a, S> {
    /// Begins with a constant `offset`.
    #[inline(always)]
    pub(in crate::osc) fn new(simd: S, lowpass: &'a Lowpass, offset: f32) -> Self {
        let (rest, line) = ([Vector::splat(simd, offset); 2], Line([offset.into(), 0.0, 0.0, 0.0]));
        Self {
            simd,
            lowpass,
            steady: rest,
            rest,
            states: Phasors::zero(simd),
            ends: [line; 2],
            latest: (line, 0.0),
        }
    }

    /// Goes on with `piece` from `time`, which is its own time 0. A wave begins with a piece at time 0.
    #[inline(always)]
    pub(in crate::osc) fn join(&mut self, time: f64, piece: Line) {
        if time == 0.0 {
            self.ends[0] = self.ends[0].plus(piece);
            self.follow(time, piece);
        } else {
            let (before, start) = self.latest;
            self.change(time, piece, piece.minus(before.since(time - start)));
        }
    }

    /// As [`Self::join`], for a later piece that is the mirror image of the one before.
    #[inline(always)]
    pub(in crate::osc) fn reflect(&mut self, time: f64, piece: Line) {
        self.change(time, piece, Line([0.0, 2.0 * piece.0[1], 2.0 * piece.0[2], 0.0]));
    }

    /// Gives the samples from `time` on the steady response to `piece`, and returns which they are.
    #[inline(always)]
    fn follow(&mut self, time: f64, piece: Line) -> [mask32x16<S>; 2] {
        let (at, Line([a, b, c, _])) = (Instant::new(time), self.lowpass.steady(piece, TERMS));
        self.latest = (piece, time);
        let counts = at.counts(self.simd);
        let are_later = [counts[0].simd_ge(0.0), counts[1].simd_ge(0.0)];
        for half in 0..2 {
            let since = counts[half] + at.delay() as f32;
            let value = since.mul_add(c as f32, b as f32).mul_add(since, a as f32);
            self.steady[half] = are_later[half].select(value, self.steady[half]);
        }
        are_later
    }

    #[inline(always)]
    fn change(&mut self, time: f64, piece: Line, Line(change): Line) {
        let are_later = self.follow(time, piece);
        for (term, &size) in change.iter().enumerate().take(TERMS) {
            if size.abs() > NEGLIGIBLE {
                let (ringing, states) = self.lowpass.jump(self.simd, term, Instant::new(time));
                self.states = states.scaled_plus(size as f32, self.states);
                for half in 0..2 {
                    let rest = self.rest[half];
                    self.rest[half] = are_later[half].select(ringing[half].mul_add(size as f32, rest), rest);
                }
            }
        }
    }

    /// Takes the present wave to the end of the block.
    #[inline(always)]
    pub(in crate::osc) fn close(&mut self) {
        let (piece, start) = self.latest;
        self.rest = [self.rest[0] + self.steady[0], self.rest[1] + self.steady[1]];
        self.ends[1] = self.ends[1].plus(piece.since(SPAN - start));
    }

    /// The two halves of the block. `states` are the poles' whole states, forced part and all, and are moved on.
    #[inline(always)]
    pub(in crate::osc) fn finish(self, states: &mut Lanes) -> [Vector<S>; 2] {
        let Self { simd, lowpass, rest: [early, late], ends: [opening, closing], .. } = self;
        let (samples, ringing) = lowpass.ringing(
            simd,
            &lowpass.kicked(simd, states.load(simd), opening).store(),
            0,
            [Vector::splat(simd, 0.0); 2],
        );
        *states = lowpass.kicked(simd, self.states.plus(ringing), Line::default().minus(closing)).store();
        [early + samples[0], late + samples[1]]
    }
}

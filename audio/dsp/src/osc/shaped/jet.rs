//! Smooth functions of time near an instant, one for each sample of a block, and when they reach a bound.

use std::f32::consts::TAU;

use fearless_simd::prelude::*;

use super::wide::{Mask, Operand, Wide};
use crate::osc::math::Ramp;

/// Samples by which a piece is chosen ahead of its start, so that a joint that has been reached is also
/// passed. No piece is shorter.
pub(super) const AHEAD: f32 = 1.0 / 65_536.0;

/// `value` + `slope`·τ + `bend`·τ², at τ samples from its instant.
#[derive(Clone, Copy)]
pub(super) struct Jet<S: Simd> {
    pub(super) value: Wide<S>,
    pub(super) slope: Wide<S>,
    pub(super) bend: Wide<S>,
}

/// A control, which is a straight line in time.
#[derive(Clone, Copy)]
pub(super) struct Control<S: Simd> {
    pub(super) value: Wide<S>,
    pub(super) slope: f32,
}

impl<S: Simd> Control<S> {
    /// `ramp`, at `time` from the start of the block.
    #[inline(always)]
    pub(super) fn new(ramp: Ramp, time: Wide<S>) -> Self {
        let slope = ramp.slope() as f32;
        Self { value: time.mul_add(slope, ramp.from as f32), slope }
    }

    #[inline(always)]
    pub(super) fn at(self, time: Wide<S>) -> Wide<S> {
        time.mul_add(self.slope, self.value)
    }

    /// The same, with its instant later by `time`.
    #[inline(always)]
    pub(super) fn since(self, time: Wide<S>) -> Self {
        Self { value: self.at(time), ..self }
    }

    #[inline(always)]
    pub(super) fn jet(self) -> Jet<S> {
        Jet { slope: Wide::splat(self.value.simd(), self.slope), ..Jet::level(self.value) }
    }

    /// `self` · `jet` + `term`.
    #[inline(always)]
    pub(super) fn mul_add(self, jet: Jet<S>, term: Jet<S>) -> Jet<S> {
        Jet {
            value: jet.value.mul_add(self.value, term.value),
            slope: jet.slope.mul_add(self.value, jet.value.mul_add(self.slope, term.slope)),
            bend: jet.bend.mul_add(self.value, jet.slope.mul_add(self.slope, term.bend)),
        }
    }
}

impl<S: Simd> Jet<S> {
    #[inline(always)]
    pub(super) fn level(value: Wide<S>) -> Self {
        let zero = Wide::splat(value.simd(), 0.0);
        Self { value, slope: zero, bend: zero }
    }

    #[inline(always)]
    pub(super) fn select(mask: Mask<S>, chosen: Self, rest: Self) -> Self {
        Self {
            value: mask.select(chosen.value, rest.value),
            slope: mask.select(chosen.slope, rest.slope),
            bend: mask.select(chosen.bend, rest.bend),
        }
    }

    #[inline(always)]
    pub(super) fn at(self, time: Wide<S>) -> Wide<S> {
        self.bend.mul_add(time, self.slope).mul_add(time, self.value)
    }

    /// The same, with its instant later by `time`.
    #[inline(always)]
    pub(super) fn since(self, time: Wide<S>) -> Self {
        let chord = self.bend.mul_add(time, self.slope);
        Self { value: chord.mul_add(time, self.value), slope: self.bend.mul_add(time, chord), ..self }
    }

    #[inline(always)]
    pub(super) fn plus(self, term: impl Operand<S>) -> Self {
        Self { value: self.value + term, ..self }
    }

    #[inline(always)]
    pub(super) fn minus(self, other: Self) -> Self {
        Self {
            value: self.value - other.value,
            slope: self.slope - other.slope,
            bend: self.bend - other.bend,
        }
    }

    /// `offset` + `scale` · `self`.
    #[inline(always)]
    pub(super) fn mapped(self, [offset, scale]: [Wide<S>; 2]) -> Self {
        Self { value: self.value.mul_add(scale, offset), slope: self.slope * scale, bend: self.bend * scale }
    }

    /// `self` · `other` + `term`.
    #[inline(always)]
    pub(super) fn mul_add(self, other: Self, term: Self) -> Self {
        let bend = self.slope.mul_add(other.slope, self.value.mul_add(other.bend, term.bend));
        Self {
            value: self.value.mul_add(other.value, term.value),
            slope: self.slope.mul_add(other.value, self.value.mul_add(other.slope, term.slope)),
            bend: self.bend.mul_add(other.value, bend),
        }
    }

    /// cos 2π`self`.
    #[inline(always)]
    pub(super) fn cosine(self) -> Self {
        let (cosine, fall) = (self.value.cosine(), (self.value + 0.25).cosine());
        self.through([cosine, fall * TAU, cosine * (-TAU * TAU)])
    }

    /// A function of it, which has this value and these first two derivatives there.
    #[inline(always)]
    pub(super) fn through(self, [value, first, second]: [Wide<S>; 3]) -> Self {
        Self {
            value,
            slope: first * self.slope,
            bend: second.mul_add(self.slope * self.slope * 0.5, first * self.bend),
        }
    }

    /// Its value just ahead, and further on its way by `margin`, which must be more than its error.
    #[inline(always)]
    pub(super) fn ahead(self, margin: f32) -> Wide<S> {
        let margin = Wide::splat(self.value.simd(), margin).copysign(self.slope);
        self.value + self.slope.mul_add(AHEAD, margin)
    }

    /// When it rises to `bound`. `bends` may be
    /// false if it has no bend.
    #[inline(always)]
    pub(super) fn reaches(self, bound: impl Operand<S>, bends: bool) -> Wide<S> {
        let gap = -(self.value - bound);
        gap / if bends { self.mean_slope(gap).max_precise(self.slope * 0.5) } else { self.slope }
    }

    /// Its mean slope until it has changed by `gap`: the half of the quadratic formula in which nothing cancels.
    #[inline(always)]
    fn mean_slope(self, gap: Wide<S>) -> Wide<S> {
        let half = self.slope * 0.5;
        half + self.bend.mul_add(gap, half * half).sqrt().copysign(half)
    }

    /// When it first passes outwards through one of two bounds, after the time `earliest`. It is infinite if never.
    #[inline(always)]
    pub(super) fn leaves(self, [low, high]: [Wide<S>; 2], earliest: Wide<S>, bends: bool) -> Wide<S> {
        let simd = earliest.simd();
        let (below, above) = (low - self.value, high - self.value);
        if !bends {
            let pace = Wide::splat(simd, 1.0) / (self.slope + Wide::splat(simd, 1e-20).copysign(self.slope));
            return (below * pace).max(above * pace);
        }
        // It passes the bound behind it by turning round, or has done so.
        let rises = Wide::splat(simd, 1.0).copysign(self.slope).simd_gt(0.0);
        let (ahead, behind) = (rises.select(above, below), rises.select(below, above));
        let (onwards, back) = (ahead / self.mean_slope(ahead), self.mean_slope(behind) / -self.bend);
        let onwards = onwards.simd_gt(earliest).select(onwards, f32::INFINITY);
        back.simd_gt(earliest).select(back.min(onwards), onwards)
    }
}

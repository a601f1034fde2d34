//! The smooth functions of time that a shaped wave is made of.

use std::f64::consts::TAU;

use crate::osc::math::{Ramp, phasor};

/// `cubic` + `swing` · cos 2π`turn`. Each is a polynomial in the time since the start of the block, lowest
/// power first. That is closed under all that a master does to a slave.
#[derive(Clone, Copy, Default)]
pub(super) struct Path {
    pub(super) cubic: [f64; 4],
    pub(super) swing: [f64; 2],
    pub(super) turn: [f64; 3],
}

impl Path {
    /// A phase that begins the block at `start`.
    #[inline(always)]
    pub(super) fn phase(start: f64, frequency: Ramp) -> Self {
        Self { cubic: [start, frequency.from, frequency.slope() / 2.0, 0.0], ..Self::default() }
    }

    /// cos 2π of a phase.
    #[inline(always)]
    pub(super) fn cosine(self) -> Self {
        let [a, b, c, _] = self.cubic;
        Self { cubic: [0.0; 4], swing: [1.0, 0.0], turn: [a, b, c] }
    }

    #[inline(always)]
    pub(super) fn swings(&self) -> bool {
        self.swing != [0.0; 2]
    }

    /// The most that it changes in a sample, as the block begins.
    #[inline(always)]
    pub(super) fn steepness(&self) -> f64 {
        self.cubic[1].abs() + TAU * (self.swing[0] * self.turn[1]).abs()
    }

    /// `offset` + `scale` · `self`.
    #[inline(always)]
    pub(super) fn mapped(self, [offset, scale]: [f64; 2]) -> Self {
        let [a, b, c, d] = self.cubic.map(|term| term * scale);
        Self { cubic: [offset + a, b, c, d], swing: self.swing.map(|term| term * scale), ..self }
    }

    /// A phase, or a master's wave, times a control. Their highest terms are 0, and leave room.
    #[inline(always)]
    pub(super) fn times(self, ramp: Ramp) -> Self {
        let ([a, b, c, _], from, slope) = (self.cubic, ramp.from, ramp.slope());
        let cubic = [a * from, b * from + a * slope, c * from + b * slope, c * slope];
        Self { cubic, swing: [self.swing[0] * from, self.swing[0] * slope], ..self }
    }

    #[inline(always)]
    pub(super) fn plus(self, cubic: [f64; 4]) -> Self {
        Self { cubic: std::array::from_fn(|power| self.cubic[power] + cubic[power]), ..self }
    }

    /// The same, with time counted from `time`.
    #[inline(always)]
    pub(super) fn since(&self, time: f64) -> Self {
        let ([a, b, c, d], [e, f], [g, h, i]) = (self.cubic, self.swing, self.turn);
        let (bend, slope) = (c + d * time, b + (c + d * time) * time);
        Self {
            cubic: [a + slope * time, slope + (bend + d * time) * time, bend + 2.0 * d * time, d],
            swing: [e + f * time, f],
            turn: [g + (h + i * time) * time, h + 2.0 * i * time, i],
        }
    }

    /// Its value and its first two derivatives at `time`.
    #[inline(always)]
    pub(super) fn at(&self, time: f64) -> [f64; 3] {
        let Self { cubic: [a, b, c, _], swing: [size, swell], turn } = self.since(time);
        if !self.swings() {
            return [a, b, 2.0 * c];
        }
        let (turned, omega) = (phasor(turn[0]), TAU * turn[1]);
        [
            a + size * turned.re,
            b + swell * turned.re - size * omega * turned.im,
            2.0 * c
                - size * omega * omega * turned.re
                - 2.0 * (swell * omega + size * TAU * turn[2]) * turned.im,
        ]
    }
}

//! All that the low-pass needs to know of a wave: for each sample's interval, the integrals of the wave
//! times 1, t, t² and so on, with t counted from the interval's middle.

use fearless_simd::prelude::*;

use super::wide::Wide;
use crate::BLOCK;
use crate::lanes::{Lanes, Vector};
use crate::osc::math::{Ramp, SPAN};

/// Across a sample, the low-pass's impulse response is a polynomial of this many terms, to −135 dB.
pub(super) const ORDERS: usize = 9;

/// Gauss's nodes and weights, from 0 to 1. They are exact to the ninth power.
pub(super) const NODES: [f32; 5] = [0.046_910_077, 0.230_765_34, 0.5, 0.769_234_66, 0.953_089_9];
const WEIGHTS: [f32; 5] = [0.118_463_44, 0.239_314_33, 0.284_444_45, 0.239_314_33, 0.118_463_44];

pub(super) struct Moments(pub(super) [[Lanes; 2]; ORDERS]);

impl Moments {
    /// Those of a constant `value`.
    #[inline(always)]
    pub(super) fn of_constant(value: f32) -> Self {
        const INTEGRALS: [f32; ORDERS] =
            [1.0, 0.0, 1.0 / 12.0, 0.0, 1.0 / 80.0, 0.0, 1.0 / 448.0, 0.0, 1.0 / 2304.0];
        let mut moments = [[Lanes::default(); 2]; ORDERS];
        for (moment, integral) in moments.iter_mut().zip(INTEGRALS) {
            *moment = [Lanes::splat(value * integral); 2];
        }
        Self(moments)
    }

    /// The mean over the block of the wave times `weight`.
    pub(super) fn mean(&self, weight: Ramp) -> f32 {
        let share = |n: usize| {
            let [area, lean] = [0, 1].map(|order| f64::from(self.0[order][n % 2][n / 2]));
            area * weight.at(n as f64 + 0.5) + lean * weight.slope()
        };
        ((0..BLOCK).map(share).sum::<f64>() / SPAN) as f32
    }

    /// Adds a piece that lasts for `length` from `start`, and is four times `values` at the [`NODES`].
    #[inline(always)]
    pub(super) fn add<S: Simd>(&mut self, start: Wide<S>, length: Wide<S>, values: [Wide<S>; NODES.len()]) {
        let simd = start.simd();
        for half in 0..2 {
            let (start, length, mut sums) =
                (start.0[half], length.0[half], [Vector::splat(simd, 0.0); ORDERS]);
            for (sum, moment) in sums.iter_mut().zip(&self.0) {
                *sum = moment[half].load(simd);
            }
            for node in 0..NODES.len() {
                let time = length.mul_add(NODES[node], start);
                let (square, mut term) =
                    (time * time, values[node].0[half] * (length * (4.0 * WEIGHTS[node])));
                for sums in sums.as_chunks_mut::<3>().0 {
                    *sums = [sums[0] + term, term.mul_add(time, sums[1]), term.mul_add(square, sums[2])];
                    term *= square * time;
                }
            }
            for (sum, moment) in sums.into_iter().zip(&mut self.0) {
                moment[half] = sum.into();
            }
        }
    }
}

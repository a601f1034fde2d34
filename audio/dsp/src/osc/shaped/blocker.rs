//! The DC blocker that follows a shaped wave: a one-pole high-pass, with its recursion unrolled into a running sum.

use std::f64::consts::TAU;

use fearless_simd::prelude::*;

use super::wide::{Wide, running_sum};
use crate::lanes::{LANES, Lanes};

/// It takes 0.4 dB from the lowest note.
const CORNER_HZ: f64 = 2.5;

pub(super) struct Blocker {
    /// The share of the mean that a sample replaces.
    leak: f32,
    /// What is left of the mean after each pair of samples, and the leak over that.
    kept: Lanes,
    leaks: Lanes,
}

impl Blocker {
    pub(super) fn new(rate: u32) -> Self {
        let leak = TAU * CORNER_HZ / f64::from(rate);
        let kept = |pair: usize| (1.0 - leak).powi(2 * pair as i32 + 2);
        Self {
            leak: leak as f32,
            kept: Lanes(std::array::from_fn(|pair| kept(pair) as f32)),
            leaks: Lanes(std::array::from_fn(|pair| (leak / kept(pair)) as f32)),
        }
    }

    #[inline(always)]
    pub(super) fn filter<S: Simd>(&self, mean: &mut f32, input: Wide<S>) -> Wide<S> {
        let (simd, Wide([even, odd])) = (input.simd(), input);
        let pairs = even.mul_add(-self.leak, even + odd) * self.leaks.load(simd);
        let means = (running_sum(pairs) + *mean) * self.kept.load(simd);
        let before = means.shift_elements_right::<1>(std::mem::replace(mean, means[LANES - 1]));
        input - Wide([(even - before).mul_add(self.leak, before), means])
    }
}

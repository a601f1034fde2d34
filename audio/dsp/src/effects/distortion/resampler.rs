//! To sixteen times the sample rate and back. One sample's steps are the lanes of one vector.
//!
//! Both ways use one windowed sinc, which is flat to 0.38 of the rate and stops all from Nyquist up by 90 dB.
//! So no image of the input gets to the curve, to be mixed down to where it is heard. Its phase is linear,
//! so the sound can be blended with a plain delay of itself.

use std::f64::consts::PI;

use fearless_simd::prelude::*;

use crate::lanes::{LANES, LaneBlock, Lanes, Vector};
use crate::{BLOCK, Block};

/// Samples that the kernel spans.
const TAPS: usize = 48;
/// Samples from input to output, with the half step that a curve's mean takes.
pub(super) const DELAY: usize = TAPS - 1;
/// Where the gain is a half, in cycles a sample, and the Kaiser window's β.
const CUTOFF: f64 = 0.44;
const BETA: f64 = 9.0;
/// Outputs that are summed at a time, so that no sum waits for its own last step.
const ABREAST: usize = 4;

/// The taps for each way, from the oldest sample that they meet to the newest.
pub(super) struct Kernels {
    up: [Lanes; TAPS],
    down: [Lanes; TAPS],
}

impl Kernels {
    pub(super) fn new() -> Self {
        let bessel = |x: f64| (1..30).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2));
        let kernel = |step: usize| {
            // A quarter of a step early each way makes up for the curve's half.
            let samples = (step as f64 + 0.75) / LANES as f64 - (TAPS / 2) as f64;
            let window = bessel(BETA * (1.0 - (samples / (TAPS / 2) as f64).powi(2)).sqrt()) / bessel(BETA);
            (window * (2.0 * PI * CUTOFF * samples).sin() / (PI * samples)) as f32
        };
        let up: [Lanes; TAPS] = std::array::from_fn(|tap| {
            Lanes(std::array::from_fn(|lane| kernel((DELAY - tap) * LANES + lane)))
        });
        let down = up.map(|tap| Lanes(std::array::from_fn(|lane| tap[LANES - 1 - lane] / LANES as f32)));
        Self { up, down }
    }
}

/// One channel's latest samples and steps, the oldest first.
pub(super) struct Resampler {
    samples: [f32; DELAY + BLOCK],
    steps: [Lanes; DELAY + BLOCK],
}

impl Default for Resampler {
    fn default() -> Self {
        Self { samples: [0.0; DELAY + BLOCK], steps: [Lanes::default(); DELAY + BLOCK] }
    }
}

impl Resampler {
    /// Takes the next block, and returns its steps, to be changed in place.
    #[inline(always)]
    pub(super) fn up<S: Simd>(&mut self, simd: S, kernels: &Kernels, block: &Block) -> &mut LaneBlock {
        self.samples.copy_within(BLOCK.., 0);
        self.samples[DELAY..].copy_from_slice(block);
        self.steps.copy_within(BLOCK.., 0);
        for first in (0..BLOCK).step_by(ABREAST) {
            let mut sums = [Vector::splat(simd, 0.0); ABREAST];
            for (tap, samples) in kernels.up.iter().zip(self.samples[first..].windows(ABREAST)) {
                for (sum, &sample) in sums.iter_mut().zip(samples) {
                    *sum = tap.load(simd).mul_add(sample, *sum);
                }
            }
            for (steps, sum) in self.steps[DELAY + first..].iter_mut().zip(sums) {
                *steps = sum.into();
            }
        }
        self.steps.last_chunk_mut().expect("it is longer than a block")
    }

    /// The block that those steps make.
    #[inline(always)]
    pub(super) fn down<S: Simd>(&self, simd: S, kernels: &Kernels) -> Block {
        let mut block = [0.0; BLOCK];
        for first in (0..BLOCK).step_by(ABREAST) {
            let mut sums = [Vector::splat(simd, 0.0); ABREAST];
            for (tap, steps) in kernels.down.iter().zip(self.steps[first..].windows(ABREAST)) {
                for (sum, steps) in sums.iter_mut().zip(steps) {
                    *sum = tap.load(simd).mul_add(steps.load(simd), *sum);
                }
            }
            for (sample, sum) in block[first..].iter_mut().zip(sums) {
                *sample = sum.reduce_sum();
            }
        }
        block
    }

    /// The block that went in, as late as the one that comes out.
    pub(super) fn delayed(&self) -> &[f32] {
        &self.samples[..BLOCK]
    }
}

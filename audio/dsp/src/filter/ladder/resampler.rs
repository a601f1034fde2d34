//! To sixteen times the sample rate and back, by four doublings and four halvings.
//!
//! Each is an elliptic half-band filter, made of two chains of allpasses that take turns. At 44.1 kHz
//! they stop by 113 dB or more whatever would mirror into the band under 20 kHz, or out of it.

use std::f32::consts::PI;

use fearless_simd::prelude::*;

use crate::lanes::{Lanes, Vector};

/// Steps in a sample.
pub(super) const FACTOR: usize = 16;
/// Samples that are resampled at a time. Their steps stay in the nearest cache.
pub(super) const RUN: usize = 8;
pub(super) type Steps = [[Lanes; FACTOR]; RUN];
/// Samples from input to output, with the saturator's half step. It is true to 0.1 up to a tenth of the rate.
pub(super) const DELAY: usize = 6;
/// The part of that which the way up takes.
pub(super) const UPWARD_DELAY: f32 = 3.57;

/// The allpasses' coefficients, from the lowest rate up. The tests design them.
const FIRST: [f32; 10] = [
    0.024_685_83,
    0.094_249_8,
    0.196_944_7,
    0.317_918_57,
    0.443_531_27,
    0.564_097_64,
    0.674_678_56,
    0.774_552_64,
    0.866_243_54,
    0.954_755_54,
];
const SECOND: [f32; 4] = [0.043_646_928, 0.174_628_08, 0.399_125_64, 0.749_510_7];
const THIRD: [f32; 3] = [0.058_560_655, 0.251_468, 0.654_602_6];
const FOURTH: [f32; 2] = [0.108_323_51, 0.533_075_63];

/// A half-band filter lets through what lies just under Nyquist, and its mirror image. The saturator
/// would mix those down to where they are heard, so a four-pole Butterworth low-pass comes first.
/// This is tan(π × its corner), which is at 0.44 of the rate.
const BRIM: f32 = 5.25;
const BRIM_DAMPINGS: [f32; 2] = [1.847_759, 0.765_366_85];

/// The gain there and back, at `frequency` cycles a sample.
pub(super) fn gain(frequency: f32) -> f32 {
    (1.0 + ((PI * frequency).tan() / BRIM).powi(8)).sqrt().recip()
}

/// One doubling, and the halving that undoes it.
#[derive(Clone, Copy)]
struct Octave<const N: usize> {
    up: [Lanes; N],
    down: [Lanes; N],
}

impl<const N: usize> Default for Octave<N> {
    fn default() -> Self {
        Self { up: [Lanes::default(); N], down: [Lanes::default(); N] }
    }
}

/// Passes the first of `pair` through the even allpasses, and the second through the odd ones.
#[inline(always)]
fn allpasses<S: Simd, const N: usize>(
    coefficients: [f32; N],
    states: &mut [Lanes; N],
    mut pair: [Vector<S>; 2],
) -> [Vector<S>; 2] {
    for n in 0..N {
        let (x, state) = (pair[n % 2], states[n].load(pair[0].simd));
        let inner = state.mul_add(-coefficients[n], x);
        (pair[n % 2], states[n]) = (inner.mul_add(coefficients[n], state), inner.into());
    }
    pair
}

/// The slower signal lies at every `2 * stride`th place of `steps`, and the faster at every `stride`th.
impl<const N: usize> Octave<N> {
    #[inline(always)]
    fn up<S: Simd>(&mut self, simd: S, coefficients: [f32; N], stride: usize, steps: &mut Steps) {
        for pair in steps.as_flattened_mut().chunks_exact_mut(2 * stride) {
            let [earlier, later] = allpasses(coefficients, &mut self.up, [pair[0].load(simd); 2]);
            (pair[0], pair[stride]) = (earlier.into(), later.into());
        }
    }

    /// It has a gain of 2.
    #[inline(always)]
    fn down<S: Simd>(&mut self, simd: S, coefficients: [f32; N], stride: usize, steps: &mut Steps) {
        for pair in steps.as_flattened_mut().chunks_exact_mut(2 * stride) {
            let [later, earlier] =
                allpasses(coefficients, &mut self.down, [pair[stride].load(simd), pair[0].load(simd)]);
            pair[0] = (later + earlier).into();
        }
    }

    fn all(&mut self) -> impl Iterator<Item = &mut Lanes> {
        self.up.iter_mut().chain(&mut self.down)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Resampler {
    brim: [[Lanes; 2]; 2],
    octaves: (Octave<10>, Octave<4>, Octave<3>, Octave<2>),
}

impl Resampler {
    /// Fills `steps` from [`RUN`] samples.
    #[inline(always)]
    pub(super) fn up<S: Simd>(&mut self, simd: S, samples: &[Lanes], steps: &mut Steps) {
        for (sample, steps) in samples.iter().zip(&mut *steps) {
            let mut x = sample.load(simd);
            for ([first, second], damping) in self.brim.iter_mut().zip(BRIM_DAMPINGS) {
                let scale = 1.0 / (1.0 + BRIM * (damping + BRIM));
                let (a1, a2) = (2.0 * (BRIM * BRIM - 1.0) * scale, (1.0 + BRIM * (BRIM - damping)) * scale);
                let fed = x * (BRIM * BRIM * scale);
                x = fed + first.load(simd);
                *first = x.mul_add(-a1, fed.mul_add(2.0, second.load(simd))).into();
                *second = x.mul_add(-a2, fed).into();
            }
            steps[0] = x.into();
        }
        let (first, second, third, fourth) = &mut self.octaves;
        first.up(simd, FIRST, 8, steps);
        second.up(simd, SECOND, 4, steps);
        third.up(simd, THIRD, 2, steps);
        fourth.up(simd, FOURTH, 1, steps);
    }

    /// Fills [`RUN`] samples from `steps`, which it spoils.
    #[inline(always)]
    pub(super) fn down<S: Simd>(&mut self, simd: S, steps: &mut Steps, samples: &mut [Lanes]) {
        let (first, second, third, fourth) = &mut self.octaves;
        fourth.down(simd, FOURTH, 1, steps);
        third.down(simd, THIRD, 2, steps);
        second.down(simd, SECOND, 4, steps);
        first.down(simd, FIRST, 8, steps);
        for (sample, steps) in samples.iter_mut().zip(steps) {
            *sample = (steps[0].load(simd) * (1.0 / FACTOR as f32)).into();
        }
    }

    pub(super) fn all(&mut self) -> impl Iterator<Item = &mut Lanes> {
        let (first, second, third, fourth) = &mut self.octaves;
        let octaves = first.all().chain(second.all()).chain(third.all()).chain(fourth.all());
        self.brim.as_flattened_mut().iter_mut().chain(octaves)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, TAU};

    use rustfft::num_complex::Complex64;

    use super::*;

    /// Jacobi's sn at `quarter_periods` times K(`modulus`), by Landen's transformation.
    fn sn(quarter_periods: f64, modulus: f64) -> f64 {
        if modulus < 1e-12 {
            return (quarter_periods * FRAC_PI_2).sin();
        }
        let smaller = (modulus / (1.0 + (1.0 - modulus * modulus).sqrt())).powi(2);
        let inner = sn(quarter_periods, smaller);
        (1.0 + smaller) * inner / (1.0 + smaller * inner * inner)
    }

    #[test]
    fn each_half_band_filter_is_the_elliptic_one_for_its_transition() {
        // In cycles a sample of the higher rate.
        for (coefficients, transition) in
            [(&FIRST[..], 0.0465), (&SECOND, 0.24), (&THIRD, 0.34), (&FOURTH, 0.42)]
        {
            let modulus = (FRAC_PI_4 * (1.0 - 2.0 * transition)).tan().powi(2);
            for (n, &coefficient) in (1..).zip(coefficients) {
                let square =
                    modulus * sn(f64::from(2 * n) / (2 * coefficients.len() + 1) as f64, modulus).powi(2);
                let x = ((1.0 - square * modulus) * (1.0 - square / modulus)).sqrt() / (1.0 + square);
                assert!((f64::from(coefficient) - (1.0 - x) / (1.0 + x)).abs() < 1e-7, "{coefficient}");
            }
            for step in 0..=200 {
                let delay =
                    Complex64::cis(-TAU * (0.5 - (0.25 - transition / 2.0) * f64::from(step) / 200.0));
                let allpass =
                    |&a: &f32| (delay * delay + f64::from(a)) / (delay * delay * f64::from(a) + 1.0);
                let chain = |first: usize| {
                    coefficients[first..].iter().step_by(2).map(allpass).product::<Complex64>()
                };
                assert!(20.0 * ((chain(0) + delay * chain(1)).norm() / 2.0).log10() < -113.0);
            }
        }
    }
}

//! From the coarsest grid to samples: `exact`'s analog low-pass, fed with the grid's points as impulses, and a DC blocker.

use std::f64::consts::TAU;

use fearless_simd::prelude::*;
use rustfft::num_complex::Complex64;

use super::grid::TAKEN;
use crate::Block;
use crate::lanes::{LANES, Lanes, Vector};
use crate::osc::Elliptic;

/// The DC blocker's corner. It takes 0.4 dB from the lowest note.
const CORNER_HZ: f64 = 2.5;

#[derive(Clone, Copy, Default)]
pub(super) struct State {
    /// The real and the imaginary part of each pole's state.
    poles: Lanes,
    mean: f32,
}

/// What one number adds to sixteen samples, and to the poles' states after them.
type Column = [Lanes; 2];

pub(super) struct GridLowpass {
    points: [Column; 2 * LANES],
    states: [Column; LANES],
    /// The share of the blocker's mean that a sample replaces, and what is left of it after each of sixteen.
    leak: f32,
    kept: Lanes,
}

impl GridLowpass {
    pub(super) fn new(rate: u32) -> Self {
        let filter = Elliptic::new(rate);
        let poles = &filter.poles;
        // The ringing of `states` that are set off at `time`. An impulse counts half at its own instant.
        let column = |time: f64, states: &dyn Fn(usize) -> Complex64, at_once: f64| {
            let state = |pole: usize, sample: usize| {
                poles
                    .get(pole)
                    .map_or(Complex64::ZERO, |(p, _)| states(pole) * (p * (sample as f64 - time)).exp())
            };
            let output = |sample: usize| {
                let share = if sample as f64 == time { at_once } else { f64::from(sample as f64 > time) };
                (share * (0..poles.len()).map(|pole| state(pole, sample).re).sum::<f64>()) as f32
            };
            let part = |lane: usize| [state(lane / 2, LANES).re, state(lane / 2, LANES).im][lane % 2] as f32;
            [Lanes(std::array::from_fn(output)), Lanes(std::array::from_fn(part))]
        };
        let unit =
            |lane: usize, pole: usize| [Complex64::ONE, Complex64::I][lane % 2] * f64::from(pole == lane / 2);
        let leak = TAU * CORNER_HZ / f64::from(rate);
        // A point stands for half a sample, and a pole for its conjugate too.
        let mut points: [Column; 2 * LANES] =
            std::array::from_fn(|point| column(point as f64 / 2.0, &|pole| poles[pole].1, 0.5));
        for sample in 0..LANES {
            points[2 * sample][0].0[sample] += direct_gain(&filter) as f32;
        }
        Self {
            points,
            states: std::array::from_fn(|lane| column(0.0, &|pole| unit(lane, pole), 1.0)),
            leak: leak as f32,
            kept: Lanes(std::array::from_fn(|sample| (1.0 - leak).powi(sample as i32 + 1) as f32)),
        }
    }

    #[inline(always)]
    pub(super) fn filter<S: Simd>(&self, simd: S, state: &mut State, grid: &[Lanes; TAKEN], out: &mut Block) {
        for (out, [early, late]) in out.as_chunks_mut::<LANES>().0.iter_mut().zip(grid.as_chunks().0) {
            // Three sums shorten the chain of dependent additions.
            let mut sums = [[Vector::splat(simd, 0.0); 2]; 3];
            for lane in 0..LANES {
                let columns = [&self.points[lane], &self.points[LANES + lane], &self.states[lane]];
                for ((sum, column), input) in sums.iter_mut().zip(columns).zip([early, late, &state.poles]) {
                    *sum = [
                        column[0].load(simd).mul_add(input[lane], sum[0]),
                        column[1].load(simd).mul_add(input[lane], sum[1]),
                    ];
                }
            }
            state.poles = (sums[0][1] + sums[1][1] + sums[2][1]).into();
            self.block_dc(&mut state.mean, sums[0][0] + sums[1][0] + sums[2][0]).store_array(out);
        }
    }

    /// A one-pole high-pass, with its recursion unrolled into a running sum.
    #[inline(always)]
    fn block_dc<S: Simd>(&self, mean: &mut f32, input: Vector<S>) -> Vector<S> {
        let kept = self.kept.load(input.simd);
        let mut sum = input * self.leak / kept;
        sum += sum.shift_elements_right::<1>(0.0);
        sum += sum.shift_elements_right::<2>(0.0);
        sum += sum.shift_elements_right::<4>(0.0);
        sum += sum.shift_elements_right::<8>(0.0);
        let means = (sum + *mean) * kept;
        *mean = means[LANES - 1];
        input - means
    }
}

/// What a point that falls on a sample adds to it directly. The images of a sampled response pile up in its
/// stopband, at −119 dB. This gives it the analog gain at the grid's Nyquist frequency, and so −135 dB.
fn direct_gain(filter: &Elliptic) -> f64 {
    let s = Complex64::I * TAU;
    let shortfall = |&(p, r): &(Complex64, Complex64)| {
        let analog = r / (s - p) + r.conj() / (s - p.conj());
        let sampled = r * ((1.0 + (p / 2.0).exp()).inv() - 0.5);
        (analog - sampled).re
    };
    filter.direct + filter.poles.iter().map(shortfall).sum::<f64>()
}

//! From moments to samples: `exact`'s analogue low-pass.
//!
//! What a sample's interval adds to a pole p with the residue r is the integral of the wave times r·e^(p(½ − t)).
//! That factor is as good as a polynomial in t, so the integral is a sum of moments. Each sample also
//! multiplies the pole's state by λ = eᵖ, so the state is λⁿ times the running sum of λ⁻ⁿ·input.
//! That sum is taken over pairs of samples, which makes a block one vector.

use fearless_simd::prelude::*;
use rustfft::num_complex::Complex64;

use super::moments::{Moments, ORDERS};
use super::wide::{Wide, running_sum};
use crate::lanes::{LANES, Lanes, Vector};
use crate::osc::Elliptic;
use crate::osc::math::{self, fit};

/// The polynomial whose integral with a smooth wave is the wave's value at the start of the sample, which
/// the filter passes directly. It is the first five terms of an impulse's Legendre series.
const IMPULSE: [f64; 5] = [1.875, 15.0, -105.0, -140.0, 630.0];

/// Each pair is a real and an imaginary part.
struct Pole {
    /// Each moment's weight, times λ⁻ⁿ, for n = 2, 4, 6 and so on.
    weights: [[Lanes; 2]; ORDERS],
    /// The conjugates of λⁿ⁻¹ and of λⁿ there.
    powers: [[Lanes; 2]; 2],
    /// λ.
    step: [f32; 2],
}

pub(super) struct MomentLowpass {
    poles: Vec<Pole>,
    direct: [f32; IMPULSE.len()],
    /// Each λ's power for a whole block.
    turns: math::Lanes,
}

impl Pole {
    fn new(&(p, r): &(Complex64, Complex64)) -> Self {
        // A pole stands for its conjugate too.
        let kernel = |time: f64| 2.0 * r * (p * (1.0 - time)).exp();
        let (re, im) =
            (fit::<ORDERS>(1.0, |time| kernel(time).re), fit::<ORDERS>(1.0, |time| kernel(time).im));
        let mut terms: [_; ORDERS] = std::array::from_fn(|order| Complex64::new(re[order], im[order]));
        // Horner's shift takes time from the start of the sample to its middle.
        for first in 0..ORDERS - 1 {
            for order in (first..ORDERS - 1).rev() {
                terms[order] += 0.5 * terms[order + 1];
            }
        }
        let turned = |start: Complex64, p: Complex64| {
            let values: [_; LANES] = std::array::from_fn(|n| start * (p * (2 * n + 2) as f64).exp());
            [Lanes(values.map(|value| value.re as f32)), Lanes(values.map(|value| value.im as f32))]
        };
        let step = [p.exp().re as f32, p.exp().im as f32];
        let powers = [(-p.conj()).exp(), Complex64::ONE].map(|start| turned(start, p.conj()));
        Self { weights: terms.map(|term| turned(term, -p)), powers, step }
    }
}

impl MomentLowpass {
    pub(super) fn new(rate: u32) -> Self {
        let filter = Elliptic::new(rate);
        Self {
            poles: filter.poles.iter().map(Pole::new).collect(),
            direct: IMPULSE.map(|term| (filter.direct * term) as f32),
            turns: math::Lanes::new(filter.poles.iter().map(|(p, _)| (p * math::SPAN).exp())),
        }
    }

    /// `states` are the poles', scaled so that the output is the sum of their real parts.
    #[inline(always)]
    pub(super) fn filter<S: Simd>(&self, simd: S, states: &mut math::Lanes, moments: &Moments) -> Wide<S> {
        let zero = Vector::splat(simd, 0.0);
        let mut loaded = [Wide([zero; 2]); ORDERS];
        for (loaded, moment) in loaded.iter_mut().zip(&moments.0) {
            *loaded = Wide::load(simd, moment);
        }
        // At the end of each sample's interval.
        let mut ringing = Wide([zero; 2]);
        let mut pairs = [[zero; 2]; math::LANES];
        for (pole, pair) in self.poles.iter().zip(&mut pairs) {
            let mut inputs = [Wide([zero; 2]); 2];
            // The small terms come first, for the sake of rounding.
            for order in (0..ORDERS).rev() {
                for (input, weight) in inputs.iter_mut().zip(&pole.weights[order]) {
                    *input = loaded[order].mul_add(Wide([weight.load(simd); 2]), *input);
                }
            }
            let ([Wide([re, odd_re]), Wide([im, odd_im])], [cosine, sine]) = (inputs, pole.step);
            *pair =
                [re.mul_add(cosine, im.mul_add(-sine, odd_re)), re.mul_add(sine, im.mul_add(cosine, odd_im))];
            // An even sample has its pair's sum, less the odd sample's input.
            let [power_re, power_im] = &pole.powers[0];
            ringing.0[0] -= odd_re.mul_add(power_re.load(simd), odd_im * power_im.load(simd));
        }
        // The running sums have a loop of their own, so that their long chains overlap.
        let (before, mut ends) = (states.load(simd).re.reduce_sum(), math::Lanes::default());
        for (pole, [re, im]) in pairs.iter_mut().enumerate() {
            (*re, *im) = (running_sum(*re) + states.re[pole], running_sum(*im) + states.im[pole]);
        }
        for (index, (pole, &[re, im])) in self.poles.iter().zip(&pairs).enumerate() {
            (ends.re[index], ends.im[index]) = (re[LANES - 1], im[LANES - 1]);
            for (ringing, [power_re, power_im]) in ringing.0.iter_mut().zip(&pole.powers) {
                *ringing += re.mul_add(power_re.load(simd), im * power_im.load(simd));
            }
        }
        *states = ends.load(simd).times(self.turns.load(simd)).store();
        let mut direct = Wide([zero; 2]);
        for (moment, weight) in loaded.iter().zip(self.direct) {
            direct = moment.mul_add(weight, direct);
        }
        let Wide([even, odd]) = ringing;
        direct + Wide([odd.shift_elements_right::<1>(before), even])
    }
}

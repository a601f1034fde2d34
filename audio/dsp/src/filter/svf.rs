//! A two-pole state-variable filter with trapezoidal integrators.
//!
//! Each sample multiplies the state by a matrix that never lengthens it. That matrix is linear in the
//! three ramped coefficients, so no blend of two settings lengthens it either: any modulation is stable.

use fearless_simd::mask32x16;
use fearless_simd::prelude::*;
use rustfft::num_complex::Complex32;

use super::{FilterControls, FilterType};
use crate::lanes::{LaneBlock, Lanes, Ramp, Vector, exp2};

/// Resonance takes the damping, 1/Q, from 2 down by this many octaves: Q runs from 0.5 to 20.
const DAMPING_OCTAVES: f32 = 5.32;

/// How much of the input, the damped band-pass and the low-pass make up a type's output.
fn blend(kind: FilterType) -> [f32; 3] {
    match kind {
        FilterType::BandPass => [0.0, 1.0, 0.0],
        FilterType::HighPass => [1.0, -1.0, -1.0],
        FilterType::Notch => [1.0, -1.0, 0.0],
        _ => [0.0, 0.0, 1.0],
    }
}

pub(super) fn response(kind: FilterType, s: Complex32, resonance: f32) -> Complex32 {
    let damping = (1.0 - resonance * DAMPING_OCTAVES).exp2();
    let [input, band, low] = blend(kind);
    input + (s * damping * band + low) / (s * s + s * damping + 1.0)
}

/// What one channel remembers.
pub(super) type State = [Lanes; 2];

#[derive(Clone, Copy, Default)]
pub(super) struct Svf {
    /// With g the integrators' gain, these are 1, g and g², each over 1 + g·damping + g².
    coefficients: [Ramp; 3],
    damping: Ramp,
}

impl Svf {
    #[inline(always)]
    pub(super) fn aim<S: Simd>(&mut self, controls: &FilterControls<S>, fresh: mask32x16<S>) {
        let (sine, cosine) = controls.tangent();
        let g = sine / cosine;
        let damping = exp2(1.0 - controls.resonance * DAMPING_OCTAVES);
        let solved = 1.0 / (1.0 + g * (g + damping));
        for (ramp, value) in self.coefficients.iter_mut().zip([solved, solved * g, solved * g * g]) {
            ramp.aim(value, fresh);
        }
        self.damping.aim(damping, fresh);
    }

    #[inline(always)]
    pub(super) fn process<S: Simd>(
        &self,
        simd: S,
        kind: FilterType,
        state: &mut State,
        block: &mut LaneBlock,
    ) {
        let [of_input, of_band, of_low] = blend(kind);
        let [a1, a2, a3] = &self.coefficients;
        let (mut a1, mut a2, mut a3) = (a1.begin(simd), a2.begin(simd), a3.begin(simd));
        let mut damping = self.damping.begin(simd);
        let (mut s1, mut s2): (Vector<S>, _) = (state[0].load(simd), state[1].load(simd));
        for sample in block {
            let (x, a2) = (sample.load(simd), a2.next());
            let band = a2.mul_add(x - s2, a1.next() * s1);
            let low = a3.next().mul_add(x - s2, a2.mul_add(s1, s2));
            (s1, s2) = (band.mul_sub(2.0, s1), low.mul_sub(2.0, s2));
            *sample = (band * damping.next()).mul_add(of_band, low.mul_add(of_low, x * of_input)).into();
        }
        (state[0], state[1]) = (s1.into(), s2.into());
    }
}

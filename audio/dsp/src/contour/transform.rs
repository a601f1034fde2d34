//! The forward FFTs that every contour shares, and the lengths that they serve.

use std::sync::{Arc, LazyLock};

use rustfft::Fft;
use rustfft::num_complex::Complex32;

/// The taps of the longest filter, which is that of 192 kHz.
pub(super) const MOST_TAPS: usize = 1 << 15;
const FEWEST_TAPS: usize = 1 << 11;
/// A corner between slopes of 36 dB an octave at 100 Hz needs this long to be within 1 dB.
const SECONDS: f32 = 0.17;

/// By the logarithm of their size. All are planned at once, so that a filter can be laid out for any rate
/// without allocating.
static PLANS: LazyLock<Vec<Arc<dyn Fft<f32>>>> =
    LazyLock::new(|| (0..=MOST_TAPS.ilog2() + 1).map(|power| syncline_fft::forward(1 << power)).collect());

/// The filter's length at `rate`: a power of two.
pub(super) fn taps_at(rate: u32) -> usize {
    ((SECONDS * rate as f32) as usize).next_power_of_two().clamp(FEWEST_TAPS, MOST_TAPS)
}

/// Makes `buffer` that many zeros, within the capacity that it was given.
pub(super) fn lay_out<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) {
    buffer.clear();
    buffer.resize(length, T::default());
}

/// A signal and the room to transform it in.
pub(super) struct Transform {
    pub(super) values: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Transform {
    /// Empty, with room for `most` points.
    pub(super) fn new(most: usize) -> Self {
        let scratch = PLANS[..=most.ilog2() as usize].iter().map(|plan| plan.get_inplace_scratch_len());
        Self { values: Vec::with_capacity(most), scratch: Vec::with_capacity(scratch.fold(0, usize::max)) }
    }

    /// Makes it `size` zeros.
    pub(super) fn lay_out(&mut self, size: usize) {
        lay_out(&mut self.values, size);
        self.scratch.resize(PLANS[size.ilog2() as usize].get_inplace_scratch_len(), Complex32::ZERO);
    }

    pub(super) fn run(&mut self) {
        PLANS[self.values.len().ilog2() as usize].process_with_scratch(&mut self.values, &mut self.scratch);
    }
}

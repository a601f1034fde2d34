//! The sinusoids that sound, side by side, on their way to the inverse FFT.

use fearless_simd::{mask32x16, prelude::*, u32x16};
use syncline_dsp::ifft::{InverseFft, Partials};
use syncline_dsp::lanes::{LANES, LaneSet, Lanes, Vector};

use super::pipeline::CHUNK;

/// The sinusoids of one chunk, and then of another.
const ROOM: usize = 2 * CHUNK * LANES;

/// Sixteen sinusoids, in the terms of [`Partials`]. All those of a frame have a pan or none has, and
/// likewise a factor.
pub(super) struct Sinusoids<'a, S: Simd> {
    pub(super) frequency: Vector<S>,
    pub(super) amplitude: Vector<S>,
    pub(super) phase: u32x16<S>,
    pub(super) pan: Option<Vector<S>>,
    pub(super) factor: Option<&'a [Lanes; 2]>,
}

#[repr(C, align(64))]
pub(super) struct List {
    frequency: [f32; ROOM],
    amplitude: [f32; ROOM],
    phase: [u32; ROOM],
    pan: [f32; ROOM],
    factor: [[f32; ROOM]; 2],
    count: usize,
    is_stereo: bool,
    is_turned: bool,
}

impl List {
    pub(super) fn new() -> Self {
        let zeros = [0.0; ROOM];
        Self {
            frequency: zeros,
            amplitude: zeros,
            phase: [0; ROOM],
            pan: zeros,
            factor: [zeros; 2],
            count: 0,
            is_stereo: false,
            is_turned: false,
        }
    }

    /// Says what the sinusoids of the next frame have.
    pub(super) fn begin(&mut self, is_stereo: bool, is_turned: bool) {
        (self.is_stereo, self.is_turned) = (is_stereo, is_turned);
    }

    /// Adds these `lanes` of `sinusoids`.
    #[inline(always)]
    pub(super) fn push<S: Simd>(&mut self, sinusoids: Sinusoids<S>, lanes: LaneSet) {
        let first = self.count.min(ROOM - LANES);
        let room = first..first + LANES;
        let Sinusoids { mut frequency, mut amplitude, mut phase, pan, factor } = sinusoids;
        // Mostly all sound, or those under the ceiling, and there are no gaps to close.
        let gapped = if lanes.as_prefix().is_some() { None } else { Some(lanes.mask(frequency.simd)) };
        if let Some(kept) = gapped {
            (frequency, amplitude, phase) =
                (frequency.compress(kept), amplitude.compress(kept), phase.compress(kept));
        }
        frequency.store_slice(&mut self.frequency[room.clone()]);
        amplitude.store_slice(&mut self.amplitude[room.clone()]);
        phase.store_slice(&mut self.phase[room.clone()]);
        if let Some(pan) = pan {
            close_gaps(pan, gapped).store_slice(&mut self.pan[room.clone()]);
        }
        if let Some(factor) = factor {
            for (part, all) in factor.iter().zip(&mut self.factor) {
                close_gaps(part.load(frequency.simd), gapped).store_slice(&mut all[room.clone()]);
            }
        }
        self.count = match lanes.as_prefix() {
            _ if lanes == LaneSet::ALL => first + LANES,
            Some(count) => first + count,
            None => first + lanes.len(),
        };
    }

    /// Leaves room for a chunk more.
    #[inline(always)]
    pub(super) fn make_room(&mut self, fft: &mut InverseFft) {
        if self.count >= CHUNK * LANES {
            self.flush(fft);
        }
    }

    /// Hands them all over.
    pub(super) fn flush(&mut self, fft: &mut InverseFft) {
        let partials = Partials {
            frequency: &self.frequency,
            amplitude: &self.amplitude,
            phase: &self.phase,
            pan: self.is_stereo.then_some(&self.pan),
        };
        let [re, im] = &self.factor;
        fft.add_turned(std::mem::take(&mut self.count), partials, self.is_turned.then_some([re, im]));
    }
}

#[inline(always)]
fn close_gaps<S: Simd>(values: Vector<S>, kept: Option<mask32x16<S>>) -> Vector<S> {
    match kept {
        Some(kept) => values.compress(kept),
        None => values,
    }
}

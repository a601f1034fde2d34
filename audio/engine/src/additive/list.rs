//! The sinusoids that sound, side by side, on their way to the inverse FFT.

use fearless_simd::{prelude::*, u32x16};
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
        sinusoids.frequency.store_slice(&mut self.frequency[room.clone()]);
        sinusoids.amplitude.store_slice(&mut self.amplitude[room.clone()]);
        sinusoids.phase.store_slice(&mut self.phase[room.clone()]);
        if let Some(pan) = sinusoids.pan {
            pan.store_slice(&mut self.pan[room.clone()]);
        }
        if let Some([re, im]) = sinusoids.factor {
            self.factor[0][room.clone()].copy_from_slice(&re.0);
            self.factor[1][room].copy_from_slice(&im.0);
        }
        self.count = match lanes.as_prefix() {
            _ if lanes == LaneSet::ALL => first + LANES,
            Some(count) => first + count,
            None => self.close_gaps(first, lanes),
        };
    }

    /// Keeps these `lanes` of the vector at `first`, and returns the place after them.
    #[inline(always)]
    fn close_gaps(&mut self, first: usize, lanes: LaneSet) -> usize {
        let mut to = first;
        for from in lanes.map(|lane| first + lane) {
            self.frequency[to] = self.frequency[from];
            self.amplitude[to] = self.amplitude[from];
            self.phase[to] = self.phase[from];
            self.pan[to] = self.pan[from];
            if self.is_turned {
                self.factor.iter_mut().for_each(|part| part[to] = part[from]);
            }
            to += 1;
        }
        to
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
        let count = std::mem::take(&mut self.count);
        let partials = Partials {
            frequency: &self.frequency[..count],
            amplitude: &self.amplitude[..count],
            phase: &self.phase[..count],
            pan: self.is_stereo.then_some(&self.pan[..count]),
        };
        fft.add_turned(partials, self.is_turned.then(|| self.factor.each_ref().map(|part| &part[..count])));
    }
}

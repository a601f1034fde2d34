//! What all the partials of one frame have in common.

use fearless_simd::{prelude::*, u32x16};
use syncline_dsp::ifft::Due;
use syncline_dsp::lanes::Vector;
use syncline_dsp::processors::Cell;

use super::maths::to_phase;
use super::{AdditiveControls, Ceiling};

pub(super) struct Frame<'a> {
    pub(super) controls: &'a AdditiveControls,
    pub(super) due: Due,
    pub(super) hop: usize,
    pub(super) rate: u32,
    pub(super) ceiling: Ceiling,
}

impl Frame<'_> {
    /// Adds what `frequency` turns in this frame to the phases in `sum`, and returns those at its centre.
    #[inline(always)]
    pub(super) fn sum<S: Simd>(&self, sum: &mut Cell, frequency: Vector<S>) -> u32x16<S> {
        let half_hop = to_phase(frequency * (self.hop / 2) as f32);
        let lead = if self.due.first { to_phase(frequency * self.due.lead as f32) } else { half_hop };
        let centre = u32x16::load_array_ref(frequency.simd, sum) + lead;
        (centre + half_hop).store_array(sum);
        centre
    }

    /// The same for one phase, which is kept in cycles.
    #[inline(always)]
    pub(super) fn sum_one(&self, cycles: &mut f64, frequency: f64) -> u32 {
        let centre = *cycles + frequency * self.due.lead as f64;
        *cycles = (centre + frequency * (self.hop / 2) as f64).fract();
        (centre * (1u64 << 32) as f64 + 0.5) as i64 as u32
    }
}

/// What a voice's phases settle for a frame.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// At the frame's centre: the fundamental's, that of half its frequency, and that of the shift.
    pub(super) phase: u32,
    pub(super) half_phase: u32,
    pub(super) shift_phase: u32,
    /// The fundamental's, in cycles a sample.
    pub(super) frequency: f32,
    pub(super) detuned: bool,
    pub(super) drawn: bool,
    pub(super) is_stereo: bool,
}

/// Sixteen partials' cycles a sample, and their phases at the frame's centre, before any shift.
#[derive(Clone, Copy)]
pub(super) struct Tones<S: Simd> {
    pub(super) frequency: Vector<S>,
    pub(super) phase: u32x16<S>,
}

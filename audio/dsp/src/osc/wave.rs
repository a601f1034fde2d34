//! Each wave as one or two pieces, straight lines or arcs of a sinusoid, that meet at a *split*.
//!
//! The drawn wave's pieces are in `drawing`: here it is the saw that it is by default.

use std::f64::consts::TAU;

use super::Wave;
use super::math::phasor;

/// Adding this leaves no bits below the point.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// An arc: cos 2π(`phase` + (x − `start`) / `length`) at position x in the cycle.
#[derive(Clone, Copy)]
pub(super) struct ArcShape {
    pub(super) phase: f64,
    pub(super) start: f64,
    /// The share of the cycle that a whole turn of the cosine would take.
    pub(super) length: f64,
}

impl Wave {
    /// Whether its pieces are arcs, not lines.
    #[inline(always)]
    pub(super) fn is_curved(self) -> bool {
        matches!(self, Self::Sine | Self::MoogPd)
    }

    /// Where in the cycle the second piece begins; 1 if there is none.
    #[inline(always)]
    pub(super) fn split(self, width: f64, hz: f64) -> f64 {
        match self {
            Self::Saw | Self::MoogEq | Self::Sine | Self::Drawn => 1.0,
            Self::Pulse => width,
            Self::Triangle => 0.5,
            // Pekonen et al., "Discrete-Time Modelling of the Moog Sawtooth Oscillator Waveform",
            // eq. 6. It reaches ½, a sine, at 22.9 kHz.
            Self::MoogPd => (0.9924 - 0.000_021_51 * hz).max(0.5),
        }
    }

    /// A straight piece's value at position 0, and its rise in one cycle.
    #[inline(always)]
    pub(super) fn line(self, second: bool) -> [f64; 2] {
        let pieces = match self {
            Self::Pulse => &[[1.0, 0.0], [-1.0, 0.0]],
            Self::Triangle => &[[-1.0, 4.0], [3.0, -4.0]],
            _ => &[[-1.0, 2.0]; 2],
        };
        pieces[usize::from(second)]
    }

    /// A curved piece. Its start and length are linear in `split`.
    #[inline(always)]
    pub(super) fn arc(self, second: bool, split: f64) -> ArcShape {
        match (self, second) {
            (Self::Sine, _) => ArcShape { phase: -0.25, start: 0.0, length: 1.0 },
            (_, false) => ArcShape { phase: 0.5, start: 0.0, length: 2.0 * split },
            (_, true) => ArcShape { phase: 0.0, start: split, length: 2.0 * (1.0 - split) },
        }
    }

    /// The value at `position` in the cycle, with no antialiasing and, for `moog-eq`, no equaliser.
    #[doc(hidden)]
    pub fn value(self, position: f64, width: f64, hz: f64) -> f64 {
        let split = self.split(width, hz);
        if self.is_curved() {
            let arc = self.arc(position >= split, split);
            return (TAU * (arc.phase + (position - arc.start) / arc.length)).cos();
        }
        let [value, rise] = self.line(position >= split);
        value + rise * position
    }

    /// The mean of a whole cycle.
    #[inline(always)]
    pub(super) fn free_mean(self, split: f64) -> f64 {
        if self == Self::Pulse { 2.0 * split - 1.0 } else { 0.0 }
    }

    /// The mean of the wave when it restarts after `cycles` of its own.
    #[inline(always)]
    pub(super) fn mean(self, split: f64, cycles: f64) -> f64 {
        // Rounds down without a call. It may leave a whole cycle in `x`, which comes to the same.
        let whole = (cycles - 0.5 + ROUNDER) - ROUNDER;
        let x = cycles - whole;
        let area = match self {
            Self::Saw | Self::MoogEq | Self::Drawn => x * (x - 1.0),
            Self::Pulse => whole * self.free_mean(split) + split - (x - split).abs(),
            Self::Triangle => (2.0 * x - 1.0) * (0.5 - (x - 0.5).abs()),
            Self::Sine => (1.0 - phasor(x).re) / TAU,
            Self::MoogPd => {
                let arc = self.arc(x >= split, split);
                phasor(arc.phase + (x - arc.start) / arc.length).im * arc.length / TAU
            }
        };
        area * cycles.recip()
    }
}

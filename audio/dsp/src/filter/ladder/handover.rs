//! How each voice goes over from the plain ladder to the oversampled one, with no step.
//!
//! Two resonant loops that ran side by side would take long to agree, and two that oscillate never
//! would. So at first the oversampled ladder runs unheard with its loop open, and saturates what the
//! plain one saturates. Its poles settle within a few cycles of the cutoff, whatever the resonance.
//! Then its own input and feedback fade in, and its output with them.

use fearless_simd::mask32x16;
use fearless_simd::prelude::*;

use super::resampler::UPWARD_DELAY;
use crate::BLOCK;
use crate::lanes::{LaneSet, Lanes, Ramp, Vector};

/// A lane's progress is 0 while it is plain. These are where its settling and its fade end.
const SETTLED: f32 = 1.0;
const FADED: f32 = 2.0;
/// Cycles of the cutoff that settling takes.
const CYCLES: f32 = 3.0;
/// Progress in a block. A fade is slow, unless the cutoff has left the plain ladder's range far behind.
const SLOW: f32 = 1.0 / 48.0;
const FAST: f32 = 1.0 / 4.0;

/// Each share runs from 0 to 1.
#[derive(Clone, Copy, Default)]
pub(super) struct Handover {
    progress: Lanes,
    /// How much of any sound the oversampled ladder is given.
    pub(super) presence: Ramp,
    /// How much of its input is its own, and how much it is heard.
    pub(super) own: Ramp,
    /// How far its loop is closed. It follows `own` through the resampler.
    pub(super) closed: Ramp,
}

impl Handover {
    /// Moves on by a block. A lane sets out once that is `needed`, and if it is `resting` it arrives at once.
    /// `excess` is the share by which the cutoff lies over the plain ladder's highest.
    #[inline(always)]
    pub(super) fn advance<S: Simd>(
        &mut self,
        cutoff: Vector<S>,
        excess: Vector<S>,
        needed: mask32x16<S>,
        resting: mask32x16<S>,
        active: mask32x16<S>,
    ) {
        let (simd, progress) = (cutoff.simd, self.progress.load(cutoff.simd));
        let (plain, faded) = (Vector::splat(simd, 0.0), Vector::splat(simd, FADED));
        let settling = (progress + (cutoff * (BLOCK as f32 / CYCLES)).max(1e-4).min(FAST)).min(SETTLED);
        let fading = (progress + excess.max(SLOW).min(FAST)).min(FADED);
        let next = (needed | progress.simd_gt(0.0))
            .select(progress.simd_lt(SETTLED).select(settling, fading), plain);
        let next = active.select(resting.select(needed.select(faded, plain), next), plain);
        self.progress = next.into();

        let at_once = resting | !active;
        self.presence.aim((next * (1.0 / FAST)).min(1.0), at_once);
        // A resonant loop changes most in the last of its closing, so the fade slows down there.
        let left = (FADED - next).min(1.0);
        self.own.aim(1.0 - left * left, at_once);
        let [start, end] = self.own.ends(simd);
        self.closed.aim(end - (end - start) * (UPWARD_DELAY / BLOCK as f32), at_once);
    }

    /// Whether any of the `active` lanes needs the plain ladder in this block, and the oversampled one.
    #[inline(always)]
    pub(super) fn ways<S: Simd>(&self, simd: S, active: LaneSet) -> (bool, bool) {
        let is_plain = self.own.ends(simd)[0].simd_lt(1.0) & active.mask(simd);
        (is_plain.any_true(), self.progress.load(simd).simd_gt(0.0).any_true())
    }

    /// The lanes in which only the plain ladder is heard, to the end of this block.
    #[inline(always)]
    pub(super) fn unheard<S: Simd>(&self, simd: S) -> mask32x16<S> {
        self.progress.load(simd).simd_le(SETTLED)
    }
}

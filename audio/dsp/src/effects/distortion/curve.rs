//! The distortion's curves. Each has a slope of 1 at 0, and stays within ±1.

use std::f32::consts::{FRAC_PI_2, TAU};

use fearless_simd::prelude::*;

use crate::lanes::{Vector, sin};

crate::choice! {
    /// What the driven sound is bent by.
    pub(super) enum Curve {
        Soft = "soft", "Soft", "Rounds the peaks off: x / √(1 + x²)";
        Hard = "hard", "Hard", "Cuts the peaks off flat";
        Fold = "fold", "Fold", "Turns the peaks back, again and again: sin x";
    }
}

/// sin x, for any x.
#[inline(always)]
fn sine<S: Simd>(x: Vector<S>) -> Vector<S> {
    let turns = x * (1.0 / TAU) - 0.25;
    let from_crest = (turns - (turns + 0.5).floor()).abs();
    sin((1.0 - from_crest * 4.0) * FRAC_PI_2)
}

impl Curve {
    /// The gain before it at full drive, in dB. A fold never levels off, so it needs less.
    pub(super) fn most_db(self) -> f32 {
        if self == Self::Fold { 24.0 } else { 36.0 }
    }

    pub(super) fn at(self, x: f32) -> f32 {
        match self {
            Self::Soft => x / (1.0 + x * x).sqrt(),
            Self::Hard => x.clamp(-1.0, 1.0),
            Self::Fold => x.sin(),
        }
    }

    /// Its mean from `a` to `b`: (F(b) − F(a)) / (b − a), where F is its integral. That is first-order
    /// antiderivative antialiasing. Each is divided out by hand, so nothing cancels however close the two are.
    #[inline(always)]
    pub(super) fn between<S: Simd>(self, a: Vector<S>, b: Vector<S>) -> Vector<S> {
        match self {
            Self::Soft => (a + b) / (a.mul_add(a, 1.0).sqrt() + b.mul_add(b, 1.0).sqrt()),
            Self::Hard => {
                let (inner_a, inner_b) = (a.max(-1.0).min(1.0), b.max(-1.0).min(1.0));
                let (mean, outer_a, outer_b) = ((inner_a + inner_b) * 0.5, a - inner_a, b - inner_b);
                // Over what lies past the corners, the curve is ±1 rather than that mean.
                let (surplus, length) =
                    ((outer_a - outer_b).mul_add(mean, outer_b.abs() - outer_a.abs()), b - a);
                surplus.mul_add(length / length.mul_add(length, 1e-30), mean)
            }
            Self::Fold => {
                let half = ((b - a).abs() * 0.5).max(1e-6);
                let small = half.simd_lt(FRAC_PI_2);
                sine((a + b) * 0.5) * small.select(sin(half.min(FRAC_PI_2)), sine(half)) / half
            }
        }
    }
}

//! Arithmetic that several processors share, no more exact than they need.
//!
//! Whatever may lead to a pitch or a clock uses no fused multiply-add, so that SIMD levels agree.

use fearless_simd::{prelude::*, u32x16};

use super::GOLDEN;
use crate::lanes::{LANES, Vector};
use crate::random::mix;

/// One step of a [`wander`]'s clock.
pub(super) const STEP: u32 = 1 << 20;

/// The numbers of the partials in a vector, counting the fundamental as 1.
#[inline(always)]
pub(super) fn numbers<S: Simd>(simd: S, vector: usize) -> u32x16<S> {
    u32x16::from_fn(simd, |lane| lane as u32 + 1) + (vector * LANES) as u32
}

/// 2ˣ to 2 parts in 10⁴ (0.002 dB), for `x` within ±126.
#[inline(always)]
pub(super) fn rough_exp2<S: Simd>(x: Vector<S>) -> Vector<S> {
    /// Adding this rounds to a whole number, and leaves it in the low bits with the exponent's bias.
    const ROUND: f32 = 12_582_912.0 + 127.0;
    let shifted = x + ROUND;
    let (whole, rest): (Vector<S>, _) = ((shifted.to_bits() << 23).bitcast(), x - (shifted - ROUND));
    (((rest * 0.055_838_343 + 0.242_035_94) * rest + 0.693_136_75) * rest + 1.0) * whole
}

/// log₂ x to 0.05 cent, and far closer near 1, for a positive `x`.
#[inline(always)]
pub(super) fn rough_log2<S: Simd>(x: Vector<S>) -> Vector<S> {
    let whole = (x.to_bits() - std::f32::consts::FRAC_1_SQRT_2.to_bits()).cast_signed() >> 23;
    let rest = (x.to_bits() - (whole << 23).cast_unsigned()).bitcast::<Vector<S>>() - 1.0;
    let mut sum = Vector::splat(x.simd, 0.255_666_88);
    for coefficient in [-0.391_123_18, 0.485_214_05, -0.720_541_24, 1.442_647_6] {
        sum = sum.mul_add(rest, coefficient);
    }
    sum.mul_add(rest, whole.to_float::<Vector<S>>())
}

/// Two random curves for each of these partials. At each [`STEP`] of the `clock` a curve has a new value,
/// uniform from −1 to 1, and it eases from one to the next. No two partials step together.
#[inline(always)]
pub(super) fn wander<S: Simd>(numbers: u32x16<S>, seed: u32, clock: u32x16<S>) -> [Vector<S>; 2] {
    let own = numbers * GOLDEN + seed;
    let time = clock + own;
    let key = (time & !(STEP - 1)) + own;
    let (from, to) = (mix(key), mix(key + STEP));
    // 3u² − 2u³, for the share u of a step that these ticks are.
    let (ticks, tick) = ((time & (STEP - 1)).cast_signed().to_float::<Vector<S>>(), 1.0 / STEP as f32);
    let eased = ticks * ticks * (ticks * (-2.0 * tick * tick * tick) + 3.0 * tick * tick);
    [between(from, to, eased), between(from << 16, to << 16, eased)]
}

/// A `share` of the way from one value within ±1 to another, both given as random bits.
#[inline(always)]
fn between<S: Simd>(from: u32x16<S>, to: u32x16<S>, share: Vector<S>) -> Vector<S> {
    let (from, to) = (from.cast_signed().to_float::<Vector<S>>(), to.cast_signed().to_float::<Vector<S>>());
    (from + (to - from) * share) * (1.0 / (1u32 << 31) as f32)
}

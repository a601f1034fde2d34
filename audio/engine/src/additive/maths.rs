//! Arithmetic on sixteen partials at once, trimmed to the fewest operations.
//!
//! Whatever leads to a frequency uses no fused multiply-add. Phases sum it up, so one bit of
//! difference between two processors would grow without end.

use std::f32::consts::{FRAC_1_SQRT_2, LOG2_E};

use fearless_simd::{i32x16, prelude::*, u32x16};
use syncline_dsp::lanes::{LANES, Vector};
use syncline_dsp::processors::GOLDEN;

/// Adding this rounds a number under 2²² to a whole one, which is left in the low bits with the
/// bias of an exponent.
const ROUNDER: f32 = 12_582_912.0 + 127.0;
/// (2ˣ − 1) / x from −½ to ½, highest power first. It gives 2ˣ to one part in 10⁷.
const EXP2: [f32; 5] = [0.001_326_470_6, 0.009_671_512, 0.055_507_34, 0.240_222_42, 0.693_146_94];

/// As [`f32::max`], but in one instruction, for numbers that are not NaN.
#[inline(always)]
pub(super) fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// Likewise [`f32::min`].
#[inline(always)]
pub(super) fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// 2 to the nearest whole number, and what is left of `x`.
#[inline(always)]
fn split_exponent<S: Simd>(x: Vector<S>) -> (Vector<S>, Vector<S>) {
    let rounded = x + ROUNDER;
    ((rounded.to_bits() << 23).bitcast(), x - (rounded - ROUNDER))
}

/// The amplitude of a `level` within ±126.
#[inline(always)]
pub(super) fn amplitude<S: Simd>(level: Vector<S>) -> Vector<S> {
    let (whole, rest) = split_exponent(level);
    let mut sum = Vector::splat(level.simd, EXP2[0]);
    for coefficient in &EXP2[1..] {
        sum = sum.mul_add(rest, *coefficient);
    }
    (whole * rest).mul_add(sum, whole)
}

/// The level of a positive `amplitude`, to 10⁻⁶ of a doubling.
#[inline(always)]
pub(super) fn level<S: Simd>(amplitude: Vector<S>) -> Vector<S> {
    let whole = (amplitude.to_bits() - FRAC_1_SQRT_2.to_bits()).cast_signed() >> 23;
    let rest: Vector<S> = (amplitude.to_bits() - (whole << 23).cast_unsigned()).bitcast();
    // ln x = 2 artanh((x − 1) / (x + 1)).
    let ratio = (rest - 1.0) / (rest + 1.0);
    let square = ratio * ratio;
    let series = (square * (1.0 / 7.0) + 0.2).mul_add(square, 1.0 / 3.0).mul_add(square, 1.0);
    (series * ratio).mul_add(2.0 * LOG2_E, whole.to_float::<Vector<S>>())
}

/// The share of its frequency that a partial gains from a detune within ±½ octave: exactly 0 for none.
#[inline(always)]
pub(super) fn near_excess<S: Simd>(detune: Vector<S>) -> Vector<S> {
    let square = detune * detune;
    let high = square * EXP2[0] + (detune * EXP2[1] + EXP2[2]);
    detune * (square * high + (detune * EXP2[3] + EXP2[4]))
}

/// As [`near_excess`], for any detune.
#[inline(always)]
pub(super) fn excess<S: Simd>(detune: Vector<S>) -> Vector<S> {
    let (whole, rest) = split_exponent(detune);
    whole * near_excess(rest) + (whole - 1.0)
}

/// `cycles` as a phase of which 2³² is one cycle.
#[inline(always)]
pub(super) fn to_phase<S: Simd>(cycles: Vector<S>) -> u32x16<S> {
    let rest = cycles - ((cycles + ROUNDER) - ROUNDER);
    // In two steps, since half a cycle is just out of an i32's range.
    let half = (rest * (1u32 << 31) as f32).to_int::<i32x16<S>>().cast_unsigned();
    half + half
}

/// The numbers of the partials in a vector, counting the fundamental as 1.
#[inline(always)]
pub(super) fn numbers<S: Simd>(simd: S, vector: usize) -> i32x16<S> {
    i32x16::from_fn(simd, |lane| lane as i32 + 1) + (vector * LANES) as i32
}

/// Scatters the partials with these `numbers` evenly from −`spread` to `spread`, with the first at 0.
#[inline(always)]
pub(super) fn pans<S: Simd>(numbers: i32x16<S>, spread: f32) -> Vector<S> {
    ((numbers - 1).cast_unsigned() * GOLDEN).cast_signed().to_float::<Vector<S>>()
        * (spread / (1u32 << 31) as f32)
}

//! The pieces of a wave as functions of time, and how each is sampled.

use std::f64::consts::TAU;

use fearless_simd::{f32x8, f32x16, prelude::*, u32x8};
use rustfft::num_complex::Complex64;

use super::math::{LANES, Phasors, Vectors, load, phase_steps, sample_numbers};
use crate::BLOCK;

/// Each of these tables is read from where sample 0 must fall for an instant's first sample to
/// fall on [`BLOCK`]. One counts samples from there, and the other has all bits set from there.
static COUNTS: [f32; 2 * BLOCK] = {
    let (mut counts, mut index) = ([0.0; 2 * BLOCK], 0);
    while index < 2 * BLOCK {
        counts[index] = index as f32 - BLOCK as f32;
        index += 1;
    }
    counts
};
static GATES: [[u32; BLOCK]; 2] = [[0; BLOCK], [u32::MAX; BLOCK]];

/// An instant within a block, placed on the grid of samples.
#[derive(Clone, Copy)]
pub(super) struct Instant {
    /// How long after it the next sample comes. 2³² would be a whole sample.
    pub(super) fraction: u32,
    left: u32,
}

impl Instant {
    pub(super) const START: Self = Self { fraction: 0, left: BLOCK as u32 };

    /// `time` is from 0 to a block.
    #[inline(always)]
    pub(super) fn new(time: f64) -> Self {
        // The difference's last bit is worth 2⁻³², so its low bits are the time left in fixed point.
        let bits = (f64::from((1 << 20) + BLOCK as u32) - time).to_bits();
        Self { fraction: bits as u32, left: (bits >> 32) as u32 % (2 * BLOCK as u32) }
    }

    /// The samples of the block that come at or after it.
    #[inline(always)]
    pub(super) fn left(self) -> usize {
        (self.left as usize).min(BLOCK)
    }

    /// The first sample at or after it, from 0 to [`BLOCK`].
    #[inline(always)]
    pub(super) fn sample(self) -> usize {
        BLOCK - self.left()
    }

    /// How long after it that sample comes, from 0 to 1.
    #[inline(always)]
    pub(super) fn delay(self) -> f64 {
        f64::from(self.fraction) / 2f64.powi(32)
    }

    /// For the two halves of the block, how many samples each comes after [`Self::sample`].
    #[inline(always)]
    pub(super) fn counts<S: Simd>(self, simd: S) -> [f32x16<S>; 2] {
        let (numbers, first) =
            (sample_numbers(simd, 0).combine(sample_numbers(simd, 1)), self.sample() as i32 as f32);
        [numbers - first, (numbers + (BLOCK / 2) as f32) - first]
    }

    /// All bits set for the samples of the `vector`th vector that come at or after it.
    #[inline(always)]
    pub(super) fn gate<S: Simd>(self, simd: S, vector: usize) -> u32x8<S> {
        u32x8::from_slice(simd, &GATES.as_flattened()[self.left()..][vector * LANES..][..LANES])
    }
}

/// `value` where `gate` is set, and 0 elsewhere.
#[inline(always)]
pub(super) fn gated<S: Simd>(value: f32x8<S>, gate: u32x8<S>) -> f32x8<S> {
    (value.to_bits() & gate).bitcast()
}

/// A straight piece: a polynomial in the time since some instant, lowest power first.
/// Only a moving pitch or level gives it the two higher terms.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Line(pub(super) [f64; 4]);

impl Line {
    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        Self([a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]])
    }

    #[inline(always)]
    pub(super) fn minus(self, other: Self) -> Self {
        let (a, b) = (self.0, other.0);
        Self([a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]])
    }

    /// Its value at `time`, if it is no more than a parabola.
    #[inline(always)]
    pub(super) fn at(self, time: f64) -> f64 {
        self.since(time).0[0]
    }

    /// Such a line, with its time counted from `time`.
    #[inline(always)]
    pub(super) fn since(self, time: f64) -> Self {
        let [a, b, c, _] = self.0;
        Self([a + (b + c * time) * time, b + 2.0 * c * time, c, 0.0])
    }

    /// The line from `start` on, at which its time is 0. Only its first 2 to 4 `terms` count.
    #[inline(always)]
    pub(super) fn from(self, start: Instant, terms: usize) -> Stretch {
        Stretch { line: self.0.map(|term| term as f32), terms, start }
    }
}

/// A line from some instant on, ready to be sampled. Its time counts from there, so that its values
/// stay small however fast the wave is.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    line: [f32; 4],
    terms: usize,
    start: Instant,
}

impl Stretch {
    /// Adds it to the samples before `end`, or to the end of the block.
    #[inline(always)]
    pub(super) fn add<S: Simd>(self, simd: S, end: Option<Instant>, out: &mut Vectors<S>) {
        let (counts, delay) = (&COUNTS[self.start.left()..], self.start.fraction as f32 / 2f32.powi(32));
        for (vector, out) in out.iter_mut().enumerate() {
            let time = load(simd, counts, vector) + delay;
            let mut value = f32x8::splat(simd, self.line[self.terms - 1]);
            for &term in self.line[..self.terms - 1].iter().rev() {
                value = value.mul_add(time, term);
            }
            let mut gate = self.start.gate(simd, vector);
            if let Some(end) = end {
                gate ^= end.gate(simd, vector);
            }
            *out += gated(value, gate);
        }
    }
}

/// A curved piece: (`level` + `swell`·τ) · cos 2π(`phase` + `frequency`·τ + `bend`·τ²), where τ
/// is the time since `time`.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub(super) time: f64,
    pub(super) phase: f64,
    pub(super) frequency: f64,
    pub(super) bend: f64,
    pub(super) level: f64,
    pub(super) swell: f64,
}

/// A complex polynomial in τ, lowest power first, that multiplies an arc's steady phasor.
pub(super) type Envelope = [Complex64; 3];

impl Arc {
    /// Radians by which a span's ends may bend away from a steady phasor. The envelope follows the
    /// bend to first order, which leaves half of this squared: −102 dB, at the ends alone.
    const GREATEST_BEND: f64 = 0.004;

    /// Into how many spans a stretch of `length` samples must be cut for [`Self::envelope`] to hold.
    #[inline(always)]
    pub(super) fn spans(&self, length: f64) -> usize {
        // A moving level adds a cubic term, which the envelope lacks: it is held as low.
        let strictness = 1.0 + self.swell.abs() * length / Self::GREATEST_BEND;
        let squared = TAU * self.bend.abs() * length * length / (4.0 * Self::GREATEST_BEND) * strictness;
        if squared <= 1.0 { 1 } else { squared.sqrt().min(length / 2.0) as usize + 1 }
    }

    #[inline(always)]
    pub(super) fn envelope(&self) -> Envelope {
        // A leap of pitch can bend even the shortest span too far: it is then followed loosely.
        let bend = (TAU * self.bend).clamp(-0.1, 0.1);
        [self.level.into(), self.swell.into(), Complex64::new(0.0, self.level * bend)]
    }

    /// Adds the real part of `envelope` times the steady phasor, to the samples within `span`.
    /// Higher terms of the envelope may be left off.
    #[inline(always)]
    pub(super) fn add<S: Simd>(&self, simd: S, envelope: &[Complex64], span: [f64; 2], out: &mut Vectors<S>) {
        let (start, end) = (Instant::new(span[0]), Instant::new(span[1]));
        for (vector, out) in
            out.iter_mut().enumerate().take(end.sample().div_ceil(LANES)).skip(start.sample() / LANES)
        {
            let since = (vector * LANES) as f64 - self.time;
            let phases = phase_steps(simd, self.phase + self.frequency * since, self.frequency);
            let time = sample_numbers(simd, 0) + since as f32;
            let mut gain = Phasors::splat(simd, envelope[envelope.len() - 1]);
            for &term in envelope.iter().rev().skip(1) {
                gain = gain.scaled_plus(time, Phasors::splat(simd, term));
            }
            let within = start.gate(simd, vector) ^ end.gate(simd, vector);
            *out += gated(Phasors::at(simd, phases).times(gain).re, within);
        }
    }
}

/// The `index`th of `count` equal parts of `stretch`.
#[inline(always)]
pub(super) fn part(stretch: [f64; 2], index: usize, count: usize) -> [f64; 2] {
    let step = (stretch[1] - stretch[0]) / count as f64;
    let end = if index + 1 == count { stretch[1] } else { stretch[0] + step * (index + 1) as f64 };
    [stretch[0] + step * index as f64, end]
}

//! A synced wave's Fourier series as a sum over its joints: several times as fast as `series`, which
//! stands in for the few harmonics at which this sum cancels.
//!
//! Let harmonic k have y = 2πk/r radians in a cycle of the slave. A piece with value v, slope v′ and
//! ω radians a cycle (0 for a line) has ∫ v·e^(−jyt) dt = A·e^(−jyt), where A = (v′ + jy·v) / (y² − ω²).
//! So the harmonic is 2/r times the sum, over the joints, of (A before − A after)·e^(−jyt). A joint
//! that every cycle of the slave repeats makes a geometric sum, as in eq. 19 of Timoney et al.
//!
//! A wave repeats at most two joints. Both are jumps in v or both in v′, and they differ at most in sign.

use std::f64::consts::TAU;

use fearless_simd::{Level, prelude::*, u32x16};

use super::Wave;
use super::math::{self, fixed_phase, phasor};
use super::moog::{PAPER_RATE, ideal_coefficients};
use super::series::Period;
use crate::ifft::sine_and_cosine;
use crate::lanes::{LANES, Lanes, Vector};

/// Vectors that are worked on at a time, in one short pass after another.
const PASS: usize = 16;

/// Turns harmonic k by k times as much as the first, and then by an offset.
#[derive(Clone, Copy, Default)]
struct Delay {
    phase: u32,
    offset: u32,
    /// The cosine and the sine of what sixteen harmonics add.
    stride: [f32; 2],
}

/// What a joint adds to the v′ and to the v of each of the wave's two pieces, times 2/r.
#[derive(Clone, Copy, Default)]
struct Joint {
    slopes: [f32; 2],
    values: [f32; 2],
}

/// Joints that are alike, one cycle of the slave apart.
#[derive(Clone, Copy, Default)]
struct Train {
    count: u32,
    /// That of their middle.
    delay: Delay,
}

/// The harmonics of a slave that is hard-synced to a master.
#[derive(Clone, Copy)]
pub(crate) struct JointSeries {
    period: Period,
    /// The first harmonic's y, and half of it as a phase.
    radians: f32,
    half_phase: u32,
    /// Each piece's ω².
    poles: [f32; 2],
    /// The runs of eight harmonics in which the sum cancels.
    delicate: [Option<u16>; 2],
    reset: Joint,
    /// The joint at which the slave's cycles end: its values if it `jumps`, or else its slopes.
    repeated: [f32; 2],
    jumps: bool,
    /// Where the slave's cycles end, and where they pass from one piece to the next.
    trains: [Train; 2],
    /// The Moog equaliser's g, b and a, and its delay.
    equaliser: Option<([f32; 3], Delay)>,
}

impl JointSeries {
    /// For a master at `hz`, and a slave at `ratio` times that.
    pub(crate) fn new(wave: Wave, width: f64, ratio: f64, hz: f64) -> Self {
        let split = wave.split(width, hz * ratio);
        let (whole, rest) = (ratio as u32, ratio - f64::from(ratio as u32));
        let start = value_and_slope(wave, false, split, 0.0);
        let joint_to_start = |second: bool, position: f64| {
            let (mut joint, before) = (Joint::default(), value_and_slope(wave, second, split, position));
            // Lines share their ω, so what they have in common cancels exactly.
            let piece = usize::from(second && wave.is_curved());
            for (piece, [value, slope], scale) in [(piece, before, 2.0 / ratio), (0, start, -2.0 / ratio)] {
                joint.values[piece] += (value * scale) as f32;
                joint.slopes[piece] += (slope * scale) as f32;
            }
            joint
        };
        let (is_split, jumps) = (split < 1.0, wave != Wave::Triangle);
        let end = joint_to_start(is_split, 1.0);
        // A jump's A has a factor of j. So has every harmonic, as the amplitude of a sine.
        let offset = if jumps { 0.5 } else { 0.25 };
        let train = |count: u32, first: f64, sign: f64| match count {
            0 => Train::default(),
            _ => Train {
                count,
                delay: Delay::new(-(first + f64::from(count - 1) / 2.0) / ratio, offset + sign),
            },
        };
        let ends = if wave == Wave::Sine { 0 } else { whole };
        let splits = if is_split { whole + u32::from(rest > split) } else { 0 };
        // Turns of each arc in a cycle of the slave.
        let turns = [false, is_split]
            .map(|second| if wave.is_curved() { wave.arc(second, split).length.recip() } else { 0.0 });
        // The sum cancels at a harmonic that lies close to an arc's own frequency, and for a triangle at a small y.
        let delicate = |turns: f64| {
            let (pole, nearest) = (turns * ratio, ((turns * ratio + 0.5) as u16).max(1));
            let cancels = if jumps { (f64::from(nearest) - pole).abs() < 0.125 } else { ratio > 4.0 };
            cancels.then_some((nearest - 1) / math::LANES as u16)
        };
        Self {
            period: Period::new(wave, split, ratio),
            radians: (TAU / ratio) as f32,
            half_phase: fixed_phase(0.5 / ratio) as u32,
            poles: turns.map(|turns| (TAU * turns).powi(2) as f32),
            delicate: [delicate(turns[0]), delicate(turns[1]).filter(|_| turns[1] != turns[0])],
            reset: joint_to_start(rest > split, rest),
            repeated: if jumps { end.values } else { end.slopes },
            jumps,
            trains: [train(ends, 1.0, 0.0), train(splits, split, if wave.is_curved() { 0.0 } else { 0.5 })],
            equaliser: (wave == Wave::MoogEq).then(|| {
                let delay = Delay::new((hz / PAPER_RATE).fract(), 0.0);
                (ideal_coefficients(hz * ratio).map(|term| term as f32), delay)
            }),
        }
    }

    /// Fills `series` with the real and imaginary parts of c, for the harmonics from vector `first` on.
    /// Harmonic k is the imaginary part of c·e^(j·2πk·phase).
    #[inline(always)]
    pub(crate) fn fill<S: Simd>(&self, simd: S, level: Level, first: usize, series: &mut [[Lanes; 2]]) {
        for (first, series) in (first..).step_by(PASS).zip(series.chunks_mut(PASS)) {
            let numbers = u32x16::from_fn(simd, |lane| lane as u32 + 1) + (first * LANES) as u32;
            self.sum(numbers, series);
            if let Some((coefficients, delay)) = self.equaliser {
                equalise(coefficients, delay, numbers, series);
            }
        }
        for run in self.delicate.into_iter().flatten().map(usize::from) {
            let (vector, lane) = (run * math::LANES / LANES, run * math::LANES % LANES);
            if let Some([re, im]) = series.get_mut(vector.wrapping_sub(first)) {
                let mut exact = [math::Lanes::default()];
                self.period.fill(level, run * math::LANES + 1, &mut exact);
                re.0[lane..][..math::LANES].copy_from_slice(&exact[0].im.map(|part| -part));
                im.0[lane..][..math::LANES].copy_from_slice(&exact[0].re);
            }
        }
    }

    /// The sum over the joints, from the harmonics with these `numbers` on.
    #[inline(always)]
    fn sum<S: Simd>(&self, numbers: u32x16<S>, series: &mut [[Lanes; 2]]) {
        let (simd, Self { radians, poles, reset, repeated, jumps, .. }) = (numbers.simd, *self);
        let (one, mut number) = (Vector::splat(simd, 1.0), numbers.cast_signed().to_float::<Vector<S>>());
        let mut weights = [Lanes::default(); PASS];
        let weights = &mut weights[..series.len()];
        for (weight, sum) in weights.iter_mut().zip(&mut *series) {
            let y = number * radians;
            let first = one / y.mul_sub(y, poles[0]);
            let second = if poles[1] == poles[0] { first } else { one / y.mul_sub(y, poles[1]) };
            let value = first.mul_add(-reset.values[0], second * -reset.values[1]);
            *sum = [(value * y).into(), first.mul_add(reset.slopes[0], second * reset.slopes[1]).into()];
            *weight = (first.mul_add(repeated[0], second * repeated[1]) * if jumps { y } else { one }).into();
            number += LANES as f32;
        }
        if self.trains[0].count + self.trains[1].count == 0 {
            return;
        }

        // A train of N adds up to sin(N·y/2) / sin(y/2) times its middle joint.
        // Setting the last bit keeps the divisor from being 0.
        let (halves, stride) = ((numbers * self.half_phase) | 1, self.half_phase.wrapping_mul(LANES as u32));
        let mut phase = halves;
        for weight in &mut *weights {
            *weight = (weight.load(simd) / sine_and_cosine(simd, phase, one).0).into();
            phase += stride;
        }
        for Train { count, delay } in self.trains {
            if count == 0 {
                continue;
            }
            let (mut phase, mut turn) = (halves * count, delay.at(numbers));
            for ([re, im], weight) in series.iter_mut().zip(&*weights) {
                let size = sine_and_cosine(simd, phase, weight.load(simd)).0;
                *re = size.mul_add(turn[0], re.load(simd)).into();
                *im = size.mul_add(turn[1], im.load(simd)).into();
                (phase, turn) = (phase + stride.wrapping_mul(count), delay.after(turn));
            }
        }
    }
}

/// Passes `series`, which begins at the harmonics with these `numbers`, through g·(1 − b·z⁻¹)/(1 − a·z⁻¹).
#[inline(always)]
fn equalise<S: Simd>([g, b, a]: [f32; 3], delay: Delay, numbers: u32x16<S>, series: &mut [[Lanes; 2]]) {
    let (simd, mut turn) = (numbers.simd, delay.at(numbers));
    for parts in series {
        let ([cosine, sine], re, im) = (turn, parts[0].load(simd), parts[1].load(simd));
        let gain = Vector::splat(simd, g) / cosine.mul_add(-2.0 * a, 1.0 + a * a);
        let response = [cosine.mul_add(-a - b, 1.0 + a * b), sine * (b - a)];
        parts[0] = (re.mul_sub(response[0], im * response[1]) * gain).into();
        parts[1] = (re.mul_add(response[1], im * response[0]) * gain).into();
        turn = delay.after(turn);
    }
}

impl Delay {
    /// Both are in cycles.
    #[inline(always)]
    fn new(first: f64, offset: f64) -> Self {
        let (stride, [phase, offset]) = (phasor(first * LANES as f64), [first, offset].map(fixed_phase));
        Self { phase: phase as u32, offset: offset as u32, stride: [stride.re as f32, stride.im as f32] }
    }

    /// The cosine and the sine of its turn, for the harmonics with these `numbers`.
    #[inline(always)]
    fn at<S: Simd>(self, numbers: u32x16<S>) -> [Vector<S>; 2] {
        let phase = numbers * self.phase + self.offset;
        let (sine, cosine) = sine_and_cosine(numbers.simd, phase, Vector::splat(numbers.simd, 1.0));
        [cosine, sine]
    }

    /// The same for the next vector of harmonics.
    #[inline(always)]
    fn after<S: Simd>(self, [cosine, sine]: [Vector<S>; 2]) -> [Vector<S>; 2] {
        let [re, im] = self.stride;
        [cosine.mul_sub(re, sine * im), sine.mul_add(re, cosine * im)]
    }
}

#[inline(always)]
fn value_and_slope(wave: Wave, second: bool, split: f64, position: f64) -> [f64; 2] {
    if wave.is_curved() {
        let arc = wave.arc(second, split);
        let turned = phasor(arc.phase + (position - arc.start) / arc.length);
        return [turned.re, -turned.im * TAU / arc.length];
    }
    let [start, rise] = wave.line(second);
    [start + rise * position, rise]
}

//! A synced wave's Fourier series as a sum over its joints: several times as fast as `series`, which
//! stands in for the few harmonics at which this sum cancels.
//!
//! Let harmonic k have y = 2πk/r radians in a cycle of the slave. A piece with value v, slope v′ and
//! ω radians a cycle (0 for a line) has ∫ v·e^(−jyt) dt = A·e^(−jyt), where A = (v′ + jy·v) / (y² − ω²).
//! So the harmonic is 2/r times the sum, over the joints, of (A before − A after)·e^(−jyt). A joint
//! that every cycle of the slave repeats makes a geometric sum, as in eq. 19 of Timoney et al.

use std::f64::consts::TAU;

use fearless_simd::{Level, f32x8, prelude::*, u32x16};

use super::Wave;
use super::math::{self, fixed_phase, phasor};
use super::moog::{PAPER_RATE, ideal_coefficients};
use super::series::Period;
use crate::ifft::sine_and_cosine;
use crate::lanes::{LANES, Vector};

/// Joints that are alike, one cycle of the slave apart.
#[derive(Clone, Copy, Default)]
struct Joints {
    /// What they add to the v′ and to the v of each of the wave's two pieces, times 2/r.
    slopes: [f32; 2],
    values: [f32; 2],
    count: u32,
    /// The phase that their middle gives the first harmonic.
    delay: u32,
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
    /// The vectors in which the sum cancels.
    delicate: [Option<u16>; 2],
    reset: Joints,
    /// Where the slave's cycles end, and where they pass from one piece to the next.
    repeated: [Joints; 2],
    /// The Moog equaliser's g, b and a, and the phase by which its delay turns the first harmonic.
    equaliser: Option<([f32; 3], u32)>,
}

impl JointSeries {
    /// For a master at `hz`, and a slave at `ratio` times that.
    pub(crate) fn new(wave: Wave, width: f64, ratio: f64, hz: f64) -> Self {
        let split = wave.split(width, hz * ratio);
        let (whole, rest) = (ratio as u32, ratio - f64::from(ratio as u32));
        let joints = |before: (bool, f64), after: (bool, f64), count: u32, middle: f64| {
            let mut joints = Joints { delay: fixed_phase(-middle / ratio) as u32, ..Joints::default() };
            for ((second, position), sign) in [(before, 2.0), (after, -2.0)] {
                let [value, slope] = value_and_slope(wave, second, split, position);
                // Lines share their ω, so what they have in common cancels exactly.
                let piece = usize::from(second && wave.is_curved());
                joints.values[piece] += (value * sign / ratio) as f32;
                joints.slopes[piece] += (slope * sign / ratio) as f32;
            }
            joints.count = if joints.values == [0.0; 2] && joints.slopes == [0.0; 2] { 0 } else { count };
            joints
        };
        let (start, is_split) = ((false, 0.0), split < 1.0);
        let splits = if is_split { whole + u32::from(rest > split) } else { 0 };
        // Turns of each arc in a cycle of the slave.
        let turns = [false, is_split]
            .map(|second| if wave.is_curved() { wave.arc(second, split).length.recip() } else { 0.0 });
        let has_corners = wave.is_curved() || wave == Wave::Triangle;
        Self {
            period: Period::new(wave, split, ratio),
            radians: (TAU / ratio) as f32,
            half_phase: fixed_phase(0.5 / ratio) as u32,
            poles: turns.map(|turns| (TAU * turns).powi(2) as f32),
            delicate: turns.map(|turns| has_corners.then_some(((turns * ratio - 0.5) / LANES as f64) as u16)),
            reset: joints((rest > split, rest), start, 1, 0.0),
            repeated: [
                joints((is_split, 1.0), start, whole, f64::from(whole + 1) / 2.0),
                joints((false, split), (true, split), splits, split + (f64::from(splits) - 1.0) / 2.0),
            ],
            equaliser: (wave == Wave::MoogEq).then(|| {
                let delay = fixed_phase((hz / PAPER_RATE).fract()) as u32;
                (ideal_coefficients(hz * ratio).map(|term| term as f32), delay)
            }),
        }
    }

    /// The real and imaginary parts of c for the harmonics of one `vector`, whose `numbers` count from 1.
    /// Harmonic k is the real part of c·e^(j·2πk·phase).
    #[inline(always)]
    pub(crate) fn harmonics<S: Simd>(
        &self,
        level: Level,
        vector: usize,
        numbers: u32x16<S>,
    ) -> [Vector<S>; 2] {
        let simd = numbers.simd;
        if self.delicate.contains(&Some(vector as u16)) {
            let mut halves = [math::Lanes::default(); 2];
            self.period.fill(level, vector * LANES + 1, &mut halves);
            let [low, high] = halves;
            return [
                f32x8::load_array(simd, low.re).combine(f32x8::load_array(simd, high.re)),
                f32x8::load_array(simd, low.im).combine(f32x8::load_array(simd, high.im)),
            ];
        }
        let one = Vector::splat(simd, 1.0);
        let y = numbers.cast_signed().to_float::<Vector<S>>() * self.radians;
        let first = one / y.mul_sub(y, self.poles[0]);
        let second = if self.poles[1] == self.poles[0] { first } else { one / y.mul_sub(y, self.poles[1]) };
        let [mut re, mut im] = self.reset.step(y, [first, second]);

        // Setting the last bit keeps the divisor from being 0.
        let half = (numbers * self.half_phase) | 1;
        let over_sine = if self.repeated[0].count.max(self.repeated[1].count) > 1 {
            one / sine_and_cosine(simd, half, one).0
        } else {
            one
        };
        for joints in &self.repeated {
            let size = match joints.count {
                0 => continue,
                1 => one,
                count => sine_and_cosine(simd, half * count, over_sine).0,
            };
            let (sine, cosine) = sine_and_cosine(simd, numbers * joints.delay, size);
            let step = joints.step(y, [first, second]);
            re = step[0].mul_add(cosine, re) - step[1] * sine;
            im = step[0].mul_add(sine, step[1].mul_add(cosine, im));
        }

        if let Some(([g, b, a], delay)) = self.equaliser {
            let (sine, cosine) = sine_and_cosine(simd, numbers * delay, one);
            let gain = Vector::splat(simd, g) / cosine.mul_add(-2.0 * a, 1.0 + a * a);
            let response = [cosine.mul_add(-a - b, 1.0 + a * b) * gain, sine * (b - a) * gain];
            return [re.mul_sub(response[0], im * response[1]), re.mul_add(response[1], im * response[0])];
        }
        [re, im]
    }
}

impl Joints {
    /// A before less A after, given each piece's 1 / (y² − ω²).
    #[inline(always)]
    fn step<S: Simd>(&self, y: Vector<S>, [first, second]: [Vector<S>; 2]) -> [Vector<S>; 2] {
        [
            first.mul_add(self.slopes[0], second * self.slopes[1]),
            first.mul_add(self.values[0], second * self.values[1]) * y,
        ]
    }
}

fn value_and_slope(wave: Wave, second: bool, split: f64, position: f64) -> [f64; 2] {
    if wave.is_curved() {
        let arc = wave.arc(second, split);
        let turned = phasor(arc.phase + (position - arc.start) / arc.length);
        return [turned.re, -turned.im * TAU / arc.length];
    }
    let [start, rise] = wave.line(second);
    [start + rise * position, rise]
}

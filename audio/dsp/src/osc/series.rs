//! The Fourier series of any wave, free or synced, in closed form and eight harmonics at a time.
//!
//! A synced cycle is N whole cycles of the slave and a broken one. The whole ones differ only in
//! their delay, and so make a geometric sum: each harmonic costs the same at any ratio. For a saw
//! this is eq. 19 of Timoney et al., "Virtual Analog Oscillator Hard Synchronisation: Fourier Series
//! and an Efficient Implementation".

use std::f64::consts::TAU;

use fearless_simd::{Level, dispatch, f32x8, i32x8, prelude::*};
use rustfft::num_complex::Complex64;

use super::Wave;
use super::math::{LANES, Lanes, Phasors, phase_steps, phasor, sample_numbers};
use super::run::Run;

/// The most harmonics that are summed: all that are audible, down to 5 Hz.
pub(super) const MOST_HARMONICS: usize = 4096;

/// One period of a wave.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Period {
    wave: Wave,
    split: f64,
    /// The wave's own cycles in the period.
    ratio: f64,
}

impl Period {
    pub(super) fn new(wave: Wave, split: f64, ratio: f64) -> Self {
        Self { wave, split, ratio }
    }

    /// As `run` stands at `time`.
    pub(super) fn of(run: &Run, time: f64) -> Self {
        // Rounding gives unison copies the very same ratio.
        Self { wave: run.wave, split: run.split.at(time), ratio: (run.ratio(time) as f32).into() }
    }

    /// Fills `series` with c for the harmonics from number `first`, where harmonic k is the real part
    /// of c·e^(j·2πk·phase).
    #[inline(never)]
    pub(super) fn fill(self, level: Level, first: usize, series: &mut [Lanes]) {
        dispatch!(level, simd => for (index, lanes) in series.iter_mut().enumerate() {
            *lanes = self.harmonics(simd, first + index * LANES).store();
        });
    }

    #[inline(always)]
    fn harmonics<S: Simd>(self, simd: S, first: usize) -> Phasors<S> {
        let harmonics = Harmonics { simd, first: first as f64, step: 1.0 / self.ratio };
        let whole = self.ratio.floor();
        let mut sum = Phasors::zero(simd);
        for (start, length, count) in [(0.0, whole.min(1.0), whole as i32), (whole, self.ratio - whole, 1)] {
            for (second, from, to) in [(false, 0.0, self.split.min(length)), (true, self.split, length)] {
                if to > from {
                    let delay = Phasors::at(simd, harmonics.phases(-(start + from.midpoint(to)), 0.0));
                    sum = sum.plus(self.piece(harmonics, second, from, to).times(delay));
                }
            }
            if count > 1 {
                sum = sum.times(harmonics.repeats(count));
            }
        }
        sum.scaled(f32x8::splat(simd, (2.0 / self.ratio) as f32))
    }

    /// The Fourier integral of one piece, with time counted from its middle.
    #[inline(always)]
    fn piece<S: Simd>(self, harmonics: Harmonics<S>, second: bool, from: f64, to: f64) -> Phasors<S> {
        let (middle, half) = (from.midpoint(to), (to - from) / 2.0);
        if self.wave.is_curved() {
            let arc = self.wave.arc(second, self.split);
            let turned = half * phasor(arc.phase + (middle - arc.start) / arc.length);
            let [below, _] = harmonics.sincs(half, -half / arc.length);
            let [above, _] = harmonics.sincs(half, half / arc.length);
            return Phasors {
                re: (below + above) * turned.re as f32,
                im: (below - above) * turned.im as f32,
            };
        }
        let ([start, rise], [even, odd]) = (self.wave.line(second), harmonics.sincs(half, 0.0));
        Phasors {
            re: even * (2.0 * half * (start + rise * middle)) as f32,
            im: odd * (-2.0 * half * half * rise) as f32,
        }
    }
}

/// Eight neighbouring harmonics. Each has ν cycles in one of the wave's own.
#[derive(Clone, Copy)]
struct Harmonics<S> {
    simd: S,
    first: f64,
    step: f64,
}

impl<S: Simd> Harmonics<S> {
    /// ν·`scale` + `shift`, in cycles.
    #[inline(always)]
    fn phases(self, scale: f64, shift: f64) -> i32x8<S> {
        phase_steps(self.simd, self.first * self.step * scale + shift, self.step * scale)
    }

    /// sin(y)/y and its negated derivative, for y = 2π(ν·`scale` + `shift`).
    #[inline(always)]
    fn sincs(self, scale: f64, shift: f64) -> [f32x8<S>; 2] {
        let step = TAU * self.step * scale;
        let y = sample_numbers(self.simd, 0) * step as f32 + (self.first * step + TAU * shift) as f32;
        let turned = Phasors::at(self.simd, self.phases(scale, shift));
        let (square, inverse) = (y * y, f32x8::splat(self.simd, 1.0) / y);
        let even = turned.im * inverse;
        // Near 0 the quotients cancel, and Taylor's series take over.
        let near = square.simd_lt(0.25);
        let near_even =
            square.mul_add(-1.0 / 5040.0, 1.0 / 120.0).mul_add(square, -1.0 / 6.0).mul_add(square, 1.0);
        let near_odd = y * square.mul_add(1.0 / 840.0, -1.0 / 30.0).mul_add(square, 1.0 / 3.0);
        [near.select(near_even, even), near.select(near_odd, (even - turned.re) * inverse)]
    }

    /// The sum of e^(−j·2πνn) for n below `count`.
    #[inline(always)]
    fn repeats(self, count: i32) -> Phasors<S> {
        // Setting the last bit keeps the divisor from being 0.
        let half = (self.phases(1.0, 0.0) >> 1) | 1;
        let size = Phasors::at(self.simd, half * count).im / Phasors::at(self.simd, half).im;
        Phasors::at(self.simd, half * (1 - count)).scaled(size)
    }
}

/// The complex amplitude of harmonic number `index` + 1, among those stored in `series`.
#[inline(always)]
pub(super) fn harmonic(series: &[Lanes], index: usize) -> Complex64 {
    let (lanes, lane) = (&series[index / LANES], index % LANES);
    Complex64::new(lanes.re[lane].into(), lanes.im[lane].into())
}

/// The band that a series fills: to Nyquist, or to 24 kHz.
#[derive(Clone, Copy)]
pub(super) struct Band {
    /// Cycles a sample.
    top: f64,
}

impl Band {
    /// Harmonics fade over this share of the band, so that a glide brings none in with a click.
    const FADE: f64 = 0.08;

    pub(super) fn new(rate: f64) -> Self {
        Self { top: (24_000.0 / rate).min(0.5) }
    }

    /// How many harmonics of `frequency` sound.
    pub(super) fn count(self, frequency: f64) -> usize {
        ((self.top / frequency) as usize).min(MOST_HARMONICS)
    }

    /// The gain of a harmonic at `frequency`.
    #[inline(always)]
    pub(super) fn gain(self, frequency: f32) -> f32 {
        ((self.top as f32 - frequency) * (1.0 / (Self::FADE * self.top)) as f32).clamp(0.0, 1.0)
    }
}

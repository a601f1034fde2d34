//! The true peak: BS.1770's annex 2, which looks between the samples at about 192 kHz.
//!
//! The samples and the points half way between them are the sound at twice its rate, which cannot miss a peak by
//! more than cos(π/4). So the other points are worked out only where those come that near the peak so far.

use std::f32::consts::FRAC_1_SQRT_2;
use std::f64::consts::PI;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use syncline_engine::Frame;

/// The interpolator is a sinc of this many frames, under a Kaiser window with this β.
const TAPS: usize = 32;
const BETA: f64 = 9.0;
/// The least rate that the points make up.
const FINE_RATE: u32 = 176_400;
/// The frames in a vector, and those that its interpolation reads.
const WIDTH: usize = 8;
const SPAN: usize = TAPS - 1 + WIDTH;

/// Takes a sound as it comes.
pub struct TruePeak {
    level: Level,
    /// The interpolator for the point half way, if the rate calls for one, and those for the others.
    half_way: Option<[f32; TAPS]>,
    others: Vec<[f32; TAPS]>,
    /// The frames that are yet to be looked between, after those that lead up to them.
    held: Vec<Frame>,
    of_samples: f32,
    of_points: f32,
}

impl TruePeak {
    /// For a sound of `rate` frames a second.
    pub fn new(rate: u32) -> Self {
        let points = FINE_RATE.div_ceil(rate.max(1)).next_power_of_two().min(32);
        let others = (1..points).filter(|point| 2 * point != points);
        Self {
            level: Level::new(),
            half_way: (points > 1).then(|| interpolator(0.5)),
            others: others.map(|point| interpolator(f64::from(point) / f64::from(points))).collect(),
            held: Vec::new(),
            of_samples: 0.0,
            of_points: 0.0,
        }
    }

    /// Takes the next frames.
    pub fn push(&mut self, frames: &[Frame]) {
        // A sound that is cut out of a longer one has no step at its ends.
        if let ([], [first, ..]) = (&self.held[..], frames) {
            self.held.resize(TAPS / 2, *first);
        }
        self.held.extend_from_slice(frames);
        let done = dispatch!(self.level, simd => self.search(simd));
        self.held.drain(..done);
    }

    /// The greatest magnitude among the samples, and the true peak. Full scale is 1.
    pub fn finish(mut self) -> (f32, f32) {
        if let Some(&last) = self.held.last() {
            self.push(&[last; SPAN]);
        }
        (self.of_samples, self.of_points.max(self.of_samples))
    }

    /// Returns how many of the held frames are done with.
    #[inline(always)]
    fn search<S: Simd>(&mut self, simd: S) -> usize {
        let (mut done, mut of_samples) = (0, f32x16::splat(simd, self.of_samples));
        while let Some(span) = self.held[done..].first_chunk::<SPAN>() {
            done += WIDTH;
            let span = span.as_flattened();
            let sample = from(simd, span, TAPS / 2).abs();
            of_samples = of_samples.max(sample);
            let Some(half_way) = &self.half_way else { continue };
            // Its weights are symmetric.
            let mut sums = [f32x16::splat(simd, 0.0); 2];
            for tap in 0..TAPS / 2 {
                let pair = from(simd, span, tap) + from(simd, span, TAPS - 1 - tap);
                sums[tap % 2] = pair.mul_add(half_way[tap], sums[tap % 2]);
            }
            let mut most = (sums[0] + sums[1]).abs().max(sample).max(from(simd, span, TAPS / 2 - 1).abs());
            if most.simd_gt(FRAC_1_SQRT_2 * self.of_points).any_true() {
                for weights in &self.others {
                    let mut sums = [f32x16::splat(simd, 0.0); 4];
                    for (tap, &weight) in weights.iter().enumerate() {
                        sums[tap % 4] = from(simd, span, tap).mul_add(weight, sums[tap % 4]);
                    }
                    most = most.max((sums[0] + sums[1] + (sums[2] + sums[3])).abs());
                }
                self.of_points = self.of_points.max(most.reduce_max());
            }
        }
        self.of_samples = of_samples.reduce_max();
        done
    }
}

/// Both sides of [`WIDTH`] frames.
#[inline(always)]
fn from<S: Simd>(simd: S, samples: &[f32], frame: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &samples[2 * frame..][..2 * WIDTH])
}

/// The weights for the point that lies this `share` of the way between the two middle frames.
fn interpolator(share: f64) -> [f32; TAPS] {
    let bessel = |x: f64| (1..30).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2));
    std::array::from_fn(|tap| {
        let distance = tap as f64 - (TAPS / 2 - 1) as f64 - share;
        let window = bessel(BETA * (1.0 - (2.0 * distance / TAPS as f64).powi(2)).sqrt()) / bessel(BETA);
        (window * (PI * distance).sin() / (PI * distance)) as f32
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn measure(rate: u32, frames: &[Frame]) -> (f32, f32) {
        let mut peak = TruePeak::new(rate);
        frames.chunks(77).for_each(|piece| peak.push(piece));
        peak.finish()
    }

    #[test]
    fn a_peak_is_found_wherever_it_lies_between_the_samples() {
        for (share, side) in [(0.0, 0), (0.25, 1), (0.5, 0), (0.75, 1)] {
            // Two bursts at a third of the rate, of which the second is a little higher.
            let burst = |at: f64| (2.0 * PI * at / 3.0).cos() * (-(at / 8.0).powi(2)).exp();
            let sound = |at: f64| 0.97 * burst(at - 100.0) + burst(at - 303.0 - share);
            let frame =
                |n: i32| std::array::from_fn(|own| if own == side { sound(n.into()) as f32 } else { 0.0 });
            let frames: Vec<Frame> = (0..400).map(frame).collect();
            let (of_samples, peak) = measure(48_000, &frames);
            assert!((peak - 1.0).abs() < 1e-3, "{share}: {peak}");
            assert_eq!(of_samples, frames.iter().map(|frame| frame[side].abs()).fold(0.0, f32::max));
            assert_eq!(measure(192_000, &frames), (of_samples, of_samples));
        }
    }

    #[test]
    fn the_first_and_the_last_sample_count() {
        for (length, place) in [(1, 0), (50, 0), (50, 49), (57, 56)] {
            let mut frames = vec![[0.0; 2]; length];
            frames[place][1] = -0.5;
            assert_eq!(measure(48_000, &frames).0, 0.5);
        }
        assert_eq!(measure(48_000, &[]), (0.0, 0.0));
    }
}

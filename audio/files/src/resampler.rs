//! A sound between its samples, and so at another rate.

use std::f32::consts::PI;
use std::ops::Range;

use syncline_engine::Frame;

/// The interpolator reaches this many samples to each side, and is tabulated at so many steps for each.
const REACH: usize = 24;
const STEPS: usize = 256;
/// It is a sinc with this cutoff, in cycles a sample of the lower rate, under the exponential of a semicircle.
const CUTOFF: f32 = 0.46;
const TAPER: f32 = 11.0;

/// A windowed sinc, whose error is under −80 dB.
#[derive(Debug)]
pub struct Interpolator {
    /// One half of it, from its middle.
    kernel: Vec<f32>,
}

impl Default for Interpolator {
    fn default() -> Self {
        let kernel = (0..=REACH * STEPS).map(|step| {
            let weight =
                (TAPER * ((1.0 - (step as f32 / (REACH * STEPS) as f32).powi(2)).sqrt() - 1.0)).exp();
            let angle = 2.0 * PI * CUTOFF * step as f32 / STEPS as f32;
            2.0 * CUTOFF * weight * if step == 0 { 1.0 } else { angle.sin() / angle }
        });
        Self { kernel: kernel.collect() }
    }
}

impl Interpolator {
    /// The index and the weight of each sample, among the first `length`, that makes up the sound at `place`. What
    /// lies above the band of a reader that moves on by `step` samples at a time is left out.
    #[inline]
    pub fn weights(&self, place: f64, step: f64, length: usize) -> impl Iterator<Item = (usize, f32)> {
        let (near, scale) = (Self::near(place, step), step.recip().min(1.0) as f32);
        (near.start..near.end.min(length)).filter_map(move |index| {
            let step = (index as f64 - place).abs() as f32 * scale * STEPS as f32;
            let whole = step as usize;
            let &[before, after] = self.kernel.get(whole..)?.first_chunk()?;
            Some((index, scale * (before + (step - whole as f32) * (after - before))))
        })
    }

    fn near(place: f64, step: f64) -> Range<usize> {
        let reach = REACH as f64 * step.max(1.0);
        (place - reach).ceil() as usize..(place + reach).ceil() as usize
    }
}

/// Turns a sound to another rate as it comes, with no delay. Between equal rates it changes nothing.
pub struct Resampler {
    interpolator: Interpolator,
    /// Frames taken for each that is given.
    step: f64,
    held: Vec<Frame>,
    /// That of the next frame to be given, among those held.
    place: f64,
    given: Vec<Frame>,
}

impl Resampler {
    /// The rates are in Hz.
    pub fn new(from: u32, to: u32) -> Self {
        let step = f64::from(from) / f64::from(to);
        Self { interpolator: Interpolator::default(), step, held: Vec::new(), place: 0.0, given: Vec::new() }
    }

    /// Takes frames, and gives those that are now known.
    pub fn push<'a>(&'a mut self, frames: &'a [Frame]) -> &'a [Frame] {
        if self.step == 1.0 {
            return frames;
        }
        self.held.extend_from_slice(frames);
        self.give(|place, step| Interpolator::near(place, step).end)
    }

    /// Gives the last frames.
    pub fn finish(&mut self) -> &[Frame] {
        self.give(|place, _| place as usize + 1)
    }

    /// Goes on for as long as it holds as many frames as the next place `needs`.
    fn give(&mut self, needs: impl Fn(f64, f64) -> usize) -> &[Frame] {
        self.given.clear();
        while needs(self.place, self.step) <= self.held.len() {
            let weights = self.interpolator.weights(self.place, self.step, self.held.len());
            self.given.push(weights.fold([0.0; 2], |[left, right], (index, weight)| {
                [left + weight * self.held[index][0], right + weight * self.held[index][1]]
            }));
            self.place += self.step;
        }
        let spent = Interpolator::near(self.place, self.step).start.min(self.held.len());
        self.held.drain(..spent);
        self.place -= spent as f64;
        &self.given
    }
}

#[cfg(test)]
mod tests {
    use syncline_testing::signal::{channel, error_db, sine};

    use super::*;

    #[test]
    fn each_side_keeps_its_pitch_its_time_and_its_length() {
        for (from, to) in [(96_000, 48_000), (44_100, 48_000), (8000, 48_000), (48_000, 44_100)] {
            let sides = |rate| [440.0, 3000.0].map(|hz| sine(hz, 0.5, rate, 0.2));
            let ([left, right], mut resampler, mut heard) =
                (sides(from), Resampler::new(from, to), Vec::new());
            let frames: Vec<_> = left.into_iter().zip(right).map(Frame::from).collect();
            frames.chunks(333).for_each(|piece| heard.extend(resampler.push(piece)));
            heard.extend(resampler.finish());
            for (side, wanted) in sides(to).iter().enumerate() {
                assert!(heard.len().abs_diff(wanted.len()) <= 1);
                let error = error_db(&channel(&heard, side)[500..8000], &wanted[500..8000]);
                assert!(error < -80.0, "{error} dB from {from} to {to} Hz");
            }
        }
    }
}

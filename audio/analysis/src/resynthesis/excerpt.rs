//! The part of a recording that sounds, centred on zero and brought to a standard level.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use super::{AnalysisError, AnalysisOptions, background, decibels, power};
use crate::window::blackman_harris;

pub(super) const MIN_SECONDS: f64 = 0.05;
/// A recording whose peak is under this (−80 dB) holds nothing but dither.
pub(super) const SILENT_PEAK: f64 = 1e-4;
/// The sound begins where it first comes this near to its peak, in dB, and ends where it last does.
const BEGINS: f32 = -40.0;
const ENDS: f32 = -70.0;
/// Slower changes than this are drift, not sound.
const DRIFT_HZ: f32 = 2.0;
/// The RMS of the loudest stretch after scaling: about that of the oscillators.
const LOUDNESS: f32 = 0.45;
const LOUDNESS_SECONDS: f64 = 0.1;
/// The highest sample after scaling, which at the patch's volume leaves the output guard idle.
const PEAK: f32 = 4.0;
/// A sound at twice this rate or more is brought down, since all that can be heard is under half of it.
const ENOUGH_RATE: u32 = 44_100;

/// One channel of sound.
#[derive(Clone)]
pub(super) struct Sound {
    pub(super) samples: Vec<f32>,
    pub(super) rate: f64,
}

impl Sound {
    pub(super) fn seconds(&self) -> f64 {
        self.samples.len() as f64 / self.rate
    }

    pub(super) fn part(&self, samples: Range<usize>) -> Self {
        Self { samples: self.samples[samples].to_vec(), rate: self.rate }
    }

    /// Samples in `seconds`, and at least one.
    pub(super) fn count(&self, seconds: f64) -> usize {
        ((seconds * self.rate) as usize).max(1)
    }

    /// Brings it to the standard level, and returns the gain.
    pub(super) fn normalise(&mut self) -> f32 {
        let stretch = self.count(LOUDNESS_SECONDS).min(self.samples.len());
        let energies = self
            .samples
            .windows(stretch)
            .step_by(stretch.div_ceil(4))
            .map(|part| part.iter().map(|x| x * x).sum());
        let gain = LOUDNESS / (energies.fold(f32::MIN_POSITIVE, f32::max) / stretch as f32).sqrt();
        let gain = gain.min(PEAK / self.samples.iter().fold(0.0, |peak, x| x.abs().max(peak)));
        self.samples.iter_mut().for_each(|x| *x *= gain);
        gain
    }

    /// With one sample for `every` so many, through a low-pass filter that delays nothing.
    fn decimated(self, every: usize) -> Self {
        if every == 1 {
            return self;
        }
        let reach = 16 * every;
        let taps = blackman_harris(2 * reach + 1).into_iter().enumerate().map(|(tap, weight)| {
            let angle = PI * (tap as f32 - reach as f32) / every as f32;
            if tap == reach { weight } else { weight * angle.sin() / angle }
        });
        let taps: Vec<_> = taps.collect();
        let (gain, silence) = (taps.iter().sum::<f32>().recip(), vec![0.0; reach]);
        let padded = [&silence[..], &self.samples, &silence].concat();
        let filter = |near: &[f32]| gain * near.iter().zip(&taps).map(|(x, tap)| x * tap).sum::<f32>();
        Self {
            samples: padded.windows(taps.len()).step_by(every).map(filter).collect(),
            rate: self.rate / every as f64,
        }
    }

    /// The highest frequency worth analysing.
    pub(super) fn top_hz(&self) -> f64 {
        (0.48 * self.rate).min(20_000.0)
    }
}

pub(super) struct Excerpt {
    pub(super) sound: Sound,
    /// Seconds into the recording.
    pub(super) start: f64,
    pub(super) gain_db: f32,
}

pub(super) fn take(samples: &[f32], rate: u32) -> Result<Excerpt, AnalysisError> {
    let every = (1..=rate / ENOUGH_RATE).rfind(|&every| rate.is_multiple_of(every)).unwrap_or(1);
    let rate = f64::from(rate.max(1));
    let long_enough = |count: usize| match count as f64 / rate {
        seconds if seconds < MIN_SECONDS => Err(AnalysisError::TooShort(seconds)),
        seconds if seconds > AnalysisOptions::MAX_SECONDS + 0.01 => Err(AnalysisError::TooLong(seconds)),
        _ => Ok(()),
    };
    long_enough(samples.len())?;

    let finite = samples.iter().map(|&x| if x.is_finite() { f64::from(x) } else { 0.0 });
    let mean = finite.clone().sum::<f64>() / samples.len() as f64;
    let peak = finite.clone().map(|x| (x - mean).abs()).fold(0.0, f64::max);
    if peak < SILENT_PEAK {
        return Err(AnalysisError::Silent);
    }
    let mut sound = Sound { samples: finite.map(|x| ((x - mean) / peak) as f32).collect(), rate };

    let heard = background::remove(&mut sound);
    let part = &sound.samples[heard.clone()];
    long_enough(part.len())?;

    // Differences from the first and the last sample see past an offset that only the silence has.
    let [first, last] = [part[0], part[part.len() - 1]];
    let start = part.iter().position(|x| (x - first).powi(2) > power(BEGINS)).unwrap_or(0).saturating_sub(1);
    let end = part.iter().rposition(|x| (x - last).powi(2) > power(ENDS)).map_or(0, |at| at + 2);
    let kept = heard.start + start..heard.start + end.clamp(start, part.len());
    let start = kept.start;
    long_enough(kept.len())?;
    // The offset may come and go with the sound, and must not leave a step at its end.
    let (mut offset, pull) = (0.0, (TAU * DRIFT_HZ / rate as f32).min(1.0));
    let centred = |x: &f32| {
        offset += pull * (x - offset);
        x - offset
    };
    sound.samples = sound.samples[kept].iter().map(centred).collect();

    let gain = sound.normalise();
    Ok(Excerpt {
        sound: sound.decimated(every as usize),
        start: start as f64 / rate,
        gain_db: decibels(gain * gain) - 20.0 * peak.log10() as f32,
    })
}

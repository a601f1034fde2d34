//! What lies far under a melody, as tracks that neither begin nor end.
//!
//! Rumble changes within one of its own cycles. Taken for peaks, it would be many brief tracks whose edges cancel
//! one another, which they do on one key alone. So it is cut into narrow bands, and each band is one track.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;
use syncline_engine::internal::{Score, Track};

use super::{Sound, energy};

/// The width of a band, and the most of them.
const BAND_HZ: f64 = 25.0;
const BANDS: usize = 6;
/// They reach no higher than this share of the lowest pitch.
const REACH: f64 = 0.4;
/// A rumble with less than this share of the power leaves no edges that can be heard.
const FAINT: f32 = 0.003;
/// Rows of which one is looked at to tell that.
const GLANCE: usize = 8;

/// For a `score` that has its times and the course of `sound`. There are none if it has no rumble to speak of.
pub(super) fn tracks(sound: &Sound, score: &Score) -> Vec<Track> {
    let lowest = score.hz * f64::from(score.course.iter().copied().fold(0.0, f32::min).exp2());
    let bands: Vec<_> =
        (0..BANDS.min((REACH * lowest / BAND_HZ) as usize)).map(|at| Band::new(at, sound)).collect();
    let ticks = || score.ticks.iter().map(|&tick| tick as usize);
    let power = |tick: usize| bands.iter().map(|band| band.at(sound, tick).norm_sqr() / 2.0).sum::<f64>();
    let power = ticks().step_by(GLANCE).map(power).sum::<f64>() / ticks().step_by(GLANCE).len() as f64;
    if (power as f32) < FAINT * energy(&sound.samples) / sound.samples.len() as f32 {
        return Vec::new();
    }
    let track = |band: &Band| {
        let mut track = Track { is_noise: true, ..Track::default() };
        for (row, tick) in ticks().enumerate() {
            let value = band.at(sound, tick);
            let cycles = value.arg() / TAU + 0.25;
            let expected =
                track.cycles.last().map(|last| last + band.hz * (score.time(row) - score.time(row - 1)));
            track.cycles.push(cycles + (expected.unwrap_or(0.0) - cycles).round());
            track.amplitudes.push(value.norm() as f32);
        }
        track
    };
    bands.iter().map(track).collect()
}

/// A Hann window on a sinusoid. It is 0 at one over the bands' spacing each side, so together they pass all.
struct Band {
    hz: f64,
    taps: Vec<Complex64>,
}

impl Band {
    fn new(place: usize, sound: &Sound) -> Self {
        let (hz, half) = ((place as f64 + 0.5) * BAND_HZ, sound.count(1.0 / BAND_HZ));
        let tap = |at: usize| {
            let seconds = (half as f64 - at as f64) / sound.rate;
            let weight = (1.0 + (0.5 * TAU * BAND_HZ * seconds).cos()) * BAND_HZ / sound.rate;
            Complex64::from_polar(weight, TAU * hz * seconds)
        };
        Self { hz, taps: (0..=2 * half).map(tap).collect() }
    }

    /// Its amplitude and its cosine's phase at a `sample`.
    fn at(&self, sound: &Sound, sample: usize) -> Complex64 {
        let half = self.taps.len() / 2;
        let samples = sound.samples.iter().skip(sample.saturating_sub(half));
        self.taps[half.saturating_sub(sample)..].iter().zip(samples).map(|(tap, &x)| tap * f64::from(x)).sum()
    }
}

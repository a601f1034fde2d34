//! The broad shape of a score, as a few keyframes of smooth envelopes. They are what a player draws on.

use syncline_engine::internal::{NOISE_BANDS, Score};
use syncline_engine::{Keyframe, Layer, SpectralEnvelope};

use super::polyline::{Ranking, Series};
use super::{decibels, power};

/// The least seconds between the instants that keyframes are chosen from, and the most of those.
const SPACING: f64 = 0.06;
const INSTANTS: usize = 300;
/// Harmonics that have a zone each. Higher zones are this much wider than the last.
const SINGLE: f64 = 64.0;
const WIDENING: f64 = 1.0 + 1.0 / SINGLE;
/// In dB: how far an envelope falls under the highest of its instant, and under its own mean through the sound.
const DEPTH: f32 = 70.0;
const FALL: f32 = 45.0;
/// No level is drawn lower, so that a stroke has room before it silences anything.
const LOWEST: f32 = -100.0;
/// Neighbouring zones that choose keyframes together.
const GROUP: usize = 6;

/// The levels of one layer in dB: for each instant, one at each frequency.
pub(super) struct Surface {
    hz: Vec<f32>,
    pub(super) levels: Vec<Vec<f32>>,
}

/// A score's partials and noise at evenly spaced instants.
pub(super) struct Outline {
    pub(super) times: Vec<f32>,
    /// The power of everything, in dB.
    pub(super) loudness: Vec<f32>,
    pub(super) partials: Surface,
    pub(super) noise: Surface,
}

impl Outline {
    /// Of a `score` whose levels are absolute. Its tracks have these `pitches`.
    pub(super) fn of(score: &Score, pitches: &[Vec<f64>]) -> Self {
        let spans = ((score.seconds() / SPACING) as usize).clamp(1, INSTANTS);
        let step = score.seconds() / spans as f64;
        // Each row is shared between two instants, by its nearness and its length.
        let mut totals = vec![0.0; spans + 1];
        let shares: Vec<_> = (0..score.ticks.len())
            .map(|row| {
                let length =
                    score.time((row + 1).min(score.ticks.len() - 1)) - score.time(row.saturating_sub(1));
                let (place, before) =
                    (score.time(row) / step, ((score.time(row) / step) as usize).min(spans - 1));
                let late = place - before as f64;
                [(before, (length * (1.0 - late)) as f32), (before + 1, (length * late) as f32)]
            })
            .inspect(|shares| shares.iter().for_each(|&(instant, share)| totals[instant] += share))
            .collect();
        let add = |sums: &mut [Vec<f32>], row: usize, at: usize, power: f32| {
            for (instant, share) in shares[row] {
                sums[instant][at] += power * share / totals[instant].max(1e-9);
            }
        };

        let zone = |hz: f64| match (hz / score.hz).max(1.0) {
            ratio if ratio < SINGLE => ratio.round() as usize - 1,
            ratio => (SINGLE - 1.0 + (ratio / SINGLE).log(WIDENING)).round() as usize,
        };
        let highest = pitches.iter().flatten().copied().reduce(f64::max).map(|hz| hz.min(24_000.0));
        let zones = highest.map_or(0, |hz| zone(hz) + 1);
        let (mut partials, mut noise) =
            (vec![vec![0.0; zones]; spans + 1], vec![vec![0.0; NOISE_BANDS]; spans + 1]);
        for (track, pitches) in score.tracks.iter().zip(pitches) {
            for ((row, &hz), amplitude) in track.rows().zip(pitches).zip(&track.amplitudes) {
                add(&mut partials, row, zone(hz).min(zones - 1), amplitude * amplitude);
            }
        }
        for (row, bands) in score.noise.iter().enumerate() {
            bands.iter().enumerate().for_each(|(band, &power)| add(&mut noise, row, band, power));
        }
        let loudness = partials.iter().zip(&noise).map(|(partials, noise)| {
            let bands = noise.iter().enumerate().map(|(band, power)| power * Score::noise_hz(band) * 1.16e-4);
            decibels(partials.iter().copied().chain(bands).sum())
        });
        let ratio = |zone: usize| match zone as f64 + 1.0 {
            number if number < SINGLE => number,
            number => SINGLE * WIDENING.powf(number - SINGLE),
        };
        let tuning = score.tuning();
        Self {
            times: (0..=spans).map(|instant| rounded((instant as f64 * step) as f32, 1000.0)).collect(),
            loudness: loudness.collect(),
            partials: Surface::new((0..zones).map(|zone| (ratio(zone) * score.hz * tuning) as f32), partials),
            noise: Surface::new((0..NOISE_BANDS).map(|band| Score::noise_hz(band) * tuning as f32), noise),
        }
    }

    /// At most `most`, and as few as `smoothness` allows. No envelope has more than `corners`.
    pub(super) fn keyframes(&self, smoothness: f32, most: usize, corners: usize) -> Vec<Keyframe> {
        let loudest = self.loudness.iter().copied().fold(f32::MIN, f32::max);
        let weights: Vec<_> = self.loudness.iter().map(|db| power(0.15 * (db - loudest))).collect();
        let main = if self.partials.levels.is_empty() { &self.noise } else { &self.partials };
        let ranking = Ranking::new(&self.times, &main.groups(&weights));
        let knots = ranking.best(ranking.saving_over(6.0 + 60.0 * smoothness).len().min(most).max(2));
        let mut keyframes: Vec<_> = knots.iter().map(|&knot| Keyframe::at(self.times[knot])).collect();
        // Bands of noise flicker, so their envelope is smoother.
        let layers = [
            (Layer::Amplitude, &self.partials, smoothness),
            (Layer::Noise, &self.noise, 0.5 + 0.5 * smoothness),
        ];
        for (layer, surface, smoothness) in
            layers.into_iter().filter(|(_, surface, _)| !surface.levels.is_empty())
        {
            let through_time = |at: usize| {
                let values = surface.levels.iter().map(|levels| levels[at]).collect();
                Series { values, weights: weights.clone() }.fit(&self.times, &knots, 0.0)
            };
            let fitted: Vec<_> = (0..surface.hz.len()).map(through_time).collect();
            for (knot, keyframe) in keyframes.iter_mut().enumerate() {
                keyframe[layer] = envelope(
                    &surface.hz,
                    fitted.iter().map(|levels| levels[knot]).collect(),
                    smoothness,
                    corners,
                );
            }
        }
        keyframes
    }
}

impl Surface {
    /// It has no levels if all the `powers` are 0.
    fn new(hz: impl Iterator<Item = f32>, powers: Vec<Vec<f32>>) -> Self {
        let hz: Vec<_> = hz.map(|hz| rounded(hz, if hz < 400.0 { 10.0 } else { 1.0 })).collect();
        let mean = |at: usize| powers.iter().map(|powers| powers[at]).sum::<f32>() / powers.len() as f32;
        let floors: Vec<_> = (0..hz.len()).map(|at| mean(at) * power(-FALL)).collect();
        let levels = |powers: &Vec<f32>| {
            let own: Vec<_> =
                powers.iter().zip(&floors).map(|(power, floor)| decibels(power + floor)).collect();
            let floor = (own.iter().copied().fold(f32::MIN, f32::max) - DEPTH).max(LOWEST);
            // A gap between two harmonics belongs to its number, and not to its frequency.
            let bridged = |at: usize| match (own.get(at.wrapping_sub(1)), own.get(at + 1)) {
                (Some(below), Some(above)) => own[at].max(below.min(*above) - 3.0),
                _ => own[at],
            };
            (0..own.len()).map(|at| bridged(at).max(floor)).collect()
        };
        let is_silent = floors.iter().all(|&floor| floor == 0.0);
        Self { levels: if is_silent { Vec::new() } else { powers.iter().map(levels).collect() }, hz }
    }

    /// The level of each few zones through time. The weights of an instant add up to that in `weights`.
    fn groups(&self, weights: &[f32]) -> Vec<Series> {
        let mut groups = vec![Series::default(); self.hz.len().div_ceil(GROUP)];
        for (levels, weight) in self.levels.iter().zip(weights) {
            let sums: Vec<f32> =
                levels.chunks(GROUP).map(|zones| zones.iter().map(|&db| power(db)).sum()).collect();
            let total: f32 = sums.iter().map(|sum| sum.powf(0.25)).sum();
            for (group, sum) in groups.iter_mut().zip(sums) {
                group.values.push(decibels(sum));
                group.weights.push(weight * sum.powf(0.25) / total);
            }
        }
        groups.retain(|group| !group.values.is_empty());
        groups
    }
}

/// Smooths `levels`, which lie at the rising frequencies `hz`, and keeps the corners that matter.
fn envelope(hz: &[f32], levels: Vec<f32>, smoothness: f32, most: usize) -> SpectralEnvelope {
    let (places, every): (Vec<_>, Vec<_>) = hz.iter().map(|hz| hz.log2()).zip(0..).unzip();
    let top = levels.iter().copied().fold(f32::MIN, f32::max);
    let weights = levels.iter().map(|db| power(0.25 * (db - top)).max(0.01)).collect();
    let mut series = Series { values: levels, weights };
    series.values = series.fit(&places, &every, 10.0 * smoothness.powi(5));
    let ranking = Ranking::new(&places, std::slice::from_ref(&series));
    let corners = ranking.best(ranking.saving_over((0.1 + 8.0 * smoothness).powi(2)).len().min(most));
    let levels =
        series.fit(&places, &corners, 0.0).into_iter().map(|db| rounded(db, 10.0).clamp(LOWEST, 24.0));
    SpectralEnvelope::new(corners.iter().map(|&corner| hz[corner]).zip(levels))
}

/// To the nearest of `steps` in a unit, so that the patch file is easy to read.
fn rounded(value: f32, steps: f32) -> f32 {
    // Adding zero turns −0 into 0.
    (value * steps).round() / steps + 0.0
}

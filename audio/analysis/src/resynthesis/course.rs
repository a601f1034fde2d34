//! The melody of a sound: the likeliest path through the pitches that each instant might have.

use syncline_engine::internal::{Score, Track};

use super::pitch::{Correlator, HIGHEST_HZ};
use super::{AnalysisError, Sound, Stage, weighted_median, weighted_quantile};

/// In seconds: between instants, and the stretch that each is judged by, which holds two cycles of 55 Hz.
const STEP: f64 = 0.01;
const STRETCH: f64 = 0.038;
const CANDIDATES: usize = 6;
/// The cost of an instant is 1 less its clarity. These are the costs of having no pitch, of an octave less, of
/// not being the sound's one note, of a leap of an octave, and of gaining or losing a pitch.
const UNPITCHED: f64 = 0.42;
const LOWER: f64 = 0.035;
const OFF_THE_NOTE: f64 = 0.12;
const LEAP: f64 = 0.9;
const SWITCH: f64 = 0.25;
/// An instant with this share of the loudest one's RMS has no pitch.
const QUIET: f64 = 0.004;

pub(super) struct Course {
    /// Each instant's RMS, and its octaves above 1 Hz if it has a pitch.
    instants: Vec<(f64, Option<f64>)>,
}

/// The cheapest path to one choice at one instant.
struct Path {
    octaves: Option<f64>,
    cost: f64,
    from: usize,
}

impl Course {
    /// The sound is thought to be one `note`, if that is given in Hz.
    pub(super) fn find(sound: &Sound, note: Option<f64>, stage: &mut Stage) -> Result<Self, AnalysisError> {
        let correlator = Correlator::new(sound, note.map_or(STRETCH, |hz| STRETCH.max(2.6 / hz)));
        let steps = (sound.seconds() / STEP) as usize + 1;
        let mut heard = Vec::new();
        for step in 0..steps {
            stage.reach(step, steps)?;
            let (rms, matches) = correlator.matches(sound, sound.count(step as f64 * STEP));
            let matches = matches.iter().filter(|found| found.hz < HIGHEST_HZ && found.clarity > 0.4);
            let best = matches.clone().max_by(|a, b| {
                (a.clarity + LOWER * a.hz.log2()).total_cmp(&(b.clarity + LOWER * b.hz.log2()))
            });
            let mut choices: Vec<_> = matches
                .map(|found| {
                    let is_the_note = note.is_some_and(|hz| (found.hz / hz).log2().abs() < 0.15);
                    let lower = LOWER * best.map_or(0.0, |best| (best.hz / found.hz).log2());
                    (
                        Some(found.hz.log2()),
                        1.0 - found.clarity + lower - if is_the_note { OFF_THE_NOTE } else { 0.0 },
                    )
                })
                .collect();
            choices.sort_by(|a, b| a.1.total_cmp(&b.1));
            choices.truncate(CANDIDATES);
            heard.push((rms, choices.to_vec()));
        }

        let loudest = heard.iter().map(|(rms, _)| *rms).fold(0.0, f64::max);
        let mut paths: Vec<Vec<Path>> = Vec::new();
        for (rms, choices) in &heard {
            let choices =
                choices.iter().copied().filter(|_| *rms > QUIET * loudest).chain([(None, UNPITCHED)]);
            let extend = |(octaves, cost): (Option<f64>, f64)| {
                let costs = paths.last().into_iter().flatten().map(|last| match (last.octaves, octaves) {
                    (Some(from), Some(to)) => last.cost + LEAP * (to - from).abs(),
                    (None, None) => last.cost,
                    _ => last.cost + SWITCH,
                });
                let (from, so_far) = costs.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
                Path { octaves, cost: so_far + cost, from }
            };
            paths.push(choices.map(extend).collect());
        }
        let ends = paths[steps - 1].iter().enumerate();
        let mut at = ends.min_by(|a, b| a.1.cost.total_cmp(&b.1.cost)).map_or(0, |(at, _)| at);
        let mut instants = vec![(0.0, None); steps];
        for step in (0..steps).rev() {
            (instants[step], at) = ((heard[step].0, paths[step][at].octaves), paths[step][at].from);
        }
        Ok(Self { instants })
    }

    fn votes(instants: &[(f64, Option<f64>)]) -> Vec<(f64, f64)> {
        instants.iter().filter_map(|&(rms, octaves)| Some((octaves?, rms))).collect()
    }

    /// The middle pitch in Hz, if most of the sound has any.
    pub(super) fn typical(&self) -> Option<f64> {
        let (votes, total) =
            (Self::votes(&self.instants), self.instants.iter().map(|instant| instant.0).sum::<f64>());
        let pitched: f64 = votes.iter().map(|vote| vote.1).sum();
        weighted_median(votes).filter(|_| pitched > 0.5 * total).map(f64::exp2)
    }

    /// The semitones that the melody covers, leaving out vibrato and brief slips.
    pub(super) fn compass(&self) -> f64 {
        let level = |stretch: &[(f64, Option<f64>)]| {
            let votes = Self::votes(stretch);
            let weight = votes.iter().map(|vote| vote.1).sum();
            Some((weighted_median(votes)?, weight))
        };
        let levels: Vec<_> = self.instants.windows((0.2 / STEP) as usize).filter_map(level).collect();
        let [low, high] = [0.07, 0.93].map(|share| weighted_quantile(levels.clone(), share).unwrap_or(0.0));
        12.0 * (high - low)
    }

    /// Clears of being noise those tracks of `score` that keep to a harmonic of the melody. In a fast glide or a
    /// rough voice they are unsteady, but thrown about when slowed they would lose the pitch.
    pub(super) fn clear_harmonics(&self, score: &mut Score) {
        /// The highest harmonic that gives a pitch, and the mean miss as a share of the spacing. Noise has 0.25.
        const HARMONICS: f64 = 12.0;
        const MISS: f64 = 0.12;
        let is_harmonic = |track: &Track| {
            let (mut sum, mut total) = (0.0, 0.0);
            for (at, row) in track.rows().enumerate().skip(1) {
                let hz = (track.cycles[at] - track.cycles[at - 1]) / (score.time(row) - score.time(row - 1));
                let ratio =
                    hz / (score.hz * f64::from(score.course[row].midpoint(score.course[row - 1]).exp2()));
                let is_pitched = self
                    .instants
                    .get((score.time(row) / STEP).round() as usize)
                    .is_some_and(|it| it.1.is_some());
                let miss = if is_pitched {
                    (ratio - ratio.round().clamp(1.0, HARMONICS)).abs().min(0.5)
                } else {
                    0.25
                };
                let weight = f64::from(track.amplitudes[at] * track.amplitudes[at - 1]);
                (sum, total) = (sum + weight * miss, total + weight);
            }
            sum < MISS * total
        };
        let stay: Vec<_> = score.tracks.iter().map(|track| track.is_noise && !is_harmonic(track)).collect();
        score.tracks.iter_mut().zip(stay).for_each(|(track, is_noise)| track.is_noise = is_noise);
    }

    /// Octaves above `hz` at each row of `score`. Where there is no pitch, it goes straight to the next.
    pub(super) fn at_rows(&self, score: &Score) -> Vec<f32> {
        let pitched = self.instants.iter().enumerate();
        let points: Vec<_> =
            pitched.filter_map(|(step, instant)| Some((step as f64 * STEP, instant.1?))).collect();
        let at = |time: f64| {
            let above = points.partition_point(|point| point.0 <= time);
            match (points[..above].last(), points.get(above)) {
                (Some(a), Some(b)) => a.1 + (b.1 - a.1) * (time - a.0) / (b.0 - a.0),
                (a, b) => a.or(b).map_or(score.hz.log2(), |point| point.1),
            }
        };
        (0..score.ticks.len())
            .map(|row| (at(score.time(row)) - score.hz.log2()).clamp(-9.0, 9.0) as f32)
            .collect()
    }
}

/// Moves the course of `score` to where the lowest harmonics among its tracks have it, which is more exact.
pub(super) fn sharpen(score: &mut Score) {
    const HARMONICS: f64 = 8.0;
    /// In octaves.
    const REACH: f64 = 0.05;
    let mut sums = vec![(0.0, 0.0, 1e-12); score.ticks.len()];
    for track in &score.tracks {
        for (at, row) in track.rows().enumerate().take(track.cycles.len() - 1).skip(1) {
            let hz =
                (track.cycles[at + 1] - track.cycles[at - 1]) / (score.time(row + 1) - score.time(row - 1));
            let ratio = hz / (score.hz * f64::from(score.course[row].exp2()));
            let (miss, power) = ((ratio / ratio.round()).log2(), f64::from(track.amplitudes[at]).powi(2));
            sums[row].2 += power;
            if ratio < HARMONICS + 0.5 && miss.abs() < REACH {
                let weight = power * (1.0 - (miss / REACH).powi(2));
                (sums[row].0, sums[row].1) = (sums[row].0 + weight * miss, sums[row].1 + weight);
            }
        }
    }
    let rough: Vec<_> = (sums.iter().zip(&score.course))
        .map(|(&(sum, weight, all), course)| course + (sum / (weight + 0.02 * all)) as f32)
        .collect();
    let last = rough.len() - 1;
    for (row, course) in score.course.iter_mut().enumerate() {
        *course = 0.25 * (rough[row.saturating_sub(1)] + rough[(row + 1).min(last)]) + 0.5 * rough[row];
    }
}

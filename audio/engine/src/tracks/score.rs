//! Tracks in their open form.

use std::ops::Range;

/// The bands in a row of noise: six to an octave.
pub const NOISE_BANDS: usize = 48;
/// Seconds each side over which a track's frequency is evened out into its pitch.
const STEADYING: f64 = 0.03;
/// The most points each side that this takes in.
const STEADYING_POINTS: usize = 16;
const LOWEST_HZ: f64 = 4.0;

/// Partials and noise at some instants, the *rows*. Between rows all goes in straight lines.
///
/// Levels are relative to the keyframes of the spectrum that it is in, so that drawing on those shapes it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Score {
    /// The note, in Hz, that plays it back untransposed.
    pub hz: f64,
    /// Ticks in a second.
    pub rate: u32,
    /// Each row's time. They rise from 0, and there are two or more.
    pub ticks: Vec<u32>,
    /// For each row, the octaves by which the sound's own pitch lies above `hz`.
    pub course: Vec<f32>,
    /// The rows at which attacks begin, in rising order.
    pub attacks: Vec<usize>,
    /// For each row or for none, the gain in power of the noise envelope at each [`Self::noise_hz`].
    pub noise: Vec<[f32; NOISE_BANDS]>,
    /// In any order.
    pub tracks: Vec<Track>,
}

/// One partial, `amplitude · sin 2π cycles`, at two or more rows in a run.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Track {
    /// Its first row.
    pub first: usize,
    /// Gains on the amplitude envelope. The first and the last are taken as 0, unless they are in the
    /// score's first or last row.
    pub amplitudes: Vec<f32>,
    /// Its phase, with every whole cycle counted, from which its frequency follows.
    pub cycles: Vec<f64>,
    /// Whether it stands for a narrow band of noise, which must stay noise when it is slowed down.
    pub is_noise: bool,
}

/// Why there are no [`Tracks`](super::Tracks).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TracksError {
    /// There are more of something than the limit.
    #[error("too large: the limit is {1} {0}")]
    TooLarge(&'static str, usize),
    /// They make no sense, in this way.
    #[error("damaged: {0}")]
    Damaged(&'static str),
}

impl Score {
    /// The most rows.
    pub const MAX_ROWS: usize = 1 << 16;
    /// The most tracks.
    pub const MAX_TRACKS: usize = 500_000;
    /// The most points in all tracks together.
    pub const MAX_POINTS: usize = 4_000_000;
    /// The latest time of a row.
    pub const MAX_SECONDS: usize = 600;
    /// The highest frequency of a track.
    pub const MAX_HZ: f64 = 100_000.0;

    /// The middle of a band of noise, before [`Self::tuning`].
    pub fn noise_hz(band: usize) -> f32 {
        100.0 * (band as f32 / 6.0).exp2()
    }

    /// The time of a row.
    pub fn time(&self, row: usize) -> f64 {
        f64::from(self.ticks[row]) / f64::from(self.rate)
    }

    /// The time of the last row.
    pub fn seconds(&self) -> f64 {
        self.time(self.ticks.len() - 1)
    }

    /// Where the keyframes have a frequency of the score, over that frequency: they are in tune with the nearest key.
    pub fn tuning(&self) -> f64 {
        let semitones = 12.0 * (self.hz / 440.0).log2();
        ((semitones.round() - semitones) / 12.0).exp2()
    }

    /// The frequencies between which a band of noise lies. The first takes in all that can be heard beneath it.
    pub fn noise_edges(band: usize) -> [f32; 2] {
        let (hz, reach) = (Self::noise_hz(band), (1f32 / 12.0).exp2());
        [if band == 0 { 20.0 } else { hz / reach }, hz * reach]
    }

    /// The pitch of each track at each of its rows, in Hz: its frequency without what flickers.
    ///
    /// Keys transpose this, and it is what sounds when time stands still. The rest of its phase goes by with time.
    pub fn pitches(&self) -> Vec<Vec<f64>> {
        self.tracks.iter().map(|track| self.pitches_of(track)).collect()
    }

    /// The same for one `track`.
    pub fn pitches_of(&self, track: &Track) -> Vec<f64> {
        struct Step {
            time: f64,
            octaves: f64,
            course: f64,
            weight: f64,
        }
        let step = |at: usize| {
            let row = track.first + at;
            let (from, to) = (self.time(row), self.time(row + 1));
            let hz = (track.cycles[at + 1] - track.cycles[at]) / (to - from);
            Step {
                time: from.midpoint(to),
                octaves: hz.max(LOWEST_HZ).log2(),
                course: f64::from(self.course[row].midpoint(self.course[row + 1])),
                weight: (to - from)
                    * (f64::from(track.amplitudes[at] * track.amplitudes[at + 1]).sqrt() + 1e-9),
            }
        };
        let steps: Vec<_> = (0..track.cycles.len() - 1).map(step).collect();
        // A harmonic is steadier against the course. A string that rings on under a melody is not.
        let [alone, led] = [0.0, 1.0].map(|share| {
            let change = |[a, b]: &[Step; 2]| b.octaves - a.octaves - share * (b.course - a.course);
            let pairs = steps.windows(2).filter_map(|pair| pair.first_chunk());
            pairs.map(|pair| change(pair).powi(2) * pair[0].weight.min(pair[1].weight)).sum::<f64>()
        });
        let share = if led < alone { 1.0 } else { 0.0 };
        let pitch = |(at, row): (usize, usize)| {
            let (time, mut sum, mut total) = (self.time(row), 0.0, 0.0);
            for step in &steps[at.saturating_sub(STEADYING_POINTS)..steps.len().min(at + STEADYING_POINTS)] {
                let nearness = 1.0 - (step.time - time).abs() / STEADYING;
                let weight = step.weight * nearness.max(0.0);
                (sum, total) = (sum + weight * (step.octaves - share * step.course), total + weight);
            }
            if total == 0.0 {
                let beside = [at.saturating_sub(1), at.min(steps.len() - 1)].map(|at| &steps[at]);
                (sum, total) = (beside.iter().map(|step| step.octaves - share * step.course).sum(), 2.0);
            }
            (sum / total + share * f64::from(self.course[row])).exp2()
        };
        track.rows().enumerate().map(pitch).collect()
    }

    /// Whether the point of `track` at this place in it is silent by rule.
    pub fn is_silent_end(&self, track: &Track, at: usize) -> bool {
        let rows = track.rows();
        at == 0 && rows.start > 0 || at + 1 == rows.len() && rows.end < self.ticks.len()
    }

    /// Adds a last row, so many `seconds` on, by which everything has fallen silent.
    pub fn lengthen(&mut self, seconds: f64) {
        let (rows, ticks) = (self.ticks.len(), (seconds * f64::from(self.rate)).ceil());
        let further = ticks / f64::from(self.ticks[rows - 1] - self.ticks[rows - 2]);
        self.ticks.push(self.ticks[rows - 1] + ticks as u32);
        self.course.push(self.course[rows - 1]);
        self.noise.extend((!self.noise.is_empty()).then_some([0.0; NOISE_BANDS]));
        for track in self.tracks.iter_mut().filter(|track| track.rows().end == rows) {
            let &[.., before, last] = &track.cycles[..] else { continue };
            track.cycles.push(last + (last - before) * further);
            track.amplitudes.push(0.0);
        }
    }

    pub(super) fn check(&self) -> Result<(), TracksError> {
        let rows = self.ticks.len();
        within(rows, "rows", Self::MAX_ROWS)?;
        within(self.tracks.len(), "tracks", Self::MAX_TRACKS)?;
        within(self.tracks.iter().map(|track| track.cycles.len()).sum(), "points", Self::MAX_POINTS)?;
        sound((1.0..=Self::MAX_HZ).contains(&self.hz), "the pitch is out of range")?;
        let is_timed = self.rate > 0 && rows >= 2 && self.ticks[0] == 0;
        sound(is_timed && self.ticks.is_sorted_by(|a, b| a < b), "the times do not rise from 0")?;
        within(self.seconds().ceil() as usize, "seconds", Self::MAX_SECONDS)?;
        let is_in_range = self.course.iter().all(|octaves| octaves.abs() <= 10.0);
        sound(self.course.len() == rows && is_in_range, "the course of the pitch is out of range")?;
        let is_in_order = self.attacks.is_sorted_by(|a, b| a < b);
        sound(is_in_order && self.attacks.last() < Some(&rows), "the attacks are out of order")?;
        let is_gain = |gain: &f32| (0.0..=1e12).contains(gain);
        let is_whole = self.noise.is_empty() || self.noise.len() == rows;
        sound(is_whole && self.noise.iter().flatten().all(is_gain), "the noise is out of range")?;
        self.tracks.iter().try_for_each(|track| {
            let is_whole = track.cycles.len() >= 2 && track.cycles.len() == track.amplitudes.len();
            sound(
                is_whole && track.first < rows && track.rows().end <= rows,
                "a track is outside the times",
            )?;
            sound(track.amplitudes.iter().all(is_gain), "a level is out of range")?;
            let is_slow = |(pair, row): (&[f64], usize)| {
                // One cycle more leaves room for rounding.
                (pair[1] - pair[0]).abs() <= Self::MAX_HZ * (self.time(row + 1) - self.time(row)) + 1.0
            };
            sound(track.cycles.windows(2).zip(track.rows()).all(is_slow), "a frequency is out of range")
        })
    }
}

impl Track {
    /// The rows at which it has points.
    pub fn rows(&self) -> Range<usize> {
        self.first..self.first + self.cycles.len()
    }
}

pub(super) fn within(count: usize, things: &'static str, most: usize) -> Result<usize, TracksError> {
    if count <= most { Ok(count) } else { Err(TracksError::TooLarge(things, most)) }
}

pub(super) fn sound(is_sound: bool, fault: &'static str) -> Result<(), TracksError> {
    if is_sound { Ok(()) } else { Err(TracksError::Damaged(fault)) }
}

//! One note of an instrument: partials in fixed ratios to a pitch, at only as many rows as its changes need.
//!
//! Its stored form is part of the patch format, so what those bytes mean never changes.

use super::bits::{Context, Reader, Writer};
use super::score::{NOISE_BANDS, Score, Track, TracksError, sound, within};
use super::table::Table;

/// Steps in an octave, of the course and of a ratio, and the bits of a phase.
const COURSE_STEPS: f32 = 1200.0;
const RATIO_STEPS: f32 = 12_000.0;
const PHASE_BITS: u32 = 4;
/// The step in dB of a partial's level and of the noise's, and the levels that stand for none and the most.
const LEVEL_STEP: f32 = 0.75;
const NOISE_STEP: f32 = 2.0;
const LEVELS: [f32; 2] = [-84.0, 60.0];

/// A note in its open form. Its levels are relative to the keyframes, as a [`Score`]'s are.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Note {
    /// Each row's time, in milliseconds. They rise from 0, and there are two or more.
    pub ticks: Vec<u32>,
    /// For each row, the octaves by which its pitch lies above its key's.
    pub course: Vec<f32>,
    /// In any order.
    pub modes: Vec<Mode>,
    /// For each row, as in a score.
    pub noise: Vec<[f32; NOISE_BANDS]>,
    /// The milliseconds at which its attack ends, and its steady part begins and ends. Notes are blended so
    /// that these fall together.
    pub stages: [u32; 3],
    /// Whether a held key loops the steady part.
    pub loops: bool,
}

/// One partial of a [`Note`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mode {
    /// Its frequency over the note's pitch.
    pub ratio: f32,
    /// Its first phase, in cycles.
    pub phase: f32,
    /// For each row.
    pub amplitudes: Vec<f32>,
}

impl Note {
    /// The most rows, and the most modes.
    pub const MAX_ROWS: usize = 512;
    #[allow(missing_docs)]
    pub const MAX_MODES: usize = 512;
    /// Ticks in a second.
    pub const RATE: u32 = 1000;

    /// What so many rows and modes count towards [`Zones::MAX_POINTS`](super::Zones::MAX_POINTS).
    pub fn points(rows: usize, modes: usize) -> usize {
        rows * (modes + NOISE_BANDS)
    }

    /// The cycles that a pitch of 1 Hz has turned at each row.
    pub fn turns(&self) -> Vec<f64> {
        let mut turns = vec![0.0];
        for (ticks, course) in self.ticks.windows(2).zip(self.course.windows(2)) {
            let seconds = f64::from(ticks[1] - ticks[0]) / f64::from(Self::RATE);
            turns.push(turns[turns.len() - 1] + seconds * f64::from(course[0].midpoint(course[1])).exp2());
        }
        turns
    }

    /// On a key of `hz`.
    pub(super) fn table(self, hz: f64) -> Table {
        let (turns, Self { ticks, course, modes, noise, .. }) = (self.turns(), self);
        let (mut tracks, mut pitches) = (Vec::new(), Vec::new());
        for Mode { ratio, phase, amplitudes } in modes {
            let hz = hz * f64::from(ratio);
            let cycles = turns.iter().map(|turned| f64::from(phase) + hz * turned).collect();
            tracks.push(Track { first: 0, amplitudes, cycles, is_noise: false });
            pitches.push(course.iter().map(|&octaves| hz * f64::from(octaves).exp2()).collect());
        }
        let score = Score { hz, rate: Self::RATE, ticks, course, attacks: Vec::new(), noise, tracks };
        // Between two keys, any dip would fall on other harmonics than its own.
        Table::new(&score, &pitches, 0.0)
    }

    pub(super) fn check(&self) -> Result<(), TracksError> {
        let rows = within(self.ticks.len(), "rows", Self::MAX_ROWS)?;
        within(self.modes.len(), "partials", Self::MAX_MODES)?;
        let is_timed = rows >= 2 && self.ticks[0] == 0 && self.ticks.is_sorted_by(|a, b| a < b);
        sound(is_timed, "the times do not rise from 0")?;
        within(self.ticks[rows - 1].div_ceil(Self::RATE) as usize, "seconds", Score::MAX_SECONDS)?;
        sound(
            self.stages.is_sorted() && self.stages[2] <= self.ticks[rows - 1],
            "the stages are out of order",
        )?;
        let is_in_range = self.course.iter().all(|octaves| octaves.abs() <= 10.0);
        sound(self.course.len() == rows && is_in_range, "the course of the pitch is out of range")?;
        let is_whole = |mode: &Mode| mode.amplitudes.len() == rows && (1e-3..=1e4).contains(&mode.ratio);
        sound(self.noise.len() == rows && self.modes.iter().all(is_whole), "a partial is out of range")
    }

    /// It must have passed its check.
    pub(super) fn pack(&self) -> Vec<u8> {
        let (mut out, [mut count, mut gap, mut bend, mut ratio]) =
            (Writer::default(), [Context::default(); 4]);
        out.bits(self.loops.into(), 1);
        for number in [self.ticks.len() as u32, self.modes.len() as u32].into_iter().chain(self.stages) {
            out.natural(&mut count, number.into());
        }
        self.ticks.windows(2).for_each(|pair| out.natural(&mut gap, (pair[1] - pair[0]).into()));
        let mut last = 0;
        for steps in self.course.iter().map(|octaves| (octaves * COURSE_STEPS).round() as i64) {
            out.signed(&mut bend, steps - std::mem::replace(&mut last, steps));
        }
        let mut modes: Vec<_> = self.modes.iter().collect();
        modes.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));
        let mut last = 0;
        for mode in &modes {
            // A true harmonic stays exactly one.
            let harmonic = mode.ratio.round().max(1.0);
            out.natural(&mut count, harmonic as u64 - std::mem::replace(&mut last, harmonic as u64));
            out.signed(&mut ratio, ((mode.ratio / harmonic).log2() * RATIO_STEPS).round() as i64);
            out.bits((mode.phase.rem_euclid(1.0) * (1 << PHASE_BITS) as f32).round() as u64, PHASE_BITS);
        }
        let (mut partials, mut noise) =
            (Forecast::new(modes.len(), LEVEL_STEP), Forecast::new(NOISE_BANDS, NOISE_STEP));
        for (row, bands) in self.noise.iter().enumerate() {
            partials.write(&mut out, modes.iter().map(|mode| mode.amplitudes[row].powi(2)));
            noise.write(&mut out, bands.iter().copied());
        }
        out.finish()
    }

    pub(super) fn unpack(bytes: &[u8]) -> Result<Self, TracksError> {
        let (mut bits, [mut count, mut gap, mut bend, mut ratio]) =
            (Reader::new(bytes), [Context::default(); 4]);
        let mut note = Self { loops: bits.bits(1)? == 1, ticks: vec![0], ..Self::default() };
        let rows = within(bits.natural(&mut count)? as usize, "rows", Self::MAX_ROWS)?;
        let modes = within(bits.natural(&mut count)? as usize, "partials", Self::MAX_MODES)?;
        let ticks = |number: u64| u32::try_from(number).unwrap_or(u32::MAX);
        for stage in &mut note.stages {
            *stage = ticks(bits.natural(&mut count)?);
        }
        for row in 1..rows {
            note.ticks.push(note.ticks[row - 1].saturating_add(ticks(bits.natural(&mut gap)?)));
        }
        let (mut steps, mut harmonic) = (0, 0);
        for _ in 0..rows {
            steps += bits.signed(&mut bend)?;
            note.course.push(steps as f32 / COURSE_STEPS);
        }
        for _ in 0..modes {
            harmonic += bits.natural(&mut count)?;
            let ratio = harmonic as f32 * (bits.signed(&mut ratio)? as f32 / RATIO_STEPS).exp2();
            let phase = bits.bits(PHASE_BITS)? as f32 / (1 << PHASE_BITS) as f32;
            note.modes.push(Mode { ratio, phase, amplitudes: Vec::with_capacity(rows) });
        }
        let (mut partials, mut noise) =
            (Forecast::new(modes, LEVEL_STEP), Forecast::new(NOISE_BANDS, NOISE_STEP));
        for _ in 0..rows {
            partials.read(&mut bits, |at, power| note.modes[at].amplitudes.push(power.sqrt()))?;
            let mut bands = [0.0; NOISE_BANDS];
            noise.read(&mut bits, |at, power| bands[at] = power)?;
            note.noise.push(bands);
        }
        sound(bits.is_at_end(), "there is more after their end")?;
        note.check().map(|()| note)
    }
}

/// Rows of powers, each stored in steps from what the last row and its own neighbour foretell.
struct Forecast {
    db: f32,
    /// Steps above silence.
    last: Vec<i64>,
    /// By how far the neighbour missed, and for a value that was silent.
    contexts: [Context; 4],
}

impl Forecast {
    /// For so many values in a row, and steps of `db`.
    fn new(count: usize, db: f32) -> Self {
        Self { db, last: vec![0; count], contexts: Default::default() }
    }

    /// Goes through a row. `code` is given each value's place, forecast and context, and returns its steps.
    fn row<E>(&mut self, mut code: impl FnMut(usize, i64, &mut Context) -> Result<i64, E>) -> Result<(), E> {
        let (mut change, mut miss) = (0, 0);
        for (at, last) in self.last.iter_mut().enumerate() {
            let context =
                if *last == 0 && change == 0 { 3 } else { usize::from(miss > 0) + usize::from(miss > 3) };
            let forecast = (*last + change * 2 / 3).max(0);
            let steps = code(at, forecast, &mut self.contexts[context])?;
            (change, miss, *last) = (steps - *last, (steps - forecast).abs(), steps);
        }
        Ok(())
    }

    fn write(&mut self, out: &mut Writer, mut powers: impl Iterator<Item = f32>) {
        let step = self.db;
        let Ok(()) = self.row::<std::convert::Infallible>(|_, forecast, context| {
            let db = (10.0 * powers.next().unwrap_or(0.0).log10()).clamp(LEVELS[0], LEVELS[1]);
            let steps = ((db - LEVELS[0]) / step).round() as i64;
            out.signed(context, steps - forecast);
            Ok(steps)
        });
    }

    fn read(&mut self, bits: &mut Reader, mut take: impl FnMut(usize, f32)) -> Result<(), TracksError> {
        let step = self.db;
        self.row(|at, forecast, context| {
            let steps = forecast + bits.signed(context)?;
            let db = LEVELS[0] + steps as f32 * step;
            sound(steps >= 0 && db <= LEVELS[1], "a level is out of range")?;
            take(at, if steps > 0 { (db * (std::f32::consts::LN_10 / 10.0)).exp() } else { 0.0 });
            Ok(steps)
        })
    }
}

//! The stored form of a score. It is part of the patch format, so what these bytes mean never changes.
//!
//! Each value is stored as its distance, in whole steps, from what the values before it foretell. The writer
//! foretells from what the reader will have, so errors do not add up.

use super::bits::{Context, Reader, Writer};
use super::score::{NOISE_BANDS, Score, Track, TracksError, sound, within};

/// Steps of the pitch's course in an octave.
const COURSE_STEPS: f32 = 2400.0;
/// The step of noise in dB, and the level that stands for none, in steps.
const NOISE_STEP: f32 = 1.5;
const NO_NOISE: i64 = -40;
/// Points in a run that have one *fineness*: a step of phase is 2 to the minus that many cycles.
const RUN: usize = 8;
const FINENESS: [i64; 2] = [4, 12];
/// The dB that make as large an error as one cycle of phase would, if it were small.
const DB_PER_CYCLE: f64 = 54.575;
/// Levels lie within this many dB of the envelope.
const FARTHEST_DB: f64 = 180.0;

/// One for each kind of number.
#[derive(Default)]
struct Contexts {
    count: Context,
    tick: Context,
    course: Context,
    attack: Context,
    /// Where there was no noise in the row before, and where there was.
    noise: [Context; 2],
    birth: Context,
    length: Context,
    fineness: Context,
    first_level: Context,
    first_step: Context,
    /// By fineness.
    level: [Context; FINENESS[1] as usize + 1],
    step: [Context; FINENESS[1] as usize + 1],
}

/// What the points of a track so far foretell.
#[derive(Default)]
struct Trend {
    db: Option<f64>,
    cycles: f64,
    hz: Option<f64>,
}

impl Trend {
    fn take_level(&mut self, steps: i64, fineness: usize) -> f64 {
        *self.db.insert(self.db.unwrap_or(0.0) + steps as f64 * DB_PER_CYCLE / f64::from(1 << fineness))
    }

    fn foretell(&self, seconds: f64) -> f64 {
        self.cycles + self.hz.unwrap_or(0.0) * seconds
    }

    fn take_phase(&mut self, steps: i64, fineness: usize, seconds: f64) -> f64 {
        let cycles = self.foretell(seconds) + steps as f64 / f64::from(1 << fineness);
        let hz = (cycles - self.cycles) / seconds;
        (self.cycles, self.hz) = (cycles, Some(self.hz.map_or(hz, |last| last + 0.625 * (hz - last))));
        cycles
    }
}

impl Contexts {
    fn of_level(&mut self, trend: &Trend, fineness: usize) -> &mut Context {
        if trend.db.is_some() { &mut self.level[fineness] } else { &mut self.first_level }
    }

    fn of_phase(&mut self, trend: &Trend, fineness: usize) -> &mut Context {
        if trend.hz.is_some() { &mut self.step[fineness] } else { &mut self.first_step }
    }
}

/// `score` must have passed its check.
pub(super) fn pack(score: &Score, precision: impl Fn(usize, usize) -> f32) -> Vec<u8> {
    let (mut out, mut contexts) = (Writer::default(), Contexts::default());
    for word in [score.hz.to_bits(), score.hz.to_bits() >> 32, score.rate.into()] {
        out.bits(word, 32);
    }
    for count in [score.ticks.len(), score.attacks.len(), score.noise.len(), score.tracks.len()] {
        out.natural(&mut contexts.count, count as u64);
    }
    let gaps = score.ticks.windows(2).map(|pair| i64::from(pair[1] - pair[0]));
    write_changes(&mut out, &mut contexts.tick, gaps);
    let course = score.course.iter().map(|octaves| (octaves * COURSE_STEPS).round() as i64);
    write_changes(&mut out, &mut contexts.course, course);
    write_changes(&mut out, &mut contexts.attack, score.attacks.iter().map(|&row| row as i64));
    let mut last = [NO_NOISE; NOISE_BANDS];
    for row in &score.noise {
        let levels = row.map(|gain| ((10.0 * gain.log10() / NOISE_STEP).round() as i64).max(NO_NOISE));
        for (level, last) in levels.into_iter().zip(&mut last) {
            out.signed(&mut contexts.noise[usize::from(*last > NO_NOISE)], level - *last);
            *last = level;
        }
    }

    let mut order: Vec<_> = (0..score.tracks.len()).collect();
    order.sort_by_key(|&at| score.tracks[at].first);
    let (mut first, mut fineness) = (0, FINENESS[0]);
    for index in order {
        let track = &score.tracks[index];
        out.natural(&mut contexts.birth, (track.first - std::mem::replace(&mut first, track.first)) as u64);
        out.natural(&mut contexts.length, track.cycles.len() as u64 - 2);
        out.bits(track.is_noise.into(), 1);
        let mut trend = Trend::default();
        for (at, row) in track.rows().enumerate() {
            if at % RUN == 0 {
                let run = at..track.cycles.len().min(at + RUN);
                let wanted = run.map(|at| precision(index, at)).fold(1.0, f32::max);
                // Steps of 1/n cycle, and as much in level, leave an error of 2.6/n.
                let new = ((2.6 * wanted).log2().round() as i64).clamp(FINENESS[0], FINENESS[1]);
                out.signed(&mut contexts.fineness, new - std::mem::replace(&mut fineness, new));
            }
            let (fineness, per_cycle) = (fineness as usize, f64::from(1 << fineness));
            if !score.is_silent_end(track, at) {
                let db = (20.0 * f64::from(track.amplitudes[at]).log10()).clamp(-FARTHEST_DB, FARTHEST_DB);
                let steps = ((db - trend.db.unwrap_or(0.0)) / DB_PER_CYCLE * per_cycle).round() as i64;
                out.signed(contexts.of_level(&trend, fineness), steps);
                trend.take_level(steps, fineness);
            }
            let cycles = track.cycles[at] - (track.cycles[0] + 0.5 / per_cycle).floor();
            if at == 0 {
                let steps = (cycles * per_cycle).round().clamp(0.0, per_cycle - 1.0);
                out.bits(steps as u64, fineness as u32);
                // Whole cycles before its start count for nothing.
                trend.cycles = steps / per_cycle + (track.cycles[0] - cycles);
            } else {
                let seconds = score.time(row) - score.time(row - 1);
                let steps = ((track.cycles[at] - trend.foretell(seconds)) * per_cycle).round() as i64;
                out.signed(contexts.of_phase(&trend, fineness), steps);
                trend.take_phase(steps, fineness, seconds);
            }
        }
    }
    out.finish()
}

fn write_changes(out: &mut Writer, context: &mut Context, values: impl Iterator<Item = i64>) {
    let mut last = 0;
    values.for_each(|value| out.signed(context, value - std::mem::replace(&mut last, value)));
}

fn read_changes(bits: &mut Reader, context: &mut Context, count: usize) -> Result<Vec<i64>, TracksError> {
    let mut value = 0i64;
    let next = |_| {
        value = value.saturating_add(bits.signed(context)?);
        Ok(value)
    };
    (0..count).map(next).collect()
}

pub(super) fn unpack(bytes: &[u8]) -> Result<Score, TracksError> {
    let (mut bits, mut contexts) = (Reader::new(bytes), Contexts::default());
    let hz = f64::from_bits(bits.bits(32)? | bits.bits(32)? << 32);
    let mut score = Score { hz, rate: bits.bits(32)? as u32, ticks: vec![0], ..Score::default() };
    let mut count = |things, most| within(bits.natural(&mut contexts.count)? as usize, things, most);
    let (rows, attacks) = (count("rows", Score::MAX_ROWS)?, count("attacks", Score::MAX_ROWS)?);
    let (noise, tracks) = (count("rows", Score::MAX_ROWS)?, count("tracks", Score::MAX_TRACKS)?);

    for gap in read_changes(&mut bits, &mut contexts.tick, rows.saturating_sub(1))? {
        let tick =
            u32::try_from(gap).ok().and_then(|gap| gap.checked_add(score.ticks[score.ticks.len() - 1]));
        score.ticks.push(tick.ok_or(TracksError::Damaged("the times do not rise from 0"))?);
    }
    let course = read_changes(&mut bits, &mut contexts.course, rows)?;
    score.course = course.into_iter().map(|steps| steps as f32 / COURSE_STEPS).collect();
    score.attacks =
        read_changes(&mut bits, &mut contexts.attack, attacks)?.into_iter().map(|row| row as usize).collect();
    let mut levels = [NO_NOISE; NOISE_BANDS];
    for _ in 0..noise {
        for level in &mut levels {
            *level = level.saturating_add(bits.signed(&mut contexts.noise[usize::from(*level > NO_NOISE)])?);
        }
        let gain = |level: i64| 10f32.powf(level as f32 * (NOISE_STEP / 10.0));
        score.noise.push(levels.map(|level| if level > NO_NOISE { gain(level) } else { 0.0 }));
    }
    score.check()?;

    let (mut first, mut fineness, mut points) = (0, FINENESS[0], 0);
    for _ in 0..tracks {
        first += bits.natural(&mut contexts.birth)? as usize;
        let length = bits.natural(&mut contexts.length)? as usize + 2;
        sound(first + length <= rows, "a track is outside the times")?;
        points = within(points + length, "points", Score::MAX_POINTS)?;
        let (amplitudes, cycles) = (vec![0.0; length], vec![0.0; length]);
        let mut track = Track { first, amplitudes, cycles, is_noise: bits.bits(1)? == 1 };
        let mut trend = Trend::default();
        for (at, row) in track.rows().enumerate() {
            if at % RUN == 0 {
                fineness += bits.signed(&mut contexts.fineness)?;
                sound((FINENESS[0]..=FINENESS[1]).contains(&fineness), "a step is out of range")?;
            }
            let fineness = fineness as usize;
            if !score.is_silent_end(&track, at) {
                let db = trend.take_level(bits.signed(contexts.of_level(&trend, fineness))?, fineness);
                track.amplitudes[at] = (db as f32 * (std::f32::consts::LN_10 / 20.0)).exp();
            }
            track.cycles[at] = if at == 0 {
                trend.cycles = bits.bits(fineness as u32)? as f64 / f64::from(1 << fineness);
                trend.cycles
            } else {
                let steps = bits.signed(contexts.of_phase(&trend, fineness))?;
                trend.take_phase(steps, fineness, score.time(row) - score.time(row - 1))
            };
        }
        score.tracks.push(track);
    }
    sound(bits.is_at_end(), "there is more after their end")?;
    score.check().map(|()| score)
}

//! Partials as other programs have them: lists of breakpoints, each with times of its own.

use std::f64::consts::TAU;
use std::ops::Range;

use syncline_engine::Spectrum;
use syncline_engine::internal::{NOISE_BANDS, Score, Track};

use super::sealing::rescaled;
use super::{AnalysisError, AnalysisOptions, Excerpt, decibels, excerpt, fitting};

/// Ticks in a second of the scores that are made here.
const RATE: u32 = 48_000;
/// The least and the most seconds between rows, unless there would be too many points.
const GAP: [f64; 2] = [0.002, 0.005];
/// A noisy partial spreads this many Hz each way, as it does in Loris.
const NOISE_REACH: f32 = 500.0;

/// A partial at one instant: `amplitude · cos phase`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Breakpoint {
    /// In seconds.
    pub time: f64,
    /// Its frequency.
    pub hz: f64,
    /// Its peak, where 1 is full scale.
    pub amplitude: f32,
    /// In radians.
    pub phase: f32,
    /// The share of its power that is noise.
    pub noisiness: f32,
}

/// The tracks of `spectrum` beneath its keyframes, as they sound on the recording's own pitch. Its noise is left out.
pub fn breakpoints(spectrum: &Spectrum) -> Option<Vec<Vec<Breakpoint>>> {
    let score = spectrum.tracks.as_ref().filter(|_| !spectrum.keyframes.is_empty())?.score();
    let score = rescaled(&score, &score.pitches(), &spectrum.keyframes, 1.0);
    let partial = |track: &Track| {
        let point = |(at, row): (usize, usize)| {
            let [from, to] = [at.saturating_sub(1), (at + 1).min(track.cycles.len() - 1)];
            let seconds = score.time(track.first + to) - score.time(track.first + from);
            Breakpoint {
                time: score.time(row),
                hz: ((track.cycles[to] - track.cycles[from]) / seconds).max(0.0),
                amplitude: track.amplitudes[at],
                phase: (TAU * wrapped(track.cycles[at] - 0.25)) as f32,
                noisiness: 0.0,
            }
        };
        track.rows().enumerate().map(point).collect()
    };
    Some(score.tracks.iter().map(partial).collect())
}

fn wrapped(cycles: f64) -> f64 {
    cycles - cycles.round()
}

/// What `partials` have in these `seconds`, at the standard level: as a score that has no pitch as yet, and as the
/// sound of its tracks.
pub(super) fn take(
    partials: &[Vec<Breakpoint>],
    seconds: Range<f64>,
) -> Result<(Score, Excerpt), AnalysisError> {
    let start = seconds.start;
    let mut score = score(partials, start, seconds.end - start)?;
    let mut sound = fitting::play(&score);
    if sound.samples.iter().all(|x| f64::from(x.abs()) < excerpt::SILENT_PEAK) {
        return Err(AnalysisError::Silent);
    }
    let gain = sound.normalise();
    score.tracks.iter_mut().flat_map(|track| &mut track.amplitudes).for_each(|amplitude| *amplitude *= gain);
    score.noise.as_flattened_mut().iter_mut().for_each(|power| *power *= gain * gain);
    Ok((score, Excerpt { sound, start, gain_db: decibels(gain * gain) }))
}

fn score(partials: &[Vec<Breakpoint>], start: f64, seconds: f64) -> Result<Score, AnalysisError> {
    let is_sound = |point: &&Breakpoint| {
        let is_finite = point.time.is_finite() && point.phase.is_finite() && point.noisiness.is_finite();
        is_finite && point.hz.abs() < f64::from(RATE) / 2.0 && point.amplitude.abs() < 1e10
    };
    let tidied = |partial: &Vec<Breakpoint>| {
        let moved =
            |point: &Breakpoint| Breakpoint { time: point.time - start, hz: point.hz.abs(), ..*point };
        let mut points: Vec<_> = partial.iter().filter(is_sound).map(moved).collect();
        points.sort_by(|a, b| a.time.total_cmp(&b.time));
        points.dedup_by(|later, earlier| later.time - earlier.time < 1e-6);
        points.iter().any(|point| point.amplitude != 0.0).then_some(points)
    };
    let partials: Vec<_> = partials.iter().filter_map(tidied).collect();
    let last = partials.iter().map(|points| points[points.len() - 1].time).reduce(f64::max);
    let end = last.ok_or(AnalysisError::Silent)?.min(seconds).min(AnalysisOptions::MAX_SECONDS);
    if end < excerpt::MIN_SECONDS {
        return Err(AnalysisError::TooShort(end.max(0.0)));
    }

    let mut score = Score { rate: RATE, ticks: ticks(&partials, end), ..Score::default() };
    let rows = score.ticks.len();
    (score.course, score.noise) = (vec![0.0; rows], vec![[0.0; NOISE_BANDS]; rows]);
    for points in &partials {
        enter(&mut score, points);
    }
    // With no noise of its own, a patch plays any that is drawn.
    if score.noise.as_flattened().iter().all(|&power| power == 0.0) {
        score.noise.clear();
    }
    Ok(score)
}

/// The times of the breakpoints, but for those too close together, and with more where they are far apart.
fn ticks(partials: &[Vec<Breakpoint>], end: f64) -> Vec<u32> {
    let within = |time: f64| time.clamp(0.0, end);
    let lives: f64 =
        partials.iter().map(|points| within(points[points.len() - 1].time) - within(points[0].time)).sum();
    // Half the most points, which leaves room for the ends of the most tracks.
    let least = GAP[0].max(2.0 * lives / Score::MAX_POINTS as f64);
    let [least, most] = [least, GAP[1].max(2.0 * least)].map(|gap| (gap * f64::from(RATE)) as u32);
    let tick = |time: f64| (within(time) * f64::from(RATE)).round() as u32;
    let mut wanted: Vec<_> =
        partials.iter().flatten().map(|point| tick(point.time)).chain([tick(end)]).collect();
    wanted.sort_unstable();
    let mut ticks = vec![0];
    for tick in wanted {
        let last = ticks[ticks.len() - 1];
        if tick - last >= least || ticks.len() == 1 && tick == (end * f64::from(RATE)).round() as u32 {
            let steps = (tick - last).div_ceil(most);
            ticks.extend(
                (1..=steps)
                    .map(|step| last + (u64::from(tick - last) * u64::from(step) / u64::from(steps)) as u32),
            );
        }
    }
    ticks
}

/// Adds a track that goes through `points`, and its noise. As in Loris, it starts at its first phase and then follows
/// its frequency, since many programs write no phases, or leave them as they were when they change frequencies.
fn enter(score: &mut Score, points: &[Breakpoint]) {
    // A breakpoint that is all but on a row counts as there.
    let slack = 0.5 / f64::from(RATE);
    let before = |time: f64| score.ticks.partition_point(|&tick| f64::from(tick) < time * f64::from(RATE));
    let inside = before(points[0].time - slack)..before(points[points.len() - 1].time + slack);
    if inside.is_empty() {
        return;
    }
    let rows = inside.start.saturating_sub(1)..(inside.end + 1).min(score.ticks.len());
    let mut track = Track { first: rows.start, ..Track::default() };
    let (mut at, mut cycles) = (0, f64::from(points[0].phase) / TAU + 0.25);
    for row in rows {
        let time = score.time(row);
        while let [from, to, ..] = &points[at..]
            && to.time <= time
        {
            (at, cycles) = (at + 1, cycles + from.hz.midpoint(to.hz) * (to.time - from.time));
        }
        let (from, to) = (&points[at], points.get(at + 1).filter(|_| time > points[at].time));
        let share = to.map_or(0.0, |to| (time - from.time) / (to.time - from.time));
        let to = to.unwrap_or(from);
        let hz = from.hz + (to.hz - from.hz) * share;
        track.cycles.push(cycles + from.hz.midpoint(hz) * (time - from.time));

        let between = |from: f32, to: f32| from + (to - from) * share as f32;
        let amplitude = if inside.contains(&row) { between(from.amplitude, to.amplitude).abs() } else { 0.0 };
        let noisiness = between(from.noisiness, to.noisiness).clamp(0.0, 1.0);
        track.amplitudes.push(amplitude * (1.0 - noisiness).sqrt());
        if noisiness > 0.0 {
            spread(&mut score.noise[row], hz as f32, amplitude * amplitude * noisiness);
        }
    }
    score.tracks.push(track);
}

/// Shares a partial's `power` among the `bands` around it.
fn spread(bands: &mut [f32; NOISE_BANDS], hz: f32, power: f32) {
    let (low, high) = ((hz - NOISE_REACH).max(Score::noise_edges(0)[0]), hz + NOISE_REACH);
    for (band, level) in bands.iter_mut().enumerate() {
        let [from, to] = Score::noise_edges(band);
        // A level is the power in each kHz.
        *level += power * (to.min(high) - from.max(low)).max(0.0) / (to - from) * 1000.0 / (high - low);
    }
}

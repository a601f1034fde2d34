//! The rows at which a sound is read, and the window for each: long where the partials are steady or close,
//! short where they move. No window reaches across an attack, and rows crowd in around one.

use std::ops::Range;

use super::spectra::{WINDOWS, Window};
use super::{AnalysisError, Sound, Stage};

/// In seconds: between trials of the windows, and each side over which their results are pooled.
const TRIAL: f64 = 0.025;
const POOLING: f64 = 0.08;
/// The first window that is tried. Shorter ones are for what the tracks leave.
const FIRST: usize = 3;
/// What each longer window must gain to be chosen.
const PRICE: f32 = 0.02;
/// Rows in the length of a window, and the least and the most seconds between two.
const ROWS_PER_WINDOW: f64 = 4.0;
const GAP: [f64; 2] = [0.0029, 0.0116];

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) sample: usize,
    /// Its place among [`Window::all`], and the sample at its middle.
    pub(super) window: usize,
    pub(super) centre: usize,
}

pub(super) struct Timeline {
    /// From the first sample to just past the last.
    pub(super) rows: Vec<Row>,
    /// The rows at which attacks begin.
    pub(super) attacks: Vec<usize>,
}

impl Timeline {
    pub(super) fn new(
        sound: &Sound,
        windows: &[Window],
        attacks: &[usize],
        stage: &mut Stage,
    ) -> Result<Self, AnalysisError> {
        let (length, [shortest, longest]) = (sound.samples.len(), GAP.map(|seconds| sound.count(seconds)));
        let bounds: Vec<_> = [0].iter().chain(attacks).copied().chain([length]).collect();
        let mut timeline = Self { rows: Vec::new(), attacks: Vec::new() };
        for part in bounds.windows(2).map(|pair| pair[0]..pair[1]) {
            let choices = choose(sound, windows, &part, stage)?;
            timeline.attacks.push(timeline.rows.len().saturating_sub(1));
            // An attack lies half way between two rows.
            let first = if part.start == 0 { 0 } else { part.start + shortest / 2 };
            let last = if part.end == length { length } else { part.end - shortest.div_ceil(2) }.max(first);
            let (mut sample, mut gap) = (first, shortest);
            loop {
                let window = choices[((sample - part.start) / sound.count(TRIAL)).min(choices.len() - 1)];
                timeline.rows.push(Row { sample, window, centre: within(&windows[window], sample, &part) });
                let usual = (windows[window].length() as f64 / ROWS_PER_WINDOW) as usize;
                gap = gap.min(usual.clamp(shortest, longest));
                sample += match last - sample {
                    0 => break,
                    // What begins with the next attack is to fade in over one short gap.
                    rest if part.end < length && rest > 2 * shortest && 2 * (rest - shortest) <= 3 * gap => {
                        rest - shortest
                    }
                    rest if 2 * rest <= 3 * gap => rest,
                    _ => gap,
                };
                gap += gap / 3 + 1;
            }
        }
        Ok(timeline)
    }

    /// The same rows, each in the middle of a window that spans four gaps, or less just before an attack.
    pub(super) fn centred(&self, rate: f64) -> Vec<Row> {
        let row = |(at, row): (usize, &Row)| {
            let (before, after) = (at.saturating_sub(1), (at + 1).min(self.rows.len() - 1));
            let gap = (self.rows[after].sample - self.rows[before].sample) as f64 / (after - before) as f64;
            let next = self.attacks[1..].get(self.attacks[1..].partition_point(|&attack| attack < at));
            let room =
                next.map_or(f64::INFINITY, |&attack| 2.0 * (self.rows[attack].sample - row.sample) as f64);
            Row {
                window: Window::nearest(room.min(ROWS_PER_WINDOW * gap) / rate),
                centre: row.sample,
                ..*row
            }
        };
        self.rows.iter().enumerate().map(row).collect()
    }
}

/// The centre nearest to `sample` that keeps `window` within `part`, or at least clear of its end.
fn within(window: &Window, sample: usize, part: &Range<usize>) -> usize {
    // Its outermost twentieths weigh next to nothing.
    let half = window.length() * 9 / 20;
    sample.max(part.start + half).min(part.end.saturating_sub(half))
}

/// The window for each [`TRIAL`] of `part`.
fn choose(
    sound: &Sound,
    windows: &[Window],
    part: &Range<usize>,
    stage: &mut Stage,
) -> Result<Vec<usize>, AnalysisError> {
    let fitting = (FIRST + 1..WINDOWS).take_while(|&at| windows[at].length() <= part.len() * 5 / 4).count();
    let weights: Vec<Vec<f32>> = (windows[FIRST..=FIRST + fitting].iter())
        .map(|window| {
            // As the ear's bands crowd together in the bass.
            let bins = 0..(sound.top_hz() / window.bin_hz()) as usize;
            bins.map(|bin| (1.0 / (700.0 + bin as f64 * window.bin_hz())) as f32).collect()
        })
        .collect();
    let mut trials = Vec::new();
    for sample in part.clone().step_by(sound.count(TRIAL)) {
        stage.reach(sample, sound.samples.len())?;
        let spread = |(window, weights): (&Window, &Vec<f32>)| {
            flatness(&window.powers(&sound.samples, within(window, sample, part)), weights)
        };
        trials.push(windows[FIRST..].iter().zip(&weights).map(spread).collect::<Vec<_>>());
    }
    let reach = (POOLING / TRIAL) as usize;
    let best = |at: usize| {
        let near = &trials[at.saturating_sub(reach)..trials.len().min(at + reach + 1)];
        let cost = |step: usize| near.iter().map(|trial| trial[step] + PRICE * step as f32).sum::<f32>();
        FIRST + (0..=fitting).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0)
    };
    Ok((0..trials.len()).map(best).collect())
}

/// Lower the more of a spectrum's power is gathered in lines. It does not depend on the level.
fn flatness(powers: &[f32], weights: &[f32]) -> f32 {
    let (mut roots, mut sum, mut total) = (0.0, 0.0, 0.0);
    for (power, weight) in powers.iter().zip(weights) {
        let power = power + 1e-14;
        (roots, sum, total) = (roots + weight * power.sqrt().sqrt(), sum + weight * power, total + weight);
    }
    (roots / total).ln() - 0.25 * (sum / total).ln()
}

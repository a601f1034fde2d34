//! A loop over the steady part of a note, so that it lasts as long as its key is held.

use syncline_engine::internal::Score;

use super::keyframes::Outline;
use super::{power, weighted_median};

/// The steady part of a note is within this many dB of its median level.
const STEADY: f32 = 4.0;
/// Cents of difference between a loop's ends that are as bad as 1 dB.
const CENTS_PER_DB: f32 = 5.0;
/// Seconds after each end at which the pitch must agree too, so that a vibrato goes on the same way.
const FURTHER: f32 = 0.03;

/// The seconds at which the loop starts and ends. With only one steady instant, a held note waits there.
pub(super) fn marks(outline: &Outline, score: &Score) -> (Option<f32>, f32) {
    let Outline { times, loudness, .. } = outline;
    let votes = loudness.iter().map(|&db| (f64::from(db), f64::from(power(db / 2.0))));
    let median = weighted_median(votes.collect()).unwrap_or(0.0) as f32;
    let offset = |&at: &usize| (loudness[at] - median).abs();
    let typical = (0..times.len()).min_by(|a, b| offset(a).total_cmp(&offset(b))).unwrap_or(0);
    // The run of instants around the typical one that stays steady, clear of the attack and of the very end.
    let first = (0..typical).rfind(|at| offset(at) > STEADY).map_or(1, |at| at + 1);
    let end = (typical + 1..times.len()).find(|at| offset(at) > STEADY).unwrap_or(times.len() - 1);

    let cents = |time: f32| {
        let row = score.ticks.partition_point(|&tick| tick as f32 <= time * score.rate as f32);
        1200.0 * score.course[row.saturating_sub(1)]
    };
    // A loop is the more obvious the more its ends differ, and the shorter it is.
    let seam = |[from, to]: [usize; 2]| {
        let (mut sum, mut total) = (0.0, f32::MIN_POSITIVE);
        for levels in
            [&outline.partials.levels, &outline.noise.levels].into_iter().filter(|all| !all.is_empty())
        {
            for (a, b) in levels[from].iter().zip(&levels[to]) {
                let weight = power(a.max(*b) / 2.0);
                (sum, total) = (sum + weight * (a - b).abs(), total + weight);
            }
        }
        let slips = [0.0, FURTHER].map(|later| (cents(times[from] + later) - cents(times[to] + later)).abs());
        (1.0 + sum / total + (slips[0] + slips[1]) / (2.0 * CENTS_PER_DB)) / (times[to] - times[from]).sqrt()
    };
    let loops = (first..end).flat_map(|from| (from + 1..end).map(move |to| [from, to]));
    let best = loops.map(|ends| (ends, seam(ends))).min_by(|a, b| a.1.total_cmp(&b.1));
    best.map_or((None, times[typical]), |([from, to], _)| (Some(times[from]), times[to]))
}

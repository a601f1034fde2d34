//! A shaped wave whose pieces are lines or parabolas. Its joints are the roots of quadratics, and each sets
//! off the filter's ringing as a plain wave's do.

use fearless_simd::prelude::*;

use super::Shaping;
use super::outline::Outline;
use super::sync::Turns;
use crate::osc::drawing::Segments;
use crate::osc::exact::Chains;
use crate::osc::math::{Ramp, SPAN, wrap};
use crate::osc::piece::Line;
use crate::osc::run::Run;

/// Samples by which a piece is chosen ahead of its start, so that a joint that has been reached is also
/// passed; and more than the rounding of a position.
const AHEAD: f64 = 1e-7;
const MARGIN: f64 = 1e-12;
/// The most that a piece may rise in a sample. Its steady response and its ringing cancel, and their rounding grows with this.
const STEEPEST: f64 = 1.5;
/// Moments are cheaper for more work than this in a sample. A fold counts 1, and any other joint 3.
const MOST_WORK: f64 = 0.75;

/// Whether the coming block of `run` is made of parabolas, and they are few and gentle.
#[inline(always)]
pub(super) fn suit(shaping: &Shaping, drawn: &Segments, run: &Run) -> bool {
    let (master, slave) = (shaping.master(drawn), Outline::new(run.wave, run.split, drawn));
    if !slave.is_rigid() || shaping.is_modulated() && !master.is_rigid() {
        return false;
    }
    // Degrees in time.
    let degree = |ramp: Ramp| u32::from(ramp.from != ramp.to);
    let clock = 1 + degree(run.clock_frequency);
    let by_master = |depth: Ramp| if depth == Ramp::level(0.0) { 0 } else { clock + degree(depth) };
    let own = 1 + degree(run.frequency) + if shaping.reverses { 2 * degree(run.clock_frequency) } else { 0 };
    if own.max(by_master(shaping.fm)) + by_master(shaping.ring) + degree(shaping.gain) > 2 {
        return false;
    }

    let most = |ramp: Ramp| if ramp.from > ramp.to { ramp.from } else { ramp.to };
    let pitch = if shaping.is_modulated() { most(run.clock_frequency) } else { 0.0 };
    let sweep = pitch * master.steepness();
    let speed = most(run.frequency) + most(shaping.fm) * sweep;
    let steepness = most(shaping.gain) * (speed * slave.steepness() + most(shaping.ring) * sweep);
    let joints = pitch * master.cells() as f64 + speed * slave.cells() as f64;
    steepness < STEEPEST && steepness / 2.0 + 3.0 * joints < MOST_WORK
}

/// Adds a block of `run`, at a level of 1, to `chains`, and moves the run on.
#[inline(always)]
pub(super) fn walk<S: Simd>(shaping: &Shaping, drawn: &Segments, run: &mut Run, chains: &mut Chains<S>) {
    let (master, slave) = (shaping.master(drawn), Outline::new(run.wave, run.split, drawn));
    let (is_modulated, folds) = (shaping.is_modulated(), shaping.gain != Ramp::level(1.0));
    let mut turns = Turns::new(run, shaping.reverses);
    let (mut time, mut turn) = (0.0, turns.next_time());
    while time < SPAN {
        while turn <= time + AHEAD && turns.advance() {
            turn = turns.next_time();
        }
        let control = |ramp: Ramp| Line([ramp.at(time), ramp.slope(), 0.0, 0.0]);
        let (mut position, mut envelope) = (Line(turns.own).since(time), control(shaping.gain));
        let mut length = if turn < SPAN { turn } else { SPAN } - time;
        if is_modulated {
            let wave = read(&master, Line(turns.clock).since(time), &mut length);
            position = position.plus(times(control(shaping.fm), wave));
            let dip = times(control(shaping.ring), mapped(wave, [-1.0, 1.0]));
            envelope = times(envelope, mapped(dip, [1.0, 1.0]));
        }
        let wave = times(read(&slave, position, &mut length), envelope);
        if folds {
            fold(wave, time, &mut length, chains);
        } else {
            chains.join(time, wave);
        }
        time += if length > AHEAD { length } else { AHEAD };
        // Rounding must not leave a sliver.
        time = if time + AHEAD < SPAN { time } else { SPAN };
    }
    chains.close();
    turns.finish(run);
}

/// The piece of `outline` that begins at `position`. Cuts `length` short where that ends.
#[inline(always)]
fn read(outline: &Outline, position: Line, length: &mut f64) -> Line {
    let direction = one_way(position, length);
    let ahead = position.0[0] + lean(position, direction);
    let cycle = ahead.floor();
    let ([start, end], line) = outline.straight_cell(ahead - cycle);
    let bound = cycle + if direction > 0.0 { end } else { start };
    if (position.at(*length) - bound) * direction > 0.0 {
        *length = reaches(position, bound, direction, *length);
    }
    mapped(mapped(position, [-(cycle + start), 1.0]), line)
}

/// Adds `wave` from `time`, reflected at each odd integer. It may cut `length` short.
#[inline(always)]
fn fold<S: Simd>(wave: Line, time: f64, length: &mut f64, chains: &mut Chains<S>) {
    let direction = one_way(wave, length);
    // Between 2k − 1 and 2k + 1, u folds to (−1)ᵏ·(u − 2k).
    let k = (wave.0[0] / 2.0 + (0.5 + lean(wave, direction) / 2.0)).floor();
    let mut sign = 1.0 - 4.0 * wrap(k / 2.0);
    chains.join(time, mapped(wave, [-2.0 * k * sign, sign]));
    let (mut mirror, last) = (2.0 * k + direction, wave.at(*length) * direction - MARGIN);
    if let Line([value, slope, 0.0, _]) = wave {
        // A line's corners are evenly spaced.
        let pace = slope.recip();
        let (mut corner, mut piece) = (time + (mirror - value) * pace, [sign * direction, -sign * slope]);
        while mirror * direction < last {
            chains.reflect(corner, Line([piece[0], piece[1], 0.0, 0.0]));
            (mirror, corner, piece) =
                (mirror + 2.0 * direction, corner + 2.0 * pace.abs(), [-piece[0], -piece[1]]);
        }
    }
    while mirror * direction < last {
        let since = reaches(wave, mirror, direction, *length);
        let Line([_, slope, bend, _]) = wave.since(since);
        chains.reflect(time + since, Line([sign * direction, -sign * slope, -sign * bend, 0.0]));
        (mirror, sign) = (mirror + 2.0 * direction, -sign);
    }
}

/// 1 if `parabola` sets out upwards, or else −1. Cuts `length` short where it turns round.
#[inline(always)]
fn one_way(Line([_, slope, bend, _]): Line, length: &mut f64) -> f64 {
    if bend == 0.0 {
        return 1_f64.copysign(slope);
    }
    let first = slope + 2.0 * bend * AHEAD;
    if first * (slope + 2.0 * bend * *length) < 0.0 {
        *length = -slope / (2.0 * bend);
    }
    1_f64.copysign(first)
}

/// How far to look along `parabola` for the piece that it is about to run through.
#[inline(always)]
fn lean(parabola: Line, direction: f64) -> f64 {
    parabola.0[1] * AHEAD + direction * MARGIN
}

/// When a parabola that goes in `direction` reaches `bound`, as it does by the time `latest`.
#[inline(always)]
fn reaches(Line([value, slope, bend, _]): Line, bound: f64, direction: f64, latest: f64) -> f64 {
    let gap = bound - value;
    let time = match bend {
        0.0 => gap / slope,
        _ => 2.0 * gap / (slope + direction * (slope * slope + 4.0 * bend * gap).abs().sqrt()),
    };
    if (0.0..latest).contains(&time) { time } else { latest }
}

/// `offset` + `scale` · a parabola.
#[inline(always)]
fn mapped(Line([a, b, c, _]): Line, [offset, scale]: [f64; 2]) -> Line {
    Line([offset + scale * a, scale * b, scale * c, 0.0])
}

/// A product that is known to be no more than a parabola.
#[inline(always)]
fn times(Line([a, b, c, _]): Line, Line([d, e, f, _]): Line) -> Line {
    Line([a * d, a * e + b * d, a * f + b * e + c * d, 0.0])
}

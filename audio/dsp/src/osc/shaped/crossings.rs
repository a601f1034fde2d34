//! When a position that moves to and fro passes from one cell of a wave into another.

use std::f64::consts::TAU;

use super::outline::{Cell, Outline};
use super::path::Path;
use crate::osc::math::Ramp;

/// An instant, with the position and its speed.
#[derive(Clone, Copy)]
struct Point {
    time: f64,
    position: f64,
    speed: f64,
}

/// The cells that a path visits within a span of time, each with the span of its visit.
///
/// It goes by *legs*, in which the path does not turn round, so that their ends tell what they cross.
pub(super) struct Visits<'a> {
    outline: &'a Outline<'a>,
    path: &'a Path,
    /// None once the span is over.
    cell: Option<Cell>,
    /// When the present visit began.
    entered: f64,
    /// What is left of the present leg.
    leg: [Point; 2],
    end: f64,
}

impl<'a> Visits<'a> {
    #[inline(always)]
    pub(super) fn new(outline: &'a Outline<'a>, path: &'a Path, [start, end]: [f64; 2]) -> Self {
        let (cell, point) = if outline.is_seamless() {
            (Cell { cycle: 0.0, index: 0 }, Point { time: end, position: 0.0, speed: 0.0 })
        } else {
            let point = point(path, start);
            (outline.cell(point.position, start), point)
        };
        Self { outline, path, cell: Some(cell), entered: start, leg: [point; 2], end }
    }

    #[inline(always)]
    fn next_leg(&mut self) {
        let (from, path) = (self.leg[1], self.path);
        let mut until = self.end;
        if path.swings() {
            // Between two zeros of the cosine the speed only rises or only falls, and so has one zero at most.
            let [turn, frequency, _] = path.since(from.time).turn;
            let zero = (2.0 * turn + 0.501).floor() / 2.0 + 0.25;
            until = until.min(from.time + (zero - turn) / frequency.max(1e-12));
        }
        let mut to = point(path, until);
        if from.speed * to.speed < 0.0 {
            let speed = |time| {
                let [_, speed, acceleration] = path.at(time);
                [speed, acceleration, 0.0]
            };
            let time = root(speed, [from.time, to.time], [from.speed, to.speed], tolerance(path));
            to = Point { speed: 0.0, ..point(path, time) };
        }
        self.leg = [from, to];
    }

    /// Moves the start of the leg to where it meets `mark`.
    #[inline(always)]
    fn cross(&mut self, mark: Ramp) {
        let ([from, to], path) = (self.leg, self.path);
        let gaps = [from.position - mark.at(from.time), to.position - mark.at(to.time)];
        let time = if gaps[0] * gaps[1] > 0.0 || gaps[0] == gaps[1] {
            from.time
        } else if !path.swings() && path.cubic[2..] == [0.0; 2] {
            secant([from.time, to.time], gaps)
        } else {
            let gap = |time| {
                let [position, speed, acceleration] = path.at(time);
                [position - mark.at(time), speed - mark.slope(), acceleration]
            };
            root(gap, [from.time, to.time], gaps, tolerance(path))
        };
        (self.leg[0].time, self.leg[0].position) = (time, mark.at(time));
    }
}

impl Iterator for Visits<'_> {
    type Item = (Cell, [f64; 2]);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let cell = self.cell?;
        let (above, start) = (self.outline.after(cell), self.entered);
        let (floor, ceiling) = (self.outline.start(cell), self.outline.start(above));
        loop {
            let Point { time, position, .. } = self.leg[1];
            let rises = position >= ceiling.at(time);
            if rises || position < floor.at(time) {
                self.cross(if rises { ceiling } else { floor });
                self.cell = Some(if rises { above } else { self.outline.before(cell) });
                self.entered = self.leg[0].time;
                return Some((cell, [start, self.entered]));
            }
            if time >= self.end {
                self.cell = None;
                return Some((cell, [start, self.end]));
            }
            self.next_leg();
        }
    }
}

#[inline(always)]
fn point(path: &Path, time: f64) -> Point {
    let [position, speed, _] = path.at(time);
    Point { time, position, speed }
}

/// A step of fewer samples than this leaves an error of about 10⁻⁹ of a cycle.
#[inline(always)]
fn tolerance(path: &Path) -> f64 {
    2e-3 / (TAU * path.turn[1]).max(0.05)
}

#[inline(always)]
fn secant([from, to]: [f64; 2], values: [f64; 2]) -> f64 {
    from + (to - from) * (values[0] / (values[0] - values[1]))
}

/// The zero of a function that has `values` of opposite signs at the ends of `span`. Each step solves the
/// parabola that touches it, which holds up where it only grazes zero.
#[inline(always)]
fn root(function: impl Fn(f64) -> [f64; 3], mut span: [f64; 2], values: [f64; 2], tolerance: f64) -> f64 {
    let (mut time, sign) = (secant(span, values), (values[1] - values[0]).signum());
    for _ in 0..24 {
        let [value, slope, bend] = function(time);
        span[usize::from(value * sign > 0.0)] = time;
        let step = -2.0 * value / (slope + sign * (slope * slope - 2.0 * value * bend).max(0.0).sqrt());
        if step.abs() < tolerance {
            return (time + step).max(span[0]).min(span[1]);
        }
        time = if time + step > span[0] && time + step < span[1] {
            time + step
        } else {
            span[0].midpoint(span[1])
        };
    }
    time
}

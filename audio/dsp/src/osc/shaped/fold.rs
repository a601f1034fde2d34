//! Folding: finds where a sampled piece meets an odd integer, sixteen intervals at a time, and rounds those corners off.
//!
//! Between 2k − 1 and 2k + 1, in *cell* k, a value u folds to (−1)ᵏ·(u − 2k).

use fearless_simd::{mask32x16, prelude::*};

use super::steps::{REACH, Steps, accumulate, load, numbers};
use crate::lanes::{LANES, LaneSet, Lanes, Vector};

/// No piece reaches a cell further out.
const FURTHEST: f32 = 5.0;

/// The cells in which a piece begins and ends.
#[derive(Clone, Copy, Default)]
pub(super) struct Ends {
    pub(super) first: f32,
    pub(super) last: f32,
}

#[inline(always)]
pub(super) fn cell<S: Simd>(value: Vector<S>) -> Vector<S> {
    (value * 0.5).round_ties_even().max(-FURTHEST).min(FURTHEST)
}

/// What `value` folds to by the formula of `cell`.
#[inline(always)]
pub(super) fn within<S: Simd>(value: Vector<S>, cell: Vector<S>) -> Vector<S> {
    cell.mul_add(-2.0, value) * sign(cell)
}

/// (−1)ᵏ.
#[inline(always)]
fn sign<S: Simd>(cell: Vector<S>) -> Vector<S> {
    (cell * 0.5).floor().mul_add(4.0, cell.mul_add(-2.0, 1.0))
}

/// Adds to `out` what rounds off the corners of a piece of `count` points. That and its `values` begin
/// [`REACH`] points early. It starts and ends by `delays` before its first point and the one after its last.
/// `straight` is 1 for a line, and 0 for a curve.
#[inline(always)]
pub(super) fn round_off<S: Simd>(
    simd: S,
    steps: &Steps,
    values: &[f32],
    count: usize,
    delays: [f32; 2],
    straight: f32,
    out: &mut [f32],
) -> Ends {
    let mut ends = Ends::default();
    // Interval n leads up to the piece's point n, and a place in it runs from 0 to 1.
    for at in (0..=count).step_by(LANES) {
        let (intervals, curve) = (numbers(simd) + at as i32, Quintics::new(simd, &values[at + REACH - 3..]));
        let [zero, one] = [Vector::splat(simd, 0.0), Vector::splat(simd, 1.0)];
        let (is_last, is_inside) = (intervals.simd_eq(count as i32), intervals.simd_le(count as i32));
        let (from, to) =
            (intervals.simd_eq(0).select(one - delays[0], zero), is_last.select(one - delays[1], one));
        let (start, end) = (curve.at(from), curve.at(to));
        // Neighbouring intervals must agree to the bit on the point between them.
        let (first, last) = (cell(start[0]), cell(is_last.select(end[0], load(simd, values, at + REACH))));
        if at == 0 {
            ends.first = first[0];
        }
        ends.last = last[(count - at).min(LANES - 1)];

        // An interval that turns round has two legs.
        let turns = (start[1] * end[1]).simd_lt(0.0);
        let top = turns.select(from + (to - from) * start[1] / (start[1] - end[1]), to);
        let middle = turns.select(cell(curve.at(top)[0]), last);
        for (mut cells, goal, leg) in [(first, middle, [from, top]), (middle, last, [top, to])] {
            let direction = one.copysign(goal - cells);
            loop {
                let crosses = ((goal - cells) * direction).simd_gt(0.0) & is_inside;
                if !crosses.any_true() {
                    break;
                }
                let mirrors = cells.mul_add(2.0, direction);
                let corners = Corners {
                    crosses,
                    mirrors,
                    sizes: sign(cells) * -2.0,
                    delays: one - curve.solve(mirrors, direction, leg),
                };
                corners.add(steps, &values[at..], straight, &mut out[at..]);
                cells += direction;
            }
        }
    }
    ends
}

/// At each corner the formula changes by `size` · (value − `mirror`).
struct Corners<S: Simd> {
    crosses: mask32x16<S>,
    mirrors: Vector<S>,
    sizes: Vector<S>,
    delays: Vector<S>,
}

impl<S: Simd> Corners<S> {
    #[inline(always)]
    fn add(self, steps: &Steps, values: &[f32], straight: f32, out: &mut [f32]) {
        let simd = self.sizes.simd;
        let (mirrors, sizes, delays) =
            (Lanes::from(self.mirrors), Lanes::from(self.sizes), Lanes::from(self.delays));
        for lane in LaneSet::of(self.crosses) {
            let change = (load(simd, values, lane) - mirrors[lane]) * sizes[lane];
            let slope = straight * sizes[lane] * (values[lane + REACH] - values[lane + REACH - 1]);
            accumulate(out, lane, steps.edge(change, slope, delays[lane]));
        }
    }
}

/// For each of sixteen intervals, the polynomial through the six points around it, lowest power first.
struct Quintics<S: Simd>([Vector<S>; 6]);

impl<S: Simd> Quintics<S> {
    /// Lagrange's weights, times 120, for the points at −2, −1, 1, 2 and 3 less the point at 0.
    const WEIGHTS: [[f32; 5]; 5] = [
        [6.0, -60.0, 120.0, -30.0, 4.0],
        [-5.0, 80.0, 80.0, -5.0, 0.0],
        [-5.0, -5.0, -70.0, 35.0, -5.0],
        [5.0, -20.0, -20.0, 5.0, 0.0],
        [-1.0, 5.0, 10.0, -5.0, 1.0],
    ];

    #[inline(always)]
    fn new(simd: S, values: &[f32]) -> Self {
        let (values, mut terms) = (&values[..LANES + 5], [Vector::splat(simd, 0.0); 6]);
        terms[0] = load(simd, values, 2);
        for (index, point) in [0, 1, 3, 4, 5].into_iter().enumerate() {
            let rise = load(simd, values, point) - terms[0];
            for (term, weights) in terms[1..].iter_mut().zip(Self::WEIGHTS) {
                *term = rise.mul_add(weights[index] / 120.0, *term);
            }
        }
        Self(terms)
    }

    /// The value, the slope and half the second derivative at `x`.
    #[inline(always)]
    fn at(&self, x: Vector<S>) -> [Vector<S>; 3] {
        let [a, b, c, d, e, f] = self.0;
        let mut sums = [f.mul_add(x, e), f, f];
        sums = [sums[0].mul_add(x, d), sums[1].mul_add(x, sums[0]), f];
        for term in [c, b, a] {
            sums = [sums[0].mul_add(x, term), sums[1].mul_add(x, sums[0]), sums[2].mul_add(x, sums[1])];
        }
        sums
    }

    /// Where within `leg` each passes `level` in `direction`, by twice solving the parabola that touches it.
    #[inline(always)]
    fn solve(&self, level: Vector<S>, direction: Vector<S>, [from, to]: [Vector<S>; 2]) -> Vector<S> {
        let mut x = (from + to) * 0.5;
        for _ in 0..2 {
            let [value, slope, bend] = self.at(x);
            let gap = level - value;
            // Where a peak only grazes the level, the signs are rounding error. Without them the step stays short.
            let root = (gap * 4.0).mul_add(bend, slope * slope).abs().sqrt();
            x = (x + gap * (direction * 2.0) / (slope.abs() + f32::MIN_POSITIVE + root)).max(from).min(to);
        }
        x
    }
}

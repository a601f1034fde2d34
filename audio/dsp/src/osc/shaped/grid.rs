//! The grids on which pieces are sampled, at 2 to 32 times the rate. Each piece takes the coarsest that holds it.

use std::f64::consts::TAU;

use fearless_simd::{dispatch, i32x16, prelude::*};

use super::LATENCY;
use super::fold::{self, Ends};
use super::pieces::Piece;
use super::steps::{REACH, Steps, accumulate, kaiser_sinc, load, numbers};
use crate::lanes::{LANES, Lanes, Vector};
use crate::osc::math::{Ramp, fixed_phase};
use crate::{BLOCK, Level};

const GRIDS: usize = 5;
/// The samples that a grid spans: a block, and room on both sides for steps and filters.
const WIDTH: usize = BLOCK + 2 * LATENCY;
/// Vectors of the coarsest grid in a block, and left over for the next.
pub(super) const TAKEN: usize = 2 * BLOCK / LANES;
pub(super) const SPILL: usize = 4 * LATENCY / LANES;
/// Taps on each side of the half-band filter that leads from one grid to the next.
const TAPS: usize = 10;
/// The most that a line should rise from point to point. It is sampled past its ends, where rounding grows with it.
const STEEPEST: f64 = 1.0;
/// Pieces fade out between these bandwidths, in cycles a sample, which the finest grid cannot hold.
const TOO_FAST: [f64; 2] = [5.0, 8.0];

/// All zero between blocks.
pub(super) struct Grids {
    level: Level,
    grids: [Vec<f32>; GRIDS],
    /// The finest that this block has used.
    finest: usize,
    /// One piece before it is folded, or the odd points of a grid.
    scratch: Vec<f32>,
    steps: Box<Steps>,
    half_band: [f32; TAPS],
}

impl Grids {
    pub(super) fn new(level: Level) -> Self {
        let taps: [_; TAPS] = std::array::from_fn(|tap| kaiser_sinc(tap as f64 + 0.5, TAPS as f64, 15.0));
        Self {
            level,
            grids: std::array::from_fn(|grid| vec![0.0; WIDTH * (2 << grid)]),
            finest: 0,
            scratch: vec![0.0; WIDTH << GRIDS],
            steps: Box::new(Steps::new()),
            half_band: taps.map(|tap| (tap / (4.0 * taps.iter().sum::<f64>())) as f32),
        }
    }

    /// Adds `piece`, less `mean`.
    #[inline(never)]
    pub(super) fn add(&mut self, piece: &Piece, mean: f32) {
        dispatch!(self.level, simd => self.add_inline(simd, piece, mean));
    }

    #[inline(always)]
    fn add_inline<S: Simd>(&mut self, simd: S, piece: &Piece, mean: f32) {
        let (bandwidth, folds) = (piece.bandwidth(), piece.gain != Ramp::level(1.0));
        let straight = f32::from(bandwidth == 0.0);
        // A step must be true up to the audible band and the piece's together. Folds are found by interpolation.
        let needed = (1.7 + 4.0 * bandwidth)
            .max(if folds { 12.0 * bandwidth } else { 0.0 })
            .max(piece.steepness() / STEEPEST);
        let grid = (0..GRIDS - 1).filter(|grid| needed > f64::from(2 << grid)).count();
        let fade = ((TOO_FAST[1] - bandwidth) * (1.0 / (TOO_FAST[1] - TOO_FAST[0]))).clamp(0.0, 1.0);
        self.finest = self.finest.max(grid);

        let density = 2 << grid;
        let [start, end] = [piece.span[0] * f64::from(density), piece.span[1] * f64::from(density)];
        let [first, last] = [start.ceil(), end.ceil()];
        let (count, delays) = ((last - first) as i32 as usize, [(first - start) as f32, (last - end) as f32]);
        // Both begin `REACH` points before the piece's first.
        let values = &mut self.scratch[..(count + 2 * LANES).next_multiple_of(LANES)];
        let out = &mut self.grids[grid][LATENCY * density as usize + first as i32 as usize - REACH..];
        let sampled = (count + LANES).next_multiple_of(LANES);
        sample(simd, piece, fade, first, density.into(), &mut values[..sampled]);

        let ends = if folds {
            fold::round_off(simd, &self.steps, values, count, delays, straight, out)
        } else {
            Ends::default()
        };
        let edges = [(0, delays[0], ends.first, 1.0), (count, delays[1], ends.last, -1.0)];
        for (at, delay, cell, sign) in edges {
            let value = fold::within(load(simd, values, at), Vector::splat(simd, cell)) - mean;
            accumulate(
                out,
                at,
                self.steps.edge(value, straight * (value[REACH] - value[REACH - 1]), delay) * sign,
            );
        }
        for at in (0..count).step_by(LANES) {
            let value = load(simd, values, REACH + at);
            let value = if folds { fold::within(value, fold::cell(value)) } else { value };
            // A leap of the controls can hide a crossing, and so carry a line past its end.
            let value = value.max(-1.0).min(1.0);
            let is_inside = numbers(simd).simd_lt((count - at) as i32);
            accumulate(out, REACH + at, is_inside.select(value - mean, Vector::splat(simd, 0.0)));
        }
    }

    /// Takes all that was added, at `level`, as a block of the coarsest grid. `spill` carries the rest over.
    #[inline(always)]
    pub(super) fn take<S: Simd>(
        &mut self,
        simd: S,
        level: Ramp,
        spill: &mut [Lanes; SPILL],
    ) -> [Lanes; TAKEN] {
        for grid in (0..std::mem::take(&mut self.finest)).rev() {
            self.halve(simd, grid);
        }
        let (grid, mut block) = (&mut self.grids[0][..2 * WIDTH], [Lanes::default(); TAKEN]);
        for vector in 0..TAKEN + SPILL {
            let time =
                (numbers(simd) + (vector * LANES) as i32).to_float::<Vector<S>>() * 0.5 - LATENCY as f32;
            let value = load(simd, grid, vector * LANES) * (time * level.slope() as f32 + level.from as f32);
            match vector {
                ..SPILL => block[vector] = (value + spill[vector].load(simd)).into(),
                SPILL..TAKEN => block[vector] = value.into(),
                _ => spill[vector - TAKEN] = value.into(),
            }
        }
        grid.fill(0.0);
        block
    }

    /// Takes all that was added, at `level`, and gives its mean over a block.
    pub(super) fn take_mean(&mut self, level: Ramp) -> f32 {
        let mut spill = [Lanes::default(); SPILL];
        let block = dispatch!(self.level, simd => self.take(simd, level, &mut spill));
        block.iter().chain(&spill).flat_map(|points| points.0).sum::<f32>() / (TAKEN * LANES) as f32
    }

    /// Empties the next finer grid into `grid`.
    #[inline(always)]
    fn halve<S: Simd>(&mut self, simd: S, grid: usize) {
        let [coarse, fine, ..] = &mut self.grids[grid..] else { return };
        let odd = &mut self.scratch[..coarse.len() + 2 * LANES];
        odd[..LANES].fill(0.0);
        odd[LANES + coarse.len()..].fill(0.0);
        for at in (0..coarse.len()).step_by(LANES) {
            let (even, between) = load(simd, fine, 2 * at).deinterleave(load(simd, fine, 2 * at + LANES));
            accumulate(coarse, at, even * 0.5);
            between.store_slice(&mut odd[LANES + at..][..LANES]);
        }
        for at in (0..coarse.len()).step_by(LANES) {
            let (near, mut sum) = (&odd[at..][..3 * LANES], Vector::splat(simd, 0.0));
            for (tap, &weight) in self.half_band.iter().enumerate().rev() {
                sum =
                    (load(simd, near, LANES + tap) + load(simd, near, LANES - 1 - tap)).mul_add(weight, sum);
            }
            accumulate(coarse, at, sum);
        }
        fine.fill(0.0);
    }
}

/// Fills `values` with `piece`'s formula times `fade`, from `REACH` points before point `first` of a grid with
/// `density` points in a sample.
#[inline(always)]
fn sample<S: Simd>(simd: S, piece: &Piece, fade: f64, first: f64, density: f64, values: &mut [f32]) {
    // Time counts from the piece's start, and phases are integers, so that f32 loses nothing that is heard.
    let step = density.recip();
    let (slave, ring) = (piece.slave.since(first * step), piece.ring.since(first * step));
    let gain = [piece.gain.at(first * step) * fade, piece.gain.slope() * fade];
    let swings = slave.swings() || ring.swings();
    for (vector, values) in values.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let points = numbers(simd) + ((vector * LANES) as i32 - REACH as i32);
        let time = points.to_float::<Vector<S>>() * step as f32;
        let mut master = Vector::splat(simd, 0.0);
        if swings {
            let [start, speed, bend] = slave.turn;
            master = cosine((time * time).mul_add(bend as f32, phases(points, start, speed * step)));
        }
        let swing = polynomial(slave.swing, time);
        let value = if piece.is_arc {
            let [start, speed, bend, twist] = slave.cubic;
            let steady =
                (time * time).mul_add(polynomial([bend, twist], time), phases(points, start, speed * step));
            cosine(swing.mul_add(master, steady))
        } else {
            swing.mul_add(master, polynomial(slave.cubic, time))
        };
        let ring = polynomial(ring.swing, time).mul_add(master, polynomial(ring.cubic, time));
        (value * (ring * polynomial(gain, time))).store_array(values);
    }
}

/// `start` + `step` · `points`, in cycles, from −½ to ½.
#[inline(always)]
fn phases<S: Simd>(points: i32x16<S>, start: f64, step: f64) -> Vector<S> {
    (points * fixed_phase(step) + fixed_phase(start)).to_float::<Vector<S>>() * (1.0 / 2f32.powi(32))
}

#[inline(always)]
fn polynomial<S: Simd, const TERMS: usize>(terms: [f64; TERMS], x: Vector<S>) -> Vector<S> {
    let mut sum = Vector::splat(x.simd, terms[TERMS - 1] as f32);
    for &term in terms[..TERMS - 1].iter().rev() {
        sum = sum.mul_add(x, term as f32);
    }
    sum
}

/// cos 2π`cycles`, to 10⁻⁷.
#[inline(always)]
fn cosine<S: Simd>(cycles: Vector<S>) -> Vector<S> {
    /// Taylor's coefficients of sin(2πx)/x, in powers of x².
    const SINE: [f64; 6] = {
        let (mut terms, mut power) = ([TAU; 6], 1);
        while power < 6 {
            terms[power] = -terms[power - 1] * TAU * TAU / (2 * power * (2 * power + 1)) as f64;
            power += 1;
        }
        terms
    };
    let x = -(cycles - cycles.round_ties_even()).abs() + 0.25;
    polynomial(SINE, x * x) * x
}

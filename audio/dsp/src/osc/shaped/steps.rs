//! The band-limited step that switches a piece on or off, and how grids are read and written.

use std::f64::consts::PI;

use fearless_simd::{i32x16, prelude::*};

use crate::lanes::{LANES, Lanes, Vector};
use crate::osc::math::{fit, polynomial};

/// Points of a grid that a step takes on each side of its instant.
pub(super) const REACH: usize = LANES / 2;
/// A step is a cubic in its delay, over each of this many parts of a grid's interval.
const PARTS: usize = 16;

/// Kaiser's β for the kernel, whose side lobes are then at −122 dB.
const BETA: f64 = 12.5;

/// For each part, a cubic in the place within it.
type Cubics = [[Lanes; 4]; PARTS];

/// A step that is true up to a quarter of the grid's rate and has nothing from three quarters.
pub(super) struct Steps {
    /// That step, less a sharp one.
    residuals: Cubics,
    /// The running integral of time times its kernel.
    moments: Cubics,
}

impl Steps {
    pub(super) fn new() -> Self {
        let kernel = |time: f64| kaiser_sinc(time, REACH as f64, BETA);
        let (areas, moments) = (integral(kernel), integral(|time| time * kernel(time)));
        let whole: f64 = areas[areas.len() - 1].iter().sum();
        let cubics = |integral: &[[f64; 6]], sharp: f64| {
            std::array::from_fn(|part| {
                let cubics: [[f64; 4]; LANES] = std::array::from_fn(|point| {
                    let sharp = if point < REACH { 0.0 } else { sharp };
                    fit(1.0, |x| polynomial(&integral[point * PARTS + part], x) / whole - sharp)
                });
                std::array::from_fn(|term| Lanes(cubics.map(|cubic| cubic[term] as f32)))
            })
        };
        Self { residuals: cubics(&areas, 1.0), moments: cubics(&moments, 0.0) }
    }

    /// What rounds off the switching on of `values`, at `delay`, from 0 to 1, before the point in lane [`REACH`].
    ///
    /// For a straight piece, `slope` is its rise from point to point. The step's side lobes would grow
    /// with that, so the product is corrected to be the line's convolution with the kernel.
    #[inline(always)]
    pub(super) fn edge<S: Simd>(&self, values: Vector<S>, slope: f32, delay: f32) -> Vector<S> {
        let (simd, part) = (values.simd, (delay * PARTS as f32).floor().min(PARTS as f32 - 1.0));
        let (x, part) = (delay * PARTS as f32 - part, part as i32 as usize % PARTS);
        cubic(simd, &self.moments[part], x).mul_add(-slope, values * cubic(simd, &self.residuals[part], x))
    }
}

#[inline(always)]
fn cubic<S: Simd>(simd: S, [a, b, c, d]: &[Lanes; 4], x: f32) -> Vector<S> {
    d.load(simd).mul_add(x, c.load(simd)).mul_add(x, b.load(simd)).mul_add(x, a.load(simd))
}

/// The running integral of `function` from −[`REACH`], times [`PARTS`], as a polynomial in each part of each interval.
fn integral(function: impl Fn(f64) -> f64) -> Vec<[f64; 6]> {
    let mut before = 0.0;
    let part = |part: usize| {
        let [a, b, c, d, e] = fit(1.0, |x| function((part as f64 + x) / PARTS as f64 - REACH as f64));
        let area = [before, a, b / 2.0, c / 3.0, d / 4.0, e / 5.0];
        before = area.iter().sum();
        area
    };
    (0..LANES * PARTS).map(part).collect()
}

/// sin(π·`time`)/(π·`time`) under Kaiser's window, which ends at ±`reach`.
pub(super) fn kaiser_sinc(time: f64, reach: f64, beta: f64) -> f64 {
    // The Bessel function I₀, of the root of `square`.
    let bessel = |square: f64| (1..32).rev().fold(1.0, |sum, k| 1.0 + sum * square / f64::from(4 * k * k));
    let sinc = if time == 0.0 { 1.0 } else { (PI * time).sin() / (PI * time) };
    sinc * bessel(beta * beta * (1.0 - (time / reach).powi(2))) / bessel(beta * beta)
}

/// Each lane's number.
#[inline(always)]
pub(super) fn numbers<S: Simd>(simd: S) -> i32x16<S> {
    i32x16::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
}

/// The points of `grid` from number `at`.
#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, grid: &[f32], at: usize) -> Vector<S> {
    Vector::from_slice(simd, &grid[at..at + LANES])
}

/// Adds `value` to the points of `grid` from number `at`.
#[inline(always)]
pub(super) fn accumulate<S: Simd>(grid: &mut [f32], at: usize, value: Vector<S>) {
    (load(value.simd, grid, at) + value).store_slice(&mut grid[at..at + LANES]);
}

//! The low-pass in the forms that rendering needs: its steady response to a line, and its ringing.

use std::ops::{Add, Mul};

use fearless_simd::{f32x8, f32x16, prelude::*};
use rustfft::num_complex::Complex64;

use super::Elliptic;
use crate::BLOCK;
use crate::osc::math::{LANES, Lanes, Phasors, SPAN, VECTORS, Vectors, fit, load};
use crate::osc::piece::{Instant, Line, gated};

/// Functions of a joint's delay are cubics over this many parts of a sample: good to 3·10⁻⁸.
pub(super) const PARTS: usize = 16;
const TERMS: usize = 4;
/// Ringing is dropped once the slowest pole has lost this many nepers: 140 dB.
const DEAD: f64 = 16.1;

/// For each term of a cubic in the delay, or each part of a complex number, one block of ringing.
/// A joint reads a row from before its start, and masks what it finds there.
#[derive(Clone)]
#[repr(align(64))]
struct Rows<const FLOATS: usize>([f32; FLOATS]);

/// What a unit jump in one term of a line sets off, for delays within one part of a sample.
#[derive(Clone)]
struct Jump {
    /// One spare row, then the ringing.
    samples: Rows<{ (1 + TERMS) * BLOCK }>,
    /// The states at the first sample.
    states: [Lanes; TERMS],
}

/// The poles' states are scaled so that the ringing is the sum of their real parts.
pub(in crate::osc) struct Lowpass {
    pub(super) poles: Lanes,
    pub(super) residues: Lanes,
    pub(super) direct: f64,
    /// Blocks for which ringing lasts.
    pub(super) life: u32,
    /// The k-th derivative of H(s) at 0, for k from 1.
    derivatives: [f64; 3],
    /// The states that a unit jump in each term of a line sets off.
    weights: [Lanes; 4],
    /// e^(p·n), for n from 0 to a block.
    advance: [Lanes; BLOCK + 1],
    /// e^(p·delay).
    advance_finely: [[Lanes; TERMS]; PARTS],
    /// For each pole a spare row, then the ringing of a state of 1 and of j.
    ringing: Vec<Rows<{ 3 * BLOCK }>>,
    jumps: Box<[[Jump; PARTS]; 4]>,
}

impl Lowpass {
    pub(in crate::osc) fn new(rate: u32) -> Self {
        let Elliptic { poles, direct } = Elliptic::new(rate);
        let weight = |term: usize, (p, r): (Complex64, Complex64)| {
            2.0 * r * [1.0, 1.0, 2.0, 6.0][term] / p.powi(term as i32 + 1)
        };
        // Each pole's `start` · e^(p·delay), as cubics in the place within a part.
        let cubics = |part: usize, start: &dyn Fn((Complex64, Complex64)) -> Complex64| -> Vec<_> {
            let cubic = |&pole: &(Complex64, Complex64)| {
                let state = |x: f64| start(pole) * (pole.0 * (part as f64 + x) / PARTS as f64).exp();
                let (re, im) = (fit::<TERMS>(1.0, |x| state(x).re), fit::<TERMS>(1.0, |x| state(x).im));
                std::array::from_fn::<_, TERMS, _>(|term| Complex64::new(re[term], im[term]))
            };
            poles.iter().map(cubic).collect()
        };
        let lanes = |cubics: &[[Complex64; TERMS]]| {
            std::array::from_fn(|term| Lanes::new(cubics.iter().map(|cubic| cubic[term])))
        };
        let powers: Vec<Vec<_>> =
            (0..=BLOCK).map(|n| poles.iter().map(|(p, _)| (p * n as f64).exp()).collect()).collect();
        let jump = |term: usize, part: usize| {
            let cubics = cubics(part, &|pole| weight(term, pole));
            let sample = |index: usize| {
                let Some(row) = (index / BLOCK).checked_sub(1) else { return 0.0 };
                let terms = cubics.iter().zip(&powers[index % BLOCK]);
                terms.map(|(cubic, power)| (cubic[row] * power).re).sum::<f64>() as f32
            };
            Jump { samples: Rows(std::array::from_fn(sample)), states: lanes(&cubics) }
        };
        let ringing = |pole: usize| {
            Rows(std::array::from_fn(|index| {
                let power = powers[index % BLOCK][pole];
                [0.0, power.re, -power.im][index / BLOCK] as f32
            }))
        };
        let slowest = poles.iter().map(|(p, _)| -p.re).fold(f64::INFINITY, f64::min);
        Self {
            poles: Lanes::new((0..LANES).map(|lane| poles.get(lane).map_or(-Complex64::ONE, |pole| pole.0))),
            residues: Lanes::new(poles.iter().map(|pole| pole.1)),
            direct,
            life: (DEAD / slowest / SPAN).ceil() as u32,
            derivatives: [1, 2, 3].map(|term| -poles.iter().map(|&pole| weight(term, pole).re).sum::<f64>()),
            weights: std::array::from_fn(|term| Lanes::new(poles.iter().map(|&pole| weight(term, pole)))),
            advance: std::array::from_fn(|n| Lanes::new(powers[n].iter().copied())),
            advance_finely: std::array::from_fn(|part| lanes(&cubics(part, &|_| Complex64::ONE))),
            ringing: (0..poles.len()).map(ringing).collect(),
            jumps: Box::new(std::array::from_fn(|term| std::array::from_fn(|part| jump(term, part)))),
        }
    }

    /// The group delay of low frequencies, in samples.
    pub(in crate::osc) fn delay(&self) -> f64 {
        -self.derivatives[0]
    }

    /// What comes out once `line` has gone in for ever. Only its first 2 to 4 `terms` count.
    #[inline(always)]
    pub(super) fn steady(&self, line: Line, terms: usize) -> Line {
        Line(self.steady_terms(line.0, terms))
    }

    /// The same for the terms of one line, or of several side by side.
    #[inline(always)]
    pub(super) fn steady_terms<T>(&self, [a, b, c, d]: [T; 4], terms: usize) -> [T; 4]
    where
        T: Copy + Add<Output = T> + Mul<f64, Output = T>,
    {
        let [first, second, third] = self.derivatives;
        match terms {
            2 => [a + b * first, b, c, d],
            3 => [(a + c * second) + b * first, b + c * (2.0 * first), c, d],
            _ => [
                (a + d * third) + (c * second + b * first),
                b + (c * (2.0 * first) + d * (3.0 * second)),
                c + d * (3.0 * first),
                d,
            ],
        }
    }

    /// `states` after a jump by `change`, at the same instant.
    #[inline(always)]
    pub(super) fn kicked<S: Simd>(&self, simd: S, states: Phasors<S>, change: Line) -> Phasors<S> {
        self.kicked_by(simd, states, change.0.map(|size| size as f32))
    }

    #[inline(always)]
    pub(super) fn kicked_by<S: Simd>(&self, simd: S, mut states: Phasors<S>, change: [f32; 4]) -> Phasors<S> {
        for (weights, size) in self.weights.iter().zip(change) {
            states = weights.load(simd).scaled_plus(size, states);
        }
        states
    }

    /// Adds the ringing of a jump by `size` in one `term` of a line. Returns its states at the end
    /// of the block.
    #[inline(always)]
    pub(super) fn ring_jump<S: Simd>(
        &self,
        simd: S,
        term: usize,
        size: f32,
        at: Instant,
        out: &mut Vectors<S>,
    ) -> Phasors<S> {
        let (part, x) = split_delay(at);
        let (jump, size) = (&self.jumps[term][part], f32x8::splat(simd, size));
        let rows = &jump.samples.0[at.left()..][..TERMS * BLOCK];
        for (vector, out) in out.iter_mut().enumerate() {
            let mut value = load(simd, rows, (TERMS - 1) * VECTORS + vector);
            for row in (0..TERMS - 1).rev() {
                value = value.mul_add(x, load(simd, rows, row * VECTORS + vector));
            }
            *out = value.mul_add(gated(size, at.gate(simd, vector)), *out);
        }
        cubic(simd, &jump.states, x).times(self.advance[at.left()].load(simd).scaled(size))
    }

    /// The same for a jump by 1, as the two halves of the block, with nonsense before the jump; and its states.
    #[inline(always)]
    pub(super) fn jump<S: Simd>(&self, simd: S, term: usize, at: Instant) -> ([f32x16<S>; 2], Phasors<S>) {
        self.jump_at(simd, term, 1.0, at.left(), split_delay(at))
    }

    /// The same with so many samples `left`, and a delay that lies in a `part` of a sample, at `x` from 0 to 1. The
    /// states are those of a jump by `size`.
    #[inline(always)]
    pub(super) fn jump_at<S: Simd>(
        &self,
        simd: S,
        term: usize,
        size: f32,
        left: usize,
        (part, x): (usize, f32),
    ) -> ([f32x16<S>; 2], Phasors<S>) {
        let (jump, mut ringing) = (&self.jumps[term][part], [f32x16::splat(simd, 0.0); 2]);
        let rows = jump.samples.0[left..][..TERMS * BLOCK].as_chunks().0;
        for (half, value) in ringing.iter_mut().enumerate() {
            *value = f32x16::load_array_ref(simd, &rows[2 * (TERMS - 1) + half]);
            for row in (0..TERMS - 1).rev() {
                *value = value.mul_add(x, f32x16::load_array_ref(simd, &rows[2 * row + half]));
            }
        }
        (
            ringing,
            cubic(simd, &jump.states, x)
                .times(self.advance[left].load(simd).scaled(f32x8::splat(simd, size))),
        )
    }

    /// Adds the ringing of `states` that are set off `at` an instant. Returns them at the end of
    /// the block.
    #[inline(always)]
    pub(super) fn ring_from<S: Simd>(
        &self,
        simd: S,
        states: Phasors<S>,
        at: Instant,
        out: &mut Vectors<S>,
    ) -> Phasors<S> {
        let (ringing, end) = self.ringing_from(simd, states, at);
        for (vector, ringing) in quarters(ringing).into_iter().enumerate() {
            out[vector] += gated(ringing, at.gate(simd, vector));
        }
        end
    }

    /// The same as the two halves of the block, with nonsense before that instant.
    #[inline(always)]
    pub(super) fn ringing_from<S: Simd>(
        &self,
        simd: S,
        states: Phasors<S>,
        at: Instant,
    ) -> ([f32x16<S>; 2], Phasors<S>) {
        let (part, x) = split_delay(at);
        let (states, silence) =
            (states.times(cubic(simd, &self.advance_finely[part], x)), f32x16::splat(simd, 0.0));
        self.ringing(simd, &states.store(), at.sample(), [silence; 2])
    }

    /// Adds the ringing of the `states` with which the block begins. Returns them at its end.
    #[inline(always)]
    pub(super) fn ring<S: Simd>(&self, simd: S, states: &Lanes, out: &mut Vectors<S>) -> Phasors<S> {
        let (sum, end) = self.ringing(simd, states, 0, [out[0].combine(out[1]), out[2].combine(out[3])]);
        *out = quarters(sum);
        end
    }

    /// The two halves of a `block` plus the ringing of `states` as they stand at `sample`, with nonsense before that
    /// sample; and those states at the end of the block.
    #[inline(always)]
    pub(super) fn ringing<S: Simd>(
        &self,
        simd: S,
        states: &Lanes,
        sample: usize,
        block: [f32x16<S>; 2],
    ) -> ([f32x16<S>; 2], Phasors<S>) {
        // Two sums halve the chain of dependent additions.
        let (mut real, mut imaginary) = (block, [f32x16::splat(simd, 0.0); 2]);
        for ((rows, &re), &im) in self.ringing.iter().zip(&states.re).zip(&states.im) {
            let rows = rows.0[BLOCK - sample..][..2 * BLOCK].as_chunks().0;
            for half in 0..2 {
                real[half] = f32x16::load_array_ref(simd, &rows[half]).mul_add(re, real[half]);
                imaginary[half] = f32x16::load_array_ref(simd, &rows[2 + half]).mul_add(im, imaginary[half]);
            }
        }
        let end = states.load(simd).times(self.advance[BLOCK - sample].load(simd));
        ([real[0] + imaginary[0], real[1] + imaginary[1]], end)
    }
}

#[inline(always)]
fn quarters<S: Simd>([early, late]: [f32x16<S>; 2]) -> Vectors<S> {
    [early.split().0, early.split().1, late.split().0, late.split().1]
}

/// The part of a sample in which an instant's delay lies, and its place there, from 0 to 1.
#[inline(always)]
fn split_delay(at: Instant) -> (usize, f32) {
    let rest = u32::BITS - PARTS.ilog2();
    ((at.fraction >> rest) as usize, (at.fraction % (1 << rest)) as f32 / (1 << rest) as f32)
}

#[inline(always)]
fn cubic<S: Simd>(simd: S, terms: &[Lanes; TERMS], x: f32) -> Phasors<S> {
    let mut value = terms[TERMS - 1].load(simd);
    for term in terms[..TERMS - 1].iter().rev() {
        value = value.scaled_plus(x, term.load(simd));
    }
    value
}

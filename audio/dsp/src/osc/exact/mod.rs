//! The method `exact`: the continuous wave through a steep analogue low-pass, then sampled, all in
//! closed form.
//!
//! The output is the filter's steady response to the current piece, plus the ringing of its poles.
//! Each joint sets off more ringing: just enough to keep the filter's states from jumping. The
//! filter is linear, so any number of oscillators share one set of states.

mod arcs;
mod bank;
mod chain;
mod elliptic;
mod lines;
mod lowpass;

use fearless_simd::{dispatch, f32x8, prelude::*};

pub(super) use bank::{Bank, Sums, Voice};
pub(super) use chain::Chains;
pub use elliptic::Elliptic;
pub(super) use lowpass::Lowpass;

use super::OscTables;
use super::math::{LANES, Lanes, Phasors, SPAN, VECTORS, Vectors};
use super::piece::{Instant, Line};
use super::run::Run;
use super::walker::Walk;
use crate::Block;

/// A jump that is smaller than this is rounding error.
const NEGLIGIBLE: f64 = 1e-10;

/// The filter between two blocks.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Exact {
    /// The poles' states, less what `line` forces.
    states: Lanes,
    /// Blocks until the ringing has died.
    life: u32,
    course: Course,
    /// The sum of the straight pieces as the last block left them, unless it was `Steady`.
    line: Line,
}

/// What the controls did in the last block.
#[derive(Clone, Copy, Default, PartialEq)]
enum Course {
    #[default]
    Moved,
    Stopped,
    /// They stood still, as in the block before.
    Steady,
}

/// What the runs of one block add up to.
struct Sum<S: Simd> {
    samples: Vectors<S>,
    /// The states that the block's joints leave at its end.
    states: Phasors<S>,
    rang: bool,
}

impl Exact {
    /// Overwrites `out` with a block of `runs`, which are all straight or all curved. `moving` may
    /// be false if none of them is.
    #[inline(never)]
    pub(super) fn render(&mut self, tables: &OscTables, runs: &mut [Run], moving: bool, out: &mut Block) {
        dispatch!(tables.level, simd => self.render_inline(simd, tables, runs, moving, out));
    }

    /// [`Self::render`], within the caller's own loop.
    #[inline(always)]
    pub(super) fn render_inline<S: Simd>(
        &mut self,
        simd: S,
        tables: &OscTables,
        runs: &mut [Run],
        moving: bool,
        out: &mut Block,
    ) {
        if runs[0].wave.is_curved() {
            self.render_arcs(tables, runs, out);
            self.course = Course::Stopped;
        } else if moving || self.course == Course::Moved {
            if self.course == Course::Steady {
                self.recall_line(runs);
            }
            self.course = if moving { Course::Moved } else { Course::Stopped };
            self.render_lines::<_, true>(simd, &tables.lowpass, runs, out);
        } else {
            self.course = Course::Steady;
            self.render_lines::<_, false>(simd, &tables.lowpass, runs, out);
        }
    }

    /// Whether nothing is left to hear, once its runs are silent.
    #[inline(always)]
    pub(super) fn is_quiet(&self) -> bool {
        self.life == 0 && self.course != Course::Moved
    }

    /// Takes on what `other` still has to play, as its last block of `runs` left it.
    pub(super) fn absorb(&mut self, mut other: Self, runs: &mut [Run]) {
        if other.course == Course::Steady {
            other.recall_line(runs);
        }
        for (sums, states) in [(&mut self.states.re, other.states.re), (&mut self.states.im, other.states.im)]
        {
            sums.iter_mut().zip(states).for_each(|(sum, state)| *sum += state);
        }
        (self.line, self.life) = (self.line.plus(other.line), self.life.max(other.life));
    }

    /// Steady blocks save the work of keeping `line`: it is where the ramps now start from.
    #[cold]
    fn recall_line(&mut self, runs: &mut [Run]) {
        self.line =
            runs.iter_mut().map(|run| Walk::<false>::new(run).first_line()).fold(Line::default(), Line::plus);
    }

    #[inline(always)]
    fn render_lines<S: Simd, const MOVING: bool>(
        &mut self,
        simd: S,
        lowpass: &Lowpass,
        runs: &mut [Run],
        out: &mut Block,
    ) {
        let (mut sum, mut ends) = (Sum::new(simd), [Line::default(); 2]);
        for run in runs {
            if run.is_silent() {
                run.skip();
            } else {
                let [opening, closing] = lines::add::<_, MOVING>(simd, lowpass, run, &mut sum);
                ends = [ends[0].plus(opening), ends[1].plus(closing)];
            }
        }
        if MOVING {
            self.join(simd, lowpass, ends);
        }
        self.ring(simd, lowpass, &mut sum);
        self.finish(lowpass, sum, out);
    }

    #[inline(never)]
    fn render_arcs(&mut self, tables: &OscTables, runs: &mut [Run], out: &mut Block) {
        let lowpass = &tables.lowpass;
        dispatch!(tables.level, simd => {
            let (mut sum, mut offset) = (Sum::new(simd), [0.0; 2]);
            for run in runs {
                if run.is_silent() {
                    run.skip();
                    continue;
                }
                offset = [offset[0] + run.offset.from, offset[1] + run.offset.to];
                let opening = match run.moving {
                    true => arcs::add::<_, 3>(simd, lowpass, run, &mut sum),
                    false => arcs::add::<_, 1>(simd, lowpass, run, &mut sum),
                };
                self.states = self.states.load(simd).plus(opening).store();
                (self.life, sum.rang) = (lowpass.life, true);
            }
            // The runs' offsets make one straight piece.
            let ends = offset.map(|value| Line([value, (offset[1] - offset[0]) / SPAN, 0.0, 0.0]));
            lowpass.steady(ends[0], 2).from(Instant::START, 2).add(simd, None, &mut sum.samples);
            self.join(simd, lowpass, ends);
            self.ring(simd, lowpass, &mut sum);
            self.finish(lowpass, sum, out);
        });
    }

    /// A note's start, and every change in the course of a control, is a joint between two blocks.
    #[inline(always)]
    fn join<S: Simd>(&mut self, simd: S, lowpass: &Lowpass, [opening, closing]: [Line; 2]) {
        let change = opening.minus(std::mem::replace(&mut self.line, closing));
        let [a, b, c, d] = change.0;
        if (a.abs() + b.abs()) + (c.abs() + d.abs()) > NEGLIGIBLE {
            self.states = lowpass.kicked(simd, self.states.load(simd), change).store();
            self.life = lowpass.life;
        }
    }

    /// Adds the ringing of the states with which the block begins.
    #[inline(always)]
    fn ring<S: Simd>(&mut self, simd: S, lowpass: &Lowpass, sum: &mut Sum<S>) {
        if self.life > 0 {
            self.life -= 1;
            sum.states = sum.states.plus(lowpass.ring(simd, &self.states, &mut sum.samples));
        }
    }

    #[inline(always)]
    fn finish<S: Simd>(&mut self, lowpass: &Lowpass, sum: Sum<S>, out: &mut Block) {
        self.states = sum.states.store();
        self.life = if sum.rang { lowpass.life } else { self.life };
        for (out, samples) in out.as_chunks_mut::<LANES>().0.iter_mut().zip(sum.samples) {
            samples.store_array(out);
        }
    }
}

impl<S: Simd> Sum<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self { samples: [f32x8::splat(simd, 0.0); VECTORS], states: Phasors::zero(simd), rang: false }
    }
}

//! A long convolution with no delay and an even cost.
//!
//! The response's *head* is in partitions of one block, and is worked out as each block comes. Its *tail*
//! is in longer ones, of a *period* each. The head is two periods long, so the tail's share of one period
//! can be worked out little by little during the period before.

use fearless_simd::Level;
use rustfft::num_complex::Complex32;

use super::partitions::{Bins, Past, Shape, partition};
use super::transform::{MOST_TAPS, Transform, lay_out};
use crate::BLOCK;
use crate::lanes::LANES;

/// Periods in the whole response.
const PERIODS: usize = 32;

/// One block of both sides: left is real, and right imaginary.
pub(super) type Pairs = [Complex32; BLOCK];

/// The head's and the tail's.
fn shapes(taps: usize) -> [Shape; 2] {
    let period = taps / PERIODS;
    [Shape { size: BLOCK, count: 2 * period / BLOCK }, Shape { size: period, count: PERIODS - 2 }]
}

/// An impulse response, as the spectra of its head and of its tail.
pub(super) struct Response([Vec<Bins>; 2]);

impl Response {
    /// Empty, with room for the longest.
    pub(super) fn new() -> Self {
        Self(shapes(MOST_TAPS).map(|shape| Vec::with_capacity(shape.bins())))
    }

    /// `convolver` lends its room, and is left ready for responses of this length.
    pub(super) fn set(&mut self, taps: &[Complex32], convolver: &mut Convolver) {
        let [head, tail] = shapes(taps.len());
        partition(taps, head, &mut convolver.room, &mut self.0[0]);
        partition(&taps[2 * tail.size..], tail, &mut convolver.room, &mut self.0[1]);
        convolver.lay_out(head, tail);
    }
}

/// What one response's tail adds to this period, and to the next so far.
struct Tail {
    now: Vec<Complex32>,
    next: Vec<Bins>,
}

/// One input, which can be heard through two responses at once, in its *slots* 0 and 1.
pub(super) struct Convolver {
    head: Past,
    tail: Past,
    tails: [Tail; 2],
    room: Transform,
    /// Blocks in a period, and how many of this one are over.
    steps: usize,
    step: usize,
}

impl Convolver {
    /// Empty, with room for the longest response.
    pub(super) fn new() -> Self {
        let [head, tail] = shapes(MOST_TAPS);
        let empty = |()| Tail { now: Vec::with_capacity(tail.size), next: Vec::with_capacity(tail.width()) };
        let (tails, room) = ([(); 2].map(empty), Transform::new(2 * tail.size));
        Self { head: Past::new(head), tail: Past::new(tail), tails, room, steps: 0, step: 0 }
    }

    fn lay_out(&mut self, head: Shape, tail: Shape) {
        self.head.lay_out(head);
        self.tail.lay_out(tail);
        for Tail { now, next } in &mut self.tails {
            lay_out(now, tail.size);
            lay_out(next, tail.width());
        }
        (self.steps, self.step) = (tail.size / BLOCK, 0);
    }

    /// Blocks in a period. A response can be heard once it has been prepared for a whole one.
    pub(super) fn period(&self) -> usize {
        self.steps
    }

    /// Blocks in the response.
    pub(super) fn length(&self) -> usize {
        self.steps * PERIODS
    }

    pub(super) fn begins_period(&self) -> bool {
        self.step == 0
    }

    /// Forgets the past, after which any response can be heard at once.
    pub(super) fn clear(&mut self) {
        self.head.clear();
        self.tail.clear();
        self.tails.iter_mut().for_each(|tail| tail.now.fill(Complex32::ZERO));
        self.step = 0;
    }

    pub(super) fn begin_block(&mut self, input: &Pairs) {
        if self.begins_period() {
            self.tail.advance();
            self.tails.iter_mut().for_each(|tail| tail.next.fill(Bins::default()));
        }
        self.tail.gathering()[self.step * BLOCK..][..BLOCK].copy_from_slice(input);
        self.head.gathering().copy_from_slice(input);
        self.head.advance();
    }

    /// This block through the `response` in `slot`.
    pub(super) fn output(&mut self, level: Level, slot: usize, response: &Response) -> Pairs {
        let (mut sum, mut out) = ([Bins::default(); 2 * BLOCK / LANES], Pairs::default());
        self.head.convolve(level, &response.0[0], 0..usize::MAX, &mut sum);
        self.head.resolve(&sum, &mut out);
        out.iter_mut().zip(&self.tails[slot].now[self.step * BLOCK..]).for_each(|(out, tail)| *out += tail);
        out
    }

    /// Does this block's share of the next period. It comes after [`Self::output`].
    pub(super) fn prepare(&mut self, level: Level, slot: usize, response: &Response) {
        let Tail { now, next } = &mut self.tails[slot];
        let [from, to] = [self.step, self.step + 1].map(|step| step * (PERIODS - 2) / self.steps);
        self.tail.convolve(level, &response.0[1], from..to, next);
        if self.step + 1 == self.steps {
            self.tail.resolve(next, now);
        }
    }

    pub(super) fn end_block(&mut self) {
        self.step = (self.step + 1) % self.steps;
    }
}

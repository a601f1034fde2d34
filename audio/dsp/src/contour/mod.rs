//! The contour: a filter that follows a drawn curve, and goes from one curve to the next without a click.

mod convolver;
mod design;
mod draft;
mod partitions;
mod transform;

use std::mem::{replace, swap};

use fearless_simd::Level;
use rustfft::num_complex::Complex32;

use convolver::{Convolver, Pairs};
pub use draft::Draft;
use draft::Filter;

use crate::{BLOCK, StereoBlock};

/// Seconds in which one curve gives way to another.
const FADE: f32 = 0.02;
/// A tail under this (−100 dB) may be cut short, so that a new curve is whole for the next note.
const QUIET: f32 = 1e-5;

/// What a contour is told with each block.
#[derive(Clone, Copy)]
pub struct Feed {
    /// The instruction set to use.
    pub level: Level,
    /// False if the block is known to be silent.
    pub has_sound: bool,
    /// Whether a new curve must wait.
    pub holds_back: bool,
}

/// While it is flat it leaves the sound untouched, and until it is drawn on it has no memory of its own.
///
/// It frees nothing: a filter that is no longer heard stays in its place until a [`Draft`] takes it away.
pub struct Contour {
    rate: u32,
    /// Blocks in a fade.
    fade: usize,
    /// The filter that is `playing`, and the one that it is changing to. None is flat.
    slots: [Option<Box<Filter>>; 2],
    playing: usize,
    /// The blocks since a change began. It prepares for a period, and then fades.
    change: Option<usize>,
    /// The newest filter, if it `is_waiting` for its turn.
    next: Option<Box<Filter>>,
    is_waiting: bool,
    convolver: Option<Box<Convolver>>,
    /// A flat contour keeps no past, so the sound is led into the filter by a fade of its own. These are the
    /// blocks of that which are over.
    entered: usize,
    /// Blocks until the last sound has left the filter.
    ringing: usize,
    /// Blocks for which it must yet be quiet to count as silent.
    unsettled: usize,
}

impl Contour {
    /// A contour for `rate` samples a second, which begins with the curve of `draft`.
    pub fn new(rate: u32, mut draft: Draft) -> Self {
        let fade = (FADE * rate as f32 / BLOCK as f32).ceil() as usize;
        draft.design(rate);
        Self {
            rate,
            fade,
            slots: [draft.filter, None],
            playing: 0,
            change: None,
            next: None,
            is_waiting: false,
            convolver: draft.convolver,
            entered: fade,
            ringing: 0,
            unsettled: 0,
        }
    }

    /// A silent contour with the newest curve of this one, at another `rate`.
    pub fn at_rate(&self, rate: u32) -> Self {
        let slot = self.playing ^ usize::from(self.change.is_some());
        let newest = if self.is_waiting { &self.next } else { &self.slots[slot] };
        Self::new(rate, newest.as_ref().map(|filter| Draft::new(filter.curve.clone())).unwrap_or_default())
    }

    /// Goes over to the curve of `draft`, which is designed now if it has not been for this rate.
    pub fn draw(&mut self, draft: &mut Draft) {
        if replace(&mut draft.is_spent, true) {
            return;
        }
        draft.design(self.rate);
        swap(&mut self.next, &mut draft.filter);
        self.is_waiting = true;
        if self.convolver.is_none() {
            swap(&mut self.convolver, &mut draft.convolver);
        }
    }

    /// Whether silence in would still give sound out.
    pub fn is_ringing(&self) -> bool {
        self.ringing > 0
    }

    /// Forgets the past, and ends any fade.
    pub fn clear(&mut self) {
        self.playing ^= usize::from(self.change.take().is_some());
        self.convolver.iter_mut().for_each(|convolver| convolver.clear());
        (self.entered, self.ringing, self.unsettled) = (self.fade, 0, 0);
    }

    fn is_flat(&self) -> bool {
        self.slots[self.playing].is_none() && self.change.is_none()
    }

    /// Works on one block, in place.
    pub fn process(&mut self, feed: Feed, block: &mut StereoBlock) {
        self.take_turn(feed.holds_back);
        if self.is_flat() {
            (self.ringing, self.unsettled) = (0, feed.has_sound.into());
        } else if feed.has_sound || self.is_ringing() {
            self.filter(feed, block);
            if !self.is_ringing() {
                self.clear();
            }
        } else {
            self.clear();
        }
    }

    /// Takes up the filter that is waiting: at once in silence, and otherwise as soon as a fade can begin.
    fn take_turn(&mut self, holds_back: bool) {
        let (is_due, is_silent) = (self.is_waiting && !holds_back, self.unsettled == 0);
        if is_silent && self.change.is_some() {
            self.clear();
        }
        if !is_due || self.change.is_some() {
            return;
        }
        if is_silent || self.is_flat() {
            self.clear();
            self.entered = if is_silent { self.fade } else { 0 };
        } else if self.convolver.as_ref().is_some_and(|convolver| convolver.begins_period()) {
            self.change = Some(0);
        } else {
            return;
        }
        swap(&mut self.slots[self.playing ^ usize::from(self.change.is_some())], &mut self.next);
        self.is_waiting = false;
    }

    fn filter(&mut self, feed: Feed, block: &mut StereoBlock) {
        let Some(convolver) = &mut self.convolver else { return };
        let dry: Pairs = std::array::from_fn(|n| Complex32::new(block[0][n], block[1][n]));
        let mut input = dry;
        if self.entered < self.fade {
            input = mix(&Pairs::default(), &dry, self.entered, self.fade);
            self.entered += 1;
        }
        convolver.begin_block(&input);

        let (period, other) = (convolver.period(), self.playing ^ 1);
        let mut heard = |slot: usize| match &self.slots[slot] {
            Some(filter) => convolver.output(feed.level, slot, &filter.response),
            None => input,
        };
        let mut out = heard(self.playing);
        if let Some(faded) = self.change.and_then(|blocks| blocks.checked_sub(period)) {
            out = mix(&out, &heard(other), faded, self.fade);
        }
        for slot in [Some(self.playing), self.change.map(|_| other)].into_iter().flatten() {
            self.slots[slot].iter().for_each(|filter| convolver.prepare(feed.level, slot, &filter.response));
        }
        convolver.end_block();

        for n in 0..BLOCK {
            let pair = out[n] + (dry[n] - input[n]);
            (block[0][n], block[1][n]) = (pair.re, pair.im);
        }
        self.change = self.change.map(|blocks| blocks + 1);
        if self.change.take_if(|blocks| *blocks == period + self.fade).is_some() {
            self.playing = other;
        }
        let is_quiet = !feed.has_sound && block.as_flattened().iter().all(|sample| sample.abs() < QUIET);
        self.unsettled = if is_quiet { self.unsettled.saturating_sub(1) } else { period };
        self.ringing = if feed.has_sound { convolver.length() } else { self.ringing - 1 };
    }
}

/// One block of a fade of `blocks`, of which `done` are over. It has no corner in its slope or its bend.
fn mix(from: &Pairs, to: &Pairs, done: usize, blocks: usize) -> Pairs {
    std::array::from_fn(|n| {
        let x = (done * BLOCK + n + 1) as f32 / (blocks * BLOCK) as f32;
        let eased = |x: f32| x * x * x * (10.0 + x * (6.0 * x - 15.0));
        from[n] * eased(1.0 - x) + to[n] * eased(x)
    })
}

//! What sync does to the slave's phase in the course of a block.

use crate::osc::math::{Ramp, SPAN, polynomial, wrap};
use crate::osc::run::Run;

/// A phase as a polynomial in the time since the start of the block, lowest power first.
pub(super) type Cubic = [f64; 4];

/// The slave restarts, or turns round, as the master passes each *mark*.
pub(super) struct Turns {
    pub(super) clock: Cubic,
    /// The slave's phase since the latest mark, and that mark.
    pub(super) own: Cubic,
    pub(super) mark: f64,
    /// Cycles from mark to mark, and the master's phase at the end of the block.
    pub(super) spacing: f64,
    end: f64,
    /// The slave's frequency over the master's, if it reverses.
    ratio: Option<Ramp>,
}

impl Turns {
    #[inline(always)]
    pub(super) fn new(run: &Run, reverses: bool) -> Self {
        let cubic = |start: f64, frequency: Ramp| [start, frequency.from, frequency.slope() / 2.0, 0.0];
        let mut turns = Self {
            clock: cubic(run.clock, run.clock_frequency),
            own: cubic(run.phase, run.frequency),
            mark: 0.0,
            spacing: if run.synced { 1.0 } else { f64::INFINITY },
            end: run.clock + run.clock_frequency.area(),
            ratio: None,
        };
        if reverses {
            let ratio = Ramp { from: run.ratio(0.0), to: run.ratio(SPAN) };
            (turns.mark, turns.spacing, turns.ratio) = ((2.0 * run.clock).floor() / 2.0, 0.5, Some(ratio));
            turns.reverse(ratio);
        }
        turns
    }

    /// When the master passes the next mark, or infinity if that is not in this block.
    #[inline(always)]
    pub(super) fn next_time(&self) -> f64 {
        let ([start, speed, bend, _], mark) = (self.clock, self.mark + self.spacing);
        match (mark - start, bend) {
            _ if mark > self.end => f64::INFINITY,
            (distance, 0.0) => distance / speed,
            (distance, _) => 2.0 * distance / (speed + (speed * speed + 4.0 * bend * distance).abs().sqrt()),
        }
    }

    /// Passes the next mark, if the block has one.
    #[inline(always)]
    pub(super) fn advance(&mut self) -> bool {
        if self.mark + self.spacing > self.end {
            return false;
        }
        let time = self.next_time();
        self.mark += self.spacing;
        match self.ratio {
            Some(ratio) => self.reverse(ratio),
            None => self.own[0] = -time * (self.own[1] + time * self.own[2]),
        }
        true
    }

    /// A reversing slave's phase is the `ratio` times the master's distance from a whole cycle.
    #[inline(always)]
    fn reverse(&mut self, ratio: Ramp) {
        let ([start, speed, bend, _], sign) = (self.clock, 1.0 - 4.0 * wrap(self.mark));
        let (start, from, slope) = (start - self.mark.ceil(), sign * ratio.from, sign * ratio.slope());
        self.own = [start * from, speed * from + start * slope, bend * from + speed * slope, bend * slope];
    }

    /// Leaves `run` at the start of the next block.
    #[inline(always)]
    pub(super) fn finish(mut self, run: &mut Run) {
        while self.advance() {}
        (run.phase, run.clock) = (wrap(polynomial(&self.own, SPAN)), wrap(self.end));
    }
}

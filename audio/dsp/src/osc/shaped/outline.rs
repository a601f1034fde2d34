//! Any wave, drawn or not, as a row of cells: the parts of its cycle in which one formula holds.

use std::f64::consts::TAU;

use super::path::Path;
use crate::osc::Wave;
use crate::osc::drawing::Segments;
use crate::osc::math::{Ramp, SPAN, wrap};

/// One cell of one cycle.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) cycle: f64,
    pub(super) index: usize,
}

/// A cell's value is `line`, an offset and a scale, of the position; or, if it is an arc, cos 2π of that.
#[derive(Clone, Copy)]
pub(super) struct Form {
    pub(super) line: [f64; 2],
    pub(super) is_arc: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Outline<'a> {
    wave: Wave,
    split: Ramp,
    drawn: &'a Segments,
    pub(super) cells: usize,
}

impl<'a> Outline<'a> {
    #[inline(always)]
    pub(super) fn new(wave: Wave, split: Ramp, drawn: &'a Segments) -> Self {
        let cells = if wave == Wave::Drawn { drawn.all().len() } else { 1 + usize::from(split.to < 1.0) };
        // An arc keeps one length for a block.
        let split = if wave == Wave::MoogPd { Ramp::level(split.at(SPAN / 2.0)) } else { split };
        Self { wave, split, drawn, cells }
    }

    /// Whether its formula goes on from one cycle into the next.
    #[inline(always)]
    pub(super) fn is_seamless(&self) -> bool {
        self.wave == Wave::Sine
    }

    /// How far its value travels in a cycle, jumps apart.
    pub(super) fn travel(&self) -> f64 {
        match self.wave {
            Wave::Drawn => self.drawn.travel,
            Wave::Pulse => 0.0,
            Wave::Saw | Wave::MoogEq => 2.0,
            Wave::Triangle | Wave::Sine | Wave::MoogPd => 4.0,
        }
    }

    /// The unwrapped position at which `cell` begins.
    #[inline(always)]
    pub(super) fn start(&self, Cell { cycle, index }: Cell) -> Ramp {
        match (index, self.wave) {
            (0, _) => Ramp::level(cycle),
            (_, Wave::Drawn) => Ramp::level(cycle + self.drawn.all()[index].start),
            _ => Ramp { from: cycle + self.split.from, to: cycle + self.split.to },
        }
    }

    #[inline(always)]
    pub(super) fn after(&self, Cell { cycle, index }: Cell) -> Cell {
        if index + 1 < self.cells {
            Cell { cycle, index: index + 1 }
        } else {
            Cell { cycle: cycle + 1.0, index: 0 }
        }
    }

    #[inline(always)]
    pub(super) fn before(&self, Cell { cycle, index }: Cell) -> Cell {
        if index > 0 {
            Cell { cycle, index: index - 1 }
        } else {
            Cell { cycle: cycle - 1.0, index: self.cells - 1 }
        }
    }

    /// The cell in which `position` lies at `time`.
    #[inline(always)]
    pub(super) fn cell(&self, position: f64, time: f64) -> Cell {
        let (cycle, within) = (position.floor(), wrap(position));
        let index = match self.wave {
            Wave::Drawn => self.drawn.all()[1..].partition_point(|segment| segment.start <= within),
            _ => usize::from(self.cells > 1 && within >= self.split.at(time)),
        };
        Cell { cycle, index }
    }

    /// The formula of `cell`, in the unwrapped position.
    #[inline(always)]
    pub(super) fn form(&self, Cell { cycle, index }: Cell) -> Form {
        let is_arc = self.wave.is_curved();
        let [offset, scale] = if is_arc {
            let arc = self.wave.arc(index > 0, self.split.from);
            let turns = arc.length.recip();
            [arc.phase - arc.start * turns, turns]
        } else if self.wave == Wave::Drawn {
            self.drawn.all()[index].line
        } else {
            self.wave.line(index > 0)
        };
        Form { line: [offset - scale * cycle, scale], is_arc }
    }

    /// The wave within `cell`, as `phase` runs through it.
    #[inline(always)]
    pub(super) fn along(&self, cell: Cell, phase: Path) -> Path {
        let Form { line, is_arc } = self.form(cell);
        if is_arc { phase.mapped(line).cosine() } else { phase.mapped(line) }
    }

    /// Its value at `position`, at the start of the block.
    pub(super) fn value(&self, position: f64) -> f64 {
        let Form { line: [offset, scale], is_arc } = self.form(self.cell(position, 0.0));
        if is_arc { (TAU * (offset + scale * position)).cos() } else { offset + scale * position }
    }
}

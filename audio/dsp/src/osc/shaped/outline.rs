//! Any wave, drawn or not, as a row of cells: the parts of its cycle in which one formula holds.

use fearless_simd::prelude::*;

use super::jet::{Control, Jet};
use super::wide::{Mask, Wide};
use crate::osc::Wave;
use crate::osc::drawing::{Segment, Segments};
use crate::osc::math::{Ramp, SPAN};

/// More than the rounding of a position, in cycles.
pub(super) const MARGIN: f32 = 1.0 / (1 << 23) as f32;

#[derive(Clone, Copy)]
pub(super) struct Outline<'a> {
    wave: Wave,
    split: Ramp,
    drawn: &'a Segments,
}

/// The cell in which each sample's position lies.
#[derive(Clone, Copy)]
pub(super) struct Cell<S: Simd> {
    /// What takes the fine part of the position to its *place*, which counts from the cell's start.
    pub(super) shift: Wide<S>,
    /// Where that fine part leaves the cell upwards.
    end: Wide<S>,
    /// The wave is this offset and scale of the place; or, if it is curved, cos 2π of that.
    pub(super) line: [Wide<S>; 2],
    /// Whether it ends at the split, and does not begin there.
    is_first: Mask<S>,
}

impl<'a> Outline<'a> {
    #[inline(always)]
    pub(super) fn new(wave: Wave, split: Ramp, drawn: &'a Segments) -> Self {
        // An arc keeps one length for a block.
        let split = if wave == Wave::MoogPd { Ramp::level(split.at(SPAN / 2.0)) } else { split };
        Self { wave, split, drawn }
    }

    /// Cells in a cycle.
    #[inline(always)]
    pub(super) fn cells(&self) -> usize {
        if self.wave == Wave::Drawn { self.drawn.all().len() } else { 1 + usize::from(self.split.to < 1.0) }
    }

    /// How far its value travels in a cycle, jumps apart.
    #[inline(always)]
    pub(super) fn travel(&self) -> f64 {
        match self.wave {
            Wave::Drawn => self.drawn.travel,
            Wave::Pulse => 0.0,
            Wave::Saw | Wave::MoogEq => 2.0,
            Wave::Triangle | Wave::Sine | Wave::MoogPd => 4.0,
        }
    }

    #[inline(always)]
    pub(super) fn is_curved(&self) -> bool {
        self.wave.is_curved()
    }

    /// Whether it is made of lines that stay in their places.
    #[inline(always)]
    pub(super) fn is_rigid(&self) -> bool {
        !self.is_curved() && self.split.from == self.split.to
    }

    /// The most that one of those would rise or fall in a cycle.
    #[inline(always)]
    pub(super) fn steepness(&self) -> f64 {
        if self.wave == Wave::Drawn { self.drawn.steepness } else { self.travel() }
    }

    /// The ends of the one at a `position` from 0 to 1, and its first value and its rise.
    #[inline(always)]
    pub(super) fn straight_cell(&self, position: f64) -> ([f64; 2], [f64; 2]) {
        if self.wave == Wave::Drawn {
            let Segment { start, end, value, rise } = self.drawn.segment(position);
            return ([start.into(), end.into()], [value.into(), rise.into()]);
        }
        let (split, [offset, rise]) = (self.split.from, self.wave.line(true));
        if split < 1.0 && position >= split {
            ([split, 1.0], [offset + rise * split, rise])
        } else {
            ([0.0, split], self.wave.line(false))
        }
    }

    /// Whether it has joints. A sine's formula goes on from one cycle into the next.
    #[inline(always)]
    pub(super) fn has_joints<const CURVED: bool>(&self) -> bool {
        !CURVED || self.wave != Wave::Sine
    }

    /// The line of the cell before or after the split.
    #[inline(always)]
    fn line<const CURVED: bool>(&self, second: bool) -> [f32; 2] {
        if CURVED {
            let arc = self.wave.arc(second, self.split.from);
            return [arc.phase as f32, arc.length.recip() as f32];
        }
        let [offset, rise] = self.wave.line(second);
        [(offset + if second { rise * self.split.from } else { 0.0 }) as f32, rise as f32]
    }

    /// The cell that the position `coarse` + `fine` is about to run through, at `time` from the start of the block.
    /// Here and elsewhere, `CURVED` says what [`Self::is_curved`] does.
    #[inline(always)]
    pub(super) fn cell<S: Simd, const CURVED: bool>(
        &self,
        coarse: Wide<S>,
        fine: Jet<S>,
        time: Wide<S>,
    ) -> Cell<S> {
        let simd = coarse.simd();
        let (zero, one) = (Wide::splat(simd, 0.0), Wide::splat(simd, 1.0));
        let is_first = zero.simd_lt(one);
        if !self.has_joints::<CURVED>() {
            return Cell { shift: coarse, end: one, line: [Wide::splat(simd, -0.25), one], is_first };
        }
        let ahead = fine.ahead(MARGIN) + coarse;
        let cycle = ahead.floor();
        let shift = coarse - cycle;
        if !CURVED && self.wave == Wave::Drawn {
            let (within, [mut start, mut end, mut value, mut rise]) = (ahead - cycle, [zero; 4]);
            for segment in self.drawn.all() {
                let is_before = within.simd_lt(segment.start);
                (start, end) = (is_before.select(start, segment.start), is_before.select(end, segment.end));
                (value, rise) =
                    (is_before.select(value, segment.value), is_before.select(rise, segment.rise));
            }
            return Cell { shift: shift - start, end: end - shift, line: [value, rise], is_first };
        }
        let [value, rise] = self.line::<CURVED>(false);
        if self.split.to >= 1.0 {
            let line = [Wide::splat(simd, value), Wide::splat(simd, rise)];
            return Cell { shift, end: one - shift, line, is_first };
        }
        let (split, second) = (Control::new(self.split, time), self.line::<CURVED>(true));
        let beyond = Jet { slope: fine.slope - split.slope, ..fine }.ahead(MARGIN) + (shift - split.value);
        let is_first = beyond.simd_lt(0.0);
        Cell {
            shift: is_first.select(shift, shift - split.value),
            end: is_first.select(split.value, one) - shift,
            line: [is_first.select(value, second[0]), is_first.select(rise, second[1])],
            is_first,
        }
    }

    /// When a position's `fine` part leaves `cell`, which was found at the time `earliest`, counting from its instant.
    #[inline(always)]
    pub(super) fn exit<S: Simd, const CURVED: bool>(
        &self,
        cell: &Cell<S>,
        fine: Jet<S>,
        earliest: Wide<S>,
        bends: bool,
    ) -> Wide<S> {
        let zero = Wide::splat(earliest.simd(), 0.0);
        if !self.has_joints::<CURVED>() {
            return zero + f32::INFINITY;
        }
        if CURVED || self.split.from == self.split.to {
            return fine.leaves([-cell.shift, cell.end], earliest, bends);
        }
        // A pulse's width moves one bound and not the other, so each is looked for apart.
        let (mut exit, far) = (zero + f32::INFINITY, 1e6);
        let [rising, falling] = [[zero - far, cell.end], [-cell.shift, zero + far]];
        for (drift, [first, second]) in
            [(self.split.slope() as f32, [rising, falling]), (0.0, [falling, rising])]
        {
            let fine = Jet { value: earliest.mul_add(drift, fine.value), slope: fine.slope - drift, ..fine };
            let bounds =
                [cell.is_first.select(first[0], second[0]), cell.is_first.select(first[1], second[1])];
            exit = exit.min(fine.leaves(bounds, earliest, bends));
        }
        exit
    }
}

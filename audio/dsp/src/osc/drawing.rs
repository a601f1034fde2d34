//! The drawn wave as voices play it: straight segments that cover a cycle, and that glide when it is redrawn.

use super::DrawnWave;
use super::math::SPAN;

/// A line narrower than this share of the cycle is a jump. It is a thousandth, less rounding.
const NARROWEST: f64 = 0.000_999;
const GLIDE_SECONDS: f64 = 0.02;

/// One straight piece of a drawn wave.
#[derive(Clone, Copy, Default)]
pub(super) struct Segment {
    pub(super) start: f32,
    pub(super) end: f32,
    /// Its value at its start.
    pub(super) value: f32,
    /// What it would gain in a whole cycle.
    pub(super) rise: f32,
}

impl Segment {
    /// Its value at position 0, and its rise.
    fn line(&self) -> [f64; 2] {
        [f64::from(self.value) - f64::from(self.rise) * f64::from(self.start), self.rise.into()]
    }
}

/// Pieces that cover the cycle, from position 0. There is room for the blend of two waves.
pub(super) struct Segments {
    segments: [Segment; 2 * DrawnWave::MAX_POINTS + 2],
    count: usize,
    /// How far the value travels in a cycle, jumps apart.
    pub(super) travel: f64,
    /// The greatest rise or fall of a segment.
    pub(super) steepness: f64,
}

impl Segments {
    const NONE: Self = Self {
        segments: [Segment { start: 0.0, end: 0.0, value: 0.0, rise: 0.0 }; _],
        count: 0,
        travel: 0.0,
        steepness: 0.0,
    };

    pub(super) fn new(wave: &DrawnWave) -> Self {
        // The points, with the last of the cycle before and the first of the cycle after.
        let (mut corners, count, mut latest) =
            ([[0.0; 2]; DrawnWave::MAX_POINTS + 2], wave.points().len(), 0.0);
        for (corner, point) in corners[1..].iter_mut().zip(wave.points()) {
            latest = match f64::from(point[0]) {
                position if position > 1.0 - NARROWEST => 1.0,
                position if position < latest + NARROWEST => latest,
                position => position,
            };
            *corner = [latest, point[1].into()];
        }
        corners[0] = [corners[count][0] - 1.0, corners[count][1]];
        corners[count + 1] = [corners[1][0] + 1.0, corners[1][1]];
        let mut new = Self::NONE;
        for (from, to) in corners.iter().zip(&corners[1..count + 2]) {
            let rise = (to[1] - from[1]) / (to[0] - from[0]);
            new.push([from[0].max(0.0), to[0].min(1.0)], [from[1] - rise * from[0], rise]);
        }
        new
    }

    /// The wave that lies `share` of the way from `old` to `new`.
    fn blend(old: &Self, new: &Self, share: f64) -> Self {
        let (mut blend, mut rests, mut start) = (Self::NONE, [old.all(), new.all()], 0.0);
        while start < 1.0 {
            let ends = rests.map(|rest| f64::from(rest[0].end));
            let (end, [old, new]) = (ends[0].min(ends[1]), rests.map(|rest| rest[0].line()));
            blend.push([start, end], [0, 1].map(|term| old[term] + share * (new[term] - old[term])));
            rests = [0, 1].map(|wave| &rests[wave][usize::from(ends[wave] == end)..]);
            start = end;
        }
        blend
    }

    /// Becomes `other`, at a cost that goes with its count.
    #[inline]
    pub(super) fn copy(&mut self, other: &Self) {
        (self.count, self.travel, self.steepness) = (other.count, other.travel, other.steepness);
        self.segments[..other.count].copy_from_slice(other.all());
    }

    fn push(&mut self, [start, end]: [f64; 2], line: [f64; 2]) {
        if end > start {
            let (value, rise) = ((line[0] + line[1] * start) as f32, line[1] as f32);
            self.segments[self.count] = Segment { start: start as f32, end: end as f32, value, rise };
            self.steepness = self.steepness.max(line[1].abs());
            (self.count, self.travel) = (self.count + 1, self.travel + line[1].abs() * (end - start));
        }
    }

    /// The segment at a `position` from 0 to 1.
    #[inline(always)]
    pub(super) fn segment(&self, position: f64) -> Segment {
        self.segments[self.all()[1..].partition_point(|segment| f64::from(segment.start) <= position)]
    }

    /// Its value there.
    pub(super) fn value(&self, position: f64) -> f64 {
        let [offset, rise] = self.segment(position).line();
        offset + rise * position
    }

    #[inline(always)]
    pub(super) fn all(&self) -> &[Segment] {
        &self.segments[..self.count]
    }
}

/// One patch's drawn wave, on its way to what was last drawn. It never allocates.
pub struct Drawing {
    goal: DrawnWave,
    /// The ends of the present glide. A newer goal waits for it.
    glide: [DrawnWave; 2],
    /// The share of the glide that is still to come.
    left: f64,
    has_moved: bool,
    pub(super) segments: Segments,
}

impl Drawing {
    /// At rest on `wave`.
    pub fn new(wave: &DrawnWave) -> Self {
        Self { goal: *wave, glide: [*wave; 2], left: 0.0, has_moved: true, segments: Segments::new(wave) }
    }

    /// Sets what it is to become.
    pub fn draw(&mut self, wave: &DrawnWave) {
        (self.goal, self.has_moved) = (*wave, true);
    }

    /// Moves on by a block at `rate`, or all the way if `at_once`.
    #[inline]
    pub fn advance(&mut self, rate: u32, at_once: bool) {
        if self.has_moved {
            self.glide_on(rate, at_once);
        }
    }

    #[cold]
    fn glide_on(&mut self, rate: u32, at_once: bool) {
        if self.left == 0.0 && self.glide[1] == self.goal {
            self.has_moved = false;
        } else if at_once {
            *self = Self::new(&self.goal);
        } else {
            if self.left == 0.0 {
                (self.glide, self.left) = ([self.glide[1], self.goal], 1.0);
            }
            self.left = (self.left - SPAN / (GLIDE_SECONDS * f64::from(rate))).max(0.0);
            let [old, new] = self.glide.each_ref().map(Segments::new);
            self.segments = if self.left > 0.0 { Segments::blend(&old, &new, 1.0 - self.left) } else { new };
        }
    }

    /// Whether it may differ from what it was a block ago.
    #[inline]
    pub fn has_moved(&self) -> bool {
        self.has_moved
    }
}

//! The LFO shape that a player draws.

use std::borrow::Cow;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use crate::envelope::way_left;
use crate::lanes::{Lanes, Vector};

/// One cycle of the shape `drawn`: points joined by lines that may bend, the last to the first of the next
/// cycle. Two points at one position make a jump. The default is a triangle.
#[derive(Clone, Debug, PartialEq)]
pub struct DrawnLfo {
    points: Cow<'static, [[f32; 3]]>,
    grid: u8,
}

impl DrawnLfo {
    /// The fewest points.
    pub const MIN_POINTS: usize = 2;
    /// The most points.
    pub const MAX_POINTS: usize = 128;
    /// The most steps in its grid.
    pub const MAX_GRID: u8 = 32;

    /// With other points, in order of position. Each is a position from 0 to 1, a value from −1 to 1, and the
    /// curve of the line that leaves it, from −1 to 1 as an envelope's. There is none if any of that is not so.
    pub fn with_points(&self, points: &[[f32; 3]]) -> Option<Self> {
        let is_valid = |&[position, value, curve]: &[f32; 3]| {
            (0.0..=1.0).contains(&position) && value.abs() <= 1.0 && curve.abs() <= 1.0
        };
        let fits = (Self::MIN_POINTS..=Self::MAX_POINTS).contains(&points.len());
        (fits && points.iter().all(is_valid) && points.is_sorted_by_key(|point| point[0]))
            .then(|| Self { points: points.to_vec().into(), grid: self.grid })
    }

    /// With the nearest valid grid.
    pub fn with_grid(&self, steps: u8) -> Self {
        Self { grid: steps.clamp(1, Self::MAX_GRID), ..self.clone() }
    }

    /// Each is a position in the cycle, a value and a curve.
    pub fn points(&self) -> &[[f32; 3]] {
        &self.points
    }

    /// The steps that an editor divides its cycle into. They are not heard.
    pub fn grid(&self) -> u8 {
        self.grid
    }

    /// Its value at a position from 0 to 1. At a jump, that is the value after it.
    pub fn value(&self, position: f32) -> f32 {
        dispatch!(Level::new(), simd => self.at(Vector::splat(simd, position))[0])
    }

    /// The value at each position.
    #[inline(always)]
    pub(super) fn at<S: Simd>(&self, positions: Vector<S>) -> Vector<S> {
        let [from, to, share, curve] = self.lines(&positions.into());
        let (simd, to) = (positions.simd, to.load(positions.simd));
        to + (from.load(simd) - to) * way_left(share.load(simd), curve.load(simd))
    }

    /// Of the line at each position: its first value, its last, the share of it that has gone by, and its curve.
    fn lines(&self, positions: &Lanes) -> [Lanes; 4] {
        let (points, mut lines) = (self.points(), [Lanes::default(); 4]);
        let turned = |[position, value, curve]: [f32; 3], cycles: f32| [position + cycles, value, curve];
        for (lane, &position) in positions.0.iter().enumerate() {
            let next = points.partition_point(|point| point[0] <= position);
            let from = if next > 0 { points[next - 1] } else { turned(points[points.len() - 1], -1.0) };
            let to = points.get(next).copied().unwrap_or(turned(points[0], 1.0));
            let share = (position - from[0]) / (to[0] - from[0]).max(f32::MIN_POSITIVE);
            lines
                .iter_mut()
                .zip([from[1], to[1], share, from[2]])
                .for_each(|(lanes, value)| lanes[lane] = value);
        }
        lines
    }
}

impl Default for DrawnLfo {
    fn default() -> Self {
        let points = &[[0.0, 0.0, 0.0], [0.25, 1.0, 0.0], [0.75, -1.0, 0.0], [1.0, 0.0, 0.0]];
        Self { points: Cow::Borrowed(points), grid: 16 }
    }
}

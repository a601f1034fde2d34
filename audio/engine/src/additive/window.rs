//! Sixteen segments of a curve in the lanes of a vector, which sixteen partials search at once.
//!
//! It takes no branch, and costs the same however far apart they lie. It pays only where one instruction can take
//! any lane of a whole vector to any other.

use fearless_simd::{prelude::*, u32x16};
use syncline_dsp::lanes::{LANES, Lanes, Vector};

use super::curve::Segment;

/// The numbers of the first lane's bytes, and what each further lane adds to them.
const FIRST: u32 = u32::from_ne_bytes([0, 1, 2, 3]);
const NEXT: u32 = u32::from_ne_bytes([4; 4]);

/// In the terms of a [`Segment`]. Lanes past the last one start at infinity.
#[derive(Clone, Debug)]
pub(super) struct Window {
    start: Lanes,
    value: [Lanes; 2],
    slope: [Lanes; 2],
}

impl Window {
    pub(super) fn new(segments: &[Segment]) -> Self {
        let lanes = |field: &dyn Fn(&Segment) -> f32| {
            Lanes(std::array::from_fn(|lane| segments.get(lane).map_or(f32::INFINITY, field)))
        };
        Self {
            start: lanes(&|segment| segment.start),
            value: [0, 1].map(|side| lanes(&|segment| segment.value[side])),
            slope: [0, 1].map(|side| lanes(&|segment| segment.slope[side])),
        }
    }

    /// Where its first segment starts.
    #[inline(always)]
    pub(super) fn start(&self) -> f32 {
        self.start[0]
    }

    /// A weighted sum of the two keyframes, over octaves from `origin`.
    #[inline(always)]
    pub(super) fn lines<S: Simd>(&self, simd: S, weights: [f32; 2], origin: f32) -> Lines<S> {
        let Self { start, value, slope } = self;
        Lines {
            start: start.load(simd) - origin,
            value: value[0].load(simd) * weights[0] + value[1].load(simd) * weights[1],
            slope: slope[0].load(simd) * weights[0] + slope[1].load(simd) * weights[1],
        }
    }
}

pub(super) struct Lines<S: Simd> {
    start: Vector<S>,
    value: Vector<S>,
    slope: Vector<S>,
}

impl<S: Simd> Lines<S> {
    /// Each lane is read on the last line that starts at or under its `octaves`, or else on the first.
    #[inline(always)]
    pub(super) fn at(&self, octaves: Vector<S>) -> Vector<S> {
        let mut found = u32x16::splat(octaves.simd, FIRST);
        for half in 1..=LANES.ilog2() {
            let step = NEXT * (LANES as u32 >> half);
            found = octaves.simd_ge(pick(self.start, found + step)).select(found + step, found);
        }
        (octaves - pick(self.start, found)) * pick(self.slope, found) + pick(self.value, found)
    }
}

#[inline(always)]
fn pick<S: Simd>(values: Vector<S>, bytes: u32x16<S>) -> Vector<S> {
    values.swizzle_dyn(bytes.to_bytes())
}

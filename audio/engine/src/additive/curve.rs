//! One layer between two keyframes, laid out to be read at thousands of frequencies a frame.
//!
//! Neighbouring partials mostly lie on one straight segment, so a vector of them takes a multiply
//! and an add. Nothing is resampled: the steepest curve is followed exactly.

use fearless_simd::prelude::*;
use syncline_dsp::lanes::{Lanes, Vector};

/// Octaves beyond anything that the controls can reach.
const FAR: f32 = 100.0;
/// A vector that spans more segments than this is searched lane by lane.
const LONGEST_WALK: usize = 24;
/// Scattered partials walk along the segments in so many vectors abreast, unless there are more segments than this.
const ABREAST: usize = 4;
const LONGEST_JOINT_WALK: usize = 128;

/// A corner of one keyframe's envelope.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub(super) octaves: f32,
    pub(super) value: f32,
}

/// A stretch over which both keyframes are straight. The pairs are the earlier and the later one's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Segment {
    pub(super) start: f32,
    pub(super) end: f32,
    /// At `start`.
    pub(super) value: [f32; 2],
    /// For each octave.
    pub(super) slope: [f32; 2],
}

impl Segment {
    /// Both keyframes' values at both ends.
    pub(super) fn extremes(&self) -> impl Iterator<Item = f32> {
        let ends = [0, 1].map(|side| self.value[side] + self.slope[side] * (self.end - self.start));
        self.value.into_iter().chain(ends)
    }
}

/// Segments that follow one another from −[`FAR`] to [`FAR`].
#[derive(Clone, Debug)]
pub(super) struct Curve(Vec<Segment>);

impl Curve {
    /// From the corners of the earlier and the later keyframe, each sorted and not empty.
    pub(super) fn new(keyframes: [&[Corner]; 2]) -> Self {
        let mut segments = Vec::with_capacity(keyframes[0].len() + keyframes[1].len() + 1);
        let (mut start, mut passed) = (-FAR, [0; 2]);
        while start < FAR {
            let mut segment = Segment { start, end: FAR, value: [0.0; 2], slope: [0.0; 2] };
            for (side, corners) in keyframes.into_iter().enumerate() {
                passed[side] += corners[passed[side]..].iter().take_while(|c| c.octaves <= start).count();
                let (below, above) = (corners[passed[side].saturating_sub(1)], corners.get(passed[side]));
                segment.value[side] = below.value;
                if let Some(above) = above {
                    segment.end = segment.end.min(above.octaves);
                    if passed[side] > 0 {
                        segment.slope[side] = (above.value - below.value) / (above.octaves - below.octaves);
                        segment.value[side] += segment.slope[side] * (start - below.octaves);
                    }
                }
            }
            segments.push(segment);
            start = segment.end;
        }
        Self(segments)
    }

    pub(super) fn segments(&self) -> &[Segment] {
        &self.0
    }

    /// The segment that holds `octaves` above `origin`, or else the nearest.
    #[inline(always)]
    fn find(&self, origin: f32, octaves: f32) -> usize {
        self.0[1..].partition_point(|segment| segment.start - origin <= octaves)
    }

    /// Reads a weighted sum of the two keyframes at `octaves` above `origin`, which may be in any
    /// order, and stores it in `values`, or with `ADD` adds it to them.
    #[inline(always)]
    pub(super) fn read<S: Simd, const ADD: bool>(
        &self,
        simd: S,
        weights: [f32; 2],
        origin: f32,
        octaves: &[Lanes],
        values: &mut [Lanes],
    ) {
        let Some(first) = octaves.first() else { return };
        let line_of = |at: usize| Line::new(&self.0[at], weights, origin);
        let mut at = self.find(origin, first[0]);
        let mut line = line_of(at);
        for (octaves, out) in octaves.iter().zip(values) {
            let x = octaves.load(simd);
            let mut value = line.at(x);
            if (x.simd_lt(line.start) | x.simd_ge(line.end)).any_true() {
                if x.simd_lt(line.start).any_true() {
                    at = self.find(origin, x.reduce_min());
                    line = line_of(at);
                    value = line.at(x);
                }
                let far = self.0.get(at + LONGEST_WALK).map_or(f32::INFINITY, |far| far.start - origin);
                if x.simd_ge(far).any_true() {
                    let mut lanes = *octaves;
                    for lane in &mut lanes.0 {
                        at = self.find(origin, *lane);
                        line = line_of(at);
                        *lane = (*lane - line.start) * line.slope + line.value;
                    }
                    value = lanes.load(simd);
                } else {
                    let highest = x.reduce_max();
                    while highest >= line.end && at + 1 < self.0.len() {
                        at += 1;
                        line = line_of(at);
                        value = x.simd_ge(line.start).select(line.at(x), value);
                    }
                }
            }
            *out = if ADD { value + out.load(simd) } else { value }.into();
        }
    }

    /// As [`Self::read`], but faster where the partials of each vector lie far apart, as tracks do.
    #[inline(always)]
    pub(super) fn read_scattered<S: Simd>(
        &self,
        simd: S,
        weights: [f32; 2],
        origin: f32,
        octaves: &[Lanes],
        values: &mut [Lanes],
    ) {
        if self.0.len() > LONGEST_JOINT_WALK {
            return self.read::<S, false>(simd, weights, origin, octaves, values);
        }
        for (octaves, values) in octaves.chunks(ABREAST).zip(values.chunks_mut(ABREAST)) {
            let mut places = [octaves[0].load(simd); ABREAST];
            let (mut lowest, mut highest) = (places[0], places[0]);
            for (at, x) in places.iter_mut().enumerate() {
                *x = octaves[at.min(octaves.len() - 1)].load(simd);
                (lowest, highest) = (lowest.min(*x), highest.max(*x));
            }
            let (first, highest) = (self.find(origin, lowest.reduce_min()), highest.reduce_max());
            let (mut found, line) = (places, Line::new(&self.0[first], weights, origin));
            for value in &mut found {
                *value = line.at(*value);
            }
            for segment in self.0[first + 1..].iter().take_while(|segment| segment.start - origin <= highest)
            {
                let line = Line::new(segment, weights, origin);
                for (value, x) in found.iter_mut().zip(places) {
                    *value = x.simd_ge(line.start).select(line.at(x), *value);
                }
            }
            for (out, value) in values[..octaves.len()].iter_mut().zip(found) {
                *out = value.into();
            }
        }
    }
}

/// A weighted sum of a segment's two keyframes, over octaves from some origin.
#[derive(Clone, Copy)]
struct Line {
    start: f32,
    end: f32,
    value: f32,
    slope: f32,
}

impl Line {
    #[inline(always)]
    fn new(segment: &Segment, weights: [f32; 2], origin: f32) -> Self {
        let mix = |pair: [f32; 2]| pair[0] * weights[0] + pair[1] * weights[1];
        let (start, end) = (segment.start - origin, segment.end - origin);
        Self { start, end, value: mix(segment.value), slope: mix(segment.slope) }
    }

    #[inline(always)]
    fn at<S: Simd>(self, octaves: Vector<S>) -> Vector<S> {
        (octaves - self.start) * self.slope + self.value
    }
}

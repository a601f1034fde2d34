//! One layer between two keyframes, laid out to be read at thousands of frequencies a frame.
//!
//! High partials mostly share one straight segment, so a walk along the curve takes a multiply and an add for a
//! vector of them. Low ones lie far apart, and search it in windows. Nothing is resampled: the steepest curve is followed exactly.

use std::ops::RangeInclusive;

use fearless_simd::prelude::*;
use syncline_dsp::lanes::{LANES, Lanes, Vector, fit_one_register};

use super::window::Window;

/// Octaves beyond anything that the controls can reach.
const FAR: f32 = 100.0;
/// A vector that spans more segments than this is searched lane by lane.
const LONGEST_WALK: usize = 24;
/// A walk that begins within so many segments finds its first by counting.
const LONGEST_COUNT: usize = 8;
/// Scattered partials walk along the segments in so many vectors abreast, unless there are more segments than this.
const ABREAST: usize = 4;
const LONGEST_JOINT_WALK: usize = 128;

/// A curve of so many segments is searched in windows, where the processor can. Others are quicker to walk.
const SEARCHED: RangeInclusive<usize> = 4..=4 * LANES;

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
pub(super) struct Curve {
    segments: Vec<Segment>,
    /// The same again, if it is to be [`SEARCHED`].
    windows: Vec<Window>,
}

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
        let searched = if SEARCHED.contains(&segments.len()) { &segments[..] } else { &[] };
        Self { windows: searched.chunks(LANES).map(Window::new).collect(), segments }
    }

    pub(super) fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// The segment that holds `octaves` above `origin`, or else the nearest.
    #[inline(always)]
    fn find(&self, origin: f32, octaves: f32) -> usize {
        self.segments[1..].partition_point(|segment| segment.start - origin <= octaves)
    }

    /// Reads a weighted sum of the two keyframes at `octaves` above `origin`, which may be in any
    /// order, and stores it in `values`, or with `ADD` adds it to them. Unless they `are_scattered`, as tracks are,
    /// they mostly rise. Every way of reading gives the same result to the bit.
    #[inline(always)]
    pub(super) fn read<S: Simd, const ADD: bool>(
        &self,
        simd: S,
        (weights, origin): ([f32; 2], f32),
        are_scattered: bool,
        octaves: &[Lanes],
        values: &mut [Lanes],
    ) {
        let is_dense =
            !are_scattered && matches!(octaves, [first, .., last] if last[LANES - 1] - first[0] < 1.0);
        if fit_one_register::<S>() && !self.windows.is_empty() && !is_dense {
            self.search::<S, ADD>(simd, weights, origin, octaves, values);
        } else if are_scattered && !ADD && self.segments.len() <= LONGEST_JOINT_WALK {
            self.walk_abreast(simd, weights, origin, octaves, values);
        } else {
            self.walk::<S, ADD>(simd, weights, origin, octaves, values);
        }
    }

    #[inline(always)]
    fn walk<S: Simd, const ADD: bool>(
        &self,
        simd: S,
        weights: [f32; 2],
        origin: f32,
        octaves: &[Lanes],
        values: &mut [Lanes],
    ) {
        let Some(first) = octaves.first() else { return };
        let line_of = |at: usize| Line::new(&self.segments[at], weights, origin);
        // Counting is quicker where the count is low, since the branch is foreseen and what follows need not wait.
        let is_below = |segment: &&Segment| segment.start - origin <= first[0];
        let mut at = match self.segments[1..].iter().take(LONGEST_COUNT).take_while(is_below).count() {
            LONGEST_COUNT => self.find(origin, first[0]),
            count => count,
        };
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
                let far =
                    self.segments.get(at + LONGEST_WALK).map_or(f32::INFINITY, |far| far.start - origin);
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
                    while highest >= line.end && at + 1 < self.segments.len() {
                        at += 1;
                        line = line_of(at);
                        value = x.simd_ge(line.start).select(line.at(x), value);
                    }
                }
            }
            *out = if ADD { value + out.load(simd) } else { value }.into();
        }
    }

    #[inline(always)]
    fn search<S: Simd, const ADD: bool>(
        &self,
        simd: S,
        weights: [f32; 2],
        origin: f32,
        octaves: &[Lanes],
        values: &mut [Lanes],
    ) {
        if let [window] = &self.windows[..] {
            let lines = window.lines(simd, weights, origin);
            for (octaves, out) in octaves.iter().zip(values) {
                let value = lines.at(octaves.load(simd));
                *out = if ADD { value + out.load(simd) } else { value }.into();
            }
            return;
        }
        let mut start = f32::NEG_INFINITY;
        for (number, window) in self.windows.iter().enumerate() {
            let lines = window.lines(simd, weights, origin);
            let end = self.windows.get(number + 1).map_or(f32::INFINITY, |next| next.start() - origin);
            for (octaves, out) in octaves.iter().zip(&mut *values) {
                let x = octaves.load(simd);
                let within = !(x.simd_lt(start) | x.simd_ge(end));
                if within.any_true() {
                    let (value, old) = (lines.at(x), out.load(simd));
                    *out = within.select(if ADD { value + old } else { value }, old).into();
                }
            }
            start = end;
        }
    }

    #[inline(always)]
    fn walk_abreast<S: Simd>(
        &self,
        simd: S,
        weights: [f32; 2],
        origin: f32,
        octaves: &[Lanes],
        values: &mut [Lanes],
    ) {
        for (octaves, values) in octaves.chunks(ABREAST).zip(values.chunks_mut(ABREAST)) {
            let mut places = [octaves[0].load(simd); ABREAST];
            let (mut lowest, mut highest) = (places[0], places[0]);
            for (at, x) in places.iter_mut().enumerate() {
                *x = octaves[at.min(octaves.len() - 1)].load(simd);
                (lowest, highest) = (lowest.min(*x), highest.max(*x));
            }
            let (first, highest) = (self.find(origin, lowest.reduce_min()), highest.reduce_max());
            let (mut found, line) = (places, Line::new(&self.segments[first], weights, origin));
            for value in &mut found {
                *value = line.at(*value);
            }
            for segment in
                self.segments[first + 1..].iter().take_while(|segment| segment.start - origin <= highest)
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

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn every_way_of_reading_gives_the_line_under_each_lane_to_the_bit() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 2..=4 * LANES - 1 {
            let mut corner =
                |n: usize| Corner { octaves: (n / 4 * 4 + n) as f32 / 16.0, value: random.f32() };
            let keyframes: [Vec<_>; 2] =
                [0, 1].map(|side| (side..=count).step_by(2).map(&mut corner).collect());
            let (curve, weights, origin) = (Curve::new([&keyframes[0], &keyframes[1]]), [0.3, 0.7], 0.25);
            // Every other lane lies exactly where a corner may be.
            let mut place = |lane: usize| random.i8(-20..) as f32 / 16.0 + (lane % 2) as f32 * random.f32();
            let octaves = [(); 7].map(|()| Lanes(std::array::from_fn(&mut place)));
            let at = |x: f32| {
                let line = Line::new(&curve.segments[curve.find(origin, x)], weights, origin);
                (x - line.start) * line.slope + line.value
            };
            let expected = octaves.map(|lanes| Lanes(lanes.0.map(at)));
            let mut values = [[Lanes::default(); 7]; 3];
            dispatch!(Level::new(), simd => {
                curve.walk::<_, false>(simd, weights, origin, &octaves, &mut values[0]);
                curve.walk_abreast(simd, weights, origin, &octaves, &mut values[1]);
                if !curve.windows.is_empty() {
                    curve.search::<_, false>(simd, weights, origin, &octaves, &mut values[2]);
                    curve.search::<_, true>(simd, weights, origin, &octaves, &mut values[2]);
                    assert_eq!(values[2], expected.map(|lanes| Lanes(lanes.0.map(|value| 2.0 * value))));
                }
            });
            assert_eq!(values[..2], [expected; 2], "{count} corners");
        }
    }
}

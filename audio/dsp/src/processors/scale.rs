//! The notes that partials are pulled to: a pattern of pitches that repeats without end.

use fearless_simd::prelude::*;

use crate::lanes::Vector;

/// Octaves within which two pitches are the same: a fiftieth of a cent.
const SAME: f64 = 0.02 / 1200.0;
/// With more notes than this in a period, it pays to look only among those that a vector spans.
const FEW: usize = 12;

/// The notes of a tuning.
pub type Scale = Pattern<128>;
/// The notes of a chord, in every octave.
pub type Chord = Pattern<16>;

/// Up to `MOST` pitches in each period. Pitches are octaves above 1 Hz. The default has none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pattern<const MOST: usize> {
    /// One of the pitches.
    origin: f32,
    period: f32,
    /// How far above it each of the next `count` lies. The last is the period.
    steps: [f32; MOST],
    count: usize,
    /// The farthest that any pitch is from its nearest note.
    reach: f32,
}

impl<const MOST: usize> Default for Pattern<MOST> {
    fn default() -> Self {
        Self { origin: 0.0, period: 1.0, steps: [0.0; MOST], count: 0, reach: 0.0 }
    }
}

impl Scale {
    /// From the frequencies of the keys. Past the first and the last it goes on by the shortest period
    /// that they have. If they have none, the whole octaves under the highest key are the period.
    pub fn of_keys(hz: impl Iterator<Item = f64>) -> Self {
        let (mut pitches, mut count) = ([0.0; 128], 0);
        for (pitch, hz) in pitches.iter_mut().zip(hz) {
            (*pitch, count) = (hz.log2(), count + 1);
        }
        let pitches = &mut pitches[..count];
        pitches.sort_unstable_by(|a, b| b.total_cmp(a));
        let period = (1..=count * 3 / 4).find_map(|keys| {
            let period = pitches[0] - pitches[keys];
            let repeats = pitches.iter().zip(&pitches[keys..]).all(|(a, b)| (a - b - period).abs() < SAME);
            (repeats && period > SAME).then_some(period)
        });
        let (Some(&highest), Some(&lowest)) = (pitches.first(), pitches.last()) else {
            return Self::default();
        };
        let period = period.unwrap_or((highest - lowest).floor().max(1.0));
        Self::new(pitches.iter().copied().take_while(|pitch| highest - pitch < period - SAME), period)
    }
}

impl Chord {
    /// From the frequencies of its keys, of which those after the sixteenth unlike one are left out.
    pub fn of_keys(hz: impl Iterator<Item = f64>) -> Self {
        Self::new(hz.map(f64::log2), 1.0)
    }
}

impl<const MOST: usize> Pattern<MOST> {
    fn new(mut pitches: impl Iterator<Item = f64>, period: f64) -> Self {
        let Some(origin) = pitches.next() else { return Self::default() };
        let (mut steps, mut count) = ([period as f32; MOST], 1);
        for step in pitches.map(|pitch| (pitch - origin).rem_euclid(period) as f32) {
            let is_known =
                steps[..count].iter().chain(&[0.0]).any(|known| (known - step).abs() < SAME as f32);
            if !is_known && count < MOST {
                (steps[count], count) = (step, count + 1);
            }
        }
        steps[..count].sort_unstable_by(f32::total_cmp);
        let widest = steps[..count].windows(2).map(|pair| pair[1] - pair[0]).fold(steps[0], f32::max);
        Self { origin: origin as f32, period: period as f32, steps, count, reach: widest / 2.0 }
    }

    /// Whether it has no notes.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub(super) fn notes(&self) -> Notes<'_> {
        Notes {
            origin: self.origin,
            period: self.period,
            steps: &self.steps[..self.count],
            reach: self.reach,
        }
    }
}

/// A [`Pattern`] of any size.
#[derive(Clone, Copy)]
pub(super) struct Notes<'a> {
    origin: f32,
    period: f32,
    steps: &'a [f32],
    pub(super) reach: f32,
}

impl Notes<'_> {
    /// The octaves to the nearest note, from pitches that lie `octaves` above the pitch `base`.
    #[inline(always)]
    pub(super) fn ways<S: Simd>(&self, base: f32, octaves: Vector<S>) -> Vector<S> {
        let above = octaves + (base - self.origin);
        let within = above - (above * self.period.recip()).floor() * self.period;
        let (mut steps, mut last) = (self.steps, 0.0);
        if steps.len() > FEW {
            let (lowest, highest) = (within.reduce_min(), within.reduce_max());
            let (passed, needed) =
                (steps.partition_point(|&step| step < lowest), steps.partition_point(|&step| step < highest));
            last = steps[..passed].last().copied().unwrap_or(0.0);
            steps = &steps[passed..steps.len().min(needed + 1)];
        }
        let mut nearest = Vector::splat(octaves.simd, last);
        for &step in steps {
            nearest = within.simd_gt(0.5 * (last + step)).select(Vector::splat(octaves.simd, step), nearest);
            last = step;
        }
        nearest - within
    }
}

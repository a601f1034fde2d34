//! The phases of a voice that plays tracks.
//!
//! A partial's phase is the sum of its pitch, plus its track's offset. At the recording's own pitch and speed
//! that is the recorded phase, which keeps the waveform. At any other, a track begins as far ahead as the
//! fundamental has run, so that it still fits the harmonics that are sounding. In a mixture each partial
//! simply goes on from the phase that it has.

use std::ops::Range;

use fearless_simd::{prelude::*, u32x16};
use syncline_dsp::lanes::{LaneSet, Lanes};
use syncline_dsp::processors::{Column, Reached};
use syncline_dsp::random::{Random, bipolar, mix};

use super::frame::{Frame, Tones};
use super::maths::{excess, numbers, to_phase};
use super::playhead::FASTEST;
use super::recorded::{Recorded, between};
use crate::tracks::Place;

/// The columns of memory that it needs: for the sums, and the offsets of the last frame.
pub(super) const COLUMNS: usize = 2;
/// The most by which a track of noise that stands still is thrown about in each frame: in Hz, and as a share
/// of its frequency.
const JITTER: (f32, f32) = (70.0, 0.25);

/// What one voice keeps from frame to frame.
#[derive(Default)]
pub(super) struct Follower {
    reached: [Reached; COLUMNS],
    /// The last frame's place in seconds, its row, and the samples from there to this frame's centre.
    last: Option<(f64, usize, usize)>,
    /// Cycles by which the fundamental is ahead of the recording's, within ±½.
    ahead: f64,
    random: Random,
    /// Whether the last frame was of other tracks, or of a mixture.
    pub(super) has_strayed: bool,
}

/// What it settles for a frame.
pub(super) struct Following<'a> {
    place: Place<'a>,
    /// Seconds of the tracks in a second, unless they have jumped.
    pace: Option<f32>,
    /// The rows in which tracks have begun since the last frame, or none if all begin now.
    rows: Option<Range<usize>>,
    /// The seconds that [`Follower::ahead`] comes to.
    ahead: f32,
    /// In cycles a sample.
    jitter: f32,
    key: u32,
}

impl Follower {
    pub(super) fn new(seed: u64) -> Self {
        Self { random: Random::new(seed), ..Self::default() }
    }

    /// Makes every track begin again in the next frame.
    pub(super) fn rewind(&mut self) {
        (self.last, self.ahead) = (None, 0.0);
    }

    /// Moves on to a frame of a mixture, in which these many `vectors` may sound. A note begins with the phases of
    /// its `leader`.
    pub(super) fn drift(
        &mut self,
        leader: Option<&Recorded>,
        frame: &Frame,
        vectors: usize,
        memory: &mut [Column; COLUMNS],
    ) {
        self.reached
            .iter_mut()
            .zip(&mut *memory)
            .for_each(|(reached, column)| reached.extend(column, vectors));
        (self.last, self.has_strayed) = (Some((0.0, 0, frame.hop)), true);
        let cells = leader.filter(|_| frame.due.first).map_or(&[][..], |leader| leader.now.cells()[0]);
        for (offsets, cell) in memory[1][..vectors].iter_mut().zip(cells) {
            *offsets = cell.turned.0.map(|cycles| (f64::from(cycles) * (1u64 << 32) as f64) as i64 as u32);
        }
    }

    /// Moves on to a frame in which these many `vectors` may sound.
    pub(super) fn advance<'a>(
        &mut self,
        recorded: &Recorded<'a>,
        frame: &Frame,
        vectors: usize,
        memory: &mut [Column; COLUMNS],
    ) -> Following<'a> {
        let (place, controls, rate) = (recorded.now, frame.controls, f64::from(frame.rate));
        self.reached.iter_mut().zip(memory).for_each(|(reached, column)| reached.extend(column, vectors));
        let (course, table, seconds) = (place.course(), place.table, place.seconds);
        let own_hz = table.hz * f64::from(course.exp2());
        let to_next = frame.hop + if frame.due.first { frame.due.centre } else { 0 };
        let (mut pace, mut rows, has_strayed) = (Some(0.0), None, std::mem::take(&mut self.has_strayed));
        if let Some((last, row, samples)) = self.last.replace((seconds, place.row, to_next)) {
            let (step, period) = (seconds - last, samples as f64 / rate);
            let is_smooth =
                (0.0..=FASTEST * period).contains(&step) && recorded.fading.is_none() && !has_strayed;
            pace = is_smooth.then_some((step / period) as f32);
            rows = Some(if is_smooth { row + 1..place.row + 1 } else { 0..0 });
            let played_hz = f64::from(controls.hz * (controls.intonation * course).exp2());
            self.ahead += played_hz * period - own_hz * step;
            self.ahead -= self.ahead.round();
        }
        // Slowed down, a track of noise would be a narrower band than it was, and so more of a tone.
        let slowing = if rows.is_some() { (1.0 - pace.unwrap_or(0.0) * 1.01).max(0.0) } else { 0.0 };
        Following {
            place,
            pace,
            rows,
            ahead: (self.ahead / own_hz) as f32,
            jitter: JITTER.0 * slowing.sqrt() / rate as f32,
            key: self.random.bits() as u32,
        }
    }
}

/// As [`Following::tones`], for the partials of a mixture.
#[inline(always)]
pub(super) fn drifting<S: Simd>(
    simd: S,
    frame: &Frame,
    [sums, offsets]: &mut [Column; COLUMNS],
    vector: usize,
    (frequency, octaves): (f32, &Lanes),
) -> Tones<S> {
    let frequency = (excess(octaves.load(simd)) + 1.0) * frequency;
    let phase = frame.sum(&mut sums[vector], frequency) + u32x16::load_array_ref(simd, &offsets[vector]);
    Tones { frequency, phase }
}

impl Following<'_> {
    /// Moves the partials of one `vector` on by a frame. They lie at `octaves` above a note of this `frequency`.
    #[inline(always)]
    pub(super) fn tones<S: Simd>(
        &self,
        simd: S,
        frame: &Frame,
        [sums, offsets]: &mut [Column; COLUMNS],
        vector: usize,
        (frequency, octaves): (f32, &Lanes),
    ) -> Tones<S> {
        let Self { place, .. } = self;
        let ([before, after], sum) = (place.cells(), &mut sums[vector]);
        let mut frequency = (excess(octaves.load(simd)) + 1.0) * frequency;
        let (Some(from), Some(to)) = (before.get(vector), after.get(vector)) else {
            return Tones { frequency, phase: frame.sum(sum, frequency) };
        };
        if self.jitter > 0.0 {
            let random = bipolar(mix(numbers(simd, vector).cast_unsigned() + self.key));
            let thrown = frequency + random * (frequency * JITTER.1).min(self.jitter);
            frequency = place.table.marks(place.row, vector).noisy.mask(simd).select(thrown, frequency);
        }
        let (start, end) = (from.offset.load(simd), to.offset.load(simd));
        let offset = to_phase(between(start, end, place.share));
        let (mut centre, zero) = (frame.sum(sum, frequency), u32x16::splat(simd, 0));
        let born = self.rows.clone().map_or(LaneSet::ALL, |rows| place.table.born(rows, vector));
        let mut leap = zero;
        if self.pace.is_none() {
            // Over a jump, each partial goes on from the phase that it has.
            leap = u32x16::load_array_ref(simd, &offsets[vector]) - offset;
        } else if !born.is_empty() {
            let half_way = between(from.octaves.load(simd), to.octaves.load(simd), 0.5 * place.share);
            let hz = (excess(half_way) + 1.0) * place.table.hz as f32;
            let mut turned = to_phase(from.turned.load(simd) + hz * (place.share * place.span + self.ahead));
            if frame.due.first {
                turned += to_phase(frequency * frame.due.lead as f32);
            }
            leap = born.mask(simd).select(turned - centre, zero);
        }
        centre += leap;
        (u32x16::load_array_ref(simd, sum) + leap).store_array(sum);
        offset.store_array(&mut offsets[vector]);
        let sway = self.pace.unwrap_or(0.0) / (place.span * frame.rate as f32);
        Tones { frequency: frequency + (end - start) * sway, phase: centre + offset }
    }
}

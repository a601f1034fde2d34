//! The copies of each partial that unison and the harmoniser ask for, shifted and filtered.
//!
//! No copy has a phase of its own to keep. One at m halves of the partial's frequency, and at place k in
//! the unison, has m · (H + k·A + k²·B), where H is half the partial's phase, and A and B are the sums of
//! what the two terms of the detuning add to that.

use std::ops::Range;

use fearless_simd::{prelude::*, u32x16};
use syncline_dsp::ifft::InverseFft;
use syncline_dsp::lanes::{LaneSet, Lanes, Vector};
use syncline_dsp::processors::{Cell, Column, INAUDIBLE, Reached, Replica};
use syncline_dsp::random::Random;

use super::frame::{Frame, Plan, Tones};
use super::list::{List, Sinusoids};
use super::maths::{numbers, pans};
use super::pipeline::{CHUNK, Chunk, Pipeline};

/// The columns of memory that they need: for H, A and B.
pub(super) const COLUMNS: usize = 3;
/// A partial that is shifted down fades out from here to 0 Hz.
const FLOOR_HZ: f32 = 20.0;

/// What one voice keeps for its copies.
#[derive(Default)]
pub(super) struct Replicas {
    reached: [Reached; COLUMNS],
    seed: u64,
    /// How random their starting phases are, once a copy has sounded.
    scatter: Option<f32>,
}

/// A chunk of partials that copies are made from, and room for one copy.
#[derive(Default)]
#[repr(C, align(64))]
pub(super) struct Originals {
    hz: [Lanes; CHUNK],
    phase: [Cell; CHUNK],
    sums: [[Cell; CHUNK]; COLUMNS],
    copy_hz: [Lanes; CHUNK],
    copy_amplitude: [Lanes; CHUNK],
}

/// The copying of one chunk.
pub(super) struct Copier<'a> {
    pub(super) replicas: &'a mut Replicas,
    pub(super) memory: &'a mut [Column; COLUMNS],
    pub(super) originals: &'a mut Originals,
    pub(super) pipeline: &'a Pipeline<'a>,
    pub(super) frame: &'a Frame<'a>,
    pub(super) plan: Plan,
    pub(super) vectors: Range<usize>,
}

impl Replicas {
    pub(super) fn new(seed: u64) -> Self {
        Self { seed, ..Self::default() }
    }

    /// The phase at which half the fundamental of the copy at `place` began.
    fn start(&mut self, place: i32, scatter: f32) -> u32 {
        if place == 0 {
            return 0;
        }
        let random = Random::new(self.seed << 8 ^ u64::from(place as u8)).unit();
        (random * *self.scatter.get_or_insert(scatter) * u32::MAX as f32) as u32
    }
}

impl Copier<'_> {
    /// Takes the partials of one `vector`.
    #[inline(always)]
    pub(super) fn take<S: Simd>(&mut self, vector: usize, tones: Tones<S>) {
        let (frame, simd) = (self.frame, tones.frequency.simd);
        let (originals, memory) = (&mut *self.originals, &mut *self.memory);
        let (voicing, at) = (&self.pipeline.voicing, (vector - self.vectors.start) % CHUNK);
        originals.hz[at] = (tones.frequency * frame.rate as f32).into();
        tones.phase.store_array(&mut originals.phase[at]);

        if voicing.harmonies[0] > 0.0 || voicing.harmonies[2] > 0.0 {
            // Only what detuning adds is summed, so that a fifth above a harmonic stays locked to the rest.
            self.replicas.reached[0].extend(&mut memory[0], self.vectors.end);
            let (number, sum) = (numbers(simd, vector), &mut memory[0][vector]);
            let extra = (tones.frequency - number.to_float::<Vector<S>>() * self.plan.frequency) * 0.5;
            let mut centre = frame.sum(sum, extra);
            if frame.due.first {
                let own = (tones.phase - number.cast_unsigned() * self.plan.phase).cast_signed() >> 1;
                (u32x16::load_array_ref(simd, sum) + (own.cast_unsigned() - centre)).store_array(sum);
                centre = own.cast_unsigned();
            }
            (number.cast_unsigned() * self.plan.half_phase + centre).store_array(&mut originals.sums[0][at]);
        }
        if voicing.unison > 1 {
            for (column, term) in [1, 2].into_iter().zip(voicing.detuning) {
                self.replicas.reached[column].extend(&mut memory[column], self.vectors.end);
                let centre = frame.sum(&mut memory[column][vector], tones.frequency * (0.5 * term));
                centre.store_array(&mut originals.sums[column][at]);
            }
        }
    }

    /// Lists every copy of what it has taken from `chunk`.
    #[inline(always)]
    pub(super) fn copy<S: Simd>(&mut self, simd: S, chunk: &Chunk, list: &mut List, fft: &mut InverseFft) {
        let (voicing, count) = (self.pipeline.voicing, self.vectors.len().min(CHUNK));
        for replica in voicing.replicas() {
            let Originals { hz, copy_hz, copy_amplitude, .. } = self.originals;
            for at in 0..count {
                copy_hz[at] = (hz[at].load(simd) * replica.ratio + voicing.shift).into();
                copy_amplitude[at] = (chunk.amplitude[at].load(simd) * replica.gain).into();
            }
            self.pipeline.filter(&copy_hz[..count], copy_amplitude);
            self.list(simd, replica, chunk, list);
            list.make_room(fft);
        }
    }

    #[inline(always)]
    fn list<S: Simd>(&mut self, simd: S, replica: Replica, chunk: &Chunk, list: &mut List) {
        let Self { frame, pipeline, originals, .. } = self;
        let (Replica { halves, place, .. }, controls) = (replica, frame.controls);
        let start = self.replicas.start(place, controls.scatter).wrapping_mul(halves);
        let [linear, square] = [place, place * place].map(|steps| (steps * halves as i32).cast_unsigned());
        // Unshifted, a fundamental under the floor is left whole, so it must be so at the least shift too.
        let floor = FLOOR_HZ.min(controls.hz * replica.ratio).recip();
        let unfaded = if pipeline.voicing.shift < 0.0 { 0.0 } else { 1.0 };
        let period = (frame.rate as f32).recip();

        for (at, vector) in (0..CHUNK).zip(self.vectors.clone()) {
            let hz = originals.copy_hz[at].load(simd);
            let frequency = hz * period;
            let fade = frame.ceiling.fade(frequency).min(hz.mul_add(floor, unfaded));
            let amplitude = originals.copy_amplitude[at].load(simd) * fade;
            let sounding = LaneSet::of(amplitude.simd_gt(INAUDIBLE));
            if sounding.is_empty() {
                continue;
            }
            let number = numbers(simd, vector);
            let mut phase = match halves {
                2 => u32x16::load_array_ref(simd, &originals.phase[at]),
                4 => u32x16::load_array_ref(simd, &originals.phase[at]) << 1,
                _ => u32x16::load_array_ref(simd, &originals.sums[0][at]) * halves,
            } + self.plan.shift_phase;
            if place != 0 {
                phase += u32x16::load_array_ref(simd, &originals.sums[1][at]) * linear
                    + u32x16::load_array_ref(simd, &originals.sums[2][at]) * square
                    + number.cast_unsigned() * start;
            }
            let pan =
                if self.plan.is_stereo { Some(pans(number, controls.spread) + replica.pan) } else { None };
            let factor = pipeline.turned.then_some(&chunk.factor[at]);
            list.push(Sinusoids { frequency, amplitude, phase, pan, factor }, sounding);
        }
    }
}

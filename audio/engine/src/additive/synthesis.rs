//! The end of the pipeline: one voice's partials with their frequencies, amplitudes and matched phases.
//!
//! A partial's phase is its number times the fundamental's, plus what its detuning has added up to,
//! plus the phase envelope. Harmonics therefore stay locked for ever, and silent ones need no upkeep.

use std::ops::Range;

use fearless_simd::{prelude::*, u32x16};
use syncline_dsp::ifft::{Due, InverseFft, Partials};
use syncline_dsp::lanes::{LANES, LaneSet, Lanes, Vector};

use super::maths::{amplitude, excess, near_excess, numbers, to_phase};
use super::pipeline::{CHUNK, Chunk, Pipeline, chunks};
use super::{AdditiveControls, Ceiling, SILENCE, VECTORS};

const CYCLE: f64 = (1u64 << 32) as f64;
/// The golden share of 2³². Its multiples scatter the partials evenly across the stereo field.
const GOLDEN: u32 = 0x9e37_79b9;
const ROOM: usize = CHUNK * LANES;

/// Scratch space: one chunk's values, and those of its partials that sound, side by side.
pub(super) struct Workspace {
    chunk: Chunk,
    frequency: [f32; ROOM],
    amplitude: [f32; ROOM],
    phase: [u32; ROOM],
    pan: [f32; ROOM],
}

impl Workspace {
    pub(super) fn new() -> Box<Self> {
        let zeros = [0.0; ROOM];
        Box::new(Self {
            chunk: Chunk::default(),
            frequency: zeros,
            amplitude: zeros,
            phase: [0; ROOM],
            pan: zeros,
        })
    }
}

/// A phase for each partial, which is zero until it is first needed.
struct Offsets {
    phases: Box<AlignedPhases>,
    /// Vectors that belong to this note.
    used: usize,
}

#[repr(align(64))]
struct AlignedPhases([[u32; LANES]; VECTORS]);

impl Offsets {
    fn new() -> Self {
        Self { phases: Box::new(AlignedPhases([[0; LANES]; VECTORS])), used: 0 }
    }

    /// Says whether the offsets take part in this frame. Once they have, they do for the whole note.
    fn engage(&mut self, needed: bool, vectors: usize) -> bool {
        let engaged = needed || self.used > 0;
        if engaged && vectors > self.used {
            self.phases.0[self.used..vectors].fill([0; LANES]);
            self.used = vectors;
        }
        engaged
    }
}

/// The phases of one voice, where the last frame hands over to the next.
pub(super) struct Phases {
    /// In cycles.
    fundamental: f64,
    detuned: Offsets,
    drawn: Offsets,
}

/// What is the same for all partials of a frame.
pub(super) struct Frame<'a> {
    pub(super) controls: &'a AdditiveControls,
    pub(super) due: Due,
    pub(super) hop: usize,
    pub(super) rate: u32,
    pub(super) ceiling: Ceiling,
}

/// What [`Phases::advance`] settles for a frame.
#[derive(Clone, Copy)]
struct Plan {
    /// The fundamental's, at the frame's centre.
    phase: u32,
    /// Cycles a sample.
    frequency: f32,
    detuned: bool,
    drawn: bool,
}

impl Phases {
    pub(super) fn new() -> Self {
        Self { fundamental: 0.0, detuned: Offsets::new(), drawn: Offsets::new() }
    }

    pub(super) fn reset(&mut self) {
        (self.fundamental, self.detuned.used, self.drawn.used) = (0.0, 0, 0);
    }

    /// Adds the partials of a frame to `fft`.
    #[inline(always)]
    pub(super) fn add<S: Simd>(
        &mut self,
        simd: S,
        pipeline: &mut Pipeline,
        frame: &Frame,
        work: &mut Workspace,
        fft: &mut InverseFft,
    ) {
        let audible = pipeline.audible(frame.ceiling.top * frame.rate as f32);
        let plan = self.advance(pipeline, frame, audible.end);
        for vectors in chunks(audible) {
            pipeline.fill(simd, vectors.clone(), &mut work.chunk);
            let count = self.gather(simd, pipeline, frame, plan, vectors, work);
            fft.add(Partials {
                frequency: &work.frequency[..count],
                amplitude: &work.amplitude[..count],
                phase: &work.phase[..count],
                pan: (frame.controls.spread > 0.0).then_some(&work.pan[..count]),
            });
        }
    }

    fn advance(&mut self, pipeline: &Pipeline, frame: &Frame, vectors: usize) -> Plan {
        let frequency = f64::from(frame.controls.hz) / f64::from(frame.rate);
        let centre = self.fundamental + frequency * frame.due.lead as f64;
        self.fundamental = (centre + frequency * (frame.hop / 2) as f64).fract();
        Plan {
            phase: (centre * CYCLE + 0.5) as u64 as u32,
            frequency: frequency as f32,
            detuned: self.detuned.engage(pipeline.detuned, vectors),
            drawn: self.drawn.engage(pipeline.phased, vectors),
        }
    }

    /// Lists the partials of `work.chunk` that sound, and counts them.
    #[inline(always)]
    fn gather<S: Simd>(
        &mut self,
        simd: S,
        pipeline: &Pipeline,
        frame: &Frame,
        plan: Plan,
        vectors: Range<usize>,
        work: &mut Workspace,
    ) -> usize {
        let Frame { due, hop, ceiling, .. } = *frame;
        let (spread, zero) = (frame.controls.spread, Vector::splat(simd, 0.0));
        if !pipeline.detuned && plan.detuned {
            work.chunk.detune.fill(Lanes::default());
        }
        if !pipeline.phased && plan.drawn {
            work.chunk.phase.fill(Lanes::default());
        }
        let mut count = 0;
        for (at, vector) in (0..CHUNK).zip(vectors) {
            let level = work.chunk.level[at].load(simd);
            let loud = level.simd_gt(SILENCE);
            if !loud.any_true() {
                continue;
            }
            let number = numbers(simd, vector);
            let mut frequency = number.to_float::<Vector<S>>() * plan.frequency;
            let mut phase = number.cast_unsigned() * plan.phase;

            if plan.detuned {
                let detune = work.chunk.detune[at].load(simd);
                let extra =
                    frequency * if pipeline.far_detuned { excess(detune) } else { near_excess(detune) };
                let offset = &mut self.detuned.phases.0[vector];
                let half_hop = to_phase(extra * (hop / 2) as f32);
                let lead = if due.first { to_phase(extra * due.lead as f32) } else { half_hop };
                let centre = u32x16::load_array_ref(simd, offset) + lead;
                (centre + half_hop).store_array(offset);
                frequency += extra;
                phase += centre;
            }
            if plan.drawn {
                // A change of phase is a brief change of frequency, so that the frames still agree.
                let target = to_phase(work.chunk.phase[at].load(simd));
                let offset = &mut self.drawn.phases.0[vector];
                let last = if due.first { target } else { u32x16::load_array_ref(simd, offset) };
                target.store_array(offset);
                let change = (target - last).cast_signed();
                frequency += change.to_float::<Vector<S>>() * (1.0 / (CYCLE as f32 * hop as f32));
                phase += last + (change >> 1).cast_unsigned();
            }

            let fade = ((Vector::splat(simd, ceiling.top) - frequency) * ceiling.slope).min(1.0);
            let amplitude = amplitude(level) * fade;
            let sounding = LaneSet::of(loud & fade.simd_gt(zero));
            let room = count..count + LANES;
            frequency.store_slice(&mut work.frequency[room.clone()]);
            amplitude.store_slice(&mut work.amplitude[room.clone()]);
            phase.store_slice(&mut work.phase[room.clone()]);
            if spread > 0.0 {
                let place = ((number - 1).cast_unsigned() * GOLDEN).cast_signed().to_float::<Vector<S>>();
                (place * (spread * 2.0 / CYCLE as f32)).store_slice(&mut work.pan[room]);
            }
            count = if sounding == LaneSet::ALL { count + LANES } else { work.close_gaps(count, sounding) };
        }
        count
    }
}

impl Workspace {
    /// Keeps these `lanes` of the vector at `first`, and returns the place after them.
    #[inline(always)]
    fn close_gaps(&mut self, first: usize, lanes: LaneSet) -> usize {
        let mut to = first;
        for from in lanes.map(|lane| first + lane) {
            self.frequency[to] = self.frequency[from];
            self.amplitude[to] = self.amplitude[from];
            self.phase[to] = self.phase[from];
            self.pan[to] = self.pan[from];
            to += 1;
        }
        to
    }
}

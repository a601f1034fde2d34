//! The end of the pipeline: one voice's partials with their frequencies, amplitudes and matched phases.
//!
//! A partial's phase is its number times the fundamental's, plus what its detuning has added up to,
//! plus the phase envelope. Harmonics therefore stay locked for ever, and silent ones need no upkeep.

use std::ops::Range;

use fearless_simd::{prelude::*, u32x16};
use syncline_dsp::ifft::InverseFft;
use syncline_dsp::lanes::{LANES, LaneSet, Lanes, Vector};

use super::VECTORS;
use super::follower::{Follower, drifting};
use super::frame::{Frame, Plan, Tones};
use super::list::{List, Sinusoids};
use super::maths::{excess, near_excess, numbers, pans, to_phase};
use super::memory::Sums;
use super::pipeline::{CHUNK, Chunk, Pipeline, chunks};
use super::replicas::{Copier, Originals, Replicas};

const CYCLE: f32 = (1u64 << 32) as f32;

/// Scratch space.
pub(super) struct Workspace {
    chunk: Chunk,
    originals: Originals,
    list: List,
}

impl Workspace {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self { chunk: Chunk::default(), originals: Originals::default(), list: List::new() })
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

    /// Brings the first of these `vectors` back into the cache while the envelopes are read.
    #[inline(always)]
    fn fetch(&self, vectors: Range<usize>) {
        let vectors = self.phases.0.get(vectors).unwrap_or_default();
        std::hint::black_box(vectors.iter().take(CHUNK / 2).fold(0, |bits, phases| bits | phases[0]));
    }
}

/// The phases of one voice, where the last frame hands over to the next.
pub(super) struct Phases {
    /// In cycles: the fundamental's, that of half its frequency, and that of the shift.
    fundamental: f64,
    half: f64,
    shift: f64,
    partials: PartialPhases,
    replicas: Replicas,
    pub(super) follower: Follower,
}

struct PartialPhases {
    detuned: Offsets,
    drawn: Offsets,
}

impl Phases {
    pub(super) fn new() -> Self {
        let partials = PartialPhases { detuned: Offsets::new(), drawn: Offsets::new() };
        Self {
            fundamental: 0.0,
            half: 0.0,
            shift: 0.0,
            partials,
            replicas: Replicas::default(),
            follower: Follower::default(),
        }
    }

    pub(super) fn reset(&mut self, seed: u64) {
        (self.fundamental, self.half, self.shift) = (0.0, 0.0, 0.0);
        (self.partials.detuned.used, self.partials.drawn.used) = (0, 0);
        (self.replicas, self.follower) = (Replicas::new(seed), Follower::new(seed));
    }

    /// Adds the partials of a frame to `fft`, and says whether they are stereo.
    #[inline(always)]
    pub(super) fn add<S: Simd>(
        &mut self,
        simd: S,
        pipeline: &mut Pipeline,
        frame: &Frame,
        Sums { replicas: memory, follower: followed }: Sums,
        Workspace { chunk, originals, list }: &mut Workspace,
        fft: &mut InverseFft,
    ) -> bool {
        let audible = pipeline.audible(frame.ceiling.top * frame.rate as f32);
        let plan = self.advance(pipeline, frame, audible.end);
        let Self { partials, replicas, follower, .. } = self;
        if plan.detuned {
            partials.detuned.fetch(audible.clone());
        }
        let following = pipeline
            .source
            .recorded()
            .map(|recorded| follower.advance(recorded, frame, audible.end, followed));
        let adrift = pipeline.source.mixture.filter(|mixture| mixture.is_free);
        if let Some(mixture) = adrift {
            follower.drift(mixture.leader(), frame, audible.end, followed);
        }
        list.begin(plan.is_stereo, pipeline.turned);
        for vectors in chunks(audible) {
            pipeline.fill(simd, vectors.clone(), chunk);
            if !pipeline.detuned && plan.detuned {
                chunk.detune.fill(Lanes::default());
            }
            if !pipeline.phased && plan.drawn {
                chunk.phase.fill(Lanes::default());
            }
            let mut copier =
                Copier { replicas, memory, originals, pipeline, frame, plan, vectors: vectors.clone() };
            for (at, vector) in (0..CHUNK).zip(vectors) {
                let amplitude = chunk.amplitude[at].load(simd);
                let loud = amplitude.simd_gt(0.0);
                // A track's phase goes on while it is silent.
                let tones = match &following {
                    Some(following) => {
                        following.tones(simd, frame, followed, vector, (plan.frequency, &chunk.octaves[at]))
                    }
                    None if adrift.is_some() => {
                        drifting(simd, frame, followed, vector, (plan.frequency, &chunk.octaves[at]))
                    }
                    None if loud.any_true() => partials.harmonics(simd, &copier, vector, &chunk.detune[at]),
                    None => continue,
                };
                let tones =
                    if plan.drawn { partials.turn(tones, frame, vector, &chunk.phase[at]) } else { tones };
                if pipeline.replicated {
                    copier.take(vector, tones);
                    continue;
                }
                let fade = frame.ceiling.fade(tones.frequency);
                let sinusoids = Sinusoids {
                    frequency: tones.frequency,
                    amplitude: amplitude * fade,
                    phase: tones.phase + plan.shift_phase,
                    pan: if plan.is_stereo {
                        Some(pans(numbers(simd, vector), frame.controls.spread))
                    } else {
                        None
                    },
                    factor: pipeline.turned.then_some(&chunk.factor[at]),
                };
                list.push(sinusoids, LaneSet::of(loud & fade.simd_gt(0.0)));
            }
            if pipeline.replicated {
                copier.copy(simd, chunk, list, fft);
            }
            list.flush(fft);
        }
        plan.is_stereo
    }

    #[inline(always)]
    fn advance(&mut self, pipeline: &Pipeline, frame: &Frame, vectors: usize) -> Plan {
        let [frequency, shift] =
            [frame.controls.hz, pipeline.voicing.shift].map(|hz| f64::from(hz) / f64::from(frame.rate));
        Plan {
            phase: frame.sum_one(&mut self.fundamental, frequency),
            half_phase: frame.sum_one(&mut self.half, 0.5 * frequency),
            shift_phase: frame.sum_one(&mut self.shift, shift),
            frequency: frequency as f32,
            detuned: self.partials.detuned.engage(pipeline.detuned && !pipeline.source.is_free(), vectors),
            drawn: self.partials.drawn.engage(pipeline.phased, vectors),
            is_stereo: frame.controls.spread > 0.0 || pipeline.voicing.spread > 0.0,
        }
    }
}

impl PartialPhases {
    /// Moves the partials of one `vector` on by a frame, given their `detune`.
    #[inline(always)]
    fn harmonics<S: Simd>(
        &mut self,
        simd: S,
        &Copier { pipeline, frame, plan, .. }: &Copier,
        vector: usize,
        detune: &Lanes,
    ) -> Tones<S> {
        let number = numbers(simd, vector);
        let mut frequency = number.to_float::<Vector<S>>() * plan.frequency;
        let mut phase = number.cast_unsigned() * plan.phase;
        if plan.detuned {
            let detune = detune.load(simd);
            let extra = frequency * if pipeline.far_detuned { excess(detune) } else { near_excess(detune) };
            frequency += extra;
            phase += frame.sum(&mut self.detuned.phases.0[vector], extra);
        }
        Tones { frequency, phase }
    }

    /// Adds their `drawn` phase.
    #[inline(always)]
    fn turn<S: Simd>(
        &mut self,
        Tones { mut frequency, mut phase }: Tones<S>,
        frame: &Frame,
        vector: usize,
        drawn: &Lanes,
    ) -> Tones<S> {
        let simd = frequency.simd;
        // A change of phase is a brief change of frequency, so that the frames still agree.
        let target = to_phase(drawn.load(simd));
        let offset = &mut self.drawn.phases.0[vector];
        let last = if frame.due.first { target } else { u32x16::load_array_ref(simd, offset) };
        target.store_array(offset);
        let change = (target - last).cast_signed();
        frequency += change.to_float::<Vector<S>>() * (1.0 / (CYCLE * frame.hop as f32));
        phase += last + (change >> 1).cast_unsigned();
        Tones { frequency, phase }
    }
}

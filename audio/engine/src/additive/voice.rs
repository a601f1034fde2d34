//! One note of the additive source, and what all notes share.

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch};
use syncline_dsp::ifft::{Due, InverseFft, Noise, Overlap};
use syncline_dsp::processors::{Note, Processors};
use syncline_dsp::{BLOCK, StereoBlock, TO_GO};

use super::noise::NoiseBands;
use super::pipeline::{HARMONICS, Pipeline};
use super::playhead::Playhead;
use super::source::Source;
use super::synthesis::{Frame, Phases, Workspace};
use super::{AdditiveControls, Ceiling, PreparedSpectrum};
use crate::Param;
use crate::matrix::Table;

/// Blocks at a level of zero after which no more frames are made: long enough for a gate to
/// open again on time.
const BLOCKS_TO_SLEEP: u32 = 1024;
/// Notes in one block that always start at once: more than two hands can strike.
const PROMPT_NOTES: usize = 16;

/// The tables and scratch space of all voices.
pub(crate) struct AdditiveShared {
    rate: u32,
    level: Level,
    ceiling: Ceiling,
    fft: InverseFft,
    workspace: Box<Workspace>,
    bands: NoiseBands,
    /// Notes that have begun in this block.
    pub(crate) entries: usize,
}

impl AdditiveShared {
    pub(crate) fn new(rate: u32, level: Level) -> Self {
        LazyLock::force(&HARMONICS);
        let (fft, ceiling) = (InverseFft::new(rate, level), Ceiling::at(rate));
        let bands = NoiseBands::new(&fft, rate, ceiling);
        Self { rate, level, ceiling, fft, workspace: Workspace::new(), bands, entries: 0 }
    }
}

/// What a voice plays during one block.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub(crate) spectrum: &'a PreparedSpectrum,
    /// The parameters, of which the voice's own are in its `lane`.
    pub(crate) table: &'a Table,
    pub(crate) lane: usize,
    /// The fundamental, with bend and vibrato.
    pub(crate) hz: f32,
}

impl Inputs<'_> {
    #[inline(always)]
    pub(crate) fn value(&self, param: Param) -> f32 {
        self.table[param][self.lane]
    }
}

pub(crate) struct AdditiveVoice {
    overlap: Overlap,
    playhead: Playhead,
    /// Whether the next frame is read at the very start of the keyframes.
    rewound: bool,
    processors: Processors,
    phases: Phases,
    noise: Noise,
    /// At the end of the last block, if there was one.
    level: Option<f32>,
    silent_blocks: u32,
    /// A stolen voice makes no new frames: its last one fades as fast as the voice does.
    pub(crate) is_stolen: bool,
}

impl AdditiveVoice {
    pub(crate) fn new(shared: &AdditiveShared) -> Self {
        Self {
            overlap: Overlap::new(&shared.fft),
            playhead: Playhead::default(),
            rewound: true,
            processors: Processors::default(),
            phases: Phases::new(),
            noise: Noise::default(),
            level: None,
            silent_blocks: 0,
            is_stolen: false,
        }
    }

    /// Begins a note. `stagger` counts up with each note, and spreads their frames over time.
    pub(crate) fn start(&mut self, stagger: usize, seed: u64) {
        self.overlap.start(stagger);
        self.restart();
        self.processors.start();
        self.phases.reset();
        self.noise = Noise::new(seed);
        (self.level, self.silent_blocks) = (None, 0);
    }

    /// Call it before the note's first block. A huge chord would make all its first frames at once, so
    /// its further notes take turns, if an `attack` of so many seconds covers the wait.
    pub(crate) fn enter(&mut self, shared: &mut AdditiveShared, attack: f32) {
        shared.entries += 1;
        if shared.entries > PROMPT_NOTES && attack * shared.rate as f32 >= 2.0 * shared.fft.hop() as f32 {
            self.overlap.defer();
        }
    }

    /// Goes back to the first keyframe while sounding.
    pub(crate) fn restart(&mut self) {
        (self.playhead, self.rewound) = (Playhead::default(), true);
    }

    pub(crate) fn release(&mut self) {
        self.playhead.release();
    }

    /// In keyframe seconds.
    pub(crate) fn playhead(&self) -> f32 {
        self.playhead.place() as f32
    }

    /// Adds a block to `sound`, which is in its first channel alone unless it `is_stereo`.
    /// Says whether the sum is stereo.
    #[inline(always)]
    pub(crate) fn add(
        &mut self,
        shared: &mut AdditiveShared,
        inputs: Inputs,
        sound: &mut StereoBlock,
        is_stereo: bool,
    ) -> bool {
        let level = inputs.value(Param::ADDITIVE_LEVEL);
        self.silent_blocks = if level == 0.0 { self.silent_blocks.saturating_add(1) } else { 0 };
        if let Some(due) = self.overlap.begin_frame() {
            self.make_frame(shared, inputs, due);
        }
        let step = (level - self.level.replace(level).unwrap_or(level)) / BLOCK as f32;
        let (left, right) = self.overlap.next_block();
        if right.is_some() && !is_stereo {
            sound[1] = sound[0];
        }
        let is_stereo = is_stereo || right.is_some();
        for (sums, samples) in
            sound.iter_mut().zip([left, right.unwrap_or(left)]).take(1 + usize::from(is_stereo))
        {
            let (before, samples) = (*sums, *samples);
            *sums = std::array::from_fn(|n| before[n] + samples[n] * (level - step * TO_GO[n]));
        }
        is_stereo
    }

    #[inline(never)]
    fn make_frame(&mut self, shared: &mut AdditiveShared, inputs: Inputs, due: Due) {
        let AdditiveShared { rate, level, ceiling, ref mut fft, ref mut workspace, ref mut bands, .. } =
            *shared;
        let (Inputs { spectrum, hz, .. }, value) = (inputs, |param| inputs.value(param));
        let controls = &AdditiveControls::new(value, hz);
        // A frame is read at its centre. The first is read at the very start, which may be the
        // loudest instant of the attack, and the second makes up the difference.
        let seconds = |samples: usize| samples as f64 / f64::from(rate);
        if !std::mem::take(&mut self.rewound) {
            self.playhead.advance(seconds(fft.hop()), controls);
        }
        let (moment, age) = (self.playhead.read(spectrum, controls), self.playhead.age() as f32);
        if due.first {
            self.playhead.advance(seconds(due.centre), controls);
        }
        if self.is_stolen || self.silent_blocks > BLOCKS_TO_SLEEP {
            return;
        }

        let source = Source::new(spectrum, moment, controls);
        let mut pipeline = Pipeline::new(source, &mut self.processors, value, Note { hz, age });
        let frame = Frame { controls, due, hop: fft.hop(), rate, ceiling };
        dispatch!(level, simd => self.phases.add(simd, &mut pipeline, &frame, workspace, fft));
        if moment.spans().any(|span| span.has_noise) {
            let amplitudes = dispatch!(level, simd => bands.read(simd, moment, controls.shift));
            let width = (controls.spread > 0.0).then_some(controls.spread);
            self.noise.add(fft, amplitudes, width, &mut self.overlap);
        }
        fft.finish(&mut self.overlap);
    }
}

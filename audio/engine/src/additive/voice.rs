//! One note of the additive source, and what all notes share.

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch};
use syncline_dsp::ifft::{InverseFft, Noise, Overlap};
use syncline_dsp::lanes::{LANES, Lanes};
use syncline_dsp::processors::{Chord, Note, Processors, Scale};
use syncline_dsp::random::Random;
use syncline_dsp::{BLOCK, StereoBlock, TO_GO};

use super::frame::Frame;
use super::memory::Memory;
use super::mixture::Mixture;
use super::noise::{Kept, NoiseBands};
use super::pipeline::{Chain, HARMONICS, Pipeline};
use super::playhead::Playhead;
use super::source::Source;
use super::synthesis::{Phases, Workspace};
use super::{AdditiveControls, Ceiling, PreparedSpectrum, is_frozen, slave};
use crate::matrix::Table;
use crate::{Param, VoiceView};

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
    /// That of the group which is being rendered.
    pub(crate) memory: Memory,
    /// Notes that have begun in this block.
    pub(crate) entries: usize,
}

impl AdditiveShared {
    pub(crate) fn new(rate: u32, level: Level) -> Self {
        LazyLock::force(&HARMONICS);
        let (fft, ceiling) = (InverseFft::new(rate, level), Ceiling::at(rate));
        let bands = NoiseBands::new(&fft, rate, ceiling);
        Self {
            rate,
            level,
            ceiling,
            fft,
            workspace: Workspace::new(),
            bands,
            memory: Memory::new(0),
            entries: 0,
        }
    }
}

/// What all of a part's voices play from.
#[derive(Clone, Copy)]
pub(crate) struct Material<'a> {
    pub(crate) spectrum: &'a PreparedSpectrum,
    pub(crate) scale: &'a Scale,
    pub(crate) chord: &'a Chord,
}

/// What a group's voices play during one block, each in its own lane.
pub(crate) struct Inputs<'a> {
    pub(crate) material: &'a Material<'a>,
    pub(crate) table: &'a Table,
    /// The fundamental, with bend and vibrato.
    pub(crate) hz: &'a Lanes,
    pub(crate) key_hz: &'a Lanes,
    /// From 0 to 1.
    pub(crate) velocity: &'a Lanes,
}

/// What every block needs comes first, so that it takes few lines of the cache.
#[repr(C)]
pub(crate) struct AdditiveVoice {
    /// At the end of the last block, if there was one.
    level: Option<f32>,
    silent_blocks: u32,
    overlap: Overlap,
    /// Which of its group it is.
    number: usize,
    seed: u32,
    /// In the first and the second sound.
    playheads: [Playhead; 2],
    /// Whether the last frame was of the second alone.
    was_second: bool,
    /// Whether the next frame is read at the very start of the keyframes.
    rewound: bool,
    processors: Processors,
    phases: Phases,
    noise: Noise,
    kept: Kept,
    /// A stolen voice makes no new frames: its last one fades as fast as the voice does.
    pub(crate) is_stolen: bool,
    /// Bit n is set while the pedal in place n of [`Pedal`](crate::params::Pedal) is down.
    pub(crate) pedals: u8,
}

impl AdditiveVoice {
    pub(crate) fn new(shared: &AdditiveShared, number: usize) -> Self {
        Self {
            number,
            seed: 0,
            overlap: Overlap::new(&shared.fft),
            playheads: Default::default(),
            was_second: false,
            rewound: true,
            processors: Processors::default(),
            phases: Phases::new(),
            noise: Noise::default(),
            kept: Kept::default(),
            level: None,
            silent_blocks: 0,
            is_stolen: false,
            pedals: 0,
        }
    }

    /// Begins a note. `stagger` counts up with each note, and spreads their frames over time.
    pub(crate) fn start(&mut self, stagger: usize, seed: u64) {
        self.overlap.start(stagger);
        self.restart();
        self.phases.reset(seed);
        self.seed = Random::new(!seed).bits() as u32;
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
        (self.playheads, self.rewound) = (Default::default(), true);
        self.kept = Kept::default();
        self.processors.start();
        self.phases.follower.rewind();
    }

    pub(crate) fn release(&mut self) {
        self.playheads.iter_mut().for_each(|playhead| playhead.is_lifted = true);
    }

    /// A view with what it knows of its note.
    pub(crate) fn view(&self) -> VoiceView {
        let [playhead, second_playhead] = self.playheads.each_ref().map(|playhead| playhead.place() as f32);
        let (age, is_frozen) = (self.playheads[0].age() as f32, self.playheads[0].is_frozen);
        VoiceView { playhead, second_playhead, age, is_frozen, ..VoiceView::default() }
    }

    /// Adds a block to `sound`, which is in its first channel alone unless it `is_stereo`.
    /// Says whether the sum is stereo.
    #[inline(always)]
    pub(crate) fn add(
        &mut self,
        shared: &mut AdditiveShared,
        inputs: &Inputs,
        lane: usize,
        sound: &mut StereoBlock,
        is_stereo: bool,
    ) -> bool {
        let level = inputs.table[Param::ADDITIVE_LEVEL][lane];
        self.silent_blocks = if level == 0.0 { self.silent_blocks.saturating_add(1) } else { 0 };
        if self.overlap.is_due() {
            self.make_frame(shared, inputs, lane);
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

    /// Makes the attacks of two sounds end together, at a time between theirs.
    fn align_attacks(&mut self, sounds: [&PreparedSpectrum; 2], morph: f32) {
        let [first, other] = &mut self.playheads;
        let attacks = first.attack(sounds[0]).zip(other.attack(sounds[1]));
        [first.hurry, other.hurry] = attacks.map_or([None; 2], |(own, its)| {
            [own, its].map(|attack| Some((attack, attack / (own + (its - own) * f64::from(morph)))))
        });
    }

    /// Nothing large is moved here. A wide load of what was just stored in pieces waits for all earlier work to end,
    /// the last voice's transform included.
    #[inline(never)]
    fn make_frame(&mut self, shared: &mut AdditiveShared, inputs: &Inputs, lane: usize) {
        let Some(due) = self.overlap.begin_frame() else { return };
        let AdditiveShared {
            rate,
            level,
            ceiling,
            ref mut fft,
            ref mut workspace,
            ref mut bands,
            ref mut memory,
            ..
        } = *shared;
        let (&Material { spectrum, scale, chord }, lane) = (inputs.material, lane % LANES);
        let (hz, key_hz, table) = (inputs.hz[lane], inputs.key_hz[lane], inputs.table);
        let value = move |param| table[param][lane];
        let controls = &AdditiveControls::new(value, hz, inputs.velocity[lane]);
        let is_pedalled = self.pedals >> (value(Param::ADDITIVE_FREEZE_PEDAL) as u8 & 7) & 1 == 1;
        let is_frozen = is_pedalled || is_frozen(value(Param::ADDITIVE_FREEZE));
        // A frame is read at its centre. The first is read at the very start, which may be the
        // loudest instant of the attack, and the second makes up the difference.
        let seconds = |samples: usize| f64::from(samples as u32) / f64::from(rate);
        let (is_rewound, second) = (std::mem::take(&mut self.rewound), spectrum.second.as_deref());
        let steps = [(!is_rewound).then(|| seconds(fft.hop())), due.first.then(|| seconds(due.centre))];
        let (first_spot, age) = self.playheads[0].step(spectrum, controls, is_frozen, steps);
        let (second_spot, second_controls);
        let (mut sound, mut spots, mut own) = (spectrum, [&first_spot; 2], controls);
        if let Some(second) = second {
            second_spot = self.playheads[1].step(&second.spectrum, controls, is_frozen, steps).0;
            spots[1] = &second_spot;
            self.align_attacks([spectrum, &second.spectrum], controls.morph);
            // At either end of a morph, that sound is played just as it would be alone.
            let is_alone = controls.morph >= 1.0;
            self.phases.follower.has_strayed |= std::mem::replace(&mut self.was_second, is_alone) != is_alone;
            if is_alone {
                second_controls = second.controls(controls);
                (sound, spots[0], own) = (&second.spectrum, &second_spot, &second_controls);
            }
        }
        if self.is_stolen || self.silent_blocks > BLOCKS_TO_SLEEP {
            return;
        }

        let (period, is_released) = (Some(seconds(fft.hop()) as f32), self.playheads[0].is_lifted);
        let note =
            Note { hz, key_hz, age, period, is_released, seed: self.seed, slave: slave(value), scale, chord };
        let (sums, kept, memory) = memory.of(self.number);
        let chain = Chain { processors: &mut self.processors, memory, level };
        let moment = sound.moment(spots[0]);
        let is_between = second.is_some() && controls.morph > 0.0 && controls.morph < 1.0;
        let made;
        let mut mixture = None;
        if is_between || spectrum.is_free() && moment.recorded.is_none() {
            made = Mixture::new(spectrum, spots.map(|spot| *spot), controls, level);
            mixture = Some(&made);
        }
        let source = Source::new(sound, &moment, mixture, own);
        let mut pipeline = Pipeline::new(&source, chain, value, &note);
        let frame = Frame { controls: own, due, hop: fft.hop(), rate, ceiling };
        let is_stereo =
            dispatch!(level, simd => self.phases.add(simd, &mut pipeline, &frame, sums, workspace, fft));
        if let Some(amplitudes) = bands.read(&pipeline, (&moment, &frame), (&mut self.kept, kept), level) {
            let width = is_stereo.then_some(controls.spread);
            self.noise.add(fft, amplitudes, width, &mut self.overlap);
        }
        fft.finish(&mut self.overlap);
    }
}

//! What a processor is, and what it is given at each stage.

use std::ops::Range;

use fearless_simd::Simd;

use super::{Cell, Chord, Scale, Voicing};
use crate::Level;
use crate::control::Controls;
use crate::lanes::Lanes;
use crate::osc::Wave;

/// When in a frame a processor acts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// It moves partials and adds to their gains. The drawn levels are then read where they now lie.
    Shape,
    /// It changes their amplitudes over time.
    Blend,
    /// It scales and turns each by a complex factor.
    Turn,
    /// It says which copies of them sound.
    Voice,
    /// It scales every copy, and the noise, by its frequency in Hz.
    Filter,
}

/// The note whose frame is being made.
#[derive(Clone, Copy)]
pub struct Note<'a> {
    /// Its fundamental, with bend and vibrato.
    pub hz: f32,
    /// The frequency of its key.
    pub key_hz: f32,
    /// Seconds since it was struck, less those for which it was frozen.
    pub age: f64,
    /// Seconds from frame to frame. A picture has none, and shows a band by its mean.
    pub period: Option<f32>,
    /// Whether its release has begun.
    pub is_released: bool,
    /// What its random numbers depend on.
    pub seed: u32,
    /// Its slave oscillator.
    pub slave: Slave,
    /// The notes of the tuning.
    pub scale: &'a Scale,
    /// The notes that are held.
    pub chord: &'a Chord,
}

/// The settings of the slave oscillator.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "each field is the parameter of its name")]
pub struct Slave {
    pub wave: Wave,
    pub width: f32,
    pub ratio: f32,
    pub detune: f32,
}

/// A run of at most [`LONGEST_RUN`](super::LONGEST_RUN) vectors of partials.
///
/// The slices are as long as those that a processor writes to.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    /// How many vectors of partials lie below it.
    pub first: usize,
    /// Each one's octaves above the fundamental, if it were a true harmonic.
    pub harmonics: &'a [Lanes],
    /// The same as it now lies. While partials are still being moved, these are the harmonics.
    pub octaves: &'a [Lanes],
    /// The note that they belong to.
    pub note: &'a Note<'a>,
    /// The copies that will be made of them.
    pub voicing: &'a Voicing,
    /// The instruction set.
    pub level: Level,
}

/// What [`Stage::Shape`] adds to.
pub struct Shapes<'a> {
    /// Each partial's distance from its harmonic. Only a processor with a reach may change it.
    pub detunes: &'a mut [Lanes],
    /// Its gain.
    pub gains: &'a mut [Lanes],
}

/// What [`Stage::Blend`] and [`Stage::Turn`] work on.
pub struct Colours<'a> {
    /// Each partial's amplitude, which is 0 if it is silent.
    pub amplitudes: &'a mut [Lanes],
    /// The real and the imaginary part of its factor.
    pub factors: &'a mut [[Lanes; 2]],
}

/// One process on partials. Each voice has its own, which starts from its default whenever it is turned on.
pub(super) trait Processor: Default {
    type Controls: Controls;
    const STAGE: Stage;
    /// Whether it has a cell of memory for each vector of partials.
    const REMEMBERS: bool = false;
    /// Whether what it has done lasts when its amounts go back to their defaults.
    const LINGERS: bool = false;

    /// Gets ready for a frame that comes `step` seconds of the note's age after the last.
    fn prepare(&mut self, controls: Self::Controls, note: &Note, step: f32);

    /// The most octaves by which it moves any partial.
    fn reach(&self) -> f32 {
        0.0
    }

    /// The octaves above the fundamental from which it can move a partial into `band`.
    fn origins(&self, band: Range<f32>) -> Range<f32> {
        band.start - self.reach()..band.end + self.reach()
    }

    /// The frequency above which it leaves nothing.
    fn top_hz(&self) -> f32 {
        f32::INFINITY
    }

    /// How many vectors of partials it may keep sounding, though they are drawn silent.
    fn ringing(&self) -> Option<usize> {
        None
    }

    /// The width of the band that it makes of a partial, both in Hz.
    fn width(&self, _hz: f32) -> f32 {
        0.0
    }

    /// [`Stage::Shape`].
    #[inline(always)]
    fn shape<S: Simd>(&mut self, _simd: S, _run: Run, _shapes: &mut Shapes) {}

    /// [`Stage::Blend`] and [`Stage::Turn`]. `memory` begins at the first partial, not at the run.
    #[inline(always)]
    fn colour<S: Simd>(&mut self, _simd: S, _run: Run, _colours: &mut Colours, _memory: &mut [Cell]) {}

    /// [`Stage::Voice`].
    fn voice(&self, _voicing: &mut Voicing) {}

    /// [`Stage::Filter`].
    #[inline(always)]
    fn filter<S: Simd>(&self, _simd: S, _hz: &[Lanes], _amplitudes: &mut [Lanes]) {}
}

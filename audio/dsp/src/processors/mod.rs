//! What is done to a voice's partials between the drawn spectrum and the inverse FFT.
//!
//! Processors work on runs of partials, sixteen to a vector. They first move the partials, then the
//! drawn levels are read where the partials now lie, and then they add their gains. Every ratio here
//! is a base-2 logarithm: pitches are in octaves, and levels in doublings of amplitude.

use std::ops::Range;

use fearless_simd::Simd;

use crate::control::{Controls, Group};
use crate::lanes::Lanes;

/// Decibels in a doubling of amplitude.
pub const DB_PER_DOUBLING: f32 = 6.020_6;
/// A gain that no curve and no other gain can bring back from silence.
pub const MUTED: f32 = -1000.0;
/// The most partials in a voice.
pub const MOST_PARTIALS: usize = 2048;

/// The note whose frame is being made.
#[derive(Clone, Copy)]
pub struct Note {
    /// Its fundamental, with bend and vibrato.
    pub hz: f32,
    /// Seconds since it was struck.
    pub age: f32,
}

/// A run of partials. The slices are as long as the one that a processor writes to.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    /// How many vectors of partials lie below it.
    pub first: usize,
    /// Each one's octaves above the fundamental, if it were a true harmonic.
    pub harmonics: &'a [Lanes],
    /// The same as it now lies. While partials are still being moved, these are the harmonics.
    pub octaves: &'a [Lanes],
}

/// One process on partials. Each voice has its own, so it may remember earlier frames.
trait Processor: Default {
    type Controls: Controls;

    /// Forgets the last note.
    fn start(&mut self) {}

    /// Gets ready for a frame, and says whether it has anything to do. If not, it costs no more.
    fn prepare(&mut self, controls: Self::Controls, note: Note) -> bool;

    /// The most octaves by which it moves any partial.
    fn reach(&self) -> f32 {
        0.0
    }

    /// The octaves above the fundamental from which it can move a partial into `band`.
    fn origins(&self, band: Range<f32>) -> Range<f32> {
        band
    }

    /// Adds to each partial's distance from its harmonic.
    #[inline(always)]
    fn detune<S: Simd>(&mut self, _simd: S, _run: Run, _detunes: &mut [Lanes]) {}

    /// Adds to each partial's gain.
    #[inline(always)]
    fn shape<S: Simd>(&mut self, _simd: S, _run: Run, _gains: &mut [Lanes]) {}
}

macro_rules! processors {
    ($($module:ident::$ty:ident,)+) => {
        $(mod $module;)+

        /// Each processor's parameters.
        pub const GROUPS: &[Group] = &[$(<$module::$ty as Processor>::Controls::GROUP),+];

        /// One voice's processors, each with whether it is on. The methods are those of a single one.
        #[derive(Default)]
        pub struct Processors {
            $($module: ($module::$ty, bool),)+
        }

        impl Processors {
            /// Forgets the last note.
            pub fn start(&mut self) {
                $(self.$module.0.start();)+
            }

            /// Takes the values of all the rows of [`GROUPS`], and says whether any processor is on.
            #[inline(always)]
            pub fn prepare(&mut self, mut values: impl Iterator<Item = f32>, note: Note) -> bool {
                $(self.$module.1 = self.$module.0.prepare(Controls::read(&mut values), note);)+
                $(self.$module.1)||+
            }

            /// The most octaves by which they move any partial.
            #[inline]
            pub fn reach(&self) -> f32 {
                0.0 $(+ if self.$module.1 { self.$module.0.reach() } else { 0.0 })+
            }

            /// The octaves above the fundamental from which they can move a partial into `band`.
            #[inline]
            pub fn origins(&self, mut band: Range<f32>) -> Range<f32> {
                let steps: &[&dyn Fn(Range<f32>) -> Range<f32>] =
                    &[$(&|band| if self.$module.1 { self.$module.0.origins(band) } else { band }),+];
                for undo in steps.iter().rev() {
                    band = undo(band);
                }
                band
            }

            /// Adds to each partial's distance from its harmonic.
            #[inline(always)]
            pub fn detune<S: Simd>(&mut self, simd: S, run: Run, detunes: &mut [Lanes]) {
                $(if self.$module.1 {
                    self.$module.0.detune(simd, run, detunes);
                })+
            }

            /// Adds to each partial's gain.
            #[inline(always)]
            pub fn shape<S: Simd>(&mut self, simd: S, run: Run, gains: &mut [Lanes]) {
                $(if self.$module.1 {
                    self.$module.0.shape(simd, run, gains);
                })+
            }
        }
    };
}

// In the order in which they act.
processors! {
    tilt::Tilt,
    odd_even::OddEven,
    stretch::Stretch,
}

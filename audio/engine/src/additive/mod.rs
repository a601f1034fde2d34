//! The additive source: keyframes of spectral envelopes, played by inverse FFT.
//!
//! Each frame of a voice is a short pipeline over arrays of partials: the `source` reads the keyframes at
//! the `playhead`, the `pipeline` passes its partials through the processors of `syncline-dsp`, and
//! `synthesis` gives them their phases. They, or their `replicas`, are handed in a `list` to the inverse FFT.
//! Where the spectrum has tracks, the partials are the `recorded` ones, and a `follower` keeps their phases.
//! Where it has zones or a second sound, the source is a `mixture` of one `side` or two.
//!
//! Inside this module every ratio is a base-2 logarithm: frequencies are *octaves* above 1 kHz,
//! detuning is in octaves, and levels are in doublings of amplitude.

mod curve;
mod follower;
mod frame;
mod list;
mod maths;
mod memory;
mod mixture;
mod noise;
mod pipeline;
mod playhead;
mod portrait;
mod prepared;
mod recorded;
mod replicas;
mod side;
mod source;
mod synthesis;
mod voice;
mod window;

use fearless_simd::prelude::*;
use syncline_dsp::lanes::{LANES, Vector};
use syncline_dsp::processors::{DB_PER_DOUBLING, Slave};

pub(crate) use memory::Memory as AdditiveMemory;
pub use portrait::{Envelopes, Partial, Portrait, Pose, mixed_envelopes, posed_partials, sounding_partials};
pub use prepared::PreparedSpectrum;
pub(crate) use voice::{AdditiveShared, AdditiveVoice, Inputs, Material};

use crate::{Choice, Layer, Motion, Param, Spectrum, Wave, note_to_hz};

/// Vectors that the most partials fill.
const VECTORS: usize = Spectrum::MAX_PARTIALS / LANES;
/// The level at or under which a curve is silent, with a margin for rounding.
const SILENCE: f32 = (Layer::SILENCE + 0.01) / DB_PER_DOUBLING;

fn octaves(hz: f32) -> f32 {
    (hz / 1000.0).log2()
}

/// Whether a value of `additive.freeze` holds a note still.
fn is_frozen(freeze: f32) -> bool {
    freeze >= 0.5
}

/// `value` gives the voice's own value of a parameter.
#[inline(always)]
fn slave(value: impl Fn(Param) -> f32) -> Slave {
    Slave {
        wave: Wave::from_index(value(Param::SLAVE_WAVE) as u8 as usize),
        width: value(Param::SLAVE_WIDTH),
        ratio: value(Param::SLAVE_RATIO),
        detune: value(Param::SLAVE_DETUNE),
    }
}

/// What one voice's source and synthesis need of the `additive` parameters.
#[derive(Clone, Copy, Debug)]
struct AdditiveControls {
    /// The fundamental, with bend and vibrato.
    hz: f32,
    partials: usize,
    /// Octaves by which the envelopes have slid up the frequency axis.
    shift: f32,
    /// What that is made of: `additive.formant` in octaves, and `additive.keytrack`.
    formant: f32,
    keytrack: f32,
    spread: f32,
    scatter: f32,
    motion: Motion,
    speed: f32,
    position: f32,
    intonation: f32,
    morph: f32,
    /// From 0 to 1.
    velocity: f32,
}

impl AdditiveControls {
    /// `value` gives the voice's own value of a parameter.
    #[inline(always)]
    fn new(value: impl Fn(Param) -> f32, hz: f32, velocity: f32) -> Self {
        let (formant, keytrack) = (value(Param::ADDITIVE_FORMANT) / 12.0, value(Param::ADDITIVE_KEYTRACK));
        Self {
            hz,
            partials: value(Param::ADDITIVE_PARTIALS) as u16 as usize,
            shift: formant + tracked(keytrack, hz, value(Param::ADDITIVE_ROOT)),
            formant,
            keytrack,
            spread: value(Param::ADDITIVE_SPREAD),
            scatter: value(Param::OSCILLATORS_SCATTER),
            motion: Motion::from_index(value(Param::ADDITIVE_MOTION) as u8 as usize),
            speed: value(Param::ADDITIVE_SPEED),
            position: value(Param::ADDITIVE_POSITION),
            intonation: value(Param::ADDITIVE_INTONATION),
            morph: value(Param::ADDITIVE_MORPH),
            velocity,
        }
    }

    /// The note's key and velocity among zones. It goes by the pitch, so a glide passes through them.
    fn place(&self) -> [f32; 2] {
        [69.0 + 12.0 * (self.hz / 440.0).log2(), 127.0 * self.velocity]
    }
}

/// The octaves by which so much `keytrack` slides the envelopes of a note at `hz`.
#[inline(always)]
fn tracked(keytrack: f32, hz: f32, root: f32) -> f32 {
    if keytrack > 0.0 { keytrack * (hz / note_to_hz(root.into()) as f32).log2() } else { 0.0 }
}

/// The treble over which partials and noise fade out, in cycles a sample.
#[derive(Clone, Copy)]
struct Ceiling {
    /// Where they are gone.
    top: f32,
    /// Gain for each cycle a sample under `top`.
    slope: f32,
}

impl Ceiling {
    /// From 91% to 99% of Nyquist, which leaves 20 kHz alone at 44.1 kHz. Rates above 48 kHz keep
    /// its ceiling, so that they add no inaudible partials to the cost and the peak level.
    fn at(rate: u32) -> Self {
        let nyquist = 0.5 * rate.min(48_000) as f32 / rate as f32;
        Self { top: 0.99 * nyquist, slope: 1.0 / (0.08 * nyquist) }
    }

    /// The gain at `frequency`, which is negative above the top.
    #[inline(always)]
    fn fade<S: Simd>(self, frequency: Vector<S>) -> Vector<S> {
        ((Vector::splat(frequency.simd, self.top) - frequency) * self.slope).min(1.0)
    }
}

//! Additive synthesis by inverse FFT, after Freed, Rodet and Depalle, "Synthesis and Control of
//! Hundreds of Sinusoidal Partials on a Desktop Computer without Custom Hardware".
//!
//! Sound is made in frames, one every *hop*. A frame holds steady sinusoids. It fades in over the
//! hop before its centre and out over the hop after. For each block of a voice:
//!
//! 1. If [`Overlap::begin_frame`] says that a frame is due, [`InverseFft::add`] its partials, and
//!    [`InverseFft::finish`] it.
//! 2. Take [`Overlap::next_block`].

mod kernel;
mod noise;
mod overlap;
mod real;
mod spectrum;

use fearless_simd::{Level, dispatch};

pub use noise::{Noise, NoiseBand};
pub use overlap::{Due, Overlap};
pub use spectrum::{Partials, sine_and_cosine};

use crate::BLOCK;
use overlap::Fade;
use real::RealInverse;
use spectrum::ShortTermSpectrum;

/// The FFT spans this many hops. Only its middle two are kept, where the window is far from zero.
const HOPS_PER_FFT: usize = 4;

/// The tables and scratch space that make frames. Any number of voices can share one.
pub struct InverseFft {
    level: Level,
    hop: usize,
    spectrum: ShortTermSpectrum,
    transform: RealInverse,
    /// For each [`Kind`].
    fades: [Fade; 2],
}

/// What a transform holds.
#[derive(Clone, Copy)]
enum Kind {
    Partials,
    Noise,
}

impl InverseFft {
    /// Its hop is the power of two nearest to 2.7 ms: 128 samples at 44.1 and 48 kHz.
    pub fn new(rate: u32, level: Level) -> Self {
        let hop = ((f64::from(rate) / 375.0).log2().round().exp2() as usize).max(BLOCK);
        let size = HOPS_PER_FFT * hop;
        Self {
            level,
            hop,
            spectrum: ShortTermSpectrum::new(size),
            transform: RealInverse::new(size),
            fades: [
                Fade::new(hop, |share| share, |hops| kernel::window(hops / HOPS_PER_FFT as f64)),
                Fade::new(hop, noise::fade, |_| 1.0),
            ],
        }
    }

    /// Samples from one frame to the next: a multiple of [`BLOCK`].
    #[inline]
    pub fn hop(&self) -> usize {
        self.hop
    }

    /// Adds partials to the frame being built. Each is within −110 dB of an ideal oscillator.
    pub fn add(&mut self, partials: Partials) {
        self.add_turned(partials.frequency.len(), partials, None);
    }

    /// As [`Self::add`] for the first `count`, with each partial scaled and turned by a complex factor: the real
    /// parts, and the imaginary. It is quickest if the slices go on to the end of a vector.
    pub fn add_turned(&mut self, count: usize, partials: Partials, factors: Option<[&[f32]; 2]>) {
        dispatch!(self.level, simd => self.spectrum.add(simd, count, partials, factors));
    }

    /// Turns the partials added since the last call into sound, and adds that to `overlap`.
    /// With none, it costs nothing.
    pub fn finish(&mut self, overlap: &mut Overlap) {
        let channels = self.spectrum.take_channels();
        if channels == 2 {
            overlap.widen();
        }
        for channel in 0..channels {
            dispatch!(self.level, simd => self.spectrum.drain(simd, channel, self.transform.bins()));
            self.sound(Kind::Partials, (channels == 2).then_some(channel), overlap);
        }
    }

    /// Transforms the bins, and adds the sound to one channel of `overlap`, or to all that it has.
    #[inline(never)]
    fn sound(&mut self, kind: Kind, channel: Option<usize>, overlap: &mut Overlap) {
        let fade = &self.fades[kind as usize];
        dispatch!(self.level, simd => overlap.add(simd, channel, &self.transform.run(simd), fade));
    }
}

//! Noise of any spectrum, added band by band.
//!
//! The treble is a random value in each bin. Such frames are unrelated, so their powers add, not
//! their amplitudes: they take a transform of their own and a fade that keeps power constant.
//!
//! A frame is too short to shape the bass. There each narrow band is a chain of overlapping
//! *grains*, sinusoids of random phase that last many frames and are made as partials are.

use std::f32::consts::FRAC_PI_4;
use std::f64::consts::FRAC_PI_2;

use fearless_simd::{dispatch, prelude::*, u32x16};

use super::kernel::TAPS_BELOW;
use super::{HOPS_PER_FFT, InverseFft, Kind, Overlap, Partials, sine_and_cosine};
use crate::lanes::{LANES, Lanes, Vector};
use crate::random::{Random, bipolar, mix};

/// Frames from one grain of a band to the next. A grain lasts twice as long.
const GRAIN_HOP: u32 = 8;
/// Bands one over a grain's length apart sum to a flat spectrum.
const BANDS_PER_BIN: usize = 2 * GRAIN_HOP as usize / HOPS_PER_FFT;
/// Over these bins the grains hand over to the random bins: 750 to 1,500 Hz at 48 kHz.
const CROSSOVER: [usize; 2] = [8, 16];
const GRAINS: usize = CROSSOVER[1] * BANDS_PER_BIN;

/// The Vorbis window: its square and its mirror's sum to 1, and it leaks little.
pub(super) fn fade(share: f64) -> f64 {
    (FRAC_PI_2 * (FRAC_PI_2 * share).sin().powi(2)).sin()
}

/// A band of the noise, in cycles a sample.
#[derive(Clone, Copy, Debug)]
pub struct NoiseBand {
    /// Its middle.
    pub centre: f64,
    /// The span of frequencies that it stands for.
    pub width: f64,
    /// Its share of the power in that span: under 1 where bands overlap.
    pub share: f64,
}

/// One voice's noise.
#[derive(Clone, Copy, Default)]
pub struct Noise {
    random: Random,
    frame: u32,
    /// What the falling and the rising grains' phases are drawn from.
    grain_keys: [u32; 2],
}

impl Noise {
    /// Noise that depends on `seed` alone.
    pub fn new(seed: u64) -> Self {
        let mut random = Random::new(seed);
        Self { grain_keys: [(); 2].map(|()| random.bits() as u32), frame: 0, random }
    }

    /// Every band, in the order that [`Self::add`] takes them: whole [`Lanes`].
    pub fn bands(fft: &InverseFft) -> impl Iterator<Item = NoiseBand> + use<> {
        let size = HOPS_PER_FFT * fft.hop;
        let [low, high] = CROSSOVER.map(|bin| bin as f64);
        let treble = move |bin: f64| (FRAC_PI_2 * ((bin - low) / (high - low)).clamp(0.0, 1.0)).sin().powi(2);
        let band = move |bin: f64, bins: f64, share| NoiseBand {
            centre: bin / size as f64,
            width: bins / size as f64,
            share,
        };
        let step = 1.0 / BANDS_PER_BIN as f64;
        let grains =
            (1..=GRAINS).map(move |n| n as f64 * step).map(move |bin| band(bin, step, 1.0 - treble(bin)));
        grains.chain((1..=size / 2).map(move |bin| band(bin as f64, 1.0, treble(bin as f64))))
    }

    /// Adds noise to the frame that is due, before [`InverseFft::finish`]. Each band has the power
    /// of a sinusoid with its amplitude; bands past the end of `amplitudes` are silent. A `width`
    /// makes the frame stereo, and at 1 its channels are all but unrelated.
    pub fn add(
        &mut self,
        fft: &mut InverseFft,
        amplitudes: &[Lanes],
        width: Option<f32>,
        overlap: &mut Overlap,
    ) {
        let Some((bass, treble)) = amplitudes.split_first_chunk() else { return };
        if *bass != [Lanes::default(); _] {
            self.add_grains(fft, bass, width);
        }
        self.frame = self.frame.wrapping_add(1);
        if self.frame.is_multiple_of(GRAIN_HOP) {
            self.grain_keys = [self.grain_keys[1], self.random.bits() as u32];
        }

        let keys = [(); 2].map(|()| self.random.bits() as u32);
        let (side, mid) = (FRAC_PI_4 * width.unwrap_or(0.0)).sin_cos();
        if width.is_some() {
            overlap.widen();
        }
        let channels = 1 + usize::from(width.is_some());
        for (channel, side) in [side, -side].into_iter().enumerate().take(channels) {
            let sources = &[(keys[0], mid), (keys[1], side)][..channels];
            dispatch!(fft.level, simd => fill_bins(simd, fft.transform.bins().padded(), treble, sources));
            fft.sound(Kind::Noise, width.map(|_| channel), overlap);
        }
    }

    fn add_grains(&self, fft: &mut InverseFft, amplitudes: &[Lanes; GRAINS / LANES], width: Option<f32>) {
        let spacing = 1.0 / (2 * GRAIN_HOP as usize * fft.hop) as f32;
        let frequency: [f32; GRAINS] = std::array::from_fn(|band| (band + 1) as f32 * spacing);
        let turned = self.frame.wrapping_mul((1 << 31) / GRAIN_HOP);
        let (rise, fall) = (FRAC_PI_2 as f32 * (self.frame % GRAIN_HOP) as f32 / GRAIN_HOP as f32).sin_cos();
        let grains = self.grain_keys.into_iter().zip([fall, rise]);
        let Some(width) = width else {
            // In one channel, a band's two grains are one sinusoid.
            let mut sum = [[0.0; GRAINS]; 2];
            dispatch!(fft.level, simd => for first in (0..GRAINS).step_by(LANES) {
                let (mut re, mut im) = (Vector::splat(simd, 0.0), Vector::splat(simd, 0.0));
                for (key, gain) in grains.clone() {
                    let phase = random_bits(simd, key, first) + (lane_numbers(simd, first) + 1) * turned;
                    let (sine, cosine) = sine_and_cosine(simd, phase, amplitudes[first / LANES].load(simd) * gain);
                    (re, im) = (re + cosine, im + sine);
                }
                re.store_slice(&mut sum[0][first..first + LANES]);
                im.store_slice(&mut sum[1][first..first + LANES]);
            });
            let unit =
                Partials { frequency: &frequency, amplitude: &[1.0; GRAINS], phase: &[0; GRAINS], pan: None };
            return fft.add_turned(GRAINS, unit, Some([&sum[0], &sum[1]]));
        };
        for (key, gain) in grains {
            let (mut amplitude, mut phase, mut pan) = ([0.0; GRAINS], [0; GRAINS], [0.0; GRAINS]);
            dispatch!(fft.level, simd => for first in (0..GRAINS).step_by(LANES) {
                let (lanes, bits) = (first..first + LANES, random_bits(simd, key, first));
                (amplitudes[first / LANES].load(simd) * gain).store_slice(&mut amplitude[lanes.clone()]);
                (bits + (lane_numbers(simd, first) + 1) * turned).store_slice(&mut phase[lanes.clone()]);
                Vector::splat(simd, width).copysign(bipolar(bits << 16)).store_slice(&mut pan[lanes]);
            });
            fft.add(Partials {
                frequency: &frequency,
                amplitude: &amplitude,
                phase: &phase,
                pan: Some(&pan),
            });
        }
    }
}

/// Writes a mix of random spectra, each given as its key and its gain, from bin 1 up.
#[inline(always)]
fn fill_bins<S: Simd>(simd: S, [re, im]: [&mut [f32]; 2], amplitudes: &[Lanes], sources: &[(u32, f32)]) {
    // Two parts that are uniform from −1 to 1 have a mean power of ⅔.
    let unit = 1.5f32.sqrt();
    for part in [&mut *re, &mut *im] {
        part[..LANES].fill(0.0);
        let end = (TAPS_BELOW + 1 + amplitudes.len() * LANES).min(part.len() - LANES);
        part[end..].fill(0.0);
    }
    let bins = re[TAPS_BELOW + 1..].as_chunks_mut().0.iter_mut().zip(im[TAPS_BELOW + 1..].as_chunks_mut().0);
    for (vector, ((re, im), amplitude)) in bins.zip(amplitudes).enumerate() {
        let mut sum = [Vector::splat(simd, 0.0); 2];
        for &(key, gain) in sources {
            let bits = random_bits(simd, key, vector * LANES);
            let gain = amplitude.load(simd) * (gain * unit);
            sum = [bipolar(bits).mul_add(gain, sum[0]), bipolar(bits << 16).mul_add(gain, sum[1])];
        }
        sum[0].store_array(re);
        sum[1].store_array(im);
    }
}

#[inline(always)]
fn lane_numbers<S: Simd>(simd: S, first: usize) -> u32x16<S> {
    u32x16::from_fn(simd, |lane| lane as u32) + first as u32
}

/// Values `first` and up of the random sequence that `key` names.
#[inline(always)]
fn random_bits<S: Simd>(simd: S, key: u32, first: usize) -> u32x16<S> {
    mix(lane_numbers(simd, first) + key)
}

//! Short-time spectra through Blackman windows of a few lengths.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::Fft;
use rustfft::num_complex::Complex32;

/// The shortest window in seconds, and how many there are. Each is √2 times the last, up to 93 ms.
const SHORTEST: f64 = 0.0058;
pub(super) const WINDOWS: usize = 9;

pub(super) struct Window {
    /// A sinusoid's peak is its amplitude. Its length is odd.
    taper: Vec<f32>,
    fft: Arc<dyn Fft<f32>>,
    rate: f64,
}

impl Window {
    /// All of them, from the shortest.
    pub(super) fn all(rate: f64) -> Vec<Self> {
        (0..WINDOWS).map(|step| Self::new(SHORTEST * (step as f64 / 2.0).exp2(), rate)).collect()
    }

    /// The place among [`Self::all`] of the one that is nearest to `seconds` long.
    pub(super) fn nearest(seconds: f64) -> usize {
        ((2.0 * (seconds / SHORTEST).log2()).round() as usize).min(WINDOWS - 1)
    }

    pub(super) fn new(seconds: f64, rate: f64) -> Self {
        let length = ((seconds * rate) as usize).max(8) | 1;
        let at = |n: usize| {
            let angle = TAU * (n as f64 + 0.5) / length as f64;
            ((0.42 - 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos()) / (0.21 * length as f64)) as f32
        };
        let fft = syncline_fft::forward((length + length / 2).next_power_of_two());
        Self { taper: (0..length).map(at).collect(), fft, rate }
    }

    /// In samples.
    pub(super) fn length(&self) -> usize {
        self.taper.len()
    }

    /// One over its length in seconds. Its main lobe reaches three times as far each side.
    pub(super) fn resolution_hz(&self) -> f64 {
        self.rate / self.length() as f64
    }

    pub(super) fn bin_hz(&self) -> f64 {
        self.rate / self.fft.len() as f64
    }

    /// The width of the flat band that passes as much noise as a bin.
    pub(super) fn noise_hz(&self) -> f64 {
        1.727 * self.resolution_hz()
    }

    /// The bins up to Nyquist of the `samples` around `centre`, with the phases that they have there.
    pub(super) fn spectrum(&self, samples: &[f32], centre: usize) -> Vec<Complex32> {
        let (size, half) = (self.fft.len(), self.length() / 2);
        let mut bins = vec![Complex32::ZERO; size];
        let (before, after) =
            (&samples[..centre.min(samples.len())], samples.get(centre..).unwrap_or_default());
        let missing = centre - before.len();
        let earlier = bins.iter_mut().rev().zip(self.taper[..half].iter().rev()).skip(missing);
        earlier.zip(before.iter().rev()).for_each(|((bin, w), x)| bin.re = w * x);
        bins.iter_mut().zip(&self.taper[half..]).zip(after).for_each(|((bin, w), x)| bin.re = w * x);
        self.fft.process(&mut bins);
        bins.truncate(size / 2);
        bins
    }

    /// The squares of their sizes.
    pub(super) fn powers(&self, samples: &[f32], centre: usize) -> Vec<f32> {
        self.spectrum(samples, centre).iter().map(Complex32::norm_sqr).collect()
    }

    /// The mean of `powers` from one frequency to another, or else the nearest. It is 0 past Nyquist.
    pub(super) fn mean(&self, powers: &[f32], [low, high]: [f64; 2]) -> f32 {
        let [first, end] = [low, high].map(|hz| (hz / self.bin_hz()).round() as usize);
        let band = powers.get(first..end.max(first + 1).min(powers.len())).unwrap_or_default();
        band.iter().sum::<f32>() / band.len().max(1) as f32
    }
}

//! The spectrum analyser for live sound: the latest samples in, decibels over log frequency out.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rustfft::Fft;
use rustfft::num_complex::Complex32;

use crate::window::blackman_harris;

/// How fast the display sinks once a sound has gone.
const FALL_DB_PER_SECOND: f32 = 90.0;
/// The FFT is this many times longer than the sound, so that a peak between bins loses under 0.25 dB.
const PADDING: usize = 2;

/// A running spectrum, in which a sinusoid's peak is its level in dB of full scale.
pub struct SpectrumAnalyser {
    fft: Arc<dyn Fft<f32>>,
    window: Vec<f32>,
    bins: Vec<Complex32>,
    levels: Vec<f32>,
    bin_hz: f32,
}

impl SpectrumAnalyser {
    /// How many of the latest samples it looks at.
    pub const SAMPLES: usize = 8192;
    /// The lowest level that it shows, in dB.
    pub const FLOOR: f32 = -120.0;

    /// An analyser that shows silence.
    pub fn new(rate: u32) -> Self {
        Self::over(Self::SAMPLES, rate)
    }

    /// One that looks at another number of `samples`.
    #[doc(hidden)]
    pub fn over(samples: usize, rate: u32) -> Self {
        let size = PADDING * samples;
        Self {
            fft: syncline_fft::forward(size),
            window: blackman_harris(samples),
            bins: vec![Complex32::ZERO; size],
            levels: vec![Self::FLOOR; size / 2 + 1],
            bin_hz: rate as f32 / size as f32,
        }
    }

    /// Takes the latest `samples`, oldest first, `seconds` after the last call. Too few are taken
    /// to follow silence. Levels rise at once and sink gradually.
    pub fn update(&mut self, samples: &[f32], seconds: f32) {
        self.bins.fill(Complex32::ZERO);
        let slots = self.bins.iter_mut().zip(&self.window).rev();
        for ((bin, window), sample) in slots.zip(samples.iter().rev()) {
            bin.re = if sample.is_finite() { sample * window } else { 0.0 };
        }
        self.fft.process(&mut self.bins);
        for (level, bin) in self.levels.iter_mut().zip(&self.bins) {
            let sunk = *level - FALL_DB_PER_SECOND * seconds;
            *level = (10.0 * bin.norm_sqr().log10()).max(sunk).max(Self::FLOOR);
        }
    }

    /// Whether everything has sunk to [`Self::FLOOR`].
    pub fn is_silent(&self) -> bool {
        self.levels.iter().all(|&level| level <= Self::FLOOR)
    }

    /// The level in dB in each of `columns` that divide `hz` evenly in log frequency. A column that
    /// holds several bins shows the highest, so that no partial is missed.
    pub fn levels(&self, hz: RangeInclusive<f32>, columns: usize) -> impl Iterator<Item = f32> {
        let (first, ratio) = (hz.start() / self.bin_hz, hz.end() / hz.start());
        let bin = move |column: f32| first * ratio.powf(column / columns as f32);
        let level = |bin: usize| self.levels.get(bin).copied().unwrap_or(Self::FLOOR);
        (0..columns).map(move |column| {
            let [low, middle, high] = [0.0, 0.5, 1.0].map(|share| bin(column as f32 + share));
            let (below, above) = (level(middle as usize), level((middle as usize).saturating_add(1)));
            let inside = low.ceil() as usize..(high.ceil() as usize).min(self.levels.len());
            inside.map(level).fold(below + (above - below) * middle.fract(), f32::max)
        })
    }
}

#[cfg(test)]
mod tests {
    use syncline_testing::signal::sine;

    use super::*;

    #[test]
    fn a_sine_shows_at_its_level_in_its_column_and_nowhere_else() {
        for hz in [61.0, 997.0, 15_003.0] {
            let mut analyser = SpectrumAnalyser::new(48_000);
            analyser.update(&sine(hz, 0.1, 48_000, 0.5), 0.03);
            let levels: Vec<_> = analyser.levels(20.0..=20_480.0, 500).collect();
            let column = (50.0 * (hz / 20.0).log2()) as usize;
            assert!((levels[column] + 20.0).abs() < 0.3, "{} dB at {hz} Hz", levels[column]);
            assert!(levels.iter().enumerate().all(|(at, &db)| at.abs_diff(column) < 50 || db < -105.0));
        }
    }

    #[test]
    fn the_display_sinks_to_silence_after_the_sound() {
        let mut analyser = SpectrumAnalyser::new(44_100);
        analyser.update(&sine(440.0, 1.0, 44_100, 0.5), 0.0);
        analyser.update(&[], 0.5);
        assert!(!analyser.is_silent());
        analyser.update(&[f32::NAN], 1.0);
        assert!(analyser.is_silent());
    }
}

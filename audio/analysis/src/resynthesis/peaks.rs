//! The steady sinusoids in a sound: the peaks of its long-term spectrum.

use rustfft::num_complex::Complex32;

use super::pitch::vertex;
use super::{Sound, decibels, power};
use crate::window::blackman_harris;

/// The window for the whole sound, in seconds. It tells apart lines 6 Hz from each other.
const LONG: f64 = 0.7;
/// The window for the attack, whose partials may be gone before the long one has opened.
const SHORT: f64 = 0.15;
/// Half the width of the window's main lobe, in cycles a window.
const LOBE: f64 = 4.0;
const LOWEST_HZ: f64 = 18.0;
/// Peaks further under the strongest than this many dB are ignored.
const RANGE: f32 = 80.0;
/// A peak that stands this many dB over its surroundings may be a partial, if one is expected there.
const LIKELY: f32 = 9.0;
/// Noise almost never makes a peak that stands this high.
const CERTAIN: f32 = 17.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Peak {
    pub(super) hz: f64,
    /// Its RMS amplitude through the sound, times √2.
    pub(super) amplitude: f64,
    pub(super) certain: bool,
}

/// The mean power spectrum of some windows of a sound.
pub(super) struct Periodogram {
    /// A steady sinusoid's peak is its squared amplitude.
    power: Vec<f32>,
    bin_hz: f64,
    lobe_hz: f64,
}

impl Periodogram {
    /// Of all the sound.
    pub(super) fn of(sound: &Sound) -> Self {
        Self::new(sound, &sound.samples, LONG)
    }

    fn new(sound: &Sound, samples: &[f32], seconds: f64) -> Self {
        let length = sound.count(seconds).min(samples.len());
        let (window, size) = (blackman_harris(length), (2 * length).next_power_of_two());
        let fft = syncline_fft::forward(size);
        let bin_hz = sound.rate / size as f64;
        let mut power = vec![0.0; (sound.top_hz() / bin_hz) as usize];
        let stretches = samples.windows(length).step_by(length.div_ceil(4));
        let share = 1.0 / stretches.len() as f32;
        for stretch in stretches {
            let mut bins: Vec<_> = stretch.iter().zip(&window).map(|(x, w)| Complex32::from(x * w)).collect();
            bins.resize(size, Complex32::ZERO);
            fft.process(&mut bins);
            power.iter_mut().zip(&bins).for_each(|(sum, bin)| *sum += share * bin.norm_sqr());
        }
        Self { power, bin_hz, lobe_hz: LOBE * sound.rate / length as f64 }
    }

    /// Greater the more the power gathers in narrow lines, with weak partials counting too.
    pub(super) fn sharpness(&self) -> f64 {
        let sum = |exponent| self.power.iter().map(|&power| f64::from(power).powf(exponent)).sum::<f64>();
        sum(1.0).sqrt() / sum(0.5)
    }

    /// The share of the power that lies in `peaks`.
    pub(super) fn share_in(&self, peaks: &[Peak]) -> f64 {
        let inside =
            |bin: usize| peaks.iter().any(|peak| (bin as f64 * self.bin_hz - peak.hz).abs() < self.lobe_hz);
        let powers = self.power.iter().map(|&power| f64::from(power));
        powers.clone().enumerate().filter(|&(bin, _)| inside(bin)).map(|(_, power)| power).sum::<f64>()
            / powers.sum::<f64>()
    }

    /// Its peaks and those of the attack of `sound`, by rising frequency.
    pub(super) fn peaks(&self, sound: &Sound) -> Vec<Peak> {
        let mut peaks = self.own_peaks();
        if sound.seconds() > 2.0 * SHORT {
            let attack = Self::new(sound, &sound.samples[..sound.count(SHORT)], SHORT);
            let is_new = |new: &Peak| {
                let reach = attack.lobe_hz.max(0.015 * new.hz);
                !peaks.iter().any(|old| old.certain && (old.hz - new.hz).abs() < reach)
            };
            let brief = (SHORT / 2.0 / sound.seconds()).sqrt();
            let new: Vec<_> =
                attack.own_peaks().into_iter().filter(|new| new.certain && is_new(new)).collect();
            peaks.extend(new.into_iter().map(|peak| Peak { amplitude: peak.amplitude * brief, ..peak }));
            peaks.sort_by(|a, b| a.hz.total_cmp(&b.hz));
        }
        peaks
    }

    pub(super) fn own_peaks(&self) -> Vec<Peak> {
        let levels = &self.power;
        let weakest = levels.iter().copied().fold(0.0, f32::max) * power(-RANGE);
        let around = |bin: usize, hz: f64| {
            let reach = (hz / self.bin_hz) as usize + 1;
            &levels[bin.saturating_sub(reach)..levels.len().min(bin + reach + 1)]
        };
        let first = ((LOWEST_HZ.max(0.5 * self.lobe_hz) / self.bin_hz) as usize).max(1);
        let peak = |bin: usize| {
            let (level, hz) = (levels[bin], bin as f64 * self.bin_hz);
            // Closer lines are one partial that beats or wavers.
            let is_top = level > weakest
                && level > levels[bin - 1]
                && around(bin, self.lobe_hz.max(0.004 * hz)).iter().all(|&other| other <= level);
            let mut near = is_top.then(|| around(bin, (5.0 * self.lobe_hz).max(0.02 * hz)).to_vec())?;
            // A low quantile, since other lines may fill much of the neighbourhood.
            let rank = near.len() * 3 / 10;
            let height = decibels(level) - decibels(*near.select_nth_unstable_by(rank, f32::total_cmp).1);
            // On a slope, or at the edge of a band of noise, that quantile lies far below. A line falls on both sides.
            let reach = 2.5 * self.lobe_hz.max(0.004 * hz);
            let (left, right) = around(bin, reach).split_at(bin.min((reach / self.bin_hz) as usize + 1));
            let dip = |side: &[f32]| decibels(level) - decibels(side.iter().copied().fold(level, f32::min));
            let height = height.min(dip(left).min(dip(right)) + 3.0);
            let (offset, db) = vertex([bin - 1, bin, bin + 1].map(|bin| f64::from(decibels(levels[bin]))));
            let (hz, amplitude) = (hz + offset * self.bin_hz, 10f64.powf(db / 20.0));
            (height > LIKELY && hz.is_finite()).then_some(Peak { hz, amplitude, certain: height > CERTAIN })
        };
        (first..levels.len().saturating_sub(1)).filter_map(peak).collect()
    }
}

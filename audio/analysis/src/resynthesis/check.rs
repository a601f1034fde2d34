//! How far what the engine plays is from the recording.

use super::spectra::Window;
use super::{Sound, decibels, power};

/// Partials count within this many dB of their instant's strongest, and instants within as many of the loudest.
const COUNTED: f32 = 40.0;
/// Peaks this far under the strongest of all are taken for noise, and bands this far under the loudest for nothing.
const FAINTEST: f32 = 60.0;
const AUDIBLE: f32 = 50.0;
const BANDS: usize = 24;

/// Mean differences in dB.
pub(super) struct Errors {
    /// At the peaks of the recording's spectrum.
    pub(super) partials: f32,
    /// In bands that are evenly spaced for the ear.
    pub(super) bands: f32,
}

pub(super) fn compare(sound: &Sound, played: &[f32]) -> Errors {
    let window = Window::new(0.046, sound.rate);
    let top = sound.top_hz().min(16_000.0);
    let edge = |band: usize| 730.0 * ((top + 700.0) / 730.0).powf(band as f64 / BANDS as f64) - 700.0;
    // For each instant: its strongest peak, and the power and the miss of each of its peaks.
    let (mut instants, mut bands) = (Vec::new(), Vec::new());
    for centre in (0..sound.samples.len()).step_by(window.length() / 2) {
        let [own, other] = [&sound.samples[..], played].map(|samples| window.powers(samples, centre));
        let strongest = own.iter().copied().fold(0.0, f32::max);
        let least = strongest * power(-COUNTED);
        let tops = (1..own.len() - 1).filter(|&bin| own[bin] > least.max(own[bin - 1]).max(own[bin + 1]));
        let miss = |bin: usize| (decibels(own[bin]) - decibels(other[bin].max(0.1 * least))).abs();
        instants.push((strongest, tops.map(|bin| (own[bin], miss(bin))).collect::<Vec<_>>()));
        bands.extend((0..BANDS).map(|band| {
            let (low, high) = (edge(band), edge(band + 1));
            [&own, &other].map(|powers| window.mean(powers, [low, high]) * (high - low) as f32)
        }));
    }
    let loudest = instants.iter().map(|instant| instant.0).fold(0.0, f32::max);
    let counted = instants.iter().filter(|instant| instant.0 > loudest * power(-COUNTED));
    let peaks = counted.flat_map(|instant| &instant.1).filter(|peak| peak.0 > loudest * power(-FAINTEST));
    let (sum, count) = peaks.fold((0.0, 0.0), |(sum, count), peak| (sum + peak.1, count + 1.0));

    let floor = bands.iter().map(|[own, _]| *own).fold(0.0, f32::max) * power(-AUDIBLE);
    bands.retain(|[own, other]| own.max(*other) > floor);
    let misses =
        bands.iter().map(|[own, other]| (decibels(own.max(floor)) - decibels(other.max(floor))).abs());
    Errors { partials: sum / f32::max(count, 1.0), bands: misses.sum::<f32>() / bands.len().max(1) as f32 }
}

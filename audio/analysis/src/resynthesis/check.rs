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
    /// Both, at instants that are evenly spaced through the sound. What does not count is 0.
    pub(super) over_time: Vec<[f32; 2]>,
}

/// A recording as it was analysed, beside its patch as the engine plays it. Both are at the patch's level, before its
/// output volume.
#[derive(Clone, Debug, Default)]
pub struct Comparison {
    /// Samples a second.
    pub rate: f64,
    /// The recording, and the patch.
    pub sounds: [Vec<f32>; 2],
    /// The report's error, at instants that are evenly spaced through them.
    pub errors_db: Vec<f32>,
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
    let floor = bands.iter().map(|[own, _]| *own).fold(0.0, f32::max) * power(-AUDIBLE);
    let tallies = instants.iter().zip(bands.chunks(BANDS)).map(|((strongest, peaks), bands)| {
        let counts = |peak: f32| *strongest > loudest * power(-COUNTED) && peak > loudest * power(-FAINTEST);
        let heard = bands.iter().filter(|[own, other]| own.max(*other) > floor);
        [
            tally(peaks.iter().filter(|peak| counts(peak.0)).map(|peak| peak.1)),
            tally(heard.map(|[own, other]| (decibels(own.max(floor)) - decibels(other.max(floor))).abs())),
        ]
    });
    let tallies = Vec::from_iter(tallies);
    let mean = |[sum, count]: [f32; 2]| sum / count.max(1.0);
    let [partials, bands] =
        [0, 1].map(|kind| mean([0, 1].map(|of| tallies.iter().map(|at| at[kind][of]).sum())));
    Errors { partials, bands, over_time: tallies.iter().map(|at| at.map(mean)).collect() }
}

/// Their sum, and their number.
fn tally(misses: impl Iterator<Item = f32>) -> [f32; 2] {
    misses.fold([0.0; 2], |[sum, count], miss| [sum + miss, count + 1.0])
}

//! The instants at which something is struck, plucked or spoken: where bands of the sound leap above all
//! that they have lately been.

use super::spectra::Window;
use super::{Sound, decibels, power};

/// In seconds: between readings, how far back "lately" goes, and the least between two attacks.
const STEP: f64 = 0.00145;
const LATELY: f64 = 0.03;
const APART: f64 = 0.05;
/// Readings that a leap may take.
const RISE: usize = 4;
const EDGES: [f64; 9] = [0.0, 300.0, 650.0, 1200.0, 2000.0, 3400.0, 6000.0, 10_000.0, 20_000.0];
const BANDS: usize = EDGES.len() - 1;
/// The mean leap of the bands, in dB, that makes an attack. What is this far under the loudest does not count.
const LEAP: f32 = 3.0;
const FLOOR: f32 = -62.0;

/// Their samples, in rising order. The start of the sound is not among them.
pub(super) fn find(sound: &Sound) -> Vec<usize> {
    let (step, window) = (sound.count(STEP), Window::new(4.0 * STEP, sound.rate));
    let read = |centre: usize| -> [f32; BANDS] {
        let powers = window.powers(&sound.samples, centre);
        std::array::from_fn(|band| {
            let [low, high] = [EDGES[band], EDGES[band + 1]];
            window.mean(&powers, [low, high]) * (high - low) as f32
        })
    };
    let mut levels: Vec<_> = (0..sound.samples.len()).step_by(step).map(read).collect();
    let floor = levels.iter().flatten().copied().fold(0.0, f32::max) * power(FLOOR);
    levels.iter_mut().flatten().for_each(|level| *level = decibels(*level + floor));

    let [lately, apart] = [LATELY, APART].map(|seconds| sound.count(seconds).div_ceil(step));
    let leap = |from: usize, to: usize| {
        let highest =
            |band: usize| levels[from.saturating_sub(lately)..=from].iter().map(move |row| row[band]);
        let rise = |band| (levels[to][band] - highest(band).fold(f32::MIN, f32::max)).max(0.0);
        (0..BANDS).map(rise).sum::<f32>() / BANDS as f32
    };
    let leaps: Vec<_> = (0..levels.len().saturating_sub(2 * RISE)).map(|at| leap(at, at + RISE)).collect();
    let mut attacks: Vec<usize> = Vec::new();
    for at in (apart / 2..leaps.len()).filter(|&at| leaps[at] > LEAP) {
        let is_highest =
            leaps[at - apart / 2..leaps.len().min(at + apart)].iter().all(|&other| other <= leaps[at]);
        // The level in dB is most of the way up when the middle of the window gets there.
        let steps = (1..=RISE).find(|&steps| leap(at, at + steps) > 0.7 * leaps[at]).unwrap_or(RISE);
        if is_highest && attacks.last().is_none_or(|last| (at + steps) * step >= last + apart / 2 * step) {
            attacks.push((at + steps) * step);
        }
    }
    attacks
}

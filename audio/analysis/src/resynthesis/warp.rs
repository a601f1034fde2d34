//! A change of time scale that holds a sound's pitch steady, so that vibrato no longer smears its
//! high partials into one another.

use std::f64::consts::PI;

use super::Sound;
use super::pitch::CONTOUR_STEP;

/// Taps of the resampler, and places between two samples for which they are tabulated.
const TAPS: usize = 32;
const PHASES: usize = 128;

pub(super) struct Warp {
    /// The pitch over the steady one, every [`CONTOUR_STEP`].
    ratios: Vec<f64>,
}

impl Warp {
    /// From a contour of two pitches or more to the `steady` one.
    pub(super) fn new(contour: &[f64], steady: f64) -> Self {
        Self { ratios: contour.iter().map(|hz| hz / steady).collect() }
    }

    pub(super) fn apply(&self, sound: &Sound) -> Sound {
        let kernels: Vec<[f32; TAPS]> = (0..=PHASES)
            .map(|phase| {
                std::array::from_fn(|tap| {
                    sinc((tap + 1) as f64 - phase as f64 / PHASES as f64 - (TAPS / 2) as f64)
                })
            })
            .collect();
        let padded = [&[0.0; TAPS / 2 - 1][..], &sound.samples, &[0.0; TAPS / 2]].concat();
        let end = (self.ratios.len() - 1) as f64 * CONTOUR_STEP;
        let (mut samples, mut place) = (Vec::new(), 0.0);
        while let Some(near) = padded[place as usize..].first_chunk::<TAPS>() {
            let phase = f64::fract(place) * PHASES as f64;
            let [below, above] = [0, 1].map(|next| dot(&kernels[phase as usize + next], near));
            samples.push(below + (above - below) * phase.fract() as f32);
            place += 1.0 / read(&self.ratios, (place / sound.rate).min(end));
        }
        Sound { samples, rate: sound.rate }
    }
}

/// Interpolates values that lie [`CONTOUR_STEP`] apart.
fn read(values: &[f64], seconds: f64) -> f64 {
    let place = seconds / CONTOUR_STEP;
    let below = (place as usize).min(values.len() - 2);
    values[below] + (values[below + 1] - values[below]) * (place - below as f64)
}

/// Under a Blackman window.
fn sinc(samples: f64) -> f32 {
    let angle = PI * samples / (TAPS / 2) as f64;
    let window = 0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos();
    if samples == 0.0 { 1.0 } else { (window * (PI * samples).sin() / (PI * samples)) as f32 }
}

/// In eight running sums, which the compiler may keep in one vector.
fn dot(a: &[f32; TAPS], b: &[f32; TAPS]) -> f32 {
    let mut sums = [0.0; 8];
    for (tap, (a, b)) in a.iter().zip(b).enumerate() {
        sums[tap % 8] += a * b;
    }
    sums.iter().sum()
}

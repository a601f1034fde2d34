//! The additive source.

mod keyframes;
pub(crate) mod morph;
mod motion;
mod noise;
mod partials;
mod processors;
mod shaping;
mod sync;
pub(crate) mod tracks;

use std::f64::consts::TAU;

use syncline_engine::{Engine, Keyframe, Layer, Patch, SpectralEnvelope, Spectrum};
use syncline_testing::signal::db;

use crate::rig::{Rig, patch};

/// What the output volume of [`additive`] leaves of the source.
const GAIN: f64 = 0.01;

fn keyframe(time: f32, layers: &[(Layer, &[(f32, f32)])]) -> Keyframe {
    let mut keyframe = Keyframe::at(time);
    for &(layer, points) in layers {
        keyframe[layer] = SpectralEnvelope::new(points.iter().copied());
    }
    keyframe
}

/// A keyframe in which every partial is at `db`.
fn flat(time: f32, db: f32) -> Keyframe {
    keyframe(time, &[(Layer::Amplitude, &[(1000.0, db)])])
}

/// The additive source alone, with no attack and a release that holds its level.
fn additive(keyframes: impl Into<Vec<Keyframe>>, settings: &str) -> Patch {
    let alone = "slave.level=0 additive.level=1 output.volume=-40 voice.velocity=0 env1.attack=0";
    let mut patch = patch(&format!("{alone} env1.release=30 env1.release_curve=-1 {settings}"));
    patch.spectrum = Spectrum::new(keyframes.into());
    patch
}

/// A rig whose next sample is the first of `note`.
fn struck(patch: &Patch, rate: u32, note: u8) -> Rig {
    let mut rig = Rig(Engine::new(rate, patch));
    rig.on(note).frames(Engine::LATENCY);
    rig
}

/// An amplitude at the output as a level of the source.
fn level(amplitude: f64) -> f64 {
    db(amplitude / GAIN)
}

/// The amplitude and the sine phase, in cycles at sample 0, of what lies near `hz` around
/// sample `centre`, through a Blackman window that reaches `reach` samples each way.
fn phasor(sound: &[f32], hz: f64, centre: usize, reach: usize) -> (f64, f64) {
    let (mut sine, mut cosine) = (0.0, 0.0);
    for (n, &sample) in sound.iter().enumerate().take(centre + reach).skip(centre - reach) {
        let angle = TAU * (n as f64 - centre as f64) / (2 * reach) as f64;
        let weight = (0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos()) / (0.42 * reach as f64);
        let turned = TAU * hz * n as f64 / f64::from(crate::rig::RATE);
        sine += weight * f64::from(sample) * turned.sin();
        cosine += weight * f64::from(sample) * turned.cos();
    }
    (sine.hypot(cosine), cosine.atan2(sine) / TAU)
}

//! The metronome's sound, which is added after the journal and so is in no take.

use std::f32::consts::TAU;

use syncline_engine::Frame;

/// Of the first beat of a bar, and of the others.
const HZ: [f32; 2] = [1568.0, 1046.5];
/// The seconds in which it falls by 1/e, and after which it is over.
const DECAY: f32 = 0.012;
const LENGTH: f32 = 12.0 * DECAY;

/// A sine that dies away.
#[derive(Default)]
pub(super) struct Click {
    hz: f32,
    gain: f32,
    /// Frames since it was struck, while it sounds.
    age: Option<u32>,
}

impl Click {
    pub(super) fn strike(&mut self, begins_bar: bool, db: f32) {
        let gain = 10f32.powf(db / 20.0) * if begins_bar { 1.0 } else { 0.6 };
        *self = Self { hz: HZ[usize::from(!begins_bar)], gain, age: Some(0) };
    }

    pub(super) fn add_to(&mut self, frames: &mut [Frame], rate: u32) {
        let Some(age) = self.age else { return };
        for (frame, age) in frames.iter_mut().zip(age..) {
            let seconds = age as f32 / rate as f32;
            let sample = self.gain * (-seconds / DECAY).exp() * (TAU * self.hz * seconds).sin();
            *frame = frame.map(|side| side + sample);
        }
        self.age = Some(age + frames.len() as u32).filter(|&age| (age as f32) < LENGTH * rate as f32);
    }
}

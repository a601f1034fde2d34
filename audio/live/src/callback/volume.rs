//! The master volume: the last thing before the device, and after all that is recorded or metered.

use syncline_engine::Frame;
use syncline_files::Settings;

/// The time constant of a change, in seconds.
const SMOOTHING: f32 = 0.01;

pub(super) struct Volume {
    gain: f32,
    goal: f32,
}

impl Volume {
    pub(super) fn new(decibels: f32) -> Self {
        Self { gain: gain(decibels), goal: gain(decibels) }
    }

    pub(super) fn set(&mut self, decibels: f32) {
        self.goal = gain(decibels);
    }

    pub(super) fn apply(&mut self, frames: &mut [Frame], rate: u32) {
        if (self.gain - self.goal).abs() < 1e-4 {
            self.gain = self.goal;
        }
        let share = 1.0 / (SMOOTHING * rate as f32);
        for frame in frames {
            self.gain += share * (self.goal - self.gain);
            *frame = frame.map(|sample| sample * self.gain);
        }
    }
}

fn gain(decibels: f32) -> f32 {
    let (silent, full) = Settings::VOLUMES.into_inner();
    if decibels > silent { 10_f32.powf(decibels.min(full) / 20.0) } else { 0.0 }
}

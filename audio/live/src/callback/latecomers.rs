//! Keys struck between a program change and the arrival of its sound. The old sound has begun them, and
//! where that is left to ring on, it would keep them to their end.

use crate::midi::{MidiMessage, MidiState};

/// The seconds within which a sound counts as the program change's.
const PATIENCE: f64 = 0.5;

#[derive(Default)]
pub(super) struct Latecomers {
    keys: MidiState,
    seconds_left: f64,
}

impl Latecomers {
    pub(super) fn expect_sound(&mut self) {
        if self.seconds_left <= 0.0 {
            self.keys = MidiState::default();
        }
        self.seconds_left = PATIENCE;
    }

    pub(super) fn wait(&mut self, seconds: f64) {
        self.seconds_left -= seconds;
    }

    pub(super) fn follow(&mut self, message: MidiMessage) {
        if self.seconds_left > 0.0 && message.port == 0 {
            self.keys.follow(message);
        }
    }

    /// Now that the sound has come, lifts those that are still down and strikes them again.
    pub(super) fn hand_over(&mut self, mut play: impl FnMut(MidiMessage)) {
        if std::mem::take(&mut self.seconds_left) > 0.0 {
            self.keys.strike(|message| {
                let [status, key, velocity] = message.padded();
                [0, velocity]
                    .into_iter()
                    .filter_map(|velocity| MidiMessage::parse(&[status, key, velocity]))
                    .for_each(&mut play);
            });
        }
    }
}

//! Which input's MIDI clock is followed, when several send one.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::MidiMessage;
pub(crate) use super::message::TICK;
use super::message::{CONTINUE, START, STOP};

/// Seconds without a tick after which a clock has stopped. The engine waits a little longer, so it
/// keeps its tempo while another takes over.
const SILENCE: f64 = 0.25;

/// The number of the JACK ports among the inputs. The owner's is 0.
pub(crate) const JACK: u8 = 1;

/// A number for a newly connected input.
pub(crate) fn new_input() -> u8 {
    static NEXT: AtomicU8 = AtomicU8::new(0);
    JACK + 1 + NEXT.fetch_add(1, Relaxed) % 250
}

/// Follows the first input that ticks, until it falls silent, or until another starts a song while it
/// plays none. Many keyboards tick all the time, and must not shut out a sequencer.
#[derive(Default)]
pub(crate) struct ClockChoice {
    input: u8,
    /// Seconds for which it is still followed, unless it ticks again.
    patience: f64,
    is_playing: bool,
}

impl ClockChoice {
    /// Whether a clock message is to be followed.
    pub(crate) fn admits(&mut self, message: MidiMessage) -> bool {
        let status = message.padded()[0];
        let starts = matches!(status, START | CONTINUE);
        if message.port != self.input {
            if self.patience > 0.0 && (self.is_playing || !starts) {
                // A sequencer gives its position before it continues.
                return !self.is_playing && !matches!(status, TICK | STOP);
            }
            (self.input, self.is_playing) = (message.port, false);
        }
        self.is_playing = starts || self.is_playing && status != STOP;
        self.patience = SILENCE;
        true
    }

    pub(crate) fn wait(&mut self, seconds: f64) {
        self.patience = (self.patience - seconds).max(0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn admits(choice: &mut ClockChoice, input: u8, status: u8) -> bool {
        choice.admits(MidiMessage::short([status, 0, 0]).by(input))
    }

    #[test]
    fn the_first_input_to_tick_is_followed_until_it_falls_silent() {
        let mut choice = ClockChoice::default();
        for _ in 0..100 {
            assert!(admits(&mut choice, 5, TICK) && !admits(&mut choice, 6, TICK));
            choice.wait(0.02);
        }
        choice.wait(SILENCE);
        assert!(admits(&mut choice, 6, TICK) && !admits(&mut choice, 5, TICK));
    }

    #[test]
    fn a_sequencer_that_starts_takes_over_from_an_idle_keyboard_but_not_from_a_playing_one() {
        let mut choice = ClockChoice::default();
        assert!(admits(&mut choice, 5, TICK) && admits(&mut choice, 6, START));
        assert!(admits(&mut choice, 6, TICK) && !admits(&mut choice, 5, TICK));
        assert!(!admits(&mut choice, 5, START) && !admits(&mut choice, 5, STOP));
        assert!(admits(&mut choice, 6, STOP) && admits(&mut choice, 5, CONTINUE));
    }
}

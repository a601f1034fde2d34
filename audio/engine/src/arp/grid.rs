//! When each step falls. Places are in quarter notes on the clock's [`Pulse`], so nothing is rounded until a
//! step is given its sample, and no error adds up.

use syncline_dsp::BLOCK;

use crate::midi::Pulse;

/// Quarter notes that count as none.
const EPSILON: f64 = 1e-7;
/// A tick of MIDI clock, by which the pulse may step back.
const TICK: f64 = 1.0 / 24.0;

/// The length of a step in quarter notes, and the share of a pair that its first takes.
#[derive(Clone, Copy)]
pub(super) struct Rhythm {
    pub(super) length: f64,
    pub(super) swing: f64,
}

pub(super) struct Due {
    /// In the block.
    pub(super) at: usize,
    /// From the first key, or from the start of the song.
    pub(super) number: u64,
    /// Until the next.
    pub(super) samples: f64,
}

#[derive(Default)]
pub(super) struct Grid {
    /// The next step's place before swing, and its number.
    next: f64,
    number: u64,
}

impl Grid {
    /// Begins on sample `at`. Under MIDI clock it waits for a step, unless one passed within `grace` samples.
    pub(super) fn start(&mut self, pulse: &Pulse, rhythm: Rhythm, at: usize, grace: usize) {
        (self.next, self.number) = (pulse.from + pulse.pace * at as f64, 0);
        if let Some(limit) = pulse.limit {
            self.align(self.next.min(limit) - (pulse.pace * grace as f64).min(rhythm.length / 2.0), rhythm);
        }
    }

    /// To the song's first step from `place` on.
    fn align(&mut self, place: f64, rhythm: Rhythm) {
        self.number = ((place - EPSILON) / rhythm.length).ceil() as u64;
        self.next = self.number as f64 * rhythm.length;
    }

    /// The next step, if it falls in this block.
    pub(super) fn due(&mut self, pulse: &Pulse, rhythm: Rhythm) -> Option<Due> {
        let Rhythm { length, swing } = rhythm;
        if let Some(limit) = pulse.limit {
            let now = pulse.from.min(limit);
            let is_aligned = (self.next - self.number as f64 * length).abs() < TICK / 2.0;
            if !is_aligned || (self.next - now).abs() > length + TICK {
                self.align(now, rhythm);
            }
        } else {
            // A faster rate is not kept waiting by the last step of a slow one, and what a stalled clock has
            // missed is not made up.
            let end = pulse.from + pulse.pace * BLOCK as f64;
            self.next =
                if self.next < pulse.from - length { pulse.from } else { self.next.min(end + length) };
        }
        let [delay, share] =
            if self.number.is_multiple_of(2) { [0.0, swing] } else { [2.0 * swing - 1.0, 1.0 - swing] };
        let place = self.next + delay * length;
        let at = ((place - pulse.from) / pulse.pace).round() as usize;
        if at >= BLOCK || pulse.limit.is_some_and(|limit| place > limit - EPSILON) {
            return None;
        }
        let due = Due { at, number: self.number, samples: 2.0 * share * length / pulse.pace };
        (self.next, self.number) = (self.next + length, self.number + 1);
        Some(due)
    }
}

//! What a silent engine still remembers, so that another can go on from there with the same sound.

use syncline_dsp::BLOCK;
use syncline_dsp::drift::Drift;

use super::Engine;
use crate::Patch;

/// The clock, how many notes each part has played, and the places of its free LFOs and its effects' sweeps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bearings {
    /// The engine's age.
    pub seconds: f64,
    /// The clock's, and then each part's. Each has room to spare.
    pub numbers: [f64; Self::OF_CLOCK + Patch::MOST_PARTS * Self::OF_PART],
}

impl Bearings {
    const OF_CLOCK: usize = 80;
    const OF_PART: usize = 32;
    /// Whatever an engine does every so many frames, it does a whole number of times in these.
    pub const CYCLE: u64 = 4096;

    /// The engine's age in frames, had it run at `rate`.
    pub fn frames(&self, rate: u32) -> u64 {
        (self.seconds.min(1e9) * f64::from(rate)).round() as u64
    }
}

impl Default for Bearings {
    fn default() -> Self {
        Self { seconds: 0.0, numbers: [0.0; _] }
    }
}

#[doc(hidden)]
impl Engine {
    /// As they are now. It changes nothing.
    pub fn bearings(&mut self) -> Bearings {
        let mut bearings = Bearings { seconds: self.0.seconds(), ..Bearings::default() };
        let (clock, parts) = bearings.numbers.split_at_mut(Bearings::OF_CLOCK);
        self.0.clock.drift(&mut Drift::Reading(clock.iter_mut()));
        for (seat, numbers) in self.0.parts.iter_mut().zip(parts.chunks_mut(Bearings::OF_PART)) {
            seat.part.drift(&mut Drift::Reading(numbers.iter_mut()));
        }
        bearings
    }

    /// Takes up another's. To go on exactly as that did, it must be as far into a [`Bearings::CYCLE`].
    pub fn take_bearings(&mut self, bearings: &Bearings) {
        self.0.blocks_rendered = bearings.frames(self.0.rate) / BLOCK as u64;
        let (clock, parts) = bearings.numbers.split_at(Bearings::OF_CLOCK);
        self.0.clock.drift(&mut Drift::Restoring(clock.iter()));
        for (seat, numbers) in self.0.parts.iter_mut().zip(parts.chunks(Bearings::OF_PART)) {
            seat.part.drift(&mut Drift::Restoring(numbers.iter()));
        }
    }
}

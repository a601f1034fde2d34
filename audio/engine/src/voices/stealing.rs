//! Which voice gives way when the polyphony is used up.

use std::collections::VecDeque;

use syncline_dsp::lanes::LANES;

use super::allocation::State;
use super::{SLOTS, Voices};
use crate::ModSource;
use crate::midi::Keyboard;

/// The voices that count against the polyphony, the first to be stolen in front. It is kept from one
/// note to the next, so that a whole chord ranks them once.
pub(super) struct Ranking {
    /// Each is a voice's worth, its place by age, and its slot.
    voices: VecDeque<(u64, u16, u16)>,
    /// Whether a level, a key or a state may have changed since they were ranked.
    pub(super) is_stale: bool,
}

impl Default for Ranking {
    fn default() -> Self {
        Self { voices: VecDeque::with_capacity(SLOTS), is_stale: true }
    }
}

impl Ranking {
    /// Adds a note that has just been struck, which is worth more than any other.
    pub(super) fn admit(&mut self, slot: usize) {
        if !self.is_stale {
            self.voices.push_back((u64::MAX, u16::MAX, slot as u16));
        }
    }
}

impl Voices {
    /// Steals, from sample `at`, until one more note fits.
    pub(super) fn make_room(&mut self, polyphony: usize, at: usize, keyboard: &Keyboard) {
        if self.order.len() < polyphony {
            return;
        }
        if self.ranking.is_stale {
            self.rank(keyboard);
        }
        while self.ranking.voices.len() >= polyphony
            && let Some((.., slot)) = self.ranking.voices.pop_front()
        {
            self.steal(slot.into(), at);
        }
    }

    /// Released voices go first, then those that only a pedal holds, and of each sort the quietest,
    /// or the oldest of equals.
    fn rank(&mut self, keyboard: &Keyboard) {
        self.ranking.voices.clear();
        for (place, &slot) in self.order.iter().enumerate() {
            let (group, lane, note) = (&self.groups[slot / LANES], slot % LANES, &self.notes[slot]);
            let sort = match note.state {
                State::Free | State::Stolen => continue,
                State::Released => 0,
                State::Held => 1 + u64::from(keyboard.is_down(note.key)),
            };
            let is_fresh = group.fresh.contains(lane);
            let velocity = if is_fresh { 1.0 } else { group.modulators.sources[ModSource::Velocity][lane] };
            // Levels are positive, so their bits sort as they do.
            let level = (group.modulators.envelopes[0].prospect(lane) * velocity).abs().to_bits();
            self.ranking.voices.push_back((sort << 32 | u64::from(level), place as u16, slot as u16));
        }
        self.ranking.voices.make_contiguous().sort_unstable();
        self.ranking.is_stale = false;
    }

    pub(super) fn steal(&mut self, slot: usize, at: usize) {
        let (group, lane) = self.lane_mut(slot);
        if group.fresh.contains(lane) {
            // It has made no sound yet, so it needs no fade.
            self.drop_voice(slot);
        } else {
            group.modulators.envelopes[0].steal(lane, at);
            group.sources[lane].additive.is_stolen = true;
            self.notes[slot].state = State::Stolen;
        }
    }
}

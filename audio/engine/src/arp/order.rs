//! Which note comes next. It goes on from the last note, not from a count, so a chord may change beneath it.

use syncline_dsp::drift::Drift;
use syncline_dsp::random::Random;

use super::Held;
use crate::midi::Strike;
use crate::params::ArpMode;

/// A note's place in the round: its octave, and then its key's pitch or age.
type Rank = (u8, u64);

pub(super) struct Order {
    last: Option<Rank>,
    is_falling: bool,
    random: Random,
}

impl Default for Order {
    fn default() -> Self {
        Self { last: None, is_falling: false, random: Random::new(0) }
    }
}

/// `strike` so many octaves up, if there is such a key.
pub(super) fn raised(mut strike: Strike, octave: u8) -> Option<Strike> {
    strike.key.note += 12 * octave;
    strike.portamento = None;
    (strike.key.note < 128).then_some(strike)
}

impl Order {
    pub(super) fn restart(&mut self) {
        (self.last, self.is_falling) = (None, false);
    }

    pub(super) fn drift(&mut self, drift: &mut Drift) {
        self.random.drift(drift);
    }

    /// The octave of the last note or chord.
    pub(super) fn octave(&self) -> u8 {
        self.last.map_or(0, |(octave, _)| octave)
    }

    /// Gives `play` the next note, or each of the next chord's.
    pub(super) fn advance(&mut self, mode: ArpMode, keys: &[Held], octaves: u8, play: impl FnMut(Strike)) {
        let place = |held: &Held| match mode {
            ArpMode::Played => held.serial,
            ArpMode::Chord => 0,
            _ => u64::from(held.strike.key.note) << 8 | u64::from(held.strike.key.channel),
        };
        let notes = || {
            let of = move |octave| {
                keys.iter()
                    .filter_map(move |held| Some(((octave, place(held)), raised(held.strike, octave)?)))
            };
            (0..octaves).flat_map(of)
        };
        let ranks = || notes().map(|(rank, _)| rank);
        let last = self.last;
        let above = ranks().filter(|&rank| Some(rank) > last).min();
        let below = ranks().filter(|&rank| Some(rank) < last).max();
        self.last = match mode {
            ArpMode::Down => below.or_else(|| ranks().max()),
            ArpMode::Both => {
                self.is_falling = below.is_some() && (self.is_falling || above.is_none());
                if self.is_falling { below } else { above.or(last) }
            }
            ArpMode::Random => {
                let others = || ranks().filter(|&rank| Some(rank) != last);
                others().nth((self.random.bits() % others().count().max(1) as u64) as usize).or(last)
            }
            _ => above.or_else(|| ranks().min()),
        };
        notes().filter(|&(rank, _)| Some(rank) == self.last).map(|(_, strike)| strike).for_each(play);
    }
}

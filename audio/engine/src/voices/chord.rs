//! The chord that a part's player holds, for partials to be pulled to.

use syncline_dsp::processors::Chord;

use super::Voices;
use super::allocation::State;
use crate::midi::{Action, Keyboard};

/// Seconds for which a lifted key stays in the chord. A hand never lifts all its keys at once, and
/// the last note would otherwise ring out pulled to itself alone.
const GRACE: f32 = 0.08;

#[derive(Default)]
pub(crate) struct HeldChord {
    chord: Chord,
    /// Seconds until it is worked out again.
    due: Option<f32>,
}

impl HeldChord {
    pub(crate) fn chord(&self) -> &Chord {
        &self.chord
    }

    pub(crate) fn hear(&mut self, action: &Action) {
        match action {
            Action::Strike(_) | Action::Retune(_) => self.due = Some(0.0),
            Action::Lift(_) | Action::Settle | Action::LetGo | Action::Silence(_) => {
                _ = self.due.get_or_insert(GRACE)
            }
            Action::Set(..) | Action::Nothing => {}
        }
    }

    /// Lets the `seconds` of one block pass.
    #[inline]
    pub(crate) fn follow(&mut self, seconds: f32, voices: &Voices, keyboard: &Keyboard) {
        let Some(due) = self.due else { return };
        self.due = (due > 0.0).then_some(due - seconds);
        if self.due.is_none() {
            let notes = voices.order.iter().map(|&slot| &voices.notes[slot]);
            let held = notes.filter(|note| note.state == State::Held).map(|note| note.key);
            // A mono voice plays one of the keys that are down, and the others count too.
            let mut seen = 0u128;
            let keys = held.chain(voices.fingers.keys()).filter(|key| {
                let before = seen;
                seen |= 1 << key.note;
                seen != before
            });
            self.chord = Chord::of_keys(keys.filter_map(|key| voices.hz(key, keyboard)));
        }
    }
}

//! A part's arpeggiator, joined to its voices.

use super::{Part, Stage};
use crate::Values;
use crate::arp::Cue;
use crate::midi::{Action, Keyboard};
use crate::voices::{HeldChord, Pool, Voices};

impl Part {
    /// Lets an arpeggio go on only while its keys are held.
    pub(crate) fn close(&mut self) {
        self.arpeggiator.is_closed = true;
    }

    /// Returns whether the voices are to take `action` too.
    pub(super) fn pass_arpeggiator(
        &mut self,
        action: Action,
        at: usize,
        keyboard: &Keyboard,
        pool: &mut Pool,
    ) -> bool {
        let knobs = self.knobs.goals();
        let cue = &mut player(&mut self.voices, &mut self.chord, keyboard, knobs, pool);
        self.arpeggiator.hear(action, at, keyboard, knobs, cue)
    }

    pub(super) fn arpeggiate(&mut self, stage: &mut Stage) {
        let (knobs, keyboard) = (self.knobs.goals(), stage.receiver.keyboard());
        let mut play = player(&mut self.voices, &mut self.chord, keyboard, knobs, stage.pool);
        let pulse = stage.clock.pulse(self.rate);
        self.arpeggiator.play(&pulse, self.rate, [knobs, self.globals.values()], &mut |at, cue| {
            self.is_stirred = true;
            play(at, cue);
        });
    }
}

fn player(
    voices: &mut Voices,
    chord: &mut HeldChord,
    keyboard: &Keyboard,
    knobs: &Values,
    pool: &mut Pool,
) -> impl FnMut(usize, Cue) {
    move |at, cue| match cue {
        Cue::Start(strike) => {
            chord.hear(&Action::Strike(strike));
            voices.strike(strike, at, keyboard, knobs, pool);
        }
        Cue::End(key) => {
            chord.hear(&Action::Lift(key));
            voices.end(key, at);
        }
    }
}

//! The looper. It keeps notes and not sound, so what goes round is played by the patch as it is now.
//!
//! Its times are in rounds, from the first beat of the first.

use std::collections::VecDeque;

use super::tracks::{Tracks, port};
use crate::midi::{MidiMessage, MidiState, Ports};
use crate::status::Looping;

/// The most messages that letting go of one port takes.
const LETTING_GO: usize = 16 * (128 + 16);

/// One time round with recording on, from its first note.
struct Pass {
    number: u32,
    round: i64,
    /// When it takes no more notes, or if it has ended already, when what it holds is let go.
    until: f64,
    /// What it has recorded.
    state: MidiState,
}

pub(super) struct Looper {
    pub(super) tracks: Tracks,
    pub(super) state: Looping,
    /// The pass that takes notes, and the one before it while a key or a pedal of that is still down.
    open: Option<Pass>,
    closing: Option<Pass>,
    /// The passes that Clear took away, for Redo to bring back at once.
    cleared: u32,
    /// What it has played, and what it must play to let go of some of that.
    played: Ports,
    owed: VecDeque<MidiMessage>,
}

impl Default for Looper {
    fn default() -> Self {
        let owed = VecDeque::with_capacity(16 * LETTING_GO);
        let (tracks, state, open, closing, cleared, played) = Default::default();
        Self { tracks, state, open, closing, cleared, played, owed }
    }
}

impl Looper {
    pub(super) fn is_running(&self) -> bool {
        self.state != Looping::Stopped
    }

    /// Begins a new loop, whose first beat is yet to come.
    pub(super) fn begin(&mut self, now: f64) {
        self.tracks.forget();
        self.tracks.locate(now);
        self.state = Looping::Recording;
    }

    /// Plays from the top, when the time for that has come.
    pub(super) fn play(&mut self) {
        self.tracks.locate(0.0);
        self.state = Looping::Playing;
    }

    /// Turns recording on or off, while it goes round.
    pub(super) fn toggle_recording(&mut self, now: f64) {
        self.close(now);
        self.state = match self.state {
            _ if self.tracks.passes() == 0 => Looping::Stopped,
            Looping::Playing => Looping::Overdubbing,
            _ => Looping::Playing,
        };
    }

    pub(super) fn stop(&mut self, now: f64) {
        self.jump(now, now);
        self.state = Looping::Stopped;
    }

    /// Lets go of all, and goes on from another time.
    pub(super) fn jump(&mut self, from: f64, to: f64) {
        self.end_passes(from);
        (0..self.tracks.passes()).rev().take(8).for_each(|pass| self.let_go(pass));
        self.tracks.locate(to);
    }

    pub(super) fn undo(&mut self, now: f64) {
        self.end_passes(now);
        let last = self.tracks.passes().saturating_sub(1);
        self.let_go(last);
        self.tracks.hear(last);
        self.cleared = 0;
        if last == 0 {
            self.state = Looping::Stopped;
        }
    }

    pub(super) fn redo(&mut self) {
        self.tracks.hear(std::mem::take(&mut self.cleared).max(self.tracks.passes() + 1));
    }

    pub(super) fn clear(&mut self, now: f64) {
        self.stop(now);
        self.cleared = self.cleared.max(self.tracks.passes());
        self.tracks.hear(0);
    }

    /// Takes what the player has played. A note may come so many rounds `early`. `player` has the controls as they stand.
    pub(super) fn hear(&mut self, now: f64, early: f64, message: MidiMessage, player: &MidiState) {
        let is_taking = matches!(self.state, Looping::Recording | Looping::Overdubbing) && now >= -early;
        if message.strikes_a_key() && is_taking && self.open.is_none() {
            self.open_pass(now, player);
        }
        if let Some(pass) = &mut self.open {
            record(&mut self.tracks, pass, now, message);
        }
        if let Some(pass) = self.closing.as_mut().filter(|_| !message.strikes_a_key()) {
            record(&mut self.tracks, pass, now, message);
            if !pass.state.holds_notes() {
                self.finish(now);
            }
        }
        if self.tracks.is_full() && is_taking {
            self.end_passes(now);
            self.state = Looping::Playing;
        }
    }

    fn open_pass(&mut self, now: f64, player: &MidiState) {
        // The first ends with its last bar.
        let until = if self.state == Looping::Recording { now.max(0.0).floor() + 1.0 } else { now + 1.0 };
        let (number, round) = (self.tracks.begin_pass(), self.tracks.round);
        let pass = self.open.insert(Pass { number, round, until, state: MidiState::default() });
        player.set_controls(|message| record(&mut self.tracks, pass, now, message));
        self.cleared = 0;
    }

    /// The open pass takes no more notes.
    fn close(&mut self, now: f64) {
        let Some(mut pass) = self.open.take() else { return };
        self.finish(now);
        pass.until = now + 1.0;
        if !self.closing.insert(pass).state.holds_notes() {
            self.finish(now);
        }
    }

    /// The closing pass lets go of what it still holds.
    fn finish(&mut self, now: f64) {
        if let Some(Pass { number, round, state, .. }) = &self.closing {
            state.release(|message| self.tracks.add(now, message, *number, *round));
        }
        self.closing = None;
    }

    fn end_passes(&mut self, now: f64) {
        self.close(now);
        self.finish(now);
    }

    fn let_go(&mut self, pass: u32) {
        for port in [0, 1].map(|round| port(pass, round)) {
            std::mem::take(self.played.port(port)).undo(|message| {
                if self.owed.len() < self.owed.capacity() {
                    self.owed.push_back(message.through(port));
                }
            });
        }
    }

    /// The time at which there is next something to do.
    pub(super) fn due(&self) -> Option<f64> {
        let ends = [&self.open, &self.closing].into_iter().flatten().map(|pass| pass.until);
        self.is_running().then(|| ends.fold(self.tracks.due(), f64::min))
    }

    /// Does that, and returns any message that is to be played.
    pub(super) fn step(&mut self) -> Option<MidiMessage> {
        let now = self.due()?;
        let has_ended = |pass: &Option<Pass>| pass.as_ref().is_some_and(|pass| pass.until <= now);
        if has_ended(&self.closing) {
            self.finish(now);
        } else if has_ended(&self.open) {
            self.close(now);
            if self.state == Looping::Recording {
                self.state = Looping::Playing;
            }
        } else {
            return self.tracks.step().inspect(|&message| self.played.follow(message));
        }
        None
    }

    /// The next message that must be played at once.
    pub(super) fn owed(&mut self) -> Option<MidiMessage> {
        self.owed.pop_front()
    }
}

/// A key is lifted only in the pass that struck it.
fn record(tracks: &mut Tracks, pass: &mut Pass, now: f64, message: MidiMessage) {
    let is_stray = message.note().is_some() && !message.strikes_a_key() && !pass.state.has_down(message);
    if !is_stray && !message.is_program() {
        pass.state.follow(message);
        tracks.add(now, message, pass.number, pass.round);
    }
}

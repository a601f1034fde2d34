//! What a loop holds: MIDI messages by their place in it, each from one pass.

use syncline_engine::Engine;

use crate::midi::MidiMessage;
use crate::status::Roll;

/// The messages that can be recorded, and the room beyond those for letting go of what is held.
const MOST: usize = 30_000;
const SPARE: usize = 4500;
/// Each pass has two ports of its own, which it takes in turns. So its pedals and wheels touch only its own
/// notes, and a note that is held past the end of one round is left alone by the next. The player's is 0.
const PAIRS: u32 = Engine::PORTS as u32 / 2 - 1;

/// One of the two ports of a pass.
pub(super) fn port(pass: u32, round: i64) -> u8 {
    Engine::PORTS - 1 - 2 * (pass % PAIRS) as u8 - (round & 1) as u8
}

#[derive(Clone, Copy)]
struct Looped {
    /// From 0 to 1.
    place: f64,
    message: MidiMessage,
    pass: u32,
    /// The rounds that had ended since its pass began.
    lag: i64,
}

pub(super) struct Tracks {
    /// By their places.
    all: Vec<Looped>,
    /// The next to be played, and the round that it is in.
    next: usize,
    pub(super) round: i64,
    /// The passes that are heard, and with those that were undone.
    heard: u32,
    kept: u32,
    /// Of all that are heard, and of the last.
    pub(super) rolls: [Roll; 2],
}

impl Default for Tracks {
    fn default() -> Self {
        Self {
            all: Vec::with_capacity(MOST + SPARE),
            next: 0,
            round: 0,
            heard: 0,
            kept: 0,
            rolls: Default::default(),
        }
    }
}

impl Tracks {
    pub(super) fn passes(&self) -> u32 {
        self.heard
    }

    pub(super) fn kept(&self) -> u32 {
        self.kept
    }

    pub(super) fn is_full(&self) -> bool {
        self.all.len() >= MOST
    }

    /// Hears only so many passes.
    pub(super) fn hear(&mut self, passes: u32) {
        (self.heard, self.rolls) = (passes.min(self.kept), Default::default());
        let heard = self.all.iter().filter(|looped| looped.pass < self.heard);
        heard.for_each(|looped| mark(&mut self.rolls, looped, self.heard));
    }

    /// Drops the passes that were undone.
    pub(super) fn forget(&mut self) {
        self.next = self.all[..self.next].iter().filter(|looped| looped.pass < self.heard).count();
        self.all.retain(|looped| looped.pass < self.heard);
        self.kept = self.heard;
    }

    /// Returns the number of the new pass.
    pub(super) fn begin_pass(&mut self) -> u32 {
        self.forget();
        (self.heard, self.kept) = (self.heard + 1, self.heard + 1);
        self.rolls[1] = Roll::default();
        self.heard - 1
    }

    /// Adds what is played `now`, in rounds, to a pass that began in round `began`. It is first heard in the next round.
    pub(super) fn add(&mut self, now: f64, message: MidiMessage, pass: u32, began: i64) {
        let before = self.next.checked_sub(1).map_or(0.0, |last| self.all[last].place);
        let after = self.all.get(self.next).map_or(1.0, |next| next.place);
        let place = (now - self.round as f64).clamp(before, after);
        if self.all.len() < self.all.capacity() {
            let looped = Looped { place, message, pass, lag: self.round - began };
            mark(&mut self.rolls, &looped, self.heard);
            self.all.insert(self.next, looped);
            self.next += 1;
        }
    }

    /// Goes to a time in rounds.
    pub(super) fn locate(&mut self, now: f64) {
        self.round = now.floor() as i64;
        self.next = self.all.partition_point(|looped| looped.place < now - now.floor());
    }

    /// The time in rounds at which there is next something to do.
    pub(super) fn due(&self) -> f64 {
        self.round as f64 + self.all.get(self.next).map_or(1.0, |next| next.place)
    }

    /// Does that: it is a message to play, one that was undone, or the end of the round.
    pub(super) fn step(&mut self) -> Option<MidiMessage> {
        let Some(&Looped { message, pass, lag, .. }) = self.all.get(self.next) else {
            (self.round, self.next) = (self.round + 1, 0);
            return None;
        };
        self.next += 1;
        (pass < self.heard).then(|| message.through(port(pass, self.round - lag)))
    }
}

fn mark(rolls: &mut [Roll; 2], looped: &Looped, heard: u32) {
    if let Some((key, 1..)) = looped.message.note() {
        // A note that is a hair early is shown on its beat.
        let column = (looped.place * Roll::COLUMNS as f64).round() as usize % Roll::COLUMNS;
        rolls
            .iter_mut()
            .take(1 + usize::from(looped.pass + 1 == heard))
            .for_each(|roll| roll.0[column] |= 1 << key);
    }
}

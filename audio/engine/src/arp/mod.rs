//! The arpeggiator, between a part's keys and its voices.
//!
//! It follows the keys even while it is off, so that it can be turned on or off under a held chord.

mod grid;
mod order;

use std::mem::take;

use syncline_dsp::BLOCK;
use syncline_dsp::drift::Drift;

use crate::midi::{Action, Key, Keyboard, Pulse, Strike};
use crate::params::{ArpMode, Latch, arp_quarters};
use crate::patch::{Pattern, Step};
use crate::{Param, Values};
use grid::{Due, Grid, Rhythm};
use order::{Order, raised};

/// Past so many, the oldest key is forgotten.
const MOST_KEYS: usize = 128;
/// A hand is never quite together, nor quite on time. A key that is so many seconds late still counts.
const GRACE: f64 = 0.03;
/// The shortest note, in seconds.
const SHORTEST: f64 = 0.002;

/// What the voices are to do, on a sample of the block.
#[derive(Clone, Copy)]
pub(crate) enum Cue {
    Start(Strike),
    /// Whether or not a finger or a pedal holds it.
    End(Key),
}

struct Held {
    strike: Strike,
    serial: u64,
    /// By a finger or a pedal. Otherwise it is latched.
    is_held: bool,
}

pub(crate) struct Arpeggiator {
    pub(crate) pattern: Pattern,
    is_on: bool,
    /// Whether its part takes no more keys, so that nothing could end a latched chord.
    pub(crate) is_closed: bool,
    keys: Vec<Held>,
    serial: u64,
    /// The sample of this block on which it is to begin, and that on which the keys were let go.
    begins: Option<usize>,
    let_go: Option<usize>,
    grid: Grid,
    order: Order,
    /// The notes that it holds, and those of the step before while a step is played.
    sounding: Vec<Key>,
    before: Vec<Key>,
    /// The samples from the start of this block until they end. With none, the next step ends them.
    gate: Option<usize>,
    /// The last step's place in the pattern, and the samples since.
    step: Option<usize>,
    age: usize,
}

fn mode(knobs: &Values) -> ArpMode {
    knobs.choice(Param::ARP_MODE)
}

impl Arpeggiator {
    pub(crate) fn new(pattern: Pattern) -> Self {
        Self {
            pattern,
            is_on: false,
            is_closed: false,
            keys: Vec::with_capacity(MOST_KEYS),
            serial: 0,
            begins: None,
            let_go: None,
            grid: Grid::default(),
            order: Order::default(),
            sounding: Vec::with_capacity(MOST_KEYS),
            before: Vec::with_capacity(MOST_KEYS),
            gate: None,
            step: None,
            age: 0,
        }
    }

    pub(crate) fn drift(&mut self, drift: &mut Drift) {
        self.order.drift(drift);
    }

    /// Whether it has notes to come.
    pub(crate) fn is_running(&self, knobs: &Values) -> bool {
        !self.keys.is_empty() && (self.is_on || mode(knobs) != ArpMode::Off)
    }

    /// The place in the pattern of the step that plays.
    pub(crate) fn step(&self) -> Option<usize> {
        self.step.filter(|_| self.is_on && !self.keys.is_empty())
    }

    /// Forgets all, for voices that have been dropped.
    pub(crate) fn clear(&mut self) {
        self.keys.clear();
        self.sounding.clear();
    }

    /// Takes what MIDI asks on sample `at`. Returns whether the voices are to take it too.
    pub(crate) fn hear(
        &mut self,
        action: Action,
        at: usize,
        keyboard: &Keyboard,
        knobs: &Values,
        cue: &mut impl FnMut(usize, Cue),
    ) -> bool {
        self.switch(at, knobs, cue);
        let had_keys = !self.keys.is_empty();
        match action {
            Action::Strike(strike) => self.press(strike, at),
            Action::Lift(key) => {
                let lifted = self.keys.iter_mut().filter(|held| held.strike.key == key);
                lifted.for_each(|held| held.is_held = keyboard.holds(key));
            }
            Action::Settle | Action::LetGo => {
                self.keys.iter_mut().for_each(|held| held.is_held &= keyboard.holds(held.strike.key));
            }
            Action::Silence(channel) => {
                self.keys.retain(|held| {
                    channel.is_some_and(|channel| !keyboard.reaches(channel, held.strike.key))
                });
                return true;
            }
            Action::Retune(_) | Action::Set(..) | Action::Nothing => return true,
        }
        if matches!(action, Action::LetGo) || !self.is_latched(knobs) {
            self.unlatch();
        }
        if had_keys && self.keys.is_empty() {
            self.let_go = Some(at);
        }
        !self.is_on
    }

    fn is_latched(&self, knobs: &Values) -> bool {
        self.is_on && !self.is_closed && knobs.choice::<Latch>(Param::ARP_LATCH) == Latch::On
    }

    /// Keeps only the keys that a finger or a pedal holds.
    fn unlatch(&mut self) {
        self.keys.retain(|held| held.is_held);
    }

    fn press(&mut self, strike: Strike, at: usize) {
        if self.keys.is_empty() {
            self.begins = Some(at);
        } else if self.keys.iter().all(|held| !held.is_held) {
            // A new chord takes a latched one's place, and keeps its time.
            self.keys.clear();
            self.order.restart();
        }
        self.keys.retain(|held| held.strike.key != strike.key);
        if self.keys.len() == MOST_KEYS {
            self.keys.remove(0);
        }
        self.keys.push(Held { strike, serial: self.serial, is_held: true });
        self.serial += 1;
    }

    /// Takes the held keys from the voices, or gives them back.
    fn switch(&mut self, at: usize, knobs: &Values, cue: &mut impl FnMut(usize, Cue)) {
        if self.is_on == (mode(knobs) != ArpMode::Off) {
            return;
        }
        self.is_on = !self.is_on;
        self.end_notes(at, cue);
        self.unlatch();
        self.begins = Some(at);
        for &Held { strike, .. } in &self.keys {
            cue(at, if self.is_on { Cue::End(strike.key) } else { Cue::Start(strike) });
        }
    }

    fn end_notes(&mut self, at: usize, cue: &mut impl FnMut(usize, Cue)) {
        self.sounding.drain(..).for_each(|key| cue(at, Cue::End(key)));
        self.gate = None;
    }

    /// Plays a block whose events are all in. `shared` has the gate and the swing, with their modulation.
    pub(crate) fn play(
        &mut self,
        pulse: &Pulse,
        rate: u32,
        [knobs, shared]: [&Values; 2],
        cue: &mut impl FnMut(usize, Cue),
    ) {
        // A voice must be given its cues in the order of their samples.
        self.switch(BLOCK - 1, knobs, cue);
        let (begins, let_go) = (take(&mut self.begins), take(&mut self.let_go));
        if !self.is_on {
            return;
        }
        if !self.is_latched(knobs) {
            self.unlatch();
        }
        if self.keys.is_empty() || let_go.is_some() {
            self.end_notes(let_go.unwrap_or(0), cue);
        }
        if self.keys.is_empty() {
            return;
        }
        let samples = |seconds: f64| (seconds * f64::from(rate)) as usize;
        let rhythm = Rhythm { length: arp_quarters(knobs), swing: shared[Param::ARP_SWING].into() };
        if let Some(at) = begins {
            self.grid.start(pulse, rhythm, at, samples(GRACE));
            self.order.restart();
            self.step = None;
        }
        if let Some(mut due) = self.grid.due(pulse, rhythm) {
            due.at = due.at.max(begins.unwrap_or(0));
            if let Some(at) = self.gate.filter(|&at| at <= due.at) {
                self.end_notes(at, cue);
            }
            let is_tied = self.take_step(&due, knobs, cue);
            let (gate, length) =
                (f64::from(shared[Param::ARP_GATE]), |gate: f64| (gate * due.samples).round() as usize);
            self.gate = (gate < 1.0 && !is_tied).then(|| due.at + length(gate).max(samples(SHORTEST)));
        } else if mode(knobs) == ArpMode::Chord && self.age < samples(GRACE) {
            self.join_chord(cue);
        }
        match self.gate {
            Some(at @ ..BLOCK) => self.end_notes(at, cue),
            gate => self.gate = gate.map(|at| at - BLOCK),
        }
        self.age = self.age.saturating_add(BLOCK);
    }

    /// Returns whether a tie follows.
    fn take_step(&mut self, due: &Due, knobs: &Values, cue: &mut impl FnMut(usize, Cue)) -> bool {
        let steps = self.pattern.steps();
        let place = (due.number % steps.len() as u64) as usize;
        let (step, is_tied) = (steps[place], steps[(place + 1) % steps.len()] == Step::Tie);
        (self.step, self.age) = (Some(place), 0);
        match step {
            Step::Tie => {}
            Step::Rest => self.end_notes(due.at, cue),
            Step::Note(velocity) => {
                // The new notes come first, so that a legato voice glides from the old.
                std::mem::swap(&mut self.sounding, &mut self.before);
                self.order.advance(mode(knobs), &self.keys, knobs[Param::ARP_OCTAVES] as u8, |strike| {
                    self.sounding.push(strike.key);
                    cue(due.at, Cue::Start(Strike { velocity: strike.velocity * velocity, ..strike }));
                });
                let ended = self.before.drain(..).filter(|key| !self.sounding.contains(key));
                ended.for_each(|key| cue(due.at, Cue::End(key)));
            }
        }
        is_tied
    }

    /// Adds the keys that have come just after a chord's step.
    fn join_chord(&mut self, cue: &mut impl FnMut(usize, Cue)) {
        if self.sounding.is_empty() || self.gate.is_some_and(|at| at < BLOCK) {
            return;
        }
        let Some(&Step::Note(velocity)) = self.step.and_then(|place| self.pattern.steps().get(place)) else {
            return;
        };
        for strike in self.keys.iter().filter_map(|held| raised(held.strike, self.order.octave())) {
            if self.sounding.len() < MOST_KEYS && !self.sounding.contains(&strike.key) {
                self.sounding.push(strike.key);
                cue(BLOCK - 1, Cue::Start(Strike { velocity: strike.velocity * velocity, ..strike }));
            }
        }
    }
}

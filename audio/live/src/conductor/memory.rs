//! What the engine has been told of late, so that a take that begins in mid-play can say what led up to it.
//!
//! A script that begins where the engine was silent gives the same samples. So memory reaches back to the
//! last silence before the oldest sound that could still be captured.

use std::collections::VecDeque;
use std::mem::discriminant;
use std::sync::Arc;

use syncline_engine::internal::{Bearings, Call};
use syncline_engine::{Edit, Patch, Tuning};
use syncline_files::{Change, Cue};

use crate::midi::{MidiMessage, MidiState, Ports};
use crate::take::{BACKLOG, Chunk};

/// The most seconds that may lead up to a take. Replaying it has to play them too.
const LEAD: f64 = 600.0;
/// The most bytes that are kept.
const BUDGET: usize = 256 << 20;

/// Where a chunk lies among all since the start.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    number: u64,
    frame: i64,
    seconds: f64,
}

/// From one landmark to the next.
struct Leg {
    start: Place,
    rate: u32,
    is_silent: bool,
    /// What brings a new engine to the landmark.
    opening: Vec<Cue>,
    /// Each with its chunk's number and its frame.
    cues: Vec<(u64, i64, Cue)>,
    weight: usize,
}

pub(super) struct Memory {
    /// The oldest first.
    legs: VecDeque<Leg>,
    /// That of the next chunk.
    now: Place,
    /// All as the engine has it.
    patch: Arc<Patch>,
    pub(super) ports: Ports,
    tuning: Option<Arc<Tuning>>,
    /// Those that still have an effect, and that bearings do not cover.
    calls: Vec<Call>,
}

impl Memory {
    pub(super) fn new(patch: Arc<Patch>) -> Self {
        let (legs, now, ports, tuning, calls) = Default::default();
        Self { legs, now, patch, ports, tuning, calls }
    }

    /// Takes up edits that have been heard together.
    pub(super) fn changes(&mut self, edits: Vec<Edit>, rings_on: bool) -> Cue {
        let changes = edits.into_iter().flat_map(|edit| Change::of(edit, &mut self.patch)).collect();
        Cue::Changes { changes, rings_on }
    }

    /// Takes the next chunk, and returns its place.
    pub(super) fn push(&mut self, chunk: &Chunk) -> Place {
        let place @ Place { number, frame, seconds } = self.now;
        self.now = Place {
            number: number + 1,
            frame: frame + chunk.frames as i64,
            seconds: seconds + chunk.seconds(),
        };
        chunk.messages().for_each(|message| self.ports.follow(message));
        chunk.cues.iter().for_each(|(_, cue)| self.follow(cue));
        if let Some(leg) = self.legs.back_mut().filter(|_| !chunk.cues.is_empty()) {
            leg.cues.extend(chunk.cues.iter().map(|(at, cue)| (number, frame + at, cue.clone())));
            leg.weight += chunk.cues.iter().map(|(_, cue)| cue.weight()).sum::<usize>();
            while self.legs.len() > 1 && self.legs.iter().map(|leg| leg.weight).sum::<usize>() > BUDGET {
                self.legs.pop_front();
            }
        }
        place
    }

    fn follow(&mut self, cue: &Cue) {
        match *cue {
            Cue::Tuning(ref tuning) => self.tuning = Some(tuning.clone()),
            Cue::Midi(_, ref bytes) if let_go(bytes).is_some() => {
                self.calls.retain(|&call| Some(call) != let_go(bytes))
            }
            Cue::Call(Call::Panic) => self.calls.retain(|call| !matches!(call, Call::Control(_))),
            Cue::Call(Call::Tempo(_) | Call::HoldTempo(_) | Call::ForgetTuning) => {}
            Cue::Call(call) => {
                let overruled = if let Call::Control(bytes) = call { let_go(&bytes) } else { None };
                self.calls.retain(|&old| !supersedes(call, old) && Some(old) != overruled);
                self.calls.push(call);
            }
            _ => {}
        }
    }

    /// Begins a leg with the next chunk, and forgets those that no take could need any more.
    pub(super) fn landmark(&mut self, bearings: Bearings, is_silent: bool, rate: u32) {
        let calls = |is_it: fn(&Call) -> bool| self.calls.iter().copied().filter(is_it).map(Cue::Call);
        let mut cues =
            vec![Cue::Changes { changes: [Change::load(self.patch.clone())].into(), rings_on: false }];
        cues.extend(self.tuning.clone().map(Cue::Tuning));
        cues.extend(calls(|call| !matches!(call, Call::Control(_) | Call::Rest(_))));
        cues.extend(calls(|call| matches!(call, Call::Control(_))));
        self.ports.send(|state, send| state.set_controls(send), |message| cues.push(cue_of(message)));
        cues.extend(calls(|call| matches!(call, Call::Rest(_))));
        if !is_silent {
            self.ports
                .send(|state: &MidiState, send| state.strike(send), |message| cues.push(cue_of(message)));
        }
        cues.push(Cue::Bearings(bearings.into()));
        // The patch is most often shared with the leg before.
        let weight = cues[1..].iter().map(Cue::weight).sum();
        self.legs.push_back(Leg {
            start: self.now,
            rate,
            is_silent,
            opening: cues,
            cues: Vec::new(),
            weight,
        });

        let oldest = self.now.seconds - BACKLOG - 1.0;
        if let Some(needed) = self.legs.iter().rposition(|leg| leg.start.seconds <= oldest) {
            self.legs.drain(..self.first_leg(needed, oldest));
        }
    }

    /// The place of the leg to begin with, for a take that begins so many `seconds` in, during the leg at `place`.
    fn first_leg(&self, place: usize, seconds: f64) -> usize {
        let is_near = |leg: &Leg| leg.rate == self.legs[place].rate && seconds - leg.start.seconds <= LEAD;
        let near = (0..=place).rev().take_while(|&place| is_near(&self.legs[place]));
        near.clone().find(|&place| self.legs[place].is_silent).or(near.last()).unwrap_or(place)
    }

    /// What leads up to a take that begins with the chunk at `start`, as a chunk of no frames.
    /// If that has been forgotten, the take begins with the oldest sound that is remembered.
    pub(super) fn lead_up(&self, start: Place, rate: u32) -> Chunk {
        let during = self.legs.iter().rposition(|leg| leg.start.number <= start.number);
        let first = during.map_or(0, |place| self.first_leg(place, start.seconds));
        let opening = self
            .legs
            .get(first)
            .into_iter()
            .flat_map(|leg| leg.opening.iter().map(|cue| (leg.start.frame, cue)));
        let since = self
            .legs
            .iter()
            .skip(first)
            .flat_map(|leg| &leg.cues)
            .take_while(|(number, ..)| *number < start.number);
        let all = opening.chain(since.map(|(_, frame, cue)| (*frame, cue)));
        let cues: Vec<_> = all.map(|(frame, cue)| ((frame - start.frame).min(0), cue.clone())).collect();
        Chunk { rate, cues: cues.into(), ..Chunk::default() }
    }
}

pub(super) fn cue_of(message: MidiMessage) -> Cue {
    Cue::Midi(message.port, message.bytes().into())
}

/// The call whose effect a message with these `bytes` ends.
fn let_go(bytes: &[u8]) -> Option<Call> {
    if let [0xB0..=0xBF, controller, _] = *bytes { Some(Call::Rest(controller)) } else { None }
}

fn supersedes(new: Call, old: Call) -> bool {
    match (new, old) {
        (Call::Control([0xB0..=0xBF, new, _]), Call::Control([0xB0..=0xBF, old, _]))
        | (Call::Rest(new), Call::Rest(old)) => new == old,
        (Call::Control([new, ..]), Call::Control([old, ..])) => new >> 4 == old >> 4,
        _ => discriminant(&new) == discriminant(&old),
    }
}

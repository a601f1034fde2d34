//! Which voice plays a key: the poly, mono and legato modes.

use syncline_dsp::lanes::LANES;

use super::group::octaves;
use super::{Pool, Voices};
use crate::midi::{Expression, Key, Keyboard, Strike};
use crate::{Param, Values, VoiceMode};

/// What the soft pedal, fully down, leaves of a note's velocity, and of its level on top of that.
const SOFT_VELOCITY: f32 = 0.8;
const SOFT_GAIN: f32 = 0.75;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum State {
    #[default]
    Free,
    /// By a finger or a pedal.
    Held,
    Released,
    /// Fading within milliseconds. It no longer counts against the polyphony.
    Stolen,
}

/// What a slot is playing.
#[derive(Clone, Copy, Default)]
pub(super) struct Note {
    pub(super) state: State,
    pub(super) key: Key,
    /// The controllers of its own MPE channel, as they last stood while its key was down.
    pub(super) own: Expression,
    pub(super) gain: f32,
}

/// The keys that are down, in the order they went down, for a mono voice to fall back on.
pub(super) struct Fingers(Vec<Strike>);

impl Default for Fingers {
    fn default() -> Self {
        Self(Vec::with_capacity(128))
    }
}

impl Fingers {
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = Key> {
        self.0.iter().map(|held| held.key)
    }

    fn lift(&mut self, key: Key) {
        if let Some(place) = self.0.iter().position(|held| held.key == key) {
            self.0.remove(place);
        }
    }

    fn press(&mut self, strike: Strike) {
        self.lift(strike.key);
        if self.0.len() == self.0.capacity() {
            self.0.remove(0);
        }
        self.0.push(strike);
    }
}

impl Voices {
    /// Starts a note on sample `at` of the next block.
    pub(crate) fn strike(
        &mut self,
        strike: Strike,
        at: usize,
        keyboard: &Keyboard,
        knobs: &Values,
        pool: &mut Pool,
    ) {
        if self.hz(strike.key, keyboard).is_none() {
            return;
        }
        let overlaps = self.fingers.0.iter().any(|held| held.key != strike.key);
        self.fingers.press(strike);
        let mode: VoiceMode = knobs.choice(Param::VOICE_MODE);
        let source = strike.portamento.and_then(|glide| Some(Key { note: glide.from?, ..strike.key }));
        let is_named = strike.portamento.is_some_and(|glide| glide.takes_over);
        let taken_over = source.filter(|_| is_named).and_then(|key| self.holder_of(key));
        let lead = taken_over.or(self.lead().filter(|_| mode != VoiceMode::Poly));
        let source = source.and_then(|key| self.hz(key, keyboard)).map(octaves);
        // A key that is struck again, under the pedal or not, leaves its last note to ring out.
        let is_superseded =
            |slot, note: &Note| Some(slot) != lead && (note.key == strike.key || mode != VoiceMode::Poly);
        self.release_where(at, is_superseded);

        let slot = match lead {
            Some(slot) => {
                let (group, lane) = self.lane(slot);
                let is_tied = taken_over.is_some()
                    || mode == VoiceMode::Legato && overlaps && self.notes[slot].state == State::Held;
                let from = if is_named && taken_over.is_none() {
                    source
                } else {
                    let glides = mode == VoiceMode::Mono || is_tied || strike.portamento.is_some();
                    glides.then(|| group.gliding_octaves(lane))
                };
                self.play(slot, strike, from, (!is_tied).then_some(at), keyboard);
                self.ranking.is_stale = true;
                slot
            }
            None => {
                self.make_room(knobs[Param::VOICE_POLYPHONY] as usize, at, keyboard);
                let Some(slot) = self.open_slot(at, knobs, pool) else { return };
                let usual = self.last_octaves.filter(|_| mode != VoiceMode::Legato);
                let from = if strike.portamento.is_some() { source } else { usual };
                self.play(slot, strike, from, Some(at), keyboard);
                self.ranking.admit(slot);
                slot
            }
        };
        self.notes[slot].own = keyboard.own_expression(strike.key);
    }

    /// Does what [`Self::settle`] would, when all that has changed is that `key` is up.
    pub(crate) fn lift(&mut self, key: Key, at: usize, keyboard: &Keyboard, knobs: &Values) {
        if knobs.choice::<VoiceMode>(Param::VOICE_MODE) != VoiceMode::Poly {
            return self.settle(at, keyboard, knobs);
        }
        self.ranking.is_stale = true;
        self.fingers.lift(key);
        if !keyboard.holds(key) {
            self.release_where(at, |_, note| note.key == key);
        }
    }

    /// Releases the note of `key` on sample `at`, whatever holds it.
    pub(crate) fn end(&mut self, key: Key, at: usize) {
        self.fingers.lift(key);
        self.release_where(at, |_, note| note.key == key);
    }

    /// Releases, on sample `at`, each note that no finger or pedal holds.
    pub(crate) fn settle(&mut self, at: usize, keyboard: &Keyboard, knobs: &Values) {
        self.ranking.is_stale = true;
        self.fingers.0.retain(|held| keyboard.is_down(held.key));
        let mode: VoiceMode = knobs.choice(Param::VOICE_MODE);
        if let (VoiceMode::Mono | VoiceMode::Legato, Some(slot), Some(&held)) =
            (mode, self.lead(), self.fingers.0.last())
            && self.notes[slot].state == State::Held
            && !keyboard.is_down(self.notes[slot].key)
        {
            let (group, lane) = self.lane(slot);
            let from = Some(group.gliding_octaves(lane));
            self.play(slot, held, from, (mode == VoiceMode::Mono).then_some(at), keyboard);
        }
        self.release_where(at, |_, note| !keyboard.holds(note.key));
    }

    /// Fades out, from sample `at`, the notes of some keys. Returns whether others sound on.
    pub(crate) fn silence(&mut self, is_silenced: impl Fn(Key) -> bool, at: usize) -> bool {
        self.ranking.is_stale = true;
        self.fingers.0.retain(|held| !is_silenced(held.key));
        for place in (0..self.order.len()).rev() {
            let slot = self.order[place];
            if is_silenced(self.notes[slot].key) && self.notes[slot].state != State::Stolen {
                self.steal(slot, at);
            }
        }
        self.order.iter().any(|&slot| self.notes[slot].state != State::Stolen)
    }

    /// The voice that a mono mode plays.
    fn lead(&self) -> Option<usize> {
        self.order.last().copied().filter(|&slot| self.notes[slot].state != State::Stolen)
    }

    /// The voice that holds the note of `key`.
    fn holder_of(&self, key: Key) -> Option<usize> {
        let holds = |note: &Note| note.key == key && note.state == State::Held;
        self.order.iter().copied().find(|&slot| holds(&self.notes[slot]))
    }

    /// Moves the voice in `slot` to a key, gliding `from` some octaves above middle C, and starts its
    /// envelopes if there is a sample to `attack` on.
    fn play(
        &mut self,
        slot: usize,
        strike: Strike,
        from: Option<f32>,
        attack: Option<usize>,
        keyboard: &Keyboard,
    ) {
        let Some(hz) = self.hz(strike.key, keyboard) else { return };
        let (group, lane, note) = (&mut self.groups[slot / LANES], slot % LANES, &mut self.notes[slot]);
        (note.state, note.key) = (State::Held, strike.key);
        group.set_pitch(lane, hz, from);
        group.portamento[lane] = strike.portamento.map_or(0.0, |glide| glide.seconds);
        group.sources[lane].additive.is_stolen = false;
        group.modulators.set_key(lane, strike.key.note.wrapping_add_signed(self.transposition));
        if let Some(at) = attack {
            let soften = |least: f32| 1.0 - (1.0 - least) * strike.softness;
            note.gain = soften(SOFT_GAIN);
            group.modulators.strike(lane, at, strike.velocity * soften(SOFT_VELOCITY), self.serial);
            if !group.fresh.contains(lane) {
                group.sources[lane].additive.restart();
            }
            self.serial += 1;
        }
        self.last_octaves = Some(octaves(hz));
    }

    fn release_where(&mut self, at: usize, is_over: impl Fn(usize, &Note) -> bool) {
        for &slot in &self.order {
            let note = &mut self.notes[slot];
            if note.state == State::Held && is_over(slot, note) {
                let group = &mut self.groups[slot / LANES];
                note.state = State::Released;
                self.ranking.is_stale = true;
                group.modulators.release(slot % LANES, at);
                group.sources[slot % LANES].additive.release();
            }
        }
    }

    /// A slot for a new note, which becomes the newest. There is none only for a part that joined while
    /// the others had the whole pool.
    fn open_slot(&mut self, at: usize, knobs: &Values, pool: &mut Pool) -> Option<usize> {
        let slot = match self.groups.free_slot(knobs.choice(Param::FILTER_TYPE), pool) {
            Some(slot) => {
                self.groups[slot / LANES].open(slot % LANES, at, self.serial, &mut pool.desks);
                slot
            }
            None if self.order.is_empty() => return None,
            // The pool has no more to lend. The voice that is missed least is played again as a mono
            // voice is, with no break.
            None => {
                let oldest = |state| self.order.iter().position(|&slot| self.notes[slot].state == state);
                let fading = oldest(State::Stolen);
                self.ranking.is_stale |= fading.is_none();
                self.order.remove(fading.or_else(|| oldest(State::Released)).unwrap_or(0))
            }
        };
        self.order.push(slot);
        Some(slot)
    }
}

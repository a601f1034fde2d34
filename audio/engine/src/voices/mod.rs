//! The voices: one pool of them in groups of sixteen, and the notes that a part plays on those it borrows.

mod allocation;
mod chord;
mod desk;
mod group;
mod modulators;
mod oscillators;
mod pool;
mod sources;
mod stealing;

use fearless_simd::{Level, dispatch};
use syncline_dsp::drift::Drift;
use syncline_dsp::lanes::LANES;
use syncline_dsp::osc::Drawing;
use syncline_dsp::{BLOCK, StereoBlock};

use allocation::{Fingers, Note, State};
pub(crate) use chord::HeldChord;
pub(crate) use desk::Access;
use group::Group;
use pool::Loans;
pub(crate) use pool::{Pool, Workshop, stock_for};
use stealing::Ranking;

use crate::additive::Material;
use crate::matrix::{Matrix, Sources, Table};
use crate::midi::{Key, Keyboard};
use crate::{DrawnLfo, Param, Values, VoiceView};

/// The greatest polyphony, and 64 more for stolen voices that are still fading.
const SLOTS: usize = 320;

/// What every voice of a part sees during one block.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub(crate) knobs: &'a Values,
    pub(crate) matrix: &'a Matrix,
    pub(crate) material: Material<'a>,
    pub(crate) drawing: &'a Drawing,
    pub(crate) lfos: &'a [DrawnLfo; 3],
    pub(crate) level: Level,
    /// Quarter notes a minute.
    pub(crate) tempo: f64,
    /// The positions of the LFOs that run free.
    pub(crate) free_lfos: [u32; 3],
    /// Seconds a sample.
    pub(crate) period: f32,
    /// The share of a controller's step that is still to come after one block.
    pub(crate) kept: f32,
}

impl Scene<'_> {
    pub(crate) fn kept_at(rate: u32) -> f32 {
        (-(BLOCK as f32) / (rate as f32 * modulators::FOLLOW)).exp()
    }
}

/// One part's voices.
pub(crate) struct Voices {
    /// Slot n is lane n % 16 of group n / 16. The lowest free slot is taken first, to keep groups full.
    groups: Loans,
    notes: [Note; SLOTS],
    /// The slots that sound, from the oldest note to the newest.
    order: Vec<usize>,
    ranking: Ranking,
    fingers: Fingers,
    /// How many notes have been struck.
    serial: u64,
    /// Where the next note glides from, in octaves above middle C.
    last_octaves: Option<f32>,
    /// The keys by which every note sounds higher than it is played.
    transposition: i8,
    /// The notes with partials that have begun in this block, those of earlier parts included.
    entries: usize,
    /// Whether any voice may hold delay lines from the pool's stock, or ask for them in this block.
    pub(crate) draws_on_stock: bool,
}

impl Default for Voices {
    fn default() -> Self {
        Self {
            groups: Loans::default(),
            notes: [Note::default(); SLOTS],
            order: Vec::with_capacity(SLOTS),
            ranking: Ranking::default(),
            fingers: Fingers::default(),
            serial: 0,
            last_octaves: None,
            transposition: 0,
            entries: 0,
            draws_on_stock: false,
        }
    }
}

impl Voices {
    fn lane(&self, slot: usize) -> (&Group, usize) {
        (&self.groups[slot / LANES], slot % LANES)
    }

    fn lane_mut(&mut self, slot: usize) -> (&mut Group, usize) {
        (&mut self.groups[slot / LANES], slot % LANES)
    }

    /// How many voices sound, those that are fading included.
    pub(crate) fn count(&self) -> usize {
        self.order.len()
    }

    pub(crate) fn has_loans(&self) -> bool {
        !self.groups.is_empty()
    }

    pub(crate) fn drift(&mut self, drift: &mut Drift) {
        drift.count(&mut self.serial);
        let mut last = self.last_octaves.map(f64::from);
        drift.option(&mut last);
        self.last_octaves = last.map(|octaves| octaves as f32);
    }

    /// The same with no notes, and nothing borrowed.
    pub(crate) fn emptied(&self) -> Self {
        Self { transposition: self.transposition, ..Self::default() }
    }

    /// Returns whether that is a change.
    pub(crate) fn transpose(&mut self, keys: i8, keyboard: &Keyboard) -> bool {
        let is_change = std::mem::replace(&mut self.transposition, keys) != keys;
        if is_change {
            self.retune(None, keyboard);
        }
        is_change
    }

    /// The key that sounds when `key` is played, unless that is off the keyboard.
    fn transposed(&self, key: Key) -> Option<Key> {
        Some(Key { note: key.note.checked_add_signed(self.transposition).filter(|&note| note < 128)?, ..key })
    }

    /// The frequency that sounds when `key` is played, if any does.
    fn hz(&self, key: Key, keyboard: &Keyboard) -> Option<f64> {
        keyboard.hz(self.transposed(key)?)
    }

    /// Gives the pool back the groups whose voices have all ended.
    pub(crate) fn give_back(&mut self, pool: &mut Pool) {
        self.groups.give_back(pool);
    }

    /// Ends every voice with no fade, and gives the pool back all its groups.
    pub(crate) fn abandon(&mut self, pool: &mut Pool) {
        self.groups.iter_mut().for_each(|(_, group)| group.stop(&mut pool.workshop.shared));
        while let Some(&slot) = self.order.last() {
            self.drop_voice(slot);
        }
        self.fingers.clear();
        self.give_back(pool);
    }

    /// Ends a voice with no fade.
    fn drop_voice(&mut self, slot: usize) {
        let (group, lane) = self.lane_mut(slot);
        group.fresh.set(lane, false);
        group.active.set(lane, false);
        group.modulators.reset(lane);
        self.notes[slot].state = State::Free;
        self.order.retain(|&other| other != slot);
    }

    /// The sounding notes of one key, or of all, move to their new pitch, by a glide if the patch has one.
    pub(crate) fn retune(&mut self, only: Option<u8>, keyboard: &Keyboard) {
        for &slot in &self.order {
            let Some(key) = self.transposed(self.notes[slot].key) else { continue };
            let (group, lane) = (&mut self.groups[slot / LANES], slot % LANES);
            if only.is_none_or(|note| note == key.note)
                && let Some(hz) = keyboard.hz(key)
            {
                group.set_pitch(lane, hz, Some(group.gliding_octaves(lane)));
            }
        }
    }

    /// Hands each voice the controllers as they now stand.
    pub(crate) fn express(&mut self, keyboard: &Keyboard, knobs: &Values) {
        for &slot in &self.order {
            let note = &mut self.notes[slot];
            // Once its key is up, a note's MPE channel belongs to the next note.
            if note.state == State::Held && keyboard.is_down(note.key) {
                note.own = keyboard.own_expression(note.key);
            }
            let expression =
                keyboard.shared_expression(note.key, knobs[Param::VOICE_BEND_RANGE]).and(note.own);
            self.groups[slot / LANES].express(slot % LANES, &expression, note.gain);
        }
    }

    /// Takes its turn at what the parts share, before any of them renders the block.
    pub(crate) fn begin(&mut self, knobs: &Values, pool: &mut Pool) {
        self.draws_on_stock = self.has_loans() && (self.draws_on_stock || knobs.osc_shape().needs_memory());
        self.entries = pool.entries;
        if knobs[Param::ADDITIVE_LEVEL] > 0.0 {
            pool.entries += self.groups.iter_mut().map(|(_, group)| group.fresh.count()).sum::<usize>();
        }
    }

    /// Settles which of its groups share their desks in this block, and returns whether any does.
    pub(crate) fn take_desks(&mut self, knobs: &Values, pool: &mut Pool) -> bool {
        let mut is_sharing = false;
        for (_, group) in self.groups.iter_mut().filter(|(_, group)| !group.active.is_empty()) {
            group.is_sharing = pool.desks.shares(&mut group.lease, knobs.choice(Param::FILTER_TYPE));
            is_sharing |= group.is_sharing;
        }
        is_sharing
    }

    /// Writes the sum of all voices. With no `out`, it only brings their sound to the desks that they share with
    /// other parts, which must come first, and those desks' filtering after it.
    pub(crate) fn render(
        &mut self,
        scene: &Scene,
        table: &mut Table,
        workshop: &mut Workshop,
        desks: &mut Access,
        out: Option<&mut StereoBlock>,
    ) {
        self.ranking.is_stale = true;
        workshop.shared.osc.draw(scene.drawing);
        workshop.shared.additive.entries = self.entries;
        let mut any_ended = false;
        dispatch!(scene.level, simd => {
            for (number, group) in self.groups.iter_mut() {
                if !group.active.is_empty() && (out.is_some() || group.is_sharing) {
                    for lane in group.render(simd, out.is_none(), scene, table, workshop, desks) {
                        self.notes[number * LANES + lane].state = State::Free;
                        any_ended = true;
                    }
                }
            }
            if let Some(out) = out {
                workshop.scratch.bus.drain(simd, out);
            }
        });
        self.entries = workshop.shared.additive.entries;
        if any_ended {
            self.order.retain(|&slot| self.notes[slot].state != State::Free);
        }
    }

    /// Takes up another patch's oscillators and filter with no cross-fade, while nothing is heard.
    pub(crate) fn change_patch(&mut self, knobs: &Values, pool: &mut Pool) {
        self.groups.iter_mut().for_each(|(_, group)| group.change_patch(knobs, self.serial, &mut pool.desks));
    }

    /// Starts every source and filter afresh, after one of them has gone past what a number can hold.
    pub(crate) fn recover(&mut self, pool: &mut Pool) {
        for (_, group) in self.groups.iter_mut() {
            let desk = pool.desks.of(group.lease);
            desk.open_to(group.lease)
                .for_each(|lane| group.restart_sound(lane, 0, self.serial + lane as u64, desk));
        }
    }

    /// The modulation sources of the newest voice.
    pub(crate) fn newest_sources(&self) -> Option<Sources<f32>> {
        let (group, lane) = self.lane(*self.order.last()?);
        Some(Sources(group.modulators.sources.0.each_ref().map(|source| source[lane])))
    }

    /// Where its LFOs are, in cycles.
    pub(crate) fn newest_lfo_cycles(&self) -> Option<[f32; 3]> {
        let (group, lane) = self.lane(*self.order.last()?);
        Some(group.modulators.lfos.each_ref().map(|lfos| lfos.cycles(lane)))
    }

    /// The sounding voices, the newest first.
    pub(crate) fn views(&self) -> impl ExactSizeIterator<Item = VoiceView> {
        self.order.iter().rev().map(|&slot| {
            let ((group, lane), note) = (self.lane(slot), &self.notes[slot]);
            VoiceView {
                key: note.key.note,
                hz: if group.fresh.contains(lane) { group.key_hz[lane] } else { group.hz[lane] },
                level: group.modulators.envelopes[0].level()[lane],
                key_hz: group.key_hz[lane],
                velocity: group.modulators.sources[crate::ModSource::Velocity][lane],
                released: note.state != State::Held,
                ..group.sources[lane].view()
            }
        })
    }
}

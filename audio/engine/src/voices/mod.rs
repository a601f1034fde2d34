//! The voices: a pool of them in groups of sixteen, and the notes that they play.

mod allocation;
mod group;
mod modulators;
mod oscillators;
mod sources;
mod stealing;

use fearless_simd::{Level, dispatch};
use syncline_dsp::lanes::LANES;
use syncline_dsp::{BLOCK, StereoBlock};

use allocation::{Fingers, Note, State};
use group::{Group, Scratch};
use sources::Shared;
use stealing::Ranking;

use crate::additive::PreparedSpectrum;
use crate::matrix::{Matrix, Sources, Table};
use crate::midi::Keyboard;
use crate::{Param, Spectrum, Values, VoiceView};

/// The greatest polyphony, and 64 more for stolen voices that are still fading.
const SLOTS: usize = 320;

/// What every voice sees during one block.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub(crate) knobs: &'a Values,
    pub(crate) matrix: &'a Matrix,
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

pub(crate) struct Voices {
    level: Level,
    /// Slot n is lane n % 16 of group n / 16. The lowest free slot is taken first, to keep groups full.
    groups: Vec<Group>,
    notes: [Note; SLOTS],
    /// The slots that sound, from the oldest note to the newest.
    order: Vec<usize>,
    ranking: Ranking,
    fingers: Fingers,
    /// How many notes have been struck.
    serial: u64,
    /// Where the next note glides from, in octaves above middle C.
    last_octaves: Option<f32>,
    shared: Shared,
    scratch: Box<Scratch>,
}

impl Voices {
    pub(crate) fn new(rate: u32, level: Level, spectrum: &Spectrum) -> Self {
        let shared = Shared::new(rate, level, spectrum);
        Self {
            level,
            groups: (0..SLOTS / LANES).map(|_| Group::new(rate, &shared)).collect(),
            notes: [Note::default(); SLOTS],
            order: Vec::with_capacity(SLOTS),
            ranking: Ranking::default(),
            fingers: Fingers::default(),
            serial: 0,
            last_octaves: None,
            shared,
            scratch: Box::default(),
        }
    }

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

    pub(crate) fn swap_spectrum(&mut self, spectrum: &mut PreparedSpectrum) {
        std::mem::swap(&mut self.shared.spectrum, spectrum);
    }

    /// The sounding notes of one key, or of all, move to their new pitch, by a glide if the patch has one.
    pub(crate) fn retune(&mut self, only: Option<u8>, keyboard: &Keyboard) {
        for &slot in &self.order {
            let (group, lane, key) = (&mut self.groups[slot / LANES], slot % LANES, self.notes[slot].key);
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

    /// Writes the sum of all voices.
    pub(crate) fn render(&mut self, scene: &Scene, table: &mut Table, out: &mut StereoBlock) {
        self.shared.begin_block(scene.knobs);
        self.ranking.is_stale = true;
        let mut any_ended = false;
        dispatch!(self.level, simd => {
            for (group, notes) in self.groups.iter_mut().zip(self.notes.chunks_exact_mut(LANES)) {
                if !group.active.is_empty() {
                    for lane in group.render(simd, scene, &mut self.shared, table, &mut self.scratch) {
                        notes[lane].state = State::Free;
                        any_ended = true;
                    }
                }
            }
            self.scratch.bus.drain(simd, out);
        });
        if any_ended {
            self.order.retain(|&slot| self.notes[slot].state != State::Free);
        }
    }

    /// Takes up another patch's oscillators and filter with no cross-fade, while nothing is heard.
    pub(crate) fn change_patch(&mut self, knobs: &Values) {
        self.groups.iter_mut().for_each(|group| group.change_patch(knobs, self.serial));
    }

    /// Starts every source and filter afresh, after one of them has gone past what a number can hold.
    pub(crate) fn recover(&mut self) {
        for group in &mut self.groups {
            (0..LANES).for_each(|lane| group.restart_sound(lane, 0, self.serial + lane as u64));
        }
    }

    /// The modulation sources of the newest voice.
    pub(crate) fn newest_sources(&self) -> Option<Sources<f32>> {
        let (group, lane) = self.lane(*self.order.last()?);
        Some(Sources(group.modulators.sources.0.each_ref().map(|source| source[lane])))
    }

    /// The sounding voices, the newest first.
    pub(crate) fn views(&self) -> impl Iterator<Item = VoiceView> {
        self.order.iter().rev().map(|&slot| {
            let ((group, lane), note) = (self.lane(slot), &self.notes[slot]);
            VoiceView {
                key: note.key.note,
                hz: if group.fresh.contains(lane) { group.key_hz[lane] } else { group.hz[lane] },
                level: group.modulators.envelopes[0].level()[lane],
                playhead: group.sources[lane].additive.playhead(),
                released: note.state != State::Held,
            }
        })
    }
}

//! Carries edits, and all else that changes, from the hub to the callback.

use std::collections::VecDeque;

use rtrb::{Consumer, Producer};
use syncline_engine::{Edit, Param, PreparedEdits, Tuning};

use crate::callback::{Player, Preferences, Previewer, Update};
use crate::hub::Hub;
use crate::status::Order;

/// What a take needs of one update.
pub(super) struct Sent {
    serial: u32,
    pub(super) edits: Vec<Edit>,
    pub(super) rings_on: bool,
    pub(super) tuning: Option<Tuning>,
}

pub(crate) struct Relay {
    updates: Producer<Box<Update>>,
    spent: Consumer<Box<Update>>,
    /// What the callback has, once it has applied every update.
    preferences: Preferences,
    part: Option<usize>,
    /// Waiting for room in the ring.
    tuning: Option<Tuning>,
    song: Option<Option<Player>>,
    pub(super) previewer: Option<Previewer>,
    pub(super) orders: Vec<Order>,
    /// The serial number of the last update.
    serial: u32,
    /// What has yet to be heard.
    on_their_way: VecDeque<Sent>,
}

impl Relay {
    pub(crate) fn new(
        updates: Producer<Box<Update>>,
        spent: Consumer<Box<Update>>,
        preferences: Preferences,
    ) -> Self {
        Self {
            updates,
            spent,
            preferences,
            part: None,
            tuning: None,
            song: None,
            previewer: None,
            orders: Vec::new(),
            serial: 0,
            on_their_way: VecDeque::new(),
        }
    }

    pub(super) fn set_tuning(&mut self, tuning: Tuning) {
        self.tuning = Some(tuning);
    }

    /// Returns the serial number of the update that will carry it.
    pub(super) fn set_song(&mut self, song: Option<Player>) -> u32 {
        self.song = Some(song);
        self.serial + 1
    }

    /// Sends what has changed. If the ring is full that waits for the next call, so the last value always arrives.
    pub(super) fn send(&mut self, hub: &Hub, rate: u32) {
        while let Ok(spent) = self.spent.pop() {
            // The rate changed while new parts were on their way.
            if spent.edits.is_refused() {
                hub.lock().sound.resend();
            }
        }
        if self.updates.is_full() {
            return;
        }
        let mut state = hub.lock();
        let (edits, preferences) = (state.sound.take_edits(), Preferences::of(&state.settings));
        let (part, rings_on) = (state.sound.part(), state.settings.ring_on);
        drop(state);
        let is_same_part = std::mem::replace(&mut self.part, part) == part;
        let preferences =
            (std::mem::replace(&mut self.preferences, preferences) != preferences).then_some(preferences);
        let has_waiting = self.tuning.is_some()
            || self.song.is_some()
            || self.previewer.is_some()
            || !self.orders.is_empty();
        if is_same_part && edits.is_none() && preferences.is_none() && !has_waiting {
            return;
        }
        self.serial += 1;
        let prepared =
            edits.as_ref().map(|(edits, patch)| PreparedEdits::for_engine(edits, patch, rate, rings_on));
        let edits = edits.map(|(edits, _)| edits).unwrap_or_default();
        let has = |is_it: fn(&Edit) -> bool| edits.iter().any(|edit| is_it(edit.within_part()));
        let update = Update {
            serial: self.serial,
            edits: prepared.unwrap_or_default(),
            part,
            tuning: self.tuning.clone(),
            preferences,
            song: self.song.take(),
            previewer: self.previewer.take(),
            orders: std::mem::take(&mut self.orders),
            loads: has(|edit| matches!(edit, Edit::Load(_)) || edit.moves_parts()),
            sets_tempo: has(|edit| matches!(edit, Edit::Set(Param::CLOCK_TEMPO, _))),
        };
        self.on_their_way.push_back(Sent {
            serial: self.serial,
            edits,
            rings_on,
            tuning: self.tuning.take(),
        });
        let _ = self.updates.push(Box::new(update));
    }

    /// What has been heard, now that the update with this `serial` number has taken effect.
    pub(super) fn applied(&mut self, serial: u32) -> impl Iterator<Item = Sent> {
        let count = self.on_their_way.partition_point(|sent| sent.serial <= serial);
        self.on_their_way.drain(..count)
    }

    /// Whether an edit that is on its way will overrule this one.
    pub(super) fn overrules(&self, edit: &Edit) -> bool {
        self.on_their_way
            .iter()
            .flat_map(|sent| &sent.edits)
            .any(|newer| newer.supersedes(edit) || newer.moves_parts())
    }
}

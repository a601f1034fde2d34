//! Keeps the callback's copy of the sound up with the hub's, by sending only what differs.

use std::collections::BTreeMap;
use std::sync::Arc;

use rtrb::{Consumer, Producer};
use syncline_engine::{Param, Patch, PreparedSpectrum, Tuning};

use crate::hub::Hub;
use crate::render::song::Player;
use crate::render::{Preferences, Update};

pub(crate) struct Relay {
    updates: Producer<Box<Update>>,
    spent: Consumer<Box<Update>>,
    /// What the callback has, once it has applied every update.
    patch: Arc<Patch>,
    preferences: Preferences,
    /// Waiting for room in the ring.
    tuning: Option<Tuning>,
    song: Option<Option<Player>>,
    /// The serial number of the last update, and of the last for each parameter that is still on its way.
    serial: u32,
    on_its_way: BTreeMap<Param, u32>,
}

impl Relay {
    pub(crate) fn new(
        updates: Producer<Box<Update>>,
        spent: Consumer<Box<Update>>,
        patch: Arc<Patch>,
        preferences: Preferences,
    ) -> Self {
        Self {
            updates,
            spent,
            patch,
            preferences,
            tuning: None,
            song: None,
            serial: 0,
            on_its_way: BTreeMap::new(),
        }
    }

    pub(crate) fn set_tuning(&mut self, tuning: Tuning) {
        self.tuning = Some(tuning);
    }

    /// Returns the serial number of the update that will carry it.
    pub(crate) fn set_song(&mut self, song: Option<Player>) -> u32 {
        self.song = Some(song);
        self.serial + 1
    }

    /// Sends what has changed. If the ring is full that waits for the next call, so the last value always arrives.
    pub(crate) fn send(&mut self, hub: &Hub) {
        while self.spent.pop().is_ok() {}
        if self.updates.is_full() {
            return;
        }
        let (patch, preferences) = {
            let state = hub.lock();
            (state.patch.clone(), Preferences::of(&state.settings))
        };
        let is_same = Arc::ptr_eq(&patch, &self.patch) && preferences == self.preferences;
        if is_same && self.tuning.is_none() && self.song.is_none() {
            return;
        }
        self.serial += 1;
        let changed = Param::all().filter(|&param| patch.values[param] != self.patch.values[param]);
        let update = Update {
            serial: self.serial,
            values: changed.map(|param| (param, patch.values[param])).collect(),
            routes: (patch.routes != self.patch.routes).then(|| patch.routes.clone()),
            spectrum: (patch.spectrum != self.patch.spectrum).then(|| PreparedSpectrum::new(&patch.spectrum)),
            tuning: self.tuning.take(),
            preferences: (preferences != self.preferences).then_some(preferences),
            song: self.song.take(),
        };
        self.on_its_way.extend(update.values.iter().map(|&(param, _)| (param, self.serial)));
        let _ = self.updates.push(Box::new(update));
        (self.patch, self.preferences) = (patch, preferences);
    }

    pub(crate) fn applied(&mut self, serial: u32) {
        self.on_its_way.retain(|_, sent| *sent > serial);
    }

    /// A bound controller has moved `param` in the engine. It is not sent back, which would upset soft takeover.
    pub(crate) fn moved(&mut self, hub: &Hub, param: Param, plain: f32) {
        hub.change(|state| {
            // A newer value from the owner is about to overrule it.
            if !self.on_its_way.contains_key(&param) && state.patch.values[param] == self.patch.values[param]
            {
                Arc::make_mut(&mut state.patch).values.set(param, plain);
                Arc::make_mut(&mut self.patch).values.set(param, plain);
            }
        });
    }
}

//! The memory of all voices, which parts borrow sixteen voices at a time.

use std::ops::{Index, IndexMut};
use std::sync::Mutex;

use fearless_simd::Level;
use syncline_dsp::lanes::LANES;
use syncline_dsp::osc::Stock;

use super::SLOTS;
use super::desk::Desks;
use super::group::{Group, Scratch};
use super::sources::Shared;
use crate::{FilterType, Param, Values};

const GROUPS: usize = SLOTS / LANES;

/// The voices for which an engine always has delay lines: the default polyphony.
const STOCKED: usize = 64;

/// The delay lines that an engine needs for parts with these `values`, if that is more than it always has.
pub(crate) fn stock_for<'a>(values: impl IntoIterator<Item = &'a Values>) -> Stock {
    let needy = values.into_iter().filter(|values| values.osc_shape().needs_memory());
    let voices: f32 = needy.map(|values| values[Param::VOICE_POLYPHONY]).sum();
    Stock::for_voices(if voices > STOCKED as f32 { SLOTS } else { 0 })
}

/// The tables and the scratch space that one thread needs to render voices. Nothing in it lasts from one group to the
/// next, but for the stock of delay lines.
pub(crate) struct Workshop {
    pub(super) shared: Shared,
    pub(super) scratch: Scratch,
}

impl Workshop {
    fn new(rate: u32, level: Level) -> Box<Self> {
        Box::new(Self { shared: Shared::new(rate, level), scratch: Scratch::default() })
    }
}

pub(crate) struct Pool {
    pub(crate) level: Level,
    rate: u32,
    free: Vec<Box<Group>>,
    /// The groups that are kept for the parts that have none, so that no part is left without a voice.
    pub(crate) kept: usize,
    /// The notes with partials that begin in this block, in the parts that have begun it so far.
    pub(crate) entries: usize,
    pub(crate) desks: Desks,
    /// Its own, which has the stock, and one for each worker of a crew.
    pub(crate) workshop: Box<Workshop>,
    pub(crate) spare_workshops: Vec<Mutex<Box<Workshop>>>,
}

impl Pool {
    pub(crate) fn new(rate: u32, level: Level) -> Self {
        let mut workshop = Workshop::new(rate, level);
        workshop.shared.osc.stock = Stock::for_voices(STOCKED);
        let free = (0..GROUPS).map(|_| Box::new(Group::new(&workshop.shared))).collect();
        let desks = Desks::new(rate, GROUPS);
        Self { level, rate, free, kept: 0, entries: 0, desks, workshop, spare_workshops: Vec::new() }
    }

    /// Takes what it lacks of `stock`, and leaves the rest to be dropped elsewhere.
    pub(crate) fn restock(&mut self, stock: &mut Stock) {
        self.workshop.shared.osc.stock.grow(stock);
    }

    /// Has a workshop ready for each of so many `workers`. It allocates.
    pub(crate) fn add_workshops(&mut self, workers: usize) {
        let count = workers.max(self.spare_workshops.len());
        self.spare_workshops.resize_with(count, || Mutex::new(Workshop::new(self.rate, self.level)));
    }

    /// The groups that are not lent.
    pub(crate) fn spare(&self) -> usize {
        self.free.len()
    }
}

/// The groups that one part has borrowed. Index it with the number of one that it has.
#[derive(Default)]
pub(super) struct Loans {
    groups: [Option<Box<Group>>; GROUPS],
    count: usize,
}

impl Loans {
    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// Each with its number.
    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = (usize, &mut Group)> {
        let groups = self.groups.iter_mut().enumerate();
        groups.filter_map(|(number, group)| Some((number, &mut **group.as_mut()?))).take(self.count)
    }

    /// The lowest slot that has no voice, in a group that is borrowed now if need be, for a `filter` of that type.
    pub(super) fn free_slot(&mut self, filter: FilterType, pool: &mut Pool) -> Option<usize> {
        for (number, place) in self.groups.iter_mut().enumerate() {
            let kept = if self.count == 0 { 0 } else { pool.kept };
            if place.is_none() && pool.free.len() > kept {
                *place = pool.free.pop();
                place.iter_mut().for_each(|group| group.lease = pool.desks.lease(filter, self.count == 0));
                self.count += 1;
            }
            if let Some(lane) =
                place.as_mut().and_then(|group| pool.desks.free_lane(&mut group.lease, group.active))
            {
                return Some(number * LANES + lane);
            }
        }
        None
    }

    /// Gives back the groups that have no voices.
    #[inline]
    pub(super) fn give_back(&mut self, pool: &mut Pool) {
        if self.count == 0 || self.iter_mut().all(|(_, group)| !group.active.is_empty()) {
            return;
        }
        for place in self.groups.iter_mut().rev() {
            if let Some(group) = place.take_if(|group| group.active.is_empty()) {
                pool.desks.give_back(group.lease);
                pool.free.push(group);
                self.count -= 1;
            }
        }
    }
}

impl Index<usize> for Loans {
    type Output = Group;

    fn index(&self, number: usize) -> &Group {
        self.groups[number].as_ref().expect("a group with a voice is never given back")
    }
}

impl IndexMut<usize> for Loans {
    fn index_mut(&mut self, number: usize) -> &mut Group {
        self.groups[number].as_mut().expect("a group with a voice is never given back")
    }
}

//! Desks: the filters of sixteen voices, at which the groups of several parts can sit side by side.
//!
//! A filter costs the same for one lane as for sixteen, and can cost more than all else. So a part's first group takes
//! lanes four at a time, at a desk whose filter is of its type. When it needs lanes that others have, or another
//! type, it moves to an empty desk and takes a copy of the state along. There are as many desks as groups.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use syncline_dsp::filter::{FilterControls, FilterType, Filters};
use syncline_dsp::lanes::{LANES, LaneBlock, LaneSet, Lanes, Row, Vector, interleave};

/// The lanes that a group takes at a time.
const SHARE: usize = 4;

/// A group's place.
#[derive(Clone, Copy, Default)]
pub(super) struct Lease {
    desk: usize,
    pub(super) lanes: LaneSet,
}

#[derive(Clone)]
pub(crate) struct Desk {
    /// The lanes that groups have taken.
    taken: LaneSet,
    kind: FilterType,
    /// Whether its type has changed under its voices. No group joins it then, lest it hear the cross-fade.
    has_changed: bool,
    /// Whether a voice was stereo since it last had none. Until one is, one side is filtered.
    pub(super) is_stereo: bool,
    pub(super) rows: [[Row; LANES]; 2],
    pub(super) filters: Filters,
    /// What the groups have brought for this block: their voices, the new ones, and the cutoff, resonance and drive.
    active: LaneSet,
    fresh: LaneSet,
    controls: [Lanes; 3],
    /// While it is shared, what it has made of them, until its groups have mixed that.
    pub(super) sound: [LaneBlock; 2],
}

impl Desk {
    /// The lanes that are not another group's than the one with `lease`.
    pub(super) fn open_to(&self, lease: Lease) -> LaneSet {
        LaneSet::ALL.without(self.taken.without(lease.lanes))
    }

    /// Whether another group is here beside the one with `lease`.
    pub(super) fn is_shared(&self, lease: Lease) -> bool {
        self.taken != lease.lanes
    }

    /// Gives the right side the left one's past, as the first voice turns stereo.
    pub(super) fn widen(&mut self) {
        self.is_stereo = true;
        self.rows[1] = self.rows[0];
        self.filters.widen();
    }

    /// Takes a group's controls for this block. Its sound is in the rows.
    #[inline(always)]
    pub(super) fn take<S: Simd>(
        &mut self,
        simd: S,
        lease: Lease,
        controls: &FilterControls<S>,
        fresh: LaneSet,
    ) {
        self.has_changed |= self.kind != controls.kind;
        let own = if self.is_shared(lease) { lease.lanes } else { LaneSet::ALL }.mask(simd);
        for (all, new) in self.controls.iter_mut().zip([controls.cutoff, controls.resonance, controls.drive])
        {
            *all = own.select(new, all.load(simd)).into();
        }
        (self.kind, self.active, self.fresh) =
            (controls.kind, self.active.with(controls.active), self.fresh.with(fresh));
    }

    /// Filters what the groups that share it have brought.
    pub(crate) fn filter_shared(&mut self, level: Level) {
        dispatch!(level, simd => self.filter(simd, None));
    }

    /// Filters all that it has taken, into one side or both of `sound`, or of its own. It is a function of its own, so
    /// that each SIMD level has just one copy.
    #[inline(never)]
    pub(super) fn filter<S: Simd>(&mut self, simd: S, sound: Option<&mut [LaneBlock; 2]>) {
        let (active, fresh) = (std::mem::take(&mut self.active), std::mem::take(&mut self.fresh));
        if fresh == active {
            self.filters.restart(self.kind);
        }
        simd.vectorize(
            #[inline(always)]
            || {
                let sound = &mut sound.unwrap_or(&mut self.sound)[..1 + usize::from(self.is_stereo)];
                for (rows, sound) in self.rows.iter().zip(&mut *sound) {
                    interleave(simd, rows, active, sound);
                }
                let load = |control: usize| Vector::load_array_ref(simd, &self.controls[control].0);
                let controls = FilterControls {
                    kind: self.kind,
                    active,
                    cutoff: load(0),
                    resonance: load(1),
                    drive: load(2),
                };
                self.filters.process(simd, &controls, fresh, sound);
            },
        );
    }
}

/// Each has a lock, which only a crew's workers ever take.
pub(crate) struct Desks(Vec<Mutex<Desk>>);

#[inline]
fn unlocked(desk: &mut Mutex<Desk>) -> &mut Desk {
    desk.get_mut().unwrap_or_else(PoisonError::into_inner)
}

/// How a thread that renders voices reaches their desks.
pub(crate) enum Access<'a> {
    /// It is the only one, and takes no lock.
    Sole(&'a mut Desks),
    Joint(&'a Desks),
}

impl Access<'_> {
    #[inline]
    pub(super) fn of(&mut self, lease: Lease) -> Held<'_> {
        match self {
            Self::Sole(desks) => Held::Sole(desks.of(lease)),
            Self::Joint(desks) => {
                Held::Locked(desks.0[lease.desk].lock().unwrap_or_else(PoisonError::into_inner))
            }
        }
    }
}

pub(super) enum Held<'a> {
    Sole(&'a mut Desk),
    Locked(MutexGuard<'a, Desk>),
}

impl Deref for Held<'_> {
    type Target = Desk;

    #[inline]
    fn deref(&self) -> &Desk {
        match self {
            Self::Sole(desk) => desk,
            Self::Locked(desk) => desk,
        }
    }
}

impl DerefMut for Held<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Desk {
        match self {
            Self::Sole(desk) => desk,
            Self::Locked(desk) => desk,
        }
    }
}

impl Desks {
    pub(super) fn new(rate: u32, count: usize) -> Self {
        let desk = Desk {
            taken: LaneSet::default(),
            kind: FilterType::Off,
            has_changed: false,
            is_stereo: false,
            rows: Default::default(),
            filters: Filters::new(rate),
            active: LaneSet::default(),
            fresh: LaneSet::default(),
            controls: Default::default(),
            sound: Default::default(),
        };
        Self((0..count).map(|_| Mutex::new(desk.clone())).collect())
    }

    #[inline]
    pub(super) fn of(&mut self, lease: Lease) -> &mut Desk {
        unlocked(&mut self.0[lease.desk])
    }

    fn all(&mut self) -> impl Iterator<Item = &mut Desk> {
        self.0.iter_mut().map(unlocked)
    }

    fn empty(&mut self) -> usize {
        self.all().position(|desk| desk.taken.is_empty()).expect("there is a desk for every group")
    }

    /// A place for a group whose filter is of this `kind`. Unless it `shares`, it has a whole desk.
    pub(super) fn lease(&mut self, kind: FilterType, shares: bool) -> Lease {
        let has_room = |desk: &mut Desk| {
            desk.kind == kind && !desk.has_changed && !desk.taken.is_empty() && desk.taken != LaneSet::ALL
        };
        let shared = self.all().position(has_room).filter(|_| shares);
        let mut lease = Lease { desk: shared.unwrap_or_else(|| self.empty()), lanes: LaneSet::default() };
        (self.of(lease).kind, self.of(lease).has_changed) = (kind, false);
        self.take_lanes(&mut lease, if shares { SHARE } else { LANES });
        lease
    }

    fn take_lanes(&mut self, lease: &mut Lease, count: usize) {
        let taken = &mut self.of(*lease).taken;
        for lane in LaneSet::ALL.without(*taken).take(count) {
            taken.set(lane, true);
            lease.lanes.set(lane, true);
        }
    }

    /// A lane of `lease` that is not `active`. It takes more lanes if need be, until it has all.
    pub(super) fn free_lane(&mut self, lease: &mut Lease, active: LaneSet) -> Option<usize> {
        if lease.lanes == active {
            if self.of(*lease).taken == LaneSet::ALL {
                self.move_out(lease);
            }
            self.take_lanes(lease, SHARE);
        }
        lease.lanes.without(active).next()
    }

    /// Moves `lease` to a desk of its own, unless it has one. Its voices go on as they were.
    pub(super) fn move_out(&mut self, lease: &mut Lease) {
        if self.of(*lease).is_shared(*lease) {
            let own = self.empty();
            let [old, new] =
                self.0.get_disjoint_mut([lease.desk, own]).expect("an empty desk is another").map(unlocked);
            new.clone_from(old);
            (new.taken, new.active, new.fresh) = (lease.lanes, LaneSet::default(), LaneSet::default());
            (old.taken, lease.desk) = (old.taken.without(lease.lanes), own);
        }
    }

    /// Whether `lease` is to share its desk in this block, in which its filter is of this `kind`.
    #[inline]
    pub(super) fn shares(&mut self, lease: &mut Lease, kind: FilterType) -> bool {
        if self.of(*lease).kind != kind {
            self.move_out(lease);
        }
        self.of(*lease).is_shared(*lease)
    }

    pub(super) fn give_back(&mut self, lease: Lease) {
        let desk = self.of(lease);
        desk.taken = desk.taken.without(lease.lanes);
    }

    /// Those that groups have brought sound to, and that have yet to filter it.
    pub(crate) fn waiting(&mut self) -> impl Iterator<Item = &mut Desk> {
        self.all().filter(|desk| !desk.active.is_empty())
    }
}

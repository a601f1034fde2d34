//! Desks: the filters of sixteen voices, at which the groups of several parts can sit side by side.
//!
//! A filter costs the same for one lane as for sixteen, and can cost more than all else. So a part's first group takes
//! lanes four at a time, at a desk whose filter is of its type. When it needs lanes that others have, or another
//! type, it moves to an empty desk and takes a copy of the state along. There are as many desks as groups.

use fearless_simd::prelude::*;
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
pub(super) struct Desk {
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
        let own = self.open_to(lease).mask(simd);
        for (all, new) in self.controls.iter_mut().zip([controls.cutoff, controls.resonance, controls.drive])
        {
            *all = own.select(new, all.load(simd)).into();
        }
        (self.kind, self.active, self.fresh) =
            (controls.kind, self.active.with(controls.active), self.fresh.with(fresh));
    }

    /// Filters all that it has taken, into one side of `sound` or both. It is a function of its own, so that each
    /// SIMD level has just one copy.
    #[inline(never)]
    pub(super) fn filter<S: Simd>(&mut self, simd: S, sound: &mut [LaneBlock; 2]) {
        let (active, fresh) = (std::mem::take(&mut self.active), std::mem::take(&mut self.fresh));
        if fresh == active {
            self.filters.restart(self.kind);
        }
        simd.vectorize(
            #[inline(always)]
            || {
                let sound = &mut sound[..1 + usize::from(self.is_stereo)];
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

pub(super) struct Desks {
    desks: Vec<Desk>,
    /// The sound of each that is shared, from when it is filtered until its groups have mixed it.
    sounds: Vec<[LaneBlock; 2]>,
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
        };
        Self { desks: vec![desk; count], sounds: vec![Default::default(); count] }
    }

    #[inline]
    pub(super) fn of(&mut self, lease: Lease) -> &mut Desk {
        &mut self.desks[lease.desk]
    }

    /// What [`Self::filter_shared`] made at the desk of `lease`.
    #[inline]
    pub(super) fn sound(&self, lease: Lease) -> &[LaneBlock; 2] {
        &self.sounds[lease.desk]
    }

    fn empty(&self) -> usize {
        self.desks.iter().position(|desk| desk.taken.is_empty()).expect("there is a desk for every group")
    }

    /// A place for a group whose filter is of this `kind`. Unless it `shares`, it has a whole desk.
    pub(super) fn lease(&mut self, kind: FilterType, shares: bool) -> Lease {
        let has_room = |desk: &Desk| {
            desk.kind == kind && !desk.has_changed && !desk.taken.is_empty() && desk.taken != LaneSet::ALL
        };
        let desk = self.desks.iter().position(has_room).filter(|_| shares).unwrap_or_else(|| self.empty());
        let mut lease = Lease { desk, lanes: LaneSet::default() };
        (self.desks[desk].kind, self.desks[desk].has_changed) = (kind, false);
        self.take_lanes(&mut lease, if shares { SHARE } else { LANES });
        lease
    }

    fn take_lanes(&mut self, lease: &mut Lease, count: usize) {
        let taken = &mut self.desks[lease.desk].taken;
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
                self.desks.get_disjoint_mut([lease.desk, own]).expect("an empty desk is another");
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

    /// Filters at each desk that groups have brought sound to.
    #[inline(always)]
    pub(super) fn filter_shared<S: Simd>(&mut self, simd: S) {
        for (desk, sound) in
            self.desks.iter_mut().zip(&mut self.sounds).filter(|(desk, _)| !desk.active.is_empty())
        {
            desk.filter(simd, sound);
        }
    }
}

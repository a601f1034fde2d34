//! The effects of one part, as slots that the sound passes through in turn.

use super::slot::Slot;
use super::{COUNT, Context, EffectKind, MAKERS, RackOrder, Reading};
use crate::StereoBlock;
use crate::choice::Choice;
use crate::drift::Drift;

/// One of each effect. Its methods take the values of all the rows of [`GROUPS`](super::GROUPS).
pub struct Rack {
    /// In the order of [`EffectKind`].
    slots: [Box<dyn Slot>; COUNT],
    order: RackOrder,
    /// The order that it takes as soon as that would not be heard.
    goal: RackOrder,
}

/// What each effect is doing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Readings([Reading; COUNT]);

impl std::ops::Index<EffectKind> for Readings {
    type Output = Reading;

    fn index(&self, kind: EffectKind) -> &Reading {
        &self.0[kind.index()]
    }
}

impl Rack {
    /// A rack for `rate` samples a second.
    pub fn new(rate: u32, order: RackOrder) -> Self {
        Self { slots: MAKERS.map(|make| make(rate)), order, goal: order }
    }

    /// The order that it was last given.
    pub fn goal(&self) -> RackOrder {
        self.goal
    }

    /// Passes the places of the effects' sweeps.
    pub fn drift(&mut self, drift: &mut Drift) {
        self.slots.iter_mut().for_each(|slot| slot.drift(drift));
    }

    /// Goes over to another order. Tails ring on.
    pub fn reorder(&mut self, order: RackOrder) {
        self.goal = order;
    }

    /// Takes `values` with no ramp, for the first sound after silence.
    pub fn settle(&mut self, values: &[f32]) {
        self.order = self.goal;
        self.slots.iter_mut().zip(EffectKind::ALL).for_each(|(slot, kind)| slot.settle(kind.own(values)));
    }

    /// Works on one block, in place.
    pub fn process(&mut self, values: &[f32], context: Context, block: &mut StereoBlock) {
        let giving_way = if self.order == self.goal { [false; COUNT] } else { self.make_way() };
        for &kind in self.order.effects() {
            self.slots[kind.index()].process(kind.own(values), giving_way[kind.index()], context, block);
        }
    }

    /// Two effects can change places unheard if either is out of the sound. Says which must go out: of each
    /// such pair the one that is listed later, since the level depends most on those that are listed first.
    fn make_way(&mut self) -> [bool; COUNT] {
        let (mut giving_way, mut is_clear) = ([false; COUNT], true);
        for (index, &kind) in EffectKind::ALL.iter().enumerate() {
            for &other in &EffectKind::ALL[..index] {
                let leads = |order: &RackOrder| order.place_of(kind) < order.place_of(other);
                if leads(&self.order) != leads(&self.goal) && self.slots[other.index()].is_heard() {
                    giving_way[index] = true;
                    is_clear &= !self.slots[index].is_heard();
                }
            }
        }
        if is_clear {
            self.order = self.goal;
        }
        giving_way.map(|gives_way| gives_way && !is_clear)
    }

    /// Whether silence in would still give sound out.
    pub fn is_ringing(&self) -> bool {
        self.slots.iter().any(|slot| slot.is_ringing())
    }

    /// What each effect is doing.
    pub fn readings(&self) -> Readings {
        Readings(self.slots.each_ref().map(|slot| slot.reading()))
    }

    /// Forgets the past, in constant time.
    pub fn clear(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.clear());
    }
}

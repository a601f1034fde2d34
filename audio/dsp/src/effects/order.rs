//! The order in which the sound passes through the effects.

use super::{COUNT, EffectKind};
use crate::choice::Choice;

/// Every effect once, from the first that the sound meets to the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RackOrder([EffectKind; COUNT]);

impl RackOrder {
    /// The default order, but with the `named` effects taking their own places in this order.
    /// The error is one that is named twice.
    pub fn new(named: &[EffectKind]) -> Result<Self, EffectKind> {
        if let Some((_, &twice)) = named.iter().enumerate().find(|&(at, kind)| named[..at].contains(kind)) {
            return Err(twice);
        }
        let mut order = Self::default();
        let places = order.0.iter_mut().filter(|kind| named.contains(kind));
        places.zip(named).for_each(|(place, &kind)| *place = kind);
        Ok(order)
    }

    /// From the first to the last.
    pub fn effects(&self) -> &[EffectKind] {
        &self.0
    }

    /// How many effects come before `kind`.
    pub fn place_of(&self, kind: EffectKind) -> usize {
        self.0.iter().take_while(|&&other| other != kind).count()
    }

    /// With `kind` taken out and put in at `place`, or at the end if there is no such place.
    pub fn moved(mut self, kind: EffectKind, place: usize) -> Self {
        let (from, to) = (self.place_of(kind), place.min(COUNT - 1));
        if from < to {
            self.0[from..=to].rotate_left(1);
        } else {
            self.0[to..=from].rotate_right(1);
        }
        self
    }
}

impl Default for RackOrder {
    fn default() -> Self {
        Self(std::array::from_fn(EffectKind::from_index))
    }
}

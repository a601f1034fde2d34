//! The effects of one part, as slots that the sound passes through in turn.

use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::{EFFECTS, Effect, GROUPS};
use crate::StereoBlock;
use crate::control::Controls;

/// Any [`Effect`], taking its controls as plain values.
pub(super) trait Slot: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn settle(&mut self, values: &[f32]);
    fn process(&mut self, values: &[f32], tempo: f64, block: &mut StereoBlock);
    fn is_ringing(&self) -> bool;
    fn clear(&mut self);
}

impl<E: Effect + Send + Sync + UnwindSafe + RefUnwindSafe> Slot for E {
    fn settle(&mut self, values: &[f32]) {
        Effect::settle(self, &Controls::read(&mut values.iter().copied()));
    }

    fn process(&mut self, values: &[f32], tempo: f64, block: &mut StereoBlock) {
        Effect::process(self, &Controls::read(&mut values.iter().copied()), tempo, block);
    }

    fn is_ringing(&self) -> bool {
        Effect::is_ringing(self)
    }

    fn clear(&mut self) {
        Effect::clear(self);
    }
}

/// One of each effect. Its methods take the values of all the rows of [`GROUPS`].
pub struct Rack {
    /// In the order of playing, each with its share of the values.
    slots: Vec<(Box<dyn Slot>, Range<usize>)>,
}

impl Rack {
    /// A rack for `rate` samples a second.
    pub fn new(rate: u32) -> Self {
        let mut end = 0;
        let slots = EFFECTS.iter().zip(GROUPS).map(|(make, group)| {
            end += group.rows.len();
            (make(rate), end - group.rows.len()..end)
        });
        Self { slots: slots.collect() }
    }

    /// Takes `values` with no ramp, for the first sound after silence.
    pub fn settle(&mut self, values: &[f32]) {
        self.slots.iter_mut().for_each(|(slot, own)| slot.settle(&values[own.clone()]));
    }

    /// Works on one block, in place. `tempo` is in quarter notes a minute.
    pub fn process(&mut self, values: &[f32], tempo: f64, block: &mut StereoBlock) {
        self.slots.iter_mut().for_each(|(slot, own)| slot.process(&values[own.clone()], tempo, block));
    }

    /// Whether silence in would still give sound out.
    pub fn is_ringing(&self) -> bool {
        self.slots.iter().any(|(slot, _)| slot.is_ringing())
    }

    /// Forgets the past, in constant time.
    pub fn clear(&mut self) {
        self.slots.iter_mut().for_each(|(slot, _)| slot.clear());
    }
}

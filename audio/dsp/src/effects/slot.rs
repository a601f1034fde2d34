//! An effect in the rack: how it comes into the sound and goes out of it with no click.

use std::panic::{RefUnwindSafe, UnwindSafe};

use super::{Context, Effect, Reading, Slope, product};
use crate::control::Controls;
use crate::drift::Drift;
use crate::{BLOCK, StereoBlock};

/// Seconds in which an effect comes in or goes out.
const FADE: f32 = 0.02;

/// Any [`Effect`]. Its `values` are its controls, and then its bypass.
pub(super) trait Slot: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn settle(&mut self, values: &[f32]);
    /// While it `gives_way` it goes out of the sound, but keeps its memory.
    fn process(&mut self, values: &[f32], gives_way: bool, context: Context, block: &mut StereoBlock);
    /// Whether its place in the order matters at present.
    fn is_heard(&self) -> bool;
    fn is_ringing(&self) -> bool;
    fn reading(&self) -> Reading;
    fn drift(&mut self, drift: &mut Drift);
    fn clear(&mut self);
}

pub(super) struct Mounted<E> {
    effect: E,
    /// How far in it is, from 0 to 1, and how far that moves in a block.
    share: Slope,
    step: f32,
    /// Whether it has had any sound since it was cleared.
    is_running: bool,
}

impl<E: Effect> Mounted<E> {
    pub(super) fn new(rate: u32) -> Self {
        let step = BLOCK as f32 / (FADE * rate as f32);
        Self { effect: E::new(rate), share: Slope::default(), step, is_running: false }
    }

    /// Fades what goes in as well as what comes out, so that no edge is left in its memory to be echoed.
    fn fade(&mut self, is_in: bool, controls: &E::Controls, context: Context, block: &mut StereoBlock) {
        let end = (self.share.0 + if is_in { self.step } else { -self.step }).clamp(0.0, 1.0);
        let gains = self.share.to(end).map(|share| share * share * (3.0 - 2.0 * share));
        let mut wet = block.map(|side| product(&side, &gains));
        self.effect.process(controls, context, &mut wet);
        for (side, wet) in block.iter_mut().zip(wet) {
            for ((sample, wet), gain) in side.iter_mut().zip(wet).zip(gains) {
                *sample += (wet - *sample * gain) * gain;
            }
        }
    }
}

fn is_bypassed(values: &[f32]) -> bool {
    values.last() != Some(&0.0)
}

impl<E: Effect + Send + Sync + UnwindSafe + RefUnwindSafe> Slot for Mounted<E> {
    fn settle(&mut self, values: &[f32]) {
        let controls = Controls::read(&mut values.iter().copied());
        self.effect.settle(&controls);
        let is_in = !is_bypassed(values) && self.effect.is_on(&controls);
        self.share.jump(f32::from(is_in));
    }

    fn process(&mut self, values: &[f32], gives_way: bool, context: Context, block: &mut StereoBlock) {
        let (controls, is_bypassed) = (Controls::read(&mut values.iter().copied()), is_bypassed(values));
        let is_on = !is_bypassed && self.effect.is_on(&controls);
        let has_closed = E::OPENS_ITSELF && !is_bypassed && !is_on;
        let stays = |effect: &E| is_on && effect.can_reach(&controls);
        if self.is_running && (has_closed || self.share.0 == 0.0 && !stays(&self.effect)) {
            self.clear();
        }
        if !self.is_running {
            if !is_on {
                return self.share.jump(f32::from(has_closed));
            }
            if self.share.0 == 0.0 {
                self.effect.settle(&controls);
            }
            self.is_running = true;
        }
        match stays(&self.effect) && !gives_way {
            true if self.share.0 == 1.0 => self.effect.process(&controls, context, block),
            is_in => self.fade(is_in, &controls, context, block),
        }
    }

    fn is_heard(&self) -> bool {
        self.is_running && self.share.0 > 0.0
    }

    fn is_ringing(&self) -> bool {
        self.effect.is_ringing()
    }

    fn reading(&self) -> Reading {
        if self.is_running { self.effect.reading() } else { Reading::default() }
    }

    fn drift(&mut self, drift: &mut Drift) {
        self.effect.drift(drift);
    }

    fn clear(&mut self) {
        self.effect.clear();
        self.is_running = false;
    }
}

//! The parameters' values on their way to where they were set.

use syncline_dsp::BLOCK;

use crate::params::COUNT;
use crate::{Param, Values};

#[derive(Clone, Copy, Default)]
struct Glide {
    /// In knob travel, so that a cutoff moves evenly in octaves.
    normal: f32,
    step: f32,
    blocks_left: u32,
}

pub(super) struct Knobs {
    goals: Values,
    values: Values,
    glides: [Glide; COUNT],
    is_moving: bool,
    rate: u32,
}

impl Knobs {
    pub(super) fn new(values: &Values, rate: u32) -> Self {
        Self { goals: *values, values: *values, glides: [Glide::default(); COUNT], is_moving: false, rate }
    }

    pub(super) fn set_rate(&mut self, rate: u32) {
        self.rate = rate;
    }

    /// Where the knobs were set.
    pub(super) fn goals(&self) -> &Values {
        &self.goals
    }

    /// Where they are now.
    pub(super) fn values(&self) -> &Values {
        &self.values
    }

    pub(super) fn set(&mut self, param: Param, plain: f32) {
        let plain = param.clamp(plain);
        if plain == self.goals[param] {
            return;
        }
        self.goals.set(param, plain);
        let normal = param.to_normal(self.values[param]);
        let blocks = (param.smoothing() * (self.rate as f32 / BLOCK as f32)).round().max(1.0);
        let step = (param.to_normal(plain) - normal) / blocks;
        self.glides[param.index()] = Glide { normal, step, blocks_left: blocks as u32 };
        self.is_moving = true;
    }

    /// Moves on by one block, or all the way if `at_once`, and tells `moved` of each new value.
    pub(super) fn advance(&mut self, at_once: bool, mut moved: impl FnMut(Param, f32)) {
        if !std::mem::take(&mut self.is_moving) {
            return;
        }
        for (param, glide) in Param::all().zip(&mut self.glides).filter(|(_, glide)| glide.blocks_left > 0) {
            glide.blocks_left = if at_once { 0 } else { glide.blocks_left - 1 };
            glide.normal += glide.step;
            let arrived = glide.blocks_left == 0;
            self.values.set(param, if arrived { self.goals[param] } else { param.to_plain(glide.normal) });
            self.is_moving |= !arrived;
            moved(param, self.values[param]);
        }
    }
}

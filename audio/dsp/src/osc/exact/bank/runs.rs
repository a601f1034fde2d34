//! Eight voices' runs side by side, and how the controls move them: `run.rs` and `Layer::targets`, as vectors.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};

use crate::lanes::{LANES, LaneSet, Lanes};
use crate::osc::layer::{FADE, FASTEST_SLAVE};
use crate::osc::math::{Ramp, SPAN};
use crate::osc::plan::{Plan, Recipe};
use crate::osc::run::Run;
use crate::osc::{OscControls, SyncMode, Wave};

/// Voices in a vector of phases.
pub(super) const HALF: usize = LANES / 2;

/// One number for each of them, in memory.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(super) struct Doubles(pub(super) [f64; HALF]);

impl Doubles {
    #[inline(always)]
    pub(super) fn load<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }
}

impl<S: Simd> From<f64x8<S>> for Doubles {
    #[inline(always)]
    fn from(vector: f64x8<S>) -> Self {
        Self(vector.to_array())
    }
}

/// A [`Line`](crate::osc::piece::Line) for each.
#[derive(Clone, Copy)]
pub(super) struct Lines<S: Simd>(pub(super) [f64x8<S>; 4]);

impl<S: Simd> Lines<S> {
    #[inline(always)]
    pub(super) fn zero(simd: S) -> Self {
        Self([f64x8::splat(simd, 0.0); 4])
    }

    /// Adds the first so many `terms` of `other`.
    #[inline(always)]
    pub(super) fn add(&mut self, other: Self, terms: usize) {
        for term in 0..terms {
            self.0[term] += other.0[term];
        }
    }
}

/// A [`Ramp`] for each.
#[derive(Clone, Copy, Default)]
pub(super) struct Ramps {
    pub(super) from: Doubles,
    pub(super) to: Doubles,
}

impl Ramps {
    /// Goes on to `target`, and returns the lanes in which that is a move.
    #[inline(always)]
    fn aim<S: Simd>(&mut self, target: f64x8<S>) -> mask64x8<S> {
        *self = Self { from: self.to, to: target.into() };
        self.moves(target.simd)
    }

    #[inline(always)]
    pub(super) fn moves<S: Simd>(&self, simd: S) -> mask64x8<S> {
        !self.from.load(simd).simd_eq(self.to.load(simd))
    }

    #[inline(always)]
    pub(super) fn slope<S: Simd>(&self, simd: S) -> f64x8<S> {
        (self.to.load(simd) - self.from.load(simd)) * (1.0 / SPAN)
    }

    #[inline(always)]
    pub(super) fn area<S: Simd>(&self, simd: S) -> f64x8<S> {
        (self.from.load(simd) + self.to.load(simd)) * (SPAN / 2.0)
    }
}

/// A [`Run`] for each.
#[derive(Clone, Copy, Default)]
pub(super) struct Runs {
    pub(super) phase: Doubles,
    pub(super) clock: Doubles,
    pub(super) frequency: Ramps,
    pub(super) clock_frequency: Ramps,
    pub(super) split: Ramps,
    pub(super) level: Ramps,
    pub(super) offset: Ramps,
    /// A bit for each lane in which any ramp has a slope.
    pub(super) moving: u8,
}

/// A [`Target`](crate::osc::run::Target) for each.
struct Targets<S: Simd> {
    frequency: f64x8<S>,
    clock_frequency: f64x8<S>,
    split: f64x8<S>,
    level: f64x8<S>,
    mean: f64x8<S>,
}

impl Runs {
    /// Takes `run` as its last block left it, with its ramps levelled.
    pub(super) fn set(&mut self, lane: usize, run: &Run) {
        (self.phase.0[lane], self.clock.0[lane]) = (run.phase, if run.synced { run.clock } else { 0.0 });
        for (ramps, ramp) in [
            (&mut self.frequency, run.frequency),
            (&mut self.clock_frequency, run.clock_frequency),
            (&mut self.split, run.split),
            (&mut self.level, run.level),
            (&mut self.offset, run.offset),
        ] {
            (ramps.from.0[lane], ramps.to.0[lane]) = (ramp.to, ramp.to);
        }
        self.moving &= !(1 << lane);
    }

    /// The reverse.
    pub(super) fn get(&self, lane: usize, recipe: Recipe) -> Run {
        let level = |ramps: &Ramps| Ramp::level(ramps.to.0[lane]);
        Run {
            wave: recipe.wave,
            synced: recipe.sync != SyncMode::Off,
            moving: false,
            phase: self.phase.0[lane],
            clock: self.clock.0[lane],
            frequency: level(&self.frequency),
            clock_frequency: level(&self.clock_frequency),
            split: level(&self.split),
            level: level(&self.level),
            offset: level(&self.offset),
        }
    }

    #[inline(always)]
    fn aim<S: Simd>(&mut self, targets: &Targets<S>) {
        let moving = self.frequency.aim(targets.frequency)
            | self.clock_frequency.aim(targets.clock_frequency)
            | self.split.aim(targets.split)
            | self.level.aim(targets.level)
            | self.offset.aim(-targets.level * targets.mean);
        self.moving = moving.to_bitmask() as u8;
    }

    /// A bit for each lane that is silent in this block.
    #[inline(always)]
    pub(super) fn silent<S: Simd>(&self, simd: S) -> u8 {
        (self.level.from.load(simd).simd_eq(0.0) & self.level.to.load(simd).simd_eq(0.0)).to_bitmask() as u8
    }

    /// Moves the `lanes` that have a bit on by a block, without visiting their joints.
    #[inline(always)]
    pub(super) fn skip<S: Simd>(&mut self, simd: S, is_synced: bool, lanes: u8) {
        let (lanes, phase) = (mask64x8::from_bitmask(simd, lanes.into()), self.phase.load(simd));
        let cycles = if is_synced {
            let clock = wrap(self.clock.load(simd) + self.clock_frequency.area(simd));
            self.clock = lanes.select(clock, self.clock.load(simd)).into();
            clock * (self.frequency.to.load(simd) / self.clock_frequency.to.load(simd))
        } else {
            phase + self.frequency.area(simd)
        };
        self.phase = lanes.select(wrap(cycles), phase).into();
    }
}

#[inline(always)]
pub(super) fn wrap<S: Simd>(cycles: f64x8<S>) -> f64x8<S> {
    cycles - cycles.floor()
}

#[inline(always)]
fn widened<S: Simd>(simd: S, control: &Lanes, half: usize) -> f64x8<S> {
    let values = fearless_simd::f32x8::from_slice(simd, &control.0[half * HALF..][..HALF]);
    values.combine(values).widen().0
}

/// Sets the ramps of straight waves to end the coming block at `controls`. Returns whether any of `lanes` moves.
#[inline(always)]
pub(super) fn aim<S: Simd>(
    simd: S,
    [masters, slaves]: &mut [[Runs; 2]; 2],
    Plan { recipes, .. }: Plan,
    lanes: LaneSet,
    controls: &OscControls<Lanes>,
) -> bool {
    let mut moving = 0;
    for (half, lanes) in lanes.halves().into_iter().enumerate().filter(|&(_, lanes)| lanes != 0) {
        let asked = widened(simd, &controls.frequency, half).max(1e-9);
        let (level, width) = (&controls.master_level, &controls.master_width);
        let master = free(recipes[0].wave, asked, widened(simd, level, half), widened(simd, width, half));

        let (level, width) = (&controls.slave_level, &controls.slave_width);
        let (level, width) = (widened(simd, level, half), widened(simd, width, half));
        let (wave, ratio) = (recipes[1].wave, widened(simd, &controls.ratio, half));
        let slave = match recipes[1].sync {
            SyncMode::Off => free(wave, asked * ratio, level, width),
            _ => synced(wave, &free(wave, asked, level, width), ratio),
        };
        masters[half].aim(&master);
        slaves[half].aim(&slave);
        moving |= (masters[half].moving | slaves[half].moving) & lanes;
    }
    moving != 0
}

#[inline(always)]
fn free<S: Simd>(wave: Wave, frequency: f64x8<S>, level: f64x8<S>, width: f64x8<S>) -> Targets<S> {
    let zero = f64x8::splat(frequency.simd, 0.0);
    let fade = ((FADE[1] - frequency) * (1.0 / (FADE[1] - FADE[0]))).max(0.0).min(1.0);
    let (split, mean) = match wave {
        Wave::Pulse => (width, width * 2.0 - 1.0),
        _ => (f64x8::splat(frequency.simd, wave.split(0.0, 0.0)), zero),
    };
    Targets { frequency: frequency.min(FADE[1]), clock_frequency: zero, split, level: level * fade, mean }
}

/// A slave at `ratio`, from what it would be if it ran free at its master's pitch.
#[inline(always)]
fn synced<S: Simd>(wave: Wave, free: &Targets<S>, mut ratio: f64x8<S>) -> Targets<S> {
    let (mut frequency, mut level, split) = (free.frequency * ratio, free.level, free.split);
    let too_fast = frequency.simd_gt(FASTEST_SLAVE);
    if too_fast.any_true() {
        level = too_fast.select(level * FASTEST_SLAVE / frequency, level);
        ratio = too_fast.select(FASTEST_SLAVE / free.frequency, ratio);
        frequency = frequency.min(FASTEST_SLAVE);
    }
    // As `Wave::mean`.
    let (whole, x) = (ratio.floor(), wrap(ratio));
    let area = match wave {
        Wave::Pulse => whole * free.mean + split - (x - split).abs(),
        Wave::Triangle => (x * 2.0 - 1.0) * (0.5 - (x - 0.5).abs()),
        _ => x * (x - 1.0),
    };
    Targets { frequency, clock_frequency: free.frequency, split, level, mean: area / ratio }
}

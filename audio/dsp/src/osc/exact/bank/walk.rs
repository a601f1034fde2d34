//! The phase walker for eight straight runs at once: `walker.rs` as vectors. Each step takes one joint of each run.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};

use super::Role;
use super::runs::{Lines, Ramps, Runs};
use crate::osc::Wave;
use crate::osc::math::SPAN;

/// The joints of one step.
pub(super) struct Step<S: Simd> {
    /// The lanes that have one.
    pub(super) lanes: mask64x8<S>,
    pub(super) time: f64x8<S>,
    /// The pieces that begin there, and their differences from those that end.
    pub(super) after: Lines<S>,
    pub(super) change: Lines<S>,
}

/// `MOVING` may be false if no ramp has a slope, and `SAW` may be true for saws whose levels stand still.
pub(super) struct Walk<'a, S: Simd, const MOVING: bool, const SAW: bool> {
    simd: S,
    runs: &'a mut Runs,
    wave: Wave,
    is_synced: bool,
    /// Only these lanes are walked.
    heard: mask64x8<S>,
    /// The piece after the latest joint: the unwrapped phase at which its cycle began, and whether it is past the split.
    origin: f64x8<S>,
    second: mask64x8<S>,
    /// The instant of that joint.
    time: f64x8<S>,
    /// The unwrapped phases at the end of the block, and the master's at the next restart.
    end: f64x8<S>,
    clock_end: f64x8<S>,
    restart: f64x8<S>,
}

impl<'a, S: Simd, const MOVING: bool, const SAW: bool> Walk<'a, S, MOVING, SAW> {
    /// For the lower or the upper `half` of a bank's lanes.
    #[inline(always)]
    pub(super) fn new(simd: S, runs: &'a mut Runs, role: Role, half: usize) -> Self {
        let (phase, split, zero) =
            (runs.phase.load(simd), runs.split.from.load(simd), f64x8::splat(simd, 0.0));
        Self {
            simd,
            wave: if SAW { Wave::Saw } else { role.wave },
            is_synced: role.is_synced,
            heard: mask64x8::from_bitmask(simd, role.heard.halves()[half].into()),
            origin: zero,
            second: split.simd_lt(1.0) & phase.simd_ge(split),
            time: zero,
            end: phase + runs.frequency.area(simd),
            clock_end: runs.clock.load(simd) + runs.clock_frequency.area(simd),
            restart: zero + 1.0,
            runs,
        }
    }

    /// The lanes whose present piece ends in this block: at its edge, as a moving split overtakes it, and at a restart.
    #[inline(always)]
    fn endings(&self) -> [mask64x8<S>; 3] {
        let (position, split) = (self.end - self.origin, self.runs.split.to.load(self.simd));
        let (one, none) = (f64x8::splat(self.simd, 1.0), mask64x8::splat(self.simd, false));
        [
            position.simd_ge(if SAW { one } else { self.second.select(one, split) }) & self.heard,
            if MOVING && !SAW { self.second & position.simd_lt(split) & self.heard } else { none },
            // The clock of a free run stands still.
            self.clock_end.simd_ge(self.restart) & self.heard,
        ]
    }

    #[inline(always)]
    pub(super) fn has_joints(&self) -> bool {
        let [reaches_edge, overtaken, restarts] = self.endings();
        (reaches_edge | overtaken | restarts).any_true()
    }

    /// Takes the next joint of each run that has one.
    #[inline(always)]
    pub(super) fn step(&mut self) -> Step<S> {
        let (simd, runs, [reaches_edge, overtaken, restarts]) = (self.simd, &*self.runs, self.endings());
        let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        let (origin, second) = (self.origin, self.second);

        let lead = origin - runs.phase.load(simd);
        let time = if SAW {
            self.origin = reaches_edge.select(origin + 1.0, origin);
            self.time_to(lead + 1.0, &runs.frequency, None)
        } else {
            let at_split = !second | overtaken;
            let splits = at_split & runs.split.to.load(simd).simd_lt(1.0);
            self.second = reaches_edge & splits | !reaches_edge & second & !overtaken;
            self.origin = (reaches_edge & !splits).select(origin + 1.0, origin);
            let edge = at_split.select(runs.split.from.load(simd), one);
            let flight = at_split.select(runs.split.slope(simd), zero);
            self.time_to(lead + edge, &runs.frequency, Some((flight, overtaken)))
        };
        let mut time = (reaches_edge | overtaken).select(time, zero + f64::INFINITY);
        if self.is_synced {
            let restart = self.time_to(self.restart - runs.clock.load(simd), &runs.clock_frequency, None);
            let is_first = restarts & restart.simd_le(time);
            time = is_first.select(restart, time);
            self.origin = is_first.select(self.phase_at(restart), self.origin);
            self.second &= !is_first;
            self.restart = is_first.select(self.restart + 1.0, self.restart);
        }
        // Against rounding, and against the 0/0 of a phase that only touches a moving split.
        let time = time.simd_gt(self.time).select(time, self.time).min(SPAN);
        self.time = time;

        let ([start, rise], [old_start, old_rise]) = (self.shape(self.second), self.shape(second));
        let (lanes, jump) = (reaches_edge | overtaken | restarts, old_rise * (origin - self.origin));
        if SAW {
            let change = Lines([runs.level.from.load(simd) * jump, zero, zero, zero]);
            return Step {
                lanes,
                time,
                after: self.offset(self.scaled(start, rise, Some(time)), Some(time)),
                change,
            };
        }
        let jump = jump + (start - old_start) + (rise - old_rise) * (self.phase_at(time) - self.origin);
        Step {
            lanes,
            time,
            after: self.line(Some(time)),
            change: self.scaled(jump, rise - old_rise, Some(time)),
        }
    }

    /// Leaves the runs at the start of the next block. Every joint must have been taken.
    #[inline(always)]
    pub(super) fn finish(&mut self) {
        let (simd, runs) = (self.simd, &mut *self.runs);
        runs.phase = self.heard.select(self.end - self.origin, runs.phase.load(simd)).into();
        runs.clock = self.heard.select(self.clock_end - (self.restart - 1.0), runs.clock.load(simd)).into();
    }

    /// When the phases pass marks that lie `distance` ahead. A mark may recede, and in some lanes be the one that passes.
    #[inline(always)]
    fn time_to(
        &self,
        distance: f64x8<S>,
        frequency: &Ramps,
        flight: Option<(f64x8<S>, mask64x8<S>)>,
    ) -> f64x8<S> {
        let mut speed = frequency.from.load(self.simd);
        if !MOVING {
            return distance / speed;
        }
        if let Some((flight, _)) = flight {
            speed -= flight;
        }
        let mut arriving = (speed * speed + frequency.slope(self.simd) * 2.0 * distance).abs().sqrt();
        if let Some((_, overtaken)) = flight {
            arriving = overtaken.select(-arriving, arriving);
        }
        distance * 2.0 / (speed + arriving)
    }

    #[inline(always)]
    fn phase_at(&self, time: f64x8<S>) -> f64x8<S> {
        self.runs.phase.load(self.simd) + time * self.read(&self.runs.frequency, Some(time * 0.5))
    }

    /// The present pieces as they stand at `time`, or at the start of the block.
    #[inline(always)]
    pub(super) fn line(&self, time: Option<f64x8<S>>) -> Lines<S> {
        let [start, rise] = self.shape(self.second);
        let position = match time {
            Some(time) => self.phase_at(time) - self.origin,
            None => self.runs.phase.load(self.simd),
        };
        self.offset(self.scaled(start + rise * position, rise, time), time)
    }

    #[inline(always)]
    fn shape(&self, second: mask64x8<S>) -> [f64x8<S>; 2] {
        let (simd, [start, rise], [later_start, later_rise]) =
            (self.simd, self.wave.line(false), self.wave.line(true));
        let (start, rise) = (f64x8::splat(simd, start), f64x8::splat(simd, rise));
        if SAW {
            return [start, rise];
        }
        [
            second.select(f64x8::splat(simd, later_start), start),
            second.select(f64x8::splat(simd, later_rise), rise),
        ]
    }

    /// `ramps` at `time`, or at the start of the block.
    #[inline(always)]
    fn read(&self, ramps: &Ramps, time: Option<f64x8<S>>) -> f64x8<S> {
        match time {
            Some(time) if MOVING => ramps.from.load(self.simd) + ramps.slope(self.simd) * time,
            _ => ramps.from.load(self.simd),
        }
    }

    /// The runs' levels times lines that have `value` at `time`, and gain `rise` in each cycle.
    #[inline(always)]
    fn scaled(&self, value: f64x8<S>, rise: f64x8<S>, time: Option<f64x8<S>>) -> Lines<S> {
        let (simd, Runs { frequency, level, .. }) = (self.simd, &*self.runs);
        let (speed, bend, zero) =
            (self.read(frequency, time), frequency.slope(simd) * 0.5, f64x8::splat(simd, 0.0));
        if SAW || !MOVING {
            let (gain, rise) = (level.from.load(simd), level.from.load(simd) * rise);
            return Lines([gain * value, rise * speed, if MOVING { rise * bend } else { zero }, zero]);
        }
        let (gain, swell, slope, curve) =
            (self.read(level, time), level.slope(simd), rise * speed, rise * bend);
        Lines([gain * value, gain * slope + swell * value, gain * curve + swell * slope, swell * curve])
    }

    #[inline(always)]
    fn offset(&self, Lines([a, b, c, d]): Lines<S>, time: Option<f64x8<S>>) -> Lines<S> {
        let offset = &self.runs.offset;
        Lines([a + self.read(offset, time), if MOVING { b + offset.slope(self.simd) } else { b }, c, d])
    }
}

//! All the oscillators of a voice, made by one plan. A cross-fade plays two such layers.

use fearless_simd::{Simd, dispatch};

use super::bus::{Bus, Store};
use super::exact::{Exact, Voice};
use super::plan::{MAX_UNISON, Plan};
use super::run::{Run, Target};
use super::shaped::{self, Shaping};
use super::unison::{self, Drift, Side};
use super::{OscControls, OscTables, Stock, SyncMode};
use crate::{BLOCK, Block, StereoBlock};

/// Something for the master and for the slave of each unison copy.
pub(super) type PerCopy<T> = [[T; 2]; MAX_UNISON];

/// An oscillator fades out between these frequencies, in cycles a sample.
pub(super) const FADE: [f64; 2] = [0.46, 0.5];
/// A synced slave goes no faster, in cycles a sample, which bounds the joints in a block. All that
/// is left below Nyquist by then is its last, broken cycle, and that goes on shrinking.
pub(super) const FASTEST_SLAVE: f64 = 0.987;

/// Which oscillator a run is.
#[derive(Clone, Copy)]
struct Seat {
    copy: usize,
    /// 0 for the master, 1 for the slave.
    role: usize,
    /// Its share of the unison detune.
    detune: f64,
    /// Its master's place among the runs.
    master: usize,
}

pub(super) struct Layer {
    pub(super) plan: Plan,
    /// Whether the next block must set the ramps, even if the controls have not changed.
    moving: bool,
    /// Keeps the power of the copies together equal to that of one.
    gain: f64,
    /// In the order of their buses.
    runs: Vec<Run>,
    seats: Vec<Seat>,
    buses: Vec<Bus>,
    store: Store,
}

impl Layer {
    pub(super) fn new(tables: &OscTables) -> Self {
        Self {
            plan: Plan::default(),
            moving: false,
            gain: 1.0,
            runs: Vec::with_capacity(2 * MAX_UNISON),
            seats: Vec::with_capacity(2 * MAX_UNISON),
            // Without delay lines, each side has at most a bus for its masters and one for its slaves.
            buses: Vec::with_capacity(2 * Side::ALL.len()),
            store: Store::new(tables),
        }
    }

    pub(super) fn has_memory(&self) -> bool {
        !self.store.memory.is_none()
    }

    /// Gives back its memory, if it has any. It must be arranged before it is rendered again.
    pub(super) fn give_back(&mut self, stock: &mut Stock) {
        if self.has_memory() {
            std::mem::swap(&mut self.buses, &mut self.store.memory.buses);
            stock.take_back(std::mem::take(&mut self.store.memory));
        }
    }

    /// Lays out the runs and buses of `plan`, silent and at rest. If that needs memory, `stock` has some.
    pub(super) fn arrange(&mut self, plan: Plan, stock: &mut Stock) {
        if plan.needs_memory() {
            self.store.memory = stock.lend();
            std::mem::swap(&mut self.buses, &mut self.store.memory.buses);
        }
        (self.plan, self.gain) = (plan, (plan.copies as f64).sqrt().recip());
        if plan.is_shaped() {
            self.store.shaping = Shaping::new(plan.recipes[0].wave, plan.recipes[1].sync);
        }
        self.runs.clear();
        self.seats.clear();
        self.buses.clear();
        let (line_length, mut used) = (plan.line_length().unwrap_or(0), 0);
        for side in Side::ALL {
            let (mut open, first) = (None, self.runs.len());
            for (role, recipe) in plan.recipes.into_iter().enumerate() {
                for (master, copy) in
                    (first..).zip((0..plan.copies).filter(|&copy| Side::of(copy, plan.copies) == side))
                {
                    let index = self.runs.len();
                    let synced = recipe.sync != SyncMode::Off;
                    self.runs.push(Run { wave: recipe.wave, synced, ..Run::default() });
                    self.seats.push(Seat {
                        copy,
                        role,
                        detune: unison::detune_share(copy, plan.copies),
                        master,
                    });
                    let joins = |open: usize| {
                        recipe.lines() == 0 && (open == role || recipe.shares_bus(plan.recipes[open]))
                    };
                    match self.buses.last_mut() {
                        Some(bus) if open.is_some_and(joins) => bus.runs.end += 1,
                        _ => {
                            let lines = used..used + recipe.lines() * line_length;
                            used = lines.end;
                            self.buses.push(Bus::new(recipe, role == 1, index..index + 1, side, lines));
                        }
                    }
                    open = Some(role);
                }
            }
        }
    }

    /// Where in their fundamentals' cycles the oscillators are heard to be, after their methods' delay.
    pub(super) fn heard_phases(&self, tables: &OscTables, phases: &mut PerCopy<f64>) {
        for (run, seat) in self.runs.iter().zip(&self.seats) {
            let (phase, frequency) = run.fundamental();
            phases[seat.copy][seat.role] = phase - frequency.to * self.delay(tables, seat.role);
        }
    }

    /// Puts the oscillators at `phases`. If `heard`, those are reached after the methods' delay.
    pub(super) fn place(&mut self, tables: &OscTables, phases: &PerCopy<f64>, heard: bool) {
        for index in 0..self.runs.len() {
            let Seat { copy, role, .. } = self.seats[index];
            let delay = if heard { self.delay(tables, role) } else { 0.0 };
            let run = &mut self.runs[index];
            run.place(phases[copy][if run.synced { 0 } else { role }] + run.fundamental().1.to * delay);
        }
    }

    /// A synced or modulated pair has one phase, which the slave's delay goes with.
    fn delay(&self, tables: &OscTables, role: usize) -> f64 {
        let free = self.plan.recipes[1].sync == SyncMode::Off && !self.plan.recipes[1].is_shaped;
        self.plan.recipes[if free { role } else { 1 }].method.delay(tables)
    }

    /// Its two runs and its filters as one, for a bank. It must not be rendered until it has taken them back.
    pub(super) fn hand_over(&mut self) -> Voice {
        let mut filter = Exact::default();
        for bus in &mut self.buses {
            let runs = &mut self.runs[bus.runs.clone()];
            bus.plain().into_iter().for_each(|exact| filter.absorb(std::mem::take(exact), runs));
        }
        Voice { runs: [self.runs[0], self.runs[1]], filter }
    }

    /// The filter is linear, so either bus can take all of its past.
    pub(super) fn take_back(&mut self, Voice { runs, filter }: Voice) {
        self.runs.copy_from_slice(&runs);
        self.buses[0].plain().into_iter().for_each(|exact| *exact = filter);
    }

    /// Whether ramps from the last block are still to be levelled.
    #[inline(always)]
    pub(super) fn is_moving(&self) -> bool {
        self.moving
    }

    /// Sets every ramp to end the coming block at `controls`.
    #[inline(always)]
    pub(super) fn aim(&mut self, tables: &OscTables, controls: &OscControls, drifts: &PerCopy<Drift>) {
        if self.plan.recipes[1].is_shaped {
            return self.aim_shaped(tables, controls, drifts);
        }
        let targets = self.targets(tables.rate, controls);
        match &mut self.runs[..] {
            [master, slave] if controls.drift == 0.0 => {
                master.aim(&targets[0], 1.0);
                slave.aim(&targets[1], 1.0);
                self.moving = master.moving | slave.moving;
            }
            _ => self.aim_detuned(targets, [controls.detune, controls.drift], drifts),
        }
    }

    /// A shaped slave may pass Nyquist even when it is free, since its sidebands come back from there.
    #[inline(never)]
    fn aim_shaped(&mut self, tables: &OscTables, controls: &OscControls, drifts: &PerCopy<Drift>) {
        let (recipe, [master, plain]) = (self.plan.recipes[1], self.targets(tables.rate, controls));
        let asked = f64::from(controls.frequency).max(1e-9) * f64::from(controls.ratio);
        let (frequency, over) = (asked.min(shaped::FASTEST), (asked / shaped::FASTEST).max(1.0));
        let share = match recipe.sync {
            SyncMode::Off => (11.0 - 10.0 * over).max(0.0),
            _ => fade(controls.frequency.into()) / over,
        };
        let split = recipe.wave.split(controls.slave_width.into(), frequency * tables.rate);
        let level = f64::from(controls.slave_level) * self.gain * share;
        let targets = [master, Target { frequency, split, level, mean: 0.0, ..plain }];
        self.aim_detuned(targets, [controls.detune, controls.drift], drifts);
        self.moving |= self.store.shaping.aim(controls, recipe.wave, &targets, &tables.shaped.drawn);
        self.follow_masters();
        let slaves = self.runs.iter().zip(&self.seats).filter(|(_, seat)| seat.role == 1);
        self.store.shaping.choose_way(&tables.shaped.drawn, slaves.map(|(run, _)| run));
    }

    #[inline(never)]
    fn aim_detuned(&mut self, targets: [Target; 2], [detune, drift]: [f32; 2], drifts: &PerCopy<Drift>) {
        self.moving = false;
        for (run, seat) in self.runs.iter_mut().zip(&self.seats) {
            let drift = drifts[seat.copy][if run.synced { 0 } else { seat.role }].value * drift;
            let pitch = unison::cents_to_ratio(seat.detune * f64::from(detune) + f64::from(drift));
            run.aim(&targets[seat.role], pitch);
            self.moving |= run.moving;
        }
    }

    #[inline(always)]
    fn targets(&self, rate: f64, controls: &OscControls) -> [Target; 2] {
        let asked = f64::from(controls.frequency).max(1e-9);
        let free = |role: usize, frequency: f64, level: f32, width: f32| {
            let wave = self.plan.recipes[role].wave;
            let (fade, frequency) = (fade(frequency), frequency.min(FADE[1]));
            let split = wave.split(width.into(), frequency * rate);
            let level = f64::from(level) * self.gain * fade;
            Target { frequency, clock_frequency: 0.0, split, level, mean: wave.free_mean(split) }
        };
        let master = free(0, asked, controls.master_level, controls.master_width);
        let (recipe, ratio) = (self.plan.recipes[1], f64::from(controls.ratio));
        if recipe.sync == SyncMode::Off {
            return [master, free(1, asked * ratio, controls.slave_level, controls.slave_width)];
        }
        let level = free(1, asked, controls.slave_level, controls.slave_width).level;
        let [frequency, ratio, level] = match master.frequency * ratio {
            frequency @ ..=FASTEST_SLAVE => [frequency, ratio, level],
            _ => held_back(master.frequency, ratio, level),
        };
        let split = recipe.wave.split(controls.slave_width.into(), frequency * rate);
        let mean = recipe.wave.mean(split, ratio);
        [master, Target { frequency, clock_frequency: master.frequency, split, level, mean }]
    }

    /// As [`Self::render`], with the commonest case inside the caller's own loop.
    #[inline(always)]
    pub(super) fn render_inline<S: Simd>(
        &mut self,
        simd: S,
        tables: &mut OscTables,
        spread: [f32; 2],
        out: &mut StereoBlock,
    ) -> bool {
        if let [bus] = &mut self.buses[..]
            && let Some(exact) = bus.plain()
        {
            exact.render_inline(simd, tables, &mut self.runs, self.moving, &mut out[0]);
            return false;
        }
        self.render(tables, spread, out)
    }

    /// Overwrites `out`, or only its first channel if the result, false, says that it is mono.
    #[inline(never)]
    pub(super) fn render(&mut self, tables: &mut OscTables, spread: [f32; 2], out: &mut StereoBlock) -> bool {
        dispatch!(tables.level, _ => self.render_sides(tables, spread, out))
    }

    #[inline(always)]
    fn render_sides(&mut self, tables: &mut OscTables, spread: [f32; 2], out: &mut StereoBlock) -> bool {
        let mut sides = [[0.0; BLOCK]; 3];
        if self.plan.is_shaped() {
            self.follow_masters();
        }
        self.add_buses(tables, &mut sides);
        if self.plan.copies == 1 {
            out[0] = sides[Side::Centre as usize];
            return false;
        }
        unison::mix(&sides, spread, out);
        true
    }

    /// Tells each free slave where its master is, before that moves on.
    #[inline(always)]
    fn follow_masters(&mut self) {
        for (index, seat) in self.seats.iter().enumerate() {
            if seat.role == 1 && !self.runs[index].synced {
                let Run { phase, frequency, .. } = self.runs[seat.master];
                (self.runs[index].clock, self.runs[index].clock_frequency) = (phase, frequency);
            }
        }
    }

    /// Adds the buses to their `sides`.
    #[inline(always)]
    fn add_buses(&mut self, tables: &mut OscTables, sides: &mut [Block; 3]) {
        let mut block = [0.0; BLOCK];
        for bus in &mut self.buses {
            let runs = &mut self.runs[bus.runs.clone()];
            if bus.is_idle(runs) {
                for run in runs {
                    run.skip();
                }
                continue;
            }
            bus.render(tables, &mut self.store, runs, self.moving, &mut block);
            for (sum, sample) in sides[bus.side as usize].iter_mut().zip(&block) {
                *sum += sample;
            }
        }
    }
}

/// The share of its level that an oscillator keeps at `frequency`.
#[inline(always)]
fn fade(frequency: f64) -> f64 {
    ((FADE[1] - frequency) * (1.0 / (FADE[1] - FADE[0]))).clamp(0.0, 1.0)
}

/// The frequency, the ratio and the level of a synced slave that would be too fast.
#[cold]
#[inline(never)]
fn held_back(master: f64, ratio: f64, level: f64) -> [f64; 3] {
    [FASTEST_SLAVE, FASTEST_SLAVE / master, level * FASTEST_SLAVE / (master * ratio)]
}

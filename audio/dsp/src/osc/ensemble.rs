//! The oscillators of a group of voices. Those that a bank can play sit in one, and the others play by themselves.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::exact::Bank;
use super::plan::Plan;
use super::{OscControls, OscShape, OscTables, Oscillators};
use crate::StereoBlock;
use crate::lanes::{LANES, LaneSet, Lanes};

/// What a group's oscillators are to play in one block.
pub struct Score<'a> {
    /// The voices that sound. The others wait where they are.
    pub lanes: LaneSet,
    /// The same for all of them.
    pub shape: OscShape,
    /// Each voice's own, for the end of the block.
    pub controls: &'a OscControls<Lanes>,
    /// For the voices that start: see [`Oscillators::set_scatter`].
    pub scatter: &'a Lanes,
    /// Whether the drawn wave has changed since the last block.
    pub is_redrawn: bool,
}

/// Sixteen voices' [`Oscillators`]. They sound as each would alone, to within rounding.
pub struct Ensemble {
    /// The lanes that start afresh in their next block, and their seeds.
    starting: LaneSet,
    seeds: [u64; LANES],
    /// The lanes whose voices have yet to be given the shape and the controls as they now are.
    stale: LaneSet,
    shape: OscShape,
    /// The shape's plan, if the bank can play it.
    plan: Option<Plan>,
    controls: OscControls<Lanes>,
    bank: Bank,
    /// The lanes in it that may have had noise in their last block.
    noisy: LaneSet,
    voices: [Oscillators; LANES],
}

impl Ensemble {
    /// Silent until started.
    pub fn new(tables: &OscTables) -> Self {
        Self {
            starting: LaneSet::default(),
            seeds: [0; LANES],
            stale: LaneSet::default(),
            shape: OscShape::default(),
            plan: plan_for_bank(OscShape::default()),
            controls: OscControls::default(),
            bank: Bank::default(),
            noisy: LaneSet::default(),
            voices: std::array::from_fn(|_| Oscillators::new(tables)),
        }
    }

    /// Begins a note in the next block in which `lane` sounds: see [`Oscillators::start`].
    pub fn start(&mut self, lane: usize, seed: u64) {
        self.seeds[lane] = seed;
        self.starting.set(lane, true);
        self.bank.forget(lane);
    }

    /// Lets go of what the voices in `lanes` have borrowed, now that they have ended.
    #[inline]
    pub fn stop(&mut self, lanes: LaneSet, tables: &mut OscTables) {
        for lane in lanes {
            self.bank.forget(lane);
            self.voices[lane].stop(tables);
        }
    }

    /// Renders each voice into its own block. Returns the stereo ones; the others are in the first channel alone.
    pub fn render(
        &mut self,
        tables: &mut OscTables,
        score: &Score,
        blocks: &mut [StereoBlock; LANES],
    ) -> LaneSet {
        let alone = dispatch!(tables.level, simd => self.play(simd, tables, score, blocks));
        if alone.is_empty() {
            alone
        } else {
            Oscillators::render_each(&mut self.voices, alone, tables, blocks)
        }
    }

    /// Renders the voices in the bank, and aims the others, which it returns.
    #[inline(always)]
    fn play<S: Simd>(
        &mut self,
        simd: S,
        tables: &mut OscTables,
        score: &Score,
        blocks: &mut [StereoBlock; LANES],
    ) -> LaneSet {
        let (&Score { lanes, shape, controls, .. }, is_reshaped) = (score, score.shape != self.shape);
        let mut changed = self.stale.mask(simd);
        for (old, new) in self.controls.all().into_iter().zip(controls.all()) {
            changed |= !old.load(simd).simd_eq(new.load(simd));
        }
        // How much FM and fold a slave can take depends on the drawing.
        let stale = if is_reshaped || score.is_redrawn { LaneSet::ALL } else { LaneSet::of(changed) };
        if is_reshaped {
            (self.shape, self.plan) = (shape, plan_for_bank(shape));
        }

        let unfit = controls.fm.load(simd) + controls.ring.load(simd) + controls.fold.load(simd);
        let fit = match self.plan.filter(|_| !is_reshaped || self.bank.lanes().is_empty()) {
            None => LaneSet::default(),
            Some(plan) if Bank::needs_rest(plan) => lanes.without(stale),
            Some(_) => lanes,
        };
        let fit = fit.within(LaneSet::of((unfit + controls.drift.load(simd)).simd_eq(0.0)));
        if fit != self.bank.lanes() || !self.starting.is_empty() {
            self.seat(tables, score, fit);
        }
        if !stale.is_empty() {
            self.controls = *controls;
        }
        self.stale = stale.without(lanes);

        let banked = self.bank.lanes();
        if !banked.is_empty() {
            self.bank.aim(simd, controls, !stale.within(banked).is_empty());
            self.bank.render(simd, &tables.lowpass, &mut tables.sums, blocks);
            let noisy = LaneSet::of(controls.noise_level.load(simd).simd_gt(0.0));
            for lane in banked.within(noisy.with(std::mem::replace(&mut self.noisy, noisy))) {
                self.voices[lane].add_noise_alone(
                    tables.rate,
                    controls.noise_level[lane],
                    &mut blocks[lane][0],
                );
            }
        }
        for lane in lanes.without(banked) {
            if stale.contains(lane) || !self.voices[lane].is_steady() {
                self.voices[lane].aim(tables, shape, controls.of(lane));
            }
        }
        lanes.without(banked)
    }

    /// Starts the new notes, and has in the bank only voices that are `fit` for it, and all those that are ready.
    #[inline(never)]
    fn seat(&mut self, tables: &mut OscTables, score: &Score, fit: LaneSet) {
        for lane in self.starting.within(score.lanes) {
            self.voices[lane].set_scatter(score.scatter[lane]);
            self.voices[lane].start(tables, score.shape, &score.controls.of(lane), self.seeds[lane]);
        }
        self.starting = self.starting.without(score.lanes);
        dispatch!(tables.level, simd => {
            for lane in self.bank.lanes().without(fit) {
                self.voices[lane].take_back(self.bank.dismiss(simd, &tables.lowpass, lane), self.controls.of(lane));
            }
            let Some(plan) = self.plan else { return };
            for lane in fit.without(self.bank.lanes()) {
                if let Some(voice) = self.voices[lane].hand_over(score.shape, plan) {
                    self.bank.admit(simd, &tables.lowpass, plan, lane, &voice);
                    self.noisy.set(lane, true);
                }
            }
        });
    }
}

fn plan_for_bank(shape: OscShape) -> Option<Plan> {
    Some(Plan::new(shape, false)).filter(|&plan| Bank::can_play(plan))
}

impl OscControls<Lanes> {
    /// One voice's.
    #[inline(always)]
    pub fn of(&self, lane: usize) -> OscControls {
        OscControls {
            frequency: self.frequency[lane],
            ratio: self.ratio[lane],
            master_level: self.master_level[lane],
            slave_level: self.slave_level[lane],
            master_width: self.master_width[lane],
            slave_width: self.slave_width[lane],
            detune: self.detune[lane],
            drift: self.drift[lane],
            spread: self.spread[lane],
            noise_level: self.noise_level[lane],
            fm: self.fm[lane],
            ring: self.ring[lane],
            fold: self.fold[lane],
        }
    }

    #[inline(always)]
    fn all(&self) -> [&Lanes; 13] {
        let Self { frequency, ratio, master_level, slave_level, master_width, slave_width, .. } = self;
        let Self { detune, drift, spread, noise_level, fm, ring, fold, .. } = self;
        [
            frequency,
            ratio,
            master_level,
            slave_level,
            master_width,
            slave_width,
            detune,
            drift,
            spread,
            noise_level,
            fm,
            ring,
            fold,
        ]
    }
}

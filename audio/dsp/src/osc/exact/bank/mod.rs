//! The method `exact` for sixteen voices at once, each of which is one master and one slave.
//!
//! A lone voice spends most of its time on scalar arithmetic, and on branches that no processor can predict. Here the
//! controls and the search for joints are vectorised across voices, and only the samples along time. A voice can come and go
//! between any two blocks. Straight waves are summed in the same order as a lone voice's, since a resonant filter
//! magnifies even a change of rounding past what released patches are held to.

mod lines;
mod runs;
mod sines;
mod walk;

use fearless_simd::prelude::*;

use super::{Exact, Lowpass, NEGLIGIBLE};
use crate::lanes::{self, LANES, LaneSet, Vector};
use crate::osc::math::Lanes;
use crate::osc::piece::Line;
use crate::osc::plan::{Plan, Recipe};
use crate::osc::run::Run;
use crate::osc::{OscControls, SyncMode, Wave};
use crate::{Block, StereoBlock};
use runs::{Doubles, HALF, Lines, Runs};
use sines::Sine;

/// A voice between two blocks, as it comes to a bank or leaves one.
pub(in crate::osc) struct Voice {
    /// The master and the slave.
    pub(in crate::osc) runs: [Run; 2],
    pub(in crate::osc) filter: Exact,
}

/// One block of one voice.
type Samples = [lanes::Lanes; 2];

/// What a block adds up to, for each voice. Banks use it in turn.
#[derive(Default)]
pub(in crate::osc) struct Sums {
    /// The steady response to the oscillator that is being added. Each joint overwrites what follows it.
    steady: [Samples; LANES],
    /// A bit for each lane that has had a joint.
    rang: u16,
    /// All else, and the states that the joints leave at the end of the block. These three are 0 between blocks.
    ringing: [Samples; LANES],
    states: [Lanes; LANES],
    joints: lines::Joints,
}

#[derive(Default)]
pub(in crate::osc) struct Bank {
    /// The voices that are in it.
    lanes: LaneSet,
    /// What they all play.
    plan: Plan,
    /// Whether the ramps must be set for the next block, even if the controls have not changed.
    is_stale: bool,
    /// The masters and the slaves, of the lower and the upper lanes.
    runs: [[Runs; 2]; 2],
    /// As in [`Exact`], but that the states are also less what the sines force.
    states: [Lanes; LANES],
    life: lanes::Lanes,
    lines: [[Doubles; 4]; 2],
    sines: [[Sine; LANES]; 2],
}

impl Bank {
    pub(in crate::osc) fn lanes(&self) -> LaneSet {
        self.lanes
    }

    /// Whether it can play `plan` at all.
    pub(in crate::osc) fn can_play(plan: Plan) -> bool {
        plan.copies == 1 && plan.recipes.iter().all(|recipe| recipe.is_plain() && recipe.wave != Wave::MoogPd)
    }

    /// Whether it can play that only while the controls stand still.
    pub(in crate::osc) fn needs_rest(plan: Plan) -> bool {
        plan.recipes.iter().any(|recipe| recipe.wave == Wave::Sine)
    }

    /// Takes in a voice that plays `plan`, as any others in it do.
    #[inline(always)]
    pub(in crate::osc) fn admit<S: Simd>(
        &mut self,
        simd: S,
        lowpass: &Lowpass,
        plan: Plan,
        lane: usize,
        voice: &Voice,
    ) {
        let mut states = voice.filter.states.load(simd);
        self.life[lane] = if Self::needs_rest(plan) { lowpass.life } else { voice.filter.life } as f32;
        for (role, run) in voice.runs.iter().enumerate() {
            self.runs[role][lane / HALF].set(lane % HALF, run);
            if run.wave == Wave::Sine {
                self.sines[role][lane].tune(simd, lowpass, run);
                states = self.sines[role][lane].forced(simd, run.phase).scaled_plus(-1.0, states);
            }
        }
        self.states[lane] = states.store();
        for (terms, term) in self.lines[lane / HALF].iter_mut().zip(voice.filter.line.0) {
            terms.0[lane % HALF] = term;
        }
        self.lanes.set(lane, true);
        (self.plan, self.is_stale) = (plan, true);
    }

    /// Gives up a voice that is to go on elsewhere.
    #[inline(always)]
    pub(in crate::osc) fn dismiss<S: Simd>(&mut self, simd: S, lowpass: &Lowpass, lane: usize) -> Voice {
        let runs = [0, 1].map(|role| self.runs[role][lane / HALF].get(lane % HALF, self.plan.recipes[role]));
        let mut states = self.states[lane].load(simd);
        for (run, sines) in runs.iter().zip(&self.sines) {
            if run.wave == Wave::Sine {
                states = states.plus(sines[lane].forced(simd, run.phase));
            }
        }
        let line = Line(self.lines[lane / HALF].each_ref().map(|terms| terms.0[lane % HALF]));
        let life = if Self::needs_rest(self.plan) { lowpass.life } else { self.life[lane] as u32 };
        self.lanes.set(lane, false);
        Voice { runs, filter: Exact { states: states.store(), life, line, ..Exact::default() } }
    }

    /// Drops a voice that has ended, if it is here.
    pub(in crate::osc) fn forget(&mut self, lane: usize) {
        self.lanes.set(lane, false);
    }

    /// Sets where the next block is to end, which is where the last did unless the `controls` `have_changed`.
    #[inline(always)]
    pub(in crate::osc) fn aim<S: Simd>(
        &mut self,
        simd: S,
        controls: &OscControls<lanes::Lanes>,
        have_changed: bool,
    ) {
        if (have_changed || self.is_stale) && !Self::needs_rest(self.plan) {
            self.is_stale = runs::aim(simd, &mut self.runs, self.plan, self.lanes, controls);
        }
    }

    /// Overwrites the first channel of each of its voices' `blocks`.
    #[inline(always)]
    pub(in crate::osc) fn render<S: Simd>(
        &mut self,
        simd: S,
        lowpass: &Lowpass,
        sums: &mut Sums,
        blocks: &mut [StereoBlock; LANES],
    ) {
        let (mut ends, mut has_steady) = ([[Lines::zero(simd); 2]; 2], false);
        for ((runs, sines), Recipe { wave, sync, .. }) in
            self.runs.iter_mut().zip(&self.sines).zip(self.plan.recipes)
        {
            let heard = self.lanes.without(LaneSet::of_halves([runs[0].silent(simd), runs[1].silent(simd)]));
            let role = Role { wave, is_synced: sync != SyncMode::Off, lanes: self.lanes, heard };
            if !heard.is_empty() {
                if std::mem::replace(&mut has_steady, true) {
                    for lane in self.lanes {
                        let [early, late] = sums.take(simd, lane, true);
                        sums.ringing[lane] = [early.into(), late.into()];
                    }
                }
                if wave == Wave::Sine {
                    sines::add(simd, lowpass, role, runs, sines, sums, &mut ends);
                    continue;
                }
                lines::add(simd, lowpass, role, runs, sums, &mut ends);
            }
            role.skip_unheard(simd, runs);
        }

        let (whole, rang) = (Vector::splat(simd, lowpass.life as f32), std::mem::take(&mut sums.rang));
        let life = self.join(simd, lowpass, &ends).mask(simd).select(whole, self.life.load(simd));
        self.life =
            LaneSet::of_halves(rang.to_le_bytes()).mask(simd).select(whole, (life - 1.0).max(0.0)).into();
        let ringing = self.lanes.within(LaneSet::of(life.simd_gt(0.0)));
        for lane in ringing {
            let (samples, states) =
                lowpass.ringing(simd, &self.states[lane], 0, sums.take(simd, lane, has_steady));
            self.states[lane] = states.plus(std::mem::take(&mut sums.states[lane]).load(simd)).store();
            store(samples, &mut blocks[lane][0]);
        }
        for lane in self.lanes.without(ringing) {
            self.states[lane] = std::mem::take(&mut sums.states[lane]);
            store(sums.take(simd, lane, has_steady), &mut blocks[lane][0]);
        }
    }

    /// As [`Exact::join`]. Returns the lanes that have a joint there.
    #[inline(always)]
    fn join<S: Simd>(&mut self, simd: S, lowpass: &Lowpass, [lower, upper]: &Ends<S>) -> LaneSet {
        let (mut changes, mut size) = ([lanes::Lanes::default(); 4], Vector::splat(simd, 0.0));
        for (term, change) in changes.iter_mut().enumerate() {
            let low = lower[0].0[term] - self.lines[0][term].load(simd);
            let both = low.narrow(upper[0].0[term] - self.lines[1][term].load(simd));
            (*change, size) = (both.into(), size + both.abs());
            (self.lines[0][term], self.lines[1][term]) = (lower[1].0[term].into(), upper[1].0[term].into());
        }
        let joined = self.lanes.without(LaneSet::of(size.simd_le(NEGLIGIBLE as f32)));
        for lane in joined {
            let [a, b, c, d] = &changes;
            let change = [a[lane], b[lane], c[lane], d[lane]];
            self.states[lane] = lowpass.kicked_by(simd, self.states[lane].load(simd), change).store();
        }
        joined
    }
}

impl Sums {
    /// Takes the samples of `lane`, with the steady response if it `has_steady`.
    #[inline(always)]
    fn take<S: Simd>(&mut self, simd: S, lane: usize, has_steady: bool) -> [Vector<S>; 2] {
        let ([early, late], steady) = (std::mem::take(&mut self.ringing[lane]), &self.steady[lane]);
        let (early, late) = (early.load(simd), late.load(simd));
        if has_steady { [early + steady[0].load(simd), late + steady[1].load(simd)] } else { [early, late] }
    }
}

#[inline(always)]
fn store<S: Simd>([early, late]: [Vector<S>; 2], block: &mut Block) {
    early.store_slice(&mut block[..LANES]);
    late.store_slice(&mut block[LANES..]);
}

/// For the lower and the upper lanes, the sum of the straight pieces at the start and at the end of a block.
type Ends<S> = [[Lines<S>; 2]; 2];

/// A bank's masters, or its slaves, in one block.
#[derive(Clone, Copy)]
struct Role {
    wave: Wave,
    is_synced: bool,
    /// The bank's voices, and those of them in which this oscillator is not silent.
    lanes: LaneSet,
    heard: LaneSet,
}

impl Role {
    /// Moves on the runs that were not walked.
    #[inline(always)]
    fn skip_unheard<S: Simd>(self, simd: S, runs: &mut [Runs; 2]) {
        for (runs, lanes) in runs.iter_mut().zip(self.lanes.without(self.heard).halves()) {
            if lanes != 0 {
                runs.skip(simd, self.is_synced, lanes);
            }
        }
    }
}

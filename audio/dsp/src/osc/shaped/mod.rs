//! `exact` for a shaped wave: one that is drawn, reversed, phase-modulated, ring-modulated or folded.
//!
//! Such a wave is still a chain of smooth pieces, and goes through the same low-pass. While the pieces are
//! `parabolas`, each joint sets off ringing as a plain wave's does. But a sample can hold a hundred joints, and the
//! filter's forced response to a folded, phase-modulated sine has no short form. For those the convolution is
//! taken the other way round: `march` integrates the pieces to `moments`, which are all that `lowpass` needs.
//! Both ways keep the same states, so each block takes whichever suits it.

mod blocker;
mod jet;
mod lowpass;
mod march;
mod mean;
mod moments;
mod outline;
mod parabolas;
mod phases;
mod shaping;
mod swing;
mod sync;
mod wide;

use fearless_simd::{dispatch, prelude::*};

use blocker::Blocker;
use jet::Control;
use lowpass::MomentLowpass;
use moments::Moments;
pub use shaping::continuous_waves;
pub(super) use shaping::{FASTEST, Shaping};
use wide::Wide;

use super::drawing::Segments;
use super::exact::Chains;
use super::math::Lanes;
use super::run::Run;
use super::{DrawnWave, OscTables};
use crate::lanes::LANES;
use crate::{Block, Level};

/// What the shaped oscillators of all voices share.
pub(super) struct ShapedTables {
    level: Level,
    pub(super) drawn: Segments,
    lowpass: MomentLowpass,
    blocker: Blocker,
}

impl ShapedTables {
    pub(super) fn new(rate: u32, level: Level) -> Self {
        Self {
            level,
            drawn: Segments::new(&DrawnWave::default()),
            lowpass: MomentLowpass::new(rate),
            blocker: Blocker::new(rate),
        }
    }
}

/// The copies of a shaped oscillator that sound on one side, between two blocks.
pub(super) struct Shaper {
    /// The poles' states, and the DC blocker's.
    states: Lanes,
    dc: f32,
    /// The sum of the copies' means as they began, which spares the DC blocker a thump.
    mean: f32,
}

impl Shaper {
    pub(super) fn new(tables: &ShapedTables, shaping: &Shaping, runs: &[Run]) -> Self {
        // Synced copies all have the same wave.
        let mean = match runs {
            [first, ..] if first.synced => mean::of(tables, shaping, first) * runs.len() as f32,
            _ => runs.iter().map(|run| mean::of(tables, shaping, run)).sum(),
        };
        Self { states: Lanes::default(), dc: 0.0, mean }
    }

    /// Overwrites `out` with a block of `runs`, which have one level.
    #[inline(never)]
    pub(super) fn render(
        &mut self,
        tables: &OscTables,
        shaping: &Shaping,
        runs: &mut [Run],
        out: &mut Block,
    ) {
        let ShapedTables { level, ref drawn, ref lowpass, ref blocker } = tables.shaped;
        dispatch!(level, simd => {
            let wave = if shaping.has_parabolas {
                let mut chains = Chains::new(simd, &tables.lowpass, -self.mean);
                for run in &mut *runs {
                    parabolas::walk(shaping, drawn, run, &mut chains);
                }
                let [early, late] = chains.finish(&mut self.states);
                Wide(early.deinterleave(late).into())
            } else {
                let mut moments = Moments::of_constant(-self.mean - runs.len() as f32);
                for run in &mut *runs {
                    march::march(level, shaping, drawn, run, &mut moments);
                }
                lowpass.filter(simd, &mut self.states, &moments)
            };
            let level = Control::new(runs[0].level, Wide::middles(simd) - 0.5).value;
            let Wide([even, odd]) = blocker.filter(&mut self.dc, wave) * level;
            let (early, late) = even.interleave(odd);
            early.store_slice(&mut out[..LANES]);
            late.store_slice(&mut out[LANES..]);
        });
    }
}

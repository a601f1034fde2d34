//! `exact` for a shaped wave: one that is drawn, reversed, phase-modulated, ring-modulated or folded.
//!
//! Such a wave is still a chain of smooth pieces, each with a formula, but the filter's response to them
//! has no short one. So each piece is sampled on a finer grid, on which it is band-limited by itself, and
//! is switched on and off by steps that are band-limited too. Below Nyquist the grid then has the
//! spectrum of the continuous wave, and `exact`'s low-pass takes the rest away.

mod crossings;
mod fold;
mod grid;
mod lowpass;
mod mean;
mod outline;
mod path;
mod pieces;
mod shaping;
mod steps;

use fearless_simd::dispatch;

use grid::{Grids, SPILL};
use lowpass::GridLowpass;
pub use shaping::continuous_waves;
pub(super) use shaping::{FASTEST, Shaping};

use super::DrawnWave;
use super::drawing::Segments;
use super::plan::MAX_UNISON;
use super::run::Run;
use crate::lanes::Lanes;
use crate::{Block, Level};

/// Samples by which a shaped wave is later than a plain one: room for the start of its steps.
pub(super) const LATENCY: usize = 12;

/// What the shaped oscillators of all voices share.
pub(super) struct ShapedTables {
    level: Level,
    pub(super) drawn: Segments,
    grids: Grids,
    lowpass: Box<GridLowpass>,
}

impl ShapedTables {
    pub(super) fn new(rate: u32, level: Level) -> Self {
        let drawn = Segments::new(&DrawnWave::default());
        Self { level, drawn, grids: Grids::new(level), lowpass: Box::new(GridLowpass::new(rate)) }
    }

    /// Puts a block of `run` on the grids, less `mean`, and moves it on.
    #[inline(never)]
    fn add(&mut self, shaping: &Shaping, run: &mut Run, mean: f32) {
        dispatch!(self.level, _ => pieces::walk(shaping, &self.drawn, run, |piece| self.grids.add(piece, mean)));
    }
}

/// The copies of a shaped oscillator that sound on one side, between two blocks.
pub(super) struct Shaper {
    /// What the last block left on the grid for this one.
    spill: [Lanes; SPILL],
    lowpass: lowpass::State,
    /// Each copy's mean as it began, which spares the DC blocker a thump.
    means: [f32; MAX_UNISON],
}

impl Shaper {
    pub(super) fn new(tables: &mut ShapedTables, shaping: &Shaping, runs: &[Run]) -> Self {
        let mut means = [0.0; MAX_UNISON];
        for (index, run) in runs.iter().enumerate() {
            // Synced copies all have the same wave.
            means[index] = if run.synced && index > 0 { means[0] } else { mean::of(tables, shaping, run) };
        }
        Self { spill: Default::default(), lowpass: lowpass::State::default(), means }
    }

    /// Overwrites `out` with a block of `runs`, which have one level.
    #[inline(never)]
    pub(super) fn render(
        &mut self,
        tables: &mut ShapedTables,
        shaping: &Shaping,
        runs: &mut [Run],
        out: &mut Block,
    ) {
        for (run, &mean) in runs.iter_mut().zip(&self.means) {
            if run.is_silent() {
                run.skip();
            } else {
                tables.add(shaping, run, mean);
            }
        }
        dispatch!(tables.level, simd => {
            let grid = tables.grids.take(simd, runs[0].level, &mut self.spill);
            tables.lowpass.filter(simd, &mut self.lowpass, &grid, out);
        });
    }
}

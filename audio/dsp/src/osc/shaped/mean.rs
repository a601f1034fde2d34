//! The mean with which a shaped wave begins. Taking it off spares the DC blocker a thump.

use super::march::march;
use super::moments::Moments;
use super::{ShapedTables, Shaping};
use crate::osc::math::{Ramp, SPAN};
use crate::osc::run::Run;

/// The mean of `run` at a level of 1, as it stands at the start of the block. Whole cycles are squeezed
/// into a block and integrated, so that it is exact however many joints they have.
pub(super) fn of(tables: &ShapedTables, shaping: &Shaping, run: &Run) -> f32 {
    let (shaping, mut run) = (shaping.at_rest(), Run { split: Ramp::level(run.split.from), ..*run });
    let follows = run.synced || shaping.is_modulated();
    let ratio = if follows { run.frequency.from / run.clock_frequency.from } else { 1.0 };
    // A modulated slave that runs free need never repeat: it is weighed by a triangle, of several cycles.
    let (cycles, weights): (f64, &[_]) = match follows && !run.synced {
        true => ((16.0 / ratio).clamp(1.0, 4.0).floor(), &[[0.0, 1.0], [1.0, 0.0]]),
        false => (1.0, &[[1.0, 1.0]]),
    };
    (run.clock_frequency, run.frequency) = (Ramp::level(cycles / SPAN), Ramp::level(ratio * cycles / SPAN));
    if run.synced {
        run.place(0.0);
    }
    let mean = |&[from, to]: &[f64; 2]| {
        let mut moments = Moments::of_constant(-1.0);
        march(tables.level, &shaping, &tables.drawn, &mut run, &mut moments);
        moments.mean(Ramp { from, to })
    };
    weights.iter().map(mean).sum()
}

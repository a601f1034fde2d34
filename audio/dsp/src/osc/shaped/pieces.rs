//! Cuts a block of a shaped wave into smooth pieces: where sync acts, at the master's joints, and at the slave's.

use std::f64::consts::TAU;

use super::Shaping;
use super::crossings::Visits;
use super::outline::{Form, Outline};
use super::path::Path;
use crate::osc::Wave;
use crate::osc::drawing::Segments;
use crate::osc::math::{Ramp, SPAN, wrap};
use crate::osc::run::Run;

/// A piece of fewer samples than this is rounding error.
const SHORTEST: f64 = 1e-8;
/// A line that rises more in a sample is over so soon that its mean stands for it.
const SHEER: f64 = 1000.0;

/// For a span of time the wave is `gain` · `ring` · `slave`, folded; or, if that is an arc, the same of cos 2π`slave`.
pub(super) struct Piece {
    pub(super) span: [f64; 2],
    pub(super) slave: Path,
    pub(super) is_arc: bool,
    /// It has the same `turn` as `slave`.
    pub(super) ring: Path,
    pub(super) gain: Ramp,
}

impl Piece {
    /// The most that its lines rise in a sample, before folding.
    #[inline(always)]
    pub(super) fn steepness(&self) -> f64 {
        (if self.is_arc { 0.0 } else { self.slave.steepness() } + self.ring.steepness()) * self.gain.to
    }

    /// The highest frequency that counts in its formula, before folding, in cycles a sample.
    #[inline(always)]
    pub(super) fn bandwidth(&self) -> f64 {
        let [start, end] = [self.slave.since(self.span[0]), self.slave.since(self.span[1])];
        let most = |from: f64, to: f64| if from.abs() > to.abs() { from.abs() } else { to.abs() };
        let (speed, master) = (most(start.cubic[1], end.cubic[1]), most(start.turn[1], end.turn[1]));
        let ring = if self.ring.swings() { master } else { 0.0 };
        ring + match (self.is_arc, self.slave.swings()) {
            // Carson's rule, with more sidebands.
            (true, true) => speed + master * (TAU * most(start.swing[0], end.swing[0]) + 3.0),
            (true, false) => speed,
            (false, true) => master,
            (false, false) => 0.0,
        }
    }
}

/// Hands each piece of a block of `run` to `add`, and moves the run on.
#[inline(always)]
pub(super) fn walk(shaping: &Shaping, drawn: &Segments, run: &mut Run, mut add: impl FnMut(&Piece)) {
    let Shaping { fm, ring, gain, reverses, .. } = *shaping;
    let (clock, mut own) =
        (Path::phase(run.clock, run.clock_frequency), Path::phase(run.phase, run.frequency));
    // Sync acts at the joints that these waves have, and a master that does nothing has none.
    let outline = |wave: Wave| Outline::new(wave, Ramp::level(wave.split(0.5, 0.0)), drawn);
    let sync = outline(if reverses {
        Wave::Triangle
    } else if run.synced {
        Wave::Saw
    } else {
        Wave::Sine
    });
    let master = if shaping.is_modulated() { shaping.master(drawn) } else { outline(Wave::Sine) };
    let slave = Outline::new(run.wave, run.split, drawn);

    let mut cycles = 0.0;
    for (turn, span) in Visits::new(&sync, &clock, [0.0, SPAN]) {
        if reverses {
            let folded = if turn.index == 0 { [-turn.cycle, 1.0] } else { [turn.cycle + 1.0, -1.0] };
            own = clock.mapped(folded).times(Ramp { from: run.ratio(0.0), to: run.ratio(SPAN) });
        } else if turn.cycle > 0.0 {
            own.cubic[0] -= own.at(span[0])[0];
        }
        cycles = turn.cycle;
        for (cell, span) in
            Visits::new(&master, &clock, span).filter(|(_, span)| span[1] - span[0] > SHORTEST)
        {
            let wave = master.along(cell, clock);
            let position = wave.times(fm).plus(own.cubic);
            let ring = wave.mapped([-1.0, 1.0]).times(ring).plus([1.0, 0.0, 0.0, 0.0]);
            for (cell, span) in Visits::new(&slave, &position, span) {
                if span[1] - span[0] > SHORTEST {
                    let Form { line, is_arc } = slave.form(cell);
                    let mut slave = position.mapped(line);
                    if !is_arc && !slave.swings() && slave.steepness() > SHEER {
                        slave = Path::phase(slave.at(span[0].midpoint(span[1]))[0], Ramp::level(0.0));
                    }
                    add(&Piece { span, slave, is_arc, ring, gain });
                }
            }
        }
    }
    (run.phase, run.clock) = (wrap(own.at(SPAN)[0]), clock.at(SPAN)[0] - cycles);
}

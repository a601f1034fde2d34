//! What the master does to the slave, and the fold that follows: the controls, their limits, and the definition.

use super::outline::Outline;
use super::parabolas;
use crate::osc::drawing::Segments;
use crate::osc::math::{Ramp, wrap};
use crate::osc::run::{Run, Target};
use crate::osc::{DrawnWave, OscControls, OscShape, SyncMode, Wave};

/// A shaped slave goes no faster, in cycles a sample: a ratio of 32 on note 96 at 44.1 kHz, and a little more.
pub(in crate::osc) const FASTEST: f64 = 1.6;
/// Fold and then FM are held back to keep to this many joints in a sample.
const MOST_JOINTS: f64 = 192.0;

/// The default leaves a wave as it is.
#[derive(Clone, Copy)]
pub(in crate::osc) struct Shaping {
    master: Wave,
    master_split: Ramp,
    pub(super) reverses: bool,
    /// In cycles.
    pub(super) fm: Ramp,
    pub(super) ring: Ramp,
    /// What the slave is multiplied by before it is folded.
    pub(super) gain: Ramp,
    /// Whether the coming block is to be made from parabolas, and not from moments.
    pub(super) has_parabolas: bool,
}

impl Default for Shaping {
    fn default() -> Self {
        Self::new(Wave::Sine, SyncMode::Off)
    }
}

impl Shaping {
    pub(in crate::osc) fn new(master: Wave, sync: SyncMode) -> Self {
        let [zero, one] = [0.0, 1.0].map(Ramp::level);
        Self {
            master,
            master_split: one,
            reverses: sync == SyncMode::Reverse,
            fm: zero,
            ring: zero,
            gain: one,
            has_parabolas: false,
        }
    }

    #[inline(always)]
    pub(super) fn master<'a>(&self, drawn: &'a Segments) -> Outline<'a> {
        Outline::new(self.master, self.master_split, drawn)
    }

    /// Whether the master's wave acts on the slave.
    #[inline(always)]
    pub(super) fn is_modulated(&self) -> bool {
        self.fm != Ramp::level(0.0) || self.ring != Ramp::level(0.0)
    }

    /// Chooses how the coming block of `runs` is made, once they and it have been aimed.
    pub(in crate::osc) fn choose_way<'a>(
        &mut self,
        drawn: &Segments,
        mut runs: impl Iterator<Item = &'a Run>,
    ) {
        self.has_parabolas = runs.all(|run| parabolas::suit(self, drawn, run));
    }

    /// With every control held where it starts the block.
    pub(super) fn at_rest(&self) -> Self {
        let [master_split, fm, ring, gain] =
            [self.master_split, self.fm, self.ring, self.gain].map(|ramp| Ramp::level(ramp.from));
        Self { master_split, fm, ring, gain, ..*self }
    }

    /// Sets the ramps for the coming block, in which a slave that plays `wave` and its master go to `targets`.
    /// Returns whether any has a slope.
    pub(in crate::osc) fn aim(
        &mut self,
        controls: &OscControls,
        wave: Wave,
        targets: &[Target; 2],
        drawn: &Segments,
    ) -> bool {
        let [master, slave] = targets;
        let changes = self.master_split.aim(master.split);
        let outline = Outline::new(wave, Ramp::level(slave.split), drawn);
        let (cells, sweep) = (outline.cells() as f64, master.frequency * self.master(drawn).travel() + 1e-12);
        let fm = f64::from(controls.fm).min((MOST_JOINTS / cells - slave.frequency) / sweep).max(0.0);
        let (speed, ring) = (slave.frequency + fm * sweep, f64::from(controls.ring));
        let folds = (speed * outline.travel() + ring * sweep) / 2.0 + 1e-12;
        let gain = gain(controls.fold).min((MOST_JOINTS - speed * cells) / folds).max(1.0);
        changes | self.fm.aim(fm) | self.ring.aim(ring) | self.gain.aim(gain) != 0
    }
}

fn gain(fold: f32) -> f64 {
    1.0 + 7.0 * f64::from(fold)
}

/// The continuous waves of a master at `hz` and of its slave, with a peak of 1. `clocks` count the master's
/// cycles from the start of a note. It allocates.
pub fn continuous_waves(
    shape: OscShape,
    controls: &OscControls,
    drawn: &DrawnWave,
    hz: f64,
    clocks: impl Iterator<Item = f64>,
) -> [Vec<f32>; 2] {
    let (drawn, ratio) = (Segments::new(drawn), f64::from(controls.ratio));
    let read = |wave: Wave, width: f32, hz: f64, cycles: f64| match wave {
        Wave::Drawn => drawn.value(wrap(cycles)),
        _ => wave.value(wrap(cycles), width.into(), hz),
    };
    let (fm, ring) = (f64::from(controls.fm), f64::from(controls.ring));
    let values = |clock: f64| {
        let progress = match shape.sync {
            SyncMode::Off => clock,
            SyncMode::Reverse => wrap(clock).min(1.0 - wrap(clock)),
            SyncMode::Reset | SyncMode::Comb | SyncMode::Fourier => wrap(clock),
        };
        let wave = read(shape.master, controls.master_width, hz, clock);
        let slave = read(shape.slave, controls.slave_width, hz * ratio, ratio * progress + fm * wave);
        let value = slave * (1.0 - ring + ring * wave) * gain(controls.fold);
        (wave as f32, (1.0 - (4.0 * wrap((value + 1.0) / 4.0) - 2.0).abs()) as f32)
    };
    let (master, slave) = clocks.map(values).unzip();
    [master, slave]
}

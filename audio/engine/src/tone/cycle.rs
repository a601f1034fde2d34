//! The oscillators' waves, for drawing.

use syncline_dsp::osc::continuous_waves;

use super::controls_of;
use crate::{DrawnWave, SyncMode, Values};

/// One cycle of the master, with the slave beside it: the continuous waves, with a peak of 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cycle {
    /// Evenly spaced points, the first at the start of the cycle.
    pub master: Vec<f32>,
    /// The slave at the same instants, with its FM, ring and fold.
    pub slave: Vec<f32>,
    /// Where in the master's cycle, from 0 to 1, the slave's own cycles begin, FM apart.
    pub restarts: Vec<f32>,
}

impl Cycle {
    /// Draws `points` points, with the master at `hz`. The wave `drawn` is a saw.
    pub fn of(values: &Values, hz: f32, points: usize) -> Self {
        Self::with_drawn(values, &DrawnWave::default(), hz, 1, points)
    }

    /// As [`Self::of`], with a patch's drawn wave, and with the points spread over the first `cycles` of the master.
    pub fn with_drawn(values: &Values, drawn: &DrawnWave, hz: f32, cycles: usize, points: usize) -> Self {
        let (shape, controls) = (values.osc_shape(), controls_of(values));
        let clocks = (0..points).map(|point| (cycles * point) as f64 / points as f64);
        let [master, slave] = continuous_waves(shape, &controls, drawn, hz.into(), clocks);
        let ratio = f64::from(controls.ratio);
        let forwards = if shape.sync == SyncMode::Reverse { ratio / 2.0 } else { ratio };
        let restarts = (0..forwards.ceil() as u32).map(|cycle| (f64::from(cycle) / ratio) as f32).collect();
        Self { master, slave, restarts }
    }
}

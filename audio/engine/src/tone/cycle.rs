//! The oscillators' waves, for drawing.

use super::slave_ratio;
use crate::{Param, Values, Wave};

/// One cycle of the master, with the slave beside it: the continuous waves, with a peak of 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cycle {
    /// Evenly spaced points, the first at the start of the cycle.
    pub master: Vec<f32>,
    /// The slave at the same instants.
    pub slave: Vec<f32>,
    /// Where in the master's cycle, from 0 to 1, the slave's own cycles begin.
    pub restarts: Vec<f32>,
}

impl Cycle {
    /// Draws `points` points, with the master at `hz`.
    pub fn of(values: &Values, hz: f32, points: usize) -> Self {
        let (shape, ratio) = (values.osc_shape(), f64::from(slave_ratio(values)));
        let draw = |wave: Wave, width: Param, cycles: f64| {
            let position = |point: usize| (cycles * point as f64 / points as f64).fract();
            let value =
                |point| wave.value(position(point), values[width].into(), f64::from(hz) * cycles) as f32;
            (0..points).map(value).collect()
        };
        Self {
            master: draw(shape.master, Param::MASTER_WIDTH, 1.0),
            slave: draw(shape.slave, Param::SLAVE_WIDTH, ratio),
            restarts: (0..ratio.ceil() as u32).map(|cycle| (f64::from(cycle) / ratio) as f32).collect(),
        }
    }
}

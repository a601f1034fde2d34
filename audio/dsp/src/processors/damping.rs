//! Damping: each partial decays from the start of the note, in proportion to its frequency.
//!
//! The loss adds up as the note goes on, so less damping slows the decay and brings nothing back.

use fearless_simd::prelude::*;

use super::maths::rough_exp2;
use super::{DB_PER_DOUBLING, Note, Processor, Stage};
use crate::control::{Curve, Row, Unit};
use crate::lanes::Lanes;

crate::controls! {
    pub(super) struct DampingControls = "additive", "Damping", Processor {
        damping: Row::number("Damping", [0.0, 1000.0], 0.0, Unit::Damping).curve(Curve::Cubic).amount().since(2)
            .help("Plucks any sound: the higher a partial is, the faster it dies away"),
    }
}

#[derive(Default)]
pub(super) struct Damping {
    /// Doublings that have been lost, for each Hz.
    loss: f64,
}

impl Processor for Damping {
    type Controls = DampingControls;
    const STAGE: Stage = Stage::Filter;
    const LINGERS: bool = true;

    fn prepare(&mut self, controls: DampingControls, _: &Note, step: f32) {
        self.loss += f64::from(controls.damping * step / (1000.0 * DB_PER_DOUBLING));
    }

    fn top_hz(&self) -> f32 {
        200.0 / DB_PER_DOUBLING / self.loss as f32
    }

    #[inline(always)]
    fn filter<S: Simd>(&self, simd: S, hz: &[Lanes], amplitudes: &mut [Lanes]) {
        for (hz, amplitude) in hz.iter().zip(amplitudes) {
            let gain = (hz.load(simd) * -self.loss as f32).max(-60.0).min(0.0);
            *amplitude = (amplitude.load(simd) * rough_exp2(gain)).into();
        }
    }
}

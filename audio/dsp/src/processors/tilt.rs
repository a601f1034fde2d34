//! Tilt: so many dB more for each octave of a partial's number.

use fearless_simd::Simd;

use super::{DB_PER_DOUBLING, Note, Processor, Run, Shapes, Stage};
use crate::control::{Row, Unit};

crate::controls! {
    pub(super) struct TiltControls = "additive", "Tilt", Processor {
        tilt: Row::number("Tilt", [-12.0, 12.0], 0.0, Unit::DecibelsPerOctave).amount()
            .help("Brightens or darkens the partials above the first"),
    }
}

#[derive(Default)]
pub(super) struct Tilt {
    /// Doublings an octave.
    slope: f32,
}

impl Processor for Tilt {
    type Controls = TiltControls;
    const STAGE: Stage = Stage::Shape;

    fn prepare(&mut self, controls: TiltControls, _: &Note, _: f32) {
        self.slope = controls.tilt / DB_PER_DOUBLING;
    }

    #[inline(always)]
    fn shape<S: Simd>(&mut self, simd: S, run: Run, shapes: &mut Shapes) {
        for (gain, harmonic) in shapes.gains.iter_mut().zip(run.harmonics) {
            *gain = (gain.load(simd) + harmonic.load(simd) * self.slope).into();
        }
    }
}

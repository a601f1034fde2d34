//! Tilt: so many dB more for each octave of a partial's number.

use fearless_simd::Simd;

use super::{DB_PER_DOUBLING, Note, Processor, Run};
use crate::control::{Row, Unit};
use crate::lanes::Lanes;

crate::controls! {
    pub(super) struct TiltControls = "additive", "Tilt", Processor {
        tilt: Row::number("Tilt", [-12.0, 12.0], 0.0, Unit::DecibelsPerOctave)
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

    fn prepare(&mut self, controls: TiltControls, _: Note) -> bool {
        self.slope = controls.tilt / DB_PER_DOUBLING;
        self.slope != 0.0
    }

    #[inline(always)]
    fn shape<S: Simd>(&mut self, simd: S, run: Run, gains: &mut [Lanes]) {
        for (gain, harmonic) in gains.iter_mut().zip(run.harmonics) {
            *gain = (gain.load(simd) + harmonic.load(simd) * self.slope).into();
        }
    }
}

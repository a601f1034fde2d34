//! Stretch: partial n lies at n to a power other than 1, as in a stiff string or a bar.

use std::ops::Range;

use fearless_simd::Simd;

use super::{MOST_PARTIALS, Note, Processor, Run, Shapes, Stage};
use crate::control::Row;

crate::controls! {
    pub(super) struct StretchControls = "additive", "Stretch", Processor {
        stretch: Row::bipolar("Stretch", 0.0).amount()
            .help("Pushes the partials apart, or draws them together"),
    }
}

#[derive(Default)]
pub(super) struct Stretch {
    /// The power, less 1.
    excess: f32,
}

impl Processor for Stretch {
    type Controls = StretchControls;
    const STAGE: Stage = Stage::Shape;

    fn prepare(&mut self, StretchControls { stretch }: StretchControls, _: &Note, _: f32) {
        // Squared, to leave room for the few cents of a piano string below the modes of a bar.
        self.excess = 0.5 * stretch * stretch.abs();
    }

    fn reach(&self) -> f32 {
        self.excess.abs() * MOST_PARTIALS.ilog2() as f32
    }

    fn origins(&self, band: Range<f32>) -> Range<f32> {
        band.start / (1.0 + self.excess)..band.end / (1.0 + self.excess)
    }

    #[inline(always)]
    fn shape<S: Simd>(&mut self, simd: S, run: Run, shapes: &mut Shapes) {
        for (detune, harmonic) in shapes.detunes.iter_mut().zip(run.harmonics) {
            *detune = (detune.load(simd) + harmonic.load(simd) * self.excess).into();
        }
    }
}

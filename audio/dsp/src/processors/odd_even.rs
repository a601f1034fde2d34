//! The balance of odd and even partials. The fundamental is left alone.

use fearless_simd::prelude::*;

use super::{MUTED, Note, Processor, Run, Shapes, Stage};
use crate::control::Row;
use crate::lanes::Vector;

crate::controls! {
    pub(super) struct OddEvenControls = "additive", "Odd/even", Processor {
        odd_even: Row::bipolar("Odd/even", 0.0).amount()
            .help("Below 0 fades the even partials; above 0, the odd ones after the first"),
    }
}

#[derive(Default)]
pub(super) struct OddEven {
    /// The gains of the odd partials and of the even ones.
    gains: [f32; 2],
}

impl Processor for OddEven {
    type Controls = OddEvenControls;
    const STAGE: Stage = Stage::Shape;

    fn prepare(&mut self, OddEvenControls { odd_even }: OddEvenControls, _: &Note, _: f32) {
        let faded = (1.0 - odd_even.abs()).log2().max(MUTED);
        self.gains = if odd_even > 0.0 { [faded, 0.0] } else { [0.0, faded] };
    }

    #[inline(always)]
    fn shape<S: Simd>(&mut self, simd: S, run: Run, shapes: &mut Shapes) {
        let (balance, zero) = (Vector::from_fn(simd, |lane| self.gains[lane % 2]), Vector::splat(simd, 0.0));
        for (gain, harmonic) in shapes.gains.iter_mut().zip(run.harmonics) {
            *gain = (gain.load(simd) + harmonic.load(simd).simd_gt(zero).select(balance, zero)).into();
        }
    }
}

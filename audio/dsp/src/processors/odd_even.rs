//! The balance of odd and even partials. The fundamental is left alone.

use fearless_simd::prelude::*;

use super::{MUTED, Note, Processor, Run};
use crate::control::Row;
use crate::lanes::{Lanes, Vector};

crate::controls! {
    pub(super) struct OddEvenControls = "additive", "Odd/even", Processor {
        odd_even: Row::bipolar("Odd/even", 0.0)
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

    fn prepare(&mut self, OddEvenControls { odd_even }: OddEvenControls, _: Note) -> bool {
        if odd_even != 0.0 {
            let faded = (1.0 - odd_even.abs()).log2().max(MUTED);
            self.gains = if odd_even > 0.0 { [faded, 0.0] } else { [0.0, faded] };
        }
        odd_even != 0.0
    }

    #[inline(always)]
    fn shape<S: Simd>(&mut self, simd: S, run: Run, gains: &mut [Lanes]) {
        let (balance, zero) = (Vector::from_fn(simd, |lane| self.gains[lane % 2]), Vector::splat(simd, 0.0));
        for (gain, harmonic) in gains.iter_mut().zip(run.harmonics) {
            *gain = (gain.load(simd) + harmonic.load(simd).simd_gt(zero).select(balance, zero)).into();
        }
    }
}

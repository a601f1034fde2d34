//! Blur: each partial's amplitude follows what is drawn through a one-pole lag.

use fearless_simd::{prelude::*, u32x16};

use super::{Cell, Colours, INAUDIBLE, Note, Processor, Reached, Run, Stage};
use crate::control::Row;
use crate::lanes::Vector;

crate::controls! {
    pub(super) struct BlurControls = "additive", "Blur", Processor {
        blur: Row::time("Blur", 10.0, 0.0).amount().since(2)
            .help("Smears each partial's level over time: it takes this long to fall by 8.7 dB"),
        blur_rise: Row::share("Rise", 1.0).since(2).help("The share of that time that a rise takes"),
    }
}

#[derive(Default)]
pub(super) struct Blur {
    /// The shares of its way that a rising and a falling amplitude go in this frame.
    rise: f32,
    fall: f32,
    has_begun: bool,
    reached: Reached,
}

impl Processor for Blur {
    type Controls = BlurControls;
    const STAGE: Stage = Stage::Blend;
    const REMEMBERS: bool = true;

    fn prepare(&mut self, BlurControls { blur, blur_rise }: BlurControls, _: &Note, step: f32) {
        // The first frame is taken as it is, which keeps the attack.
        let lags = std::mem::replace(&mut self.has_begun, true);
        let share = |seconds: f32| if lags { -(-step / seconds.max(1e-6)).exp_m1() } else { 1.0 };
        (self.rise, self.fall) = (share(blur * blur_rise), share(blur));
    }

    fn ringing(&self) -> Option<usize> {
        Some(self.reached.0)
    }

    #[inline(always)]
    fn colour<S: Simd>(&mut self, simd: S, run: Run, colours: &mut Colours, memory: &mut [Cell]) {
        self.reached.extend(memory, run.first + colours.amplitudes.len());
        let [rise, fall, zero] =
            [Vector::splat(simd, self.rise), Vector::splat(simd, self.fall), Vector::splat(simd, 0.0)];
        for (amplitude, cell) in colours.amplitudes.iter_mut().zip(&mut memory[run.first..]) {
            let last: Vector<S> = u32x16::load_array_ref(simd, cell).bitcast();
            let way = amplitude.load(simd) - last;
            let now = way.mul_add(way.simd_gt(zero).select(rise, fall), last);
            now.to_bits().store_array(cell);
            *amplitude = now.simd_gt(INAUDIBLE).select(now, zero).into();
        }
    }
}

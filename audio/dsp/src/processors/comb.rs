//! A comb or a phaser whose teeth can climb or fall for ever.
//!
//! The gain is 1 − depth · sin² π(u − rate · t), where u counts the teeth under a frequency.

use fearless_simd::prelude::*;

use super::maths::rough_log2;
use super::{Note, Processor, Stage};
use crate::choice::Choice;
use crate::control::{Curve, Row, Unit};
use crate::lanes::Lanes;

crate::choice! {
    /// How the teeth are spaced.
    enum Shape {
        Comb = "comb", "Comb", "Evenly in Hz, as a flanger's are";
        Phaser = "phaser", "Phaser", "Ever wider apart, up to two in an octave";
    }
}

crate::controls! {
    pub(super) struct CombControls = "additive", "Comb", Processor {
        comb: Row::share("Depth", 0.0).amount().since(2).help("Cuts a row of notches into the spectrum"),
        comb_spacing: Row::number("Spacing", [20.0, 10_000.0], 800.0, Unit::Hertz).logarithmic().since(2)
            .help("From one notch to the next"),
        comb_rate: Row::number("Rate", [-20.0, 20.0], 0.25, Unit::Hertz).curve(Curve::Centred).since(2)
            .help("How many notches a second climb past each partial; below 0, they fall"),
        comb_shape: Row::choice::<Shape>("Shape").since(2).help("How the notches are spaced"),
    }
}

#[derive(Default)]
pub(super) struct Comb {
    depth: f32,
    teeth_per_hz: f32,
    shape: Shape,
    /// How far the teeth have climbed, within one.
    climbed: f64,
}

impl Processor for Comb {
    type Controls = CombControls;
    const STAGE: Stage = Stage::Filter;

    fn prepare(&mut self, controls: CombControls, _: &Note, step: f32) {
        (self.depth, self.teeth_per_hz) = (controls.comb, controls.comb_spacing.recip());
        self.shape = Shape::from_index(controls.comb_shape as usize);
        self.climbed = (self.climbed + f64::from(controls.comb_rate * step)).fract();
    }

    #[inline(always)]
    fn filter<S: Simd>(&self, simd: S, hz: &[Lanes], amplitudes: &mut [Lanes]) {
        for (hz, amplitude) in hz.iter().zip(amplitudes) {
            let teeth = hz.load(simd) * self.teeth_per_hz;
            let teeth = match self.shape {
                Shape::Comb => teeth,
                Shape::Phaser => {
                    rough_log2(teeth.mul_add(std::f32::consts::SQRT_2 - 1.0, 1.0).max(1.0)) * 2.0
                }
            };
            let from_notch = teeth - (self.climbed as f32 + 0.5);
            let x = from_notch - from_notch.round_ties_even();
            // sin πx, to 2 parts in 10⁴ of itself.
            let sine = (x * x).mul_add(2.334_212, -5.147_738).mul_add(x * x, 3.141_317) * x;
            let gain = (sine * sine).mul_add(self.depth, 1.0 - self.depth);
            *amplitude = (amplitude.load(simd) * gain).into();
        }
    }
}

//! Bandwidth: each partial becomes a band of noise with the same power, as wide in cents as the others.
//!
//! As in Loris, a partial is √(1 − β) of a sinusoid and √β of one that slow noise modulates. As in
//! PADsynth, the noise is complex, and is faster in proportion to the partial's frequency.

use std::f32::consts::LN_2;

use fearless_simd::{i32x16, prelude::*, u32x16};

use super::maths::{STEP, numbers, rough_exp2, wander};
use super::{Cell, Colours, LONGEST_RUN, Note, Processor, Reached, Run, Stage};
use crate::control::{Curve, Row, Unit};
use crate::lanes::{LANES, Lanes};

/// The mean square of a [`wander`] over that of its random values. It is also the width of a flat band
/// with the same power and height, over the steps in a second.
const EASED_POWER: f32 = 26.0 / 35.0;
/// The most steps in a frame, which makes a band about 140 Hz wide. Frames could not follow more.
const FASTEST: f32 = 0.5;
/// Makes up for what the cross-fades between frames lose, by the square of the steps in a frame.
const MAKE_UP: f32 = 0.24;
/// Cents under which the noise fades out, since a band that narrow would only hold a random level.
const NARROWEST: f32 = 2.0;

crate::controls! {
    pub(super) struct BandwidthControls = "additive", "Bandwidth", Processor {
        bandwidth: Row::number("Width", [0.0, 400.0], 0.0, Unit::Cents).curve(Curve::Cubic).amount().since(2)
            .help("Widens each partial into a band, as if many were playing"),
        noisiness: Row::share("Noisiness", 1.0).since(2).help("The share of a partial's power that its band takes"),
    }
}

#[derive(Default)]
pub(super) struct Bandwidth {
    /// A band's width over its frequency.
    share: f32,
    /// The amplitudes of the sinusoid and of the wander.
    steady: f32,
    noisy: f32,
    reached: Reached,
}

impl Processor for Bandwidth {
    type Controls = BandwidthControls;
    const STAGE: Stage = Stage::Turn;
    const REMEMBERS: bool = true;

    fn prepare(&mut self, BandwidthControls { bandwidth, noisiness }: BandwidthControls, _: &Note, _: f32) {
        let noisiness = noisiness * (bandwidth / NARROWEST).min(1.0).powi(2);
        self.share = bandwidth * (LN_2 / 1200.0);
        // Two parts that are uniform from −1 to 1 have a mean power of ⅔.
        (self.steady, self.noisy) = ((1.0 - noisiness).sqrt(), (noisiness * 1.5 / EASED_POWER).sqrt());
    }

    fn width(&self, hz: f32) -> f32 {
        if self.noisy > 0.0 { (hz * self.share).min(375.0 * FASTEST * EASED_POWER) } else { 0.0 }
    }

    #[inline(always)]
    fn colour<S: Simd>(&mut self, simd: S, run: Run, colours: &mut Colours, memory: &mut [Cell]) {
        let Some(period) = run.note.period else { return };
        self.reached.extend(memory, run.first + colours.factors.len());
        let ticks_per_hz = self.share / EASED_POWER * period * STEP as f32;
        let (scale, offset) = (run.note.hz * ticks_per_hz, run.voicing.shift * ticks_per_hz);
        let (steady, noisy, seed) = (self.steady, self.noisy, !run.note.seed);
        let (clocks, mut sizes) = (&mut memory[run.first..], [Lanes::default(); LONGEST_RUN]);
        for ((size, octaves), cell) in sizes.iter_mut().zip(run.octaves).zip(&mut *clocks) {
            let ticks = (rough_exp2(octaves.load(simd)) * scale + offset).max(0.0).min(FASTEST * STEP as f32);
            let whole = ticks.to_int::<i32x16<S>>().cast_unsigned();
            (u32x16::load_array_ref(simd, cell) + whole).store_array(cell);
            *size = (ticks * ticks).mul_add(MAKE_UP / (STEP as f32 * STEP as f32) * noisy, noisy).into();
        }
        let mut numbers = numbers(simd, run.first);
        for ((factor, clock), size) in colours.factors.iter_mut().zip(clocks).zip(&sizes) {
            let (noise, size) = (wander(numbers, seed, u32x16::load_array_ref(simd, clock)), size.load(simd));
            numbers += LANES as u32;
            let (re, im) = (noise[0].mul_add(size, steady), noise[1] * size);
            let old = [factor[0].load(simd), factor[1].load(simd)];
            *factor = [old[0].mul_sub(re, old[1] * im).into(), old[0].mul_add(im, old[1] * re).into()];
        }
    }
}

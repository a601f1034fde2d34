//! A distortion that does not alias: the mean of a curve over each step, at sixteen times the sample rate.

mod curve;
mod resampler;

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::{Context, Effect, Meter, Reading, Slope, Tail, one_pole, peak};
use crate::choice::Choice;
use crate::control::{Row, Unit};
use crate::lanes::{LANES, Vector};
use crate::{BLOCK, Block, StereoBlock};
use curve::Curve;
use resampler::{Kernels, Resampler};

/// An input of this size comes out of the soft curve no smaller and no larger, whatever the drive.
const KEPT: f32 = 0.6;
/// A curve leaves an offset, which is taken out under this many Hz.
const OFFSET_HZ: f32 = 5.0;
/// Seconds in which one curve gives way to another.
const CROSS_FADE: f32 = 0.02;

crate::controls! {
    pub(super) struct DistortionControls = "distortion", "Distortion", Effect {
        mix: Row::share("Mix", 0.0).amount().since(2)
            .help("How much of the sound is distorted"),
        curve: Row::choice::<Curve>("Curve").since(2)
            .help("What the driven sound is bent by"),
        drive: Row::share("Drive", 0.5).since(2)
            .help("Gain before the curve: up to 36 dB, or 24 dB for a fold"),
        bias: Row::share("Bias", 0.0).since(2)
            .help("Pushes the sound off the curve's centre, for even harmonics"),
        tone: Row::number("Tone", [500.0, 20_000.0], 12_000.0, Unit::Hertz).logarithmic().since(2)
            .help("The distorted sound loses treble above this"),
        level: Row::number("Level", [-18.0, 18.0], 0.0, Unit::Decibels).since(2)
            .help("Level of the distorted sound"),
    }
}

impl DistortionControls {
    fn curve(&self) -> Curve {
        Curve::from_index(self.curve as usize)
    }

    /// The gain before the curve, the bias, the gain after it, and the gain of the plain sound.
    fn gains(&self, most_db: f32) -> [f32; 4] {
        let before = 10.0_f32.powf(self.drive * most_db / 20.0);
        let after = 10.0_f32.powf(self.level / 20.0) * KEPT / Curve::Soft.at(KEPT * before);
        [before, self.bias, after * self.mix, 1.0 - self.mix]
    }
}

#[derive(Default)]
struct Channel {
    resampler: Resampler,
    /// The last of the steps, before its gain.
    last: f32,
    low_pass: f32,
    offset: f32,
}

impl Channel {
    /// `block` through the curve, less what that makes of the bias alone.
    #[inline(always)]
    fn bend<S: Simd>(&mut self, simd: S, kernels: &Kernels, drive: &Drive, block: &Block) -> Block {
        let (mut last, [curve, old]) = (Vector::splat(simd, self.last), drive.curves);
        for (n, steps) in self.resampler.up(simd, kernels, block).iter_mut().enumerate() {
            let to = steps.load(simd);
            let from = std::mem::replace(&mut last, to).slide::<{ LANES - 1 }>(to);
            let (from, to) =
                (from.mul_add(drive.gain[n], drive.bias[n]), to.mul_add(drive.gain[n], drive.bias[n]));
            let mut bent = curve.between(from, to);
            if drive.fade[n] > 0.0 {
                bent += (old.between(from, to) - bent) * drive.fade[n];
            }
            *steps = (bent - drive.rest[n]).into();
        }
        self.last = last[LANES - 1];
        self.resampler.down(simd, kernels)
    }
}

/// What bends each sample of a block.
struct Drive {
    curves: [Curve; 2],
    fade: Block,
    gain: Block,
    bias: Block,
    /// The curves at the bias.
    rest: Block,
}

/// A stereo distortion.
pub(super) struct Distortion {
    rate: f32,
    kernels: Kernels,
    /// The curve, and the one before it, whose share `fade` runs down from 1.
    curves: [Curve; 2],
    fade: Slope,
    channels: [Channel; 2],
    gains: [Slope; 4],
    meter: Meter,
    tail: Tail,
}

impl Effect for Distortion {
    type Controls = DistortionControls;

    fn new(rate: u32) -> Self {
        let (curves, fade, channels, gains, meter, tail) = Default::default();
        Self { rate: rate as f32, kernels: Kernels::new(), curves, fade, channels, gains, meter, tail }
    }

    fn is_on(&self, controls: &DistortionControls) -> bool {
        controls.mix > 0.0
    }

    fn settle(&mut self, controls: &DistortionControls) {
        (self.curves, self.fade) = ([controls.curve(); 2], Slope(0.0));
        self.gains = controls.gains(controls.curve().most_db()).map(Slope);
    }

    fn process(&mut self, controls: &DistortionControls, context: Context, block: &mut StereoBlock) {
        let before = peak(block);
        self.meter.feed(before, self.rate);
        if controls.curve() != self.curves[0] && self.fade.0 == 0.0 {
            (self.curves, self.fade) = ([controls.curve(), self.curves[0]], Slope(1.0));
        }
        let fade = self.fade.to((self.fade.0 - BLOCK as f32 / (CROSS_FADE * self.rate)).max(0.0));
        let (curves @ [curve, old], blend) =
            (self.curves, |new: f32, old: f32, fade| new + (old - new) * fade);
        let ends = controls.gains(blend(curve.most_db(), old.most_db(), self.fade.0));
        let [gain, bias, wet, dry] = std::array::from_fn(|at| self.gains[at].to(ends[at]));
        let rest = std::array::from_fn(|n| blend(curve.at(bias[n]), old.at(bias[n]), fade[n]));
        let drive = Drive { curves, fade, gain, bias, rest };
        let [dulling, drift] = [controls.tone, OFFSET_HZ].map(|hz| one_pole(hz, self.rate));
        for (channel, side) in self.channels.iter_mut().zip(&mut *block) {
            let bent = dispatch!(context.level, simd => channel.bend(simd, &self.kernels, &drive, side));
            for (n, (sample, plain)) in side.iter_mut().zip(channel.resampler.delayed()).enumerate() {
                channel.low_pass += (bent[n] - channel.low_pass) * dulling;
                channel.offset += (channel.low_pass - channel.offset) * drift;
                *sample = plain * dry[n] + (channel.low_pass - channel.offset) * wet[n];
            }
        }
        self.tail.feed(before.max(peak(block)), 2 * resampler::DELAY + BLOCK);
    }

    fn is_ringing(&self) -> bool {
        self.tail.is_ringing()
    }

    fn reading(&self) -> Reading {
        Reading { level: self.meter.0, ..Reading::default() }
    }

    fn clear(&mut self) {
        (self.channels, self.meter, self.tail) = Default::default();
    }

    fn plot(controls: &DistortionControls, _: Reading, _: f32, points: &mut [f32]) {
        let curve = controls.curve();
        let [gain, bias, wet, dry] = controls.gains(curve.most_db());
        points.iter_mut().for_each(|x| *x = *x * dry + (curve.at(*x * gain + bias) - curve.at(bias)) * wet);
    }
}

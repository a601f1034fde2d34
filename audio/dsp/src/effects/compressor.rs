//! A feed-forward compressor with a soft knee, and no look-ahead. Both sides get the same gain.
//!
//! The reduction that each sample asks for is held and released first, and only then smoothed by the attack.
//! So a steady tone settles on the curve at its peak, whatever the two times are.

use super::{Context, Effect, Meter, Reading, Slope, peak};
use crate::control::{Row, Unit};
use crate::processors::DB_PER_DOUBLING;
use crate::{BLOCK, StereoBlock};

/// The width in dB over which the slope goes from 1 to the ratio's.
const KNEE: f32 = 6.0;

crate::controls! {
    pub(super) struct CompressorControls = "compressor", "Compressor", Effect {
        mix: Row::share("Mix", 0.0).amount().since(2)
            .help("How much of the sound is compressed"),
        threshold: Row::number("Threshold", [-48.0, 12.0], -12.0, Unit::Decibels).since(2)
            .help("The level above which it acts; one oscillator at its loudest has 0 dB"),
        ratio: Row::number("Ratio", [1.0, 20.0], 4.0, Unit::Times).logarithmic().since(2)
            .help("The dB that go in above the threshold for each that comes out"),
        attack: Row::number("Attack", [0.0002, 0.2], 0.005, Unit::Seconds).logarithmic().unsmoothed().since(2)
            .help("The time constant of turning down"),
        release: Row::number("Release", [0.01, 2.0], 0.15, Unit::Seconds).logarithmic().unsmoothed().since(2)
            .help("The time constant of recovery"),
        makeup: Row::number("Make-up", [0.0, 24.0], 6.0, Unit::Decibels).since(2)
            .help("Gain after it"),
    }
}

impl CompressorControls {
    /// The dB by which a steady `level` is turned down.
    fn reduction(&self, level: f32) -> f32 {
        let over = level - self.threshold;
        let within = (over + 0.5 * KNEE).clamp(0.0, KNEE);
        (within * within / (2.0 * KNEE) + (over - 0.5 * KNEE).max(0.0)) * (1.0 - 1.0 / self.ratio)
    }
}

/// The gain of the sound and the compressed sound together, where that has one of `db`.
fn blended(db: f32, mix: f32) -> f32 {
    1.0 - mix + mix * (db / DB_PER_DOUBLING).exp2()
}

/// A stereo compressor.
#[derive(Default)]
pub(super) struct Compressor {
    rate: f32,
    /// In dB, after the release and after the attack. A slow release's steps would be lost in an `f32`.
    held: f64,
    reduction: f64,
    mix: Slope,
    makeup: Slope,
    meter: Meter,
}

impl Effect for Compressor {
    type Controls = CompressorControls;

    fn new(rate: u32) -> Self {
        Self { rate: rate as f32, ..Self::default() }
    }

    fn is_on(&self, controls: &CompressorControls) -> bool {
        controls.mix > 0.0
    }

    fn settle(&mut self, controls: &CompressorControls) {
        (self.mix, self.makeup) = (Slope(controls.mix), Slope(controls.makeup));
    }

    fn process(&mut self, controls: &CompressorControls, _: Context, block: &mut StereoBlock) {
        self.meter.feed(peak(block), self.rate);
        let (mix, makeup) = (self.mix.to(controls.mix), self.makeup.to(controls.makeup));
        let [attack, release] =
            [controls.attack, controls.release].map(|time| f64::from(-(-1.0 / (time * self.rate)).exp_m1()));
        for n in 0..BLOCK {
            let level = block[0][n].abs().max(block[1][n].abs()).max(1e-9).log2() * DB_PER_DOUBLING;
            let wanted = f64::from(controls.reduction(level));
            self.held = wanted.max(self.held + (wanted - self.held) * release);
            self.reduction += (self.held - self.reduction) * attack;
            let gain = blended(makeup[n] - self.reduction as f32, mix[n]);
            block.iter_mut().for_each(|side| side[n] *= gain);
        }
    }

    fn is_ringing(&self) -> bool {
        false
    }

    fn reading(&self) -> Reading {
        Reading { level: self.meter.0, reduction: self.reduction as f32, ..Reading::default() }
    }

    fn clear(&mut self) {
        (self.held, self.reduction, self.meter) = Default::default();
    }

    fn plot(controls: &CompressorControls, _: Reading, _: f32, points: &mut [f32]) {
        for level in points {
            *level += 20.0 * blended(controls.makeup - controls.reduction(*level), controls.mix).log10();
        }
    }
}

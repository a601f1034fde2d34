//! Loudness: BS.1770's annex 1.

use std::f64::consts::PI;

use fearless_simd::{Level, dispatch, f64x2, prelude::*};
use syncline_dsp::denormals::FlushDenormals;
use syncline_engine::Frame;

/// A block lasts 400 ms, and one begins at each step.
const STEPS_A_SECOND: u32 = 10;
const STEPS_A_BLOCK: usize = 4;
/// The loudness of a mean square of 1, in LUFS.
const OFFSET: f64 = -0.691;
/// Blocks under this many LUFS do not count, nor do those under this share of the others' mean power.
const ABSOLUTE_GATE: f64 = -70.0;
const RELATIVE_GATE: f64 = 0.1;

/// Takes a sound as it comes, and keeps eight bytes for each tenth of a second.
pub struct Loudness {
    level: Level,
    /// The K-weighting: a shelf's b₀, b₁, b₂, a₁ and a₂, and a high-pass's a₁ and a₂.
    weighting: [f64; 7],
    /// The last two inputs, the shelf's last two outputs, and the high-pass's.
    past: [[f64; 2]; 6],
    frames_a_step: usize,
    /// The frames and the energy of the step that is not yet whole.
    open: (usize, f64),
    /// The mean square of each whole step.
    steps: Vec<f64>,
}

impl Loudness {
    /// For a sound of `rate` frames a second.
    pub fn new(rate: u32) -> Self {
        Self {
            level: Level::new(),
            weighting: weighting(rate.into()),
            past: [[0.0; 2]; 6],
            frames_a_step: (rate / STEPS_A_SECOND).max(1) as usize,
            open: (0, 0.0),
            steps: Vec::new(),
        }
    }

    /// Takes the next frames.
    pub fn push(&mut self, mut frames: &[Frame]) {
        let _flush = FlushDenormals::begin();
        while !frames.is_empty() {
            let (now, later) = frames.split_at(frames.len().min(self.frames_a_step - self.open.0));
            let energy = dispatch!(self.level, simd => self.weighted_energy(simd, now));
            self.open = (self.open.0 + now.len(), self.open.1 + energy);
            if self.open.0 == self.frames_a_step {
                self.steps.push(std::mem::take(&mut self.open).1 / self.frames_a_step as f64);
            }
            frames = later;
        }
    }

    /// In direct form 1, where each output waits for only one multiply-add on the one before it.
    #[inline(always)]
    fn weighted_energy<S: Simd>(&mut self, simd: S, frames: &[Frame]) -> f64 {
        let [b0, b1, b2, a1, a2, c1, c2] = self.weighting;
        let [mut x1, mut x2, mut y1, mut y2, mut z1, mut z2] =
            self.past.map(|pair| f64x2::from_slice(simd, &pair));
        let mut energy = f64x2::splat(simd, 0.0);
        for frame in frames {
            let x = f64x2::from_slice(simd, &[frame[0].into(), frame[1].into()]);
            let y = y1.mul_add(-a1, y2.mul_add(-a2, x.mul_add(b0, x1.mul_add(b1, x2 * b2))));
            let z = z1.mul_add(-c1, z2.mul_add(-c2, y1.mul_add(-2.0, y + y2)));
            (x1, x2, y1, y2, z1, z2) = (x, x1, y, y1, z, z1);
            energy = z.mul_add(z, energy);
        }
        self.past = [x1, x2, y1, y2, z1, z2].map(|pair| [pair[0], pair[1]]);
        energy[0] + energy[1]
    }

    /// The mean square of each block.
    fn blocks(&self) -> impl Iterator<Item = f64> {
        self.steps.windows(STEPS_A_BLOCK).map(|steps| steps.iter().sum::<f64>() / STEPS_A_BLOCK as f64)
    }

    /// The greatest momentary loudness, in LUFS.
    pub(crate) fn loudest(&self) -> f64 {
        lufs(self.blocks().fold(1e-30, f64::max))
    }

    /// The gated loudness that the whole would have with `gain` dB more, in LUFS. A sound has none if it is
    /// shorter than a block, or all under the gate.
    pub fn integrated(&self, gain: f64) -> Option<f64> {
        let mean_above = |gate: f64| {
            let loud = self.blocks().filter(|&power| power > gate);
            let (count, sum) = loud.fold((0, 0.0), |(count, sum), power| (count + 1, sum + power));
            (count > 0).then(|| sum / f64::from(count))
        };
        let absolute = 10f64.powf((ABSOLUTE_GATE - gain - OFFSET) / 10.0);
        Some(gain + lufs(mean_above(absolute.max(RELATIVE_GATE * mean_above(absolute)?))?))
    }

    /// The gain in dB that gives the whole this loudness.
    pub fn gain_for(&self, wanted: f64) -> Option<f64> {
        // The gain moves blocks across the absolute gate, so it is found in a few rounds.
        let first = wanted - self.loudest();
        (0..4).try_fold(first, |gain, _| Some(gain + wanted - self.integrated(gain)?))
    }
}

fn lufs(power: f64) -> f64 {
    OFFSET + 10.0 * power.log10()
}

/// The standard gives the coefficients at 48 kHz only. These analogue filters give them, by the bilinear transform.
fn weighting(rate: f64) -> [f64; 7] {
    let poles = |hz: f64, q: f64| {
        let k = (PI * (hz / rate).min(0.45)).tan();
        let a0 = 1.0 + k / q + k * k;
        ([k * k / a0, k / q / a0, 1.0 / a0], [2.0 * (k * k - 1.0) / a0, (1.0 - k / q + k * k) / a0])
    };
    let ([low, band, high], [a1, a2]) = poles(1_681.974_450_955_533, 0.707_175_236_955_419_6);
    let lift = 10f64.powf(3.999_843_853_973_347 / 20.0);
    let (band, high) = (band * lift.powf(0.499_666_774_154_541_6), high * lift);
    let (_, [c1, c2]) = poles(38.135_470_876_024_44, 0.500_327_037_323_877_3);
    [high + band + low, 2.0 * (low - high), high - band + low, a1, a2, c1, c2]
}

#[cfg(test)]
mod tests {
    use syncline_testing::signal::sine;

    use super::*;

    /// A sine of 1 kHz on both sides, at each level in dBFS for so many seconds.
    fn measure(rate: u32, stretches: &[(f64, f64)]) -> Loudness {
        let mut loudness = Loudness::new(rate);
        for &(db, seconds) in stretches {
            let frames: Vec<_> =
                sine(1000.0, 10f64.powf(db / 20.0), rate, seconds).into_iter().map(|x| [x; 2]).collect();
            frames.chunks(999).for_each(|piece| loudness.push(piece));
        }
        loudness
    }

    #[test]
    fn the_weighting_at_48_khz_is_the_standards() {
        let tables = [
            1.535_124_86,
            -2.691_696_19,
            1.198_392_81,
            -1.690_659_29,
            0.732_480_77,
            -1.990_047_45,
            0.990_072_25,
        ];
        assert!(weighting(48_000.0).iter().zip(tables).all(|(own, given)| (own - given).abs() < 1e-8));
    }

    #[test]
    fn quiet_stretches_are_gated_out_at_any_rate() {
        // Case 4 of EBU Tech 3341, at half its length.
        let stretches = [(-72.0, 5.0), (-36.0, 5.0), (-23.0, 30.0), (-36.0, 5.0), (-72.0, 5.0)];
        for rate in [22_050, 48_000, 96_000] {
            assert!((measure(rate, &stretches).integrated(0.0).unwrap() + 23.0).abs() < 0.1, "{rate}");
        }
    }

    #[test]
    fn a_sound_under_the_gate_has_no_loudness_until_it_is_raised() {
        let faint = measure(48_000, &[(-80.0, 1.0)]);
        assert!(faint.integrated(0.0).is_none() && (faint.gain_for(-20.0).unwrap() - 60.0).abs() < 0.1);
        assert!(measure(48_000, &[(-20.0, 0.39)]).gain_for(-20.0).is_none());
        assert!(measure(48_000, &[(f64::NEG_INFINITY, 1.0)]).gain_for(-20.0).is_none());
    }
}

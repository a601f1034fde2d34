//! Measurements of sound, independent of the code under test.

use std::cell::Cell;
use std::f64::consts::TAU;
use std::rc::Rc;
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

/// An amplitude ratio in decibels.
pub fn db(ratio: f64) -> f64 {
    20.0 * ratio.max(1e-30).log10()
}

/// How far `hz` lies above `reference`, in cents.
pub fn cents(hz: f64, reference: f64) -> f64 {
    1200.0 * (hz / reference).log2()
}

/// The greatest magnitude, or infinity if a sample is not finite.
pub fn peak(samples: &[f32]) -> f64 {
    samples.iter().map(|&x| if x.is_finite() { x.abs().into() } else { f64::INFINITY }).fold(0.0, f64::max)
}

/// The mean value.
pub fn mean(samples: &[f32]) -> f64 {
    samples.iter().map(|&x| f64::from(x)).sum::<f64>() / samples.len() as f64
}

/// The root mean square.
pub fn rms(samples: &[f32]) -> f64 {
    (samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / samples.len() as f64).sqrt()
}

/// The power of the difference over the power of `reference`, in dB.
pub fn error_db<R: Copy + Into<f64>>(samples: &[f32], reference: &[R]) -> f64 {
    assert_eq!(samples.len(), reference.len());
    let pairs = samples.iter().zip(reference).map(|(&x, &r)| (f64::from(x), r.into()));
    let (error, power) = pairs.fold((0.0, 0.0), |(e, p), (x, r)| (e + (x - r).powi(2), p + r * r));
    assert!(error.is_finite() && power > 0.0, "needs finite samples and a reference that is not silent");
    db((error / power).sqrt())
}

/// Loudness in LUFS, with the K-weighting of ITU-R BS.1770 at 48 kHz and no gate.
pub fn loudness(frames: &[[f32; 2]]) -> f64 {
    const STAGES: [[f64; 5]; 2] = [
        [
            1.535_124_859_586_97,
            -2.691_696_189_406_38,
            1.198_392_810_852_85,
            -1.690_659_293_182_41,
            0.732_480_774_215_85,
        ],
        [1.0, -2.0, 1.0, -1.990_047_454_833_98, 0.990_072_250_366_21],
    ];
    let power = |side: usize| {
        let mut states = [[0.0; 2]; 2];
        let weighted = frames.iter().map(|frame| {
            STAGES.iter().zip(&mut states).fold(f64::from(frame[side]), |x, ([b0, b1, b2, a1, a2], state)| {
                let y = b0 * x + state[0];
                *state = [b1 * x - a1 * y + state[1], b2 * x - a2 * y];
                y
            })
        });
        weighted.map(|y| y * y).sum::<f64>() / frames.len() as f64
    };
    -0.691 + db((power(0) + power(1)).sqrt())
}

/// The greatest second difference: small for a smooth, low sound, and large at a click.
pub fn sharpest_bend(samples: &[f32]) -> f64 {
    peak(&samples.windows(3).map(|w| w[0] - 2.0 * w[1] + w[2]).collect::<Vec<_>>())
}

/// One channel of stereo frames.
pub fn channel(frames: &[[f32; 2]], channel: usize) -> Vec<f32> {
    frames.iter().map(|frame| frame[channel]).collect()
}

/// A window, and a transform of its length.
type Plan = (Vec<f64>, Arc<dyn Fft<f64>>);

/// The power spectrum of a steady sound, through a Kaiser window whose side lobes are under −170 dB.
pub struct Spectrum {
    /// Scaled so that a sinusoid's main lobe sums to its squared amplitude.
    power: Vec<f64>,
    bin_hz: f64,
}

impl Spectrum {
    /// Half the width of a sinusoid's main lobe, in bins.
    const LOBE: usize = 9;

    /// Analyses all of `samples`. Lines must lie `20 * rate / samples.len()` Hz apart to be told apart.
    pub fn of(samples: &[f32], rate: u32) -> Self {
        assert!(peak(samples).is_finite(), "the sound is not finite");
        let size = samples.len();
        let (window, fft) = &*Self::plan(size);
        let mut bins: Vec<_> =
            samples.iter().zip(window).map(|(&x, w)| Complex64::from(f64::from(x) * w)).collect();
        fft.process(&mut bins);
        let scale = 4.0 / (size as f64 * window.iter().map(|w| w * w).sum::<f64>());
        let power = bins[..=size / 2].iter().map(|bin| bin.norm_sqr() * scale).collect();
        Self { power, bin_hz: f64::from(rate) / size as f64 }
    }

    /// The last plan is kept, since making one takes ten times as long as using it.
    fn plan(size: usize) -> Rc<Plan> {
        thread_local!(static LAST: Cell<Option<Rc<Plan>>> = const { Cell::new(None) });
        let plan = LAST.take().filter(|plan| plan.0.len() == size).unwrap_or_else(|| {
            let bessel =
                |x: f64| (1..60).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2));
            let window: Vec<_> = (0..size)
                .map(|n| bessel(22.0 * (1.0 - (2.0 * n as f64 / size as f64 - 1.0).powi(2)).sqrt()))
                .collect();
            Rc::new((window, FftPlanner::new().plan_fft_forward(size)))
        });
        LAST.set(Some(plan.clone()));
        plan
    }

    fn bin(&self, hz: f64) -> usize {
        ((hz / self.bin_hz).round() as usize).min(self.power.len() - 1)
    }

    fn lobe(&self, centre: usize) -> std::ops::Range<usize> {
        centre.saturating_sub(Self::LOBE)..(centre + Self::LOBE + 1).min(self.power.len())
    }

    /// The amplitude of the sinusoid at `hz`.
    pub fn amplitude(&self, hz: f64) -> f64 {
        self.power[self.lobe(self.bin(hz))].iter().sum::<f64>().sqrt()
    }

    /// The RMS of everything from `low` to `high` Hz.
    pub fn band_rms(&self, low: f64, high: f64) -> f64 {
        (self.power[self.bin(low)..self.bin(high)].iter().sum::<f64>() / 2.0).sqrt()
    }

    /// The frequency of the strongest sinusoid from `low` to `high` Hz, to far less than a bin.
    pub fn strongest(&self, low: f64, high: f64) -> f64 {
        let top = (self.bin(low)..=self.bin(high)).max_by(|&a, &b| self.power[a].total_cmp(&self.power[b]));
        let lobe = self.lobe(top.expect("the band is empty"));
        let moment: f64 = lobe.clone().map(|bin| bin as f64 * self.power[bin]).sum();
        self.bin_hz * moment / self.power[lobe].iter().sum::<f64>()
    }

    /// The power between the harmonics of `hz`, from 20 Hz to 20 kHz, over the harmonics' power, in dB.
    pub fn alias_db(&self, hz: f64) -> f64 {
        let mut between = self.power.clone();
        let mut harmonics = 0.0;
        for number in 1..=(self.bin_hz * (self.power.len() - 1) as f64 / hz) as usize {
            let lobe = &mut between[self.lobe(self.bin(number as f64 * hz))];
            harmonics += lobe.iter().sum::<f64>();
            lobe.fill(0.0);
        }
        let first = (20.0 / self.bin_hz).ceil() as usize;
        db((between[first..=self.bin(20_000.0)].iter().sum::<f64>() / harmonics).sqrt())
    }
}

/// `seconds` of a sine that starts at phase 0.
pub fn sine(hz: f64, amplitude: f64, rate: u32, seconds: f64) -> Vec<f32> {
    let rate = f64::from(rate);
    (0..(seconds * rate) as usize).map(|n| (amplitude * (TAU * hz * n as f64 / rate).sin()) as f32).collect()
}

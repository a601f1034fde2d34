//! The levels of a sound that is written.

use std::fmt;

use syncline_analysis::{Loudness, TruePeak};
use syncline_engine::Frame;

use super::SoundOptions;

/// How high and how loud a sound is. Its text gives the true peak and the loudness.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The greatest sample, in dBFS.
    pub peak: f64,
    /// In dBTP.
    pub true_peak: f64,
    /// In LUFS. A sound under 0.4 s or −70 LUFS has none.
    pub loudness: Option<f64>,
}

impl Reading {
    /// Whether every sample is 0.
    pub fn is_silent(&self) -> bool {
        self.peak == f64::NEG_INFINITY
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.loudness {
            _ if self.is_silent() => write!(f, "silent"),
            Some(loudness) => write!(f, "true peak {:.1} dBTP, {loudness:.1} LUFS", self.true_peak),
            None => write!(f, "true peak {:.1} dBTP, too short or faint for LUFS", self.true_peak),
        }
    }
}

pub(super) struct Meter {
    is_mono: bool,
    peak: TruePeak,
    loudness: Loudness,
}

impl Meter {
    pub(super) fn new(options: &SoundOptions) -> Self {
        let SoundOptions { rate, is_mono, .. } = *options;
        Self { is_mono, peak: TruePeak::new(rate), loudness: Loudness::new(rate) }
    }

    pub(super) fn push(&mut self, frames: &[Frame]) {
        let left = self.is_mono.then(|| frames.iter().map(|frame| [frame[0], 0.0]).collect::<Vec<_>>());
        let frames = left.as_deref().unwrap_or(frames);
        self.peak.push(frames);
        self.loudness.push(frames);
    }

    pub(super) fn finish(self) -> (Reading, Loudness) {
        let [peak, true_peak] = <[f32; 2]>::from(self.peak.finish()).map(|x| 20.0 * f64::from(x).log10());
        (Reading { peak, true_peak, loudness: self.loudness.integrated(0.0) }, self.loudness)
    }
}

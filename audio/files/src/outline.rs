//! The level of a whole file through time, for drawing.

use std::path::Path;

use syncline_analysis::Breakpoint;

use crate::error::Result;
use crate::partials::{is_partials, read_partials};
use crate::sound::{Reader, Sound};

/// The finest step, in seconds.
const STEP: f64 = 0.002;
/// Past so many steps, which is 17 minutes, they are made twice as long.
const MOST_STEPS: usize = 1 << 19;
const STEPS_OF_PARTIALS: usize = 2048;
/// The most frames of each step that a glance looks at.
const GLANCE: u64 = 4096;

/// The peaks of a sound file, or the summed amplitudes of a file of partials.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    /// Seconds from one peak to the next.
    pub step: f64,
    /// From the file's start. Full scale is 1.
    pub peaks: Vec<f32>,
}

impl Outline {
    /// The steps of a glance for a row of a list, and for the width of a screen.
    pub const ROW: u64 = 32;
    /// See [`Self::ROW`].
    pub const SCREEN: u64 = 512;

    /// Looks only at the beginning of each of so many steps of a WAV file, so a long one takes no longer.
    pub fn glance(path: &Path, steps: u64) -> Result<Self> {
        let mut reader = Reader::open(path)?;
        let (length, step) = (reader.length(), reader.seconds() / steps as f64);
        let peaks = (0..steps).map(|step| {
            let (mut next, mut peak) = (length * step / steps, 0f32);
            let end = (length * (step + 1) / steps).clamp(next + 1, next + GLANCE);
            while next < end
                && let frames @ [_, ..] = reader.read_from(next)?
            {
                let frames = &frames[..frames.len().min((end - next) as usize)];
                (next, peak) = (next + frames.len() as u64, peak.max(highest(frames.as_flattened())));
            }
            Ok(peak)
        });
        Ok(Self { step, peaks: peaks.collect::<Result<_>>()? })
    }

    /// Reads as far as it can, and for as long as `is_wanted`. Its memory does not grow with the file.
    pub fn read(path: &Path, is_wanted: impl Fn() -> bool) -> Result<Self> {
        if is_partials(path) {
            return Ok(Self::of_partials(&read_partials(path)?));
        }
        let (mut outline, mut frames_a_step, mut frame) = (Self::default(), 0, 0);
        Sound::scan(path, |block| {
            if frames_a_step == 0 {
                frames_a_step = (STEP * f64::from(block.rate)).ceil() as usize;
            }
            let mut rest = &block.samples[..];
            while rest.len() >= block.channels {
                if frame % frames_a_step == 0 {
                    if outline.peaks.len() == MOST_STEPS {
                        outline.peaks = outline.peaks.chunks(2).map(|pair| pair[0].max(pair[1])).collect();
                        frames_a_step *= 2;
                    }
                    outline.peaks.push(0.0);
                }
                let count = (frames_a_step - frame % frames_a_step).min(rest.len() / block.channels);
                let (last, (now, later)) = (outline.peaks.len() - 1, rest.split_at(count * block.channels));
                outline.peaks[last] = outline.peaks[last].max(highest(now));
                (frame, rest) = (frame + count, later);
            }
            outline.step = frames_a_step as f64 / f64::from(block.rate);
            is_wanted()
        })?;
        Ok(outline)
    }

    fn of_partials(partials: &[Vec<Breakpoint>]) -> Self {
        let seconds = partials.iter().flatten().map(|point| point.time).fold(STEP, f64::max);
        let (step, mut peaks) = (seconds / STEPS_OF_PARTIALS as f64, vec![0.0; STEPS_OF_PARTIALS]);
        for pair in partials.iter().flat_map(|points| points.windows(2)) {
            let [from, to] = [0, 1].map(|end| (pair[end].time / step).ceil() as usize);
            for (index, peak) in peaks.iter_mut().enumerate().take(to).skip(from) {
                let share = (index as f64 * step - pair[0].time) / (pair[1].time - pair[0].time);
                *peak += pair[0].amplitude + share as f32 * (pair[1].amplitude - pair[0].amplitude);
            }
        }
        Self { step, peaks }
    }

    /// The length of the file.
    pub fn seconds(&self) -> f64 {
        self.step * self.peaks.len() as f64
    }

    /// The highest peak from one second to another.
    pub fn peak(&self, from: f64, to: f64) -> f32 {
        let [first, last] = [from, to].map(|seconds| (seconds / self.step) as usize);
        highest(self.peaks.get(first..last.saturating_add(1).min(self.peaks.len())).unwrap_or_default())
    }
}

/// The greatest finite magnitude. Their bits order as the magnitudes do, and compare faster.
fn highest(samples: &[f32]) -> f32 {
    let bits = samples.iter().map(|x| if x.is_finite() { x.abs().to_bits().cast_signed() } else { 0 });
    f32::from_bits(bits.fold(0, i32::max).cast_unsigned())
}

//! Sound files, decoded a stretch at a time.
//!
//! The headers of WAV and CAF files, which recorders often leave wrong, are read here ([`wave`],
//! [`caf`]), and lead to plain [`blocks`] of samples. Everything else comes in [`packets`].

mod blocks;
mod caf;
mod mp4;
mod opus;
mod packets;
mod reader;
mod stream;
mod wave;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use syncline_analysis::{AnalysisOptions, OnsetFinder};

use crate::error::{Error, Result};
use crate::input;
pub(crate) use reader::Reader;
use stream::{Fault, Step, Stream};

/// A stretch of a sound file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sound {
    /// Frames a second.
    pub rate: u32,
    /// Samples in a frame; at least 1.
    pub channels: usize,
    /// Interleaved and finite. Full scale is ±1, which a float file may pass.
    pub samples: Vec<f32>,
    /// Seconds into the file at which this stretch begins.
    pub start: f64,
    /// Whether the file goes on after this stretch.
    pub has_more: bool,
}

impl Sound {
    /// How the names of sound files and videos end, in lower case. [`Self::read`] goes by content alone.
    pub const EXTENSIONS: &[&str] = &[
        "wav", "wave", "bwf", "rf64", "w64", "aif", "aiff", "aifc", "caf", "flac", "mp2", "mp3", "ogg",
        "oga", "opus", "aac", "m4a", "m4b", "m4r", "m4v", "mp4", "mov", "3gp", "webm", "weba", "mka", "mkv",
    ];
    /// 256 MiB, which is 11 minutes of stereo at 48 kHz.
    const MAX_SAMPLES: usize = 1 << 26;

    /// Decodes at most `length` seconds, from `start` seconds on. The type of the file is told from
    /// its content. One that is cut short gives what it has.
    pub fn read(path: &Path, start: f64, length: f64) -> Result<Self> {
        if !(start >= 0.0 && length > 0.0) {
            return Err(Error::invalid(
                path,
                "the start must not be negative, and the length must be above 0",
            ));
        }
        with_stream(path, |stream| Self::decode(stream, start, length))
    }

    /// Finds where the sound begins, however far into the file, and decodes `length` seconds from
    /// there. Some of the background before it comes too, from which analysis learns what to leave
    /// out. The whole is never too long to analyse. A pipe is read from its beginning.
    pub fn find(path: &Path, length: f64) -> Result<Self> {
        let onset = if path.is_file() { Self::onset(path)? } else { 0.0 };
        let most = AnalysisOptions::MAX_SECONDS;
        let lead = onset.min((length / 2.0).min(most - length).max(1.0));
        Self::read(path, onset - lead, if length > 0.0 { (lead + length).min(most) } else { length })
    }

    /// The mean of the channels; or the loudest one, where they would cancel each other.
    pub fn mono(&self) -> Vec<f32> {
        let frames = || self.samples.chunks_exact(self.channels);
        let mean: Vec<_> =
            frames().map(|frame| frame.iter().map(|x| x / self.channels as f32).sum()).collect();
        let energy = |samples: &Vec<f32>| samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>();
        let channels = (0..self.channels).map(|channel| frames().map(|frame| frame[channel]).collect());
        let loudest = channels.max_by(|a, b| energy(a).total_cmp(&energy(b))).unwrap_or_default();
        // Even with all other channels silent, the mean would have twice this energy.
        let cancels = energy(&mean) < energy(&loudest) / (2 * self.channels.pow(2)) as f64;
        if cancels { loudest } else { mean }
    }

    /// In seconds.
    fn onset(path: &Path) -> Result<f64> {
        let mut finder = None;
        Self::scan(path, |block| {
            let finder = finder.get_or_insert_with(|| OnsetFinder::new(block.rate));
            finder.push(&block.mono());
            finder.wants_more()
        })?;
        Ok(finder.map_or(0.0, |finder| finder.onset()))
    }

    /// Hands `take` one block after another, for as long as it returns true. A fault ends that in silence, and is
    /// reported when the stretch that has it is read.
    pub(crate) fn scan(path: &Path, mut take: impl FnMut(&Self) -> bool) -> Result<()> {
        with_stream(path, |stream| {
            let mut block =
                Self { rate: stream.rate(), channels: 1, samples: Vec::new(), start: 0.0, has_more: true };
            while let Ok(Step::Decoded { channels }) = stream.next(0, &mut block.samples) {
                block.channels = channels;
                if !take(&block) {
                    break;
                }
            }
            Ok(())
        })
    }

    fn decode(stream: &mut dyn Stream, start: f64, length: f64) -> stream::Result<Self> {
        let rate = stream.rate();
        let frames_in = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
        let seconds_in = |frames: u64| frames as f64 / f64::from(rate);
        let (first, end) = (frames_in(start), frames_in(start + length));
        let mut sound = Self { rate, channels: 1, samples: Vec::new(), start, has_more: false };
        let (mut position, mut decoded) = (0u64, Vec::new());
        while !sound.has_more {
            let channels = match stream.next(first.saturating_sub(position), &mut decoded) {
                Ok(Step::Decoded { channels }) => channels,
                Ok(Step::Passed { frames }) => {
                    position += frames;
                    continue;
                }
                Ok(Step::End) => break,
                Err(fault) if position == 0 => return Err(fault),
                Err(fault) => return Err(Fault::new(format!("{fault}, at {:.1} s", seconds_in(position)))),
            };
            if sound.samples.is_empty() {
                sound.channels = channels;
            } else if channels != sound.channels {
                return Err(Fault::new("its number of channels changes"));
            }
            let frames = (decoded.len() / channels) as u64;
            let offset = |frame: u64| frame.saturating_sub(position).min(frames) as usize * channels;
            let wanted = &decoded[offset(first)..offset(end)];
            if sound.samples.len() + wanted.len() > Self::MAX_SAMPLES {
                let limit = Self::MAX_SAMPLES;
                return Err(Fault::new(format!("too long: the limit is {limit} samples at a time")));
            }
            sound.samples.extend(wanted.iter().map(|&sample| if sample.is_finite() { sample } else { 0.0 }));
            position = position.saturating_add(frames);
            sound.has_more = position > end;
        }
        if !sound.samples.is_empty() || sound.has_more {
            Ok(sound)
        } else if position == 0 {
            Err(Fault::no_sound())
        } else {
            Err(Fault::new(format!(
                "it ends at {:.2} s, before the start at {start} s",
                seconds_in(position)
            )))
        }
    }
}

fn with_stream<T>(path: &Path, job: impl FnOnce(&mut dyn Stream) -> stream::Result<T>) -> Result<T> {
    let file = input::open(path)?;
    guarded(path, || job(&mut *stream::open(file)?))
}

/// The decoders' arithmetic can overflow on a header that is nonsense.
fn guarded<T>(path: &Path, job: impl FnOnce() -> stream::Result<T>) -> Result<T> {
    let outcome = catch_unwind(AssertUnwindSafe(job));
    outcome.unwrap_or_else(|_| Err(Fault::new("its sound cannot be decoded"))).map_err(|fault| fault.at(path))
}

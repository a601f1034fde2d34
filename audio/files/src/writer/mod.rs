//! Writing a sound as WAV, FLAC or MP3, at a chosen level, whole or not at all.
//!
//! A sound whose level is to be set waits in a file of floats, which has no name, until all of it has been measured.

mod draft;
mod flac;
mod meter;
mod mp3;

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use syncline_engine::Frame;

use crate::error::{AtPath, Error, Result};
use crate::names::has_extension;
use crate::output::PendingFile;
use crate::resampler::Resampler;
use crate::wav::SampleFormat;
use draft::Draft;
use meter::Meter;
pub use meter::Reading;

/// In dBTP: a loudness is not pursued past this, unless the file holds floats.
const CEILING: f64 = -0.1;
/// Coding moves an MP3's level. It is made up to so many times, until it is within so many dB of what was asked.
const MOST_DRAFTS: u32 = 8;
const NEAR_ENOUGH: f64 = 0.1;
/// If even the nearest is so many dB out, that is said.
const TOO_FAR: f64 = 0.25;
/// The frames that are read back at a time.
const BLOCK: usize = 8192;

/// A type of sound file that can be written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FileType {
    /// RF64 past 4 GiB.
    #[default]
    Wav,
    /// Of 16 or 24 bits.
    Flac,
    /// At 320 kbit/s, and 48 kHz at most.
    Mp3,
}

impl FileType {
    /// Every type, in menu order.
    pub const ALL: [Self; 3] = [Self::Wav, Self::Flac, Self::Mp3];

    /// The type that the end of a name calls for, or else WAV.
    pub fn of(path: &Path) -> Self {
        Self::ALL.into_iter().find(|own| has_extension(path, &[own.extension()])).unwrap_or_default()
    }

    /// The rate that its files have for a sound of this `rate`.
    pub fn rate_for(self, rate: u32) -> u32 {
        if self == Self::Mp3 { mp3::rate_for(rate) } else { rate }
    }

    /// How its files' names end.
    pub fn extension(self) -> &'static str {
        ["wav", "flac", "mp3"][self as usize]
    }
}

/// What one gain for the whole sound is to bring about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    /// In dBTP.
    TruePeak(f64),
    /// In LUFS.
    Loudness(f64),
}

impl Level {
    /// The true peaks that may be asked for.
    pub const TRUE_PEAKS: RangeInclusive<f64> = -60.0..=0.0;
    /// The loudnesses that may be asked for.
    pub const LOUDNESSES: RangeInclusive<f64> = -60.0..=0.0;
}

/// How a sound is written. The file's name gives its type.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SoundOptions {
    /// That of the frames that are given.
    pub rate: u32,
    /// MP3 has none.
    pub format: SampleFormat,
    /// With none, the sound stays as it is.
    pub level: Option<Level>,
    /// Whether only the left of each frame is written, as a mono file.
    pub is_mono: bool,
    /// Whether a file that has the name is replaced. If not, it is an error.
    pub may_replace: bool,
}

impl SoundOptions {
    /// Stereo at its own level, in place of any file of that name.
    pub fn new(rate: u32, format: SampleFormat) -> Self {
        Self { rate, format, level: None, is_mono: false, may_replace: true }
    }

    fn channels(&self) -> u16 {
        if self.is_mono { 1 } else { 2 }
    }
}

/// A file that has been written.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Written {
    /// Those that were given.
    pub frames: u64,
    /// What a player will find in it.
    pub reading: Reading,
    /// Why it does not have the level that was asked for.
    pub shortfall: Option<&'static str>,
}

/// Takes a sound as it comes. Dropping it leaves nothing behind.
pub struct SoundWriter {
    path: PathBuf,
    /// With the file's own rate.
    options: SoundOptions,
    resampler: Resampler,
    draft: Draft,
    spool: Option<Spool>,
    frames: u64,
}

impl SoundWriter {
    /// Begins to write `path`.
    pub fn create(path: &Path, mut options: SoundOptions) -> Result<Self> {
        let given = options.rate;
        match FileType::of(path) {
            FileType::Flac if options.format == SampleFormat::F32 => {
                return Err(Error::invalid(path, "FLAC holds 16 or 24 bits, and floats need a WAV file"));
            }
            FileType::Mp3 => options.rate = mp3::rate_for(given),
            _ => {}
        }
        let draft = Draft::create(path, &options)?;
        let spool = options.level.map(|level| -> Result<_> {
            Ok(Spool {
                level,
                file: draft.scratch().at(path)?,
                meter: Meter::new(&options),
                bytes: Vec::new(),
            })
        });
        let (spool, resampler) = (spool.transpose()?, Resampler::new(given, options.rate));
        Ok(Self { path: path.into(), options, resampler, draft, spool, frames: 0 })
    }

    /// Appends frames. Give it some thousands at a time. Full scale is ±1.
    pub fn write(&mut self, frames: &[Frame]) -> Result<()> {
        self.frames += frames.len() as u64;
        let frames = self.resampler.push(frames);
        self.spool
            .as_mut()
            .map_or_else(|| self.draft.write(frames), |spool| spool.write(frames))
            .at(&self.path)
    }

    /// Gives the file its name. If a level was asked for, the work of writing is done now: `progress` is told
    /// what share of it is done, and stops it by returning false, whereupon there is no file.
    pub fn finish(mut self, mut progress: impl FnMut(f32) -> bool) -> Result<Option<Written>> {
        let (path, options, frames, mut draft) = (&self.path, self.options, self.frames, self.draft);
        let last = self.resampler.finish();
        let Some(mut spool) = self.spool else {
            let (file, reading) = draft.write(last).and_then(|()| draft.finish()).at(path)?;
            file.commit_as(options.may_replace)?;
            return Ok(Some(Written { frames, reading, shortfall: None }));
        };
        spool.write(last).at(path)?;
        let can_clip = options.format != SampleFormat::F32 || FileType::of(path) != FileType::Wav;
        let (level, (source, loudness)) = (spool.level, spool.meter.finish());
        let (mut gain, cause) = lack(level, &source, |wanted| loudness.gain_for(wanted), can_clip);
        let (mut drafts, mut best) = (1, None::<(f64, PendingFile, Written)>);
        let (_, file, written) = loop {
            if !copy(&mut spool.file, gain, &mut draft, &mut progress).at(path)? {
                return Ok(None);
            }
            let (file, reading) = draft.finish().at(path)?;
            let (more, cause) = match FileType::of(path) {
                FileType::Mp3 => lack(level, &reading, |wanted| Some(wanted - reading.loudness?), can_clip),
                _ => (0.0, cause),
            };
            let shortfall = cause.or((more.abs() > TOO_FAR).then_some("coding moves its peaks"));
            let latest = (more.abs(), file, Written { frames, reading, shortfall });
            let nearest = best.filter(|best| best.0 < latest.0).unwrap_or(latest);
            if nearest.0 <= NEAR_ENOUGH || drafts == MOST_DRAFTS {
                break nearest;
            }
            // In noise, part of each miss is chance, so the gain is the mean of what the drafts have called for.
            (gain, drafts, best) = (gain + more / f64::from(drafts), drafts + 1, Some(nearest));
            draft = Draft::create(path, &options)?;
        };
        file.commit_as(options.may_replace)?;
        Ok(Some(written))
    }
}

/// The dB that a sound with this `reading` lacks, and why that will still not give it the `level`.
fn lack(
    level: Level,
    reading: &Reading,
    gain_for_loudness: impl FnOnce(f64) -> Option<f64>,
    can_clip: bool,
) -> (f64, Option<&'static str>) {
    let headroom = if can_clip { CEILING - reading.true_peak } else { f64::INFINITY };
    match level {
        _ if reading.is_silent() => (0.0, Some("it is silent")),
        Level::TruePeak(wanted) => (wanted - reading.true_peak, None),
        Level::Loudness(wanted) => match gain_for_loudness(wanted) {
            Some(gain) if gain > headroom + NEAR_ENOUGH => {
                (headroom, Some("any louder, it would clip, which only a WAV file of floats does not"))
            }
            Some(gain) => (gain.min(headroom), None),
            None => (0.0, Some("a sound of under 0.4 s has no loudness")),
        },
    }
}

/// The sound as it was given.
struct Spool {
    level: Level,
    file: File,
    meter: Meter,
    bytes: Vec<u8>,
}

impl Spool {
    fn write(&mut self, frames: &[Frame]) -> std::io::Result<()> {
        self.meter.push(frames);
        self.bytes.clear();
        self.bytes.extend(frames.as_flattened().iter().flat_map(|sample| sample.to_ne_bytes()));
        self.file.write_all(&self.bytes)
    }
}

/// Writes all of a spool's file with `gain` dB more. Returns whether `progress` let it.
fn copy(
    spool: &mut File,
    gain: f64,
    draft: &mut Draft,
    progress: &mut impl FnMut(f32) -> bool,
) -> std::io::Result<bool> {
    let (length, factor) = (spool.stream_position()?, 10f64.powf(gain / 20.0));
    let (mut bytes, mut samples) = (vec![0; BLOCK * size_of::<Frame>()], Vec::new());
    spool.rewind()?;
    for start in (0..length).step_by(bytes.len()) {
        if !progress(start as f32 / length as f32) {
            return Ok(false);
        }
        bytes.truncate((length - start).min(bytes.len() as u64) as usize);
        spool.read_exact(&mut bytes)?;
        samples.clear();
        samples
            .extend(bytes.as_chunks().0.iter().map(|&x| (f64::from(f32::from_ne_bytes(x)) * factor) as f32));
        draft.write(samples.as_chunks().0)?;
    }
    Ok(true)
}

//! What is heard of a take once it is trimmed and faded, for the player and the export alike.

use std::f64::consts::FRAC_PI_2;
use std::path::Path;

use syncline_engine::Frame;

use crate::error::Result;
use crate::output::ensure_not_input;
use crate::sound::Reader;
use crate::writer::{SoundOptions, SoundWriter, Written};

/// In seconds: the fade at a cut that has none, lest it click.
const LEAST_FADE: f64 = 0.005;
/// The share of an export's progress that the measuring takes.
const MEASURING: f32 = 0.25;

/// All in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trim {
    /// From the file's start.
    pub start: f64,
    /// Likewise.
    pub end: f64,
    /// It begins at `start`.
    pub fade_in: f64,
    /// It ends at `end`.
    pub fade_out: f64,
}

impl Default for Trim {
    /// All of any file.
    fn default() -> Self {
        Self { start: 0.0, end: f64::INFINITY, fade_in: 0.0, fade_out: 0.0 }
    }
}

impl Trim {
    /// As much of it as a file of this length has room for. One that would leave nothing leaves all.
    pub fn within(self, seconds: f64) -> Self {
        let end = self.end.min(seconds);
        let (start, end) = if self.start < end { (self.start, end) } else { (0.0, seconds) };
        let fade_in = self.fade_in.min(end - start);
        Self { start, end, fade_in, fade_out: self.fade_out.min(end - start - fade_in) }
    }

    /// As [`Self::within`], with a short fade at each cut.
    pub fn as_heard(self, seconds: f64) -> Self {
        let mut trim = self.within(seconds);
        let least = |is_cut: bool| if is_cut { LEAST_FADE } else { 0.0 };
        trim.fade_in = trim.fade_in.max(least(trim.start > 0.0));
        trim.fade_out = trim.fade_out.max(least(trim.end < seconds));
        trim
    }

    /// The length of what is left.
    pub fn seconds(&self) -> f64 {
        self.end - self.start
    }

    /// At a second of the file. A fade is half a cycle of a cosine.
    pub fn gain(&self, time: f64) -> f32 {
        let rise = |into: f64, length: f64| match into {
            ..0.0 => 0.0,
            _ if into >= length => 1.0,
            _ => (FRAC_PI_2 * into / length).sin().powi(2) as f32,
        };
        rise(time - self.start, self.fade_in) * rise(self.end - time, self.fade_out)
    }
}

/// A trimmed take, which is read from the disk a little at a time.
pub struct Excerpt {
    reader: Reader,
    trim: Trim,
    /// The numbers of the next frame, and of the one after the last.
    next: u64,
    end: u64,
    faded: Vec<Frame>,
}

impl Excerpt {
    /// It begins `from` this second of the file, if that is after the trim's start.
    pub fn open(path: &Path, trim: Trim, from: f64) -> Result<Self> {
        let reader = Reader::open(path)?;
        let (seconds, rate) = (reader.seconds(), f64::from(reader.rate()));
        let trim = trim.as_heard(seconds);
        let [next, end] =
            [from.clamp(trim.start, trim.end), trim.end].map(|time| (time * rate).round() as u64);
        Ok(Self { reader, trim, next, end, faded: Vec::new() })
    }

    /// Frames a second.
    pub fn rate(&self) -> u32 {
        self.reader.rate()
    }

    /// The second of the file that is read next.
    pub fn position(&self) -> f64 {
        self.next as f64 / f64::from(self.rate())
    }

    /// Some thousands of frames, or none at the end.
    pub fn read(&mut self) -> Result<&[Frame]> {
        let (rate, first) = (f64::from(self.rate()), self.next);
        let frames = self.reader.read_from(first)?;
        let frames = &frames[..(self.end - first).min(frames.len() as u64) as usize];
        self.next += frames.len() as u64;
        self.faded.clear();
        self.faded.extend((first..).zip(frames).map(|(number, frame)| {
            let gain = self.trim.gain(number as f64 / rate);
            frame.map(|sample| gain * sample)
        }));
        Ok(&self.faded)
    }

    /// Writes the take at `path`, trimmed, to `output`. The rate of the `options` is not used. `progress` is told
    /// what share is done, and stops the work by returning false, whereupon there is no file.
    pub fn export(
        path: &Path,
        trim: Trim,
        output: &Path,
        mut options: SoundOptions,
        progress: impl Fn(f32) -> bool,
    ) -> Result<Option<Written>> {
        ensure_not_input(output, [path])?;
        let mut excerpt = Self::open(path, trim, 0.0)?;
        options.rate = excerpt.rate();
        let (mut writer, trim) = (SoundWriter::create(output, options)?, excerpt.trim);
        let reading = if options.level.is_some() { MEASURING } else { 1.0 };
        while let frames @ [_, ..] = excerpt.read()? {
            writer.write(frames)?;
            if !progress(reading * ((excerpt.position() - trim.start) / trim.seconds()) as f32) {
                return Ok(None);
            }
        }
        writer.finish(|share| progress(reading + (1.0 - reading) * share))
    }
}

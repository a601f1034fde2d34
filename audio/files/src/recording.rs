//! What resynthesis takes: a stretch of a sound file, or of a file of partials.

use std::ops::Range;
use std::path::Path;

use syncline_analysis::{
    Analysis, AnalysisError, AnalysisOptions, Breakpoint, SoundKind, analyze, analyze_partials,
};

use crate::error::Result;
use crate::names::has_extension;
use crate::partials::{is_partials, read_partials};
use crate::sound::Sound;

/// A stretch of a file, ready to be analysed.
pub struct Recording {
    content: Content,
    /// Whether the file goes on after it.
    pub has_more: bool,
}

enum Content {
    /// One channel, its rate, and the second of the file at which it begins.
    Samples(Vec<f32>, u32, f64),
    Partials(Vec<Vec<Breakpoint>>, Range<f64>),
}

impl Recording {
    /// Those of files of partials, beside [`Sound::EXTENSIONS`].
    pub const EXTENSIONS: &[&str] = &["sdif", "txt"];

    /// So many seconds from `start`, or else from where the sound begins.
    pub fn read(path: &Path, start: Option<f64>, length: f64) -> Result<Self> {
        let sound = match start {
            _ if is_partials(path) => return Self::of_partials(path, start, length),
            Some(start) => Sound::read(path, start, length),
            None => Sound::find(path, length),
        };
        match sound {
            // It is neither, so the refusal speaks of what its name says that it is.
            Err(_) if has_extension(path, &["sdif"]) => Self::of_partials(path, start, length),
            sound => sound.map(|sound| Self {
                content: Content::Samples(sound.mono(), sound.rate, sound.start),
                has_more: sound.has_more,
            }),
        }
    }

    fn of_partials(path: &Path, start: Option<f64>, length: f64) -> Result<Self> {
        let partials = read_partials(path)?;
        let times = || partials.iter().flatten().map(|point| point.time);
        let start = start.unwrap_or_else(|| times().fold(f64::MAX, f64::min));
        let has_more = times().any(|time| time > start + length);
        Ok(Self { content: Content::Partials(partials, start..start + length), has_more })
    }

    /// As [`Self::analyze`], with a sustain if it turns out to be one note with harmonics, and otherwise without.
    pub fn analyze_as_note(
        &self,
        options: &AnalysisOptions,
        mut progress: impl FnMut(f32) -> bool,
    ) -> std::result::Result<Analysis, AnalysisError> {
        let mut options = options.clone();
        options.sustain = true;
        let analysis = self.analyze(&options, &mut progress)?;
        options.sustain = false;
        if analysis.report.kind == SoundKind::Harmonic {
            Ok(analysis)
        } else {
            self.analyze(&options, progress)
        }
    }

    /// As [`analyze`]. The report's start counts from the start of the file.
    pub fn analyze(
        &self,
        options: &AnalysisOptions,
        progress: impl FnMut(f32) -> bool,
    ) -> std::result::Result<Analysis, AnalysisError> {
        match &self.content {
            Content::Samples(samples, rate, start) => {
                let mut analysis = analyze(samples, *rate, options, progress)?;
                analysis.report.start += start;
                Ok(analysis)
            }
            Content::Partials(partials, seconds) => {
                analyze_partials(partials, seconds.clone(), options, progress)
            }
        }
    }
}

//! One analysis: what has been typed for it, the work, and what comes of it.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use syncline_analysis::{AnalysisOptions, SoundKind};
use syncline_engine::{Param, Patch, Unit, note_to_hz};
use syncline_files::Recording;
use syncline_live::Preview;

use crate::files::name;

pub(super) const FIELDS: [&str; 5] = ["Start", "Length", "Pitch", "Smoothness", "Most keyframes"];

pub(super) type Typed = [String; FIELDS.len()];

pub(super) struct Attempt {
    /// In seconds. With none, it is where the sound begins.
    start: Option<f64>,
    /// In seconds.
    length: f64,
    options: AnalysisOptions,
}

#[derive(Debug)]
pub(crate) struct Outcome {
    pub(super) patch: Patch,
    pub(super) report: String,
    pub(super) sustains: bool,
    /// The seconds of the file that the patch plays, and its error in dB through them.
    pub(super) span: Range<f64>,
    pub(super) errors: Vec<f32>,
    /// The recording, and the patch.
    pub(super) preview: Arc<Preview>,
}

impl Attempt {
    pub(super) fn new(typed: &Typed) -> Result<Self, String> {
        let is_automatic = |text: &str| matches!(&*text.to_lowercase(), "" | "auto" | "automatic");
        let [start, length, pitch, smoothness, keyframes] =
            typed.each_ref().map(|text| Some(text.trim()).filter(|text| !is_automatic(text)));
        let seconds = |text| Unit::Seconds.parse(text).map(f64::from).filter(|seconds| *seconds >= 0.0);
        let start =
            start.map(|text| seconds(text).ok_or("The start must be a time, such as 1.5 s")).transpose()?;
        let length = length.map_or(Some(AnalysisOptions::DEFAULT_SECONDS), seconds);
        let length = length.filter(|&length| length > 0.0 && length <= AnalysisOptions::MAX_SECONDS);
        let length =
            length.ok_or(format!("The length must be a time of up to {} s", AnalysisOptions::MAX_SECONDS))?;
        let mut options = AnalysisOptions::default();
        if let Some(text) = pitch {
            let hz = Unit::Hertz
                .parse(text)
                .map(f64::from)
                .or_else(|| Unit::Note.parse(text).map(|note| note_to_hz(note.into())));
            let hz = hz.filter(|hz| AnalysisOptions::PITCH.contains(hz));
            options.pitch = Some(hz.ok_or("The pitch must be a frequency or a note, such as 220 Hz or A3")?);
        }
        if let Some(text) = smoothness {
            options.smoothness = crate::edit::parse_share(text)
                .filter(|share| *share >= 0.0)
                .ok_or("The smoothness must be from 0 to 100%")?;
        }
        if let Some(text) = keyframes {
            let (least, most) = AnalysisOptions::KEYFRAMES.into_inner();
            let count = text.parse().ok().filter(|count| (least..=most).contains(count));
            options.keyframes = count.ok_or(format!("The keyframes must number from {least} to {most}"))?;
        }
        Ok(Self { start, length, options })
    }

    /// The seconds that are asked for, if a start is.
    pub(super) fn span(&self) -> Option<Range<f64>> {
        self.start.map(|start| start..start + self.length)
    }

    /// Slow: not for the window's thread. Unless it is told whether it `sustains`, only a single note does.
    pub(super) fn run(
        mut self,
        path: &Path,
        sustains: Option<bool>,
        progress: impl FnMut(f32) -> bool,
    ) -> Result<Outcome, String> {
        let sound = Recording::read(path, self.start, self.length).map_err(|error| error.to_string())?;
        self.options.sustain = sustains.unwrap_or(false);
        let analysis = match sustains {
            Some(_) => sound.analyze(&self.options, progress),
            None => sound.analyze_as_note(&self.options, progress),
        };
        let analysis = analysis.map_err(|error| format!("{}: {error}", name(path)))?;
        let (mut patch, found, mut comparison) = (analysis.patch, analysis.report, analysis.comparison);
        patch.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
        let span = found.start..found.start + found.seconds;
        let mut report =
            format!("{found}\nThe patch plays {:.2} s to {:.2} s of the file.", span.start, span.end);
        if sound.has_more && self.start.is_none() {
            report += " The file goes on: drag an edge for more.";
        }
        report.extend(found.trouble.map(|trouble| format!(" But {trouble}.")));
        let gain = 10f32.powf(patch.values[Param::OUTPUT_VOLUME] / 20.0);
        comparison.sounds.iter_mut().flatten().for_each(|sample| *sample *= gain);
        let preview = Preview::new(comparison.rate, comparison.sounds);
        Ok(Outcome {
            patch,
            report,
            sustains: sustains.unwrap_or(found.kind == SoundKind::Harmonic),
            span,
            errors: comparison.errors_db,
            preview,
        })
    }
}

//! Resynthesis: any recording, turned into tracks and noise for the additive source.
//!
//! The sound is parted from its [`background`]. A first [`hearing`] finds its [`tone`], the [`course`] of its
//! melody, and its [`attacks`]. It is read on a [`timeline`] that heeds those. The peaks of each row are joined by
//! [`linking`] and corrected by [`fitting`], and what they leave is [`noise`]. That [`model`] gets its
//! [`keyframes`] in [`sealing`]. Last, the engine plays the [`patch`] for a [`check`].
//! Other programs' partials come and go by [`exchange`]. A model of one note becomes a [`zone`] by [`condensing`].

mod attacks;
mod background;
mod check;
mod condensing;
mod course;
mod excerpt;
mod exchange;
mod fitting;
mod hearing;
mod keyframes;
mod linking;
mod model;
mod noise;
mod patch;
mod peaks;
mod pitch;
mod polyline;
mod report;
mod rumble;
mod sealing;
mod spectra;
mod sustain;
mod timeline;
mod tone;
mod warp;
mod zone;

use std::ops::{Range, RangeInclusive};

use syncline_engine::Patch;

pub use check::Comparison;
use excerpt::{Excerpt, Sound};
pub use exchange::{Breakpoint, breakpoints};
use hearing::Hearing;
use model::Model;
pub use report::{Report, SoundKind, Trouble};
use sealing::Detail;
use tone::Tone;
pub use zone::{Glance, analyze_zone, glance, instrument};

/// A patch is far from its recording if its partials or its bands miss by more than this many dB.
pub const FAR: f32 = 2.5;

/// How to analyse. Values beyond their ranges are clamped.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AnalysisOptions {
    /// The note's pitch in Hz, within [`Self::PITCH`], to use in place of the one found.
    pub pitch: Option<f64>,
    /// From 0, where envelopes pass through every partial, to 1, where they keep only the broad shape.
    /// The higher it is, the fewer weak partials are kept, and the smaller the patch is.
    pub smoothness: f32,
    /// The most keyframes to use, within [`Self::KEYFRAMES`]. Only those that earn their place are.
    pub keyframes: usize,
    /// Whether a held key loops the steady part of the note, and plays its end only when lifted.
    pub sustain: bool,
}

impl AnalysisOptions {
    /// How much of a long file to read, unless the user says otherwise.
    pub const DEFAULT_SECONDS: f64 = 10.0;
    /// The longest sound that [`analyze`] takes.
    pub const MAX_SECONDS: f64 = 60.0;
    /// The range of `pitch`.
    pub const PITCH: RangeInclusive<f64> = 16.0..=12_000.0;
    /// The range of `keyframes`.
    pub const KEYFRAMES: RangeInclusive<usize> = 3..=64;

    fn pitch(&self) -> Option<f64> {
        self.pitch.filter(|hz| !hz.is_nan()).map(|hz| hz.clamp(*Self::PITCH.start(), *Self::PITCH.end()))
    }
}

impl Default for AnalysisOptions {
    fn default() -> Self {
        Self { pitch: None, smoothness: 0.25, keyframes: *Self::KEYFRAMES.end(), sustain: false }
    }
}

/// What [`analyze`] made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// The patch, for the caller to name.
    pub patch: Patch,
    /// What was found, and how close the patch comes.
    pub report: Report,
    #[doc(hidden)]
    pub comparison: Comparison,
}

/// Why [`analyze`] made no patch.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum AnalysisError {
    /// Nothing reaches −80 dB of full scale.
    #[error("the sound is silent")]
    Silent,
    /// It sounds for only this many seconds.
    #[error(
        "the sound is too short: it lasts {:.1} ms, and analysis needs {:.0} ms",
        1e3 * .0,
        1e3 * excerpt::MIN_SECONDS
    )]
    TooShort(f64),
    /// It lasts this many seconds.
    #[error("the sound is too long: it lasts {:.1} s, and the limit is {} s", .0, AnalysisOptions::MAX_SECONDS)]
    TooLong(f64),
    /// Its partials are past a limit, which is stated.
    #[error("its partials are {0}")]
    TooDense(String),
    /// The progress callback said to stop.
    #[error("the analysis was cancelled")]
    Cancelled,
}

/// The caller's progress callback, which may cancel.
struct Progress<'a>(&'a mut dyn FnMut(f32) -> bool);

/// A part of the work.
struct Stage<'a> {
    progress: Progress<'a>,
    shares: Range<f32>,
    /// The share of all the work at which to tell the caller next.
    next: f32,
}

impl Progress<'_> {
    fn reach(&mut self, share: f32) -> Result<(), AnalysisError> {
        if (self.0)(share) { Ok(()) } else { Err(AnalysisError::Cancelled) }
    }

    fn stage(&mut self, shares: Range<f32>) -> Stage<'_> {
        Stage { progress: Progress(self.0), next: shares.start, shares }
    }
}

impl Stage<'_> {
    /// Says that `done` of its `steps` are.
    fn reach(&mut self, done: usize, steps: usize) -> Result<(), AnalysisError> {
        let share = self.shares.start + (self.shares.end - self.shares.start) * done as f32 / steps as f32;
        if share < self.next {
            return Ok(());
        }
        self.next = share + 0.01;
        self.progress.reach(share.min(self.shares.end))
    }
}

/// Makes a patch from one channel of a recording.
///
/// `progress` is called now and then with the share of the work done, and cancels by returning false.
pub fn analyze(
    samples: &[f32],
    rate: u32,
    options: &AnalysisOptions,
    mut progress: impl FnMut(f32) -> bool,
) -> Result<Analysis, AnalysisError> {
    run(samples, rate, options, &mut Progress(&mut progress))
}

fn run(
    samples: &[f32],
    rate: u32,
    options: &AnalysisOptions,
    progress: &mut Progress,
) -> Result<Analysis, AnalysisError> {
    progress.reach(0.0)?;
    let excerpt = excerpt::take(samples, rate)?;
    let hearing = Hearing::of(&excerpt.sound, options.pitch(), progress)?;
    let detail = Detail::new(options, size_of::<i16>() * samples.len());
    let model = Model::of(&excerpt.sound, &hearing, detail, progress)?;
    conclude(&excerpt, &hearing.tone, model, options, progress)
}

/// Makes a patch from these `seconds` of `partials` that another program has found. Its error is against a bank of
/// oscillators.
pub fn analyze_partials(
    partials: &[Vec<Breakpoint>],
    seconds: Range<f64>,
    options: &AnalysisOptions,
    mut progress: impl FnMut(f32) -> bool,
) -> Result<Analysis, AnalysisError> {
    let progress = &mut Progress(&mut progress);
    progress.reach(0.0)?;
    let (score, excerpt) = exchange::take(partials, seconds)?;
    let hearing = Hearing::of(&excerpt.sound, options.pitch(), progress)?;
    let model = Model::given(score, &hearing, Detail::new(options, usize::MAX))?;
    conclude(&excerpt, &hearing.tone, model, options, progress)
}

/// Makes the patch of `model`, and finds how close it comes.
fn conclude(
    Excerpt { sound, start, gain_db }: &Excerpt,
    tone: &Tone,
    Model { score, sealed, weakness }: Model,
    options: &AnalysisOptions,
    progress: &mut Progress,
) -> Result<Analysis, AnalysisError> {
    progress.reach(0.9)?;
    let marks = options.sustain.then(|| sustain::marks(&sealed.outline, &score));
    drop(score);
    let partials = sealed.spectrum.tracks.as_ref().map_or(0, |tracks| tracks.partials());
    let mut patch = patch::build(sealed.spectrum, tone);
    progress.reach(0.93)?;
    let played = patch::play(&patch, tone, sound);
    let errors = check::compare(sound, &played);
    if let Some((start, end)) = marks {
        (patch.spectrum.loop_start, patch.spectrum.release) = (start, Some(end));
    }

    let error_db = if partials == 0 { errors.bands } else { errors.partials };
    let report = Report {
        kind: tone.kind,
        pitch: (tone.kind != SoundKind::Noise).then_some(tone.pitch),
        note: tone.root(),
        start: *start,
        seconds: sound.seconds(),
        gain_db: *gain_db,
        partials,
        keyframes: patch.spectrum.keyframes.len(),
        error_db,
        trouble: (error_db.max(errors.bands) > FAR).then_some(weakness),
    };
    progress.reach(1.0)?;
    let errors_db = errors.over_time.iter().map(|both| both[usize::from(partials == 0)]).collect();
    let comparison = Comparison { rate: sound.rate, sounds: [sound.samples.clone(), played], errors_db };
    Ok(Analysis { patch, report, comparison })
}

fn energy(samples: &[f32]) -> f32 {
    samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() as f32
}

/// A power ratio in decibels, no lower than −200.
fn decibels(power: f32) -> f32 {
    10.0 * power.max(1e-20).log10()
}

/// The power ratio of `db`.
fn power(db: f32) -> f32 {
    (db * (std::f32::consts::LN_10 / 10.0)).exp()
}

/// How far `hz` lies above `reference`.
fn cents(hz: f64, reference: f64) -> f64 {
    1200.0 * (hz / reference).log2()
}

/// The value with half the weight on each side of it, of `(value, weight)` pairs.
fn weighted_median(pairs: Vec<(f64, f64)>) -> Option<f64> {
    weighted_quantile(pairs, 0.5)
}

/// The value with this `share` of the weight under it.
fn weighted_quantile(mut pairs: Vec<(f64, f64)>, share: f64) -> Option<f64> {
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = pairs.iter().map(|pair| pair.1).sum::<f64>() * share;
    let middle = pairs.iter().find(|pair| {
        left -= pair.1;
        left <= 0.0
    });
    middle.map(|pair| pair.0)
}

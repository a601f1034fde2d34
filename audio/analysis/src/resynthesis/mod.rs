//! Resynthesis: a recording of one note, turned into a patch for the additive source.
//!
//! The sound is parted from its [`background`]. The pitch is found and its wobble taken out
//! ([`pitch`], [`warp`]), which leaves every partial on a line of its own ([`peaks`], [`tone`]).
//! A filter bank follows each line, and the noise between them, through time ([`tracks`]). A few
//! instants become keyframes ([`keyframes`]) of smooth envelopes ([`patch`]). Last, the engine plays
//! the patch, and that is measured as the recording was.

mod background;
mod bank;
mod excerpt;
mod keyframes;
mod patch;
mod peaks;
mod pitch;
mod polyline;
mod report;
mod sustain;
mod tone;
mod tracks;
mod warp;

use std::ops::RangeInclusive;

use syncline_engine::Patch;

use excerpt::Sound;
use keyframes::Keyframes;
pub use report::{Report, SoundKind};
use tone::Tone;
use tracks::{Timeline, Tracks};

/// How to analyse. Values beyond their ranges are clamped.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AnalysisOptions {
    /// The note's pitch in Hz, within [`Self::PITCH`], to use in place of the one found.
    pub pitch: Option<f64>,
    /// From 0, where envelopes pass through every partial, to 1, where they keep only the broad shape.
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
    pub const MAX_SECONDS: f64 = 30.0;
    /// The range of `pitch`.
    pub const PITCH: RangeInclusive<f64> = 16.0..=12_000.0;
    /// The range of `keyframes`.
    pub const KEYFRAMES: RangeInclusive<usize> = 3..=64;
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
    /// The progress callback said to stop.
    #[error("the analysis was cancelled")]
    Cancelled,
}

/// The caller's progress callback, which may cancel.
struct Progress<'a>(&'a mut dyn FnMut(f32) -> bool);

impl Progress<'_> {
    fn reach(&mut self, share: f32) -> Result<(), AnalysisError> {
        if (self.0)(share) { Ok(()) } else { Err(AnalysisError::Cancelled) }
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
    let (lowest, highest) = AnalysisOptions::PITCH.into_inner();
    let given = options.pitch.filter(|hz| !hz.is_nan()).map(|hz| hz.clamp(lowest, highest));
    let tone = Tone::find(&excerpt.sound, given, progress)?;

    let timeline = Timeline::new(excerpt.sound.seconds());
    let mut tracks = Tracks::measure(&excerpt.sound, &tone, &timeline, tone.warp.as_ref());
    progress.reach(0.55)?;

    // A partial that starts sharply spills into the gaps, and will again in the patch. So the
    // partials are played alone, and what they spill is not counted as noise.
    if !tone.lines.is_empty() {
        let draft = Keyframes::choose(&tracks.without_noise(), &timeline, None, options.keyframes);
        let draft = patch::build(&tone, &draft, options);
        progress.reach(0.6)?;
        tracks.separate(
            &Tracks::measure(&patch::play(&draft, &tone, &timeline), &tone, &timeline, None),
            &timeline,
        );
    }
    progress.reach(0.75)?;

    let keyframes = Keyframes::choose(&tracks, &timeline, tone.warp.as_ref(), options.keyframes);
    let mut patch = patch::build(&tone, &keyframes, options);
    progress.reach(0.8)?;
    let played = patch::play(&patch, &tone, &timeline);
    progress.reach(0.85)?;
    let warp = tone.warp.is_some().then(|| keyframes.warp());
    let error_db = tracks.distance(&Tracks::measure(&played, &tone, &timeline, warp.as_ref()), &timeline);

    if options.sustain {
        sustain::mark(&mut patch.spectrum, &keyframes.instants);
    }
    let report = Report {
        kind: tone.kind,
        pitch: (tone.kind != SoundKind::Noise).then_some(tone.pitch),
        note: tone.root(),
        start: excerpt.start,
        seconds: excerpt.sound.seconds(),
        gain_db: excerpt.gain_db,
        partials: tone.lines.len(),
        keyframes: patch.spectrum.keyframes.len(),
        error_db,
    };
    progress.reach(1.0)?;
    Ok(Analysis { patch, report })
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
fn weighted_median(mut pairs: Vec<(f64, f64)>) -> Option<f64> {
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = pairs.iter().map(|pair| pair.1).sum::<f64>() / 2.0;
    let middle = pairs.iter().find(|pair| {
        left -= pair.1;
        left <= 0.0
    });
    middle.map(|pair| pair.0)
}

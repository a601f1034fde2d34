//! `syncline analyze`: a recording in, a patch out.

use std::path::PathBuf;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use syncline_analysis::{Analysis, AnalysisOptions, analyze};
use syncline_engine::{note_name, note_to_hz};
use syncline_files::{Sound, ensure_not_input, write_patch};

use crate::terminal;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A recording of one note: a sound file of any usual type, or a video
    #[arg(value_name = "SOUND")]
    sound: PathBuf,
    /// The patch file to write
    #[arg(short, long, value_name = "PATCH.toml")]
    output: PathBuf,
    /// The note's pitch, in Hz or as a name such as C#4, in place of the one found
    #[arg(long, value_parser = pitch)]
    pitch: Option<f64>,
    /// Where in the file to begin [default: where the sound does]
    #[arg(long, value_name = "SECONDS", value_parser = within(0.0, 86_400.0))]
    start: Option<f64>,
    /// How much of the file to read, up to 30
    #[arg(long, value_name = "SECONDS", default_value_t = AnalysisOptions::DEFAULT_SECONDS)]
    #[arg(value_parser = within(0.05, AnalysisOptions::MAX_SECONDS))]
    length: f64,
    /// From 0, where envelopes pass through every partial, to 1, where only their broad shape is kept
    #[arg(long, value_name = "SHARE", default_value_t = AnalysisOptions::default().smoothness)]
    #[arg(value_parser = within(0f32, 1.0))]
    smoothness: f32,
    /// The most keyframes to use, from 3 to 64
    #[arg(long, value_name = "COUNT", default_value_t = AnalysisOptions::default().keyframes)]
    #[arg(value_parser = within(*AnalysisOptions::KEYFRAMES.start(), *AnalysisOptions::KEYFRAMES.end()))]
    keyframes: usize,
    /// Loop the steady part of the note while its key is held
    #[arg(long)]
    sustain: bool,
}

fn within<T>(min: T, max: T) -> impl Fn(&str) -> Result<T, String> + Clone
where
    T: std::str::FromStr + std::fmt::Display + PartialOrd + Copy,
{
    move |text| {
        let number = text.parse().ok().filter(|number| (min..=max).contains(number));
        number.ok_or_else(|| format!("expected a number from {min} to {max}"))
    }
}

fn pitch(text: &str) -> Result<f64, String> {
    let (min, max) = AnalysisOptions::PITCH.into_inner();
    match (0..128).find(|&note| note_name(note).eq_ignore_ascii_case(text)) {
        Some(note) => within(min, max)(&note_to_hz(note.into()).to_string()),
        None => within(min, max)(text),
    }
    .map_err(|expected| format!("{expected} (Hz), or a note in that range such as A4 or C#2"))
}

pub(crate) fn run(args: Args) -> Result<()> {
    const STEPS: u64 = 100;
    ensure_not_input(&args.output, [args.sound.as_path()])?;
    let sound = match args.start {
        Some(start) => Sound::read(&args.sound, start, args.length)?,
        None => Sound::find(&args.sound, args.length)?,
    };

    let mut options = AnalysisOptions::default();
    options.pitch = args.pitch;
    options.smoothness = args.smoothness;
    options.keyframes = args.keyframes;
    options.sustain = args.sustain;
    let style = ProgressStyle::with_template("analysing {wide_bar} {percent:>3}%")?;
    let bar = ProgressBar::new(STEPS).with_style(style).with_finish(ProgressFinish::AndClear);
    let show = move |share: f32| {
        bar.set_position((share * STEPS as f32) as u64);
        true
    };
    let Analysis { mut patch, report, .. } = analyze(&sound.mono(), sound.rate, &options, show)
        .with_context(|| args.sound.display().to_string())?;

    if let Some(name) = args.output.file_stem() {
        patch.name = name.to_string_lossy().into_owned();
    }
    write_patch(&args.output, &patch)?;
    let start = sound.start + report.start;
    if sound.has_more {
        terminal::note(format_args!(
            "{}: only {} s were read, from {start:.1} s on; choose another part with --start and --length",
            args.sound.display(),
            args.length
        ));
    }
    terminal::print(format_args!(
        "{report}\nThe patch plays {start:.3} s to {:.3} s of the recording, at {:+.1} dB",
        start + report.seconds,
        report.gain_db
    ))
}

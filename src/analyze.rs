//! `syncline analyze`: a recording, partials or a picture in, a patch out.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::json;
use syncline_analysis::{Analysis, AnalysisOptions, Picture, PictureOptions, breakpoints};
use syncline_engine::{Param, Patch, Spectrum, note_name, note_to_hz};
use syncline_files::{
    PICTURE_EXTENSIONS, Recording, ensure_not_input, is_picture, read_patch, read_picture_with, write_patch,
    write_sdif,
};

use crate::terminal;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A recording of a note, a phrase or any sound: a sound file of any usual type, or a video. Or partials, as SDIF or SPEAR's text. Or a PNG or JPEG picture
    #[arg(value_name = "SOUND")]
    sound: PathBuf,
    /// The patch file to write. A name that ends in .sdif gets the tracks alone, and SOUND may then be a patch
    #[arg(short, long, value_name = "PATCH.toml")]
    output: PathBuf,
    /// The note's pitch, in Hz or as a name such as C#4, in place of the one found
    #[arg(long, value_parser = pitch)]
    pitch: Option<f64>,
    /// Where in the file to begin [default: where the sound does]
    #[arg(long, value_name = "SECONDS", value_parser = within(0.0, 86_400.0))]
    start: Option<f64>,
    /// How much of the file to read, up to 60 [default: 10]. For a picture, how long it lasts: 4 unless given
    #[arg(long, value_name = "SECONDS")]
    #[arg(value_parser = within(0.05, AnalysisOptions::MAX_SECONDS))]
    length: Option<f64>,
    /// From 0, where envelopes pass through every partial, to 1, where only their broad shape is kept [default: 0.25]
    #[arg(long, value_name = "SHARE")]
    #[arg(value_parser = within(0f32, 1.0))]
    smoothness: Option<f32>,
    /// The most keyframes to use, from 3 to 64 [default: 64]. A picture has up to 256
    #[arg(long, value_name = "COUNT")]
    #[arg(value_parser = within(*AnalysisOptions::KEYFRAMES.start(), Spectrum::MAX_KEYFRAMES))]
    keyframes: Option<usize>,
    /// Loop the steady part of the note while its key is held
    #[arg(long)]
    sustain: bool,
    /// Print what was found as one JSON object
    #[arg(long)]
    json: bool,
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
    ensure_not_input(&args.output, [args.sound.as_path()])?;
    if is_picture(&args.sound) {
        return from_picture(&args);
    }
    if is_named(&args.sound, "toml") && is_named(&args.output, "sdif") {
        return save(&args, &mut read_patch(&args.sound)?);
    }
    let length = args.length.unwrap_or(AnalysisOptions::DEFAULT_SECONDS);
    match Recording::read(&args.sound, args.start, length) {
        // It is neither, so the refusal speaks of what its name says that it is.
        Err(_) if PICTURE_EXTENSIONS.iter().any(|known| is_named(&args.sound, known)) => from_picture(&args),
        sound => from_sound(&args, &sound?, length),
    }
}

fn is_named(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

fn save(args: &Args, patch: &mut Patch) -> Result<()> {
    if is_named(&args.output, "sdif") {
        let Some(partials) = breakpoints(&patch.spectrum).filter(|partials| !partials.is_empty()) else {
            bail!("{}: it gives no tracks, which are all that SDIF can hold", args.sound.display());
        };
        return Ok(write_sdif(&args.output, &partials)?);
    }
    if let Some(name) = args.output.file_stem() {
        patch.name = name.to_string_lossy().into_owned();
    }
    Ok(write_patch(&args.output, patch)?)
}

fn from_picture(args: &Args) -> Result<()> {
    let for_sounds = [
        ("--pitch", args.pitch.is_some()),
        ("--start", args.start.is_some()),
        ("--smoothness", args.smoothness.is_some()),
        ("--sustain", args.sustain),
    ];
    if let Some((option, _)) = for_sounds.iter().find(|(_, is_given)| *is_given) {
        bail!(
            "{}: {option} is for recordings; a picture takes --length and --keyframes",
            args.sound.display()
        );
    }
    let mut options = PictureOptions::default();
    options.seconds = args.length.map_or(options.seconds, |length| length as f32);
    options.keyframes = args.keyframes.unwrap_or(options.keyframes);
    let mut patch = read_picture_with(&args.sound, &options)?;
    save(args, &mut patch)?;
    if args.json {
        let (key, keyframes) = (patch.values[Param::ADDITIVE_ROOT] as u8, patch.spectrum.keyframes.len());
        let seconds = options.seconds;
        return terminal::print(json!({
            "kind": "picture", "key": key, "cents": 0, "start": 0, "seconds": seconds, "keyframes": keyframes,
        }));
    }
    let (bottom, top) = Picture::HZ.into_inner();
    terminal::print(format_args!(
        "Picture in {} keyframes\nThe patch plays it in {} s, from {bottom} Hz at the bottom to {top} Hz at the top",
        patch.spectrum.keyframes.len(),
        options.seconds
    ))
}

fn from_sound(args: &Args, sound: &Recording, length: f64) -> Result<()> {
    const STEPS: u64 = 100;
    let mut options = AnalysisOptions::default();
    options.pitch = args.pitch;
    options.smoothness = args.smoothness.unwrap_or(options.smoothness);
    options.keyframes = args.keyframes.unwrap_or(options.keyframes);
    let (fewest, most) = AnalysisOptions::KEYFRAMES.into_inner();
    if options.keyframes > most {
        bail!(
            "{}: for a recording, --keyframes takes a number from {fewest} to {most}",
            args.sound.display()
        );
    }
    options.sustain = args.sustain;
    let style = ProgressStyle::with_template("analysing {wide_bar} {percent:>3}%")?;
    let bar = ProgressBar::new(STEPS).with_style(style).with_finish(ProgressFinish::AndClear);
    let show = move |share: f32| {
        bar.set_position((share * STEPS as f32) as u64);
        true
    };
    let Analysis { mut patch, report, .. } =
        sound.analyze(&options, show).with_context(|| args.sound.display().to_string())?;

    save(args, &mut patch)?;
    let start = report.start;
    if sound.has_more {
        terminal::note(format_args!(
            "{}: only {length} s were read, from {start:.1} s on; choose another part with --start and --length",
            args.sound.display()
        ));
    }
    if let Some(trouble) = report.trouble {
        terminal::note(format_args!("{}: {trouble}", args.sound.display()));
    }
    if args.json {
        return terminal::print(json!({
            "kind": format!("{:?}", report.kind).to_lowercase(),
            "key": report.note,
            "cents": report.cents(),
            "hz": report.pitch,
            "start": start,
            "seconds": report.seconds,
            "gain_db": report.gain_db,
            "partials": report.partials,
            "keyframes": report.keyframes,
            "error_db": report.error_db,
            "warning": report.trouble.map(|trouble| trouble.to_string()),
        }));
    }
    terminal::print(format_args!(
        "{report}\nThe patch plays {start:.3} s to {:.3} s of the recording, at {:+.1} dB",
        start + report.seconds,
        report.gain_db
    ))
}

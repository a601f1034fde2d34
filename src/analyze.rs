//! `syncline analyze`: recordings, partials or a picture in, a patch out.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::{Value, json};
use syncline_analysis::{Analysis, AnalysisOptions, Picture, PictureOptions, breakpoints};
use syncline_engine::{ModSource, Param, Patch, Route, Spectrum, note_name, note_to_hz};
use syncline_files::{
    PICTURE_EXTENSIONS, Recording, Samples, ensure_not_input, ensure_partials, has_extension, is_picture,
    read_patch, read_picture_with, write_patch, write_sdif,
};

use crate::terminal;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A recording of a note, a phrase or any sound: a sound file of any usual type, or a video. Or partials, as SDIF or SPEAR's text. Or a PNG or JPEG picture. Several notes, a folder of them or an SFZ make an instrument
    #[arg(value_name = "SOUND", required = true)]
    sounds: Vec<PathBuf>,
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
    /// Take two sounds, either of which may be a patch, and make additive.morph lead from the first to the second
    #[arg(long)]
    morph: bool,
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

/// A patch, and what is to be said of it: in words, as JSON, and on standard error.
struct Made {
    patch: Patch,
    text: String,
    facts: Value,
    remarks: Vec<String>,
    /// The size of an instrument's recordings.
    bytes: Option<u64>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    ensure_not_input(&args.output, args.sounds.iter().map(PathBuf::as_path))?;
    let is_sdif = has_extension(&args.output, &["sdif"]);
    let mut made = match &args.sounds[..] {
        _ if args.morph && is_sdif => bail!("{}: SDIF cannot hold a morph", args.output.display()),
        [first, second] if args.morph => morph(&args, first, second)?,
        sounds if args.morph => bail!("--morph takes two sounds, not {}", sounds.len()),
        [patch] if has_extension(patch, &["toml"]) && is_sdif => return export(&args, &read_patch(patch)?),
        [sound] => from_file(&args, sound)?,
        sounds => match sounds.iter().find(|sound| has_extension(sound, &["toml"]) || is_picture(sound)) {
            Some(other) => {
                bail!("{}: an instrument is made of recordings; to morph, give --morph", other.display())
            }
            None => from_notes(&args, &Samples::of(sounds)?)?,
        },
    };
    if is_sdif {
        export(&args, &made.patch)?;
    } else {
        made.patch.name = name(&args.output).unwrap_or(made.patch.name);
        write_patch(&args.output, &made.patch)?;
    }
    made.remarks.iter().for_each(terminal::note);
    if let (Some(bytes @ 1..), Ok(file)) = (made.bytes, args.output.metadata()) {
        let (size, share) = (file.len().div_ceil(1000), 100.0 * file.len() as f64 / bytes as f64);
        made.text += &format!("\nThe patch takes {size} kB, which is {share:.1}% of its recordings");
    }
    if args.json { terminal::print(made.facts) } else { terminal::print(made.text) }
}

fn name(path: &Path) -> Option<String> {
    Some(path.file_stem()?.to_string_lossy().into())
}

fn export(args: &Args, patch: &Patch) -> Result<()> {
    let Some(partials) = breakpoints(&patch.spectrum).filter(|partials| !partials.is_empty()) else {
        bail!("{}: it gives no tracks, which are all that SDIF can hold", args.sounds[0].display());
    };
    Ok(write_sdif(&args.output, &partials)?)
}

fn from_file(args: &Args, path: &Path) -> Result<Made> {
    if Samples::are_at(path) {
        return from_notes(args, &Samples::at(path)?);
    } else if is_picture(path) {
        return from_picture(args, path);
    }
    match Recording::read(path, args.start, args.length()) {
        // It is neither, so the refusal speaks of what its name says that it is.
        Err(_) if has_extension(path, PICTURE_EXTENSIONS) => from_picture(args, path),
        sound => from_sound(args, path, &sound?),
    }
}

fn morph(args: &Args, first: &Path, second: &Path) -> Result<Made> {
    let one = |path: &Path| -> Result<Made> {
        if !has_extension(path, &["toml"]) {
            let mut made = from_file(args, path)?;
            made.patch.name = name(path).unwrap_or(made.patch.name);
            return Ok(made);
        }
        let patch = read_patch(path)?;
        ensure_partials(path, &patch)?;
        let facts =
            json!({"kind": "patch", "key": patch.values[Param::ADDITIVE_ROOT] as u8, "cents": 0, "start": 0});
        Ok(Made { text: format!("The patch {}", patch.name), patch, facts, remarks: Vec::new(), bytes: None })
    };
    let (Made { mut patch, text, mut facts, mut remarks, .. }, second) = (one(first)?, one(second)?);
    patch.spectrum.second = Some(second.patch.as_second(&patch).into());
    let is_free =
        patch.routes.iter().all(|it| it.source != ModSource::Wheel && it.target != Param::ADDITIVE_MORPH);
    let has_wheel = is_free && patch.routes.len() < Route::MAX;
    patch.routes.extend(has_wheel.then(|| Route::new(ModSource::Wheel, Param::ADDITIVE_MORPH, 1.0)));
    let how = if has_wheel { "Morph, or the wheel," } else { "Morph" };
    patch.description = format!("{how} leads from {} to {}.", patch.name, second.patch.name);
    facts["second"] = second.facts;
    remarks.extend(second.remarks);
    let text = format!("{text}\n{}\n{}", second.text, patch.description);
    Ok(Made { patch, text, facts, remarks, bytes: None })
}

fn from_notes(args: &Args, samples: &Samples) -> Result<Made> {
    if args.pitch.is_some() || args.keyframes.is_some() {
        let option = if args.pitch.is_some() { "--pitch" } else { "--keyframes" };
        bail!(
            "{option} is for one recording; an instrument takes --start, --length, --smoothness and --sustain"
        );
    }
    ensure_not_input(&args.output, samples.paths())?;
    let made = samples.analyze((args.start, args.length()), &args.options()?, &progress()?)?;
    let (moved, middle) = (made.patch.values[Param::VOICE_PITCH], &made.zones[made.zones.len() / 2].2);
    let zones = made.zones.iter().map(|(file, velocity, report)| {
        json!({
            "file": file.to_string_lossy(),
            "key": i32::from(report.note) - moved as i32,
            "velocity": velocity,
            "cents": report.cents() + f64::from(100.0 * moved),
            "start": report.start,
            "seconds": report.seconds,
            "gain_db": report.gain_db,
            "partials": report.partials,
            "error_db": report.error_db,
        })
    });
    let facts = json!({
        "kind": "instrument",
        "key": middle.note,
        "cents": middle.cents(),
        "start": middle.start,
        "zones": Vec::from_iter(zones),
    });
    Ok(Made {
        text: made.to_string(),
        patch: made.patch,
        facts,
        remarks: made.remarks,
        bytes: Some(made.bytes),
    })
}

fn from_picture(args: &Args, path: &Path) -> Result<Made> {
    let for_sounds = [
        ("--pitch", args.pitch.is_some()),
        ("--start", args.start.is_some()),
        ("--smoothness", args.smoothness.is_some()),
        ("--sustain", args.sustain),
    ];
    if let Some((option, _)) = for_sounds.iter().find(|(_, is_given)| *is_given && !args.morph) {
        bail!("{}: {option} is for recordings; a picture takes --length and --keyframes", path.display());
    }
    let mut options = PictureOptions::default();
    options.seconds = args.length.map_or(options.seconds, |length| length as f32);
    options.keyframes = args.keyframes.unwrap_or(options.keyframes);
    let patch = read_picture_with(path, &options)?;
    let (key, keyframes) = (patch.values[Param::ADDITIVE_ROOT] as u8, patch.spectrum.keyframes.len());
    let (seconds, (bottom, top)) = (options.seconds, Picture::HZ.into_inner());
    let facts = json!({
        "kind": "picture", "key": key, "cents": 0, "start": 0, "seconds": seconds, "keyframes": keyframes,
    });
    let text = format!(
        "Picture in {keyframes} keyframes\nThe patch plays it in {seconds} s, from {bottom} Hz at the bottom to {top} Hz at the top"
    );
    Ok(Made { patch, text, facts, remarks: Vec::new(), bytes: None })
}

impl Args {
    fn length(&self) -> f64 {
        self.length.unwrap_or(AnalysisOptions::DEFAULT_SECONDS)
    }

    fn options(&self) -> Result<AnalysisOptions> {
        let mut options = AnalysisOptions::default();
        (options.pitch, options.sustain) = (self.pitch, self.sustain);
        options.smoothness = self.smoothness.unwrap_or(options.smoothness);
        options.keyframes = self.keyframes.unwrap_or(options.keyframes);
        let (fewest, most) = AnalysisOptions::KEYFRAMES.into_inner();
        if options.keyframes > most {
            bail!("for a recording, --keyframes takes a number from {fewest} to {most}");
        }
        Ok(options)
    }
}

/// Shows the share of the work done, until it is dropped.
fn progress() -> Result<impl Fn(f32) -> bool + Sync> {
    const STEPS: u64 = 100;
    let style = ProgressStyle::with_template("analysing {wide_bar} {percent:>3}%")?;
    let bar = ProgressBar::new(STEPS).with_style(style).with_finish(ProgressFinish::AndClear);
    Ok(move |share: f32| {
        bar.set_position((share * STEPS as f32) as u64);
        true
    })
}

fn from_sound(args: &Args, path: &Path, sound: &Recording) -> Result<Made> {
    let file = path.display();
    let analysis = args.options().and_then(|options| Ok(sound.analyze(&options, progress()?)?));
    let Analysis { patch, report, .. } = analysis.with_context(|| file.to_string())?;
    let (start, length) = (report.start, args.length());
    let more = sound.has_more.then(|| {
        format!("{file}: only {length} s were read, from {start:.1} s on; choose another part with --start and --length")
    });
    let remarks =
        more.into_iter().chain(report.trouble.map(|trouble| format!("{file}: {trouble}"))).collect();
    let facts = json!({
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
    });
    let text = format!(
        "{report}\nThe patch plays {start:.3} s to {:.3} s of the recording, at {:+.1} dB",
        start + report.seconds,
        report.gain_db
    );
    Ok(Made { patch, text, facts, remarks, bytes: None })
}

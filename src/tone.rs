//! `syncline tone`: the oscillator that voices use, alone in a file.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use syncline_engine::{Method, SyncMode, Tone, ToneSpec, Wave};
use syncline_files::{SampleFormat, SoundOptions};

use crate::parsers::{choice, rates};
use crate::sound_output::SoundOutput;
use crate::terminal::note;

/// Frames that are worth one write.
const BLOCK: usize = 4096;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct Args {
    /// The WAV file to write
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,

    /// Samples a second
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = rates())]
    rate: u32,

    /// The pitch, which under sync is the master's
    #[arg(long, value_name = "HZ")]
    freq: f64,

    /// The shape of one cycle
    #[arg(long, value_name = "W", default_value_t, ignore_case = true, value_parser = choice::<Wave>())]
    wave: Wave,

    /// The slave's frequency, which turns sync on
    #[arg(long, value_name = "HZ")]
    sync_freq: Option<f64>,

    /// How the slave follows the master [default: reset, if --sync-freq is given]
    #[arg(long, value_name = "MODE", ignore_case = true, value_parser = choice::<SyncMode>())]
    sync: Option<SyncMode>,

    /// How aliasing is kept out
    #[arg(long, value_name = "A", default_value_t, ignore_case = true, value_parser = choice::<Method>())]
    antialias: Method,

    /// The share of a pulse that is high
    #[arg(long, default_value_t = 0.5)]
    width: f32,

    /// The length
    #[arg(long, default_value_t = 3.0)]
    seconds: f64,
}

pub(crate) fn run(args: Args) -> Result<()> {
    ensure!(args.seconds > 0.0, "--seconds must be above 0, not {}", args.seconds);
    match (args.sync, args.sync_freq) {
        (Some(SyncMode::Off), Some(_)) => bail!("--sync-freq turns sync on, so it cannot go with --sync off"),
        (Some(sync), None) => ensure!(sync == SyncMode::Off, "--sync {sync} needs the slave's --sync-freq"),
        _ => {}
    }
    let mut spec = ToneSpec::new(args.freq);
    (spec.wave, spec.method, spec.width) = (args.wave, args.antialias, args.width);
    (spec.sync, spec.sync_hz) = (args.sync.unwrap_or_default(), args.sync_freq);
    let mut tone = Tone::new(args.rate, &spec)?;
    let mut options = SoundOptions::new(args.rate, SampleFormat::F32);
    options.is_mono = true;
    let mut output = SoundOutput::create(&args.output, options, args.seconds)?;
    tone.stand_ins().into_iter().for_each(note);

    let frames = (args.seconds * f64::from(args.rate)).round() as u64;
    let mut block = [0.0; BLOCK];
    for start in (0..frames).step_by(block.len()) {
        let block = &mut block[..(frames - start).min(BLOCK as u64) as usize];
        tone.fill(block);
        output.write(&block.iter().map(|&sample| [sample; 2]).collect::<Vec<_>>())?;
    }
    output.finish().map(drop)
}

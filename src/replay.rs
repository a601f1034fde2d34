//! `syncline replay`: a take played through the engine again.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::Result;
use syncline_engine::Frame;
use syncline_files::{SoundOptions, ensure_not_input};
use syncline_live::{Replay, Survey};

use crate::patch_args::PatchArgs;
use crate::sound_output::{OutputArgs, SoundOutput, levels};
use crate::terminal::{note, print};

#[derive(clap::Args)]
#[command(mut_arg("rate", |rate| rate.default_value(None).help("Samples a second [default: the take's]")))]
pub(crate) struct Args {
    /// A take, with the files that were written beside it
    #[arg(value_name = "TAKE.wav")]
    take: PathBuf,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    patch: PatchArgs,

    /// Write a file for each part of a set, with its number and its name after OUT
    #[arg(long, conflicts_with_all = ["true_peak", "loudness"])]
    parts: bool,

    /// The most threads to share a set's parts among; the sound is the same [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let (other, patch_files) = args.patch.named()?.unzip();
    let mut replay = Replay::new(&args.take, 0);
    (replay.patch, replay.settings) = (other, args.patch.settings()?);
    let survey = replay.survey()?;
    let options = args.output.options(survey.rate);
    (replay.rate, replay.threads) = (options.rate, args.threads);
    let outputs = match args.parts {
        true => survey.part_files(&args.output.output),
        false => vec![args.output.output.clone()],
    };
    let own = replay.files();
    let inputs = || own.iter().chain(patch_files.iter().flatten()).map(PathBuf::as_path);
    outputs.iter().try_for_each(|output| ensure_not_input(output, inputs()))?;
    survey.remark().into_iter().for_each(note);
    for (place, output) in outputs.iter().enumerate() {
        replay.part = args.parts.then_some(place);
        write(&replay, &survey, output, options)?;
    }
    Ok(())
}

fn write(replay: &Replay, survey: &Survey, path: &Path, options: SoundOptions) -> Result<()> {
    let mut output = SoundOutput::create(path, options, survey.seconds)?;
    replay.run(|frames: &[Frame]| output.write(frames))?;
    let written = output.finish()?;
    let seconds = written.frames as f64 / f64::from(options.rate);
    print(format_args!(
        "{}: {seconds:.3} s of {}, {}",
        path.display(),
        replay.take.display(),
        levels(&written)
    ))
}

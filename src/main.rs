//! The `syncline` program: its command line, and the command that each word runs.

mod analyze;
mod bench;
#[cfg(windows)]
mod console;
mod devices;
#[cfg(unix)]
mod exit;
mod factory;
mod lists;
mod parsers;
mod patch_args;
mod play;
mod render;
mod replay;
mod shell;
mod sound_output;
mod terminal;
mod tone;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// A synthesizer with hard sync that does not alias, and thousands of partials under a curve that you draw
///
/// With no command, Syncline opens its window and plays from every MIDI input.
#[derive(Parser)]
#[command(name = "syncline", version, args_conflicts_with_subcommands = true, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    play: play::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Play a MIDI file into a WAV, FLAC or MP3 file
    Render(render::Args),
    /// Play a take through the engine again, with all that was drawn and turned
    Replay(replay::Args),
    /// Write one oscillator, alone, to a mono WAV file of floats
    Tone(tone::Args),
    /// Turn a recording or a picture into a patch
    Analyze(analyze::Args),
    /// List the factory patches and your own
    Patches(lists::Args),
    /// List the parameters, with their defaults and ranges
    Params(lists::Args),
    /// List the audio outputs and the MIDI inputs
    Devices(devices::Args),
    /// Measure how fast this machine plays
    Bench(bench::Args),
    /// Print a script that completes Syncline's commands in a shell
    Completions {
        /// The shell that is to read it
        shell: clap_complete::Shell,
    },
    /// Write the man pages into a folder
    #[command(hide = true)]
    ManPages { folder: PathBuf },
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    #[cfg(windows)]
    if cli.command.is_none() && !cli.play.headless {
        console::close_if_ours();
    }
    let result = match cli.command {
        None => play::run(cli.play),
        Some(Command::Render(args)) => render::run(args),
        Some(Command::Replay(args)) => replay::run(args),
        Some(Command::Tone(args)) => tone::run(args),
        Some(Command::Analyze(args)) => analyze::run(args),
        Some(Command::Patches(args)) => lists::patches(args),
        Some(Command::Params(args)) => lists::params(args),
        Some(Command::Devices(args)) => devices::run(args),
        Some(Command::Bench(args)) => bench::run(args),
        Some(Command::Completions { shell }) => shell::completions(Cli::command(), shell),
        Some(Command::ManPages { folder }) => shell::man_pages(Cli::command(), &folder),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::note(format_args!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}

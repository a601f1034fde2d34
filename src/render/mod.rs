//! `syncline render`: a MIDI file played into a sound file.

mod channels;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use syncline_engine::{Engine, MidiConfig, Patch};
use syncline_files::{Event, Message, Song, ensure_not_input, read_tuning};
use syncline_live::{Ending, Tape};

use crate::parsers::{mpe_bend_range, seconds_up_to};
use crate::patch_args::PatchArgs;
use crate::sound_output::{OutputArgs, SoundOutput, levels};
use crate::terminal::{note, print};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A MIDI file of type 0, 1 or 2, or an RMID file
    #[arg(value_name = "SONG.mid")]
    song: PathBuf,

    #[command(flatten)]
    output: OutputArgs,

    #[command(flatten)]
    patch: PatchArgs,

    /// A Scala scale to tune the keys by
    #[arg(long, value_name = "FILE")]
    scl: Option<PathBuf>,

    /// A Scala keyboard mapping
    #[arg(long, value_name = "FILE")]
    kbm: Option<PathBuf>,

    /// The MIDI channels to play, as in 1-4,10 or all [default: all but the drum parts]
    #[arg(long, value_name = "LIST", value_parser = channels::parse)]
    channels: Option<u16>,

    /// Read the song as MPE, although it does not say that it is
    #[arg(long)]
    mpe: bool,

    /// Semitones that a note of an MPE zone bends, unless the song says otherwise
    #[arg(long, value_name = "SEMITONES", default_value_t = Engine::MPE_BEND_RANGE, value_parser = mpe_bend_range)]
    mpe_bend_range: f32,

    /// The longest that releases and effects may ring on after the song, before they are faded out
    #[arg(long, value_name = "SECONDS", default_value_t = 600.0, value_parser = seconds_up_to(3600.0))]
    tail: f64,

    /// The most threads to share a set's parts among; the sound is the same [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let (patch, patch_files) = args.patch.load_with_files()?;
    let tuning = read_tuning(args.scl.as_deref(), args.kbm.as_deref())?;
    let song = Song::read(&args.song)?;
    let inputs = [Some(&args.song), args.scl.as_ref(), args.kbm.as_ref()];
    ensure_not_input(
        &args.output.output,
        inputs.into_iter().flatten().chain(&patch_files).map(PathBuf::as_path),
    )?;
    let options = args.output.options(None);
    let mut output = SoundOutput::create(&args.output.output, options, song.seconds)?;

    let (length, events) = (song.seconds, choose_events(&args, song, &patch));
    patch.stand_ins().into_iter().for_each(note);
    let mut engine = Engine::new(options.rate, &patch);
    engine.set_tuning(&tuning);
    engine.set_midi_config(MidiConfig { mpe: args.mpe, ..MidiConfig::default() });
    engine.set_mpe_bend_range(args.mpe_bend_range);

    let mut tape = Tape::new(engine, args.threads, |frames| output.write(frames));
    for Event { seconds, port, message, .. } in &events {
        let engine = tape.run_to(tape.frame_at(*seconds))?;
        match message {
            Message::Tempo(bpm) => engine.set_tempo(Some(*bpm)),
            message => engine.midi_on(*port, message.bytes().unwrap_or_default()),
        }
    }
    tape.run_to(tape.frame_at(length))?.release_all();
    let ending = tape.ring_out(args.tail)?;
    let written = output.finish()?;

    if ending == Ending::Faded {
        note(format_args!(
            "the sound was still ringing {} s after the song, and was faded out (see --tail)",
            args.tail
        ));
    }
    let notes = events.iter().filter(|event| event.message.is_note_on()).count();
    print(format_args!(
        "{}: {notes} {} of {} in {:.3} s, {:.3} s with the tail, {}",
        args.output.output.display(),
        if notes == 1 { "note" } else { "notes" },
        patch.name,
        length,
        written.frames as f64 / f64::from(options.rate),
        levels(&written),
    ))
}

/// The events that are to be played. It says which notes are not.
fn choose_events(args: &Args, song: Song, patch: &Patch) -> Vec<Event> {
    let name = args.song.display();
    if let Some(damage) = &song.damage {
        note(format_args!("{name} is damaged ({damage}); what could be read is played"));
    }
    let used = song.channels();
    let played = args.channels.or(args.mpe.then_some(u16::MAX)).or(patch.song_channels());
    let performance = song.perform(played);
    if performance.drums != 0 {
        let (is, it) =
            if performance.drums.is_power_of_two() { ("is", "it holds") } else { ("are", "they hold") };
        let channels = performance.drum_channels();
        note(format_args!("{channels} {is} left out where {it} drums; --channels all plays those too"));
    } else if used == 0 {
        note(format_args!("{name} has no notes"));
    } else if played.is_some_and(|played| used & played == 0) {
        note(format_args!("{name} has no notes on those channels; it uses {}", channels::list(used)));
    }
    if performance.events.iter().any(|event| event.port >= Engine::PORTS) {
        note(format_args!("{name} uses over {} ports, so some share their channels", Engine::PORTS));
    }
    performance.events
}

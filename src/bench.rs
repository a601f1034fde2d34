//! `syncline bench`: how fast this machine plays, in CPU time on one core at 48 kHz.

mod callbacks;
mod library;
mod patches;
mod processors;
mod takes;
mod workloads;

use anyhow::Result;
use serde_json::{Value, json};
use syncline_engine::{Param, SimdLevel};

use crate::terminal::print;
use workloads::Workload;

const RATE: u32 = 48_000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Seconds of sound to time for each figure
    #[arg(long, default_value_t = 4, value_parser = clap::value_parser!(u32).range(1..=600))]
    seconds: u32,
    /// Measure what each processor adds to the cost of a partial, and nothing else
    #[arg(long)]
    processors: bool,
    /// Time the opening and searching of a library of 5,000 patches, and nothing else
    #[arg(long, conflicts_with = "processors")]
    library: bool,
    /// Time a folder of 1,000 takes, a take of three hours and the loudness meter, and nothing else
    #[arg(long, conflicts_with_all = ["processors", "library"])]
    takes: bool,
    /// Measure each factory patch with eight notes held, and nothing else
    #[arg(long, conflicts_with_all = ["processors", "library", "takes"])]
    patches: bool,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: Args) -> Result<()> {
    if args.processors {
        return processors::run(args.seconds, args.json);
    }
    if args.takes {
        return takes::run(args.json);
    }
    if args.patches {
        return patches::run(args.seconds, args.json);
    }
    if args.library {
        return library::run(args.json);
    }
    let say = |line: String| if args.json { Ok(()) } else { print(line) };
    let library = crate::factory::built_in();
    let simd = SimdLevel::preferred().name();
    say(format!("One core at 48 kHz, with {simd}. A core is full at 100%.\n"))?;
    say(format!("{:<13} {:>6} {:>8} {:>9}  cost", "workload", "voices", "partials", "of a core"))?;

    let mut rows = Vec::new();
    let mut time = |workload: Workload| {
        let (name, voices) = (workload.patch.name.clone(), workload.keys.len());
        let load = workload.load(args.seconds);
        let sounding = workload.sounding();
        let (count, unit) = if sounding > 0 { (sounding, "partial") } else { (voices, "voice") };
        let (partials, ns) = (sounding / voices, load * 1e9 / f64::from(RATE) / count as f64);
        rows.push(
            json!({ "workload": name, "voices": voices, "partials": partials, "sounding": sounding, "load": load, "ns": ns }),
        );
        say(format!(
            "{name:<13} {voices:>6} {partials:>8} {:>8.2}%  {ns:.3} ns a {unit}-sample",
            load * 100.0
        ))
    };
    for voices in [1, 8, 64, 256] {
        time(Workload::poly()?.with_voices(voices))?;
    }
    time(Workload::driven()?)?;
    time(Workload::sync()?)?;
    time(Workload::sync_moving()?)?;
    for partials in [128.0, 256.0, 512.0, 1024.0, 2048.0] {
        let mut workload = Workload::additive()?;
        workload.patch.values.set(Param::ADDITIVE_PARTIALS, partials);
        // An octave down, all 2,048 are still under 20 kHz.
        workload.patch.values.set(Param::VOICE_PITCH, if partials > 1024.0 { -12.0 } else { 0.0 });
        time(workload)?;
    }
    time(Workload::chords()?)?;
    time(Workload::chords_through_ladder()?)?;

    let [idle, note, tail] =
        workloads::idle_note_and_tail(library.start_up(), args.seconds).map(|load| load * 100.0);
    say(format!(
        "\nThe start-up patch takes {idle:.3}% of a core in silence, {note:.3}% for one note, and {tail:.3}% for its tail."
    ))?;
    let (one, set) = (
        callbacks::of_one_patch(&library, args.seconds * 5)?,
        callbacks::of_a_set(&library, args.seconds * 5)?,
    );
    say(format!(
        "With 64 voices of it, through chords, drawing and patch changes, a buffer of {} frames ({:.0} µs) takes\n{one}.\n\
         With a set of four parts, an arpeggio and drawing, it takes\n{set}.",
        callbacks::FRAMES,
        callbacks::Times::BUFFER,
    ))?;

    if args.json {
        let figures: Value = json!({
            "simd": simd,
            "workloads": rows,
            "start_up_percent": { "silence": idle, "note": note, "tail": tail },
            "callback_us": one.json(),
            "set_callback_us": set.json(),
        });
        print(format_args!("{figures:#}"))?;
    }
    Ok(())
}

/// The value that this `share` of them do not exceed.
fn quantile(values: &mut [f64], share: f64) -> f64 {
    let place = ((values.len() - 1) as f64 * share).round() as usize;
    *values.select_nth_unstable_by(place, f64::total_cmp).1
}

//! Playing a take through the engine again, into a file.

use std::path::Path;
use std::sync::Arc;

use syncline_engine::{Frame, Patch};
use syncline_files::{Error, Result, SoundOptions, SoundWriter, Take, Trim, Written, ensure_not_input};
use syncline_live::{RATES, Replay};

use super::Message;
use crate::export::Source;
use crate::job::Progress;
use crate::signal::Item;

/// The share of the progress that is left for setting a level.
const LEVELLING: f32 = 0.1;

#[derive(Clone, Debug)]
pub(crate) enum Way {
    Through(Arc<Patch>),
    AtRate(u32),
    /// The whole, and beside it a file for each part.
    InParts,
}

/// `sound` is the one that the player has now.
pub(super) fn menu(sound: &Patch) -> Vec<Item<Message>> {
    let item = |label: String, way| Item::new(label, Message::Replay(way));
    let through = item(format!("Through {}…", sound.name), Way::Through(sound.clone().into()));
    let parts = item("With a file for each part…".into(), Way::InParts);
    let rates = RATES.map(|rate| item(format!("At {} kHz…", f64::from(rate) / 1e3), Way::AtRate(rate)));
    let first =
        [Item::heading("Play it again, into a file"), through.help("The sound that you have now"), parts];
    first.into_iter().chain(rates).collect()
}

pub(super) fn source(take: &Take, way: Way) -> Source {
    let (mut replay, trim) = (Replay::new(&take.path, take.rate), take.trim.as_heard(take.seconds));
    // Another sound may ring on after a take that is neither cut nor faded.
    let trim = if trim.fade_out == 0.0 { Trim { end: f64::INFINITY, ..trim } } else { trim };
    let (seconds, in_parts) = (take.seconds, matches!(way, Way::InParts));
    let suffix = match way {
        Way::Through(patch) => replay.patch.insert((*patch).clone()).name.clone(),
        Way::AtRate(rate) => {
            replay.rate = rate;
            format!("{} kHz", f64::from(rate) / 1e3)
        }
        Way::InParts => "again".into(),
    };
    let rate = replay.rate;
    let write = move |output: &Path, mut options: SoundOptions, progress: Progress<'_>| {
        let survey = replay.survey()?;
        if let Some(damage) = survey.damage.clone().filter(|_| survey.seconds < trim.end) {
            return Err(damage);
        }
        let parts = if in_parts { survey.part_files(output) } else { Vec::new() };
        let share = |place: usize, share: f32| progress((place as f32 + share) / (parts.len() + 1) as f32);
        options.rate = replay.rate;
        let mut as_played = options;
        as_played.level = None;
        for (place, file) in parts.iter().enumerate() {
            let alone = Replay { part: Some(place), ..replay.clone() };
            if export(&alone, (trim, seconds), file, as_played, &|done| share(place, done))?.is_none() {
                return Ok(None);
            }
        }
        export(&replay, (trim, seconds), output, options, &|done| share(parts.len(), done))
    };
    Source {
        title: "Play the take again",
        name: format!("{} – {suffix}", take.name()),
        rate,
        write: Arc::new(write),
    }
}

/// Writes what is within the trim of a take of so many seconds.
fn export(
    replay: &Replay,
    (trim, seconds): (Trim, f64),
    output: &Path,
    options: SoundOptions,
    progress: Progress<'_>,
) -> Result<Option<Written>> {
    ensure_not_input(output, replay.files().iter().map(AsRef::as_ref))?;
    let (mut writer, mut faded, mut count) = (SoundWriter::create(output, options)?, Vec::new(), 0);
    let time = |frame: usize| frame as f64 / f64::from(replay.rate);
    let mut is_wanted = true;
    // An error of `None` ends it early.
    let outcome: std::result::Result<(), Option<Error>> = replay.run(|frames: &[Frame]| {
        let within =
            (count..).map(time).zip(frames).filter(|(time, _)| (trim.start..trim.end).contains(time));
        faded.clear();
        faded.extend(within.map(|(time, frame)| frame.map(|sample| sample * trim.gain(time))));
        writer.write(&faded)?;
        count += frames.len();
        is_wanted = progress((1.0 - LEVELLING) * (time(count) / trim.end.min(seconds)).min(1.0) as f32);
        if is_wanted && time(count) < trim.end { Ok(()) } else { Err(None) }
    });
    match outcome {
        Err(Some(error)) => Err(error),
        _ if is_wanted => writer.finish(|share| progress(1.0 - LEVELLING * (1.0 - share))),
        _ => Ok(None),
    }
}

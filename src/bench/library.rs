//! How long a large library takes to open and to search.

use std::fs;
use std::hint::black_box;

use anyhow::Result;
use cpu_time::ThreadTime;
use serde_json::json;
use syncline_engine::Patch;
use syncline_engine::internal::{Score, Track, Tracks};
use syncline_files::{Folders, Marking, write_patch};

use crate::factory;
use crate::terminal::print;

const PATCHES: usize = 5000;
/// One in this many is a recording.
const RECORDINGS: usize = 100;
const FOLDERS: usize = 20;
const ROUNDS: usize = 9;
const SEARCHES: [&str; 4] = ["e", "warm pad", "ballad", "nothing has this"];

pub(super) fn run(as_json: bool) -> Result<()> {
    let home = tempfile::tempdir()?;
    let folders = Folders::under(home.path());
    let (recording_mb, all_mb) = fill(&folders)?;
    let mut library = factory::library(&folders);
    for listing in library.listings().to_vec().iter().step_by(50) {
        library.mark(listing, &Marking::Tags("ballad, first set".into()))?;
    }
    let open = median(|| drop(black_box(factory::library(&folders))));
    let searches =
        SEARCHES.map(|search| median(|| drop(black_box(library.search(search, library.listings())))));
    let (search, count) = (searches.into_iter().fold(0.0, f64::max), library.listings().len());
    match as_json {
        true => print(json!({ "patches": count, "megabytes": all_mb, "open_ms": open, "search_ms": search })),
        false => print(format_args!(
            "{count} patches in {all_mb:.0} MB, of which {} are recordings of {recording_mb:.1} MB, open in {open:.0} ms.\n\
             The slowest search takes {search:.1} ms. Both are CPU time, with the files in the system's cache.",
            PATCHES / RECORDINGS
        )),
    }
}

/// In milliseconds, with the system's share.
pub(super) fn median(work: impl Fn()) -> f64 {
    let mut times = [0.0; ROUNDS].map(|_| {
        let start = ThreadTime::now();
        work();
        start.elapsed().as_secs_f64() * 1e3
    });
    times.sort_by(f64::total_cmp);
    times[ROUNDS / 2]
}

/// With renamed copies of the factory patches and of a recording. Returns the megabytes of that, and of all.
fn fill(folders: &Folders) -> Result<(f64, f64)> {
    fs::create_dir_all(&folders.state)?;
    let text_of = |patch: &Patch| -> Result<String> {
        let (mut patch, file) = (patch.clone(), folders.state.join("model.toml"));
        patch.name += " NUMBER";
        write_patch(&file, &patch)?;
        Ok(fs::read_to_string(file)?)
    };
    let models = factory::built_in()
        .entries()
        .iter()
        .map(|entry| text_of(&entry.patch))
        .collect::<Result<Vec<_>>>()?;
    let (recording, mut bytes) = (text_of(&recording()?)?, 0);
    for (number, model) in models.iter().cycle().take(PATCHES).enumerate() {
        let text = if number % RECORDINGS == 0 { &recording } else { model }.replacen(
            "NUMBER",
            &number.to_string(),
            1,
        );
        let folder = folders.patches.join((number % FOLDERS).to_string());
        fs::create_dir_all(&folder)?;
        fs::write(folder.join(format!("{number}.toml")), &text)?;
        bytes += text.len();
    }
    Ok((recording.len() as f64 / 1e6, bytes as f64 / 1e6))
}

/// 200 restless partials, for 40 s.
fn recording() -> Result<Patch> {
    const ROWS: u32 = 4000;
    let track = |number: u32| {
        let restless = |row: u32| f64::from(row * row * (number + 2) % 1009) / 1009.0;
        Track {
            amplitudes: (0..ROWS).map(|row| restless(row) as f32 / number as f32).collect(),
            cycles: (0..ROWS).map(|row| f64::from(row * number) + 0.2 * restless(row + 1)).collect(),
            ..Track::default()
        }
    };
    let (ticks, course) = ((0..ROWS).map(|row| 480 * row).collect(), vec![0.0; ROWS as usize]);
    let score = Score {
        hz: 100.0,
        rate: 48_000,
        ticks,
        course,
        tracks: (1..=200).map(track).collect(),
        ..Score::default()
    };
    let mut patch = Patch::default();
    patch.spectrum.tracks = Some(Tracks::new(&score, |_, _| 1e3)?);
    Ok(patch)
}

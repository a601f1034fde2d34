//! How long a large folder of takes, and a long take, are waited for.

use std::fs::{self, File};
use std::hint::black_box;
use std::path::Path;

use anyhow::Result;
use cpu_time::ThreadTime;
use serde_json::json;
use syncline_analysis::{Loudness, TruePeak};
use syncline_engine::{Engine, Frame};
use syncline_files::{Excerpt, Outline, SampleFormat, Take, Trim, WavWriter, write_patch};

use super::RATE;
use super::library::median;
use super::workloads::Workload;
use crate::terminal::print;

const TAKES: u32 = 1000;
/// In seconds.
const SHORT: u64 = 180;
const LONG: u64 = 3 * 3600;

pub(super) fn run(as_json: bool) -> Result<()> {
    let (folder, poly) = (tempfile::tempdir()?, Workload::poly()?);
    let path = |number: u32| {
        folder.path().join(format!("take-2026-03-14-20{:02}{:02}.wav", number / 60, number % 60))
    };
    for number in 0..TAKES {
        write_silence(&path(number), if number == 0 { LONG } else { SHORT })?;
        write_patch(&path(number).with_extension("toml"), &poly.patch)?;
    }
    let (start, mut first) = (ThreadTime::now(), 0.0);
    let takes = Take::list(folder.path(), |_| first = start.elapsed().as_secs_f64() * 1e3)?;
    let all = start.elapsed().as_secs_f64() * 1e3;
    let row = median(|| drop(black_box(Outline::glance(&takes[0].path, Outline::ROW))));
    let sketch = median(|| drop(black_box(Outline::glance(&path(0), Outline::SCREEN))));
    let sound = median(|| {
        let excerpt = Excerpt::open(&path(0), Trim::default(), LONG as f64 - 1.0);
        drop(black_box(excerpt.and_then(|mut excerpt| excerpt.read().map(<[_]>::len))));
    });
    let start = ThreadTime::now();
    let outline = Outline::read(&path(0), || true)?;
    let (whole, megabytes) = (start.elapsed().as_secs_f64(), size_of_val(&*outline.peaks) as f64 / 1e6);
    let (meter, share) = metering(&poly);
    match as_json {
        true => print(json!({
            "takes": takes.len(), "first_screen_ms": first, "list_ms": all, "row_ms": row,
            "sketch_ms": sketch, "first_sound_ms": sound, "waveform_s": whole, "waveform_megabytes": megabytes,
            "meter_ns": meter, "meter_over_poly": share,
        })),
        false => print(format_args!(
            "Of {} takes, the first screen is listed in {first:.0} ms and all in {all:.0} ms. A row's waveform takes {row:.1} ms.\n\
             A take of three hours plays from its last second in {sound:.2} ms. Its waveform is sketched in {sketch:.0} ms,\n\
             and is whole after {whole:.1} s, in {megabytes:.1} MB.\n\
             True peak and loudness take {meter:.1} ns a frame, which is {:.1}% of what `poly` takes.\n\
             All are CPU time, with no wait for a disk.",
            takes.len(),
            100.0 * share
        )),
    }
}

/// With a header that was never finished, and a hole for the sound, which most file systems give no room.
fn write_silence(path: &Path, seconds: u64) -> Result<()> {
    let file = WavWriter::new(File::create(path)?, RATE, 2, SampleFormat::I24)?.finish()?;
    Ok(file.set_len(fs::metadata(path)?.len() + 6 * u64::from(RATE) * seconds)?)
}

/// The meters' nanoseconds for a frame of a workload's sound, and their share of the time that making it takes.
fn metering(workload: &Workload) -> (f64, f64) {
    let mut engine = Engine::new(RATE, &workload.patch);
    workload.keys.iter().for_each(|&(_, key)| engine.play_key(key, 100));
    let mut frames = vec![Frame::default(); 8 * RATE as usize];
    let start = ThreadTime::now();
    engine.process(&mut frames);
    let making = start.elapsed().as_secs_f64() * 1e3;
    let metering = median(|| {
        let (mut peak, mut loudness) = (TruePeak::new(RATE), Loudness::new(RATE));
        for block in frames.chunks(4096) {
            peak.push(block);
            loudness.push(block);
        }
        black_box((peak.finish(), loudness.integrated(0.0)));
    });
    (metering * 1e6 / frames.len() as f64, metering / making)
}

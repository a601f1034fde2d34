//! What the window records, as it comes.

use std::process::Command;
use std::time::Duration;

use syncline_engine::note_to_hz;
use syncline_files::Sound;
use syncline_testing::sandbox::Sandbox;
use syncline_testing::servers::wait_for;
use syncline_testing::signal::{Spectrum, channel, db, peak};

use crate::desktop::Desktop;

pub(crate) const RATE: u32 = 48_000;

/// The additive source alone, with every partial at one level.
pub(crate) fn flat(db: f64) -> String {
    let sources = "version = 1\n[slave]\nlevel = 0\n[additive]\nlevel = 1\npartials = 128\n";
    format!("{sources}[[additive.keyframes]]\ntime = 0\namplitude = [[1000, {db}]]\n")
}

/// The command that opens the window on the patch that is this text, and records.
pub(crate) fn recording(patch: &str) -> (Sandbox, Command) {
    let sandbox = Sandbox::new(env!("CARGO_BIN_EXE_syncline"));
    sandbox.write("patch.toml", patch);
    let command = sandbox.syncline(&["--audio", "none", "--patch", "patch.toml", "--record", "take.wav"]);
    (sandbox, command)
}

pub(crate) fn start(patch: &str) -> Option<Desktop> {
    let (sandbox, command) = recording(patch);
    Desktop::run(sandbox, command)
}

/// The left channel of a file, as far as it is written.
pub(crate) fn left(desktop: &Desktop, name: &str) -> Vec<f32> {
    let samples =
        Sound::read(&desktop.sandbox.path(name), 0.0, 300.0).map(|sound| sound.samples).unwrap_or_default();
    channel(samples.as_chunks().0, 0)
}

pub(crate) fn take(desktop: &Desktop) -> Vec<f32> {
    left(desktop, "take.wav")
}

/// Strikes a key after silence, and returns the first `seconds` of its note, and where in the take that began.
pub(crate) fn strike(desktop: &Desktop, seconds: f64) -> (Vec<f32>, usize) {
    desktop.xdotool("keydown a");
    wait_for("the note", || {
        std::thread::sleep(Duration::from_millis(200));
        let take = take(desktop);
        let onset = take.iter().position(|&sample| sample != 0.0)?;
        Some((take.get(onset..onset + samples(seconds))?.to_vec(), onset))
    })
}

pub(crate) fn samples(seconds: f64) -> usize {
    (seconds * f64::from(RATE)) as usize
}

/// The levels of the first harmonics of middle C in the last quarter second, if that all sounds.
fn harmonics(take: &[f32]) -> Option<Vec<f64>> {
    let end = take.rchunks_exact(RATE as usize / 4).next()?;
    let spectrum = Spectrum::of(end, RATE);
    let levels = (1..=30).map(|number| db(spectrum.amplitude(f64::from(number) * note_to_hz(60.0))));
    (peak(&end[..500]) > 1e-4).then(|| levels.collect())
}

/// The harmonics half a second after they have first shown that `what` has happened.
pub(crate) fn settled(desktop: &Desktop, what: &str, has_happened: impl Fn(&[f64]) -> bool) -> Vec<f64> {
    let mut since = None;
    wait_for(what, || {
        std::thread::sleep(Duration::from_millis(100));
        let take = take(desktop);
        let levels = harmonics(&take).filter(|levels| has_happened(levels))?;
        (take.len() > *since.get_or_insert(take.len()) + RATE as usize / 2).then_some(levels)
    })
}

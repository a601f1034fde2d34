//! The real window, on an X server of its own, played with a real pointer and real keys.
#![cfg(target_os = "linux")]

mod desktop;
mod displays;
mod recovery;

use std::time::Duration;

use syncline_engine::note_to_hz;
use syncline_files::{Song, Sound};
use syncline_testing::sandbox::Sandbox;
use syncline_testing::servers::wait_for;
use syncline_testing::signal::{Spectrum, channel, db, peak};

use x11rb::protocol::xproto::ConnectionExt;

use desktop::Desktop;

const RATE: u32 = 48_000;
/// The additive source alone, with every partial at −30 dB.
const FLAT: &str = "version = 1\n[slave]\nlevel = 0\n[additive]\nlevel = 1\npartials = 40\n\
    [[additive.keyframes]]\ntime = 0\namplitude = [[1000, -30]]\n";
const FLAT_DB: f64 = -30.0;

/// Where a frequency and a level lie in a window of 1280 by 800. Its plot spans 20 Hz to 20 kHz, and
/// −90 to +12 dB.
fn pixel(hz: f64, level: f64) -> [f64; 2] {
    let ([left, right], [top, bottom]) = ([423.0, 1256.0], [98.0, 340.0]);
    [left + (right - left) * (hz / 20.0).log10() / 3.0, top + (bottom - top) * (12.0 - level) / 102.0]
}

fn start() -> Option<Desktop> {
    let sandbox = Sandbox::new(env!("CARGO_BIN_EXE_syncline"));
    sandbox.write("flat.toml", FLAT);
    Desktop::start(sandbox, &["--audio", "none", "--patch", "flat.toml", "--record", "take.wav"])
}

/// The left channel of the take so far.
fn take(desktop: &Desktop) -> Vec<f32> {
    let samples = Sound::read(&desktop.sandbox.path("take.wav"), 0.0, 300.0)
        .map(|sound| sound.samples)
        .unwrap_or_default();
    channel(samples.as_chunks().0, 0)
}

/// The levels of the first harmonics of middle C in the last quarter second, if that all sounds.
fn harmonics(take: &[f32]) -> Option<Vec<f64>> {
    let end = take.rchunks_exact(RATE as usize / 4).next()?;
    let spectrum = Spectrum::of(end, RATE);
    let levels = (1..=30).map(|number| db(spectrum.amplitude(f64::from(number) * note_to_hz(60.0))));
    (peak(&end[..500]) > 1e-4).then(|| levels.collect())
}

/// The harmonics half a second after they have first shown that `what` has happened.
fn settled(desktop: &Desktop, what: &str, has_happened: impl Fn(&[f64]) -> bool) -> Vec<f64> {
    let mut since = None;
    wait_for(what, || {
        std::thread::sleep(Duration::from_millis(100));
        let take = take(desktop);
        let levels = harmonics(&take).filter(|levels| has_happened(levels))?;
        (take.len() > *since.get_or_insert(take.len()) + RATE as usize / 2).then_some(levels)
    })
}

#[test]
fn a_stroke_under_a_held_key_changes_the_recorded_spectrum_as_drawn() {
    let Some(mut desktop) = start() else { return };
    desktop.xdotool("keydown a");
    let before = settled(&desktop, "the note", |_| true);

    // A valley from 600 Hz to 4.8 kHz, in just three moves of the mouse.
    let corners = [(600.0, -10.0), (1200.0, -60.0), (4800.0, -10.0)];
    let [a, b, c] =
        corners.map(|(hz, level)| pixel(hz, level)).map(|[x, y]| format!("mousemove {x:.0} {y:.0}"));
    desktop.xdotool(&format!("{a} mousedown 1 {b} {c} mouseup 1"));
    let drawn = |hz: f64| {
        let segment = corners.windows(2).find(|pair| (pair[0].0..pair[1].0).contains(&hz));
        segment.map_or(FLAT_DB, |pair| {
            pair[0].1 + (pair[1].1 - pair[0].1) * (hz / pair[0].0).ln() / (pair[1].0 / pair[0].0).ln()
        })
    };
    // The 18th harmonic lies just inside the stroke's end, so it is the last to change.
    let after = settled(&desktop, "the stroke", |now| now[17] > before[17] + 10.0);
    desktop.close();

    for (number, (before, after)) in (1..).zip(before.into_iter().zip(after)) {
        let expected = drawn(f64::from(number) * note_to_hz(60.0)) - FLAT_DB;
        // Half a pixel each way on the steeper slope is 0.5 dB.
        assert!(
            (after - before - expected).abs() < 0.75,
            "harmonic {number} moved {} dB, not {expected}",
            after - before
        );
    }
}

#[test]
fn closing_the_window_finishes_the_take_whole_with_its_midi_file() {
    let Some(mut desktop) = start() else { return };
    desktop.xdotool("keydown a");
    settled(&desktop, "the note", |_| true);
    let heard = take(&desktop).len();
    desktop.close();

    let path = desktop.sandbox.path("take.wav");
    let (bytes, wav) = (std::fs::read(&path).unwrap(), hound::WavReader::open(&path).unwrap());
    assert_eq!(
        u32::from_le_bytes(bytes[4..8].try_into().unwrap()) as usize + 8,
        bytes.len(),
        "the header covers the file"
    );
    assert!(wav.duration() as usize >= heard);
    let song = Song::read(&desktop.sandbox.path("take.mid")).unwrap();
    let notes =
        song.events.iter().filter_map(|event| event.message.bytes()).filter(|bytes| bytes[0] & 0xe0 == 0x80);
    let is_struck: Vec<_> = notes.map(|bytes| (bytes[1], bytes[0] & 0xf0 == 0x90 && bytes[2] > 0)).collect();
    assert_eq!(is_struck, [(60, true), (60, false)]);
    assert!(
        (song.seconds - f64::from(wav.duration()) / f64::from(RATE)).abs() < 0.01,
        "both files end together"
    );
}

#[test]
fn the_sound_goes_on_unbroken_while_the_window_is_stalled() {
    let Some(mut desktop) = start() else { return };
    desktop.xdotool("keydown a");
    settled(&desktop, "the note", |_| true);
    // While one client has grabbed the server, the window hangs in its next frame.
    let connection = desktop.connect();
    connection.grab_server().unwrap().check().unwrap();
    let stalled = take(&desktop).len();
    let span = stalled..stalled + 3 * RATE as usize;
    let during =
        wait_for("three more seconds of sound", || take(&desktop).get(span.clone()).map(<[f32]>::to_vec));
    drop(connection);
    desktop.close();
    // Any gap or repeat would spread power between the harmonics.
    for second in during.windows(RATE as usize).step_by(RATE as usize / 4) {
        assert!(Spectrum::of(second, RATE).alias_db(note_to_hz(60.0)) < -70.0);
    }
}

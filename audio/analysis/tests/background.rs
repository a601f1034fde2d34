//! Notes recorded in rooms: what is around the note must change neither its start nor its pitch.

use std::f64::consts::TAU;

use syncline_analysis::{AnalysisOptions, OnsetFinder, Report, SoundKind, analyze};
use syncline_testing::signal::cents;

const RATE: u32 = 16_000;

fn sound(seconds: f64, mut at: impl FnMut(f64) -> f64) -> Vec<f32> {
    (0..(seconds * f64::from(RATE)) as u32).map(|n| at(f64::from(n) / f64::from(RATE)) as f32).collect()
}

/// Six harmonics, with a peak of about 0.5.
fn tone(hz: f64, time: f64) -> f64 {
    (1..=6).map(f64::from).map(|n| 0.3 / n * (TAU * n * hz * time).sin()).sum()
}

/// It loses 35 dB a second from `onset` on.
fn pluck(hz: f64, onset: f64, time: f64) -> f64 {
    if time < onset { 0.0 } else { tone(hz, time - onset) * (4.0 * (onset - time)).exp() }
}

fn click(at: f64, time: f64) -> f64 {
    if (at..at + 0.003).contains(&time) { 0.15 * (TAU * 2000.0 * time).sin() } else { 0.0 }
}

fn gain(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

#[track_caller]
fn assert_finds(name: &str, sound: &[f32], hz: f64, start: std::ops::Range<f64>) -> Report {
    let report = analyze(sound, RATE, &AnalysisOptions::default(), |_| true).unwrap().report;
    let is_note = report.kind == SoundKind::Harmonic && cents(report.pitch.unwrap(), hz).abs() < 5.0;
    assert!(is_note && start.contains(&report.start), "{name}: from {} s, {report}", report.start);
    report
}

#[test]
fn room_noise_and_clicks_do_not_delay_a_note() {
    let mut random = fastrand::Rng::with_seed(1);
    for db in [-200.0, -60.0, -40.0, -22.0] {
        for (clicked, onset) in [(0.0, 0.08), (0.2, 0.3), (0.5, 1.5)] {
            let mut rumble = 0.0;
            let room = sound(4.0, |time| {
                let hiss = random.f64() - 0.5;
                rumble += 0.05 * (hiss - rumble);
                pluck(261.6, onset, time) + click(clicked, time) + gain(db) * (0.5 * hiss + 3.0 * rumble)
            });
            assert_finds(&format!("{db} dB, {onset} s"), &room, 261.6, onset - 0.006..onset + 0.002);
        }
    }
}

#[test]
fn hum_before_under_and_after_a_note_is_left_out() {
    // The fourth harmonic of 50 Hz lies under the note at 200 Hz.
    for (mains, hz) in [(50.0, 261.6), (59.95, 110.0), (50.02, 200.0), (83.0, 880.0)] {
        for (db, onset) in [(-30.0, 1.0), (-20.0, 0.4), (-45.0, 2.0), (-30.0, 0.0)] {
            if onset == 0.0 && mains > 60.0 {
                continue;
            }
            let room = sound(6.0, |time| pluck(hz, onset, time) + gain(db) * tone(mains, time));
            let name = format!("{mains} Hz at {db} dB");
            let report = assert_finds(&name, &room, hz, onset - 0.006..onset + 0.002);
            assert!((0.7..3.0).contains(&report.seconds), "{name}: {} s", report.seconds);
        }
    }
}

#[test]
fn a_soft_beginning_is_part_of_the_note() {
    let swell = sound(3.0, |time| tone(220.0, time) * (time / 2.0).min(1.0));
    assert_finds("a swell", &swell, 220.0, 0.0..0.05);
    let step = sound(2.0, |time| tone(220.0, time) * if time < 1.0 { 0.1 } else { 1.0 });
    assert_finds("soft and then loud", &step, 220.0, 0.0..0.005);
    let bowed =
        sound(3.0, |time| tone(220.0, time) * (2.0 * time - 2.0).clamp(0.0, 1.0) + 0.01 * tone(50.0, time));
    assert_finds("a slow attack over hum", &bowed, 220.0, 0.99..1.03);
}

#[test]
fn the_first_note_is_found_though_a_louder_one_follows() {
    for onset in [0.0, 0.1, 2.0] {
        let mut finder = OnsetFinder::new(RATE);
        let notes = sound(6.0, |time| {
            0.25 * pluck(220.0, onset, time) + pluck(330.0, 4.0, time) + 0.003 * tone(50.0, time)
        });
        notes.chunks(777).for_each(|piece| finder.push(piece));
        assert!((finder.onset() - onset).abs() <= 0.005, "{} s, not {onset} s", finder.onset());
    }
}

//! Patch files that hold a recording's tracks, an instrument's zones, or a second sound.

use std::f64::consts::TAU;
use std::fs;

use syncline_analysis::{AnalysisOptions, analyze};
use syncline_engine::{note_to_hz, sounding_partials};
use syncline_files::{read_patch, write_patch};
use syncline_testing::fixture;
use syncline_testing::signal::cents;

use crate::{Scratch, assert_says, fixture_text, saved_forms};

const SAMPLE: &str = "patch-v2-tracks.toml";
const MORPH: &str = "patch-v2-zones.toml";

#[test]
fn the_sample_with_tracks_loads_and_is_written_as_it_was() {
    let (patch, scratch) = (read_patch(&fixture(SAMPLE)).unwrap(), Scratch::new());
    let root = note_to_hz(patch.values[syncline_engine::Param::ADDITIVE_ROOT].into()) as f32;
    for time in [0.1, 0.25, 0.4] {
        let partials = sounding_partials(&patch.spectrum, &patch.values, root, time);
        let strongest = partials.iter().max_by(|a, b| a.db.total_cmp(&b.db)).unwrap();
        assert!(cents(strongest.hz.into(), 200.0 + 400.0 * f64::from(time)).abs() < 5.0, "{strongest:?}");
    }
    write_patch(&scratch.root().join("out.toml"), &patch).unwrap();
    assert_eq!(fs::read_to_string(scratch.root().join("out.toml")).unwrap(), fixture_text(SAMPLE));
    for (form, bytes) in saved_forms(&fixture_text(SAMPLE)) {
        assert_eq!(read_patch(&scratch.write("mailed.toml", bytes)).unwrap(), patch, "{form}");
    }
}

#[test]
fn tracks_that_were_changed_or_cut_are_refused_with_the_cause() {
    let (text, scratch) = (fixture_text(SAMPLE), Scratch::new());
    let line = text.lines().rev().nth(2).unwrap();
    for (replacement, cause) in
        [("", "checksum"), (&*line.to_lowercase(), "checksum"), ("> quoted", "Base64")]
    {
        let error = read_patch(&scratch.write("bad.toml", text.replace(line, replacement))).unwrap_err();
        assert_says(error, &["bad.toml", "the tracks are damaged", cause]);
    }
}

#[test]
fn a_patch_is_no_larger_than_its_recording_at_16_bits() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(1));
    for (rate, seconds) in [(8000, 0.25), (8000, 2.0), (44_100, 0.06), (44_100, 1.0)] {
        // A low buzz in hiss has as many partials as there can be.
        let sample = |n: u32| {
            let time = f64::from(n) / f64::from(rate);
            ((55.0 * time + 0.05 * (TAU * 6.0 * time).sin()).fract() + 0.3 * random.f64()) as f32
        };
        let sound: Vec<_> = (0..(seconds * f64::from(rate)) as u32).map(sample).collect();
        let patch = analyze(&sound, rate, &AnalysisOptions::default(), |_| true).unwrap().patch;
        let path = scratch.root().join("out.toml");
        write_patch(&path, &patch).unwrap();
        let size = path.metadata().unwrap().len() as usize;
        assert!(size <= 2 * sound.len(), "{size} bytes for {seconds} s at {rate} Hz");
        assert_eq!(read_patch(&path).unwrap(), patch);
    }
}

#[test]
fn the_sample_with_zones_and_a_second_sound_loads_and_is_written_as_it_was() {
    let (patch, scratch) = (read_patch(&fixture(MORPH)).unwrap(), Scratch::new());
    let mut values = patch.values;
    // The zones have five harmonics, each half of the last, and the second sound has three equal ones.
    for (morph, count, fall) in [(0.0, 5, 6.0), (1.0, 3, 0.0)] {
        values.set(syncline_engine::Param::ADDITIVE_MORPH, morph);
        let partials = sounding_partials(&patch.spectrum, &values, 220.0, 0.15);
        assert_eq!(partials.iter().filter(|partial| partial.db > -50.0).count(), count);
        assert!((partials[1].db - partials[2].db - fall).abs() < 1.0 && (partials[2].hz - 660.0).abs() < 1.0);
    }
    write_patch(&scratch.root().join("out.toml"), &patch).unwrap();
    assert_eq!(fs::read_to_string(scratch.root().join("out.toml")).unwrap(), fixture_text(MORPH));
    for (form, bytes) in saved_forms(&fixture_text(MORPH)) {
        assert_eq!(read_patch(&scratch.write("mailed.toml", bytes)).unwrap(), patch, "{form}");
    }
    let long = fixture_text(MORPH) + &"# A long text is read in pieces.\n".repeat(40_000);
    assert_eq!(read_patch(&scratch.write("long.toml", long)).unwrap(), patch);
}

#[test]
fn zones_that_are_damaged_or_too_many_are_refused_with_the_cause() {
    let (text, scratch) = (fixture_text(MORPH), Scratch::new());
    let zone = format!("[[additive.zones]]{}", text.split("[[additive.zones]]").nth(1).unwrap());
    for (bad, cause) in [
        (
            text.replacen("data = '''\n", "data = '''\nAAAA", 1),
            "the zones are damaged: their checksum is wrong",
        ),
        (text.replace("key = 69", "key = 57"), "two have the same key and velocity"),
        (text.replace("key = 69", "key = 128"), "a whole number from 0 to 127"),
        (text.replace("key = 69", ""), "a zone needs a key and data"),
        (text.replace("[second]", "[second]\nrot = 1"), "the nearest is `second.root`"),
        (zone.repeat(513), "513 zones; the limit is 512"),
    ] {
        assert_says(read_patch(&scratch.write("bad.toml", bad)).unwrap_err(), &["bad.toml", cause]);
    }
}

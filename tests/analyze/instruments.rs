//! Instruments from many notes, and `--morph`.

use std::f64::consts::TAU;
use std::fs;

use serde_json::Value;
use syncline_engine::{Param, Patch, note_to_hz, sounding_partials};
use syncline_files::read_patch;
use syncline_testing::sandbox::Sandbox;
use syncline_testing::{assert_says, corpus};

use crate::{sandbox, write_wav};

/// Half a second at 8 kHz, whose harmonic at each frequency has this `amplitude`.
fn write_note(sandbox: &Sandbox, name: &str, key: u8, amplitude: impl Fn(f64) -> f64) {
    let hz = note_to_hz(key.into());
    let harmonics: Vec<_> = (1..(3600.0 / hz) as u32).map(|number| hz * f64::from(number)).collect();
    let sample =
        |n: u32| harmonics.iter().map(|&hz| amplitude(hz) * (TAU * hz * f64::from(n) / 8000.0).sin()).sum();
    fs::create_dir_all(sandbox.path(name).parent().unwrap()).unwrap();
    write_wav(sandbox, name, &Vec::from_iter((0..4000).map(sample).map(|x: f64| x as f32)));
}

fn saw(level: f64) -> impl Fn(f64) -> f64 {
    move |hz| level * 50.0 / hz
}

/// Each zone's file, key and velocity, and the remarks.
fn zones(sandbox: &Sandbox, inputs: &[&str]) -> (Vec<String>, String) {
    let printed = sandbox.succeed(&[&["analyze", "-o", "out.toml", "--json"], inputs].concat());
    let facts: Value = serde_json::from_str(&printed.stdout).unwrap();
    let zone = |zone: &Value| {
        let file = zone["file"].as_str().unwrap().rsplit(['/', '\\']).next().unwrap();
        format!("{file} {} {}", zone["key"], zone["velocity"])
    };
    (facts["zones"].as_array().unwrap().iter().map(zone).collect(), printed.stderr)
}

#[test]
fn a_folder_as_people_keep_one_becomes_an_instrument() {
    let sandbox = sandbox();
    // Its maker calls middle C "C3".
    for (name, key, level) in [
        ("Harp C3 pp rr1.wav", 60, 0.1),
        ("Harp C3 pp rr2.wav", 60, 0.1),
        ("Harp C3 ff rr1.WAV", 60, 1.0),
        ("Harp F#3 pp rr1.wav", 66, 0.1),
        ("Harp Gb3 ff rr1.wav", 66, 1.0),
        ("Harp A3 ff rr1.wav", 71, 1.0),
        ("releases/Harp C4.wav", 72, 1.0),
        ("silence.wav", 60, 0.0),
    ] {
        write_note(&sandbox, &format!("harp/{name}"), key, saw(level));
    }
    for stray in ["readme.txt", "._Harp C3 pp rr1.wav", "broken.wav", "cover.png"] {
        sandbox.write(format!("harp/{stray}"), "not a sound");
    }
    let (zones, remarks) = zones(&sandbox, &["harp"]);
    let expected = [
        "Harp C3 pp rr1.wav 60 32",
        "Harp C3 ff rr1.WAV 60 95",
        "Harp F#3 pp rr1.wav 66 32",
        "Harp Gb3 ff rr1.wav 66 95",
        "Harp A3 ff rr1.wav 71 95",
    ];
    assert_eq!(zones, expected);
    assert_eq!(remarks.lines().count(), 4, "{remarks}");
    assert_says(
        remarks,
        &["broken.wav", "silence.wav: the sound is silent", "sounds B4, not A4", "left out: 2 in all"],
    );
}

#[test]
fn files_whose_names_say_nothing_are_placed_by_pitch_and_loudness() {
    let sandbox = sandbox();
    for (name, key, level) in
        [("1.wav", 64, 1.0), ("2.wav", 57, 1.0), ("3.wav", 64, 0.2), ("4.wav", 64, 0.21)]
    {
        write_note(&sandbox, name, key, saw(level));
    }
    let files = ["1.wav", "2.wav", "3.wav", "4.wav"];
    assert_eq!(zones(&sandbox, &files).0, ["2.wav 57 64", "3.wav 64 32", "1.wav 64 95"]);
    assert_says(sandbox.fail(&["analyze", "1.wav", "5.wav", "-o", "x.toml"]), &["5.wav"]);
    assert_says(sandbox.fail(&["analyze", "1.wav", "2.wav", "-o", "2.wav"]), &["also an input"]);
    assert_says(sandbox.fail(&["analyze", ".", "-o", "2.wav"]), &["also an input"]);
    assert_says(
        sandbox.fail(&["analyze", "1.wav", "2.wav", "--pitch=A3", "-o", "x.toml"]),
        &["one recording"],
    );
    fs::create_dir(sandbox.path("empty")).unwrap();
    assert_says(
        sandbox.fail(&["analyze", "empty", "-o", "x.toml"]),
        &["empty: this folder has no sound files"],
    );
}

#[test]
fn an_sfz_sounds_at_the_pitches_that_a_sampler_would_give() {
    let sandbox = sandbox();
    write_note(&sandbox, "samples/low one.wav", 48, saw(1.0));
    write_note(&sandbox, "samples/high.wav", 55, saw(1.0));
    let text = "<control>default_path=Samples\\\n<group>lovel=65\n<region>sample=Low One.wav key=c4\n<region>sample=high.wav key=67";
    sandbox.write("bass.sfz", text);
    assert_eq!(zones(&sandbox, &["bass.sfz"]).0, ["low one.wav 60 96", "high.wav 67 96"]);
    assert_eq!(read_patch(&sandbox.path("out.toml")).unwrap().values[Param::VOICE_PITCH], -12.0);
}

fn levels(patch: &Patch, morph: f32) -> Vec<(f32, f32)> {
    let mut values = patch.values;
    values.set(Param::ADDITIVE_MORPH, morph);
    sounding_partials(&patch.spectrum, &values, 110.0, 0.25).iter().map(|it| (it.hz, it.db)).collect()
}

#[test]
fn half_way_between_formants_at_500_and_2000_hz_there_is_one_at_1000() {
    let sandbox = sandbox();
    for (name, centre) in [("low.wav", 500.0), ("high.wav", 2000.0), ("notes/a.wav", 2000.0)] {
        // A resonator with a Q of 6.
        write_note(&sandbox, name, 45, |hz| 0.1 / (6.0 * (hz / centre - centre / hz)).hypot(1.0));
    }
    let points = "[[1000, -50], [2000, -10], [4000, -50]]";
    sandbox
        .write("drawn.toml", format!("[additive]\nlevel = 1\n[[additive.keyframes]]\namplitude = {points}"));
    for second in ["high.wav", "drawn.toml", "notes"] {
        sandbox.succeed(&["analyze", "low.wav", second, "--morph", "-o", "out.toml"]);
        let patch = read_patch(&sandbox.path("out.toml")).unwrap();
        for (morph, centre) in [(0.0, 500.0), (0.5, 1000.0), (1.0, 2000.0)] {
            let levels = levels(&patch, morph);
            let top = levels.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            let mut far = levels.iter().filter(|(hz, _)| (hz / centre).log2().abs() > 0.8);
            assert!(
                (top.0 / centre - 1.0).abs() < 0.125 && far.all(|it| it.1 < top.1 - 12.0),
                "{second}: {levels:.0?}"
            );
        }
    }
    sandbox.write("saw.toml", "name = 'Saw'");
    assert_says(
        sandbox.fail(&["analyze", "low.wav", "saw.toml", "--morph", "-o", "x.toml"]),
        &["saw.toml", "no partials"],
    );
    assert_says(sandbox.fail(&["analyze", "low.wav", "--morph", "-o", "x.toml"]), &["two sounds, not 1"]);
}

#[corpus::test]
fn a_voice_of_the_corpus_is_on_its_keys_in_a_twentieth_of_the_room() {
    let (sandbox, folder) = (sandbox(), corpus::folder("audio/instruments/voice-oh"));
    let (zones, remarks) = zones(&sandbox, &[folder.to_str().unwrap()]);
    assert_eq!(zones, [53, 59, 60, 67, 72, 77, 83, 88].map(|key| format!("oh-{key}.flac {key} 64")));
    let bytes: u64 = folder.read_dir().unwrap().map(|entry| entry.unwrap().metadata().unwrap().len()).sum();
    assert!(
        sandbox.path("out.toml").metadata().unwrap().len() < bytes / 20 && remarks.is_empty(),
        "{remarks}"
    );
}

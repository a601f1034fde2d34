//! Starting up, with and without what it needs, and `syncline devices`.

use std::fs;

use syncline_testing::servers::{Jack, Pulse, wait_until};

use crate::rig::*;

#[test]
fn with_no_sound_device_it_says_so_once_and_records_on_its_own_clock() {
    let rig = Rig::new();
    let began = std::time::Instant::now();
    let mut syncline = rig.play(&[&["--record", "take.wav"]]);
    syncline.wait_to_say("Recording to take.wav", 1);
    wait_until("a second of sound", || fs::metadata(rig.path("take.wav")).unwrap().len() > 6 * 48_000);
    syncline.quit();
    let (take, rate) = read_wav(&rig.path("take.wav"));
    assert!(take.len() as f64 / f64::from(rate) <= began.elapsed().as_secs_f64(), "the clock runs fast");
    let said = syncline.said();
    assert!(said.contains("There is no sound device") && said.lines().count() == 3, "{said}");
}

#[test]
fn what_is_asked_for_and_cannot_be_had_is_one_clear_error_that_leaves_no_take() {
    let rig = Rig::new();
    for (options, words) in [
        (&["--audio", "jack"][..], "JACK: the server is not running"),
        (&["--audio", "pulseaudio"], "PulseAudio: the server is not running"),
        (&["--audio", "alsa", "--device", "hw:9"], "\"hw:9\" cannot be opened"),
        (&["--play", "missing.mid"], "missing.mid"),
        (&["--scl", "missing.scl"], "missing.scl"),
        (&["--set", "filter.cutof=1"], "filter.cutoff"),
    ] {
        let message = rig.fail(&[&["--headless", "--record", "take.wav"], options].concat());
        assert!(message.contains(words) && message.lines().count() == 1, "{message}");
    }
    assert!(!rig.path("take.wav").exists());
    assert!(rig.fail(&["--headless", "--audio", "jakc"]).contains("jack"));
    assert!(rig.fail(&["--headless", "--record", "absent/take.wav"]).contains("there is no folder absent"));
    assert!(rig.fail(&["--audio", "none"]).contains("no display"));
}

#[test]
fn damaged_settings_are_set_aside_and_reported_and_options_are_not_stored() {
    let rig = Rig::new();
    let settings = rig.write(".config/syncline/settings.toml", "[audio\n");
    let mut syncline = rig.play(&[&["--audio", "none", "--rate", "44100", "--buffer", "64"]]);
    syncline.quit();
    assert!(syncline.said().contains("set aside"));
    assert_eq!(fs::read(settings.with_extension("damaged")).unwrap(), b"[audio\n");
    assert!(!settings.exists());
}

#[test]
fn a_stand_in_is_announced_at_the_start_and_after_a_program_change() {
    const STANDS_IN: &str = "exact stands in";
    let rig = Rig::new();
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    rig.write(
        ".local/share/syncline/patches/mine.toml",
        "version = 1\nname = \"Mine\"\n[slave]\nwave = \"sine\"\nsync = \"reset\"\n[oscillators]\nantialias = \"dpw2\"\n",
    );
    let mut syncline = rig.play(&[&["--patch", "Mine"]]);
    syncline.wait_to_say(STANDS_IN, 1);
    let keyboard = jack.keyboard(Some(MIDI_IN));
    keyboard.send(&[&[0xC0, 0]]);
    syncline.wait_to_say("Loaded", 1);
    keyboard.send(&[&[0xB0, 0, 1], &[0xC0, 0]]);
    syncline.wait_to_say("Loaded Mine", 1);
    syncline.quit();
    assert_eq!(syncline.said().matches(STANDS_IN).count(), 2);
}

#[test]
fn two_copies_play_at_once_and_each_keeps_its_own_sound() {
    let rig = Rig::new();
    let Some(_jack) = Jack::start(&rig, 48_000, 256) else { return };
    let copies =
        ["0.25", "0.75"].map(|level| rig.play(&[&SINE, &["--set", &format!("noise.level={level}")]]));
    for mut copy in copies {
        copy.quit();
        assert!(copy.said().contains("(jack)"));
    }
    let kept = |name| fs::read_to_string(rig.path(".local/state/syncline").join(name)).unwrap();
    assert!(kept("current.toml").contains("0.25") && kept("current-2.toml").contains("0.75"));
}

#[test]
fn each_output_that_devices_lists_can_be_played_through() {
    let rig = Rig::new();
    let (Some(_jack), Some(_pulse)) = (Jack::start(&rig, 48_000, 256), Pulse::start(&rig)) else { return };
    let listed = rig.succeed(&["devices"]);
    assert_eq!(listed.stderr, "");
    let names: Vec<_> = listed.stdout.lines().map(|line| line.split_once('\t').unwrap().0).collect();
    assert_eq!(names, ["jack:output", "pulseaudio:nowhere", "none"]);
    let json: serde_json::Value = serde_json::from_str(&rig.succeed(&["devices", "--json"]).stdout).unwrap();
    assert_eq!(json.as_array().unwrap().iter().map(|device| &device["name"]).collect::<Vec<_>>(), names);
    for (name, words) in names.into_iter().zip(["(jack)", "(pulseaudio)", "as asked"]) {
        rig.play(&[&["--device", name]]).wait_to_say(words, 1);
    }
}

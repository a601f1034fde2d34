//! Sound servers and devices that come and go under the running program.

use std::time::{Duration, Instant};

use syncline_testing::servers::{Jack, Process, Pulse, wait_until};
use syncline_testing::signal::channel;

use crate::rig::*;

const LOST: &str = "was lost";
/// What "a few seconds" is taken to mean.
const SOON: Duration = Duration::from_secs(5);

/// Watches a program that has no sound device, or not the one it wants, for two seconds.
fn assert_waits_quietly(syncline: &Process) {
    // Its first retry may open a connection that it keeps.
    std::thread::sleep(Duration::from_millis(1500));
    let (said, cpu, files) = (syncline.said(), syncline.cpu_seconds(), syncline.open_files());
    std::thread::sleep(Duration::from_secs(2));
    let cpu = syncline.cpu_seconds() - cpu;
    println!("{cpu:.2} s of processor time in 2 s of waiting");
    assert!(cpu < 0.5, "a busy loop");
    assert_eq!(syncline.said(), said);
    wait_until("its connections to close", || syncline.open_files() <= files);
}

#[test]
fn sound_returns_when_jack_does_and_the_take_goes_on_even_at_another_rate() {
    let rig = Rig::new();
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let mut syncline =
        rig.play(&[&SINE, &["--audio", "jack", "--set", "slave.ratio=2", "--record", "take.wav"]]);
    syncline.wait_to_say("Recording to", 1);
    drop(jack);
    syncline.wait_to_say(LOST, 1);
    assert_waits_quietly(&syncline);

    for (restart, rate) in [(1, 48_000), (2, 44_100)] {
        let jack = Jack::start(&rig, rate, 128).unwrap();
        let began = Instant::now();
        syncline.wait_to_say(PLAYING, restart + 1);
        let (keyboard, capture) = plug_in(&jack);
        keyboard.send(&[A4]);
        println!("playable {:?} after the server", began.elapsed());
        assert!(began.elapsed() < SOON);
        wait_for_tone(&capture, rate, 880.0);
        drop((keyboard, capture));
        drop(jack);
        syncline.wait_to_say(LOST, restart + 1);
    }
    syncline.quit();
    assert!(syncline.said().lines().count() < 15);
    for (name, expected_rate) in [("take.wav", 48_000), ("take-2.wav", 44_100)] {
        let (take, rate) = read_wav(&rig.path(name));
        assert_eq!(rate, expected_rate);
        assert!(is_tone(&channel(&take[onsets(&take)[0]..][..10_000], 0), rate, 880.0), "{name}");
    }
}

#[test]
fn pulseaudio_takes_over_from_a_lost_jack_and_hands_back() {
    let rig = Rig::new();
    let (Some(jack), Some(_pulse)) = (Jack::start(&rig, 48_000, 256), Pulse::start(&rig)) else { return };
    let mut syncline = rig.play(&[&SINE]);
    drop(jack);
    syncline.wait_to_say("(pulseaudio) at 48000 Hz, 256 frames, for now", 1);
    let jack = Jack::start(&rig, 48_000, 256).unwrap();
    syncline.wait_to_say("(jack) at", 2);
    let (keyboard, capture) = plug_in(&jack);
    keyboard.send(&[A4]);
    wait_for_tone(&capture, jack.rate, 440.0);
    syncline.quit();
}

#[test]
fn a_held_note_sounds_through_pulseaudio_and_again_after_a_restart() {
    let rig = Rig::new();
    let Some(pulse) = Pulse::start(&rig) else { return };
    let mut syncline = rig.play(&[&SINE, &held_note(&rig), &["--audio", "pulseaudio"]]);
    wait_for_held_note(&pulse, Pulse::SINK);
    drop(pulse);
    syncline.wait_to_say(LOST, 1);
    assert_waits_quietly(&syncline);
    let pulse = Pulse::start(&rig).unwrap();
    let began = Instant::now();
    syncline.wait_to_say(PLAYING, 2);
    println!("playing {:?} after the server", began.elapsed());
    assert!(began.elapsed() < SOON);
    wait_for_held_note(&pulse, Pulse::SINK);
    syncline.quit();
}

#[test]
fn the_default_device_stands_in_for_one_that_is_unplugged_until_it_returns() {
    let rig = Rig::new();
    let Some(pulse) = Pulse::start(&rig) else { return };
    rig.write(
        ".config/syncline/settings.toml",
        "version = 1\n[audio]\nhost = \"pulseaudio\"\ndevice = \"stage\"\n",
    );
    let mut syncline = rig.play(&[&SINE, &held_note(&rig)]);
    syncline.wait_to_say("for now. The sound device \"stage\" cannot be opened", 1);
    assert_waits_quietly(&syncline);

    let stage = pulse.add_sink("stage");
    wait_for_held_note(&pulse, "stage");
    assert_eq!(pulse.control(&["list", "short", "sink-inputs"]).unwrap().lines().count(), 1);
    pulse.control(&["unload-module", &stage]).unwrap();
    wait_for_held_note(&pulse, Pulse::SINK);
    syncline.quit();
}

#[test]
fn a_frozen_server_holds_up_neither_the_take_nor_the_exit() {
    for host in ["jack", "pulseaudio"] {
        let rig = Rig::new();
        let (Some(mut jack), Some(mut pulse)) = (Jack::start(&rig, 48_000, 256), Pulse::start(&rig)) else {
            return;
        };
        let mut syncline = rig.play(&[&["--audio", host, "--record", "take.wav"]]);
        syncline.wait_to_say("Recording to", 1);
        jack.process.signal("STOP");
        pulse.process.signal("STOP");
        syncline.wait_to_say(LOST, 1);
        let length = || std::fs::metadata(rig.path("take.wav")).unwrap().len();
        let before = length();
        wait_until("the take to grow", || length() > before + 100_000);
        let began = Instant::now();
        syncline.quit();
        assert!(began.elapsed() < SOON, "{host}");
        assert!(syncline.said().contains("Saved take.wav"), "{host}");
    }
}

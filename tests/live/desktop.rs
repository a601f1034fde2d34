//! Life on a Linux desktop, under PulseAudio and under PipeWire: the mixer, moving sound, and the buffer.

use syncline_testing::sandbox::Sandbox;
use syncline_testing::servers::{Jack, Pulse, through_pipewire_jack, wait_for, wait_until};

use crate::rig::*;

const PULSEAUDIO: &[&str] = &["--audio", "pulseaudio"];

fn under_each_server(test: impl Fn(&Rig, &Pulse)) {
    type Start = for<'a> fn(&'a Sandbox) -> Option<Pulse<'a>>;
    let servers: [(_, Start); 2] = [
        ("PulseAudio", |sandbox| Pulse::start(sandbox)),
        ("PipeWire", |sandbox| Pulse::start_pipewire(sandbox)),
    ];
    for (name, start) in servers {
        println!("under {name}");
        let rig = Rig::new();
        if let Some(server) = start(&rig) {
            test(&rig, &server);
        }
    }
}

fn streams(server: &Pulse) -> Vec<String> {
    let list = server.control(&["list", "short", "sink-inputs"]).unwrap();
    list.lines().map(|line| line.split_whitespace().next().unwrap().into()).collect()
}

fn only_stream(server: &Pulse) -> String {
    let [stream] = wait_for("one stream", || <[String; 1]>::try_from(streams(server)).ok());
    stream
}

#[test]
fn a_chosen_device_is_taken_back_each_time_that_it_returns_and_every_move_is_told() {
    under_each_server(|rig, server| {
        let mut stage = server.add_sink("stage");
        let mut syncline = rig.play(&[&SINE, &held_note(rig), &["--device", "pulseaudio:stage"]]);
        for round in 1..=2 {
            wait_for_held_note(server, "stage");
            server.control(&["unload-module", &stage]).unwrap();
            syncline.wait_to_say("stage (pulseaudio) was lost. Trying", round);
            syncline.wait_to_say("Playing through nowhere", round);
            wait_for_held_note(server, Pulse::SINK);
            stage = server.add_sink("stage");
            syncline.wait_to_say("Playing through stage", round + 1);
        }
        wait_for_held_note(server, "stage");
        only_stream(server);
        syncline.quit();
    });
}

#[test]
fn a_move_made_in_the_mixer_is_told_and_not_undone() {
    under_each_server(|rig, server| {
        server.add_sink("stage");
        let mut syncline = rig.play(&[&SINE, &held_note(rig), &["--device", "pulseaudio:stage"]]);
        let stream = only_stream(server);
        // PipeWire now and then stores only half of this request, and leaves the stream where it is.
        wait_until("the server to move it", || {
            server.control(&["move-sink-input", &stream, Pulse::SINK]).unwrap();
            is_tone(&server.listen(Pulse::SINK, 0.25), Pulse::RATE, 440.0)
        });
        syncline.wait_to_say("Playing through nowhere", 1);
        // Longer than Syncline waits before it tries a device again.
        server.listen(Pulse::SINK, 1.5);
        wait_for_held_note(server, Pulse::SINK);
        assert_eq!(only_stream(server), stream);
        assert!(!syncline.said().contains("lost"));
    });
}

#[test]
fn with_no_device_chosen_the_sound_follows_the_default_and_says_so() {
    under_each_server(|rig, server| {
        let mut syncline = rig.play(&[&SINE, &held_note(rig), PULSEAUDIO]);
        let headphones = server.add_sink("headphones");
        server.control(&["set-default-sink", "headphones"]).unwrap();
        syncline.wait_to_say("Playing through headphones", 1);
        wait_for_held_note(server, "headphones");
        server.control(&["unload-module", &headphones]).unwrap();
        syncline.wait_to_say("Playing through nowhere", 2);
        wait_for_held_note(server, Pulse::SINK);
    });
}

#[test]
fn the_server_is_reached_with_no_cookie_or_a_damaged_one() {
    under_each_server(|rig, server| {
        rig.write("short-cookie", "x");
        for cookie in ["no-cookie", "short-cookie"] {
            let mut command = rig.headless(&[&SINE, &held_note(rig), PULSEAUDIO]);
            let mut syncline = settled(command.env("PULSE_COOKIE", cookie).env("HOME", rig.path("new-home")));
            wait_for_held_note(server, Pulse::SINK);
            syncline.quit();
        }
    });
}

#[test]
fn the_mixer_calls_us_syncline_and_remembers_our_volume() {
    under_each_server(|rig, server| {
        let mixer = || server.control(&["list", "sink-inputs"]).unwrap();
        let mut syncline = rig.play(&[PULSEAUDIO]);
        assert!(
            mixer().contains("application.name = \"Syncline\"") && mixer().contains("100%"),
            "{}",
            mixer()
        );
        server.control(&["set-sink-input-volume", &only_stream(server), "37%"]).unwrap();
        wait_until("the new volume", || mixer().contains("37%"));
        server.listen(Pulse::SINK, 0.5);
        syncline.quit();
        wait_until("the stream to go", || streams(server).is_empty());
        let _again = rig.play(&[PULSEAUDIO]);
        wait_until("the same volume", || mixer().contains("37%"));
    });
}

#[test]
#[ignore = "a measurement"]
fn idle_cost() {
    const SECONDS: u32 = 20;
    under_each_server(|rig, server| {
        let syncline = rig.play(&[PULSEAUDIO]);
        std::thread::sleep(std::time::Duration::from_secs(2));
        let used = || [syncline.cpu_seconds(), server.process.cpu_seconds()];
        let before = used();
        std::thread::sleep(std::time::Duration::from_secs(SECONDS.into()));
        let [ours, its] = [0, 1].map(|index| 100.0 * (used()[index] - before[index]) / f64::from(SECONDS));
        println!("Syncline took {ours:.1}% of a core, and the server {its:.1}%");
        assert!(!syncline.said().contains("lost"));
    });
}

#[test]
fn pipewire_jack_gives_the_buffer_that_is_asked_for() {
    let rig = Rig::new();
    let Some(server) = Pulse::start_pipewire(&rig) else { return };
    for (options, latency, frames) in [
        (&["--buffer", "128"][..], None, 128),
        (&["--buffer", "2048"], None, 2048),
        (&["--buffer", "128"], Some("512/48000"), 128),
        (&[], Some("512/48000"), 512),
        (&[], None, 256),
    ] {
        let mut command = rig.headless(&[&SINE, &held_note(&rig), &["--audio", "jack"], options]);
        let Some(command) = through_pipewire_jack(&mut command) else { return };
        let mut syncline = settled(command.envs(latency.map(|latency| ("PIPEWIRE_LATENCY", latency))));
        let playing = format!("(jack) at 48000 Hz, {frames} frames");
        syncline.wait_to_say(&playing, 1);
        if frames >= 256 {
            wait_for_held_note(&server, Pulse::SINK);
        }
        let said = syncline.said();
        assert!(said.lines().rfind(|line| line.contains(PLAYING)).unwrap().contains(&playing), "{said}");
        syncline.quit();
    }
}

#[test]
fn a_jack_server_keeps_its_own_buffer() {
    let rig = Rig::new();
    let Some(_jack) = Jack::start(&rig, 48_000, 512) else { return };
    let said = rig.play(&[&["--audio", "jack", "--buffer", "128"]]).said();
    assert!(said.contains("512 frames"), "{said}");
}

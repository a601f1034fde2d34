//! Takes: what they hold, and what is left of them when the program or the disk fails.

use std::fs;
use std::time::Duration;

use syncline_files::Song;
use syncline_testing::servers::{Jack, Process, require, wait_until};
use syncline_testing::signal::{channel, error_db};

use crate::rig::*;

const RECORD: [&str; 2] = ["--record", "take.wav"];

/// The take's length in frames, on which sox, libsndfile and hound must agree without complaint.
fn length_to_all_readers(rig: &Rig) -> usize {
    let frames = read_wav(&rig.path("take.wav")).0.len();
    if require(&["sox", "sndfile-convert"]).is_some() {
        for (program, arguments) in
            [("sox", ["take.wav", "copy.wav"]), ("sndfile-convert", ["take.wav", "copy.wav"])]
        {
            let output = rig.command(program).args(arguments).output().unwrap();
            assert!(output.status.success() && output.stderr.is_empty(), "{program}: {output:?}");
            assert_eq!(read_wav(&rig.path("copy.wav")).0.len(), frames, "{program}");
        }
    }
    frames
}

/// Compares the take with what JACK carried, from the first sound on. Returns the frames that the take lacks.
#[track_caller]
fn shortfall(rig: &Rig, captured: &[[f32; 2]]) -> usize {
    let take = read_wav(&rig.path("take.wav")).0;
    let (take, captured) = (&take[onsets(&take)[0]..], &captured[onsets(captured)[0]..]);
    let shared = take.len().min(captured.len());
    let difference = |(a, b): (&f32, &f32)| (a - b).abs();
    let worst = take.as_flattened().iter().zip(captured.as_flattened()).map(difference).fold(0.0, f32::max);
    assert!(worst <= 0.5f32.powi(24), "they differ by {worst}, which is more than rounding to 24 bits");
    let sounded = captured.iter().rposition(|frame| frame[0] != 0.0).unwrap() + 1;
    sounded.saturating_sub(shared)
}

/// What was written replays, to within a second of its end.
#[track_caller]
fn assert_replays(rig: &Rig) {
    rig.succeed(&["replay", "take.wav", "-o", "again.wav"]);
    let [take, again] = ["take.wav", "again.wav"].map(|name| read_wav(&rig.path(name)).0);
    assert!(again.len() + 48_000 > take.len(), "{} of {} frames", again.len(), take.len());
    let shared = take.len().min(again.len());
    assert!(error_db(again[..shared].as_flattened(), take[..shared].as_flattened()) < -100.0);
}

fn on_a_faulty_disk(rig: &Rig) -> Process {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/live/disk.c");
    assert!(
        rig.command("cc").args(["-shared", "-fPIC", "-o", "disk.so", source]).status().unwrap().success()
    );
    let mut syncline = settled(rig.headless(&[&SINE, &RECORD]).env("LD_PRELOAD", rig.path("disk.so")));
    syncline.wait_to_say("Recording to", 1);
    syncline
}

#[test]
fn notes_come_out_at_their_pitch_and_the_take_matches_what_another_client_captured() {
    let rig = Rig::new();
    let Some(jack) = Jack::start(&rig, 44_100, 256) else { return };
    let mut syncline = rig.play(&[&SINE, &RECORD, &["--audio", "jack", "--set", "voice.pan=0.3"]]);
    let (keyboard, capture) = plug_in(&jack);
    for (key, hz) in [(69, 440.0), (45, 110.0), (93, 1760.0)] {
        keyboard.send(&[&[0x90, key, 100]]);
        wait_for_tone(&capture, jack.rate, hz);
        keyboard.send(&[&[0x80, key, 0]]);
    }
    wait_for_silence(&capture);
    syncline.quit();
    assert_eq!(read_wav(&rig.path("take.wav")).1, 44_100);
    assert_eq!(shortfall(&rig, &capture.frames()), 0);
}

#[test]
fn rendering_the_midi_file_with_the_patch_gives_the_take_again() {
    let rig = Rig::new();
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let mut syncline = rig.play(&[&SINE, &RECORD, &["--set", "slave.ratio=1.5"]]);
    let (keyboard, capture) = plug_in(&jack);
    let pedalled = [(30_000, vec![0xB0, 64, 127]), (50_000, vec![0xB0, 64, 0])];
    keyboard.play([taps(57, &[0, 7001, 31_000]), taps(76, &[15_555, 60_123]), pedalled.into()].concat());
    wait_for_silence(&capture);
    syncline.quit();
    rig.succeed(&["render", "take.mid", "--patch", "take.toml", "-o", "again.wav"]);

    let [take, again] = ["take.wav", "again.wav"].map(|name| read_wav(&rig.path(name)).0);
    let (played, rendered) = (onsets(&take), onsets(&again));
    println!("onsets in the take {played:?}, and rendered {rendered:?}");
    assert_eq!((played.len(), rendered.len()), (5, 5));
    for (&played, &rendered) in played.iter().zip(&rendered) {
        assert!(played.abs_diff(rendered) <= 96, "{played} and {rendered} are over 2 ms apart");
        let note = |frames: &[[f32; 2]], start: usize| channel(&frames[start..start + 900], 0);
        assert!(error_db(&note(&again, rendered), &note(&take, played)) < -20.0);
    }
    assert!(
        is_tone(&channel(&again[rendered[3] + 2000..][..16_000], 0), 48_000, 330.0),
        "the pedal holds its note"
    );
}

#[test]
fn after_a_kill_the_take_opens_as_it_is_and_lacks_under_a_second() {
    let rig = Rig::new();
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let mut syncline = rig.play(&[&SINE, &RECORD]);
    let (keyboard, capture) = plug_in(&jack);
    keyboard.send(&[A4]);
    capture.listen(2.5);
    syncline.signal("KILL");
    syncline.wait();
    length_to_all_readers(&rig);
    let lost = shortfall(&rig, &capture.frames());
    println!("the take lacks {lost} frames");
    assert!(lost <= 48_000);
    assert_replays(&rig);
    assert!(Song::read(&rig.path("take.mid")).unwrap().events.iter().any(|event| event.message.is_note_on()));
}

#[test]
fn an_interrupt_finishes_the_take_whole_with_its_midi_file_and_patch() {
    for signal in ["INT", "TERM"] {
        let rig = Rig::new();
        let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
        let mut syncline = rig.play(&[&SINE, &RECORD]);
        let (keyboard, capture) = plug_in(&jack);
        keyboard.send(&[A4]);
        capture.listen(0.5);
        let heard = capture.frames();
        syncline.signal(signal);
        assert!(syncline.wait().success());
        assert!(syncline.said().contains("Saved take.wav"));

        let frames = length_to_all_readers(&rig);
        assert_eq!(shortfall(&rig, &heard), 0);
        let song = Song::read(&rig.path("take.mid")).unwrap();
        let messages: Vec<_> = song.events.iter().filter_map(|event| event.message.bytes()).collect();
        assert_eq!(messages, [A4, &[0x80, 69, 64]]);
        assert!((song.seconds - frames as f64 / 48_000.0).abs() < 0.002);
        assert!(fs::read_to_string(rig.path("take.toml")).unwrap().contains("sine"));
    }
}

#[test]
fn a_full_disk_stops_the_take_with_a_message_but_not_the_sound() {
    let rig = Rig::new();
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let mut syncline = on_a_faulty_disk(&rig);
    let (keyboard, capture) = plug_in(&jack);
    keyboard.send(&[A4]);
    wait_for_tone(&capture, jack.rate, 440.0);
    wait_until("the note to be written", || !onsets(&read_wav(&rig.path("take.wav")).0).is_empty());
    rig.write("full", "");
    syncline.wait_to_say("Recording has stopped: take.wav: No space left on device", 1);
    length_to_all_readers(&rig);

    keyboard.send(&[&[0x80, 69, 0], &[0x90, 81, 100]]);
    wait_for_tone(&capture, jack.rate, 880.0);
    assert!(shortfall(&rig, &capture.frames()) > 0);
    syncline.quit();
    assert_eq!(syncline.said().matches("No space").count(), 1);
    assert_replays(&rig);
}

#[test]
fn a_disk_that_stalls_for_five_seconds_loses_nothing_even_if_the_program_is_told_to_quit() {
    let rig = Rig::new();
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let mut syncline = on_a_faulty_disk(&rig);
    let (keyboard, capture) = plug_in(&jack);
    let stall = rig.write("stall", "");
    keyboard.send(&[A4]);
    capture.listen(5.0);
    let heard = capture.frames();
    assert!(
        fs::metadata(rig.path("take.wav")).unwrap().len() < 6 * heard.len() as u64 - 100_000,
        "it never stalled"
    );
    syncline.signal("TERM");
    std::thread::sleep(Duration::from_millis(500));
    fs::remove_file(stall).unwrap();
    assert!(syncline.wait().success());
    assert_eq!(shortfall(&rig, &heard), 0);
}

#[test]
fn a_take_overwrites_nothing() {
    let rig = Rig::new();
    let precious = ["old.wav", "take.mid", "take.toml"].map(|name| rig.write(name, "precious"));
    assert!(
        rig.fail(&["--headless", "--audio", "none", "--record", "old.wav"]).contains("old.wav: it exists")
    );
    let mut syncline = rig.play(&[&RECORD, &["--audio", "none"]]);
    syncline.wait_to_say("take-2.toml", 1);
    syncline.quit();
    assert!(precious.iter().all(|path| fs::read(path).unwrap() == b"precious"));
    Song::read(&rig.path("take-2.mid")).unwrap();
}

//! MIDI from another JACK client, and the sound that it makes.

use syncline_testing::fixture;
use syncline_testing::servers::{Jack, wait_until};
use syncline_testing::signal::{Spectrum, db, peak};

use crate::rig::*;

#[test]
fn a_note_sounds_one_buffer_and_under_a_millisecond_later_with_no_jitter() {
    for (rate, period) in [(48_000, 256), (44_100, 128)] {
        let rig = Rig::new();
        let Some(jack) = Jack::start(&rig, rate, period) else { return };
        let _syncline = rig.play(&[&SINE, &["--set", "slave.wave=pulse", "--set", "env1.attack=0"]]);
        let (keyboard, capture) = plug_in(&jack);
        // 4,099 is prime, so the notes fall all over the buffer.
        let frames: Vec<_> = (0..24).map(|note| note * 4099).collect();
        let start = capture.place_of(keyboard.play(taps(69, &frames)));
        wait_for_silence(&capture);

        let heard = onsets(&capture.frames()[start..]);
        assert_eq!(heard.len(), frames.len());
        let delays: Vec<_> = heard.iter().zip(&frames).map(|(&heard, &sent)| heard as u32 - sent).collect();
        println!("{rate} Hz, {period} frames a buffer: delays in frames {delays:?}");
        assert!(delays.iter().all(|&delay| delay == delays[0]), "{delays:?}");
        assert!(delays[0] <= period + rate / 1000, "{delays:?}");
    }
}

#[test]
fn a_flood_of_twenty_thousand_messages_a_second_leaves_no_note_stuck() {
    let rig = Rig::new();
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let mut syncline = rig.play(&[&SINE, &["--set", "voice.polyphony=16", "--record", "take.wav"]]);
    let (keyboard, capture) = plug_in(&jack);
    let mut random = fastrand::Rng::with_seed(6);
    let mut flood = Vec::new();
    // Five messages in every twelve frames, for three seconds. Each note has its own note-off, and no more.
    for frame in (0..3 * 48_000).step_by(12) {
        let (channel, key) = (random.u8(..16), random.u8(30..100));
        flood.extend([
            (frame, vec![0x90 | channel, key, random.u8(1..128)]),
            (frame + 2, vec![0xE0 | channel, 0, random.u8(..128)]),
            (frame + 5, vec![0xB0 | channel, 1, random.u8(..128)]),
            (frame + 7, vec![0xD0 | channel, random.u8(..128)]),
            (frame + random.u32(1..2000), vec![0x80 | channel, key, 0]),
        ]);
    }
    keyboard.play(flood);
    wait_for_silence(&capture);
    assert!(peak(capture.frames().as_flattened()) > 0.01);
    syncline.quit();
    let song = syncline_files::Song::read(&rig.path("take.mid")).unwrap();
    assert_eq!(song.events.iter().filter(|event| event.message.is_note_on()).count(), 12_000);
}

#[test]
fn an_unplugged_keyboard_leaves_no_note_hanging_and_is_reconnected_when_it_returns() {
    let rig = Rig::new();
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let _syncline = rig.play(&[&SINE]);
    let (keyboard, capture) = plug_in(&jack);
    keyboard.send(&[&[0xB0, 64, 127], A4]);
    wait_for_tone(&capture, jack.rate, 440.0);
    drop(keyboard);
    wait_for_silence(&capture);

    let keyboard = jack.keyboard(None);
    wait_until("the connection", || keyboard.is_connected_to(MIDI_IN));
    keyboard.send(&[&[0x90, 81, 100]]);
    wait_for_tone(&capture, jack.rate, 880.0);
}

#[test]
fn the_midi_option_connects_the_source_that_it_names() {
    let rig = Rig::new();
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let _syncline = rig.play(&[&SINE, &["--midi", "KEYB"]]);
    let keyboard = jack.keyboard(None);
    wait_until("the connection", || keyboard.is_connected_to(MIDI_IN));
}

#[test]
fn bank_and_program_changes_load_patches_and_the_sound_survives_a_crash() {
    let rig = Rig::new();
    let patch = "version = 1\nname = \"Octave\"\n[slave]\nwave = \"sine\"\nratio = 2.0\n";
    rig.write(".local/share/syncline/patches/octave.toml", patch);
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let mut syncline = rig.play(&[&SINE]);
    let (keyboard, capture) = plug_in(&jack);
    keyboard.send(&[&[0xC0, 127]]);
    syncline.wait_to_say("no patch at program 127 of bank 0", 1);
    keyboard.send(&[&[0xB0, 32, 1], &[0xC0, 0], A4]);
    syncline.wait_to_say("Loaded Octave", 1);
    wait_for_tone(&capture, jack.rate, 880.0);

    let kept = || std::fs::read_to_string(rig.path(".local/state/syncline/current.toml")).unwrap_or_default();
    wait_until("the autosave", || kept().contains("Octave"));
    syncline.signal("KILL");
    syncline.wait();
    drop((keyboard, capture));
    let _syncline = rig.play(&[]);
    let (keyboard, capture) = plug_in(&jack);
    keyboard.send(&[A4]);
    wait_for_tone(&capture, jack.rate, 880.0);
}

#[test]
fn stored_bindings_and_the_channel_filter_apply_from_the_start() {
    let rig = Rig::new();
    rig.write(
        ".config/syncline/settings.toml",
        "version = 1\n[midi]\nchannels = [2]\n[bindings]\n21 = \"slave.level\"\n",
    );
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let _syncline = rig.play(&[&SINE]);
    let (keyboard, capture) = plug_in(&jack);
    keyboard.send(&[&[0x90, 81, 127], &[0x91, 69, 60]]);
    wait_for_tone(&capture, jack.rate, 440.0);
    assert!(Spectrum::of(&capture.listen(0.25), jack.rate).amplitude(880.0) < 1e-4);
    keyboard.send(&[&[0xB1, 21, 127], &[0xB1, 21, 0]]);
    wait_until("the level to fall", || peak(&capture.listen(0.1)) < 1e-4);
}

#[test]
fn a_tuning_from_the_command_line_is_heard_but_not_remembered() {
    let rig = Rig::new();
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let middle_c = 440.0 * 0.5f64.powf(0.75);
    let scale = fixture("just.scl");
    // Two keys up is the third degree of the just scale, or else an equal-tempered whole tone.
    for (options, ratio) in [(&["--scl", scale.to_str().unwrap()][..], 1.25), (&[], 2f64.powf(1.0 / 6.0))] {
        let mut syncline = rig.play(&[&SINE, options]);
        let (keyboard, capture) = plug_in(&jack);
        keyboard.send(&[&[0x90, 62, 100]]);
        wait_for_tone(&capture, jack.rate, middle_c * ratio);
        syncline.quit();
    }
}

#[test]
fn the_master_volume_lowers_what_is_heard_and_not_the_take() {
    let rig = Rig::new();
    rig.write(".config/syncline/settings.toml", "version = 2\n[audio]\nvolume = -20\n");
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let mut syncline = rig.play(&[&SINE, &["--set", "output.volume=-6", "--record", "take.wav"]]);
    let (keyboard, capture) = plug_in(&jack);
    keyboard.send(&[A4]);
    wait_for_tone(&capture, jack.rate, 440.0);
    syncline.quit();
    let heard = peak(capture.frames().as_flattened());
    let recorded = peak(read_wav(&rig.path("take.wav")).0.as_flattened());
    assert!((db(heard / recorded) + 20.0).abs() < 0.01, "{heard} against {recorded}");
}

#[test]
fn of_two_clocks_on_the_one_jack_port_only_one_sets_the_tempo() {
    let rig = Rig::new();
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let echo = ["--set", "delay.sync=1/4", "--set", "delay.mix=0.5", "--set", "delay.feedback=0"];
    let _syncline = rig.play(&[&SINE, &echo, &["--set", "delay.bounce=0", "--set", "clock.tempo=50"]]);
    let (keyboard, capture) = plug_in(&jack);
    let clocks = [jack.keyboard(Some(MIDI_IN)), jack.keyboard(Some(MIDI_IN))];
    // At 150 beats a minute a tick is 800 frames, and a beat 19,200.
    let start = std::thread::scope(|scope| {
        for (clock, offset) in clocks.iter().zip([0, 400]) {
            scope.spawn(move || clock.play((0..360).map(|tick| (offset + tick * 800, vec![0xF8]))));
        }
        capture.place_of(keyboard.play(taps(69, &[5 * 48_000])))
    });
    let heard = onsets(&capture.frames()[start..]);
    assert!(heard.len() == 2 && (heard[1] - heard[0]).abs_diff(19_200) < 100, "{heard:?}");
}

#[test]
fn an_arpeggio_waits_for_the_grid_of_midi_clock_keeps_to_its_ticks_and_ends_with_its_keys() {
    let rig = Rig::new();
    let Some(jack) = Jack::start(&rig, 48_000, 256) else { return };
    let _syncline =
        rig.play(&[&SINE, &["--set", "arp.mode=up", "--set", "arp.gate=0.3", "--set", "clock.tempo=50"]]);
    let (keyboard, capture) = plug_in(&jack);
    // A tick is 801 frames, and six make a step. The key goes down half way through the fifth step.
    let ticks = (0..150).map(|tick| (tick * 801, vec![0xF8]));
    let key = [(27 * 801, A4.into()), (123 * 801, vec![0x80, 69, 0])];
    let start = capture.place_of(keyboard.play([(0, vec![0xFA])].into_iter().chain(ticks).chain(key)));
    wait_for_silence(&capture);
    let heard = onsets(&capture.frames()[start..]);
    let latency = heard[0] - 30 * 801;
    assert!(heard.len() == 16 && latency < 600, "{heard:?}");
    for (step, onset) in (5..).zip(&heard) {
        assert!((onset - latency).abs_diff(step * 6 * 801) <= 1, "{heard:?}");
    }
}

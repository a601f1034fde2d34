//! What General MIDI and its successors add: resets, ports, portamento, breath and tuning messages.

use syncline_engine::{ModSource, Param, Route, Tuning};

use crate::rig::{Rig, assert_near, hz, routed, sine};

const RESETS: [&[u8]; 5] = [
    &[0xF0, 0x7E, 0x7F, 9, 1, 0xF7],
    &[0xF0, 0x7E, 0x10, 9, 3, 0xF7],
    &[0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7F, 0, 0x41, 0xF7],
    &[0xF0, 0x41, 0x10, 0x42, 0x12, 0, 0, 0x7F, 0, 1, 0xF7],
    &[0xF0, 0x43, 0x10, 0x4C, 0, 0, 0x7E, 0, 0xF7],
];

fn tuning(sort: u8, parts: &[&[u8]]) -> Vec<u8> {
    [&[0xF0, sort, 0x7F, 8][..], &parts.concat(), &[0xF7]].concat()
}

/// The newest voice's pitch, as a MIDI note.
fn pitch_now(rig: &mut Rig) -> f64 {
    69.0 + 12.0 * (f64::from(rig.0.snapshot().voices()[0].hz) / 440.0).log2()
}

#[test]
fn each_reset_lifts_the_keys_and_puts_back_controllers_bend_range_and_tuning() {
    for reset in RESETS {
        let mut rig = Rig::new(&sine(""));
        rig.on(50).cc(64, 127).cc(7, 0).cc(10, 127).rpn(0, 0, 12, 0).rpn(0, 2, 70, 0).send(&[0xE0, 127, 127]);
        rig.send(&tuning(0x7F, &[&[2, 0, 1, 69, 72, 0, 0]])).send(reset);
        assert!(rig.wait(0.1).0.is_silent());
        assert_near(rig.on(69).spectrum().amplitude(440.0), 0.1, 1e-3);
        assert_near(rig.send(&[0xE0, 0, 0]).pitch(), 67.0, 0.001);
    }
}

#[test]
fn each_port_has_channels_of_its_own() {
    let mut rig = Rig::new(&sine(""));
    for (port, message) in [(1, [0xB0, 7, 0]), (1, [0x90, 67, 99]), (0, [0x90, 60, 99]), (15, [0x90, 72, 99])]
    {
        rig.0.midi_on(port, &message);
    }
    rig.0.midi_on(2, &[0x80, 60, 0]);
    rig.0.midi_on(2, &[0xB0, 120, 0]);
    assert_eq!(rig.sounding(&[60, 67, 72]), [60, 72]);
    rig.0.midi_on(15, RESETS[0]);
    assert_eq!(rig.sounding(&[60, 67, 72]), [60]);
}

#[test]
fn portamento_glides_from_the_channels_last_key_in_its_time_and_only_while_it_is_on() {
    for mode in ["poly", "mono", "legato"] {
        let mut rig = Rig::new(&sine(&format!("voice.mode={mode}")));
        rig.cc(65, 127).cc(5, 127).on(60).wait(0.1).off(60).wait(0.1);
        rig.send(&[0x91, 30, 99]).wait(0.1).send(&[0x81, 30, 0]).wait(0.1);
        // The longest time is two seconds.
        assert_near(pitch_now(rig.on(72).wait(0.5)), 63.0, 0.02);
        assert_near(pitch_now(rig.wait(1.6)), 72.0, 0.001);
        assert_near(pitch_now(rig.cc(65, 0).on(48).wait(0.01)), 48.0, 0.001);
    }
}

#[test]
fn portamento_control_glides_one_note_from_the_named_key_and_takes_over_its_voice() {
    let mut rig = Rig::new(&sine(""));
    assert_near(pitch_now(rig.cc(5, 127).cc(84, 48).on(60).wait(1.0)), 54.0, 0.02);
    assert_near(pitch_now(rig.wait(1.1).cc(84, 60).on(72).off(60).wait(1.0)), 66.0, 0.02);
    assert_eq!(rig.0.snapshot().voice_count, 1);
    assert_near(pitch_now(rig.on(40).wait(0.01)), 40.0, 0.001);
    assert!(rig.off(72).off(40).wait(0.1).0.is_silent());
}

#[test]
fn breath_counts_as_pressure() {
    let mut rig = Rig::new(&routed(sine(""), &[Route::new(ModSource::Pressure, Param::VOICE_PITCH, 0.125)]));
    assert_near(rig.on(60).cc(2, 127).pitch(), 72.0, 0.01);
    assert_near(rig.cc(121, 0).pitch(), 60.0, 0.01);
}

#[test]
fn every_form_of_tuning_message_gives_its_pitch() {
    let name = [b' '; 16];
    let dump: Vec<_> = (0..128).flat_map(|key| if key == 60 { [60, 64, 0] } else { [127; 3] }).collect();
    let coarse = [&[114][..], &[64; 11]].concat();
    let fine = [&[96, 0][..], &[64, 0].repeat(11)].concat();
    for message in [
        tuning(0x7E, &[&[1, 0], &name, &dump, &[0]]),
        tuning(0x7E, &[&[4, 0, 0], &name, &dump, &[0]]),
        tuning(0x7F, &[&[2, 0, 2, 10, 10, 1, 0, 60, 60, 64, 0]]),
        tuning(0x7E, &[&[7, 0, 0, 1, 60, 60, 64, 0]]),
        tuning(0x7E, &[&[5, 0, 0], &name, &coarse, &[0]]),
        tuning(0x7E, &[&[6, 0, 0], &name, &fine, &[0]]),
        tuning(0x7F, &[&[8, 0, 0, 1], &coarse]),
        tuning(0x7E, &[&[9, 3, 127, 127], &fine]),
    ] {
        let mut rig = Rig::new(&sine(""));
        assert_near(rig.send(&message).on(60).pitch(), 60.5, 0.001);
        assert_near(rig.off(60).on(62).pitch(), 62.0, 0.001);
        rig.0.panic();
        assert_near(rig.wait(0.1).on(60).pitch(), 60.0, 0.001);
        for length in 0..message.len().min(40) {
            rig.send(&[&message[..length], &[0xF7]].concat());
        }
    }
}

#[test]
fn only_a_real_time_tuning_message_moves_a_held_note_and_an_octave_only_on_its_channels() {
    let mut rig = Rig::new(&sine(""));
    let key = |sort| tuning(sort, &[&[7, 0, 0, 1, 60, 61, 0, 0]]);
    assert_near(rig.on(60).send(&key(0x7E)).pitch(), 60.0, 0.001);
    assert_near(rig.send(&key(0x7F)).pitch(), 61.0, 0.001);
    assert_near(rig.send(&tuning(0x7F, &[&[8, 3, 127, 126], &[0; 12]])).pitch(), 61.0, 0.001);
    assert_near(rig.send(&tuning(0x7F, &[&[8, 0, 0, 1], &[0; 12]])).pitch(), 60.36, 0.001);
    rig.0.set_tuning(&Tuning::from_fn(|key| Some(hz(f64::from(key) + 2.0))));
    assert_near(rig.pitch(), 62.0, 0.001);
}

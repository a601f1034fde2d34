//! MIDI Polyphonic Expression.

use syncline_engine::{MidiConfig, ModSource, Param, Route};

use crate::rig::{Rig, assert_near, hz, routed, sine};

/// A quarter of the wheel's upward travel.
const BEND: [u8; 2] = [0, 80];

fn bend(channel: u8) -> [u8; 3] {
    [0xe0 | channel, BEND[0], BEND[1]]
}

#[test]
fn a_member_bends_its_own_note_by_48_semitones_and_the_manager_bends_all() {
    let mut rig = Rig::new(&sine(""));
    rig.rpn(0, 6, 7, 0).send(&[0x91, 60, 99]).send(&[0x92, 65, 99]).send(&bend(1));
    assert_eq!(rig.sounding(&[60, 65, 72]), [65, 72]);
    assert_eq!(rig.send(&[0xe0, 127, 127]).sounding(&[65, 67, 72, 74]), [67, 74]);
    // A range that is sent to one member holds for all of them.
    assert_eq!(rig.rpn(3, 0, 4, 0).sounding(&[63, 67, 74]), [63, 67]);
}

#[test]
fn both_zones_keep_to_their_own_channels() {
    let mut rig = Rig::new(&sine(""));
    rig.rpn(0, 6, 15, 0).rpn(15, 6, 3, 0).send(&[0xbf, 64, 127]);
    for (channel, note) in [(11, 60), (12, 67), (14, 76)] {
        rig.send(&[0x90 | channel, note, 99]).send(&[0x80 | channel, note, 0]);
    }
    assert_eq!(rig.sounding(&[60, 67, 76]), [67, 76]);
    assert_eq!(rig.rpn(15, 6, 0, 0).sounding(&[60, 67, 76]), []);
}

#[test]
fn pressure_and_timbre_reach_one_note_each() {
    for (source, message) in [
        (ModSource::Pressure, [0xd1, 127, 0]),
        (ModSource::Timbre, [0xb1, 74, 127]),
        (ModSource::Pressure, [0xa1, 60, 127]),
    ] {
        let mut rig = Rig::new(&routed(sine(""), &[Route::new(source, Param::VOICE_LEVEL, -0.75)]));
        rig.0.set_midi_config(MidiConfig { channels: 1, mpe: true });
        let spectrum = rig.send(&[0x91, 60, 99]).send(&[0x92, 67, 99]).send(&message).spectrum();
        assert_near(spectrum.amplitude(hz(60.0)), 0.025, 5e-4);
        assert_near(spectrum.amplitude(hz(67.0)), 0.1, 1e-3);
    }
}

#[test]
fn a_released_note_does_not_follow_the_next_note_on_its_channel() {
    let mut rig = Rig::new(&sine("env1.release=20"));
    rig.rpn(0, 6, 15, 0).send(&bend(1)).send(&[0x91, 60, 99]).wait(0.05).send(&[0x81, 60, 0]);
    assert_eq!(rig.send(&[0xe1, 0, 64]).send(&[0x91, 67, 99]).sounding(&[60, 67, 72]), [67, 72]);
}

#[test]
fn the_bend_range_of_a_zones_notes_can_be_set_until_the_keyboard_sets_its_own() {
    let mut rig = Rig::new(&sine(""));
    rig.0.set_midi_config(MidiConfig { mpe: true, ..MidiConfig::default() });
    rig.0.set_mpe_bend_range(24.0);
    assert_near(rig.send(&bend(1)).send(&[0x91, 60, 99]).pitch(), 66.0, 0.01);
    assert_near(rig.rpn(1, 0, 12, 0).pitch(), 63.0, 0.01);
}

//! Several parts on one pool of voices.

use assert_no_alloc::{assert_no_alloc, violation_count};
use syncline_engine::internal::Part;
use syncline_engine::{Edit, Engine, Param, Patch, PreparedEdits};
use syncline_testing::signal::{error_db, peak};

use crate::rig::{RATE, Rig, assert_near, patch, sine};

/// An engine with a part for each patch, on channels from 1 up.
fn set(patches: &[Patch]) -> Rig {
    let mut rig = Rig::new(&Patch::default());
    for (channel, patch) in patches.iter().enumerate() {
        assert!(rig.0.add_part(Part::new(RATE, patch, 1 << channel)).is_ok());
        if channel == 0 {
            rig.0.remove_part(0);
        }
    }
    rig
}

#[test]
fn parts_sound_together_as_each_does_alone() {
    let patches = [
        patch("filter.type=ladder oscillators.unison=3 delay.mix=0.4 delay.time=0.05 output.volume=-30"),
        patch(
            "slave.level=0 additive.level=1 additive.tilt=-3 additive.spread=1 reverb.mix=0.4 output.volume=-30",
        ),
        patch("slave.sync=reset slave.ratio=2.5 voice.mode=mono filter.type=highpass output.volume=-30"),
    ];
    // The parts take turns, so that each is lent groups which another has just had.
    let perform = |rig: &mut Rig, channels: &[u8]| {
        let mut sound = Vec::new();
        for turn in 0..6 {
            for (status, seconds) in [(0x90, 0.1), (0x80, if turn % 2 == 0 { 0.3 } else { 0.02 })] {
                if channels.contains(&(turn % 3)) {
                    (40..60).for_each(|key| _ = rig.send(&[status | (turn % 3), key, 90]));
                }
                sound.extend(rig.stereo(seconds).into_flattened());
            }
        }
        sound
    };
    let together = perform(&mut set(&patches), &[0, 1, 2]);
    let mut sum = vec![0.0; together.len()];
    for (channel, patch) in (0..).zip(&patches) {
        let alone = perform(&mut Rig::new(patch), &[channel]);
        sum.iter_mut().zip(alone).for_each(|(sum, sample)| *sum += sample);
    }
    assert!(error_db(&together, &sum) < -120.0, "{}", error_db(&together, &sum));
}

#[test]
fn a_part_that_takes_all_it_can_leaves_each_of_fifteen_others_a_chord() {
    let mut rig = set(&vec![sine("voice.polyphony=256 output.volume=-60"); Engine::PARTS]);
    assert!(rig.0.add_part(Part::new(RATE, &sine(""), 1)).is_err());
    (0..128).for_each(|key| _ = rig.on(key));
    // Of twenty groups, fifteen are kept for the others.
    assert_eq!(rig.wait(0.01).0.snapshot().voice_count, 5 * 16);
    for channel in 1..16 {
        (60..76).for_each(|key| _ = rig.send(&[0x90 | channel, key, 90]));
    }
    assert_eq!(rig.wait(0.01).0.snapshot().voice_count, 20 * 16);
    rig.0.release_all();
    assert!(rig.wait(0.1).0.is_silent());
    (1..16).for_each(|_| drop(rig.0.remove_part(1)));
    (0..128).for_each(|key| _ = rig.on(key));
    assert_eq!(rig.wait(0.01).0.snapshot().voice_count, 128);
}

#[test]
fn an_edit_or_a_load_reaches_one_part_alone() {
    let mut rig = set(&[sine(""), sine("")]);
    rig.on(69).send(&[0x91, 60, 127]).wait(0.1);
    let silent = sine("slave.level=0");
    rig.0.apply_to(1, &mut PreparedEdits::new(&[Edit::Load(silent.clone().into())], &silent));
    assert!(rig.play(0.05).chunks(480).all(|chunk| peak(chunk) > 0.05), "the first part dipped");
    assert_eq!(rig.sounding(&[60, 69]), [69]);
}

#[test]
fn parts_come_and_go_under_held_keys_with_no_allocation() {
    let (mut rig, mut frames) = (Rig::new(&sine("")), [[0.0; 2]; 256]);
    let mut spare = Some(Part::new(RATE, &sine("voice.pitch=7 reverb.mix=0.5"), u16::MAX));
    assert_no_alloc(|| {
        for key in 30..90 {
            spare = match spare.take() {
                Some(part) => rig.0.add_part(part).err(),
                None => rig.0.remove_part(1),
            };
            rig.on(key).0.process(&mut frames);
        }
    });
    assert_eq!(violation_count(), 0);
    assert_eq!(rig.0.snapshot().voice_count, 60);
}

#[test]
fn a_change_of_rate_keeps_the_sound_and_the_controllers() {
    let mut rig = Rig::new(&sine(""));
    rig.set(Param::VOICE_PITCH, "12").send(&[0xE0, 0, 0]).on(50).wait(0.1);
    rig.0.change_rate(96_000);
    assert!(rig.0.is_silent());
    assert_near(rig.on(60).pitch(), 70.0, 0.001);
}

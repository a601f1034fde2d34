//! Several parts on one pool of voices.

use assert_no_alloc::{assert_no_alloc, violation_count};
use syncline_engine::internal::{PartEdit, Placement, SetPart};
use syncline_engine::{Edit, Param, Patch, PreparedEdits};
use syncline_testing::signal::{error_db, peak};

use crate::rig::{RATE, Rig, assert_near, patch, sine};

fn part(patch: &Patch, channel: Option<u8>) -> SetPart {
    SetPart { patch: patch.clone().into(), placement: Placement { channel, ..Placement::default() } }
}

/// A set with a part for each patch, on channels from 1 up.
fn set_of(patches: &[Patch]) -> Patch {
    Patch::set_of("set", (0..).zip(patches).map(|(channel, patch)| part(patch, Some(channel))).collect())
}

fn set(patches: &[Patch]) -> Rig {
    Rig::new(&set_of(patches))
}

/// Makes `edits` to `patch` and to the engine, which must not allocate for them.
fn edit(rig: &mut Rig, patch: &mut Patch, edits: &[Edit], rings_on: bool) {
    edits.iter().for_each(|edit| drop(patch.apply(edit.clone())));
    let mut prepared = PreparedEdits::for_engine(edits, patch, RATE, rings_on);
    assert_no_alloc(|| rig.0.apply(&mut prepared));
    assert!(violation_count() == 0 && !prepared.is_refused());
}

fn load(rig: &mut Rig, patch: &Patch, rings_on: bool) {
    edit(rig, &mut Patch::default(), &[Edit::Load(patch.clone().into())], rings_on);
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
fn parts_that_share_filters_and_move_apart_sound_as_each_does_alone() {
    let patches = [
        "filter.type=ladder filter.cutoff=900 filter.resonance=0.7",
        "filter.type=ladder filter.cutoff=9000 filter.drive=0.6 filter.envelope=-2",
        "filter.type=ladder oscillators.unison=3 oscillators.spread=1",
        "filter.type=lowpass filter.resonance=0.5",
        "filter.type=lowpass voice.mode=mono",
        "filter.type=ladder filter.keytrack=1",
    ]
    .map(|settings| patch(&format!("{settings} oscillators.scatter=0 env1.release=0.02 output.volume=-40")));
    // Notes come and go at random, in numbers that outgrow a share of a desk, as filters change type and patches load.
    let perform = |channels: std::ops::Range<u8>| {
        let mut set = set_of(&patches);
        let (mut rig, mut random, mut sound) = (Rig::new(&set), fastrand::Rng::with_seed(18), Vec::new());
        for _ in 0..300 {
            let (channel, key) = (random.u8(..6), random.u8(50..62));
            let (kind, other) = (random.u8(..4).into(), &patches[random.usize(..6)]);
            let mut change = |change| {
                let change = set.address(channel.into(), change);
                edit(&mut rig, &mut set, &[change], false);
            };
            match random.u8(..40) {
                0 => change(Edit::Set(Param::FILTER_TYPE, kind)),
                1 => change(Edit::Load(other.clone().into())),
                _ if !channels.contains(&channel) => {}
                2..8 => _ = rig.send(&[0xb0 | channel, 123, 0]),
                _ => _ = rig.send(&[0x90 | channel, key, 100]),
            }
            sound.extend(rig.frames(random.usize(..400)).into_flattened());
        }
        sound
    };
    let (together, alone) = (perform(0..6), [0, 1, 2, 3, 4, 5].map(|channel| perform(channel..channel + 1)));
    let sum = Vec::from_iter((0..together.len()).map(|n| alone.iter().map(|part| part[n]).sum::<f32>()));
    assert!(error_db(&together, &sum) < -120.0, "{}", error_db(&together, &sum));
}

#[test]
fn a_part_that_takes_all_it_can_leaves_each_of_fifteen_others_a_chord() {
    let mut rig = set(&vec![sine("voice.polyphony=256 output.volume=-60"); Patch::MOST_PARTS]);
    (0..128).for_each(|key| _ = rig.on(key));
    // Of twenty groups, fifteen are kept for the others.
    assert_eq!(rig.wait(0.01).0.snapshot().voice_count, 5 * 16);
    for channel in 1..16 {
        (60..76).for_each(|key| _ = rig.send(&[0x90 | channel, key, 90]));
    }
    assert_eq!(rig.wait(0.01).0.snapshot().voice_count, 20 * 16);
    rig.0.release_all();
    assert!(rig.wait(0.1).0.is_silent());
    load(&mut rig, &sine("voice.polyphony=256 output.volume=-60"), false);
    (0..128).for_each(|key| _ = rig.on(key));
    assert_eq!(rig.wait(0.01).0.snapshot().voice_count, 128);
}

#[test]
fn an_edit_or_a_load_reaches_one_part_alone() {
    let mut patch = set_of(&[sine(""), sine("")]);
    let mut rig = Rig::new(&patch);
    rig.on(69).send(&[0x91, 60, 127]).wait(0.1);
    let silencing = patch.address(1, Edit::Load(sine("slave.level=0").into()));
    edit(&mut rig, &mut patch, &[silencing], false);
    assert!(rig.play(0.05).chunks(480).all(|chunk| peak(chunk) > 0.05), "the first part dipped");
    assert_eq!(rig.sounding(&[60, 69]), [69]);
}

#[test]
fn held_notes_stay_with_their_part_as_others_come_and_go_before_it() {
    let mut patch = set_of(&[sine(""), sine("")]);
    let mut rig = Rig::new(&patch);
    rig.on(50).send(&[0x91, 60, 127]).wait(0.1);
    let edits = [
        patch.address(1, Edit::Set(Param::VOICE_PITCH, 5.0)),
        Edit::Part(0, PartEdit::Remove),
        Edit::Part(0, PartEdit::Insert(part(&sine("voice.pitch=12"), Some(2)))),
        Edit::Part(0, PartEdit::Insert(part(&sine(""), Some(3)))),
        Edit::Part(2, PartEdit::Place(Placement { transpose: 2, keys: [0, 10], ..Placement::default() })),
    ];
    edit(&mut rig, &mut patch, &edits, false);
    assert_eq!(rig.send(&[0x92, 70, 127]).sounding(&[50, 60, 67, 70, 82]), [67, 82]);
    // The key is no longer in its part's range, and is lifted all the same.
    assert_eq!(rig.send(&[0x81, 60, 0]).sounding(&[67, 82]), [82]);
}

#[test]
fn edits_to_parts_are_undone_by_what_they_return() {
    let (first, other) = (set_of(&[sine(""), patch("")]), set_of(&[patch(""), sine(""), sine("")]));
    for (from, to) in [(&first, &other), (&other, &first), (&sine(""), &other), (&first, &sine(""))] {
        let mut patch = from.clone();
        let undos: Vec<_> = from.edits_to(to).into_iter().map(|edit| patch.apply(edit)).collect();
        assert_eq!(patch, *to);
        undos.into_iter().rev().for_each(|undo| drop(patch.apply(undo)));
        assert_eq!(patch, *from);
    }
}

#[test]
fn a_sound_that_rings_on_ends_just_as_if_nothing_had_been_loaded() {
    let (old, new) = (patch("reverb.mix=0.4 reverb.decay=0.3 output.volume=-20"), sine("voice.pitch=3"));
    let perform = |first: &Patch, keys: &[u8], second: Option<&Patch>| {
        let mut rig = Rig::new(first);
        let strike = |rig: &mut Rig, key| _ = keys.contains(&key).then(|| rig.on(key));
        strike(&mut rig, 50);
        let mut sound = rig.play(0.1);
        second.into_iter().for_each(|second| load(&mut rig, second, true));
        strike(&mut rig, 70);
        sound.extend(rig.play(0.1));
        sound.extend(rig.cc(64, 127).off(50).play(0.1));
        sound.extend(rig.cc(64, 0).off(70).play(2.0));
        assert!(rig.0.is_silent());
        sound
    };
    let apart = perform(&old, &[50], None).into_iter().zip(perform(&new, &[70], None));
    let error = error_db(&perform(&old, &[50, 70], Some(&new)), &Vec::from_iter(apart.map(|(a, b)| a + b)));
    assert!(error < -120.0, "{error}");
}

#[test]
fn whole_sets_change_under_held_keys_with_no_allocation_and_no_new_note_is_lost() {
    let full = |pitch| set_of(&vec![sine(&format!("voice.pitch={pitch} output.volume=-50")); 16]);
    let (mut rig, mut frames) = (Rig::new(&full(0)), [[0.0; 2]; 64]);
    for (turn, rings_on) in (0..).zip([true, true, true, true, false, true]) {
        load(&mut rig, &full(turn), rings_on);
        assert_no_alloc(|| {
            (0..16).for_each(|channel| _ = rig.send(&[0x90 | channel, 40 + turn, 100]));
            rig.0.process(&mut frames);
        });
        assert_eq!((violation_count(), rig.0.snapshot().sounding_parts), (0, u16::MAX));
    }
    load(&mut rig, &sine(""), false);
    assert_eq!(rig.wait(0.1).0.snapshot().voice_count, 1);
    rig.0.release_all();
    assert!(rig.wait(0.1).0.is_silent());
}

#[test]
fn a_set_for_another_rate_is_refused_whole() {
    let (mut rig, set) = (Rig::new(&sine("")), set_of(&[sine("voice.pitch=12")]));
    let mut prepared = PreparedEdits::for_engine(&[Edit::Load(set.clone().into())], &set, 44_100, false);
    rig.0.apply(&mut prepared);
    assert!(prepared.is_refused());
    assert_near(rig.on(60).pitch(), 60.0, 0.001);
    prepared.prepare_for(RATE);
    rig.0.apply(&mut prepared);
    assert_near(rig.on(62).pitch(), 74.0, 0.001);
}

#[test]
fn parts_that_need_delay_lines_bring_them() {
    let comb = patch("slave.sync=comb slave.ratio=2.3 output.volume=-60");
    let perform = |mut rig: Rig, channels: std::ops::Range<u8>| {
        channels.for_each(|channel| (40..104).for_each(|key| _ = rig.send(&[0x90 | channel, key, 90])));
        rig.play(0.02)
    };
    let (mut grown, mut patch) = (set(std::slice::from_ref(&comb)), set_of(std::slice::from_ref(&comb)));
    let added = [1, 2].map(|index| Edit::Part(index, PartEdit::Insert(part(&comb, Some(index as u8)))));
    edit(&mut grown, &mut patch, &added, false);
    let thrice: Vec<_> = perform(Rig::new(&comb), 0..1).iter().map(|sample| 3.0 * sample).collect();
    assert!(error_db(&perform(grown, 0..3), &thrice) < -120.0);
}

#[test]
fn a_change_of_rate_keeps_the_sound_and_the_controllers() {
    let mut rig = Rig::new(&sine(""));
    rig.set(Param::VOICE_PITCH, "12").send(&[0xE0, 0, 0]).on(50).wait(0.1);
    rig.0.change_rate(96_000);
    assert!(rig.0.is_silent());
    assert_near(rig.on(60).pitch(), 70.0, 0.001);
}

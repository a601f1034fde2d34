//! The arpeggiator: its order, its rhythm, its clocks, and that it leaves no note hanging.

use syncline_engine::{Param, Patch, Pattern, Step};
use syncline_testing::signal::{channel, peak};

use crate::rig::{Rig, assert_near, patch};

/// A sixteenth note at 120 a minute.
const STEP: usize = 6000;

/// Noise with no attack and next to no release, so that a note's first sample can be seen.
fn clicks(settings: &str) -> Patch {
    patch(&format!(
        "slave.level=0 noise.level=1 env1.attack=0 env1.release=0 voice.velocity=1 arp.mode=up {settings}"
    ))
}

fn held(rig: &Rig) -> Vec<u8> {
    let snapshot = rig.0.snapshot();
    let mut keys =
        Vec::from_iter(snapshot.voices().iter().filter(|voice| !voice.released).map(|voice| voice.key));
    keys.sort_unstable();
    keys
}

/// The keys that sound early in each of the next steps.
fn steps(rig: &mut Rig, count: usize) -> Vec<Vec<u8>> {
    let step = |_| {
        rig.frames(STEP / 4);
        let keys = held(rig);
        rig.frames(STEP - STEP / 4);
        keys
    };
    (0..count).map(step).collect()
}

fn notes(settings: &str, count: usize) -> Vec<u8> {
    steps(Rig::new(&clicks(settings)).on(64).on(60).on(67), count).concat()
}

/// The samples at which sound begins after silence, less the engine's latency.
fn onsets(sound: &[f32]) -> Vec<usize> {
    let sounding = Vec::from_iter((0..sound.len()).filter(|&index| sound[index].abs() > 1e-6));
    let later = sounding.windows(2).filter(|pair| pair[1] - pair[0] > 100).map(|pair| pair[1]);
    sounding
        .first()
        .copied()
        .into_iter()
        .chain(later)
        .map(|at| at - syncline_engine::Engine::LATENCY)
        .collect()
}

#[test]
fn each_mode_has_its_order() {
    assert_eq!(notes("", 5), [60, 64, 67, 60, 64]);
    assert_eq!(notes("arp.octaves=2", 7), [60, 64, 67, 72, 76, 79, 60]);
    assert_eq!(notes("arp.mode=down arp.octaves=2", 7), [79, 76, 72, 67, 64, 60, 79]);
    assert_eq!(notes("arp.mode=both", 7), [60, 64, 67, 64, 60, 64, 67]);
    assert_eq!(notes("arp.mode=played arp.octaves=2", 7), [64, 60, 67, 76, 72, 79, 64]);
    assert_eq!(notes("arp.mode=chord arp.octaves=2", 3), [60, 64, 67, 72, 76, 79, 60, 64, 67]);
    let random = notes("arp.mode=random", 40);
    assert!(random.windows(2).all(|pair| pair[0] != pair[1]) && random.len() == 40);
    assert!(
        random.windows(3).any(|run| run[0] == run[2]) && [60, 64, 67].iter().all(|key| random.contains(key))
    );
    for mode in ["up", "down", "both", "played", "random", "chord"] {
        let mut rig = Rig::new(&clicks(&format!("arp.mode={mode} arp.octaves=4")));
        assert_eq!(steps(rig.on(120), 3).concat(), [120; 3], "{mode}: there is no key above");
    }
}

#[test]
fn a_spread_chord_repeats_no_note_and_joins_its_first_step() {
    for (mode, wanted) in [("up", &[64, 67, 60][..]), ("chord", &[60, 64, 67].repeat(3))] {
        let mut rig = Rig::new(&clicks(&format!("arp.mode={mode}")));
        rig.on(64).wait(0.01).on(60).wait(0.01).on(67);
        assert_eq!(steps(&mut rig, 3).concat(), wanted);
    }
}

#[test]
fn steps_fall_on_their_samples_with_swing_and_last_as_long_as_the_gate() {
    let mut rig = Rig::new(&clicks("arp.swing=0.625 arp.gate=0.25"));
    let mut sound = channel(&rig.frames(77), 0);
    sound.extend(rig.on(60).play(0.5));
    assert_eq!(onsets(&sound), [77, 77 + 7500, 77 + 12_000, 77 + 19_500]);
    for (start, length) in [(77, 1875), (77 + 7500, 1125)] {
        assert!(peak(&sound[start + length - 20..start + length + 20]) > 0.01);
        assert!(peak(&sound[start + length + 400..start + 4400]) < 1e-6);
    }
}

#[test]
fn the_pattern_gives_velocities_ties_and_rests_and_only_its_notes_move_the_order_on() {
    let mut patch = clicks("slave.level=1 noise.level=0");
    patch.pattern = Pattern::new([Step::Note(1.0), Step::Tie, Step::Rest, Step::Note(0.5)]);
    let played = steps(Rig::new(&patch).on(60).on(64).on(67), 6);
    assert_eq!(played, [&[60][..], &[60], &[], &[64], &[67], &[67]]);
    let sound = Rig::new(&patch).on(60).play(0.5);
    assert!(matches!(onsets(&sound)[..], [first, next] if next == first + 3 * STEP), "the tie is unbroken");
    let softer =
        Rig::new(&clicks("slave.level=1 noise.level=0 arp.mode=off")).send(&[0x90, 60, 64]).play(0.1);
    assert_near(peak(&sound[3 * STEP..]) / peak(&softer), 1.0, 0.05);
}

#[test]
fn a_full_gate_slurs_a_legato_voice_and_a_shorter_one_strikes_it_again() {
    for (gate, is_struck) in [(1.0, false), (0.99, true)] {
        let mut rig =
            Rig::new(&clicks(&format!("voice.mode=legato env1.decay=0.1 env1.sustain=0.01 arp.gate={gate}")));
        let sound = rig.on(60).on(64).play(0.49);
        assert_eq!(peak(&sound[3 * STEP..]) > 0.3 * peak(&sound), is_struck);
        assert_eq!(held(&rig), [64]);
    }
}

#[test]
fn the_pedal_and_the_latch_hold_the_chord_and_a_new_one_keeps_the_time() {
    let mut rig = Rig::new(&clicks("arp.octaves=2"));
    assert_eq!(steps(rig.cc(64, 127).on(60).off(60), 3), [[60], [72], [60]]);
    assert!(rig.cc(64, 0).wait(0.1).0.is_silent());

    let mut rig = Rig::new(&clicks("arp.latch=on"));
    assert_eq!(steps(rig.on(60).on(64).off(60).off(64), 3), [[60], [64], [60]]);
    rig.frames(4000);
    assert_eq!(onsets(&rig.on(50).off(50).play(0.1)), [2000]);
    assert_eq!(held(&rig), [50]);
    assert!(rig.set(Param::ARP_LATCH, "off").wait(0.1).0.is_silent());
}

#[test]
fn it_takes_over_a_held_chord_and_gives_it_back() {
    let mut rig = Rig::new(&clicks("arp.mode=off"));
    rig.on(60).on(64).wait(0.1).set(Param::ARP_MODE, "down");
    assert_eq!(steps(&mut rig, 2), [[64], [60]]);
    assert_eq!(held(rig.set(Param::ARP_MODE, "off").wait(0.1)), [60, 64]);
    assert!(rig.off(60).off(64).wait(0.1).0.is_silent());
}

#[test]
fn under_midi_clock_steps_fall_on_the_ticks_of_the_song_however_they_waver() {
    let (mut rig, mut random) = (Rig::new(&clicks("arp.gate=0.2")), fastrand::Rng::with_seed(1));
    let (mut sound, mut ticks) = (channel(&rig.frames(12_345), 0), Vec::new());
    rig.send(&[0xfa]);
    for tick in 0..200 {
        ticks.push(sound.len());
        rig.send(&[0xf8]);
        match tick {
            9 => _ = rig.on(60),
            // The song jumps back to its second sixteenth, which the next tick is.
            100 => _ = rig.send(&[0xf2, 1, 0]),
            _ => {}
        }
        sound.extend(channel(&rig.frames(900 - tick + random.usize(..60)), 0));
    }
    let wanted = (12..=100).step_by(6).chain((101..200).step_by(6)).map(|tick| ticks[tick]);
    assert_eq!(onsets(&sound), Vec::from_iter(wanted));
    assert!(onsets(&rig.send(&[0xfc]).play(2.0)).len() > 10, "it goes on once the song has stopped");
}

#[test]
fn no_run_of_keys_pedals_clocks_and_settings_leaves_a_note_hanging() {
    let params = [
        Param::ARP_MODE,
        Param::ARP_RATE,
        Param::ARP_OCTAVES,
        Param::ARP_GATE,
        Param::ARP_LATCH,
        Param::VOICE_MODE,
    ];
    for seed in 0..600 {
        let (mut patch, mut random) = (clicks("clock.tempo=300"), fastrand::Rng::with_seed(seed));
        let choices = [Step::Note(1.0), Step::Tie, Step::Rest];
        patch.pattern = Pattern::new((0..4).map(|_| *random.choice(&choices).unwrap()));
        let mut rig = Rig::new(&patch);
        for _ in 0..60 {
            let (key, param) = (60 + 12 * random.u8(..3) + random.u8(..2), *random.choice(&params).unwrap());
            match random.u8(..9) {
                0..3 => _ = rig.on(key),
                3 | 4 => _ = rig.off(key),
                5 => _ = rig.cc(64 + 2 * random.u8(..2), 127 * random.u8(..2)),
                6 => _ = rig.send(&[*random.choice(&[0xf8, 0xf8, 0xfa, 0xfc]).unwrap()]),
                _ => rig.0.set(param, param.to_plain(random.f32().mul_add(1.4, -0.2).clamp(0.0, 1.0))),
            }
            let count = random.usize(..3) * random.usize(..700);
            rig.frames(count);
        }
        match seed % 3 {
            0 => rig.0.release_all(),
            1 => _ = rig.cc(64, 0).cc(66, 0).cc(123, 0),
            _ => (60..86).for_each(|key| _ = rig.cc(64, 0).cc(66, 0).off(key).set(Param::ARP_LATCH, "off")),
        }
        assert!(rig.wait(0.1).0.is_silent(), "seed {seed}: {:?}", held(&rig));
    }
}

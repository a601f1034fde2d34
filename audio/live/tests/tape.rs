//! An engine that is run with no device, on any number of threads.

use std::convert::Infallible;
use std::num::NonZeroUsize;
use std::sync::Arc;

use syncline_engine::internal::{Placement, SetPart};
use syncline_engine::{Edit, Engine, Frame, Patch, PreparedEdits};
use syncline_live::Tape;

const RATE: u32 = 48_000;
/// Between them they share desks, turn one stereo, borrow delay lines, and have more partials' notes than start at once.
const SOUNDS: [&str; 7] = [
    "filter.type=ladder filter.cutoff=9000 reverb.mix=0.3",
    "filter.type=ladder oscillators.unison=3 oscillators.spread=1 oscillators.drift=5",
    "slave.level=0 additive.level=1 additive.blur=0.3 additive.unison=2 env1.attack=0.05",
    "slave.sync=comb slave.ratio=2.37 delay.mix=0.3",
    "slave.level=0 additive.level=1 additive.spread=0.7 additive.shimmer=0.5 env1.attack=0.05",
    "slave.sync=fourier slave.ratio=3.3 filter.type=lowpass",
    "slave.wave=drawn slave.fm=0.5 noise.level=0.2 filter.type=lowpass",
];

fn set(sounds: &[&str]) -> Patch {
    let part = |settings: &&str| {
        let mut patch = Patch::default();
        for (key, value) in settings.split(' ').filter_map(|setting| setting.split_once('=')) {
            patch.set(key, value).unwrap();
        }
        SetPart { patch: patch.into(), placement: Placement { level: -18.0, ..Placement::default() } }
    };
    Patch::set_of("set", sounds.iter().map(part).collect())
}

/// Seeded notes, a great chord, and another set loaded while the first rings on.
fn perform(threads: usize) -> Vec<Frame> {
    let (mut sound, mut random) = (Vec::new(), fastrand::Rng::with_seed(20));
    let write = |frames: &[Frame]| {
        sound.extend_from_slice(frames);
        Ok::<_, Infallible>(())
    };
    let mut tape = Tape::new(Engine::new(RATE, &set(&SOUNDS)), NonZeroUsize::new(threads), write);
    for event in 0..40 {
        let Ok(engine) = tape.run_to(event * 500 + random.u64(..500));
        engine.play_key(random.u8(50..58), if random.bool() { 100 } else { 0 });
        if event == 20 {
            (60..80).for_each(|key| engine.play_key(key, 90));
        }
        if event == 30 {
            let next = Arc::new(set(&SOUNDS[2..]));
            engine.apply(&mut PreparedEdits::for_engine(&[Edit::Load(next.clone())], &next, RATE, true));
        }
    }
    let Ok(_) = tape.ring_out(0.05);
    sound
}

#[test]
fn a_set_gives_the_same_samples_on_any_number_of_threads() {
    let alone = perform(1);
    assert!(alone.as_flattened().iter().any(|sample| sample.abs() > 0.01));
    for threads in [2, 5] {
        assert!(perform(threads) == alone, "{threads} threads");
    }
}

#[test]
fn a_tape_has_as_many_frames_as_it_has_run_to_and_a_note_begins_on_its_own() {
    for length in [0, 1, 4064, 4096, 9000] {
        let mut sound = Vec::new();
        let write = |frames: &[Frame]| {
            sound.extend_from_slice(frames);
            Ok::<_, Infallible>(())
        };
        let mut patch = Patch::default();
        patch.set("noise.level", "1").unwrap();
        let mut tape = Tape::new(Engine::new(RATE, &patch), None, write);
        let Ok(engine) = tape.run_to(length / 2);
        engine.play_key(60, 100);
        let Ok(_) = tape.run_to(length);
        let Ok(()) = tape.finish();
        assert_eq!(sound.len() as u64, length);
        assert_eq!(sound.iter().take_while(|frame| frame[0] == 0.0).count() as u64, length / 2);
    }
}

#[test]
fn the_first_error_of_the_closure_ends_the_run() {
    let mut tape = Tape::new(Engine::new(RATE, &Patch::default()), None, |_: &[Frame]| Err("full"));
    assert_eq!(tape.run_to(u64::MAX).err(), Some("full"));
}

//! Mutate and Breed, on the factory patches, judged on other notes than they try themselves.

use std::path::Path;

use syncline_analysis::{Barren, breed, mutate};
use syncline_engine::{Choice, Engine, ModSource, Param, Patch, Route};
use syncline_files::{Library, read_patch, write_patch};
use syncline_testing::signal::{db, loudness, peak};

const RATE: u32 = 48_000;
/// In dB: how far a new sound may lie from the old one, on a phrase.
const MOST_CHANGE: f64 = 9.0;

fn patches() -> Vec<Patch> {
    let library = Library::new(&[], &Path::new(env!("CARGO_MANIFEST_DIR")).join("resources/patches"));
    library.entries().iter().map(|entry| entry.patch.clone()).collect()
}

/// `SYNCLINE_SEEDS` asks for a wider sweep.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("SYNCLINE_SEEDS").map_or(24, |count| count.parse().unwrap())
}

/// The loudness and the peak of a bass note, a note above it, and a chord.
fn played(patch: &Patch) -> (f64, f64) {
    let (mut engine, mut frames) = (Engine::new(RATE, patch), vec![[0.0; 2]; 3 * RATE as usize * 6 / 10]);
    for (keys, frames) in
        [&[43][..], &[74], &[57, 62, 66]].into_iter().zip(frames.chunks_mut(RATE as usize * 6 / 10))
    {
        keys.iter().for_each(|&key| engine.play_key(key, 90));
        engine.process(frames);
        engine.release_all();
    }
    (loudness(&frames), db(peak(frames.as_flattened())))
}

/// Checks what `vary` makes of a patch for each seed. Returns the share of seeds that gave a sound.
fn sweep(vary: impl Fn(&Patch, &Patch, u64) -> Result<Patch, Barren>) -> f64 {
    let (patches, folder) = (patches(), tempfile::tempdir().unwrap());
    let (mut born, mut changes, mut highest) = (0, [0.0_f64; 2], f64::MIN);
    for seed in seeds() {
        let mut random = fastrand::Rng::with_seed(seed);
        let [parent, mate] = [0; 2].map(|_| &patches[random.usize(..patches.len())]);
        let Ok(child) = vary(parent, mate, seed) else { continue };
        let ((before, _), (after, peak)) = (played(parent), played(&child));
        let is_sound = (after - before).abs() < MOST_CHANGE && peak < -1.0;
        assert!(
            is_sound,
            "{} with seed {seed}: from {before:.1} to {after:.1} LUFS, peak {peak:.1}",
            parent.name
        );
        assert!(child != *parent && child.name == parent.name && child.routes.len() <= Route::MAX);
        assert_eq!(child.values[Param::VOICE_PITCH], parent.values[Param::VOICE_PITCH]);
        write_patch(&folder.path().join("child.toml"), &child).unwrap();
        assert_eq!(read_patch(&folder.path().join("child.toml")).unwrap().values, child.values);
        (born, highest) = (born + 1, highest.max(peak));
        changes = [changes[0].min(after - before), changes[1].max(after - before)];
    }
    println!(
        "{born} of {} seeds; loudness changed by {changes:.1?} dB; highest peak {highest:.1} dBFS",
        seeds().end
    );
    f64::from(born) / seeds().end as f64
}

#[test]
fn no_mutation_is_silent_or_a_blast() {
    assert_eq!(sweep(|patch, _, seed| mutate(patch, [1.0, 0.3, 1.0, 0.6][seed as usize % 4], seed)), 1.0);
}

#[test]
fn no_child_is_silent_or_a_blast_and_each_named_macro_has_one_parents_routes() {
    let born = sweep(|patch, mate, seed| {
        let (child, taken) = breed(patch, mate, seed)?;
        assert!(!taken.is_empty() && child.values != mate.values);
        for (place, knob) in Param::MACROS.into_iter().enumerate() {
            let source = ModSource::from_name(knob.section());
            let routes = || child.routes.iter().filter(|route| Some(route.source) == source);
            let is_from = |parent: &Patch| {
                parent.macro_names[place] == child.macro_names[place]
                    && routes().all(|route| parent.routes.contains(route))
            };
            assert!(routes().count() == 0 || is_from(patch) || is_from(mate));
        }
        Ok(child)
    });
    assert!(born > 0.9, "{born}");
}

#[test]
fn a_greater_amount_goes_further_and_a_seed_gives_one_result() {
    let parent = patches().into_iter().find(|patch| patch.name == "Model Bass").unwrap();
    let travel = |amount| {
        let child = mutate(&parent, amount, 1).unwrap();
        let moved = |param: Param| {
            (param.to_normal(child.values[param]) - param.to_normal(parent.values[param])).abs()
        };
        Param::all().map(moved).sum::<f32>()
    };
    let [slight, middling, wild] = [0.05, 0.3, 1.0].map(travel);
    assert!(0.0 < slight && 3.0 * slight < middling && middling < wild && wild == travel(1.0));
}

#[test]
fn silence_has_no_variation_and_twins_have_no_child() {
    let mut silent = Patch::default();
    silent.values.set(Param::SLAVE_LEVEL, 0.0);
    assert_eq!(mutate(&silent, 1.0, 0), Err(Barren::Silent));
    assert_eq!(breed(&Patch::default(), &Patch::default(), 0), Err(Barren::Unfit));
}

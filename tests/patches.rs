//! The factory patches, played.

use std::collections::BTreeMap;
use std::path::Path;

use syncline_engine::{Choice, Engine, Frame, ModSource, Param, Patch, note_to_hz, sounding_partials};
use syncline_files::{Library, read_patch};
use syncline_testing::signal::{self, Spectrum, db, loudness};

const RATE: u32 = 48_000;
const CHORD: [u8; 4] = [48, 55, 64, 71];

fn resources() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/resources"))
}

fn library() -> Library {
    let library = Library::new(&[], &resources().join("patches"));
    assert!(library.problems().is_empty(), "{:?}", library.problems());
    library
}

/// Every factory patch but `init`.
fn patches() -> Vec<Patch> {
    library().entries().iter().map(|entry| entry.patch.clone()).filter(|patch| patch.name != "init").collect()
}

/// Plays each chord for `seconds`, one after another.
fn play(patch: &Patch, chords: &[&[u8]], seconds: f64, velocity: u8, wheel: u8) -> Vec<Frame> {
    let mut engine = Engine::new(RATE, patch);
    engine.midi(&[0xb0, 1, wheel]);
    let length = (seconds * f64::from(RATE)) as usize;
    let mut frames = vec![[0.0; 2]; chords.len() * length];
    for (chord, frames) in chords.iter().zip(frames.chunks_mut(length)) {
        let (held, lifted) = frames.split_at_mut(length * 9 / 10);
        chord.iter().for_each(|&key| engine.play_key(key, velocity));
        engine.process(held);
        chord.iter().for_each(|&key| engine.play_key(key, 0));
        engine.process(lifted);
    }
    frames
}

#[test]
fn there_are_at_least_100_in_nine_categories_each_with_a_description() {
    let mut counts = BTreeMap::new();
    for patch in patches() {
        assert!(patch.description.contains("wheel"), "{} does not say what its wheel does", patch.name);
        *counts.entry(patch.category).or_insert(0) += 1;
    }
    assert!(
        counts.len() == 9 && counts.values().all(|&count| count >= 5) && counts.values().sum::<i32>() >= 100,
        "{counts:?}"
    );
}

#[test]
fn init_is_the_defaults_and_the_start_up_patch_uses_both_sources() {
    let init = read_patch(&resources().join("patches/init.toml")).unwrap();
    assert!(init.values == Patch::default().values && init.routes.is_empty());
    let start_up = library().start_up().values;
    assert!(start_up[Param::SLAVE_LEVEL] > 0.0 && start_up[Param::ADDITIVE_LEVEL] > 0.0);
}

#[test]
fn they_are_within_6_db_of_each_other_on_a_phrase() {
    let phrase: [&[u8]; 6] = [&[48], &[55], &[60], &[64], &[72], &[55, 60, 64]];
    let levels: Vec<_> = patches()
        .iter()
        .map(|patch| (loudness(&play(patch, &phrase, 0.6, 96, 0)), patch.name.clone()))
        .collect();
    levels.iter().for_each(|(level, name)| println!("{level:.1} LUFS\t{name}"));
    let by_level = |a: &&(f64, String), b: &&(f64, String)| a.0.total_cmp(&b.0);
    let (quietest, loudest) =
        (levels.iter().min_by(by_level).unwrap(), levels.iter().max_by(by_level).unwrap());
    assert!(loudest.0 - quietest.0 < 6.0, "{quietest:?} and {loudest:?}");
}

#[test]
fn none_reaches_the_guard_on_the_hardest_four_note_chord() {
    let peak = |patch: &Patch| {
        let takes = [(-12, 0), (0, 127), (12, 0)].map(|(octave, wheel)| {
            play(patch, &[&CHORD.map(|key| key.wrapping_add_signed(octave))], 2.0, 127, wheel)
        });
        db(signal::peak(takes.concat().as_flattened()))
    };
    let peaks: Vec<_> = patches().iter().map(|patch| (peak(patch), patch.name.clone())).collect();
    peaks.iter().for_each(|(peak, name)| println!("{peak:.1} dBFS\t{name}"));
    // The guard begins at −1 dB.
    let guarded: Vec<_> = peaks.iter().filter(|(peak, _)| *peak >= -1.0).collect();
    assert!(guarded.is_empty(), "{guarded:?}");
}

#[test]
fn the_eight_sets_are_as_loud_as_the_patches_clear_of_the_guard_and_have_no_gaps() {
    let (library, files) = (library(), resources().join("sets").read_dir().unwrap());
    let sets: Vec<_> = files.map(|file| library.find(&file.unwrap().path()).unwrap().patch).collect();
    assert_eq!(sets.len(), 8);
    let phrase: [&[u8]; 6] = [&[48], &[55], &[60], &[64], &[72], &[55, 60, 64]];
    let usual = loudness(&play(library.start_up(), &phrase, 0.6, 96, 0));
    for set in sets {
        let level = loudness(&play(&set, &phrase, 0.6, 96, 0));
        let takes = [(-12, 0), (0, 127), (12, 0)].map(|(octave, wheel)| {
            play(&set, &[&CHORD.map(|key| key.wrapping_add_signed(octave))], 2.0, 127, wheel)
        });
        let peak = db(signal::peak(takes.concat().as_flattened()));
        println!("{level:.1} LUFS\t{peak:.1} dBFS\t{}", set.name);
        assert!(set.parts.len() > 1 && (level - usual).abs() < 3.0 && peak < -1.0, "{}: {usual}", set.name);
        for (key, velocity) in (36..=96).flat_map(|key| (1..=127).map(move |velocity| (key, velocity))) {
            let within = |[least, most]: [u8; 2], value| (least..=most).contains(&value);
            let mut placements = set.parts.iter().map(|part| part.placement);
            assert!(
                placements.any(|at| within(at.keys, key) && within(at.velocities, velocity)),
                "{}",
                set.name
            );
        }
    }
}

#[test]
fn each_answers_to_velocity_and_to_the_wheel() {
    for patch in patches() {
        let [soft, hard, wheeled] = [(40, 0), (120, 0), (120, 127)]
            .map(|(velocity, wheel)| play(&patch, &[&[60]], 1.0, velocity, wheel));
        assert!(loudness(&hard) > loudness(&soft) + 2.0, "{}: velocity", patch.name);
        let shapes_tone = patch
            .routes
            .iter()
            .any(|route| route.source == ModSource::Velocity || route.via == Some(ModSource::Velocity));
        assert!(shapes_tone, "{}: velocity changes only the level", patch.name);
        assert!(
            signal::error_db(wheeled.as_flattened(), hard.as_flattened()) > -15.0,
            "{}: wheel",
            patch.name
        );
    }
}

/// A phrase, as it sounds.
struct Hearing {
    frames: Vec<Frame>,
    /// In LUFS.
    loudness: f64,
    /// For each stretch of 85 ms, the level in dB of each third of an octave, over that loudness.
    levels: Vec<f64>,
}

impl Hearing {
    /// Anything weaker counts as this.
    const FLOOR: f64 = -45.0;

    /// A low note, a higher one that is held, and its tail.
    fn of(patch: &Patch) -> Self {
        let (mut engine, mut frames) = (Engine::new(RATE, patch), vec![[0.0; 2]; 20 * 4096]);
        let (low, rest) = frames.split_at_mut(6 * 4096);
        let (high, tail) = rest.split_at_mut(10 * 4096);
        for (key, frames) in [(48, low), (67, high)] {
            engine.play_key(key, 100);
            engine.process(frames);
            engine.play_key(key, 0);
        }
        engine.process(tail);
        let (loudness, mut levels) = (loudness(&frames), Vec::new());
        for stretch in signal::channel(&frames, 0).chunks(4096) {
            let (spectrum, edge) =
                (Spectrum::of(stretch, RATE), |band| 50.0 * (f64::from(band) / 3.0).exp2());
            let level = |band| db(spectrum.band_rms(edge(band), edge(band + 1))) - loudness;
            levels.extend((0..25).map(|band| level(band).max(Self::FLOOR)));
        }
        Self { frames, loudness, levels }
    }

    /// The RMS difference in dB, over the bands and moments at which either is above the floor.
    fn distance(&self, other: &Self) -> f64 {
        let pairs = self.levels.iter().zip(&other.levels).filter(|(a, b)| a.max(**b) > Self::FLOOR);
        signal::rms(&Vec::from_iter(pairs.map(|(a, b)| (a - b) as f32)))
    }
}

#[test]
fn no_two_are_near_twins() {
    let heard: Vec<_> = patches().into_iter().map(|patch| (Hearing::of(&patch), patch.name)).collect();
    let mut pairs = Vec::new();
    for (place, (one, name)) in heard.iter().enumerate() {
        pairs.extend(heard[..place].iter().map(|(other, its)| (one.distance(other), name, its)));
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    println!("the nearest: {:.1?}; the median: {:.1} dB", &pairs[..8], pairs[pairs.len() / 2].0);
    assert!(pairs[0].0 > 3.0, "{:?}", pairs[0]);
}

#[test]
fn each_macro_has_a_name_changes_the_sound_but_not_its_loudness_and_at_rest_changes_no_sample() {
    let mut faults = Vec::new();
    for patch in patches() {
        let (rest, mut bare) = (Hearing::of(&patch), patch.clone());
        let is_macro = |source: ModSource| source.name().starts_with("macro");
        bare.routes.retain(|route| !is_macro(route.source) && !route.via.is_some_and(is_macro));
        faults.extend((Hearing::of(&bare).frames != rest.frames).then(|| format!("{} at rest", patch.name)));
        for (knob, name) in Param::MACROS.into_iter().zip(&patch.macro_names) {
            let mut turned = patch.clone();
            turned.values.set(knob, 1.0);
            let heard = Hearing::of(&turned);
            let (change, gain) = (heard.distance(&rest), heard.loudness - rest.loudness);
            let peak = db(signal::peak(heard.frames.as_flattened()));
            let line = format!("{}\t{knob:?}\t{name}\t{change:.1}\t{gain:.1}\t{peak:.1}", patch.name);
            println!("{line}");
            faults
                .extend((name.is_empty() || change < 2.0 || gain.abs() > 6.0 || peak > -6.0).then_some(line));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn sixteen_need_the_processors() {
    let sound = |patch: &Patch| play(patch, &[&[57]], 0.6, 100, 0).into_flattened();
    let mut dependent = 0;
    for patch in patches() {
        let (plain, mut bypassed) = (sound(&patch), patch.clone());
        let shaping =
            [Param::ADDITIVE_TILT, Param::ADDITIVE_ODD_EVEN, Param::ADDITIVE_STRETCH].map(Param::bypass);
        let of_partials = Param::all().filter(|param| param.section() == "additive");
        for bypass in of_partials.map(Param::bypass).filter(|bypass| !shaping.contains(bypass)).flatten() {
            bypassed.values.set(bypass, 1.0);
        }
        bypassed.set("additive.source", "flat").unwrap();
        dependent += usize::from(signal::error_db(&sound(&bypassed), &plain) > -10.0);
    }
    assert!(dependent >= 16, "{dependent}");
}

#[test]
fn the_chords_benchmarks_move_as_partials_does_and_reach_the_ceiling() {
    let read = |name: &str| read_patch(&resources().join(format!("bench/{name}.toml"))).unwrap();
    let moving = read("partials");
    for patch in ["chords", "chords-ladder"].map(read) {
        assert_eq!((&patch.spectrum, &patch.routes), (&moving.spectrum, &moving.routes));
        for hz in (48..=79).map(|note| note_to_hz(note.into()) as f32) {
            let partials = sounding_partials(&patch.spectrum, &patch.values, hz, 0.0);
            // The ceiling is 99% of Nyquist, and the highest partials are 30 cents flat.
            let harmonics = 23_760.0 / hz * 2_f32.powf(30.0 / 1200.0);
            assert!((partials.len() as f32 - harmonics).abs() < 1.01, "{} at {hz} Hz", partials.len());
        }
    }
}

#[test]
fn the_partials_benchmark_sounds_every_one_of_its_partials_out_of_tune() {
    let patch = read_patch(&resources().join("bench/partials.toml")).unwrap();
    for note in [0.0, 15.0] {
        let hz = note_to_hz(note) as f32;
        let partials = sounding_partials(&patch.spectrum, &patch.values, hz, 0.1);
        assert_eq!(
            partials.iter().filter(|partial| partial.db > -60.0 && partial.hz < 20_000.0).count(),
            1024
        );
        assert!(partials.iter().filter(|partial| (partial.hz / hz).fract() > 0.01).count() > 950);
    }
    let sound = signal::channel(&play(&patch, &[&[15]], 1.0, 100, 0), 0);
    assert!(db(Spectrum::of(&sound, RATE).band_rms(18_000.0, 19_000.0)) > -90.0);
}

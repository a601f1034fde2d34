//! The factory patches, played.

use std::collections::BTreeMap;
use std::path::Path;

use syncline_engine::{Engine, Frame, ModSource, Param, Patch, note_to_hz, sounding_partials};
use syncline_files::{Library, read_patch};
use syncline_testing::signal::{self, Spectrum, db};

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

/// Loudness in LUFS, with the K-weighting of ITU-R BS.1770 at 48 kHz and no gate.
fn loudness(frames: &[Frame]) -> f64 {
    const STAGES: [[f64; 5]; 2] = [
        [
            1.535_124_859_586_97,
            -2.691_696_189_406_38,
            1.198_392_810_852_85,
            -1.690_659_293_182_41,
            0.732_480_774_215_85,
        ],
        [1.0, -2.0, 1.0, -1.990_047_454_833_98, 0.990_072_250_366_21],
    ];
    let power = |side: usize| {
        let mut states = [[0.0; 2]; 2];
        let weighted = frames.iter().map(|frame| {
            STAGES.iter().zip(&mut states).fold(f64::from(frame[side]), |x, ([b0, b1, b2, a1, a2], state)| {
                let y = b0 * x + state[0];
                *state = [b1 * x - a1 * y + state[1], b2 * x - a2 * y];
                y
            })
        });
        weighted.map(|y| y * y).sum::<f64>() / frames.len() as f64
    };
    -0.691 + db((power(0) + power(1)).sqrt())
}

#[test]
fn there_are_at_least_48_in_nine_categories_each_with_a_description() {
    let mut counts = BTreeMap::new();
    for patch in patches() {
        assert!(patch.description.contains("wheel"), "{} does not say what its wheel does", patch.name);
        *counts.entry(patch.category).or_insert(0) += 1;
    }
    assert!(
        counts.len() == 9 && counts.values().all(|&count| count >= 5) && counts.values().sum::<i32>() >= 48,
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

#[test]
fn sixteen_need_the_processors_and_each_macro_that_a_description_names_is_heard() {
    let sound = |patch: &Patch| play(patch, &[&[57]], 0.6, 100, 0).into_flattened();
    let mut dependent = 0;
    for patch in patches().into_iter().filter(|patch| patch.description.contains("Macros:")) {
        let (plain, mut bypassed) = (sound(&patch), patch.clone());
        for knob in Param::MACROS {
            let mut turned = patch.clone();
            turned.values.set(knob, 1.0);
            assert!(signal::error_db(&sound(&turned), &plain) > -25.0, "{}: {knob:?}", patch.name);
        }
        let shaping =
            [Param::ADDITIVE_TILT, Param::ADDITIVE_ODD_EVEN, Param::ADDITIVE_STRETCH].map(Param::bypass);
        for bypass in Param::all().map(Param::bypass).filter(|bypass| !shaping.contains(bypass)).flatten() {
            bypassed.values.set(bypass, 1.0);
        }
        bypassed.set("additive.source", "flat").unwrap();
        dependent += usize::from(signal::error_db(&sound(&bypassed), &plain) > -10.0);
    }
    assert!(dependent >= 16, "{dependent}");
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

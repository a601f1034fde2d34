//! Patch files.

use std::fs;

use syncline_engine::{
    Choice, Keyframe, Layer, Method, ModSource, Param, PartialEdit, Patch, Route, SpectralEnvelope, Spectrum,
    Step,
};
use syncline_files::{ErrorKind, read_patch, write_patch};
use syncline_testing::fixture;

use crate::{Scratch, assert_says, fixture_text, saved_forms};

fn read(text: impl AsRef<[u8]>) -> syncline_files::Result<Patch> {
    read_patch(&Scratch::new().write("Größe 音.TOML", text))
}

#[test]
fn the_sample_of_version_1_loads() {
    let patch = read_patch(&fixture("patch-v1.toml")).unwrap();
    assert_eq!((&*patch.name, &*patch.category), ("Vowel à deux", "Voices"));
    assert_eq!(patch.values[Param::SLAVE_RATIO], 2.37);
    assert_eq!(patch.values.choice::<Method>(Param::OSCILLATORS_ANTIALIAS), Method::BSplineBlep);
    let spectrum = &patch.spectrum;
    assert_eq!((spectrum.loop_start, spectrum.release), (Some(0.25), Some(1.5)));
    assert_eq!(spectrum.edits, [PartialEdit { number: 3, gain: -6.0, detune: 12.5 }]);
    assert_eq!(spectrum.keyframes[0].value_at(Layer::Amplitude, 1200.0), -6.0);
    assert_eq!(spectrum.keyframes[0].value_at(Layer::Noise, 4000.0), Layer::SILENCE);
    assert_eq!(spectrum.keyframes[1].value_at(Layer::Noise, 4000.0), -50.0);
    let mut vibrato = Route::new(ModSource::Lfo1, Param::VOICE_PITCH, 0.005);
    vibrato.via = Some(ModSource::Wheel);
    assert_eq!(patch.routes, [vibrato]);
}

#[test]
fn a_patch_is_written_as_a_person_would_write_it() {
    let scratch = Scratch::new();
    let path = scratch.root().join("out.toml");
    write_patch(&path, &read_patch(&fixture("patch-v1.toml")).unwrap()).unwrap();
    assert_eq!(fs::read_to_string(path).unwrap(), fixture_text("patch-v1.toml"));
}

#[test]
fn missing_keys_come_from_init_and_a_missing_name_from_the_file() {
    let mut expected = Patch::default();
    expected.name = "Größe 音".into();
    expected.values.set(Param::FILTER_CUTOFF, 300.0);
    assert_eq!(read("filter.cutoff = 300").unwrap(), expected);
}

fn random_patch(rng: &mut fastrand::Rng) -> Patch {
    let mut patch = Patch::default();
    patch.name =
        (0..8).map(|_| rng.choice(['"', '\\', '\n', '\0', '\u{7f}', '\u{a0}', 'é', '🎹']).unwrap()).collect();
    patch.description = (0..rng.usize(..20)).map(|_| rng.char(..)).collect();
    for param in Param::all() {
        patch.values.set(param, param.to_plain(rng.f32()));
    }
    let targets: Vec<_> = Param::all().filter(|param| param.is_continuous()).collect();
    for _ in 0..rng.usize(..=Route::MAX) {
        let source = *rng.choice(ModSource::ALL).unwrap();
        let mut route = Route::new(source, *rng.choice(&targets).unwrap(), rng.f32().powi(20));
        route.via = rng.choice(ModSource::ALL).copied().filter(|_| rng.bool());
        patch.routes.push(route);
    }
    patch.spectrum = Spectrum::new((0..rng.usize(..4)).map(|n| Keyframe::at(n as f32 + rng.f32())).collect());
    for keyframe in &mut patch.spectrum.keyframes {
        for &layer in Layer::ALL {
            let points = (0..rng.usize(..40)).map(|_| (20_000.0 * rng.f32(), -60.0 * rng.f32()));
            keyframe[layer] = SpectralEnvelope::new(points);
        }
    }
    patch.contour = SpectralEnvelope::new((0..rng.usize(..9)).map(|_| (9e4 * rng.f32(), rng.f32().powi(30))));
    patch.spectrum.release = rng.bool().then(|| rng.f32());
    let edit = |number| PartialEdit { number, gain: rng.f32(), detune: -rng.f32() };
    patch.spectrum.edits = (1..30).map(edit).collect();
    patch
}

#[test]
fn any_patch_reads_back_exactly() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(1));
    let path = scratch.root().join("out.toml");
    for _ in 0..50 {
        let patch = random_patch(&mut rng);
        write_patch(&path, &patch).unwrap();
        assert_eq!(read_patch(&path).unwrap(), patch);
    }
}

#[test]
fn ordinary_variants_give_the_same_patch() {
    let text = fixture_text("patch-v1.toml");
    let mut forms = saved_forms(&text);
    let edits = [
        ("\"pulse\"", "\"Pulse\""),
        ("level = 1.0", "level = 1"),
        ("polyphony = 8", "polyphony = 8.0"),
        ("version = 1", "version = 1.0"),
        ("time = 1.5", "time = \"1.5\""),
        ("[filter]\ntype", "[Filter]\nTYPE"),
        ("1500.0", "\"1.5 kHz\""),
        ("1500.0", "1_500"),
        ("\"lfo1\"", "'LFO1'"),
        ("[2000, -120]", "[2e3, -inf]"),
        ("[[100, -6], [16000, -80]]", "[[16000, -80], [100, -6]]"),
    ];
    for (from, to) in edits {
        assert!(text.contains(from));
        forms.push((to, text.replace(from, to).into()));
    }
    let clean = read(&text).unwrap();
    for (form, bytes) in forms {
        assert_eq!(read(bytes).as_ref(), Ok(&clean), "{form}");
    }
}

#[test]
fn a_mistake_is_reported_with_its_line_and_the_nearest_name() {
    let cases: [(&str, &[&str]); 12] = [
        ("\n", &["empty"]),
        ("[filter]\n\ncutof = 1", &["line 3", "`filter.cutof`", "`filter.cutoff`"]),
        ("[filtre]\ncutoff = 100", &["line 2", "`filter.cutoff`"]),
        ("[slave]\nwave = \"sow\"", &["line 2", "`saw`"]),
        ("[slave]\nwave = 2", &["line 2", "one of saw, pulse"]),
        ("[slave]\nwave = saw", &["line 2", "not valid TOML"]),
        ("slave.level = 1.5", &["line 1", "from 0 to 1", "`1.5`"]),
        ("slave.level = nan", &["line 1", "`nan`"]),
        ("[[additive.keyframes]]\namplitud = []", &["line 2", "`additive.keyframes.amplitude`"]),
        ("[[additive.keyframes]]\nnoise = [\n[1, 2],\n[3]]", &["line 4", "[Hz, value]"]),
        ("[additive.keyframes]\ntime = 0", &["[[additive.keyframes]]"]),
        ("\n[[modulation]]\nsource = \"lfo1\"", &["line 2", "needs a source, a target and an amount"]),
    ];
    for (text, words) in cases {
        assert_says(read(text).unwrap_err(), &[&["Größe 音.TOML"], words].concat());
    }
}

#[test]
fn limits_are_stated_in_the_refusal() {
    let points = format!("[[additive.keyframes]]\nnoise = [{}]", "[1, 1],".repeat(4097));
    assert_says(read(points).unwrap_err(), &["4097 points", "4096"]);
    assert_says(read("[[additive.keyframes]]\n".repeat(257)).unwrap_err(), &["257 keyframes", "256"]);
    assert_says(read("[[modulation]]\n".repeat(33)).unwrap_err(), &["33 routes", "32"]);
    assert_says(read(vec![b' '; (16 << 20) + 1]).unwrap_err(), &["too large", "16 MiB"]);
    let scratch = Scratch::new();
    let huge = scratch.write("huge.toml", "");
    fs::File::options().write(true).open(&huge).unwrap().set_len((128 << 20) + 1).unwrap();
    assert_says(read_patch(&huge).unwrap_err(), &["too large", "128 MiB"]);
    assert_says(read(format!("name = {}", "[".repeat(100_000))).unwrap_err(), &["not valid TOML"]);
}

#[test]
fn a_newer_patch_is_refused_and_never_overwritten() {
    let (scratch, text) = (Scratch::new(), "grains = 4\nversion = 99\n");
    let path = scratch.write("new.toml", text);
    assert_says(read_patch(&path).unwrap_err(), &["new.toml", "newer Syncline", "version 99"]);
    assert_eq!(write_patch(&path, &Patch::default()).unwrap_err().kind(), ErrorKind::Newer);
    assert_eq!(fs::read_to_string(path).unwrap(), text);
}

#[test]
fn a_patch_that_could_not_be_read_back_does_not_replace_a_good_one() {
    let scratch = Scratch::new();
    let path = scratch.write("good.toml", "name = \"Good\"");
    let mut patch = Patch::default();
    patch.spectrum.keyframes = vec![Keyframe::at(0.0); Spectrum::MAX_KEYFRAMES + 1];
    assert_says(write_patch(&path, &patch).unwrap_err(), &["not saved"]);
    patch.spectrum.keyframes.truncate(1);
    patch.spectrum.keyframes[0][Layer::Noise] = SpectralEnvelope::new([(100.0, 0.0); 4097]);
    assert_says(write_patch(&path, &patch).unwrap_err(), &["4097 points", "not saved"]);
    assert_eq!(read_patch(&path).unwrap().name, "Good");
}

#[test]
fn a_patch_is_of_version_2_only_if_it_names_a_key_that_came_with_that() {
    let sample = read_patch(&fixture("patch-v2.toml")).unwrap();
    assert_eq!(sample.values[Param::OSCILLATORS_SCATTER], 0.25);
    let mut routed = Patch::default();
    routed.routes.push(Route::new(ModSource::Velocity, Param::OSCILLATORS_SCATTER, -1.0));
    let old = read_patch(&fixture("patch-v1.toml")).unwrap();
    let with_keyframes = |count| {
        let mut patch = Patch::default();
        patch.spectrum.keyframes = vec![Keyframe::at(0.0); count];
        patch
    };
    let with_filter = |kind| {
        let mut patch = Patch::default();
        patch.set("filter.type", kind).unwrap();
        patch
    };
    for (patch, version) in [
        (sample, 2),
        (routed, 2),
        (old, 1),
        (with_filter("notch"), 1),
        (with_filter("ladder-12"), 2),
        (with_keyframes(64), 1),
        (with_keyframes(65), 2),
    ] {
        let first_line = &*format!("version = {version}");
        let scratch = Scratch::new();
        let path = scratch.root().join("saved.toml");
        write_patch(&path, &patch).unwrap();
        assert_eq!(fs::read_to_string(path).unwrap().lines().next(), Some(first_line));
    }
}

#[test]
fn shift_jis_loads_and_an_encoding_that_cannot_be_told_is_named_as_a_cause() {
    let named = |name: &[u8]| read([b"name = \"", name, b"\"\n"].concat());
    // The second byte of the first character is a backslash.
    assert_eq!(named(b"\x83\x5C\x83\x8D").unwrap().name, "ソロ");
    assert_eq!(named(b"t\xE9l\xE9phone \x93a\x94").unwrap().name, "téléphone “a”");
    assert_says(named(b"\x95\x5C").unwrap_err(), &["line 1", "encoding", "Shift-JIS", "UTF-8"]);
}

#[test]
fn a_contour_is_read_and_written_and_a_level_under_its_floor_is_the_floor() {
    let text = fixture_text("patch-v2-contour.toml");
    let (patch, scratch) = (read(&text).unwrap(), Scratch::new());
    assert_eq!(patch.contour.value_at(1000.0), Some(-30.5));
    let path = scratch.root().join("out.toml");
    write_patch(&path, &patch).unwrap();
    assert_eq!(fs::read_to_string(path).unwrap(), text);
    for (from, to) in [("version = 2", "version = 1"), ("-60", "-120"), ("-60", "-inf")] {
        assert_eq!(read(text.replace(from, to)).unwrap(), patch, "{to}");
    }
    assert_says(read(text.replace("3]", "25]")).unwrap_err(), &["line 5", "contour.points", "24 dB"]);
    assert_says(read(text.replace("points", "point")).unwrap_err(), &["`contour.points`"]);
}

#[test]
fn a_drawn_wave_is_read_in_any_order_and_written_as_version_2() {
    let text = fixture_text("patch-v2-drawn.toml");
    let (patch, scratch) = (read(&text).unwrap(), Scratch::new());
    assert_eq!(patch.drawn.points(), [[0.0, -1.0], [0.25, 1.0], [0.25, -0.5], [0.8, 0.125]]);
    let written = |patch: &Patch| {
        let path = scratch.root().join("out.toml");
        write_patch(&path, patch).unwrap();
        fs::read_to_string(path).unwrap()
    };
    assert_eq!(written(&patch), text);
    assert_eq!(read(text.replace("[0, -1], ", "").replace("125]", "125], [0, -1]")).unwrap(), patch);
    for (key, choice) in [("master.wave", "drawn"), ("slave.wave", "drawn"), ("slave.sync", "reverse")] {
        let mut patch = Patch::default();
        patch.set(key, choice).unwrap();
        assert!(written(&patch).starts_with("version = 2"), "{key}");
    }
    let refusal = |points: &str| read(format!("[drawn]\npoints = [{points}]")).unwrap_err();
    assert_says(refusal("[0, 0], [1.5, 0]"), &["line 2", "drawn.points", "0 to 1"]);
    assert_says(refusal("[0, 0], [1, nan]"), &["line 2", "drawn.points", "-1 to 1"]);
    assert_says(refusal("[0, 0]"), &["line 2", "from 2 to 32 points"]);
    assert_says(refusal(&"[0, 0], ".repeat(33)), &["line 2", "32"]);
}

#[test]
fn an_arpeggio_and_its_pattern_are_read_and_written_as_they_were() {
    let (text, scratch) = (fixture_text("patch-v2-arp.toml"), Scratch::new());
    let (patch, path) = (read(&text).unwrap(), scratch.root().join("out.toml"));
    assert_eq!(patch.pattern.steps(), [Step::Note(1.0), Step::Tie, Step::Note(0.35), Step::Rest]);
    write_patch(&path, &patch).unwrap();
    assert_eq!(fs::read_to_string(path).unwrap(), text);
}

#[test]
fn the_order_of_the_effects_is_read_whole_or_in_part_and_written_as_version_2() {
    use syncline_engine::EffectKind::{self, *};
    let text = fixture_text("patch-v2-rack.toml");
    let (mut patch, scratch) = (read(&text).unwrap(), Scratch::new());
    assert_eq!(patch.rack.effects()[6..], [Reverb, Distortion]);
    let written = |patch: &Patch| {
        let path = scratch.root().join("out.toml");
        write_patch(&path, patch).unwrap();
        fs::read_to_string(path).unwrap()
    };
    assert_eq!(written(&patch), text);
    patch.values = Default::default();
    assert!(written(&patch).starts_with("version = 2"));

    let order = |names: &str| read(format!("[effects]\norder = [{names}]")).map(|patch| patch.rack);
    let swapped = order("'Reverb', 'chorus'").unwrap();
    assert_eq!(swapped.effects(), [&EffectKind::ALL[..5], &[Reverb, Delay, Chorus]].concat());
    assert_says(order("'delay', 'delay'").unwrap_err(), &["line 2", "effects.order", "`delay` twice"]);
    assert_says(order("'equalizer'").unwrap_err(), &["line 2", "`equaliser`"]);
    assert_says(order("3").unwrap_err(), &["line 2", "text in quotes"]);
}

#[test]
fn a_drawn_lfo_is_read_in_any_order_and_written_with_its_parameters_as_version_2() {
    let text = fixture_text("patch-v2-lfo.toml");
    let (patch, scratch) = (read(&text).unwrap(), Scratch::new());
    assert_eq!((patch.lfos[0].points()[3], patch.lfos[0].grid()), ([0.5, 1.0, 0.6], 4));
    let written = |patch: &Patch| {
        let path = scratch.root().join("out.toml");
        write_patch(&path, patch).unwrap();
        fs::read_to_string(path).unwrap()
    };
    assert_eq!(written(&patch), text);
    assert_eq!(read(text.replace("[0, 0], [0.5, 1]", "[0.5, 1], [0, 0]")).unwrap(), patch);
    for line in ["lfo2.grid = 3", "lfo2.shape = 'drawn'", "lfo2.mode = 'once'"] {
        assert!(written(&read(line).unwrap()).starts_with("version = 2"), "{line}");
    }
    let refusal = |points: &str| read(format!("[lfo2]\npoints = [{points}]")).unwrap_err();
    assert_says(refusal("[0, 0], [1.5, 0]"), &["line 2", "lfo2.points", "0 to 1"]);
    assert_says(refusal("[0, 0], [1, 0, nan]"), &["line 2", "-1 to 1"]);
    assert_says(refusal("[0, 0], [1]"), &["line 2", "[position, value, curve]"]);
    assert_says(refusal("[0, 0]"), &["line 2", "at least 2 points"]);
    assert_says(refusal(&"[0, 0], ".repeat(129)), &["line 2", "128"]);
    assert_says(read("lfo1.grid = 0").unwrap_err(), &["lfo1.grid", "1 to 32"]);
    assert_says(read("lfo1.point = []").unwrap_err(), &["`lfo1.points`"]);
}

#[test]
fn the_most_keyframes_read_back_exactly_and_a_mistake_among_them_has_its_line() {
    let (scratch, mut rng) = (Scratch::new(), fastrand::Rng::with_seed(2));
    let mut patch = random_patch(&mut rng);
    patch.spectrum.keyframes = (0..Spectrum::MAX_KEYFRAMES).map(|n| Keyframe::at(n as f32)).collect();
    for keyframe in &mut patch.spectrum.keyframes {
        let points = (0..200).map(|_| (20_000.0 * rng.f32(), -120.0 * rng.f32()));
        keyframe[Layer::Amplitude] = SpectralEnvelope::new(points);
    }
    let path = scratch.root().join("out.toml");
    write_patch(&path, &patch).unwrap();
    assert!(read_patch(&path).unwrap() == patch);

    let text = fs::read_to_string(path).unwrap();
    assert!(text.len() > 1 << 20);
    let line = 1 + text.lines().position(|line| line == "time = 200.0").unwrap();
    assert_says(read(text.replace("time = 200.0", "tim = 1")).unwrap_err(), &[&format!("line {line}:")]);
    assert_says(read(text + "[[additive.keyframes]]").unwrap_err(), &["257 keyframes"]);
}

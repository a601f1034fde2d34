//! `syncline analyze`, and its patches as the engine plays them beside the recordings they came from.

mod instruments;

use std::f64::consts::TAU;
use std::path::Path;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;
use serde_json::Value;
use syncline_engine::{Engine, Layer, Param, Patch, note_to_hz};
use syncline_files::{Sound, read_patch};
use syncline_testing::sandbox::Sandbox;
use syncline_testing::signal::{Spectrum, cents, channel, db, sine};
use syncline_testing::{assert_says, corpus, fixture};

fn sandbox() -> Sandbox {
    Sandbox::new(env!("CARGO_BIN_EXE_syncline"))
}

fn write_wav(sandbox: &Sandbox, name: &str, samples: &[f32]) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 8000,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(sandbox.path(name), spec).unwrap();
    samples.iter().for_each(|&sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
}

/// The number that follows `words` in `text`.
fn number_after(text: &str, words: &str) -> f64 {
    let (_, rest) = text.rsplit_once(words).unwrap_or_else(|| panic!("no {words:?} in {text}"));
    rest.split([' ', ',']).next().unwrap().parse().unwrap()
}

/// A recording, and its patch held on its own key, at the same level and from the same instant.
struct Comparison {
    printed: String,
    patch: Patch,
    kilobytes: u64,
    rate: u32,
    source: Vec<f32>,
    played: Vec<f32>,
}

impl Comparison {
    fn of(path: &Path) -> Self {
        let sandbox = sandbox();
        let printed = sandbox.succeed(&["analyze", path.to_str().unwrap(), "-o", "out.toml"]).stdout;
        let patch = read_patch(&sandbox.path("out.toml")).unwrap();
        let sound = Sound::read(path, number_after(&printed, "plays "), 10.0).unwrap();
        let source = sound.mono();
        let mut engine = Engine::new(sound.rate, &patch);
        engine.play_key(patch.values[Param::ADDITIVE_ROOT] as u8, 127);
        let mut frames = vec![[0.0; 2]; Engine::LATENCY + source.len()];
        engine.process(&mut frames);
        let gain =
            10f32.powf(-(number_after(&printed, "at ") as f32 + patch.values[Param::OUTPUT_VOLUME]) / 20.0);
        let played = channel(&frames[Engine::LATENCY..], 0).iter().map(|x| x * gain).collect();
        let kilobytes = sandbox.path("out.toml").metadata().unwrap().len().div_ceil(1000);
        Self { printed, patch, kilobytes, rate: sound.rate, source, played }
    }

    fn note(&self) -> f64 {
        self.patch.values[Param::ADDITIVE_ROOT].into()
    }

    /// Every 20 ms, the highest level in dB within half a spacing of each harmonic of `hz`.
    fn harmonics(&self, sound: &[f32], hz: f64) -> Vec<Vec<f64>> {
        const SIZE: usize = 8192;
        let rate = f64::from(self.rate);
        let length = (rate * (5.0 / note_to_hz(self.note())).max(0.046)) as usize;
        let blackman = |n: usize| {
            let angle = TAU * n as f64 / length as f64;
            (0.42 - 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos()) as f32
        };
        let (window, fft): (Vec<_>, _) =
            ((0..length).map(blackman).collect(), FftPlanner::new().plan_fft_forward(SIZE));
        let bin = |number: f64| (number * hz * SIZE as f64 / rate) as usize;
        let levels = |part: &[f32]| {
            let mut bins: Vec<_> = part.iter().zip(&window).map(|(x, w)| Complex32::from(x * w)).collect();
            bins.resize(SIZE, Complex32::ZERO);
            fft.process(&mut bins);
            let level = |number: f64| {
                let power = bins[bin(number - 0.45)..=bin(number + 0.45)]
                    .iter()
                    .map(Complex32::norm_sqr)
                    .fold(0.0, f32::max);
                db(power.sqrt().into())
            };
            (1..=(16_000.0 / note_to_hz(self.note())) as u32).map(f64::from).map(level).collect()
        };
        sound.windows(length).step_by(self.rate as usize / 50).map(levels).collect()
    }

    /// Over the harmonics within 40 dB of the strongest at each instant, for as long as that is
    /// within 40 dB of the note's peak.
    fn mean_error(&self) -> f64 {
        let source = self.harmonics(&self.source, number_after(&self.printed, "Pitch "));
        let played = self.harmonics(&self.played, note_to_hz(self.note()));
        let top = |levels: &[f64]| levels.iter().copied().fold(f64::MIN, f64::max);
        let overall = top(&source.concat());
        let mut errors = Vec::new();
        for (source, played) in source.iter().zip(&played).filter(|(source, _)| top(source) > overall - 40.0)
        {
            let least = top(source) - 40.0;
            errors
                .extend(source.iter().zip(played).filter(|(db, _)| **db > least).map(|(a, b)| (a - b).abs()));
        }
        errors.iter().sum::<f64>() / errors.len() as f64
    }
}

/// The corpus's sounds whose names begin with `prefix`, with what is known of each.
fn corpus_sounds(prefix: &str) -> Vec<(std::path::PathBuf, Value)> {
    let folder = corpus::folder("audio");
    let known: serde_json::Map<_, _> =
        serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let sounds: Vec<_> = known.into_iter().filter(|(name, _)| name.starts_with(prefix)).collect();
    assert!(!sounds.is_empty());
    sounds.into_iter().map(|(name, facts)| (folder.join(name), facts)).collect()
}

fn stem(path: &Path) -> &str {
    path.file_stem().unwrap().to_str().unwrap()
}

#[corpus::test]
fn each_pitched_note_of_the_corpus_comes_back_on_its_note_within_2_db() {
    let mut failures = Vec::new();
    for (path, facts) in corpus_sounds("notes/") {
        let Some(measured) = facts["measured_hz"].as_f64() else { continue };
        let result = Comparison::of(&path);
        let note = facts["midi_note"].as_f64().unwrap_or((cents(measured, note_to_hz(0.0)) / 100.0).round());
        let (error, pitch) = (result.mean_error(), number_after(&result.printed, "Pitch "));
        let (partials, keyframes) =
            (result.patch.values[Param::ADDITIVE_PARTIALS], result.patch.spectrum.keyframes.len());
        println!(
            "| {} | {pitch:.1} | {} | {partials} | {keyframes} | {} | {error:.2} |",
            stem(&path),
            result.note(),
            result.kilobytes
        );
        if result.note() != note || error > 2.0 {
            failures.push(path);
        }
    }
    assert!(failures.is_empty(), "{failures:?}");
}

#[corpus::test]
fn the_bells_of_the_corpus_keep_their_strongest_modes_within_10_cents() {
    for (path, facts) in corpus_sounds("notes/") {
        let Some(modes) = facts["strongest_partials_hz"].as_array() else { continue };
        let result = Comparison::of(&path);
        assert_eq!(
            result.note(),
            if stem(&path) == "bell" { 48.0 } else { 88.0 },
            "the lowest strong mode's key"
        );
        let [source, played] = [&result.source, &result.played]
            .map(|sound| Spectrum::of(&sound[..2 * result.rate as usize], result.rate));
        for hz in modes.iter().map(|hz| hz.as_f64().unwrap()) {
            // The list has the highest peaks of a spectrum, and one of those is room rumble, with
            // no line to keep in tune. What does not stand 6 dB over its surroundings keeps its level.
            let around = source.band_rms(hz - 15.0, hz + 15.0);
            if db(source.band_rms(hz - 2.0, hz + 2.0) / around) - db((4f64 / 30.0).sqrt()) < 6.0 {
                // Noise is shaped no more finely than 50 Hz.
                let [source, played] = [&source, &played].map(|of| of.band_rms(0.0, hz + 50.0));
                let level = db(played / source);
                println!("| {} | {hz} | noise | {level:+.1} dB |", stem(&path));
                assert!(hz < 50.0 && level.abs() < 3.0);
                continue;
            }
            let reach = (0.01 * hz).max(3.0);
            let found = played.strongest(hz - reach, hz + reach);
            let level = db(played.amplitude(found) / source.amplitude(hz));
            println!("| {} | {hz} | {:+.1} cents | {level:+.1} dB |", stem(&path), cents(found, hz));
            assert!(cents(found, hz).abs() < 10.0 && level.abs() < 3.0);
        }
    }
}

#[corpus::test]
fn the_bottle_and_the_breathy_flute_of_the_corpus_keep_their_noise() {
    for (path, _) in [corpus_sounds("notes/blown-bottle"), corpus_sounds("notes/breathy")].concat() {
        let result = Comparison::of(&path);
        let pitch = number_after(&result.printed, "Pitch ");
        let key = note_to_hz(result.note());
        // The level in each octave from 125 Hz to 16 kHz, without the third of it nearest to harmonics.
        let octaves = |sound: &[f32], pitch: f64| {
            let mut powers = [0.0; 7];
            for part in sound.windows(16_384).step_by(4096).map(|part| Spectrum::of(part, result.rate)) {
                for slice in (0..24 * 60).filter(|slice| *slice < 20 || (4..20).contains(&(slice % 24))) {
                    let [low, high] = [slice, slice + 1].map(|edge| f64::from(edge) / 24.0);
                    let octave = (low * key / 125.0).log2();
                    if (0.0..7.0).contains(&octave) {
                        powers[octave as usize] += part.band_rms(pitch * low, pitch * high).powi(2);
                    }
                }
            }
            powers.map(|power| db(power.sqrt()))
        };
        let (source, played) = (octaves(&result.source, pitch), octaves(&result.played, key));
        let misses: Vec<_> = source.iter().zip(played).map(|(source, played)| played - source).collect();
        println!("{}: {misses:+.1?} dB", stem(&path));
        assert!(misses.iter().all(|db| db.abs() < 2.0));
    }
}

#[corpus::test]
fn every_container_of_the_corpus_is_analysed_or_called_too_short() {
    let sandbox = sandbox();
    for (path, facts) in corpus_sounds("containers/") {
        let args = ["analyze", path.to_str().unwrap(), "-o", "out.toml", "--length", "2"];
        if facts["frames"].as_u64().unwrap() <= 100 {
            assert_says(sandbox.fail(&args), &[stem(&path), "too short"]);
            continue;
        }
        let printed = sandbox.succeed(&args).stdout;
        read_patch(&sandbox.path("out.toml")).unwrap();
        if let Some(hz) = facts["measured_hz"].as_f64() {
            assert!(cents(number_after(&printed, "Pitch "), hz).abs() < 3.0, "{printed}");
        }
    }
}

#[test]
fn compressed_files_are_read() {
    for name in ["sweep.flac", "sweep.mp3", "sweep.ogg", "sweep.m4a", "sweep.opus"] {
        assert_says(Comparison::of(&fixture(name)).printed, &["keyframes", "mean error"]);
    }
}

#[test]
fn of_a_long_file_only_the_stated_part_is_read() {
    let sandbox = sandbox();
    write_wav(&sandbox, "long.wav", &[sine(220.0, 0.5, 8000, 11.0), sine(660.0, 0.5, 8000, 40.0)].concat());
    let first = sandbox.succeed(&["analyze", "long.wav", "-o", "Low hum.toml"]);
    assert_says(first.stdout, &["220.0 Hz", "A3", "0.000 s to 10.000 s"]);
    assert_says(first.stderr, &["long.wav", "only 10 s", "--start", "--length"]);
    assert_eq!(read_patch(&sandbox.path("Low hum.toml")).unwrap().name, "Low hum");

    let later =
        sandbox.succeed(&["analyze", "long.wav", "-o", "out.toml", "--start", "20", "--length", "0.5"]);
    assert_says(later.stdout, &["660.0 Hz", "E5", "20.000 s to 20.500 s"]);
    assert_says(sandbox.fail(&["analyze", "long.wav", "-o", "out.toml", "--start", "60"]), &["ends at 51"]);
    assert_says(
        sandbox.fail(&["analyze", "long.wav", "-o", "out.toml", "--length", "61"]),
        &["--length", "60"],
    );
}

#[test]
fn a_note_is_found_wherever_in_the_file_it_begins() {
    let sandbox = sandbox();
    for (onset, hum) in [(11.0, 0.0), (95.5, 0.015)] {
        let note =
            [vec![0.0; (onset * 8000.0) as usize], sine(261.6, 0.5, 8000, 1.0), vec![0.0; 8000]].concat();
        let hum = sine(50.0, hum, 8000, onset + 2.0);
        write_wav(&sandbox, "late.wav", &note.iter().zip(hum).map(|(a, b)| a + b).collect::<Vec<_>>());
        for length in ["0.5", "10", "30"] {
            let printed =
                sandbox.succeed(&["analyze", "late.wav", "-o", "out.toml", "--length", length]).stdout;
            assert_says(&printed, &["note 60"]);
            assert!((number_after(&printed, "plays ") - onset).abs() < 0.003, "{printed}");
        }
    }
    // A start that is given is kept to.
    assert_says(
        sandbox.succeed(&["analyze", "late.wav", "-o", "out.toml", "--start", "0"]).stdout,
        &["50.0 Hz"],
    );
}

#[test]
fn the_pitch_can_be_given_in_hertz_or_as_a_note() {
    let sandbox = sandbox();
    write_wav(&sandbox, "a.wav", &sine(440.0, 0.5, 8000, 0.5));
    for pitch in ["220", "a3"] {
        assert_says(
            sandbox.succeed(&["analyze", "a.wav", "-o", "out.toml", "--pitch", pitch]).stdout,
            &["220.0 Hz", "note 57"],
        );
    }
    for pitch in ["0", "nan", "H2"] {
        assert_says(
            sandbox.fail(&["analyze", "a.wav", "-o", "out.toml", "--pitch", pitch]),
            &["--pitch", "16 to 12000"],
        );
    }
}

#[test]
fn unpitched_sound_becomes_a_noise_patch() {
    let (sandbox, mut random) = (sandbox(), fastrand::Rng::with_seed(1));
    write_wav(&sandbox, "hiss.wav", &(0..8000).map(|_| random.f32() - 0.5).collect::<Vec<_>>());
    assert_says(sandbox.succeed(&["analyze", "hiss.wav", "-o", "out.toml"]).stdout, &["No pitch", "noise"]);
    for keyframe in read_patch(&sandbox.path("out.toml")).unwrap().spectrum.keyframes {
        assert!(
            keyframe[Layer::Amplitude].points().is_empty() && !keyframe[Layer::Noise].points().is_empty()
        );
    }
}

#[test]
fn what_cannot_be_analysed_gets_a_message_and_leaves_every_file_alone() {
    let sandbox = sandbox();
    write_wav(&sandbox, "quiet.wav", &[0.0; 8000]);
    write_wav(&sandbox, "blip.wav", &sine(440.0, 0.5, 8000, 0.01));
    sandbox.write("text.wav", "no sound here");
    let kept = sandbox.write("out.toml", "kept");
    for (name, cause) in
        [("quiet.wav", "silent"), ("blip.wav", "too short"), ("text.wav", "not a"), ("gone.wav", "")]
    {
        assert_says(sandbox.fail(&["analyze", name, "-o", "out.toml"]), &[name, cause]);
    }
    assert_says(sandbox.fail(&["analyze", "blip.wav", "-o", "blip.wav"]), &["blip.wav", "input"]);
    assert_eq!(std::fs::read_to_string(kept).unwrap(), "kept");
}

#[test]
fn a_picture_is_told_by_its_content_and_takes_only_the_options_that_suit_it() {
    let sandbox = sandbox();
    sandbox.write("block.wav", std::fs::read(fixture("block-palette.png")).unwrap());
    let analyze = |input, options: &[&'static str]| [&["analyze", input, "-o", "out.toml"], options].concat();
    for option in ["--pitch=A4", "--start=0", "--smoothness=0.25", "--sustain"] {
        let name = option.split('=').next().unwrap();
        assert_says(sandbox.fail(&analyze("block.wav", &[option])), &["block.wav", name, "picture"]);
    }
    sandbox.write("text.png", "Not found");
    assert_says(sandbox.fail(&analyze("text.png", &[])), &["text.png", "not a picture"]);
    write_wav(&sandbox, "sine.png", &sine(440.0, 0.5, 8000, 0.5));
    assert_says(sandbox.fail(&analyze("sine.png", &["--keyframes=65"])), &["3 to 64"]);
    assert!(!sandbox.path("out.toml").exists());

    assert_says(sandbox.succeed(&analyze("sine.png", &[])).stdout, &["Pitch 440"]);
    let printed = sandbox.succeed(&analyze("block.wav", &["--length=2.5", "--keyframes=6"])).stdout;
    assert_says(printed, &["6 keyframes", "2.5 s"]);
    let patch = read_patch(&sandbox.path("out.toml")).unwrap();
    assert_eq!((&*patch.name, patch.spectrum.keyframes[5].time), ("out", 2.5));
}

#[test]
fn partials_come_in_from_sdif_and_go_out_to_it_from_a_sound_or_a_patch() {
    let sandbox = sandbox();
    write_wav(&sandbox, "a.wav", &[vec![0.0; 2000], sine(443.0, 0.5, 8000, 0.5)].concat());
    let json = |args: &[&str]| serde_json::from_str::<Value>(&sandbox.succeed(args).stdout).unwrap();
    let said = json(&["analyze", "a.wav", "-o", "a.toml", "--json"]);
    assert!(said["key"] == 69 && (said["start"].as_f64().unwrap() - 0.25).abs() < 0.001, "{said}");
    sandbox.succeed(&["analyze", "a.wav", "-o", "sound.sdif"]);
    sandbox.succeed(&["analyze", "a.toml", "-o", "patch.sdif"]);
    for name in ["sound.sdif", "patch.sdif"] {
        let said = json(&["analyze", name, "-o", "back.toml", "--json"]);
        assert!((said["cents"].as_f64().unwrap() - cents(443.0, 440.0)).abs() < 1.0, "{said}");
        assert!(said["error_db"].as_f64().unwrap() < 0.5 && said["warning"].is_null(), "{said}");
    }
    sandbox.write("drawn.toml", "name = 'Drawn'");
    assert_says(sandbox.fail(&["analyze", "drawn.toml", "-o", "out.sdif"]), &["drawn.toml", "no tracks"]);
    sandbox.write("text.sdif", "Not found");
    assert_says(sandbox.fail(&["analyze", "text.sdif", "-o", "out.sdif"]), &["text.sdif", "neither SDIF"]);
    assert!(!sandbox.path("out.sdif").exists());
}

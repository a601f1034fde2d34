//! Zones, and the morph to a second sound.

use std::f64::consts::TAU;

use fastrand::Rng;
use syncline_engine::internal::{
    Mode, NOISE_BANDS, Note, Pose, Score, Track, Tracks, Zone, Zones, mixed_envelopes,
};
use syncline_engine::{
    Edit, Engine, Keyframe, Layer, ModSource, Param, Patch, Route, SpectralEnvelope, sounding_partials,
};
use syncline_testing::signal::{Spectrum, cents, db, rms, sharpest_bend};

use super::{GAIN, additive, flat, keyframe, level, struck};
use crate::rig::{RATE, Rig, assert_near, hz};

/// 110 Hz.
const KEY: u8 = 45;

/// The dB at `hz` of a spectrum that falls as a saw's does, with a formant of 24 dB at `centre`.
fn vowel(centre: f64, hz: f64) -> f64 {
    -24.0 - 6.0 * (hz / 110.0).log2().max(0.0) + 24.0 * (-8.0 * (hz / centre).log2().powi(2)).exp()
}

fn drawn(layer: Layer, centre: f64) -> Patch {
    let places = (0..=200).map(|step| 50.0 * (f64::from(step) / 24.0).exp2());
    let points: Vec<_> = places.map(|hz| (hz as f32, vowel(centre, hz) as f32)).collect();
    additive([keyframe(0.0, &[(layer, &points)])], "")
}

fn sheet() -> Keyframe {
    keyframe(0.0, &[(Layer::Amplitude, &[(1000.0, 0.0)]), (Layer::Noise, &[(1000.0, 0.0)])])
}

fn recorded(centre: f64) -> Patch {
    let track = |number: u8| {
        let hz = 110.0 * f64::from(number);
        let amplitudes = vec![10f64.powf(vowel(centre, hz) / 20.0) as f32; 201];
        Track {
            first: 0,
            amplitudes,
            cycles: (0..=200).map(|row| hz * f64::from(row) / 100.0).collect(),
            is_noise: false,
        }
    };
    let (ticks, tracks) = ((0..=200).collect(), (1..=80).map(track).collect());
    let score = Score { hz: 110.0, rate: 100, ticks, course: vec![0.0; 201], tracks, ..Score::default() };
    let mut patch = additive([flat(0.0, 0.0)], &format!("additive.root={KEY} additive.keytrack=1"));
    patch.spectrum.tracks = Some(Tracks::new(&score, |_, _| 1e4).unwrap());
    patch
}

/// A steady note of so many `seconds`, whose harmonic of each number has the level that `db` gives.
fn note(seconds: u32, count: u8, db: impl Fn(f64) -> f64) -> Note {
    let mode = |number: u8| {
        let amplitude = 10f64.powf(db(number.into()) / 20.0) as f32;
        Mode { ratio: number.into(), phase: 0.0, amplitudes: vec![amplitude, amplitude, 0.0] }
    };
    Note {
        ticks: vec![0, 1000 * seconds, 1020 * seconds],
        course: vec![0.0; 3],
        modes: (1..=count).map(mode).collect(),
        noise: vec![[0.0; NOISE_BANDS]; 3],
        stages: [0, 100, 1000 * seconds],
        loops: false,
    }
}

fn instrument(notes: impl IntoIterator<Item = ([u8; 2], Note)>) -> Patch {
    let zones = notes.into_iter().map(|([key, velocity], note)| Zone::new(key, velocity, &note).unwrap());
    let mut patch = additive([sheet()], "");
    patch.spectrum.zones = Some(Zones::new(zones.collect()).unwrap());
    patch
}

/// With the same formant on two keys.
fn zoned(centre: f64) -> Patch {
    instrument(
        [KEY - 5, KEY + 5]
            .map(|key| ([key, 64], note(2, 80, |number| vowel(centre, number * hz(key.into()))))),
    )
}

fn morphed(mut first: Patch, second: &Patch, morph: f32) -> Patch {
    first.spectrum.second = Some(second.as_second(&first).into());
    first.values.set(Param::ADDITIVE_MORPH, morph);
    first
}

fn heard(patch: &Patch, key: u8, velocity: u8) -> Spectrum {
    Spectrum::of(&Rig::new(patch).send(&[0x90, key, velocity]).wait(0.1).play(0.5), RATE)
}

/// The levels of the first harmonics of [`KEY`].
fn harmonics(patch: &Patch) -> Vec<f64> {
    let played = heard(patch, KEY, 127);
    (1..=40).map(|number| level(played.amplitude(110.0 * f64::from(number)))).collect()
}

/// Anything within the limits, however wild.
pub(crate) fn random_zones(random: &mut Rng) -> Zones {
    let zone = |place: u8| {
        let rows = random.usize(2..12);
        let ticks: Vec<_> = (0..rows as u32).map(|row| row * row).collect();
        let mut stages = [(); 3].map(|()| random.u32(..=ticks[rows - 1]));
        stages.sort_unstable();
        let mode = |_| Mode {
            ratio: (random.f32() * 20.0 - 8.0).exp2(),
            phase: random.f32(),
            amplitudes: (0..rows).map(|_| 10f32.powf(10.0 * random.f32() - 6.0)).collect(),
        };
        let modes = (0..usize::from(place) * 17).map(mode).collect();
        let course = (0..rows).map(|_| (random.f32() * 4.0 - 2.0).powi(3)).collect();
        let noise = (0..rows).map(|_| std::array::from_fn(|_| 10f32.powi(random.i32(-9..9)))).collect();
        let note = Note { ticks, course, modes, noise, stages, loops: random.bool() };
        Zone::new(random.choice([0, 60, 61, 127]).unwrap(), 1 + 25 * place, &note).unwrap()
    };
    Zones::new((0..6).map(zone).collect()).unwrap()
}

#[test]
fn a_formant_slides_between_any_two_sounds() {
    let kinds: [fn(f64) -> Patch; 3] = [|centre| drawn(Layer::Amplitude, centre), recorded, zoned];
    for (first, second) in [(0, 0), (0, 1), (1, 1), (1, 2), (2, 0), (2, 2)] {
        for (morph, centre) in [(0.25, 707.0), (0.5, 1000.0), (0.75, 1414.0)] {
            let levels = harmonics(&morphed(kinds[first](500.0), &kinds[second](2000.0), morph));
            let over = |number: usize| levels[number - 1] - vowel(1e9, 110.0 * number as f64);
            let top = (1..=40).max_by(|&a, &b| over(a).total_cmp(&over(b))).unwrap();
            println!("{first} to {second} at {morph}: {} Hz, {:.1} dB", 110 * top, over(top));
            assert!(cents(110.0 * top as f64, centre).abs() < 200.0 && over(top) > 19.0);
            // A cross-fade would leave 12 dB at each end.
            assert!(morph != 0.5 || over(4).max(over(5)).max(over(18)) < 5.0, "{levels:.1?}");
        }
    }
}

#[test]
fn a_formant_of_noise_slides_too() {
    let patch = morphed(drawn(Layer::Noise, 500.0), &drawn(Layer::Noise, 2000.0), 0.5);
    let played = Spectrum::of(&struck(&patch, RATE, KEY).play(2.0), RATE);
    let [low, middle, high] = [500.0, 1000.0, 2000.0].map(|hz| db(played.band_rms(0.85 * hz, 1.15 * hz)));
    assert!(middle > low.max(high) + 10.0, "{low}, {middle} and {high} dB");
}

#[test]
fn each_end_of_a_morph_is_that_sound_and_is_come_to_smoothly() {
    let mut sounds = [drawn(Layer::Amplitude, 500.0), recorded(2000.0), zoned(900.0)];
    sounds[1].values.set(Param::ADDITIVE_LEVEL, 0.5);
    for (first, second) in [(0, 1), (1, 2), (2, 0), (1, 0)].map(|(a, b)| (&sounds[a], &sounds[b])) {
        for (morph, alone) in [(0.0, first), (0.001, first), (0.999, second), (1.0, second)] {
            for (own, other) in
                harmonics(&morphed(first.clone(), second, morph)).into_iter().zip(harmonics(alone))
            {
                assert_near(own, other, 0.2);
            }
        }
    }
}

#[test]
fn a_morph_that_moves_or_leaps_does_not_click() {
    let dull = |mut patch: Patch| {
        patch.values.set(Param::ADDITIVE_PARTIALS, 6.0);
        patch
    };
    let sounds = [drawn(Layer::Amplitude, 220.0), recorded(550.0), zoned(330.0)].map(dull);
    for (first, second) in [(0, 0), (0, 1), (1, 1), (1, 2)].map(|(a, b)| (&sounds[a], &sounds[b])) {
        for shape in ["sine", "square"] {
            let mut patch = morphed(first.clone(), second, 0.5);
            patch.routes.push(Route::new(ModSource::Lfo1, Param::ADDITIVE_MORPH, 0.7));
            patch.set("lfo1.shape", shape).unwrap();
            let sound = struck(&patch, RATE, KEY).wait(0.05).play(1.0);
            // That of six partials at full level, and of a fade over one frame. A cut would bend thirty times as sharply.
            let most = GAIN * ((TAU * 660.0 / f64::from(RATE)).powi(2) + 1.0 / 128.0);
            assert!(sharpest_bend(&sound) < most, "{shape}: {}", sharpest_bend(&sound) / most);
        }
    }
}

#[test]
fn when_one_sound_has_died_away_the_other_is_left() {
    let pluck = additive([flat(0.0, -20.0), flat(0.05, -120.0)], "");
    let levels = harmonics(&morphed(pluck, &additive([flat(0.0, -20.0)], ""), 0.5));
    assert!(levels.iter().all(|level| (level + 32.0).abs() < 0.5), "{levels:.1?}");
}

#[test]
fn attacks_end_together() {
    let swell = |seconds| additive([flat(0.0, -50.0), flat(seconds, -10.0)], "additive.partials=1");
    let sound = struck(&morphed(swell(0.1), &swell(0.4), 0.5), RATE, 81).play(0.5);
    let at = |seconds: f64| level(rms(&sound[(seconds * 48_000.0) as usize - 109..][..218]) * 2f64.sqrt());
    // Unaligned, one would be at −10 dB by now, and the other at −40.
    assert_near(at(0.1), -34.0, 1.5);
    assert_near(at(0.3), -10.0, 1.0);
}

#[test]
fn between_keys_formants_stay_and_what_belongs_to_a_number_moves() {
    let hollow = |number: f64| if number % 2.0 == 0.0 { -30.0 } else { 0.0 };
    let notes =
        [40, 52].map(|key| ([key, 64], note(1, 90, |n| vowel(1500.0, n * hz(key.into())) + hollow(n))));
    let patch = instrument(notes);
    for key in 40..=52 {
        let (played, own) = (heard(&patch, key, 64), hz(key.into()));
        let over = |number: f64| level(played.amplitude(number * own)) - vowel(1e9, number * own);
        let odd = (1..20).map(|count| f64::from(2 * count + 1));
        let top = odd.max_by(|&a, &b| over(a).total_cmp(&over(b))).unwrap();
        assert!((top * own - 1500.0).abs() < 1.3 * own, "{} Hz on key {key}", top * own);
        assert!(over(top) > 17.0 && over(top + 1.0) < over(top) - 20.0, "key {key}");
    }
}

#[test]
fn no_key_velocity_or_glide_has_a_seam() {
    // The second layer has other keys than the first.
    let places = [([48, 30], -40.0), ([72, 30], -28.0), ([54, 110], -20.0), ([66, 110], -8.0)];
    let patch = instrument(places.map(|(place, db)| (place, note(1, 8, |_| db))));
    let at = |key: u8, velocity: u8| level(heard(&patch, key, velocity).amplitude(3.0 * hz(key.into())));
    for key in (42..=78).step_by(3) {
        let soft = -40.0 + f64::from(key.clamp(48, 72) - 48) / 2.0;
        let loud = -20.0 + f64::from(key.clamp(54, 66) - 54);
        for velocity in [1, 30, 50, 70, 110, 127] {
            let share = f64::from(velocity.clamp(30, 110) - 30) / 80.0;
            assert_near(at(key, velocity), soft + (loud - soft) * share, 0.5);
        }
    }
    let mut bent = patch.clone();
    bent.values.set(Param::VOICE_PITCH, 6.0);
    assert_near(level(heard(&bent, 54, 127).amplitude(hz(60.0))), -14.0, 0.5);
}

#[test]
fn a_note_between_a_short_and_a_long_one_has_a_length_between() {
    let patch = instrument([([60, 64], note(1, 1, |_| -6.0)), ([64, 64], note(3, 1, |_| -6.0))]);
    let sound = struck(&patch, RATE, 62).play(2.5);
    let end = sound.iter().rposition(|&x| f64::from(x) > 0.25 * GAIN).unwrap();
    assert_near(end as f64 / f64::from(RATE), 2.02, 0.02);
}

#[test]
fn zones_loop_without_a_click_and_end_when_released() {
    let looped = |seconds| Note { loops: true, ..note(seconds, 1, |_| -6.0) };
    let mut rig = struck(&instrument([([60, 64], looped(1)), ([64, 64], looped(2))]), RATE, 61);
    let sound = rig.wait(0.05).play(4.0);
    assert!(sound.chunks(4800).all(|part| (level(rms(part)) + 9.0).abs() < 0.5));
    assert!(sharpest_bend(&sound) < 1.1 * 0.5 * GAIN * (TAU * hz(61.0) / f64::from(RATE)).powi(2));
    assert_eq!(rms(&rig.off(61).wait(0.1).play(0.1)), 0.0);
}

#[test]
fn strokes_and_processors_shape_zones_in_the_sound_and_in_its_pictures() {
    let mut patch = zoned(1000.0);
    let before = harmonics(&patch);
    let envelope = SpectralEnvelope::new([(1500.0, 0.0), (1501.0, -12.0), (3000.0, -12.0), (3001.0, -120.0)]);
    patch.apply(Edit::Stroke { keyframe: 0, layer: Layer::Amplitude, envelope });
    let curve = mixed_envelopes(&patch.spectrum, &patch.values, Pose::new(110.0, 0.3, 0.3)).unwrap();
    patch.set("additive.tilt", "-3").unwrap();
    let (after, shown) = (harmonics(&patch), sounding_partials(&patch.spectrum, &patch.values, 110.0, 0.3));
    assert_eq!(shown.len(), 27);
    for (number, partial) in (1..).zip(shown) {
        let drawn = before[number - 1] - if partial.hz > 1500.0 { 12.0 } else { 0.0 };
        assert_near(after[number - 1], drawn - 3.0 * (number as f64).log2(), 0.1);
        assert_near(partial.db.into(), after[number - 1], 0.1);
        if ![13, 14, 27].contains(&number) {
            assert_near(curve.at(Layer::Amplitude, partial.hz).into(), drawn, 1.5);
        }
    }
}

#[test]
fn damaged_zones_are_refused_or_else_play() {
    let (mut random, mut played) = (Rng::with_seed(2), 0);
    let mut engine = Engine::new(RATE, &additive([sheet()], ""));
    for zone in (0..4).map(|_| random_zones(&mut random)).collect::<Vec<_>>().iter().flat_map(Zones::all) {
        assert!(Zone::from_bytes(60, 64, zone.bytes()[..zone.bytes().len() - 1].into()).is_err());
        for _ in 0..20 {
            let mut bytes = zone.bytes().to_vec();
            let reach = random.choice([12, bytes.len()]).unwrap().min(bytes.len());
            bytes[random.usize(..reach)] ^= 1 << random.u8(..8);
            let Ok(zone) = Zone::from_bytes(60, 64, bytes) else { continue };
            let mut spectrum = syncline_engine::Spectrum::new(vec![sheet()]);
            spectrum.zones = Zones::new(vec![zone]).ok();
            engine.swap_spectrum(&mut syncline_engine::PreparedSpectrum::new(&spectrum));
            engine.play_key(60, 100);
            engine.process(&mut [[0.0; 2]; 512]);
            played += 1;
        }
    }
    assert!((20..460).contains(&played) && engine.snapshot().recoveries == 0, "{played}");
}

//! Resynthesis of sounds whose make-up is known, played back by the engine.

use std::f64::consts::TAU;

use syncline_analysis::{Analysis, AnalysisError, AnalysisOptions, SoundKind, Trouble, analyze};
use syncline_engine::{Engine, Layer, Patch, note_to_hz, sounding_partials};
use syncline_testing::signal::{Spectrum, cents, channel, db, error_db, rms, sine};

const RATE: u32 = 44_100;

/// A partial's frequency, its amplitude at the start, and the dB that it loses each second.
type Mode = (f64, f64, f64);

fn ring(modes: &[Mode], seconds: f64) -> Vec<f32> {
    let mut sound = vec![0.0; (seconds * f64::from(RATE)) as usize];
    for (index, &(hz, amplitude, decay)) in modes.iter().enumerate().filter(|(_, mode)| mode.0 < 20_000.0) {
        let (turn_sin, turn_cos) = (TAU * hz / f64::from(RATE)).sin_cos();
        let fall = 10f64.powf(-decay / 20.0 / f64::from(RATE));
        let (mut sin, mut cos) = (index.pow(2) as f64).sin_cos();
        for sample in &mut sound {
            *sample += (amplitude * sin) as f32;
            (sin, cos) = (fall * (sin * turn_cos + cos * turn_sin), fall * (cos * turn_cos - sin * turn_sin));
        }
    }
    sound
}

/// The first `count` partials of a string of some stiffness, falling as a saw's do.
fn string(hz: f64, count: u32, stiffness: f64, decay: f64) -> Vec<Mode> {
    let mode =
        |n: f64| (n * hz * ((1.0 + stiffness * n * n) / (1.0 + stiffness)).sqrt(), 0.2 / n, decay * n.sqrt());
    (1..=count).map(f64::from).map(mode).collect()
}

fn hiss(amplitude: f32, seconds: f64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..(seconds * f64::from(RATE)) as usize).map(|_| amplitude * (2.0 * random.f32() - 1.0)).collect()
}

fn mix(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

fn analysed(sound: &[f32], change: impl FnOnce(&mut AnalysisOptions)) -> Analysis {
    let mut options = AnalysisOptions::default();
    change(&mut options);
    analyze(sound, RATE, &options, |_| true).unwrap()
}

fn held(patch: &Patch, note: u8, seconds: f64) -> Vec<f32> {
    let mut engine = Engine::new(RATE, patch);
    engine.play_key(note, 127);
    let mut frames = vec![[0.0; 2]; Engine::LATENCY + (seconds * f64::from(RATE)) as usize];
    engine.process(&mut frames);
    channel(&frames[Engine::LATENCY..], 0)
}

/// The patch on its own key, at the level of the recording.
fn replayed(Analysis { patch, report, .. }: &Analysis, seconds: f64) -> Vec<f32> {
    let gain = 10f32.powf(-(report.gain_db + patch.values[syncline_engine::Param::OUTPUT_VOLUME]) / 20.0);
    held(patch, report.note, seconds).iter().map(|x| x * gain).collect()
}

#[track_caller]
fn assert_pitch(sound: &[f32], hz: f64) {
    let report = analysed(sound, |_| {}).report;
    assert!(
        report.kind == SoundKind::Harmonic && cents(report.pitch.unwrap(), hz).abs() < 5.0,
        "{hz} Hz: {report}"
    );
}

#[test]
fn the_pitch_is_found_across_a_pianos_range_in_noise() {
    for hz in [27.5, 49.3, 131.0, 452.0, 1500.0, 4186.0] {
        assert_pitch(&mix(&ring(&string(hz, 40, 0.0, 3.0), 1.0), &hiss(0.01, 1.0)), hz);
        assert_pitch(&ring(&string(hz, 40, 3e-4, 6.0), 1.0), hz);
        assert_pitch(&sine(hz, 0.5, RATE, 0.6), hz);
    }
}

#[test]
fn a_weak_or_missing_fundamental_does_not_fool_the_octave() {
    assert_pitch(&ring(&string(98.0, 12, 0.0, 0.0)[2..], 1.0), 98.0);
    assert_pitch(
        &ring(&[(262.0, 0.04, 0.0), (524.0, 0.4, 0.0), (786.0, 0.03, 0.0), (1048.0, 0.1, 0.0)], 1.0),
        262.0,
    );
}

#[test]
fn a_given_pitch_replaces_the_one_found() {
    let analysis = analysed(&ring(&string(440.0, 8, 0.0, 0.0), 1.0), |options| options.pitch = Some(220.0));
    assert_eq!((analysis.report.pitch, analysis.report.note), (Some(220.0), 57));
    let played = Spectrum::of(&replayed(&analysis, 0.9), RATE);
    let [first, second] = [220.0, 440.0].map(|hz| db(played.amplitude(hz) / 0.2));
    assert!(first < -50.0 && second.abs() < 0.5, "{first} and {second} dB");
}

#[test]
fn the_gaps_in_a_square_waves_series_stay_empty() {
    let odd: Vec<_> = string(220.0, 60, 0.0, 0.0).into_iter().step_by(2).collect();
    let played = Spectrum::of(&replayed(&analysed(&ring(&odd, 1.0), |_| {}), 0.9), RATE);
    for number in (1..40).step_by(2).map(f64::from) {
        assert!(db(played.amplitude(220.0 * number) * number / 0.2).abs() < 1.5);
        assert!(db(played.amplitude(220.0 * (number + 1.0)) / 0.2) < -55.0);
    }
}

#[test]
fn a_struck_string_keeps_its_stretch_and_each_decay_in_a_few_keyframes() {
    let modes = string(110.0, 30, 4e-4, 4.0);
    let source = ring(&modes, 2.0);
    let analysis = analysed(&source, |_| {});
    assert!(analysis.report.keyframes <= 8 && analysis.report.error_db < 0.7, "{}", analysis.report);
    let played = replayed(&analysis, 2.0);
    for part in [0..16_000, 60_000..76_000] {
        let [source, played] = [&source, &played].map(|sound| Spectrum::of(&sound[part.clone()], RATE));
        for &(hz, ..) in &modes[..15] {
            assert!(cents(played.strongest(hz - 40.0, hz + 40.0), hz).abs() < 3.0, "{hz} Hz");
            assert!(db(played.amplitude(hz) / source.amplitude(hz)).abs() < 1.5, "{hz} Hz");
        }
    }
    // The attack is as sharp as the source's, and leaves no noise hanging after it.
    assert!(db(rms(&played[..400]) / rms(&source[..400])).abs() < 2.0);
    let after = Spectrum::of(&played[..17_640], RATE);
    assert!(
        modes.windows(2).all(|pair| db(after.band_rms(pair[0].0 + 30.0, pair[1].0 - 30.0) / 0.2) < -60.0)
    );
}

#[test]
fn a_recording_that_is_out_of_tune_plays_in_tune_across_the_keyboard() {
    let patch = analysed(&ring(&string(226.0, 20, 2e-4, 1.0), 1.0), |_| {}).patch;
    for note in [28, 45, 57, 72, 100] {
        let hz = note_to_hz(note.into());
        let played = Spectrum::of(&held(&patch, note, 0.9), RATE);
        assert!(cents(played.strongest(0.7 * hz, 1.4 * hz), hz).abs() < 2.0, "note {note}");
    }
}

/// So many harmonics, falling as a saw's do, of a pitch that has these `cents` above `hz` at each time.
fn sung(hz: f64, harmonics: u8, seconds: f64, cents: impl Fn(f64) -> f64) -> Vec<f32> {
    let mut phase = 0.0;
    let sample = |n: u32| {
        phase += hz * (cents(f64::from(n) / f64::from(RATE)) / 1200.0).exp2() / f64::from(RATE);
        (1..=harmonics).map(f64::from).map(|k| 0.2 / k * (TAU * k * phase).sin()).sum::<f64>() as f32
    };
    (0..(seconds * f64::from(RATE)) as u32).map(sample).collect()
}

fn between(sound: &[f32], from: f64, to: f64) -> &[f32] {
    &sound[(from * f64::from(RATE)) as usize..(to * f64::from(RATE)) as usize]
}

#[test]
fn vibrato_is_kept_in_the_partials_and_not_as_noise() {
    let bend = |seconds: f64| 60.0 * (TAU * 5.0 * seconds).sin();
    let Analysis { patch, report, .. } = analysed(&sung(330.0, 25, 1.0, bend), |_| {});
    assert!(report.kind == SoundKind::Harmonic && report.partials >= 25 && report.error_db < 1.0, "{report}");
    for time in (5..90).map(|step| f64::from(step) / 100.0) {
        let partials =
            sounding_partials(&patch.spectrum, &patch.values, report.pitch.unwrap() as f32, time as f32);
        for partial in &partials[..10] {
            let miss = cents(partial.hz.into(), 330.0 * f64::from(partial.number)) - bend(time);
            assert!(miss.abs() < 12.0, "{miss} cents at {time} s: {partial:?}");
        }
    }
    assert!(patch.spectrum.keyframes.iter().all(|keyframe| keyframe.value_at(Layer::Noise, 5000.0) < -45.0));
}

#[test]
fn a_melody_is_played_as_it_was_or_else_sung_on_the_key() {
    const NOTES: [f64; 4] = [0.0, 400.0, 720.0, 200.0];
    let mut analysis = analysed(&sung(220.0, 12, 1.6, |time| NOTES[(time / 0.4) as usize]), |_| {});
    let Analysis { report, .. } = analysis.clone();
    assert!(report.kind == SoundKind::Phrase && report.trouble.is_none(), "{report}");
    assert!(report.to_string().contains("a phrase"));
    let recorded = replayed(&analysis, 1.6);
    analysis.patch.set("additive.intonation", "0").unwrap();
    let flattened = held(&analysis.patch, 64, 1.6);
    for (start, note) in [0.05, 0.45, 0.85, 1.25].into_iter().zip(NOTES) {
        let pitch = |sound| Spectrum::of(between(sound, start, start + 0.3), RATE).strongest(150.0, 400.0);
        assert!((cents(pitch(&recorded), 220.0) - note).abs() < 2.0);
        assert!(cents(pitch(&flattened), note_to_hz(64.0)).abs() < 3.0);
    }
}

#[test]
fn a_chord_that_is_struck_again_comes_back_as_its_waveform_with_silence_before_each_attack() {
    let modes: Vec<_> = [196.0, 246.9, 311.0].iter().flat_map(|&hz| string(hz, 6, 1e-4, 200.0)).collect();
    let source = ring(&modes, 0.4).repeat(4);
    let analysis = analysed(&source, |_| {});
    let start = (analysis.report.start * f64::from(RATE)).round() as usize;
    let played = [vec![0.0; start], replayed(&analysis, 1.6)].concat();
    for attack in [0.4, 0.8, 1.2] {
        let [own, other] = [&source, &played].map(|sound| between(sound, attack + 0.005, attack + 0.2));
        assert!(error_db(other, own) < -20.0, "{} dB", error_db(other, own));
        let before = db(rms(between(&played, attack - 0.04, attack - 0.006)) / rms(own));
        assert!(before < -40.0, "{before} dB before {attack} s");
    }
}

#[test]
fn a_note_that_swells_from_nothing_begins_with_no_click_on_any_key() {
    let mut source = ring(&string(262.0, 8, 0.0, 0.0), 0.6);
    source.iter_mut().zip(0..).for_each(|(x, n)| *x *= (0.02 + n as f32 / 2500.0).min(1.0));
    let Analysis { patch, report, .. } = analysed(&source, |_| {});
    for note in [report.note, report.note + 5, report.note - 7] {
        let played = held(&patch, note, 0.5);
        // The source has −24 dB there.
        let start = db(rms(&played[..200]) / rms(&played[5000..]));
        assert!(start < -20.0, "{start} dB on note {note}");
    }
}

#[test]
fn a_patch_that_is_far_from_its_recording_is_said_to_be_and_why() {
    let mut random = fastrand::Rng::with_seed(4);
    let crackle: Vec<_> =
        (0..RATE).map(|_| if random.u32(..700) == 0 { random.f32() - 0.5 } else { 0.0 }).collect();
    let breathy = mix(&ring(&string(220.0, 10, 0.0, 0.0), 1.0), &hiss(0.2, 1.0));
    assert_eq!(
        analysed(&breathy, |options| options.smoothness = 1.0).report.trouble,
        Some(Trouble::Smoothed)
    );
    assert_eq!(analysed(&crackle, |_| {}).report.trouble, Some(Trouble::Abrupt));
    assert_eq!(analysed(&ring(&string(220.0, 10, 0.0, 0.0), 1.0), |_| {}).report.trouble, None);
}

#[test]
fn a_bell_keeps_its_modes_where_they_were() {
    let ratios = [0.5, 1.0, 1.183, 1.506, 2.0, 2.03, 2.514, 2.662, 3.011, 4.166, 5.433, 6.796];
    let modes = ratios.map(|ratio| (407.0 * ratio, 0.08, 4.0 * ratio));
    let analysis = analysed(&ring(&modes, 3.0), |_| {});
    assert_eq!(analysis.report.kind, SoundKind::Inharmonic);
    let played = Spectrum::of(&replayed(&analysis, 2.0), RATE);
    for (hz, ..) in modes {
        assert!(cents(played.strongest(hz - 6.0, hz + 6.0), hz).abs() < 2.0);
    }
    let on_modes: f64 = modes.iter().map(|(hz, ..)| played.band_rms(hz - 6.0, hz + 6.0).powi(2)).sum();
    let share = on_modes / played.band_rms(20.0, 20_000.0).powi(2);
    assert!(share > 0.999, "{share}");
}

#[test]
fn noise_keeps_its_level_and_colour_alone_and_under_a_tone() {
    let mut smoothed = 0.0;
    let low_pass = |x: &f32| {
        smoothed += 0.2 * (x - smoothed);
        smoothed
    };
    let noise: Vec<_> = hiss(0.05, 2.0).iter().map(low_pass).collect();
    let tone = ring(&string(note_to_hz(72.0), 3, 0.0, 0.0), 2.0);
    for (source, kind) in [(noise.clone(), SoundKind::Noise), (mix(&noise, &tone), SoundKind::Harmonic)] {
        let analysis = analysed(&source, |_| {});
        assert_eq!((analysis.report.kind, analysis.report.pitch.is_none()), (kind, kind == SoundKind::Noise));
        let [source, played] = [source, replayed(&analysis, 2.0)].map(|sound| Spectrum::of(&sound, RATE));
        for (low, high) in [(100.0, 450.0), (600.0, 980.0), (2000.0, 4000.0), (8000.0, 16_000.0)] {
            assert!(
                db(played.band_rms(low, high) / source.band_rms(low, high)).abs() < 1.5,
                "{kind:?}, {low} Hz"
            );
        }
    }
}

#[test]
fn smoothness_and_the_keyframe_limit_trade_closeness_for_size() {
    let mut random = fastrand::Rng::with_seed(2);
    // Each harmonic beats against a twin.
    let twins = |(hz, amplitude, _): Mode| {
        [(hz, amplitude, 10.0 * random.f64()), (hz + 2.0 * random.f64(), 0.5 * amplitude, 5.0)]
    };
    let source = ring(&string(147.0, 30, 0.0, 0.0).into_iter().flat_map(twins).collect::<Vec<_>>(), 1.5);
    let corners = |analysis: &Analysis| {
        analysis
            .patch
            .spectrum
            .keyframes
            .iter()
            .map(|keyframe| keyframe[Layer::Amplitude].points().len())
            .sum::<usize>()
    };
    let [rough, smooth] =
        [0.0, 1.0].map(|smoothness| analysed(&source, |options| options.smoothness = smoothness));
    assert!(3 * corners(&smooth) < corners(&rough) && smooth.report.error_db > rough.report.error_db);
    let few = analysed(&source, |options| options.keyframes = 4).report;
    assert!(few.keyframes <= 4 && few.error_db > rough.report.error_db);
}

#[test]
fn with_sustain_a_held_note_outlasts_the_recording() {
    let mut source = ring(&string(220.0, 10, 0.0, 0.0), 1.5);
    for (n, sample) in source.iter_mut().enumerate() {
        *sample *= (n as f32 / 4000.0).min((66_150 - n) as f32 / 15_000.0).min(1.0).powi(2);
    }
    let late =
        |sustain| rms(&replayed(&analysed(&source, |options| options.sustain = sustain), 4.0)[150_000..]);
    assert!(db(late(true) / rms(&source[10_000..40_000])).abs() < 1.5);
    assert_eq!(late(false), 0.0);
}

#[test]
fn silence_before_the_sound_is_passed_over() {
    let report = analysed(&[vec![0.0; 22_050], sine(440.0, 0.01, RATE, 0.5)].concat(), |_| {}).report;
    assert!((report.start - 0.5).abs() < 0.001 && (report.seconds - 0.5).abs() < 0.001);
}

#[test]
fn what_cannot_be_analysed_is_refused_with_the_reason() {
    let refusal =
        |sound: &[f32], rate| analyze(sound, rate, &AnalysisOptions::default(), |_| true).unwrap_err();
    for silence in [vec![0.0; 9000], vec![0.3; 9000], vec![f32::NAN; 9000], hiss(3e-5, 0.2)] {
        assert_eq!(refusal(&silence, RATE), AnalysisError::Silent);
    }
    let click = [vec![0.0; 9000], vec![1.0], vec![0.0; 9000]].concat();
    for short in [Vec::new(), sine(440.0, 0.5, RATE, 0.02), click] {
        assert!(matches!(refusal(&short, RATE), AnalysisError::TooShort(_)));
    }
    assert!(matches!(refusal(&hiss(0.5, 1.4), 1000), AnalysisError::TooLong(_)));
}

#[test]
fn progress_rises_to_the_end_and_can_cancel_at_any_point() {
    let (source, mut shares) = (sine(440.0, 0.5, RATE, 0.2), Vec::new());
    let record = |share| {
        shares.push(share);
        true
    };
    analyze(&source, RATE, &AnalysisOptions::default(), record).unwrap();
    assert!(shares.is_sorted() && shares.len() > 5 && shares.ends_with(&[1.0]));
    for stop in shares {
        let result = analyze(&source, RATE, &AnalysisOptions::default(), |share| share < stop);
        assert_eq!(result.unwrap_err(), AnalysisError::Cancelled);
    }
}

#[test]
fn odd_sounds_at_odd_rates_give_a_valid_patch() {
    let mut random = fastrand::Rng::with_seed(3);
    for trial in 0..48 {
        let rate = [1_000, 8_000, 11_025, 96_000][trial % 4];
        let (length, period) = (random.usize(rate / 16..rate / 3), random.usize(2..300));
        let scale = [1.0, 1e-3, 1e30][random.usize(..3)];
        let sample = |n: usize| match trial / 4 % 4 {
            0 => f32::from(n.is_multiple_of(period)),
            1 => (n * n / period) as f32 % 7.0,
            2 => random.f32() * f32::from(n < 9 || n + 9 > length),
            _ => n as f32 / length as f32,
        };
        let sound: Vec<_> = (0..length).map(sample).map(|x| x * scale).collect();
        let mut options = AnalysisOptions::default();
        options.pitch = [None, None, Some(1.0), Some(1e9), Some(f64::NAN)][trial % 5];
        (options.keyframes, options.smoothness, options.sustain) =
            (trial * 2, trial as f32 / 20.0 - 1.0, trial % 3 == 0);
        if let Ok(Analysis { patch, report, .. }) = analyze(&sound, rate as u32, &options, |_| true) {
            assert!(
                report.error_db.is_finite() && (2..=64).contains(&report.keyframes),
                "trial {trial}: {report}"
            );
            assert!(patch.spectrum.keyframes.is_sorted_by(|a, b| a.time < b.time));
            assert!(
                patch
                    .spectrum
                    .edits
                    .iter()
                    .all(|edit| edit.gain.abs() <= 60.0 && edit.detune.abs() <= 7200.0)
            );
        }
    }
}

//! Each processor against its formula, through the whole engine.

use std::f64::consts::{LN_2, PI, TAU};

use syncline_engine::{Engine, Layer, Param, PartialEdit, Patch, Tuning};
use syncline_testing::signal::{Spectrum, cents, channel, db, error_db, rms};

use super::{additive, flat, keyframe, level, phasor, struck};
use crate::rig::{RATE, Rig, assert_near, hz};

/// Every partial is drawn at this level.
const DRAWN: f64 = -20.0;

fn with(settings: &str) -> Patch {
    additive([flat(0.0, DRAWN as f32)], settings)
}

fn heard(settings: &str, note: u8) -> Spectrum {
    Spectrum::of(&struck(&with(settings), RATE, note).play(0.5), RATE)
}

/// Checks that these lines, in Hz and dB over [`DRAWN`], are there within 0.05 dB and 0.25 cent, and
/// that nothing else is.
#[track_caller]
fn assert_lines(spectrum: &Spectrum, lines: impl IntoIterator<Item = (f64, f64)>) {
    let mut power = 0.0;
    for (hz, gain) in lines {
        power += spectrum.amplitude(hz).powi(2) / 2.0;
        if gain > -80.0 {
            assert_near(level(spectrum.amplitude(hz)) - DRAWN, gain, 0.05);
            assert_near(cents(spectrum.strongest(hz - 4.0, hz + 4.0), hz), 0.0, 0.25);
        } else {
            assert!(level(spectrum.amplitude(hz)) - DRAWN < -79.0, "at {hz} Hz");
        }
    }
    assert_near(power / spectrum.band_rms(0.0, 24_000.0).powi(2), 1.0, 1e-6);
}

fn numbers(count: u32) -> impl Iterator<Item = f64> + Clone {
    (1..=count).map(f64::from)
}

#[test]
fn shift_adds_its_hertz_and_drops_what_falls_under_zero() {
    for shift in [0.7, 123.0, -1000.0, 9000.0] {
        let lines = numbers(20).map(|n| (440.0 * n + shift, 0.0)).filter(|line| line.0 > 0.0);
        assert_lines(&heard(&format!("additive.partials=20 additive.shift={shift}"), 69), lines);
    }
}

#[test]
fn a_downward_shift_brings_in_partials_from_above_nyquist() {
    assert_near(level(heard("additive.shift=-8000", 81).amplitude(880.0 * 32.0 - 8000.0)), DRAWN, 0.05);
}

#[test]
fn prism_moves_each_partial_by_its_share_of_the_interval() {
    let share = |pattern: &str, n: f64| match pattern {
        _ if n == 1.0 => 0.0,
        "alternate" => 1.0 - 2.0 * (n % 2.0),
        "even" => 1.0 - n % 2.0,
        "wave" => (TAU * n.log2()).sin(),
        _ => 2.0 * ((n - 1.0) * (5f64.sqrt() - 1.0) / 2.0 + 0.5).fract() - 1.0,
    };
    for pattern in ["alternate", "even", "wave", "scatter"] {
        for semitones in [0.3, -7.5] {
            let settings =
                format!("additive.partials=7 additive.prism={semitones} additive.prism_pattern={pattern}");
            let lines = numbers(7).map(|n| (880.0 * n * (semitones / 12.0 * share(pattern, n)).exp2(), 0.0));
            assert_lines(&heard(&settings, 81), lines);
        }
    }
}

/// `hz` moved by a `share` of the way to the nearest of `notes`.
fn pulled(hz: f64, share: f64, notes: &[f64]) -> f64 {
    let nearest = notes.iter().min_by(|a, b| cents(**a, hz).abs().total_cmp(&cents(**b, hz).abs())).unwrap();
    hz * (nearest / hz).powf(share)
}

#[test]
fn pull_draws_partials_to_the_tuning_even_past_its_last_key() {
    let just = [1.0, 9.0 / 8.0, 1.25, 4.0 / 3.0, 1.5, 5.0 / 3.0, 15.0 / 8.0];
    let tunings: [&dyn Fn(i32) -> f64; 4] = [
        &|step| (f64::from(step) / 12.0).exp2(),
        &|step| 3f64.powf(f64::from(step) / 13.0),
        &|step| just[step.rem_euclid(7) as usize] * f64::from(step.div_euclid(7)).exp2(),
        &|step| ((f64::from(step) + 0.3 * (TAU * f64::from(step) / 31.0).sin()) / 31.0).exp2(),
    ];
    for (ratio, partials) in tunings.into_iter().zip([14, 9, 6, 30]) {
        let notes: Vec<_> = (-100..200).map(|step| 440.0 * ratio(step)).collect();
        for share in [0.4, 1.0] {
            let patch = with(&format!("additive.partials={partials} additive.pull={share}"));
            let mut rig = Rig::new(&patch);
            rig.0.set_tuning(&Tuning::from_fn(|key| Some(440.0 * ratio(i32::from(key) - 69))));
            let lines = numbers(partials).map(|n| (pulled(440.0 * n, share, &notes), 0.0));
            assert_lines(&rig.on(69).spectrum(), lines);
        }
    }
}

#[test]
fn a_bend_carries_pulled_partials_along() {
    let mut rig = Rig::new(&with("additive.partials=7 additive.pull=1 voice.pitch=0.4"));
    let lines = [0.0, 12.0, 19.0, 24.0, 28.0, 31.0, 34.0].map(|semitones| (hz(69.4 + semitones), 0.0));
    assert_lines(&rig.on(69).spectrum(), lines);
}

#[test]
fn pull_follows_the_held_chord_and_a_released_note_keeps_it() {
    // Only the fifth partial sounds. Of an A it is nearly a C♯.
    let mut patch = with("additive.partials=5 additive.pull=1 additive.pull_to=chord voice.mode=mono");
    patch.spectrum.edits = (1..5).map(|number| PartialEdit { number, gain: -120.0, detune: 0.0 }).collect();
    let mut rig = Rig::new(&patch);
    assert_near(rig.on(48).on(52).on(57).pitch(), 84.0, 0.01);
    assert_near(rig.off(48).pitch(), 88.0, 0.01);
    assert_near(rig.off(52).wait(0.03).off(57).pitch(), 88.0, 0.01);
    assert_near(rig.on(57).pitch(), 81.0, 0.01);
}

#[test]
fn every_voice_of_a_chord_is_pulled_to_its_notes_in_every_octave() {
    let mut rig = Rig::new(&with("additive.partials=12 additive.pull=1 additive.pull_to=chord"));
    let spectrum = rig.on(69).on(72).on(76).spectrum();
    let notes = (0..5).flat_map(|octave| [69, 72, 76].map(|key| hz(f64::from(key + 12 * octave))));
    let on_notes: f64 = notes.map(|hz| spectrum.amplitude(hz).powi(2) / 2.0).sum();
    assert_near(on_notes / spectrum.band_rms(0.0, 24_000.0).powi(2), 1.0, 1e-4);
}

#[test]
fn the_harmoniser_adds_copies_that_stay_in_phase_with_the_harmonics() {
    let all = "additive.harmony_octave=0.5 additive.harmony_fifth=0.25 additive.harmony_sub=1";
    let copies = [(0.5, 1.0), (1.0, 1.0), (1.5, 0.25), (2.0, 0.5)];
    let stretched =
        numbers(3).flat_map(|n| copies.map(|(ratio, gain)| (880.0 * n.powf(1.125) * ratio, db(gain))));
    assert_lines(&heard(&format!("{all} additive.partials=3 additive.stretch=0.5"), 81), stretched);

    let sum = |halves: f64| -> f64 {
        let coincide = |&(ratio, _): &(f64, f64)| numbers(6).any(|n| n * ratio * 2.0 == halves);
        copies.into_iter().filter(coincide).map(|copy| copy.1).sum()
    };
    let lines = numbers(24).map(|halves| (220.0 * halves, db(sum(halves))));
    assert_lines(&heard(&format!("{all} additive.partials=6"), 69), lines);
}

#[test]
fn unison_copies_are_evenly_spaced_and_share_the_power() {
    for (copies, detune, stretch) in [(2, 30.0, 0.0), (3, 200.0, 0.0), (7, 50.0, 1.0), (8, 200.0, 1.0)] {
        let settings = format!(
            "additive.partials=3 additive.unison={copies} additive.detune={detune} additive.stretch={stretch} \
             additive.unison_spread=0 additive.shift=50"
        );
        let last = f64::from(copies - 1);
        let ratios = (0..copies).map(|copy| (detune / 1200.0 * (2.0 * f64::from(copy) / last - 1.0)).exp2());
        let lines = ratios.flat_map(|ratio| {
            numbers(3)
                .map(move |n| (3520.0 * n.powf(1.0 + stretch / 2.0) * ratio + 50.0, -db(last + 1.0) / 2.0))
        });
        assert_lines(&Spectrum::of(&struck(&with(&settings), RATE, 105).play(1.0), RATE), lines);
    }
}

#[test]
fn unison_spreads_its_copies_to_alternate_sides_at_constant_power() {
    let patch = with("additive.partials=1 additive.unison=5 additive.detune=100 additive.unison_spread=0.8");
    let frames = struck(&patch, RATE, 105).stereo(0.5);
    for (side, sign) in [(0, -1.0), (1, 1.0)] {
        let pans = [(-1.0, -0.8), (-0.5, 0.4), (0.0, 0.0), (0.5, -0.4), (1.0, 0.8)];
        let lines = pans.map(|(semitones, pan)| (hz(105.0 + semitones), db((1.0 + sign * pan) / 5.0) / 2.0));
        assert_lines(&Spectrum::of(&channel(&frames, side), RATE), lines);
    }
}

/// The dB of a wall with this `edge` and `peak`, at so many `semitones` past it.
fn wall(semitones: f64, edge: f64, peak: f64) -> f64 {
    -60.0 * (semitones.max(0.0) / edge).powi(2) + peak * (1.0 - (semitones / 4.0).powi(2)).max(0.0).powi(2)
}

#[test]
fn walls_fall_60_db_over_their_edge_and_act_after_the_shift() {
    for (edge, peak, shift) in [(1.5, 0.0, 0.0), (0.1, 12.0, 0.0), (30.0, 24.0, 333.0)] {
        let settings = format!(
            "additive.lowcut=1103 additive.highcut=5490 additive.wall_edge={edge} additive.wall_peak={peak} \
             additive.shift={shift} additive.partials=190"
        );
        let gain =
            |hz| wall(cents(1103.0, hz) / 100.0, edge, peak) + wall(cents(hz, 5490.0) / 100.0, edge, peak);
        assert_lines(&heard(&settings, 45), numbers(190).map(|n| 110.0 * n + shift).map(|hz| (hz, gain(hz))));
    }
}

#[test]
fn a_wall_set_alone_falls_60_db_within_a_whole_tone() {
    for (key, inside, outside) in [("lowcut", 9.0, 8.0), ("highcut", 8.0, 9.0)] {
        let spectrum = heard(&format!("additive.{key}={}", 220.0 * inside), 57);
        assert_near(level(spectrum.amplitude(220.0 * inside)), DRAWN, 0.01);
        assert!(level(spectrum.amplitude(220.0 * outside)) < DRAWN - 60.0);
    }
}

#[test]
fn the_comb_and_the_phaser_have_their_notches_and_move_at_their_rate() {
    for shape in ["comb", "phaser"] {
        let teeth = |x: f64| if shape == "comb" { x } else { 2.0 * (1.0 + (2f64.sqrt() - 1.0) * x).log2() };
        let gain =
            |hz: f64, climbed: f64| db(1.0 - 0.95 * (PI * (teeth(hz / 730.0) - climbed)).sin().powi(2));
        let settings = format!(
            "additive.partials=40 additive.comb=0.95 additive.comb_spacing=730 additive.comb_shape={shape}"
        );
        let lines = numbers(40).map(|n| (440.0 * n, gain(440.0 * n, 0.0)));
        assert_lines(&heard(&format!("{settings} additive.comb_rate=0"), 69), lines);

        let sound = struck(&with(&format!("{settings} additive.comb_rate=-0.5")), RATE, 69).play(1.0);
        for (hz, at) in numbers(40).flat_map(|n| [(440.0 * n, 9600), (440.0 * n, 40_800)]) {
            let climbed = -0.5 * at as f64 / f64::from(RATE);
            assert_near(level(phasor(&sound, hz, at, 600).0) - DRAWN, gain(hz, climbed), 0.1);
        }
    }
}

#[test]
fn damping_takes_its_decibels_a_second_for_each_kilohertz() {
    let sound =
        struck(&with("additive.partials=12 additive.damping=9 additive.shift=200"), RATE, 69).play(1.1);
    for (hz, at) in numbers(12).flat_map(|n| [2400, 24_000, 48_000].map(|at| (440.0 * n + 200.0, at))) {
        let expected = -9.0 * hz / 1000.0 * at as f64 / f64::from(RATE);
        assert_near(level(phasor(&sound, hz, at, 1200).0) - DRAWN, expected, 0.05);
    }
}

#[test]
fn less_damping_brings_nothing_back_but_the_bypass_does() {
    let [damping, bypass] =
        ["additive.damping", "additive.damping_bypass"].map(|key| Param::from_key(key).unwrap());
    let mut rig = struck(&with("additive.partials=1 additive.damping=10"), RATE, 93);
    let held = level(rig.wait(1.0).set(damping, "0").spectrum().amplitude(1760.0));
    assert_near(held - DRAWN, -17.6, 0.2);
    assert_near(level(rig.set(bypass, "on").spectrum().amplitude(1760.0)), DRAWN, 0.01);
}

#[test]
fn walls_and_damping_act_on_the_noise_too() {
    let noise = |settings| {
        let patch = additive([keyframe(0.0, &[(Layer::Noise, &[(1000.0, -20.0)])])], settings);
        Spectrum::of(&struck(&patch, RATE, 60).wait(0.9).play(0.2), RATE)
    };
    let [plain, walled, damped] =
        ["", "additive.lowcut=3000 additive.highcut=9000", "additive.damping=2"].map(noise);
    let change = |other: &Spectrum, low, high| db(other.band_rms(low, high) / plain.band_rms(low, high));
    assert_near(change(&walled, 3300.0, 8700.0), 0.0, 0.01);
    assert!(change(&walled, 100.0, 2200.0) < -60.0 && change(&walled, 10_100.0, 20_000.0) < -60.0);
    assert_near(change(&damped, 9900.0, 10_100.0), -20.0, 0.5);
}

#[test]
fn blur_is_a_lag_on_each_amplitude_and_outlasts_what_is_drawn() {
    let steps = [(0.0, -20.0), (0.1, -20.0), (0.1, -120.0), (0.6, -120.0), (0.6, -20.0)];
    let patch = additive(steps.map(|(time, db)| flat(time, db)), "additive.blur=0.2 additive.blur_rise=0.5");
    let sound = struck(&patch, RATE, 57).play(0.9);
    let fallen = |seconds: f64| (-(seconds - 0.1) / 0.2).exp();
    let risen = |seconds: f64| 1.0 - (1.0 - fallen(0.6)) * (-(seconds - 0.6) / 0.1).exp();
    for (seconds, gain) in [(0.05, 1.0), (0.3, fallen(0.3)), (0.55, fallen(0.55)), (0.7, risen(0.7))] {
        for hz in [220.0, 19_800.0] {
            let at = (seconds * f64::from(RATE)) as usize;
            assert_near(level(phasor(&sound, hz, at, 1000).0) - DRAWN, db(gain), 0.15);
        }
    }
}

/// The power of the bands around `hz` in many notes, and their mean and rms distance from it in Hz.
fn band(patch: &Patch, note: u8, hz: f64, seconds: f64) -> [f64; 3] {
    let (mut rig, mut moments) = (struck(patch, RATE, note), [0.0; 3]);
    let sound = rig.play(seconds);
    let pieces = sound.windows(RATE as usize).step_by(RATE as usize / 8);
    for spectrum in pieces.clone().map(|piece| Spectrum::of(piece, RATE)) {
        for offset in (-150..150).map(f64::from) {
            let power = 2.0 * spectrum.band_rms(hz + offset, hz + offset + 1.0).powi(2) / pieces.len() as f64;
            moments = [0, 1, 2].map(|order| moments[order] + power * offset.powi(order as i32));
        }
    }
    [moments[0], moments[1] / moments[0], (moments[2] / moments[0]).sqrt()]
}

#[test]
fn bandwidth_keeps_a_partials_power_and_centre_and_spreads_it_by_its_cents() {
    for (note, width, noisiness) in [(93, 25.0, 1.0), (105, 25.0, 1.0), (105, 40.0, 0.5)] {
        let patch =
            with(&format!("additive.partials=1 additive.bandwidth={width} additive.noisiness={noisiness}"));
        let hz = hz(note.into());
        let [power, mean, deviation] = band(&patch, note, hz, 8.0);
        assert_near(level(power.sqrt()), DRAWN, 0.5);
        assert_near(cents(hz + mean, hz), 0.0, 1.0);
        // Steps that are eased by 3u² − 2u³ have a mean square of 26/35, and their slope one of 12/5.
        let steps = hz * width * LN_2 / 1200.0 * 35.0 / 26.0;
        assert_near(db(deviation / (steps * (noisiness * 2.4 * 35.0 / 26.0f64).sqrt() / TAU)), 0.0, 0.5);
    }
}

#[test]
fn the_widest_bands_keep_their_power_too() {
    let power = |settings| rms(&struck(&with(settings), RATE, 69).play(2.0));
    assert_near(
        db(power("additive.partials=40 additive.bandwidth=400") / power("additive.partials=40")),
        0.0,
        0.2,
    );
}

#[test]
fn shimmer_wanders_within_its_bounds_and_each_partial_by_itself() {
    let patch =
        with("additive.partials=16 additive.shimmer=0.5 additive.shimmer_pitch=16 additive.shimmer_rate=8");
    let sound = struck(&patch, RATE, 69).play(8.0);
    let courses: Vec<Vec<_>> = (numbers(16).map(|n| 440.0 * n))
        .map(|hz| {
            let course = (1..160).map(|step| {
                let [from, to] = [0, 48].map(|later| phasor(&sound, hz, step * 2400 + later, 500).1);
                let now = hz + ((to - from + 1.5).fract() - 0.5) * 1000.0;
                [(level(phasor(&sound, now, step * 2400, 500).0) - DRAWN) / 6.0, cents(now, hz) / 8.0]
            });
            course.collect()
        })
        .collect();
    for (kind, margin) in [(0, 0.5 / 6.0), (1, 1.0 / 8.0)] {
        let values: Vec<_> = courses.iter().flatten().map(|point| point[kind] as f32).collect();
        assert!(values.iter().all(|value| value.abs() < 1.0 + margin));
        // Uniform values have a mean square of ⅓, and easing between them leaves 26/35 of that.
        assert_near(rms(&values), (26.0 / 105.0f64).sqrt(), 0.03);
        let neighbours = values.iter().zip(&values[159..]).map(|(a, b)| f64::from(a * b));
        assert_near(neighbours.sum::<f64>() / values.len() as f64, 0.0, 0.03);
    }
}

/// A setting that turns on each processor that has a bypass.
pub(super) const AMOUNTS: [(&str, &str); 14] = [
    ("tilt", "-3"),
    ("odd_even", "0.5"),
    ("stretch", "0.3"),
    ("prism", "2"),
    ("pull", "1"),
    ("shimmer", "1"),
    ("blur", "0.5"),
    ("bandwidth", "30"),
    ("harmony_fifth", "0.5"),
    ("unison", "3"),
    ("shift", "70"),
    ("highcut", "900"),
    ("comb", "1"),
    ("damping", "20"),
];

#[test]
fn a_bypassed_processor_leaves_every_bit_of_the_sound_alone() {
    let play = |patch: &Patch| Rig(Engine::new(RATE, patch)).on(57).play(0.1);
    let plain = additive([flat(0.0, -20.0), flat(0.1, -40.0)], "");
    let mut bypasses = Vec::new();
    for (key, amount) in AMOUNTS {
        let (mut patch, param) = (plain.clone(), Param::from_key(&format!("additive.{key}")).unwrap());
        assert!(!patch.values.acts(param));
        patch.set(param.key(), amount).unwrap();
        assert!(patch.values.acts(param) && error_db(&play(&patch), &play(&plain)) > -30.0, "{key}");
        bypasses.extend(param.bypass());
        patch.values.set(param.bypass().unwrap(), 1.0);
        assert!(!patch.values.acts(param) && play(&patch) == play(&plain), "{key}");
    }
    let of_partials = Param::all().filter(|param| param.section() == "additive");
    assert!(of_partials.filter(|&param| param.bypass() == Some(param)).eq(bypasses));
}

//! The rack's order and bypasses, and the equaliser, compressor, phaser, flanger and distortion against theory.

use std::f64::consts::{PI, SQRT_2, TAU};

use fastrand::Rng;
use rustfft::num_complex::Complex64;
use syncline_engine::{Choice, Edit, EffectKind, Engine, Param, Patch, PreparedEdits, RackOrder, curves};
use syncline_testing::signal::{self, Spectrum, channel, db};

use crate::rig::{RATE, Rig, assert_near, hz, patch, sine};
use crate::robustness::disturbance;

const SAMPLES: f64 = RATE as f64;
const ALL_ON: &str =
    "distortion.mix=1 distortion.drive=0.1 equaliser.low=9 compressor.mix=1 phaser.mix=1 flanger.mix=1
    chorus.mix=0.5 delay.mix=0.5 delay.time=0.05 reverb.mix=0.3 reverb.decay=0.3";

fn param(key: &str) -> Param {
    Param::from_key(key).unwrap()
}

fn bypass(kind: EffectKind) -> Param {
    param(&format!("{}.bypass", kind.name()))
}

fn reorder(engine: &mut Engine, order: RackOrder) {
    let mut patch = Patch::default();
    patch.rack = order;
    engine.apply(&mut PreparedEdits::new(&[Edit::Rack(order)], &patch));
}

/// Holds the gain at each harmonic of a saw, and the effect's picture, to `response`.
#[track_caller]
fn assert_response(kind: EffectKind, settings: &str, response: impl Fn(f64) -> Complex64) {
    let patches = ["", settings].map(|settings| patch(&format!("output.volume=-40 {settings}")));
    let [dry, wet] = patches.each_ref().map(|patch| Rig::new(patch).on(33).wait(0.3).spectrum());
    for hz in (1..300).map(|harmonic| 55.0 * f64::from(harmonic)) {
        let (expected, mut drawn) = (response(hz).norm(), [hz as f32]);
        curves::effect(kind, &patches[1].values, Default::default(), RATE, &mut drawn);
        for got in [wet.amplitude(hz) / dry.amplitude(hz), drawn[0].into()] {
            assert!(
                (got - expected).abs() < 1e-3 * expected.max(1.0),
                "{settings}: {got}, not {expected}, at {hz} Hz"
            );
        }
    }
}

/// The bilinear transform's s at `hz`, for a prototype whose corner is put at `corner`.
fn s(hz: f64, corner: f64) -> Complex64 {
    Complex64::new(0.0, (PI * hz / SAMPLES).tan() / (PI * corner / SAMPLES).tan())
}

#[test]
fn the_equaliser_is_its_analog_shelves_and_bells() {
    for [low, mid1, mid2, high] in [[18.0, -18.0, 7.0, -5.0], [-12.0, 0.0, -3.0, 18.0]] {
        let settings = format!(
            "equaliser.low={low} equaliser.mid1={mid1} equaliser.mid2={mid2} equaliser.high={high} equaliser.mid2_width=0.2"
        );
        let [low, mid1, mid2, high] = [low, mid1, mid2, high].map(|db: f64| 10_f64.powf(db / 40.0));
        let shelf = |s: Complex64, a: f64| {
            a * (s * s + s * SQRT_2 * a.sqrt() + a) / (a * s * s + s * SQRT_2 * a.sqrt() + 1.0)
        };
        let bell = |s: Complex64, a: f64, octaves: f64| {
            let width = (octaves / 2.0).exp2() - (-octaves / 2.0).exp2();
            (s * s + s * width * a + 1.0) / (s * s + s * width / a + 1.0)
        };
        assert_response(EffectKind::Equaliser, &settings, |hz| {
            let bells = bell(s(hz, 500.0), mid1, 1.5) * bell(s(hz, 2000.0), mid2, 0.2);
            shelf(s(hz, 120.0), low) * bells * shelf(s(hz, 6000.0).inv(), high)
        });
    }
}

/// The sound beside its `copy`, which is fed back `late`, at a mix of 1.
fn swept(copy: Complex64, late: Complex64, feedback: f64) -> Complex64 {
    0.6 + 0.6 * (1.0 - feedback * feedback).sqrt() * copy / (1.0 - feedback * copy * late)
}

#[test]
fn the_phaser_is_the_sound_beside_a_chain_of_allpasses() {
    for (notches, feedback) in [(1, 0.0), (3, 0.6), (6, -0.8)] {
        let settings =
            format!("phaser.mix=1 phaser.depth=0 phaser.notches={notches} phaser.feedback={feedback}");
        assert_response(EffectKind::Phaser, &settings, |hz| {
            let allpass = (1.0 - s(hz, 800.0)) / (1.0 + s(hz, 800.0));
            swept(allpass.powi(2 * notches), Complex64::cis(-TAU * hz / SAMPLES), feedback)
        });
    }
}

#[test]
fn the_flanger_is_a_comb() {
    for (time, feedback) in [(0.0005, 0.0), (0.001, 0.8), (0.005, -0.7)] {
        let settings =
            format!("flanger.mix=1 flanger.depth=0 flanger.time={time} flanger.feedback={feedback}");
        assert_response(EffectKind::Flanger, &settings, |hz| {
            swept(Complex64::cis(-TAU * hz * time), Complex64::ONE, feedback)
        });
    }
}

#[test]
fn a_synced_sweep_takes_its_notch_over_a_tone_at_the_times_that_its_sine_gives() {
    // Each notch is at 880 Hz when the sweep is half an octave up: at 1/12 and 5/12 of its second.
    for (kind, own) in
        [("phaser", "phaser.notches=1 phaser.frequency=622.25"), ("flanger", "flanger.time=0.0008035")]
    {
        let settings = format!("{own} {kind}.mix=1 {kind}.feedback=0 {kind}.sync=1/2 {kind}.spread=1");
        let frames = Rig::new(&sine(&settings)).on(81).stereo(1.0);
        for (side, quarter, expected) in [(0, 0, 1.0), (0, 1, 5.0), (1, 2, 7.0), (1, 3, 11.0)] {
            let sound = channel(&frames, side);
            let level = |start: &usize| signal::rms(&sound[*start..][..218]);
            let starts = (12_000 * quarter + 1000..12_000 * quarter + 11_000).step_by(20);
            let quietest = starts.min_by(|a, b| level(a).total_cmp(&level(b))).unwrap();
            assert_near((quietest + 109) as f64 / SAMPLES, expected / 12.0, 0.004);
        }
    }
}

#[test]
fn the_compressor_settles_on_its_curve() {
    // Under the knee, in its middle, where 6 dB × (1 − 1/4) / 8 are taken, and above it.
    for (level, expected) in [(-20.0, -20.0), (-12.0, -12.5625), (-8.0, -11.0), (0.0, -9.0)] {
        let gain = 10_f64.powf(level / 20.0);
        let patch =
            sine(&format!("compressor.mix=1 compressor.makeup=2 compressor.release=2 slave.level={gain}"));
        let (mut rig, mut drawn) = (Rig::new(&patch), [level as f32]);
        assert_near(db(rig.on(81).spectrum().amplitude(880.0) / 0.1), expected + 2.0, 0.02);
        assert_near(
            rig.0.snapshot().effects[EffectKind::Compressor].reduction.into(),
            level - expected,
            0.02,
        );
        curves::effect(EffectKind::Compressor, &patch.values, Default::default(), RATE, &mut drawn);
        assert_near(drawn[0].into(), expected + 2.0, 1e-3);
    }
}

#[test]
fn the_compressors_attack_and_release_are_their_time_constants() {
    let reduction = |rig: &mut Rig| f64::from(rig.0.snapshot().effects[EffectKind::Compressor].reduction);
    let settings = "compressor.mix=1 compressor.release=0.5 env1.attack=0 env1.release=0 delay.mix=0.1";
    let mut rig = Rig::new(&sine(&format!("{settings} compressor.attack=0.1")));
    assert_near(reduction(rig.on(93).wait(0.1)), 9.0 * (1.0 - (-1_f64).exp()), 0.05);
    rig.set(param("compressor.attack"), "0.2 ms").wait(0.1).off(93);
    assert_near(reduction(rig.wait(0.5)), 9.0 * (-1_f64).exp(), 0.05);
}

#[test]
fn the_distortion_gives_a_sine_the_harmonics_of_its_curve() {
    let soft: fn(f64) -> f64 = |x| x / (1.0 + x * x).sqrt();
    for (name, decibels, curve) in
        [("soft", 18.0, soft), ("hard", 18.0, |x| x.clamp(-1.0, 1.0)), ("fold", 12.0, f64::sin)]
    {
        let settings =
            format!("distortion.mix=1 distortion.curve={name} distortion.bias=0.5 distortion.tone=20000");
        let (spectrum, gain) = (Rig::new(&sine(&settings)).on(57).spectrum(), 10_f64.powf(decibels / 20.0));
        for harmonic in (1..=9).map(f64::from) {
            let angles = (0..4096).map(|step| TAU * f64::from(step) / 4096.0);
            let sum: Complex64 =
                angles.map(|x| curve(gain * x.sin() + 0.5) * Complex64::cis(harmonic * x)).sum();
            let expected = sum.norm() / 2048.0 * 0.6 / soft(0.6 * gain);
            assert_near(spectrum.amplitude(220.0 * harmonic) / 0.1, expected, 2e-3);
        }
    }
}

#[test]
fn the_distortion_of_a_saw_at_2_khz_and_half_drive_does_not_alias() {
    for (rate, curve) in
        [44_100, 48_000].into_iter().flat_map(|rate| ["soft", "hard", "fold"].map(|curve| (rate, curve)))
    {
        // 2,000 Hz itself divides 48 kHz, and would hide its aliases among its harmonics.
        let settings = "voice.velocity=0 voice.pitch=0.19 distortion.mix=1 distortion.tone=20000";
        let mut rig = Rig(Engine::new(rate, &patch(&format!("{settings} distortion.curve={curve}"))));
        let alias = rig.on(95).wait(0.3).spectrum().alias_db(hz(95.19));
        assert!(alias < -90.0, "{curve} at {rate}: {alias}");
    }
}

#[test]
fn only_the_distortion_is_late_and_its_plain_sound_keeps_step_with_it() {
    let onset = |settings: &str| {
        let sound = Rig::new(&patch(&format!("env1.attack=0 noise.level=1 {settings}"))).on(60).play(0.01);
        sound.iter().position(|sample| sample.abs() > 1e-3).unwrap()
    };
    assert_eq!(onset(&format!("{ALL_ON} distortion.mix=0")), onset(""));
    assert_eq!(onset("distortion.mix=1e-6"), onset("") + 47);
    // A quiet tone passes the hard curve unbent. Were the halves a sample apart, they would lose 1.4 dB.
    let level = |mix: f32| {
        let settings = "slave.level=0.5 distortion.curve=hard distortion.drive=0 distortion.tone=20000";
        Rig::new(&sine(&format!("{settings} distortion.mix={mix}"))).on(120).spectrum().amplitude(hz(120.0))
    };
    assert_near(db(level(0.5) / level(0.0).midpoint(level(1.0))), 0.0, 0.02);
}

#[test]
fn a_bypassed_effect_leaves_every_bit_alone_and_has_no_tail() {
    let (mut bypassed, mut plain) = (Rig::new(&sine(ALL_ON)), Rig::new(&sine("")));
    bypassed.on(60).wait(0.1);
    EffectKind::ALL.iter().for_each(|&kind| bypassed.0.set(bypass(kind), 1.0));
    assert_eq!(bypassed.wait(0.03).stereo(0.1), plain.on(60).wait(0.13).stereo(0.1));
    assert!(bypassed.off(60).wait(0.02).0.is_silent());
}

#[test]
fn effects_act_in_their_order() {
    // A bell takes 18 dB off the third harmonic only if that has been made by then.
    let third = |order: &[EffectKind]| {
        let mut patch =
            sine("distortion.mix=1 equaliser.mid1=-18 equaliser.mid1_freq=660 equaliser.mid1_width=0.1");
        patch.rack = RackOrder::new(order).unwrap();
        let mut moved = Rig::new(&{
            let mut unmoved = patch.clone();
            unmoved.rack = RackOrder::default();
            unmoved
        });
        reorder(&mut moved.on(57).wait(0.1).0, patch.rack);
        let [made, moved] = [Rig::new(&patch).on(57), &mut moved].map(|rig| rig.spectrum().amplitude(660.0));
        assert_near(db(made / moved), 0.0, 0.01);
        made
    };
    assert_near(db(third(&[]) / third(&[EffectKind::Equaliser, EffectKind::Distortion])), -18.0, 0.05);
}

#[test]
fn no_bypass_or_selector_clicks_under_a_held_chord() {
    let assert_smooth = |what: &dyn std::fmt::Debug, [peak, bend]: [f64; 2]| {
        assert!(db(peak) < 3.0 && db(bend) < 3.0, "{what:?}: peak {peak}, bend {bend}");
    };
    for &kind in EffectKind::ALL {
        let own = ALL_ON.split_whitespace().filter(|setting| setting.starts_with(kind.name()));
        let mut patch = sine(&Vec::from_iter(own).join(" "));
        for param in Param::all().filter(|param| param.section() == kind.name() && !param.is_continuous()) {
            let [first, last] = [*param.range().start(), *param.range().end()];
            for (from, to) in [(last, first), (first, last)] {
                patch.values.set(param, from);
                assert_smooth(&(param, to), disturbance(&patch, |engine| engine.set(param, to)));
            }
        }
    }
}

/// The greatest step in a low, smooth sound, in dB of its peak. A sixth difference leaves next to nothing
/// of such a sound, and ten times any step.
fn step_db(sound: &[f32]) -> f64 {
    let differences =
        (0..6).fold(sound.to_vec(), |sound, _| sound.windows(2).map(|two| two[1] - two[0]).collect());
    db(signal::peak(&differences) / 10.0 / signal::peak(sound))
}

#[test]
fn no_new_order_leaves_a_step_in_a_held_chord_or_in_its_echoes() {
    let (mut random, mut effects) = (Rng::with_seed(18), EffectKind::ALL.to_vec());
    let mut rig = Rig::new(&sine(&format!("{ALL_ON} slave.level=0.05 compressor.threshold=-30")));
    let mut sound = rig.on(45).on(52).on(61).wait(0.8).play(0.1);
    for _ in 0..40 {
        random.shuffle(&mut effects);
        reorder(&mut rig.0, RackOrder::new(&effects).unwrap());
        // Some come before the last is done, as in a drag.
        sound.extend(rig.play(*random.choice(&[0.007, 0.025, 0.15]).unwrap()));
    }
    println!("the greatest step is {:.0} dB", step_db(&sound));
    assert!(step_db(&sound) < -60.0);
}

#[test]
fn a_tail_rings_on_through_a_new_order() {
    let tail = |order: RackOrder| {
        let mut rig = Rig::new(&sine("reverb.mix=0.5 equaliser.high=1 equaliser.high_freq=20000"));
        reorder(&mut rig.on(60).wait(0.1).off(60).wait(0.1).0, order);
        Spectrum::of(&rig.play(0.5), RATE).band_rms(100.0, 1000.0)
    };
    assert_near(
        db(tail(RackOrder::default().moved(EffectKind::Reverb, 0)) / tail(RackOrder::default())),
        0.0,
        0.01,
    );
}

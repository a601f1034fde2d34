//! The processors while they move or stand still: no fold, no click, freezing, and their pictures.

use assert_no_alloc::{assert_no_alloc, violation_count};
use fastrand::Rng;
use syncline_engine::internal::{Portrait, Pose, Role};
use syncline_engine::{
    Choice, Engine, ModSource, Param, Patch, Route, SimdLevel, Tuning, Wave, sounding_partials,
};
use syncline_testing::signal::{Spectrum, cents, db, error_db, peak, rms};

use super::processors::AMOUNTS;
use super::{additive, flat, level, phasor, struck};
use crate::rig::{RATE, Rig, assert_near, hz, routed};

fn of_processors() -> impl Iterator<Item = Param> {
    Param::all().filter(|param| param.group().role == Role::Processor)
}

/// Every processor on, with little enough blur and damping to let a change be heard.
fn everything(settings: &str) -> Patch {
    let amounts: String = AMOUNTS.iter().map(|(key, amount)| format!("additive.{key}={amount} ")).collect();
    additive([flat(0.0, -20.0)], &format!("{amounts} additive.source=sync slave.ratio=2.4 {settings}"))
}

#[test]
fn at_any_setting_and_rate_the_lines_heard_are_those_shown_so_none_has_folded() {
    let mut random = Rng::with_seed(15);
    let steady = [
        "stretch",
        "prism",
        "prism_pattern",
        "pull",
        "harmony_octave",
        "harmony_fifth",
        "harmony_sub",
        "unison",
        "detune",
        "shift",
    ];
    let mut worst = f64::MIN;
    for rate in [8_000, 22_050, 44_100, 48_000, 96_000, 192_000].repeat(6) {
        let mut patch = additive([flat(0.0, -20.0)], "additive.partials=6");
        for param in steady.map(|key| Param::from_key(&format!("additive.{key}")).unwrap()) {
            if random.bool() {
                patch.values.set(param, param.to_plain(random.f32() * 1.2 - 0.1));
            }
        }
        let note = random.u8(70..115);
        let spectrum = Spectrum::of(&struck(&patch, rate, note).play(0.25), rate);
        let shown = sounding_partials(&patch.spectrum, &patch.values, hz(note.into()) as f32, 0.0);
        let mut lines: Vec<_> = shown.iter().map(|partial| f64::from(partial.hz)).collect();
        lines.extend([-50.0, f64::from(rate)]);
        lines.sort_by(f64::total_cmp);
        for gap in lines.windows(2).filter(|gap| gap[1] - gap[0] > 100.0) {
            worst = worst.max(level(spectrum.band_rms(gap[0] + 50.0, gap[1] - 50.0)) + 20.0);
            assert!(worst < -90.0, "{worst} dB in {gap:?} at {rate} Hz: {:?}", patch.values);
        }
    }
    println!("between the lines: {worst:.1} dB of one partial");
}

#[test]
fn what_is_pushed_past_either_end_leaves_silence() {
    for rate in [8_000, 44_100, 192_000] {
        let top = f64::from(rate.min(48_000)) / 2.0;
        for (note_hz, shift) in [(1000.0, -1300.0), (3000.0, -10_000.0), (top - 900.0, 1200.0)] {
            let patch = everything(&format!(
                "additive.partials=1 additive.shift={shift} additive.walls_bypass=on additive.harmony_fifth=0"
            ));
            let mut rig = Rig(Engine::new(rate, &patch));
            rig.0.set_tuning(&Tuning::from_fn(|key| Some(note_hz * hz(key.into()) / 440.0)));
            assert_eq!(peak(&rig.on(69).play(0.05)), 0.0, "{note_hz} {shift} at {rate}");
        }
    }
}

#[test]
fn a_partial_fades_on_its_way_down_to_zero() {
    let patch = additive([flat(0.0, 0.0)], "additive.partials=1 additive.shift=-435");
    assert_near(level(peak(&struck(&patch, RATE, 69).play(0.3))), db(5.0 / 20.0), 0.01);
}

/// The most that any 10 ms of `sound` has above 8 kHz, over the level of the loudest 10 ms, in dB.
fn splatter(sound: &[f32]) -> f64 {
    let pieces = sound.windows(512).step_by(64);
    let treble = pieces.clone().map(|piece| Spectrum::of(piece, RATE).band_rms(8000.0, 24_000.0));
    db(treble.fold(0.0, f64::max) / pieces.map(rms).fold(0.0, f64::max))
}

#[test]
fn fast_modulation_of_any_knob_makes_no_click() {
    // The treble is empty because there are four partials.
    let mut worst = f64::MIN;
    for param in
        of_processors().chain([Param::SLAVE_RATIO, Param::SLAVE_WIDTH]).filter(|param| param.is_continuous())
    {
        for shape in ["sine", "square"] {
            let settings = format!(
                "additive.partials=4 slave.wave=pulse additive.blur=0.002 lfo1.rate=50 lfo1.shape={shape}"
            );
            let amount = if param.key() == "additive.shift" { 0.2 } else { 1.0 };
            let patch = routed(everything(&settings), &[Route::new(ModSource::Lfo1, param, amount)]);
            let mut rig = Rig::new(&patch);
            let splatter = splatter(&rig.on(52).wait(0.02).play(0.08));
            assert!(
                splatter < -50.0 && rig.0.snapshot().recoveries == 0,
                "{param:?} by a {shape}: {splatter}"
            );
            worst = worst.max(splatter);
        }
    }
    println!("under modulation: {worst:.1} dB");
}

#[test]
fn no_switch_clicks() {
    let mut worst = f64::MIN;
    for param in of_processors().filter(|param| !param.is_continuous()) {
        let patch = everything("additive.partials=4");
        let mut rig = Rig::new(&patch);
        let mut sound = rig.on(52).wait(0.02).play(0.02);
        for value in [*param.range().end(), *param.range().start(), patch.values[param]] {
            rig.0.set(param, value);
            sound.extend(rig.play(0.023));
        }
        worst = worst.max(splatter(&sound));
        assert!(worst < -50.0, "{param:?}: {worst}");
    }
    println!("switching: {worst:.1} dB");
}

#[test]
fn every_simd_level_gives_the_same_sound() {
    let patch = everything("additive.highcut=9000 additive.damping=1");
    let play = |simd| Rig(Engine::with_simd(RATE, &patch, simd)).on(40).play(0.5);
    let sounds: Vec<_> = SimdLevel::available().into_iter().map(play).collect();
    assert!(sounds.iter().all(|sound| error_db(sound, &sounds[0]) < -100.0));
}

/// It falls 10 dB a second as drawn, and its 1,760 Hz another 17.6 by damping.
fn falling(settings: &str) -> Patch {
    additive(
        [flat(0.0, 0.0), flat(4.0, -40.0)],
        &format!("additive.partials=1 additive.damping=10 {settings}"),
    )
}

#[test]
fn the_button_a_pedal_or_a_route_holds_a_note_still_and_then_lets_it_go_on() {
    let wheeled = routed(falling(""), &[Route::new(ModSource::Wheel, Param::ADDITIVE_FREEZE, 1.0)]);
    let ways = [
        (falling(""), None),
        (falling(""), Some(69)),
        (falling("additive.freeze_pedal=sustain"), Some(64)),
        (falling("additive.freeze_pedal=sostenuto"), Some(66)),
        (falling("additive.freeze_pedal=soft"), Some(67)),
        (wheeled, Some(1)),
    ];
    for (patch, controller) in ways {
        let freeze = |rig: &mut Rig, is_on: bool| match controller {
            Some(controller) => _ = rig.cc(controller, 127 * u8::from(is_on)),
            None => rig.0.set(Param::ADDITIVE_FREEZE, f32::from(is_on)),
        };
        let mut rig = struck(&patch, RATE, 93);
        freeze(rig.wait(0.5), true);
        let before = rig.wait(0.05).0.snapshot().voices()[0];
        assert_near(level(rig.spectrum().amplitude(1760.0)), -13.8, 0.4);
        let after = rig.0.snapshot().voices()[0];
        assert!(after.is_frozen && (after.playhead, after.age) == (before.playhead, before.age));
        freeze(&mut rig, false);
        assert_near(level(phasor(&rig.play(0.6), 1760.0, 24_000, 600).0), -27.6, 0.15);
    }
}

#[test]
fn a_route_freezes_one_voice_and_not_another_and_no_other_pedal_freezes() {
    let patch = routed(
        falling("additive.freeze_pedal=none"),
        &[Route::new(ModSource::Velocity, Param::ADDITIVE_FREEZE, 1.0)],
    );
    let mut rig = Rig::new(&patch);
    let sound = rig.cc(69, 127).cc(64, 127).on(81).send(&[0x90, 93, 30]).play(1.1);
    assert_near(level(phasor(&sound, 880.0, 48_000, 1200).0), 0.0, 0.1);
    assert_near(level(phasor(&sound, 1760.0, 48_000, 1200).0), -27.6, 0.1);
}

#[test]
fn no_processor_allocates_as_it_starts_sounds_freezes_or_stops() {
    let patch =
        everything("additive.highcut=9000 additive.lowcut=60 additive.harmony_sub=1 additive.unison=8");
    let (mut engine, mut frames) = (Engine::new(RATE, &patch), [[0.0; 2]; 300]);
    let tuning = Tuning::from_fn(|key| Some(hz(f64::from(key) * 0.63 + 20.0)));
    assert!(of_processors().all(|param| patch.values.acts(param) || param.key().contains("freeze")));
    let loudest = assert_no_alloc(|| {
        let mut loudest = 0f64;
        for (step, param) in of_processors().enumerate() {
            engine.play_key(40 + step as u8 % 5 * 7, if step % 2 == 0 { 100 } else { 0 });
            engine.midi(&[0xb0, 69, if step % 4 == 3 { 127 } else { 0 }]);
            engine.set(Param::SLAVE_WAVE, (step % Wave::ALL.len()) as f32);
            engine.set_tuning(&tuning);
            for value in [*param.range().end(), *param.range().start(), patch.values[param]] {
                engine.set(param, value);
                engine.process(&mut frames);
                loudest = loudest.max(peak(frames.as_flattened()));
            }
        }
        loudest
    });
    assert!(loudest > 1e-4 && violation_count() == 0 && engine.snapshot().recoveries == 0);
}

#[test]
fn a_frozen_note_heeds_neither_the_position_nor_its_release_until_it_thaws() {
    let mut patch = falling("additive.damping=0");
    patch.spectrum.release = Some(3.0);
    let mut rig = struck(&patch, RATE, 93);
    rig.wait(0.5).cc(69, 127).wait(0.01).set(Param::ADDITIVE_POSITION, "0.5").off(93).wait(0.2);
    assert_near(rig.0.snapshot().voices()[0].playhead.into(), 0.5, 0.01);
    assert_near(rig.cc(69, 0).wait(0.2).0.snapshot().voices()[0].playhead.into(), 3.2, 0.01);
}

#[test]
fn a_portrait_taken_in_order_shows_what_is_heard() {
    let settings = "additive.partials=4 additive.blur=0.2 additive.damping=3 additive.comb=0.5 additive.source=sync \
        slave.ratio=1.7 additive.stretch=0.5 additive.pull=1 additive.harmony_sub=0.5 additive.unison=2 \
        additive.detune=110 additive.unison_spread=0 additive.shift=90 additive.highcut=9000 additive.wall_edge=20";
    let patch = additive([flat(0.0, 0.0), flat(0.1, 0.0), flat(0.2, -60.0)], settings);
    let mut rig = Rig::new(&patch);
    rig.0.set_tuning(&Tuning::from_fn(|key| Some(2000.0 * ((f64::from(key) - 60.0) / 19.0).exp2())));
    let sound = rig.on(60).play(0.5);
    let (mut portrait, mut shown) = (Portrait::new(&patch.spectrum), Vec::new());
    portrait.tune(&rig.0.snapshot());
    for seconds in (0..=200u8).map(|column| f32::from(column) * 0.002) {
        portrait.partials(&patch.values, Pose::new(2000.0, seconds, seconds), &mut shown);
    }
    assert_eq!((shown.len(), shown.iter().filter(|partial| !partial.is_copy).count()), (16, 4));
    let spectrum = Spectrum::of(&sound[14_400..], RATE);
    for partial in shown {
        let hz = f64::from(partial.hz);
        assert_near(cents(spectrum.strongest(hz - 20.0, hz + 20.0), hz), 0.0, 0.2);
        assert_near(level(phasor(&sound, hz, 19_232, 2400).0), partial.db.into(), 0.3);
    }
}

#[test]
fn a_single_picture_shows_blur_and_the_width_of_a_band() {
    let steps = [flat(0.0, 0.0), flat(0.5, 0.0), flat(0.5, -120.0)];
    let patch = additive(steps, "additive.partials=1 additive.blur=0.25 additive.bandwidth=50");
    let [partial] = sounding_partials(&patch.spectrum, &patch.values, 1000.0, 1.0)[..] else { panic!() };
    assert_near(partial.db.into(), db((-2.0f64).exp()), 0.8);
    assert_near(partial.width.into(), 1000.0 * 50.0 / 1200.0 * 2f64.ln(), 0.01);
}

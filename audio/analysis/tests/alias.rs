//! The alias meter, against sounds whose spectra are known.

use std::f64::consts::PI;

use syncline_analysis::{AliasReading, HeldVoice, VoiceReading};
use syncline_engine::{DrawnWave, ModSource, Param, Patch, Route};
use syncline_testing::signal::db;

fn patch(settings: &str) -> Patch {
    let mut patch = Patch::default();
    for (key, value) in settings.split_whitespace().filter_map(|setting| setting.split_once('=')) {
        patch.set(key, value).unwrap();
    }
    patch
}

fn measure(settings: &str, hz: f32) -> AliasReading {
    AliasReading::measure(&patch(settings).values, hz, 48_000)
}

fn voice(patch: &Patch, key: u8) -> VoiceReading {
    HeldVoice::new(patch, key).measure(48_000)
}

#[test]
fn a_naive_saws_lines_are_its_series_folded_at_nyquist() {
    let reading = measure("oscillators.antialias=naive", 3322.4);
    let level = |number: u32| db(2.0 / (PI * f64::from(number))) as f32;
    assert_eq!(reading.harmonics.len(), 7);
    for (number, line) in (1..).zip(&reading.harmonics) {
        assert!(
            (line.hz - 3322.4 * number as f32).abs() < 0.01 && (line.db - level(number)).abs() < 0.1,
            "{line:?}"
        );
    }
    for number in 8..=20 {
        let hz = (48_000.0 - 3322.4 * number as f32).abs();
        let line =
            reading.aliases.iter().find(|line| (line.hz - hz).abs() < 2.0).expect("the alias is listed");
        assert!((line.db - level(number)).abs() < 0.1, "{line:?}");
    }
}

#[test]
fn the_figure_is_the_one_that_the_kernel_gives_in_theory() {
    for (settings, hz, figure) in [
        ("oscillators.antialias=naive", 441.3, -20.6),
        ("oscillators.antialias=polyblep slave.sync=reset slave.ratio=3.34749", 866.42, -32.2),
        ("oscillators.antialias=bspline-blep slave.ratio=2", 1661.2, -45.4),
    ] {
        let alias = measure(settings, hz).alias_db.unwrap();
        assert!((alias - figure).abs() < 1.0, "{alias:.1} dB with {settings}");
    }
}

#[test]
fn neither_a_free_slave_nor_an_inharmonic_partial_is_taken_for_an_alias() {
    assert!(measure("master.level=1 slave.ratio=1.37 slave.detune=9", 523.25).alias_db.unwrap() < -130.0);
    assert!(measure("oscillators.antialias=fdl", 3322.4).alias_db.unwrap() < -100.0);
}

#[test]
fn there_is_no_figure_for_silence_or_for_a_pitch_out_of_range() {
    for (settings, hz) in [
        ("slave.level=0", 440.0),
        ("slave.wave=pulse slave.sync=reset slave.ratio=0.3", 440.0),
        ("", 1.0),
        ("", 0.0),
        ("", 30_000.0),
        ("", f32::NAN),
    ] {
        assert_eq!(measure(settings, hz), AliasReading::default(), "{settings} at {hz} Hz");
    }
}

#[test]
fn a_voice_is_measured_through_its_filter_where_envelopes_and_routes_leave_it() {
    // An octave from the envelope, and a tenth of the knob's travel from the macro, take it to A5.
    let mut held = patch(
        "filter.type=lowpass filter.resonance=0 filter.cutoff=220.5 filter.envelope=2 env2.sustain=0.5 env2.decay=9
         env1.sustain=0 voice.level=0.2 reverb.mix=0.5 voice.pitch=12",
    );
    held.values.set(Param::MACROS[0], 0.5);
    held.routes.push(Route::new(ModSource::Macro1, Param::FILTER_CUTOFF, 0.2));
    let VoiceReading { reading, hz, left_out } = voice(&held, 69);
    assert_eq!((hz, left_out), (880.0, vec!["sweeps"]));
    for (number, line) in (1..=2).map(f64::from).zip(&reading.harmonics) {
        let expected = db(2.0 / (PI * number) / (1.0 + number * number)) as f32;
        assert!((line.db - expected).abs() < 0.1, "{line:?} is not at {expected}");
    }
}

#[test]
fn the_filter_changes_the_figure() {
    let figure = |filter: &str| {
        voice(&patch(&format!("oscillators.antialias=polyblep {filter}")), 93).reading.alias_db.unwrap()
    };
    // The aliases of a two-sample kernel lie high, where a low-pass removes them and a high-pass leaves little else.
    assert!(figure("filter.type=ladder") < figure("") - 25.0);
    assert!(figure("filter.type=ladder-high filter.cutoff=15000") > figure("") + 10.0);
}

#[test]
fn what_is_not_aliasing_is_left_out_and_named() {
    let mut wild = patch(
        "master.level=1 slave.ratio=1.5 slave.detune=9 oscillators.unison=5 oscillators.drift=9 noise.level=0.3
         additive.level=1 filter.type=ladder filter.drive=0.7 filter.resonance=1 filter.cutoff=600 chorus.mix=1",
    );
    wild.routes.push(Route::new(ModSource::Lfo2, Param::VOICE_PITCH, 0.01));
    wild.routes.push(Route::new(ModSource::Wheel, Param::FILTER_CUTOFF, 0.2));
    let VoiceReading { reading, left_out, .. } = voice(&wild, 64);
    assert!(reading.alias_db.unwrap() < -110.0, "{:?}", reading.alias_db);
    assert_eq!(
        left_out,
        ["partials", "noise", "unison", "drift", "LFOs", "controllers", "detuning", "resonance over 85%"]
    );
    assert_eq!(voice(&patch("master.level=1 slave.ratio=0.25 filter.type=ladder"), 64).left_out, [""; 0]);
}

#[test]
fn a_voice_is_the_same_whatever_is_not_measured() {
    let held = |settings| HeldVoice::new(&patch(settings), 60);
    assert_eq!(held("reverb.mix=0.4 env1.attack=3 output.volume=-9"), held(""));
    assert_ne!(held("filter.drive=1"), held(""));
}

#[test]
fn a_voice_is_measured_with_its_drawn_wave_fm_ring_and_fold() {
    let mut triangle = patch("slave.wave=drawn");
    triangle.drawn = DrawnWave::new(&[[0.0, -1.0], [0.5, 1.0]]).unwrap();
    assert_ne!(HeldVoice::new(&triangle, 69), HeldVoice::new(&patch("slave.wave=drawn"), 69));
    let fundamental = voice(&triangle, 69).reading.harmonics[0];
    assert!((f64::from(fundamental.db) - db(8.0 / (PI * PI))).abs() < 0.1, "{fundamental:?}");

    // Sidebands are not aliases, even between the harmonics of both oscillators.
    let rung = voice(&patch("master.wave=sine slave.wave=sine slave.ratio=2.5 slave.ring=1"), 69).reading;
    let strong = rung.harmonics.iter().filter(|line| line.db > -7.0).map(|line| (line.hz / 220.0).round());
    assert_eq!(Vec::from_iter(strong), [3.0, 7.0]);
    for shaping in ["slave.fm=1", "slave.ring=1", "slave.fold=1", "slave.sync=reverse slave.fm=0.3"] {
        for (ratio, key) in [(2.37, 84), (1.34, 60), (1.0, 40)] {
            let figure = voice(&patch(&format!("slave.ratio={ratio} {shaping}")), key).reading.alias_db;
            assert!(figure.unwrap() < -110.0, "{shaping} at {ratio}: {figure:?}");
        }
    }
}

//! The ladder and the state-variable filter, against their analogue prototypes.

use syncline_engine::{Engine, ModSource, Param, Route, curves};
use syncline_testing::signal::{self, db};

use crate::rig::{Rig, assert_near, hz, patch, routed, sine};

/// The gain in dB at `note` for a quiet sine, with the cutoff at A5.
fn gain(settings: &str, note: u8) -> f64 {
    let patch = sine(&format!("slave.level=0.01 filter.cutoff=880 {settings}"));
    let measured = db(Rig::new(&patch).on(note).spectrum().amplitude(hz(note.into())) / 0.001);
    let drawn = f64::from(curves::filter_db(&patch.values, hz(note.into()) as f32));
    assert!(
        settings.contains("keytrack") || (measured - drawn).abs() < 0.5 || measured < -60.0,
        "{measured} dB is drawn as {drawn}"
    );
    measured
}

#[test]
fn the_ladder_has_four_poles_and_a_resonance() {
    // 1 / |1 + jω|⁴
    for (note, expected) in [(57, -1.053), (81, -12.04), (93, -27.96)] {
        assert_near(gain("filter.type=ladder filter.resonance=0", note), expected, 0.2);
    }
    // At the cutoff, (1 + k/2) / (4 − k) with k = 3.
    assert_near(gain("filter.type=ladder filter.resonance=0.675", 81), db(2.5), 0.2);
}

#[test]
fn the_state_variable_filter_has_its_four_responses() {
    // With Q = ½ the poles are a double one at the cutoff; two octaves away, 1 + ω² is 17.
    let (near, far, band) = (db(16.0 / 17.0), db(1.0 / 17.0), db(8.0 / 17.0));
    for (kind, expected) in [
        ("lowpass", [near, db(0.5), far]),
        ("highpass", [far, db(0.5), near]),
        ("bandpass", [band, 0.0, band]),
    ] {
        for (note, expected) in [57, 81, 105].into_iter().zip(expected) {
            assert_near(gain(&format!("filter.type={kind} filter.resonance=0"), note), expected, 0.35);
        }
    }
    assert!(gain("filter.type=notch", 81) < -60.0);
    assert_near(gain("filter.type=lowpass filter.resonance=1", 81), db(20.0), 0.1);
}

#[test]
fn the_ladder_sings_in_tune_by_itself_and_can_follow_the_keys() {
    for rate in [44_100, 96_000] {
        for note in [36, 60, 84, 108, 120] {
            let settings = "slave.level=0 filter.type=ladder filter.resonance=1 filter.cutoff=261.6256 filter.keytrack=1";
            let mut rig = Rig(Engine::new(rate, &sine(settings)));
            assert_near(rig.on(note).wait(1.0).pitch(), note.into(), 0.03);
            assert!(signal::peak(&rig.play(0.1)) > 0.05);
        }
    }
}

#[test]
fn key_tracking_is_off_by_default() {
    assert_near(gain("filter.type=bandpass", 81), 0.0, 0.1);
    assert_near(gain("filter.type=bandpass filter.cutoff=261.63 filter.keytrack=1", 100), 0.0, 0.1);
}

#[test]
fn drive_adds_harmonics_but_no_dc_and_little_level() {
    let sound = |drive| {
        let patch =
            sine(&format!("filter.type=ladder filter.cutoff=10000 filter.resonance=0 filter.drive={drive}"));
        Rig::new(&patch).on(57).spectrum()
    };
    let (clean, driven) = (sound(0.0), sound(1.0));
    assert!(db(clean.amplitude(660.0) / 0.1) < -45.0 && db(driven.amplitude(660.0) / 0.1) > -15.0);
    assert_near(db(driven.amplitude(220.0) / 0.1), 0.0, 3.0);

    let lopsided = sine("slave.wave=pulse slave.width=0.1 filter.type=ladder filter.drive=1");
    assert!(signal::mean(&Rig::new(&lopsided).on(69).wait(0.5).play(1.0)).abs() < 1e-4);
}

#[test]
fn the_filters_stay_bounded_under_the_wildest_modulation() {
    for kind in
        ["ladder", "ladder-12", "ladder-band", "ladder-high", "lowpass", "bandpass", "highpass", "notch"]
    {
        let settings = "output.volume=-50 filter.resonance=0.9 lfo1.rate=50 lfo1.shape=square lfo2.rate=37 lfo2.shape=steps";
        let routes = [
            (ModSource::Lfo1, Param::FILTER_CUTOFF),
            (ModSource::Lfo2, Param::FILTER_RESONANCE),
            (ModSource::Lfo2, Param::FILTER_DRIVE),
        ];
        let patch = routed(
            patch(&format!("filter.type={kind} {settings}")),
            &routes.map(|(source, target)| Route::new(source, target, 1.0)),
        );
        let peak = db(signal::peak(&Rig(Engine::new(22_050, &patch)).on(50).play(3.0))) + 50.0;
        // The highest Q is 20, or 26 dB.
        assert!((-20.0..26.0).contains(&peak), "{kind}: {peak} dB");
    }
}

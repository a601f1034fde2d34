//! The ladder stays clean, and goes over from one way of making it to the other unnoticed.

use syncline_engine::{Engine, Param, curves};
use syncline_testing::signal::{self, Spectrum, db, error_db};

use crate::rig::{RATE, Rig, assert_near, hz, patch, sine};

const KINDS: [&str; 4] = ["ladder", "ladder-12", "ladder-band", "ladder-high"];

/// `./dev ladder` has the whole range. These are its corners, and the top of the plain ladder's.
#[test]
fn a_saw_stays_clean_at_any_drive() {
    for (rate, note, kind, cutoff, resonance) in [
        (44_100, 96, "ladder", 20_000, 0.8),
        (48_000, 95, "ladder", 17_000, 0.0),
        (44_100, 96, "ladder", 2600, 0.8),
        (48_000, 96, "ladder", 4050, 0.5),
        (48_000, 91, "ladder", 7000, 0.8),
        (48_000, 62, "ladder", 900, 0.8),
        (44_100, 36, "ladder", 12_000, 0.5),
        (44_100, 96, "ladder-12", 20_000, 0.8),
        (48_000, 93, "ladder-band", 5000, 0.8),
        (44_100, 95, "ladder-high", 1000, 0.8),
    ] {
        for (drive, limit) in [(0.1, -115.0), (0.5, -115.0), (1.0, -100.0)] {
            let settings = format!(
                "filter.type={kind} filter.cutoff={cutoff} filter.resonance={resonance} filter.drive={drive} output.volume=-30"
            );
            let mut rig = Rig(Engine::new(rate, &patch(&settings)));
            let sound = signal::channel(&rig.on(note).wait(0.5).frames(65_536), 0);
            let alias = Spectrum::of(&sound, rate).alias_db(hz(note.into()));
            assert!(alias < limit, "{alias:.1} dB at note {note} and {rate} Hz with {settings}");
        }
    }
}

#[test]
fn a_loud_source_is_kept_as_clean_as_a_high_drive() {
    let loud = patch("master.level=1 filter.type=ladder filter.drive=0.2 output.volume=-30");
    assert!(Rig::new(&loud).on(93).wait(0.4).spectrum().alias_db(hz(93.0)) < -115.0);
}

#[test]
fn the_other_responses_have_their_slopes() {
    // Two octaves from the cutoff, a pole passes 1/17 or 16/17 of the power.
    let (near, far) = (16.0_f64 / 17.0, 1.0_f64 / 17.0);
    for (kind, expected) in [
        ("ladder-12", [near, 0.5, far]),
        ("ladder-band", [4.0 * near * far, 1.0, 4.0 * near * far]),
        ("ladder-high", [far * far, 0.25, near * near]),
    ] {
        for (note, expected) in [45, 69, 93].into_iter().zip(expected) {
            let quiet =
                sine(&format!("slave.level=0.01 filter.type={kind} filter.cutoff=440 filter.resonance=0"));
            let amplitude = Rig::new(&quiet).on(note).spectrum().amplitude(hz(note.into()));
            assert_near(db(amplitude / 0.001), db(expected), 0.15);
        }
    }
}

#[test]
fn the_drawn_curve_is_what_is_played_up_to_the_top_of_the_range() {
    let saw = |settings: &str| {
        let patch = patch(&format!("slave.level=0.003 {settings}"));
        (Rig::new(&patch).on(81).spectrum(), patch.values)
    };
    let (dry, _) = saw("");
    for kind in KINDS.into_iter().chain(["lowpass", "highpass"]) {
        for (cutoff, resonance) in [(1500, 0.7), (4000, 0.5), (9000, 0.8), (18_000, 0.5)] {
            let (wet, values) =
                saw(&format!("filter.type={kind} filter.cutoff={cutoff} filter.resonance={resonance}"));
            for hz in (1..=21).map(|number| 880.0 * f64::from(number)) {
                let drawn = f64::from(curves::played_filter_db(&values, hz as f32, RATE));
                let played = db(wet.amplitude(hz) / dry.amplitude(hz));
                assert!(
                    (played - drawn).abs() < 0.5 || drawn < -60.0,
                    "{kind} at {cutoff} Hz: {played:.2} dB at {hz} Hz is drawn as {drawn:.2}"
                );
            }
        }
    }
}

/// Plays on while `param` goes from one value to another in 300 steps of a millisecond.
fn sweep(rig: &mut Rig, param: Param, [from, to]: [f32; 2]) -> Vec<f32> {
    rig.0.set(param, from);
    rig.wait(0.6);
    let step = |step: u16| {
        rig.0.set(param, from + (to - from) * f32::from(step) / 300.0);
        rig.play(0.001)
    };
    (0..300).flat_map(step).collect()
}

#[test]
fn a_sweep_out_of_the_plain_range_sounds_like_one_that_was_oversampled_throughout() {
    for (settings, note, param, ends) in [
        ("filter.resonance=0.5", 96, Param::FILTER_CUTOFF, [3500.0, 4800.0]),
        ("filter.resonance=0.5", 105, Param::FILTER_CUTOFF, [3500.0, 4800.0]),
        ("filter.resonance=0.5 filter.cutoff=4000", 103, Param::FILTER_DRIVE, [0.0, 0.6]),
        ("filter.resonance=0.8 slave.level=0.3", 100, Param::FILTER_CUTOFF, [2400.0, 3400.0]),
        ("filter.resonance=0.8 slave.level=0.5", 98, Param::FILTER_CUTOFF, [2400.0, 3400.0]),
        ("filter.resonance=0.8 filter.cutoff=2800 slave.level=0.5", 98, Param::FILTER_DRIVE, [0.0, 0.6]),
        ("filter.resonance=0.7 filter.cutoff=700", 72, Param::FILTER_DRIVE, [0.0, 0.6]),
        ("filter.resonance=0.2 filter.cutoff=150", 45, Param::FILTER_DRIVE, [0.0, 1.0]),
    ] {
        let play = |start: f32| {
            let mut patch = sine(&format!("filter.type=ladder {settings}"));
            patch.values.set(param, start);
            sweep(Rig::new(&patch).on(note).wait(0.01), param, ends)
        };
        // A note that has begun oversampled stays so.
        let (crossing, throughout) = (play(ends[0]), play(ends[1]));
        // Their difference as a share of the sound, over whole cycles that last about a millisecond or more.
        let cycle = f64::from(RATE) / hz(note.into());
        let span = ((48.0 / cycle).ceil() * cycle).round() as usize;
        let parts = crossing.chunks_exact(span).zip(throughout.chunks_exact(span));
        let errors: Vec<_> = parts.map(|(a, b)| 10_f64.powf(error_db(a, b) / 20.0)).collect();
        let most = errors.iter().copied().fold(0.0, f64::max);
        assert!(errors[0] > 1e-5, "it was never plain with {settings}");
        assert!(errors[errors.len() - 1] < most / 5.0, "it never went over with {settings}");
        let step = errors.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);

        // These sines have next to no harmonics up there, so a click is all that could differ.
        let difference: Vec<_> = crossing.iter().zip(&throughout).map(|(a, b)| a - b).collect();
        let click = db(Spectrum::of(&difference, RATE).band_rms(18_000.0, 20_000.0) / signal::rms(&crossing));
        println!("{settings}: {:.1}% apart, {:.2}% a step, {click:.0} dB", 100.0 * most, 100.0 * step);
        // 1% is 0.09 dB of level, or 0.6° of phase.
        assert!(step < 0.01 && click < -90.0, "{settings}");
    }
}

#[test]
fn self_oscillation_goes_over_with_its_level_and_phase() {
    let singing = sine("slave.level=0 filter.type=ladder filter.resonance=1 filter.cutoff=2800");
    let sound = sweep(Rig::new(&singing).on(60), Param::FILTER_CUTOFF, [2800.0, 2960.0]);
    let rising = sound.windows(2).zip(0_u16..).filter(|(pair, _)| pair[0] < 0.0 && pair[1] >= 0.0);
    let crossings: Vec<_> =
        rising.map(|(pair, n)| f64::from(n) + f64::from(pair[0] / (pair[0] - pair[1]))).collect();
    assert!(crossings.len() > 800);
    for three in crossings.windows(3) {
        let degrees = 360.0 * ((three[2] - three[1]) / (three[1] - three[0]) - 1.0);
        assert!(degrees.abs() < 1.0, "{degrees}°");
    }
    let levels = sound.windows(240).step_by(48).map(|part| db(signal::peak(part) / signal::peak(&sound)));
    assert!(levels.fold(0.0, f64::min) > -0.3);
}

#[test]
fn a_voice_sounds_the_same_whichever_way_its_neighbours_are_made() {
    let tracking = patch(
        "filter.type=ladder filter.cutoff=1500 filter.keytrack=1 filter.envelope=1 env2.attack=0.1 output.volume=-30",
    );
    let play = |notes: &[u8]| {
        let mut rig = Rig::new(&tracking);
        notes.iter().for_each(|&note| _ = rig.on(note));
        rig.play(0.3)
    };
    // The first stays plain, the second goes over, and the third is oversampled from the start.
    let [low, middle, high] = [40, 66, 84].map(|note| play(&[note]));
    let sum: Vec<_> = low.iter().zip(middle).zip(high).map(|((a, b), c)| a + b + c).collect();
    assert!(error_db(&play(&[40, 66, 84]), &sum) < -120.0);
}

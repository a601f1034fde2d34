//! The master beside the slave, unison, drift and noise.

use syncline_dsp::choice::Choice;
use syncline_dsp::osc::{Method, SyncMode, Wave};
use syncline_testing::signal::{Spectrum, cents, db, error_db, mean, peak, rms, sharpest_bend};

use crate::play::{Note, play, play_stereo};

fn unison(mut note: Note, copies: usize) -> Note {
    note.shape.unison = copies;
    note
}

#[test]
fn master_and_slave_together_are_the_sum_of_each_alone() {
    for &method in Method::ALL {
        for &sync in SyncMode::ALL {
            for master in [Wave::Pulse, Wave::Sine, Wave::MoogEq] {
                let mut note = Note::new(Wave::Saw, method, 330.0).synced(sync, 2.37);
                note.shape.master = master;
                let mixed = |levels| note.with(|c| (c.master_level, c.slave_level) = levels).hold(0.02);
                let sum: Vec<_> = mixed((1.0, 0.0))
                    .iter()
                    .zip(mixed((0.0, 1.0)))
                    .map(|(a, b)| 0.5 * a + 0.25 * b)
                    .collect();
                assert!(error_db(&mixed((0.5, 0.25)), &sum) < -110.0, "{note:?}");
            }
        }
    }
}

#[test]
fn an_oscillator_turned_down_and_up_again_comes_back_in_phase() {
    for &method in Method::ALL {
        let note = Note::new(Wave::Triangle, method, 330.0).synced(SyncMode::Reset, 2.37);
        let level = |time: f64| ((time - 0.15).abs() * 50.0 - 5.0).clamp(0.0, 1.0) as f32;
        let sound = play(0.4, |time| note.with(|c| c.slave_level = level(time)));
        let held = note.hold(0.4);
        assert!(peak(&sound[6000..11_000]) < 0.01, "{method}");
        assert!(error_db(&sound[16_000..], &held[16_000..]) < -40.0, "{method}");
        assert!(sharpest_bend(&sound[16..]) <= 1.01 * sharpest_bend(&held[16..]), "{method}");
    }
}

#[test]
fn unison_copies_lie_within_the_detune_and_keep_the_power_of_one() {
    for copies in [2, 7, 16] {
        let note = unison(Note::new(Wave::Sine, Method::Exact, 8000.0), copies).with(|c| c.detune = 50.0);
        let spectrum = note.spectrum();
        for edge in [-50.0_f64, 50.0] {
            let hz = 8000.0 * (edge / 1200.0).exp2();
            assert!(cents(spectrum.strongest(hz - 8.0, hz + 8.0), hz).abs() < 0.01);
            assert!(db(spectrum.amplitude(hz) * (copies as f64).sqrt()).abs() < 0.1);
        }
        assert!(db(spectrum.band_rms(7760.0, 8245.0) * 2f64.sqrt()).abs() < 0.1);
        assert!(db(spectrum.band_rms(20.0, 7760.0).hypot(spectrum.band_rms(8245.0, 24_000.0))) < -115.0);
    }
}

#[test]
fn every_method_and_sync_mode_plays_in_unison_as_loudly_as_exact() {
    for (method, sync) in Method::ALL
        .iter()
        .map(|&method| (method, SyncMode::Off))
        .chain(SyncMode::ALL.iter().flat_map(|&sync| [(Method::Exact, sync), (Method::Fdl, sync)]))
    {
        let note = unison(Note::new(Wave::Pulse, method, 220.0), 5)
            .synced(sync, 1.7)
            .with(|c| (c.detune, c.spread) = (30.0, 1.0));
        let own = if matches!(sync, SyncMode::Comb | SyncMode::Fourier) { SyncMode::Reset } else { sync };
        let exact = note.by(Method::Exact).synced(own, 1.7);
        let [sound, wanted] = [note, exact].map(|note| play_stereo(0.2, 9, |_| note));
        for (sound, wanted) in sound.iter().zip(&wanted) {
            assert!(db(rms(sound) / rms(wanted)).abs() < 0.5, "{method} {sync}");
        }
    }
}

#[test]
fn spread_goes_from_mono_to_unrelated_channels_at_one_loudness() {
    for (spread, wanted) in [(0.0, 1.0), (0.5, 0.6), (1.0, 0.0)] {
        let note = unison(Note::new(Wave::Saw, Method::Exact, 880.0), 8)
            .with(|c| (c.detune, c.spread) = (40.0, spread));
        let [left, right] = play_stereo(2.0, 4, |_| note);
        let products: Vec<_> = left.iter().zip(&right).map(|(left, right)| left * right).collect();
        assert!((mean(&products) / (rms(&left) * rms(&right)) - wanted).abs() < 0.05, "{spread}");
        assert!([left, right].iter().all(|channel| db(rms(channel) * 3f64.sqrt()).abs() < 0.5), "{spread}");
    }
}

#[test]
fn the_seed_alone_decides_unison_drift_and_noise() {
    let note = unison(Note::new(Wave::Saw, Method::Exact, 220.0), 3)
        .with(|c| (c.drift, c.noise_level) = (10.0, 0.1));
    let sound = |seed| play_stereo(0.05, seed, |_| note);
    assert!(sound(1) == sound(1) && sound(1) != sound(2));
}

#[test]
fn drift_wanders_slowly_and_within_its_depth() {
    let sound = Note::new(Wave::Sine, Method::Exact, 2000.0).with(|c| c.drift = 20.0).hold(8.0);
    let pitch = |samples: &[f32]| cents(Spectrum::of(samples, 48_000).strongest(1500.0, 2500.0), 2000.0);
    let pitches: Vec<_> = sound[480..].chunks_exact(2048).map(pitch).collect();
    let (low, high) = pitches.iter().fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)));
    assert!(low > -20.0 && high < 20.0 && high - low > 10.0, "{low} to {high} cents");
    assert!(pitches.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 4.0));
}

#[test]
fn noise_is_white_and_as_dense_at_every_rate() {
    for rate in [44_100, 48_000, 192_000] {
        let note = Note::new(Wave::Saw, Method::Exact, 440.0)
            .at_rate(rate)
            .with(|c| (c.slave_level, c.noise_level) = (0.0, 1.0));
        let spectrum = note.spectrum();
        for low in [20.0, 8000.0, 16_000.0] {
            // Uniform noise has a power of ⅓, which at 48 kHz is spread over 24 kHz.
            let wanted = (4000.0_f64 / 24_000.0 / 3.0).sqrt();
            assert!(
                db(spectrum.band_rms(low, low + 4000.0) / wanted).abs() < 0.5,
                "{rate} Hz, from {low} Hz"
            );
        }
    }
}

#[test]
fn exact_stands_in_smoothly_below_the_reach_of_the_delay_lines() {
    for (method, sync) in [(Method::Fdl, SyncMode::Off), (Method::PolyBlep, SyncMode::Comb)] {
        let note = unison(Note::new(Wave::Saw, method, 1.0), 16).synced(sync, 1.5).with(|c| c.detune = 100.0);
        let limit = 48_000.0 * note.shape.lowest_frequency(1.5).expect("it has delay lines");
        let exact =
            note.by(Method::Exact).synced(if sync == SyncMode::Off { sync } else { SyncMode::Reset }, 1.5);
        let same = |hz: f64| note.pitched(hz).hold(0.05) == exact.pitched(hz).hold(0.05);
        assert!(same(0.99 * limit) && !same(1.01 * limit));
        let [sound, wanted] = [note, exact]
            .map(|note| play(1.0, |time| note.pitched(limit * (0.7 + 1.2 * (time - 0.5).abs()))));
        assert!(
            sound.chunks(4800).zip(wanted.chunks(4800)).all(|(a, b)| db(rms(a) / rms(b)).abs() < 1.0),
            "{method}"
        );
    }
}

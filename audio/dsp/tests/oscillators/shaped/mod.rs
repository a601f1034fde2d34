//! FM, ring, fold, reversing sync and drawn waves.

pub(crate) mod definition;
mod sweep;

use syncline_dsp::choice::Choice;
use syncline_dsp::osc::{DrawnWave, Method, SyncMode, Wave};
use syncline_testing::signal::{Spectrum, db, error_db, mean, peak, rms, sharpest_bend};

use crate::play::{Note, play, play_stereo};

/// A few lines with a jump; the steepest lines that there can be; and the most points, at random.
pub(crate) fn drawings() -> [DrawnWave; 3] {
    let mut random = fastrand::Rng::with_seed(1);
    let scribble: [_; DrawnWave::MAX_POINTS] =
        std::array::from_fn(|point| [(point as f32 + 0.9 * random.f32()) / 32.0, 2.0 * random.f32() - 1.0]);
    let few = [[0.1, -0.8], [0.25, 1.0], [0.4, 0.2], [0.4, -0.5], [0.7, 0.6], [0.85, -1.0]];
    let steep = [[0.2, -1.0], [0.201, 1.0], [0.6, 0.3], [0.605, -1.0], [0.625, 0.7]];
    [&few[..], &steep, &scribble].map(|points| DrawnWave::new(points).unwrap())
}

/// A sine on a sine, at 220 Hz.
fn sines() -> Note {
    Note::new(Wave::Sine, Method::Exact, 220.0)
}

#[test]
fn fm_of_a_sine_by_a_sine_has_bessels_sidebands() {
    // J₀ to J₃ at 2 radians, from Abramowitz and Stegun's table 9.1 and 9.2.
    let spectrum = sines().with(|c| (c.ratio, c.fm) = (20.0, std::f32::consts::FRAC_1_PI)).spectrum();
    for (order, level) in (0..).zip([0.223_890_8, 0.576_724_8, 0.352_834, 0.128_94]) {
        for harmonic in [20 - order, 20 + order] {
            assert!(db(spectrum.amplitude(220.0 * f64::from(harmonic)) / level).abs() < 0.06, "{harmonic}");
        }
    }
}

#[test]
fn a_drawn_saw_is_the_saw_and_keeps_in_step_with_a_plain_master() {
    for (sync, ratio) in [(SyncMode::Off, 1.0), (SyncMode::Off, 3.0), (SyncMode::Reset, 2.37)] {
        let plain =
            Note::new(Wave::Saw, Method::Exact, 1760.0).synced(sync, ratio).with(|c| c.master_level = 0.7);
        for waves in [(Wave::Saw, Wave::Drawn), (Wave::Drawn, Wave::Saw)] {
            let mut drawn = plain;
            (drawn.shape.master, drawn.shape.slave) = waves;
            // The DC blocker's phase is what is left.
            let error = error_db(&drawn.hold(0.1), &plain.hold(0.1));
            assert!(error < -50.0, "{waves:?} {sync}: {error:.1} dB");
        }
    }
}

#[test]
fn a_shaped_note_has_no_thump_and_no_dc() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..150 {
        let mut wave = || *random.choice(Wave::ALL).unwrap();
        let (mut note, master) = (Note::new(wave(), Method::Exact, 480.0), wave());
        (note.shape.master, note.drawn) = (master, random.choice(drawings()).unwrap());
        let sync = [SyncMode::Off, SyncMode::Reset, SyncMode::Reverse][random.usize(..3)];
        let note = note.synced(sync, f64::from(random.u8(1..20)) / 2.0).with(|c| {
            [c.fm, c.ring, c.fold] = [(); 3].map(|()| (2.0 * random.f32() - 0.7).clamp(0.0, 1.0));
        });
        let thump = mean(&note.hold(0.03)[200..1400]);
        assert!(thump.abs() < 0.01, "{thump}: {note:?}");
    }
}

#[test]
fn turning_fm_ring_or_fold_up_from_nothing_and_down_again_does_not_click() {
    for control in 0..3 {
        for sync in [SyncMode::Off, SyncMode::Reset] {
            let note = sines().synced(sync, 2.0).with(|c| c.master_level = 0.5);
            // So little that only the change of method could be heard. It changes back 0.7 s later.
            let sound = play(1.0, |time| {
                let amount = if (0.1..0.2).contains(&time) { 1e-6 } else { 0.0 };
                note.with(|c| *[&mut c.fm, &mut c.ring, &mut c.fold][control] = amount)
            });
            let held = note.hold(1.0);
            let excess = sharpest_bend(&sound[200..]) - sharpest_bend(&held[200..]);
            assert!(excess < 2e-4, "{control} {sync}: {excess}");
            assert!(error_db(&sound, &held) < -38.0, "{control} {sync}");
        }
    }
}

#[test]
fn each_unison_copy_is_modulated_by_its_own_master() {
    for sync in [SyncMode::Off, SyncMode::Reset] {
        let mut note = sines().pitched(1000.0).synced(sync, 5.0).with(|c| (c.ring, c.detune) = (1.0, 50.0));
        note.shape.unison = 3;
        let spectrum = Spectrum::of(&play_stereo(1.5, 3, |_| note)[0][24_000..], 48_000);
        let mut rest = spectrum.band_rms(20.0, 20_000.0).powi(2);
        for cents in [-50.0_f64, 0.0, 50.0] {
            for side in [4000.0, 6000.0] {
                let level = spectrum.amplitude(side * (cents / 1200.0).exp2());
                assert!(db(level * 2.0 * 3f64.sqrt()).abs() < 0.06, "{sync} {cents} {side}");
                rest -= level * level / 2.0;
            }
        }
        assert!(rest < 1e-11, "{sync}: {rest}");
    }
}

#[test]
fn under_any_other_method_exact_makes_the_shaped_slave() {
    let note = Note::new(Wave::Saw, Method::Exact, 330.0).with(|c| (c.ratio, c.fm, c.fold) = (1.7, 0.3, 0.2));
    for &sync in SyncMode::ALL {
        let own = if matches!(sync, SyncMode::Comb | SyncMode::Fourier) { SyncMode::Reset } else { sync };
        let wanted = note.synced(own, 1.7).hold(0.02);
        assert!(rms(&wanted) > 0.3);
        for &method in Method::ALL {
            assert!(note.synced(sync, 1.7).by(method).hold(0.02) == wanted, "{method} {sync}");
        }
    }
}

#[test]
fn shaping_that_leaps_at_random_does_no_harm() {
    let mut random = fastrand::Rng::with_seed(6);
    for seed in 0..60 {
        let mut note = sines().at_rate([8_000, 44_100, 192_000][random.usize(..3)]);
        note.drawn = random.choice(drawings()).unwrap();
        let [sound, _] = play_stereo(1600.0 / f64::from(note.rate), seed, |time| {
            if time == 0.0 || random.f32() < 0.05 {
                let [master, slave] = [(); 2].map(|()| *random.choice(Wave::ALL).unwrap());
                (note.shape.master, note.shape.slave) = (master, slave);
                (note.shape.sync, note.shape.unison) =
                    (*random.choice(SyncMode::ALL).unwrap(), random.usize(1..=2));
            }
            if time == 0.0 || random.f32() < 0.3 {
                let (mut unit, c) = (|| random.f32(), &mut note.controls);
                (c.frequency, c.ratio) = ((1.0 - 16.0 * unit()).exp2(), (7.0 * unit() - 2.0).exp2());
                [c.fm, c.ring, c.fold] =
                    [2.0, 1.0, 1.0].map(|most| most * (2.0 * unit() - 0.5).clamp(0.0, 1.0));
                [c.master_width, c.slave_width] = [unit(), unit()].map(|width| 0.02 + 0.96 * width);
            }
            note
        });
        assert!(peak(&sound) < 4.0, "a peak of {}: {note:?}", peak(&sound));
    }
}

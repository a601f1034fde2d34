//! The contour: its response, its changes, and its tail.

use std::f64::consts::TAU;

use assert_no_alloc::{assert_no_alloc, violation_count};
use fastrand::Rng;
use syncline_dsp::contour::{Contour, Draft, Feed};
use syncline_dsp::{BLOCK, StereoBlock};
use syncline_engine::{Edit, Engine, Patch, PreparedEdits, SpectralEnvelope};
use syncline_testing::signal::{Spectrum, channel, db, error_db, peak};

use crate::rig::{RATE, Rig, assert_near, hz, patch, sine};

const DIP: [(f32, f32); 3] = [(220.0, 0.0), (440.0, -30.0), (880.0, 0.0)];

fn with(mut patch: Patch, points: &[(f32, f32)]) -> Patch {
    patch.contour = SpectralEnvelope::new(points.iter().copied());
    patch
}

fn stroke(points: &[(f32, f32)]) -> PreparedEdits {
    let patch = with(Patch::default(), points);
    PreparedEdits::new(&[Edit::Contour(patch.contour.clone())], &patch)
}

/// Slopes of 36 dB an octave, up and down in turn, with a corner just over 100 Hz, where that is hardest.
fn zigzag(random: &mut Rng) -> Vec<(f32, f32)> {
    let gain = [-60.0, 24.0, -60.0 + 84.0 * random.f32()][random.usize(..3)];
    let (corner, reach) = ((100.0 + 25.0 * random.f32(), gain), [6.0, 20.0, 150.0][random.usize(..3)]);
    let mut points = vec![corner];
    for way in [1.0, -1.0] {
        let ((mut hz, mut gain), mut sign) = (corner, if gain < -18.0 { 1.0 } else { -1.0 });
        while (4.0..20_000.0).contains(&hz) {
            let next = (gain + sign * reach * (0.05 + random.f32())).clamp(-60.0, 24.0);
            (hz, gain, sign) = (hz * (way * (next - gain).abs() / 36.0).exp2(), next, -sign);
            points.push((hz, gain));
        }
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points
}

fn impulse_response(rate: u32, points: &[(f32, f32)]) -> Vec<f32> {
    let (mut contour, mut response) = (Contour::new(rate, Draft::new(points.into())), Vec::new());
    while response.is_empty() || contour.is_ringing() {
        let (mut block, has_sound) = (StereoBlock::default(), response.is_empty());
        block[1][0] = f32::from(has_sound);
        contour.process(Feed { level: syncline_dsp::Level::new(), has_sound, holds_back: false }, &mut block);
        assert!(peak(&block[0]) < 1e-5, "the right side is heard on the left");
        response.extend(block[1]);
    }
    response
}

/// In dB, by Goertzel's recurrence.
fn gain_at(response: &[f32], rate: u32, hz: f32) -> f64 {
    let (sin, cos) = (TAU * f64::from(hz) / f64::from(rate)).sin_cos();
    let (a, b) = response.iter().fold((0.0, 0.0), |(a, b), &x| (f64::from(x) + 2.0 * cos * a - b, a));
    db((a - b * cos).hypot(b * sin))
}

#[test]
fn it_follows_any_curve_within_a_decibel_from_100_hz_up() {
    let mut random = Rng::with_seed(1);
    for (rate, curves) in [(44_100, 20), (48_000, 60), (88_200, 5), (96_000, 10), (192_000, 10)] {
        let mut worst = 0.0_f64;
        for _ in 0..curves {
            let points = zigzag(&mut random);
            let (response, curve) = (impulse_response(rate, &points), SpectralEnvelope::new(points.clone()));
            let corners = points.iter().map(|point| point.0).filter(|hz| (100.0..22_000.0).contains(hz));
            let between = (0..60).map(|_| 100.0 * (rate as f32 / 200.0).powf(random.f32().powi(2)));
            for hz in corners.take(30).chain(between).chain([100.0]) {
                let miss = gain_at(&response, rate, hz) - f64::from(curve.value_at(hz).unwrap());
                worst = worst.max(miss.abs());
            }
        }
        println!("{rate} Hz: within {worst:.2} dB");
        assert!(worst < 1.0);
    }
}

#[test]
fn a_wall_is_whole_within_50_hz_and_a_narrow_notch_has_its_depth() {
    for (low, high) in [(24.0, -60.0), (-60.0, 24.0)] {
        let response = impulse_response(RATE, &[(1000.0, low), (1000.0, high)]);
        for (hz, gain) in [(100.0, low), (950.0, low), (1050.0, high), (1100.0, high), (9000.0, high)] {
            assert_near(gain_at(&response, RATE, hz), gain.into(), 2.0);
        }
    }
    let notch = impulse_response(RATE, &[(944.0, 0.0), (1000.0, -40.0), (1059.0, 0.0)]);
    assert_near(gain_at(&notch, RATE, 1000.0), -40.0, 1.5);
}

#[test]
fn it_adds_no_delay_but_that_of_the_curve() {
    let gain = impulse_response(RATE, &[(1000.0, -20.0)]);
    assert_near(gain[0].into(), 0.1, 1e-6);
    assert!(peak(&gain[1..]) < 1e-6);
    // Of all responses with these gains, only that of least delay begins with their geometric mean.
    let curve = SpectralEnvelope::new(DIP);
    let mean = (0..24_000).map(|hz| f64::from(curve.value_at(hz as f32).unwrap())).sum::<f64>() / 24_000.0;
    assert_near(db(impulse_response(RATE, &DIP)[0].into()), mean, 0.01);
}

#[test]
fn a_flat_contour_changes_no_bit_even_after_it_has_been_drawn_on() {
    let plain = patch("reverb.mix=0 output.volume=-20");
    let expected = Rig::new(&plain).on(57).play(0.3);
    assert_eq!(Rig::new(&with(plain.clone(), &[(100.0, 0.0), (900.0, 0.0)])).on(57).play(0.3), expected);
    let mut rig = Rig::new(&with(plain, &DIP));
    rig.on(57).wait(0.1).0.apply(&mut stroke(&[]));
    assert_eq!(rig.play(0.2)[2400..], expected[7200..]);
}

#[test]
fn it_adds_no_new_frequencies() {
    let spectrum = Rig::new(&with(sine(""), &zigzag(&mut Rng::with_seed(2)))).on(100).wait(0.2).spectrum();
    let rest = spectrum.band_rms(20.0, hz(100.0) - 100.0).hypot(spectrum.band_rms(hz(100.0) + 100.0, 24e3));
    println!("all else is at {:.0} dBFS", db(rest));
    assert!(db(rest) < -110.0);
}

#[test]
fn a_curve_drawn_in_silence_is_whole_for_the_first_sample_of_the_next_note() {
    // An echo that has yet to come keeps the part awake.
    for settings in ["", "delay.mix=0.3 delay.time=1"] {
        let expected = Rig::new(&with(sine(settings), &DIP)).on(69).play(0.1);
        for before in [&[][..], &[(500.0, 6.0)]] {
            let mut rig = Rig::new(&with(sine(settings), before));
            rig.on(60).wait(0.02).off(60).wait(0.04).0.apply(&mut stroke(&DIP));
            assert!(error_db(&rig.on(69).play(0.1), &expected) < -100.0, "{settings} {before:?}");
        }
    }
}

#[test]
fn its_tail_rings_out_before_the_part_sleeps() {
    let points = [(100.0, -20.0), (110.0, 0.0), (121.0, -20.0)];
    let play = |patch: &Patch| {
        let mut rig = Rig::new(patch);
        let sound = [rig.on(45).play(0.02), rig.off(45).play(0.22)].concat();
        assert!(rig.0.is_silent());
        sound
    };
    let (dry, response) = (play(&sine("")), impulse_response(RATE, &points));
    let last = dry.iter().rposition(|&sample| sample != 0.0).unwrap();
    let convolved = |n: usize| -> f64 {
        let taps = (0..=n.min(last)).filter_map(|m| Some(dry[m] * response.get(n - m)?));
        taps.map(f64::from).sum()
    };
    let expected: Vec<_> = (0..dry.len()).map(convolved).collect();
    assert!(error_db(&play(&with(sine(""), &points)), &expected) < -100.0);
}

/// A sine at 220 Hz under a new curve every few milliseconds, some flat and some loaded with a patch.
fn scribble(rate: u32, seed: u64, buffer: usize) -> Vec<f32> {
    let (mut random, base) = (Rng::with_seed(seed), sine("output.volume=-40 env1.attack=0.02"));
    let (mut engine, mut sound) = (Engine::new(rate, &base), Vec::new());
    engine.play_key(57, 127);
    for _ in 0..60 {
        let points =
            (0..random.usize(..4)).map(|_| (100.0 + 900.0 * random.f32(), 24.0 - 84.0 * random.f32()));
        let patch = with(base.clone(), &points.collect::<Vec<_>>());
        let is_load = seed % 2 == 1 && random.u8(..8) == 0;
        let edit =
            if is_load { Edit::Load(patch.clone().into()) } else { Edit::Contour(patch.contour.clone()) };
        let mut edits = PreparedEdits::new(&[edit], &patch);
        if random.bool() {
            edits.prepare_for(RATE);
        }
        let mut frames = vec![[0.0; 2]; random.usize(1..rate as usize / 50)];
        assert_no_alloc(|| {
            frames.chunks_mut(buffer).for_each(|frames| engine.process(frames));
            engine.apply(&mut edits);
        });
        sound.extend(channel(&frames, 0));
    }
    assert_eq!((violation_count(), engine.snapshot().recoveries), (0, 0));
    sound
}

#[test]
fn drawing_never_clicks_or_allocates() {
    for (seed, rate) in (0..).zip([48_000, 48_000, 44_100, 96_000, 192_000]) {
        let sound = scribble(rate, seed, 512);
        // A click would spread over all frequencies. The loudest that the sine can be is −16 dB.
        let splatter = |piece| db(Spectrum::of(piece, rate).band_rms(2000.0, 20_000.0)) + 16.0;
        let pieces = sound.windows(rate as usize / 50).step_by(rate as usize / 200).skip(6);
        let worst = pieces.map(splatter).fold(f64::MIN, f64::max);
        println!("{rate} Hz, with loads {}: {worst:.0} dB over 2 kHz", seed % 2 == 1);
        assert!(worst < if seed % 2 == 1 { -60.0 } else { -90.0 });
        assert!(peak(&sound) > 0.01);
    }
}

#[test]
fn the_sound_does_not_depend_on_the_buffers() {
    assert_eq!(scribble(RATE, 7, BLOCK + 5), scribble(RATE, 7, 4096));
}

#[test]
fn the_last_curve_is_the_one_that_stays_at_any_rate() {
    for (wait, rate) in [(0.0, RATE), (0.0, 8_000), (0.01, 96_000), (0.1, 384_000)] {
        let mut rig = Rig::new(&sine(""));
        rig.on(69).wait(0.05).0.apply(&mut stroke(&[(440.0, 9.0)]));
        rig.wait(0.002).0.apply(&mut stroke(&[(440.0, -9.0)]));
        rig.wait(0.002).0.apply(&mut stroke(&DIP));
        rig.wait(wait);
        if rate != RATE {
            rig.0.change_rate(rate);
            rig.on(69);
        }
        assert_near(db(rig.wait(0.1).spectrum().amplitude(440.0)), -50.0, 0.5);
    }
}

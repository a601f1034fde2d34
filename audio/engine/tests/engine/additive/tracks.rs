//! Tracks beneath the keyframes: how they are stored, and how they are played.

use std::f64::consts::TAU;

use fastrand::Rng;
use syncline_engine::internal::{NOISE_BANDS, Score, Track, Tracks, TracksError};
use syncline_engine::{Edit, Layer, Patch, SpectralEnvelope, sounding_partials};
use syncline_testing::signal::{Spectrum, cents, db, error_db, rms, sharpest_bend};

use super::processors::AMOUNTS;
use super::{GAIN, additive, flat, keyframe, level, struck};
use crate::rig::{RATE, assert_near, hz};

/// The key that plays a [`score`] as it is, which is 220 Hz.
const KEY: u8 = 57;
/// Rows in a second.
const ROWS: usize = 200;

/// One second, with no tracks.
fn score() -> Score {
    let ticks = (0..=ROWS as u32).collect();
    Score { hz: 220.0, rate: ROWS as u32, ticks, course: vec![0.0; ROWS + 1], ..Score::default() }
}

/// From one second to another, with the amplitude and the cycles that it has `at` each time.
fn track([from, to]: [f64; 2], at: impl Fn(f64) -> (f32, f64)) -> Track {
    let [first, last] = [from, to].map(|seconds| (seconds * ROWS as f64).round() as usize);
    let (amplitudes, cycles) = (first..=last).map(|row| at(row as f64 / ROWS as f64)).unzip();
    Track { first, amplitudes, cycles, is_noise: false }
}

fn steady(seconds: [f64; 2], hz: f64, amplitude: f32) -> Track {
    track(seconds, |time| (amplitude, hz * time))
}

/// Beneath one keyframe of 0 dB.
fn playing(score: &Score, settings: &str) -> Patch {
    let both = keyframe(0.0, &[(Layer::Amplitude, &[(1000.0, 0.0)]), (Layer::Noise, &[(1000.0, 0.0)])]);
    let keyframe = if score.noise.is_empty() { flat(0.0, 0.0) } else { both };
    let mut patch = additive([keyframe], &format!("additive.root={KEY} additive.keytrack=1 {settings}"));
    patch.spectrum.tracks = Some(Tracks::new(score, |_, _| 1e4).unwrap());
    patch
}

/// 220 Hz for half a second, and then 730 Hz.
fn two_notes() -> Score {
    Score { tracks: vec![steady([0.0, 0.5], 220.0, 0.5), steady([0.5, 1.0], 730.0, 0.25)], ..score() }
}

fn heard(patch: &Patch, note: u8, [from, to]: [f64; 2]) -> Spectrum {
    Spectrum::of(&struck(patch, RATE, note).wait(from).play(to - from), RATE)
}

/// Anything within the limits, however wild.
pub(crate) fn random_score(random: &mut Rng) -> Score {
    let rows = random.usize(2..60);
    let mut score =
        Score { hz: (14.0 * random.f64()).exp2(), rate: 48_000, ticks: vec![0], ..Score::default() };
    for row in 1..rows {
        score.ticks.push(score.ticks[row - 1] + random.choice([1, 40, 200, 9000]).unwrap());
    }
    score.course = (0..rows).map(|_| (random.f32() * 4.0 - 2.0).powi(3)).collect();
    score.attacks = (0..rows).filter(|_| random.u8(..8) == 0).collect();
    if random.bool() {
        let row = |_| std::array::from_fn(|_| 10f32.powi(random.i32(-9..12)));
        score.noise = (0..rows).map(row).collect();
    }
    for _ in 0..random.usize(..200) {
        let first = random.usize(..rows - 1);
        let mut track = Track { first, is_noise: random.bool(), ..Track::default() };
        let (mut cycles, hz) = (random.f64(), (16.0 * random.f64()).exp2());
        for row in first..random.usize(first + 2..=rows) {
            cycles += hz * (1.5 * random.f64() - 0.2) * (score.time(row) - score.time(row.max(1) - 1));
            track.cycles.push(cycles);
            track.amplitudes.push(10f32.powf(14.0 * random.f32() - 7.0));
        }
        score.tracks.push(track);
    }
    score
}

#[test]
fn stored_tracks_come_back_within_the_precision_asked_for() {
    for seed in 0..40 {
        let mut score = random_score(&mut Rng::with_seed(seed));
        score.tracks.sort_by_key(|track| track.first);
        let precision = [10.0, 100.0, 1000.0][seed as usize % 3];
        let tracks = Tracks::new(&score, |_, _| precision).unwrap();
        let back = Tracks::from_bytes(tracks.bytes().into()).unwrap().score();
        assert_eq!((back.hz, &back.ticks, &back.attacks), (score.hz, &score.ticks, &score.attacks));
        assert_eq!(back.tracks.len(), score.tracks.len());
        for (own, other) in score.tracks.iter().zip(&back.tracks) {
            assert_eq!((own.rows(), own.is_noise), (other.rows(), other.is_noise));
            let whole = (own.cycles[0] - other.cycles[0]).round();
            for at in (0..own.cycles.len()).filter(|&at| !score.is_silent_end(own, at)) {
                let turn = (TAU * (own.cycles[at] - other.cycles[at] - whole)) as f32;
                let miss = (other.amplitudes[at] / own.amplitudes[at]).ln().hypot(turn);
                // The precision is that of the mean, and is rounded to a power of two.
                assert!(miss * precision < 2.5, "seed {seed}: {miss}");
            }
        }
    }
}

#[test]
fn damaged_bytes_are_refused_or_else_play() {
    let (mut random, mut played) = (Rng::with_seed(1), 0);
    for _ in 0..30 {
        let bytes = Tracks::new(&random_score(&mut random), |_, _| 30.0).unwrap().bytes().to_vec();
        assert!(Tracks::from_bytes(bytes[..random.usize(..bytes.len())].into()).is_err());
        for _ in 0..30 {
            let mut bytes = bytes.clone();
            let reach = random.choice([24, bytes.len()]).unwrap().min(bytes.len());
            bytes[random.usize(..reach)] ^= 1 << random.u8(..8);
            let Ok(tracks) = Tracks::from_bytes(bytes) else { continue };
            let mut patch = playing(&score(), "");
            patch.spectrum.tracks = Some(tracks);
            let partials = sounding_partials(&patch.spectrum, &patch.values, 220.0, 0.1 * random.f32());
            assert!(partials.iter().all(|partial| partial.hz.is_finite() && partial.db < 40.0));
            played += 1;
        }
    }
    assert!((50..850).contains(&played), "{played}");
}

#[test]
fn a_score_past_a_limit_is_refused_with_that_limit() {
    let refusal = |score: Score| Tracks::new(&score, |_, _| 1.0).unwrap_err();
    let rows = Score { ticks: (0..=Score::MAX_ROWS as u32).collect(), ..score() };
    assert_eq!(refusal(rows).to_string(), "too large: the limit is 65536 rows");
    let late = Score { ticks: vec![0, 601 * ROWS as u32], course: vec![0.0; 2], ..score() };
    assert_eq!(refusal(late), TracksError::TooLarge("seconds", 600));
    for track in
        [steady([0.5, 1.1], 220.0, 1.0), steady([0.0, 1.0], 2e5, 1.0), steady([0.0, 1.0], 220.0, f32::NAN)]
    {
        assert!(matches!(refusal(Score { tracks: vec![track], ..score() }), TracksError::Damaged(_)));
    }
}

#[test]
fn on_its_own_key_the_waveform_comes_back_at_any_rate() {
    let vibrato = |time: f64| (0.5, 0.3 + 220.0 * time + 0.1 * (TAU * 5.0 * time).sin());
    let swell = |time: f64| ((2.0 * (time - 0.3).min(0.8 - time)).max(0.0) as f32, 0.7 + 1234.5 * time);
    let score = Score { tracks: vec![track([0.0, 1.0], vibrato), track([0.3, 0.8], swell)], ..score() };
    for rate in [22_050, 44_100, 96_000] {
        let played = struck(&playing(&score, ""), rate, KEY).play(0.95);
        let sample = |n: usize| {
            let both = [vibrato, swell].map(|at| at(n as f64 / f64::from(rate)));
            both.iter().map(|&(amplitude, cycles)| GAIN * f64::from(amplitude) * (TAU * cycles).sin()).sum()
        };
        let ideal: Vec<f64> = (0..played.len()).map(sample).collect();
        let error = error_db(&played[500..], &ideal[500..]);
        assert!(error < -40.0, "{error} dB at {rate} Hz");
    }
}

#[test]
fn keys_change_the_pitch_alone_and_speed_the_time_alone() {
    for (semitones, speed) in [(7, 1.0), (-12, 1.0), (0, 0.5), (5, 0.25), (0, 2.0)] {
        let patch = playing(&two_notes(), &format!("additive.speed={speed}"));
        let (note, ratio) = (KEY.strict_add_signed(semitones), (f64::from(semitones) / 12.0).exp2());
        for (seconds, hz, other, amplitude) in
            [([0.03, 0.47], 220.0, 730.0, 0.5), ([0.53, 0.97], 730.0, 220.0, 0.25)]
        {
            let played = heard(&patch, note, seconds.map(|time| time / speed));
            assert_near(cents(played.strongest(20.0, 20_000.0), hz * ratio), 0.0, 1.0);
            assert_near(level(played.amplitude(hz * ratio)), db(amplitude), 0.1);
            assert!(level(played.amplitude(other * ratio)) < -80.0);
        }
    }
}

#[test]
fn formants_move_with_the_key_or_stay_as_key_track_says() {
    let formant = |hz: f64| -18.0 * (hz / 1760.0).log2().abs();
    let harmonic = |n: u8| {
        steady([0.0, 1.0], 220.0 * f64::from(n), 10f64.powf(formant(220.0 * f64::from(n)) / 20.0) as f32)
    };
    let score = Score { tracks: (1..=40).map(harmonic).collect(), ..score() };
    for (settings, slide) in
        [("", 7.0), ("additive.keytrack=0", 0.0), ("additive.keytrack=0 additive.formant=-4", -4.0)]
    {
        let played = heard(&playing(&score, settings), KEY + 7, [0.1, 0.6]);
        for hz in (2..=16).map(|n| f64::from(n) * hz(f64::from(KEY) + 7.0)) {
            assert_near(level(played.amplitude(hz)), formant(hz / f64::exp2(slide / 12.0)), 1.0);
        }
    }
}

#[test]
fn intonation_takes_the_melody_out() {
    let mut score = score();
    score.course.fill(0.25);
    score.tracks = vec![steady([0.0, 1.0], hz(60.0), 0.5)];
    for (intonation, note) in [(1.0, 67.0), (0.5, 65.5), (0.0, 64.0)] {
        let played = heard(&playing(&score, &format!("additive.intonation={intonation}")), 64, [0.1, 0.6]);
        assert_near(cents(played.strongest(20.0, 20_000.0), hz(note)), 0.0, 1.0);
    }
}

#[test]
fn position_holds_any_instant() {
    for (position, hz, amplitude) in [(0.25, 220.0, 0.5), (0.75, 730.0, 0.25)] {
        let patch = playing(&two_notes(), &format!("additive.motion=position additive.position={position}"));
        assert_near(level(heard(&patch, KEY, [1.5, 2.0]).amplitude(hz)), db(amplitude), 0.1);
    }
}

#[test]
fn no_loop_release_or_jump_clicks() {
    // At the seam, one track is out of phase with itself, and the other two are not there on both sides.
    let mut score = two_notes();
    score.tracks.push(steady([0.0, 1.0], 441.0, 0.25));
    let mut patch = playing(&score, "");
    let bend = |hz: f64| (TAU * hz / f64::from(RATE)).powi(2) * 0.25 * GAIN;
    (patch.spectrum.loop_start, patch.spectrum.release) = (Some(0.2), Some(0.7));
    let mut rig = struck(&patch, RATE, KEY);
    let mut sound = rig.wait(0.05).play(2.3);
    assert!(level(rms(&sound[100_000..])) > -13.0);
    sound.extend(rig.off(KEY).play(0.1));
    assert!(sharpest_bend(&sound) < 1.5 * (bend(730.0) + bend(441.0)));

    let mut rig = struck(&playing(&score, "additive.motion=position additive.position=0.2"), RATE, KEY);
    let mut sound = rig.wait(0.05).play(0.1);
    sound.extend(rig.set(syncline_engine::Param::ADDITIVE_POSITION, "0.9").play(0.3));
    // One note fades into the other within a frame of 128 samples. A cut would bend a hundred times as sharply.
    assert!(sharpest_bend(&sound) < bend(730.0) + bend(441.0) + 0.5 * GAIN / 128.0);
}

#[test]
fn an_attack_is_as_sharp_at_a_quarter_of_the_speed() {
    let score = Score { tracks: vec![steady([0.5, 1.0], 2200.0, 0.5)], attacks: vec![ROWS / 2], ..score() };
    let sound = struck(&playing(&score, "additive.speed=0.25"), RATE, KEY).play(2.2);
    let [begun, risen] = [0.1, 0.9].map(|share| {
        sound.iter().position(|&x| f64::from(x) > share * 0.5 * GAIN).unwrap() as f64 / f64::from(RATE)
    });
    assert!((begun - 2.0).abs() < 0.003 && risen - begun < 0.006, "from {begun} to {risen} s");
}

#[test]
fn noise_follows_its_rows_and_bands() {
    let row =
        |row| std::array::from_fn(|band| if row < ROWS / 2 && band > NOISE_BANDS / 2 { 0.01 } else { 0.0 });
    let patch = playing(&Score { noise: (0..=ROWS).map(row).collect(), ..score() }, "");
    let early = heard(&patch, KEY, [0.02, 0.48]);
    // Each kHz has the power of one partial at that level.
    assert_near(level(early.band_rms(4000.0, 14_000.0)), -20.0 + 10.0 - 3.01, 0.5);
    assert!(level(early.band_rms(100.0, 1000.0)) < -60.0);
    assert_eq!(rms(&struck(&patch, RATE, KEY).wait(0.6).play(0.3)), 0.0);
}

#[test]
fn strokes_and_processors_shape_tracks_in_the_sound_and_in_its_picture() {
    let score =
        Score { tracks: [440.0, 890.0, 3530.0].map(|hz| steady([0.0, 1.0], hz, 0.1)).into(), ..score() };
    let mut patch = playing(&score, "additive.tilt=-3 additive.shift=50");
    let (stored, envelope) =
        (patch.spectrum.tracks.clone(), SpectralEnvelope::new([(1000.0, 0.0), (2000.0, -12.0)]));
    patch.apply(Edit::Stroke { keyframe: 0, layer: Layer::Amplitude, envelope });
    let bytes = |tracks: &Option<Tracks>| tracks.as_ref().unwrap().bytes().as_ptr();
    assert_eq!(bytes(&patch.clone().spectrum.tracks), bytes(&stored), "they are shared");

    let (played, shown) =
        (heard(&patch, KEY, [0.1, 0.6]), sounding_partials(&patch.spectrum, &patch.values, 220.0, 0.3));
    assert_eq!(shown.len(), 3);
    for (partial, (hz, db)) in shown.iter().zip([(490.0, -23.0), (940.0, -26.0), (3580.0, -44.0)]) {
        assert_near(level(played.amplitude(hz)), db, 0.1);
        assert_near(partial.db.into(), db, 0.1);
        assert_near(partial.hz.into(), hz, 0.1);
    }
}

#[test]
fn each_processor_does_to_harmonic_tracks_what_it_does_to_drawn_harmonics() {
    let tracks = (1..=20).map(|n| steady([0.0, 1.0], 220.0 * f64::from(n), 0.1)).collect();
    let score = Score { tracks, ..score() };
    for (key, amount) in AMOUNTS.into_iter().chain([("source", "sync"), ("lowcut", "900")]) {
        let settings = format!("additive.partials=20 slave.ratio=1.7 additive.{key}={amount}");
        let [recorded, drawn] = [playing(&score, &settings), additive([flat(0.0, -20.0)], &settings)]
            .map(|patch| heard(&patch, KEY, [0.1, 0.6]));
        for low in (0..30).map(|n| 110.0 + 220.0 * f64::from(n)) {
            let [own, other] = [&recorded, &drawn].map(|of| level(of.band_rms(low, low + 220.0)).max(-70.0));
            assert!((own - other).abs() < 0.2, "{key}: {own} and {other} dB from {low} Hz");
        }
    }
}

//! What must hold for every wave, sync mode and method, at any pitch and rate.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use rustfft::num_complex::Complex64;
use syncline_dsp::choice::Choice;
use syncline_dsp::osc::{Method, OscControls, OscShape, SyncMode, Wave};
use syncline_testing::signal::{cents, db, mean, peak, rms, sharpest_bend};

use crate::play::{MIDDLE_C, Note, play, play_stereo};

const RATES: [u32; 6] = [22_050, 44_100, 48_000, 88_200, 96_000, 192_000];

fn every_note() -> impl Iterator<Item = Note> {
    let syncs = |wave| SyncMode::ALL.iter().map(move |&sync| (wave, sync));
    let methods =
        |(wave, sync)| Method::ALL.iter().map(move |&method| Note::new(wave, method, 1.0).synced(sync, 1.0));
    // No other method has a form for a shaped wave, and `shaped` tests those.
    Wave::ALL.iter().copied().flat_map(syncs).flat_map(methods).filter(|note| !note.is_shaped())
}

/// The component at `frequency` of `length` samples from `start`, through a Hann window. At 0 it is the mean.
fn component(samples: &[f32], start: usize, length: f64, frequency: f64) -> Complex64 {
    let terms = (start..start + length as usize).map(|n| {
        let window = (PI * (n - start) as f64 / length).sin().powi(2);
        Complex64::from_polar(window * f64::from(samples[n]), -TAU * frequency * n as f64)
    });
    terms.sum::<Complex64>() * 2.0 / length
}

/// What is wrong with a held note, if anything.
fn fault(note: Note) -> Option<String> {
    let ((hz, ideal), rate) = (note.ideal(), f64::from(note.rate));
    let period = rate / hz;
    let length = period * (4096.0 / period).ceil().max(2.0);
    let sound = note.hold((2.0 * length + 128.0) / rate);
    if peak(&sound) > 2.8 {
        return Some(format!("a peak of {}", peak(&sound)));
    }
    let thump = mean(&sound[..(period * (1024.0 / period).ceil()) as usize]);
    let dc = [0.0, 0.5, 1.0].map(|start| component(&sound, (start * length) as usize, length, 0.0).re);
    // Where aliasing is gross, an alias can land near 0 Hz as well as anywhere.
    let gross = ideal.hz.max(hz) > 0.1 * rate && note.shape.method != Method::Exact;
    if !gross && (thump.abs() > 0.02 || dc.iter().any(|dc| dc.abs() > 0.018)) {
        return Some(format!("a thump of {thump:.3} and DC of {dc:.3?}"));
    }

    // The delay loop tunes only its fundamental.
    let last = if note.shape.method == Method::Fdl { 1 } else { 33 };
    let numbers = (1..=last).filter(|&number| number as f64 * hz < (0.4 * rate).min(19_000.0));
    let (number, amplitude) = numbers.map(|k| (k, ideal.harmonic(k))).max_by(|a, b| a.1.total_cmp(&b.1))?;
    if amplitude < 0.1 || ideal.hz > 0.45 * rate {
        return None;
    }
    let frequency = number as f64 / period;
    let [early, late] = [100, 100 + length as usize].map(|start| component(&sound, start, length, frequency));
    let error = cents(frequency + (late / early).arg() / (TAU * length), frequency);
    let gain = db(2.0 * late.norm() / amplitude);
    // Short kernels and the Moog equaliser shape the treble, and BLIT's integrator thins the deepest bass.
    let flat = (0.0005..0.05).contains(&frequency) && hz > 20.0 && note.shape.slave != Wave::MoogEq;
    let most_db = match note.shape.method {
        _ if flat => 0.5,
        Method::Exact | Method::Ideal => 1.2,
        Method::FirHann => 18.0,
        Method::FirBlackman | Method::FirPolynomial | Method::ThiranBlit => 13.0,
        _ => 7.0,
    };
    // A strong alias beside a harmonic pulls the reading of its pitch.
    let most_cents = match note.shape.method {
        Method::Naive | Method::LagrangeBlit | Method::ThiranBlit => 0.3,
        _ => 0.01,
    };
    (error.abs() > most_cents || gain.abs() > most_db)
        .then(|| format!("{error:.2} cents off, at {gain:.1} dB"))
}

#[test]
fn every_combination_is_bounded_in_tune_and_free_of_dc_and_thumps() {
    let (mut random, mut faults) = (Rng::with_seed(3), Vec::new());
    for (index, note) in every_note().enumerate() {
        for key in
            [if index % 2 == 0 { 0 } else { 127 }, random.u8(0..48), random.u8(48..84), random.u8(84..128)]
        {
            let bent = f64::from(key) + 4.0 * random.f64() - 2.0;
            let note = note
                .at_rate(RATES[random.usize(..RATES.len())])
                .pitched(440.0 * ((bent - 69.0) / 12.0).exp2());
            let note = note.with(|c| {
                (c.ratio, c.slave_width) = ((7.0 * random.f32() - 2.0).exp2(), 0.02 + 0.96 * random.f32())
            });
            faults.extend(fault(note).map(|fault| format!("{fault}: {note:?}")));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn controls_and_shapes_that_leap_at_random_do_no_harm() {
    let mut random = Rng::with_seed(5);
    for (seed, mut note) in (0..).zip(every_note()) {
        note.rate = [8_000, 22_050, 48_000, 384_000][random.usize(..4)];
        let sound = play_stereo(2400.0 / f64::from(note.rate), seed, |time| {
            let (mut unit, c) = (|| random.f32(), &mut note.controls);
            if time == 0.0 || unit() < 0.2 {
                (c.frequency, c.ratio) = ((1.0 - 16.0 * unit()).exp2(), (7.2 * unit() - 2.1).exp2());
            }
            if time == 0.0 || unit() < 0.2 {
                let [master_level, slave_level] =
                    [unit(), unit()].map(|level| (2.0 * level - 0.5).clamp(0.0, 1.0));
                let [master_width, slave_width] = [unit(), unit()].map(|width| 0.02 + 0.96 * width);
                let (detune, drift, spread) = (100.0 * unit(), 30.0 * unit(), unit());
                *c = OscControls {
                    master_level,
                    slave_level,
                    master_width,
                    slave_width,
                    detune,
                    drift,
                    spread,
                    ..*c
                };
            }
            if unit() < 0.02 {
                let (master, unison) = (Wave::from_index(random.usize(..6)), random.usize(1..=16));
                note.shape = OscShape { master, unison, ..note.shape };
            }
            note
        });
        // Two oscillators, in as many as 16 copies of a quarter of the level each.
        let peak = peak(&sound[0]).max(peak(&sound[1]));
        assert!(peak < 16.0, "a peak of {peak}: {note:?}");
    }
}

#[test]
fn switching_method_under_a_held_note_neither_clicks_nor_changes_loudness() {
    let period = 48_000.0 / MIDDLE_C;
    for &wave in Wave::ALL.iter().filter(|&&wave| wave != Wave::Drawn) {
        for (sync, ratio) in [(SyncMode::Off, 1.0), (SyncMode::Reset, 2.37), (SyncMode::Comb, 2.37)] {
            for &method in &Method::ALL[1..] {
                let note = Note::new(wave, Method::Exact, MIDDLE_C).synced(sync, ratio);
                let sound =
                    play(0.13, |time| if (0.03..0.08).contains(&time) { note.by(method) } else { note });
                let steady = [note, note.by(method)].map(|note| note.hold(0.13));
                let loudness = |cycle: u32| {
                    rms(&sound[(f64::from(cycle) * period) as usize..][..(2.0 * period).round() as usize])
                };
                let worst = (2..31).map(|cycle| db(loudness(cycle) / loudness(1)).abs()).fold(0.0, f64::max);
                assert!(worst <= 0.4, "{method} {wave} {sync}: {worst:.2} dB");
                // No stretch may be rougher than either method is on its own, thereabouts.
                for start in (200..6000).step_by(8) {
                    let usual: f64 =
                        steady.iter().map(|sound| sharpest_bend(&sound[start - 16..start + 26])).sum();
                    let bend = sharpest_bend(&sound[start..start + 10]);
                    assert!(bend <= usual + 0.002, "{method} {wave} {sync}: {bend} at {start}, not {usual}");
                }
            }
        }
    }
}

#[test]
fn polyblep_and_fir_triangle_are_one_method() {
    for note in every_note().filter(|note| note.shape.method == Method::PolyBlep) {
        let note = note.pitched(866.42).with(|c| c.ratio = 2.37);
        assert!(note.hold(0.02) == note.by(Method::FirTriangle).hold(0.02), "{note:?}");
    }
}

#[test]
fn switching_sync_mode_keeps_the_wave_in_step() {
    for sync in [SyncMode::Comb, SyncMode::Fourier] {
        let note = Note::new(Wave::Saw, Method::Exact, 1046.5).synced(SyncMode::Reset, 2.37);
        let sound =
            play(0.1, |time| if (0.03..0.06).contains(&time) { note.synced(sync, 2.37) } else { note });
        let loudness: Vec<_> = sound[459..].chunks_exact(92).map(rms).collect();
        assert!(loudness.iter().all(|level| db(level / loudness[0]).abs() < 0.1), "{sync}: {loudness:?}");
    }
}

//! `exact` while its controls move, against an oversampled rendering through the same low-pass.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;
use syncline_dsp::BLOCK;
use syncline_dsp::osc::{Elliptic, Method, SyncMode, Wave};
use syncline_testing::signal::{db, error_db};

use crate::exact::WAVES;
use crate::play::{Note, play};
use crate::shaped::definition::{self, PieceNumbers};
use crate::shaped::drawings;
use crate::theory::{Ideal, integrate};

/// The reference takes 32 points in each sample, and more about each joint.
const STEPS: usize = 16;

/// The continuous slave within one block, across which every control moves in a straight line.
struct Continuous {
    ends: [Note; 2],
    means: [f64; 2],
    /// The master's and the slave's phase at the start of the block.
    phases: [f64; 2],
}

impl Continuous {
    fn between(&self, time: f64, control: impl Fn(&Note) -> f64) -> f64 {
        let [from, to] = self.ends.each_ref().map(control);
        from + (to - from) * time / BLOCK as f64
    }

    /// In cycles a sample, of the master (0) or the slave (1).
    fn frequency(&self, role: usize, time: f64) -> f64 {
        self.between(time, |note| {
            f64::from(note.controls.frequency) * [1.0, note.controls.ratio.into()][role]
        })
    }

    fn phase(&self, role: usize, time: f64) -> f64 {
        self.phases[role] + time * self.frequency(role, time / 2.0)
    }

    fn resets(&self, time: f64) -> bool {
        self.ends[0].shape.sync == SyncMode::Reset && self.phase(0, time) >= 1.0
    }

    /// The value, and what tells one piece from another.
    fn at(&self, time: f64) -> (f64, (PieceNumbers, bool)) {
        if self.ends[0].is_shaped() {
            let control = |control: fn(&Note) -> f32| self.between(time, |note| control(note).into());
            let (value, piece) =
                definition::value(&self.ends[0], [0, 1].map(|role| self.phase(role, time)), control);
            return (value, (piece, self.resets(time)));
        }
        let level = |note: &Note| f64::from(note.controls.slave_level);
        let width = self.between(time, |note| note.controls.slave_width.into());
        let hz = self.frequency(1, time) * f64::from(self.ends[0].rate);
        let (value, piece) =
            Ideal { wave: self.ends[0].shape.slave, width, hz, ratio: 1.0 }.at(self.phase(1, time));
        let [from, to] = [0, 1].map(|end| self.means[end] * level(&self.ends[end]));
        let offset = from + (to - from) * time / BLOCK as f64;
        (value * self.between(time, level) - offset, ([piece, 0, 0], self.resets(time)))
    }

    /// The end of the piece that sounds at `from`, by bisection, or `to` if it lasts. Both sides of it.
    fn piece_end(&self, from: f64, to: f64) -> [f64; 2] {
        let (piece, mut bounds) = (self.at(from).1, [from, to]);
        if self.at(to).1 == piece {
            return [to; 2];
        }
        while bounds[1] - bounds[0] > 1e-10 {
            let middle = bounds[0].midpoint(bounds[1]);
            bounds[usize::from(self.at(middle).1 != piece)] = middle;
        }
        bounds
    }
}

/// Integrates the low-pass's equations numerically, over the continuous wave.
fn reference(seconds: f64, note: impl Fn(f64) -> Note) -> Vec<f64> {
    let rate = note(0.0).rate;
    let (poles, step) = (Elliptic::new(rate).poles, 1.0 / STEPS as f64);
    let decays: Vec<_> = poles.iter().map(|(pole, _)| (pole * step).exp()).collect();
    let (mut states, mut phases, mut out) = (vec![Complex64::ZERO; poles.len()], [0.0; 2], Vec::new());
    for block in 0..(seconds * f64::from(rate) / BLOCK as f64).ceil() as usize {
        let ends = [block, block + 1].map(|block| note((block * BLOCK) as f64 / f64::from(rate)));
        let mut wave = Continuous { ends, means: ends.map(|note| note.ideal().1.mean()), phases };
        for index in 0..BLOCK * STEPS {
            if index % STEPS == 0 {
                out.push(
                    states.iter().zip(&poles).map(|(state, (_, residue))| 2.0 * (state * residue).re).sum(),
                );
            }
            states.iter_mut().zip(&decays).for_each(|(state, decay)| *state *= decay);
            let (mut from, to) = (index as f64 * step, (index + 1) as f64 * step);
            while from < to {
                let [last, next] = wave.piece_end(from, to);
                integrate(from, last, |time, weight| {
                    let input = weight * wave.at(time).0;
                    for (state, (pole, _)) in states.iter_mut().zip(&poles) {
                        // The series of the exponential: its argument is under 0.17.
                        let x = pole * (to - time);
                        *state += input * (1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0)))));
                    }
                });
                if wave.resets(next) {
                    wave.phases = [wave.phases[0] - 1.0, wave.phases[1] - wave.phase(1, next)];
                }
                from = next;
            }
        }
        phases = [0, 1].map(|role| wave.phase(role, BLOCK as f64).fract());
    }
    out
}

/// The error must be under `most` dB, and no single sample may stand out as a click: under `worst_most`.
fn assert_clean(name: &str, seconds: f64, [most, worst_most]: [f64; 2], note: impl Fn(f64) -> Note + Copy) {
    let (sound, wanted) = (play(seconds, note), reference(seconds, note));
    let error = error_db(&sound, &wanted);
    let worst = db(sound.iter().zip(&wanted).map(|(&x, y)| (f64::from(x) - y).abs()).fold(0.0, f64::max));
    println!("{name}, {}: {error:.1} dB, worst sample {worst:.1} dB", note(0.0).shape.slave);
    assert!(error <= most && worst <= worst_most);
}

#[test]
fn a_sweep_of_the_ratio_from_1_to_8_is_clean() {
    for wave in WAVES {
        for hz in [110.0, 866.42] {
            let note = Note::new(wave, Method::Exact, hz);
            assert_clean("sweep", 1.0, [-127.0, -109.0], |time| {
                note.synced(SyncMode::Reset, 1.0 + 7.0 * time)
            });
        }
    }
}

#[test]
fn vibrato_is_clean() {
    for wave in WAVES {
        for (sync, rate) in [(SyncMode::Off, 44_100), (SyncMode::Reset, 48_000)] {
            let note = Note::new(wave, Method::Exact, 1.0).at_rate(rate).synced(sync, 2.37);
            assert_clean("vibrato", 0.35, [-125.0, -115.0], |time| {
                note.pitched(880.0 * ((TAU * 6.0 * time).sin() / 12.0).exp2())
            });
        }
    }
}

#[test]
fn pulse_width_modulation_is_clean_even_when_it_outruns_the_phase() {
    for (hz, sync, speed) in
        [(440.0, SyncMode::Off, 5.0), (440.0, SyncMode::Reset, 5.0), (21.0, SyncMode::Off, 40.0)]
    {
        let note = Note::new(Wave::Pulse, Method::Exact, hz).synced(sync, 2.37);
        assert_clean("width", 0.4, [-134.0, -120.0], |time| {
            note.with(|c| c.slave_width = 0.5 + 0.45 * (TAU * speed * time).sin() as f32)
        });
    }
}

#[test]
fn controls_that_start_and_stop_leave_no_trace() {
    for wave in WAVES {
        let note = Note::new(wave, Method::Exact, 1.0);
        assert_clean("steps", 0.3, [-120.0, -100.0], |time| {
            let [level, glide] = [31.0, 17.0].map(|hz| (0.5 + (TAU * hz * time).cos()).clamp(0.0, 1.0));
            note.pitched(220.0 + 110.0 * glide)
                .synced(SyncMode::Reset, 2.37)
                .with(|c| c.slave_level = level.max(0.05) as f32)
        });
    }
}

#[test]
fn comb_and_fourier_do_not_click_as_the_ratio_crosses_an_integer() {
    for wave in [Wave::Saw, Wave::Pulse] {
        // Through 2.5, where a pulse gains a falling edge, and through 3.
        let sweep =
            |sync| play(2.0, |time| Note::new(wave, Method::Ideal, 866.42).synced(sync, 2.4 + 0.35 * time));
        let reset = sweep(SyncMode::Reset);
        for sync in [SyncMode::Comb, SyncMode::Fourier] {
            let worst = sweep(sync).iter().zip(&reset).map(|(x, y)| (x - y).abs()).fold(0.0, f32::max);
            // A jump has a height of 2. The rest is treble above the comb's interpolator, and a frame's lag.
            assert!(worst < 0.035, "{wave} by {sync}: {worst}");
        }
    }
}

/// The error of a shaped note, in dB.
fn shaped_error(note: impl Fn(f64) -> Note + Copy) -> f64 {
    // Undoes the DC blocker's pole on one side, and applies its zero on the other.
    let kept = 1.0 - TAU * 2.5 / 48_000.0;
    let (sound, wanted) = (play(0.08, note), reference(0.08, note));
    let sound: Vec<_> =
        sound[400..].windows(2).map(|w| (f64::from(w[1]) - kept * f64::from(w[0])) as f32).collect();
    let wanted: Vec<_> = wanted[400..].windows(2).map(|w| kept * (w[1] - w[0])).collect();
    error_db(&sound, &wanted)
}

#[test]
fn fm_ring_and_fold_are_clean_while_they_and_all_else_move() {
    let waves = [Wave::Saw, Wave::Pulse, Wave::Triangle, Wave::Sine, Wave::Drawn];
    let mut worst = f64::NEG_INFINITY;
    for index in 0..25 {
        let mut note = Note::new(waves[index % 5], Method::Exact, 1.0);
        (note.shape.master, note.drawn) = (waves[index / 5], drawings()[0]);
        let note = |time: f64| {
            let swing = |hz: f64| 0.5 + 0.49 * (TAU * hz * time).sin();
            let sync = [SyncMode::Off, SyncMode::Reset, SyncMode::Reverse][index % 3];
            note.pitched(700.0 + 200.0 * swing(11.0)).synced(sync, 1.0 + 3.0 * swing(7.0)).with(|c| {
                [c.fm, c.ring, c.fold] = [13.0, 17.0, 9.0].map(|hz| swing(hz) as f32);
                [c.master_width, c.slave_width] = [5.0, 8.0].map(|hz| 0.1 + 0.8 * swing(hz) as f32);
            })
        };
        worst = worst.max(shaped_error(note));
    }
    println!("FM, ring and fold, with everything moving: {worst:.1} dB");
    assert!(worst < -110.0, "{worst:.1} dB");
}

#[test]
fn fm_ring_and_fold_are_clean_as_controls_start_and_stop_and_the_way_of_making_them_changes() {
    let waves = [Wave::Saw, Wave::Pulse, Wave::Triangle, Wave::Drawn];
    let mut worst = f64::NEG_INFINITY;
    for index in 0..32 {
        let mut note = Note::new(waves[index % 4], Method::Exact, 1.0);
        (note.shape.master, note.drawn) = (waves[index / 4 % 4], drawings()[0]);
        let note = |time: f64| {
            // Each rests for two thirds of the time, so that none, one or several move.
            let swing = |hz: f64| (0.5 + (TAU * hz * time).sin()).clamp(0.0, 1.0);
            let sync = [SyncMode::Off, SyncMode::Reset, SyncMode::Reverse][index % 3];
            note.pitched(200.0 + 40.0 * swing(23.0)).synced(sync, 1.7 + 0.6 * swing(17.0)).with(|c| {
                c.fm = 0.1 + 0.4 * swing(29.0) as f32;
                c.ring = if index < 16 { 0.0 } else { 0.8 * swing(19.0) as f32 };
                c.fold = 0.3 * swing(37.0) as f32;
            })
        };
        worst = worst.max(shaped_error(note));
    }
    println!("FM, ring and fold, as controls start and stop: {worst:.1} dB");
    assert!(worst < -110.0, "{worst:.1} dB");
}

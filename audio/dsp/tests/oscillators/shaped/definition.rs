//! A shaped wave straight from its definition, and its harmonics by brute force. None of it is the code under test.

use std::f64::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;
use syncline_dsp::osc::{DrawnWave, SyncMode, Wave};

use crate::play::Note;
use crate::theory::Ideal;

/// What differs between any two smooth pieces: the master's piece, the slave's, and the number of the fold.
pub(crate) type PieceNumbers = [i64; 3];

/// The value of `wave` after `cycles`, and the number of its piece.
fn read(wave: Wave, width: f64, drawn: &DrawnWave, cycles: f64) -> (f64, i64) {
    match wave {
        Wave::Sine => ((TAU * cycles).sin(), 0),
        Wave::Drawn => {
            let (points, x) = (drawn.points(), cycles - cycles.floor());
            let (count, passed) =
                (points.len() as i64, points.partition_point(|point| f64::from(point[0]) <= x) as i64);
            let [from, to] = [passed - 1, passed].map(|index| {
                let [position, value] = points[index.rem_euclid(count) as usize].map(f64::from);
                [position + index.div_euclid(count) as f64, value]
            });
            (
                from[1] + (to[1] - from[1]) * (x - from[0]) / (to[0] - from[0]),
                cycles.floor() as i64 * count + passed,
            )
        }
        _ => Ideal { wave, width, hz: 0.0, ratio: 1.0 }.at(cycles),
    }
}

/// The slave, with the master and itself at these positions. `control` reads a control of `note` as it now stands.
pub(crate) fn value(
    note: &Note,
    [clock, own]: [f64; 2],
    control: impl Fn(fn(&Note) -> f32) -> f64,
) -> (f64, PieceNumbers) {
    let (master, master_piece) =
        read(note.shape.master, control(|note| note.controls.master_width), &note.drawn, clock);
    let own = match note.shape.sync {
        SyncMode::Reverse => control(|note| note.controls.ratio) * (clock - clock.round()).abs(),
        _ => own,
    };
    let position = own + control(|note| note.controls.fm) * master;
    let (slave, slave_piece) =
        read(note.shape.slave, control(|note| note.controls.slave_width), &note.drawn, position);
    let ring = control(|note| note.controls.ring);
    let (mut value, mut folds) =
        (slave * (1.0 - ring + ring * master) * (1.0 + 7.0 * control(|note| note.controls.fold)), 0);
    while value.abs() > 1.0 {
        (value, folds) = (2.0 * value.signum() - value, 3 * folds + value.signum() as i64);
    }
    (value, [1000 * (2.0 * clock).floor() as i64 + master_piece, slave_piece, folds])
}

/// The cycles of the master after which the slave repeats. A free one's ratio must be in quarters.
pub(super) fn period(note: &Note) -> f64 {
    let repeats = |&cycles: &f64| {
        note.shape.sync != SyncMode::Off || (cycles * f64::from(note.controls.ratio)).fract() == 0.0
    };
    [1.0, 2.0, 4.0].into_iter().find(repeats).expect("the ratio is in quarters")
}

/// The peak amplitudes of the first harmonics of that period, from so many `points` of it.
pub(super) fn harmonics(note: &Note, points: usize, planner: &mut FftPlanner<f64>) -> Vec<f64> {
    let (step, ratio) = (period(note) / points as f64, f64::from(note.controls.ratio));
    let clocks = (0..points).map(|point| (point as f64 + 0.5) * step);
    let mut bins: Vec<Complex64> = clocks
        .map(|clock| value(note, [clock, clock * ratio], |control| control(note).into()).0.into())
        .collect();
    planner.plan_fft_forward(points).process(&mut bins);
    bins[1..4096].iter().map(|bin| 2.0 * bin.norm() / points as f64).collect()
}

//! Drawn LFOs, and LFOs that play once.

use syncline_engine::{DrawnLfo, Edit, ModSource, Param, Patch, PreparedEdits, Route, curves};
use syncline_testing::signal::{db, sharpest_bend};

use crate::rig::{Rig, assert_near, routed, sine};

/// Three steps, in octaves.
const MELODY: [[f32; 3]; 6] = [
    [0.0, 0.25, 0.0],
    [0.25, 0.25, 0.0],
    [0.25, 1.0, 0.0],
    [0.5, 1.0, 0.0],
    [0.5, -0.5, 0.0],
    [1.0, -0.5, 0.0],
];

fn lines(points: &[[f32; 3]]) -> DrawnLfo {
    DrawnLfo::default().with_points(points).unwrap()
}

/// A sine whose pitch LFO 2 moves by an octave.
fn drawn(settings: &str, points: &[[f32; 3]]) -> Patch {
    let route = Route::new(ModSource::Lfo2, Param::VOICE_PITCH, 0.125);
    let mut patch = routed(sine(&format!("lfo2.shape=drawn env1.release=5 {settings}")), &[route]);
    patch.lfos[1] = lines(points);
    patch
}

fn value(rig: &mut Rig) -> f64 {
    rig.0.snapshot().modulated[Param::VOICE_PITCH] as f64 / 12.0
}

#[test]
fn lines_bend_as_an_envelopes_do_and_the_last_leads_round_to_the_first() {
    let lfo = lines(&[[0.25, -1.0, 0.7], [0.5, 1.0, 0.0], [0.5, 0.5, 0.0], [0.75, 0.0, 0.0]]);
    assert_near(lfo.value(0.3).into(), (2.0 * curves::envelope(0.7, 0.2) - 1.0).into(), 1e-6);
    assert_eq!([0.5, 0.625, 0.875, 0.0, 0.125].map(|at| lfo.value(at)), [0.5, 0.25, -0.25, -0.5, -0.75]);
    let refused: [&[[f32; 3]]; 4] =
        [&[[0.0; 3]], &[[0.5, 0.0, 0.0], [0.0; 3]], &[[0.0; 3], [1.0, f32::NAN, 0.0]], &[[0.0; 3]; 129]];
    assert!(refused.iter().all(|points| lfo.with_points(points).is_none()));
}

#[test]
fn steps_play_a_melody_in_time_and_each_note_has_its_own_place_in_it() {
    // Each pitch takes 0.6 s to measure, which is a quarter of the cycle.
    let mut rig = Rig::new(&drawn("lfo2.sync=1/1 clock.tempo=100", &MELODY));
    rig.on(69);
    for expected in [72.0, 81.0, 63.0, 63.0, 72.0] {
        assert_near(rig.pitch(), expected, 1e-3);
    }
    assert_eq!(rig.on(45).sounding(&[48, 57, 72, 81]), [48, 81]);
}

#[test]
fn one_that_plays_once_waits_at_its_hold_goes_on_as_the_key_lifts_and_stays_at_its_end() {
    let ramp = [[0.0, 0.0, 0.0], [1.0, 1.0, 0.0]];
    let mut rig = Rig::new(&drawn("lfo2.mode=once lfo2.rate=2 lfo2.hold=0.5 lfo2.phase=0.1", &ramp));
    for _ in 0..2 {
        assert_near(value(rig.on(60).wait(0.1)), 0.3, 0.03);
        assert_near(value(rig.wait(1.0)), 0.5, 1e-4);
        assert_near(rig.0.snapshot().lfo_cycles[1].into(), 0.5, 1e-6);
        assert_near(value(rig.off(60).wait(0.1)), 0.7, 0.03);
        assert_near(value(rig.wait(1.0)), 1.0, 1e-4);
    }
    let mut rig = Rig::new(&drawn("lfo2.mode=once lfo2.shape=saw-down", &ramp));
    assert_near(value(rig.on(60).wait(0.5)), -1.0, 1e-4);
}

#[test]
fn a_free_one_runs_with_no_note() {
    let mut rig = Rig::new(&drawn("lfo2.mode=free lfo2.rate=1", &MELODY));
    assert_near(value(rig.wait(0.4)), 1.0, 1e-5);
    assert_near(value(rig.wait(0.4)), -0.5, 1e-5);
}

#[test]
fn a_new_drawing_is_heard_under_a_held_key_and_its_jumps_do_not_click() {
    let route = Route::new(ModSource::Lfo2, Param::VOICE_LEVEL, 1.0);
    let mut patch = routed(drawn("", &[[0.0; 3], [1.0, 0.0, 0.0]]), &[route]);
    let mut rig = Rig::new(&patch);
    let steady = rig.on(81).wait(0.1).play(0.1);
    let edit = Edit::Lfo(1, lines(&[[0.0, -1.0, 0.0], [0.5, -1.0, 0.0], [0.5, 0.0, 0.0], [1.0, 0.0, 0.0]]));
    patch.apply(edit.clone());
    rig.0.apply(&mut PreparedEdits::new(&[edit], &patch));
    let gated = rig.play(0.4);
    assert!(gated[500..4500].iter().all(|sample| sample.abs() < 1e-6));
    assert!(db(sharpest_bend(&gated) / sharpest_bend(&steady)) < 6.0);
}

use syncline_engine::{Param, Patch};

use super::*;
use crate::edit::drawing::has_oscillators;

const MIDDLE_C: f32 = 261.63;

/// Partials alone, flat at these times and levels.
fn decaying(levels: &[(f32, f32)]) -> Patch {
    let mut patch = Patch::default();
    patch.values.set(Param::SLAVE_LEVEL, 0.0);
    patch.values.set(Param::ADDITIVE_LEVEL, 1.0);
    let flat = |&(time, db): &(f32, f32)| {
        let mut keyframe = Keyframe::at(time);
        keyframe[Layer::Amplitude] = SpectralEnvelope::new([(1000.0, db)]);
        keyframe
    };
    patch.spectrum = Spectrum::new(levels.iter().map(flat).collect());
    patch
}

/// Draws octaves 10 to 11 at `db`, over the curve of a note at `hz` and at `time`.
fn draw(patch: &mut Patch, scope: Scope, (hz, time): (f32, f32), db: f32) {
    let lens = Lens::new(patch, &patch.values, hz, Sheet::AMPLITUDE);
    let gesture = Reshaping::new(Drawing::of(patch), lens, scope, time, has_oscillators(patch));
    let edge = |octave| (octave, gesture.shown.at(octave));
    let drawn = gesture.shown.with(&[edge(9.9), (10.0, db), (11.0, db), edge(11.1)]);
    gesture.result(&drawn).edits(patch).into_iter().for_each(|edit| drop(patch.apply(edit)));
}

fn level(patch: &Patch, time: f32, octave: f32) -> f32 {
    Polyline::at_time(&patch.spectrum, Layer::Amplitude, time).at(octave)
}

#[track_caller]
fn assert_near(value: f32, expected: f32) {
    assert!((value - expected).abs() < 0.1, "{value}, not {expected}");
}

#[test]
fn a_dip_drawn_between_keyframes_lowers_them_all_alike() {
    let mut patch = decaying(&[(0.0, -10.0), (2.0, -30.0), (4.0, -70.0)]);
    draw(&mut patch, Scope::Whole, (MIDDLE_C, 1.0), -45.0);
    for (time, was) in [(0.0, -10.0), (1.0, -20.0), (4.0, -70.0)] {
        assert_near(level(&patch, time, 10.5), was - 25.0);
        assert_near(level(&patch, time, 12.0), was);
    }
    assert!(patch.contour.points().is_empty() && patch.spectrum.keyframes.len() == 3);
}

#[test]
fn a_dip_keeps_its_depth_on_the_way_to_silence() {
    let mut patch = decaying(&[(0.0, -12.0), (9.0, -120.0)]);
    draw(&mut patch, Scope::Whole, (MIDDLE_C, 0.0), -42.0);
    for time in (0..=50).map(|tenths| tenths as f32 / 10.0) {
        assert!((level(&patch, time, 10.5) - (-42.0 - 12.0 * time)).abs() <= MOST_ERROR, "at {time} s");
        assert_near(level(&patch, time, 12.0), -12.0 - 12.0 * time);
    }
}

#[test]
fn raising_a_faint_tail_neither_blasts_the_attack_nor_ends_the_decay() {
    let mut patch = decaying(&[(0.0, -12.0), (2.0, -70.0), (3.0, -120.0)]);
    draw(&mut patch, Scope::Whole, (MIDDLE_C, 2.0), -20.0);
    assert_eq!([0.0, 2.0, 3.0].map(|time| level(&patch, time, 10.5)), [-12.0, -20.0, SILENCE]);
}

#[test]
fn a_raise_between_keyframes_reaches_the_pencil_although_they_cannot_both_follow() {
    let mut patch = decaying(&[(0.0, -12.0), (6.0, -120.0)]);
    draw(&mut patch, Scope::Whole, (MIDDLE_C, 3.0), -15.0);
    for (time, expected) in [(0.0, -12.0), (3.0, -15.0), (6.0, SILENCE)] {
        assert_near(level(&patch, time, 10.5), expected);
        assert_near(level(&patch, time, 12.0), -12.0 - 18.0 * time);
    }
}

#[test]
fn what_is_drawn_over_silence_decays_with_the_rest() {
    let mut patch = decaying(&[(0.0, -10.0), (2.0, -40.0)]);
    draw(&mut patch, Scope::Whole, (MIDDLE_C, 0.0), SILENCE);
    assert_eq!(level(&patch, 2.0, 10.5), SILENCE);
    draw(&mut patch, Scope::Whole, (MIDDLE_C, 0.0), -20.0);
    assert_eq!([0.0, 2.0].map(|time| level(&patch, time, 10.5)), [-20.0, -50.0]);
}

#[test]
fn a_stroke_lands_where_it_sounds_under_key_tracking_and_tilt() {
    let mut patch = decaying(&[(0.0, -10.0)]);
    patch.values.set(Param::ADDITIVE_KEYTRACK, 1.0);
    patch.values.set(Param::ADDITIVE_TILT, -3.0);
    draw(&mut patch, Scope::Whole, (2.0 * MIDDLE_C, 0.0), -40.0);
    let partials = syncline_engine::sounding_partials(&patch.spectrum, &patch.values, 2.0 * MIDDLE_C, 0.0);
    assert_near(partials[2].db, -40.0);
    assert_near(partials[7].db, -19.0);
}

#[test]
fn the_noise_goes_down_with_the_partials() {
    let mut patch = decaying(&[(0.0, -10.0)]);
    patch.spectrum.keyframes[0][Layer::Noise] = SpectralEnvelope::new([(1000.0, -50.0)]);
    draw(&mut patch, Scope::Whole, (MIDDLE_C, 0.0), -40.0);
    assert_near(patch.spectrum.keyframes[0].value_at(Layer::Noise, 1500.0), -80.0);
}

#[test]
fn beside_oscillators_the_contour_takes_what_it_can_and_the_keyframes_the_rest() {
    let mut patch = decaying(&[(0.0, -30.0), (2.0, -40.0)]);
    patch.values.set(Param::SLAVE_LEVEL, 0.5);
    let keyframes = patch.spectrum.clone();
    draw(&mut patch, Scope::Whole, (MIDDLE_C, 0.0), -55.0);
    assert_near(patch.contour.value_at(1500.0).unwrap(), -25.0);
    assert_eq!(patch.spectrum, keyframes);
    draw(&mut patch, Scope::Whole, (MIDDLE_C, 0.0), -10.0);
    assert_near(patch.contour.value_at(1500.0).unwrap(), MOST_CARRIED);
    assert_near(level(&patch, 2.0, 10.5), -40.0 + 20.0 - MOST_CARRIED);
}

#[test]
fn a_keyframe_or_a_span_is_changed_alone() {
    let mut patch = decaying(&[(0.0, -10.0), (4.0, -30.0)]);
    draw(&mut patch, Scope::Keyframe(1), (MIDDLE_C, 4.0), -50.0);
    assert_eq!([0.0, 4.0].map(|time| level(&patch, time, 10.5)), [-10.0, -50.0]);
    draw(&mut patch, Scope::Span([1.0, 2.0]), (MIDDLE_C, 1.0), -50.0);
    for (time, expected) in [(0.9, -19.0), (1.0, -50.0), (2.0, -60.0), (2.1, -31.0)] {
        assert_near(level(&patch, time, 10.5), expected);
    }
}

#[test]
fn scribbling_over_and_over_does_not_pile_up_points() {
    let mut patch = decaying(&[(0.0, -10.0), (2.0, -30.0)]);
    (0..200)
        .for_each(|turn| draw(&mut patch, Scope::Whole, (MIDDLE_C, 0.7), -20.0 - (turn % 7) as f32 * 5.0));
    assert!(patch.spectrum.keyframes.iter().all(|keyframe| keyframe[Layer::Amplitude].points().len() < 12));
    assert_near(level(&patch, 0.0, 10.5) - level(&patch, 2.0, 10.5), 20.0);
}

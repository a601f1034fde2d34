//! The time line, and the spectrogram above it.

use iced::keyboard::Modifiers;
use iced::keyboard::key::Code;
use iced::mouse::Button;
use iced::{Point, Vector};
use syncline_engine::{Layer, Param, Patch};

use super::drawing::{assert_near, drawing, flat, labels, level, path, stroke};
use super::rig::Rig;
use crate::edit::drawing::Polyline;

/// A place among the keyframes, on a time line of two seconds.
fn at_time(rig: &mut Rig, seconds: f32) -> Point {
    let line = rig.bounds("time line");
    line.position() + Vector::new(34.0 + (line.width - 44.0) * seconds / 2.0, 28.0)
}

fn on_scale(rig: &mut Rig, seconds: f32) -> Point {
    at_time(rig, seconds) - Vector::new(0.0, 20.0)
}

fn drag(rig: &mut Rig, times: &[f32]) {
    let path: Vec<_> = times.iter().map(|&time| at_time(rig, time)).collect();
    rig.drag(&path);
}

fn choose(rig: &mut Rig, item: &str) {
    rig.click("Edit");
    rig.click(item);
}

fn times(rig: &Rig) -> Vec<f32> {
    rig.patch().spectrum.keyframes.iter().map(|keyframe| keyframe.time).collect()
}

fn level_at(rig: &Rig, time: f32, hz: f32) -> f32 {
    Polyline::at_time(&rig.patch().spectrum, Layer::Amplitude, time).at(hz.log2())
}

/// The newest voice's, in whole milliseconds.
pub(super) fn playhead(rig: &Rig) -> Option<f32> {
    rig.app.around.meters.engine.voices().first().map(|voice| (voice.playhead * 1e3).round() / 1e3)
}

fn wait_for_playhead(rig: &mut Rig, seconds: f32) {
    rig.wait_until(|rig| playhead(rig) == Some(seconds));
}

#[test]
fn keyframes_are_added_duplicated_dragged_marked_and_deleted() {
    let patch = flat(&[(0.0, -6.0)]);
    let mut rig = drawing(patch.clone());
    let second = at_time(&mut rig, 1.0);
    rig.double_click(second);
    rig.click("Shapes");
    rig.click("Flat");
    choose(&mut rig, "Duplicate the keyframes");
    assert_eq!(times(&rig), [0.0, 1.0, 1.5]);
    assert_eq!([0, 2].map(|keyframe| level(&rig, keyframe, 200.0)), [-6.0, -30.0]);

    drag(&mut rig, &[1.5, 0.25]);
    assert_eq!(times(&rig), [0.0, 0.25, 1.0]);
    rig.click("Loop mark");
    rig.click("Release mark");
    let path = [1.0, 0.64].map(|time| on_scale(&mut rig, time) + Vector::new(6.0, 0.0));
    rig.drag(&path);
    assert_eq!((rig.patch().spectrum.loop_start, rig.patch().spectrum.release), (Some(0.25), Some(0.64)));
    choose(&mut rig, "Delete");
    assert_eq!(times(&rig), [0.0, 1.0]);
    (0..8).for_each(|_| rig.command("z"));
    assert_eq!(*rig.patch(), patch);
}

#[test]
fn a_stroke_keeps_to_the_span_that_is_selected() {
    let mut rig = drawing(flat(&[(0.0, -20.0)]));
    drag(&mut rig, &[0.5, 1.0]);
    stroke(&mut rig, &[(500.0, "-50"), (2000.0, "-50")]);
    for (time, db) in [(0.45, -20.0), (0.5, -50.0), (1.0, -50.0), (1.05, -20.0)] {
        assert_near(level_at(&rig, time, 1000.0), db);
    }
    rig.click("Whole sound");
    stroke(&mut rig, &[(4000.0, "-40"), (8000.0, "-40")]);
    [0.0, 0.7, 1.5].into_iter().for_each(|time| assert_near(level_at(&rig, time, 6000.0), -40.0));
}

#[test]
fn several_keyframes_are_moved_stretched_and_pasted_into_another_patch() {
    let mut rig = drawing(flat(&[(0.0, -10.0), (0.4, -20.0), (0.6, -30.0)]));
    drag(&mut rig, &[0.4]);
    rig.hold(Modifiers::SHIFT);
    drag(&mut rig, &[0.6]);
    rig.hold(Modifiers::empty());
    drag(&mut rig, &[0.4, 0.7, 1.0]);
    assert_eq!(times(&rig), [0.0, 1.0, 1.2]);
    rig.hold(Modifiers::COMMAND);
    let edge = [1.2, 1.8].map(|time| at_time(&mut rig, time) + Vector::new(8.0, 0.0));
    rig.drag(&edge);
    rig.hold(Modifiers::empty());
    assert_eq!(times(&rig), [0.0, 1.0, 1.8]);
    choose(&mut rig, "Half as long");

    rig.command("c");
    rig.command("n");
    let place = on_scale(&mut rig, 0.5);
    rig.drag(&[place]);
    rig.command("v");
    assert_eq!((times(&rig), level(&rig, 2, 440.0)), (vec![0.0, 0.5, 0.9], -30.0));
    assert!(rig.value(Param::ADDITIVE_LEVEL) > 0.0);
}

#[test]
fn scrubbing_sounds_a_note_at_that_time_and_leaves_the_patch_alone() {
    let patch = flat(&[(0.0, -20.0), (0.5, -30.0)]);
    let mut rig = drawing(patch.clone());
    let path = [on_scale(&mut rig, 0.1), on_scale(&mut rig, 0.3)];
    rig.point(path[0]);
    rig.button(Button::Left, true);
    rig.point(path[1]);
    rig.hear(&[60]);
    wait_for_playhead(&mut rig, 0.3);
    rig.button(Button::Left, false);
    rig.hear(&[]);
    assert_eq!(*rig.patch(), patch);
}

#[test]
fn notes_stand_at_a_keyframe_only_while_it_is_drawn_on_and_the_plot_says_so() {
    let mut rig = drawing(flat(&[(0.0, -20.0), (0.2, -30.0)]));
    rig.press(Code::KeyA, "a", false);
    drag(&mut rig, &[0.0]);
    wait_for_playhead(&mut rig, 0.2);
    let path = path(&mut rig, &[(300.0, "-60"), (3000.0, "-60")]);
    rig.point(path[0]);
    rig.button(Button::Left, true);
    rig.point(path[1]);
    wait_for_playhead(&mut rig, 0.0);
    assert!(rig.shows("Notes stand here"));
    rig.button(Button::Left, false);
    wait_for_playhead(&mut rig, 0.2);
    assert_near(level(&rig, 0, 1000.0), -60.0);
    assert!(level(&rig, 1, 1000.0) == -30.0 && !rig.shows("Notes stand here"));
}

fn paint(rig: &mut Rig, places: &[(f32, &str)]) {
    let place =
        |&(time, hz): &(f32, &str)| Point::new(at_time(rig, time).x, labels(rig, "spectrogram", hz)[0].y);
    let path: Vec<_> = places.iter().map(place).collect();
    rig.drag(&path);
}

#[test]
fn a_line_painted_on_init_is_partials_there_and_nowhere_else_in_one_step() {
    let mut rig = drawing(Patch::default());
    paint(&mut rig, &[(0.5, "500"), (1.5, "2k")]);
    assert!(level_at(&rig, 1.0, 1000.0) > -22.0 && rig.value(Param::ADDITIVE_LEVEL) > 0.0);
    assert_eq!([level_at(&rig, 1.0, 500.0), level_at(&rig, 0.2, 500.0)], [Layer::SILENCE; 2]);
    rig.command("z");
    assert_eq!(*rig.patch(), Patch::default());

    // The pencil is back on the contour, and adds no partials.
    stroke(&mut rig, &[(500.0, "-20"), (2000.0, "-20")]);
    assert!(!rig.patch().contour.points().is_empty() && rig.value(Param::ADDITIVE_LEVEL) == 0.0);
}

#[test]
fn paint_stands_out_from_the_saw_beneath_it() {
    let mut rig = drawing(Patch::default());
    paint(&mut rig, &[(0.5, "2k"), (1.5, "2k")]);
    let saw = 20.0 * (std::f32::consts::FRAC_2_PI * 261.63 / 2000.0).log10();
    assert!((level_at(&rig, 1.0, 2000.0) - saw - 18.0).abs() < 2.0);
}

#[test]
fn the_erasing_brush_on_oscillators_cuts_a_band_out_of_them() {
    let mut rig = drawing(Patch::default());
    rig.click("Erasing brush");
    paint(&mut rig, &[(0.5, "1k"), (1.5, "1k")]);
    assert_near(rig.patch().contour.value_at(1000.0).unwrap(), *Patch::CONTOUR_DB.start());
    assert_near(rig.patch().contour.value_at(3000.0).unwrap(), 0.0);
}

#[test]
fn the_lowering_brush_on_oscillators_draws_the_contour() {
    let mut rig = drawing(Patch::default());
    rig.click("Lowering brush");
    paint(&mut rig, &[(0.5, "1k"), (1.5, "1k")]);
    assert_near(rig.patch().contour.value_at(1000.0).unwrap(), -18.0);
    assert_eq!(rig.value(Param::ADDITIVE_LEVEL), 0.0);
}

//! The curve editor: its tools, what a stroke takes in, and the clipboard.

use iced::keyboard::key::{Code, Named};
use iced::{Point, Rectangle, Vector};
use syncline_engine::{Keyframe, Layer, Param, Patch, SpectralEnvelope, Spectrum};

use super::rig::Rig;

/// Partials alone, at these times and levels.
pub(super) fn flat(levels: &[(f32, f32)]) -> Patch {
    let mut patch = Patch::default();
    patch.values.set(Param::SLAVE_LEVEL, 0.0);
    patch.values.set(Param::ADDITIVE_LEVEL, 1.0);
    let keyframe = |&(time, db): &(f32, f32)| {
        let mut keyframe = Keyframe::at(time);
        keyframe[Layer::Amplitude] = SpectralEnvelope::new([(20.0, db), (20_000.0, db)]);
        keyframe
    };
    patch.spectrum = Spectrum::new(levels.iter().map(keyframe).collect());
    patch
}

pub(super) fn drawing(patch: Patch) -> Rig {
    let mut rig = Rig::with(patch);
    rig.click("Draw");
    rig
}

/// The middles, in the window, of the labels in one widget that read `text`.
pub(super) fn labels(rig: &mut Rig, id: &'static str, text: &str) -> Vec<Point> {
    let seen = rig.survey().into_iter().find(|seen| seen.id == Some(id.into())).unwrap();
    let middle = |bounds: Rectangle| bounds.center() + (seen.bounds.position() - Point::ORIGIN);
    let found: Vec<_> =
        seen.sketch.labels.iter().filter(|label| label.content == text).map(|it| middle(it.bounds)).collect();
    assert!(!found.is_empty(), "the scale of the {id} names {text}");
    found
}

/// Where the scales that the plot prints put a frequency and a value.
fn place(rig: &mut Rig, hz: f32, value: &str) -> Point {
    let [low, high] = ["100", "10k"].map(|text| labels(rig, "spectrum", text).pop().unwrap().x);
    Point::new(low + (high - low) * (hz / 100.0).log10() / 2.0, labels(rig, "spectrum", value)[0].y)
}

pub(super) fn level(rig: &Rig, keyframe: usize, hz: f32) -> f32 {
    rig.patch().spectrum.keyframes[keyframe].value_at(Layer::Amplitude, hz)
}

pub(super) fn path(rig: &mut Rig, places: &[(f32, &str)]) -> Vec<Point> {
    places.iter().map(|&(hz, value)| place(rig, hz, value)).collect()
}

pub(super) fn stroke(rig: &mut Rig, places: &[(f32, &str)]) {
    let path = path(rig, places);
    rig.drag(&path);
}

#[track_caller]
pub(super) fn assert_near(db: f32, expected: f32) {
    assert!((db - expected).abs() < 0.8, "{db} dB, not {expected}");
}

#[test]
fn a_fast_stroke_follows_the_scales_reshapes_every_keyframe_and_is_undone_in_one_step() {
    let patch = flat(&[(0.0, -10.0), (1.0, -25.0)]);
    for page in ["Play", "Draw"] {
        let mut rig = Rig::with(patch.clone());
        rig.click(page);
        stroke(&mut rig, &[(300.0, "-60"), (1200.0, "-20"), (4800.0, "-60")]);
        for (hz, db) in [(600.0, -40.0), (1200.0, -20.0), (2400.0, -40.0), (10_000.0, -10.0)] {
            assert_near(level(&rig, 0, hz), db);
            assert_near(level(&rig, 1, hz), db - 15.0);
        }
        let drawn = rig.patch().clone();
        rig.click("Undo");
        assert_eq!(*rig.patch(), patch);
        rig.command("y");
        assert_eq!(*rig.patch(), drawn);
    }
}

#[test]
fn on_oscillators_the_pencil_draws_the_contour_and_adds_no_other_sound() {
    for page in ["Play", "Draw"] {
        let mut rig = Rig::new();
        rig.click(page);
        stroke(&mut rig, &[(500.0, "-30"), (2000.0, "-30")]);
        let mut patch = rig.patch().clone();
        let contour = std::mem::take(&mut patch.contour);
        assert_near(contour.value_at(1000.0).unwrap(), -30.0);
        assert_eq!((contour.value_at(5000.0), patch), (Some(0.0), Patch::default()));
    }
}

#[test]
fn a_stroke_is_measured_against_the_moment_that_sounds() {
    let mut rig = drawing(flat(&[(0.0, -10.0), (0.2, -30.0)]));
    rig.press(Code::KeyA, "a", false);
    rig.wait_until(|rig| rig.shows("Amplitude at 0.2 s") && super::timeline::playhead(rig) == Some(0.2));
    stroke(&mut rig, &[(500.0, "-50"), (2000.0, "-50")]);
    assert_near(level(&rig, 1, 1000.0), -50.0);
    assert_near(level(&rig, 0, 1000.0), -30.0);
}

#[test]
fn noise_drawn_on_init_brings_no_partials_with_it() {
    let mut rig = drawing(Patch::default());
    rig.click("Noise");
    stroke(&mut rig, &[(500.0, "-40"), (2000.0, "-40")]);
    let keyframe = &rig.patch().spectrum.keyframes[0];
    assert_near(keyframe.value_at(Layer::Noise, 1000.0), -40.0);
    assert!(keyframe[Layer::Amplitude].points().is_empty() && rig.value(Param::ADDITIVE_LEVEL) > 0.0);
    rig.command("z");
    assert_eq!(*rig.patch(), Patch::default());
}

#[test]
fn deviation_and_phase_are_drawn_on_their_own() {
    let mut rig = drawing(flat(&[(0.0, -20.0)]));
    for (tab, layer, value, within) in
        [("Deviation", Layer::Deviation, "40", 1.5), ("Phase", Layer::Phase, "0.4", 0.02)]
    {
        rig.click(tab);
        stroke(&mut rig, &[(300.0, value), (5000.0, value)]);
        let keyframe = &rig.patch().spectrum.keyframes[0];
        assert!((keyframe.value_at(layer, 1000.0) - value.parse::<f32>().unwrap()).abs() < within, "{tab}");
        assert_eq!((keyframe.value_at(layer, 8000.0), level(&rig, 0, 1000.0)), (0.0, -20.0));
    }
}

#[test]
fn the_line_ignores_the_way_between_its_ends_and_the_eraser_cuts_a_gap_in_it() {
    let mut rig = drawing(flat(&[(0.0, -40.0)]));
    rig.click("Line");
    stroke(&mut rig, &[(200.0, "-20"), (1000.0, "-80"), (8000.0, "-20")]);
    assert_near(level(&rig, 0, 1000.0), -20.0);
    rig.click("Erase");
    stroke(&mut rig, &[(800.0, "0"), (1200.0, "0")]);
    assert!(level(&rig, 0, 1000.0) == Layer::SILENCE && level(&rig, 0, 2000.0) > -21.0);
    rig.click("Smooth");
    stroke(&mut rig, &[(1200.0, "0"), (1400.0, "0")]);
    assert!((-110.0..-30.0).contains(&level(&rig, 0, 1300.0)));
}

#[test]
fn a_point_is_added_moved_snapped_and_removed() {
    let patch = flat(&[(0.0, -20.0)]);
    // The fourth harmonic of middle C, and B5.
    for (snap, hz) in [("Harmonics", 1046.5), ("Notes", 987.77)] {
        let mut rig = drawing(patch.clone());
        ["Points", "Snap", snap].into_iter().for_each(|id| rig.click(id));
        stroke(&mut rig, &[(300.0, "-60"), (975.0, "0")]);
        let points = rig.patch().spectrum.keyframes[0][Layer::Amplitude].points().to_vec();
        assert!(points.len() == 3 && points[1].hz == hz && points[1].value.abs() < 0.5, "{points:?}");
        let point = place(&mut rig, hz, "0");
        rig.double_click(point);
        assert_eq!(*rig.patch(), patch);
    }
}

/// A peak of 20 dB at 500 Hz, an octave to each side, whose three points are selected.
fn selected_peak() -> Rig {
    let mut patch = flat(&[(0.0, -40.0)]);
    let peak = [
        (20.0, -40.0),
        (250.0, -40.0),
        (500.0, -20.0),
        (1000.0, -40.0),
        (10_000.0, -40.0),
        (20_000.0, -50.0),
    ];
    patch.spectrum.keyframes[0][Layer::Amplitude] = SpectralEnvelope::new(peak);
    let mut rig = drawing(patch);
    rig.click("Select");
    stroke(&mut rig, &[(200.0, "0"), (1300.0, "0")]);
    rig
}

#[test]
fn several_points_are_moved_scaled_and_deleted() {
    let mut rig = selected_peak();
    stroke(&mut rig, &[(500.0, "-30"), (2000.0, "-30")]);
    assert_near(level(&rig, 0, 2000.0), -20.0);
    assert_near(level(&rig, 0, 500.0), -40.0);
    let top_edge = path(&mut rig, &[(2000.0, "-20"), (2000.0, "0")]);
    rig.drag(&top_edge.into_iter().map(|at| at - Vector::new(0.0, 9.0)).collect::<Vec<_>>());
    assert_near(level(&rig, 0, 2000.0), 0.0);
    assert_near(level(&rig, 0, 1414.0), -20.0);
    rig.tap(Named::Delete);
    assert_near(level(&rig, 0, 2000.0), -40.0);
}

#[test]
fn points_are_pasted_into_another_patch() {
    let mut rig = selected_peak();
    rig.command("c");
    rig.command("n");
    rig.command("v");
    let gains = [250.0, 500.0].map(|hz| rig.patch().contour.value_at(hz));
    assert_eq!(gains, [Some(-20.0), Some(0.0)]);
}

#[test]
fn a_shape_is_what_the_whole_note_takes_and_clear_leaves_the_oscillators() {
    let mut patch = flat(&[(0.0, -20.0), (1.0, -35.0)]);
    let mut rig = drawing(patch.clone());
    ["Shapes", "Flat"].into_iter().for_each(|id| rig.click(id));
    assert_eq!([0, 1].map(|keyframe| level(&rig, keyframe, 440.0)), [-30.0, -45.0]);

    patch.values.set(Param::SLAVE_LEVEL, 1.0);
    let mut rig = drawing(patch);
    ["Shapes", "Clear"].into_iter().for_each(|id| rig.click(id));
    assert!(level(&rig, 1, 440.0) == Layer::SILENCE && rig.patch().contour.points().is_empty());
}

#[test]
fn one_partial_is_dragged_as_a_bar_for_gain_and_for_detune() {
    let mut rig = drawing(flat(&[(0.0, -20.0)]));
    rig.press(Code::Digit6, "6", false);
    // The third and the fifth harmonic of middle C.
    stroke(&mut rig, &[(784.9, "-20"), (784.9, "-40")]);
    stroke(&mut rig, &[(1308.1, "-40"), (1308.1 * 1.5, "-40")]);
    let edits = &rig.patch().spectrum.edits;
    assert_eq!((edits[0].number, edits[0].detune, edits[1].number, edits[1].gain), (3, 0.0, 5, 0.0));
    assert!((edits[0].gain + 20.0).abs() < 0.7 && (edits[1].detune - 702.0).abs() < 5.0, "{edits:?}");
}

#[test]
fn the_read_out_names_the_frequency_and_the_note_and_zoom_holds_them_under_the_pointer() {
    let mut rig = drawing(flat(&[(0.0, -20.0)]));
    let at = place(&mut rig, 440.0, "-20");
    rig.point(at);
    assert!(rig.shows("A4") && rig.shows("20k"));
    let delta = iced::mouse::ScrollDelta::Lines { x: 0.0, y: 8.0 };
    rig.send(&[iced::Event::Mouse(iced::mouse::Event::WheelScrolled { delta })]);
    assert!(rig.shows("A4") && !rig.shows("20k"), "both pictures have zoomed");
}

#[test]
fn a_shape_of_ones_own_outlasts_a_restart_serves_as_a_contour_and_is_brought_back_once_removed() {
    let mut rig = drawing(flat(&[(0.0, -20.0)]));
    stroke(&mut rig, &[(500.0, "-50"), (2000.0, "-50")]);
    ["Shapes", "Save this curve…"].into_iter().for_each(|id| rig.click(id));
    rig.write("Scoop/1");
    rig.tap(Named::Enter);
    rig.wait_until(|rig| rig.shows("Scoop/1 is under Shapes"));
    let mut rig = rig.restart();
    rig.command("n");
    ["Draw", "Shapes", "Scoop/1"].into_iter().for_each(|id| rig.click(id));
    assert_near(rig.patch().contour.value_at(1000.0).unwrap(), -30.0);

    ["Shapes", "Save this curve…", "Remove a shape", "Scoop/1"].into_iter().for_each(|id| rig.click(id));
    rig.wait_until(|rig| rig.app.instrument.library().shapes().is_empty());
    rig.click("Bring back");
    rig.wait_until(|rig| rig.app.instrument.library().shapes().len() == 1);
}

#[test]
fn a_dropped_picture_becomes_the_sound_and_one_that_is_no_picture_is_refused() {
    let mut rig = Rig::new();
    let fake = rig.path("notes.png");
    std::fs::write(&fake, "Not a picture").unwrap();
    rig.window(iced::window::Event::FileDropped(fake));
    rig.wait_until(|rig| rig.shows("notes.png: "));
    assert_eq!(*rig.patch(), Patch::default());

    let picture = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fixtures/block-palette.png");
    rig.window(iced::window::Event::FileDropped(picture.into()));
    rig.wait_until(|rig| rig.patch().name == "block-palette");
    assert!(rig.find("spectrogram").is_some() && rig.patch().spectrum.keyframes.len() > 2);
    rig.command("z");
    assert_eq!(*rig.patch(), Patch::default());
}

//! The spectral editor and its time line.

use iced::keyboard::key::Code;
use iced::mouse::Button;
use iced::{Point, Rectangle, Vector};
use syncline_engine::{Layer, Param, Patch};

use super::rig::Rig;

/// Where the scales that the plot prints put a frequency and a value.
fn place(rig: &mut Rig, hz: f32, value: &str) -> Point {
    let plot = rig.survey().into_iter().find(|seen| seen.id == Some("spectrum".into())).unwrap();
    let labels = |text: &str| {
        plot.sketch
            .labels
            .iter()
            .filter(|label| label.content == text)
            .map(|label| label.bounds)
            .collect::<Vec<_>>()
    };
    let centre = |bounds: Option<&Rectangle>| bounds.expect("the scale names it").center();
    let [low, high] = ["100", "10k"].map(|text| centre(labels(text).last()).x);
    let x = low + (high - low) * (hz / 100.0).log10() / 2.0;
    plot.bounds.position() + Vector::new(x, centre(labels(value).first()).y)
}

fn level(rig: &Rig, keyframe: usize, hz: f32) -> f32 {
    rig.patch().spectrum.keyframes[keyframe].value_at(Layer::Amplitude, hz)
}

fn stroke(rig: &mut Rig, places: &[(f32, &str)]) {
    let path: Vec<_> = places.iter().map(|&(hz, value)| place(rig, hz, value)).collect();
    rig.drag(&path);
}

/// The centre of a keyframe's diamond, or of the track, on a time line of two seconds.
fn at_time(rig: &mut Rig, seconds: f32) -> Point {
    let line = rig.bounds("time line");
    line.position() + Vector::new(14.0 + (line.width - 28.0) * (seconds / 2.0).sqrt(), 28.0)
}

fn times(rig: &Rig) -> Vec<f32> {
    rig.patch().spectrum.keyframes.iter().map(|keyframe| keyframe.time).collect()
}

#[test]
fn a_fast_stroke_follows_the_scales_reaches_the_instrument_and_is_undone_in_one_step() {
    let mut rig = Rig::new();
    let outside = level(&rig, 0, 10_000.0);
    stroke(&mut rig, &[(300.0, "-60"), (1200.0, "-20"), (4800.0, "-60")]);
    for (hz, db) in [(600.0, -40.0), (1200.0, -20.0), (2400.0, -40.0), (10_000.0, outside)] {
        assert!((level(&rig, 0, hz) - db).abs() < 0.7, "{} dB at {hz} Hz", level(&rig, 0, hz));
    }
    assert!(rig.value(Param::ADDITIVE_LEVEL) > 0.0, "a silent source is turned up");
    let drawn = rig.patch().clone();
    assert_eq!(*rig.app.instrument.patch(), drawn);
    rig.click("Undo");
    assert!(*rig.patch() == Patch::default() && *rig.app.instrument.patch() == Patch::default());
    rig.command("y");
    assert_eq!(*rig.patch(), drawn);
}

#[test]
fn each_of_the_four_envelopes_is_drawn_on_its_own() {
    let mut rig = Rig::new();
    let amplitude = rig.patch().spectrum.keyframes[0][Layer::Amplitude].clone();
    let cases = [
        ("Noise", Layer::Noise, "-40", 0.7),
        ("Deviation", Layer::Deviation, "0", 1.5),
        ("Phase", Layer::Phase, "0.0", 0.02),
    ];
    for ((tab, layer, value, pixels), start) in cases.into_iter().zip([200.0, 300.0, 400.0]) {
        rig.click(tab);
        let (from, to) = (place(&mut rig, start, value), place(&mut rig, 5000.0, value));
        rig.drag(&[from, to, to + Vector::new(20.0, -50.0)]);
        let keyframe = &rig.patch().spectrum.keyframes[0];
        assert!((keyframe.value_at(layer, 1000.0) - value.parse::<f32>().unwrap()).abs() < pixels, "{tab}");
        assert!(keyframe.value_at(layer, 5600.0) > keyframe.value_at(layer, 1000.0), "{tab}");
    }
    assert_eq!(rig.patch().spectrum.keyframes[0][Layer::Amplitude], amplitude);
}

#[test]
fn the_line_ignores_the_way_between_its_ends_and_the_eraser_cuts_a_gap_in_it() {
    let mut rig = Rig::new();
    rig.click("Line");
    stroke(&mut rig, &[(200.0, "-20"), (1000.0, "-80"), (8000.0, "-20")]);
    assert!((level(&rig, 0, 1000.0) + 20.0).abs() < 0.5);
    rig.click("Erase");
    stroke(&mut rig, &[(800.0, "0"), (1200.0, "0")]);
    assert!(level(&rig, 0, 1000.0) == Layer::SILENCE && level(&rig, 0, 2000.0) > -21.0);
    rig.click("Smooth");
    stroke(&mut rig, &[(1200.0, "0"), (1400.0, "0")]);
    assert!((-110.0..-30.0).contains(&level(&rig, 0, 1300.0)));
}

#[test]
fn a_point_is_added_moved_and_removed() {
    let mut rig = Rig::new();
    rig.click("Points");
    stroke(&mut rig, &[(1000.0, "-60"), (2000.0, "0")]);
    let points = |rig: &Rig| rig.patch().spectrum.keyframes[0][Layer::Amplitude].points().to_vec();
    assert!(
        points(&rig).len() == 3
            && (points(&rig)[1].hz - 2000.0).abs() < 25.0
            && points(&rig)[1].value.abs() < 0.5
    );
    let point = place(&mut rig, 2000.0, "0");
    rig.double_click(point);
    assert_eq!(rig.patch().spectrum, Patch::default().spectrum);
}

#[test]
fn one_partial_is_dragged_as_a_bar_for_gain_and_for_detune() {
    let mut rig = Rig::new();
    rig.click("Partials");
    // The third and the fifth harmonic of middle C.
    stroke(&mut rig, &[(784.9, "-20"), (784.9, "-40")]);
    stroke(&mut rig, &[(1308.1, "-40"), (1308.1 * 1.5, "-40")]);
    let edits = &rig.patch().spectrum.edits;
    assert_eq!((edits[0].number, edits[0].detune, edits[1].number, edits[1].gain), (3, 0.0, 5, 0.0));
    assert!((edits[0].gain + 20.0).abs() < 0.7 && (edits[1].detune - 702.0).abs() < 5.0, "{edits:?}");
}

#[test]
fn the_read_out_names_the_frequency_and_the_note_and_zoom_holds_them_under_the_pointer() {
    let mut rig = Rig::new();
    let at = place(&mut rig, 440.0, "-20");
    rig.point(at);
    assert!(rig.shows("A4") && rig.shows("20k"));
    let delta = iced::mouse::ScrollDelta::Lines { x: 0.0, y: 8.0 };
    rig.send(&[iced::Event::Mouse(iced::mouse::Event::WheelScrolled { delta })]);
    assert!(rig.shows("A4") && !rig.shows("20k"));
}

#[test]
fn keyframes_are_added_copied_dragged_marked_and_deleted() {
    let mut rig = Rig::new();
    let second = at_time(&mut rig, 1.0);
    rig.double_click(second);
    rig.click("Shapes");
    rig.click("Flat");
    rig.click("Copy the keyframe");
    assert_eq!(times(&rig), [0.0, 1.0, 1.5]);
    assert!(level(&rig, 2, 200.0) == level(&rig, 2, 9000.0) && level(&rig, 0, 200.0) == -6.0);

    let path = [at_time(&mut rig, 1.5), at_time(&mut rig, 0.25)];
    rig.drag(&path);
    assert_eq!(times(&rig), [0.0, 0.25, 1.0]);
    rig.click("Loop mark");
    rig.click("Release mark");
    let path = [1.0, 0.64].map(|time| at_time(&mut rig, time) + Vector::new(6.0, -20.0));
    rig.drag(&path);
    assert_eq!((rig.patch().spectrum.loop_start, rig.patch().spectrum.release), (Some(0.25), Some(0.64)));
    rig.click("Delete the keyframe");
    assert_eq!(times(&rig), [0.0, 1.0]);
    (0..8).for_each(|_| rig.command("z"));
    assert_eq!(*rig.patch(), Patch::default());
}

fn two_keyframes() -> Rig {
    let mut rig = Rig::new();
    rig.drag_by("additive.level", 0.0, -100.0);
    rig.click("Add a keyframe");
    rig
}

fn wait_for_playhead(rig: &mut Rig, seconds: f32) {
    rig.wait_until(|rig| {
        rig.app
            .around
            .meters
            .engine
            .voices()
            .first()
            .is_some_and(|voice| (voice.playhead - seconds).abs() < 1e-3)
    });
}

#[test]
fn scrubbing_sounds_a_note_at_that_time_and_leaves_the_patch_alone() {
    let mut rig = two_keyframes();
    let before = rig.patch().clone();
    let path = [at_time(&mut rig, 0.1), at_time(&mut rig, 0.3)];
    rig.point(path[0]);
    rig.button(Button::Left, true);
    rig.point(path[1]);
    rig.hear(&[60]);
    wait_for_playhead(&mut rig, 0.3);
    rig.button(Button::Left, false);
    rig.hear(&[]);
    rig.wait_until(|rig| *rig.app.instrument.patch() == before && *rig.patch() == before);
}

#[test]
fn a_held_note_goes_to_the_keyframe_that_is_drawn_on() {
    let mut rig = two_keyframes();
    let first = at_time(&mut rig, 0.0);
    rig.drag(&[first]);
    rig.press(Code::KeyA, "a", false);
    wait_for_playhead(&mut rig, 0.5);
    stroke(&mut rig, &[(300.0, "-60"), (3000.0, "-60")]);
    wait_for_playhead(&mut rig, 0.0);
    rig.press(Code::KeyS, "s", false);
    wait_for_playhead(&mut rig, 0.5);
}

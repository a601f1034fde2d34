//! Curves and waves, edited point by point from the keyboard.

use accesskit::Action;
use iced::keyboard::Modifiers;
use iced::keyboard::key::{Code, Named};
use syncline_engine::{Keyframe, Layer, Param, Patch, SpectralEnvelope, Spectrum};

use super::rig::Rig;

/// The partials alone, under three points that are `fade` dB lower after two seconds.
fn on_a_curve(fade: f32) -> Rig {
    let mut patch = Patch::default();
    patch.values.set(Param::SLAVE_LEVEL, 0.0);
    patch.values.set(Param::ADDITIVE_LEVEL, 1.0);
    let keyframe = |(time, by): (f32, f32)| {
        let mut keyframe = Keyframe::at(time);
        let points = [(110.0, -30.0), (440.0, -12.0), (7040.0, -50.0)];
        keyframe[Layer::Amplitude] = SpectralEnvelope::new(points.map(|(hz, db)| (hz, db - by)));
        keyframe
    };
    patch.spectrum = Spectrum::new([(0.0, 0.0), (2.0, fade)].map(keyframe).into());
    let mut rig = Rig::with(patch);
    rig.click("Draw");
    rig.ask("Amplitude curve", Action::Focus, None);
    rig
}

fn points(rig: &Rig) -> Vec<(f32, f32)> {
    let points = rig.patch().spectrum.keyframes[0][Layer::Amplitude].points();
    points.iter().map(|point| (point.hz.round(), (point.value * 10.0).round() / 10.0)).collect()
}

#[test]
fn a_point_is_chosen_moved_added_and_removed_and_each_is_spoken_and_undone() {
    let (mut rig, none) = (on_a_curve(0.0), Modifiers::empty());
    let before = rig.patch().clone();
    for (modifiers, key, spoken) in [
        (none, Named::Enter, "Point 1: 110.0 Hz, -30.0 dB"),
        (none, Named::ArrowRight, "Point 2: 440.0 Hz, -12.0 dB"),
        (none, Named::ArrowUp, "Point 2: 440.0 Hz, -11.0 dB"),
        (Modifiers::ALT, Named::ArrowDown, "Point 2: 440.0 Hz, -11.1 dB"),
        (Modifiers::ALT, Named::ArrowUp, "Point 2: 440.0 Hz, -11.0 dB"),
        (none, Named::Enter, "Point 3: 1760 Hz, -30.5 dB"),
        (Modifiers::SHIFT, Named::ArrowDown, "Point 3: 1760 Hz, -36.5 dB"),
        (Modifiers::SHIFT, Named::ArrowLeft, "Point 3: 1661 Hz, -36.5 dB"),
        (none, Named::ArrowLeft, "Point 2: 440.0 Hz, -11.0 dB"),
        (none, Named::Delete, "Point 1: 110.0 Hz, -30.0 dB"),
        (none, Named::End, "Point 3: 7040 Hz, -50.0 dB"),
    ] {
        rig.tap_with(modifiers, key);
        assert_eq!(rig.spoken(), spoken);
    }
    assert_eq!(points(&rig), [(110.0, -30.0), (1661.0, -36.5), (7040.0, -50.0)]);
    (0..6).for_each(|_| rig.command("z"));
    assert_eq!(*rig.patch(), before);
    assert_eq!(rig.spoken(), "Point 3: 7040 Hz, -50.0 dB");
}

#[test]
fn a_point_stops_short_of_its_neighbour_and_the_last_leaves_a_level_line() {
    let mut rig = on_a_curve(0.0);
    rig.tap(Named::Home);
    (0..30).for_each(|_| rig.tap_with(Modifiers::SHIFT, Named::ArrowRight));
    assert_eq!(points(&rig), [(438.0, -30.0), (440.0, -12.0), (7040.0, -50.0)]);
    (0..6).for_each(|_| rig.tap(Named::Delete));
    assert!(rig.spoken().ends_with("Hz, -50.0 dB"));
}

#[test]
fn a_curve_that_follows_a_note_is_read_again_only_after_a_key() {
    let mut rig = on_a_curve(30.0);
    rig.tap(Named::Home);
    rig.press(Code::KeyA, "a", false);
    rig.hear(&[60]);
    let first = rig.spoken();
    let playhead = |rig: &mut Rig| rig.app.around.meters.engine.voices()[0].playhead;
    let then = playhead(&mut rig);
    rig.wait_until(|rig| playhead(rig) >= (then + 0.2).min(2.0));
    assert_eq!(rig.spoken(), first);
}

#[test]
fn the_same_keys_move_one_partial() {
    let mut rig = on_a_curve(0.0);
    rig.press(Code::Digit6, "6", false);
    [Named::Home, Named::ArrowRight, Named::ArrowDown].into_iter().for_each(|key| rig.tap(key));
    rig.tap_with(Modifiers::SHIFT, Named::ArrowRight);
    let [edit] = rig.patch().spectrum.edits[..] else { panic!("one partial is edited") };
    assert_eq!((edit.number, edit.gain, edit.detune), (2, -1.0, 10.0));
    assert!(rig.spoken().starts_with("Partial 2: 526.3 Hz, "));
    rig.tap(Named::Delete);
    assert!(rig.patch().spectrum.edits.is_empty());
}

#[test]
fn the_same_keys_draw_a_wave() {
    let mut rig = Rig::on_page("Voice");
    rig.ask("Draw the wave", Action::Focus, None);
    [Named::Home, Named::Enter, Named::ArrowUp].into_iter().for_each(|key| rig.tap(key));
    assert_eq!(rig.spoken(), "Point 2: 50.0% of the cycle, +0.05");
    assert_eq!(rig.patch().drawn.points()[1], [0.5, 0.05]);
    rig.tap(Named::Delete);
    assert_eq!(rig.patch().drawn.points().len(), 2);
}

#[test]
fn the_same_keys_draw_an_lfo_on_its_grid() {
    let mut rig = Rig::new();
    for name in ["LFO 1", "Draw this LFO"] {
        rig.ask(name, Action::Click, None);
    }
    rig.ask("The LFO’s points", Action::Focus, None);
    let before = rig.patch().clone();
    [Named::Home, Named::ArrowUp].into_iter().for_each(|key| rig.tap(key));
    assert_eq!(rig.spoken(), "Point 1: 0.0% of the cycle, +0.08");
    assert_ne!(*rig.patch(), before);
    rig.command("z");
    assert_eq!(*rig.patch(), before);
}

#[test]
fn f6_stops_at_the_curve_of_both_pages() {
    for page in ["Play", "Draw"] {
        let mut rig = Rig::on_page(page);
        rig.tap(Named::F6);
        let mut stops = std::iter::repeat_with(|| {
            rig.tap(Named::F6);
            rig.spoken()
        });
        assert!(stops.by_ref().take(8).any(|name| name == "Contour curve"), "{page}");
    }
}

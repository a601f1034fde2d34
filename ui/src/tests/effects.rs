//! The rack.

use iced::Point;
use iced::keyboard::Modifiers;
use iced::keyboard::key::{Code, Named};
use syncline_engine::{EffectKind, Param, Patch, RackOrder};

use super::rig::Rig;

/// The middle of the card in this place.
fn card(rig: &mut Rig, place: u8) -> Point {
    let rack = rig.bounds("rack");
    Point::new(rack.x + rack.width * (f32::from(place) + 0.5) / 8.0, rack.center_y())
}

fn value(rig: &Rig, key: &str) -> f32 {
    rig.value(Param::from_key(key).unwrap())
}

#[test]
fn a_card_is_dragged_along_the_rack_in_one_step_of_undo() {
    let mut rig = Rig::on_page("Effects");
    let path = [0, 3, 7, 6].map(|place| card(&mut rig, place));
    rig.drag(&path);
    assert_eq!(
        rig.patch().rack.effects()[5..],
        [EffectKind::Delay, EffectKind::Distortion, EffectKind::Reverb]
    );
    assert!(rig.find("distortion.drive").is_some());
    rig.command("z");
    assert_eq!(*rig.patch(), Patch::default());
}

#[test]
fn the_keys_and_the_buttons_move_an_effect_as_far_as_the_ends() {
    let mut rig = Rig::on_page("Effects");
    let second = card(&mut rig, 1);
    rig.drag(&[second]);
    rig.tap(Named::ArrowRight);
    rig.hold(Modifiers::SHIFT);
    (0..3).for_each(|_| rig.tap(Named::ArrowLeft));
    rig.hold(Modifiers::empty());
    assert_eq!(rig.patch().rack, RackOrder::default().moved(EffectKind::Compressor, 0));
    for button in ["Earlier", "Later", "Later"] {
        rig.click(button);
    }
    assert_eq!(*rig.patch(), Patch::default());
}

#[test]
fn a_switch_keeps_the_settings_and_a_knob_brings_the_effect_back() {
    let mut rig = Rig::new();
    rig.reach(Param::DELAY_MIX);
    rig.drag_by("delay.mix", 0.0, -100.0);
    rig.click("delay.bypass");
    assert_eq!([value(&rig, "delay.mix"), value(&rig, "delay.bypass")], [0.5, 1.0]);
    rig.drag_by("delay.tone", 0.0, 20.0);
    assert!(rig.patch().values.acts(Param::DELAY_MIX) && rig.shows("Delay is now on"));

    let rack = rig.bounds("rack");
    let first_switch = Point::new(rack.x + rack.width / 8.0 - 22.0, rack.y + 10.0);
    rig.drag(&[first_switch]);
    assert_eq!(value(&rig, "distortion.mix"), 1.0);
}

#[test]
fn a_band_of_the_equaliser_is_dragged_on_its_picture() {
    let mut rig = Rig::new();
    rig.paste_search("equaliser.mid1_freq");
    rig.drag_by("equaliser.mid1_freq", 0.0, -2.0);
    assert!(rig.shows("while Equaliser mid 1 is 0 dB"));
    rig.drag_by("equaliser", 0.0, -60.0);
    // Half way from 20 Hz to 20 kHz.
    assert!((value(&rig, "equaliser.mid1_freq") - 632.5).abs() < 5.0 && value(&rig, "equaliser.mid1") > 3.0);
    assert_eq!(Patch::default().edits_to(rig.patch()).len(), 2);
}

#[test]
fn the_compressors_picture_shows_what_the_engine_takes_off() {
    let mut rig = Rig::new();
    rig.paste_search("compressor.bypass");
    rig.tap(Named::Enter);
    assert!(rig.shows("Down by 0.0 dB"));
    rig.press(Code::KeyA, "a", false);
    rig.wait_until(|rig| rig.shows("Down by") && !rig.shows("Down by 0."));
}

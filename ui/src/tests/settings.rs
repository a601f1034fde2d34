//! Controls for what belongs to the player and not to a patch.

use iced::keyboard::key::Named;
use syncline_engine::{Choice, Encoding, Param};

use super::rig::Rig;
use crate::app::Message;

#[test]
fn the_master_volume_outlasts_a_change_of_patch_and_is_no_edit() {
    let mut rig = Rig::new();
    rig.drag_by("Master volume", -100.0, 0.0);
    assert!(!rig.app.is_modified() && !rig.app.document.can_undo());
    rig.drag_by(Param::OUTPUT_VOLUME.key(), 20.0, 0.0);
    rig.command("n");
    assert!(rig.app.instrument.settings().volume == -30.0 && rig.shows("-30.0 dB"));
}

#[test]
fn the_master_volume_begins_as_stored_and_takes_typed_values_in_its_range() {
    let mut rig = Rig::set_up(|setup| setup.settings.volume = -21.0);
    assert!(rig.shows("-21.0 dB"));
    for (text, db) in [("-6,5", -6.5), ("off", -60.0), ("20", -60.0)] {
        rig.right_click("Master volume");
        rig.click("Type a value…");
        rig.write(text);
        rig.tap(Named::Enter);
        assert_eq!(rig.app.instrument.settings().volume, db, "{text}");
    }
}

#[test]
fn a_knobs_menu_changes_how_its_controller_is_read() {
    let mut rig = Rig::set_up(|setup| _ = setup.settings.bindings.insert(20, Param::SLAVE_LEVEL));
    rig.click("Voice");
    rig.right_click("slave.level");
    rig.click(Encoding::BinaryOffset.label());
    assert_eq!(rig.app.instrument.settings().encodings[&20], Encoding::BinaryOffset);
    rig.click("Settings");
    rig.click("Forget all");
    assert!(rig.app.instrument.settings().encodings.is_empty());
}

#[test]
fn the_mpe_bend_range_and_a_maximised_window_go_into_the_settings() {
    let mut rig = Rig::new();
    ["Settings", "MPE bend", "24 semitones"].into_iter().for_each(|id| rig.click(id));
    drop(rig.app.update(Message::Maximized(true)));
    let settings = rig.app.instrument.settings();
    assert_eq!((settings.mpe_bend_range, settings.maximized), (24.0, true));
}

#[test]
fn forgotten_controllers_are_brought_back_as_they_were() {
    let mut rig = Rig::set_up(|setup| {
        setup.settings.bindings.extend([(20, Param::SLAVE_LEVEL), (21, Param::FILTER_CUTOFF)]);
        setup.settings.encodings.insert(21, Encoding::BinaryOffset);
    });
    let before = rig.app.instrument.settings();
    ["Settings", "Forget all", "Close"].into_iter().for_each(|id| rig.click(id));
    assert!(rig.app.instrument.settings().bindings.is_empty() && rig.shows("Bring back"));
    ["Settings", "Bring back"].into_iter().for_each(|id| rig.click(id));
    let after = rig.app.instrument.settings();
    assert_eq!((after.bindings, after.encodings), (before.bindings, before.encodings));
}

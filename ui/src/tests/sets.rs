//! Sets and the set list.

use iced::keyboard::Modifiers;
use iced::keyboard::key::{Code, Named};
use iced::{Point, Vector};
use syncline_engine::internal::Placement;
use syncline_engine::{Param, Patch};
use syncline_files::{Library, read_patch};

use super::files::save_as;
use super::rig::Rig;

const PATCHES: &[(&str, &str)] = &[
    ("bass.toml", "name = 'Bass'\nvoice.pitch = -12"),
    ("lead.toml", "name = 'Lead'\nvoice.pitch = 12"),
    ("pad.toml", "name = 'Pad'\nenv1.attack = 0.5"),
];

/// With those three, and then `init`, in its library.
fn stocked(tab: &str) -> Rig {
    let mut rig = Rig::set_up(|setup| setup.library = Library::new(PATCHES, &setup.folders.patches));
    rig.click(tab);
    rig
}

fn click_patch(rig: &mut Rig, row: u8) {
    let list = rig.bounds("patches");
    rig.drag(&[list.position() + Vector::new(60.0, 17.0 + 26.0 * f32::from(row))]);
}

fn placements(rig: &Rig) -> Vec<Placement> {
    rig.patch().parts.iter().map(|part| part.placement).collect()
}

fn keys(rig: &Rig) -> Vec<[u8; 2]> {
    placements(rig).iter().map(|placement| placement.keys).collect()
}

#[test]
fn a_split_is_made_filled_edited_and_saved_and_every_step_is_undone() {
    let mut rig = stocked("Parts");
    assert!(rig.find("ranges").is_none());
    let mut history = vec![rig.patch().clone()];
    let mut step = |rig: &mut Rig, act: &dyn Fn(&mut Rig)| {
        act(rig);
        assert_ne!(Some(rig.patch()), history.last());
        history.push(rig.patch().clone());
    };
    step(&mut rig, &|rig| rig.click("Split"));
    assert_eq!(keys(&rig), [[60, 127], [0, 59]]);
    step(&mut rig, &|rig| click_patch(rig, 0));
    step(&mut rig, &|rig| rig.drag_by("Level", -25.0, 0.0));
    step(&mut rig, &|rig| rig.click("Layer"));
    step(&mut rig, &|rig| rig.click("Solo"));
    step(&mut rig, &|rig| rig.click("Remove the part"));
    rig.click("Voice");
    step(&mut rig, &|rig| rig.drag_by("master.level", 0.0, -100.0));
    let levels = rig.patch().sounds().map(|sound| (&*sound.name, sound.values[Param::MASTER_LEVEL]));
    assert_eq!(Vec::from_iter(levels), [("init", 0.0), ("Bass", 0.5)]);
    assert_eq!(placements(&rig)[1].level, -9.0);

    for earlier in history.iter().rev().skip(1) {
        rig.command("z");
        assert_eq!(rig.patch(), earlier);
    }
    (1..history.len()).for_each(|_| rig.command("y"));
    assert_eq!(Some(rig.patch()), history.last());
    save_as(&mut rig, "Gig");
    assert_eq!(read_patch(&rig.path("patches/gig.toml")).as_ref(), Ok(rig.patch()));
}

#[test]
fn a_range_is_dragged_to_the_key_beneath_the_pointer() {
    let mut rig = stocked("Parts");
    rig.click("Split");
    let (ranges, keyboard) = (rig.bounds("ranges"), rig.bounds("keyboard"));
    // A piano has 52 white keys, from A0.
    let over = |white: f32, row: f32| {
        Point::new(keyboard.x + keyboard.width * (white + 0.5) / 52.0, ranges.y + 7.0 + 15.0 * row)
    };
    rig.drag(&[over(22.0, 1.0), over(19.0, 1.0), over(16.0, 1.0)]);
    assert_eq!(keys(&rig), [[49, 127], [0, 48]], "the split moves as one");
    rig.drag(&[over(50.0, 0.0), over(37.0, 0.0)]);
    rig.hold(Modifiers::SHIFT);
    rig.drag(&[over(17.0, 0.0), over(23.0, 0.0)]);
    rig.hold(Modifiers::empty());
    rig.drag(&[over(30.0, 0.0), over(23.0, 0.0)]);
    assert_eq!((keys(&rig), rig.app.instrument.part()), (vec![[48, 72], [0, 48]], 0));
    (0..4).for_each(|_| rig.command("z"));
    assert_eq!((keys(&rig), rig.app.instrument.part()), (vec![[60, 127], [0, 59]], 0));
}

#[test]
fn the_keys_play_the_chosen_parts_channel_and_a_learnt_controller_moves_that_part() {
    let mut rig = stocked("Parts");
    rig.click("Layer");
    rig.click("part channel");
    rig.click("Channel 5");
    rig.press(Code::KeyA, "a", false);
    rig.wait_until(|rig| rig.app.around.meters.engine.sounding_parts == 0b11);
    rig.live().change_settings(|settings| _ = settings.bindings.insert(21, Param::NOISE_LEVEL));
    rig.wait_until(|rig| {
        [0, 64, 127].into_iter().for_each(|value| rig.live().play_midi(&[0xb0, 21, value]));
        rig.patch().sound(1).values[Param::NOISE_LEVEL] == 1.0
    });
    assert_eq!(*rig.patch().sound(0), Patch::default());
    rig.click("Part 1");
    rig.release(Code::KeyA);
    rig.hear(&[]);
}

#[test]
fn the_set_list_is_built_reordered_undone_and_stepped_by_key_and_by_pedal() {
    let mut rig = stocked("Set list");
    for row in [3, 0, 2] {
        click_patch(&mut rig, row);
        rig.click("Add this sound");
    }
    let sounds = |rig: &mut Rig| rig.live().settings().set_list.sounds;
    rig.click("Move earlier");
    assert_eq!(sounds(&mut rig), ["Pad", "Lead", "Bass"]);
    rig.click("Take out");
    rig.click("Undo the change to the list");
    assert_eq!(sounds(&mut rig), ["Pad", "Lead", "Bass"]);

    rig.click("Next pedal");
    rig.click("Soft pedal");
    for name in ["Bass", "Bass"] {
        rig.tap(Named::PageDown);
        assert_eq!(rig.patch().name, name);
    }
    rig.click("Sound 1");
    rig.press(Code::KeyA, "a", false);
    rig.hear(&[60]);
    rig.live().play_midi(&[0xb0, 67, 127]);
    rig.wait_until(|rig| rig.patch().name == "Lead" && rig.shows("2 of 3"));
}

#[test]
fn a_listed_sound_that_was_deleted_is_found_again_under_any_file_name() {
    let mut rig = stocked("Set list");
    save_as(&mut rig, "Mine");
    rig.click("Add this sound");
    rig.click("Delete");
    rig.wait_until(|rig| rig.shows("Missing: Mine"));
    let mut library = rig.live().library().clone();
    std::fs::write(library.folder().join("other.toml"), "name = 'Mine'").unwrap();
    library.refresh();
    assert_eq!(rig.live().settings().set_list.name(0, &library), Some("Mine"));
}

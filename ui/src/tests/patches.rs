//! No sound is lost by saving, deleting, browsing or quitting.

use std::path::PathBuf;

use iced::Point;
use iced::keyboard::key::{Code, Named};
use iced::window::Event::FileDropped;
use syncline_engine::{Param, Patch};
use syncline_files::{Library, read_patch, write_patch};

use super::files::save_as;
use super::rig::Rig;

const LEVEL: Param = Param::MASTER_LEVEL;

pub(super) fn named(name: &str, level: f32) -> Patch {
    let mut patch = Patch::default();
    patch.name = name.into();
    patch.values.set(LEVEL, level);
    patch
}

/// A window on `init`, with these patches as the user's own in `0.toml`, `1.toml` and so on.
pub(super) fn with_own(patches: &[Patch]) -> Rig {
    Rig::set_up(|setup| {
        std::fs::create_dir_all(&setup.folders.patches).unwrap();
        for (number, patch) in patches.iter().enumerate() {
            write_patch(&setup.folders.patches.join(format!("{number}.toml")), patch).unwrap();
        }
        setup.library = Library::new(&[], &setup.folders.patches);
    })
}

pub(super) fn own(rig: &Rig, file: &str) -> PathBuf {
    rig.app.instrument.library().folder().join(file)
}

pub(super) fn level_in(rig: &Rig, file: &str) -> f32 {
    read_patch(&own(rig, file)).unwrap().values[LEVEL]
}

/// Raises the level by a half.
pub(super) fn edit(rig: &mut Rig) {
    rig.click("Voice");
    rig.drag_by(LEVEL.key(), 0.0, -100.0);
}

fn save(rig: &mut Rig) {
    rig.command("s");
    rig.wait_until(|rig| !rig.app.is_modified());
}

pub(super) fn click_row(rig: &mut Rig, row: u8) {
    let list = rig.bounds("patches");
    rig.drag(&[Point::new(list.center_x(), list.y + 17.0 + 26.0 * f32::from(row))]);
}

/// Opens the recovered sounds, waits for one that was lost in this way, and loads the newest.
fn recover(rig: &mut Rig, loss: &str) {
    rig.click("Menu");
    rig.click("Recover a lost sound…");
    let is_listed = |rig: &mut Rig| {
        rig.survey().iter().any(|seen| seen.sketch.labels.iter().any(|label| label.content == loss))
    };
    rig.wait_until(is_listed);
    click_row(rig, 0);
}

#[test]
fn undoing_past_save_as_stays_with_the_new_file() {
    let mut rig = with_own(&[named("A", 0.25)]);
    rig.tap(Named::PageDown);
    assert!(rig.shows("0.toml"));
    edit(&mut rig);
    edit(&mut rig);
    save_as(&mut rig, "B");
    rig.command("z");
    assert!(rig.patch().name == "B" && rig.shows("b.toml") && rig.shows("edited"));
    save(&mut rig);
    assert_eq!([level_in(&rig, "0.toml"), level_in(&rig, "b.toml")], [0.25, 0.75]);
}

#[test]
fn of_two_patches_with_one_name_save_writes_the_one_that_was_loaded() {
    let mut rig = with_own(&[named("Twin", 0.25), named("Twin", 0.25)]);
    rig.tap(Named::PageDown);
    rig.tap(Named::PageDown);
    edit(&mut rig);
    save(&mut rig);
    assert_eq!([level_in(&rig, "0.toml"), level_in(&rig, "1.toml")], [0.25, 0.75]);
}

#[test]
fn a_namesake_from_elsewhere_never_takes_ones_own_file_unasked() {
    let mut rig = with_own(&[named("A", 0.25)]);
    write_patch(&rig.path("theirs.toml"), &named("A", 1.0)).unwrap();
    rig.window(FileDropped(rig.path("theirs.toml")));
    rig.wait_until(|rig| rig.value(LEVEL) == 1.0);
    for _ in 0..2 {
        rig.command("s");
        assert!(rig.find("Replace").is_some() && rig.shows("0.toml"));
        rig = rig.restart();
    }
    assert_eq!(level_in(&rig, "0.toml"), 0.25);
}

#[test]
fn an_overwritten_patch_is_restored_after_a_restart() {
    let mut rig = with_own(&[named("A", 0.25)]);
    rig.tap(Named::PageDown);
    edit(&mut rig);
    rig.command("s");
    let mut rig = rig.restart();
    assert!(level_in(&rig, "0.toml") == 0.75 && rig.shows("0.toml"));
    recover(&mut rig, "overwritten");
    rig.click("Restore…");
    rig.click("Replace");
    rig.wait_until(|rig| level_in(rig, "0.toml") == 0.25);
}

#[test]
fn a_deleted_patch_is_restored() {
    let mut rig = with_own(&[named("A", 0.25)]);
    rig.click("patch name");
    assert!(rig.find("Delete").is_none(), "a factory patch cannot be deleted");
    click_row(&mut rig, 1);
    rig.click("Delete");
    rig.wait_until(|rig| rig.shows("was deleted"));
    assert!(!own(&rig, "0.toml").exists() && rig.app.document.file().is_none());
    rig.tap(Named::Escape);
    recover(&mut rig, "deleted");
    rig.click("Restore…");
    rig.tap(Named::Enter);
    rig.wait_until(|rig| read_patch(&own(rig, "a.toml")) == Ok(named("A", 0.25)));
}

#[test]
fn edits_left_in_any_way_are_recovered_after_a_restart() {
    let ways: [fn(&mut Rig); 4] = [
        |rig| rig.tap(Named::PageDown),
        |rig| rig.command("n"),
        |rig| rig.window(FileDropped(own(rig, "0.toml"))),
        |rig| rig.live().play_midi(&[0xc0, 0]),
    ];
    for leave in ways {
        let mut rig = with_own(&[named("A", 0.25)]);
        edit(&mut rig);
        let edited = rig.patch().clone();
        leave(&mut rig);
        rig.wait_until(|rig| *rig.patch() != edited);
        let mut rig = rig.restart();
        recover(&mut rig, "unsaved");
        assert_eq!(*rig.patch(), edited);
    }
}

#[test]
fn browsing_through_twenty_patches_is_one_step_of_undo() {
    let patches: Vec<_> = (10..30).map(|number| named(&format!("P{number}"), 0.25)).collect();
    let mut rig = with_own(&patches);
    edit(&mut rig);
    (0..20).for_each(|_| rig.tap(Named::PageDown));
    assert_eq!(rig.patch().name, "P29");
    rig.command("z");
    assert_eq!(*rig.patch(), named("init", 0.5));

    rig.click("patch name");
    click_row(&mut rig, 1);
    (1..20).for_each(|_| rig.tap(Named::ArrowDown));
    rig.click("Keep");
    assert_eq!(rig.patch().name, "P29");
    rig.command("z");
    assert_eq!(*rig.patch(), named("init", 0.5));
}

#[test]
fn escape_in_the_browser_goes_back_to_the_sound_its_file_and_its_history() {
    let mut rig = with_own(&[named("A", 0.25), named("B", 0.0), named("C", 1.0)]);
    rig.tap(Named::PageDown);
    edit(&mut rig);
    rig.click("patch name");
    click_row(&mut rig, 2);
    click_row(&mut rig, 3);
    assert_eq!(rig.patch().name, "C");
    rig.tap(Named::Escape);
    assert!(*rig.patch() == named("A", 0.75) && rig.shows("0.toml") && rig.shows("edited"));
    rig.command("z");
    assert_eq!(*rig.patch(), named("A", 0.25));
}

#[test]
fn escape_in_the_browser_leaves_what_was_undone_to_be_redone() {
    let mut rig = with_own(&[named("A", 0.25), named("B", 1.0)]);
    edit(&mut rig);
    rig.command("z");
    rig.click("patch name");
    click_row(&mut rig, 1);
    click_row(&mut rig, 2);
    rig.tap(Named::Escape);
    assert!(!rig.app.document.can_undo());
    rig.command("y");
    assert_eq!(*rig.patch(), named("init", 0.5));
}

#[test]
fn a_program_change_is_undone_with_the_edits_that_it_replaced() {
    let mut rig = Rig::new();
    edit(&mut rig);
    rig.live().play_midi(&[0xc0, 0]);
    rig.wait_until(|rig| *rig.patch() == Patch::default());
    assert!(rig.shows("Your unsaved init"));
    rig.command("z");
    assert!(*rig.patch() == named("init", 0.5) && rig.shows("edited"));
}

#[test]
fn down_from_the_search_steps_through_what_it_found() {
    let mut rig = with_own(&[named("Alto flute", 0.25), named("Bass", 0.25), named("Pan flute", 0.25)]);
    rig.search("search the patches");
    rig.write("flute");
    for name in ["Alto flute", "Pan flute"] {
        rig.tap(Named::ArrowDown);
        assert_eq!(rig.patch().name, name);
    }
    rig.press(Code::KeyA, "a", false);
    rig.hear(&[60]);
}

#[test]
fn down_from_a_search_that_found_nothing_stays_in_the_field() {
    let mut rig = with_own(&[named("Bass", 0.25)]);
    rig.search("search the patches");
    rig.write("bx");
    [Named::ArrowDown, Named::Backspace, Named::ArrowDown].into_iter().for_each(|key| rig.tap(key));
    assert_eq!(rig.patch().name, "Bass");
}

#[test]
fn the_keys_play_while_browsing_and_going_back_returns_to_the_page_and_its_sound() {
    let mut rig = with_own(&[named("A", 0.25)]);
    edit(&mut rig);
    rig.press(Code::KeyA, "a", false);
    rig.command("b");
    click_row(&mut rig, 1);
    rig.press(Code::KeyD, "d", false);
    rig.hear(&[60, 64]);
    rig.click("Go back");
    assert!(*rig.patch() == named("init", 0.5) && rig.find("cycle").is_some());
}

#[test]
fn once_a_browsed_patch_has_been_edited_escape_leaves_it_alone() {
    let mut rig = with_own(&[named("A", 0.25)]);
    click_row(&mut rig, 1);
    rig.drag_by("macro1.value", 0.0, -100.0);
    rig.tap(Named::Escape);
    assert!(rig.patch().name == "A" && rig.value(Param::MACRO1_VALUE) == 0.5);
}

#[test]
fn a_patch_just_deleted_can_be_restored_on_the_spot_and_is_not_called_unsaved() {
    let mut rig = with_own(&[named("A", 0.25)]);
    rig.command("b");
    click_row(&mut rig, 1);
    let delete = rig.bounds("Delete");
    rig.click("Delete");
    rig.wait_until(|rig| rig.shows("was deleted"));
    assert!(!rig.bounds("Restore…").intersects(&delete));
    assert!(!rig.app.document.is_stored_nowhere(rig.patch()));
    rig.click("Restore…");
    rig.tap(Named::Enter);
    rig.wait_until(|rig| read_patch(&own(rig, "a.toml")) == Ok(named("A", 0.25)));
}

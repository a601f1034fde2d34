//! Favourites, tags, rename, import and export, A and B, Mutate and Breed, and the names of macros.

use iced::Point;
use iced::keyboard::key::{Code, Named};
use iced::mouse::Button;
use iced::window::Event::FileDropped;
use syncline_engine::{Param, Patch};
use syncline_files::{Library, read_patch};
use syncline_testing::fixture;

use super::patches::{click_row, edit, level_in, named, own, with_own};
use super::rig::Rig;

fn pick(rig: &mut Rig, menu: &str, item: &str) {
    rig.click(menu);
    rig.click(item);
}

fn is_told(rig: &Rig, text: &str) -> bool {
    rig.app.notice.as_ref().is_some_and(|notice| notice.text.contains(text))
}

#[test]
fn a_heart_a_tag_and_a_played_note_each_put_a_patch_on_a_shelf_that_outlasts_a_restart() {
    let mut rig = with_own(&[named("A", 0.25), named("B", 0.5), named("C", 0.75)]);
    click_row(&mut rig, 1);
    rig.click("Favourite");
    let list = rig.bounds("patches");
    rig.point(Point::new(list.center_x(), list.y + 17.0 + 2.0 * 26.0));
    [true, false].into_iter().for_each(|is_down| rig.button(Button::Right, is_down));
    rig.click("Tags…");
    rig.write("Encore");
    rig.tap(Named::Enter);
    click_row(&mut rig, 3);
    rig.press(Code::KeyA, "a", false);
    rig.hear(&[60]);
    let mut rig = rig.restart();
    for (shelf, name) in [("Favourites", "A"), ("encore", "B"), ("Recent", "C")] {
        pick(&mut rig, "shelves", shelf);
        click_row(&mut rig, 0);
        assert!(rig.shows(&format!("{shelf} · 1")) && rig.patch().name == name, "{shelf}");
    }
}

#[test]
fn renaming_changes_the_name_alone_and_leaves_unsaved_edits_unsaved() {
    let mut rig = with_own(&[named("A", 0.25)]);
    rig.tap(Named::PageDown);
    edit(&mut rig);
    rig.click("Play");
    pick(&mut rig, "More", "Rename…");
    rig.write("Bell");
    rig.tap(Named::Enter);
    rig.wait_until(|rig| *rig.patch() == named("Bell", 0.75));
    assert_eq!(read_patch(&own(&rig, "0.toml")), Ok(named("Bell", 0.25)));
    rig.command("z");
    assert!(*rig.patch() == named("Bell", 0.25) && !rig.app.is_modified());
}

#[test]
fn stepping_waits_for_a_long_patch_and_goes_on_past_a_damaged_one() {
    let long = read_patch(&fixture("patch-v2-tracks.toml")).unwrap();
    let mut rig = Rig::set_up(|setup| {
        let folder = &setup.folders.patches;
        std::fs::create_dir_all(folder).unwrap();
        std::fs::write(folder.join("bad.toml"), "version = 1\n[filter]\ncutof = 1").unwrap();
        std::fs::copy(fixture("patch-v2-tracks.toml"), folder.join("long.toml")).unwrap();
        setup.library = Library::new(&[], folder);
    });
    rig.tap(Named::PageDown);
    assert!(is_told(&rig, "bad.toml, line 3") && *rig.patch() == Patch::default());
    rig.tap(Named::PageDown);
    rig.wait_until(|rig| *rig.patch() == long);
    assert!(rig.shows("long.toml"));
}

#[test]
fn a_dropped_archive_is_imported_and_shown_and_what_is_shown_is_exported() {
    let mut rig = with_own(&[named("A", 0.25)]);
    rig.window(FileDropped(fixture("bank-zip.zip")));
    rig.wait_until(|rig| rig.shows("bank-zip · 3"));
    pick(&mut rig, "More", "As an archive…");
    rig.write(&rig.path("").display().to_string());
    rig.click("Choose");
    rig.wait_until(|rig| is_told(rig, "Exported 3"));
    let imported = Library::new(&[], &rig.path("other")).import(&rig.path("Syncline - bank-zip.zip"));
    assert_eq!(imported.unwrap().added, 3);
}

#[test]
fn a_and_b_each_keep_their_sound_their_file_and_their_history() {
    let mut rig = with_own(&[named("One", 0.25), named("Two", 0.0)]);
    rig.tap(Named::PageDown);
    edit(&mut rig);
    rig.command("e");
    assert!(*rig.patch() == named("One", 0.25) && !rig.app.is_modified() && !rig.app.document.can_undo());
    rig.click("Play");
    click_row(&mut rig, 2);
    edit(&mut rig);
    rig.command("s");
    rig.command("e");
    rig.wait_until(|rig| is_told(rig, "Saved"));
    assert!(*rig.patch() == named("One", 0.75) && rig.shows("0.toml") && rig.app.is_modified());
    assert_eq!([level_in(&rig, "0.toml"), level_in(&rig, "1.toml")], [0.25, 0.5]);
    rig.command("z");
    assert_eq!(*rig.patch(), named("One", 0.25));
    rig.command("e");
    assert!(*rig.patch() == named("Two", 0.5) && !rig.app.is_modified());

    rig.click("Play");
    pick(&mut rig, "More", "Copy B to A");
    assert!(*rig.patch() == named("Two", 0.5) && rig.shows("1.toml"));
    let recovered = rig.restart().app.instrument.library().recovery().unwrap().list();
    assert!(recovered.iter().any(|kept| kept.patch == named("One", 0.75)));
}

#[test]
fn mutate_and_breed_are_each_one_step_of_undo() {
    let mut mate = named("Mate", 0.5);
    for (key, text) in
        [("slave.wave", "pulse"), ("filter.type", "lowpass"), ("env1.attack", "0.2"), ("chorus.mix", "0.5")]
    {
        mate.set(key, text).unwrap();
    }
    let mut rig = with_own(&[mate]);
    let ways: [fn(&mut Rig); 2] = [|rig| rig.click("Mutate"), |rig| pick(rig, "Breed", "Any patch")];
    for vary in ways {
        vary(&mut rig);
        rig.wait_until(|rig| *rig.patch() != Patch::default());
        assert!(rig.patch().name == "init" && rig.shows("edited"));
        rig.command("z");
        assert!(*rig.patch() == Patch::default() && !rig.app.document.can_undo());
    }
    rig.click("Voice");
    rig.drag_by(Param::SLAVE_LEVEL.key(), 0.0, 250.0);
    rig.command("u");
    rig.wait_until(|rig| is_told(rig, "makes no sound"));
}

#[test]
fn a_macro_is_named_on_its_knob_and_in_the_strip_and_that_is_undone() {
    let mut rig = Rig::new();
    rig.click("Rename Macro 2");
    rig.write("Growl");
    rig.tap(Named::Enter);
    let bearers = rig
        .survey()
        .into_iter()
        .filter(|seen| seen.sketch.labels.iter().any(|label| label.content == "Growl"));
    assert_eq!(
        Vec::from_iter(bearers.map(|seen| seen.id)),
        [Some("macro2.value".into()), Some("macro2".into())]
    );
    rig.command("z");
    assert_eq!(*rig.patch(), Patch::default());
}

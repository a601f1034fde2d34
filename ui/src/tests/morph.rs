//! Choosing a second sound, and making an instrument of a folder.

use std::fs;

use iced::keyboard::key::Named;
use iced::window::Event::FileDropped;
use syncline_engine::{Param, note_to_hz, sounding_partials};
use syncline_files::{Library, read_patch};
use syncline_testing::fixture;

use super::drawing::{flat, stroke};
use super::rig::Rig;

fn levels(rig: &Rig) -> Vec<f32> {
    let partials =
        sounding_partials(&rig.patch().spectrum, &rig.patch().values, note_to_hz(60.0) as f32, 0.15);
    partials.iter().map(|partial| partial.db).collect()
}

#[test]
fn a_second_sound_is_chosen_and_removed_and_each_is_one_step_of_undo() {
    let mut rig = Rig::set_up(|setup| {
        setup.library = Library::built_in(&[("organ.toml", "additive.level = 1")]);
        setup.patch = flat(&[(0.0, -20.0)]);
    });
    let (alone, before) = (rig.patch().clone(), levels(&rig));
    rig.reach(Param::ADDITIVE_MORPH);
    assert!(rig.shows("Choose a second sound"));
    rig.click("From the library");
    rig.tap(Named::Enter);
    assert!(rig.shows("To organ") && rig.value(Param::ADDITIVE_MORPH) == 0.5 && levels(&rig) != before);
    let morphed = rig.patch().clone();
    rig.click("Remove");
    assert_eq!(*rig.patch(), alone);
    for patch in [morphed, alone] {
        rig.command("z");
        assert_eq!(*rig.patch(), patch);
    }
}

#[test]
fn the_pencil_takes_an_instrument_to_the_level_that_is_drawn() {
    let mut patch = read_patch(&fixture("patch-v2-zones.toml")).unwrap();
    patch.spectrum.second = None;
    let mut rig = Rig::with(patch);
    stroke(&mut rig, &[(100.0, "-40"), (10_000.0, "-40")]);
    assert!(levels(&rig)[..5].iter().all(|db| (db + 40.0).abs() < 4.0), "{:?}", levels(&rig));
}

#[test]
fn a_dropped_folder_becomes_an_instrument_and_a_bad_sfz_is_refused() {
    let mut rig = Rig::new();
    let (folder, before) = (rig.path("sweeps"), rig.patch().clone());
    fs::create_dir(&folder).unwrap();
    fs::copy(fixture("sweep.flac"), folder.join("A4.flac")).unwrap();
    rig.window(FileDropped(folder.clone()));
    rig.wait_until(|rig| rig.shows("Instrument of 1 zone"));
    assert!(rig.patch().name == "sweeps" && rig.patch().spectrum.zones.is_some());
    rig.command("z");
    assert_eq!(*rig.patch(), before);

    fs::write(rig.path("bad.sfz"), "<region> sample=gone.wav").unwrap();
    rig.window(FileDropped(rig.path("bad.sfz")));
    rig.wait_until(|rig| rig.shows("`gone.wav` is missing"));
}

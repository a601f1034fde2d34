//! Listing by headers, and favourites, tags, recent sounds, search and rename.

use std::fs;
use std::sync::Arc;

use syncline_engine::Param;
use syncline_files::{
    ErrorKind, FactoryPatches, Library, Listing, Loss, Mark, Marking, read_patch, write_patch,
};

use crate::{Scratch, assert_says, fixture, fixture_text, saved_forms};

pub(crate) const FACTORY: FactoryPatches = &[
    ("pads/a.toml", "name = 'First Light'\ncategory = 'Pads'\ndescription = 'Over a round bass'"),
    ("basses/b.toml", "name = 'Round Bass'\ncategory = 'Basses'"),
];
const SET: &str = "version = 2\nname = 'Split' # for the encore\n\n[[parts]]\npatch = 'gone.toml'\n";

pub(crate) fn listing(library: &Library, name: &str) -> Arc<Listing> {
    library.listings().iter().find(|listing| listing.name() == name).unwrap().clone()
}

pub(crate) fn mark(library: &mut Library, name: &str, marking: Marking) {
    library.mark(&listing(library, name), &marking).unwrap();
}

pub(crate) fn mark_of(library: &Library, name: &str) -> Mark {
    library.mark_of(&listing(library, name)).clone()
}

fn found(library: &Library, search: &str) -> Vec<String> {
    library.search(search, library.listings()).iter().map(|listing| listing.name().into()).collect()
}

#[test]
fn a_long_file_is_listed_by_its_header_and_its_damage_is_met_when_it_is_read() {
    let scratch = Scratch::new();
    let long = fixture_text("patch-v2-tracks.toml");
    let whole = scratch.write("whole.toml", &long);
    let cut = scratch.write("cut.toml", &long[..long.len() - 100]);
    let library = Library::new(&[], scratch.root());
    let [whole_listing, cut_listing] = [&whole, &cut].map(|file| library.listing_of(file).unwrap());
    assert!(library.unlisted().is_empty() && !whole_listing.is_at_hand());
    assert_eq!(library.load(whole_listing), read_patch(&whole));
    assert_says(library.load(cut_listing).unwrap_err(), &["cut.toml", "line"]);
    assert_eq!((library.entries().len(), library.problems().len()), (2, 1));
}

#[test]
fn a_header_is_what_the_whole_file_says_however_it_was_saved_and_is_renamed_in_place() {
    let text = "version = 1\nNAME = 'Café' # mine\ndescription = '''\n[soft]\nand low'''\n\n[filter]\ncutoff = 100\n";
    let plain = "version = 1\nname = 'Café'\ncategory = 'Pads'\n[filter]\ncutoff = 100\n";
    let others = [("no name", "filter.cutoff = 100".into()), ("plain", text.into())];
    for (form, bytes) in saved_forms(text).into_iter().chain(saved_forms(plain)).chain(others) {
        let scratch = Scratch::new();
        let file = scratch.write("mine.toml", bytes);
        let (mut library, mut patch) = (Library::new(&[], scratch.root()), read_patch(&file).unwrap());
        let header = library.listing_of(&file).unwrap().header();
        assert_eq!(
            [&header.name, &header.category, &header.description],
            [&patch.name, &patch.category, &patch.description],
            "{form}"
        );
        patch.name = "../\"Thé\"\n[x]".into();
        library.rename(&file, &patch.name).unwrap();
        assert_eq!(read_patch(&file).as_ref(), Ok(&patch), "{form}");
        assert_eq!(library.listing_of(&file).unwrap().name(), patch.name);
    }
}

#[test]
fn a_set_with_a_missing_part_is_listed_renamed_and_deleted_with_nothing_lost() {
    let scratch = Scratch::new();
    let file = scratch.write("split.toml", SET);
    let mut library = Library::new(FACTORY, scratch.root());
    assert!(listing(&library, "Split").header().is_set);
    library.rename(&file, " Encore ").unwrap();
    library.delete(&file).unwrap();
    let lost = &library.recovery().unwrap().lost()[0];
    assert_eq!((lost.listing.name(), lost.loss), ("Encore", Loss::Deleted));
    assert_eq!(
        fs::read_to_string(lost.listing.file().unwrap()).unwrap(),
        SET.replace("'Split'", "\"Encore\"")
    );
}

#[test]
fn a_rename_takes_the_marks_along_and_never_anothers_name() {
    let scratch = Scratch::new();
    let file = scratch.write("a.toml", "name = 'Mine'");
    scratch.write("b.toml", "name = 'Other'");
    let mut library = Library::new(FACTORY, scratch.root());
    mark(&mut library, "Mine", Marking::Favourite(true));
    assert_says(library.rename(&file, "OTHER").unwrap_err(), &["a.toml", "already have"]);
    assert_says(library.rename(&file, " ").unwrap_err(), &["a name is needed"]);
    library.rename(&file, "New").unwrap();
    assert!(mark_of(&Library::new(FACTORY, scratch.root()), "New").is_favourite);
}

#[test]
fn the_search_finds_every_word_in_names_first_and_then_in_the_rest_and_the_tags() {
    let scratch = Scratch::new();
    let mut library = Library::new(FACTORY, scratch.root());
    mark(&mut library, "First Light", Marking::Tags(" Ballad;#Éveil,, ballad".into()));
    assert_eq!(mark_of(&library, "First Light").tags, ["ballad", "éveil"]);
    assert_eq!(found(&library, "BASS round"), ["Round Bass", "First Light"]);
    assert_eq!(found(&library, "pads #ÉVEIL"), ["First Light"]);
    assert!(found(&library, "basses ballad").is_empty());
}

#[test]
fn the_recent_sounds_are_the_last_thirty_with_the_latest_first() {
    let scratch = Scratch::new();
    (0..32).for_each(|number| drop(scratch.write(&format!("{number}.toml"), "version = 1")));
    let mut library = Library::new(&[], scratch.root());
    (0..32).chain([20]).for_each(|number| mark(&mut library, &number.to_string(), Marking::Played));
    let places = ["20", "31", "21", "19", "2", "1"].map(|name| mark_of(&library, name).recent);
    assert_eq!(places, [Some(1), Some(2), Some(12), Some(13), Some(30), None]);
}

#[test]
fn two_running_copies_keep_each_others_marks_in_the_stored_format() {
    let scratch = Scratch::new();
    scratch.write("mine.toml", "name = 'Mine'");
    let mut one = Library::new(FACTORY, scratch.root());
    let mut other = one.clone();
    mark(&mut one, "Round Bass", Marking::Favourite(true));
    mark(&mut other, "Round Bass", Marking::Played);
    mark(&mut one, "Mine", Marking::Tags("first set, ballad".into()));
    mark(&mut other, "Mine", Marking::Played);
    assert_eq!(
        fs::read_to_string(scratch.root().join(".marks.toml")).unwrap(),
        fixture_text("marks-v1.toml")
    );
}

#[test]
fn marks_that_are_newer_are_left_alone_and_damaged_ones_are_set_aside() {
    let scratch = Scratch::new();
    let file = scratch.write(".marks.toml", "version = 2");
    let mut library = Library::new(FACTORY, scratch.root());
    let bass = listing(&library, "Round Bass");
    assert_eq!(library.mark(&bass, &Marking::Played).unwrap_err().kind(), ErrorKind::Newer);
    assert_eq!(fs::read_to_string(&file).unwrap(), "version = 2");
    fs::write(&file, "[[own]]\nnam").unwrap();
    assert_says(library.mark(&bass, &Marking::Played).unwrap_err(), &["line 2", "set aside"]);
    library.mark(&bass, &Marking::Played).unwrap();
    assert_eq!(fs::read_to_string(file.with_extension("damaged")).unwrap(), "[[own]]\nnam");
}

#[test]
fn macros_keep_their_names_and_only_those_need_version_2() {
    let scratch = Scratch::new();
    let (mut patch, file) =
        (read_patch(&fixture("patch-v2-macros.toml")).unwrap(), scratch.root().join("a.toml"));
    assert_eq!(patch.macro_names, ["Bright", "", "", "Écho"]);
    assert_eq!(Param::MACROS.map(|knob| patch.values[knob]), [0.25, 0.5, 0.0, 0.0]);
    write_patch(&file, &patch).unwrap();
    assert_eq!(fs::read_to_string(&file).unwrap(), fixture_text("patch-v2-macros.toml"));
    patch.macro_names = Default::default();
    write_patch(&file, &patch).unwrap();
    assert!(fs::read_to_string(&file).unwrap().starts_with("version = 1"));
}

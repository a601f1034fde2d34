//! Finding, numbering and saving patches by name.

use std::fs;
use std::path::Path;

use syncline_engine::{Param, Patch};
use syncline_files::{FactoryPatches, Library, Loss, Recovery};

use crate::{Scratch, assert_says, names_in};

const FACTORY: FactoryPatches = &[
    ("a.toml", "name = 'First Light'\ncategory = 'Pads'"),
    ("b.toml", "name = 'Round Bass'\ncategory = 'Basses'"),
];

fn named(name: &str) -> Patch {
    let mut patch = Patch::default();
    patch.name = name.into();
    patch
}

#[test]
fn a_patch_is_found_by_file_or_by_name_however_typed() {
    let scratch = Scratch::new();
    let file = scratch.write("Leads/MINE.TOML", "name = 'My Lead'");
    let library = Library::new(FACTORY, scratch.root());
    let found = |typed: &Path| library.find(typed).map(|entry| entry.patch.name);
    for typed in ["Round Bass", "round-bass", "ROUND_BASS"] {
        assert_eq!(found(typed.as_ref()).unwrap(), "Round Bass");
    }
    assert_eq!(found(&file).unwrap(), "My Lead");
    assert_eq!(found("my lead".as_ref()).unwrap(), "My Lead");
    assert_eq!(library.find("init".as_ref()).unwrap().patch, Patch::default());
    assert_eq!(library.start_up().name, "First Light");
    assert_eq!(library.categories(), ["Basses", "Pads"]);
    assert_says(found("rond bas".as_ref()).unwrap_err(), &["rond bas", "`Round Bass`"]);
    assert_says(found(&file.with_file_name("MIN.TOML")).unwrap_err(), &["MIN.TOML", "`MINE.TOML`"]);
}

#[test]
fn a_damaged_patch_is_reported_and_hides_no_other() {
    let scratch = Scratch::new();
    scratch.write("bad.toml", "nam = 'x'");
    scratch.write("good.toml", "version = 1");
    let library = Library::new(FACTORY, scratch.root());
    assert_eq!((library.entries().len(), library.problems().len()), (4, 1));
    assert_says(library.find("bad".as_ref()).unwrap_err(), &["bad.toml", "line 1", "`name`"]);
}

#[test]
fn bank_0_has_the_factory_patches_and_later_banks_the_users() {
    let scratch = Scratch::new();
    for number in 0..130 {
        scratch.write(&format!("{number:03}.toml"), "version = 1");
    }
    let library = Library::new(FACTORY, scratch.root());
    let name = |bank, program| library.program(bank, program).map(|entry| entry.patch.name.as_str());
    assert_eq!([name(0, 0), name(0, 1), name(0, 2)], [Some("init"), Some("Round Bass"), Some("First Light")]);
    assert_eq!([name(1, 5), name(128, 5), name(2, 1)], [Some("005"), Some("005"), Some("129")]);
    assert_eq!([name(0, 3), name(2, 2), name(3, 0), name(129, 0)], [None; 4]);
    assert_eq!([library.program_of(2), library.program_of(3 + 129)], [(0, 2), (2, 1)]);
}

#[test]
fn a_numbered_factory_patch_is_listed_in_its_category_and_moves_no_other_program() {
    const GROWN: FactoryPatches =
        &[FACTORY[0], ("basses/acid.4.toml", "name = 'Acid'\ncategory = 'Basses'"), FACTORY[1]];
    let library = Library::built_in(GROWN);
    let listed = library.entries().iter().enumerate();
    let listed: Vec<_> = listed.map(|(at, entry)| (&*entry.patch.name, library.program_of(at).1)).collect();
    assert_eq!(listed, [("init", 0), ("Acid", 4), ("Round Bass", 1), ("First Light", 2)]);
    let name = |program| library.program(0, program).map(|entry| entry.patch.name.as_str());
    assert_eq!([1, 3, 4].map(name), [Some("Round Bass"), None, Some("Acid")]);
    assert!(library.entries().iter().all(|entry| entry.file.is_none()));
}

#[test]
fn a_name_never_leaves_the_folder_nor_takes_anothers_file() {
    let scratch = Scratch::new();
    let folder = scratch.root().join("patches");
    let mut library = Library::new(FACTORY, &folder);
    let long = "音".repeat(300);
    let names = ["../x", "x", "a/b", "a\\b", "/etc/x", "C:\\x", "..", "", "CON", ".hidden", &long];
    for name in names {
        let file = library.save(&named(name)).unwrap();
        assert_eq!(file.parent(), Some(&*folder), "{name}");
        assert_ne!(file.file_stem().unwrap(), "con");
    }
    assert_eq!(names_in(scratch.root()), ["patches"]);
    assert_eq!(names_in(&folder).len(), names.len());
    let reread = Library::new(FACTORY, &folder);
    assert!(names.iter().all(|name| reread.file_of(name).is_some()));
}

#[test]
fn saving_replaces_only_the_users_patch_of_that_name() {
    let scratch = Scratch::new();
    let newer = scratch.write("mine.toml", "version = 9");
    let mut library = Library::new(FACTORY, scratch.root());
    let mut other_copy = library.clone();
    let file = library.save(&named("Mine")).unwrap();
    let mut edited = named("mine");
    edited.values.set(Param::FILTER_CUTOFF, 100.0);
    assert_eq!(other_copy.save(&edited).unwrap(), file);
    assert_eq!(other_copy.find("mine".as_ref()).unwrap().patch, edited);
    assert_eq!(fs::read_to_string(newer).unwrap(), "version = 9");
}

fn recovered(library: &Library) -> Vec<(Loss, Patch)> {
    library.recovery().unwrap().list().into_iter().map(|kept| (kept.loss, kept.patch)).collect()
}

#[test]
fn an_overwritten_or_deleted_patch_is_kept_byte_for_byte() {
    let scratch = Scratch::new();
    let text = "# By hand, and with no name\nfilter.cutoff = 100\n";
    let file = scratch.write("mine.toml", text);
    let mut library = Library::new(FACTORY, scratch.root());
    let old = library.find(&file).unwrap().patch;
    library.save(&named("Mine")).unwrap();
    library.save(&named("Mine")).unwrap();
    library.delete(&file).unwrap();
    assert_eq!(recovered(&library), [(Loss::Deleted, named("Mine")), (Loss::Overwritten, old)]);
    assert_eq!(fs::read_to_string(&library.recovery().unwrap().list()[1].file).unwrap(), text);
    assert!(!file.exists() && library.entries().iter().all(|entry| entry.file.is_none()));
}

#[test]
fn a_patch_that_cannot_be_kept_is_neither_overwritten_nor_deleted() {
    let scratch = Scratch::new();
    let file = scratch.write("mine.toml", "filter.cutoff = 100");
    scratch.write(".recovered", "a file where the folder should be");
    let mut library = Library::new(FACTORY, scratch.root());
    assert_says(library.save(&named("Mine")).unwrap_err(), &[".recovered", "not saved"]);
    assert_says(library.delete(&file).unwrap_err(), &[".recovered", "not deleted"]);
    assert_eq!(fs::read_to_string(file).unwrap(), "filter.cutoff = 100");
}

#[test]
fn an_unsaved_sound_is_kept_once_and_crowds_out_only_older_unsaved_ones() {
    let scratch = Scratch::new();
    let mut library = Library::new(FACTORY, scratch.root());
    let long = named(&"𠀀".repeat(300));
    let file = library.save(&long).unwrap();
    library.delete(&file).unwrap();
    for number in (0..=Recovery::LIMIT).chain([7]) {
        library.recovery().unwrap().keep(&named(&number.to_string())).unwrap();
    }
    let unsaved = (1..=Recovery::LIMIT).rev().map(|number| (Loss::Unsaved, named(&number.to_string())));
    assert_eq!(recovered(&library), Vec::from_iter(unsaved.chain([(Loss::Deleted, long)])));
}

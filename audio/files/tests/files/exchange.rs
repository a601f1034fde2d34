//! Import and export, of folders and of archives.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use rawzip::ZipArchiveWriter;
use rawzip::path::EntryPath;
use syncline_files::{Library, Marking};

use crate::collection::{FACTORY, listing, mark, mark_of};
use crate::{Scratch, assert_says, fixture, names_in};

/// Every file under `folder`, by its path from there.
fn tree(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    for name in names_in(folder) {
        let path = folder.join(&name);
        match path.is_dir() {
            true => {
                files.extend(tree(&path).into_iter().map(|(rest, bytes)| (format!("{name}/{rest}"), bytes)))
            }
            false => files.extend([(name, fs::read(path).unwrap())]),
        }
    }
    files
}

/// An archive of these names, exactly as they are, each with its text and its Unix mode.
fn archive<'a>(scratch: &Scratch, files: impl IntoIterator<Item = (&'a str, String, u32)>) -> PathBuf {
    let mut archive = ZipArchiveWriter::new(Vec::new());
    for (name, text, mode) in files {
        let (mut entry, config) =
            archive.new_file(EntryPath::verbatim(name.as_bytes())).unix_permissions(mode).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(text.as_bytes()).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    scratch.write("in/bank.zip", archive.finish().unwrap())
}

fn empty(scratch: &Scratch) -> Library {
    Library::new(FACTORY, &scratch.root().join("patches"))
}

#[test]
fn an_export_comes_back_byte_for_byte_with_its_marks_and_only_once() {
    let from = Scratch::new();
    from.write("patches/Léads/My Lead.TOML", "# by hand\r\nname = 'Lead'\r\n");
    from.write("patches/long.toml", fs::read(fixture("patch-v2-tracks.toml")).unwrap());
    let (mut library, files) = (empty(&from), tree(&from.root().join("patches")));
    mark(&mut library, "Lead", Marking::Tags("solo".into()));
    mark(&mut library, "Round Bass", Marking::Favourite(true));
    for export in [Library::export_archive, Library::export_folder] {
        let [first, second] =
            [0; 2].map(|_| export(&library, library.listings(), from.root(), "../Gig").unwrap());
        assert!(first != second && first.parent() == Some(from.root()));
        let to = Scratch::new();
        let mut other = empty(&to);
        let imported = other.import(&first).unwrap();
        assert_eq!((imported.added, imported.known, imported.problems), (2, 3, vec![]));
        assert_eq!(tree(&imported.folder.unwrap()), files);
        assert!(mark_of(&other, "Lead").tags == ["solo"] && mark_of(&other, "Round Bass").is_favourite);
        let (before, again) = (tree(to.root()), other.import(&second).unwrap());
        assert_eq!((again.folder, again.known, tree(to.root())), (None, 5, before));
    }
}

#[test]
fn archives_from_other_programs_are_read_and_what_cannot_be_is_named() {
    for name in ["bank-zip", "bank-python"] {
        let scratch = Scratch::new();
        let mut library = empty(&scratch);
        let imported = library.import(&fixture(&format!("{name}.zip"))).unwrap();
        let files = Vec::from_iter(tree(&imported.folder.unwrap()).into_keys());
        assert_eq!(files, ["Bank/Pads/Flûte.toml", "Bank/bass.toml", "Bank/split.toml"], "{name}");
        assert!(imported.problems.is_empty() && listing(&library, "Split").header().is_set);
        assert!(library.find("Flûte".as_ref()).is_ok());
    }
    let scratch = Scratch::new();
    let imported = empty(&scratch).import(&fixture("bank-7z.zip")).unwrap();
    assert_eq!((imported.added, imported.problems.len()), (1, 2));
    assert_says(
        format!("{} {}", imported.problems[0], imported.problems[1]),
        &["Flûte.toml", "password", "bass.toml", "BZIP2"],
    );
}

#[test]
fn whatever_its_names_an_archive_writes_only_in_its_own_new_folder_and_loses_no_patch() {
    // What is in a hidden folder would be passed over.
    let scratch = Scratch(tempfile::Builder::new().prefix("scratch").tempdir().unwrap());
    scratch.write("patches/bank/mine.toml", "name = 'Mine'");
    let (absolute, long) =
        (format!("{}/x.toml", scratch.root().display()), format!("{}.toml", "音".repeat(300)));
    let names = [
        "../x.toml",
        "../../x.toml",
        "..\\..\\x.toml",
        &absolute,
        "C:\\x.toml",
        "a/../../../x.toml",
        "link/x.toml",
        "mine.toml",
        "mine.toml",
        "CON.toml",
        "a:b?.toml",
        "nul\0.toml",
        &long,
        "1/2/3/4/5/6/deep.toml",
        "a /b./x.toml",
    ];
    let link = ("link", "../..".into(), 0o120_777);
    let patches =
        names.iter().enumerate().map(|(number, &name)| (name, format!("name = 'P{number}'"), 0o644));
    let source = archive(&scratch, [link].into_iter().chain(patches));
    let (before, mut library) = (tree(scratch.root()), empty(&scratch));
    let imported = library.import(&source).unwrap();
    let (new, old): (BTreeMap<_, _>, _) =
        tree(scratch.root()).into_iter().partition(|(name, _)| name.starts_with("patches/bank-2/"));
    assert!(old == before, "{:?}", old.keys());
    assert_eq!((new.len(), imported.added), (names.len(), names.len()));
    assert_eq!(
        library.listings().iter().filter(|listing| listing.name().starts_with('P')).count(),
        names.len()
    );
}

#[test]
fn a_patch_that_the_library_has_is_still_brought_beside_a_new_set() {
    let scratch = Scratch::new();
    let mut library = empty(&scratch);
    library.import(&archive(&scratch, [("bass.toml", "name = 'Bass'".into(), 0o644)])).unwrap();
    let files = [
        ("bass.toml", "name = 'Bass'"),
        ("set.toml", "[[parts]]\npatch = 'bass.toml'"),
        ("Cargo.toml", "[package]\nname = 'x'"),
    ];
    let imported =
        library.import(&archive(&scratch, files.map(|(name, text)| (name, text.into(), 0o644)))).unwrap();
    assert_eq!(names_in(&imported.folder.unwrap()), ["bass.toml", "set.toml"]);
    assert_says(&imported.problems[0], &["bank.zip/Cargo.toml, line 2", "unknown key"]);
}

#[test]
fn an_archive_past_a_limit_is_refused_and_leaves_nothing() {
    let scratch = Scratch::new();
    let files = std::iter::repeat_n(("x.txt", String::new(), 0o644), 50_000);
    let source = archive(&scratch, [("a.toml", "version = 1".into(), 0o644)].into_iter().chain(files));
    let mut library = empty(&scratch);
    assert_says(library.import(&source).unwrap_err(), &["bank.zip", "50000 files", "nothing was imported"]);
    assert!(names_in(library.folder()).is_empty());
    fs::File::create(scratch.write("big/big.toml", "")).unwrap().set_len(129 << 20).unwrap();
    assert_says(&library.import(&scratch.root().join("big")).unwrap().problems[0], &["big.toml", "128 MiB"]);
}

#[test]
fn a_damaged_archive_gives_an_error_or_only_files_that_are_whole() {
    let (sound, mut random) = (fs::read(fixture("bank-zip.zip")).unwrap(), fastrand::Rng::with_seed(18));
    let scratch = Scratch::new();
    let originals = tree(&empty(&scratch).import(&fixture("bank-zip.zip")).unwrap().folder.unwrap());
    let mut refused = 0;
    for round in 0..200 {
        let (scratch, mut bytes) = (Scratch::new(), sound.clone());
        (0..3).for_each(|_| bytes[random.usize(..sound.len())] = random.u8(..));
        bytes.truncate(if round % 5 == 0 { random.usize(..sound.len()) } else { sound.len() });
        let mut library = empty(&scratch);
        let result = library.import(&scratch.write("a.zip", bytes));
        let files = tree(library.folder());
        assert_eq!(files.len(), result.as_ref().map_or(0, |imported| imported.added));
        assert!(files.values().all(|bytes| originals.values().any(|original| original == bytes)));
        refused += usize::from(result.is_err());
    }
    assert!((40..200).contains(&refused), "{refused}");
}

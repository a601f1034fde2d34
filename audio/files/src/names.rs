//! Names for new files, which never overwrite another and never leave their folder.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::error::{AtPath, Result};

/// How the date and the time stand in a name.
pub(crate) const DATED: &str = "%Y-%m-%d-%H%M%S";

/// Creates the WAV file of a new take in `folder`, named by the local date and time. The folder is
/// made if need be.
pub fn create_take(folder: &Path) -> Result<(File, PathBuf)> {
    create_dated(folder, "take")
}

/// As [`create_take`], with another word before the date.
pub fn create_dated(folder: &Path, word: &str) -> Result<(File, PathBuf)> {
    fs::create_dir_all(folder).at(folder)?;
    create_new(&folder.join(format!("{word}-{}.wav", jiff::Zoned::now().strftime(DATED))))
}

/// Creates `path`, or if that is taken, the first free one of `name-2.ext`, `name-3.ext` and so on.
/// Returns the file and the path that it got.
pub fn create_new(path: &Path) -> Result<(File, PathBuf)> {
    let mut number = 1;
    loop {
        let candidate = numbered(path, number);
        match File::create_new(&candidate) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists && number < 10_000 => number += 1,
            result => return Ok((result.at(&candidate)?, candidate)),
        }
    }
}

/// `path` itself for number 1, and then `name-2.ext` and so on.
pub(crate) fn numbered(path: &Path, number: u32) -> PathBuf {
    if number == 1 { path.into() } else { suffixed(path, &number.to_string()) }
}

/// `path` with a hyphen and the first `words` of any text after its stem.
pub fn suffixed(path: &Path, words: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{}", slug(words).chars().take(32).collect::<String>()));
    let mut suffixed = path.with_file_name(name);
    suffixed.add_extension(path.extension().unwrap_or_default());
    suffixed
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn is_toml(path: &Path) -> bool {
    has_extension(path, &["toml"])
}

/// A name's words in lower case, joined by hyphens: `First Light` gives `first-light`.
pub(crate) fn slug(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_lowercase()
}

/// A file name for a patch, valid on every system whatever the patch is called.
pub(crate) fn patch_file_name(name: &str) -> String {
    // 56 characters of four bytes each still fit in a file name of 255.
    let stem: String = slug(name).chars().take(56).collect();
    match stem.as_str() {
        "" => "patch.toml".into(),
        _ if is_windows_device(&stem) => format!("{stem}-patch.toml"),
        _ => format!("{stem}.toml"),
    }
}

/// Any text as one part of a path, visible and valid on every system. A name that is so already stays as it is.
pub(crate) fn safe_name(name: &str) -> String {
    const MOST_BYTES: usize = 200;
    let mut name = name.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_");
    if name.len() > MOST_BYTES {
        // The end has the extension.
        name.replace_range(
            name.floor_char_boundary(MOST_BYTES - 10)..name.ceil_char_boundary(name.len() - 10),
            "",
        );
    }
    let name = name.trim_matches(['.', ' ']);
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_lowercase();
    if name.is_empty() || is_windows_device(&stem) { format!("_{name}") } else { name.into() }
}

fn is_windows_device(stem: &str) -> bool {
    matches!(stem, "con" | "prn" | "aux" | "nul")
        || (stem.chars().count() == 4 && matches!(stem.trim_end_matches(char::is_numeric), "com" | "lpt"))
}

/// Whether the name of `path` ends in one of these `extensions`, whatever its case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|wanted| own.eq_ignore_ascii_case(wanted)))
}

//! The recordings in a folder, among whatever else is there.

use std::path::{Path, PathBuf};

use super::{MOST_FILES, Sample, Samples, names, sfz};
use crate::error::{AtPath, Error, Result};
use crate::names::has_extension;
use crate::sound::Sound;

/// Levels of folders that are looked into, and the most entries in all of them.
const DEPTH: usize = 3;
const MOST_ENTRIES: usize = 16 * MOST_FILES;

/// A folder that has just one SFZ stands for that.
pub(super) fn read(folder: &Path) -> Result<Samples> {
    let mut room = MOST_ENTRIES;
    let entries = list(folder, &mut room)?;
    if let [only] = entries.iter().filter(|path| has_extension(path, &["sfz"])).collect::<Vec<_>>()[..] {
        return sfz::read(only);
    }
    let mut paths = sounds(entries, DEPTH, &mut room)?;
    let (count, is_release) =
        (paths.len(), |path: &PathBuf| names::is_release(path.strip_prefix(folder).unwrap_or(path)));
    if count == 0 {
        return Err(Error::invalid(folder, "this folder has no sound files"));
    } else if !paths.iter().all(is_release) {
        paths.retain(|path| !is_release(path));
    }
    let samples: Vec<_> = paths.into_iter().map(|path| Sample { path, region: None }).collect();
    Samples { source: folder.into(), left_out: count - samples.len(), samples, is_lenient: true }.checked()
}

/// By name, without what is hidden.
fn list(folder: &Path, room: &mut usize) -> Result<Vec<PathBuf>> {
    let entries: Vec<_> = folder.read_dir().at(folder)?.flatten().take(*room + 1).collect();
    let too_many =
        || Error::invalid(folder, format!("too large: the limit for a folder is {MOST_ENTRIES} entries"));
    *room = room.checked_sub(entries.len()).ok_or_else(too_many)?;
    let is_shown = |name: &str| !name.starts_with('.') && name != "__MACOSX";
    let shown = entries.iter().filter(|entry| is_shown(&entry.file_name().to_string_lossy()));
    let mut paths: Vec<_> = shown.map(|entry| entry.path()).collect();
    paths.sort();
    Ok(paths)
}

/// The sounds among `entries`, and in the folders among them.
fn sounds(entries: Vec<PathBuf>, depth: usize, room: &mut usize) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in entries {
        if path.is_file() && has_extension(&path, Sound::EXTENSIONS) {
            found.push(path);
        } else if path.is_dir() && depth > 0 {
            found.extend(sounds(list(&path, room)?, depth - 1, room)?);
        }
    }
    Ok(found)
}

//! Patch files.

mod lfo;
mod parts;
mod pattern;
mod read;
mod tracks;
mod write;

use std::path::{Path, PathBuf};

use syncline_engine::{Choice, Layer, Patch, SpectralEnvelope};

use crate::error::{Error, ErrorKind, Result};
use crate::{input, output};
pub(crate) use parts::Names;
pub use parts::part_files;
pub(crate) use read::{envelope, parse, parse_with};
pub(crate) use write::points;

/// The newest version of the format.
pub(crate) const VERSION: u32 = 2;
/// Room for the most keyframes, with the most points in every envelope.
pub(crate) const LIMIT_MIB: u64 = 128;
/// The keys of [`Patch::macro_names`].
const MACRO_NAMES: [&str; 4] = ["macro1.name", "macro2.name", "macro3.name", "macro4.name"];
/// The most text that is parsed at once.
const PIECE_MIB: usize = 16;
/// In dB. A point may lie below silence, which steepens the line to it, but no lower than this.
const LOWEST_LEVEL: f32 = -1000.0;

/// Reads a patch. One with no `name` is named after its file.
///
/// It may be a set, whose parts are in it or in files. One that gives a part by name needs [`Library::find`](crate::Library::find).
pub fn read_patch(path: &Path) -> Result<Patch> {
    input::parse_text(path, "a patch", LIMIT_MIB, |text| parse(path, text))
}

/// As [`read_patch`], with the `names` that a set may use.
pub(crate) fn read_patch_with(path: &Path, names: Names) -> Result<Patch> {
    input::parse_text(path, "a patch", LIMIT_MIB, |text| parse_with(path, text, names))
}

/// Writes a patch atomically. It replaces any file at `path` but one that a newer Syncline wrote.
pub fn write_patch(path: &Path, patch: &Patch) -> Result<()> {
    let text = readable_text(path, patch)?;
    match path.is_file().then(|| read_patch(path)) {
        Some(Err(error)) if error.kind() == ErrorKind::Newer => Err(error.and("it was left as it is")),
        _ => output::replace(path, &text),
    }
}

/// As [`write_patch`], over a file that is known to be this program's own.
pub(crate) fn rewrite_patch(path: &Path, patch: &Patch) -> Result<()> {
    output::replace(path, &readable_text(path, patch)?)
}

/// Writes a patch to `path`, or to a numbered name if that is taken. Returns the path that it got.
pub fn write_new_patch(path: &Path, patch: &Patch) -> Result<PathBuf> {
    output::write_new(path, &readable_text(path, patch)?)
}

/// What its file would hold.
pub(crate) fn text(patch: &Patch) -> String {
    write::text(patch, usize::MAX, true)
}

/// A patch past one of the limits is refused now, rather than when it is next wanted.
fn readable_text(path: &Path, patch: &Patch) -> Result<String> {
    let keyframes = patch.sounds().flat_map(|sound| sound.spectrum.sounds()).flat_map(|it| &it.keyframes);
    let envelopes = keyframes.flat_map(|each| Layer::ALL.iter().map(|&layer| &each[layer]));
    let is_within =
        envelopes.map(|envelope| envelope.points().len()).max() <= Some(SpectralEnvelope::MAX_POINTS);
    // Any one point is written so that it can be read, and reading them all back would take longest.
    let outline = write::text(patch, if is_within { 1 } else { usize::MAX }, false);
    parse(path, &outline).map_err(|error| error.and("the patch was not saved"))?;
    let text = text(patch);
    if text.len() as u64 > LIMIT_MIB << 20 {
        let cause = format!("not saved: the limit for a patch is {LIMIT_MIB} MiB");
        return Err(Error::invalid(path, cause));
    } else if text.find(read::SECOND_HEADING).is_some_and(|start| text.len() - start > PIECE_MIB << 20) {
        return Err(Error::invalid(
            path,
            format!("not saved: the limit for a second sound is {PIECE_MIB} MiB"),
        ));
    }
    if patch.is_set()
        && text.split(parts::HEADING).any(|part| part.len() + parts::HEADING.len() > PIECE_MIB << 20)
    {
        return Err(Error::invalid(
            path,
            format_args!("not saved: the limit for one part is {PIECE_MIB} MiB"),
        ));
    }
    Ok(text)
}

//! A set's `[[parts]]`, whose patches are named or written out in place.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use syncline_engine::Patch;
use syncline_engine::internal::{Placement, SetPart};

use super::{PIECE_MIB, VERSION};
use crate::document::{Document, Field};
use crate::error::{Error, ErrorKind, Result};
use crate::input::parse_text;
use crate::names::{folder_of, is_toml, slug};

pub(super) const HEADING: &str = "\n[[parts]]";

const KEYS: [&str; 9] = [
    "parts.patch",
    "parts.keys",
    "parts.velocities",
    "parts.channel",
    "parts.transpose",
    "parts.level",
    "parts.pan",
    "parts.mute",
    "parts.solo",
];

/// Gives the plain patch that has a name.
pub(crate) type Names<'a> = &'a dyn Fn(&str) -> Result<Patch>;

/// Where the patches that a set names are to be found.
#[derive(Clone, Copy)]
pub(super) struct Sources<'a> {
    /// The set's own file.
    pub(super) path: &'a Path,
    pub(super) names: Names<'a>,
    /// Reads a file as a part, which must be no set.
    pub(super) file: fn(&Path) -> Result<Patch>,
    /// Reads a table likewise.
    pub(super) table: fn(&Field) -> Result<Patch>,
}

/// The parts of the set called `name`.
pub(super) fn read(list: &Field, name: &str, sources: Sources) -> Result<Vec<SetPart>> {
    let tables = list.items("parts", Patch::MOST_PARTS)?;
    if tables.is_empty() {
        return Err(list.error("a set needs at least one part"));
    }
    tables.iter().map(|table| part(table, name, sources)).collect()
}

fn part(table: &Field, set: &str, sources: Sources) -> Result<SetPart> {
    let (mut patch, mut placement) = (None, Placement::default());
    for field in table.own_fields()? {
        match field.key.as_str() {
            "parts.patch" if field.is_table() => patch = Some((sources.table)(&field.into_root())?),
            "parts.patch" => patch = Some(named(&field, set, sources)?),
            "parts.keys" => placement.keys = range(&field)?,
            "parts.velocities" => placement.velocities = range(&field)?.map(|velocity| velocity.max(1)),
            "parts.channel" => placement.channel = Some(field.whole(1..=16)? as u8 - 1),
            "parts.transpose" => placement.transpose = transposition(&field)?,
            "parts.level" => placement.level = field.number(Placement::LEVEL, "dB")?,
            "parts.pan" => placement.pan = field.number(-1.0..=1.0, "")?,
            "parts.mute" => placement.is_muted = field.flag()?,
            "parts.solo" => placement.is_solo = field.flag()?,
            _ => return Err(field.unknown(KEYS)),
        }
    }
    let patch =
        patch.ok_or_else(|| table.error("a part needs a patch: a file beside this one, or a name"))?;
    Ok(SetPart { patch: patch.into(), placement })
}

/// The files that the set in the file at `path` may take its patches from.
pub fn part_files(path: &Path) -> Vec<PathBuf> {
    let files = parse_text(path, "a set", PIECE_MIB as u64, |text| {
        let (document, mut files) = (Document::parse(path, text, VERSION)?, Vec::new());
        for list in document.root().fields()?.iter().filter(|field| field.key == "parts") {
            for table in list.items("parts", Patch::MOST_PARTS)? {
                let patches = table.own_fields()?.into_iter().filter(|field| field.key == "parts.patch");
                files.extend(patches.filter_map(|field| Some(beside(path, field.as_text()?.trim()))));
            }
        }
        Ok(files)
    });
    files.unwrap_or_default()
}

fn beside(set: &Path, name: &str) -> PathBuf {
    // A set that was written on Windows has its separators.
    folder_of(set).join(name.replace('\\', "/"))
}

fn named(field: &Field, set: &str, sources: Sources) -> Result<Patch> {
    let name = field.text()?.trim();
    let file = beside(sources.path, name);
    let itself =
        || field.error(format_args!("`{name}` is this set itself, which cannot be one of its own parts"));
    let patch = if file.is_file() {
        if file.canonicalize().is_ok_and(|file| sources.path.canonicalize().is_ok_and(|own| own == file)) {
            return Err(itself());
        }
        (sources.file)(&file)
    } else if file.exists() && is_toml(&file) {
        Err(Error::invalid(&file, "not an ordinary file"))
    } else if is_toml(&file) {
        (sources.file)(&file)
    } else {
        (sources.names)(name)
    };
    patch.map_err(|error| match error.kind() {
        _ if error.is_not_found() && !is_toml(&file) && slug(name) == slug(set) => itself(),
        ErrorKind::Newer => error,
        _ => field.error(format_args!("a part's patch cannot be had: {error}")),
    })
}

fn range(field: &Field) -> Result<[u8; 2]> {
    let [from, to] = field.tuple("[lowest, highest]")?;
    match [from.whole(0..=127)? as u8, to.whole(0..=127)? as u8] {
        [from, to] if from > to => Err(field.mismatch("[lowest, highest], in that order")),
        range => Ok(range),
    }
}

fn transposition(field: &Field) -> Result<i8> {
    let (least, most) = Placement::TRANSPOSE.into_inner();
    let keys = field.as_number().filter(|keys| keys.fract() == 0.0).map(|keys| keys as i8);
    keys.filter(|keys| Placement::TRANSPOSE.contains(keys))
        .ok_or_else(|| field.mismatch(format_args!("a whole number from {least} to {most}")))
}

/// One part, with all of its patch, whose file would have the text `patch`.
pub(super) fn text(placement: &Placement, patch: &str) -> String {
    let (&Placement { keys, velocities, channel, transpose, level, pan, is_muted, is_solo }, usual) =
        (placement, Placement::default());
    let entries = [
        ("keys", (keys != usual.keys).then(|| format!("{keys:?}"))),
        ("velocities", (velocities != usual.velocities).then(|| format!("{velocities:?}"))),
        ("channel", channel.map(|channel| (u16::from(channel) + 1).to_string())),
        ("transpose", (transpose != 0).then(|| transpose.to_string())),
        ("level", (level != 0.0).then(|| format!("{level:?}"))),
        ("pan", (pan != 0.0).then(|| format!("{pan:?}"))),
        ("mute", is_muted.then(|| true.to_string())),
        ("solo", is_solo.then(|| true.to_string())),
    ];
    let mut text = format!("{HEADING}\n");
    text.extend(entries.into_iter().filter_map(|(key, value)| Some(format!("{key} = {}\n", value?))));
    text += "\n[parts.patch]\n";
    // The first line is the version. No line but a heading begins with a bracket.
    for line in patch.lines().skip(1) {
        let rest = line.trim_start_matches('[');
        let (brackets, prefix) = (&line[..line.len() - rest.len()], "parts.patch.");
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{brackets}{}{rest}", if brackets.is_empty() { "" } else { prefix });
    }
    text
}

//! The one place where files are opened and their text is decoded.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use syncline_engine::nearest_name;

use crate::error::{AtPath, Error, ErrorKind, Result};
use crate::names::folder_of;

/// Opens a file. If it is missing, the error names a neighbour that was probably meant.
pub(crate) fn open(path: &Path) -> Result<File> {
    if path.is_dir() {
        return Err(Error::io(path, &io::Error::new(io::ErrorKind::IsADirectory, "is a folder, not a file")));
    }
    File::open(path).at(path).map_err(|error| match error.is_not_found().then(|| similar_neighbour(path)) {
        Some(Some(name)) => error.and(format_args!("the nearest is `{name}`")),
        _ => error,
    })
}

fn similar_neighbour(path: &Path) -> Option<String> {
    let wanted = path.file_name()?.to_string_lossy();
    let entries = folder_of(path).read_dir().ok()?.take(10_000).flatten();
    let names: Vec<_> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    let nearest = nearest_name(&wanted, names.iter().map(String::as_str))?;
    let likeness = strsim::normalized_damerau_levenshtein(&wanted.to_lowercase(), &nearest.to_lowercase());
    (likeness > 0.6 && nearest != wanted).then(|| nearest.into())
}

/// All of a file of at most `limit_mib` MiB. `what` is its type, such as `a patch`.
pub(crate) fn read_bytes(path: &Path, what: &str, limit_mib: u64) -> Result<Vec<u8>> {
    let file = open(path)?;
    let limit = limit_mib << 20;
    let mut bytes = Vec::new();
    // A pipe or a device has no size, so the limit holds for the reading too.
    if file.metadata().at(path)?.len() > limit
        || file.take(limit + 1).read_to_end(&mut bytes).at(path)? as u64 > limit
    {
        return Err(Error::invalid(path, format_args!("too large: the limit for {what} is {limit_mib} MiB")));
    }
    Ok(bytes)
}

/// A text file in UTF-8, UTF-16, Shift-JIS or Latin-1, with plain spaces and `\n` line ends.
/// It is handed to `parse`, whose error is put down to the encoding if that was a guess.
pub(crate) fn parse_text<T>(
    path: &Path,
    what: &str,
    limit_mib: u64,
    parse: impl FnOnce(&str) -> Result<T>,
) -> Result<T> {
    parse_bytes(path, what, &read_bytes(path, what, limit_mib)?, parse)
}

/// As [`parse_text`], for a file that has been read.
pub(crate) fn parse_bytes<T>(
    path: &Path,
    what: &str,
    bytes: &[u8],
    parse: impl FnOnce(&str) -> Result<T>,
) -> Result<T> {
    let (text, encoding, _) = unmarked_encoding(bytes).decode(bytes);
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if text.contains('\0') {
        return Err(Error::invalid(path, format_args!("not {what}: it is not a text file")));
    }
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ");
    parse(&text).map_err(|error| match error.kind() {
        ErrorKind::Invalid if encoding == WINDOWS_1252 => error.and(
            "its encoding may be the cause: it was read as Latin-1, so if it is Shift-JIS or another, save it as UTF-8",
        ),
        _ => error,
    })
}

/// The encoding of text that has no byte-order mark. All our formats begin with an ASCII character.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ if is_shift_jis(bytes) => SHIFT_JIS,
        _ => WINDOWS_1252,
    }
}

/// Whether the text is valid Shift-JIS with two Japanese characters in a row, of those whose first bytes
/// are no letters in Latin-1.
pub(crate) fn is_shift_jis(bytes: &[u8]) -> bool {
    let is_pair = |four: &[u8]| matches!(four, [0x81..=0x9F, _, 0x81..=0x9F, _]);
    bytes.windows(4).any(is_pair)
        && SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes).is_some()
}

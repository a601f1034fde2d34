//! Zip archives. A name in one is only text here: nothing is written under it.

use std::io::{self, Read, Write};
use std::path::Path;
use std::time::SystemTime;

use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use rawzip::time::UtcDateTime;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveWriter};

use crate::error::{AtPath, Error, Result};
use crate::input;

/// Reads one file, as far as a number of bytes, into a buffer. Its path is for an error to name.
pub(super) type Contents<'a> = &'a dyn Fn(&Path, u64, &mut Vec<u8>) -> Result<usize>;

/// Hands `take` the name and the contents of each file, in the archive's order. Links are passed over.
pub(super) fn read(path: &Path, mut take: impl FnMut(&str, Contents) -> Result<()>) -> Result<()> {
    let damaged =
        |error| Error::invalid(path, format_args!("not a zip archive, or not a whole one: {error}"));
    let mut buffer = vec![0; rawzip::MAX_CENTRAL_DIRECTORY_RECORD_SIZE];
    let archive = ZipArchive::from_file(input::open(path)?, &mut buffer).map_err(damaged)?;
    let mut entries = archive.entries(&mut buffer);
    while let Some(record) = entries.next_entry().map_err(damaged)? {
        let contents = |shown: &Path, most: u64, bytes: &mut Vec<u8>| {
            let damaged =
                |error: &dyn std::error::Error| Error::invalid(shown, format_args!("damaged: {error}"));
            let entry = archive.get_entry(record.wayfinder()).map_err(|error| damaged(&error))?;
            let unpacked: Box<dyn Read> = match record.compression_method() {
                _ if record.flags().is_encrypted() => {
                    return Err(Error::invalid(
                        shown,
                        "it has a password: unpack the archive, and import the folder",
                    ));
                }
                CompressionMethod::STORE => Box::new(entry.reader()),
                CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(entry.reader())),
                other => {
                    let method = other.name().unwrap_or("an unknown method");
                    let cause =
                        format!("it is packed by {method}: unpack the archive, and import the folder");
                    return Err(Error::invalid(shown, cause));
                }
            };
            entry.verifying_reader(unpacked).take(most).read_to_end(bytes).map_err(|error| damaged(&error))
        };
        let name = decoded(record.file_path().as_bytes());
        if !name.ends_with(['/', '\\']) && !record.mode().is_symlink() {
            take(&name, &contents)?;
        }
    }
    Ok(())
}

/// A Mac writes UTF-8 without saying so. Windows writes its own code page, of which this knows Japan's, and the
/// letters that those of America and western Europe share.
fn decoded(name: &[u8]) -> String {
    const FROM_128: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑ";
    let letter = |&byte: &u8| match byte {
        ..128 => byte.into(),
        225 => 'ß',
        _ => FROM_128.chars().nth(usize::from(byte - 128)).unwrap_or('_'),
    };
    match str::from_utf8(name) {
        Ok(name) => name.into(),
        Err(_) if input::is_shift_jis(name) => encoding_rs::SHIFT_JIS.decode(name).0.into(),
        Err(_) => name.iter().map(letter).collect(),
    }
}

/// Packs `files`, each a name and its bytes, into `output`, which errors call `path`.
pub(super) fn write(
    output: impl Write,
    path: &Path,
    files: impl Iterator<Item = Result<(String, Vec<u8>)>>,
) -> Result<()> {
    let now = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_secs() as i64);
    let mut archive = ZipArchiveWriter::new(io::BufWriter::new(output));
    let mut add = |name: &str, bytes: &[u8]| -> std::result::Result<(), rawzip::Error> {
        let file = archive.new_file(name).compression_method(CompressionMethod::DEFLATE);
        let (mut entry, config) = file.last_modified(UtcDateTime::from_unix(now)).start()?;
        let mut writer = config.wrap(DeflateEncoder::new(&mut entry, flate2::Compression::default()));
        writer.write_all(bytes)?;
        let (encoder, descriptor) = writer.finish()?;
        encoder.finish()?;
        entry.finish(descriptor).map(drop)
    };
    for file in files {
        let (name, bytes) = file?;
        add(&name, &bytes).map_err(io::Error::other).at(path)?;
    }
    archive.finish().map_err(io::Error::other).and_then(|mut output| output.flush()).at(path)
}

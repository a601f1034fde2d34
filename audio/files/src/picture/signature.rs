//! What can be told of a picture without decoding it.

use std::io::Read;
use std::path::Path;

use crate::error::{AtPath, Result};
use crate::input;

pub(super) enum Format {
    Png,
    Jpeg,
    /// One that is known but not read.
    Other(&'static str),
}

pub(super) fn format_of(path: &Path) -> Result<Option<Format>> {
    let mut start = Vec::new();
    input::open(path)?.take(12).read_to_end(&mut start).at(path)?;
    Ok(match start.as_chunks::<4>().0 {
        [[0x89, b'P', b'N', b'G'], ..] => Some(Format::Png),
        [[0xFF, 0xD8, 0xFF, _], ..] => Some(Format::Jpeg),
        [first, second, third] => match (first, second, third) {
            (b"GIF8", ..) => Some("GIF"),
            (b"RIFF", _, b"WEBP") => Some("WebP"),
            (_, b"ftyp", b"heic" | b"heix" | b"mif1") => Some("HEIC"),
            (_, b"ftyp", b"avif") => Some("AVIF"),
            (b"II*\0" | b"MM\0*", ..) => Some("TIFF"),
            ([b'B', b'M', ..], [_, _, 0, 0], [0, 0, ..]) => Some("BMP"),
            _ => None,
        }
        .map(Format::Other),
        _ => None,
    })
}

/// The width and the height in the header, which comes first.
pub(super) fn png_size(bytes: &[u8]) -> Option<(u32, u32)> {
    let [_, _, _, [b'I', b'H', b'D', b'R'], width, height, ..] = bytes.as_chunks::<4>().0 else {
        return None;
    };
    Some((u32::from_be_bytes(*width), u32::from_be_bytes(*height)))
}

/// Whether it has the marker that ends it. A thumbnail's own lies within a segment, and is passed over.
pub(super) fn jpeg_is_whole(mut bytes: &[u8]) -> bool {
    loop {
        bytes = match bytes {
            [] => return false,
            [0xFF, 0xD9, ..] => return true,
            [0xFF, 0xC0..=0xCF | 0xDA..=0xFE, high, low, ..] => {
                bytes.get(2 + usize::from(u16::from_be_bytes([*high, *low]))..).unwrap_or_default()
            }
            [_, rest @ ..] => rest,
        };
    }
}

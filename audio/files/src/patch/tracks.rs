//! A patch's tracks as text: their packed bytes and a CRC-32 of those, in lines of Base64.

use base64::prelude::{BASE64_STANDARD, Engine};
use syncline_engine::internal::{Tracks, TracksError};

use crate::document::Field;
use crate::error::Result;

/// The bytes in a line of 120 characters.
const LINE: usize = 90;

pub(super) fn text(tracks: &Tracks) -> String {
    let mut text = String::from("\n[additive.tracks]\ndata = '''\n");
    for line in [tracks.bytes(), &crc32fast::hash(tracks.bytes()).to_le_bytes()].concat().chunks(LINE) {
        BASE64_STANDARD.encode_string(line, &mut text);
        text.push('\n');
    }
    text + "'''\n"
}

pub(super) fn read(field: &Field) -> Result<Tracks> {
    // A mailer may have broken the lines anew, or indented them.
    let letters: Vec<_> = field.text()?.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
    decode(&letters).map_err(|fault| field.error(format_args!("the tracks are {fault}")))
}

fn decode(letters: &[u8]) -> std::result::Result<Tracks, TracksError> {
    let bytes = BASE64_STANDARD.decode(letters).map_err(|_| TracksError::Damaged("they are not Base64"))?;
    match bytes.split_last_chunk() {
        Some((bytes, sum)) if crc32fast::hash(bytes).to_le_bytes() == *sum => {
            Tracks::from_bytes(bytes.into())
        }
        _ => Err(TracksError::Damaged("their checksum is wrong, so some of the text was changed or lost")),
    }
}

//! A patch's tracks and zones as text: their packed bytes and a CRC-32 of those, in lines of Base64.

use base64::prelude::{BASE64_STANDARD, Engine};
use syncline_engine::internal::{Tracks, TracksError, Zone, Zones};

use crate::document::Field;
use crate::error::Result;

/// The bytes in a line of 120 characters.
const LINE: usize = 90;

/// In the table with this `name`.
pub(super) fn text(name: &str, tracks: &Tracks) -> String {
    format!("\n[{name}.tracks]\n{}", data(tracks.bytes()))
}

pub(super) fn zones_text(name: &str, zones: &Zones) -> String {
    let zone = |zone: &Zone| {
        let [key, velocity] = zone.place();
        format!("\n[[{name}.zones]]\nkey = {key}\nvelocity = {velocity}\n{}", data(zone.bytes()))
    };
    zones.all().iter().map(zone).collect()
}

fn data(bytes: &[u8]) -> String {
    let mut text = String::from("data = '''\n");
    for line in [bytes, &crc32fast::hash(bytes).to_le_bytes()].concat().chunks(LINE) {
        BASE64_STANDARD.encode_string(line, &mut text);
        text.push('\n');
    }
    text + "'''\n"
}

pub(super) fn read(field: &Field) -> Result<Tracks> {
    decode(field, "tracks", Tracks::from_bytes)
}

pub(super) fn read_zones(list: &Field) -> Result<Zones> {
    let (mut zones, mut points) = (Vec::new(), 0);
    for table in list.items("zones", Zones::MAX)? {
        let (mut key, mut velocity, mut data) = (None, 64, None);
        for field in table.fields()? {
            match &field.key[list.key.len()..] {
                ".key" => key = Some(field.whole(0..=127)? as u8),
                ".velocity" => velocity = field.whole(1..=127)? as u8,
                ".data" => data = Some(field),
                _ => {
                    let keys = ["key", "velocity", "data"].map(|name| format!("{}.{name}", list.key));
                    return Err(field.unknown(keys.iter().map(String::as_str)));
                }
            }
        }
        let (key, data) = key.zip(data).ok_or_else(|| table.error("a zone needs a key and data"))?;
        zones.push(decode(&data, "zones", |bytes| Zone::from_bytes(key, velocity, bytes))?);
        points += zones[zones.len() - 1].points();
        if points > Zones::MAX_POINTS {
            break;
        }
    }
    Zones::new(zones).map_err(|fault| list.error(format_args!("the zones are {fault}")))
}

type Unsealed<T> = std::result::Result<T, TracksError>;

/// `seal` makes the `things` from their bytes.
fn decode<T>(field: &Field, things: &str, seal: impl FnOnce(Vec<u8>) -> Unsealed<T>) -> Result<T> {
    // A mailer may have broken the lines anew, or indented them.
    let letters: Vec<_> = field.text()?.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
    checked(&letters).and_then(seal).map_err(|fault| field.error(format_args!("the {things} are {fault}")))
}

fn checked(letters: &[u8]) -> Unsealed<Vec<u8>> {
    let bytes = BASE64_STANDARD.decode(letters).map_err(|_| TracksError::Damaged("they are not Base64"))?;
    match bytes.split_last_chunk() {
        Some((bytes, sum)) if crc32fast::hash(bytes).to_le_bytes() == *sum => Ok(bytes.into()),
        _ => Err(TracksError::Damaged("their checksum is wrong, so some of the text was changed or lost")),
    }
}

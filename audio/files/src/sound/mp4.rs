//! What the demuxer gets wrong or leaves unread in an MP4 or QuickTime file: the encoder's delay,
//! QuickTime's own ways to describe sound, and tracks that are not sound.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use symphonia::core::codecs::audio::AudioCodecId;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_ALAC, CODEC_ID_PCM_F32BE, CODEC_ID_PCM_F64BE, CODEC_ID_PCM_S24BE, CODEC_ID_PCM_S32BE,
};
use symphonia::core::io::MediaSource;

use super::packets::{Packets, TrackNotes};
use super::stream::{Fault, Order, Result, Stream, bytes_at};

const MAX_ATOMS: usize = 1000;
const MAX_INDEX_MIB: u64 = 256;
const MAX_TRACKS: usize = 256;
/// The name of an atom that every reader passes over.
const IGNORED: &[u8; 4] = b"free";

pub(super) fn open(mut file: File) -> Result<Box<dyn Stream>> {
    let (position, movie) = read_index(&mut file)?;
    let is_fragmented = inside(&movie, &[b"mvex"]).is_some();
    let (mut notes, mut hidden) = (Vec::new(), Vec::new());
    for (name, track) in atoms(&movie).filter(|(name, _)| name == b"trak").take(MAX_TRACKS) {
        let descriptions = inside(track, &[b"mdia", b"minf", b"stbl", b"stsd"]).and_then(|all| all.get(8..));
        let Some((encoding, description)) = descriptions.and_then(|all| atoms(all).next()) else { continue };
        if inside(track, &[b"mdia", b"hdlr"]).and_then(|handler| handler.get(8..12)) == Some(b"soun") {
            let tagged = || tagged_delay(&movie).map(|frames| frames / timescale(track));
            notes.push(TrackNotes {
                id: after_dates(inside(track, &[b"tkhd"]).unwrap_or_default()) as u32,
                delay: edited_start(track).or_else(tagged),
                codec: quicktime_codec(encoding, description),
                settings: lossless_settings(description),
            });
        } else {
            // The demuxer refuses a whole file for a video that it does not understand. Fragments
            // refer to every track, so there only the video's description can go.
            let name = if is_fragmented { encoding } else { name };
            hidden.push(position + (name.as_ptr().addr() - movie.as_ptr().addr()) as u64);
        }
    }
    file.rewind()?;
    Ok(Box::new(Packets::new(Box::new(Masked { file, hidden }), &notes)?))
}

/// A file in which the atoms whose names are at `hidden` seem to be empty space.
struct Masked {
    file: File,
    hidden: Vec<u64>,
}

impl Read for Masked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (position, count) = (self.file.stream_position()?, self.file.read(buffer)?);
        for (at, &letter) in self.hidden.iter().flat_map(|&name| (name..).zip(IGNORED)) {
            if (position..position + count as u64).contains(&at) {
                buffer[(at - position) as usize] = letter;
            }
        }
        Ok(count)
    }
}

impl Seek for Masked {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

impl MediaSource for Masked {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        self.file.byte_len()
    }
}

/// Where the contents of `moov` are, and those contents.
fn read_index(file: &mut File) -> Result<(u64, Vec<u8>)> {
    let (mut at, length) = (0, file.metadata()?.len());
    for _ in 0..MAX_ATOMS {
        let head = bytes_at(file, at, 16)?;
        let Some((name, header, size)) = atom_header(&head, length - at) else { break };
        if name == b"moov" && size > MAX_INDEX_MIB << 20 {
            return Err(Fault::new(format!("too large: the limit for its index is {MAX_INDEX_MIB} MiB")));
        } else if name == b"moov" {
            return Ok((at + header, bytes_at(file, at + header, size - header)?));
        }
        at += size;
    }
    Err(Fault::new("not a whole sound file: it lacks the index that is written when recording ends"))
}

/// The name of an atom, the size of its header, and its whole size, which is at most `room`.
fn atom_header(bytes: &[u8], room: u64) -> Option<(&[u8], u64, u64)> {
    let (header, size) = match Order::Big.number(bytes, 0, 4) {
        0 => (8, room),
        1 => (16, Order::Big.number(bytes, 8, 8).min(room)),
        size => (8, size.min(room)),
    };
    Some((bytes.get(4..8)?, header, size)).filter(|_| size >= header)
}

/// The names and contents of the atoms that fill `bytes`.
fn atoms(mut bytes: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    std::iter::from_fn(move || {
        let (name, header, size) = atom_header(bytes, bytes.len() as u64)?;
        let (atom, rest) = bytes.split_at(size as usize);
        bytes = rest;
        Some((name, &atom[header as usize..]))
    })
}

fn inside<'a>(bytes: &'a [u8], path: &[&[u8; 4]]) -> Option<&'a [u8]> {
    path.iter().try_fold(bytes, |bytes, wanted| Some(atoms(bytes).find(|(name, _)| name == wanted)?.1))
}

/// The size of times and dates in an atom that begins with its version.
fn time_width(atom: &[u8]) -> usize {
    if atom.starts_with(&[1]) { 8 } else { 4 }
}

/// The first field after a header's two dates.
fn after_dates(header: &[u8]) -> u64 {
    Order::Big.number(header, 4 + 2 * time_width(header), 4)
}

/// The track's ticks in a second.
fn timescale(track: &[u8]) -> f64 {
    after_dates(inside(track, &[b"mdia", b"mdhd"]).unwrap_or_default()).max(1) as f64
}

/// The seconds at which the edit list first plays the track, if that is not its beginning.
fn edited_start(track: &[u8]) -> Option<f64> {
    let list = inside(track, &[b"edts", b"elst"])?;
    let width = time_width(list);
    // An edit is a length, a start and a speed. A negative start stands for a pause.
    let edit = list.get(8..)?.chunks_exact(2 * width + 4).find(|edit| edit[width] < 0x80)?;
    Some(Order::Big.number(edit, width, width) as f64 / timescale(track)).filter(|&start| start > 0.0)
}

/// The frames of delay in Apple's tag, whose text is a row of hexadecimal numbers.
fn tagged_delay(movie: &[u8]) -> Option<f64> {
    let tags = inside(inside(movie, &[b"udta", b"meta"])?.get(4..)?, &[b"ilst"])?;
    let is_gapless = |tag: &&[u8]| inside(tag, &[b"name"]).is_some_and(|name| name.ends_with(b"iTunSMPB"));
    let tag = atoms(tags).map(|(_, tag)| tag).find(is_gapless)?;
    let text = str::from_utf8(inside(tag, &[b"data"])?.get(8..)?).ok()?;
    u32::from_str_radix(text.split_whitespace().nth(1)?, 16).ok().map(f64::from)
}

/// QuickTime's PCM is big-endian, unless an atom says that it is not.
fn quicktime_codec(encoding: &[u8], description: &[u8]) -> Option<AudioCodecId> {
    match encoding {
        b"alac" => Some(CODEC_ID_ALAC),
        _ if description.windows(6).any(|atom| atom == b"enda\0\x01") => None,
        b"in24" => Some(CODEC_ID_PCM_S24BE),
        b"in32" => Some(CODEC_ID_PCM_S32BE),
        b"fl32" => Some(CODEC_ID_PCM_F32BE),
        b"fl64" => Some(CODEC_ID_PCM_F64BE),
        _ => None,
    }
}

/// Those of Apple Lossless are an atom of 36 bytes, at a depth that depends on the description's version.
fn lossless_settings(description: &[u8]) -> Option<Box<[u8]>> {
    description.windows(36).find(|atom| atom.starts_with(b"\0\0\0\x24alac")).map(|atom| atom[12..].into())
}

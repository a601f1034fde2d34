//! The headers of WAV, RIFX, RF64 and Wave64 files.
//!
//! Only what is needed to decode the samples is believed. The size of the whole, the bytes a second,
//! the speakers' places and the length of `fmt ` are often wrong, and are never looked at.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use super::blocks::{Blocks, Encoding, Number, Pcm};
use super::packets::Packets;
use super::stream::{Fault, Order, Result, Stream, bytes_at};

const MAX_CHUNKS: usize = 1000;
/// How many bytes are searched for a chunk that has been lost, or for the sort of the samples.
const REACH: u64 = 1 << 20;

const PCM: u64 = 1;
const FLOAT: u64 = 3;
const EXTENSIBLE: u64 = 0xFFFE;

/// The file's mark is at `start`.
pub(super) fn open(mut file: File, start: u64) -> Result<Box<dyn Stream>> {
    let mark = bytes_at(&mut file, start, 4)?;
    let order = if mark == b"RIFX" { Order::Big } else { Order::Little };
    let (format, data) = find_chunks(&mut file, start, order, mark == b"riff")?;

    let field = |at, width| order.number(&format, at, width);
    let (channels, rate, block) = (field(2, 2) as usize, field(4, 4) as u32, field(12, 2) as usize);
    let tag = match field(0, 2) {
        EXTENSIBLE if format.len() >= 28 => field(24, 4),
        EXTENSIBLE => PCM,
        tag => tag,
    };
    // The bytes that a sample needs, and those that the block's size leaves for it.
    let (bits, room) = (field(14, 2) as usize, block / channels.max(1));
    let width = if bits == 0 { room.max(1) } else { bits.div_ceil(8) };
    let encoding = match tag {
        PCM if width == 1 => Encoding::Pcm(Pcm { number: Number::Offset, width, order }),
        PCM if width == 3 && room == 4 => {
            Encoding::Pcm(padded(&bytes_at(&mut file, data.start, REACH.min(data.end - data.start))?, order))
        }
        // Cool Edit marks floats at the scale of 16-bit numbers with two more bytes.
        PCM if width == 4 && format.get(16..) == Some(&[2, 0, 1, 0]) => {
            Encoding::Pcm(Pcm { number: Number::Float { full_scale: 32_768.0 }, width, order })
        }
        PCM => Encoding::Pcm(Pcm::signed(width, order)),
        FLOAT => Encoding::Pcm(Pcm::float(width, order)),
        0x02 => Encoding::MicrosoftAdpcm(block),
        0x06 => Encoding::ALaw,
        0x07 => Encoding::MuLaw,
        0x11 if bits == 4 => Encoding::ImaAdpcm(block),
        // MPEG audio and AAC in ADTS frames describe themselves.
        0x50 | 0x55 | 0x1600 => {
            file.seek(SeekFrom::Start(data.start))?;
            return Ok(Box::new(Packets::of_pipe(file.take(data.end - data.start))?));
        }
        0x31 => return Err(Fault::unsupported("GSM")),
        0x160..=0x163 => return Err(Fault::unsupported("Windows Media Audio")),
        0x2000 => return Err(Fault::unsupported("AC-3")),
        _ => return Err(Fault::unsupported(format_args!("WAV format {tag:#06x}"))),
    };
    Ok(Box::new(Blocks::new(file, data, rate, channels, encoding)?))
}

/// 24 bits in four bytes. Programs mean three things by that, and only the samples tell which.
fn padded(samples: &[u8], order: Order) -> Pcm {
    let words = || samples.chunks_exact(4).map(|word| order.number(word, 0, 4));
    let number = if words().all(|word| matches!(word >> 23, 0 | 1 | 0x1FF)) {
        Number::Signed { bits: 24 }
    } else if words().all(|word| word & 0xFF == 0) && !words().all(is_float_of_24_bits) {
        Number::Signed { bits: 32 }
    } else {
        Number::Float { full_scale: 8_388_608.0 }
    };
    Pcm { number, width: 4, order }
}

fn is_float_of_24_bits(word: u64) -> bool {
    word == 0 || (1.0..=8_388_608.0).contains(&f32::from_bits(word as u32).abs())
}

/// What `fmt ` holds, and where the samples are.
fn find_chunks(file: &mut File, start: u64, order: Order, is_wave64: bool) -> Result<(Vec<u8>, Range<u64>)> {
    // Wave64 names a chunk with 16 bytes, of which the first four are as in WAV.
    let (first, name, header, alignment) = if is_wave64 { (40, 16, 24, 8) } else { (12, 4, 8, 2) };
    let length = file.metadata()?.len();
    let (mut format, mut data, mut long_size) = (None, None, None);
    let (mut at, mut last) = (start + first, start);
    for _ in 0..MAX_CHUNKS {
        let mut head = bytes_at(file, at.min(length), header)?;
        if !is_name(&head) {
            // The last chunk's size was wrong, or it lacks its padding.
            let from = last + header;
            let wanted = if format.is_none() { b"fmt " } else { b"data" };
            let near = bytes_at(file, from, REACH)?;
            let Some(offset) = near.windows(4).position(|four| four == wanted) else { break };
            at = from + offset as u64;
            head = bytes_at(file, at, header)?;
        }
        let size = order.number(&head, name, header as usize - name);
        let mut size = if is_wave64 { size.saturating_sub(header) } else { size };
        let body = at + header;
        match &head[..4] {
            b"fmt " if format.is_none() => format = Some(bytes_at(file, body, size.min(40))?),
            b"ds64" => long_size = Some(order.number(&bytes_at(file, body, 16)?, 8, 8)),
            b"data" if data.is_none() => {
                let is_unknown = !is_wave64 && size == u64::from(u32::MAX);
                size = if is_unknown || size == 0 { long_size.unwrap_or(0) } else { size };
                // A recorder that is stopped short never comes back to write the size.
                let is_unfinished = size == 0 && !is_last_chunk(file, body, length, order)?;
                data = Some(body..if is_unfinished { u64::MAX } else { body.saturating_add(size) });
            }
            _ => {}
        }
        if format.is_some() && data.is_some() {
            break;
        }
        (last, at) = (at, body + size.min(length).next_multiple_of(alignment));
    }
    match (format, data) {
        (Some(format), Some(data)) if format.len() >= 14 => Ok((format, data)),
        (None, Some(_)) => Err(Fault::damaged("it has no `fmt ` chunk")),
        (Some(_), Some(_)) => Err(Fault::damaged("its `fmt ` chunk is too short")),
        (_, None) => Err(Fault::cut_short()),
    }
}

fn is_name(head: &[u8]) -> bool {
    head.get(..4).is_some_and(|name| name.iter().all(|byte| (b' '..=b'~').contains(byte)))
}

/// Whether one chunk, such as a tag, fills the file from `at` on.
fn is_last_chunk(file: &mut File, at: u64, length: u64, order: Order) -> Result<bool> {
    let head = bytes_at(file, at, 8)?;
    Ok(is_name(&head) && (at + 8 + order.number(&head, 4, 4)).abs_diff(length) <= 1)
}

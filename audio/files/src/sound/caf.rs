//! The header of a Core Audio file.

use std::fs::File;

use super::blocks::{Blocks, Encoding, Pcm};
use super::packets::Packets;
use super::stream::{Fault, Order, Result, Stream, bytes_at};

const MAX_CHUNKS: usize = 1000;
/// The flags of linear PCM.
const IS_FLOAT: u64 = 1;
const IS_LITTLE_ENDIAN: u64 = 2;

/// The file's mark is at `start`.
pub(super) fn open(mut file: File, start: u64) -> Result<Box<dyn Stream>> {
    // The description is always the first chunk.
    let description = bytes_at(&mut file, start + 20, 32)?;
    let field = |at, width| Order::Big.number(&description, at, width);
    let (rate, flags, channels) = (f64::from_bits(field(0, 8)).round() as u32, field(12, 4), field(24, 4));
    let encoding = match description.get(8..12).ok_or_else(Fault::cut_short)? {
        b"lpcm" => {
            let width = (field(16, 4) / channels.max(1)) as usize;
            let order = if flags & IS_LITTLE_ENDIAN == 0 { Order::Big } else { Order::Little };
            Encoding::Pcm(if flags & IS_FLOAT == 0 {
                Pcm::signed(width, order)
            } else {
                Pcm::float(width, order)
            })
        }
        b"alaw" => Encoding::ALaw,
        b"ulaw" => Encoding::MuLaw,
        b"ima4" => Encoding::AppleAdpcm,
        _ => return Ok(Box::new(Packets::of_file(file)?)),
    };

    let (mut at, length) = (start + 8, file.metadata()?.len());
    for _ in 0..MAX_CHUNKS {
        let head = bytes_at(&mut file, at.min(length), 12)?;
        // Until a recording is finished its size is −1, which reads as more than any file holds.
        let (body, size) = (at + 12, Order::Big.number(&head, 4, 8).min(length));
        if head.starts_with(b"data") {
            // A count of edits comes before the samples.
            let data = body + 4..if size <= 4 { length } else { body + size };
            return Ok(Box::new(Blocks::new(file, data, rate, channels as usize, encoding)?));
        }
        at = (body + size).min(length);
    }
    Err(Fault::cut_short())
}

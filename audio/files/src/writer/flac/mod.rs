//! FLAC (RFC 9639) as a stream, at any rate, with the same samples that a WAV file would have.

mod bits;
mod subframe;

use std::fs::File;
use std::io::{self, Seek, Write};

use super::SoundOptions;
use crate::wav::Quantiser;
use bits::Bits;

/// The frames of sound in each of FLAC's frames but the last, and the code for that.
const BLOCK: usize = 4096;
const BLOCK_CODE: u64 = 0b1100;
/// The rates that a frame's header has codes for, from 1 on.
const RATES: [u32; 11] =
    [88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000];
/// Each way to store a pair: its code, and which of left, right, mid and side it holds.
const PAIRINGS: [(u64, [usize; 2]); 4] = [(1, [0, 1]), (8, [0, SIDE]), (9, [SIDE, 1]), (10, [2, SIDE])];
const SIDE: usize = 3;

pub(super) struct FlacWriter {
    out: File,
    options: SoundOptions,
    quantiser: Quantiser,
    /// Samples that do not yet make up a block, interleaved.
    waiting: Vec<i64>,
    frames: u64,
    checksum: md5::Context,
}

impl FlacWriter {
    pub(super) fn new(out: File, options: &SoundOptions) -> io::Result<Self> {
        let (quantiser, checksum) = (Quantiser::new(options.format), md5::Context::new());
        let mut writer = Self { out, options: *options, quantiser, waiting: Vec::new(), frames: 0, checksum };
        writer.write_header()?;
        Ok(writer)
    }

    pub(super) fn write(&mut self, samples: &[f32]) -> io::Result<()> {
        let bytes = self.quantiser.encode(samples);
        self.checksum.consume(bytes);
        self.waiting.extend(bytes.chunks_exact(self.options.format.bytes().into()).map(|sample| {
            let top = i64::from(sample[sample.len() - 1].cast_signed());
            sample.iter().rev().skip(1).fold(top, |sum, &byte| sum << 8 | i64::from(byte))
        }));
        while self.waiting.len() >= BLOCK * self.channels() {
            self.write_block(BLOCK)?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        if !self.waiting.is_empty() {
            self.write_block(self.waiting.len() / self.channels())?;
        }
        self.out.rewind()?;
        self.write_header()
    }

    fn channels(&self) -> usize {
        self.options.channels().into()
    }

    fn depth(&self) -> u32 {
        8 * u32::from(self.options.format.bytes())
    }

    /// The mark, and the stream's information as the last block of metadata. The sizes of frames are left unknown.
    fn write_header(&mut self) -> io::Result<()> {
        let mut bits = Bits::default();
        let (rate, channels, depth) = (self.options.rate.into(), self.channels() as u64, self.depth());
        bits.put_all([(0x80, 8), (34, 24), (BLOCK as u64, 16), (BLOCK as u64, 16), (0, 24), (0, 24)]);
        bits.put_all([(rate, 20), (channels - 1, 3), ((depth - 1).into(), 5), (self.frames, 36)]);
        self.out.write_all(&[b"fLaC", bits.bytes(), &self.checksum.clone().finalize().0].concat())
    }

    fn write_block(&mut self, length: usize) -> io::Result<()> {
        let (channels, depth) = (self.channels(), self.depth());
        let frames = self.waiting[..length * channels].chunks_exact(channels);
        let mixes: [fn(i64, i64) -> i64; 4] = [|l, _| l, |_, r| r, |l, r| (l + r) >> 1, |l, r| l - r];
        let signals =
            mixes.map(|mix| Vec::from_iter(frames.clone().map(|frame| mix(frame[0], frame[channels - 1]))));
        let costs = signals.each_ref().map(|signal| subframe::roughness(signal));
        let cheapest =
            PAIRINGS.into_iter().min_by_key(|&(_, [a, b])| u128::from(costs[a]) * u128::from(costs[b]));
        let (pairing, stored) = cheapest.filter(|_| channels == 2).unwrap_or((0, [0; 2]));

        let mut bits = Bits::default();
        let rate =
            RATES.iter().position(|&rate| rate == self.options.rate).map_or(0, |place| place as u64 + 1);
        bits.put_all([(0xFFF8, 16), (if length == BLOCK { BLOCK_CODE } else { 0b0111 }, 4), (rate, 4)]);
        bits.put_all([(pairing, 4), (if depth == 16 { 0b1000 } else { 0b1100 }, 4)]);
        bits.put_as_utf8(self.frames / BLOCK as u64);
        if length != BLOCK {
            bits.put(length as u64 - 1, 16);
        }
        bits.put_crc::<8, 0x07>();
        for &signal in &stored[..channels] {
            subframe::write(&mut bits, &signals[signal], depth + u32::from(signal == SIDE));
        }
        bits.put_crc::<16, 0x8005>();
        self.waiting.drain(..length * channels);
        self.frames += length as u64;
        self.out.write_all(bits.bytes())
    }
}

//! Sound in blocks of one size, each of which stands alone: PCM, A-law, µ-law and ADPCM.

use std::fs::File;
use std::ops::Range;

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_ADPCM_IMA_QT, CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS, CODEC_ID_PCM_ALAW, CODEC_ID_PCM_MULAW,
};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::packets::describe;
use super::stream::{Fault, Order, Result, Step, Stream, bytes_at};

const MAX_CHANNELS: usize = 1024;
/// About this many bytes are read at a time.
const BATCH: usize = 1 << 15;

/// One sample of PCM.
#[derive(Clone, Copy)]
pub(super) struct Pcm {
    pub(super) number: Number,
    /// In bytes.
    pub(super) width: usize,
    pub(super) order: Order,
}

#[derive(Clone, Copy)]
pub(super) enum Number {
    /// In the low `bits`.
    Signed {
        bits: u32,
    },
    /// A byte in which 128 is zero.
    Offset,
    Float {
        full_scale: f32,
    },
}

impl Pcm {
    pub(super) fn signed(width: usize, order: Order) -> Self {
        Self { number: Number::Signed { bits: (width as u32).saturating_mul(8) }, width, order }
    }

    pub(super) fn float(width: usize, order: Order) -> Self {
        Self { number: Number::Float { full_scale: 1.0 }, width, order }
    }

    fn is_known(self) -> bool {
        match self.number {
            Number::Float { .. } => matches!(self.width, 4 | 8),
            _ => (1..=8).contains(&self.width),
        }
    }

    /// The formats that takes have are spelt out, since hours of them are read for a waveform.
    fn decode(self, bytes: &[u8], samples: &mut Vec<f32>) {
        let whole = |word: [u8; 4]| i32::from_le_bytes(word) as f32 / (1u32 << 31) as f32;
        match (self.number, self.width, self.order) {
            (Number::Signed { bits: 16 }, 2, Order::Little) => {
                samples.extend(bytes.as_chunks().0.iter().map(|&[low, high]| whole([0, 0, low, high])));
            }
            (Number::Signed { bits: 24 }, 3, Order::Little) => {
                samples.extend(bytes.as_chunks().0.iter().map(|&[a, b, c]| whole([0, a, b, c])));
            }
            (Number::Float { full_scale }, 4, Order::Little) => {
                samples.extend(bytes.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word) / full_scale));
            }
            _ => samples.extend(bytes.chunks_exact(self.width).map(|sample| self.value(sample))),
        }
    }

    fn value(self, bytes: &[u8]) -> f32 {
        let word = self.order.number(bytes, 0, self.width);
        match self.number {
            Number::Signed { bits } => (word << (64 - bits)) as i64 as f32 / (1u64 << 63) as f32,
            Number::Offset => (word as f32 - 128.0) / 128.0,
            Number::Float { full_scale } if self.width == 4 => f32::from_bits(word as u32) / full_scale,
            Number::Float { full_scale } => f64::from_bits(word) as f32 / full_scale,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Encoding {
    Pcm(Pcm),
    ALaw,
    MuLaw,
    /// With the bytes in a block, as the next.
    MicrosoftAdpcm(usize),
    ImaAdpcm(usize),
    AppleAdpcm,
}

enum Decoder {
    Pcm(Pcm),
    Coded(Box<dyn AudioDecoder>),
}

pub(super) struct Blocks {
    file: File,
    /// The bytes that are yet to be read. The file may end sooner.
    data: Range<u64>,
    rate: u32,
    channels: usize,
    block_bytes: usize,
    block_frames: usize,
    decoder: Decoder,
}

impl Blocks {
    pub(super) fn new(
        file: File,
        data: Range<u64>,
        rate: u32,
        channels: usize,
        encoding: Encoding,
    ) -> Result<Self> {
        if channels == 0 {
            return Err(Fault::damaged("its header gives no channels"));
        } else if channels > MAX_CHANNELS {
            return Err(Fault::new(format!("it has {channels} channels, and the limit is {MAX_CHANNELS}")));
        }
        // A block of ADPCM opens with a header for each channel, and has two samples a byte after it.
        let adpcm_frames = |bytes: usize, header: usize| match (bytes / channels).checked_sub(header) {
            Some(rest) => Ok(2 * rest),
            None => Err(Fault::damaged("its blocks are too small to hold any sound")),
        };
        let coded = |codec, bytes: usize, frames: usize| -> Result<_> {
            let mut params = AudioCodecParameters::new();
            params.for_codec(codec).with_sample_rate(rate).with_channels(Channels::Discrete(channels as u16));
            params.with_frames_per_block(frames as u64);
            params.with_max_frames_per_packet((BATCH.div_ceil(bytes) * frames) as u64);
            let codecs = symphonia::default::get_codecs();
            let decoder = codecs.make_audio_decoder(&params, &AudioDecoderOptions::default());
            Ok((Decoder::Coded(decoder.map_err(describe)?), bytes, frames))
        };
        let (decoder, block_bytes, block_frames) = match encoding {
            Encoding::Pcm(pcm) if pcm.is_known() => (Decoder::Pcm(pcm), pcm.width * channels, 1),
            Encoding::Pcm(pcm) => {
                return Err(Fault::unsupported(format_args!("samples of {} bytes", pcm.width)));
            }
            Encoding::ALaw => coded(CODEC_ID_PCM_ALAW, channels, 1)?,
            Encoding::MuLaw => coded(CODEC_ID_PCM_MULAW, channels, 1)?,
            Encoding::MicrosoftAdpcm(bytes) => coded(CODEC_ID_ADPCM_MS, bytes, adpcm_frames(bytes, 7)? + 2)?,
            Encoding::ImaAdpcm(bytes) => coded(CODEC_ID_ADPCM_IMA_WAV, bytes, adpcm_frames(bytes, 4)? + 1)?,
            Encoding::AppleAdpcm => coded(CODEC_ID_ADPCM_IMA_QT, 34 * channels, 64)?,
        };
        let data = data.start..data.end.min(file.metadata()?.len()).max(data.start);
        Ok(Self { file, data, rate, channels, block_bytes, block_frames, decoder })
    }
}

impl Stream for Blocks {
    fn rate(&self) -> u32 {
        self.rate
    }

    fn length(&self) -> Option<u64> {
        Some((self.data.end - self.data.start) / self.block_bytes as u64 * self.block_frames as u64)
    }

    fn next(&mut self, unwanted: u64, samples: &mut Vec<f32>) -> Result<Step> {
        let (size, frames) = (self.block_bytes as u64, self.block_frames as u64);
        let left = self.data.end - self.data.start;
        let passed = (unwanted / frames).min(left / size);
        if passed > 0 {
            self.data.start += passed * size;
            return Ok(Step::Passed { frames: passed * frames });
        }
        let mut bytes =
            bytes_at(&mut self.file, self.data.start, left.min((BATCH as u64).next_multiple_of(size)))?;
        self.data.start += bytes.len() as u64;
        // The last block of ADPCM may be short, and lacks two samples for each byte that it lacks.
        let blocks = bytes.len().div_ceil(self.block_bytes);
        let lacking = (2 * (blocks * self.block_bytes - bytes.len())).div_ceil(self.channels);
        let whole_frames = blocks * self.block_frames - lacking.min(self.block_frames);
        if whole_frames == 0 {
            return Ok(Step::End);
        }
        bytes.resize(blocks * self.block_bytes, 0);
        match &mut self.decoder {
            Decoder::Pcm(pcm) => {
                samples.clear();
                pcm.decode(&bytes, samples);
            }
            Decoder::Coded(decoder) => {
                let packet = Packet::new(0, Timestamp::ZERO, Duration::new(blocks as u64 * frames), bytes);
                decoder.decode(&packet).map_err(Fault::damaged)?.copy_to_vec_interleaved(samples);
            }
        }
        samples.truncate(whole_frames * self.channels);
        Ok(Step::Decoded { channels: self.channels })
    }
}

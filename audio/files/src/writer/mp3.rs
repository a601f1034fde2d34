//! MP3, with the tag that lets a player give back exactly its length. It is decoded as it is written, since
//! coding moves its peaks.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::ops::Range;

use rusty_mp3::encode::lametag::{DECODER_DELAY, ENCODER_DELAY};
use rusty_mp3::{Mp3Decoder, Mp3Encoder, Mp3EncoderConfig};

use super::SoundOptions;
use super::meter::Meter;

/// At any lower rate, the encoder keeps the whole file in memory.
const KBITS_A_SECOND: u32 = 320;
const DELAY: u64 = (ENCODER_DELAY + DECODER_DELAY) as u64;

/// The rate of MPEG-1 that suits a sound of this `rate`.
pub(super) fn rate_for(rate: u32) -> u32 {
    match rate {
        32_000 => rate,
        _ if rate.is_multiple_of(11_025) => 44_100,
        _ => 48_000,
    }
}

pub(super) struct Mp3Writer {
    out: BufWriter<File>,
    rate: u32,
    channels: u16,
    encoder: Mp3Encoder,
    /// From the second packet on: the first is the tag.
    decoder: Option<Mp3Decoder>,
    /// The frames decoded so far, and which of all the decoder's frames are the sound's own.
    decoded: u64,
    own: Range<u64>,
}

impl Mp3Writer {
    pub(super) fn new(out: File, options: &SoundOptions) -> io::Result<Self> {
        let (rate, channels) = (options.rate, options.channels());
        let mut encoder =
            Mp3Encoder::new(Mp3EncoderConfig { bitrate_kbps: KBITS_A_SECOND, vbr_quality: None });
        // This gives even an empty file its header.
        encoder.push_pcm_f32(&[], channels, rate).map_err(io::Error::other)?;
        let out = BufWriter::with_capacity(1 << 16, out);
        Ok(Self { out, rate, channels, encoder, decoder: None, decoded: 0, own: DELAY..DELAY })
    }

    pub(super) fn write(&mut self, samples: &[f32], meter: &mut Meter) -> io::Result<()> {
        self.own.end += samples.len() as u64 / u64::from(self.channels);
        self.encoder.push_pcm_f32(samples, self.channels, self.rate).map_err(io::Error::other)?;
        self.drain(meter)
    }

    pub(super) fn finish(mut self, meter: &mut Meter) -> io::Result<()> {
        self.encoder.finish();
        self.drain(meter)?;
        self.out.rewind()?;
        self.out.write_all(self.encoder.lame_tag_frame().unwrap_or_default())?;
        self.out.flush()
    }

    fn drain(&mut self, meter: &mut Meter) -> io::Result<()> {
        while let Ok(packet) = self.encoder.next_packet() {
            self.out.write_all(&packet)?;
            let Some(decoder) = &mut self.decoder else {
                self.decoder = Some(Mp3Decoder::new());
                continue;
            };
            decoder.push(&packet);
            while let Ok(piece) = decoder.next_frame() {
                let frames = piece.samples.chunks_exact(self.channels.into());
                let own = (self.decoded..).zip(frames.clone()).filter(|(index, _)| self.own.contains(index));
                meter.push(&own.map(|(_, frame)| [frame[0], frame[frame.len() - 1]]).collect::<Vec<_>>());
                self.decoded += frames.len() as u64;
            }
        }
        Ok(())
    }
}

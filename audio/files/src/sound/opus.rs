//! Opus, set up from the identification header of RFC 7845, section 5.1.

use opus_rs::multistream::{ChannelMappingTable, MultistreamDecoder};

use super::stream::{Fault, Order, Result};

pub(super) const RATE: u32 = 48_000;
/// The frames in the longest packet: 120 ms.
const LONGEST: usize = 5760;
const SILENT_CHANNEL: u8 = 255;

pub(super) struct Opus {
    decoder: MultistreamDecoder,
    channels: usize,
    gain: f32,
    /// The frames that the encoder put before the sound, if there is a header to say.
    pub(super) delay: Option<u64>,
}

impl Opus {
    /// CAF has no header, and gives only the number of `channels`.
    pub(super) fn new(header: &[u8], channels: usize) -> Result<Self> {
        let header = if header.starts_with(b"OpusHead") && header.len() >= 19 { header } else { &[] };
        // MP4's form of the header is version 0, and has its numbers the other way round.
        let order = if header.get(8) == Some(&0) { Order::Big } else { Order::Little };
        let channels = header.get(9).copied().unwrap_or(channels as u8);
        let table = match header.get(18..).unwrap_or(&[0]) {
            [0, ..] if (1..=2).contains(&channels) => Some(ChannelMappingTable {
                channels,
                stream_count: 1,
                coupled_count: channels - 1,
                mapping: (0..channels).collect(),
            }),
            [family @ (1 | 2 | 255), rest @ ..] => ChannelMappingTable::parse(*family, channels, rest),
            _ => return Err(Fault::unsupported("Opus with this arrangement of channels")),
        };
        let table = table.filter(is_whole).ok_or_else(|| Fault::damaged("its Opus header is wrong"))?;
        let gain_db = f32::from(order.number(header, 16, 2) as i16) / 256.0;
        Ok(Self {
            decoder: MultistreamDecoder::new(RATE as i32, table).map_err(Fault::damaged)?,
            channels: channels.into(),
            gain: 10f32.powf(gain_db / 20.0),
            delay: (!header.is_empty()).then(|| order.number(header, 10, 2)),
        })
    }

    /// Returns the number of channels.
    pub(super) fn decode(&mut self, packet: &[u8], samples: &mut Vec<f32>) -> Result<usize> {
        samples.resize(LONGEST * self.channels, 0.0);
        let frames = match packet {
            [] => 0,
            _ => self.decoder.decode(packet, LONGEST, samples).map_err(Fault::damaged)?,
        };
        samples.truncate(frames * self.channels);
        samples.iter_mut().for_each(|sample| *sample *= self.gain);
        Ok(self.channels)
    }
}

/// Whether every channel comes from a stream that is there.
fn is_whole(table: &ChannelMappingTable) -> bool {
    let decoded = u16::from(table.stream_count) + u16::from(table.coupled_count);
    table.channels > 0
        && table.stream_count > 0
        && table.mapping.iter().all(|&source| source == SILENT_CHANNEL || u16::from(source) < decoded)
}

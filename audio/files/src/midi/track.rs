//! The events of one track chunk.
//!
//! Running status is kept across meta and system-exclusive events. The standard says otherwise,
//! but files in use rely on it, and no valid file is read differently for it.

use super::{Message, PORT, channel_message_length};

/// Messages with their ticks and ports, from one track or from several that play together.
#[derive(Default)]
pub(super) struct Track {
    pub(super) messages: Vec<(u64, u8, Message)>,
    /// The tick of the last event of any kind.
    pub(super) end: u64,
}

/// How a track is damaged, as words that follow `track 3`.
type Damage = &'static str;

/// Adds the events in `bytes` to `track`, as far as they are sound, and stops once it has more than `most`.
pub(super) fn read_track(bytes: &[u8], track: &mut Track, most: usize) -> Result<(), Damage> {
    let mut reader = Reader { bytes, running_status: None, port: 0, sysex: Vec::new() };
    let mut tick = 0;
    while !reader.bytes.is_empty() && track.messages.len() <= most {
        tick += u64::from(reader.quantity()?);
        track.messages.extend(reader.event()?.map(|message| (tick, reader.port, message)));
        track.end = track.end.max(tick);
    }
    Ok(())
}

struct Reader<'a> {
    bytes: &'a [u8],
    running_status: Option<u8>,
    port: u8,
    /// A system-exclusive message whose last packet is still to come.
    sysex: Vec<u8>,
}

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], Damage> {
        self.bytes.split_off(..count).ok_or("is cut short")
    }

    /// A variable-length quantity: seven bits a byte, in at most four bytes.
    fn quantity(&mut self) -> Result<u32, Damage> {
        let mut value = 0;
        for _ in 0..4 {
            let byte = self.take(1)?[0];
            value = value << 7 | u32::from(byte & 0x7F);
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err("has a time or a length that is not valid")
    }

    fn counted_bytes(&mut self) -> Result<&'a [u8], Damage> {
        let length = self.quantity()?;
        self.take(length as usize)
    }

    fn event(&mut self) -> Result<Option<Message>, Damage> {
        let status = match self.bytes.first() {
            Some(..0x80) => self.running_status.ok_or("has data that belongs to no message")?,
            _ => self.take(1)?[0],
        };
        match status {
            0xFF => self.meta(),
            0xF0 | 0xF7 => self.sysex_packet(status),
            // System messages have no place in a file, but some recorders write them.
            0xF1 | 0xF3 => self.take(1).map(|_| None),
            0xF2 => self.take(2).map(|_| None),
            0xF4.. => Ok(None),
            _ => {
                self.running_status = Some(status);
                let data = self.take(channel_message_length(status) - 1)?;
                if data.iter().any(|byte| *byte >= 0x80) {
                    return Err("has a message that is not valid");
                }
                Ok(Some(Message::Channel([status, data[0], data.get(1).copied().unwrap_or(0)])))
            }
        }
    }

    fn meta(&mut self) -> Result<Option<Message>, Damage> {
        match (self.take(1)?[0], self.counted_bytes()?) {
            (0x2F, _) => self.bytes = &[],
            (PORT, &[port]) => self.port = port,
            (0x51, [0, 0, 0]) => return Err("has a tempo that is not valid"),
            (0x51, &[high, middle, low]) => {
                let microseconds_a_quarter = u32::from_be_bytes([0, high, middle, low]);
                return Ok(Some(Message::Tempo(60e6 / f64::from(microseconds_a_quarter))));
            }
            _ => {}
        }
        Ok(None)
    }

    fn sysex_packet(&mut self, status: u8) -> Result<Option<Message>, Damage> {
        let packet = self.counted_bytes()?;
        if status == 0xF0 {
            self.sysex = vec![0xF0];
        }
        if !self.sysex.is_empty() {
            self.sysex.extend(packet);
        }
        Ok(self.sysex.ends_with(&[0xF7]).then(|| Message::SysEx(std::mem::take(&mut self.sysex).into())))
    }
}

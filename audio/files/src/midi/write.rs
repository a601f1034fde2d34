//! A streaming writer of a performance, as a MIDI file of type 0.

use std::io::{self, Seek, SeekFrom, Write};

use super::{END_OF_TRACK, PORT, channel_message_length};

/// A tick is 0.13 ms at 120 bpm, and 0.8 ms at 20.
const TICKS_A_QUARTER: u16 = 3840;
/// The greatest variable-length quantity.
const MAX_QUANTITY: u64 = (1 << 28) - 1;
/// Where the track's length stands, just before its events.
const LENGTH_OFFSET: u64 = 18;

/// Writes a MIDI file as it is played. Messages wait in memory until [`MidiWriter::refresh`], which
/// leaves a whole file each time.
#[derive(Debug)]
pub struct MidiWriter<W> {
    out: W,
    ticks_a_second: f64,
    tick: u64,
    port: u8,
    /// Bytes of events in `out`, without the end of the track.
    written: u64,
    waiting: Vec<u8>,
}

impl<W: Write + Seek> MidiWriter<W> {
    /// Writes an empty file of one tempo, in quarter notes a minute, at the start of `out`.
    pub fn new(mut out: W, bpm: f64) -> io::Result<Self> {
        let microseconds_a_quarter = ((60e6 / bpm).round() as u32).clamp(1, 0xFF_FFFF);
        let header = [b"MThd\0\0\0\x06\0\0\0\x01".as_slice(), &TICKS_A_QUARTER.to_be_bytes(), b"MTrk"];
        out.write_all(&header.concat())?;
        let mut writer = Self {
            out,
            ticks_a_second: f64::from(TICKS_A_QUARTER) * 1e6 / f64::from(microseconds_a_quarter),
            tick: 0,
            port: 0,
            written: 0,
            waiting: [&[0, 0xFF, 0x51, 3], &microseconds_a_quarter.to_be_bytes()[1..]].concat(),
        };
        writer.refresh()?;
        Ok(writer)
    }

    /// Adds one whole message, `seconds` from the start; a time that has passed counts as the latest.
    /// What a file cannot hold, such as MIDI clock, is left out.
    pub fn push(&mut self, seconds: f64, message: &[u8]) {
        self.push_on(0, seconds, message);
    }

    /// As [`MidiWriter::push`], for a message on one of several ports.
    pub fn push_on(&mut self, port: u8, seconds: f64, message: &[u8]) {
        if std::mem::replace(&mut self.port, port) != port {
            self.wait_until(seconds);
            self.waiting.extend([0xFF, PORT, 1, port]);
        }
        let is_data = |bytes: &[u8]| bytes.iter().all(|byte| *byte < 0x80);
        match *message {
            [status @ 0x80..0xF0, ..] => {
                let whole = message.get(..channel_message_length(status));
                if let Some(message) = whole.filter(|message| is_data(&message[1..])) {
                    self.wait_until(seconds);
                    self.waiting.extend(message);
                }
            }
            [0xF0, ref data @ .., 0xF7] if is_data(data) => {
                self.wait_until(seconds);
                self.waiting.push(0xF0);
                self.quantity(data.len() as u64 + 1);
                self.waiting.extend(&message[1..]);
            }
            _ => {}
        }
    }

    /// Writes the messages that wait. If that fails, they go on waiting.
    pub fn refresh(&mut self) -> io::Result<()> {
        self.write_with_ending(&[[0].as_slice(), &END_OF_TRACK].concat())
    }

    /// Completes the file, with its end at `seconds`.
    pub fn finish(mut self, seconds: f64) -> io::Result<W> {
        self.wait_until(seconds);
        self.write_with_ending(&END_OF_TRACK)?;
        Ok(self.out)
    }

    fn write_with_ending(&mut self, ending: &[u8]) -> io::Result<()> {
        let events = self.written + self.waiting.len() as u64;
        let length = u32::try_from(events + ending.len() as u64).map_err(|_| io::ErrorKind::FileTooLarge)?;
        self.out.seek(SeekFrom::Start(LENGTH_OFFSET + 4 + self.written))?;
        self.out.write_all(&[&self.waiting, ending].concat())?;
        self.out.seek(SeekFrom::Start(LENGTH_OFFSET))?;
        self.out.write_all(&length.to_be_bytes())?;
        self.written = events;
        self.waiting.clear();
        self.out.flush()
    }

    /// Writes the delta time of the next event.
    fn wait_until(&mut self, seconds: f64) {
        const EMPTY_TEXT: [u8; 3] = [0xFF, 0x01, 0];
        /// Over a week at any tempo, and a bound on the loop below.
        const MAX_TICK: u64 = 1 << 36;
        let tick = ((seconds * self.ticks_a_second).round() as u64).clamp(self.tick, MAX_TICK);
        while tick - self.tick > MAX_QUANTITY {
            self.quantity(MAX_QUANTITY);
            self.waiting.extend(EMPTY_TEXT);
            self.tick += MAX_QUANTITY;
        }
        self.quantity(tick - self.tick);
        self.tick = tick;
    }

    fn quantity(&mut self, value: u64) {
        let leading = [21, 14, 7].map(|shift| value >> shift).into_iter().filter(|high| *high > 0);
        self.waiting.extend(leading.map(|high| high as u8 | 0x80));
        self.waiting.push(value as u8 & 0x7F);
    }
}

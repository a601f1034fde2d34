//! Standard MIDI Files: songs to play, and the performance beside a take.
//!
//! The reader and the writer are our own, since midly, the crate in common use, cannot do two things that
//! are needed. It forgets running status at a meta or system-exclusive event, as the standard says, and
//! so drops the rest of a track in the files that rely on it. And it writes a file only as a whole,
//! whereas a take's must be complete on the disk five times a second.

mod chunks;
mod drums;
mod performance;
mod track;
mod write;

use std::collections::BTreeSet;
use std::path::Path;

use crate::error::{Error, Result};
use crate::input::read_bytes;
use chunks::{Division, Smf};
pub use performance::Performance;
use track::{Track, read_track};
pub use write::MidiWriter;

/// The meta event that ends a track.
const END_OF_TRACK: [u8; 3] = [0xFF, 0x2F, 0];
/// The type of the meta event that chooses a port.
const PORT: u8 = 0x21;

/// What happens at an [`Event`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Message {
    /// A channel message. One of two bytes has a zero for its third.
    Channel([u8; 3]),
    /// A whole system-exclusive message, from its `F0` to its `F7`.
    SysEx(Box<[u8]>),
    /// A new tempo, in quarter notes a minute.
    Tempo(f64),
}

impl Message {
    /// The bytes that a MIDI cable would carry. A tempo has none.
    pub fn bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Channel(bytes) => Some(&bytes[..channel_message_length(bytes[0])]),
            Self::SysEx(bytes) => Some(bytes),
            Self::Tempo(_) => None,
        }
    }

    /// The channel, from 0, of a channel message.
    pub fn channel(&self) -> Option<u8> {
        if let Self::Channel([status, ..]) = self { Some(status & 0x0F) } else { None }
    }

    /// Whether it strikes a key.
    pub fn is_note_on(&self) -> bool {
        matches!(self, Self::Channel([0x90..=0x9F, _, 1..=127]))
    }

    /// Whether it is a program change or a bank select.
    pub fn chooses_patch(&self) -> bool {
        matches!(self, Self::Channel([0xC0..=0xCF, ..] | [0xB0..=0xBF, 0 | 32, _]))
    }
}

/// With its status byte.
fn channel_message_length(status: u8) -> usize {
    if matches!(status, 0xC0..=0xDF) { 2 } else { 3 }
}

/// A message and its time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// From the start of the song.
    pub seconds: f64,
    /// The port that its track plays through, from 0. Each port has sixteen channels of its own.
    pub port: u8,
    /// What happens.
    pub message: Message,
}

/// A MIDI file's tracks, merged and timed in seconds.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Song {
    /// In order of time. Those at one time keep the order of their tracks.
    pub events: Vec<Event>,
    /// The time of the last event, counting each track's end as one.
    pub seconds: f64,
    /// What was wrong with a file that could still be played in part, for the user to see.
    pub damage: Option<String>,
}

impl Song {
    const LIMIT_MIB: u64 = 64;
    const MAX_EVENTS: usize = 5_000_000;

    /// Reads a file of type 0, 1 or 2, bare or in an RMID wrapper. The tracks of type 2 play one
    /// after another.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_bytes(path, "a MIDI file", Self::LIMIT_MIB)?;
        Self::parse(&bytes).map_err(|cause| Error::invalid(path, cause))
    }

    /// The channels that have notes: bit 0 is channel 1.
    pub fn channels(&self) -> u16 {
        let notes = self.events.iter().filter(|event| event.message.is_note_on());
        notes.filter_map(|event| event.message.channel()).fold(0, |mask, channel| mask | 1 << channel)
    }

    fn parse(bytes: &[u8]) -> std::result::Result<Self, String> {
        let smf = Smf::parse(bytes)?;
        let mut song = Self::default();
        let mut together = Track::default();
        for (number, bytes) in (1..).zip(&smf.tracks) {
            let room = Self::MAX_EVENTS - song.events.len();
            if let Err(cause) = read_track(bytes, &mut together, room) {
                song.damage.get_or_insert(format!("track {number} {cause}"));
            }
            if together.messages.len() > room {
                return Err(format!("too many events: the limit is {}", Self::MAX_EVENTS));
            }
            if smf.is_sequential || number == smf.tracks.len() {
                song.append(std::mem::take(&mut together), smf.division);
            }
        }
        song.number_ports();
        song.damage = song.damage.or(smf.damage);
        match song.damage {
            Some(damage) if song.channels() == 0 => Err(format!("damaged MIDI file: {damage}")),
            _ => Ok(song),
        }
    }

    /// Numbers the ports from 0 up with no gaps, so that a song with one port plays through the first,
    /// whichever its author used. Set-up messages on a port with no notes are taken to be for the first.
    fn number_ports(&mut self) {
        let notes = self.events.iter().filter(|event| event.message.is_note_on());
        let used: BTreeSet<_> = notes.map(|event| event.port).collect();
        let mut numbers = [None; 256];
        (0..=u8::MAX).zip(&used).for_each(|(number, &port)| numbers[usize::from(port)] = Some(number));
        for event in &mut self.events {
            event.port = numbers[usize::from(event.port)].unwrap_or(0);
        }
    }

    /// Times tracks that play together, from the present end of the song on.
    fn append(&mut self, mut tracks: Track, division: Division) {
        tracks.messages.sort_by_key(|(tick, ..)| *tick);
        // Each time is reckoned from the last change of tempo, so rounding does not add up.
        let (mut since_tick, mut since_seconds, mut bpm) = (0, self.seconds, 120.0);
        let mut seconds_at = |tick: u64, new_bpm: Option<f64>| {
            let seconds = since_seconds + (tick - since_tick) as f64 / division.ticks_a_second(bpm);
            if let Some(new_bpm) = new_bpm {
                (since_tick, since_seconds, bpm) = (tick, seconds, new_bpm);
            }
            seconds
        };
        self.events.extend(tracks.messages.into_iter().map(|(tick, port, message)| {
            let new_bpm = if let Message::Tempo(bpm) = message { Some(bpm) } else { None };
            Event { seconds: seconds_at(tick, new_bpm), port, message }
        }));
        self.seconds = seconds_at(tracks.end, None);
    }
}

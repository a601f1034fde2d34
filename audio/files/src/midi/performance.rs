//! From all that a song holds to what one instrument should be sent.

use std::collections::HashMap;

use syncline_engine::internal::Exclusive;

use super::drums::Module;
use super::{Event, Message, Song};

/// What [`Song::perform`] chose.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Performance {
    /// In order of time.
    pub events: Vec<Event>,
    /// The channels whose drums were left out: bit 0 is channel 1.
    pub drums: u16,
}

impl Performance {
    /// [`Performance::drums`] in words, such as `channel 10` or `channels 10 and 11`.
    pub fn drum_channels(&self) -> String {
        let numbers = (1..=16).filter(|number| self.drums >> (number - 1) & 1 == 1);
        match &numbers.map(|number| number.to_string()).collect::<Vec<_>>()[..] {
            [] => "no channel".into(),
            [only] => format!("channel {only}"),
            [first @ .., last] => format!("channels {} and {last}", first.join(", ")),
        }
    }
}

impl Song {
    /// What to send an engine that is to play the song with one patch: no program changes, and of the
    /// note-offs of overlapping notes only the last, since one note-off ends a key.
    ///
    /// In `channels`, bit 0 is channel 1. With none given, all play but for drum parts, which would
    /// sound as stray pitches, unless the song has nothing else.
    pub fn perform(self, channels: Option<u16>) -> Performance {
        let drums = if channels.is_none() { self.drum_strokes() } else { Vec::new() };
        let mut performance = Performance::default();
        for (place, event) in self.events.into_iter().enumerate() {
            let channel = event.message.channel().map_or(u16::MAX, |channel| 1 << channel);
            let is_chosen = event.message.channel().is_none() || channel & channels.unwrap_or(u16::MAX) != 0;
            if drums.binary_search(&place).is_ok() {
                performance.drums |= channel;
            } else if is_chosen && !event.message.chooses_patch() {
                performance.events.push(event);
            }
        }
        drop_inner_note_offs(&mut performance.events);
        performance
    }

    /// The channels to play unless told otherwise: all, but for those whose notes [`Song::perform`] would
    /// all leave out.
    pub fn default_channels(&self) -> u16 {
        let (drums, mut pitched) = (self.drum_strokes(), 0);
        for (place, Event { message, .. }) in self.events.iter().enumerate() {
            if message.is_note_on() && drums.binary_search(&place).is_err() {
                pitched |= message.channel().map_or(0, |channel| 1 << channel);
            }
        }
        pitched | !self.channels()
    }

    /// The places among the events of the note-ons that strike drums, or none if all do.
    fn drum_strokes(&self) -> Vec<usize> {
        let mut modules = vec![Module::default(); 256];
        let (mut strokes, mut is_pitched) = (Vec::new(), false);
        for (place, Event { port, message, .. }) in self.events.iter().enumerate() {
            let module = &mut modules[usize::from(*port)];
            module.follow(message);
            match message.channel().filter(|_| message.is_note_on()) {
                Some(channel) if module.is_drums(channel) => strokes.push(place),
                Some(_) => is_pitched = true,
                None => {}
            }
        }
        if is_pitched { strokes } else { Vec::new() }
    }
}

/// Note-ons and note-offs of one key pair off as brackets do. A note-off is dropped if it lies within a
/// pair, so a key that is struck twice and lifted once still ends there.
fn drop_inner_note_offs(events: &mut Vec<Event>) {
    // For each port, channel and key: each note-on that is still open, as the note-offs since it.
    let mut open = HashMap::<[u8; 3], Vec<Vec<usize>>>::new();
    let mut is_dropped = vec![false; events.len()];
    for (place, Event { port, message, .. }) in events.iter().enumerate() {
        match message {
            &Message::Channel([status @ 0x80..0xA0, key, _]) => {
                let notes = open.entry([*port, status & 15, key]).or_default();
                if message.is_note_on() {
                    notes.push(Vec::new());
                } else if let Some(inner) = notes.pop() {
                    inner.into_iter().for_each(|off| is_dropped[off] = true);
                    notes.last_mut().into_iter().for_each(|outer| outer.push(place));
                }
            }
            // These lift the keys, so no pair reaches across them.
            &Message::Channel([status @ 0xB0..=0xBF, 120 | 123..=127, _]) => {
                (0..128).for_each(|key| _ = open.remove(&[*port, status & 15, key]));
            }
            Message::SysEx(bytes) => Exclusive::decode(bytes, |exclusive| {
                if matches!(exclusive, Exclusive::Reset(_)) {
                    open.retain(|[on, ..], _| on != port);
                }
            }),
            _ => {}
        }
    }
    let mut is_dropped = is_dropped.into_iter();
    events.retain(|_| is_dropped.next() == Some(false));
}

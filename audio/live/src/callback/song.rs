//! A MIDI file as the callback plays it.

use std::ops::Range;

use syncline_engine::Engine;
use syncline_files::{Event, Message};

use crate::midi::MidiMessage;

/// A loop is at least this many seconds long, so that even an empty file cannot hold the callback.
const SHORTEST: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) enum Cue {
    Midi(MidiMessage),
    /// Quarter notes a minute.
    Tempo(f64),
    End,
}

pub(crate) struct Player {
    /// By seconds from the start. The last is [`Cue::End`].
    cues: Vec<(f64, Cue)>,
    next: usize,
    /// Where the present buffer begins.
    seconds: f64,
    looping: bool,
}

impl Player {
    /// Plays a performance's `events`, in a song of so many `seconds`.
    pub(crate) fn new(events: &[Event], seconds: f64, looping: bool) -> Self {
        let mut cues = vec![(0.0, Cue::Tempo(120.0))];
        for Event { seconds, port, message, .. } in events {
            if let Message::Tempo(bpm) = *message {
                cues.push((*seconds, Cue::Tempo(bpm)));
            }
            MidiMessage::split(message.bytes().unwrap_or_default(), |mut message| {
                message.port = port % Engine::PORTS;
                cues.push((*seconds, Cue::Midi(message)));
            });
        }
        cues.push((seconds.max(SHORTEST), Cue::End));
        Self { cues, next: 0, seconds: 0.0, looping }
    }

    pub(super) fn stop(&mut self) {
        self.next = self.cues.len();
    }

    /// How far it has got, unless it is over.
    pub(super) fn position(&self) -> Option<f64> {
        (self.next < self.cues.len()).then_some(self.seconds.max(0.0))
    }

    /// The next cue, if it is due by the start of `span`. Otherwise `span` is cut short where it is due.
    pub(super) fn due(&mut self, span: &mut Range<usize>, rate: u32) -> Option<Cue> {
        let &(seconds, cue) = self.cues.get(self.next)?;
        let frame = ((seconds - self.seconds) * f64::from(rate)).round() as usize;
        if frame > span.start {
            span.end = span.end.min(frame);
            return None;
        }
        self.next += 1;
        if self.looping && self.next == self.cues.len() {
            (self.next, self.seconds) = (0, self.seconds - seconds);
        }
        Some(cue)
    }

    pub(super) fn end_buffer(&mut self, frames: usize, rate: u32) {
        self.seconds += frames as f64 / f64::from(rate);
    }
}

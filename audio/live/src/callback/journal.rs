//! Everything that the callback plays, in order, for the recorder and the meters.

use rtrb::{Consumer, Producer, RingBuffer};
use syncline_engine::internal::{Bearings, Call};
use syncline_engine::{Frame, Notice};

use crate::midi::MidiMessage;

/// Over five seconds at 48 kHz.
const FRAMES: usize = 1 << 18;
/// Over a second of a flood of MIDI, each message of which also cuts the sound in two.
const ENTRIES: usize = 1 << 16;
/// Entries that sound leaves free, so that a full journal still takes note-offs.
const RESERVE: usize = 1 << 13;

/// An entry's time is the number of frames before it.
#[derive(Clone, Copy)]
pub(crate) enum Entry {
    /// So many frames, which have a ring of their own.
    Sound(u32),
    /// So many frames did not fit.
    Gap(u32),
    /// The sample rate from here on.
    Rate(u32),
    /// The engine was played this.
    Midi(MidiMessage),
    /// It was played this, or told this, which has no place in a MIDI file.
    Unwritten(MidiMessage),
    Call(Call),
    /// In a MIDI file, this stands for a call.
    StandIn(MidiMessage),
    /// A script could begin here, and exactly so if the engine is silent. The bearings have a ring of their own.
    Landmark {
        is_silent: bool,
    },
    /// The count before a take is over.
    Downbeat,
    Notice(Notice),
    /// A tuning message has come, where none was in force.
    Retuned,
    /// The update with this serial number has taken effect, and learnt controllers now move this part of a set.
    Applied(u32, Option<usize>),
    /// A pedal asks for the sound that is so many steps on in the set list.
    Step(isize),
}

pub(super) struct Journal {
    entries: Producer<Entry>,
    sound: Producer<Frame>,
    bearings: Producer<Bearings>,
    missed: u32,
}

pub(crate) struct Reader {
    pub(crate) entries: Consumer<Entry>,
    sound: Consumer<Frame>,
    pub(crate) bearings: Consumer<Bearings>,
}

impl Journal {
    pub(super) fn new() -> (Self, Reader) {
        let (entries, sound, bearings) =
            (RingBuffer::new(ENTRIES), RingBuffer::new(FRAMES), RingBuffer::new(16));
        (
            Self { entries: entries.0, sound: sound.0, bearings: bearings.0, missed: 0 },
            Reader { entries: entries.1, sound: sound.1, bearings: bearings.1 },
        )
    }

    pub(super) fn note(&mut self, entry: Entry) {
        let _ = self.entries.push(entry);
    }

    pub(super) fn landmark(&mut self, bearings: Bearings, is_silent: bool) {
        if self.missed == 0 && !self.entries.is_full() && self.bearings.push(bearings).is_ok() {
            self.note(Entry::Landmark { is_silent });
        }
    }

    pub(super) fn sound(&mut self, frames: &[Frame]) {
        let has_room = self.entries.slots() >= RESERVE;
        let Some(chunk) = self.sound.write_chunk_uninit(frames.len()).ok().filter(|_| has_room) else {
            self.missed = self.missed.saturating_add(frames.len() as u32);
            return;
        };
        chunk.fill_from_iter(frames.iter().copied());
        if self.missed > 0 {
            let gap = Entry::Gap(std::mem::take(&mut self.missed));
            self.note(gap);
        }
        self.note(Entry::Sound(frames.len() as u32));
    }
}

impl Reader {
    /// Appends the frames of an [`Entry::Sound`] to `sound`.
    pub(crate) fn read_sound(&mut self, frames: u32, sound: &mut Vec<Frame>) {
        sound.extend(self.sound.read_chunk(frames as usize).into_iter().flatten());
    }
}

//! The system-exclusive messages that the engine heeds: resets, and the MIDI Tuning Standard.

use crate::note_to_hz;

/// The universal messages that wait for the next note, and those that act at once.
const NOT_REAL_TIME: u8 = 0x7E;
const REAL_TIME: u8 = 0x7F;
const ANY_DEVICE: u8 = 0x7F;
const TUNING: u8 = 0x08;
/// The length of a tuning's name in a dump.
const NAME: usize = 16;
/// The pitch that leaves a key as it is.
const NO_CHANGE: [u8; 3] = [0x7F; 3];

/// One thing that a system-exclusive message asks for. Devices, banks and tuning programs are not
/// told apart: whatever arrives is meant for us.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exclusive {
    /// Puts every channel, and the tuning, back as they began.
    Reset(Standard),
    /// Gives one key a pitch.
    Key {
        /// Its MIDI note.
        key: u8,
        /// A note of equal temperament, and a 14-bit share of a semitone above it.
        pitch: [u8; 3],
        /// Whether notes that are sounding move too.
        at_once: bool,
    },
    /// Detunes the twelve notes in every octave.
    Octave {
        /// Bit 0 is channel 1.
        channels: u16,
        /// From C up: 14-bit values that span −100 to 100 cents.
        offsets: [u16; 12],
        /// Whether notes that are sounding move too.
        at_once: bool,
    },
}

/// The standard whose reset was sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    /// General MIDI.
    Gm,
    /// General MIDI 2.
    Gm2,
    /// Roland's GS.
    Gs,
    /// Yamaha's XG.
    Xg,
}

impl Exclusive {
    /// The most bytes that [`Self::encode`] gives.
    pub const LONGEST: usize = 33;
    /// The offset that detunes nothing.
    pub const IN_TUNE: u16 = 8192;

    /// Tells `heed` of each thing that a whole message asks for. A malformed one asks for nothing.
    pub fn decode(message: &[u8], mut heed: impl FnMut(Self)) {
        let [0xF0, body @ .., 0xF7] = message else { return };
        match *body {
            _ if body.iter().any(|&byte| byte >= 0x80) => {}
            // On, off, and General MIDI 2 on.
            [NOT_REAL_TIME, _, 0x09, 1 | 2] => heed(Self::Reset(Standard::Gm)),
            [NOT_REAL_TIME, _, 0x09, 3] => heed(Self::Reset(Standard::Gm2)),
            // The GS reset, and the later system mode set.
            [0x41, _, 0x42, 0x12, 0x40 | 0, 0, 0x7F, ..] => heed(Self::Reset(Standard::Gs)),
            // XG on, and the reset of all its parameters.
            [0x43, 0x10..0x20, 0x4C, 0, 0, 0x7E | 0x7F, 0] => heed(Self::Reset(Standard::Xg)),
            [sort @ (NOT_REAL_TIME | REAL_TIME), _, TUNING, form, ref data @ ..] => {
                decode_tuning(form, data, sort == REAL_TIME, heed);
            }
            _ => {}
        }
    }

    /// Hands `send` a message that asks for this alone.
    pub fn encode<T>(self, send: impl FnOnce(&[u8]) -> T) -> T {
        let sort = |at_once| if at_once { REAL_TIME } else { NOT_REAL_TIME };
        match self {
            Self::Reset(_) => send(&[0xF0, NOT_REAL_TIME, ANY_DEVICE, 0x09, 1, 0xF7]),
            Self::Key { key, pitch: [note, high, low], at_once } => {
                send(&[0xF0, sort(at_once), ANY_DEVICE, TUNING, 7, 0, 0, 1, key, note, high, low, 0xF7])
            }
            Self::Octave { channels, offsets, at_once } => {
                let [top, middle, bottom] = [14, 7, 0].map(|shift| (channels >> shift) as u8 & 0x7F);
                let mut message = [0xF7; Self::LONGEST];
                let (head, data) = message.split_at_mut(8);
                head.copy_from_slice(&[0xF0, sort(at_once), ANY_DEVICE, TUNING, 9, top, middle, bottom]);
                for (bytes, offset) in data.as_chunks_mut().0.iter_mut().zip(offsets) {
                    *bytes = [(offset >> 7) as u8, offset as u8 & 0x7F];
                }
                send(&message)
            }
        }
    }
}

/// `data` follows the byte that gives the message's `form`. Checksums are passed over, since the
/// standard's first edition left them unclear and senders differ.
fn decode_tuning(form: u8, data: &[u8], at_once: bool, mut heed: impl FnMut(Exclusive)) {
    let mut retune = |key: u8, pitch: [u8; 3], at_once: bool| {
        if pitch != NO_CHANGE {
            heed(Exclusive::Key { key, pitch, at_once });
        }
    };
    match (form, data) {
        // A dump of all keys, after a program, or a bank and a program.
        (1, [_, named @ ..]) | (4, [_, _, named @ ..]) => {
            let pitches = named.get(NAME..NAME + 3 * 128).unwrap_or_default();
            (0..).zip(pitches.as_chunks().0).for_each(|(key, &pitch)| retune(key, pitch, true));
        }
        // Changes to single keys, likewise.
        (2, [_, count, changes @ ..]) | (7, [_, _, count, changes @ ..]) => {
            let changes = changes.as_chunks().0.iter().take(usize::from(*count));
            changes.for_each(|&[key, note, high, low]| retune(key, [note, high, low], at_once));
        }
        // A dump of an octave, in one byte a note or two.
        (5 | 6, [_, _, named @ ..]) => {
            if let Some(offsets) = named.get(NAME..).and_then(|data| offsets(data, form == 6)) {
                heed(Exclusive::Octave { channels: u16::MAX, offsets, at_once: true });
            }
        }
        // An octave for some channels, likewise.
        (8 | 9, &[top, middle, bottom, ref data @ ..]) => {
            let channels = u16::from(top & 3) << 14 | wide(middle, bottom);
            if let Some(offsets) = offsets(data, form == 9) {
                heed(Exclusive::Octave { channels, offsets, at_once });
            }
        }
        _ => {}
    }
}

/// Twelve offsets, from 14-bit values if they are `fine`, and otherwise from cents about 64.
fn offsets(data: &[u8], fine: bool) -> Option<[u16; 12]> {
    if fine {
        Some(data.as_chunks().0.first_chunk()?.map(|[high, low]| wide(high, low)))
    } else {
        Some(data.first_chunk()?.map(|cents| ((f64::from(cents) + 36.0) * 81.92).round() as u16))
    }
}

fn wide(high: u8, low: u8) -> u16 {
    u16::from(high) << 7 | u16::from(low)
}

/// The frequency that an [`Exclusive::Key`] gives.
pub(super) fn hz([note, high, low]: [u8; 3]) -> f64 {
    note_to_hz(f64::from(note) + f64::from(wide(high, low)) / 16_384.0)
}

/// The frequency ratio of one offset of an [`Exclusive::Octave`].
pub(super) fn ratio(offset: u16) -> f64 {
    ((f64::from(offset) / f64::from(Exclusive::IN_TUNE) - 1.0) / 12.0).exp2()
}

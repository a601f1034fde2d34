//! Which channels of a song are drum parts, as General MIDI, GS and XG each have it.

use syncline_engine::internal::{Exclusive, Standard};

use super::Message;

/// The channel, from 0, that begins as drums.
const USUAL: u8 = 9;

/// One port of a sound module: sixteen parts, each of which listens to a channel.
#[derive(Clone)]
pub(super) struct Module {
    standard: Standard,
    is_drums: [bool; 16],
    listens_to: [u8; 16],
    /// The registered parameter that was chosen on an MPE zone's manager channel.
    registered: [u8; 2],
    /// An MPE performance spreads one instrument over the channels, the tenth among them.
    is_mpe: bool,
}

impl Default for Module {
    fn default() -> Self {
        Self {
            standard: Standard::Gm,
            is_drums: std::array::from_fn(|part| part == USUAL.into()),
            listens_to: std::array::from_fn(|part| part as u8),
            registered: [0x7F; 2],
            is_mpe: false,
        }
    }
}

impl Module {
    /// Whether a note on `channel` would strike a drum and nothing else.
    pub(super) fn is_drums(&self, channel: u8) -> bool {
        let mut parts = (0..16).filter(|&part| self.listens_to[part] == channel).peekable();
        !self.is_mpe && parts.peek().is_some() && parts.all(|part| self.is_drums[part])
    }

    pub(super) fn follow(&mut self, message: &Message) {
        match message {
            &Message::Channel([status @ 0xB0..=0xBF, number, value]) => {
                self.control(status & 15, number, value)
            }
            Message::SysEx(bytes) => self.set_up(bytes),
            _ => {}
        }
    }

    fn control(&mut self, channel: u8, number: u8, value: u8) {
        let is_manager = matches!(channel, 0 | 15);
        match (number, value, self.standard) {
            // Banks: General MIDI 2's drums and melodies, and XG's effects, drums and all others.
            (0, 120 | 121, Standard::Gm | Standard::Gm2) => {
                self.is_drums[usize::from(channel)] = value == 120
            }
            (0, _, Standard::Xg) => self.is_drums[usize::from(channel)] = matches!(value, 120 | 126 | 127),
            (100 | 101, ..) if is_manager => self.registered[usize::from(101 - number)] = value,
            (6, 1.., _) if is_manager && self.registered == [0, 6] => self.is_mpe = true,
            _ => {}
        }
    }

    fn set_up(&mut self, message: &[u8]) {
        // GS numbers its parts with the drums first.
        let gs_part = |block: u8| match usize::from(block & 15) {
            0 => USUAL.into(),
            number @ 1..=9 => number - 1,
            number => number,
        };
        match *message {
            [0xF0, 0x41, _, 0x42, 0x12, 0x40, block @ 0x10..0x20, 0x15, map, _, 0xF7] => {
                self.is_drums[gs_part(block)] = map > 0;
            }
            [0xF0, 0x41, _, 0x42, 0x12, 0x40, block @ 0x10..0x20, 0x02, channel, _, 0xF7] => {
                self.listens_to[gs_part(block)] = channel;
            }
            [0xF0, 0x43, 0x10..0x20, 0x4C, 0x08, part @ 0..16, address, value, 0xF7] => match address {
                0x01 => self.is_drums[usize::from(part)] = matches!(value, 126 | 127),
                0x04 => self.listens_to[usize::from(part)] = value,
                0x07 => self.is_drums[usize::from(part)] = value > 0,
                _ => {}
            },
            _ => Exclusive::decode(message, |exclusive| {
                if let Exclusive::Reset(standard) = exclusive {
                    *self = Self { standard, is_mpe: self.is_mpe, ..Self::default() };
                }
            }),
        }
    }
}

//! How a controller's values are meant, and how that is told from the values themselves.
//!
//! A fader sends its position, so it never repeats itself and never leaps. An endless encoder sends the
//! steps that it has turned: a few values, again and again.

syncline_dsp::choice! {
    /// How a learnt controller's values are meant.
    #[non_exhaustive]
    pub enum Encoding {
        Absolute = "absolute", "Knob or fader", "A position from 0 to 127";
        Fine = "14-bit", "14-bit pair", "A position, with a finer part on the controller 32 above";
        TwosComplement = "twos-complement", "Encoder, 1 up and 127 down", "Steps, in two's complement";
        BinaryOffset = "binary-offset", "Encoder, 65 up and 63 down", "Steps, counted from 64";
        SignMagnitude = "sign-magnitude", "Encoder, 1 up and 65 down", "Steps, with 64 added to those down";
    }
}

impl Encoding {
    /// The steps up that `value` stands for, if this is an endless encoder's encoding.
    pub(super) fn steps(self, value: u8) -> Option<i8> {
        let value = value.cast_signed();
        match self {
            Self::Absolute | Self::Fine => None,
            Self::BinaryOffset => Some(value - 64),
            _ if value < 64 => Some(value),
            Self::TwosComplement => Some(value | i8::MIN),
            Self::SignMagnitude => Some(64 - value),
        }
    }

    /// Turning one way only, sign and magnitude looks like one of the others. `value` may tell.
    pub(super) fn revised(self, value: u8) -> Self {
        match (self, value) {
            (Self::TwosComplement, 65..=72) | (Self::BinaryOffset, 1..=8) => Self::SignMagnitude,
            _ => self,
        }
    }
}

/// What one controller has been seen to do since it was bound.
#[derive(Clone, Copy, Default)]
pub(super) struct Habit {
    messages: u8,
    /// It has sent a value that no encoder does.
    is_positional: bool,
    /// Messages in a row that a fader would hardly send.
    oddities: u8,
    /// Its encoding was worked out from these messages, and not chosen, so later ones may revise it.
    pub(super) is_guessed: bool,
    /// How often it has come next to the other half of a 14-bit pair.
    pub(super) pairings: u8,
}

impl Habit {
    /// Takes the `value` that follows `last`. Returns the encoding, once that is plain. It takes
    /// `patience` messages with no other half to be sure that this is not half of a pair.
    pub(super) fn observe(&mut self, last: Option<u8>, value: u8, patience: u8) -> Option<Encoding> {
        self.messages = self.messages.saturating_add(1);
        let is_position = |value| matches!(value, 0 | 25..=39 | 64 | 89..=103);
        self.is_positional |= is_position(value) || last.is_some_and(is_position);
        if self.pairings > 0 {
            // One meeting may be chance. Two make a pair, which is the caller's to notice.
            self.pairings -= u8::from(self.messages.is_multiple_of(patience));
            return None;
        }
        if self.is_positional {
            return (self.messages >= patience).then_some(Encoding::Absolute);
        }
        let (low, high) = (last?.min(value), last?.max(value));
        let (encoding, weight) = match (low, high) {
            (1..=8, 120..=127) | (1, 1) => (Encoding::TwosComplement, 2),
            (1..=8, 65..=72) => (Encoding::SignMagnitude, 2),
            (63, 63) | (65, 65) => (Encoding::BinaryOffset, 2),
            (63, 65) => (Encoding::BinaryOffset, 1),
            (56..=72, _) if low == high => (Encoding::BinaryOffset, 1),
            (1..=8 | 120..=127, _) if low == high => (Encoding::TwosComplement, 1),
            _ => {
                self.oddities = 0;
                return None;
            }
        };
        self.oddities = self.oddities.saturating_add(weight);
        (self.oddities >= 2).then_some(encoding)
    }
}

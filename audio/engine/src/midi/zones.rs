//! MPE zones: member channels that each carry one note, under a manager channel for them all.

const LOWER_MANAGER: usize = 0;
const UPPER_MANAGER: usize = 15;

/// How many member channels each zone has. The lower zone counts up from channel 2, and the upper
/// one down from channel 15.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Zones {
    lower: usize,
    upper: usize,
    /// Whether every port has them. Otherwise only the first does.
    pub(super) is_shared: bool,
}

impl Zones {
    /// The one zone that an MPE keyboard uses unless it is told otherwise.
    pub(super) const WHOLE: Self = Self { lower: 15, upper: 0, is_shared: false };

    pub(super) fn shared(self, is_shared: bool) -> Self {
        Self { is_shared, ..self }
    }

    /// An MPE configuration message. The other zone shrinks to make room.
    pub(super) fn configure(&mut self, manager: usize, members: u8) {
        let members = usize::from(members).min(15);
        let room = 14_usize.saturating_sub(members);
        match manager {
            LOWER_MANAGER if members == 0 => self.lower = 0,
            LOWER_MANAGER => (self.lower, self.upper) = (members, self.upper.min(room)),
            UPPER_MANAGER if members == 0 => self.upper = 0,
            UPPER_MANAGER => (self.upper, self.lower) = (members, self.lower.min(room)),
            _ => {}
        }
    }

    /// The manager of `channel`, if that is a member of a zone.
    pub(super) fn manager(self, channel: usize) -> Option<usize> {
        let first = if self.is_shared { channel & !15 } else { 0 };
        let channel = channel - first;
        if (1..=self.lower).contains(&channel) {
            Some(first + LOWER_MANAGER)
        } else {
            (UPPER_MANAGER - self.upper..UPPER_MANAGER).contains(&channel).then_some(first + UPPER_MANAGER)
        }
    }

    /// Whether a message on `sent_on` is meant for the notes of `channel`.
    pub(super) fn reaches(self, sent_on: usize, channel: usize) -> bool {
        channel == sent_on || self.manager(channel) == Some(sent_on)
    }
}

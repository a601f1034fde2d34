//! What MIDI asked for that the engine's owner must know.

use super::Encoding;
use crate::Param;
use crate::params::COUNT;

/// Something that MIDI did, or asked for, beyond playing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Notice {
    /// A bound controller set this parameter to this plain value.
    Moved(Param, f32),
    /// A program change. Loading a patch is the owner's work.
    Program {
        /// 128 times CC 0, plus CC 32.
        bank: u16,
        /// From 0.
        program: u8,
    },
    /// This controller, which MIDI learn could bind, moved.
    Controller(u8),
    /// A bound controller's values have shown how they are meant. If that is as a 14-bit pair whose
    /// fine half was bound, the binding has passed to this, its coarse half.
    Recognised(u8, Encoding),
}

/// The latest notice of each sort. However many come, the last word is never lost.
pub(super) struct Notices {
    slots: [Option<Notice>; COUNT + 3],
    is_empty: bool,
}

impl Default for Notices {
    fn default() -> Self {
        Self { slots: [None; COUNT + 3], is_empty: true }
    }
}

impl Notices {
    pub(super) fn post(&mut self, notice: Notice) {
        let slot = match notice {
            Notice::Moved(param, _) => param.index(),
            Notice::Program { .. } => COUNT,
            Notice::Controller(_) => COUNT + 1,
            Notice::Recognised(..) => COUNT + 2,
        };
        (self.slots[slot], self.is_empty) = (Some(notice), false);
    }

    pub(super) fn take(&mut self) -> Option<Notice> {
        let notice = if self.is_empty { None } else { self.slots.iter_mut().find_map(Option::take) };
        self.is_empty = notice.is_none();
        notice
    }
}

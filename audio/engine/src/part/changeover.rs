//! The short dip in which one patch gives way to another, or in which a panic ends the tails.
//!
//! One knob can glide, but many at once would pass through sounds that neither patch has, such as
//! one patch's noise through the other's open filter, or one's reverb at the other's volume.

use syncline_dsp::BLOCK;

/// Seconds of the fade out, of the silence in which the additive source's last frames run out, and
/// of the fade in.
const CLOSING: f32 = 0.006;
const SILENT: f32 = 0.006;
const OPENING: f32 = 0.008;

pub(super) struct Changeover {
    /// The gain of the output: 1, or on its way to 0.
    closing: Option<f32>,
    /// The gain of the voices before the effects. Under 0 it counts out the silence.
    opening: f32,
    /// Whether the voices go on after the fade out, as those of another patch.
    is_new_patch: bool,
    /// Seconds a block.
    period: f32,
}

/// Where a changeover is at the end of a block.
pub(super) struct Gains {
    pub(super) voices: f32,
    pub(super) output: f32,
}

impl Changeover {
    pub(super) fn new(rate: u32) -> Self {
        Self { closing: None, opening: 1.0, is_new_patch: false, period: BLOCK as f32 / rate as f32 }
    }

    pub(super) fn begin(&mut self, is_new_patch: bool) {
        self.closing.get_or_insert(1.0);
        self.is_new_patch |= is_new_patch;
    }

    /// Whether the old patch is still fading out, so that the new one must wait.
    pub(super) fn holds_back(&self) -> bool {
        self.is_new_patch
    }

    /// Ends it at once, since nothing is sounding.
    pub(super) fn skip(&mut self) {
        (self.closing, self.opening, self.is_new_patch) = (None, 1.0, false);
    }

    /// If the fade out has just ended, says whether it was for a new patch.
    pub(super) fn take_turn(&mut self) -> Option<bool> {
        self.closing.take_if(|gain| *gain == 0.0)?;
        self.opening = if self.is_new_patch { -SILENT / OPENING } else { 0.0 };
        Some(std::mem::take(&mut self.is_new_patch))
    }

    pub(super) fn advance(&mut self) -> Gains {
        self.closing = self.closing.map(|gain| (gain - self.period / CLOSING).max(0.0));
        self.opening = (self.opening + self.period / OPENING).min(1.0);
        let eased = |gain: f32| gain * gain * (3.0 - 2.0 * gain);
        Gains { voices: eased(self.opening.max(0.0)), output: eased(self.closing.unwrap_or(1.0)) }
    }
}

//! The settings of the metronome and the looper.

use std::ops::RangeInclusive;

use crate::document::Field;
use crate::error::Result;

/// How time is counted. A beat is a quarter note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Metronome {
    /// In a bar, from 1 to 16.
    pub beats: u8,
    /// The bars that are counted before a take, up to 4. A loop has at least one.
    pub count_in: u8,
    /// The click's peak in dB, within [`Self::LEVELS`].
    pub level: f32,
    /// In a new loop, from 1 to 64.
    pub loop_bars: u8,
}

impl Default for Metronome {
    fn default() -> Self {
        Self { beats: 4, count_in: 0, level: -12.0, loop_bars: 2 }
    }
}

impl Metronome {
    /// The levels of the click.
    pub const LEVELS: RangeInclusive<f32> = -48.0..=0.0;

    /// Each key, with its value if that is not the usual one.
    pub(crate) fn entries(&self) -> [(&'static str, Option<String>); 4] {
        let usual = Self::default();
        let unless = |number: u8, usual: u8| (number != usual).then(|| number.to_string());
        [
            ("metronome.beats", unless(self.beats, usual.beats)),
            ("metronome.count_in", unless(self.count_in, usual.count_in)),
            ("metronome.level", (self.level != usual.level).then(|| format!("{:?}", self.level))),
            ("metronome.loop_bars", unless(self.loop_bars, usual.loop_bars)),
        ]
    }

    /// Returns whether `field` is one of its own.
    pub(crate) fn set(&mut self, field: &Field) -> Result<bool> {
        match field.key.as_str() {
            "metronome.beats" => self.beats = field.whole(1..=16)? as u8,
            "metronome.count_in" => self.count_in = field.whole(0..=4)? as u8,
            "metronome.level" => self.level = field.number(Self::LEVELS, "dB")?,
            "metronome.loop_bars" => self.loop_bars = field.whole(1..=64)? as u8,
            _ => return Ok(false),
        }
        Ok(true)
    }
}

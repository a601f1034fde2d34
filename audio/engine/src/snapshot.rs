//! What the engine is doing, for a window to show.

use syncline_dsp::effects::Readings;
use syncline_dsp::processors::{Chord, Scale};

use crate::matrix::Sources;
use crate::{ModSource, Values};

/// One sounding voice.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct VoiceView {
    /// Its MIDI note.
    pub key: u8,
    /// Its pitch, with bend, glide and modulation.
    pub hz: f32,
    /// Its loudness envelope, from 0 to 1.
    pub level: f32,
    /// Its place among the additive keyframes, in their seconds.
    pub playhead: f32,
    /// Whether its release has begun.
    pub released: bool,
    /// Seconds since its partials began, less those for which they were frozen. With none, since it began.
    #[doc(hidden)]
    pub age: f32,
    /// Whether the button, a pedal or a route holds its partials still.
    #[doc(hidden)]
    pub is_frozen: bool,
    pub(crate) key_hz: f32,
    pub(crate) velocity: f32,
    /// The same as `playhead`, in the second sound.
    pub(crate) second_playhead: f32,
}

/// The engine at one instant.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Snapshot {
    /// How many voices sound.
    pub voice_count: usize,
    /// The parameters as modulation leaves them for the newest voice.
    pub modulated: Values,
    /// Bit n is set while MIDI note n is down on any channel.
    pub keys: u128,
    /// The pitch wheel that moved last, from −1 to 1.
    pub bend: f32,
    /// The mod wheel that moved last, from 0 to 1.
    pub wheel: f32,
    /// Quarter notes a minute, wherever they come from.
    pub tempo: f32,
    /// Whether the output guard is turning the sound down.
    pub guarding: bool,
    /// How often the engine has had to silence a block that was not finite, and start its sources afresh.
    pub recoveries: u64,
    /// Bit n is set while the part at place n has a voice.
    #[doc(hidden)]
    pub sounding_parts: u16,
    pub(crate) view_count: usize,
    /// The place in its pattern of the step that the arpeggiator plays.
    #[doc(hidden)]
    pub step: Option<usize>,
    /// What each effect is doing.
    #[doc(hidden)]
    pub effects: Readings,
    /// Where each LFO of the newest voice is, in cycles from 0 to 256, with its phase.
    #[doc(hidden)]
    pub lfo_cycles: [f32; 3],
    pub(crate) views: [VoiceView; Self::MOST_VIEWS],
    pub(crate) sources: Sources<f32>,
    pub(crate) scale: Scale,
    pub(crate) chord: Chord,
}

impl Snapshot {
    const MOST_VIEWS: usize = 32;

    /// Up to 32 of the sounding voices, the newest first. In a set they are those of one part, as `modulated` is.
    pub fn voices(&self) -> &[VoiceView] {
        &self.views[..self.view_count.min(Self::MOST_VIEWS)]
    }

    /// A modulation source's value for the newest voice.
    pub fn source(&self, source: ModSource) -> f32 {
        self.sources[source]
    }
}

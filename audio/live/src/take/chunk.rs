//! A few milliseconds of the performance.

use syncline_engine::Frame;
use syncline_files::Cue;

use crate::midi::MidiMessage;

/// The sound, and the MIDI that was played during it. The history and a take share one copy.
#[derive(Debug, Default)]
pub(crate) struct Chunk {
    pub(crate) rate: u32,
    pub(crate) frames: usize,
    /// Empty for silence, so that an idle instrument keeps next to nothing.
    pub(crate) sound: Box<[Frame]>,
    /// Each with its frame.
    pub(crate) midi: Box<[(u32, MidiMessage)]>,
    /// All that the engine was told, likewise. What led up to a take has frames below 0.
    pub(crate) cues: Box<[(i64, Cue)]>,
    /// The sound could not be kept, and silence stands in for it.
    pub(crate) lost: bool,
}

impl Chunk {
    pub(crate) fn new(rate: u32, sound: &[Frame], midi: &[(u32, MidiMessage)]) -> Self {
        let is_silent = sound.iter().all(|&frame| frame == [0.0; 2]);
        let kept = if is_silent { &[] } else { sound };
        Self { rate, frames: sound.len(), sound: kept.into(), midi: midi.into(), ..Self::default() }
    }

    /// The same, without its sound.
    pub(crate) fn as_gap(&self) -> Self {
        Self { sound: Box::default(), midi: self.midi.clone(), cues: self.cues.clone(), lost: true, ..*self }
    }

    /// Whether any of it is over −90 dB.
    pub(crate) fn is_audible(&self) -> bool {
        self.sound.as_flattened().iter().any(|sample| sample.abs() > 3.2e-5)
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.frames as f64 / f64::from(self.rate)
    }

    pub(crate) fn messages(&self) -> impl Iterator<Item = MidiMessage> {
        self.midi.iter().map(|&(_, message)| message)
    }
}

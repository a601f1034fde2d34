//! What an analysis found, in figures and in words.

use std::fmt;

use syncline_engine::{note_name, note_to_hz};

use super::cents;

/// What sort of sound a recording is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SoundKind {
    /// Its partials lie on a harmonic series, or a stretched one.
    Harmonic,
    /// It has partials, but on no series: a bell or a drum.
    Inharmonic,
    /// It has no partials to speak of.
    Noise,
}

/// What an analysis found. It displays as one line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// What sort of sound it is.
    pub kind: SoundKind,
    /// The pitch in Hz at which the patch plays the recording back. Noise has none.
    pub pitch: Option<f64>,
    /// The MIDI note nearest to that pitch.
    pub note: u8,
    /// Seconds of silence or background that were passed over before the sound.
    pub start: f64,
    /// How long the sound lasts from there.
    pub seconds: f64,
    /// How much louder the patch is than the recording, before its output volume.
    pub gain_db: f32,
    /// How many partials the patch has.
    pub partials: usize,
    /// How many keyframes it has.
    pub keyframes: usize,
    /// The mean difference between the recording and the patch as the engine plays it, over the
    /// partials within 40 dB of the strongest at each instant. For noise it is over the bands.
    pub error_db: f32,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, note) = (note_name(self.note), self.note);
        if let Some(hz) = self.pitch {
            let off = cents(hz, note_to_hz(note.into())).round() as i32;
            let kind = if self.kind == SoundKind::Inharmonic { ", inharmonic" } else { "" };
            let plural = if self.partials == 1 { "" } else { "s" };
            write!(
                f,
                "Pitch {hz:.1} Hz ({name}, note {note}, {off:+} cents){kind}; {} partial{plural}",
                self.partials
            )?;
        } else {
            write!(f, "No pitch; noise")?;
        }
        write!(f, " in {} keyframes; mean error {:.1} dB", self.keyframes, self.error_db)
    }
}

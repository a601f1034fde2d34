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
    /// It has many notes or syllables.
    Phrase,
}

/// The likely reason why a patch came out far from its recording. It displays as advice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trouble {
    /// The smoothness is high.
    Smoothed,
    /// Partials had to go to keep the patch no larger than the recording.
    Dense,
    /// Much of the sound is noise.
    Noisy,
    /// It changes too fast.
    Abrupt,
    /// A note of an instrument is more than partials in fixed ratios, and noise.
    Unsteady,
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the patch is not close to the recording, probably because ")?;
        f.write_str(match self {
            Self::Smoothed => "the smoothness leaves out its detail; try a lower one",
            Self::Dense => "its partials do not all fit in a file of the recording's size; try a part with fewer sounds at once, or a copy at a higher sample rate",
            Self::Noisy => "much of it is noise, which keeps its colour but not its grain; try a cleaner or closer recording",
            Self::Abrupt => "it has clicks or crackle, which are over faster than partials can follow (3 ms)",
            Self::Unsteady => "it is not one steady note, which is all that a zone holds; alone, it would keep more",
        })
    }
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
    /// How many partials the patch has. Each may play many tracks in turn.
    pub partials: usize,
    /// How many keyframes it has.
    pub keyframes: usize,
    /// The mean difference between the recording and the patch as the engine plays it, over the
    /// partials within 40 dB of the strongest at each instant, and within 60 dB of the strongest of all.
    /// For noise alone it is over the bands.
    pub error_db: f32,
    /// Why the patch is far from the recording, if it is.
    pub trouble: Option<Trouble>,
}

impl Report {
    /// How far the pitch is above [`Self::note`]. Tuned by this much, that key plays the recording as it was.
    pub fn cents(&self) -> f64 {
        self.pitch.map_or(0.0, |hz| cents(hz, note_to_hz(self.note.into())))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, note) = (note_name(self.note), self.note);
        let plural = if self.partials == 1 { "" } else { "s" };
        if let Some(hz) = self.pitch {
            let off = self.cents().round() as i32;
            let kind = match self.kind {
                SoundKind::Inharmonic => ", inharmonic",
                SoundKind::Phrase => ", a phrase",
                _ => "",
            };
            write!(
                f,
                "Pitch {hz:.1} Hz ({name}, note {note}, {off:+} cents){kind}; {} partial{plural}",
                self.partials
            )?;
        } else if self.partials > 0 {
            write!(f, "No pitch; noise and {} partial{plural}", self.partials)?;
        } else {
            write!(f, "No pitch; noise")?;
        }
        write!(f, " in {} keyframes; mean error {:.1} dB", self.keyframes, self.error_db)
    }
}

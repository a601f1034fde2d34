//! What is known of a sound before it is taken apart.

use syncline_engine::internal::Score;

use super::course::Course;
use super::tone::Tone;
use super::{AnalysisError, Progress, Sound, SoundKind, attacks, energy};

pub(super) struct Hearing {
    pub(super) tone: Tone,
    /// Only a note or a melody has one.
    pub(super) course: Option<Course>,
    /// Their samples, in rising order.
    pub(super) attacks: Vec<usize>,
}

impl Hearing {
    /// With `given`, the sound is taken to have that pitch.
    pub(super) fn of(
        sound: &Sound,
        given: Option<f64>,
        progress: &mut Progress,
    ) -> Result<Self, AnalysisError> {
        let mut tone = Tone::find(sound, given, progress)?;
        let note = (tone.kind == SoundKind::Harmonic).then_some(tone.pitch);
        let course = Course::find(sound, note, &mut progress.stage(0.18..0.3))?;
        let attacks = attacks::find(sound);
        // The pitch of a bell seems to leap about as its modes die.
        if attacks.len() > 1 || !dies_away(sound) {
            tone.reconsider(&course, attacks.len(), given);
        }
        let is_melody = tone.kind == SoundKind::Phrase && course.typical().is_some();
        let course = (is_melody || tone.kind == SoundKind::Harmonic).then_some(course);
        Ok(Self { tone, course, attacks })
    }

    /// Gives its pitch and its course to a `score` that has its times.
    pub(super) fn tune(&self, score: &mut Score) {
        score.hz = self.tone.pitch;
        score.course =
            self.course.as_ref().map_or(vec![0.0; score.ticks.len()], |course| course.at_rows(score));
    }
}

/// Whether each third of it has less than half the energy of the one before.
pub(super) fn dies_away(sound: &Sound) -> bool {
    let thirds: Vec<_> = sound.samples.chunks(sound.samples.len().div_ceil(3)).map(energy).collect();
    thirds.is_sorted_by(|earlier, later| *later < 0.5 * earlier)
}

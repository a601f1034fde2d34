//! What sort of sound it is, and its pitch: a harmonic series, a bell's modes, a phrase, or none of them.

use syncline_engine::{Spectrum, note_to_hz};

use super::course::Course;
use super::peaks::{Peak, Periodogram};
use super::warp::Warp;
use super::{AnalysisError, Progress, Sound, SoundKind, cents, pitch};

/// How far a harmonic may lie from where it is expected, as a share of the spacing.
const REACH: f64 = 0.2;
/// The series ends after this many harmonics in a row are missing.
const LONGEST_GAP: usize = 8;
/// A sound is harmonic if the series accounts for this share of its peaks' amplitudes.
const HARMONIC_SHARE: f64 = 0.87;
/// A sound is noise if its peaks hold less than this share of its power.
const TONAL_SHARE: f64 = 0.1;
/// The most modes of a bell, and the weakest as a share of the strongest peak's amplitude.
const MODES: (usize, f64) = (96, 1e-3);
/// A melody covers more semitones than this, and so many attacks make a phrase of what is on no one series.
const MELODY: f64 = 1.5;
const ATTACKS: usize = 3;

pub(super) struct Tone {
    pub(super) kind: SoundKind,
    /// The frequency that the patch is played at to give the recording back.
    pub(super) pitch: f64,
}

impl Tone {
    /// With `given`, the sound is taken to have that pitch.
    pub(super) fn find(
        sound: &Sound,
        given: Option<f64>,
        progress: &mut Progress,
    ) -> Result<Self, AnalysisError> {
        let plain = Periodogram::of(sound);
        let peaks = plain.peaks(sound);
        progress.reach(0.03)?;
        let mut harmonic = None;
        if let Some(typical) = given.or_else(|| pitch::typical(sound)) {
            progress.reach(0.05)?;
            let contour = pitch::contour(sound, typical);
            progress.reach(0.12)?;
            // The period of a piano note seems to drift as its sharp upper partials die. A contour
            // is real only if taking it out makes the lines sharper.
            let steadied = contour.as_ref().and_then(|(contour, median)| {
                let sound = Warp::new(contour, *median).apply(sound);
                let spectrum = Periodogram::of(&sound);
                (spectrum.sharpness() > 1.02 * plain.sharpness()).then(|| spectrum.peaks(&sound))
            });
            let guess = contour.map_or(typical, |(_, median)| median);
            harmonic = series(steadied.as_ref().unwrap_or(&peaks), guess, given)
                .map(|pitch| Self { kind: SoundKind::Harmonic, pitch });
        }
        progress.reach(0.18)?;
        Ok(harmonic.unwrap_or_else(|| {
            let modes = strongest(peaks.iter().copied(), loudest(&peaks), MODES);
            if plain.share_in(&modes) > TONAL_SHARE {
                Self { kind: SoundKind::Inharmonic, pitch: given.unwrap_or_else(|| bell(&modes)) }
            } else {
                Self { kind: SoundKind::Noise, pitch: note_to_hz(60.0) }
            }
        }))
    }

    /// Calls it a phrase if its `course` is a melody, or if it has many `attacks`. Unless a pitch is `given`, a
    /// phrase keeps its own tuning, on the key nearest to its middle.
    pub(super) fn reconsider(&mut self, course: &Course, attacks: usize, given: Option<f64>) {
        let is_struck_often = self.kind == SoundKind::Inharmonic && attacks >= ATTACKS;
        let typical = course.typical();
        if typical.is_some() && course.compass() > MELODY || is_struck_often {
            let key = nearest_note(typical.unwrap_or(self.pitch));
            *self = Self { kind: SoundKind::Phrase, pitch: given.unwrap_or(note_to_hz(key.into())) };
        }
    }

    /// The MIDI note nearest to the pitch.
    pub(super) fn root(&self) -> u8 {
        nearest_note(self.pitch)
    }
}

fn nearest_note(hz: f64) -> u8 {
    (cents(hz, note_to_hz(0.0)) / 100.0).round().clamp(0.0, 127.0) as u8
}

fn loudest(peaks: &[Peak]) -> f64 {
    peaks.iter().map(|peak| peak.amplitude).fold(0.0, f64::max)
}

/// The strongest of the certain `peaks`, by rising frequency.
fn strongest(peaks: impl Iterator<Item = Peak>, loudest: f64, (most, weakest): (usize, f64)) -> Vec<Peak> {
    let mut peaks: Vec<_> = peaks.filter(|peak| peak.certain && peak.amplitude > weakest * loudest).collect();
    peaks.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
    peaks.truncate(most);
    peaks.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    peaks
}

/// A bell has no one pitch to be tuned by. Unless one is given, its modes keep their recorded
/// frequencies on the key nearest to the lowest strong one.
fn bell(modes: &[Peak]) -> f64 {
    let strong = modes.iter().find(|mode| mode.amplitude > 0.2 * loudest(modes));
    note_to_hz(strong.map_or(60, |mode| nearest_note(mode.hz)).into())
}

/// The pitch, if `peaks` lie on a harmonic series near `guess`.
fn series(peaks: &[Peak], guess: f64, given: Option<f64>) -> Option<f64> {
    let harmonics = follow(peaks, guess);
    let on_series = |peak: &Peak| {
        let above = harmonics.partition_point(|harmonic| harmonic.hz < peak.hz);
        let near = &harmonics[above.saturating_sub(1)..harmonics.len().min(above + 1)];
        near.iter().any(|harmonic| (harmonic.hz - peak.hz).abs() < REACH * guess)
    };
    let certain = || peaks.iter().filter(|peak| peak.certain);
    let explained: f64 = certain().filter(|peak| on_series(peak)).map(|peak| peak.amplitude).sum();
    if explained <= HARMONIC_SHARE * certain().map(|peak| peak.amplitude).sum::<f64>() {
        return None;
    }
    if given.is_none() && is_coincidence(&harmonics) {
        return None;
    }

    // The ear tunes a stretched series by its lowest partials.
    let lowest = (1..).zip(&harmonics).filter(|(_, peak)| peak.amplitude > 0.0).take(4);
    let votes =
        lowest.map(|(number, peak)| (peak.hz / f64::from(number), peak.amplitude / f64::from(number)));
    let (sum, weight) =
        votes.fold((0.0, 0.0), |(sum, total), (hz, weight)| (sum + hz * weight, total + weight));
    Some(given.unwrap_or(sum / weight))
}

/// A few unrelated modes always fit some low fundamental, but leave most of its series empty, and
/// the fundamental itself.
fn is_coincidence(harmonics: &[Peak]) -> bool {
    let loudest = loudest(harmonics);
    let is_heard = |harmonic: &Peak| harmonic.amplitude > 3e-3 * loudest;
    let strong = harmonics.iter().rposition(|harmonic| harmonic.amplitude > 0.3 * loudest).unwrap_or(0);
    let filled = harmonics[..=strong].iter().filter(|harmonic| is_heard(harmonic)).count() as f64;
    filled / (strong + 1) as f64 <= if is_heard(&harmonics[0]) { 0.33 } else { 0.55 }
}

/// Each harmonic up to the last that is there. A missing one has its expected frequency and no amplitude.
fn follow(peaks: &[Peak], guess: f64) -> Vec<Peak> {
    let mut string = StiffString::new(guess);
    let (mut harmonics, mut last_found) = (Vec::new(), 0);
    for number in 1..=Spectrum::MAX_PARTIALS {
        let expected = string.partial(number);
        let distance = |peak: &Peak| (peak.hz - expected).abs() / (REACH * guess);
        let score = |peak: &Peak| peak.amplitude * (1.0 - distance(peak)).powi(2);
        // A doubtful peak counts only if it is just where it should be.
        let near = peaks.iter().filter(|peak| distance(peak) < if peak.certain { 1.0 } else { 0.3 });
        let found = near.max_by(|a, b| score(a).total_cmp(&score(b)));
        if let Some(peak) = found {
            string.learn(number, peak, loudest(peaks));
            last_found = number;
        }
        harmonics.push(found.copied().unwrap_or(Peak { hz: expected, amplitude: 0.0, certain: false }));
        if number - last_found >= LONGEST_GAP {
            break;
        }
    }
    harmonics.truncate(last_found);
    harmonics
}

/// The law of a stiff string, (fₙ / n)² = f₀² + c·n², fitted to the harmonics found so far.
struct StiffString {
    /// Weighted sums of 1, x, y, x² and xy, where x is n² and y is (fₙ / n)².
    sums: [f64; 5],
}

impl StiffString {
    /// As much belief that the string is not stiff as a strong fourth harmonic would give.
    const SUPPLE: f64 = 1000.0;

    fn new(guess: f64) -> Self {
        let mut string = Self { sums: [0.0; 5] };
        string.learn(1, &Peak { hz: guess, amplitude: 0.01, certain: true }, 1.0);
        string
    }

    fn learn(&mut self, number: usize, peak: &Peak, loudest: f64) {
        let (x, y) = ((number as f64).powi(2), (peak.hz / number as f64).powi(2));
        // An error in Hz matters less the higher the number that divides it.
        let weight = x * (peak.amplitude / loudest).sqrt();
        for (sum, term) in self.sums.iter_mut().zip([1.0, x, y, x * x, x * y]) {
            *sum += weight * term;
        }
    }

    fn partial(&self, number: usize) -> f64 {
        let [total, x, y, xx, xy] = self.sums;
        let stiffness = ((xy - x * y / total) / (xx - x * x / total + Self::SUPPLE)).max(0.0);
        let number = number as f64;
        number * ((y - stiffness * x) / total + stiffness * number * number).sqrt()
    }
}

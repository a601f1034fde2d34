//! A sound as tracks and noise, in no more room than its samples took.

use std::ops::Range;

use syncline_engine::internal::{Score, Track};

use super::fitting::Residue;
use super::hearing::Hearing;
use super::linking::{Linker, Thresholds};
use super::sealing::{Detail, Sealed, seal};
use super::spectra::Window;
use super::timeline::{Row, Timeline};
use super::{
    AnalysisError, Progress, Sound, SoundKind, Trouble, course, energy, noise, power, rumble,
    weighted_quantile,
};

/// In dB against the sound's strongest partial, at the default smoothness: the weakest steady peak that is
/// kept, the weakest unsteady one, and the weakest noise.
const STEADY: f32 = -86.0;
const UNSTEADY: f32 = -66.0;
const NOISE: f32 = -100.0;
/// Rounds of corrections after each search for tracks.
const ROUNDS: usize = 2;
/// Seconds in which a sound falls silent after its end.
const FADE: f64 = 0.02;
/// A note that ends within this many dB of its loudest was cut short, and its end is held.
const CUT_SHORT: f32 = 10.0;
/// These many tracks stay, although a few hundredths of a second at a low rate leave no room for any patch.
const FEWEST_TRACKS: usize = 8;
/// A sound is noisy if its tracks leave this share of its power.
const NOISY: f32 = 0.05;

pub(super) struct Model {
    /// With absolute levels.
    pub(super) score: Score,
    pub(super) sealed: Sealed,
    /// What is most likely to blame if it turns out far from the sound.
    pub(super) weakness: Trouble,
}

impl Model {
    pub(super) fn of(
        sound: &Sound,
        hearing: &Hearing,
        mut detail: Detail,
        progress: &mut Progress,
    ) -> Result<Self, AnalysisError> {
        let windows = &Window::all(sound.rate);
        let timeline = Timeline::new(sound, windows, &hearing.attacks, &mut progress.stage(0.33..0.4))?;
        let centred = timeline.centred(sound.rate);
        let ticks = timeline.rows.iter().map(|row| row.sample as u32).collect();
        let mut score =
            Score { rate: sound.rate as u32, ticks, attacks: timeline.attacks, ..Score::default() };
        hearing.tune(&mut score);
        let strongest = strongest(sound, windows, &timeline.rows);
        let [steady, unsteady, least_noise] =
            [STEADY, UNSTEADY, NOISE].map(|db| strongest * power((db + detail.coarseness()) / 2.0));

        let (mut residue, thresholds) = (Residue::new(sound), Thresholds { steady, unsteady });
        if hearing.course.is_some() {
            let rumble = rumble::tracks(sound, &score);
            residue.fixed = rumble.len();
            residue.take(&mut score, rumble);
        }
        let linker =
            Linker { sound: &residue.sound, windows, rows: &timeline.rows, score: &score, thresholds };
        let tracks = linker.tracks(&mut progress.stage(0.4..0.5))?;
        if !is_plain_noise(sound, hearing, &tracks) {
            residue.take(&mut score, tracks);
            if hearing.course.is_some() {
                course::sharpen(&mut score);
            }
            improve(&mut residue, &mut score, 0.52..0.65, progress)?;
            // What long windows missed, above all in attacks, stands out in what is left.
            let thresholds = Thresholds { steady: f32::INFINITY, unsteady: 2.0 * unsteady };
            let linker = Linker { sound: &residue.sound, windows, rows: &centred, score: &score, thresholds };
            let tracks = linker.tracks(&mut progress.stage(0.65..0.7))?;
            residue.take(&mut score, tracks);
            improve(&mut residue, &mut score, 0.7..0.85, progress)?;
            hearing.course.iter().for_each(|course| course.clear_harmonics(&mut score));
        }
        if hearing.tone.kind == SoundKind::Phrase || !is_cut_short(sound) {
            score.lengthen(FADE);
        }

        let mut is_thinned = false;
        let sealed = loop {
            progress.reach(0.85)?;
            score.noise = noise::measure(&residue.sound, windows, &centred, least_noise.powi(2));
            score.noise.resize(score.ticks.len(), [0.0; _]);
            let excess = match seal(&score, detail) {
                Ok(sealed) if sealed.bytes <= detail.bytes || score.tracks.len() <= FEWEST_TRACKS => {
                    break sealed;
                }
                Ok(sealed) => sealed.bytes as f32 / detail.bytes as f32,
                Err(_) if score.tracks.len() > FEWEST_TRACKS => 2.0,
                Err(fault) => return Err(AnalysisError::TooDense(fault.to_string())),
            };
            // Half of the saving comes from coarser steps, and half from the weakest tracks.
            detail.error = detail.error.map(|db| db + (25.0 * excess.log10()).clamp(1.0, 6.0));
            let least = weakest_kept(&score, 0.97 / excess.min(4.0).sqrt());
            let mut spare = score.tracks.len() - FEWEST_TRACKS;
            residue.retain(&mut score, |track| {
                let goes = spare > 0 && worth(track) <= least;
                spare -= usize::from(goes);
                !goes
            });
            is_thinned = true;
        };
        let noisiness = energy(&residue.sound.samples) / energy(&sound.samples);
        let weakness = match () {
            _ if detail.smoothness > 0.5 => Trouble::Smoothed,
            _ if noisiness > NOISY && hearing.attacks.is_empty() => Trouble::Noisy,
            _ if is_thinned && hearing.tone.kind != SoundKind::Noise => Trouble::Dense,
            _ if hearing.attacks.is_empty() => Trouble::Noisy,
            _ => Trouble::Abrupt,
        };
        Ok(Self { score, sealed, weakness })
    }

    /// Of a `score` that has its tracks already, and whose sound gave this `hearing`.
    pub(super) fn given(mut score: Score, hearing: &Hearing, detail: Detail) -> Result<Self, AnalysisError> {
        hearing.tune(&mut score);
        if hearing.course.is_some() {
            course::sharpen(&mut score);
        }
        let row = |&sample: &usize| score.ticks.partition_point(|&tick| tick as usize <= sample) - 1;
        score.attacks = [0].iter().chain(&hearing.attacks).map(row).collect();
        score.attacks.dedup();
        score.lengthen(FADE);
        let sealed = seal(&score, detail).map_err(|fault| AnalysisError::TooDense(fault.to_string()))?;
        if sealed.bytes > detail.bytes {
            let limit = detail.bytes >> 20;
            return Err(AnalysisError::TooDense(format!("too large: the limit is {limit} MiB once packed")));
        }
        let weakness = if detail.smoothness > 0.5 { Trouble::Smoothed } else { Trouble::Abrupt };
        Ok(Self { score, sealed, weakness })
    }
}

/// The amplitude of the strongest partial.
fn strongest(sound: &Sound, windows: &[Window], rows: &[Row]) -> f32 {
    let powers =
        rows.iter().step_by(2).flat_map(|row| windows[row.window].powers(&sound.samples, row.centre));
    powers.fold(1e-12, f32::max).sqrt()
}

/// Hiss, wind and surf have no attacks, and hardly any of their power is in steady partials.
fn is_plain_noise(sound: &Sound, hearing: &Hearing, tracks: &[Track]) -> bool {
    let power = |track: &Track| energy(&track.amplitudes);
    let steady: f32 = tracks.iter().filter(|track| !track.is_noise).map(power).sum();
    let (early, late) = sound.samples.split_at(sound.samples.len() / 2);
    let is_even = hearing.attacks.is_empty() && energy(early) < 4.0 * energy(late);
    hearing.tone.kind == SoundKind::Noise && is_even && steady < 0.2 * tracks.iter().map(power).sum::<f32>()
}

fn is_cut_short(sound: &Sound) -> bool {
    let stretch = sound.count(0.05).min(sound.samples.len());
    let loudest = sound.samples.chunks(stretch).map(energy).fold(0.0, f32::max);
    energy(&sound.samples[sound.samples.len() - stretch..]) > loudest * power(-CUT_SHORT)
}

fn improve(
    residue: &mut Residue,
    score: &mut Score,
    shares: Range<f32>,
    progress: &mut Progress,
) -> Result<(), AnalysisError> {
    let share = |round: usize| shares.start + (shares.end - shares.start) * round as f32 / ROUNDS as f32;
    (0..ROUNDS)
        .try_for_each(|round| residue.improve(score, &mut progress.stage(share(round)..share(round + 1))))
}

/// What a track gives for the room that it takes.
fn worth(track: &Track) -> f32 {
    energy(&track.amplitudes) / (track.amplitudes.len() + 2) as f32 * if track.is_noise { 1.0 } else { 10.0 }
}

/// The [`worth`] above which tracks have at most this `share` of all the points.
fn weakest_kept(score: &Score, share: f32) -> f32 {
    let votes = score.tracks.iter().map(|track| (f64::from(worth(track)), track.cycles.len() as f64));
    weighted_quantile(votes.collect(), 1.0 - f64::from(share)).unwrap_or(0.0) as f32
}

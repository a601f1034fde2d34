//! Analysis by synthesis: the tracks are played and taken from the sound, and each in turn is corrected by what
//! is left along its own path. That is a least-squares fit of every level and phase to the waveform.

use std::f64::consts::TAU;

use fearless_simd::{Level, dispatch, prelude::*, u32x16};
use rustfft::num_complex::Complex32;
use syncline_dsp::ifft::sine_and_cosine;
use syncline_dsp::lanes::{LANES, Vector};
use syncline_engine::internal::{Score, Track};

use super::{AnalysisError, Sound, Stage};

/// The share of a correction that is made. Neighbours share what is left, and the bass has a mirror image.
const BOLDNESS: f32 = 0.75;

/// A sound, less the tracks of a score that has a tick for each sample.
pub(super) struct Residue {
    /// With a vector to spare at its end.
    pub(super) sound: Sound,
    level: Level,
    /// For each track that has been taken out: what its phase falls short of a straight line between each two rows.
    bends: Vec<Vec<f32>>,
    /// How many of the first tracks are not to be corrected.
    pub(super) fixed: usize,
}

/// A track from one row to the next.
struct Piece {
    samples: std::ops::Range<usize>,
    amplitudes: [f32; 2],
    /// The terms of its phase in 1, n and n², of which 2³² is a cycle.
    phase: [u32; 3],
}

impl Residue {
    pub(super) fn new(sound: &Sound) -> Self {
        let sound = Sound { samples: [&sound.samples[..], &[0.0; LANES]].concat(), rate: sound.rate };
        Self { sound, level: Level::new(), bends: Vec::new(), fixed: 0 }
    }

    /// Adds `tracks` to `score`, strongest first, and takes them out of the sound.
    pub(super) fn take(&mut self, score: &mut Score, mut tracks: Vec<Track>) {
        tracks.sort_by_cached_key(|track| !track.amplitudes.iter().copied().fold(0.0, f32::max).to_bits());
        for track in tracks {
            let bends = bends(score, &track);
            self.add(score, &track, &bends, -1.0);
            score.tracks.push(track);
            self.bends.push(bends);
        }
    }

    /// Puts back into the sound the tracks of `score` that are not to be kept.
    pub(super) fn retain(&mut self, score: &mut Score, mut is_kept: impl FnMut(&Track) -> bool) {
        for (track, bends) in
            std::mem::take(&mut score.tracks).into_iter().zip(std::mem::take(&mut self.bends))
        {
            if is_kept(&track) {
                score.tracks.push(track);
                self.bends.push(bends);
            } else {
                self.add(score, &track, &bends, 1.0);
            }
        }
    }

    /// Corrects each track once.
    pub(super) fn improve(&mut self, score: &mut Score, stage: &mut Stage) -> Result<(), AnalysisError> {
        let (points, mut done) = (score.tracks.iter().map(|track| track.cycles.len()).sum(), 0);
        for index in self.fixed..score.tracks.len() {
            let (old, old_bends) = (&score.tracks[index], std::mem::take(&mut self.bends[index]));
            stage.reach(done, points)?;
            done += old.cycles.len();
            let mut new = old.clone();
            for (at, correction) in self.corrections(score, old, &old_bends).into_iter().enumerate() {
                if !score.is_silent_end(old, at) {
                    let fitted = old.amplitudes[at] + BOLDNESS * correction;
                    new.amplitudes[at] = fitted.norm();
                    new.cycles[at] += f64::from(fitted.arg()) / TAU;
                }
            }
            let new_bends = bends(score, &new);
            self.add(score, old, &old_bends, 1.0);
            self.add(score, &new, &new_bends, -1.0);
            (score.tracks[index], self.bends[index]) = (new, new_bends);
        }
        Ok(())
    }

    /// What to add to each point of `track`, in phase with it and a quarter of a cycle ahead, to leave the least.
    fn corrections(&self, score: &Score, track: &Track, bends: &[f32]) -> Vec<Complex32> {
        let count = track.cycles.len();
        let (mut sums, mut diagonal, mut beside) =
            (vec![Complex32::ZERO; count], vec![0.0; count], vec![0.0; count]);
        dispatch!(self.level, simd => for (at, piece) in pieces(score, track, bends).enumerate() {
            let [whole, late] = piece.project(simd, &self.sound.samples);
            sums[at + 1] += late;
            // The products of two straight fades, each on a sinusoid.
            let length = piece.samples.len() as f32;
            diagonal[at] += length / 6.0 + 0.25;
            diagonal[at + 1] = length / 6.0;
            // What comes before an attack is not fitted to it, or it would ring ahead of it.
            let row = track.first + at;
            if row == 0 || score.attacks.binary_search(&row).is_err() {
                (sums[at], beside[at]) = (sums[at] + whole - late, length / 12.0);
            }
        });
        for at in [0, count - 1].into_iter().filter(|&at| score.is_silent_end(track, at)) {
            (sums[at], beside[at.min(count - 2)]) = (Complex32::ZERO, 0.0);
        }
        for at in 1..count {
            let (factor, above) = (beside[at - 1] / diagonal[at - 1], sums[at - 1]);
            diagonal[at] -= factor * beside[at - 1];
            sums[at] -= factor * above;
        }
        let mut next = Complex32::ZERO;
        for at in (0..count).rev() {
            next = (sums[at] - beside[at] * next) / diagonal[at];
            sums[at] = next;
        }
        sums
    }

    fn add(&mut self, score: &Score, track: &Track, bends: &[f32], gain: f32) {
        dispatch!(self.level, simd => for piece in pieces(score, track, bends) {
            piece.add(simd, &mut self.sound.samples, gain);
        });
    }
}

/// What the tracks of `score` sound like, at a sample for each tick.
pub(super) fn play(score: &Score) -> Sound {
    let length = score.ticks[score.ticks.len() - 1] as usize;
    let mut residue = Residue::new(&Sound { samples: vec![0.0; length], rate: score.rate.into() });
    score.tracks.iter().for_each(|track| residue.add(score, track, &bends(score, track), 1.0));
    residue.sound.part(0..length)
}

/// In cycles, times four, half way. It follows from the glide of the track's pitch, as it does in the engine.
fn bends(score: &Score, track: &Track) -> Vec<f32> {
    let bend =
        |(hz, row): (&[f64], usize)| (0.5 * (hz[1] - hz[0]) * (score.time(row + 1) - score.time(row))) as f32;
    score.pitches_of(track).windows(2).zip(track.rows()).map(bend).collect()
}

fn pieces<'a>(score: &'a Score, track: &'a Track, bends: &'a [f32]) -> impl Iterator<Item = Piece> + 'a {
    track.rows().zip(bends).enumerate().map(|(at, (row, &bend))| {
        let samples = score.ticks[row] as usize..score.ticks[row + 1] as usize;
        let (length, bend) = (samples.len() as f64, f64::from(bend));
        let step = (track.cycles[at + 1] - track.cycles[at] - bend) / length;
        let phase =
            [track.cycles[at], step, bend / length.powi(2)].map(|x| (x * 2f64.powi(32)) as i64 as u32);
        Piece { samples, amplitudes: [track.amplitudes[at], track.amplitudes[at + 1]], phase }
    })
}

impl Piece {
    /// For the vector that begins `first` samples in: each sample's share of the way, and the sine and the
    /// cosine of its phase, which are 0 past the end.
    #[inline(always)]
    fn carrier<S: Simd>(&self, simd: S, first: usize) -> [Vector<S>; 3] {
        let numbers = u32x16::from_fn(simd, |lane| lane as u32) + first as u32;
        let (places, length) = (numbers.cast_signed().to_float::<Vector<S>>(), self.samples.len() as f32);
        let inside = places.simd_lt(length).select(Vector::splat(simd, 1.0), Vector::splat(simd, 0.0));
        let phase = (numbers * self.phase[2] + self.phase[1]) * numbers + self.phase[0];
        let (sine, cosine) = sine_and_cosine(simd, phase, inside);
        [places * length.recip(), sine, cosine]
    }

    #[inline(always)]
    fn add<S: Simd>(&self, simd: S, sound: &mut [f32], gain: f32) {
        let [from, to] = self.amplitudes.map(|amplitude| gain * amplitude);
        let vectors = sound[self.samples.start..].as_chunks_mut::<LANES>().0;
        for (first, vector) in (0..self.samples.len()).step_by(LANES).zip(vectors) {
            let [share, sine, _] = self.carrier(simd, first);
            share
                .mul_add(to - from, from)
                .mul_add(sine, Vector::load_array_ref(simd, vector))
                .store_array(vector);
        }
    }

    /// The sums of `sound` times its sine and its cosine: as they are, and fading in.
    #[inline(always)]
    fn project<S: Simd>(&self, simd: S, sound: &[f32]) -> [Complex32; 2] {
        let mut sums = [Vector::splat(simd, 0.0); 4];
        let vectors = sound[self.samples.start..].as_chunks::<LANES>().0;
        for (first, vector) in (0..self.samples.len()).step_by(LANES).zip(vectors) {
            let ([share, sine, cosine], samples) =
                (self.carrier(simd, first), Vector::load_array_ref(simd, vector));
            let (re, im) = (samples * sine, samples * cosine);
            sums = [sums[0] + re, sums[1] + im, re.mul_add(share, sums[2]), im.mul_add(share, sums[3])];
        }
        let [re, im, late_re, late_im] =
            [sums[0].reduce_sum(), sums[1].reduce_sum(), sums[2].reduce_sum(), sums[3].reduce_sum()];
        [Complex32::new(re, im), Complex32::new(late_re, late_im)]
    }
}

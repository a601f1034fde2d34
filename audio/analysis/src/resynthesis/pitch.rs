//! The pitch of a sound and its course through time, from how well the sound matches itself a
//! period later: McLeod and Wyvill's normalised square difference.

use std::sync::Arc;

use rustfft::Fft;
use rustfft::num_complex::Complex32;

use super::{Sound, weighted_median};

/// The pitches that are searched for: a little beyond a piano's.
const LOWEST_HZ: f64 = 24.0;
pub(super) const HIGHEST_HZ: f64 = 6000.0;
/// Lags are tried at least this many times a second, since a bright sound's match is narrow.
const LAG_RATE: f64 = 160_000.0;
/// Stretches of the sound that vote on its pitch.
const VOTES: usize = 60;
/// A stretch that matches itself less well than this has no pitch.
const VOICED: f64 = 0.5;
/// Seconds between the points of a contour.
pub(super) const CONTOUR_STEP: f64 = 0.005;

/// A lag at which a stretch of sound matches itself better than at those nearby.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub(super) hz: f64,
    /// 1 for a perfect match.
    pub(super) clarity: f64,
}

pub(super) struct Correlator {
    rate: f64,
    length: usize,
    /// Lags for each sample.
    fineness: usize,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
}

impl Correlator {
    pub(super) fn new(sound: &Sound, seconds: f64) -> Self {
        let length = sound.count(seconds).min(sound.samples.len());
        let size = (length + length / 2 + 1).next_power_of_two();
        let fineness = ((LAG_RATE / sound.rate).ceil() as usize).next_power_of_two().min(16);
        let (forward, inverse) = (syncline_fft::forward(size), syncline_fft::inverse(size * fineness));
        Self { rate: sound.rate, length, fineness, forward, inverse }
    }

    /// The RMS of the stretch around `centre`, and its matches by falling pitch.
    pub(super) fn matches(&self, sound: &Sound, centre: usize) -> (f64, Vec<Match>) {
        let first = centre.saturating_sub(self.length / 2).min(sound.samples.len() - self.length);
        let stretch = &sound.samples[first..first + self.length];
        let size = self.forward.len();
        let mut bins: Vec<_> = stretch.iter().map(Complex32::from).collect();
        bins.resize(size, Complex32::ZERO);
        self.forward.process(&mut bins);
        let mut lags = vec![Complex32::ZERO; self.inverse.len()];
        for (lag, bin) in lags.iter_mut().zip(&bins[..size / 2]) {
            lag.re = bin.norm_sqr();
        }
        lags[0].re /= 2.0;
        self.inverse.process(&mut lags);

        // The energy of the two parts that overlap at each whole lag.
        let square = |x: f32| f64::from(x).powi(2);
        let total: f64 = stretch.iter().map(|&x| square(x)).sum();
        let mut energies = vec![2.0 * total];
        for (&head, &tail) in stretch.iter().zip(stretch.iter().rev()).take(self.length / 2 + 1) {
            energies.push(energies[energies.len() - 1] - square(head) - square(tail));
        }
        let similarity = |lag: usize| {
            let (whole, share) = (lag / self.fineness, (lag % self.fineness) as f64 / self.fineness as f64);
            let energy = energies[whole] + share * (energies[whole + 1] - energies[whole]);
            4.0 * f64::from(lags[lag].re) / (size as f64 * (energy + 1e-6 * total + 1e-20))
        };
        let curve: Vec<_> = (0..self.length / 2 * self.fineness).map(similarity).collect();
        let after_first_lobe = curve.windows(3).enumerate().skip_while(|(_, three)| three[0] > 0.0);
        let tops = after_first_lobe.filter(|(_, three)| three[1] > three[0] && three[1] >= three[2]);
        let matches = tops.map(|(before, three)| {
            let (offset, clarity) = vertex([three[0], three[1], three[2]]);
            Match { hz: self.rate * self.fineness as f64 / (before as f64 + 1.0 + offset), clarity }
        });
        ((total / self.length as f64).sqrt(), matches.collect())
    }
}

/// The place, from the middle one, and the height of the top of the parabola through three values.
pub(super) fn vertex([before, middle, after]: [f64; 3]) -> (f64, f64) {
    let offset = 0.5 * (before - after) / (before - 2.0 * middle + after);
    (offset, middle - 0.25 * (before - after) * offset)
}

/// The pitch that most of the sound has, if it has one.
pub(super) fn typical(sound: &Sound) -> Option<f64> {
    let correlator = Correlator::new(sound, 2.2 / LOWEST_HZ);
    let (mut votes, mut total) = (Vec::new(), 0.0);
    for vote in 0..VOTES {
        // Closer together at the start, where a struck note has all its partials.
        let share = (vote as f64 + 0.5) / VOTES as f64;
        let (rms, mut matches) =
            correlator.matches(sound, (share * share * sound.samples.len() as f64) as usize);
        matches.retain(|found| (LOWEST_HZ..HIGHEST_HZ).contains(&found.hz));
        // Every multiple of the period matches too. A longer lag wins only by being clearly better.
        let best = matches.iter().map(|found| found.clarity).fold(0.0, f64::max).min(1.0);
        let good_enough = (best - 0.01 - (1.0 - best)).max(0.85 * best).max(VOICED);
        let weight = rms * share;
        total += weight;
        votes.extend(
            matches.iter().find(|found| found.clarity >= good_enough).map(|found| (found.hz, weight)),
        );
    }
    // The pitch with the most votes within a tone of it, so that scattered octave errors count for nothing.
    let near = |hz: f64| votes.iter().copied().filter(move |vote| (vote.0 / hz).log2().abs() < 1.0 / 6.0);
    let support = |hz: f64| near(hz).map(|vote| vote.1).sum::<f64>();
    let winner = votes.iter().map(|vote| vote.0).max_by(|&a, &b| support(a).total_cmp(&support(b)))?;
    let voiced: f64 = votes.iter().map(|vote| vote.1).sum();
    weighted_median(near(winner).collect()).filter(|_| voiced > 0.3 * total)
}

/// The pitch every [`CONTOUR_STEP`], followed outwards from where it is surest to be `typical`, and
/// held where the sound has none. Also its median, by loudness.
pub(super) fn contour(sound: &Sound, typical: f64) -> Option<(Vec<f64>, f64)> {
    let correlator = Correlator::new(sound, (4.5 / typical).max(0.025));
    let steps = (sound.seconds() / CONTOUR_STEP) as usize + 2;
    let frames: Vec<_> = (0..steps)
        .map(|step| {
            let (rms, mut matches) = correlator.matches(sound, sound.count(step as f64 * CONTOUR_STEP));
            matches.retain(|found| found.clarity > VOICED && (found.hz / typical).log2().abs() < 1.0);
            (rms, matches)
        })
        .collect();
    let nearest = |step: usize, hz: f64, semitones: f64| {
        let within = frames[step].1.iter().filter(|found| 12.0 * (found.hz / hz).log2().abs() < semitones);
        within.max_by(|a, b| a.clarity.total_cmp(&b.clarity)).copied()
    };
    let sureness =
        |step: usize| nearest(step, typical, 1.0).map(|found| frames[step].0 * found.clarity.powi(8));
    let (anchor, _) =
        (0..steps).filter_map(|step| Some((step, sureness(step)?))).max_by(|a, b| a.1.total_cmp(&b.1))?;

    let (mut pitches, mut votes) = (vec![typical; steps], Vec::new());
    let directions: [Vec<_>; 2] = [(anchor..steps).collect(), (0..=anchor).rev().collect()];
    for direction in directions {
        let (mut hz, mut missed) = (typical, 0.0);
        for step in direction {
            missed += 1.0;
            if let Some(found) = nearest(step, hz, f64::min(1.0 + 0.1 * missed, 4.0)) {
                // The less clear a match, the less it moves the pitch.
                let trust = ((found.clarity - VOICED) / (0.9 - VOICED)).min(1.0).powi(4);
                (hz, missed) = (hz * (found.hz / hz).powf(trust), 0.0);
                votes.push((found.hz, frames[step].0 * trust));
            }
            pitches[step] = hz;
        }
    }
    let smooth = |step: usize| {
        (pitches[step.saturating_sub(1)] + pitches[step] + pitches[(step + 1).min(steps - 1)]) / 3.0
    };
    Some(((0..steps).map(smooth).collect(), weighted_median(votes)?))
}

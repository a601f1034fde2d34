//! From the peaks of each row's spectrum to tracks, after McAulay and Quatieri.
//!
//! A track is kept as far as it is steady, or else strong enough for its own waveform to be heard. The rest
//! is left for the noise.

use std::f64::consts::TAU;

use syncline_engine::internal::{Score, Track};

use super::pitch::vertex;
use super::spectra::Window;
use super::timeline::Row;
use super::{AnalysisError, Sound, Stage};

/// The following are in units of a window's resolution. A peak joins a track that it is this near to.
const REACH: f64 = 1.5;
/// Over some rows, the peaks of noise stray by more than this from one to the next.
const STEADY: f64 = 0.2;
/// Rows each side over which that is judged.
const JUDGED: usize = 5;
/// The most rows of weak peaks in a run that do not end a track.
const BRIDGED: usize = 2;
/// Where the threshold of unsteady peaks begins to rise.
const TREBLE_HZ: f64 = 3000.0;

/// The amplitudes under which a peak is left for the noise.
#[derive(Clone, Copy)]
pub(super) struct Thresholds {
    pub(super) steady: f32,
    /// In the bass, through a window of 25 ms. It rises in the treble, where the ear's bands are wide.
    pub(super) unsteady: f32,
}

impl Thresholds {
    fn unsteady_at(self, hz: f64, window: &Window) -> f32 {
        self.unsteady
            * ((window.resolution_hz() / 40.0).sqrt() * (1.0 + (hz / TREBLE_HZ).powi(2)).sqrt()) as f32
    }
}

#[derive(Clone, Copy)]
struct Peak {
    hz: f64,
    /// Its phase at the row.
    cycles: f64,
    amplitude: f32,
    /// How far it lies from where its track was heading, if that tells anything.
    stray: Option<f32>,
}

/// Peaks of rows in a run.
struct Chain {
    first: usize,
    peaks: Vec<Peak>,
}

pub(super) struct Linker<'a> {
    pub(super) sound: &'a Sound,
    pub(super) windows: &'a [Window],
    pub(super) rows: &'a [Row],
    /// It has the times and the course.
    pub(super) score: &'a Score,
    pub(super) thresholds: Thresholds,
}

impl Linker<'_> {
    pub(super) fn tracks(&self, stage: &mut Stage) -> Result<Vec<Track>, AnalysisError> {
        let (mut tracks, mut open) = (Vec::new(), Vec::<Chain>::new());
        for row in 0..self.rows.len() {
            stage.reach(row, self.rows.len())?;
            let mut peaks = self.peaks(self.rows[row]);
            let mut chains: Vec<Option<Chain>> = peaks.iter().map(|_| None).collect();
            let links = self.links(&open, &peaks, row);
            for (chain, link) in open.into_iter().zip(links) {
                match link {
                    Some((peak, stray)) => (chains[peak], peaks[peak].stray) = (Some(chain), stray),
                    None => self.close(&chain, &mut tracks),
                }
            }
            let extended = chains.into_iter().zip(peaks).map(|(chain, peak)| {
                let mut chain = chain.unwrap_or(Chain { first: row, peaks: Vec::new() });
                chain.peaks.push(peak);
                chain
            });
            open = extended.collect();
        }
        open.iter().for_each(|chain| self.close(chain, &mut tracks));
        Ok(tracks)
    }

    /// By rising frequency.
    fn peaks(&self, row: Row) -> Vec<Peak> {
        let window = &self.windows[row.window];
        let bins = window.spectrum(&self.sound.samples, row.centre);
        let powers: Vec<_> = bins.iter().map(|bin| bin.norm_sqr()).collect();
        let top = ((self.sound.top_hz() / window.bin_hz()) as usize).min(powers.len() - 1);
        let least = self.thresholds.steady.min(0.3 * self.thresholds.unsteady).powi(2);
        let is_top =
            |&bin: &usize| powers[bin] > least.max(powers[bin - 1]) && powers[bin] >= powers[bin + 1];
        let lead = (row.sample as f64 - row.centre as f64) / self.sound.rate;
        let peak = |bin: usize| {
            let (offset, level) =
                vertex([bin - 1, bin, bin + 1].map(|bin| f64::from((powers[bin] + 1e-24).ln())));
            let hz = (bin as f64 + offset) * window.bin_hz();
            // Beside a zero of the spectrum, the parabola rises too far.
            let amplitude = ((0.5 * level).exp() as f32).min(1.1 * powers[bin].sqrt());
            Peak { hz, cycles: f64::from(bins[bin].arg()) / TAU + 0.25 + hz * lead, amplitude, stray: None }
        };
        let peaks: Vec<_> = (1..top).filter(is_top).map(peak).filter(|peak| peak.hz.is_finite()).collect();

        // The window's side lobes are under −56 dB, and fall by 18 dB an octave.
        let is_lobe = |at: usize, other: &Peak| {
            let distance = ((peaks[at].hz - other.hz).abs() / window.resolution_hz()) as f32;
            peaks[at].amplitude < other.amplitude * (0.5 / distance.powi(3)).min(2e-3)
        };
        let strongest = peaks.iter().map(|peak| peak.amplitude).fold(0.0, f32::max);
        let strong: Vec<_> = peaks.iter().filter(|peak| peak.amplitude > 0.03 * strongest).take(64).collect();
        let is_real = |&at: &usize| {
            let near = &peaks[at.saturating_sub(6)..peaks.len().min(at + 7)];
            !near.iter().chain(strong.iter().copied()).any(|other| is_lobe(at, other))
        };
        let mut peaks: Vec<_> = (0..peaks.len()).filter(is_real).map(|at| peaks[at]).collect();
        if row.centre != row.sample {
            self.temper(row, &powers, &mut peaks);
        }
        peaks
    }

    /// A window that has stepped aside from an attack tells of a later sound, with these `powers`. This lowers
    /// its `peaks` to what the row itself has. Fitting would not: it would set them to cancel one another,
    /// which they do on one key alone.
    fn temper(&self, row: Row, powers: &[f32], peaks: &mut [Peak]) {
        let long = &self.windows[row.window];
        // The longest that has room around the row, or else the shortest.
        let length = (long.length() * 9 / 10).saturating_sub(2 * row.centre.abs_diff(row.sample));
        let short = &self.windows[Window::nearest(length as f64 / self.sound.rate)];
        let (own, reach) = (short.powers(&self.sound.samples, row.sample), 2.0 * short.resolution_hz());
        for peak in peaks {
            let band = [peak.hz - reach, peak.hz + reach];
            let [here, there] = [(short, &own[..]), (long, powers)]
                .map(|(window, powers)| window.mean(powers, band) / window.noise_hz() as f32);
            peak.amplitude *= (here / there.max(f32::MIN_POSITIVE)).clamp(1e-6, 1.0).sqrt();
        }
    }

    /// For each of the `open` chains, the peak of this `row` that it goes on with, and how far that strays.
    fn links(&self, open: &[Chain], peaks: &[Peak], row: usize) -> Vec<Option<(usize, Option<f32>)>> {
        let Some(before) = row.checked_sub(1) else { return Vec::new() };
        let [old, new] = [self.rows[before], self.rows[row]];
        let resolution = self.windows[old.window.min(new.window)].resolution_hz();
        let bend = f64::from(self.score.course[row] - self.score.course[before]).clamp(-0.1, 0.1).exp2();
        let is_telling = new.centre.abs_diff(old.centre) * 2 > new.sample - old.sample;
        let mut offers = Vec::new();
        for (index, last) in open.iter().map(|chain| chain.peaks[chain.peaks.len() - 1]).enumerate() {
            // It may hold its frequency, or follow the melody.
            for (expected, doubt) in [(last.hz * bend, 0.0), (last.hz, 0.1)] {
                let above = peaks.partition_point(|peak| peak.hz < expected);
                for (at, peak) in peaks.iter().enumerate().take(above + 1).skip(above.saturating_sub(1)) {
                    let stray = (peak.hz - expected).abs() / resolution;
                    if stray < REACH {
                        let leap = f64::from((peak.amplitude / last.amplitude).ln().abs());
                        offers.push((stray + doubt + 0.3 * leap, index, at, stray as f32));
                    }
                }
            }
        }
        offers.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut links, mut is_taken) = (vec![None; open.len()], vec![false; peaks.len()]);
        for (_, index, at, stray) in offers {
            if links[index].is_none() && !std::mem::replace(&mut is_taken[at], true) {
                links[index] = Some((at, is_telling.then_some(stray)));
            }
        }
        links
    }

    /// Adds the parts of `chain` that are worth keeping to `tracks`.
    fn close(&self, chain: &Chain, tracks: &mut Vec<Track>) {
        let peaks = &chain.peaks;
        let window = |at: usize| &self.windows[self.rows[chain.first + at].window];
        let is_steady = |at: usize| {
            // Long windows overlap more, and so need more rows to tell.
            let overlap = window(at).resolution_hz().recip() / 0.0464;
            let reach = (JUDGED as f64 * overlap.max(1.0)) as usize;
            let near = &peaks[at.saturating_sub(reach)..peaks.len().min(at + reach + 1)];
            let (count, sum) =
                near.iter().filter_map(|peak| peak.stray).fold((0, 0.0), |(n, sum), x| (n + 1, sum + x));
            near.len() > reach
                && count >= reach / 2
                && f64::from(sum) * overlap.max(1.0) < STEADY * count as f64
        };
        let steady: Vec<_> = (0..peaks.len()).map(is_steady).collect();
        let is_kept = |&at: &usize| {
            let Peak { hz, amplitude, .. } = peaks[at];
            amplitude
                > if steady[at] {
                    self.thresholds.steady
                } else {
                    self.thresholds.unsteady_at(hz, window(at))
                }
        };
        let kept: Vec<_> = (0..peaks.len()).filter(is_kept).collect();
        for run in kept.chunk_by(|a, b| b - a <= BRIDGED + 1) {
            let run = run[0]..run[run.len() - 1] + 1;
            let vote: f32 =
                run.clone().map(|at| if steady[at] { 3.0 } else { -1.0 } * peaks[at].amplitude).sum();
            tracks.push(self.track(chain.first + run.start, &peaks[run], vote < 0.0));
        }
    }

    /// Through `peaks` from row `first` on, with a row of silence at each end.
    fn track(&self, first: usize, peaks: &[Peak], is_noise: bool) -> Track {
        let span = |row: usize| self.score.time(row + 1) - self.score.time(row);
        let mut track = Track { first: first.saturating_sub(1), is_noise, ..Track::default() };
        let mut push = |amplitude, cycles| {
            track.amplitudes.push(amplitude);
            track.cycles.push(cycles);
        };
        let (mut cycles, mut hz) = (peaks[0].cycles, peaks[0].hz);
        if first > 0 {
            push(0.0, cycles - hz * span(first - 1));
        }
        for (row, peak) in (first..).zip(peaks) {
            if row > first {
                let expected = cycles + hz.midpoint(peak.hz) * span(row - 1);
                (cycles, hz) = (peak.cycles + (expected - peak.cycles).round(), peak.hz);
            }
            push(peak.amplitude, cycles);
        }
        if first + peaks.len() < self.rows.len() {
            push(0.0, cycles + hz * span(first + peaks.len() - 1));
        }
        track
    }
}

//! From the tracks of one note to the far smaller form that an instrument's zones have.
//!
//! The tracks are gathered into modes, each in a fixed ratio to the pitch, and what is near none becomes noise.
//! Then only the rows that would be missed are kept.

use syncline_engine::internal::{Mode, NOISE_BANDS, Note, Score};

use super::polyline::{Ranking, Series};
use super::power;

const MODES: usize = 256;
const RUMBLE_HZ: f64 = 50.0;
/// In dB against the strongest point, at the default smoothness: the weakest mode's peak, and where levels end.
const WEAKEST: f32 = -72.0;
const FLOOR: f32 = -80.0;
/// A harmonic has this many times the energy of the gaps beside it.
const CLEAR: f64 = 1.5;
/// Octaves. A pitch that is further from the note's is that of a squeak or a thud.
const COMPASS: f32 = 0.17;
/// A mode that would drift from its harmonic by less than this share of the fundamental, or this many cents, is on it.
const TRUE: (f64, f64) = (0.04, 1.5);
/// The most rows: for the attack, and for each second.
const ROWS: (f64, f64) = (12.0, 36.0);
/// The squared error in dB, times its seconds, that a row must save at the default smoothness.
const WORTH: f32 = 0.003;
/// Cents of error in the pitch that are as bad as 1 dB.
const CENTS_PER_DB: f32 = 6.0;

pub(super) struct Condensing {
    /// The pitch that its key is to play it at, and whether it has a harmonic series on that.
    pub(super) hz: f64,
    pub(super) is_harmonic: bool,
    /// The dB by which thresholds lie above those of the default smoothness, and that are added to its levels.
    pub(super) coarseness: f32,
    pub(super) gain: f32,
    /// The most [points](Note::points).
    pub(super) room: usize,
}

/// A mode at every row of the score.
struct Gathering {
    ratio: f64,
    powers: Vec<f32>,
    /// The sum of its points' ratios times their power, and of their power.
    moment: (f64, f64),
    /// The amplitude and the cycles of its strongest point in the row at which phases are taken.
    phase: (f32, f64),
}

impl Condensing {
    /// Of a `score` with absolute levels. Its stages are left to be set.
    pub(super) fn note(&self, score: &Score) -> Note {
        let score = &Score { course: steadied(&score.course), ..score.clone() };
        let rows = score.ticks.len();
        let mut loudness = vec![0.0f32; rows];
        for track in &score.tracks {
            loudness[track.rows()].iter_mut().zip(&track.amplitudes).for_each(|(sum, own)| *sum += own * own);
        }
        let loudest = loudness.iter().copied().fold(1e-6, f32::max);
        let anchor = loudness.iter().position(|&own| own > 0.7 * loudest).unwrap_or(0).max(1).min(rows - 1);
        let (modes, noise) = self.gather(score, loudest, anchor);

        let tick = |row: usize| (score.time(row) * f64::from(Note::RATE)).round() as u32;
        let times: Vec<_> = (0..rows).map(|row| score.time(row) as f32).collect();
        let floor = loudest * power(FLOOR + self.coarseness);
        let ranking = Ranking::new(&times, &cues(score, &modes, &noise, loudest));
        let most = (ROWS.0 + ROWS.1 * score.seconds()) as usize;
        let most = most.min(self.room / Note::points(1, modes.len())).clamp(2, Note::MAX_ROWS);
        let mut knots =
            ranking.best(ranking.saving_over(WORTH * power(self.coarseness / 3.0)).len().clamp(2, most));
        knots.dedup_by_key(|row| tick(*row));

        let lengths = lengths(&times);
        let course = Series { values: score.course.clone(), weights: lengths.clone() };
        let mut note = Note {
            ticks: knots.iter().map(|&row| tick(row)).collect(),
            course: course.fit(&times, &knots, 0.0).into_iter().map(|it| it.clamp(-9.0, 9.0)).collect(),
            noise: vec![[0.0; NOISE_BANDS]; knots.len()],
            ..Note::default()
        };
        let (gain, fit) = (power(self.gain), Fit { times: &times, lengths: &lengths, knots: &knots });
        for band in 0..NOISE_BANDS {
            let powers: Vec<_> = noise.iter().map(|bands| bands[band]).collect();
            for (bands, level) in note.noise.iter_mut().zip(fit.levels(&powers, 1)) {
                bands[band] = if level > 0.1 * floor { gain * level } else { 0.0 };
            }
        }
        let (turns, at) = (note.turns(), knots.partition_point(|&knot| knot <= anchor) - 1);
        let since = score.time(anchor) - f64::from(note.ticks[at]) / f64::from(Note::RATE);
        let turned = self.hz * (turns[at] + since * f64::from(note.course[at]).exp2());
        for mode in modes {
            let levels = fit.levels(&mode.powers, 2).into_iter();
            note.modes.push(Mode {
                ratio: mode.ratio as f32,
                phase: (mode.phase.1 - mode.ratio * turned).rem_euclid(1.0) as f32,
                amplitudes: levels.map(|it| if it * it > floor { gain.sqrt() * it } else { 0.0 }).collect(),
            });
        }
        note
    }

    /// The modes by rising ratio, and the noise with all else added.
    fn gather(
        &self,
        score: &Score,
        loudest: f32,
        anchor: usize,
    ) -> (Vec<Gathering>, Vec<[f32; NOISE_BANDS]>) {
        let (pitches, rows) = (score.pitches(), score.ticks.len());
        let ratio = |row: usize, hz: f64| hz / (self.hz * f64::from(score.course[row].exp2()));
        // A point belongs to a mode that it is this near to.
        let reach = |ratio: f64| if self.is_harmonic { 0.22 } else { (8.0 / self.hz).max(0.004 * ratio) };
        // Every point's ratio and power, by rising ratio, and the power of all before it.
        let mut points = Vec::new();
        let mut seeds = Vec::from_iter((1..=MODES).filter(|_| self.is_harmonic).map(|number| number as f64));
        for (track, pitches) in score.tracks.iter().zip(&pitches) {
            let (first, powers) = (points.len(), track.amplitudes.iter().map(|it| f64::from(it * it)));
            points.extend(track.rows().zip(pitches).map(|(row, &hz)| ratio(row, hz)).zip(powers.clone()));
            let mean = points[first..].iter().map(|(ratio, power)| ratio * power).sum::<f64>()
                / powers.clone().sum::<f64>();
            let is_apt =
                !track.is_noise || !self.is_harmonic && powers.fold(0.0, f64::max) as f32 > 0.003 * loudest;
            seeds.extend(
                (is_apt && (if self.is_harmonic { 0.7 } else { 0.01 }..5e3).contains(&mean)).then_some(mean),
            );
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut sums = vec![0.0];
        points.iter().for_each(|point| sums.push(sums[sums.len() - 1] + point.1));
        let energy = |ratio: f64, reaches: f64| {
            let place =
                |side: f64| points.partition_point(|point| point.0 < ratio + side * reaches * reach(ratio));
            sums[place(1.0)] - sums[place(-1.0)]
        };
        // Off the series, only a sharp line is a partial: a stiff string's, or one that rings in sympathy.
        let is_clear = |ratio: f64| match (ratio - ratio.round()).abs() < 0.1 {
            true => energy(ratio, 1.0) > CLEAR * (energy(ratio, 2.0) - energy(ratio, 1.0)),
            false => energy(ratio, 0.3) > energy(ratio, 1.5) - energy(ratio, 0.3),
        };
        seeds.retain(|&ratio| !self.is_harmonic || is_clear(ratio));
        seeds.sort_by_cached_key(|&ratio| !(energy(ratio, 0.3) + energy(ratio, 1.0)).to_bits());
        let mut modes: Vec<Gathering> = Vec::new();
        for ratio in seeds {
            if modes.len() < MODES && modes.iter().all(|mode| (mode.ratio - ratio).abs() > 2.0 * reach(ratio))
            {
                modes.push(Gathering {
                    ratio,
                    powers: vec![0.0; rows],
                    moment: (0.0, 0.0),
                    phase: (0.0, 0.0),
                });
            }
        }
        modes.sort_by(|a, b| a.ratio.total_cmp(&b.ratio));

        let mut noise = score.noise.clone();
        noise.resize(rows, [0.0; NOISE_BANDS]);
        for (track, pitches) in score.tracks.iter().zip(&pitches) {
            for (at, row) in track.rows().enumerate() {
                let (ratio, amplitude) = (ratio(row, pitches[at]), track.amplitudes[at]);
                let (next, power) =
                    (modes.partition_point(|it| it.ratio < ratio - reach(ratio)), amplitude.powi(2));
                let Some(mode) = modes.get_mut(next).filter(|mode| mode.ratio < ratio + reach(ratio)) else {
                    // The lowest band would raise this to where it can be heard.
                    if pitches[at] < RUMBLE_HZ {
                        continue;
                    }
                    let band = (6.0 * (pitches[at] as f32 / Score::noise_hz(0)).log2()).round() as usize;
                    let [low, high] = Score::noise_edges(band.min(NOISE_BANDS - 1));
                    noise[row][band.min(NOISE_BANDS - 1)] += power * 1000.0 / (high - low);
                    continue;
                };
                mode.powers[row] += power;
                mode.moment = (mode.moment.0 + ratio * f64::from(power), mode.moment.1 + f64::from(power));
                if row == anchor && amplitude > mode.phase.0 {
                    mode.phase = (amplitude, track.cycles[at]);
                }
            }
        }
        let weakest = loudest * power(WEAKEST + self.coarseness);
        modes.retain(|mode| mode.powers.iter().any(|&power| power > weakest));
        for mode in &mut modes {
            let found = mode.moment.0 / mode.moment.1;
            let slack = TRUE.0.min(found * TRUE.1 / 1731.0).max(if found > 8.0 { TRUE.0 } else { 0.0 });
            mode.ratio =
                if self.is_harmonic && (found - found.round()).abs() < slack { found.round() } else { found };
        }
        (modes, noise)
    }
}

/// A `course` that holds its pitch through any leap out of the note's compass.
fn steadied(course: &[f32]) -> Vec<f32> {
    /// Rows each side of such a leap that are on their way to it.
    const MARGIN: usize = 3;
    let is_sound = |&row: &usize| {
        course[row.saturating_sub(MARGIN)..course.len().min(row + MARGIN + 1)]
            .iter()
            .all(|it| it.abs() < COMPASS)
    };
    let mut last = (0..course.len()).find(is_sound).map_or(0.0, |row| course[row]);
    let held = |row: usize| {
        last = if is_sound(&row) { course[row] } else { last };
        last
    };
    (0..course.len()).map(held).collect()
}

/// The seconds that each row stands for.
fn lengths(times: &[f32]) -> Vec<f32> {
    let length = |row: usize| (times[(row + 1).min(times.len() - 1)] - times[row.saturating_sub(1)]) / 2.0;
    (0..times.len()).map(length).collect()
}

/// What the rows are chosen to follow, weighted so that a squared error is in dB² times seconds.
fn cues(score: &Score, modes: &[Gathering], noise: &[[f32; NOISE_BANDS]], loudest: f32) -> Vec<Series> {
    let times: Vec<_> = (0..noise.len()).map(|row| score.time(row) as f32).collect();
    let mut groups: Vec<Vec<f32>> = Vec::new();
    let mut rest = modes;
    while !rest.is_empty() {
        // The first modes are heard one by one.
        let (group, others) = rest.split_at(((modes.len() - rest.len()) / 5).clamp(1, rest.len()));
        groups.push((0..times.len()).map(|row| group.iter().map(|mode| mode.powers[row]).sum()).collect());
        rest = others;
    }
    for first in (0..NOISE_BANDS).step_by(12) {
        let band = |bands: &[f32], band: usize| bands[band] * Score::noise_hz(band) * 1.16e-4;
        groups.push(noise.iter().map(|bands| (first..first + 12).map(|at| band(bands, at)).sum()).collect());
    }
    // An attack is heard more closely than what follows.
    let heeds: Vec<_> =
        times.iter().zip(lengths(&times)).map(|(at, own)| own * (1.0 + 0.1 / (at + 0.02))).collect();
    let series = |powers: &Vec<f32>| {
        let weight = |(power, heed): (&f32, &f32)| {
            let power = power + 1e-5 * loudest;
            heed * (power / loudest).powf(0.3) * 75.0 / power / groups.len().min(8) as f32
        };
        Series {
            values: powers.iter().map(|power| power.sqrt()).collect(),
            weights: powers.iter().zip(&heeds).map(weight).collect(),
        }
    };
    let pitch = |(row, heed): (usize, &f32)| {
        let power: f32 = modes.iter().map(|mode| mode.powers[row]).sum();
        heed * (power / loudest).powf(0.3) * (1200.0 / CENTS_PER_DB).powi(2)
    };
    let course =
        Series { values: score.course.clone(), weights: heeds.iter().enumerate().map(pitch).collect() };
    groups.iter().map(series).chain([course]).collect()
}

/// Rows at some `times`, and those of them that are kept.
struct Fit<'a> {
    times: &'a [f32],
    lengths: &'a [f32],
    knots: &'a [usize],
}

impl Fit<'_> {
    /// Levels at the knots whose straight lines, raised to an `exponent`, have the energy of `powers` around each.
    /// Least squares would lose what flickers.
    fn levels(&self, powers: &[f32], exponent: i32) -> Vec<f32> {
        const ROUNDS: usize = 6;
        let around = |power: &dyn Fn(usize, usize, f32) -> f32| {
            let mut sums = vec![0.0; self.knots.len()];
            for (knot, pair) in self.knots.windows(2).enumerate() {
                for row in pair[0]..=pair[1] {
                    let share =
                        (self.times[row] - self.times[pair[0]]) / (self.times[pair[1]] - self.times[pair[0]]);
                    let energy = power(row, knot, share) * self.lengths[row];
                    sums[knot] += energy * (1.0 - share).powi(3);
                    sums[knot + 1] += energy * share.powi(3);
                }
            }
            sums
        };
        let (wanted, mut levels) = (around(&|row, _, _| powers[row]), vec![1.0f32; self.knots.len()]);
        for _ in 0..ROUNDS {
            let got = around(&|_, knot, share| {
                (levels[knot] + (levels[knot + 1] - levels[knot]) * share).powi(exponent)
            });
            for ((level, wanted), got) in levels.iter_mut().zip(&wanted).zip(got) {
                *level *= (wanted / got.max(1e-30)).powf((exponent as f32).recip());
            }
        }
        // What has fallen silent at the end stays so.
        if powers.last() == Some(&0.0) {
            levels[self.knots.len() - 1] = 0.0;
        }
        levels
    }
}

//! Tracks in the form that voices read: for each row, the same vectors of partials.

use syncline_dsp::lanes::{LANES, LaneSet, Lanes};
use syncline_dsp::processors::MOST_PARTIALS;

use super::numbering::{self, Claim};
use super::score::{NOISE_BANDS, Score, Track};
use crate::formants::{Levels, NOTHING, POINTS};

/// The most partials in all rows together, which is 128 MB.
const MOST_CELLS: usize = 6_400_000;
/// Doublings by which a recording's own envelope may dip between two neighbours. A deeper gap belongs to the harmonic.
pub(super) const DEEPEST_DIP: f32 = 1.0;
/// Seconds before and after the start of an attack that are never slowed down, and the most each side
/// in which the time is made up.
const ATTACK: [f64; 2] = [0.005, 0.015];
const MAKING_UP: f64 = 0.12;

/// Sixteen partials at one row. One that has no track keeps the values of the last that it had.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cell {
    /// Its pitch, above the note's.
    pub(crate) octaves: Lanes,
    /// The same for the harmonic that it is nearest to.
    pub(crate) harmonic: Lanes,
    pub(crate) amplitude: Lanes,
    /// Its phase in two parts, in cycles: what its pitch has added up to, and the rest.
    pub(crate) turned: Lanes,
    pub(crate) offset: Lanes,
}

/// Which of a cell's partials begin a track there, and which stand for noise.
#[derive(Clone, Copy, Default)]
pub(crate) struct Marks {
    pub(crate) born: LaneSet,
    pub(crate) noisy: LaneSet,
}

pub(crate) struct Table {
    /// The note that plays it back untransposed, and where the keyframes have that note.
    pub(crate) hz: f64,
    pub(crate) key_hz: f32,
    pub(crate) partials: usize,
    times: Vec<f64>,
    course: Vec<f32>,
    attacks: Vec<f64>,
    noise: Vec<[f32; NOISE_BANDS]>,
    /// In doublings: what the row's formants have that the keyframes lack.
    details: Vec<Levels>,
    /// The vectors that sound from each row to the next.
    sounding: Vec<usize>,
    /// Vectors in a row.
    width: usize,
    cells: Vec<Cell>,
    marks: Vec<Marks>,
}

/// An instant in a [`Table`].
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub(crate) table: &'a Table,
    pub(crate) seconds: f64,
    /// The row before it, the seconds from there to the next, and its share of that way.
    pub(crate) row: usize,
    pub(crate) span: f32,
    pub(crate) share: f32,
}

impl Table {
    /// The tracks of `score` have these `pitches`, and its envelope may `dip` so far.
    pub(super) fn new(score: &Score, pitches: &[Vec<f64>], dip: f32) -> Self {
        let rows = score.ticks.len();
        let claims: Vec<_> =
            score.tracks.iter().zip(pitches).map(|(track, pitches)| claim(score, track, pitches)).collect();
        let places = numbering::places(&claims, rows, (MOST_CELLS / rows).min(MOST_PARTIALS) / LANES * LANES);
        let partials = places.iter().flatten().max().map_or(0, |last| last + 1);
        let width = partials.div_ceil(LANES);
        let mut table = Self {
            hz: score.hz,
            key_hz: (score.hz * score.tuning()) as f32,
            partials,
            times: (0..rows).map(|row| score.time(row)).collect(),
            course: score.course.clone(),
            attacks: score.attacks.iter().map(|&row| score.time(row)).collect(),
            noise: score.noise.clone(),
            details: Vec::new(),
            sounding: vec![0; rows],
            width,
            cells: vec![Cell::default(); rows * width],
            marks: vec![Marks::default(); rows * width],
        };
        let mut filled = vec![LaneSet::default(); rows * width];
        for (((track, pitches), claim), place) in score.tracks.iter().zip(pitches).zip(&claims).zip(places) {
            let Some(place) = place else { continue };
            table.enter(track, pitches, claim.harmonic, place);
            track.rows().for_each(|row| filled[row * width + place / LANES].set(place % LANES, true));
        }
        table.fill_gaps(filled);
        // A row with no partials keeps the envelope of the last that had any, or else of the first.
        let mut last = (0..rows).find_map(|row| table.detail(row, dip)).unwrap_or([0.0; POINTS]);
        let details = (0..rows).map(|row| {
            last = table.detail(row, dip).unwrap_or(last);
            last
        });
        table.details = details.collect();
        table
    }

    fn enter(&mut self, track: &Track, pitches: &[f64], harmonic: usize, place: usize) {
        let (vector, lane) = (place / LANES, place % LANES);
        let (mut turned, mut last) = (track.cycles[0], 0.0);
        self.marks[track.first * self.width + vector].born.set(lane, true);
        for (at, row) in track.rows().enumerate() {
            let octaves = (pitches[at] / self.hz).log2() as f32;
            if at > 0 {
                // The mean of a frequency that goes straight in octaves, to the fourth power of their change.
                let change = f64::from(octaves - last) * std::f64::consts::LN_2;
                let hz = self.hz
                    * f64::from(octaves).midpoint(last.into()).exp2()
                    * (1.0 + change * change / 24.0);
                turned += hz * (self.times[row] - self.times[row - 1]);
                self.sounding[row - 1] = self.sounding[row - 1].max(vector + 1);
            }
            last = octaves;
            let cell = &mut self.cells[row * self.width + vector];
            (cell.octaves[lane], cell.harmonic[lane]) = (octaves, (harmonic as f32).log2());
            cell.amplitude[lane] = track.amplitudes[at];
            (cell.turned[lane], cell.offset[lane]) =
                (turned.fract() as f32, (track.cycles[at] - turned) as f32);
            self.marks[row * self.width + vector].noisy.set(lane, track.is_noise);
        }
    }

    /// Gives a partial with no track the pitch of its last, on which a blurred one rings, or else its harmonic's.
    fn fill_gaps(&mut self, filled: Vec<LaneSet>) {
        for (at, filled) in filled.into_iter().enumerate() {
            let before = at.checked_sub(self.width).map(|above| self.cells[above]).unwrap_or_else(|| {
                let harmonic = Lanes(std::array::from_fn(|lane| ((at * LANES + lane + 1) as f32).log2()));
                Cell { octaves: harmonic, harmonic, ..Cell::default() }
            });
            let cell = &mut self.cells[at];
            for lane in LaneSet::ALL.without(filled) {
                (cell.octaves[lane], cell.harmonic[lane]) = (before.octaves[lane], before.harmonic[lane]);
                cell.offset[lane] = before.offset[lane];
            }
        }
    }

    /// A line through the power that lies around each harmonic of the row's own pitch.
    fn detail(&self, row: usize, dip: f32) -> Option<Levels> {
        /// The harmonic, its power, and that times its place among the points.
        type Zone = (u32, f32, f32);
        let mut zones: Vec<Zone> = Vec::new();
        let origin = self.detail_origin();
        for cell in &self.cells[row * self.width..][..self.width] {
            for (&octaves, amplitude) in
                cell.octaves.0.iter().zip(cell.amplitude.0).filter(|pair| pair.1 > 0.0)
            {
                let harmonic = ((octaves - self.course[row]).exp2().round() as u32).max(1);
                let power = amplitude * amplitude;
                zones.push((harmonic, power, power * (origin + 12.0 * octaves)));
            }
        }
        zones.first()?;
        zones.sort_by_key(|zone| zone.0);
        let corner = |zone: &[Zone]| {
            let (power, moment) = zone.iter().fold((0.0, 0.0), |sum, part| (sum.0 + part.1, sum.1 + part.2));
            (moment / power, 0.5 * f32::log2(power))
        };
        let corners: Vec<(f32, f32)> = zones.chunk_by(|a, b| a.0 == b.0).map(corner).collect();
        let level = |at: usize| match (corners.get(at.wrapping_sub(1)), corners.get(at + 1)) {
            (Some(below), Some(above)) => {
                // A deep gap is bridged from one neighbour to the other, and a shallow one is only filled.
                let (own, lower) = (corners[at].1, below.1.min(above.1));
                let slant = (lower - own - DEEPEST_DIP).clamp(0.0, 1.0) * (below.1 - above.1).abs() / 2.0;
                own.max(lower + slant - dip)
            }
            _ => corners[at].1,
        };
        Some(std::array::from_fn(|point| match corners.partition_point(|corner| corner.0 <= point as f32) {
            0 => level(0),
            above if above == corners.len() => level(above - 1),
            above => {
                let [from, to] = [corners[above - 1].0, corners[above].0];
                level(above - 1) + (level(above) - level(above - 1)) * (point as f32 - from) / (to - from)
            }
        }))
    }

    /// The note's place among the points of a row's own envelope.
    pub(crate) fn detail_origin(&self) -> f32 {
        12.0 * (self.key_hz / 20.0).log2()
    }

    pub(crate) fn at(&self, seconds: f64) -> Place<'_> {
        let row = self.times[1..self.times.len() - 1].partition_point(|&time| time <= seconds);
        let span = self.times[row + 1] - self.times[row];
        let share = ((seconds - self.times[row]) / span).clamp(0.0, 1.0) as f32;
        Place { table: self, seconds: seconds.min(self.times[row + 1]), row, span: span as f32, share }
    }

    /// Whether an attack is under way at `seconds`, or about to be.
    pub(crate) fn is_attack(&self, seconds: f64) -> bool {
        let next = self.attacks.get(self.attacks.partition_point(|&attack| attack + ATTACK[1] < seconds));
        next.is_some_and(|attack| attack - ATTACK[0] <= seconds)
    }

    /// Where to read in place of `seconds`, at a `speed` under 1, so that each attack comes on time and
    /// passes as fast as it was recorded.
    pub(crate) fn sparing_attacks(&self, seconds: f64, speed: f64) -> f64 {
        let next = self.attacks.partition_point(|&attack| attack <= seconds);
        let after = self.attacks.get(next).copied().unwrap_or(f64::INFINITY);
        let before = self.attacks.get(next.wrapping_sub(1)).copied().unwrap_or(f64::NEG_INFINITY);
        let (attack, side) = if after - seconds < seconds - before { (after, 0) } else { (before, 1) };
        let (distance, room) = ((seconds - attack).abs(), MAKING_UP.min((after - before) / 2.0));
        if distance >= room {
            return seconds;
        }
        let spared = ATTACK[side].min(0.7 * room);
        let rest = spared + (distance - speed * spared) * (room - spared) / (room - speed * spared);
        attack + rest.min(distance / speed).copysign(seconds - attack)
    }

    /// The partials in a vector whose tracks begin in these rows.
    #[inline(always)]
    pub(crate) fn born(&self, rows: std::ops::Range<usize>, vector: usize) -> LaneSet {
        let unborn = rows.fold(LaneSet::ALL, |unborn, row| unborn.without(self.marks(row, vector).born));
        LaneSet::ALL.without(unborn)
    }

    #[inline(always)]
    pub(crate) fn marks(&self, row: usize, vector: usize) -> Marks {
        self.marks[row * self.width + vector]
    }
}

impl<'a> Place<'a> {
    /// The vectors outside which every partial is silent.
    pub(crate) fn sounding(&self) -> usize {
        self.table.sounding[self.row]
    }

    /// The cells of the rows before and after.
    #[inline(always)]
    pub(crate) fn cells(&self) -> [&'a [Cell]; 2] {
        let Table { cells, width, .. } = self.table;
        [&cells[self.row * width..][..*width], &cells[(self.row + 1) * width..][..*width]]
    }

    /// Octaves by which the sound's own pitch lies above the note.
    pub(crate) fn course(&self) -> f32 {
        self.between(&[self.table.course[self.row]], &[self.table.course[self.row + 1]])[0]
    }

    #[inline(always)]
    pub(crate) fn detail(&self) -> Levels {
        self.between(&self.table.details[self.row], &self.table.details[self.row + 1])
    }

    /// What the partials and the noise add to the keyframes.
    pub(crate) fn levels(&self) -> [Levels; 2] {
        let first_band = 12.0 * (Score::noise_hz(0) / 20.0).log2();
        let band =
            |point: usize| ((point as f32 - first_band) / 2.0).round().min(NOISE_BANDS as f32 - 1.0) as usize;
        let level = |gain: f32| (0.5 * gain.log2()).max(NOTHING);
        let mut amplitudes =
            self.cells()[usize::from(self.share > 0.5)].iter().flat_map(|cell| cell.amplitude.0);
        [
            if amplitudes.any(|amplitude| amplitude > 0.0) { self.detail() } else { [NOTHING; POINTS] },
            self.noise()
                .map_or([0.0; POINTS], |gains| std::array::from_fn(|point| level(gains[band(point)]))),
        ]
    }

    /// The gains in power of the bands of noise.
    #[inline(always)]
    pub(crate) fn noise(&self) -> Option<[f32; NOISE_BANDS]> {
        Some(self.between(self.table.noise.get(self.row)?, &self.table.noise[self.row + 1]))
    }

    #[inline(always)]
    fn between<const N: usize>(&self, from: &[f32; N], to: &[f32; N]) -> [f32; N] {
        let mut values = *from;
        values.iter_mut().zip(to).for_each(|(value, to)| *value += (to - *value) * self.share);
        values
    }
}

fn claim(score: &Score, track: &Track, pitches: &[f64]) -> Claim {
    let (mut sum, mut total) = (0.0, f64::MIN_POSITIVE);
    for ((row, hz), &amplitude) in track.rows().zip(pitches).zip(&track.amplitudes) {
        let ratio = hz / (score.hz * f64::from(score.course[row].exp2()));
        (sum, total) = (sum + ratio * f64::from(amplitude), total + f64::from(amplitude));
    }
    let harmonic = (sum / total).round().clamp(1.0, 1e5) as usize;
    Claim { rows: track.rows(), harmonic, strength: if track.is_noise { 1e-3 * total } else { total } }
}

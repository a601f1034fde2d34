//! An instrument: notes at some keys and velocities, and which of them any other note lies between.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::note::Note;
use super::score::{TracksError, sound, within};
use super::table::Table;
use crate::formants::Survey;
use crate::note_to_hz;

/// Instants at which a zone's formants are found.
const INSTANTS: u8 = 24;

/// A sealed [`Note`], and where it lies.
pub struct Zone {
    key: u8,
    velocity: u8,
    bytes: Vec<u8>,
    points: usize,
    pub(crate) stages: Stages,
    prepared: OnceLock<(Table, Survey)>,
}

/// The times of a note.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stages {
    /// In seconds: the end of its attack, the start and the end of its steady part, and its end.
    pub(crate) times: [f64; 4],
    pub(crate) loops: bool,
}

impl Stages {
    /// Its time that is as far through the same stage as `seconds` is through those that end at `times`.
    pub(crate) fn carry(&self, seconds: f64, times: [f64; 4]) -> f64 {
        let (mut start, mut its_start) = (0.0, 0.0);
        for (end, its_end) in times.into_iter().zip(self.times) {
            if seconds < end && start < end {
                return its_start + (its_end - its_start) * (seconds - start).max(0.0) / (end - start);
            }
            (start, its_start) = (end, its_end);
        }
        its_start
    }
}

impl Zone {
    /// Seals `note`, which a MIDI `key` and `velocity` play unblended.
    pub fn new(key: u8, velocity: u8, note: &Note) -> Result<Self, TracksError> {
        note.check()?;
        Self::from_bytes(key, velocity, note.pack())
    }

    /// From what [`Self::bytes`] gave, in this version or an earlier one.
    pub fn from_bytes(key: u8, velocity: u8, bytes: Vec<u8>) -> Result<Self, TracksError> {
        let Note { ticks, modes, stages: [attack, start, end], loops, .. } = Note::unpack(&bytes)?;
        let times =
            [attack, start, end, ticks[ticks.len() - 1]].map(|tick| f64::from(tick) / f64::from(Note::RATE));
        let (key, velocity, points) =
            (key.min(127), velocity.clamp(1, 127), Note::points(ticks.len(), modes.len()));
        Ok(Self { key, velocity, bytes, points, stages: Stages { times, loops }, prepared: OnceLock::new() })
    }

    /// Its key and its velocity.
    pub fn place(&self) -> [u8; 2] {
        [self.key, self.velocity]
    }

    /// What it counts towards [`Zones::MAX_POINTS`].
    pub fn points(&self) -> usize {
        self.points
    }

    /// Its note's stored form.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The first call is slow, and is made when a spectrum is prepared.
    pub(crate) fn prepared(&self) -> &(Table, Survey) {
        self.prepared.get_or_init(|| {
            let note = Note::unpack(&self.bytes).expect("these bytes were unpacked when they were sealed");
            let (table, step) =
                (note.table(note_to_hz(self.key.into())), self.stages.times[3] / f64::from(INSTANTS));
            let times = (0..=INSTANTS).map(|instant| step * f64::from(instant));
            let survey = Survey::new(times, step / 3.0, |seconds| table.at(seconds).levels());
            (table, survey)
        })
    }
}

/// Zones that are within the limits and no longer change. A clone shares them.
#[derive(Clone)]
pub struct Zones(Arc<Layout>);

struct Layout {
    /// In order of one part of their places, the `outer`, and then of the other.
    zones: Vec<Zone>,
    outer: usize,
}

impl Zones {
    /// The most zones.
    pub const MAX: usize = 512;
    /// The most [points](Note::points) in all of them together.
    pub const MAX_POINTS: usize = 4_000_000;

    /// There must be one or more, and no two in one place.
    pub fn new(mut zones: Vec<Zone>) -> Result<Self, TracksError> {
        sound(within(zones.len(), "zones", Self::MAX)? > 0, "there are none")?;
        within(zones.iter().map(|zone| zone.points).sum(), "points", Self::MAX_POINTS)?;
        let [keys, velocities] = [0, 1].map(|part| {
            zones.iter().fold(0u128, |seen, zone| seen | 1 << zone.place()[part]).count_ones() as usize
        });
        // Layers may each have keys of their own. But where keys have velocities of their own, there are no layers.
        let outer = usize::from(3 * zones.len() >= keys * velocities && zones.len() >= 2 * velocities);
        zones.sort_by_key(|zone| [outer, 1 - outer].map(|part| zone.place()[part]));
        let are_apart = zones.windows(2).all(|pair| pair[0].place() != pair[1].place());
        sound(are_apart, "two have the same key and velocity")?;
        Ok(Self(Arc::new(Layout { zones, outer })))
    }

    /// In no order that means anything.
    pub fn all(&self) -> &[Zone] {
        &self.0.zones
    }

    /// The length of the longest.
    pub fn seconds(&self) -> f64 {
        self.all().iter().map(|zone| zone.stages.times[3]).fold(0.0, f64::max)
    }

    /// A time by which most of the notes are in full voice.
    pub fn risen(&self) -> f64 {
        let times = self.all().iter().map(|zone| 0.8 * zone.stages.times[0] + 0.2 * zone.stages.times[2]);
        times.sum::<f64>() / self.all().len() as f64
    }

    /// The highest number that any of their partials has.
    pub fn partials(&self) -> usize {
        self.all().iter().map(|zone| zone.prepared().0.partials).max().unwrap_or(0)
    }

    /// The zones around a `place`, which is a key and a velocity, with weights that add up to 1.
    pub(crate) fn around(&self, place: [f32; 2]) -> impl Iterator<Item = (f32, &Zone)> {
        let outer = self.0.outer;
        sides(self.all(), outer, place[outer]).flat_map(move |(weight, line)| {
            sides(line, 1 - outer, place[1 - outer]).map(move |(share, zones)| (weight * share, &zones[0]))
        })
    }

    /// Those of a note at this `place`.
    pub(crate) fn stages(&self, place: [f32; 2]) -> Stages {
        let (mut times, mut looping) = ([0.0; 4], 0.0);
        for (weight, Zone { stages, .. }) in self.around(place) {
            times.iter_mut().zip(stages.times).for_each(|(sum, time)| *sum += f64::from(weight) * time);
            looping += if stages.loops { weight } else { 0.0 };
        }
        Stages { times, loops: looping >= 0.5 }
    }
}

/// Of `zones` that are in order of this `part` of their places, those next below `value` and those next above.
fn sides(zones: &[Zone], part: usize, value: f32) -> impl Iterator<Item = (f32, &[Zone])> {
    /// So near to a zone, a note is that zone's alone, whatever the rounding of its pitch.
    const NEAR: f32 = 1e-3;
    let of = move |zone: &Zone| f32::from(zone.place()[part]);
    let next = zones.partition_point(|zone| of(zone) <= value);
    let [below, above] = [next.saturating_sub(1), next.min(zones.len() - 1)].map(|at| of(&zones[at]));
    let share = if above > below { (value - below - NEAR) / (above - below - 2.0 * NEAR) } else { 0.0 };
    let share = share.clamp(0.0, 1.0);
    [(1.0 - share, below), (share, above)].into_iter().filter(|side| side.0 > 0.0).map(
        move |(weight, value)| {
            let [first, end] =
                [value - 0.5, value].map(|most| zones.partition_point(|zone| of(zone) <= most));
            (weight, &zones[first..end])
        },
    )
}

impl PartialEq for Zones {
    fn eq(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(|zones| zones.all());
        let is_same = |(a, b): (&Zone, &Zone)| a.place() == b.place() && a.bytes == b.bytes;
        std::ptr::eq(own, other) || own.len() == other.len() && own.iter().zip(other).all(is_same)
    }
}

impl fmt::Debug for Zones {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.all().iter().map(Zone::place)).finish()
    }
}

//! Held notes of the patches in `resources/bench`, and what they cost.

use anyhow::Result;
use cpu_time::ThreadTime;
use syncline_engine::{Engine, Param, Patch, note_to_hz, sounding_partials};
use syncline_files::{FactoryPatches, Library};

use super::RATE;

const PATCHES: FactoryPatches = &[
    ("poly.toml", include_str!("../../resources/bench/poly.toml")),
    ("driven.toml", include_str!("../../resources/bench/driven.toml")),
    ("sync.toml", include_str!("../../resources/bench/sync.toml")),
    ("sync-moving.toml", include_str!("../../resources/bench/sync-moving.toml")),
    ("partials.toml", include_str!("../../resources/bench/partials.toml")),
    ("chords.toml", include_str!("../../resources/bench/chords.toml")),
    ("chords-ladder.toml", include_str!("../../resources/bench/chords-ladder.toml")),
    ("unison.toml", include_str!("../../resources/bench/unison.toml")),
];
const FRAMES: usize = 240;

pub(super) struct Workload {
    pub(super) patch: Patch,
    /// Each is a MIDI channel and a note.
    pub(super) keys: Vec<(u8, u8)>,
}

impl Workload {
    fn new(name: &str, notes: std::ops::RangeInclusive<u8>) -> Result<Self> {
        let patch = Library::built_in(PATCHES).find(name.as_ref())?.patch;
        Ok(Self { patch, keys: notes.map(|note| (0, note)).collect() })
    }

    pub(super) fn poly() -> Result<Self> {
        Self::new("poly", 30..=93)
    }

    pub(super) fn driven() -> Result<Self> {
        Self::new("driven", 30..=93)
    }

    pub(super) fn sync() -> Result<Self> {
        Self::new("sync", 30..=93)
    }

    pub(super) fn sync_moving() -> Result<Self> {
        Self::new("sync-moving", 30..=93)
    }

    pub(super) fn additive() -> Result<Self> {
        Self::new("partials", 0..=15)
    }

    pub(super) fn chords() -> Result<Self> {
        Self::new("chords", 48..=79)
    }

    pub(super) fn chords_through_ladder() -> Result<Self> {
        Self::new("chords-ladder", 48..=79)
    }

    pub(super) fn unison() -> Result<Self> {
        Self::new("unison", 48..=63)
    }

    /// The same range of notes, evenly thinned or repeated on further channels.
    pub(super) fn with_voices(mut self, voices: usize) -> Self {
        let notes = self.keys.len();
        let copies = voices.div_ceil(notes);
        let key =
            |voice: usize| ((voice % copies) as u8, self.keys[(2 * voice + 1) * notes / (2 * voices)].1);
        self.keys = (0..voices).map(key).collect();
        self.patch.values.set(Param::VOICE_POLYPHONY, voices as f32);
        self
    }

    /// How many sinusoids its voices sum in all, as they start. Those at a null of the sync source count too.
    pub(super) fn sounding(&self) -> usize {
        if self.patch.values[Param::ADDITIVE_LEVEL] == 0.0 {
            return 0;
        }
        let mut flat = self.patch.clone();
        flat.values.set(Param::ADDITIVE_SOURCE, 0.0);
        let Patch { spectrum, values, .. } = &flat;
        let hz = |note: u8| note_to_hz(f64::from(note) + f64::from(values[Param::VOICE_PITCH])) as f32;
        let count = |note: u8| sounding_partials(spectrum, values, hz(note), 0.0).len();
        self.keys.iter().map(|&(_, note)| count(note)).sum()
    }

    /// An engine that holds its keys, and whose attacks are over.
    pub(super) fn start(&self) -> Engine {
        let mut engine = Engine::new(RATE, &self.patch);
        self.keys.iter().for_each(|&(channel, note)| engine.midi(&[0x90 | channel, note, 100]));
        load(&mut engine, 1);
        engine
    }

    /// The share of a core that it takes.
    pub(super) fn load(&self, seconds: u32) -> f64 {
        load(&mut self.start(), seconds)
    }
}

/// The seconds of CPU time that `engine` takes for its next `length` frames.
pub(super) fn time(engine: &mut Engine, length: usize) -> f64 {
    let (mut frames, start) = ([[0.0; 2]; FRAMES], ThreadTime::now());
    for _ in 0..length / FRAMES {
        engine.process(&mut frames);
        std::hint::black_box(&frames);
    }
    start.elapsed().as_secs_f64()
}

/// The share of a core that `engine` takes in the best of these `seconds`, since other programs can only add to it.
fn load(engine: &mut Engine, seconds: u32) -> f64 {
    (0..seconds).map(|_| time(engine, RATE as usize)).fold(f64::INFINITY, f64::min)
}

/// The share of a core that `patch` takes in silence, for one note, and in the worst second of that note's tail.
pub(super) fn idle_note_and_tail(patch: &Patch, seconds: u32) -> [f64; 3] {
    let mut engine = Engine::new(RATE, patch);
    let idle = load(&mut engine, seconds);
    engine.play_key(60, 100);
    let note = load(&mut engine, seconds);
    engine.play_key(60, 0);
    let tail = std::iter::from_fn(|| (!engine.is_silent()).then(|| load(&mut engine, 1))).fold(0.0, f64::max);
    [idle, note, tail]
}

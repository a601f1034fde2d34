//! The time that single callbacks take while the instrument is played hard.

use anyhow::Result;
use cpu_time::ThreadTime;
use serde_json::{Value, json};
use syncline_engine::internal::{Placement, SetPart};
use syncline_engine::{Edit, Engine, Layer, Patch, PreparedEdits, SpectralEnvelope};
use syncline_files::Library;

use super::{RATE, quantile};

pub(super) const FRAMES: usize = 64;
const CALLBACKS_A_SECOND: usize = RATE as usize / FRAMES;
const CHORD_EVERY: usize = CALLBACKS_A_SECOND / 2;
const STROKE_EVERY: usize = CALLBACKS_A_SECOND / 60;
/// Each second, one of these takes the start-up patch's place for a tenth of it.
const VISITORS: [&str; 3] = ["Choir Aah", "Pulse Haze", "Felt Piano"];
/// The chords that the set plays in turn.
const CHORDS: [[u8; 8]; 2] = [[36, 43, 52, 55, 60, 64, 67, 74], [41, 48, 53, 57, 62, 65, 69, 76]];

/// Microseconds.
pub(super) struct Times {
    median: f64,
    /// The median of those in which the chord is struck.
    chord: f64,
    /// The 99.9th percentile.
    rare: f64,
    worst: f64,
}

impl Times {
    pub(super) const BUFFER: f64 = 1e6 / CALLBACKS_A_SECOND as f64;

    pub(super) fn json(&self) -> Value {
        let Self { median, chord, rare, worst } = self;
        json!({ "buffer": Self::BUFFER, "median": median, "chord": chord, "p99.9": rare, "worst": worst })
    }
}

impl std::fmt::Display for Times {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { median, chord, rare, worst } = self;
        write!(
            f,
            "{median:.0} µs at the median, {chord:.0} µs for a chord, {rare:.0} µs at the 99.9th percentile, and {worst:.0} µs at worst"
        )
    }
}

/// `patch` with a peak drawn into its first keyframe, somewhere else on each `stroke`.
fn drawn_on(patch: &Patch, stroke: usize) -> Patch {
    let (mut patch, peak) = (patch.clone(), 8.0 + (stroke % 50) as f32 / 10.0);
    if let Some(keyframe) = patch.spectrum.keyframes.first_mut() {
        let octaves = (0..200).map(|step| 5.0 + step as f32 / 22.0);
        let level = |octave: f32| {
            keyframe.value_at(Layer::Amplitude, octave.exp2()) + 9.0 / (1.0 + 20.0 * (octave - peak).powi(2))
        };
        keyframe[Layer::Amplitude] =
            SpectralEnvelope::new(octaves.map(|octave| (octave.exp2(), level(octave))));
    }
    patch
}

/// Twice a second, 64 keys are lifted and struck again on one sample, which steals every voice.
/// Sixty times a second the spectrum is redrawn, and twice a second the patch changes.
pub(super) fn of_one_patch(library: &Library, seconds: u32) -> Result<Times> {
    let start_up = library.start_up();
    let visitors = VISITORS.iter().map(|name| library.find(name.as_ref())).collect::<Result<Vec<_>, _>>()?;
    let prepare = |callback: usize| {
        let (second, step) = (callback / CALLBACKS_A_SECOND, callback % CALLBACKS_A_SECOND);
        let patch = match step {
            144 => visitors[second % visitors.len()].patch.clone(),
            145..216 => return None,
            _ => step.is_multiple_of(STROKE_EVERY).then(|| drawn_on(start_up, callback / STROKE_EVERY))?,
        };
        let is_load = matches!(step, 144 | 216);
        let edits = if is_load { vec![Edit::Load(patch.clone().into())] } else { start_up.edits_to(&patch) };
        Some(PreparedEdits::new(&edits, &patch))
    };
    let strike = |engine: &mut Engine, _| {
        for velocity in [0, 100] {
            (30..94).for_each(|note| engine.midi(&[0x90, note, velocity]));
        }
    };
    Ok(time(start_up, seconds, prepare, strike))
}

/// The start-up patch and the three visitors are layered, and the last plays an arpeggio of 32nd notes. Twice a second,
/// eight keys give way to eight others while the old notes ring on. The first part is redrawn sixty times a second.
pub(super) fn of_a_set(library: &Library, seconds: u32) -> Result<Times> {
    let mut sounds = vec![library.start_up().clone()];
    for name in VISITORS {
        sounds.push(library.find(name.as_ref())?.patch);
    }
    for (key, value) in [("arp.mode", "up"), ("arp.rate", "1/32"), ("arp.octaves", "2")] {
        sounds[VISITORS.len()].set(key, value)?;
    }
    let part = |patch: Patch| SetPart { patch: patch.into(), placement: Placement::default() };
    let set = Patch::set_of("set", sounds.into_iter().map(part).collect());
    let prepare = |callback: usize| {
        callback.is_multiple_of(STROKE_EVERY).then(|| {
            let mut drawn = set.clone();
            drawn.parts[0].patch = drawn_on(set.sound(0), callback / STROKE_EVERY).into();
            PreparedEdits::for_engine(&set.edits_to(&drawn), &drawn, RATE, false)
        })
    };
    let strike = |engine: &mut Engine, chord: usize| {
        for (keys, velocity) in [(CHORDS[(chord + 1) % 2], 0), (CHORDS[chord % 2], 100)] {
            keys.into_iter().for_each(|key| engine.play_key(key, velocity));
        }
    };
    Ok(time(&set, seconds, prepare, strike))
}

/// Times each callback with the edits that `prepare` has for it, and twice a second with a chord from `strike`.
fn time(
    patch: &Patch,
    seconds: u32,
    prepare: impl Fn(usize) -> Option<PreparedEdits>,
    strike: impl Fn(&mut Engine, usize),
) -> Times {
    let mut engine = Engine::new(RATE, patch);
    let (mut frames, mut times) = ([[0.0; 2]; FRAMES], Vec::new());
    for callback in 0..seconds as usize * CALLBACKS_A_SECOND {
        // As in live play, edits are made ready and freed outside the callback.
        let mut edits = prepare(callback);
        let start = ThreadTime::now();
        edits.iter_mut().for_each(|edits| engine.apply(edits));
        if callback.is_multiple_of(CHORD_EVERY) {
            strike(&mut engine, callback / CHORD_EVERY);
        }
        engine.process(&mut frames);
        times.push(start.elapsed().as_secs_f64() * 1e6);
    }
    let mut chords: Vec<_> = times.iter().copied().step_by(CHORD_EVERY).collect();
    Times {
        median: quantile(&mut times, 0.5),
        chord: quantile(&mut chords, 0.5),
        rare: quantile(&mut times, 0.999),
        worst: quantile(&mut times, 1.0),
    }
}

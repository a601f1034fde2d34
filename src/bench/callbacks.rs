//! The time that single callbacks take while the instrument is played hard.

use anyhow::Result;
use cpu_time::ThreadTime;
use syncline_engine::{Edit, Engine, Layer, Patch, PreparedEdits, SpectralEnvelope};
use syncline_files::Library;

use super::RATE;

pub(super) const FRAMES: usize = 64;
const CALLBACKS_A_SECOND: usize = RATE as usize / FRAMES;
const CHORD_EVERY: usize = CALLBACKS_A_SECOND / 2;
/// Each second, one of these takes the start-up patch's place for a tenth of it.
const VISITORS: [&str; 3] = ["Choir Aah", "Pulse Haze", "Felt Piano"];

/// Microseconds.
pub(super) struct Times {
    pub(super) buffer: f64,
    pub(super) median: f64,
    /// The median of those in which the chord is struck.
    pub(super) chord: f64,
    /// The 99.9th percentile.
    pub(super) rare: f64,
    pub(super) worst: f64,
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
pub(super) fn time(library: &Library, seconds: u32) -> Result<Times> {
    let start_up = library.start_up();
    let visitors = VISITORS.iter().map(|name| library.find(name.as_ref())).collect::<Result<Vec<_>, _>>()?;
    let mut engine = Engine::new(RATE, start_up);
    let (mut frames, mut times) = ([[0.0; 2]; FRAMES], Vec::new());
    for callback in 0..seconds as usize * CALLBACKS_A_SECOND {
        let (second, step) = (callback / CALLBACKS_A_SECOND, callback % CALLBACKS_A_SECOND);
        // As in live play, a patch is made ready and freed outside the callback.
        let patch = match step {
            144 => Some(visitors[second % visitors.len()].patch.clone()),
            145..216 => None,
            _ => (step % 12 == 0).then(|| drawn_on(start_up, callback / 12)),
        };
        let mut edits = patch.map(|patch| {
            let edits = if matches!(step, 144 | 216) {
                vec![Edit::Load(patch.clone().into())]
            } else {
                start_up.edits_to(&patch)
            };
            PreparedEdits::new(&edits, &patch)
        });

        let start = ThreadTime::now();
        edits.iter_mut().for_each(|edits| engine.apply(edits));
        if step % CHORD_EVERY == 0 {
            [0, 100]
                .into_iter()
                .for_each(|velocity| (30..94).for_each(|note| engine.midi(&[0x90, note, velocity])));
        }
        engine.process(&mut frames);
        times.push(start.elapsed().as_secs_f64() * 1e6);
    }
    let mut chords: Vec<_> = times.iter().copied().step_by(CHORD_EVERY).collect();
    Ok(Times {
        buffer: 1e6 / CALLBACKS_A_SECOND as f64,
        median: quantile(&mut times, 0.5),
        chord: quantile(&mut chords, 0.5),
        rare: quantile(&mut times, 0.999),
        worst: quantile(&mut times, 1.0),
    })
}

fn quantile(times: &mut [f64], share: f64) -> f64 {
    let place = ((times.len() - 1) as f64 * share).round() as usize;
    *times.select_nth_unstable_by(place, f64::total_cmp).1
}

//! How far the newest note has got, and what was played of late: what makes the pictures move.
//!
//! The engine tells levels and not phases, so those are followed here from one look to the next.

use std::collections::VecDeque;
use std::time::Instant;

use syncline_engine::internal::Reading;
use syncline_engine::{
    Beats, EffectKind, LfoMode, LfoShape, ModSource, Param, Patch, Snapshot, Values, curves,
};
use syncline_live::Meters;

pub(crate) const LFOS: [ModSource; 3] = [ModSource::Lfo1, ModSource::Lfo2, ModSource::Lfo3];
/// Seconds: longer than the longest reverb.
const MEMORY: f32 = 24.0;

/// All is at rest while nothing sounds.
#[derive(Default)]
pub(crate) struct Timing {
    looked: Option<Instant>,
    /// The newest voice's key, and the keys that were down.
    keys: (Option<u8>, u128),
    /// Seconds since the newest note began.
    pub(crate) age: f32,
    /// Seconds since it was let go.
    pub(crate) released: Option<f32>,
    /// The cycles that each LFO has made since, to which its phase is added.
    pub(crate) cycles: [f32; 3],
    /// How things were this many seconds ago, the newest first.
    played: VecDeque<(f32, Moment)>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Moment {
    /// The loudest voice's, from 0 to 1.
    pub(crate) level: f32,
    pub(crate) compressor: Reading,
}

/// A note value in seconds, unless `sync` is off.
pub(crate) fn synced(values: &Values, sync: Param, engine: &Snapshot) -> Option<f32> {
    let tempo = if engine.voice_count > 0 { engine.tempo } else { values[Param::CLOCK_TEMPO] };
    values.choice::<Beats>(sync).quarters().map(|quarters| quarters as f32 * 60.0 / tempo)
}

/// Whether its values differ from cycle to cycle.
pub(crate) fn is_random(shape: LfoShape) -> bool {
    matches!(shape, LfoShape::Steps | LfoShape::Wander)
}

/// The place within half a cycle of `guess` at which `shape` has `value`; of two, the nearer.
fn nearest_phase(shape: LfoShape, guess: f32, value: f32) -> f32 {
    let cost = |by: f32| 4.0 * (curves::lfo(shape, guess + by) - value).abs() + by.abs();
    let steps = (-32..32i8).map(|step| f32::from(step) / 64.0).map(|by| (cost(by), by));
    guess + steps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, by)| by)
}

impl Timing {
    pub(crate) fn follow(&mut self, patch: &Patch, meters: &Meters) {
        if !meters.active {
            *self = Self::default();
            return;
        }
        let (now, engine) = (Instant::now(), &meters.engine);
        let seconds = self.looked.replace(now).map_or(0.0, |then| (now - then).as_secs_f32());
        self.played.iter_mut().for_each(|(ago, _)| *ago += seconds);
        self.played.truncate(self.played.partition_point(|&(ago, _)| ago < MEMORY));
        let level = engine.voices().iter().map(|voice| voice.level).fold(0.0, f32::max);
        self.played.push_front((0.0, Moment { level, compressor: engine.effects[EffectKind::Compressor] }));
        let newest = engine.voices().first();
        let (key, held) = std::mem::replace(&mut self.keys, (newest.map(|voice| voice.key), engine.keys));
        let Some(voice) = newest else { return };
        let values = &engine.modulated;

        // When the newest voice ends, an older one that is still held takes its place, and is not struck anew.
        let is_down = |keys: u128| keys >> voice.key & 1 == 1;
        let is_struck = key.is_none()
            || !voice.released && !is_down(held) && (is_down(engine.keys) || key != Some(voice.key));
        if is_struck {
            (self.age, self.cycles) = Default::default();
        }
        self.age += seconds;
        self.released = voice.released.then(|| self.released.map_or(0.0, |since| since + seconds));
        for ((cycles, lfo), source) in self.cycles.iter_mut().zip(Param::LFOS).zip(LFOS) {
            let rate = synced(&patch.values, lfo.sync, engine).map_or(values[lfo.rate], f32::recip);
            *cycles = (*cycles + seconds * rate) % 256.0;
            let shape = patch.values.choice(lfo.shape);
            let is_free = patch.values.choice::<LfoMode>(lfo.mode) == LfoMode::Free;
            if is_free && !is_random(shape) && self.age >= values[lfo.fade] {
                let phase = values[lfo.phase];
                *cycles = nearest_phase(shape, *cycles + phase, engine.source(source)) - phase;
            }
        }
    }

    /// How things were this many seconds ago.
    pub(crate) fn moment(&self, seconds: f32) -> Moment {
        self.played
            .get(self.played.partition_point(|&(ago, _)| ago < seconds))
            .map_or_else(Moment::default, |&(_, moment)| moment)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_free_sine_is_locked_on_to_within_a_cycle_from_any_guess() {
        for start in [0.1, 0.35, 0.6, 0.85] {
            let mut guess = 0.0;
            for step in 1..=40 {
                let truth = start + step as f32 * 0.04;
                guess = nearest_phase(LfoShape::Sine, guess + 0.04, (std::f32::consts::TAU * truth).sin());
                let error = guess - truth - (guess - truth).round();
                assert!(step < 25 || error.abs() < 0.05, "{error} at step {step} from {start}");
            }
        }
    }
}

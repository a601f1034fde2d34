//! How far the newest note has got, and what was played of late: what makes the pictures move.
//!
//! The engine tells levels and not times, so those are followed here from one look to the next.

use std::collections::VecDeque;
use std::time::Instant;

use syncline_engine::internal::Reading;
use syncline_engine::{Beats, EffectKind, ModSource, Param, Snapshot, Values};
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

impl Timing {
    pub(crate) fn follow(&mut self, meters: &Meters) {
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

        // When the newest voice ends, an older one that is still held takes its place, and is not struck anew.
        let is_down = |keys: u128| keys >> voice.key & 1 == 1;
        let is_struck = key.is_none()
            || !voice.released && !is_down(held) && (is_down(engine.keys) || key != Some(voice.key));
        if is_struck {
            self.age = 0.0;
        }
        self.age += seconds;
        self.released = voice.released.then(|| self.released.map_or(0.0, |since| since + seconds));
    }

    /// How things were this many seconds ago.
    pub(crate) fn moment(&self, seconds: f32) -> Moment {
        self.played
            .get(self.played.partition_point(|&(ago, _)| ago < seconds))
            .map_or_else(Moment::default, |&(_, moment)| moment)
    }
}

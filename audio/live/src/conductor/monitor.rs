//! The meters, and the judgement of when they are worth the owner's attention.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use syncline_engine::Frame;

use crate::callback::Report;
use crate::hub::{GLOW, Hub};
use crate::status::{Meters, SongStatus, TakeStatus, TransportStatus};
use crate::take::Chunk;

/// Frames kept for [`Instrument::recent_output`](crate::Instrument::recent_output).
const SCOPE: usize = 16_384;
/// How fast a peak falls back, in dB a second.
const FALL: f32 = 40.0;
/// A peak under −80 dB reads as nothing.
const FLOOR: f32 = 1e-4;
/// The share of each report that enters the smoothed load.
const LOAD_SMOOTHING: f32 = 0.05;

#[derive(Default)]
pub(crate) struct Monitor {
    meters: Meters,
    /// The serial number of the update that starts the song in the meters.
    song_serial: u32,
    midi_at: Option<Instant>,
}

impl Monitor {
    pub(crate) fn hear(&mut self, hub: &Hub, chunk: &Chunk) {
        let fall = 10f32.powf(-FALL / 20.0 * chunk.seconds() as f32);
        for (side, peak) in self.meters.peak.iter_mut().enumerate() {
            *peak = chunk.sound.iter().fold(*peak * fall, |peak, frame| peak.max(frame[side].abs()));
            if *peak < FLOOR {
                *peak = 0.0;
            }
        }
        if !chunk.midi.is_empty() {
            self.midi_at = Some(Instant::now());
        }
        let scope = &mut hub.lock().scope;
        scope.extend(&chunk.sound[chunk.sound.len().saturating_sub(SCOPE)..]);
        scope.resize(scope.len() + (chunk.frames - chunk.sound.len()).min(SCOPE), Frame::default());
        scope.drain(..scope.len().saturating_sub(SCOPE));
    }

    pub(crate) fn read(&mut self, report: Report) {
        (self.meters.engine, self.meters.transport) = (report.engine, report.transport);
        self.meters.load += LOAD_SMOOTHING * (report.load - self.meters.load);
        if report.serial >= self.song_serial {
            let song = self.meters.song.take().zip(report.song);
            self.meters.song = song.map(|(song, seconds)| SongStatus { seconds, ..song });
        }
    }

    pub(crate) fn expect_song(&mut self, song: Option<SongStatus>, serial: u32) {
        (self.meters.song, self.song_serial) = (song, serial);
    }

    /// Puts the meters in the hub. Returns whether they are active.
    pub(crate) fn publish(&mut self, hub: &Hub, take: Option<TakeStatus>) -> bool {
        let mut guard = hub.lock();
        let state = &mut *guard;
        for input in state.inputs.iter_mut().chain(&mut state.jack_input) {
            if input.heard.as_ref().is_some_and(|heard| heard.swap(false, Relaxed)) {
                input.heard_at = Some(Instant::now());
                self.midi_at = input.heard_at;
            }
        }
        let Meters { peak, engine, song, transport, .. } = &self.meters;
        let is_sounding = *peak != [0.0; 2] || engine.voice_count > 0 || engine.keys != 0 || song.is_some();
        let active =
            is_sounding || transport.is_going || self.midi_at.is_some_and(|at| at.elapsed() < 2 * GLOW);

        let second = |take: &Option<TakeStatus>| take.as_ref().map(|take| take.seconds as u64);
        // Before the first report there are no beats.
        let shape =
            |it: &TransportStatus| (it.beats > 0).then_some((it.passes, it.can_redo, it.beats, it.bars));
        let is_reshaped = shape(&state.meters.transport).is_some_and(|old| Some(old) != shape(transport));
        let is_news =
            active != state.meters.active || is_reshaped || second(&take) != second(&state.meters.take);
        state.meters = Meters { active, take, xruns: state.meters.xruns, ..self.meters.clone() };
        drop(guard);
        if is_news {
            hub.change(|_| {});
        }
        active
    }
}

//! The last two minutes, kept in case they were worth it.

use std::collections::VecDeque;
use std::sync::Arc;

use syncline_engine::Patch;

use crate::midi::MidiState;
use crate::take::{BACKLOG, Chunk};

/// How much is kept, in seconds. A take that waits for the disk shares these chunks, and so costs no memory.
const LENGTH: f64 = BACKLOG;
/// While the sound is being edited, a version of it is kept no more often than this, in seconds.
const PATCH_INTERVAL: f64 = 4.0;

/// A stretch of the history at one sample rate.
pub(super) struct Stretch {
    pub(super) state: MidiState,
    /// The sound of its first note, if it has one.
    pub(super) patch: Option<Arc<Patch>>,
    pub(super) chunks: Vec<Arc<Chunk>>,
}

#[derive(Default)]
pub(super) struct History {
    /// Each with the sound of its notes, if it strikes any.
    chunks: VecDeque<(Arc<Chunk>, Option<Arc<Patch>>)>,
    seconds: f64,
    /// The keys and controls before the first chunk.
    state: MidiState,
    /// The last version of the sound that was kept, and its age in seconds.
    patch: Option<(Arc<Patch>, f64)>,
}

impl History {
    /// From here on another patch sounds.
    pub(super) fn load(&mut self, patch: Arc<Patch>) {
        self.patch = Some((patch, PATCH_INTERVAL));
    }

    pub(super) fn push(&mut self, chunk: Arc<Chunk>, current: &Arc<Patch>) {
        let (kept, age) = self.patch.get_or_insert_with(|| (current.clone(), PATCH_INTERVAL));
        *age += chunk.seconds();
        let has_notes = chunk.messages().any(|message| message.strikes_a_key());
        if has_notes && !Arc::ptr_eq(kept, current) && *age > PATCH_INTERVAL {
            (*kept, *age) = (current.clone(), 0.0);
        }
        self.seconds += chunk.seconds();
        self.chunks.push_back((chunk, has_notes.then(|| kept.clone())));

        while let Some((oldest, _)) =
            self.chunks.front().filter(|(oldest, _)| self.seconds - oldest.seconds() >= LENGTH)
        {
            self.seconds -= oldest.seconds();
            oldest.messages().for_each(|message| self.state.follow(message));
            self.chunks.pop_front();
        }
    }

    /// All of it. There is more than one stretch only if the rate has changed.
    pub(super) fn stretches(&self) -> Vec<Stretch> {
        let mut state = self.state.clone();
        let mut stretches = Vec::<Stretch>::new();
        for (chunk, patch) in &self.chunks {
            if stretches.last().is_none_or(|stretch| stretch.chunks[0].rate != chunk.rate) {
                stretches.push(Stretch { state: state.clone(), patch: None, chunks: Vec::new() });
            }
            if let Some(stretch) = stretches.last_mut() {
                stretch.patch = stretch.patch.take().or_else(|| patch.clone());
                stretch.chunks.push(chunk.clone());
            }
            chunk.messages().for_each(|message| state.follow(message));
        }
        stretches
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::midi::MidiMessage;

    #[test]
    fn after_an_hour_it_holds_the_last_two_minutes_and_knows_what_was_held_before_them() {
        let mut history = History::default();
        let patch = Arc::new(Patch::default());
        let key = MidiMessage::key(60, 90).unwrap();
        for second in 0..3600 {
            let midi = if second == 5 { &[(0, key)][..] } else { &[] };
            history.push(Arc::new(Chunk::new(100, &[[second as f32; 2]; 100], midi)), &patch);
        }
        let [stretch] = &history.stretches()[..] else { panic!("the rate never changed") };
        let seconds: Vec<_> = stretch.chunks.iter().map(|chunk| chunk.sound[0][0] as u32).collect();
        assert_eq!(seconds, Vec::from_iter(3480..3600));
        let mut held = Vec::new();
        stretch.state.restore(|message| held.push(message));
        assert_eq!(held, [key]);
    }
}

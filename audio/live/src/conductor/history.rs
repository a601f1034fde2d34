//! The last two minutes, kept in case they were worth it.

use std::collections::VecDeque;
use std::sync::Arc;

use syncline_engine::Patch;

use super::memory::Place;
use crate::midi::Ports;
use crate::take::{BACKLOG, Chunk};

/// How much is kept, in seconds. A take that waits for the disk shares these chunks, and so costs no memory.
const LENGTH: f64 = BACKLOG;
/// While the sound is being edited, a version of it is kept no more often than this, in seconds.
const PATCH_INTERVAL: f64 = 4.0;

/// The least seconds that a capture has before its first audible sound.
const BEFORE: f64 = 0.02;

/// A stretch of the history at one sample rate, without the silence at its ends.
pub(super) struct Stretch {
    pub(super) start: Place,
    pub(super) state: Ports,
    /// The sound of its first note, if it has one.
    pub(super) patch: Option<Arc<Patch>>,
    pub(super) chunks: Vec<Arc<Chunk>>,
}

struct Kept {
    chunk: Arc<Chunk>,
    place: Place,
    /// The sound of its notes, if it strikes any.
    patch: Option<Arc<Patch>>,
}

#[derive(Default)]
pub(super) struct History {
    chunks: VecDeque<Kept>,
    seconds: f64,
    /// The keys and controls before the first chunk.
    state: Ports,
    /// The last version of the sound that was kept, and its age in seconds.
    patch: Option<(Arc<Patch>, f64)>,
}

impl History {
    /// From here on another patch sounds.
    pub(super) fn load(&mut self, patch: Arc<Patch>) {
        self.patch = Some((patch, PATCH_INTERVAL));
    }

    pub(super) fn push(&mut self, chunk: Arc<Chunk>, place: Place, current: &Arc<Patch>) {
        let (kept, age) = self.patch.get_or_insert_with(|| (current.clone(), PATCH_INTERVAL));
        *age += chunk.seconds();
        let has_notes = chunk.messages().any(|message| message.strikes_a_key());
        if has_notes && !Arc::ptr_eq(kept, current) && *age > PATCH_INTERVAL {
            (*kept, *age) = (current.clone(), 0.0);
        }
        self.seconds += chunk.seconds();
        self.chunks.push_back(Kept { chunk, place, patch: has_notes.then(|| kept.clone()) });

        while let Some(oldest) = self
            .chunks
            .front()
            .map(|kept| &kept.chunk)
            .filter(|oldest| self.seconds - oldest.seconds() >= LENGTH)
        {
            self.seconds -= oldest.seconds();
            oldest.messages().for_each(|message| self.state.follow(message));
            self.chunks.pop_front();
        }
    }

    /// All of it that is audible. There is more than one stretch only if the rate has changed.
    pub(super) fn stretches(&self) -> Vec<Stretch> {
        let (all, mut state, mut stretches) = (Vec::from_iter(&self.chunks), self.state.clone(), Vec::new());
        let follow = |state: &mut Ports, run: &[&Kept]| {
            run.iter().flat_map(|kept| kept.chunk.messages()).for_each(|message| state.follow(message));
        };
        for run in all.chunk_by(|a, b| a.chunk.rate == b.chunk.rate) {
            let is_audible = |kept: &&Kept| kept.chunk.is_audible();
            let first = run.iter().position(is_audible).unwrap_or(run.len());
            // A note may be struck a little before it can be heard.
            let mut seconds = 0.0;
            let just_before = run[..first].iter().rev().take_while(|kept| {
                seconds += kept.chunk.seconds();
                seconds - kept.chunk.seconds() < BEFORE
            });
            let (before, rest) = run.split_at(first - just_before.count());
            follow(&mut state, before);
            if let Some(last) = rest.iter().rposition(is_audible) {
                let patch = rest.iter().find_map(|kept| kept.patch.clone());
                let chunks = rest[..=last].iter().map(|kept| kept.chunk.clone()).collect();
                stretches.push(Stretch { start: rest[0].place, state: state.clone(), patch, chunks });
            }
            follow(&mut state, rest);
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
            history.push(
                Arc::new(Chunk::new(100, &[[second as f32; 2]; 100], midi)),
                Place::default(),
                &patch,
            );
        }
        let [stretch] = &history.stretches()[..] else { panic!("the rate never changed") };
        let seconds: Vec<_> = stretch.chunks.iter().map(|chunk| chunk.sound[0][0] as u32).collect();
        assert_eq!(seconds, Vec::from_iter(3480..3600));
        let mut held = Vec::new();
        stretch.state.send(|state, send| state.restore(send), |message| held.push(message));
        assert_eq!(held, [key]);
    }
}

//! What the processors and the copies remember of each partial, for a group of voices.
//!
//! It is one block of zeros, so the system gives it real memory only where a voice comes to use it.

use syncline_dsp::lanes::LANES;
use syncline_dsp::processors::{Column, Processors};

use super::{VECTORS, follower, replicas};

const COLUMNS: usize = replicas::COLUMNS + follower::COLUMNS + 1 + Processors::COLUMNS;
const WORDS: usize = COLUMNS * VECTORS * LANES;

pub(crate) struct Memory(Vec<u32>);

/// One voice's columns for its phases.
pub(super) struct Sums<'a> {
    pub(super) replicas: &'a mut [Column; replicas::COLUMNS],
    pub(super) follower: &'a mut [Column; follower::COLUMNS],
}

impl Memory {
    pub(crate) fn new(voices: usize) -> Self {
        Self(vec![0; voices * WORDS + LANES])
    }

    /// One voice's own columns, the one for its noise, and its processors'.
    pub(super) fn of(&mut self, voice: usize) -> (Sums<'_>, &mut Column, &mut [Column]) {
        // An aligned type would have to be cleared as it was allocated.
        let aligned = self.0.as_ptr().align_offset(LANES * size_of::<u32>()).min(LANES);
        let cells = self.0[aligned + voice * WORDS..][..WORDS].as_chunks_mut().0;
        let counted = "the words were counted from the columns";
        let (replicas, rest) = cells.as_chunks_mut().0.split_first_chunk_mut().expect(counted);
        let (follower, rest) = rest.split_first_chunk_mut().expect(counted);
        let (noise, rest) = rest.split_first_mut().expect(counted);
        (Sums { replicas, follower }, noise, rest)
    }
}

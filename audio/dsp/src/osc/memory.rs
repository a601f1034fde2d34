//! The memory of delay lines and of Fourier sync's series. Few patches need it, so voices borrow it.

use super::bus::Bus;
use super::plan::{MAX_UNISON, MEMORY};

/// What one layer of a voice borrows. The default is none.
#[derive(Default)]
pub(super) struct Memory {
    /// The delay lines, and in its second half the series.
    pub(super) samples: Box<[f32]>,
    /// Room for a bus for each oscillator, which takes the place of the layer's own while it is lent.
    pub(super) buses: Vec<Bus>,
}

impl Memory {
    pub(super) fn is_none(&self) -> bool {
        self.samples.is_empty()
    }
}

/// Memory that is not lent out. A voice that finds none plays `exact` until there is some.
#[derive(Default)]
pub struct Stock {
    free: Vec<Memory>,
    /// How many there are, with those that are lent.
    count: usize,
}

impl Stock {
    /// Enough for this many voices, each of which takes one memory, and another while it cross-fades.
    pub fn for_voices(voices: usize) -> Self {
        let memory = |_| {
            let mut samples = vec![0.0; MEMORY].into_boxed_slice();
            // Zeroed memory is mapped on its first write, which must not be left to the audio thread.
            std::hint::black_box(&mut samples).fill(0.0);
            Memory { samples, buses: Vec::with_capacity(2 * MAX_UNISON) }
        };
        Self { free: (0..2 * voices).map(memory).collect(), count: 2 * voices }
    }

    /// Grows to the size of `other` if that is larger, and leaves in it what is to be dropped elsewhere.
    pub fn grow(&mut self, other: &mut Self) {
        if other.count > self.count {
            // Only the larger has room for all that will be given back.
            std::mem::swap(self, other);
            let lent = other.count - other.free.len();
            (0..lent).for_each(|_| other.free.extend(self.free.pop()));
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.free.is_empty()
    }

    pub(super) fn lend(&mut self) -> Memory {
        self.free.pop().unwrap_or_default()
    }

    pub(super) fn take_back(&mut self, memory: Memory) {
        self.free.push(memory);
    }
}

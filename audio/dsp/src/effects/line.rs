//! A delay line that is written and read a block at a time.

use crate::{BLOCK, Block};

/// The samples that one block of a sliding tap may touch.
const WINDOW: usize = 2 * BLOCK;

pub(super) struct Line {
    /// A whole number of blocks.
    samples: Box<[f32]>,
    /// Where the next block goes.
    head: usize,
    /// How many of the samples were pushed since the line was cleared. What is older reads as silence.
    filled: usize,
}

/// The value `t` of the way from the second of four samples to the third, by cubic Lagrange interpolation.
#[inline]
pub(super) fn interpolate([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    let (inner, outer) = (t * (t - 1.0), (t + 1.0) * (t - 2.0));
    inner * (1.0 / 6.0) * (d * (t + 1.0) - a * (t - 2.0)) + outer * 0.5 * (b * (t - 1.0) - c * t)
}

impl Line {
    /// A line that can be read `longest` samples back.
    pub(super) fn new(longest: usize) -> Self {
        let mut samples = vec![0.0; (longest + WINDOW).next_multiple_of(BLOCK)].into_boxed_slice();
        // Zeroed memory is mapped on its first write, which must not be left to the audio thread.
        std::hint::black_box(&mut samples).fill(0.0);
        Self { samples, head: 0, filled: 0 }
    }

    pub(super) fn clear(&mut self) {
        self.filled = 0;
    }

    #[inline]
    pub(super) fn push(&mut self, block: &Block) {
        let (end, length) = (self.head + BLOCK, self.samples.len());
        self.samples[self.head..end].copy_from_slice(block);
        (self.head, self.filled) = (if end == length { 0 } else { end }, (self.filled + BLOCK).min(length));
    }

    /// Fills `out` with the samples from `back` samples ago on. With a `back` of a block or more,
    /// that is the next block to be pushed, delayed by `back`.
    #[inline]
    pub(super) fn read<const N: usize>(&self, back: usize, out: &mut [f32; N]) {
        let start = if back <= self.head { self.head } else { self.head + self.samples.len() } - back;
        match self.samples[start..].first_chunk() {
            Some(whole) => *out = *whole,
            None => {
                let (before, after) = out.split_at_mut(self.samples.len() - start);
                before.copy_from_slice(&self.samples[start..]);
                after.copy_from_slice(&self.samples[..after.len()]);
            }
        }
        if back > self.filled {
            out[..(back - self.filled).min(N)].fill(0.0);
        }
    }

    /// The block last pushed, each sample delayed by its own amount.
    /// The delays are 2 or more, and slide by less than a sample on each sample.
    pub(super) fn read_sliding(&self, delays: &Block) -> Block {
        let (mut window, oldest) = ([0.0; WINDOW], delays[0] as usize + 2);
        self.read(oldest + BLOCK, &mut window);
        let (mut points, mut fractions, mut out) = ([[0.0; BLOCK]; 4], [0.0; BLOCK], [0.0; BLOCK]);
        for n in 0..BLOCK {
            let place = oldest as f32 - delays[n] + n as f32;
            let whole = (place as i32).clamp(1, WINDOW as i32 - 3);
            fractions[n] = (place - whole as f32).clamp(0.0, 1.0);
            for (points, sample) in points.iter_mut().zip(&window[whole as usize - 1..]) {
                points[n] = *sample;
            }
        }
        for (n, (out, t)) in out.iter_mut().zip(fractions).enumerate() {
            *out = interpolate([points[0][n], points[1][n], points[2][n], points[3][n]], t);
        }
        out
    }
}

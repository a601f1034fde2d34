//! Runs the engine as fast as it goes, with its latency taken off so that each event lands on its frame.

use std::num::NonZeroUsize;

use syncline_engine::{Engine, Frame};

use crate::crew::Helpers;

/// Frames that are worth one write.
const BLOCK: usize = 4096;
/// Frames between two looks at whether a tail has ended.
const TAIL_STEP: u64 = 256;

/// How a tail ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// By itself.
    Natural,
    /// It was still ringing at the limit.
    Faded,
}

/// An engine away from any device. Its sound goes to a closure, whose first error ends the run.
pub struct Tape<W> {
    engine: Engine,
    helpers: Helpers,
    write: W,
    block: Vec<Frame>,
    /// Frames that the engine has made.
    position: u64,
}

impl<E, W: FnMut(&[Frame]) -> Result<(), E>> Tape<W> {
    /// It uses at most so many `threads`, the caller's among them, or with none given one for each core.
    /// The sound is the same to the bit whatever their number.
    pub fn new(engine: Engine, threads: Option<NonZeroUsize>, write: W) -> Self {
        let threads = threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
        Self { engine, helpers: Helpers::new(threads), write, block: vec![[0.0; 2]; BLOCK], position: 0 }
    }

    /// The frame that is nearest to a time.
    pub fn frame_at(&self, seconds: f64) -> u64 {
        (seconds * f64::from(self.engine.rate())).round() as u64
    }

    /// Runs up to `frame`, unless that is past, and gives the engine for an event that is to sound on it.
    pub fn run_to(&mut self, frame: u64) -> Result<&mut Engine, E> {
        self.run(frame.saturating_sub(self.position))?;
        Ok(&mut self.engine)
    }

    /// Runs until all is silent, fading out whatever still rings after `most_seconds`, and finishes.
    pub fn ring_out(mut self, most_seconds: f64) -> Result<Ending, E> {
        let limit = self.position + (most_seconds * f64::from(self.engine.rate())) as u64;
        let mut ending = Ending::Natural;
        while !self.engine.is_silent() {
            if self.position >= limit && ending == Ending::Natural {
                self.engine.panic();
                ending = Ending::Faded;
            }
            self.run(TAIL_STEP)?;
        }
        self.finish().map(|()| ending)
    }

    /// Writes what is left, so that there are as many frames as it has run to.
    pub fn finish(mut self) -> Result<(), E> {
        self.run(Engine::LATENCY as u64)?;
        if self.filled() > 0 { self.write(self.filled()) } else { Ok(()) }
    }

    /// Frames in `block` that are not yet written.
    fn filled(&self) -> usize {
        (self.position % BLOCK as u64) as usize
    }

    fn run(&mut self, mut frames: u64) -> Result<(), E> {
        while frames > 0 {
            let filled = self.filled();
            let count = frames.min((BLOCK - filled) as u64);
            self.engine.process_with(&mut self.block[filled..][..count as usize], &mut self.helpers);
            self.position += count;
            frames -= count;
            if self.filled() == 0 {
                self.write(BLOCK)?;
            }
        }
        Ok(())
    }

    fn write(&mut self, frames: usize) -> Result<(), E> {
        let is_first = self.position <= BLOCK as u64;
        (self.write)(&self.block[if is_first { Engine::LATENCY } else { 0 }..frames])
    }
}

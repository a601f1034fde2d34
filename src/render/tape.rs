//! Runs the engine into a file, with its latency taken off so that each event lands on its sample.

use anyhow::Result;
use syncline_engine::{Engine, Frame};

use crate::wav_output::WavOutput;

/// Frames between two looks at whether a tail has ended.
const TAIL_STEP: u64 = 256;

#[derive(PartialEq)]
pub(super) enum Ending {
    Natural,
    Faded,
}

pub(super) struct Tape {
    engine: Engine,
    output: WavOutput,
    block: Vec<Frame>,
    /// Frames that the engine has made.
    position: u64,
}

impl Tape {
    pub(super) fn new(engine: Engine, output: WavOutput) -> Self {
        Self { engine, output, block: vec![[0.0; 2]; WavOutput::BLOCK], position: 0 }
    }

    /// Runs up to a time, and gives the engine for an event that is to sound then.
    pub(super) fn run_to(&mut self, seconds: f64) -> Result<&mut Engine> {
        let frame = (seconds * f64::from(self.engine.rate())).round() as u64;
        self.run(frame.saturating_sub(self.position))?;
        Ok(&mut self.engine)
    }

    /// Runs until all is silent, fading out whatever still rings after `most_seconds`.
    pub(super) fn ring_out(mut self, most_seconds: f64) -> Result<(WavOutput, Ending)> {
        let limit = self.position + (most_seconds * f64::from(self.engine.rate())) as u64;
        let mut ending = Ending::Natural;
        while !self.engine.is_silent() {
            if self.position >= limit && ending == Ending::Natural {
                self.engine.panic();
                ending = Ending::Faded;
            }
            self.run(TAIL_STEP)?;
        }
        self.run(Engine::LATENCY as u64)?;
        if self.filled() > 0 {
            self.write(self.filled())?;
        }
        Ok((self.output, ending))
    }

    /// Frames in `block` that are not yet written.
    fn filled(&self) -> usize {
        (self.position % WavOutput::BLOCK as u64) as usize
    }

    fn run(&mut self, mut frames: u64) -> Result<()> {
        while frames > 0 {
            let filled = self.filled();
            let count = frames.min((WavOutput::BLOCK - filled) as u64);
            self.engine.process(&mut self.block[filled..][..count as usize]);
            self.position += count;
            frames -= count;
            if self.filled() == 0 {
                self.write(WavOutput::BLOCK)?;
            }
        }
        Ok(())
    }

    fn write(&mut self, frames: usize) -> Result<()> {
        let is_first = self.position <= WavOutput::BLOCK as u64;
        self.output.write(self.block[if is_first { Engine::LATENCY } else { 0 }..frames].as_flattened())
    }
}

//! A sound file as stereo frames, from any place on, in bounded memory.

use std::path::{Path, PathBuf};

use syncline_engine::Frame;

use super::guarded;
use super::stream::{self, Fault, Step, Stream};
use crate::error::Result;
use crate::input;

/// Reads forwards through a file whose length is known, as a WAV file's is.
pub(crate) struct Reader {
    path: PathBuf,
    stream: Box<dyn Stream>,
    length: u64,
    /// What was decoded last, and the number of the frame after it.
    block: Vec<Frame>,
    end: u64,
    samples: Vec<f32>,
}

impl Reader {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let file = input::open(path)?;
        let (stream, length) = guarded(path, || {
            let stream = stream::open(file)?;
            let length = stream.length().ok_or_else(|| Fault::new("not an uncompressed WAV file"))?;
            Ok((stream, length))
        })?;
        Ok(Self { path: path.into(), stream, length, block: Vec::new(), end: 0, samples: Vec::new() })
    }

    pub(crate) fn rate(&self) -> u32 {
        self.stream.rate()
    }

    /// In frames.
    pub(crate) fn length(&self) -> u64 {
        self.length
    }

    pub(crate) fn seconds(&self) -> f64 {
        self.length as f64 / f64::from(self.rate())
    }

    /// Some frames from `first` on, which must not lie before those given last; none, past the end. One channel is
    /// heard on both sides, and of more than two the first two are heard.
    pub(crate) fn read_from(&mut self, first: u64) -> Result<&[Frame]> {
        while self.end <= first {
            self.block.clear();
            match guarded(&self.path, || self.stream.next(first - self.end, &mut self.samples))? {
                Step::Decoded { channels } => {
                    let frames = self.samples.chunks_exact(channels);
                    let pairs = frames.map(|frame| [frame[0], frame[usize::from(channels > 1)]]);
                    self.block.extend(pairs.map(|pair| pair.map(|x| if x.is_finite() { x } else { 0.0 })));
                    self.end += self.block.len() as u64;
                }
                Step::Passed { frames } => self.end += frames,
                Step::End => return Ok(&[]),
            }
        }
        Ok(&self.block[self.block.len().saturating_sub((self.end - first) as usize)..])
    }
}

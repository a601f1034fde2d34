//! What every sort of sound file is read through, and which reader a file gets.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::RangeInclusive;
use std::path::Path;

use super::packets::Packets;
use super::{caf, mp4, wave};
use crate::error::Error;

const RATES: RangeInclusive<u32> = 1_000..=768_000;

pub(super) type Result<T> = std::result::Result<T, Fault>;

/// A sound, from its first frame to its last.
pub(super) trait Stream {
    /// Frames a second.
    fn rate(&self) -> u32;

    /// The frames that are yet to come, if that is known without decoding them.
    fn length(&self) -> Option<u64> {
        None
    }

    /// Puts the next frames in `samples`, interleaved. It may pass over up to `unwanted` frames instead.
    fn next(&mut self, unwanted: u64, samples: &mut Vec<f32>) -> Result<Step>;
}

pub(super) enum Step {
    /// There is at least one channel, but there may be no frame.
    Decoded {
        channels: usize,
    },
    Passed {
        frames: u64,
    },
    End,
}

pub(super) fn open(mut file: File) -> Result<Box<dyn Stream>> {
    let stream = if file.metadata()?.is_file() {
        let start = end_of_id3_tag(&mut file)?;
        let head = bytes_at(&mut file, start, 12)?;
        match head.split_at_checked(4).map(|(mark, rest)| (mark, rest.split_at(rest.len().min(4)))) {
            Some((b"RIFF" | b"RIFX" | b"RF64" | b"BW64", (_, b"WAVE")) | (b"riff", _)) => {
                wave::open(file, start)?
            }
            Some((b"RIFF", _)) => return Err(Fault::unknown_type()),
            Some((b"caff", _)) => caf::open(file, start)?,
            Some((_, (b"ftyp" | b"moov" | b"mdat" | b"wide", _))) => mp4::open(file)?,
            _ => Box::new(Packets::of_file(file)?),
        }
    } else {
        Box::new(Packets::of_pipe(file)?)
    };
    if !RATES.contains(&stream.rate()) {
        return Err(Fault::new("its sample rate is not from 1,000 to 768,000 Hz"));
    }
    Ok(stream)
}

/// Some taggers put an MP3's tag before a file of any type.
fn end_of_id3_tag(file: &mut File) -> io::Result<u64> {
    Ok(match bytes_at(file, 0, 10)?[..] {
        [b'I', b'D', b'3', _, _, _, ref size @ ..] => {
            10 + size.iter().fold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7F))
        }
        _ => 0,
    })
}

/// `count` bytes, or as many as there are before the file ends.
pub(super) fn bytes_at(file: &mut (impl Read + Seek), position: u64, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(count.min(1 << 16) as usize);
    file.seek(SeekFrom::Start(position))?;
    file.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    Little,
    Big,
}

impl Order {
    /// The unsigned number in the `width` bytes from `at`, which are at most 8. It is 0 if they are not all there.
    pub(super) fn number(self, bytes: &[u8], at: usize, width: usize) -> u64 {
        let digits = bytes.get(at..at + width).unwrap_or_default().iter();
        let append = |sum: u64, &byte| sum << 8 | u64::from(byte);
        match self {
            Self::Little => digits.rev().fold(0, append),
            Self::Big => digits.fold(0, append),
        }
    }
}

/// Why a file gives no sound.
pub(super) enum Fault {
    Io(io::Error),
    Content(String),
}

impl Fault {
    pub(super) fn new(cause: impl Into<String>) -> Self {
        Self::Content(cause.into())
    }

    /// Only for what no sound file, whole and well made, can be like.
    pub(super) fn damaged(sign: impl fmt::Display) -> Self {
        Self::new(format!("damaged sound file ({sign})"))
    }

    pub(super) fn unsupported(encoding: impl fmt::Display) -> Self {
        Self::new(format!("its encoding is not supported ({encoding}); convert it to WAV or FLAC"))
    }

    pub(super) fn unknown_type() -> Self {
        Self::new("not a sound file that can be read (WAV, AIFF, CAF, FLAC, MP3, AAC, MP4, Ogg or WebM)")
    }

    pub(super) fn cut_short() -> Self {
        Self::new("not a whole sound file: it ends before any sound")
    }

    pub(super) fn no_sound() -> Self {
        Self::new("has no sound in it")
    }

    pub(super) fn at(self, path: &Path) -> Error {
        match self {
            Self::Io(error) => Error::io(path, &error),
            Self::Content(cause) => Error::invalid(path, cause),
        }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::Content(cause) => cause.fmt(f),
        }
    }
}

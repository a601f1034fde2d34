//! A sound file that does not yet have its name, and a meter on what a player will find in it.

use std::fs::File;
use std::io;
use std::path::Path;

use syncline_engine::Frame;

use super::flac::FlacWriter;
use super::meter::{Meter, Reading};
use super::mp3::Mp3Writer;
use super::{FileType, SoundOptions};
use crate::error::{AtPath, Result};
use crate::output::PendingFile;
use crate::wav::{SampleFormat, WavWriter};

enum Encoder {
    Wav(WavWriter<File>),
    Flac(Box<FlacWriter>),
    Mp3(Box<Mp3Writer>),
}

pub(super) struct Draft {
    /// It has a handle of its own, which is closed before the file is removed.
    encoder: Encoder,
    file: PendingFile,
    options: SoundOptions,
    meter: Meter,
    clipped: Vec<Frame>,
}

impl Draft {
    pub(super) fn create(path: &Path, options: &SoundOptions) -> Result<Self> {
        let file = PendingFile::create_as(path, options.may_replace)?;
        let encoder = file.handle().and_then(|out| {
            Ok(match FileType::of(path) {
                FileType::Wav => {
                    Encoder::Wav(WavWriter::new(out, options.rate, options.channels(), options.format)?)
                }
                FileType::Flac => Encoder::Flac(Box::new(FlacWriter::new(out, options)?)),
                FileType::Mp3 => Encoder::Mp3(Box::new(Mp3Writer::new(out, options)?)),
            })
        });
        let (encoder, meter) = (encoder.at(path)?, Meter::new(options));
        Ok(Self { encoder, file, options: *options, meter, clipped: Vec::new() })
    }

    /// A file with no name, on the disk that this one goes to.
    pub(super) fn scratch(&self) -> io::Result<File> {
        self.file.folder().map_or_else(tempfile::tempfile, tempfile::tempfile_in)
    }

    pub(super) fn write(&mut self, frames: &[Frame]) -> io::Result<()> {
        let left = self.options.is_mono.then(|| frames.iter().map(|frame| frame[0]).collect::<Vec<_>>());
        let samples = left.as_deref().unwrap_or(frames.as_flattened());
        match &mut self.encoder {
            Encoder::Wav(writer) => writer.write(samples)?,
            Encoder::Flac(writer) => writer.write(samples)?,
            Encoder::Mp3(writer) => return writer.write(samples, &mut self.meter),
        }
        if self.options.format == SampleFormat::F32 {
            self.meter.push(frames);
        } else {
            self.clipped.clear();
            self.clipped.extend(frames.iter().map(|frame| frame.map(|sample| sample.clamp(-1.0, 1.0))));
            self.meter.push(&self.clipped);
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> io::Result<(PendingFile, Reading)> {
        match self.encoder {
            Encoder::Wav(writer) => drop(writer.finish()?),
            Encoder::Flac(writer) => writer.finish()?,
            Encoder::Mp3(writer) => writer.finish(&mut self.meter)?,
        }
        Ok((self.file, self.meter.finish().0))
    }
}

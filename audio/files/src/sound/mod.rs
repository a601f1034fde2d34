//! Sound files: WAV, RF64, AIFF, FLAC, MP3 and Ogg Vorbis, decoded a stretch at a time.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use symphonia::core::codecs::audio::AudioDecoderOptions;
use symphonia::core::errors::Error as DecodeError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions, ReadOnlySource};
use symphonia::core::meta::MetadataOptions;

use crate::error::{AtPath, Error, Result};
use crate::input;

/// A stretch of a sound file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sound {
    /// Frames a second.
    pub rate: u32,
    /// Samples in a frame; at least 1.
    pub channels: usize,
    /// Interleaved and finite. Full scale is ±1, which a float file may pass.
    pub samples: Vec<f32>,
    /// Whether the file goes on after this stretch.
    pub has_more: bool,
}

impl Sound {
    /// How the names of sound files and videos end, in lower case. [`Self::read`] goes by content alone.
    pub const EXTENSIONS: &[&str] = &[
        "wav", "wave", "bwf", "rf64", "w64", "aif", "aiff", "aifc", "caf", "flac", "mp2", "mp3", "ogg",
        "oga", "opus", "aac", "m4a", "m4b", "m4r", "m4v", "mp4", "mov", "3gp", "webm", "weba", "mka", "mkv",
    ];
    /// 256 MiB, which is 11 minutes of stereo at 48 kHz.
    const MAX_SAMPLES: usize = 1 << 26;
    const RATES: std::ops::RangeInclusive<u32> = 1_000..=768_000;

    /// Decodes at most `length` seconds, from `start` seconds on. The type of the file is told from
    /// its content. One that is cut short gives what it has.
    pub fn read(path: &Path, start: f64, length: f64) -> Result<Self> {
        if !(start >= 0.0 && length > 0.0) {
            return Err(Error::invalid(
                path,
                "the start must not be negative, and the length must be above 0",
            ));
        }
        let source = Source::open(input::open(path)?).at(path)?;
        // The decoders' arithmetic can overflow on a header that is nonsense.
        let decoded = std::panic::catch_unwind(|| Self::decode(source, start, length));
        decoded
            .unwrap_or_else(|_| Err("damaged sound file".into()))
            .map_err(|cause| Error::invalid(path, cause))
    }

    /// The mean of the channels; or the loudest one, where they would cancel each other.
    pub fn mono(&self) -> Vec<f32> {
        let frames = || self.samples.chunks_exact(self.channels);
        let mean: Vec<_> =
            frames().map(|frame| frame.iter().map(|x| x / self.channels as f32).sum()).collect();
        let energy = |samples: &Vec<f32>| samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>();
        let channels = (0..self.channels).map(|channel| frames().map(|frame| frame[channel]).collect());
        let loudest = channels.max_by(|a, b| energy(a).total_cmp(&energy(b))).unwrap_or_default();
        // Even with all other channels silent, the mean would have twice this energy.
        let cancels = energy(&mean) < energy(&loudest) / (2 * self.channels.pow(2)) as f64;
        if cancels { loudest } else { mean }
    }

    fn decode(source: Source, start: f64, length: f64) -> std::result::Result<Self, String> {
        let mut format = source.probe().map_err(|error| match error {
            DecodeError::Unsupported(cause) if cause.starts_with("core") => {
                "not a sound file that can be read (WAV, AIFF, FLAC, MP3 or Ogg Vorbis)".into()
            }
            error => describe(error),
        })?;
        let track = format.default_track(TrackType::Audio).ok_or("has no sound in it")?;
        let params =
            track.codec_params.as_ref().and_then(|params| params.audio()).ok_or("has no sound in it")?;
        let rate = params.sample_rate.filter(|rate| Self::RATES.contains(rate));
        let rate = rate.ok_or("its sample rate is not from 1,000 to 768,000 Hz")?;
        let decoder =
            symphonia::default::get_codecs().make_audio_decoder(params, &AudioDecoderOptions::default());
        let (mut decoder, track_id) = (decoder.map_err(describe)?, track.id);

        let frames_in = |seconds: f64| (seconds * f64::from(rate)).round() as u64;
        let (first, end) = (frames_in(start), frames_in(start + length));
        let mut sound = Self { rate, channels: 1, samples: Vec::new(), has_more: false };
        let (mut position, mut decoded, mut failure) = (0u64, Vec::new(), None);
        while !sound.has_more {
            let packet = match format.next_packet() {
                Ok(Some(packet)) if packet.track_id == track_id => packet,
                Ok(Some(_)) => continue,
                Ok(None) => break,
                Err(error) => {
                    failure = Some(error);
                    break;
                }
            };
            let packet_end = position.saturating_add(packet.dur.get());
            // An MP3 packet's length counts the encoder's delay, which only decoding takes off.
            if first > 0 && packet_end <= first && packet.trim_start.get() == 0 {
                // MP3 and Vorbis packets depend on those just before them.
                if first - packet_end < rate.into() {
                    let _ = decoder.decode(&packet);
                }
                position = packet_end;
                continue;
            }
            let buffer = match decoder.decode(&packet) {
                Ok(buffer) => buffer,
                // A stream that was cut from a longer one begins with packets that cannot be decoded.
                Err(error) if sound.samples.is_empty() => {
                    failure = Some(error);
                    continue;
                }
                Err(error) => {
                    let seconds = position as f64 / f64::from(rate);
                    return Err(format!("{}, at {seconds:.1} s", describe(error)));
                }
            };
            if sound.samples.is_empty() {
                sound.channels = buffer.num_planes().max(1);
            } else if buffer.num_planes() != sound.channels {
                return Err("its number of channels changes".into());
            }
            buffer.copy_to_vec_interleaved::<f32>(&mut decoded);
            let frames = (decoded.len() / sound.channels) as u64;
            let offset = |frame: u64| frame.saturating_sub(position).min(frames) as usize * sound.channels;
            let wanted = &decoded[offset(first)..offset(end)];
            if sound.samples.len() + wanted.len() > Self::MAX_SAMPLES {
                return Err(format!("too long: the limit is {} samples at a time", Self::MAX_SAMPLES));
            }
            sound.samples.extend(wanted.iter().map(|&sample| if sample.is_finite() { sample } else { 0.0 }));
            position = position.saturating_add(frames);
            sound.has_more = position > end;
        }
        match failure {
            _ if !sound.samples.is_empty() || sound.has_more => Ok(sound),
            Some(error) if position == 0 => Err(describe(error)),
            _ if position == 0 => Err("has no sound in it".into()),
            _ => Err(format!(
                "it ends at {:.2} s, before the start at {start} s",
                position as f64 / f64::from(rate)
            )),
        }
    }
}

fn describe(error: DecodeError) -> String {
    match error {
        DecodeError::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            "not a whole sound file: it ends before any sound".into()
        }
        DecodeError::Unsupported(cause) => format!("its encoding is not supported ({cause})"),
        error => format!("damaged sound file ({error})"),
    }
}

/// A file as the decoder is to see it.
enum Source {
    Plain(File),
    /// RF64, which the decoder does not know, dressed as a WAV stream of unknown length.
    Rf64(io::Chain<&'static [u8], io::Take<File>>),
}

impl Source {
    fn open(mut file: File) -> io::Result<Self> {
        if !file.metadata()?.is_file() {
            return Ok(Self::Plain(file));
        }
        let mut header = [0; 28];
        let is_rf64 = file.read_exact(&mut header).is_ok()
            && (header.starts_with(b"RF64") || header.starts_with(b"BW64"))
            && header[12..].starts_with(b"ds64");
        if !is_rf64 {
            file.rewind()?;
            return Ok(Self::Plain(file));
        }
        let end = Self::end_of_rf64_data(&mut file)?;
        file.seek(SeekFrom::Start(8))?;
        Ok(Self::Rf64(b"RIFF\xff\xff\xff\xff".as_slice().chain(file.take(end - 8))))
    }

    /// Where the samples end, lest chunks after them be played. `file` is at the size of the data in `ds64`.
    fn end_of_rf64_data(file: &mut File) -> io::Result<u64> {
        let mut bytes = [0; 8];
        file.read_exact(&mut bytes)?;
        let data_bytes = u64::from_le_bytes(bytes);
        file.seek(SeekFrom::Start(12))?;
        loop {
            file.read_exact(&mut bytes)?;
            if bytes.starts_with(b"data") {
                return Ok(file.stream_position()?.saturating_add(data_bytes));
            }
            let length = (u64::from_le_bytes(bytes) >> 32).next_multiple_of(2);
            file.seek_relative(length as i64)?;
        }
    }

    fn probe(self) -> std::result::Result<Box<dyn FormatReader>, DecodeError> {
        let options = MediaSourceStreamOptions::default();
        let stream = match self {
            Self::Plain(file) => MediaSourceStream::new(Box::new(file), options),
            Self::Rf64(reader) => MediaSourceStream::new(Box::new(ReadOnlySource::new(reader)), options),
        };
        let probe = symphonia::default::get_probe();
        probe.probe(&Hint::new(), stream, FormatOptions::default(), MetadataOptions::default())
    }
}

//! Sound that Symphonia takes out of its container a packet at a time.

use std::fs::File;
use std::io::{self, Read, Seek};

use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_OPUS};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as DecodeError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatOptions, FormatReader, Track, TrackFlags};
use symphonia::core::io::{MediaSource, MediaSourceStream, MediaSourceStreamOptions, ReadOnlySource};
use symphonia::core::meta::MetadataOptions;
use symphonia::core::packet::Packet;

use super::opus::{self, Opus};
use super::stream::{Fault, Order, Result, Step, Stream};

/// What a container says of a track, and Symphonia does not pass on.
pub(super) struct TrackNotes {
    pub(super) id: u32,
    /// Seconds that come before the sound.
    pub(super) delay: Option<f64>,
    pub(super) codec: Option<AudioCodecId>,
    /// The decoder's settings.
    pub(super) settings: Option<Box<[u8]>>,
}

enum Decoder {
    Opus(Box<Opus>),
    Other(Box<dyn AudioDecoder>),
}

pub(super) struct Packets {
    format: Box<dyn FormatReader>,
    track_id: u32,
    decoder: Decoder,
    rate: u32,
    /// Frames of the encoder's delay that are yet to be dropped.
    delay: u64,
    /// Whether a packet's stated length is its number of frames, so that it need not be decoded.
    can_pass: bool,
    has_begun: bool,
}

impl Packets {
    pub(super) fn of_file(mut file: File) -> Result<Self> {
        file.rewind()?;
        Self::new(Box::new(file), &[])
    }

    pub(super) fn of_pipe(pipe: impl Read + Send + Sync + 'static) -> Result<Self> {
        Self::new(Box::new(ReadOnlySource::new(pipe)), &[])
    }

    pub(super) fn new(source: Box<dyn MediaSource>, notes: &[TrackNotes]) -> Result<Self> {
        let stream = MediaSourceStream::new(source, MediaSourceStreamOptions::default());
        let probe = symphonia::default::get_probe();
        let format = probe.probe(&Hint::new(), stream, FormatOptions::default(), MetadataOptions::default());
        let format = format.map_err(|error| match error {
            DecodeError::Unsupported(cause) if cause.starts_with("core") => Fault::unknown_type(),
            error => describe(error),
        })?;

        // A phone's video may have surround sound that cannot be decoded, beside stereo that can.
        let mut tracks = format.tracks().to_vec();
        tracks.sort_by_key(|track| !track.flags.contains(TrackFlags::DEFAULT));
        let mut fault = None;
        for track in &tracks {
            let Some(params) = track.codec_params.as_ref().and_then(|params| params.audio()) else {
                continue;
            };
            let notes = notes.iter().find(|notes| notes.id == track.id);
            match Decoder::new(params.clone(), notes) {
                Ok(decoder) => return Ok(Self::of_track(format, track, decoder, notes)),
                Err(new) => fault = fault.or(Some(new)),
            }
        }
        Err(fault.unwrap_or_else(Fault::no_sound))
    }

    fn of_track(
        format: Box<dyn FormatReader>,
        track: &Track,
        decoder: Decoder,
        notes: Option<&TrackNotes>,
    ) -> Self {
        let stated = track.delay.map(u64::from);
        let (rate, delay, is_exact) = match &decoder {
            Decoder::Opus(opus) => (opus::RATE, opus.delay.or(stated), false),
            // The other decoders take the delay off by themselves, where the container marks it on packets.
            Decoder::Other(decoder) => {
                let params = decoder.codec_params();
                let is_aac = params.codec == CODEC_ID_AAC;
                (params.sample_rate.unwrap_or(0), stated.filter(|_| is_aac), !is_aac)
            }
        };
        let noted =
            notes.and_then(|notes| notes.delay).map(|seconds| (seconds * f64::from(rate)).round() as u64);
        let counts_frames =
            track.time_base.is_some_and(|base| (base.numer.get(), base.denom.get()) == (1, rate));
        Self {
            format,
            track_id: track.id,
            decoder,
            rate,
            delay: noted.or(delay).unwrap_or(0),
            can_pass: is_exact && counts_frames,
            has_begun: false,
        }
    }
}

impl Stream for Packets {
    fn rate(&self) -> u32 {
        self.rate
    }

    fn next(&mut self, unwanted: u64, samples: &mut Vec<f32>) -> Result<Step> {
        let mut fault = None;
        loop {
            let packet = match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id == self.track_id => packet,
                Ok(Some(_)) => continue,
                Ok(None) => return fault.map_or(Ok(Step::End), Err),
                Err(_) if self.has_begun => return Ok(Step::End),
                Err(error) => return Err(fault.unwrap_or_else(|| describe(error))),
            };
            let frames = packet.dur.get();
            // An MP3 packet's length counts the encoder's delay, which only decoding takes off.
            if self.can_pass
                && self.delay == 0
                && packet.trim_start.get() == 0
                && (1..=unwanted).contains(&frames)
            {
                // MP3 and Vorbis packets depend on those just before them.
                if unwanted - frames < self.rate.into() {
                    let _ = self.decoder.decode(&packet, samples);
                }
                self.has_begun = true;
                return Ok(Step::Passed { frames });
            }
            match self.decoder.decode(&packet, samples) {
                Ok(channels) => {
                    let dropped = self.delay.min((samples.len() / channels) as u64);
                    samples.drain(..dropped as usize * channels);
                    (self.delay, self.has_begun) = (self.delay - dropped, true);
                    return Ok(Step::Decoded { channels });
                }
                // Nothing is lost by a packet that is not wanted.
                Err(_) if self.has_begun && unwanted > 0 => {}
                Err(new) if self.has_begun => return Err(new),
                // A stream that was cut from a longer one begins with packets that cannot be decoded.
                Err(new) => fault = Some(new),
            }
        }
    }
}

impl Decoder {
    fn new(mut params: AudioCodecParameters, notes: Option<&TrackNotes>) -> Result<Self> {
        let channels = params.channels.as_ref().map_or(0, |channels| channels.count());
        if let Some(notes) = notes {
            params.codec = notes.codec.unwrap_or(params.codec);
            params.extra_data = notes.settings.clone().or(params.extra_data);
        }
        let settings = params.extra_data.as_deref().unwrap_or_default();
        match params.codec {
            CODEC_ID_OPUS => return Ok(Self::Opus(Box::new(Opus::new(settings, channels)?))),
            CODEC_ID_AAC if channels > 2 => return Err(Fault::unsupported("AAC in more than two channels")),
            CODEC_ID_AAC => params.extra_data = aac_core(settings).or(params.extra_data),
            _ => {}
        }
        let codecs = symphonia::default::get_codecs();
        let decoder = codecs.make_audio_decoder(&params, &AudioDecoderOptions::default());
        decoder.map(Self::Other).map_err(|error| match error {
            DecodeError::Unsupported(cause) if cause.starts_with("core") => {
                Fault::unsupported("it is none of PCM, FLAC, ALAC, MP3, AAC, Vorbis and Opus")
            }
            error => describe(error),
        })
    }

    /// Returns the number of channels.
    fn decode(&mut self, packet: &Packet, samples: &mut Vec<f32>) -> Result<usize> {
        match self {
            Self::Opus(opus) => {
                let channels = opus.decode(&packet.data, samples)?;
                samples.truncate(samples.len().saturating_sub(packet.trim_end.get() as usize * channels));
                Ok(channels)
            }
            Self::Other(decoder) => {
                let buffer = decoder.decode(packet).map_err(|error| match error {
                    DecodeError::Unsupported(cause) => Fault::unsupported(cause),
                    error => Fault::damaged(error),
                })?;
                buffer.copy_to_vec_interleaved(samples);
                Ok(buffer.num_planes().max(1))
            }
        }
    }
}

/// HE-AAC is plain AAC at half the rate, with hints from which to make up the top octave. If those
/// are its `settings`, these are the plain part's.
fn aac_core(settings: &[u8]) -> Option<Box<[u8]>> {
    const PLAIN: u16 = 2;
    const WITH_HINTS: [u16; 2] = [5, 29];
    // Five bits of type, four of rate and four of channels.
    let bits = Order::Big.number(settings, 0, 2) as u16;
    WITH_HINTS.contains(&(bits >> 11)).then(|| (PLAIN << 11 | bits & 0x07F8).to_be_bytes().into())
}

/// A header that Symphonia refuses may only be one that it does not know, so none is called damaged.
pub(super) fn describe(error: DecodeError) -> Fault {
    match error {
        DecodeError::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => Fault::cut_short(),
        DecodeError::Unsupported(cause) => Fault::unsupported(cause),
        DecodeError::DecodeError(cause) => Fault::new(format!("its header cannot be understood ({cause})")),
        error => Fault::new(format!("its header cannot be understood ({error})")),
    }
}

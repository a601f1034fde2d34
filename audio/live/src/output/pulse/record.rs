//! A PulseAudio stream from a source: one thread, which sleeps until the server sends sound.

use std::convert::Infallible;
use std::ffi::CStr;
use std::time::Instant;

use cpal::{Data, Error, ErrorKind, InputCallbackInfo, InputStreamTimestamp, SampleFormat};
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{ChannelMap, Command, CreateRecordStreamReply, Prop, RecordStreamParams};

use super::link::{Link, identity};
use super::stream::{FRAME_BYTES, Report, Stream, instant, stereo_at};

/// Left to itself, the server would send two seconds at a time.
const FRAMES: u32 = 1024;

type Take = Box<dyn FnMut(&Data, &InputCallbackInfo) + Send>;

/// Without a `source`, the server places the stream.
pub(super) fn open(
    source: Option<&CStr>,
    rate: u32,
    mut take: Take,
    mut report: Report,
) -> Result<Stream, Error> {
    let mut props = identity();
    props.set(Prop::MediaName, c"Microphone");
    let params = RecordStreamParams {
        sample_spec: stereo_at(rate),
        channel_map: ChannelMap::stereo(),
        source_name: source.map(Into::into),
        buffer_attr: BufferAttr { fragment_size: FRAMES * FRAME_BYTES, ..BufferAttr::default() },
        flags: StreamFlags { adjust_latency: true, ..StreamFlags::default() },
        props,
        ..RecordStreamParams::default()
    };
    let mut link = Link::open()?;
    link.ask::<CreateRecordStreamReply>(&Command::CreateRecordStream(params))?;
    let began = Instant::now();
    Ok(Stream::new(link.share()?, FRAMES, began, move || {
        let Err(error) = run(&mut link, began, &mut take);
        report(error);
    }))
}

fn run(link: &mut Link, began: Instant, take: &mut Take) -> Result<Infallible, Error> {
    // A message may end within a frame.
    let (mut bytes, mut samples) = (Vec::new(), Vec::new());
    loop {
        if let Some((_, Command::RecordStreamKilled(_))) = link.receive()? {
            return Err(ErrorKind::DeviceNotAvailable.into());
        }
        bytes.extend_from_slice(link.sound());
        let whole = bytes.len() - bytes.len() % FRAME_BYTES as usize;
        samples.clear();
        samples.extend(bytes[..whole].as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample)));
        bytes.drain(..whole);
        let now = instant(began.elapsed());
        // SAFETY: these are so many floats, which nothing else touches while `data` is in use.
        let data = unsafe { Data::from_parts(samples.as_mut_ptr().cast(), samples.len(), SampleFormat::F32) };
        take(&data, &InputCallbackInfo::new(InputStreamTimestamp { callback: now, capture: now }));
    }
}

//! A PulseAudio stream to a sink: one thread, which sleeps until the server asks for sound.
//!
//! When the server moves the stream, the error callback gets `DeviceChanged`, whose message is the new sink's
//! description. If the reason is that a chosen sink has gone, it gets `DeviceNotAvailable` instead.

use std::convert::Infallible;
use std::time::{Duration, Instant, SystemTime};

use cpal::{Data, Error, ErrorKind, OutputCallbackInfo, OutputStreamTimestamp, SampleFormat};
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{
    ChannelMap, Command, CreatePlaybackStreamReply, LatencyParams, PlaybackLatency, PlaybackStreamParams,
    Prop, SinkInfoList,
};

use super::link::{Link, Port, identity};
use super::stream::{FRAME_BYTES, Report, Stream, instant, stereo_at};

/// How often the server is asked for its latency.
const TIMING_PERIOD: Duration = Duration::from_millis(250);

/// The tags of the questions that are asked while playing.
const TIMING: u32 = 1;
const SINKS: u32 = 2;

type Fill = Box<dyn FnMut(&mut Data, &OutputCallbackInfo) + Send>;

/// Unless the sink `is_chosen`, it is only where the stream is expected to go.
pub(super) fn open(
    sink: &Port,
    is_chosen: bool,
    rate: u32,
    frames: u32,
    fill: Fill,
    report: Report,
) -> Result<Stream, Error> {
    let mut props = identity();
    props.set(Prop::MediaName, c"Output");
    let params = PlaybackStreamParams {
        sample_spec: stereo_at(rate),
        channel_map: ChannelMap::stereo(),
        sink_name: is_chosen.then(|| sink.name.clone()),
        // One buffer plays while the next is made.
        buffer_attr: BufferAttr {
            target_length: 2 * frames * FRAME_BYTES,
            minimum_request_length: frames * FRAME_BYTES,
            ..BufferAttr::default()
        },
        flags: StreamFlags { adjust_latency: true, ..StreamFlags::default() },
        props,
        ..PlaybackStreamParams::default()
    };
    let mut link = Link::open()?;
    let stream: CreatePlaybackStreamReply = link.ask(&Command::CreatePlaybackStream(params))?;
    let (socket, began) = (link.share()?, Instant::now());
    let mut player = Box::new(Player {
        link,
        channel: stream.channel,
        rate,
        chosen: is_chosen.then_some(sink.index),
        sink: stream.sink_index,
        owed: stream.requested_bytes,
        samples: vec![0.0; 2 * (stream.buffer_attr.target_length / FRAME_BYTES).clamp(1, 1 << 18) as usize],
        began,
        latency: Duration::ZERO,
        fill,
        report,
    });
    if player.sink != sink.index {
        player.locate(&Link::open()?.ask(&Command::GetSinkInfoList)?)?;
    }
    let buffer = stream.buffer_attr.minimum_request_length / FRAME_BYTES;
    Ok(Stream::new(socket, buffer, began, move || {
        let Err(error) = player.run();
        (player.report)(error);
    }))
}

struct Player {
    link: Link,
    channel: u32,
    rate: u32,
    /// The indices of the sink that was chosen, and of the one that plays.
    chosen: Option<u32>,
    sink: u32,
    /// Bytes that the server has asked for.
    owed: u32,
    samples: Vec<f32>,
    began: Instant,
    latency: Duration,
    fill: Fill,
    report: Report,
}

impl Player {
    fn run(&mut self) -> Result<Infallible, Error> {
        let mut timing_due = Instant::now();
        loop {
            while self.owed >= FRAME_BYTES {
                self.play()?;
            }
            if Instant::now() >= timing_due {
                timing_due = Instant::now() + TIMING_PERIOD;
                let params = LatencyParams { channel: self.channel, now: SystemTime::now() };
                self.link.send(TIMING, &Command::GetPlaybackLatency(params))?;
            }
            match self.link.receive()? {
                Some((_, Command::Request(request))) => self.owed = self.owed.saturating_add(request.length),
                Some((_, Command::Underflow(_))) => (self.report)(ErrorKind::Xrun.into()),
                Some((_, Command::PlaybackStreamKilled(_))) => {
                    return Err(ErrorKind::DeviceNotAvailable.into());
                }
                Some((_, Command::PlaybackStreamMoved(moved))) => {
                    self.sink = moved.device_index;
                    self.link.send(SINKS, &Command::GetSinkInfoList)?;
                }
                Some((SINKS, Command::Reply)) => self.locate(&self.link.reply()?)?,
                Some((TIMING, Command::Reply)) => {
                    self.latency = self.link.reply().map_or(self.latency, |timing| self.latency_of(&timing));
                }
                _ => {}
            }
        }
    }

    fn play(&mut self) -> Result<(), Error> {
        let length = self.samples.len().min(2 * (self.owed / FRAME_BYTES) as usize);
        let samples = &mut self.samples[..length];
        let now = self.began.elapsed();
        let timestamp =
            OutputStreamTimestamp { callback: instant(now), playback: instant(now + self.latency) };
        // SAFETY: these are `length` floats, which nothing else touches while `data` is in use.
        let mut data = unsafe { Data::from_parts(samples.as_mut_ptr().cast(), length, SampleFormat::F32) };
        (self.fill)(&mut data, &OutputCallbackInfo::new(timestamp));
        self.owed -= size_of_val(samples) as u32;
        self.link.send_sound(self.channel, samples)
    }

    /// How long the first frame of a buffer waits. The server is asked just after it has been sent one, so that
    /// buffer's own length is included, and the figure errs on the long side.
    fn latency_of(&self, timing: &PlaybackLatency) -> Duration {
        let queued = timing.write_offset.saturating_sub(timing.read_offset).max(0) as u64;
        Duration::from_micros(timing.sink_usec)
            + Duration::from_secs(queued / u64::from(FRAME_BYTES)) / self.rate
    }

    /// Reports where the stream has been moved to, or fails if that is because its chosen sink has gone.
    fn locate(&mut self, sinks: &SinkInfoList) -> Result<(), Error> {
        let find = |index| sinks.iter().find(|sink| sink.index == index);
        if self.chosen.is_some_and(|chosen| find(chosen).is_none()) {
            return Err(ErrorKind::DeviceNotAvailable.into());
        }
        if let Some(sink) = find(self.sink) {
            (self.report)(Error::with_message(ErrorKind::DeviceChanged, Port::from(sink).description));
        }
        Ok(())
    }
}

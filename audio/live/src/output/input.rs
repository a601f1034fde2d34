//! One open sound input of a host.

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{Device, FromSample, SizedSample, StreamConfig};
use rtrb::{Consumer, Producer, RingBuffer};

use super::format::with_sample_type;
use super::hosts::{self, Connection, Hosts, PATIENCE, host_ids};
use super::way::Way;
use crate::status::Output;

/// How long the reader may fall behind.
const SPARE_SECONDS: usize = 4;

pub(crate) struct Input {
    _stream: cpal::Stream,
    pub(crate) name: String,
    pub(crate) rate: u32,
    ring: Consumer<f32>,
}

/// The inputs of `host`, and the one with this id, or else its default. It waits for the host to answer.
pub(crate) fn open(host: &str, id: Option<String>) -> (Vec<Output>, Result<Input, String>) {
    let Some(host) = host_ids().into_iter().find(|id| id.to_string() == host) else {
        return (Vec::new(), Err("no sound device is in use; choose one in Settings".into()));
    };
    let job = move |connection: &mut Connection| {
        let inputs = connection.devices(Way::In);
        Ok((inputs, connection.device(Way::In, id.as_deref()).and_then(|device| Input::open(&device))))
    };
    let (inputs, input) =
        Hosts::default().run(host, PATIENCE, job).unwrap_or_else(|problem| (Vec::new(), Err(problem)));
    (inputs, input.map_err(|problem| format!("{}: {problem}", host.name())))
}

impl Input {
    fn open(device: &Device) -> Result<Self, String> {
        let supported = device.default_input_config().map_err(|error| error.to_string())?;
        let (config, rate) = (supported.config(), supported.sample_rate());
        let (writer, ring) = RingBuffer::new(SPARE_SECONDS * rate as usize);
        let stream = with_sample_type!(supported.sample_format(), attach(device, config, writer));
        let stream = stream.and_then(|stream| stream.play().map(|()| stream));
        Ok(Self {
            _stream: stream.map_err(|error| error.to_string())?,
            name: hosts::name(device),
            rate,
            ring,
        })
    }

    /// Appends what has come since the last call, in mono.
    pub(crate) fn read(&mut self, samples: &mut Vec<f32>) {
        let chunk = self.ring.read_chunk(self.ring.slots());
        samples.extend(chunk.into_iter().flatten().map(|x| if x.is_finite() { x } else { 0.0 }));
    }
}

fn attach<S: SizedSample>(
    device: &Device,
    config: StreamConfig,
    mut ring: Producer<f32>,
) -> Result<cpal::Stream, cpal::Error>
where
    f32: FromSample<S>,
{
    let channels = usize::from(config.channels.max(1));
    // Most of a large interface's inputs are silent, and a mean would bury the one in use.
    let gain = 1.0 / channels.min(2) as f32;
    let take = move |samples: &[S], _: &_| {
        crate::threads::real_time(|| {
            for frame in samples.chunks_exact(channels) {
                let _ = ring.push(gain * frame.iter().map(|x| x.to_sample::<f32>()).sum::<f32>());
            }
        });
    };
    // A stream that has failed shows it by giving nothing.
    device.build_input_stream(config, take, |_| {}, None)
}

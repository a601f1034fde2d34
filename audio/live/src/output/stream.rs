//! One open cpal stream, and the signs that it has died.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, OutputCallbackInfo, SizedSample, StreamConfig,
    SupportedBufferSize,
};
use syncline_engine::Frame;

use super::format::{Format, with_sample_type};
use super::hosts::{self, Connection, HostId};
use super::seat::Seat;
use super::wasapi::Ring;
use super::way::Way;
use crate::jack_midi::{JackInput, JackPort};
use crate::status::Output;

/// A stream with no callback for so long is dead. An idle PulseAudio sink can sleep for two seconds.
const STALL: Duration = Duration::from_secs(3);
/// The same, for one that reports errors meanwhile.
const STALL_WITH_ERRORS: Duration = Duration::from_millis(400);

/// A stream that has proved that it runs. It is silent until its seat is given the renderer.
pub(super) struct Stream {
    stream: cpal::Stream,
    pub(super) jack_port: Option<JackPort>,
    pub(super) host: HostId,
    pub(super) output: Output,
    pub(super) rate: u32,
    pub(super) seat: Arc<Seat>,
    /// When the counts of callbacks and errors were last seen to show life, and what they were.
    alive: (Instant, u64, u64),
}

impl Stream {
    /// Opens a device of the host, and under JACK the MIDI port too, which sets `heard` at each message.
    pub(super) fn open(
        connection: &mut Connection,
        device: Option<&str>,
        format: Format,
        heard: Arc<AtomicBool>,
    ) -> Result<Self, String> {
        let (host, is_default) = (connection.id, device.is_none());
        let device = connection.device(Way::Out, device)?;
        let id = device.id().map_or_else(|_| String::new(), |id| id.id().into());
        let output = Output { host: host.to_string(), id, name: hosts::name(&device), is_default };
        let offers = device.supported_output_configs().map_err(|error| error.to_string())?;
        let present_rate = || Some(device.default_output_config().ok()?.sample_rate());
        let supported = (format.choose(&output.host, offers, present_rate))
            .ok_or_else(|| cpal::Error::from(ErrorKind::UnsupportedConfig).to_string())?;
        let rate = supported.sample_rate();
        let ring = (output.host == hosts::WASAPI).then(|| Ring::new(rate, *supported.buffer_size()));
        let buffer = match (ring, *supported.buffer_size()) {
            (Some(ring), _) => ring.size_for(format.buffer),
            (_, SupportedBufferSize::Range { min, max }) => format.buffer.min(max).max(min),
            (_, SupportedBufferSize::Unknown) => format.buffer,
        };
        let jack = (output.host == hosts::JACK).then(|| JackPort::open(heard));
        let (jack_port, mut jack_input) = jack.transpose().map_err(|error| error.to_string())?.unzip();
        #[cfg(target_os = "linux")]
        if let Some(port) = &jack_port {
            super::pipewire::ask_for_buffer(port.client(), format.buffer, format.is_buffer_chosen);
        }

        let seat = Arc::<Seat>::default();
        let mut build = |buffer_size| {
            let callback = Callback {
                seat: seat.clone(),
                jack: jack_input.take(),
                ring,
                channels: supported.channels().into(),
                // At real-time priority, a device that keeps no time would hog the processor.
                promoted: output.id == hosts::TIMELESS,
            };
            let config = StreamConfig { buffer_size, ..supported.config() };
            with_sample_type!(supported.sample_format(), attach(callback, &device, config))
        };
        let stream = match jack_port {
            Some(_) => build(BufferSize::Default),
            None => build(BufferSize::Fixed(buffer))
                .or_else(|error| build(BufferSize::Default).map_err(|_| error)),
        };
        let stream =
            stream.and_then(|stream| stream.play().map(|()| stream)).map_err(|error| error.to_string())?;

        let mut stream = Self { stream, jack_port, host, output, rate, seat, alive: (Instant::now(), 0, 0) };
        while stream.seat.callbacks.load(Relaxed) == 0 {
            if stream.is_dead() {
                return Err("it opens, but does not play".into());
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        stream.tend();
        Ok(stream)
    }

    /// Keeps its priority up, and its device's name true.
    pub(super) fn tend(&mut self) {
        self.seat.priority.pursue();
        // Only the PulseAudio host says where the stream went.
        if let Some(moved) = self.seat.moved_to.take().filter(|_| self.output.host == hosts::PULSEAUDIO) {
            self.output.name = moved.to_string();
        }
    }

    /// Frames in a buffer. A JACK server can change it at any time.
    pub(super) fn buffer(&self) -> Option<u32> {
        self.stream.buffer_size().ok()
    }

    pub(super) fn is_dead(&mut self) -> bool {
        let (callbacks, errors) = (self.seat.callbacks.load(Relaxed), self.seat.errors.load(Relaxed));
        if callbacks != self.alive.1 {
            self.alive = (Instant::now(), callbacks, errors);
        }
        let limit = if errors == self.alive.2 { STALL } else { STALL_WITH_ERRORS };
        self.seat.lost.load(Relaxed) || self.alive.0.elapsed() > limit
    }
}

struct Callback {
    seat: Arc<Seat>,
    jack: Option<JackInput>,
    ring: Option<Ring>,
    channels: usize,
    promoted: bool,
}

fn attach<S: SizedSample + FromSample<f32>>(
    mut callback: Callback,
    device: &Device,
    config: StreamConfig,
) -> Result<cpal::Stream, cpal::Error> {
    let seat = callback.seat.clone();
    let count = move |error: cpal::Error| match error.kind() {
        ErrorKind::DeviceNotAvailable | ErrorKind::HostUnavailable | ErrorKind::StreamInvalidated => {
            seat.lost.store(true, Relaxed);
        }
        ErrorKind::RealtimeDenied => seat.priority.deny(),
        ErrorKind::DeviceChanged => seat.moved_to.store(Some(Box::new(error))),
        ErrorKind::Xrun => _ = seat.xruns.fetch_add(1, Relaxed),
        _ => _ = seat.errors.fetch_add(1, Relaxed),
    };
    let fill = move |samples: &mut [S], info: &OutputCallbackInfo| callback.fill(samples, info);
    device.build_output_stream(config, fill, count, None)
}

impl Callback {
    fn fill<S: SizedSample + FromSample<f32>>(&mut self, samples: &mut [S], info: &OutputCallbackInfo) {
        // The only system calls, made before the stream is trusted with the renderer.
        if !std::mem::replace(&mut self.promoted, true) {
            self.seat.priority.claim();
        }
        crate::threads::real_time(|| {
            let (began, length) = (Instant::now(), samples.len() / self.channels);
            samples.fill(S::EQUILIBRIUM);
            self.seat.play(|renderer| {
                renderer.render(length, self.jack.as_mut(), |start, frames| {
                    interleave(frames, &mut samples[start * self.channels..], self.channels);
                });
            });
            if self.ring.as_mut().is_some_and(|ring| ring.was_late(length as u32, began, Instant::now())) {
                self.seat.xruns.fetch_add(1, Relaxed);
            }
            let latency = info.timestamp().playback.duration_since(info.timestamp().callback);
            self.seat.latency_micros.store(latency.as_micros() as u64, Relaxed);
        });
    }
}

/// Puts stereo on the first two channels, or its mean on the only one.
fn interleave<S: SizedSample + FromSample<f32>>(frames: &[Frame], samples: &mut [S], channels: usize) {
    // Exactly 1.0 would wrap round in 24 bits.
    let convert = |sample: f32| S::from_sample(sample.clamp(-1.0, 1.0 - f32::EPSILON));
    for (&[left, right], slot) in frames.iter().zip(samples.chunks_exact_mut(channels)) {
        match slot {
            [only] => *only = convert(0.5 * (left + right)),
            [first, second, ..] => (*first, *second) = (convert(left), convert(right)),
            [] => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stereo_fits_any_number_of_channels_and_full_scale_does_not_wrap() {
        let mut mono = [0i16; 2];
        interleave(&[[0.5, 0.0], [-1.0, -1.0]], &mut mono, 1);
        assert_eq!(mono, [8192, i16::MIN]);
        let mut quad = [cpal::I24::new_unchecked(0); 4];
        interleave(&[[1.0, -0.5]], &mut quad, 4);
        assert_eq!(quad.map(|sample| sample.inner()), [(1 << 23) - 1, -(1 << 22), 0, 0]);
    }
}

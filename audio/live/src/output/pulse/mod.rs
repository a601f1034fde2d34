//! A cpal host for PulseAudio and PipeWire, on the `pulseaudio` crate's protocol.
//!
//! It takes the place of cpal 0.18's own, which cannot be given a name for the mixer, fails without a cookie
//! file, does not tell when the server moves a stream, and clears a megabyte for each message that it reads.

mod link;
mod playback;
mod record;
mod stream;

use std::ffi::CStr;
use std::fmt;
use std::time::Duration;

use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{
    Data, DeviceDescription, DeviceDescriptionBuilder, DeviceDirection, DeviceId, Error, ErrorKind, HostId,
    InputCallbackInfo, OutputCallbackInfo, SampleFormat, StreamConfig, SupportedBufferSize,
    SupportedStreamConfig, SupportedStreamConfigRange,
};
use pulseaudio::protocol::{
    self, Command, GetSinkInfo, GetSourceInfo, SinkInfo, SinkInfoList, SourceInfo, SourceInfoList,
};

use self::link::{Link, Port};
use self::stream::Stream;
use super::way::Way;

/// The server takes stereo floats at any rate, and converts them for the device.
fn stereo() -> SupportedStreamConfigRange {
    let frames = SupportedBufferSize::Range { min: 1, max: 65_536 };
    SupportedStreamConfigRange::new(2, 1, protocol::sample_spec::MAX_RATE, frames, SampleFormat::F32)
}

/// The server's sinks and sources, as they are now.
pub(super) fn host() -> Result<cpal::Host, Error> {
    let mut link = Link::open()?;
    let sinks = link.ask::<SinkInfoList>(&Command::GetSinkInfoList)?;
    // A sandbox may be allowed to play, and not to listen.
    let sources = link.ask::<SourceInfoList>(&Command::GetSourceInfoList).unwrap_or_default();
    let sinks = sinks.iter().map(|sink| (Way::Out, Port::from(sink)));
    let ports = sinks.chain(sources.iter().map(|source| (Way::In, source.into())));
    let devices = ports.map(|(way, port)| Device { way, port, is_chosen: true }).collect();

    let name = Some(CStr::to_owned(protocol::DEFAULT_SINK));
    let sink = link.ask::<SinkInfo>(&Command::GetSinkInfo(GetSinkInfo { index: None, name }));
    let name = Some(CStr::to_owned(protocol::DEFAULT_SOURCE));
    let source = link.ask::<SourceInfo>(&Command::GetSourceInfo(GetSourceInfo { index: None, name }));
    let default = |way, port| Device { way, port, is_chosen: false };
    let output = sink.ok().map(|sink| default(Way::Out, (&sink).into()));
    let input = source.ok().map(|source| default(Way::In, (&source).into()));
    Ok(cpal::platform::CustomHost::from_host(Host { devices, input, output }).into())
}

struct Host {
    devices: Vec<Device>,
    input: Option<Device>,
    output: Option<Device>,
}

impl HostTrait for Host {
    type Devices = std::vec::IntoIter<Device>;
    type Device = Device;

    fn is_available() -> bool {
        pulseaudio::socket_path_from_env().is_some()
    }

    fn devices(&self) -> Result<Self::Devices, Error> {
        Ok(self.devices.clone().into_iter())
    }

    fn default_input_device(&self) -> Option<Device> {
        self.input.clone()
    }

    fn default_output_device(&self) -> Option<Device> {
        self.output.clone()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Device {
    way: Way,
    port: Port,
    /// Otherwise the server places the stream: on its default, or where the user last put it.
    is_chosen: bool,
}

impl Device {
    fn configs(&self, way: Way) -> Option<SupportedStreamConfigRange> {
        (way == self.way).then(stereo)
    }

    fn default_config(&self, way: Way) -> Result<SupportedStreamConfig, Error> {
        Ok(self.configs(way).ok_or(ErrorKind::UnsupportedOperation)?.with_sample_rate(self.port.rate))
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.port.description)
    }
}

impl DeviceTrait for Device {
    type SupportedInputConfigs = std::option::IntoIter<SupportedStreamConfigRange>;
    type SupportedOutputConfigs = std::option::IntoIter<SupportedStreamConfigRange>;
    type Stream = Stream;

    fn description(&self) -> Result<DeviceDescription, Error> {
        let direction = if self.way == Way::In { DeviceDirection::Input } else { DeviceDirection::Output };
        Ok(DeviceDescriptionBuilder::new(self.to_string()).direction(direction).build())
    }

    fn id(&self) -> Result<DeviceId, Error> {
        Ok(DeviceId::new(HostId::Custom, self.port.name.to_string_lossy()))
    }

    fn supported_input_configs(&self) -> Result<Self::SupportedInputConfigs, Error> {
        Ok(self.configs(Way::In).into_iter())
    }

    fn supported_output_configs(&self) -> Result<Self::SupportedOutputConfigs, Error> {
        Ok(self.configs(Way::Out).into_iter())
    }

    fn default_input_config(&self) -> Result<SupportedStreamConfig, Error> {
        self.default_config(Way::In)
    }

    fn default_output_config(&self) -> Result<SupportedStreamConfig, Error> {
        self.default_config(Way::Out)
    }

    fn build_input_stream_raw<D, E>(
        &self,
        config: StreamConfig,
        format: SampleFormat,
        take: D,
        report: E,
        _: Option<Duration>,
    ) -> Result<Stream, Error>
    where
        D: FnMut(&Data, &InputCallbackInfo) + Send + 'static,
        E: FnMut(Error) + Send + 'static,
    {
        if (config.channels, format) != (2, SampleFormat::F32) {
            return Err(ErrorKind::UnsupportedConfig.into());
        }
        let source = self.is_chosen.then_some(&*self.port.name);
        record::open(source, config.sample_rate, Box::new(take), Box::new(report))
    }

    fn build_output_stream_raw<D, E>(
        &self,
        config: StreamConfig,
        format: SampleFormat,
        fill: D,
        report: E,
        _: Option<Duration>,
    ) -> Result<Stream, Error>
    where
        D: FnMut(&mut Data, &OutputCallbackInfo) + Send + 'static,
        E: FnMut(Error) + Send + 'static,
    {
        // Left to itself, the server would buffer two seconds.
        let (cpal::BufferSize::Fixed(frames), 2, SampleFormat::F32) =
            (config.buffer_size, config.channels, format)
        else {
            return Err(ErrorKind::UnsupportedConfig.into());
        };
        playback::open(
            &self.port,
            self.is_chosen,
            config.sample_rate,
            frames,
            Box::new(fill),
            Box::new(report),
        )
    }
}

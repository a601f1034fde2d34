//! A cpal host for PulseAudio and PipeWire, on the `pulseaudio` crate's protocol.
//!
//! It takes the place of cpal 0.18's own, which cannot be given a name for the mixer, fails without a cookie
//! file, does not tell when the server moves a stream, and clears a megabyte for each message that it reads.

mod link;
mod playback;

use std::ffi::CStr;
use std::fmt;
use std::time::Duration;

use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{
    Data, DeviceDescription, DeviceDescriptionBuilder, DeviceDirection, DeviceId, Error, ErrorKind, HostId,
    InputCallbackInfo, OutputCallbackInfo, SampleFormat, StreamConfig, SupportedBufferSize,
    SupportedStreamConfig, SupportedStreamConfigRange,
};
use pulseaudio::protocol::{self, Command, GetSinkInfo, SinkInfo, SinkInfoList};

use self::link::{Link, Sink};
use self::playback::Playback;

/// The server takes stereo floats at any rate, and converts them for the sink.
fn stereo() -> SupportedStreamConfigRange {
    let frames = SupportedBufferSize::Range { min: 1, max: 65_536 };
    SupportedStreamConfigRange::new(2, 1, protocol::sample_spec::MAX_RATE, frames, SampleFormat::F32)
}

/// The server's sinks, as they are now.
pub(super) fn host() -> Result<cpal::Host, Error> {
    let mut link = Link::open()?;
    let sinks = link.ask::<SinkInfoList>(&Command::GetSinkInfoList)?.iter().map(Sink::from).collect();
    let name = Some(CStr::to_owned(protocol::DEFAULT_SINK));
    let default = link.ask::<SinkInfo>(&Command::GetSinkInfo(GetSinkInfo { index: None, name }));
    let host = Host { sinks, default: default.ok().as_ref().map(Sink::from) };
    Ok(cpal::platform::CustomHost::from_host(host).into())
}

struct Host {
    sinks: Vec<Sink>,
    default: Option<Sink>,
}

impl HostTrait for Host {
    type Devices = std::vec::IntoIter<Device>;
    type Device = Device;

    fn is_available() -> bool {
        pulseaudio::socket_path_from_env().is_some()
    }

    fn devices(&self) -> Result<Self::Devices, Error> {
        let devices = self.sinks.iter().map(|sink| Device { sink: sink.clone(), is_chosen: true });
        Ok(Vec::from_iter(devices).into_iter())
    }

    fn default_input_device(&self) -> Option<Device> {
        None
    }

    fn default_output_device(&self) -> Option<Device> {
        self.default.clone().map(|sink| Device { sink, is_chosen: false })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Device {
    sink: Sink,
    /// Otherwise the server places the stream: on its default, or where the user last put it.
    is_chosen: bool,
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sink.description)
    }
}

impl DeviceTrait for Device {
    type SupportedInputConfigs = std::iter::Empty<SupportedStreamConfigRange>;
    type SupportedOutputConfigs = std::iter::Once<SupportedStreamConfigRange>;
    type Stream = Playback;

    fn description(&self) -> Result<DeviceDescription, Error> {
        Ok(DeviceDescriptionBuilder::new(self.to_string()).direction(DeviceDirection::Output).build())
    }

    fn id(&self) -> Result<DeviceId, Error> {
        Ok(DeviceId::new(HostId::Custom, self.sink.name.to_string_lossy()))
    }

    fn supported_input_configs(&self) -> Result<Self::SupportedInputConfigs, Error> {
        Ok(std::iter::empty())
    }

    fn supported_output_configs(&self) -> Result<Self::SupportedOutputConfigs, Error> {
        Ok(std::iter::once(stereo()))
    }

    fn default_input_config(&self) -> Result<SupportedStreamConfig, Error> {
        Err(ErrorKind::UnsupportedOperation.into())
    }

    fn default_output_config(&self) -> Result<SupportedStreamConfig, Error> {
        Ok(stereo().with_sample_rate(self.sink.rate))
    }

    fn build_input_stream_raw<D, E>(
        &self,
        _: StreamConfig,
        _: SampleFormat,
        _: D,
        _: E,
        _: Option<Duration>,
    ) -> Result<Playback, Error>
    where
        D: FnMut(&Data, &InputCallbackInfo) + Send + 'static,
        E: FnMut(Error) + Send + 'static,
    {
        Err(ErrorKind::UnsupportedOperation.into())
    }

    fn build_output_stream_raw<D, E>(
        &self,
        config: StreamConfig,
        format: SampleFormat,
        fill: D,
        report: E,
        _: Option<Duration>,
    ) -> Result<Playback, Error>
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
        Playback::open(
            &self.sink,
            self.is_chosen,
            config.sample_rate,
            frames,
            Box::new(fill),
            Box::new(report),
        )
    }
}

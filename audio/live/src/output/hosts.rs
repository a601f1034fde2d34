//! The sound systems and their devices, kept at arm's length: a hung server holds nothing up for long.

use std::collections::HashMap;
use std::fmt;
use std::thread::JoinHandle;
use std::time::Duration;

use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, DeviceDirection, DeviceId, Host};

use super::way::Way;
use crate::status::Output;

/// The host that is no sound device at all.
pub(crate) const NONE: &str = "none";
pub(super) const JACK: &str = "jack";
pub(super) const PULSEAUDIO: &str = "pulseaudio";
pub(super) const COREAUDIO: &str = "coreaudio";
pub(super) const WASAPI: &str = "wasapi";
const ALSA: &str = "alsa";
/// ALSA's device that swallows sound as fast as it comes, and so keeps no time.
pub(super) const TIMELESS: &str = "null";
/// ALSA's plug-ins that are listed as devices, but only convert for one.
const FILTERS: [&str; 6] = ["lavrate", "samplerate", "speex", "speexrate", "upmix", "vdownmix"];

const NOT_RUNNING: &str = "the server is not running";

/// How long a host may take to answer.
pub(super) const PATIENCE: Duration = Duration::from_secs(5);

/// One of cpal's hosts. Its `Custom` one is ours for PulseAudio. It displays as the settings spell it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct HostId(cpal::HostId);

impl HostId {
    /// For people.
    pub(super) fn name(self) -> &'static str {
        #[cfg(target_os = "linux")]
        if self.0 == cpal::HostId::Custom {
            return "PulseAudio";
        }
        self.0.name()
    }

    fn connect(self) -> Result<Host, String> {
        #[cfg(target_os = "linux")]
        if self.0 == cpal::HostId::Custom {
            return super::pulse::host().map_err(|error| match error.kind() {
                cpal::ErrorKind::HostUnavailable => NOT_RUNNING.into(),
                _ => error.to_string(),
            });
        }
        cpal::host_from_id(self.0).map_err(|_| NOT_RUNNING.into())
    }
}

impl fmt::Display for HostId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name().to_lowercase())
    }
}

/// The hosts of this platform, in the order in which they are tried. A sound server that is running holds the
/// card, so servers come first.
pub(super) fn host_ids() -> Vec<HostId> {
    let mut ids = Vec::from_iter(cpal::ALL_HOSTS.iter().copied().map(HostId));
    ids.sort_by_key(|id| [JACK, PULSEAUDIO].map(|server| id.to_string() != server));
    ids
}

/// The names of this platform's audio hosts, whether they are running or not, and `none`.
pub fn hosts() -> Vec<String> {
    host_ids().iter().map(HostId::to_string).chain([NONE.into()]).collect()
}

/// The sound outputs that exist now. This waits for the sound servers to answer.
pub fn outputs() -> Vec<Output> {
    Hosts::default().outputs(None)
}

/// What a job can ask of one host.
pub(super) struct Connection {
    pub(super) id: HostId,
    host: Option<Host>,
}

impl Connection {
    fn host(&mut self) -> Result<&Host, String> {
        let host = self.host.take().map_or_else(|| self.id.connect(), Ok)?;
        Ok(self.host.insert(host))
    }

    /// The device with this id, or else the one whose name contains it, or the default.
    pub(super) fn device(&mut self, way: Way, wanted: Option<&str>) -> Result<Device, String> {
        let id = self.id;
        let Some(wanted) = wanted else {
            return match id.to_string().as_str() {
                JACK => jack_device(way),
                _ => way.default(self.host()?).ok_or_else(|| format!("it has no {}", way.noun())),
            };
        };
        let host = self.host()?;
        let named = |device: &Device| name(device).to_lowercase().contains(&wanted.to_lowercase());
        match host
            .device_by_id(&DeviceId::new(id.0, wanted))
            .or_else(|| way.all(host).into_iter().find(named))
        {
            Some(_) if id.to_string() == JACK => jack_device(way),
            found => found.ok_or_else(|| "there is no such device; `syncline devices` lists them".into()),
        }
    }

    pub(super) fn devices(&mut self, way: Way) -> Vec<Output> {
        let host_name = self.id.to_string();
        // JACK's patch bay chooses the input, and listing would open clients beside the one that plays.
        if way == Way::In && host_name == JACK {
            return Vec::new();
        }
        let Ok(host) = self.host() else { return Vec::new() };
        let default = way.default(host).and_then(|device| device.id().ok());
        let describe = |device: Device| {
            // JACK's input device claims to play as well.
            let direction = device.description().ok()?.direction();
            (way == Way::In || direction != DeviceDirection::Input).then_some(())?;
            let id = device.id().ok().filter(|id| id.id() != TIMELESS && !FILTERS.contains(&id.id()))?;
            let is_default = default.as_ref() == Some(&id);
            Some(Output { host: host_name.clone(), id: id.id().into(), name: name(&device), is_default })
        };
        way.all(host).into_iter().filter_map(describe).collect()
    }

    /// ALSA would parse its whole configuration anew at each retry.
    fn worth_keeping(self) -> Option<Host> {
        self.host.filter(|_| self.id.to_string() == ALSA)
    }
}

pub(super) fn name(device: &Device) -> String {
    device.description().map_or_else(|_| "unknown device".into(), |description| description.name().into())
}

/// The client `syncline_out` or `syncline_in`. Those that cpal's host offers have another name at each run, which no
/// patch bay could remember.
fn jack_device(way: Way) -> Result<Device, String> {
    type Jack = <cpal::platform::JackHost as HostTrait>::Device;
    let open = if way == Way::In { Jack::default_input_device } else { Jack::default_output_device };
    open("syncline", true, false).map(Device::from).map_err(|_| NOT_RUNNING.into())
}

#[derive(Default)]
struct Slot {
    host: Option<Host>,
    /// A job that outlasted its caller's patience.
    overdue: Option<JoinHandle<()>>,
}

/// Runs jobs on hosts, one at a time on each.
#[derive(Default)]
pub(super) struct Hosts(HashMap<HostId, Slot>);

impl Hosts {
    /// Runs `job` on a thread of its own, and gives up on it after `patience`.
    pub(super) fn run<T: Send + 'static>(
        &mut self,
        id: HostId,
        patience: Duration,
        job: impl FnOnce(&mut Connection) -> Result<T, String> + Send + 'static,
    ) -> Result<T, String> {
        const HUNG: &str = "it does not respond";
        let slot = self.0.entry(id).or_default();
        if slot.overdue.as_ref().is_some_and(|thread| !thread.is_finished()) {
            return Err(HUNG.into());
        }
        let mut connection = Connection { id, host: slot.host.take() };
        // With no room in the channel, a result that comes too late is dropped by its own thread.
        let (reply, answer) = crossbeam_channel::bounded(0);
        let thread = crate::threads::spawn("host", move || {
            crate::threads::hush_alsa();
            let result = job(&mut connection);
            let _ = reply.send((result, connection.worth_keeping()));
        });
        let Ok((result, host)) = answer.recv_timeout(patience) else {
            slot.overdue = Some(thread);
            return Err(HUNG.into());
        };
        slot.host = host;
        result
    }

    /// Lists every host's outputs. `in_use` stands for JACK's if it is JACK's, because opening another client
    /// just as the server dies makes the JACK library free the ones in use.
    pub(super) fn outputs(&mut self, in_use: Option<&Output>) -> Vec<Output> {
        let list = |id: HostId| match in_use {
            Some(output) if output.host == JACK && id.to_string() == JACK => vec![output.clone()],
            _ => self.run(id, PATIENCE, |connection| Ok(connection.devices(Way::Out))).unwrap_or_default(),
        };
        host_ids().into_iter().flat_map(list).collect()
    }
}

//! Inputs and outputs, told apart.

use cpal::traits::HostTrait;
use cpal::{Device, Host};

/// The way that sound goes through a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Way {
    In,
    Out,
}

impl Way {
    pub(super) fn noun(self) -> &'static str {
        if self == Self::In { "input" } else { "output" }
    }

    pub(super) fn default(self, host: &Host) -> Option<Device> {
        if self == Self::In { host.default_input_device() } else { host.default_output_device() }
    }

    pub(super) fn all(self, host: &Host) -> Vec<Device> {
        let devices = if self == Self::In { host.input_devices() } else { host.output_devices() };
        devices.into_iter().flatten().collect()
    }
}

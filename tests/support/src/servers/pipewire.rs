//! PipeWire and WirePlumber, kept from all hardware.

use std::path::Path;
use std::process::Command;

use super::bus::start_bus;
use super::unpacked::{find, need, unpacked};
use super::{Process, require, wait_until};
use crate::sandbox::Sandbox;

/// The plug-ins that the servers may load: none that reaches a device.
const PLUG_INS: [&str; 4] = ["support", "audioconvert", "audiomixer", "control"];

/// Makes a command's JACK library PipeWire's, as `pw-jack` does.
pub fn through_pipewire_jack(command: &mut Command) -> Option<&mut Command> {
    Some(command.env("LD_LIBRARY_PATH", need("pipewire-0.3/jack")?))
}

/// Starts pipewire-pulse. Returns it, and what it rests on, in the order in which to end them.
pub(super) fn start(sandbox: &Sandbox) -> Option<(Process, Vec<Process>)> {
    require(&["pipewire"])?;
    let (manager, pulse_config) = (need("bin/wireplumber")?, need("share/pipewire/pipewire-pulse.conf")?);
    let (all_plug_ins, plug_ins) = (need("spa-0.2")?, sandbox.path(".run/plug-ins"));
    std::fs::create_dir_all(&plug_ins).expect("a new folder");
    for name in PLUG_INS.into_iter().filter(|name| !plug_ins.join(name).exists()) {
        std::os::unix::fs::symlink(all_plug_ins.join(name), plug_ins.join(name)).expect("a new link");
    }
    let command = |program: &Path| {
        let mut command = sandbox.command(program);
        command.env("SPA_PLUGIN_DIR", &plug_ins);
        command
    };

    let bus = start_bus(sandbox, &sandbox.bus_socket("session"))?;
    let core = Process::start(&mut command("pipewire".as_ref()));
    wait_until("PipeWire", || sandbox.pipewire_socket().exists());

    let mut wireplumber = command(&manager);
    if manager.starts_with(unpacked()) {
        let (data, modules) =
            (need("share/wireplumber")?, find("wireplumber-0.5").or_else(|| need("wireplumber-0.4"))?);
        wireplumber.env("WIREPLUMBER_CONFIG_DIR", &data).env("WIREPLUMBER_DATA_DIR", &data);
        wireplumber.env("WIREPLUMBER_MODULE_DIR", &modules).env("LD_LIBRARY_PATH", modules.parent()?);
    }
    let manager = Process::start(&mut wireplumber);
    let pulse = Process::start(command("pipewire".as_ref()).arg("-c").arg(pulse_config));
    Some((pulse, vec![manager, core, bus]))
}

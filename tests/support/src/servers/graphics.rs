//! A Wayland compositor and a Vulkan driver, neither of which needs a screen or a GPU.

use std::process::Command;

use super::unpacked::{find, need};
use super::{Process, Xvfb, require, wait_for, wait_until};
use crate::sandbox::Sandbox;

const SOCKET: &str = "wayland-test";

/// Weston, showing one window at its full size. It runs on an [`Xvfb`], through which it gets keys and a pointer, and
/// can be looked at.
pub struct Weston {
    _process: Process,
    /// Its own window on the X server.
    pub window: u32,
}

impl Weston {
    /// Starts it, and waits until it listens. The size is before the `scale`.
    pub fn start(sandbox: &Sandbox, screen: &Xvfb, [width, height]: [u32; 2], scale: u32) -> Option<Self> {
        require(&["weston"])?;
        let mut command = sandbox.command("weston");
        command.args(["--no-config", "--backend=x11-backend.so", "--shell=kiosk-shell.so", "--use-pixman"]);
        command.args([format!("--width={width}"), format!("--height={height}"), format!("--scale={scale}")]);
        let process =
            Process::start(screen.show(command.args(["--idle-time=0", &format!("--socket={SOCKET}")])));
        let window = wait_for("Weston's window", || {
            process.said().split_once("window id ")?.1.split_once('\n')?.0.parse().ok()
        });
        let socket = sandbox.path(".run").join(SOCKET);
        wait_until("Weston", || std::os::unix::net::UnixStream::connect(&socket).is_ok());
        Some(Self { _process: process, window })
    }

    /// Points a command at it.
    pub fn show<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("WAYLAND_DISPLAY", SOCKET)
    }
}

/// Leaves a command no Vulkan driver but Mesa's software one.
pub fn through_lavapipe(command: &mut Command) -> Option<()> {
    let for_this_processor = format!("share/vulkan/icd.d/lvp_icd.{}.json", std::env::consts::ARCH);
    let driver = find(&for_this_processor).or_else(|| need("share/vulkan/icd.d/lvp_icd.json"))?;
    command.env("VK_ICD_FILENAMES", driver);
    Some(())
}

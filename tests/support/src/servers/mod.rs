//! Real servers for a test to start inside its [`Sandbox`]: JACK, PulseAudio, PipeWire, D-Bus, AT-SPI, X and Wayland.
//!
//! Each `start` gives `None` if the server is not installed, so that the test can return early. Under
//! `CI=true` it panics instead. Dropping a server stops it.

mod atspi;
mod bus;
mod graphics;
mod jack;
mod pipewire;
mod process;
mod pulse;
mod unpacked;

use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub use self::atspi::{Accessible, Role, ScreenReader};
pub use self::bus::{Answer, Broker, Request, Service};
pub use self::graphics::{Weston, through_lavapipe};
pub use self::jack::{Jack, JackCapture, JackKeyboard};
pub use self::pipewire::through_pipewire_jack;
pub use self::process::{Process, without_priority};
pub use self::pulse::Pulse;
use crate::sandbox::Sandbox;

/// Keeps the other real-time tests of this program waiting, for as long as it is held.
pub fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Asks `attempt` again and again until it gives something.
///
/// # Panics
/// After a minute, which even a busy machine does not need.
#[track_caller]
pub fn wait_for<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(60);
    loop {
        if let Some(result) = attempt() {
            return result;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// As [`wait_for`], until `condition` holds.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    wait_for(what, || condition().then_some(()));
}

/// `None` unless all of `programs` are installed.
///
/// # Panics
/// If one is missing under `CI=true`.
pub fn require(programs: &[&str]) -> Option<()> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    programs.iter().try_for_each(|program| {
        found(
            program,
            std::env::split_paths(&path).any(|folder| folder.join(program).is_file()).then_some(()),
        )
    })
}

/// Passes on the result of a search for `what`, and treats its absence as [`require`] does.
fn found<T>(what: &str, result: Option<T>) -> Option<T> {
    if result.is_none() {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "{what} is not installed");
        eprintln!("skipped: {what} is not installed");
    }
    result
}

/// An X server with no screen.
pub struct Xvfb {
    _process: Process,
    display: String,
}

impl Xvfb {
    /// Starts one on a free display number.
    pub fn start(sandbox: &Sandbox, width: u32, height: u32) -> Option<Self> {
        require(&["Xvfb"])?;
        let screen = format!("{width}x{height}x24");
        let arguments = ["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", &screen];
        let process = Process::start(sandbox.command("Xvfb").args(arguments));
        let number = wait_for("Xvfb", || process.said().lines().find_map(|line| line.parse::<u32>().ok()));
        Some(Self { _process: process, display: format!(":{number}") })
    }

    /// Points a command at it.
    pub fn show<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("DISPLAY", &self.display)
    }
}

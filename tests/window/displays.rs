//! Wayland, the GPU renderer, fine screens, and displays that are named but are not there.

use std::os::unix::net::UnixListener;

use syncline_testing::sandbox::Sandbox;
use syncline_testing::servers::{Process, through_lavapipe};

use crate::desktop::Desktop;
use crate::take::{flat, recording};
use crate::valley::{FLAT_DB, play_and_draw_a_valley};

#[test]
fn it_plays_draws_and_records_under_wayland_at_200_percent() {
    let (sandbox, command) = recording(&flat(FLAT_DB));
    let Some(mut desktop) = Desktop::under_wayland(sandbox, command, 2) else { return };
    play_and_draw_a_valley(&mut desktop);
}

#[test]
fn it_plays_draws_and_records_through_wgpu_at_150_percent() {
    let (sandbox, mut command) = recording(&flat(FLAT_DB));
    let Some(()) = through_lavapipe(&mut command) else { return };
    // With one renderer named, iced falls back on no other.
    command.env("ICED_BACKEND", "wgpu").env("WGPU_BACKEND", "vulkan");
    let Some(mut desktop) = Desktop::at_scale(sandbox, command, 1.5) else { return };
    play_and_draw_a_valley(&mut desktop);
}

#[test]
fn a_stale_wayland_display_falls_back_on_x11() {
    for name in ["never-was", "left-behind"] {
        let sandbox = Sandbox::new(env!("CARGO_BIN_EXE_syncline"));
        drop(UnixListener::bind(sandbox.path(".run/left-behind")).unwrap());
        let mut command = sandbox.syncline(&["--audio", "none"]);
        command.env("WAYLAND_DISPLAY", name);
        let Some(mut desktop) = Desktop::run(sandbox, command) else { return };
        desktop.close();
    }
}

#[test]
fn a_display_that_is_not_there_is_an_error_and_no_panic() {
    let sandbox = Sandbox::new(env!("CARGO_BIN_EXE_syncline"));
    for variable in ["WAYLAND_DISPLAY", "DISPLAY"] {
        let mut command = sandbox.syncline(&["--audio", "none"]);
        let mut program = Process::start(command.env(variable, sandbox.path(".run/gone")));
        assert_eq!(program.wait().code(), Some(1));
        let said = program.said();
        assert!(said.contains("--headless") && !said.contains("panicked"), "{said}");
    }
}

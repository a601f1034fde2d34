//! Displays that are named but are not there.

use std::os::unix::net::UnixListener;

use syncline_testing::sandbox::Sandbox;
use syncline_testing::servers::Process;

use crate::desktop::Desktop;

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

//! An X server with the program's window on it.

use std::process::Command;
use std::time::Instant;

use syncline_testing::sandbox::Sandbox;
use syncline_testing::servers::{Process, Xvfb, require, wait_for, wait_until};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt, EventMask, ImageFormat};
use x11rb::rust_connection::RustConnection;

/// A row of pixels through the on-screen keys.
pub(crate) const KEYS: i16 = 758;

pub(crate) struct Desktop {
    program: Process,
    server: Xvfb,
    pub(crate) window: u32,
    #[allow(dead_code, reason = "the benchmark alone reads it")]
    pub(crate) launched: Instant,
    pub(crate) sandbox: Sandbox,
}

impl Desktop {
    /// Starts the program, and gives its window the keyboard.
    pub(crate) fn start(sandbox: Sandbox, args: &[&str]) -> Option<Self> {
        let command = sandbox.syncline(args);
        Self::run(sandbox, command)
    }

    /// As [`Desktop::start`], with a command of the sandbox's.
    pub(crate) fn run(sandbox: Sandbox, mut command: Command) -> Option<Self> {
        require(&["xdotool"])?;
        let server = Xvfb::start(&sandbox, 1280, 800)?;
        let (launched, program) = (Instant::now(), Process::start(server.show(&mut command)));
        let mut desktop = Self { program, server, window: 0, launched, sandbox };
        desktop.window = wait_for("the window", || {
            desktop.xdotool("search --onlyvisible --name Syncline").trim().parse().ok()
        });
        desktop.xdotool(&format!("windowmove {0} 0 0 windowfocus --sync {0}", desktop.window));
        // The on-screen keys are white.
        wait_until("the first frame", || desktop.row(KEYS).chunks(4).any(|pixel| pixel[0] > 128));
        Some(desktop)
    }

    pub(crate) fn xdotool(&self, script: &str) -> String {
        let output =
            self.server.show(self.sandbox.command("xdotool").args(script.split(' '))).output().unwrap();
        String::from_utf8_lossy(&output.stdout).into()
    }

    /// Presses `keys` that cover the Play page's library, and waits for that. Whatever came with the keys would
    /// still find the old page beneath it.
    #[allow(dead_code, reason = "the benchmark does not use it")]
    pub(crate) fn leave_play(&self, keys: &str) {
        let library = || self.row(300)[..4 * 280].to_vec();
        let before = library();
        self.xdotool(keys);
        wait_until("another page", || library() != before);
    }

    #[allow(dead_code, reason = "the benchmark does not use it")]
    pub(crate) fn drag(&self, path: impl IntoIterator<Item = [f64; 2]>) {
        let moves: Vec<_> = path.into_iter().map(|[x, y]| format!("mousemove {x:.0} {y:.0}")).collect();
        self.xdotool(&format!("{} mousedown 1 {} mouseup 1", moves[0], moves[1..].join(" ")));
    }

    /// The pixels of one row of the screen.
    fn row(&self, y: i16) -> Vec<u8> {
        let connection = self.connect();
        let root = connection.setup().roots[0].root;
        connection.get_image(ImageFormat::Z_PIXMAP, root, 0, y, 1280, 1, !0).unwrap().reply().unwrap().data
    }

    /// Another client of the server.
    pub(crate) fn connect(&self) -> RustConnection {
        let mut command = Command::new("");
        let display = self.server.show(&mut command).get_envs().find_map(|(_, value)| value?.to_str());
        x11rb::connect(Some(display.unwrap())).unwrap().0
    }

    /// Asks the window to close as a window manager does, and waits for the program to end well.
    pub(crate) fn close(&mut self) {
        let connection = self.connect();
        let atom = |name: &str| connection.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
        let request = ClientMessageEvent::new(
            32,
            self.window,
            atom("WM_PROTOCOLS"),
            [atom("WM_DELETE_WINDOW"), 0, 0, 0, 0],
        );
        connection.send_event(false, self.window, EventMask::NO_EVENT, request).unwrap().check().unwrap();
        assert!(self.program.wait().success());
    }
}

//! An X server with the program's window on it.

use std::process::Command;
use std::time::Instant;

use syncline_testing::sandbox::Sandbox;
use syncline_testing::servers::{Process, Weston, Xvfb, require, wait_for, wait_until};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt, EventMask, ImageFormat};
use x11rb::rust_connection::RustConnection;

/// A row of pixels through the on-screen keys.
pub(crate) const KEYS: i16 = 758;
const SIZE: [u32; 2] = [1280, 800];

pub(crate) struct Desktop {
    pub(crate) program: Process,
    compositor: Option<Weston>,
    server: Xvfb,
    /// The screen's pixels to one of the window's.
    scale: f64,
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
    pub(crate) fn run(sandbox: Sandbox, command: Command) -> Option<Self> {
        Self::at_scale(sandbox, command, 1.0)
    }

    /// As [`Desktop::run`], on a screen that is `scale` times as fine.
    pub(crate) fn at_scale(sandbox: Sandbox, mut command: Command, scale: f64) -> Option<Self> {
        let server = screen(&sandbox, SIZE, scale)?;
        server.show(&mut command).env("WINIT_X11_SCALE_FACTOR", scale.to_string());
        let (launched, program) = (Instant::now(), Process::start(&mut command));
        let mut desktop = Self { program, compositor: None, server, scale, window: 0, launched, sandbox };
        desktop.window = wait_for("the window", || {
            desktop.xdotool("search --onlyvisible --name Syncline").trim().parse().ok()
        });
        let place = format!("windowmove {0} 0 0 windowfocus --sync {0}", desktop.window);
        desktop.xdotool(&place);
        desktop.wait_for_first_frame();
        // Wine moves a window as it opens.
        desktop.xdotool(&place);
        Some(desktop)
    }

    /// Starts the program in a Wayland compositor. It is not told of the X server.
    pub(crate) fn under_wayland(sandbox: Sandbox, mut command: Command, scale: u32) -> Option<Self> {
        // Weston can lose track of a pointer that is in its window as it starts, so there is room beside it.
        let server = screen(&sandbox, [SIZE[0] + 8, SIZE[1]], scale.into())?;
        let beside = ((SIZE[0] + 4) * scale).to_string();
        assert!(
            server
                .show(sandbox.command("xdotool").args(["mousemove", &beside, "0"]))
                .status()
                .unwrap()
                .success()
        );
        let weston = Weston::start(&sandbox, &server, SIZE, scale)?;
        let (launched, program) = (Instant::now(), Process::start(weston.show(&mut command)));
        let (window, compositor) = (weston.window, Some(weston));
        let desktop = Self { program, compositor, server, scale: scale.into(), window, launched, sandbox };
        desktop.wait_for_first_frame();
        desktop.xdotool(&format!("windowfocus --sync {window}"));
        Some(desktop)
    }

    fn wait_for_first_frame(&self) {
        // The on-screen keys are white.
        let keys = (f64::from(KEYS) * self.scale) as i16;
        wait_until("the first frame", || self.row(keys).chunks(4).any(|pixel| pixel[0] > 128));
    }

    /// The words for xdotool that take the pointer to a place in the window.
    pub(crate) fn move_to(&self, [x, y]: [f64; 2]) -> String {
        format!("mousemove {:.0} {:.0}", x * self.scale, y * self.scale)
    }

    /// Drags the pointer through places in the window.
    pub(crate) fn drag(&self, path: impl IntoIterator<Item = [f64; 2]>) {
        let moves: Vec<_> = path.into_iter().map(|place| self.move_to(place)).collect();
        self.xdotool(&format!("{} mousedown 1 {} mouseup 1", moves[0], moves[1..].join(" ")));
    }

    /// The red, green and blue of the screen's pixels within two of a place in the window.
    pub(crate) fn colours_around(&self, place: [f64; 2]) -> Vec<[u8; 3]> {
        let connection = self.connect();
        let root = connection.setup().roots[0].root;
        let ([x, y], side) = (place.map(|it| ((it - 2.0) * self.scale) as i16), (5.0 * self.scale) as u16);
        let image = connection.get_image(ImageFormat::Z_PIXMAP, root, x, y, side, side, u32::MAX);
        let bytes = image.unwrap().reply().unwrap().data;
        bytes.as_chunks().0.iter().map(|&[blue, green, red, _]| [red, green, blue]).collect()
    }

    pub(crate) fn xdotool(&self, script: &str) -> String {
        let output =
            self.server.show(self.sandbox.command("xdotool").args(script.split(' '))).output().unwrap();
        String::from_utf8_lossy(&output.stdout).into()
    }

    /// Presses `keys` that cover the Play page's library, and waits for that. Whatever came with the keys would
    /// still find the old page beneath it.
    pub(crate) fn leave_play(&self, keys: &str) {
        let library = || self.row(300)[..4 * 280].to_vec();
        let before = library();
        self.xdotool(keys);
        wait_until("another page", || library() != before);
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
        if self.compositor.is_some() {
            // The X window is the compositor's.
            self.xdotool("key ctrl+q");
            return assert!(self.program.wait().success());
        }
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

fn screen(sandbox: &Sandbox, size: [u32; 2], scale: f64) -> Option<Xvfb> {
    require(&["xdotool"])?;
    let [width, height] = size.map(|side| (f64::from(side) * scale) as u32);
    Xvfb::start(sandbox, width, height)
}

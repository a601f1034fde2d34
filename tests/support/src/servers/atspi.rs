//! The desktop's accessibility bus, in a D-Bus session of the sandbox's own, and a client that does what a screen reader does.

use std::path::Path;
use std::time::Duration;

use dbus::blocking::stdintf::org_freedesktop_dbus::Properties;
use dbus::blocking::{Connection, Proxy};
use dbus::channel::Channel;

use super::bus::start_bus;
use super::{Process, found, wait_for};
use crate::sandbox::Sandbox;

const PATIENCE: Duration = Duration::from_secs(60);
const ACCESSIBLE: &str = "org.a11y.atspi.Accessible";
/// Its bit in the first word of a set of states.
const FOCUSED: u32 = 1 << 12;

/// A client of AT-SPI, with the buses that it needs.
pub struct ScreenReader {
    session: Connection,
    bus: Connection,
    _launcher: Process,
    _session: Process,
}

/// One node of a program's tree.
#[derive(Debug)]
pub struct Accessible(Address);

/// Some of AT-SPI's roles, by their numbers.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Role {
    ListItem = 32,
    Slider = 51,
    ToggleButton = 62,
    Entry = 79,
    ListBox = 98,
}

/// A program on the bus, and an object of it.
type Address = (String, dbus::Path<'static>);

fn desktop() -> Address {
    ("org.a11y.atspi.Registry".into(), "/org/a11y/atspi/accessible/root".into())
}

fn connect(address: &str) -> Connection {
    let mut channel = wait_for("D-Bus", || Channel::open_private(address).ok());
    channel.register().expect("a place on the bus");
    channel.into()
}

impl ScreenReader {
    /// Starts the buses. Programs are told of no reader until [`Self::listen`].
    pub fn start(sandbox: &Sandbox) -> Option<Self> {
        let places = ["/usr/libexec", "/usr/lib/at-spi2-core", "/usr/lib"];
        let launchers = places.map(|folder| Path::new(folder).join("at-spi-bus-launcher"));
        let launcher = found("at-spi2-core", launchers.into_iter().find(|path| path.is_file()))?;
        let socket = sandbox.bus_socket("session");
        let _session = start_bus(sandbox, &socket)?;
        let _launcher = Process::start(
            sandbox.command(launcher).arg("--launch-immediately").env("GSETTINGS_BACKEND", "memory"),
        );
        let session = connect(&format!("unix:path={}", socket.display()));
        let launcher = session.with_proxy("org.a11y.Bus", "/org/a11y/bus", PATIENCE);
        let (address,): (String,) =
            wait_for("AT-SPI's bus", || launcher.method_call("org.a11y.Bus", "GetAddress", ()).ok());
        let bus = connect(&address);
        bus.add_match_no_cb("type='signal',member='Announcement'").expect("a running bus");
        Some(Self { session, bus, _launcher, _session })
    }

    /// Tells programs that a reader has started, or has gone.
    pub fn listen(&self, is_listening: bool) {
        let status = self.session.with_proxy("org.a11y.Bus", "/org/a11y/bus", PATIENCE);
        status.set("org.a11y.Status", "IsEnabled", is_listening).expect("the launcher's answer");
    }

    fn proxy<'a>(&'a self, (program, object): &'a Address) -> Proxy<'a, &'a Connection> {
        self.bus.with_proxy(program, object, PATIENCE)
    }

    /// The first node beneath `parent` whose name begins so and that `is_it`. One that goes meanwhile is passed over.
    fn search(&self, parent: &Address, start: &str, is_it: &dyn Fn(&Address) -> bool) -> Option<Accessible> {
        let (children,): (Vec<Address>,) =
            self.proxy(parent).method_call(ACCESSIBLE, "GetChildren", ()).ok()?;
        children.into_iter().find_map(|address| {
            let name: String = self.proxy(&address).get(ACCESSIBLE, "Name").ok()?;
            match name.starts_with(start) && is_it(&address) {
                true => Some(Accessible(address)),
                false => self.search(&address, start, is_it),
            }
        })
    }

    /// Whether any program is on the bus.
    pub fn sees_anything(&self) -> bool {
        self.search(&desktop(), "", &|_| true).is_some()
    }

    /// Waits for a node of this `role` whose name begins so.
    #[track_caller]
    pub fn find(&self, role: Role, name: &str) -> Accessible {
        let is_it = |node: &Address| {
            self.proxy(node).method_call(ACCESSIBLE, "GetRole", ()).ok() == Some((role as u32,))
        };
        wait_for(name, || self.search(&desktop(), name, &is_it))
    }

    /// Waits until the focus is on a node whose name begins so.
    #[track_caller]
    pub fn hear_focus(&self, name: &str) {
        let is_it = |node: &Address| {
            let states = self.proxy(node).method_call(ACCESSIBLE, "GetState", ());
            states.is_ok_and(|(states,): (Vec<u32>,)| states[0] & FOCUSED != 0)
        };
        wait_for(name, || self.search(&desktop(), name, &is_it));
    }

    /// Waits for an announcement that holds these `words`, and passes over those before it.
    #[track_caller]
    pub fn hear(&self, words: &str) {
        wait_for(words, || {
            let channel = self.bus.channel();
            let mut signals =
                std::iter::from_fn(|| channel.blocking_pop_message(Duration::ZERO).expect("a running bus"));
            signals.find(|signal| format!("{:?}", signal.get_items()).contains(words))
        });
    }

    /// Makes a call once the node has its interface, which may come a moment after the node itself.
    #[track_caller]
    fn call<T>(
        &self,
        node: &Accessible,
        call: impl Fn(Proxy<'_, &Connection>) -> Result<T, dbus::Error>,
    ) -> T {
        wait_for(&format!("an answer from {node:?}"), || call(self.proxy(&node.0)).ok())
    }

    /// Does what a node is for.
    pub fn press(&self, node: &Accessible) {
        let (is_done,): (bool,) =
            self.call(node, |node| node.method_call("org.a11y.atspi.Action", "DoAction", (0,)));
        assert!(is_done, "{node:?}");
    }

    /// Gives a node the keyboard.
    pub fn focus(&self, node: &Accessible) {
        let (is_done,): (bool,) =
            self.call(node, |node| node.method_call("org.a11y.atspi.Component", "GrabFocus", ()));
        assert!(is_done, "{node:?}");
    }

    /// Sets a slider.
    pub fn set(&self, node: &Accessible, value: f64) {
        self.call(node, |node| node.set("org.a11y.atspi.Value", "CurrentValue", value));
    }

    /// A slider's number.
    pub fn value(&self, node: &Accessible) -> f64 {
        self.call(node, |node| node.get("org.a11y.atspi.Value", "CurrentValue"))
    }

    /// What a field holds.
    pub fn text(&self, node: &Accessible) -> String {
        let (text,) = self.call(node, |node| node.method_call("org.a11y.atspi.Text", "GetText", (0, -1)));
        text
    }
}

//! The thread that connects every MIDI input as it appears, and lets go of its notes when it vanishes.

#[cfg(any(target_os = "macos", test))]
mod core_midi;
mod ports;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use midir::MidiInputConnection;

use self::ports::{Port, Ports, client};
use crate::hub::{Hub, Input, Stage};
use crate::midi::queue::Inlet;
use crate::midi::{MidiMessage, MidiState, clocks, is_named};
use crate::status::Severity;

/// No system gives notice of a new or unplugged port through midir, so the list is read this often.
const POLL: Duration = Duration::from_millis(250);
/// How often to look for a MIDI system that is not there, as before its kernel module is loaded.
const RETRY: Duration = Duration::from_secs(2);
/// Each connection takes one of the ALSA sequencer's 32 queues, and midir panics when they run out.
const MAX_CONNECTIONS: usize = 24;
const CLIENT: &str = "Syncline input";

/// The names of the MIDI inputs that exist now.
pub fn midi_inputs() -> Vec<String> {
    crate::threads::hush_alsa();
    client(CLIENT).map_or(Vec::new(), |lister| lister.list().into_iter().map(|port| port.name).collect())
}

pub(crate) fn announce(hub: &Hub, input: &str) {
    hub.tell(Severity::Info, format!("The MIDI input {input} is connected."));
}

/// What one connection's callback works with.
struct Listener {
    inlet: Inlet,
    input: u8,
    state: Box<MidiState>,
    heard: Arc<AtomicBool>,
}

impl Listener {
    fn new(inlet: &Inlet, heard: &Arc<AtomicBool>) -> Self {
        Self { inlet: inlet.clone(), input: clocks::new_input(), state: Box::default(), heard: heard.clone() }
    }

    fn hear(_: u64, bytes: &[u8], listener: &mut Self) {
        MidiMessage::split(bytes, |message| {
            listener.state.follow(message);
            listener.heard.fetch_or(!message.is_clock(), Relaxed);
            crate::threads::lock(&listener.inlet).send(Instant::now(), message.by(listener.input));
        });
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.state.release(|message| crate::threads::lock(&self.inlet).send(Instant::now(), message));
    }
}

struct Connection {
    _open: MidiInputConnection<Listener>,
    heard: Arc<AtomicBool>,
}

impl Connection {
    fn to_port(port: &Port, inlet: &Inlet) -> Option<Self> {
        let (input, heard) = (client(CLIENT)?, Arc::default());
        let port = input.find(port)?;
        Some(Self {
            _open: input.connect(&port, "in", Listener::hear, Listener::new(inlet, &heard)).ok()?,
            heard,
        })
    }

    /// A port that other programs can send to.
    #[cfg(unix)]
    fn for_programs(inlet: &Inlet) -> Option<Self> {
        use midir::os::unix::VirtualInput;
        let (input, heard) = (client("Syncline")?, Arc::default());
        Some(Self {
            _open: input.create_virtual("Syncline", Listener::hear, Listener::new(inlet, &heard)).ok()?,
            heard,
        })
    }

    #[cfg(not(unix))]
    fn for_programs(_: &Inlet) -> Option<Self> {
        None
    }
}

struct Known {
    port: Port,
    connection: Option<Connection>,
    /// Connecting has failed, and the user has been told.
    refused: bool,
}

/// Runs until the instrument closes.
pub(crate) fn run(hub: &Hub, inlet: &Inlet) {
    let only = hub.lock().only_midi.clone();
    if let Some(only) = only.filter(|only| !midi_inputs().iter().any(|name| is_named(name, only))) {
        hub.tell(Severity::Info, format!("Waiting for a MIDI input whose name contains \"{only}\"."));
    }
    let lister = loop {
        crate::threads::hush_alsa();
        if let Some(lister) = client(CLIENT) {
            break lister;
        }
        if !hub.pause(Stage::Closed, RETRY) {
            return;
        }
    };
    let for_programs = Connection::for_programs(inlet);
    let mut known = Vec::new();
    let mut shown = None;
    loop {
        crate::threads::hush_alsa();
        reconcile(hub, inlet, &mut known, lister.list());
        let now: Vec<_> =
            known.iter().map(|known| (known.port.clone(), known.connection.is_some())).collect();
        if shown.as_ref() != Some(&now) {
            let input = |name: &str, connection: &Option<Connection>| {
                Input::new(name.into(), connection.as_ref().map(|connection| connection.heard.clone()))
            };
            let mut inputs: Vec<_> =
                known.iter().map(|known| input(&known.port.name, &known.connection)).collect();
            inputs.extend(
                for_programs.is_some().then(|| input("Syncline (for other programs)", &for_programs)),
            );
            hub.change(|state| state.inputs = inputs);
            shown = Some(now);
        }
        if !hub.pause(Stage::Closed, POLL) {
            return;
        }
    }
}

/// Brings the connections into line with the ports that exist and the user's choice among them.
fn reconcile(hub: &Hub, inlet: &Inlet, known: &mut Vec<Known>, ports: Vec<Port>) {
    for gone in known.extract_if(.., |known| !ports.contains(&known.port)) {
        if gone.connection.is_some() {
            hub.tell(Severity::Warning, format!("The MIDI input {} was unplugged.", gone.port.name));
        }
    }
    for port in ports {
        if known.iter().all(|known| known.port != port) {
            known.push(Known { port, connection: None, refused: false });
        }
    }
    let mut room = MAX_CONNECTIONS - known.iter().filter(|known| known.connection.is_some()).count();
    for Known { port, connection, refused } in known {
        if !hub.lock().wants_input(&port.name) {
            *connection = None;
        } else if connection.is_none() {
            *connection = (room > 0).then(|| Connection::to_port(port, inlet)).flatten();
            if connection.is_some() {
                room -= 1;
                announce(hub, &port.name);
            } else if !std::mem::replace(refused, true) {
                hub.tell(
                    Severity::Warning,
                    format!("The MIDI input {} cannot be opened. Is it in use?", port.name),
                );
            }
        }
    }
}

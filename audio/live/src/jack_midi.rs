//! The JACK ports `syncline:midi_in` and `syncline:clock_in`.
//!
//! cpal's client carries only audio, so this is a client of its own, and JACK may run the two in either
//! order. Every message is therefore played in the cycle after its own, at its own offset: a latency of
//! exactly one buffer.
//!
//! JACK merges a port's sources, so two clocks on `midi_in` cannot be told apart. While it has several
//! sources and ticks, each is connected to `clock_in` in turn until that ticks too, and is then the only
//! clock that is heard.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use jack::{
    AsyncClient, Client, ClientOptions, Control, MidiIn, Port, PortFlags, PortId, PortSpec, ProcessScope,
};

use crate::midi::queue::{Receiver, Sender, queue};
use crate::midi::{MidiMessage, MidiState, clocks};

/// A source that stays so long without its connection was disconnected by the user, and is not just leaving.
const ON_PURPOSE: Duration = Duration::from_secs(2);

/// How long a source has to tick: more than a tick takes at 20 beats a minute.
const AUDITION: Duration = Duration::from_millis(200);

/// What the process callback and the thread that looks after the ports tell each other.
#[derive(Default)]
struct Signals {
    unplugged: AtomicBool,
    /// Whether each port has ticked since the last look.
    notes_ticked: AtomicBool,
    clock_ticked: AtomicBool,
    /// Whether `clock_in` is the only clock to be heard.
    is_singled_out: AtomicBool,
}

/// The sources to connect when they appear, each with when it was last connected or absent.
pub(crate) type Sources = BTreeMap<String, Instant>;

/// When a message arrived: the server's frame count at the start of the cycle, and frames into it.
#[derive(Clone, Copy)]
struct Stamp {
    cycle: u32,
    offset: u32,
}

struct Listener {
    port: Port<MidiIn>,
    clock_port: Port<MidiIn>,
    sender: Sender<Stamp>,
    state: Box<MidiState>,
    signals: Arc<Signals>,
    heard: Arc<AtomicBool>,
}

impl jack::ProcessHandler for Listener {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        crate::threads::real_time(|| {
            let start = Stamp { cycle: scope.last_frame_time(), offset: 0 };
            self.sender.flush(start);
            let Signals { notes_ticked, clock_ticked, is_singled_out, .. } = &*self.signals;
            let mut clock = self.clock_port.iter(scope).peekable();
            let mut notes = self.port.iter(scope).peekable();
            // Both ports, in order of time.
            loop {
                let due = notes.peek().map_or(u32::MAX, |event| event.time);
                let on_clock_port = clock.next_if(|event| event.time <= due);
                let Some(event) = on_clock_port.or_else(|| notes.next()) else { break };
                if event.bytes == [clocks::TICK] {
                    let ticked = if on_clock_port.is_some() { clock_ticked } else { notes_ticked };
                    ticked.store(true, Ordering::Relaxed);
                    is_singled_out.fetch_or(on_clock_port.is_some(), Ordering::Relaxed);
                }
                let hears_clock = on_clock_port.is_some() == is_singled_out.load(Ordering::Relaxed);
                MidiMessage::split(event.bytes, |message| {
                    let is_heard = if message.is_clock() { hears_clock } else { on_clock_port.is_none() };
                    if is_heard {
                        self.state.follow(message);
                        self.sender.send(Stamp { offset: event.time, ..start }, message.by(clocks::JACK));
                        self.heard.fetch_or(!message.is_clock(), Ordering::Relaxed);
                    }
                });
            }
            // JACK merges the sources of a port, so the notes of the one that left cannot be told apart.
            if self.signals.unplugged.swap(false, Ordering::Relaxed) {
                std::mem::take(&mut *self.state).release(|message| self.sender.send(start, message));
            }
        });
        Control::Continue
    }
}

struct Watcher {
    port: String,
    signals: Arc<Signals>,
}

impl jack::NotificationHandler for Watcher {
    fn ports_connected(&mut self, client: &Client, from: PortId, to: PortId, connected: bool) {
        let is_ours =
            |id| client.port_by_id(id).is_some_and(|port| port.name().is_ok_and(|name| name == self.port));
        if !connected && (is_ours(from) || is_ours(to)) {
            self.signals.unplugged.store(true, Ordering::Relaxed);
        }
    }
}

type SharedClient = Arc<AsyncClient<Watcher, Listener>>;

/// The port, for the thread that looks after devices.
pub(crate) struct JackPort {
    client: SharedClient,
    /// The full name. A second Syncline gets another client name from the server.
    pub(crate) name: String,
    /// The sources that existed at the last look.
    seen: Vec<String>,
    clock_name: String,
    signals: Arc<Signals>,
    /// When the clocks were last looked at.
    auditioned: Instant,
}

impl JackPort {
    /// Registers the port. It sets `heard` at each message.
    pub(crate) fn open(heard: Arc<AtomicBool>) -> Result<(Self, JackInput), jack::Error> {
        let (client, _) = Client::new("syncline", ClientOptions::NO_START_SERVER)?;
        let port = client.register_port("midi_in", MidiIn::default())?;
        let clock_port = client.register_port("clock_in", MidiIn::default())?;
        let (name, clock_name) = (port.name()?, clock_port.name()?);
        let (sender, receiver) = queue();
        let signals = Arc::<Signals>::default();
        let watcher = Watcher { port: name.clone(), signals: signals.clone() };
        let listener =
            Listener { port, clock_port, sender, state: Box::default(), signals: signals.clone(), heard };
        let client = Arc::new(client.activate_async(watcher, listener)?);
        Ok((
            Self {
                client: client.clone(),
                name,
                seen: Vec::new(),
                clock_name,
                signals,
                auditioned: Instant::now(),
            },
            JackInput { client, receiver, cycle: 0 },
        ))
    }

    #[cfg(target_os = "linux")]
    pub(crate) fn client(&self) -> &Client {
        self.client.as_client()
    }

    /// Connects each new source whose name is `wanted`, or that was connected when it or the server went away.
    /// Returns their names. A source that the user disconnects is left alone.
    pub(crate) fn reconnect(
        &mut self,
        remembered: &mut Sources,
        wanted: impl Fn(&str) -> bool,
    ) -> Vec<String> {
        let client = self.client.as_client();
        let mut sources = client.ports(None, Some(MidiIn::default().jack_port_type()), PortFlags::IS_OUTPUT);
        let connected = client.port_by_name(&self.name).map_or(Vec::new(), |port| port.get_connections());
        let mut joined = Vec::new();
        // A source that has only just registered cannot be connected yet: it counts as new again next time.
        sources.retain(|source| {
            let is_new = !self.seen.contains(source) && !connected.contains(source);
            if !is_new || !(remembered.contains_key(source) || wanted(source)) {
                return true;
            }
            client.connect_ports_by_name(source, &self.name).map(|()| joined.push(source.clone())).is_ok()
        });
        let now = Instant::now();
        remembered.retain(|source, since| {
            if !(sources.contains(source) && self.seen.contains(source)) {
                *since = now;
            }
            now - *since < ON_PURPOSE
        });
        self.single_out_a_clock(&connected);
        remembered.extend(connected.into_iter().map(|source| (source, now)));
        self.seen = sources;
        joined
    }

    /// Leaves `clock_in` as it is if it ticks, and otherwise tries the next of `midi_in`'s `sources` on it.
    fn single_out_a_clock(&mut self, sources: &[String]) {
        if self.auditioned.elapsed() < AUDITION {
            return;
        }
        self.auditioned = Instant::now();
        let [notes_ticked, clock_ticked] = [&self.signals.notes_ticked, &self.signals.clock_ticked]
            .map(|ticked| ticked.swap(false, Ordering::Relaxed));
        self.signals.is_singled_out.store(clock_ticked, Ordering::Relaxed);
        if clock_ticked || !notes_ticked || sources.len() < 2 {
            return;
        }
        let client = self.client.as_client();
        let tried = client.port_by_name(&self.clock_name).map_or(Vec::new(), |port| port.get_connections());
        let last = sources.iter().rposition(|source| tried.contains(source));
        let next = &sources[last.map_or(0, |last| (last + 1) % sources.len())];
        for source in tried.iter().filter(|source| sources.contains(source)) {
            let _ = client.disconnect_ports_by_name(source, &self.clock_name);
        }
        let _ = client.connect_ports_by_name(next, &self.clock_name);
    }
}

/// The port's messages, for the audio callback of a stream on the same server.
pub(crate) struct JackInput {
    client: SharedClient,
    receiver: Receiver<Stamp>,
    cycle: u32,
}

impl JackInput {
    pub(crate) fn begin_cycle(&mut self) {
        // SAFETY: the client lives as long as `self`. This runs in a process callback on its server, and
        // only reads that server's frame count.
        self.cycle = unsafe { ProcessScope::from_raw(0, self.client.as_client().raw()) }.last_frame_time();
    }

    /// As [`Receiver::due`], in a buffer of `frames`.
    pub(crate) fn due(&mut self, span: &mut Range<usize>, frames: usize) -> Option<MidiMessage> {
        self.receiver.due(span, |stamp| match self.cycle.wrapping_sub(stamp.cycle).cast_signed() {
            ..=0 => None,
            age if age as usize > frames => Some(0),
            _ => Some((stamp.offset as usize).min(frames - 1)),
        })
    }
}

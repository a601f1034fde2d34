//! A D-Bus of the sandbox's own, and mocks of the services on it that grant real-time priority.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use dbus::arg::Variant;
use dbus::blocking::Connection;
use dbus::channel::Channel;
use dbus::{Message, MessageType};

use super::{Process, require, wait_for, wait_until};
use crate::sandbox::Sandbox;

/// A bus that starts no services.
pub(super) fn start_bus(sandbox: &Sandbox, socket: &Path) -> Option<Process> {
    require(&["dbus-daemon"])?;
    let rules = r#"<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>"#;
    let config = sandbox.write(
        socket.with_extension("conf"),
        format!(
            r#"<busconfig><listen>unix:path={}</listen><policy context="default">{rules}</policy></busconfig>"#,
            socket.display()
        ),
    );
    let bus = Process::start(sandbox.command("dbus-daemon").args(["--nofork", "--config-file"]).arg(config));
    wait_until("D-Bus", || socket.exists());
    Some(bus)
}

/// Which service a [`Broker`] plays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Service {
    /// On the system bus.
    RealtimeKit,
    /// On the session bus.
    Portal,
}

impl Service {
    /// Its name, its object, its interface and its method.
    fn address(self) -> [&'static str; 4] {
        const KIT: &str = "org.freedesktop.RealtimeKit1";
        match self {
            Self::RealtimeKit => [KIT, "/org/freedesktop/RealtimeKit1", KIT, "MakeThreadRealtime"],
            Self::Portal => [
                "org.freedesktop.portal.Desktop",
                "/org/freedesktop/portal/desktop",
                "org.freedesktop.portal.Realtime",
                "MakeThreadRealtimeWithPID",
            ],
        }
    }
}

/// How a [`Broker`] answers a request.
#[derive(Clone, Copy, PartialEq)]
pub enum Answer {
    /// It promotes the thread, if the test itself has the right to.
    Grant,
    /// With an error.
    Refuse,
    /// Not at all.
    Never,
}

/// A request that met a [`Broker`]'s terms.
#[derive(Clone, Debug)]
pub struct Request {
    /// The name of the thread that it was for.
    pub thread: String,
    /// Whether that thread was promoted.
    pub is_granted: bool,
}

/// A mock of RealtimeKit or the portal, which holds a caller to the same terms.
pub struct Broker {
    requests: Arc<Mutex<Vec<Request>>>,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
    _bus: Process,
}

impl Broker {
    const MAX_PRIORITY: i32 = 5;
    /// A fifth of RealtimeKit's usual limit, so that a test can overrun it.
    const MAX_MICROS: i64 = 40_000;

    /// Starts it on the bus that the sandbox's commands look for.
    pub fn start(sandbox: &Sandbox, service: Service, answer: Answer) -> Option<Self> {
        let socket = sandbox.bus_socket(if service == Service::Portal { "session" } else { "system" });
        let bus = start_bus(sandbox, &socket)?;
        let mut channel =
            wait_for("D-Bus", || Channel::open_private(&format!("unix:path={}", socket.display())).ok());
        channel.register().expect("a place on the bus");
        let connection = Connection::from(channel);
        connection.request_name(service.address()[0], false, false, true).expect("the service's name");
        let (requests, stop) = (Arc::<Mutex<Vec<Request>>>::default(), Arc::<AtomicBool>::default());
        let mock = Mock { connection, service, answer, requests: requests.clone() };
        let thread = std::thread::spawn({
            let stop = stop.clone();
            move || {
                while !stop.load(Relaxed) {
                    mock.serve();
                }
            }
        });
        Some(Self { requests, stop, thread: Some(thread), _bus: bus })
    }

    /// Those so far.
    pub fn requests(&self) -> Vec<Request> {
        self.requests.lock().expect("the requests").clone()
    }
}

impl Drop for Broker {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

struct Mock {
    connection: Connection,
    service: Service,
    answer: Answer,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Mock {
    fn serve(&self) {
        let channel = self.connection.channel();
        let call = channel.blocking_pop_message(Duration::from_millis(20)).expect("a running bus");
        let Some(call) = call.filter(|call| call.msg_type() == MessageType::MethodCall) else { return };
        let reply = self.reply(&call);
        if reply.is_some() || self.answer != Answer::Never {
            let refusal = || call.error(&"org.freedesktop.DBus.Error.AccessDenied".into(), c"refused");
            channel.send(reply.unwrap_or_else(refusal)).expect("a running bus");
            channel.flush();
        }
    }

    fn reply(&self, call: &Message) -> Option<Message> {
        let [_, object, interface, method] = self.service.address();
        call.path().filter(|path| &**path == object)?;
        if (&*call.interface()?, &*call.member()?) == (interface, method) {
            return self.promote(call)?.then(|| call.method_return());
        }
        match call.read2::<&str, &str>().ok().filter(|&(of, _)| of == interface)?.1 {
            "MaxRealtimePriority" => Some(call.method_return().append1(Variant(Broker::MAX_PRIORITY))),
            "RTTimeUSecMax" => Some(call.method_return().append1(Variant(Broker::MAX_MICROS))),
            _ => None,
        }
    }

    fn promote(&self, call: &Message) -> Option<bool> {
        let bus = self.connection.with_proxy("org.freedesktop.DBus", "/", Duration::from_secs(60));
        let (caller,): (u32,) = bus
            .method_call("org.freedesktop.DBus", "GetConnectionUnixProcessID", (&*call.sender()?,))
            .ok()?;
        let (process, thread, priority): (u64, u64, u32) = match self.service {
            Service::RealtimeKit => call.read2().map(|(thread, priority)| (caller.into(), thread, priority)),
            Service::Portal => call.read3(),
        }
        .ok()?;
        let read = |name: &str| std::fs::read_to_string(format!("/proc/{caller}/task/{thread}/{name}")).ok();
        let limits = read("limits")?;
        let hard_limit = limits.split_once("Max realtime timeout")?.1.split_whitespace().nth(1)?;
        let priority = priority.cast_signed();
        (process == caller.into()
            && hard_limit.parse::<i64>().ok()? <= Broker::MAX_MICROS
            && priority <= Broker::MAX_PRIORITY)
            .then_some(())?;

        let mut requests = self.requests.lock().expect("the requests");
        let policy = libc::SCHED_RR | libc::SCHED_RESET_ON_FORK;
        // SAFETY: the kernel's `sched_param` is one integer, which it reads only during the call.
        let is_granted = self.answer == Answer::Grant
            && unsafe { libc::syscall(libc::SYS_sched_setscheduler, thread, policy, &raw const priority) }
                == 0;
        requests.push(Request { thread: read("comm")?.trim().into(), is_granted });
        Some(is_granted)
    }
}

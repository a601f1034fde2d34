//! Asking RealtimeKit or the desktop portal for real-time priority, and surviving their terms.
//!
//! They grant it only to a process that the kernel will kill if a real-time thread runs too long without
//! sleeping. An overloaded patch could do that, so at the kernel's earlier warning the thread steps down.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::time::Duration;

use dbus::blocking::stdintf::org_freedesktop_dbus::Properties;
use dbus::blocking::{Connection, Proxy};

const TIMEOUT: Duration = Duration::from_secs(5);
const KIT: &str = "org.freedesktop.RealtimeKit1";
const PORTAL: &str = "org.freedesktop.portal.Realtime";

/// The thread that was last asked for.
static PROMOTED: AtomicI32 = AtomicI32::new(0);

/// Whether either broker has given `thread` a priority, of `wanted` at most.
pub(super) fn ask(thread: libc::pid_t, wanted: i32) -> bool {
    PROMOTED.store(thread, Relaxed);
    let thread = u64::from(thread.cast_unsigned());
    ask_kit(thread, wanted).or_else(|| ask_portal(thread, wanted)).is_some()
}

fn ask_kit(thread: u64, wanted: i32) -> Option<()> {
    let bus = Connection::new_system().ok()?;
    let kit = bus.with_proxy(KIT, "/org/freedesktop/RealtimeKit1", TIMEOUT);
    let priority = accept_terms(&kit, KIT, wanted)?;
    kit.method_call(KIT, "MakeThreadRealtime", (thread, priority)).ok()
}

fn ask_portal(thread: u64, wanted: i32) -> Option<()> {
    // With no address, the library would start a bus of its own.
    std::env::var_os("DBUS_SESSION_BUS_ADDRESS")?;
    let bus = Connection::new_session().ok()?;
    let portal = bus.with_proxy("org.freedesktop.portal.Desktop", "/org/freedesktop/portal/desktop", TIMEOUT);
    let priority = accept_terms(&portal, PORTAL, wanted)?;
    let process = u64::from(std::process::id());
    portal.method_call(PORTAL, "MakeThreadRealtimeWithPID", (process, thread, priority)).ok()
}

/// Takes on the broker's time limit, and returns the priority to ask it for.
fn accept_terms(broker: &Proxy<'_, &Connection>, interface: &str, wanted: i32) -> Option<u32> {
    let highest: i32 = broker.get(interface, "MaxRealtimePriority").ok().filter(|&highest| highest > 0)?;
    let micros: i64 = broker.get(interface, "RTTimeUSecMax").ok().filter(|&micros| micros > 0)?;
    // SAFETY: both structures are plain integers, for which zero is valid, and the calls use the pointers only
    // until they return. The handler makes nothing but system calls.
    let is_accepted = unsafe {
        let mut action = std::mem::zeroed::<libc::sigaction>();
        action.sa_sigaction = step_down as extern "C" fn(libc::c_int) as libc::sighandler_t;
        action.sa_flags = libc::SA_RESTART;
        let mut limit = std::mem::zeroed::<libc::rlimit>();
        libc::getrlimit(libc::RLIMIT_RTTIME, &mut limit);
        limit.rlim_max = limit.rlim_max.min(micros.try_into().ok()?);
        limit.rlim_cur = limit.rlim_max / 2;
        libc::sigaction(libc::SIGXCPU, &action, std::ptr::null_mut()) == 0
            && libc::setrlimit(libc::RLIMIT_RTTIME, &limit) == 0
    };
    is_accepted.then_some(wanted.min(highest).cast_unsigned())
}

/// The warning goes to the thread that has overrun, unless its host has blocked signals there.
extern "C" fn step_down(_: libc::c_int) {
    // SAFETY: `errno` is this thread's own, and signal 0 only asks whether the thread is still one of ours.
    unsafe {
        let errno = *libc::__errno_location();
        let promoted = PROMOTED.load(Relaxed);
        let is_ours = libc::syscall(libc::SYS_tgkill, libc::getpid(), promoted, 0) == 0;
        for thread in [0, if is_ours { promoted } else { 0 }] {
            // The brokers set this flag, and an ordinary user may not clear it.
            schedule(thread, libc::SCHED_OTHER | libc::SCHED_RESET_ON_FORK, 0);
        }
        *libc::__errno_location() = errno;
    }
}

/// Asks the kernel directly. Thread 0 is this one.
pub(super) fn schedule(thread: libc::pid_t, policy: i32, priority: i32) -> bool {
    // SAFETY: the kernel's `sched_param` is one integer, which it reads only during the call.
    unsafe { libc::syscall(libc::SYS_sched_setscheduler, thread, policy, &raw const priority) == 0 }
}

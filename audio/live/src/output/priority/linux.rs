//! Real-time priority on Linux: from the kernel if it will, and otherwise through a broker.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crossbeam_utils::atomic::AtomicCell;

use super::broker;

/// Under the kernel's interrupt threads, which have 50, and within what desktop limits usually grant.
const PRIORITY: i32 = 10;
/// How long the sound waits for a broker. A later answer still counts.
const PATIENCE: Duration = Duration::from_millis(500);
/// How soon priority that has been taken away, as after an overload or a suspend, is asked for again.
const PAUSE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Default)]
enum Standing {
    #[default]
    New,
    Asked,
    HeldAt(Instant),
}

/// The priority of one audio thread.
#[derive(Default)]
pub(in crate::output) struct Priority {
    /// The kernel's id for it, or 0 until it has made its claim.
    thread: AtomicI32,
    /// Never touched by the audio thread.
    standing: AtomicCell<Standing>,
}

impl Priority {
    /// For the audio thread, once: asks the kernel, unless the host has seen to it.
    pub(in crate::output) fn claim(&self) {
        // SAFETY: it takes no arguments.
        let thread = unsafe { libc::syscall(libc::SYS_gettid) } as libc::pid_t;
        if !is_realtime(thread) {
            broker::schedule(thread, libc::SCHED_FIFO, PRIORITY);
        }
        self.thread.store(thread, Relaxed);
    }

    /// For another thread, now and then: turns to the brokers if the claim failed, or if what was granted has been
    /// taken away. A refusal is final.
    pub(in crate::output) fn pursue(&self) {
        let thread = self.thread.load(Relaxed);
        let is_due = match self.standing.load() {
            _ if thread == 0 => false,
            _ if is_realtime(thread) => return self.standing.store(Standing::HeldAt(Instant::now())),
            Standing::New => true,
            Standing::Asked => false,
            Standing::HeldAt(time) => time.elapsed() > PAUSE,
        };
        if is_due {
            let (reply, answer) = crossbeam_channel::bounded(1);
            crate::threads::spawn("priority", move || {
                _ = reply.send(
                    broker::schedule(thread, libc::SCHED_FIFO, PRIORITY) || broker::ask(thread, PRIORITY),
                );
            });
            let is_granted = answer.recv_timeout(PATIENCE) == Ok(true);
            self.standing.store(if is_granted { Standing::HeldAt(Instant::now()) } else { Standing::Asked });
        }
    }

    /// A host's word is not needed where the kernel can be asked.
    pub(in crate::output) fn deny(&self) {}

    pub(in crate::output) fn is_granted(&self) -> bool {
        let thread = self.thread.load(Relaxed);
        thread != 0 && is_realtime(thread)
    }
}

fn is_realtime(thread: libc::pid_t) -> bool {
    // SAFETY: it takes only an integer.
    let policy = unsafe { libc::syscall(libc::SYS_sched_getscheduler, thread) } as i32;
    matches!(policy & !libc::SCHED_RESET_ON_FORK, libc::SCHED_FIFO | libc::SCHED_RR)
}

//! What all of this crate's threads need.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

pub(crate) fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> JoinHandle<()> {
    std::thread::Builder::new().name(name.into()).spawn(work).expect("the system can start a thread")
}

/// Locks even after another thread has panicked: a take must still be finished.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps ALSA's complaints on this thread off standard error, and forgets those so far.
pub(crate) fn hush_alsa() {
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
}

/// Runs a callback's work. The tests make this count every allocation and free.
pub(crate) fn real_time(work: impl FnOnce()) {
    #[cfg(all(test, target_os = "linux"))]
    let work = || crate::allocation_tests::watch(work);
    work();
}

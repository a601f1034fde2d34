//! The choice between Wayland and X11, and what is said when neither answers.

use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};

const HAS_CHOICE: bool = cfg!(all(unix, not(target_os = "macos")));

fn variable(name: &str) -> Option<OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

/// Whether the toolkit takes Wayland, which it does whenever one of these is set.
pub(crate) fn is_wayland() -> bool {
    HAS_CHOICE && ["WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(|name| variable(name).is_some())
}

/// Unsets a `WAYLAND_DISPLAY` at which nothing listens, as in a shell that has outlived its desktop.
///
/// # Safety
///
/// The program must have no other thread.
pub(crate) unsafe fn pass_over_stale_wayland() {
    #[cfg(unix)]
    if let Some(name) = variable("WAYLAND_DISPLAY") {
        // An absolute name takes the place of the folder.
        let socket = std::path::PathBuf::from(variable("XDG_RUNTIME_DIR").unwrap_or_default()).join(name);
        if !socket.is_absolute() || std::os::unix::net::UnixStream::connect(socket).is_err() {
            // SAFETY: the caller has no other thread.
            unsafe { std::env::remove_var("WAYLAND_DISPLAY") };
        }
    }
}

/// Runs the toolkit, which panics if it cannot reach the display. Until `is_reached` is set, that is an error.
pub(crate) fn reach<T>(is_reached: &'static AtomicBool, run: impl FnOnce() -> T) -> Result<T, String> {
    let (usual, thread) = (panic::take_hook(), std::thread::current().id());
    panic::set_hook(Box::new(move |info| {
        if is_reached.load(Ordering::Relaxed) || std::thread::current().id() != thread {
            usual(info);
        }
    }));
    panic::catch_unwind(AssertUnwindSafe(run)).map_err(|payload| {
        if is_reached.load(Ordering::Relaxed) {
            panic::resume_unwind(payload);
        }
        let cause = payload.downcast_ref::<String>().map_or("no cause was given", String::as_str);
        let name = variable(if is_wayland() { "WAYLAND_DISPLAY" } else { "DISPLAY" }).unwrap_or_default();
        // The cause is the innermost of the toolkit's nested errors.
        let cause = cause.rsplit('(').next().unwrap_or(cause).trim_end_matches([' ', '}', ')']);
        format!(
            "the display `{}` cannot be reached ({cause}); `--headless` plays without one",
            name.display()
        )
    })
}

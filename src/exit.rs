//! Unix only: work that is done even if a library ends the program.
//!
//! On macOS, Cmd+Q, Quit in the Dock and logging out call `exit` from within the window's event loop, and iced
//! gives no notice of it. Xlib does the same when its server goes.

use std::sync::Barrier;

unsafe extern "C" {
    safe fn atexit(handler: extern "C" fn()) -> std::ffi::c_int;
}

/// Holds up `exit` until `work` is done. Call it once.
pub(crate) fn before(work: impl FnOnce() + Send + 'static) {
    static MEETING: Barrier = Barrier::new(2);
    // The thread that exits may have lost its thread-local data by now, so it only waits.
    extern "C" fn wait_for_work() {
        MEETING.wait();
        MEETING.wait();
    }
    std::thread::spawn(move || {
        MEETING.wait();
        let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
        MEETING.wait();
    });
    atexit(wait_for_work);
}

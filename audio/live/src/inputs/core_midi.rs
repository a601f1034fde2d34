//! macOS: keeps the list of MIDI ports up to date.
//!
//! A process learns of ports that come and go through the run loop of the thread that made its first client, and
//! only while that loop runs. midir runs none.

/// Call it before making any client.
#[cfg(target_os = "macos")]
pub(super) fn watch_devices() {
    use std::time::Duration;

    use core_foundation::runloop::CFRunLoop;

    static WATCHING: std::sync::Once = std::sync::Once::new();
    let connect = || coremidi::Client::new_with_notifications("Syncline", |_: &coremidi::Notification| {});
    let run_loop = || {
        CFRunLoop::run_current();
        // A loop that has nothing to wait on returns at once.
        std::thread::sleep(Duration::from_millis(250));
        true
    };
    WATCHING.call_once(|| watch(connect, run_loop));
}

/// Returns once a new thread has made a client. That thread keeps it, and calls `run_loop` until that gives false.
fn watch<Client>(
    connect: impl FnOnce() -> Client + Send + 'static,
    mut run_loop: impl FnMut() -> bool + Send + 'static,
) {
    let (connecting, connected) = crossbeam_channel::bounded::<()>(0);
    crate::threads::spawn("coremidi", move || {
        let _client = connect();
        drop(connecting);
        while run_loop() {}
    });
    let _ = connected.recv();
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, OnceLock};
    use std::thread::current;

    use super::*;

    #[test]
    fn the_first_client_is_made_and_kept_by_the_thread_whose_loop_runs() {
        static FIRST: OnceLock<std::thread::ThreadId> = OnceLock::new();
        let client = Arc::new(());
        let alive = Arc::downgrade(&client);
        let connect = move || {
            FIRST.get_or_init(|| current().id());
            client
        };
        let (notify, notices) = crossbeam_channel::bounded(0);
        watch(connect, move || notify.send((current().id(), alive.strong_count())).is_ok());
        // As a client of midir's would, straight afterwards.
        let first = *FIRST.get_or_init(|| current().id());
        assert_eq!(Vec::from_iter(notices.iter().take(3)), [(first, 1); 3]);
    }
}

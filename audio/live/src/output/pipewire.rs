//! The buffer size under PipeWire's JACK library, where a client has a say in it.

use std::ffi::{CStr, c_char};
use std::time::{Duration, Instant};

/// PipeWire's usual bounds. The buffer is the whole desktop's, so it must be one that others can live with.
const MIN_FRAMES: u32 = 32;
const MAX_FRAMES: u32 = 8192;
/// How long the graph may take to change.
const PATIENCE: Duration = Duration::from_millis(500);

/// Asks PipeWire for buffers of `frames` for as long as `client` lives. A JACK server's buffer is left alone.
///
/// A size that the user has not chosen only ever shortens the buffer, and yields to PipeWire's own variables.
pub(super) fn ask_for_buffer(client: &jack::Client, frames: u32, is_chosen: bool) {
    let frames = frames.clamp(MIN_FRAMES, MAX_FRAMES);
    let is_set = |name| std::env::var_os(name).is_some();
    if !is_pipewire() || !is_chosen && (is_set("PIPEWIRE_LATENCY") || is_set("PIPEWIRE_QUANTUM")) {
        return;
    }
    if (is_chosen || client.buffer_size() > frames) && client.set_buffer_size(frames).is_ok() {
        let asked = Instant::now();
        while client.buffer_size() != frames && asked.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

fn is_pipewire() -> bool {
    type Version = unsafe extern "C" fn() -> *const c_char;
    let Ok(library) = jack::jack_sys::library() else { return false };
    // SAFETY: this is the function's declared type. It returns a string that the library keeps.
    unsafe {
        let version = library.get::<Version>(b"jack_get_version_string").map(|version| version());
        version
            .is_ok_and(|text| !text.is_null() && CStr::from_ptr(text).to_string_lossy().contains("PipeWire"))
    }
}

//! Measurements, sandboxes and sound servers for Syncline's tests.

pub mod corpus;
pub mod ffmpeg;
pub mod sandbox;
#[cfg(target_os = "linux")]
pub mod servers;
pub mod signal;

/// The path of a file in `tests/fixtures`.
pub fn fixture(name: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures").join(name)
}

/// Asserts that a message has each of `words` in it.
#[track_caller]
pub fn assert_says(message: impl ToString, words: &[&str]) {
    let message = message.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
}

//! Public MIDI, tuning and audio files, which are kept outside the project.

use std::path::PathBuf;

pub use syncline_corpus_test::test;

/// A folder of the corpus that `SYNCLINE_CORPUS` names, for a test marked `#[corpus::test]`.
///
/// # Panics
/// If the variable is not set, or the folder is not there.
pub fn folder(name: &str) -> PathBuf {
    let root = std::env::var_os("SYNCLINE_CORPUS").filter(|root| !root.is_empty());
    let folder = PathBuf::from(root.expect("SYNCLINE_CORPUS must name the corpus's folder")).join(name);
    assert!(folder.is_dir(), "{} is not a folder", folder.display());
    folder
}

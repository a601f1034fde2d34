//! Finding a server's files. `./dev test` unpacks those that are not installed, so that no service is added.

use std::path::PathBuf;

use super::found;

/// The `usr` in `target/servers`. A test runs from `target/PROFILE/deps`.
pub(super) fn unpacked() -> PathBuf {
    let test = std::env::current_exe().expect("the test's own path");
    test.ancestors().nth(3).expect("a target folder").join("servers/usr")
}

/// A file or folder under `/usr` or its libraries' folder, whether installed or unpacked.
pub(super) fn find(relative: &str) -> Option<PathBuf> {
    let places =
        |usr: PathBuf| ["", &multiarch(), "lib64", "lib"].map(|folder| usr.join(folder).join(relative));
    [unpacked(), "/usr".into()].into_iter().flat_map(places).find(|path| path.exists())
}

/// As [`find`], treating absence as [`require`](super::require) does.
pub(super) fn need(relative: &str) -> Option<PathBuf> {
    found(relative, find(relative))
}

/// Debian's folder of libraries, within `usr`.
pub(super) fn multiarch() -> String {
    format!("lib/{}-linux-gnu", std::env::consts::ARCH)
}

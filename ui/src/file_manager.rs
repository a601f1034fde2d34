//! Showing a file in the system's file manager.

use std::path::Path;
use std::process::{Command, Stdio};

/// It may wait for as long as the file manager is open: not for the window's thread.
pub(crate) fn show(path: &Path) -> Result<(), String> {
    let path = std::path::absolute(path).unwrap_or(path.into());
    let folder = path.parent().unwrap_or(&path);
    let run = |command: &mut Command| {
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status()
    };
    let succeeds = |command: &mut Command| run(command).is_ok_and(|status| status.success());
    let is_shown = if cfg!(windows) {
        // Explorer reports a failure even when all is well.
        run(Command::new("explorer").arg("/select,").arg(&path)).is_ok()
    } else if cfg!(target_os = "macos") {
        succeeds(Command::new("open").arg("-R").arg(&path))
    } else {
        let mut select = Command::new("dbus-send");
        select.args(["--session", "--print-reply", "--dest=org.freedesktop.FileManager1"]);
        select.args(["/org/freedesktop/FileManager1", "org.freedesktop.FileManager1.ShowItems"]);
        select.args([&format!("array:string:{}", uri(&path)), "string:"]);
        succeeds(&mut select) || succeeds(Command::new("xdg-open").arg(folder))
    };
    if is_shown {
        Ok(())
    } else {
        Err(format!("No file manager could be started. The file is {}", path.display()))
    }
}

fn uri(path: &Path) -> String {
    let escaped = path.as_os_str().as_encoded_bytes().iter().map(|&byte| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/-_.".contains(&byte) => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    });
    format!("file://{}", String::from_iter(escaped))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_stays_one_item_of_the_list_that_it_is_sent_in() {
        assert_eq!(uri(Path::new("/Music/é, 50%.wav")), "file:///Music/%C3%A9%2C%2050%25.wav");
    }
}

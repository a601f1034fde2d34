//! A Windows of Wine's, with the zip unpacked in a folder whose name has spaces and accents.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use syncline_testing::sandbox::Sandbox;

/// Within the sandbox.
pub(crate) const FOLDER: &str = "Música de prueba ♪";

/// Making it takes long, so it is kept, and the tests have to take turns.
const PREFIX: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/wine");

/// Dropping it ends all that runs in it.
pub(crate) struct Prefix {
    program: PathBuf,
    /// Commands to the prefix's own server.
    ending: [Command; 2],
}

fn command(sandbox: &Sandbox, program: &str) -> Command {
    let mut command = sandbox.command(program);
    command.env("WINEPREFIX", PREFIX).env("WINEDEBUG", "-all").env("LANG", "C.UTF-8");
    // No offers to download .NET or a browser, and no entries in the desktop's menus.
    command.env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=");
    command
}

fn run(command: &mut Command) {
    assert!(command.status().unwrap().success(), "{command:?}");
}

impl Prefix {
    /// As on a machine where Syncline has never run.
    pub(crate) fn new(sandbox: &Sandbox) -> Self {
        let library = Path::new(PREFIX).join("drive_c/windows/system32/bcryptprimitives.dll");
        if !library.exists() {
            run(command(sandbox, "wine").arg("wineboot"));
            run(command(sandbox, "wineserver").arg("--wait"));
        }
        if !library.exists() {
            let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/ports/random.c");
            run(sandbox.command("x86_64-w64-mingw32-gcc").args(["-shared", source, "-o"]).arg(library));
        }
        // Wine links it to the home folder that the prefix was made from, which has gone.
        let _ = fs::remove_file(Self::home().join("Music"));
        fs::create_dir_all(Self::home().join("Music")).unwrap();
        for folder in ["AppData/Roaming", "AppData/Local", "Music"] {
            let _ = fs::remove_dir_all(Self::home().join(folder).join("Syncline"));
        }
        run(sandbox.command("unzip").arg("-q").arg(crate::given("SYNCLINE_ZIP")).args(["-d", FOLDER]));
        let unpacked = sandbox.path(FOLDER).read_dir().unwrap().next().unwrap().unwrap().path();
        let ending = ["--kill", "--wait"].map(|option| {
            let mut command = command(sandbox, "wineserver");
            command.arg(option).current_dir(PREFIX);
            command
        });
        Self { program: unpacked.join("syncline.exe"), ending }
    }

    /// The Windows user's own folder.
    pub(crate) fn home() -> PathBuf {
        let users = Path::new(PREFIX).join("drive_c/users").read_dir().unwrap();
        users.map(|user| user.unwrap().path()).find(|user| !user.ends_with("Public")).unwrap()
    }

    pub(crate) fn syncline(&self, sandbox: &Sandbox, args: &[&str]) -> Command {
        let mut command = command(sandbox, "wine");
        command.arg(&self.program).args(args);
        command
    }
}

impl Drop for Prefix {
    fn drop(&mut self) {
        self.ending.iter_mut().for_each(|command| _ = command.status());
    }
}

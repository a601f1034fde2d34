//! A home of its own for each test, from which no real sound server, device or display is reached.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// A temporary home and working folder, removed when dropped.
///
/// Every server's address points at something that only this test could start. The isolation rests
/// on the XDG and ALSA variables, so it is complete on Linux alone.
pub struct Sandbox {
    home: TempDir,
    syncline: PathBuf,
}

impl Sandbox {
    /// `syncline` is the program under test: `env!("CARGO_BIN_EXE_syncline")`.
    pub fn new(syncline: impl Into<PathBuf>) -> Self {
        let home = tempfile::Builder::new().prefix("syncline-").tempdir().expect("a temporary folder");
        let sandbox = Self { home, syncline: syncline.into() };
        // With this as its whole configuration, ALSA knows no device and no sequencer.
        sandbox.write(".run/alsa.conf", "");
        sandbox.write(".run/pulse-cookie", [0; 256]);
        #[cfg(unix)]
        fs::set_permissions(sandbox.path(".run"), std::os::unix::fs::PermissionsExt::from_mode(0o700))
            .expect("a private runtime folder");
        sandbox
    }

    /// A path within the home folder, which is also where commands run.
    pub fn path(&self, relative: impl AsRef<Path>) -> PathBuf {
        self.home.path().join(relative)
    }

    /// Writes a file, and any folders that it needs.
    pub fn write(&self, relative: impl AsRef<Path>, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().expect("a path within the sandbox")).expect("a new folder");
        fs::write(&path, content).expect("a new file");
        path
    }

    /// The name of the only JACK server that commands look for.
    pub(crate) fn jack_server(&self) -> String {
        self.home.path().file_name().unwrap_or_default().to_string_lossy().into()
    }

    /// The socket of the only PulseAudio server that commands look for.
    pub(crate) fn pulse_socket(&self) -> PathBuf {
        self.path(".run/pulse/native")
    }

    /// The socket of the only PipeWire server that commands look for.
    pub(crate) fn pipewire_socket(&self) -> PathBuf {
        self.path(".run/pipewire-0")
    }

    /// The socket of the only `session` or `system` bus that commands look for.
    pub(crate) fn bus_socket(&self, kind: &str) -> PathBuf {
        self.path(format!(".run/{kind}-bus"))
    }

    /// Any program, such as a server or a client of one, in the sandbox's environment.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        let inherited = ["PATH", "LD_LIBRARY_PATH", "SYSTEMROOT", "RUST_BACKTRACE", "LLVM_PROFILE_FILE"];
        let bus = |kind| format!("unix:path={}", self.bus_socket(kind).display());
        command
            .current_dir(self.home.path())
            .stdin(Stdio::null())
            .env_clear()
            .envs(inherited.into_iter().filter_map(|name| Some((name, std::env::var_os(name)?))))
            .env("HOME", self.home.path())
            .env("XDG_CONFIG_HOME", self.path(".config"))
            .env("XDG_DATA_HOME", self.path(".local/share"))
            .env("XDG_STATE_HOME", self.path(".local/state"))
            .env("XDG_CACHE_HOME", self.path(".cache"))
            .env("XDG_RUNTIME_DIR", self.path(".run"))
            .env("DBUS_SESSION_BUS_ADDRESS", bus("session"))
            .env("DBUS_SYSTEM_BUS_ADDRESS", bus("system"))
            .env("PIPEWIRE_REMOTE", self.pipewire_socket())
            .env("ALSA_CONFIG_PATH", self.path(".run/alsa.conf"))
            .env("PULSE_SERVER", format!("unix:{}", self.pulse_socket().display()))
            .env("PULSE_COOKIE", self.path(".run/pulse-cookie"))
            .env("JACK_DEFAULT_SERVER", self.jack_server())
            .env("JACK_NO_START_SERVER", "1")
            .env("JACK_NO_AUDIO_RESERVATION", "1");
        command
    }

    /// The program under test, with these arguments.
    pub fn syncline(&self, args: &[&str]) -> Command {
        let mut command = self.command(&self.syncline);
        command.args(args);
        command
    }

    /// Runs the program, which must succeed.
    #[track_caller]
    pub fn succeed(&self, args: &[&str]) -> Printed {
        let (code, printed) = self.run(args);
        assert_eq!(code, Some(0), "syncline {args:?} failed: {}", printed.stderr);
        printed
    }

    /// Runs the program, which must fail with no panic and no result. Returns its message.
    #[track_caller]
    pub fn fail(&self, args: &[&str]) -> String {
        let (code, Printed { stdout, stderr }) = self.run(args);
        assert!(matches!(code, Some(1 | 2)), "syncline {args:?} ended with {code:?}: {stderr}");
        assert!(stdout.is_empty() && !stderr.contains("panicked"), "syncline {args:?}: {stdout}{stderr}");
        stderr
    }

    fn run(&self, args: &[&str]) -> (Option<i32>, Printed) {
        let output = self.syncline(args).output().expect("the program starts");
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into());
        (output.status.code(), Printed { stdout, stderr })
    }
}

/// What a run printed.
pub struct Printed {
    /// Its result.
    pub stdout: String,
    /// Its notes.
    pub stderr: String,
}

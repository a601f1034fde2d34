//! A running program that a test watches, and that does not outlive the test.

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

use super::wait_for;

/// Takes from a command the right to real-time priority, which root and the group `audio` may have.
pub fn without_priority(command: &mut Command) -> &mut Command {
    const CAP_SYS_NICE: libc::c_ulong = 23;
    let renounce = || {
        // SAFETY: the limit is read only during the call. The second call fails for an ordinary user, who has no
        // capability to drop.
        unsafe {
            libc::setrlimit(libc::RLIMIT_RTPRIO, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
            libc::prctl(libc::PR_CAPBSET_DROP, CAP_SYS_NICE);
        }
        Ok(())
    };
    // SAFETY: the closure makes only system calls, which are safe between fork and exec.
    unsafe { command.pre_exec(renounce) }
}

/// A child process and all that it prints. Dropping it ends it.
pub struct Process {
    child: Child,
    log: NamedTempFile,
}

impl Process {
    /// Starts `command`.
    pub fn start(command: &mut Command) -> Self {
        let log = NamedTempFile::new().expect("a temporary file");
        let share = || log.as_file().try_clone().expect("another handle");
        let end_with_the_test = || {
            // SAFETY: it takes only integers.
            unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM) };
            Ok(())
        };
        // SAFETY: the closure makes one system call, which is safe between fork and exec.
        let child = unsafe { command.pre_exec(end_with_the_test) }.stdout(share()).stderr(share()).spawn();
        Self { child: child.unwrap_or_else(|error| panic!("{command:?}: {error}")), log }
    }

    /// Its standard output and standard error so far.
    pub fn said(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.log.path()).expect("the log")).into()
    }

    /// Waits until it has printed `words` so many `times`.
    #[track_caller]
    pub fn wait_to_say(&mut self, words: &str, times: usize) {
        wait_for(words, || {
            let is_running = self.is_running();
            let has_said = self.said().matches(words).count() >= times;
            assert!(has_said || is_running, "it ended without saying `{words}`");
            has_said.then_some(())
        });
    }

    /// Whether it has yet to end.
    pub fn is_running(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    /// Sends it a signal, by a name such as `TERM`.
    pub fn signal(&mut self, name: &str) {
        let number = match name {
            "INT" => libc::SIGINT,
            "TERM" => libc::SIGTERM,
            "KILL" => libc::SIGKILL,
            "STOP" => libc::SIGSTOP,
            "CONT" => libc::SIGCONT,
            _ => panic!("no signal {name}"),
        };
        if self.is_running() {
            // SAFETY: it takes only integers. The child has not been reaped, so the id is still its own.
            unsafe { libc::kill(self.child.id().cast_signed(), number) };
        }
    }

    /// Waits for it to end.
    #[track_caller]
    pub fn wait(&mut self) -> ExitStatus {
        wait_for("the program to end", || self.child.try_wait().expect("a child of ours"))
    }

    /// Sends SIGTERM, after which it must end with success.
    #[track_caller]
    pub fn quit(&mut self) {
        self.signal("TERM");
        let status = self.wait();
        assert!(status.success(), "it ended with {status}");
    }

    /// Ends it by SIGTERM if it can and by SIGKILL if it must. Returns whether it ended with success.
    pub(super) fn end(&mut self) -> bool {
        self.signal("CONT");
        self.signal("TERM");
        let deadline = Instant::now() + Duration::from_secs(20);
        while self.is_running() && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(10));
        }
        self.signal("KILL");
        self.child.wait().is_ok_and(|status| status.success())
    }

    /// The processor time that it has used, to a hundredth of a second.
    pub fn cpu_seconds(&self) -> f64 {
        let stat = self.read_proc("stat");
        let after_name = stat.rsplit_once(')').expect("a name in brackets").1;
        after_name
            .split_whitespace()
            .skip(11)
            .take(2)
            .map(|ticks| ticks.parse::<f64>().expect("ticks") / 100.0)
            .sum()
    }

    /// How many files and sockets it has open.
    pub fn open_files(&self) -> usize {
        fs::read_dir(format!("/proc/{}/fd", self.child.id())).expect("a running process").count()
    }

    fn read_proc(&self, name: &str) -> String {
        fs::read_to_string(format!("/proc/{}/{name}", self.child.id())).expect("a running process")
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
        if std::thread::panicking() {
            let said = self.said();
            let lines: Vec<_> = said.lines().collect();
            eprintln!(
                "--- process {} ended by saying:\n{}",
                self.child.id(),
                lines[lines.len().saturating_sub(15)..].join("\n")
            );
        }
    }
}

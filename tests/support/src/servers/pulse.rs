//! A PulseAudio server, or PipeWire as one, whose sinks lead nowhere, but can be listened to.

use std::io::Read;
use std::process::{Command, Stdio};

use super::unpacked::{multiarch, unpacked};
use super::{Process, pipewire, require, wait_until};
use crate::sandbox::Sandbox;

/// The unpacked `pulseaudio`, told where its parts are, or else the installed one.
fn daemon(sandbox: &Sandbox) -> Option<Command> {
    let program = unpacked().join("bin/pulseaudio");
    if !program.is_file() {
        return require(&["pulseaudio"]).map(|()| sandbox.command("pulseaudio"));
    }
    let libraries = unpacked().join(multiarch());
    let private = libraries.join("pulseaudio");
    // Debian has the modules in `lib/pulse-VERSION`, or with the private libraries.
    let versioned = unpacked().join("lib").read_dir().expect("the unpacked libraries").flatten();
    let modules = (versioned.map(|entry| entry.path()).chain([private.clone()]))
        .map(|folder| folder.join("modules"))
        .find(|folder| folder.join("module-null-sink.so").is_file())
        .expect("PulseAudio's modules");
    let outside_usr = unpacked().with_file_name(multiarch());
    let path = std::env::join_paths([&libraries, &outside_usr, &private, &modules]).expect("no colon");
    let mut command = sandbox.command(program);
    command.env("LD_LIBRARY_PATH", path).arg("--dl-search-path").arg(modules);
    Some(command)
}

/// The server that the sandbox's commands look for.
pub struct Pulse<'a> {
    sandbox: &'a Sandbox,
    /// The server itself.
    pub process: Process,
    _beneath: Vec<Process>,
}

impl<'a> Pulse<'a> {
    /// The rate of its sinks.
    pub const RATE: u32 = 48_000;
    /// The sink that it starts with.
    pub const SINK: &'static str = "nowhere";

    /// Starts it, and waits until it answers.
    pub fn start(sandbox: &'a Sandbox) -> Option<Self> {
        require(&["pactl", "parec"])?;
        let socket = sandbox.pulse_socket();
        let mut command = daemon(sandbox)?;
        command.args(["-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm"]);
        command
            .args(["--realtime=no", "--high-priority=no", "-L"])
            .arg(Self::sink_module(Self::SINK).join(" "));
        command
            .args(["-L", "module-stream-restore", "-L"])
            .arg(format!("module-native-protocol-unix socket={}", socket.display()));
        let pulse = Self { sandbox, process: Process::start(&mut command), _beneath: Vec::new() };
        wait_until("PulseAudio", || pulse.control(&["info"]).is_some());
        Some(pulse)
    }

    /// Starts PipeWire, WirePlumber and pipewire-pulse instead, and waits until the sink is the default.
    pub fn start_pipewire(sandbox: &'a Sandbox) -> Option<Self> {
        require(&["pactl", "parec"])?;
        let (process, _beneath) = pipewire::start(sandbox)?;
        let pulse = Self { sandbox, process, _beneath };
        wait_until("pipewire-pulse", || pulse.control(&["info"]).is_some());
        pulse.add_sink(Self::SINK);
        wait_until("WirePlumber", || pulse.control(&["get-default-sink"]).as_deref() == Some(Self::SINK));
        Some(pulse)
    }

    fn sink_module(name: &str) -> [String; 2] {
        [
            "module-null-sink".into(),
            format!(
                "sink_name={name} sink_properties=device.description={name} rate={} format=float32le norewinds=1",
                Self::RATE
            ),
        ]
    }

    /// Runs `pactl`, and returns what it prints if it succeeds.
    pub fn control(&self, arguments: &[&str]) -> Option<String> {
        let output = self.sandbox.command("pactl").args(arguments).output().expect("pactl starts");
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
    }

    /// Plugs in another sink. Returns its module's number, which `unload-module` takes.
    pub fn add_sink(&self, name: &str) -> String {
        let [module, arguments] = Self::sink_module(name);
        self.control(&["load-module", &module, &arguments]).expect("a new sink")
    }

    /// The next `seconds` of a sink, mixed to mono.
    pub fn listen(&self, sink: &str, seconds: f64) -> Vec<f32> {
        let mut command = self.sandbox.command("parec");
        command.args(["--format=float32le", "--channels=1", "--latency-msec=50"]);
        command.args([format!("--device={sink}.monitor"), format!("--rate={}", Self::RATE)]);
        let mut parec = command.stdout(Stdio::piped()).spawn().expect("parec starts");
        let mut bytes = vec![0; 4 * (seconds * f64::from(Self::RATE)) as usize];
        let read = parec.stdout.take().expect("a pipe").read_exact(&mut bytes);
        let _ = parec.kill();
        let _ = parec.wait();
        read.expect("the sink plays on");
        bytes.as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample)).collect()
    }
}

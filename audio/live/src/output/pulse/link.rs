//! One connection to a PulseAudio server, under Syncline's name.

use std::ffi::CString;
use std::io::{self, BufReader, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::time::Duration;

use cpal::{Error, ErrorKind};
use pulseaudio::protocol::{
    self, AuthParams, AuthReply, Command, CommandReply, Descriptor, DescriptorFlags, Prop, Props,
    ProtocolError, SetClientNameReply, SinkInfo, SourceInfo, TagStructReader,
};

/// How long the server may take to answer a question.
const PATIENCE: Duration = Duration::from_secs(3);
const COOKIE_BYTES: usize = 256;
/// The protocol's own limit on a message.
const MAX_MESSAGE: u32 = 16 << 20;
/// The channel of all that is not sound.
const COMMANDS: u32 = u32::MAX;

/// What Syncline needs to know of a sink or a source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Port {
    /// A device that is plugged in again has its old name, but a new index.
    pub(super) index: u32,
    pub(super) name: CString,
    pub(super) description: String,
    pub(super) rate: u32,
}

impl From<&SourceInfo> for Port {
    fn from(info: &SourceInfo) -> Self {
        let description = info.description.as_ref().unwrap_or(&info.name).to_string_lossy().into();
        Self { index: info.index, name: info.name.clone(), description, rate: info.sample_spec.sample_rate }
    }
}

impl From<&SinkInfo> for Port {
    fn from(info: &SinkInfo) -> Self {
        let description = info.description.as_ref().unwrap_or(&info.name).to_string_lossy().into();
        Self { index: info.index, name: info.name.clone(), description, rate: info.sample_spec.sample_rate }
    }
}

/// How mixers show Syncline. They remember its volume by the id or the name. A `media.role` would make it share
/// that volume with every other program of the role.
pub(super) fn identity() -> Props {
    let mut props = Props::new();
    props.set(Prop::ApplicationName, c"Syncline");
    props.set(Prop::ApplicationId, c"org.syncline.Syncline");
    props.set(Prop::ApplicationIconName, c"syncline");
    props.set(Prop::ApplicationProcessBinary, c"syncline");
    props.set(Prop::ApplicationProcessId, CString::new(std::process::id().to_string()).unwrap_or_default());
    props
}

/// Once its buffers have grown, it sends and receives the messages of playback without allocating.
pub(super) struct Link {
    socket: BufReader<UnixStream>,
    version: u16,
    incoming: Vec<u8>,
    /// Where the body of the last message begins.
    body: usize,
    is_sound: bool,
    outgoing: Vec<u8>,
}

impl Link {
    pub(super) fn open() -> Result<Self, Error> {
        let socket = pulseaudio::socket_path_from_env().and_then(|path| UnixStream::connect(path).ok());
        let socket = socket.ok_or(ErrorKind::HostUnavailable)?;
        socket.set_read_timeout(Some(PATIENCE)).map_err(broken)?;
        send_credentials(&socket);
        let mut link = Self {
            socket: BufReader::new(socket),
            version: protocol::MAX_VERSION,
            incoming: Vec::new(),
            body: 0,
            is_sound: false,
            outgoing: Vec::new(),
        };
        // Servers insist on a cookie's length, but PipeWire ignores its content, and so does the user's own
        // PulseAudio.
        let cookie = pulseaudio::cookie_path_from_env().and_then(|path| std::fs::read(path).ok());
        let mut cookie = cookie.unwrap_or_default();
        cookie.resize(COOKIE_BYTES, 0);
        let auth = AuthParams { version: link.version, supports_shm: false, supports_memfd: false, cookie };
        link.version = link.version.min(link.ask::<AuthReply>(&Command::Auth(auth))?.version);
        link.ask::<SetClientNameReply>(&Command::SetClientName(identity()))?;
        Ok(link)
    }

    /// Another handle on the socket, by which it can be shut. From now on the link waits without limit.
    pub(super) fn share(&self) -> Result<UnixStream, Error> {
        let socket = self.socket.get_ref();
        socket.set_read_timeout(None).and_then(|()| socket.try_clone()).map_err(broken)
    }

    /// Waits for the answer, and passes over whatever else comes first.
    pub(super) fn ask<R: CommandReply>(&mut self, question: &Command) -> Result<R, Error> {
        self.send(0, question)?;
        loop {
            match self.receive()? {
                Some((_, Command::Reply)) => return self.reply(),
                Some((_, Command::Error(error))) => {
                    return Err(Error::with_message(ErrorKind::BackendError, format!("it refuses: {error}")));
                }
                _ => {}
            }
        }
    }

    /// The answer will bear the same `tag`.
    pub(super) fn send(&mut self, tag: u32, command: &Command) -> Result<(), Error> {
        self.outgoing.clear();
        protocol::encode_command_message(&mut self.outgoing, tag, command, self.version).map_err(garbled)?;
        self.socket.get_mut().write_all(&self.outgoing).map_err(broken)
    }

    pub(super) fn send_sound(&mut self, channel: u32, samples: &[f32]) -> Result<(), Error> {
        let length = size_of_val(samples) as u32;
        let descriptor = Descriptor { length, channel, offset: 0, flags: DescriptorFlags::empty() };
        self.outgoing.clear();
        protocol::write_descriptor(&mut self.outgoing, &descriptor).map_err(garbled)?;
        self.outgoing.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
        self.socket.get_mut().write_all(&self.outgoing).map_err(broken)
    }

    /// Waits for the next message and its tag. Sound, and one of an unknown kind, give `None`.
    pub(super) fn receive(&mut self) -> Result<Option<(u32, Command)>, Error> {
        let Descriptor { length, channel, .. } =
            protocol::read_descriptor(&mut self.socket).map_err(garbled)?;
        if length > MAX_MESSAGE {
            return Err(garbled(ProtocolError::Invalid("a message is too long".into())));
        }
        self.incoming.resize(length as usize, 0);
        self.socket.read_exact(&mut self.incoming).map_err(broken)?;
        self.is_sound = channel != COMMANDS;
        if self.is_sound {
            return Ok(None);
        }
        let mut rest = &self.incoming[..];
        let message = Command::read_tag_prefixed(&mut rest, self.version).ok();
        self.body = self.incoming.len() - rest.len();
        Ok(message)
    }

    /// The sound that has just been received, if any.
    pub(super) fn sound(&self) -> &[u8] {
        if self.is_sound { &self.incoming } else { &[] }
    }

    /// The content of the [`Command::Reply`] that has just been received.
    pub(super) fn reply<R: CommandReply>(&self) -> Result<R, Error> {
        TagStructReader::new(&mut &self.incoming[self.body..], self.version).read().map_err(garbled)
    }
}

/// Has the kernel vouch for our user in each message.
fn send_credentials(socket: &UnixStream) {
    let on: libc::c_int = 1;
    let (value, size) = ((&raw const on).cast(), size_of_val(&on) as libc::socklen_t);
    // SAFETY: the socket is open, and `value` points at `size` bytes for the length of the call.
    unsafe { libc::setsockopt(socket.as_raw_fd(), libc::SOL_SOCKET, libc::SO_PASSCRED, value, size) };
}

fn broken(error: io::Error) -> Error {
    let reason = match error.kind() {
        io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut => "it does not respond",
        _ => "it has closed the connection",
    };
    Error::with_message(ErrorKind::StreamInvalidated, reason)
}

fn garbled(error: ProtocolError) -> Error {
    match error {
        ProtocolError::Io(error) => broken(error),
        error => Error::with_message(ErrorKind::StreamInvalidated, format!("it is not understood: {error}")),
    }
}

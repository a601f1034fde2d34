//! What playback and recording share: a connection of their own, and a thread that serves it.

use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use cpal::traits::StreamTrait;
use cpal::{Error, ErrorKind, StreamInstant};
use crossbeam_utils::atomic::AtomicCell;
use pulseaudio::protocol::{SampleFormat, SampleSpec};

/// Of stereo floats.
pub(super) const FRAME_BYTES: u32 = 8;

pub(super) type Report = Box<dyn FnMut(Error) + Send>;

pub(super) fn stereo_at(rate: u32) -> SampleSpec {
    SampleSpec { format: SampleFormat::Float32Le, channels: 2, sample_rate: rate }
}

pub(super) fn instant(time: Duration) -> StreamInstant {
    StreamInstant::new(time.as_secs(), time.subsec_nanos())
}

pub(super) struct Stream {
    socket: UnixStream,
    buffer: u32,
    began: Instant,
    /// Until it is told to play.
    work: AtomicCell<Option<Box<dyn FnOnce() + Send>>>,
    thread: AtomicCell<Option<JoinHandle<()>>>,
}

impl Stream {
    /// `work` must end when `socket` is shut.
    pub(super) fn new(
        socket: UnixStream,
        buffer: u32,
        began: Instant,
        work: impl FnOnce() + Send + 'static,
    ) -> Self {
        Self {
            socket,
            buffer,
            began,
            work: AtomicCell::new(Some(Box::new(work))),
            thread: AtomicCell::default(),
        }
    }
}

impl StreamTrait for Stream {
    fn play(&self) -> Result<(), Error> {
        if let Some(work) = self.work.take() {
            self.thread.store(Some(crate::threads::spawn("pulseaudio", work)));
        }
        Ok(())
    }

    fn pause(&self) -> Result<(), Error> {
        Err(ErrorKind::UnsupportedOperation.into())
    }

    fn buffer_size(&self) -> Result<u32, Error> {
        Ok(self.buffer)
    }

    fn now(&self) -> StreamInstant {
        instant(self.began.elapsed())
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Both);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

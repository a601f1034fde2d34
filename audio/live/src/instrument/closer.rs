//! Closing the instrument, from any thread.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use crate::conductor::Command;
use crate::hub::Hub;
use crate::status::{Event, Message, Severity};

/// How long closing waits for a disk that has stalled.
const FILES_PATIENCE: Duration = Duration::from_secs(20);
/// How long it waits for a sound server that has hung.
const DEVICES_PATIENCE: Duration = Duration::from_secs(2);

/// Closes an [`Instrument`](super::Instrument) without its owner's help.
#[derive(Clone)]
pub struct Closer {
    pub(super) hub: Arc<Hub>,
    pub(super) commands: Sender<Command>,
    pub(super) files_done: Receiver<Infallible>,
    pub(super) devices_done: Receiver<Infallible>,
}

impl Closer {
    /// Finishes the take, saves the sound and the settings, and closes the devices. It waits for that, but
    /// gives up on a disk after 20 seconds and on a sound server after 2, counted from the first call.
    pub fn close(&self) {
        let _ = self.commands.send(Command::Close);
        let began = *self.hub.lock().closing_since.get_or_insert_with(Instant::now);
        if self.files_done.recv_deadline(began + FILES_PATIENCE) == Err(RecvTimeoutError::Timeout) {
            self.hub.tell(
                Severity::Error,
                "The disk does not respond, so the last of the take may be lost.".into(),
            );
        }
        let _ = self.devices_done.recv_deadline(began + DEVICES_PATIENCE);
    }

    /// Takes the messages that the owner has not polled.
    pub fn last_words(&self) -> Vec<Message> {
        let events = std::mem::take(&mut self.hub.lock().events);
        events
            .into_iter()
            .filter_map(|event| if let Event::Message(message) = event { Some(message) } else { None })
            .collect()
    }
}

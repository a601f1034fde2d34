//! The owner's side of recordings: the microphone, hearing a recording beside its patch, and hearing a take.

use std::path::PathBuf;
use std::sync::Arc;

use super::Instrument;
use crate::callback::{Playhead, Preview, Previewer};
use crate::conductor::Command;
use crate::microphone::Microphone;

impl Instrument {
    /// Makes this the preview that can be heard.
    #[doc(hidden)]
    pub fn preview(&self, preview: Arc<Preview>) {
        self.command(Command::Preview(preview.into()));
    }

    /// Makes this the take that can be heard, in place of any other, or any preview.
    #[doc(hidden)]
    pub fn play_take(&self, head: Playhead) {
        self.command(Command::Preview(Previewer::Take(head)));
    }

    /// Where takes go.
    #[doc(hidden)]
    pub fn takes_folder(&self) -> PathBuf {
        self.hub().lock().settings.takes_folder.as_ref().unwrap_or(&self.takes).clone()
    }

    /// Begins to record an input of the host that plays, or its default one, for the takes folder.
    #[doc(hidden)]
    pub fn listen(&self, input: Option<&str>) -> Microphone {
        let host = self.hub().lock().audio.host.clone();
        Microphone::open(host, input.map(Into::into), self.takes_folder())
    }
}

//! The owner's side of resynthesis: the microphone, and hearing a recording beside its patch.

use std::sync::Arc;

use super::Instrument;
use crate::callback::{Preview, Previewer};
use crate::conductor::Command;
use crate::microphone::Microphone;

impl Instrument {
    /// Makes this the preview that can be heard.
    #[doc(hidden)]
    pub fn preview(&self, preview: Arc<Preview>) {
        self.command(Command::Preview(Previewer::new(preview)));
    }

    /// Begins to record an input of the host that plays, or its default one, for the takes folder.
    #[doc(hidden)]
    pub fn listen(&self, input: Option<&str>) -> Microphone {
        let state = self.hub().lock();
        let folder = state.settings.takes_folder.as_ref().unwrap_or(&self.takes).clone();
        Microphone::open(state.audio.host.clone(), input.map(Into::into), folder)
    }
}

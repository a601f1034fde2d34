//! From a file or the microphone to a patch.

use std::path::PathBuf;

use syncline_live::{Heard, Severity};

use super::{App, Message};
use crate::edit::Origin;
use crate::pages::Cue;
use crate::panels::resynthesis::microphone::{self, Listening};
use crate::panels::resynthesis::{self, Event, Resynthesis};

impl App {
    pub(super) fn resynthesise(&mut self, path: PathBuf, sustains: Option<bool>) {
        let (panel, outline) = Resynthesis::new(path, sustains);
        (self.resynthesis, self.listening, self.edited, self.shows_matrix) = (Some(panel), None, None, false);
        self.resynthesis_message(resynthesis::Message::Start);
        self.spawn(outline.lift(Message::Resynthesis));
    }

    pub(super) fn resynthesis_message(&mut self, message: resynthesis::Message) {
        match self.resynthesis.as_mut().and_then(|panel| panel.update(message)) {
            // An untouched result can be made again, so Recovered does not fill with tries.
            Some(Event::Load(patch, Some(last))) if *last == *self.instrument.patch() => {
                self.document.load(&mut *self.instrument, *patch, Origin::Nowhere);
                self.start_afresh();
            }
            Some(Event::Load(patch, _)) => self.load_sound(*patch),
            Some(Event::Preview(preview)) => self.ask_host(|host| host.preview(preview)),
            Some(Event::Work(job)) => {
                // The keys are for playing what comes of it.
                self.focus.clear();
                self.spawn(job.lift(Message::Resynthesis));
            }
            Some(Event::Microphone) => self.listen(),
            Some(Event::Close) => self.close_resynthesis(),
            None => {}
        }
    }

    pub(super) fn close_resynthesis(&mut self) {
        if self.resynthesis.take().is_some_and(|panel| panel.is_pending()) {
            self.say(Severity::Warning, "The resynthesis was closed without the values that you had typed");
        }
    }

    /// Whether something moves in these panels that the instrument's meters know nothing of.
    pub(super) fn is_hearing(&self) -> bool {
        self.listening.as_ref().is_some_and(|listening| listening.heard.outcome.is_none())
            || self.resynthesis.as_ref().is_some_and(|panel| panel.playing().is_some())
    }

    pub(super) fn listen(&mut self) {
        self.resynthesis.iter().for_each(|panel| panel.hear(None));
        (self.listening, self.edited, self.shows_matrix) = (None, None, false);
        let microphone = self.instrument.host().map(|host| host.listen(self.input.as_deref()));
        self.listening = microphone.map(|microphone| Listening { microphone, heard: Heard::default() });
        self.focus.clear();
    }

    pub(super) fn microphone_message(&mut self, message: microphone::Message) {
        match message {
            microphone::Message::Input(id) => {
                self.input = Some(id);
                self.listen();
            }
            microphone::Message::Again => self.listen(),
            microphone::Message::Stop => {
                self.listening.iter().for_each(|listening| listening.microphone.stop())
            }
            microphone::Message::Close => self.listening = None,
        }
    }

    pub(super) fn follow_microphone(&mut self) {
        let Some(listening) = &mut self.listening else { return };
        listening.heard = listening.microphone.heard();
        if let Some(Ok(path)) = listening.heard.outcome.clone() {
            self.cue(Cue::Recorded);
            self.resynthesise(path, None);
        }
    }
}

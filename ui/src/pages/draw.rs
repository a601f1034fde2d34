//! The curve editor and the spectrogram, and the processors beneath them.

use iced::Fill;
use syncline_engine::Param;

use super::{Cue, Event, Hold, Page};
use crate::groups;
use crate::panels::spectral::{self, Editor, Tool};
use crate::scene::Scene;
use crate::signal::Element;
use crate::widgets::panel;

pub(crate) struct Draw {
    editor: Editor,
}

impl Page for Draw {
    const NAME: &str = "Draw";

    type Message = spectral::Message;

    fn new(scene: &Scene<'_>) -> Self {
        Self { editor: Editor::new(scene.patch, false) }
    }

    fn update(&mut self, message: Self::Message, scene: &Scene<'_>) -> Vec<Event> {
        self.editor.update(message, scene).into_iter().map(Event::from).collect()
    }

    fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Self::Message> {
        panel(self.editor.view(scene), Fill)
    }

    fn cue(&mut self, cue: Cue, scene: &Scene<'_>) {
        match cue {
            Cue::Loaded => self.editor.reset(scene.patch),
            Cue::Interrupted => self.editor.interrupt(),
            Cue::NotesChanged => self.editor.unpin(),
        }
    }

    fn digit(&self, digit: usize) -> Option<Self::Message> {
        Some(spectral::Message::Tool(*Tool::ALL.get(digit)?))
    }

    fn reveal(&mut self, param: Param) -> bool {
        groups::is_additive(param)
    }

    fn hold(&self) -> Option<Hold> {
        self.editor.pin().map(|time| Hold { time, needs_note: self.editor.is_scrubbing() })
    }
}

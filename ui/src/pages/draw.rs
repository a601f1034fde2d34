//! The curve editor and the spectrogram, and the processors beneath them.

use iced::Fill;
use iced::widget::column;
use syncline_engine::Param;

use super::{Cue, Event, Hold, Page};
use crate::job::Job;
use crate::panels::processors::{self, Strip};
use crate::panels::spectral::{self, Clipping, Editor};
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme::GUTTER;
use crate::widgets::panel;

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Editor(spectral::Message),
    Strip(processors::Message),
}

pub(crate) struct Draw {
    editor: Editor,
    strip: Strip,
}

impl Page for Draw {
    const NAME: &str = "Draw";

    type Message = Message;

    fn new(scene: &Scene<'_>) -> Self {
        Self { editor: Editor::full(scene.patch), strip: Strip::new() }
    }

    fn update(&mut self, message: Message, scene: &Scene<'_>) -> Vec<Event> {
        match message {
            Message::Editor(message) => {
                self.editor.update(message, scene).into_iter().map(Event::from).collect()
            }
            Message::Strip(processors::Message::Command(command)) => vec![Event::Command(command)],
            Message::Strip(message) => Vec::from_iter(self.strip.update(message, scene).map(Event::Control)),
        }
    }

    fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let editor = panel(lift(self.editor.view(scene), Message::Editor), Fill);
        column![editor, lift(self.strip.view(scene), Message::Strip)].spacing(GUTTER).into()
    }

    fn cue(&mut self, cue: Cue, scene: &Scene<'_>) {
        match cue {
            Cue::Loaded => {
                self.editor.reset(scene.patch);
                self.strip.reset();
            }
            Cue::Interrupted => self.editor.interrupt(),
            Cue::NotesChanged | Cue::Edited | Cue::Recorded => {}
        }
    }

    fn digit(&self, digit: usize) -> Option<Message> {
        self.editor.digit(digit).map(Message::Editor)
    }

    fn clipboard(&self, letter: char) -> Option<Message> {
        Some(Message::Editor(spectral::Message::Clip(Clipping::of(letter)?)))
    }

    fn reveal(&mut self, param: Param) -> bool {
        self.strip.reveal(param)
    }

    fn buttons() -> Vec<[&'static str; 2]> {
        Editor::buttons()
    }

    fn job(&mut self, scene: &Scene<'_>) -> Option<Job<Message>> {
        Some(self.editor.job(scene)?.lift(Message::Editor))
    }

    fn hold(&self) -> Option<Hold> {
        self.editor.pin().map(|time| Hold { time, needs_note: self.editor.is_scrubbing() })
    }
}

//! What a player needs at hand: the spectrum that takes the pencil, and the macros. The library stands beside it.

use iced::Fill;
use iced::widget::{column, container};
use syncline_engine::Param;

use super::{Cue, Event, Page};
use crate::controls;
use crate::panels::macros;
use crate::panels::spectral::{self, Editor};
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme::GUTTER;
use crate::widgets::panel;

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Editor(spectral::Message),
    Control(controls::Event),
}

pub(crate) struct Play {
    editor: Editor,
}

impl Page for Play {
    const NAME: &str = "Play";

    type Message = Message;

    fn new(scene: &Scene<'_>) -> Self {
        Self { editor: Editor::new(scene.patch, scene.is_first_run) }
    }

    fn update(&mut self, message: Message, scene: &Scene<'_>) -> Vec<Event> {
        match message {
            Message::Editor(message) => {
                self.editor.update(message, scene).into_iter().map(Event::from).collect()
            }
            Message::Control(event) => vec![Event::Control(event)],
        }
    }

    fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let macros = panel(lift(macros::view(scene), Message::Control), Fill);
        column![
            panel(lift(self.editor.pad(scene), Message::Editor), Fill),
            container(macros).height(macros::height(scene))
        ]
        .spacing(GUTTER)
        .into()
    }

    fn cue(&mut self, cue: Cue, scene: &Scene<'_>) {
        match cue {
            Cue::Loaded => self.editor.reset(scene.patch),
            Cue::Interrupted => self.editor.interrupt(),
            Cue::NotesChanged => {}
        }
    }

    fn reveal(&mut self, param: Param) -> bool {
        macros::params().contains(&param) || param == Param::OUTPUT_VOLUME
    }
}

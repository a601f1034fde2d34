//! What a player needs at hand: the spectrum that takes the pencil, and beneath it the macros, the
//! parts or the set list. The library stands beside it.

use iced::Fill;
use iced::widget::{column, container, row};
use syncline_engine::Param;

use super::{Cue, Event, Page};
use crate::controls;
use crate::panels::spectral::{self, Editor};
use crate::panels::{macros, parts, set_list};
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme::{self, GUTTER, PAD};
use crate::widgets::{Button, panel};

/// What the strip beneath the spectrum shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Strip {
    Macros,
    Parts,
    SetList,
}

/// Each with its name and its use.
const STRIPS: [(Strip, [&str; 2]); 3] = [
    (Strip::Macros, ["Macros", "The four knobs that shape the patch, and its level"]),
    (Strip::Parts, ["Parts", "Splits, layers, and a sound for each MIDI channel"]),
    (Strip::SetList, ["Set list", "The sounds of a performance, in their order"]),
];

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Editor(spectral::Message),
    Control(controls::Event),
    Show(Strip),
    Parts(parts::Event),
    SetList(set_list::Event),
}

pub(crate) struct Play {
    editor: Editor,
    strip: Strip,
}

impl Page for Play {
    const NAME: &str = "Play";

    type Message = Message;

    fn new(scene: &Scene<'_>) -> Self {
        Self { editor: Editor::new(scene.patch, scene.is_first_run), strip: Strip::Macros }
    }

    fn update(&mut self, message: Message, scene: &Scene<'_>) -> Vec<Event> {
        match message {
            Message::Editor(message) => {
                self.editor.update(message, scene).into_iter().map(Event::from).collect()
            }
            Message::Control(event) => vec![Event::Control(event)],
            Message::Show(strip) => {
                let has_left = std::mem::replace(&mut self.strip, strip) != strip;
                Vec::from_iter(has_left.then_some(Event::Parts(parts::Event::Fill(false))))
            }
            Message::Parts(event) => vec![Event::Parts(event)],
            Message::SetList(event) => vec![Event::SetList(event)],
        }
    }

    fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let tabs = STRIPS.map(|(strip, [name, help])| {
            let tab = Button::text(name, Message::Show(strip)).help(help).flat().on(strip == self.strip);
            tab.accent(theme::ADDITIVE).width(Fill).height(if scene.is_roomy() { 27.0 } else { 21.0 }).into()
        });
        let content = match self.strip {
            Strip::Macros => lift(macros::view(scene), Message::Control),
            Strip::Parts => lift(parts::view(scene), Message::Parts),
            Strip::SetList => lift(set_list::view(scene), Message::SetList),
        };
        let strip = panel(row![column(tabs).spacing(2).width(76), content].spacing(PAD), Fill);
        column![
            panel(lift(self.editor.pad(scene), Message::Editor), Fill),
            container(strip).height(macros::height(scene))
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
        let is_here = macros::params().contains(&param) || param == Param::OUTPUT_VOLUME;
        if is_here {
            self.strip = Strip::Macros;
        }
        is_here
    }

    fn buttons() -> Vec<[&'static str; 2]> {
        STRIPS.map(|(_, words)| words).into()
    }
}

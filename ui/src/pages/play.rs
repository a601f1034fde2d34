//! What a player needs at hand: the spectrum that takes the pencil, and beneath it the macros, the
//! arpeggiator, the looper, the parts or the set list. The library stands beside it.

use iced::Fill;
use iced::widget::{column, container, row};
use syncline_engine::Param;

use super::{Cue, Event, Page};
use crate::controls;
use crate::panels::spectral::{self, Editor};
use crate::panels::{arpeggiator, looper, macros, parts, set_list};
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme::{self, GUTTER, PAD};
use crate::widgets::{Button, panel};

/// What the strip beneath the spectrum shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Strip {
    Macros,
    Arpeggiator,
    Looper,
    Parts,
    SetList,
}

/// Each with its name and its use.
const STRIPS: [(Strip, [&str; 2]); 5] = [
    (Strip::Macros, ["Macros", "The four knobs that shape the patch, and its level"]),
    (Strip::Arpeggiator, ["Arpeggiator", "Plays the held keys one after another"]),
    (Strip::Looper, ["Looper", "The metronome, the count-in and the looper"]),
    (Strip::Parts, ["Parts", "Splits, layers, and a sound for each MIDI channel"]),
    (Strip::SetList, ["Set list", "The sounds of a performance, in their order"]),
];

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Editor(spectral::Message),
    Control(controls::Event),
    Show(Strip),
    Arpeggiator(arpeggiator::Message),
    Looper(looper::Event),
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
            Message::Control(event)
            | Message::Looper(looper::Event::Control(event))
            | Message::Arpeggiator(arpeggiator::Message::Control(event)) => {
                vec![Event::Control(event)]
            }
            Message::Arpeggiator(arpeggiator::Message::Draw(pattern)) => {
                arpeggiator::drawing(scene.patch, pattern).map(Event::Edit).collect()
            }
            Message::Show(strip) => {
                let has_left = std::mem::replace(&mut self.strip, strip) != strip;
                Vec::from_iter(has_left.then_some(Event::Parts(parts::Event::Fill(false))))
            }
            Message::Looper(looper::Event::Command(command)) => vec![Event::Command(command)],
            Message::Looper(looper::Event::Set(metronome)) => vec![Event::Metronome(metronome)],
            Message::Parts(event) => vec![Event::Parts(event)],
            Message::SetList(event) => vec![Event::SetList(event)],
        }
    }

    fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let is_offered = |(strip, _): &(Strip, _)| *strip != Strip::Looper || scene.status.is_some();
        let tabs = STRIPS.into_iter().filter(is_offered).map(|(strip, [name, help])| {
            let tab = Button::text(name, Message::Show(strip)).help(help).flat().on(strip == self.strip);
            let is_lit = match strip {
                Strip::Arpeggiator => arpeggiator::is_on(scene.patch),
                Strip::Looper => scene.meters.transport.is_going,
                _ => false,
            };
            let tab = if is_lit { tab.label(format!("{name} •")) } else { tab };
            tab.accent(theme::ADDITIVE).width(Fill).height(if scene.is_roomy() { 22.0 } else { 17.0 }).into()
        });
        let content = match self.strip {
            Strip::Macros => lift(macros::view(scene), Message::Control),
            Strip::Arpeggiator => lift(arpeggiator::view(scene), Message::Arpeggiator),
            Strip::Looper => lift(looper::view(scene), Message::Looper),
            Strip::Parts => lift(parts::view(scene), Message::Parts),
            Strip::SetList => lift(set_list::view(scene), Message::SetList),
        };
        let strip = panel(
            row![column(tabs).spacing(if scene.is_roomy() { 2 } else { 1 }).width(84), content].spacing(PAD),
            Fill,
        );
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
            Cue::NotesChanged | Cue::Edited | Cue::Recorded => {}
        }
    }

    fn reveal(&mut self, param: Param) -> bool {
        self.strip = match param {
            _ if arpeggiator::has(param) => Strip::Arpeggiator,
            _ if macros::params().contains(&param) || param == Param::OUTPUT_VOLUME => Strip::Macros,
            _ => return false,
        };
        true
    }

    fn buttons() -> Vec<[&'static str; 2]> {
        STRIPS.map(|(_, words)| words).into()
    }
}

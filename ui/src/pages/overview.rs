//! The whole patch at once: the sources above, and what shapes them beneath.

use iced::widget::{column, row};
use iced::{Fill, FillPortion};

use super::{Cue, Event, Hold, Page};
use crate::command::Command;
use crate::controls;
use crate::job::Job;
use crate::panels::effects::{self, Effects};
use crate::panels::modulators::{self, Modulators};
use crate::panels::oscillators::{self, Oscillators};
use crate::panels::spectral::{self, Editor, Tool};
use crate::panels::{filter, modulation};
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme::GUTTER;
use crate::widgets::panel;

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Oscillators(oscillators::Message),
    Editor(spectral::Message),
    Filter(controls::Event),
    Modulators(modulators::Message),
    Modulation(modulation::Event),
    Effects(effects::Message),
}

pub(crate) struct Overview {
    oscillators: Oscillators,
    editor: Editor,
    modulators: Modulators,
    effects: Effects,
}

impl Page for Overview {
    const NAME: &str = "Overview";

    type Message = Message;

    fn new(scene: &Scene<'_>) -> Self {
        Self {
            oscillators: Oscillators::default(),
            editor: Editor::new(scene.patch, scene.is_first_run),
            modulators: Modulators::new(),
            effects: Effects::new(),
        }
    }

    fn update(&mut self, message: Message, scene: &Scene<'_>) -> Vec<Event> {
        let control = match message {
            Message::Editor(message) => {
                return self.editor.update(message, scene).into_iter().map(Event::from).collect();
            }
            Message::Oscillators(message) => self.oscillators.update(message),
            Message::Modulators(message) => self.modulators.update(message),
            Message::Effects(message) => self.effects.update(message),
            Message::Filter(event) | Message::Modulation(modulation::Event::Control(event)) => Some(event),
            Message::Modulation(modulation::Event::Matrix) => return vec![Event::Command(Command::Matrix)],
            Message::Modulation(modulation::Event::Picked(source)) => {
                self.modulators.show(source);
                None
            }
        };
        Vec::from_iter(control.map(Event::Control))
    }

    fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        // Past the default size, the room goes mostly to the editor.
        let left = (scene.size.width * 0.285).clamp(292.0, 440.0).round();
        let lower = (scene.size.height * 0.27).clamp(182.0, 280.0).round();
        let upper = row![
            panel(lift(self.oscillators.view(scene), Message::Oscillators), left),
            panel(lift(self.editor.view(scene), Message::Editor), Fill),
        ];
        let shapers = (!self.editor.is_expanded()).then(|| {
            let panels = row![
                panel(lift(filter::view(scene), Message::Filter), left),
                panel(lift(self.modulators.view(scene), Message::Modulators), FillPortion(6)),
                panel(lift(modulation::view(scene), Message::Modulation), FillPortion(5)),
                panel(lift(self.effects.view(scene), Message::Effects), FillPortion(5)),
            ];
            panels.spacing(GUTTER).height(lower)
        });
        column![upper.spacing(GUTTER).height(Fill), shapers].spacing(GUTTER).into()
    }

    fn cue(&mut self, cue: Cue, scene: &Scene<'_>) {
        match cue {
            Cue::Loaded => self.editor.reset(scene.patch),
            Cue::Interrupted => self.editor.interrupt(),
            Cue::NotesChanged => self.editor.unpin(),
        }
    }

    fn digit(&self, digit: usize) -> Option<Message> {
        Some(Message::Editor(spectral::Message::Tool(*Tool::ALL.get(digit)?)))
    }

    fn job(&mut self, scene: &Scene<'_>) -> Option<Job<Message>> {
        Some(self.oscillators.job(scene)?.lift(Message::Oscillators))
    }

    fn hold(&self) -> Option<Hold> {
        self.editor.pin().map(|time| Hold { time, needs_note: self.editor.is_scrubbing() })
    }
}

//! The recordings, beside the chosen one.

use iced::Fill;
use iced::widget::row;

use super::{Cue, Event, Page};
use crate::job::Job;
use crate::panels::takes::{self, Message, Recordings};
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme::GUTTER;
use crate::widgets::panel;

pub(crate) struct Takes {
    recordings: Recordings,
    /// Whether the patch has changed since a take last did, so that undo is the patch's.
    is_overtaken: bool,
}

impl Page for Takes {
    const NAME: &str = "Takes";
    const NEEDS_HOST: bool = true;

    type Message = Message;

    fn new(_: &Scene<'_>) -> Self {
        Self { recordings: Recordings::default(), is_overtaken: false }
    }

    fn update(&mut self, message: Message, _: &Scene<'_>) -> Vec<Event> {
        let events = self.recordings.update(message);
        self.is_overtaken &= !events.iter().any(|event| matches!(event, takes::Event::Errand(_)));
        events.into_iter().map(Event::Takes).collect()
    }

    fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let list = panel(self.recordings.list(), if scene.is_roomy() { 400 } else { 372 });
        row![list, panel(self.recordings.chosen_view(scene), Fill)].spacing(GUTTER).into()
    }

    fn cue(&mut self, cue: Cue, _: &Scene<'_>) {
        match cue {
            Cue::Loaded | Cue::Edited => self.is_overtaken = true,
            // Turning a page interrupts too, and meanwhile the folder may have been changed from outside.
            Cue::Interrupted | Cue::Recorded => self.recordings.look_again(),
            Cue::NotesChanged => {}
        }
    }

    fn buttons() -> Vec<[&'static str; 2]> {
        takes::BUTTONS.into()
    }

    fn job(&mut self, scene: &Scene<'_>) -> Option<Job<Message>> {
        self.recordings.follow(scene)
    }

    fn is_moving(&self) -> bool {
        self.recordings.is_playing()
    }

    fn undo(&self) -> Option<Message> {
        (!self.is_overtaken && self.recordings.can_undo()).then_some(Message::Undo)
    }
}

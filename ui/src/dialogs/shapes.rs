//! The form that keeps a curve among the player's own shapes, and removes those.

use iced::widget::{column, row};
use syncline_files::{Library, OwnShape};

use super::{Event, footer, labelled};
use crate::signal::{Element, Item};
use crate::theme;
use crate::widgets::{Button, field, focus};

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Name(String),
    Submit,
    Remove(OwnShape),
    BringBack,
    Cancel,
}

pub(crate) struct Form {
    shape: OwnShape,
    /// Since it opened.
    removed: Vec<OwnShape>,
}

impl Form {
    pub(crate) fn new(shape: OwnShape) -> Self {
        Self { shape, removed: Vec::new() }
    }

    pub(super) fn update(&mut self, message: Message) -> Option<Event> {
        let name = self.shape.name.trim();
        match message {
            Message::Name(name) => {
                self.shape.name = name;
                None
            }
            Message::Submit if name.is_empty() => None,
            Message::Submit => Some(Event::KeepShape {
                shape: OwnShape { name: name.into(), ..self.shape.clone() },
                closes: true,
            }),
            Message::Remove(shape) => {
                self.removed.push(shape.clone());
                Some(Event::RemoveShape(shape))
            }
            Message::BringBack => Some(Event::KeepShape { shape: self.removed.pop()?, closes: false }),
            Message::Cancel => Some(Event::Close),
        }
    }

    pub(super) fn view<'a>(&'a self, library: &'a Library) -> Element<'a, Message> {
        let name = field("A name is needed", &self.shape.name, Message::Name);
        let name = name.on_submit(Message::Submit.into()).id(focus::REPLACED);
        let remove = Button::menu("Remove a shape", || {
            let item = |shape: &OwnShape| Item::new(shape.name.clone(), Message::Remove(shape.clone()));
            library.shapes().iter().map(item).collect()
        });
        let back = self.removed.last().map(|shape| {
            Button::text("Bring back", Message::BringBack)
                .help(format!("Keeps {} after all", shape.name))
                .large()
        });
        let others = row![
            remove.large().enabled(!library.shapes().is_empty()),
            back,
            iced::widget::space::horizontal()
        ];
        let save =
            Button::text("Save", Message::Submit).primary().enabled(!self.shape.name.trim().is_empty());
        let buttons = [Button::text("Close", Message::Cancel), save];
        column![labelled("Name", name), footer(others.spacing(theme::PAD), buttons)].spacing(16).into()
    }
}

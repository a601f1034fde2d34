//! The form that names a patch and saves it among the user's own.

use std::path::Path;

use iced::widget::{column, container, row};
use iced::{Center, Fill};
use syncline_engine::{Edit, Patch};
use syncline_files::Library;

use super::{Event, footer, labelled};
use crate::edit::Document;
use crate::paint::Icon;
use crate::signal::{Element, Item};
use crate::theme;
use crate::widgets::{Button, Text, field, focus};

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Name(String),
    Category(String),
    Description(String),
    Submit,
    Cancel,
}

pub(crate) struct Form {
    /// The name that it opened with.
    offered: String,
    name: String,
    category: String,
    description: String,
}

impl Form {
    pub(crate) fn new(patch: &Patch) -> Self {
        Self {
            offered: patch.name.clone(),
            name: patch.name.clone(),
            category: patch.category.clone(),
            description: patch.description.clone(),
        }
    }

    /// The file that saving replaces. Of several with this name, it is the one that the patch came from.
    fn replaced<'a>(&self, document: &'a Document, library: &'a Library) -> Option<&'a Path> {
        let is_same = self.name.trim().to_lowercase() == self.offered.trim().to_lowercase();
        document.file().filter(|_| is_same).or_else(|| library.file_of(&self.name))
    }

    pub(super) fn update(
        &mut self,
        message: Message,
        document: &Document,
        library: &Library,
    ) -> Option<Event> {
        match message {
            Message::Name(name) => self.name = name,
            Message::Category(category) => self.category = category,
            Message::Description(description) => self.description = description,
            Message::Cancel => return Some(Event::Close),
            Message::Submit if self.name.trim().is_empty() => {}
            Message::Submit => {
                let [name, category, description] =
                    [&self.name, &self.category, &self.description].map(|text| text.trim().into());
                let file = self.replaced(document, library).map(Into::into);
                return Some(Event::Save(Edit::Describe { name, category, description }, file));
            }
        }
        None
    }

    pub(super) fn view<'a>(&'a self, document: &Document, library: &'a Library) -> Element<'a, Message> {
        let input = |placeholder, value, change: fn(String) -> Message| {
            field(placeholder, value, change).on_submit(Message::Submit.into())
        };
        let categories = Button::menu("Choose a category", || {
            let item = |name: &str| {
                Item::new(name.to_owned(), Message::Category(name.into())).checked(name == self.category)
            };
            library.categories().into_iter().map(item).collect()
        });
        let categories = categories.only(Icon::Down).large().enabled(!library.categories().is_empty());
        let (remark, verb) = match self.replaced(document, library) {
            Some(file) => {
                let file = file.strip_prefix(library.folder()).unwrap_or(file).display();
                let warning = Text::caption(format!("You already have {file}"))
                    .color(theme::PLAYER)
                    .icon(Some(Icon::Warning))
                    .live();
                (
                    column![warning.fill(), Text::caption("Its old sound will be under Recovered").fill()],
                    "Replace",
                )
            }
            None => (
                column![Text::caption(format!("A new file in {}", library.folder().display())).fill()],
                "Save",
            ),
        };
        let save = Button::text(verb, Message::Submit).primary().enabled(!self.name.trim().is_empty());
        let fields = column![
            labelled("Name", input("A name is needed", &self.name, Message::Name).id(focus::REPLACED)),
            labelled(
                "Category",
                row![input("Such as Pads", &self.category, Message::Category), categories]
                    .spacing(theme::GAP)
                    .align_y(Center)
            ),
            labelled("Description", input("How to play it", &self.description, Message::Description)),
        ];
        let buttons = [Button::text("Cancel", Message::Cancel), save];
        column![fields.spacing(theme::PAD), footer(container(remark).width(Fill).center_y(32), buttons)]
            .spacing(16)
            .into()
    }
}

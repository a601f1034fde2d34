//! The form of one field: a name for a macro, a patch or a take, or a patch's tags.

use std::path::PathBuf;
use std::sync::Arc;

use iced::Center;
use iced::widget::{column, row};
use syncline_engine::Patch;
use syncline_files::{Library, Listing};

use super::{Event, footer};
use crate::paint::Icon;
use crate::signal::{Element, Item};
use crate::theme;
use crate::widgets::{Button, Text, field, focus, named};

#[derive(Clone, Debug)]
pub(crate) enum Subject {
    /// By its place.
    Macro(usize),
    Name(Arc<Listing>),
    Tags(Arc<Listing>),
    /// By its WAV file.
    Take(PathBuf),
}

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Typed(String),
    AddTag(String),
    Submit,
    Cancel,
}

pub(crate) struct Form {
    subject: Subject,
    text: String,
}

impl Form {
    pub(crate) fn of_macro(patch: &Patch, place: usize) -> Self {
        Self { subject: Subject::Macro(place), text: patch.macro_names[place].clone() }
    }

    pub(crate) fn of_name(listing: Arc<Listing>) -> Self {
        Self { text: listing.name().into(), subject: Subject::Name(listing) }
    }

    pub(crate) fn of_take(path: PathBuf) -> Self {
        Self {
            text: path.file_stem().unwrap_or_default().to_string_lossy().into(),
            subject: Subject::Take(path),
        }
    }

    pub(crate) fn of_tags(listing: Arc<Listing>, library: &Library) -> Self {
        let text = library.mark_of(&listing).tags.iter().map(|tag| format!("{tag}, ")).collect();
        Self { subject: Subject::Tags(listing), text }
    }

    pub(super) fn title(&self) -> &'static str {
        match self.subject {
            Subject::Macro(_) => "Name the macro",
            Subject::Name(_) | Subject::Take(_) => "Rename",
            Subject::Tags(_) => "Tags",
        }
    }

    /// Why what has been typed will not do.
    fn objection(&self, library: &Library) -> Option<&'static str> {
        if matches!(self.subject, Subject::Name(_) | Subject::Take(_)) && self.text.trim().is_empty() {
            return Some("A name is needed");
        }
        let Subject::Name(listing) = &self.subject else { return None };
        library
            .file_of(&self.text)
            .filter(|&file| Some(file) != listing.file())
            .map(|_| "You already have a patch of this name")
    }

    pub(super) fn update(&mut self, message: Message, library: &Library) -> Option<Event> {
        match message {
            Message::Typed(text) => self.text = text,
            Message::AddTag(tag) => {
                let others =
                    self.text.split(',').map(str::trim).filter(|other| !other.is_empty() && *other != tag);
                self.text = others.chain([&*tag]).map(|tag| format!("{tag}, ")).collect();
            }
            Message::Submit if self.objection(library).is_some() => {}
            Message::Submit => return Some(Event::Named(self.subject.clone(), self.text.trim().into())),
            Message::Cancel => return Some(Event::Close),
        }
        None
    }

    pub(super) fn view<'a>(&'a self, library: &'a Library) -> Element<'a, Message> {
        let (example, remark, id) = match &self.subject {
            Subject::Macro(_) => ("Such as Bright", "It is saved with the patch".into(), focus::REPLACED),
            Subject::Name(listing) => ("", format!("It was {}", listing.name()), focus::REPLACED),
            Subject::Take(_) => ("", "All of its files get this name".into(), focus::REPLACED),
            Subject::Tags(listing) => (
                "Such as ballad, first set",
                format!("Of {}, with commas between", listing.name()),
                focus::FOCUSED,
            ),
        };
        let known =
            matches!(self.subject, Subject::Tags(_)).then(|| library.tags()).filter(|tags| !tags.is_empty());
        let known = known.map(|tags| {
            let item = |&tag: &&str| Item::new(tag.to_owned(), Message::AddTag(tag.into()));
            Button::menu("Add a tag that is in use", move || tags.iter().map(item).collect())
                .only(Icon::Down)
                .large()
        });
        let objection = self.objection(library);
        let remark =
            objection.map_or(Text::caption(remark), |why| Text::caption(why).color(theme::PLAYER).live());
        let input = field(example, &self.text, Message::Typed).on_submit(Message::Submit.into()).id(id);
        let buttons = [
            Button::text("Cancel", Message::Cancel),
            Button::text("Done", Message::Submit).primary().enabled(objection.is_none()),
        ];
        column![
            row![named(self.title(), input), known].spacing(theme::GAP).align_y(Center),
            footer(remark.fill(), buttons)
        ]
        .spacing(16)
        .into()
    }
}

//! The patch browser: the factory's patches, the user's own, and the sounds that can be got back.

use std::path::PathBuf;

use iced::Fill;
use iced::widget::{column, container, row};
use syncline_engine::Patch;
use syncline_files::{Library, LibraryEntry, Recovered, Recovery};

use super::{Event, SPACING, footer};
use crate::command::Command;
use crate::edit::{Document, Origin};
use crate::files::{Purpose, name};
use crate::paint::Icon;
use crate::signal::Element;
use crate::theme;
use crate::widgets::{Button, Row, Text, field, list, stage};

/// The id of the list of patches.
pub(super) const RESULTS: &str = "patches";

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shelf {
    All,
    Own,
    Recovered,
    Category(String),
}

impl Shelf {
    fn name(&self) -> &str {
        match self {
            Self::All => "All",
            Self::Own => "Your own",
            Self::Recovered => "Recovered",
            Self::Category(name) => name,
        }
    }

    fn holds(&self, item: Item<'_>) -> bool {
        match (self, item) {
            (_, Item::Recovered(_)) => *self == Self::Recovered,
            (Self::Recovered, _) => false,
            (Self::All, _) => true,
            (Self::Own, Item::Entry(entry)) => entry.file.is_some(),
            (Self::Category(name), _) => item.patch().category == *name,
        }
    }
}

#[derive(Clone, Copy)]
enum Item<'a> {
    Entry(&'a LibraryEntry),
    Recovered(&'a Recovered),
}

impl<'a> Item<'a> {
    fn patch(self) -> &'a Patch {
        match self {
            Self::Entry(entry) => &entry.patch,
            Self::Recovered(recovered) => &recovered.patch,
        }
    }

    fn origin(self) -> Origin {
        match self {
            Self::Entry(entry) => Origin::of(entry),
            Self::Recovered(recovered) => Origin::Recovered(recovered.file.clone()),
        }
    }

    fn is_loaded(self, document: &Document) -> bool {
        match self {
            Self::Entry(entry) => document.is_from(entry),
            Self::Recovered(_) => self.origin() == *document.origin(),
        }
    }

    fn row(self, shelf: &Shelf) -> Row {
        let patch = self.patch();
        let gist = patch.description.split(". ").next().unwrap_or_default().trim_end_matches('.');
        let (detail, tag) = match self {
            Self::Recovered(recovered) => (&*recovered.when, recovered.loss.name()),
            Self::Entry(entry) if entry.file.is_some() && *shelf != Shelf::Own => (gist, "Your own"),
            Self::Entry(_) => (gist, &*patch.category),
        };
        Row { name: patch.name.clone(), detail: detail.into(), tag: tag.into(), icon: None }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Search(String),
    Shelf(Shelf),
    /// By its place among those shown.
    Choose {
        index: usize,
        closes: bool,
    },
    Delete(PathBuf),
    Restore,
    OpenFile,
    Cancel,
    Done,
}

pub(crate) struct Browser {
    search: String,
    shelf: Shelf,
    recovered: Vec<Recovered>,
    /// What has just been put among those, since the status line is dimmed.
    news: Option<String>,
}

impl Browser {
    pub(crate) fn new(shelf: Shelf) -> Self {
        Self { search: String::new(), shelf, recovered: Vec::new(), news: None }
    }

    pub(crate) fn set_recovered(&mut self, recovered: Vec<Recovered>) {
        self.recovered = recovered;
    }

    pub(crate) fn tell(&mut self, news: String) {
        self.news = Some(news);
    }

    /// What has every word of the search somewhere in it, on any shelf. Those with it in their names come first.
    fn found<'a>(&'a self, library: &'a Library) -> Vec<Item<'a>> {
        let search = self.search.to_lowercase();
        let matches = |text: &str| search.split_whitespace().all(|word| text.to_lowercase().contains(word));
        let is_found =
            |patch: &Patch| matches(&format!("{} {} {}", patch.name, patch.category, patch.description));
        let all = library.entries().iter().map(Item::Entry).chain(self.recovered.iter().map(Item::Recovered));
        let mut found: Vec<_> = all.filter(|item| is_found(item.patch())).collect();
        found.sort_by_key(|item| !matches(&item.patch().name));
        found
    }

    pub(super) fn update(&mut self, message: Message, library: &Library) -> Option<Event> {
        self.news = None;
        match message {
            Message::Search(search) => self.search = search,
            Message::Shelf(shelf) => self.shelf = shelf,
            Message::Choose { index, closes } => {
                let item =
                    self.found(library).into_iter().filter(|&item| self.shelf.holds(item)).nth(index)?;
                return Some(Event::Browse {
                    patch: item.patch().clone().into(),
                    origin: item.origin(),
                    closes,
                });
            }
            Message::Delete(file) => return Some(Event::Delete(file)),
            Message::Restore => return Some(Event::Command(Command::SaveAs)),
            Message::OpenFile => return Some(Event::Command(Command::Choose(Purpose::Anything))),
            Message::Cancel => return Some(Event::Cancel),
            Message::Done => return Some(Event::Close),
        }
        None
    }

    pub(super) fn view<'a>(&'a self, library: &'a Library, document: &Document) -> Element<'a, Message> {
        let mut found = self.found(library);
        let shelves = self.shelves(library, &found);
        found.retain(|&item| self.shelf.holds(item));
        let chosen = found.iter().position(|item| item.is_loaded(document));
        let patches = if found.is_empty() {
            let why = match self.shelf {
                _ if !self.search.is_empty() => "No patch matches",
                Shelf::Recovered => {
                    "Edits that you leave unsaved will be here, and patches that you overwrite or delete"
                }
                _ => "The patches that you save will be here",
            };
            container(Text::caption(why)).center(Fill).into()
        } else {
            let rows = found.iter().map(|item| item.row(&self.shelf)).collect();
            list(RESULTS, rows, chosen, Fill, |index, closes| Message::Choose { index, closes })
        };

        let search = field("Search by name, category or description", &self.search, Message::Search);
        let search = search.id(stage::FOCUSED).on_submit(Message::Choose { index: 0, closes: true }.into());
        let chosen = chosen.map(|index| found[index]);
        let own =
            chosen.and_then(|item| if let Item::Entry(entry) = item { entry.file.as_ref() } else { None });
        let delete = own.map(|file| {
            Button::text("Delete", Message::Delete(file.clone()))
                .help(format!("Moves {} to Recovered", name(file)))
        });
        let is_lost = matches!(chosen, Some(Item::Recovered(_))) || *document.origin() == Origin::Deleted;
        let restore =
            is_lost.then(|| Button::text("Restore…", Message::Restore).help("Saves it among your own"));
        // Delete and Restore lie apart, so that no click meant for one can land on the other.
        let files = [delete, Some(Button::text("Open a file…", Message::OpenFile)), restore];
        let buttons = files.into_iter().flatten().chain([
            Button::text("Cancel", Message::Cancel).help("Goes back to the sound that you had. Esc"),
            Button::text("Done", Message::Done).primary(),
        ]);
        let description = Text::caption(chosen.map_or("", |item| &item.patch().description));
        column![
            search,
            row![shelves, patches].spacing(theme::PAD).height(372),
            description.color(theme::TEXT).fill(),
            footer(self.remark(library).fill(), buttons)
        ]
        .spacing(SPACING)
        .into()
    }

    fn shelves<'a>(&self, library: &Library, found: &[Item<'_>]) -> Element<'a, Message> {
        let categories = library.categories().into_iter().map(|name| Shelf::Category(name.into()));
        let shelves: Vec<_> =
            [Shelf::All, Shelf::Own, Shelf::Recovered].into_iter().chain(categories).collect();
        let rows = shelves.iter().map(|shelf| {
            let count = found.iter().filter(|&&item| shelf.holds(item)).count();
            Row { name: shelf.name().into(), tag: count.to_string(), ..Row::default() }
        });
        let (rows, chosen) = (rows.collect(), shelves.iter().position(|shelf| *shelf == self.shelf));
        list("shelves", rows, chosen, 170, move |index, _| Message::Shelf(shelves[index].clone()))
    }

    fn remark(&self, library: &Library) -> Text<'_> {
        let warning = |text: String| Text::caption(text).color(theme::PLAYER).icon(Some(Icon::Warning));
        match (&self.news, library.problems()) {
            (Some(news), _) => Text::caption(news).color(theme::ADDITIVE),
            _ if self.shelf == Shelf::Recovered => Text::caption(format!(
                "The last {} of each are kept: unsaved, overwritten and deleted",
                Recovery::LIMIT
            )),
            (_, []) => Text::caption(format!("Your own are kept in {}", library.folder().display())),
            (_, [only]) => warning(only.to_string()),
            (_, [first, rest @ ..]) => warning(format!("{first} (and {} more)", rest.len())),
        }
    }
}

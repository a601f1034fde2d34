//! The library: the factory's patches, the user's own, and the sounds that can be got back.

use std::path::PathBuf;

use iced::widget::{column, container, row, space};
use iced::{Center, Fill};
use syncline_engine::Patch;
use syncline_files::{Library, LibraryEntry, Recovered, Recovery};

use super::title;
use crate::command::Command;
use crate::edit::{Document, Origin};
use crate::files::{Purpose, name};
use crate::keys::shortcut;
use crate::paint::Icon;
use crate::signal::{self, Element};
use crate::theme::{self, GAP, GUTTER};
use crate::widgets::{Button, Row, Text, field, focus, header, list, paragraph, picker};

/// The id of the list of patches.
pub(crate) const RESULTS: &str = "patches";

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
        let (detail, tag) = match self {
            Self::Recovered(recovered) => (&*recovered.when, recovered.loss.name()),
            Self::Entry(entry) if entry.file.is_some() && *shelf != Shelf::Own => ("", "Your own"),
            Self::Entry(_) if matches!(shelf, Shelf::Category(_)) => ("", ""),
            Self::Entry(_) => ("", &*patch.category),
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
        keeps: bool,
    },
    Delete(PathBuf),
    Command(Command),
    GoBack,
    Keep,
}

/// What the library asks of the window.
pub(crate) enum Event {
    /// Tries a patch out, or `keeps` it at once.
    Browse {
        patch: Box<Patch>,
        origin: Origin,
        keeps: bool,
    },
    /// The folders are to be read again.
    List,
    Delete(PathBuf),
    Command(Command),
    /// To the sound that there was before the browsing.
    GoBack,
    Keep,
}

pub(crate) struct Browser {
    search: String,
    shelf: Shelf,
    recovered: Vec<Recovered>,
}

impl Browser {
    pub(crate) fn new() -> Self {
        Self { search: String::new(), shelf: Shelf::All, recovered: Vec::new() }
    }

    /// Shows all that is on a shelf.
    pub(crate) fn turn_to(&mut self, shelf: Shelf) {
        (self.shelf, self.search) = (shelf, String::new());
    }

    pub(crate) fn shows_recovered(&self) -> bool {
        self.shelf == Shelf::Recovered
    }

    pub(crate) fn set_recovered(&mut self, recovered: Vec<Recovered>) {
        self.recovered = recovered;
    }

    /// What has every word of the search somewhere in it, on any shelf. Those with it in their names come first.
    fn found<'a>(&'a self, library: &'a Library) -> Vec<Item<'a>> {
        let search = self.search.to_lowercase();
        let matches = |text: &str| search.split_whitespace().all(|word| text.to_lowercase().contains(word));
        let is_found = |patch: &Patch| {
            search.is_empty() || matches(&format!("{} {} {}", patch.name, patch.category, patch.description))
        };
        let all = library.entries().iter().map(Item::Entry).chain(self.recovered.iter().map(Item::Recovered));
        let mut found: Vec<_> = all.filter(|item| is_found(item.patch())).collect();
        found.sort_by_key(|item| !matches(&item.patch().name));
        found
    }

    pub(crate) fn has_results(&self, library: &Library) -> bool {
        self.found(library).into_iter().any(|item| self.shelf.holds(item))
    }

    pub(crate) fn update(&mut self, message: Message, library: &Library) -> Option<Event> {
        Some(match message {
            Message::Search(search) => {
                // A new search looks beyond the category that happens to be open.
                if self.search.is_empty() && matches!(self.shelf, Shelf::Category(_)) {
                    self.shelf = Shelf::All;
                }
                self.search = search;
                return None;
            }
            Message::Shelf(shelf) => {
                self.shelf = shelf;
                Event::List
            }
            Message::Choose { index, keeps } => {
                let item =
                    self.found(library).into_iter().filter(|&item| self.shelf.holds(item)).nth(index)?;
                Event::Browse { patch: item.patch().clone().into(), origin: item.origin(), keeps }
            }
            Message::Delete(file) => Event::Delete(file),
            Message::Command(command) => Event::Command(command),
            Message::GoBack => Event::GoBack,
            Message::Keep => Event::Keep,
        })
    }

    /// While it `is_browsing`, there is a sound to go back to.
    pub(crate) fn view<'a>(
        &'a self,
        library: &'a Library,
        document: &Document,
        is_browsing: bool,
    ) -> Element<'a, Message> {
        let mut found = self.found(library);
        found.retain(|&item| self.shelf.holds(item));
        let chosen = found.iter().position(|item| item.is_loaded(document));
        let patches = if found.is_empty() {
            let why = match self.shelf {
                _ if !self.search.is_empty() => "No patch matches".into(),
                Shelf::Recovered => {
                    "Edits that you leave unsaved will be here, and patches that you overwrite or delete"
                        .into()
                }
                _ => format!("The patches that you save will be here, and in {}", library.folder().display()),
            };
            container(paragraph(why, theme::DIM)).padding(theme::PAD).width(Fill).height(Fill).into()
        } else {
            let rows = found.iter().map(|item| item.row(&self.shelf)).collect();
            list(RESULTS, rows, chosen, Fill, |index, keeps| Message::Choose { index, keeps })
        };
        let search = field("Search the patches", &self.search, Message::Search).id(focus::SEARCH);
        let search = search.on_submit(Message::Choose { index: 0, keeps: true }.into());
        let shelf = format!("{} · {}", self.shelf.name(), found.len());
        let shelves = picker("shelves".into(), shelf, theme::TEXT, move || self.shelves(library));

        // Delete and Restore lie apart, so that no click meant for one can land on the other.
        let delete = document.file().filter(|_| chosen.is_some()).map(|file| {
            Button::icon(Icon::Bin, "Delete", Message::Delete(file.into()))
                .help(format!("Moves {} to Recovered", name(file)))
        });
        let restore = matches!(document.origin(), Origin::Recovered(_) | Origin::Deleted).then(|| {
            Button::text("Restore…", Message::Command(Command::SaveAs)).help("Saves it among your own")
        });
        let open = Command::Choose(Purpose::Anything);
        let open = Button::icon(Icon::Folder, "Open a file…", Message::Command(open)).help(shortcut(open));
        let foot = if is_browsing {
            let back = Button::text("Go back", Message::GoBack).help("To the sound that you had. Esc");
            row![restore, space::horizontal(), back, Button::text("Keep", Message::Keep).help("Enter")]
        } else if restore.is_some() {
            row![restore]
        } else {
            row![Text::caption("Click a patch, and play it at once")].padding([0.0, GUTTER])
        };
        column![
            header(row![title("Library"), container(shelves).width(Fill)].spacing(GAP)),
            row![search, delete, open].spacing(GAP).align_y(Center),
            patches,
            self.remark(library),
            header(foot.spacing(GAP)),
        ]
        .spacing(GUTTER)
        .into()
    }

    fn shelves(&self, library: &Library) -> Vec<signal::Item<Message>> {
        let (found, categories) = (self.found(library), library.categories());
        let categories = categories.into_iter().map(|name| Shelf::Category(name.into()));
        let item = |shelf: Shelf| {
            // The recovered sounds are not read until they are asked for.
            let count = match shelf {
                Shelf::Recovered => String::new(),
                _ => found.iter().filter(|&&item| shelf.holds(item)).count().to_string(),
            };
            let item = signal::Item::new(shelf.name().to_owned(), Message::Shelf(shelf.clone()));
            item.help(count).checked(shelf == self.shelf)
        };
        let places = [Shelf::All, Shelf::Own, Shelf::Recovered].map(item);
        places.into_iter().chain([signal::Item::heading("Categories")]).chain(categories.map(item)).collect()
    }

    fn remark(&self, library: &Library) -> Option<Text<'_>> {
        let warning = |text: String| Text::caption(text).color(theme::PLAYER).icon(Some(Icon::Warning));
        let remark = match library.problems() {
            _ if self.shows_recovered() => {
                Text::caption(format!("The last {} of each kind are kept", Recovery::LIMIT))
            }
            [] => return None,
            [only] => warning("A file cannot be read".into()).tip("", only.to_string()),
            all @ [first, ..] => {
                warning(format!("{} files cannot be read", all.len())).tip("The first", first.to_string())
            }
        };
        Some(remark.fill())
    }
}

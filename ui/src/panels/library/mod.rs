//! The library: the factory's patches, the user's own, and the sounds that can be got back.

mod menus;
mod shelf;

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use iced::widget::{column, container, row, space};
use iced::{Center, Fill};
use syncline_files::{Library, Listing, Lost, Marking, Recovery};

use super::title;
use crate::command::Command;
use crate::edit::{Document, Origin};
use crate::files::{Purpose, name};
use crate::keys::shortcut;
use crate::paint::{Icon, Painted};
use crate::signal::Element;
use crate::theme::{self, GAP, GUTTER};
use crate::widgets::{Button, List, Row, Text, field, focus, header, paragraph, picker};
pub(crate) use shelf::Shelf;

/// The id of the list of patches.
pub(crate) const RESULTS: &str = "patches";

/// Something to load.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub(crate) listing: Arc<Listing>,
    pub(crate) origin: Origin,
    /// Whether it goes into the chosen part of a set, and not in place of the whole.
    pub(crate) fills_part: bool,
}

/// What to breed with.
#[derive(Clone, Debug)]
pub(crate) enum Mate {
    Listed(Arc<Listing>),
    /// The one of A and B that is not heard.
    Aside,
}

/// Where the player is.
#[derive(Clone, Copy)]
pub(crate) struct Standing<'a> {
    pub(crate) document: &'a Document,
    /// What has been chosen, but is not loaded.
    pub(crate) sought: Option<&'a Listing>,
    /// The name of the chosen part's patch, while the library fills that part.
    pub(crate) part: Option<&'a str>,
    /// Whether there is a sound to go back to.
    pub(crate) is_browsing: bool,
    pub(crate) is_on_b: bool,
    /// The name of the one of A and B that is not heard.
    pub(crate) aside: Option<&'a str>,
}

impl Standing<'_> {
    pub(crate) fn is_on(&self, listing: &Listing) -> bool {
        match self.sought {
            Some(sought) => (sought.file(), sought.name()) == (listing.file(), listing.name()),
            None => self.part.map_or_else(|| self.document.is_from(listing), |name| name == listing.name()),
        }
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
    /// How far Mutate is to go, in percent.
    Mutation(u8),
    Ask(Event),
}

/// What the library asks of the window.
#[derive(Clone, Debug)]
pub(crate) enum Event {
    /// Tries a patch out, or `keeps` it at once.
    Browse {
        choice: Choice,
        keeps: bool,
    },
    /// The folders are to be read again.
    List,
    Mark(Arc<Listing>, Marking),
    Tag(Arc<Listing>),
    Rename(Arc<Listing>),
    Delete(PathBuf),
    Breed(Mate),
    CopyAside,
    Command(Command),
    /// To the sound that there was before the browsing.
    GoBack,
    Keep,
}

fn command(command: Command) -> Message {
    Message::Ask(Event::Command(command))
}

pub(crate) struct Browser {
    search: String,
    shelf: Shelf,
    recovered: Vec<Lost>,
    mutation: u8,
}

impl Browser {
    pub(crate) fn new() -> Self {
        Self { search: String::new(), shelf: Shelf::All, recovered: Vec::new(), mutation: 30 }
    }

    /// Shows all that is on a shelf.
    pub(crate) fn turn_to(&mut self, shelf: Shelf) {
        (self.shelf, self.search) = (shelf, String::new());
    }

    pub(crate) fn shelf(&self) -> &Shelf {
        &self.shelf
    }

    /// A name for what is shown.
    pub(crate) fn selection(&self) -> String {
        match self.search.trim() {
            "" => self.shelf.name(),
            search => search.into(),
        }
    }

    pub(crate) fn shows_recovered(&self) -> bool {
        self.shelf == Shelf::Recovered
    }

    pub(crate) fn set_recovered(&mut self, recovered: Vec<Lost>) {
        self.recovered = recovered;
    }

    /// How far Mutate goes, in percent.
    pub(crate) fn mutation(&self) -> u8 {
        self.mutation
    }

    /// What the search finds on the shelf.
    pub(crate) fn shown<'a>(&'a self, library: &'a Library) -> Vec<&'a Arc<Listing>> {
        if self.shows_recovered() {
            return library.search(&self.search, self.recovered.iter().map(|lost| &lost.listing));
        }
        let held = library.listings().iter().filter(|listing| self.shelf.holds(listing, library));
        let mut shown = library.search(&self.search, held);
        if self.shelf == Shelf::Recent {
            shown.sort_by_key(|listing| library.mark_of(listing).recent);
        }
        shown
    }

    pub(crate) fn has_results(&self, library: &Library) -> bool {
        !self.shown(library).is_empty()
    }

    pub(crate) fn update(&mut self, message: Message, library: &Library) -> Option<Event> {
        match message {
            Message::Search(search) => {
                // A new search looks beyond the category that happens to be open.
                if self.search.is_empty() && !matches!(self.shelf, Shelf::Own | Shelf::Recovered) {
                    self.shelf = Shelf::All;
                }
                self.search = search;
                None
            }
            Message::Shelf(shelf) => {
                self.shelf = shelf;
                Some(Event::List)
            }
            Message::Choose { index, keeps } => {
                let listing = Arc::clone(self.shown(library).get(index)?);
                let origin = match listing.file() {
                    Some(file) if self.shows_recovered() => Origin::Recovered(file.into()),
                    _ => Origin::of(&listing),
                };
                Some(Event::Browse { choice: Choice { listing, origin, fills_part: false }, keeps })
            }
            Message::Mutation(percent) => {
                self.mutation = percent;
                None
            }
            Message::Ask(event) => Some(event),
        }
    }

    fn row(&self, listing: &Arc<Listing>, library: &Library) -> Row {
        let lost = self.recovered.iter().find(|lost| Arc::ptr_eq(&lost.listing, listing));
        let (detail, tag) = match (lost, &self.shelf) {
            (Some(lost), _) => (&*lost.when, lost.loss.name()),
            (_, Shelf::Own | Shelf::Folder(_)) => ("", &*listing.header().category),
            _ if listing.file().is_some() => ("", "Your own"),
            (_, Shelf::Category(_)) => ("", ""),
            _ => ("", &*listing.header().category),
        };
        let is_favourite = lost.is_none() && library.mark_of(listing).is_favourite;
        Row {
            name: listing.name().into(),
            detail: detail.into(),
            tag: tag.into(),
            icon: is_favourite.then_some(Icon::FullHeart),
            peaks: None,
        }
    }

    pub(crate) fn view<'a>(&'a self, library: &'a Library, standing: &Standing<'a>) -> Element<'a, Message> {
        let Standing { document, is_browsing, is_on_b, .. } = *standing;
        let shown: Rc<[_]> = self.shown(library).into();
        let (count, chosen) = (shown.len(), shown.iter().position(|listing| standing.is_on(listing)));
        let delete = chosen.filter(|_| !self.shows_recovered()).and_then(|index| shown[index].file());
        let patches: Element<'a, Message> = if shown.is_empty() {
            let why =
                if self.search.is_empty() { self.shelf.promise(library) } else { "No patch matches".into() };
            container(paragraph(why, theme::DIM)).padding(theme::PAD).width(Fill).height(Fill).into()
        } else {
            let (rows, has_details) = (shown.clone(), self.shows_recovered());
            let list = List {
                count,
                row: Box::new(move |index| self.row(rows[index], library)),
                has_details,
                chosen,
                on_choose: Box::new(|index, keeps| Message::Choose { index, keeps }),
                menu: Box::new(
                    move |index| if has_details { Vec::new() } else { menus::of_row(library, shown[index]) },
                ),
            };
            Painted::new(list, Fill, Fill).id(RESULTS).into()
        };
        let search = field("Search the patches", &self.search, Message::Search).id(focus::SEARCH);
        let search = search.on_submit(Message::Choose { index: 0, keeps: true }.into());
        let shelves =
            picker("shelves".into(), format!("{} · {count}", self.shelf.name()), theme::TEXT, move || {
                menus::shelves(library, &library.search(&self.search, library.listings()), &self.shelf)
            });
        let more = Button::menu("More", move || {
            let loaded = library.listings().iter().find(|listing| document.is_from(listing));
            let own = loaded.map(|listing| menus::of_listing(library, listing)).unwrap_or_default();
            own.into_iter().chain(menus::of_library(count, is_on_b)).collect()
        });
        let more = more.only(Icon::More).help("Tags, rename, import and export");

        // Delete and Restore lie apart, so that no click meant for one can land on the other.
        let delete = delete.map(|file| {
            Button::text("Delete", Message::Ask(Event::Delete(file.into())))
                .help(format!("Moves {} to Recovered", name(file)))
        });
        let restore = matches!(document.origin(), Origin::Recovered(_) | Origin::Deleted)
            .then(|| Button::text("Restore…", command(Command::SaveAs)).help("Saves it among your own"));
        let open = Command::Choose(Purpose::Anything);
        let open = Button::icon(Icon::Folder, "Open a file…", command(open)).help(shortcut(open));
        let foot = if is_browsing {
            let back =
                Button::text("Go back", Message::Ask(Event::GoBack)).help("To the sound that you had. Esc");
            row![
                restore,
                space::horizontal(),
                back,
                Button::text("Keep", Message::Ask(Event::Keep)).help("Enter")
            ]
        } else if restore.is_some() {
            row![restore]
        } else {
            row![Text::caption("Click a patch, and play it at once")].padding([0.0, GUTTER])
        };
        column![
            header(row![title("Library"), container(shelves).width(Fill), more].spacing(GAP)),
            row![search, delete, open].spacing(GAP).align_y(Center),
            patches,
            self.remark(library),
            header(foot.spacing(GAP)),
            self.variations(library, standing),
        ]
        .spacing(GUTTER)
        .into()
    }

    /// A and B, Mutate and Breed.
    fn variations<'a>(&'a self, library: &'a Library, standing: &Standing<'a>) -> Element<'a, Message> {
        let Standing { is_on_b, aside, .. } = *standing;
        let compare =
            Button::text("Compare", command(Command::Compare)).label(if is_on_b { "B" } else { "A" });
        let compare = compare.with(Icon::Loop).on(is_on_b).accent(theme::PLAYER).width(44);
        let other = if is_on_b { "A" } else { "B" };
        let about = aside.map_or("the sound as it was saved".into(), str::to_owned);
        let mutate = Button::text("Mutate", command(Command::Mutate));
        let amount = picker("mutation".into(), format!("{}%", self.mutation), theme::TEXT, || {
            menus::mutations(self.mutation)
        });
        let row = row![
            compare.help(format!("Goes over to {other}: {about}. {}", shortcut(Command::Compare))),
            space::horizontal(),
            mutate.help(format!(
                "Varies the sound at random, by the amount beside it. {}",
                shortcut(Command::Mutate)
            )),
            container(amount).width(58),
            Button::menu("Breed", move || menus::mates(library, aside))
                .help("Takes some sections from another patch"),
        ];
        header(row.spacing(GAP))
    }

    fn remark(&self, library: &Library) -> Option<Text<'_>> {
        let warning = |text: String| Text::caption(text).color(theme::PLAYER).icon(Some(Icon::Warning));
        let remark = match library.unlisted() {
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

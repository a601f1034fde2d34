//! The library's menus, into which all that is seldom wanted folds away.

use std::sync::Arc;

use syncline_files::{Library, Listing, Marking};

use super::{Event, Mate, Message, Shelf};
use crate::command::Command;
use crate::files::Purpose;
use crate::signal::Item;

/// How far Mutate can go, in percent, and what that comes to.
const MUTATIONS: [(u8, &str); 5] =
    [(5, "A touch"), (15, "A little"), (30, "A cousin"), (60, "Far"), (100, "Wild")];
/// The most shelves of one kind in their menu. The search finds the rest.
const MOST_SHELVES: usize = 25;
const MOST_MATES: usize = 8;

fn ask(label: impl Into<std::borrow::Cow<'static, str>>, event: Event) -> Item<Message> {
    Item::new(label, Message::Ask(event))
}

/// Each with how many of those `found` it holds.
pub(super) fn shelves(library: &Library, found: &[&Arc<Listing>], open: &Shelf) -> Vec<Item<Message>> {
    let item = |shelf: Shelf| {
        // The recovered sounds are not read until they are asked for.
        let count = match shelf {
            Shelf::Recovered => String::new(),
            _ => found.iter().filter(|listing| shelf.holds(listing, library)).count().to_string(),
        };
        Item::new(shelf.name(), Message::Shelf(shelf.clone())).help(count).checked(shelf == *open)
    };
    let mut items = Vec::new();
    for (heading, shelves) in Shelf::all(library).into_iter().filter(|(_, shelves)| !shelves.is_empty()) {
        items.extend((!heading.is_empty()).then(|| Item::heading(heading)));
        items.extend(shelves.into_iter().take(MOST_SHELVES).map(item));
    }
    items
}

/// What can be done with one patch.
pub(super) fn of_listing(library: &Library, listing: &Arc<Listing>) -> Vec<Item<Message>> {
    let mark = library.mark_of(listing);
    let mut items = vec![
        Item::heading(listing.name().to_owned()),
        ask("Favourite", Event::Mark(listing.clone(), Marking::Favourite(!mark.is_favourite)))
            .checked(mark.is_favourite),
        ask("Tags…", Event::Tag(listing.clone()))
            .help(mark.tags.iter().take(3).cloned().collect::<Vec<_>>().join(", ")),
    ];
    if let Some(file) = listing.file() {
        items.push(ask("Rename…", Event::Rename(listing.clone())));
        items.push(ask("Delete", Event::Delete(file.into())).help("To Recovered"));
    }
    items
}

/// What can be done with the library as a whole, of which `count` are shown.
pub(super) fn of_library(count: usize, is_on_b: bool) -> Vec<Item<Message>> {
    let choose = |label, purpose| ask(label, Event::Command(Command::Choose(purpose)));
    let mut items = vec![
        Item::heading("Compare"),
        ask(if is_on_b { "Copy B to A" } else { "Copy A to B" }, Event::CopyAside),
        Item::heading("Import"),
        choose("An archive…", Purpose::Archive).help("zip"),
        choose("A folder…", Purpose::PatchFolder),
    ];
    if count > 0 {
        items.extend([
            Item::heading(format!("Export the {count} in the list")),
            choose("As an archive…", Purpose::Export { is_archive: true }).help("zip"),
            choose("As a folder…", Purpose::Export { is_archive: false }),
        ]);
    }
    items
}

pub(super) fn mutations(chosen: u8) -> Vec<Item<Message>> {
    let item = |(percent, help)| {
        Item::new(format!("{percent}%"), Message::Mutation(percent)).help(help).checked(percent == chosen)
    };
    MUTATIONS.map(item).into()
}

/// `aside` is the name of the one of A and B that is not heard.
pub(super) fn mates(library: &Library, aside: Option<&str>) -> Vec<Item<Message>> {
    let mut items = vec![
        Item::heading("Take some sections from"),
        ask("Any patch", Event::Command(Command::Breed)).help("At random"),
    ];
    items.extend(
        aside.map(|name| ask("The other of A and B", Event::Breed(Mate::Aside)).help(name.to_owned())),
    );
    for shelf in [Shelf::Recent, Shelf::Favourites] {
        let mut mates: Vec<_> = library
            .listings()
            .iter()
            .filter(|mate| !mate.header().is_set && shelf.holds(mate, library))
            .collect();
        mates.sort_by_key(|mate| library.mark_of(mate).recent.unwrap_or(u32::MAX));
        items.extend((!mates.is_empty()).then(|| Item::heading(shelf.name())));
        items.extend(mates.into_iter().take(MOST_MATES).map(with).map(|(name, event)| ask(name, event)));
    }
    items
}

fn with(mate: &Arc<Listing>) -> (String, Event) {
    (mate.name().into(), Event::Breed(Mate::Listed(mate.clone())))
}

/// For a right click on a row.
pub(super) fn of_row(library: &Library, listing: &Arc<Listing>) -> Vec<Item<Message>> {
    let mut items = of_listing(library, listing);
    items.extend((!listing.header().is_set).then(|| ask("Breed with this", with(listing).1)));
    items
}

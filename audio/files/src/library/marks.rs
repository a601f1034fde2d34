//! Favourites, tags and what was played lately. They have a file of their own, so that marking a sound never
//! rewrites it, and so that the factory's can be marked too.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use crate::document::{Document, quoted};
use crate::error::{Error, Result};
use crate::input;
use crate::listing::Listing;
use crate::output::{lock_file, replace, set_aside_if_damaged};

/// The newest version of the format.
const VERSION: u32 = 1;
const LIMIT_MIB: u64 = 16;
const WHAT: &str = "a file of favourites and tags";
/// Its name, in the library and in an export.
pub(super) const FILE: &str = ".marks.toml";
/// The lists of the factory's sounds, and of the user's.
const LISTS: [&str; 2] = ["factory", "own"];

/// What the user has noted of one sound.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mark {
    /// Whether it has a heart.
    pub is_favourite: bool,
    /// In lower case, in alphabetical order.
    pub tags: Vec<String>,
    /// Its place among the sounds played lately, from 1 for the latest.
    pub recent: Option<u32>,
}

impl Mark {
    /// How many sounds count as recent.
    pub const MOST_RECENT: u32 = 30;

    fn add_tags<'a>(&mut self, tags: impl IntoIterator<Item = &'a str>) {
        let tags = tags.into_iter().map(|tag| tag.trim().trim_start_matches('#').to_lowercase());
        self.tags.extend(tags.filter(|tag| !tag.is_empty()));
        self.tags.sort();
        self.tags.dedup();
    }
}

/// A change to a [`Mark`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Marking {
    /// Gives it a heart, or takes that away.
    Favourite(bool),
    /// Replaces its tags with these, which are parted by commas or semicolons.
    Tags(String),
    /// Makes it the latest of the recent ones.
    Played,
}

/// By whether a sound is the user's own, and by its name. So a mark outlasts a move to another folder, and
/// is there again when a deleted sound is restored.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Marks([BTreeMap<String, Mark>; 2]);

impl Marks {
    pub(super) fn of(&self, listing: &Listing) -> &Mark {
        static NONE: Mark = Mark { is_favourite: false, tags: Vec::new(), recent: None };
        self.0[usize::from(listing.file().is_some())].get(listing.name()).unwrap_or(&NONE)
    }

    fn entry(&mut self, is_own: bool, name: &str) -> &mut Mark {
        self.0[usize::from(is_own)].entry(name.into()).or_default()
    }

    pub(super) fn mark(&mut self, listing: &Listing, marking: &Marking) {
        if *marking == Marking::Played {
            let was = self.of(listing).recent.unwrap_or(u32::MAX);
            for mark in self.0.iter_mut().flat_map(BTreeMap::values_mut) {
                let place = mark.recent.map(|place| place + u32::from(place < was));
                mark.recent = place.filter(|&place| place <= Mark::MOST_RECENT);
            }
        }
        let mark = self.entry(listing.file().is_some(), listing.name());
        match marking {
            Marking::Favourite(is_favourite) => mark.is_favourite = *is_favourite,
            Marking::Played => mark.recent = Some(1),
            Marking::Tags(tags) => {
                mark.tags.clear();
                mark.add_tags(tags.split([',', ';', '、']));
            }
        }
    }

    /// Gives the marks of one of the user's sounds to another name too.
    pub(super) fn copy(&mut self, listing: &Listing, name: &str) {
        *self.entry(true, name) = self.of(listing).clone();
    }

    /// The hearts and tags of these alone.
    pub(super) fn only<'a>(&self, listings: impl Iterator<Item = &'a Listing>) -> Self {
        let mut marks = Self::default();
        for listing in listings {
            *marks.entry(listing.file().is_some(), listing.name()) =
                Mark { recent: None, ..self.of(listing).clone() };
        }
        marks
    }

    /// Adds the hearts and tags of `others`, and takes none away.
    pub(super) fn merge(&mut self, others: &Self) {
        for (is_own, marks) in [false, true].into_iter().zip(&others.0) {
            for (name, other) in marks {
                let mark = self.entry(is_own, name);
                mark.is_favourite |= other.is_favourite;
                mark.add_tags(other.tags.iter().map(String::as_str));
            }
        }
    }

    /// Those of the library in `folder`.
    pub(super) fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(FILE);
        if !path.exists() {
            return Ok(Self::default());
        }
        Self::parse(&path, &input::read_bytes(&path, WHAT, LIMIT_MIB)?)
    }

    /// Changes them as they are on disk, since another running copy may have marked something. A damaged
    /// file is set aside, so that the next change can be made.
    pub(super) fn change(folder: &Path, change: impl FnOnce(&mut Self)) -> Result<Self> {
        let path = folder.join(FILE);
        let lock = lock_file(&path)?;
        // On a file system with no locks, the worst outcome is that one of two marks made at once is missed.
        let _ = lock.lock();
        let mut marks = Self::read(folder).map_err(|error| set_aside_if_damaged(&path, error))?;
        let before = marks.text();
        change(&mut marks);
        let text = marks.text();
        if text.len() as u64 > LIMIT_MIB << 20 {
            return Err(Error::invalid(
                &path,
                format_args!("not saved: the limit for {WHAT} is {LIMIT_MIB} MiB"),
            ));
        }
        if text != before {
            replace(&path, &text)?;
        }
        Ok(marks)
    }

    pub(super) fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        if bytes.len() as u64 > LIMIT_MIB << 20 {
            return Err(Error::invalid(
                path,
                format_args!("too large: the limit for {WHAT} is {LIMIT_MIB} MiB"),
            ));
        }
        input::parse_bytes(path, WHAT, bytes, |text| {
            let (document, mut marks) = (Document::parse(path, text, VERSION)?, Self::default());
            for list in document.root().fields()?.iter().filter(|field| field.key != "version") {
                let place =
                    LISTS.iter().position(|&name| name == list.key).ok_or_else(|| list.unknown(LISTS))?;
                for sound in list.items("sounds", usize::MAX)? {
                    let (mut name, mut mark) = (None, Mark::default());
                    for field in sound.fields()? {
                        match &field.key[list.key.len()..] {
                            ".name" => name = Some(field.text()?),
                            ".favourite" => mark.is_favourite = field.flag()?,
                            ".recent" => mark.recent = Some(field.whole(1..=Mark::MOST_RECENT)?),
                            ".tags" => {
                                let tags = field.items("tags", usize::MAX)?;
                                mark.add_tags(tags.iter().map(|tag| tag.text()).collect::<Result<Vec<_>>>()?);
                            }
                            _ => return Err(field.unknown(["name", "favourite", "tags", "recent"])),
                        }
                    }
                    marks.0[place]
                        .insert(name.ok_or_else(|| sound.error("a marked sound needs a name"))?.into(), mark);
                }
            }
            Ok(marks)
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().flat_map(BTreeMap::values).all(|mark| *mark == Mark::default())
    }

    pub(super) fn text(&self) -> String {
        let mut text = format!("version = {VERSION}\n");
        for (list, marks) in LISTS.iter().zip(&self.0) {
            for (name, mark) in marks.iter().filter(|(_, mark)| **mark != Mark::default()) {
                let tags: Vec<_> = mark.tags.iter().map(|tag| quoted(tag)).collect();
                let lines = [
                    mark.is_favourite.then(|| "favourite = true\n".into()),
                    (!tags.is_empty()).then(|| format!("tags = [{}]\n", tags.join(", "))),
                    mark.recent.map(|place| format!("recent = {place}\n")),
                ];
                // Writing to a string cannot fail.
                let _ = write!(text, "\n[[{list}]]\nname = {}\n", quoted(name));
                text.extend(lines.into_iter().flatten());
            }
        }
        text
    }
}

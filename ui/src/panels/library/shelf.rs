//! The ways to narrow the library down.

use std::path::PathBuf;

use syncline_files::{Library, Listing};

use crate::files::name;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shelf {
    All,
    Favourites,
    Recent,
    Own,
    Recovered,
    Category(String),
    Tag(String),
    /// One among the user's patches, such as an import makes.
    Folder(PathBuf),
}

impl Shelf {
    pub(crate) fn name(&self) -> String {
        match self {
            Self::All => "All".into(),
            Self::Favourites => "Favourites".into(),
            Self::Recent => "Recent".into(),
            Self::Own => "Your own".into(),
            Self::Recovered => "Recovered".into(),
            Self::Category(name) | Self::Tag(name) => name.clone(),
            Self::Folder(path) => name(path),
        }
    }

    /// The recovered sounds are none of the library's listings.
    pub(super) fn holds(&self, listing: &Listing, library: &Library) -> bool {
        match self {
            Self::All => true,
            Self::Favourites => library.mark_of(listing).is_favourite,
            Self::Recent => library.mark_of(listing).recent.is_some(),
            Self::Own => listing.file().is_some(),
            Self::Recovered => false,
            Self::Category(name) => listing.header().category == *name,
            Self::Tag(tag) => library.mark_of(listing).tags.contains(tag),
            Self::Folder(folder) => listing.file().is_some_and(|file| file.starts_with(folder)),
        }
    }

    /// Every shelf, in groups under their headings.
    pub(super) fn all(library: &Library) -> [(&'static str, Vec<Self>); 4] {
        let inner = library
            .listings()
            .iter()
            .filter_map(|listing| listing.file()?.parent()?.strip_prefix(library.folder()).ok());
        let folders = std::collections::BTreeSet::from_iter(inner.filter_map(|path| path.iter().next()));
        [
            ("", vec![Self::All, Self::Favourites, Self::Recent, Self::Own, Self::Recovered]),
            (
                "Categories",
                library.categories().into_iter().map(|name| Self::Category(name.into())).collect(),
            ),
            ("Tags", library.tags().into_iter().map(|tag| Self::Tag(tag.into())).collect()),
            ("Folders", folders.into_iter().map(|name| Self::Folder(library.folder().join(name))).collect()),
        ]
    }

    /// What stands in place of its list while it is empty.
    pub(super) fn promise(&self, library: &Library) -> String {
        match self {
            Self::Recovered => {
                "Edits that you leave unsaved will be here, and patches that you overwrite or delete".into()
            }
            Self::Favourites => "Press the heart beside a patch’s name, and it will be here".into(),
            Self::Recent => "The patches that you play will be here, the latest first".into(),
            Self::All | Self::Own => {
                format!("The patches that you save will be here, and in {}", library.folder().display())
            }
            Self::Category(_) | Self::Tag(_) | Self::Folder(_) => "Nothing is here any more".into(),
        }
    }
}

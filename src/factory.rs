//! The factory patches and sets, built into the program from `resources/patches` and `resources/sets`.

use syncline_files::{FactoryPatches, Folders, Library};

const PATCHES: FactoryPatches = include!(concat!(env!("OUT_DIR"), "/factory_patches.rs"));

/// The factory patches and the user's own.
pub(crate) fn library(folders: &Folders) -> Library {
    Library::new(PATCHES, &folders.patches)
}

/// The factory patches alone.
pub(crate) fn built_in() -> Library {
    Library::built_in(PATCHES)
}

/// [`library`] for commands that store nothing, and so can do without a home folder.
pub(crate) fn available() -> Library {
    Folders::of_user().map_or_else(|_| built_in(), |folders| library(&folders))
}

//! Sounds that would otherwise be gone: edits left unsaved, and patches that were overwritten or deleted.
//!
//! Each is an ordinary patch file, named `<serial number>-<loss>-<name>.toml`.

use std::cmp::Reverse;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use syncline_engine::Patch;

use crate::error::{AtPath, Result};
use crate::listing::Listing;
use crate::names::patch_file_name;
use crate::output::{copy_new, lock_file};
use crate::patch::{parse, write_new_patch};

/// How a sound came to be among the recovered ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// Another patch took its place before it was saved.
    Unsaved,
    /// Its file was saved over.
    Overwritten,
    /// Its file was deleted.
    Deleted,
}

impl Loss {
    const ALL: [Self; 3] = [Self::Unsaved, Self::Overwritten, Self::Deleted];

    /// One word, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unsaved => "unsaved",
            Self::Overwritten => "overwritten",
            Self::Deleted => "deleted",
        }
    }
}

/// A sound that can be got back.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Recovered {
    /// The sound.
    pub patch: Patch,
    /// What happened to it.
    pub loss: Loss,
    /// When, as a local date and time for the user to read.
    pub when: String,
    /// The copy that holds it.
    pub file: PathBuf,
}

/// A patch or a set that can be got back, of which only the header has been read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lost {
    /// The copy that holds it.
    pub listing: Arc<Listing>,
    /// What happened to it.
    pub loss: Loss,
    /// When, as a local date and time for the user to read.
    pub when: String,
}

/// The folder of recovered sounds. [`Library::recovery`](crate::Library::recovery) gives it.
#[derive(Clone, Debug)]
pub struct Recovery {
    folder: PathBuf,
}

/// A file in that folder, as its name describes it.
struct Kept {
    /// Orders the files, whatever the clock has done.
    serial: u64,
    loss: Loss,
    name: String,
    path: PathBuf,
}

impl Kept {
    fn at(path: PathBuf) -> Option<Self> {
        let (serial, rest) = path.file_name()?.to_str()?.split_once('-')?;
        let (loss, name) = rest.split_once('-')?;
        let loss = Loss::ALL.into_iter().find(|known| known.name() == loss)?;
        Some(Self { serial: serial.parse().ok()?, loss, name: name.into(), path })
    }

    fn listing(&self) -> Option<Listing> {
        let listing = Listing::of_file(self.path.clone()).ok()?;
        // A patch with no name is called after its file, which has gained a prefix here.
        let is_nameless = self.path.file_stem().is_some_and(|stem| *stem == *listing.name());
        Some(if is_nameless { listing.called(self.name.trim_end_matches(".toml")) } else { listing })
    }

    fn read(&self) -> Option<Patch> {
        self.listing()?.read(&parse).ok()
    }
}

impl Recovery {
    /// How many are kept of each [`Loss`]. The oldest goes first.
    pub const LIMIT: usize = 200;

    /// The folder is hidden, so a library does not list what is in it.
    pub(crate) fn within(patches: &Path) -> Self {
        Self { folder: patches.join(".recovered") }
    }

    pub(crate) fn holds(&self, file: &Path) -> bool {
        file.starts_with(&self.folder)
    }

    /// Every sound that can be read, the newest first.
    pub fn list(&self) -> Vec<Recovered> {
        let read = |Lost { listing, loss, when }| {
            Some(Recovered { patch: listing.read(&parse).ok()?, loss, when, file: listing.path().into() })
        };
        self.lost().into_iter().filter_map(read).collect()
    }

    /// As [`Recovery::list`], by their headers, and with the sets.
    #[doc(hidden)]
    pub fn lost(&self) -> Vec<Lost> {
        let read = |kept: Kept| {
            let time = jiff::Zoned::try_from(kept.path.metadata().ok()?.modified().ok()?);
            let when = time.map(|time| time.strftime("%-d %b %Y, %H:%M").to_string()).unwrap_or_default();
            Some(Lost { listing: kept.listing()?.into(), loss: kept.loss, when })
        };
        self.files().into_iter().filter_map(read).collect()
    }

    /// Keeps a sound that is in no file, unless it is here already.
    pub fn keep(&self, patch: &Patch) -> Result<()> {
        let is_same = |kept: &Kept| kept.read().as_ref() == Some(patch);
        self.add(Loss::Unsaved, &patch.name, is_same, |path| write_new_patch(path, patch))
    }

    /// Keeps `file` byte for byte, before it is overwritten or deleted. A missing one needs no keeping.
    pub(crate) fn keep_file(&self, file: &Path, loss: Loss) -> Result<()> {
        if !file.is_file() {
            return Ok(());
        }
        let stem = || file.file_stem().unwrap_or_default().to_string_lossy().into();
        let name = Listing::of_file(file.into()).map_or_else(|_| stem(), |listing| listing.name().to_owned());
        self.add(loss, &name, |_| false, |path| copy_new(&mut File::open(file).at(file)?, path))
    }

    fn add(
        &self,
        loss: Loss,
        name: &str,
        is_same: impl Fn(&Kept) -> bool,
        write: impl FnOnce(&Path) -> Result<PathBuf>,
    ) -> Result<()> {
        let lock = lock_file(&self.folder.join("folder"))?;
        // On a file system with no locks, the worst outcome is a sound that is kept twice.
        let _ = lock.lock();
        let (files, name) = (self.files(), patch_file_name(name));
        if files.iter().any(|kept| kept.name == name && is_same(kept)) {
            return Ok(());
        }
        let serial = files.first().map_or(1, |newest| newest.serial.saturating_add(1));
        write(&self.folder.join(format!("{serial:06}-{}-{name}", loss.name())))?;
        for old in files.iter().filter(|kept| kept.loss == loss).skip(Self::LIMIT - 1) {
            // One that cannot be removed only takes up room.
            let _ = fs::remove_file(&old.path);
        }
        Ok(())
    }

    /// The newest first.
    fn files(&self) -> Vec<Kept> {
        let listing = self.folder.read_dir().into_iter().flatten().flatten();
        let mut files: Vec<_> = listing.filter_map(|entry| Kept::at(entry.path())).collect();
        files.sort_by_key(|kept| Reverse(kept.serial));
        files
    }
}

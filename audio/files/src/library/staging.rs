//! Writing a folder so that it appears whole or not at all, with names that cannot lead out of it.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::error::{AtPath, Error, Result};
use crate::names::{create_new, numbered, safe_name};

/// A hidden folder, which is removed with all that it holds unless it is given a name.
pub(super) struct Staging {
    hidden: TempDir,
    parent: PathBuf,
}

impl Staging {
    pub(super) fn within(parent: &Path) -> Result<Self> {
        let hidden = tempfile::Builder::new().prefix(".syncline-").tempdir_in(parent).at(parent)?;
        Ok(Self { hidden, parent: parent.into() })
    }

    /// Writes a file in these `folders`, whatever text they and its `name` are. A name that is taken gets a
    /// number. Returns the file.
    pub(super) fn add(&self, folders: &[&str], name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let mut folder = self.content();
        folder.extend(folders.iter().map(|name| safe_name(name)));
        fs::create_dir_all(&folder).at(&self.parent)?;
        let (mut file, path) = create_new(&folder.join(safe_name(name)))?;
        file.write_all(bytes).at(&self.parent)?;
        Ok(path)
    }

    /// A level down, so that it has the permissions of an ordinary new folder.
    pub(super) fn content(&self) -> PathBuf {
        self.hidden.path().join("content")
    }

    /// Gives it `name`, or if that is taken, the first free one of `name-2` and so on. Returns its path.
    pub(super) fn commit(self, name: &str) -> Result<PathBuf> {
        let wanted = self.parent.join(safe_name(name).replace('.', "-"));
        let free =
            (1..10_000).map(|number| numbered(&wanted, number)).find(|path| path.symlink_metadata().is_err());
        let free = free.ok_or_else(|| Error::io(&wanted, &io::ErrorKind::AlreadyExists.into()))?;
        fs::rename(self.content(), &free).at(&free)?;
        Ok(free)
    }
}

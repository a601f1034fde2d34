//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::error::{AtPath, Error, ErrorKind, Result};
use crate::names::{create_new, folder_of};

/// A file that takes its place only when [`PendingFile::commit`] is called. Until then, whatever
/// has its name is untouched, and dropping it leaves nothing behind.
#[derive(Debug)]
pub struct PendingFile {
    file: File,
    /// None for a device such as `/dev/null`, which is written directly.
    temporary: Option<TempPath>,
    path: PathBuf,
}

impl PendingFile {
    /// Begins to write `path`. A link is followed, and a file that is replaced keeps its permissions.
    pub fn create(path: &Path) -> Result<Self> {
        let Ok(old) = fs::metadata(path) else {
            let (file, temporary) = temporary_beside(path)?.into_parts();
            return Ok(Self { file, temporary: Some(temporary), path: path.into() });
        };
        // Renaming would replace even a file that may not be written, so the system is asked first.
        let existing = File::options().write(true).open(path).at(path)?;
        if !old.is_file() {
            return Ok(Self { file: existing, temporary: None, path: path.into() });
        }
        let target = if path.is_symlink() { fs::canonicalize(path).at(path)? } else { path.into() };
        let (file, temporary) = temporary_beside(&target)?.into_parts();
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(old.permissions());
        Ok(Self { file, temporary: Some(temporary), path: target })
    }

    /// Gives the file its name.
    pub fn commit(self) -> Result<()> {
        drop(self.file);
        let Some(temporary) = self.temporary else { return Ok(()) };
        temporary.persist(&self.path).map_err(io::Error::from).at(&self.path)
    }

    /// As [`Self::create`]. Unless it `may_replace` it, whatever has the name is an error.
    pub(crate) fn create_as(path: &Path, may_replace: bool) -> Result<Self> {
        if !may_replace && path.symlink_metadata().is_ok() {
            return Err(already_there(path));
        }
        Self::create(path)
    }

    /// As [`Self::commit`]. Unless it `may_replace` it, whatever has taken the name meanwhile is an error.
    pub(crate) fn commit_as(self, may_replace: bool) -> Result<()> {
        if !may_replace && self.path.symlink_metadata().is_ok() {
            return Err(already_there(&self.path));
        }
        self.commit()
    }

    /// Another handle on the file, which must be closed before it is committed.
    pub(crate) fn handle(&self) -> io::Result<File> {
        self.file.try_clone()
    }

    /// The folder that it is being written in, unless it is a device.
    pub(crate) fn folder(&self) -> Option<&Path> {
        self.temporary.as_deref().map(folder_of)
    }
}

impl Write for PendingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for PendingFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.file.seek(position)
    }
}

pub(crate) fn already_there(path: &Path) -> Error {
    Error::new(ErrorKind::Io(io::ErrorKind::AlreadyExists), path, "there is a file of that name already")
}

fn temporary_beside(path: &Path) -> Result<NamedTempFile> {
    let folder = folder_of(path);
    if !folder.is_dir() {
        let cause = format!("there is no folder {}", folder.display());
        return Err(Error::io(path, &io::Error::new(io::ErrorKind::NotFound, cause)));
    }
    // Opened here, so that it has the permissions of an ordinary new file.
    let open = |temporary: &Path| File::create_new(temporary);
    tempfile::Builder::new().prefix(".syncline-").suffix(".tmp").make_in(folder, open).at(path)
}

/// Replaces `path` in one step, which even a power cut cannot leave half done.
pub(crate) fn replace(path: &Path, text: &str) -> Result<()> {
    let mut pending = PendingFile::create(path)?;
    pending.write_all(text.as_bytes()).at(path)?;
    if pending.temporary.is_some() {
        pending.file.sync_all().at(path)?;
    }
    pending.commit()
}

/// As [`replace`], but numbers the name if it is taken. Returns the path that was written.
pub(crate) fn write_new(path: &Path, text: &str) -> Result<PathBuf> {
    copy_new(&mut text.as_bytes(), path)
}

/// As [`write_new`], with all that `source` holds.
pub(crate) fn copy_new(source: &mut impl Read, path: &Path) -> Result<PathBuf> {
    let mut temporary = temporary_beside(path)?;
    io::copy(source, temporary.as_file_mut()).at(path)?;
    temporary.as_file().sync_all().at(path)?;
    let (claim, free) = create_new(path)?;
    drop(claim);
    temporary.persist(&free).map_err(io::Error::from).at(&free)?;
    Ok(free)
}

/// Renames a damaged file, so that a fresh one loses nothing, and adds that to its `error`.
/// A file that failed for any other reason stays where it is.
pub(crate) fn set_aside_if_damaged(path: &Path, error: Error) -> Error {
    if error.kind() != ErrorKind::Invalid {
        return error;
    }
    let moved = create_new(&path.with_extension("damaged")).and_then(|(claim, aside)| {
        drop(claim);
        fs::rename(path, &aside).at(path).map(|()| aside)
    });
    match moved {
        Ok(aside) => error.and(format_args!("it was set aside as {}", aside.display())),
        Err(_) => error,
    }
}

/// Opens the lock file that guards `path` against other running copies.
pub(crate) fn lock_file(path: &Path) -> Result<File> {
    let folder = folder_of(path);
    fs::create_dir_all(folder).at(folder)?;
    let path = path.with_extension("lock");
    File::options().create(true).write(true).truncate(false).open(&path).at(&path)
}

/// Refuses an `output` that is one of `inputs`, by whatever path or link it is named.
pub fn ensure_not_input<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let written = identity(output);
    if written.is_some() && inputs.into_iter().any(|input| identity(input) == written) {
        return Err(Error::invalid(output, "is also an input; choose another name for the output"));
    }
    Ok(())
}

#[cfg(unix)]
fn identity(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).ok().map(|metadata| (metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<PathBuf> {
    fs::canonicalize(path).ok()
}

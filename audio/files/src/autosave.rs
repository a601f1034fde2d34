//! The current sound, kept between runs whether it was saved or not.

use std::cmp::Reverse;
use std::fs::{File, TryLockError};
use std::path::PathBuf;

use syncline_engine::Patch;

use crate::error::{Error, Result};
use crate::folders::Folders;
use crate::names::numbered;
use crate::output::{lock_file, set_aside_if_damaged};
use crate::patch::{read_patch, rewrite_patch};

/// This running copy's place for its current sound. Each copy holds a file of its own, under a lock
/// that the system frees however the process ends.
#[derive(Debug)]
pub struct Autosave {
    slot: Result<(PathBuf, File)>,
    saved: Option<Patch>,
}

impl Autosave {
    /// The most copies that can keep their sound at once.
    const SLOTS: u32 = 64;

    /// Claims the newest file that no running copy holds. Returns the sound that was in it, if any,
    /// or why that could not be read. Saving still works after such an error, and loses nothing.
    pub fn open(folders: &Folders) -> (Self, Result<Option<Patch>>) {
        let mut problem = None;
        let slot = Self::claim(folders, &mut problem);
        let (slot, saved) = match slot {
            Ok((path, lock, patch)) => (Ok((path, lock)), patch),
            Err(error) => (Err(problem.insert(error).clone()), None),
        };
        let restored = problem.map_or_else(|| Ok(saved.clone()), Err);
        (Self { slot, saved }, restored)
    }

    fn claim(folders: &Folders, problem: &mut Option<Error>) -> Result<(PathBuf, File, Option<Patch>)> {
        let first = folders.state.join("current.toml");
        let mut paths: Vec<_> = (1..=Self::SLOTS).map(|number| numbered(&first, number)).collect();
        paths.sort_by_cached_key(|path| Reverse(path.metadata().and_then(|file| file.modified()).ok()));
        for path in paths {
            let lock = lock_file(&path)?;
            // On a file system with no locks, writes are still atomic.
            if matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) {
                continue;
            }
            match read_patch(&path) {
                // The error is returned in place of a sound, so this one would be overwritten unheard.
                Ok(_) if problem.is_some() => {}
                Ok(patch) => return Ok((path, lock, Some(patch))),
                Err(error) if error.is_not_found() => return Ok((path, lock, None)),
                Err(error) => *problem = Some(set_aside_if_damaged(&path, error)),
            }
            if !path.exists() {
                return Ok((path, lock, None));
            }
        }
        Err(Error::invalid(&first, "too many copies are running to keep the current sound"))
    }

    /// The sound that the next [`Autosave::save`] replaces.
    pub fn saved(&self) -> Option<&Patch> {
        self.saved.as_ref()
    }

    /// Keeps `patch` for the next run. It costs nothing if the sound has not changed.
    pub fn save(&mut self, patch: &Patch) -> Result<()> {
        if self.saved.as_ref() != Some(patch) {
            let (path, _) = self.slot.as_ref().map_err(Error::clone)?;
            rewrite_patch(path, patch)?;
            self.saved = Some(patch.clone());
        }
        Ok(())
    }
}

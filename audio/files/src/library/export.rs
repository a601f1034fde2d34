//! Copying patches and sets out of the library, as a folder or as one archive.

use std::collections::HashSet;
use std::fs;
use std::io::{Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::staging::Staging;
use super::{Library, archive, marks};
use crate::error::{AtPath, Error, Result};
use crate::listing::Listing;
use crate::names::{numbered, safe_name};
use crate::output::copy_new;

/// Each copies `listings` byte for byte, with their hearts and tags, to something new in `folder`. That is
/// called `name`, with a number if it is taken, and appears whole or not at all. Each returns its path.
#[doc(hidden)]
impl Library {
    /// Makes a zip archive.
    pub fn export_archive(&self, listings: &[Arc<Listing>], folder: &Path, name: &str) -> Result<PathBuf> {
        let path = folder.join(safe_name(&format!("{name}.zip")));
        let mut packed = tempfile::tempfile_in(folder).at(folder)?;
        archive::write(&mut packed, &path, self.files(listings, &path)?)?;
        packed.seek(SeekFrom::Start(0)).at(&path)?;
        copy_new(&mut packed, &path)
    }

    /// Makes a folder.
    pub fn export_folder(&self, listings: &[Arc<Listing>], folder: &Path, name: &str) -> Result<PathBuf> {
        let staging = Staging::within(folder)?;
        for file in self.files(listings, folder)? {
            let (name, bytes) = file?;
            let mut folders: Vec<_> = name.split('/').collect();
            match folders.pop().unwrap_or_default() {
                marks::FILE => fs::write(staging.content().join(marks::FILE), bytes).at(folder)?,
                file => drop(staging.add(&folders, file, &bytes)?),
            }
        }
        staging.commit(name)
    }

    /// Each file's path, with `/` between its parts, and its bytes. No two paths differ only in case.
    fn files(
        &self,
        listings: &[Arc<Listing>],
        goal: &Path,
    ) -> Result<impl Iterator<Item = Result<(String, Vec<u8>)>>> {
        if listings.is_empty() {
            return Err(Error::invalid(goal, "there is nothing to export"));
        }
        let mut taken = HashSet::new();
        let files = listings.iter().map(move |listing| {
            let path = match listing.file().and_then(|file| file.strip_prefix(self.folder()).ok()) {
                Some(path) => path.into(),
                None => Path::new("factory").join(listing.path().file_name().unwrap_or_default()),
            };
            let text = |path: PathBuf| {
                Vec::from_iter(path.iter().map(|part| safe_name(&part.to_string_lossy()))).join("/")
            };
            let mut names = (1..).map(|number| text(numbered(&path, number)));
            let name = names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default();
            Ok((name, listing.bytes()?.into_owned()))
        });
        let marks = Some(self.marks.only(listings.iter().map(Arc::as_ref))).filter(|marks| !marks.is_empty());
        Ok(files.chain(marks.map(|marks| Ok((marks::FILE.into(), marks.text().into())))))
    }
}

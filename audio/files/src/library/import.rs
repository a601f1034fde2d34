//! Bringing in a folder or an archive of patches and sets, as one new folder of the library.

use std::collections::HashSet;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::Library;
use super::archive::{self, Contents};
use super::marks::{self, Marks};
use super::staging::Staging;
use crate::error::{AtPath, Error, Result};
use crate::listing::Header;
use crate::names::is_toml;
use crate::{input, patch};

/// The most files of any kind that are looked at.
const MOST_FILES: usize = 50_000;
/// The most that is read in all, once unpacked.
const LIMIT_GIB: u64 = 4;
/// How many levels of a folder are searched.
const DEPTH: usize = 16;

/// What an import came to.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Imported {
    /// The new folder, unless nothing was new.
    pub folder: Option<PathBuf>,
    /// How many patches and sets it holds.
    pub added: usize,
    /// How many were left out because the library has them, byte for byte.
    pub known: usize,
    /// Why each of the other TOML files was left out.
    pub problems: Vec<Error>,
}

struct Import<'a> {
    library: &'a Library,
    source: &'a Path,
    staging: Staging,
    files: usize,
    bytes: u64,
    /// The copies of what the library has already.
    known: Vec<PathBuf>,
    /// The folders in which there is a new set. It may name the files beside it.
    with_sets: HashSet<PathBuf>,
    marks: Marks,
    report: Imported,
}

#[doc(hidden)]
impl Library {
    /// Copies the patches and sets in a folder or a zip archive, byte for byte, into a new folder among the
    /// user's. That appears whole or not at all. Hearts and tags that were exported with them are added.
    pub fn import(&mut self, source: &Path) -> Result<Imported> {
        let folder = self.made_folder(source)?;
        self.refresh();
        let (files, bytes, known, with_sets, marks, report) = Default::default();
        let staging = Staging::within(&folder)?;
        let mut import =
            Import { library: self, source, staging, files, bytes, known, with_sets, marks, report };
        let read = match source.is_dir() {
            true => import.take_folder(source, "", DEPTH),
            false => archive::read(source, |name, contents| import.take(name, contents)),
        };
        read.map_err(|error| error.and("nothing was imported"))?;
        let (mut report, marks) = import.finish()?;
        if !marks.is_empty() {
            report.problems.extend(Marks::change(&folder, |own| own.merge(&marks)).err());
        }
        self.refresh();
        Ok(report)
    }
}

impl Import<'_> {
    fn take_folder(&mut self, folder: &Path, prefix: &str, depth: usize) -> Result<()> {
        let listing = folder.read_dir().at(folder)?.flatten().take(MOST_FILES + 1);
        let mut paths: Vec<_> = listing.map(|entry| entry.path()).collect();
        paths.sort();
        for path in paths {
            let own_name = path.file_name().unwrap_or_default().to_string_lossy();
            let name = format!("{prefix}{own_name}");
            if path.is_file() {
                self.take(&name, &|_, most, bytes| {
                    input::open(&path)?.take(most).read_to_end(bytes).at(&path)
                })?;
                continue;
            }
            self.count_file()?;
            if path.is_dir() && !path.is_symlink() && !is_hidden(&own_name) {
                match path.read_dir().at(&path) {
                    Ok(_) if depth > 1 => self.take_folder(&path, &format!("{name}/"), depth - 1)?,
                    Ok(_) => self
                        .report
                        .problems
                        .push(Error::invalid(&path, format_args!("over {DEPTH} folders deep"))),
                    Err(error) => self.report.problems.push(error),
                }
            }
        }
        Ok(())
    }

    fn count_file(&mut self) -> Result<()> {
        self.files += 1;
        if self.files > MOST_FILES {
            return Err(Error::invalid(
                self.source,
                format_args!("too large: the limit for an import is {MOST_FILES} files"),
            ));
        }
        Ok(())
    }

    /// An error ends the import. What is wrong with one file alone goes into the report.
    fn take(&mut self, name: &str, contents: Contents) -> Result<()> {
        self.count_file()?;
        let mut folders: Vec<_> =
            name.split(['/', '\\']).filter(|part| !matches!(*part, "" | "." | "..")).collect();
        let Some(file) = folders.pop() else { return Ok(()) };
        let is_marks = file == marks::FILE;
        if !is_toml(Path::new(file))
            || is_hidden(file) && !is_marks
            || folders.iter().any(|name| is_hidden(name))
        {
            return Ok(());
        }
        let shown = PathBuf::from(format!("{}/{name}", self.source.display()));
        let limit = patch::LIMIT_MIB << 20;
        let mut bytes = Vec::new();
        let length = contents(&shown, limit + 1, &mut bytes);
        self.bytes += bytes.len() as u64;
        if self.bytes > LIMIT_GIB << 30 {
            let cause = format!("too large: the limit for an import is {LIMIT_GIB} GiB, once unpacked");
            return Err(Error::invalid(self.source, cause));
        }
        let checked = length.and_then(|length| match length as u64 {
            length if length > limit => Err(Error::invalid(
                &shown,
                format_args!("too large: the limit for a patch is {} MiB", patch::LIMIT_MIB),
            )),
            _ if is_marks => {
                Marks::parse(&shown, &bytes).map(|marks| self.marks.merge(&marks)).map(|()| None)
            }
            _ => Header::check(&shown, &bytes).map(Some),
        });
        match checked {
            Ok(Some(header)) => self.add(&folders, file, &header, &bytes)?,
            Ok(None) => {}
            Err(error) => self.report.problems.push(error),
        }
        Ok(())
    }

    fn add(&mut self, folders: &[&str], file: &str, header: &Header, bytes: &[u8]) -> Result<()> {
        // An archive of a folder has that folder's name twice over.
        let own = name_of(self.source);
        let folders = &folders[usize::from(folders.first() == Some(&&*own))..];
        // The library is searched only so deep, and the new folder is one level of that.
        let (kept, deeper) = folders.split_at(folders.len().min(Library::DEPTH - 3));
        let joined = deeper.join(" - ");
        let folders: Vec<_> = kept.iter().copied().chain((!deeper.is_empty()).then_some(&*joined)).collect();
        let copy = self.staging.add(&folders, file, bytes)?;
        let mut namesakes = self.library.listings().iter().filter(|old| old.header() == header);
        if namesakes.any(|old| old.bytes().is_ok_and(|old| *old == *bytes)) {
            self.known.push(copy);
        } else {
            self.report.added += 1;
            self.with_sets.extend(copy.parent().filter(|_| header.is_set).map(PathBuf::from));
        }
        Ok(())
    }

    fn finish(mut self) -> Result<(Imported, Marks)> {
        for copy in &self.known {
            if copy.ancestors().any(|folder| self.with_sets.contains(folder)) {
                self.report.added += 1;
            } else {
                fs::remove_file(copy).at(copy)?;
                self.report.known += 1;
            }
        }
        if self.report.added > 0 {
            self.report.folder = Some(self.staging.commit(&name_of(self.source))?);
        }
        Ok((self.report, self.marks))
    }
}

/// A Mac puts a shadow of each file in `__MACOSX`.
fn is_hidden(name: &str) -> bool {
    name.starts_with('.') || name == "__MACOSX"
}

fn name_of(source: &Path) -> String {
    let name = if source.is_dir() { source.file_name() } else { source.file_stem() };
    name.map_or("imported".into(), |name| name.to_string_lossy().into())
}

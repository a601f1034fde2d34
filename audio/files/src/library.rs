//! The factory patches and the user's own, by name, category and MIDI program.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use syncline_engine::{Layer, Patch, nearest_name};

use crate::error::{AtPath, Error, ErrorKind, Result};
use crate::names::{is_toml, patch_file_name, slug};
use crate::patch::{parse, parse_with, read_patch, read_patch_with, write_new_patch, write_patch};
use crate::recovery::{Loss, Recovery};
use crate::shapes::{OwnShape, Shapes};

/// The file name and the text of each patch that is built into the program.
///
/// A file named as `bell.57.toml` is that MIDI program. The rest count from 0, by category and name.
pub type FactoryPatches = &'static [(&'static str, &'static str)];

/// A patch in a [`Library`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LibraryEntry {
    /// The sound.
    pub patch: Patch,
    /// The user's file that holds it. A factory patch has none.
    pub file: Option<PathBuf>,
}

/// Every patch that can be chosen by name.
#[derive(Clone, Debug)]
pub struct Library {
    folder: Option<PathBuf>,
    entries: Vec<LibraryEntry>,
    /// The program of each factory patch. Those come first among the entries.
    programs: Vec<usize>,
    factory_problem_count: usize,
    problems: Vec<Error>,
    shapes: Shapes,
}

impl Library {
    /// The factory patch that plays until another is chosen.
    const START_UP: &str = "First Light";
    /// How many levels of folders are searched, which also ends any loop of links.
    const DEPTH: usize = 4;
    const BANK_SIZE: usize = 128;

    /// Reads the `factory` patches, and the user's in `folder`. `init` is always among them.
    pub fn new(factory: FactoryPatches, folder: &Path) -> Self {
        let mut library = Self { folder: Some(folder.into()), ..Self::built_in(factory) };
        library.refresh();
        library
    }

    /// The `factory` patches and `init`, with no folder to save in.
    pub fn built_in(factory: FactoryPatches) -> Self {
        let mut library = Self {
            folder: None,
            entries: Vec::new(),
            programs: Vec::new(),
            factory_problem_count: 0,
            problems: Vec::new(),
            shapes: Shapes::default(),
        };
        let mut sets = Vec::new();
        for (name, text) in factory {
            match parse(Path::new(name), text) {
                Err(_) => sets.push((name, text)),
                patch => library.add(patch, Some(name.into())),
            }
        }
        for (name, text) in sets {
            library.add(parse_with(Path::new(name), text, &|name| library.part(name)), Some(name.into()));
        }
        if library.named("init").is_none() {
            library.add(Ok(Patch::default()), None);
        }
        library.entries.sort_by_cached_key(|entry| order(&entry.patch));
        let mut unnumbered = 0..;
        for entry in &mut library.entries {
            let number = entry.file.take().and_then(|name| program_in(&name));
            library.programs.extend(number.or_else(|| unnumbered.next()));
        }
        library.factory_problem_count = library.problems.len();
        library
    }

    /// Reads the user's folder again.
    pub fn refresh(&mut self) {
        self.entries.truncate(self.programs.len());
        self.problems.truncate(self.factory_problem_count);
        if let Some(folder) = self.folder.clone() {
            // A set may name patches that come after it.
            let mut sets = Vec::new();
            self.add_folder(&folder, Self::DEPTH, &mut sets);
            sets.into_iter().for_each(|path| self.add(self.read(&path), Some(path)));
            self.shapes = Shapes::read(&folder, &mut self.problems);
        }
        self.entries[self.programs.len()..].sort_by_cached_key(|own| (order(&own.patch), own.file.clone()));
    }

    fn add(&mut self, patch: Result<Patch>, file: Option<PathBuf>) {
        match patch {
            Ok(patch) => self.entries.push(LibraryEntry { patch, file }),
            Err(error) => self.problems.push(error),
        }
    }

    fn add_folder(&mut self, folder: &Path, depth: usize, unread: &mut Vec<PathBuf>) {
        let listing = match folder.read_dir().at(folder) {
            Ok(listing) => listing,
            Err(error) => return self.problems.extend((!error.is_not_found()).then_some(error)),
        };
        let visible = listing.flatten().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
        for path in visible.map(|entry| entry.path()) {
            if path.is_dir() && depth > 1 {
                self.add_folder(&path, depth - 1, unread);
            } else if path.is_file() && is_toml(&path) {
                match read_patch(&path) {
                    Err(_) => unread.push(path),
                    patch => self.add(patch, Some(path)),
                }
            }
        }
    }

    /// The user's folder. It is empty for [`Library::built_in`].
    pub fn folder(&self) -> &Path {
        self.folder.as_deref().unwrap_or(Path::new(""))
    }

    /// The factory patches and then the user's, each by category and name. Never empty.
    pub fn entries(&self) -> &[LibraryEntry] {
        &self.entries
    }

    /// Why each file that is missing from [`Library::entries`] could not be read.
    pub fn problems(&self) -> &[Error] {
        &self.problems
    }

    /// The categories in use, in alphabetical order.
    pub fn categories(&self) -> Vec<&str> {
        let named = self.entries.iter().map(|entry| entry.patch.category.as_str());
        let mut categories: Vec<_> = named.filter(|category| !category.is_empty()).collect();
        categories.sort_by_cached_key(|category| (category.to_lowercase(), *category));
        categories.dedup();
        categories
    }

    /// The patch that plays until another is chosen.
    pub fn start_up(&self) -> &Patch {
        &self.named(Self::START_UP).unwrap_or(&self.entries[0]).patch
    }

    /// The patch in the file at this path, or else the one of this name, the factory's first.
    /// Case and punctuation in a name do not matter.
    pub fn find(&self, file_or_name: &Path) -> Result<LibraryEntry> {
        let name = file_or_name.to_string_lossy();
        let read = || Ok(LibraryEntry { patch: self.read(file_or_name)?, file: Some(file_or_name.into()) });
        if file_or_name.exists() && !file_or_name.is_dir() {
            return read();
        }
        let is_path = is_toml(file_or_name) || file_or_name.components().count() > 1;
        match self.named(&name) {
            Some(entry) if !is_path || entry.patch.name == name => Ok(entry.clone()),
            _ if is_path => read(),
            _ => {
                // The user's patch of this name may be one that could not be read, which is the real cause.
                let own = self.folder.as_ref().map(|folder| folder.join(patch_file_name(&name)));
                if let Some(own) = own.filter(|own| own.is_file()) {
                    return Ok(LibraryEntry { patch: self.read(&own)?, file: Some(own) });
                }
                let names = self.entries.iter().map(|entry| entry.patch.name.as_str());
                let nearest = nearest_name(&name, names).unwrap_or_default();
                let cause = format!("no such patch or file; the nearest patch is `{nearest}`");
                Err(Error::new(ErrorKind::Io(io::ErrorKind::NotFound), file_or_name, cause))
            }
        }
    }

    /// As [`read_patch`], and a set may name this library's patches.
    #[doc(hidden)]
    pub fn read(&self, file: &Path) -> Result<Patch> {
        read_patch_with(file, &|name| self.part(name))
    }

    /// The plain patch that a set means by `name`.
    fn part(&self, name: &str) -> Result<Patch> {
        let patches = self.entries.iter().map(|entry| &entry.patch).filter(|patch| !patch.is_set());
        let is_alike = |patch: &&Patch| !slug(name).is_empty() && slug(&patch.name) == slug(name);
        let found =
            patches.clone().find(|patch| patch.name == name).or_else(|| patches.clone().find(is_alike));
        found.cloned().ok_or_else(|| {
            let cause = match nearest_name(name, patches.map(|patch| patch.name.as_str())) {
                _ if self.named(name).is_some() => "this is a set, and a part cannot be one".into(),
                nearest => {
                    format!("no such patch or file; the nearest patch is `{}`", nearest.unwrap_or_default())
                }
            };
            Error::new(ErrorKind::Io(io::ErrorKind::NotFound), Path::new(name), cause)
        })
    }

    fn named(&self, name: &str) -> Option<&LibraryEntry> {
        let words = slug(name);
        let exact = self.entries.iter().find(|entry| entry.patch.name == name);
        exact.or_else(|| {
            self.entries.iter().find(|entry| !words.is_empty() && slug(&entry.patch.name) == words)
        })
    }

    /// The patch that a program change chooses. `bank` is 128 × CC 0 + CC 32, and since keyboards
    /// differ in which they send, either may hold the number. Bank 0 has the factory patches, and
    /// the banks from 1 on have the user's.
    pub fn program(&self, bank: u16, program: u8) -> Option<&LibraryEntry> {
        let (own, program) = (&self.entries[self.programs.len()..], usize::from(program));
        match (bank >> 7, bank & 127) {
            (0, 0) => self.entries.get(self.programs.iter().position(|&number| number == program)?),
            (0, bank) | (bank, 0) => own.chunks(Self::BANK_SIZE).nth(usize::from(bank) - 1)?.get(program),
            _ => None,
        }
    }

    /// The bank and the program, both from 0, of the entry at `index`.
    pub fn program_of(&self, index: usize) -> (usize, usize) {
        match index.checked_sub(self.programs.len()) {
            None => (0, self.programs[index]),
            Some(own) => (1 + own / Self::BANK_SIZE, own % Self::BANK_SIZE),
        }
    }

    /// The user's file that saving a patch of this name would replace.
    pub fn file_of(&self, name: &str) -> Option<&Path> {
        let name = name.trim().to_lowercase();
        let mut same = self.entries.iter().filter(|entry| entry.patch.name.trim().to_lowercase() == name);
        same.find_map(|entry| entry.file.as_deref())
    }

    /// Saves in the user's folder, replacing only the user's patch of the same name. Returns the file.
    pub fn save(&mut self, patch: &Patch) -> Result<PathBuf> {
        // Another running copy may have saved since the folder was read.
        self.refresh();
        let file = self.file_of(&patch.name).map(PathBuf::from);
        self.save_in(file.as_deref(), patch)
    }

    /// Saves over `file`, or with none, into a new file in the user's folder. Returns the file.
    /// Nothing is overwritten until [`Library::recovery`] has a copy of it.
    pub fn save_in(&mut self, file: Option<&Path>, patch: &Patch) -> Result<PathBuf> {
        let name = PathBuf::from(patch_file_name(&patch.name));
        let folder =
            self.folder.clone().ok_or_else(|| Error::invalid(&name, "there is no folder to save in"))?;
        fs::create_dir_all(&folder).at(&folder)?;
        let file = match file {
            Some(file) if read_patch(file).as_ref() == Ok(patch) => file.into(),
            Some(file) => {
                let kept = Recovery::within(&folder).keep_file(file, Loss::Overwritten);
                kept.map_err(|error| error.and("with no copy of the old patch, the new one was not saved"))?;
                write_patch(file, patch)?;
                file.into()
            }
            None => write_new_patch(&folder.join(name), patch)?,
        };
        self.refresh();
        Ok(file)
    }

    /// Moves one of the user's patches to [`Library::recovery`].
    pub fn delete(&mut self, file: &Path) -> Result<()> {
        let is_own = self.entries.iter().any(|entry| entry.file.as_deref() == Some(file));
        let recovery = self.recovery().filter(|_| is_own);
        let recovery = recovery.ok_or_else(|| Error::invalid(file, "not one of your own patches"))?;
        let kept = recovery.keep_file(file, Loss::Deleted);
        kept.map_err(|error| error.and("with no copy of it, the patch was not deleted"))?;
        fs::remove_file(file).at(file)?;
        self.refresh();
        Ok(())
    }

    /// Where sounds are kept that would otherwise be gone. [`Library::built_in`] has no such place.
    pub fn recovery(&self) -> Option<Recovery> {
        self.folder.as_deref().map(Recovery::within)
    }
}

fn order(patch: &Patch) -> [String; 2] {
    [patch.category.to_lowercase(), patch.name.to_lowercase()]
}

/// The 57 of `bell.57.toml`.
fn program_in(name: &Path) -> Option<usize> {
    Path::new(name.file_stem()?).extension()?.to_str()?.parse().ok()
}

/// The user's own shapes, for Syncline's window. None of this is kept from release to release.
#[doc(hidden)]
impl Library {
    /// By name. Why one could not be read is among [`Library::problems`].
    pub fn shapes(&self) -> &[OwnShape] {
        &self.shapes.shapes
    }

    /// Saves in a new file. If another shape of its layer has its name, it gets a number: `Dip 2`.
    pub fn save_shape(&mut self, shape: OwnShape) -> Result<()> {
        self.change_shapes(|shapes| shapes.save(shape))
    }

    /// Moves a shape's file to the folder `deleted` beside it.
    pub fn delete_shape(&mut self, name: &str, layer: Option<Layer>) -> Result<()> {
        self.change_shapes(|shapes| shapes.delete(name, layer))
    }

    fn change_shapes(&mut self, change: impl FnOnce(&Shapes) -> Result<()>) -> Result<()> {
        // Another running copy may have saved since the folder was read.
        let read =
            || self.folder.as_deref().map(|folder| Shapes::read(folder, &mut Vec::new())).unwrap_or_default();
        let result = change(&read());
        self.shapes = read();
        result
    }
}

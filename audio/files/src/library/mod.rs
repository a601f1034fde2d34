//! The factory patches and the user's own, by name, category and MIDI program.

mod archive;
mod export;
mod import;
mod marks;
mod staging;

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, OnceLock};

use syncline_engine::{Layer, Patch, nearest_name};

use crate::error::{AtPath, Error, ErrorKind, Result};
use crate::listing::{LibraryEntry, Listing};
use crate::names::{is_toml, patch_file_name, slug};
use crate::output::replace;
use crate::patch::{parse, parse_with, read_patch, read_patch_with, write_new_patch, write_patch};
use crate::recovery::{Loss, Recovery};
use crate::shapes::{OwnShape, Shapes};
pub use import::Imported;
use marks::Marks;
pub use marks::{Mark, Marking};

/// The file name and the text of each patch that is built into the program.
///
/// A file named as `bell.57.toml` is that MIDI program. The rest count from 0, by category and name.
pub type FactoryPatches = &'static [(&'static str, &'static str)];

/// Every patch that can be chosen by name.
///
/// Opening it reads only the top of each of the user's files. The rest is read when it is first wanted.
#[derive(Clone, Debug)]
pub struct Library {
    folder: Option<PathBuf>,
    listings: Vec<Arc<Listing>>,
    /// The program of each factory listing. Those come first.
    programs: Vec<usize>,
    factory_problem_count: usize,
    unlisted: Vec<Error>,
    whole: Arc<OnceLock<Whole>>,
    marks: Arc<Marks>,
    shapes: Shapes,
}

/// What comes of reading every patch to its end.
#[derive(Debug, Default)]
struct Whole {
    entries: Vec<LibraryEntry>,
    /// The bank and the program of each.
    programs: Vec<(usize, usize)>,
    problems: Vec<Error>,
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
        let (listings, programs, unlisted, whole, marks, shapes) = Default::default();
        let mut library = Self {
            folder: None,
            listings,
            programs,
            factory_problem_count: 0,
            unlisted,
            whole,
            marks,
            shapes,
        };
        let read = |(name, text)| {
            let listing = Listing::built_in(name, text)?;
            if !listing.header().is_set {
                listing.entry(&parse)?;
            }
            Ok(listing)
        };
        factory.iter().for_each(|&file| library.add(read(file)));
        if library.named("init").is_none() {
            library.add(read(("init.toml", "version = 1\n")));
        }
        library.listings.sort_by_cached_key(|listing| order(listing));
        let mut unnumbered = 0..;
        let program = |listing: &Arc<Listing>| program_in(listing.path()).or_else(|| unnumbered.next());
        library.programs = library.listings.iter().filter_map(program).collect();
        library.factory_problem_count = library.unlisted.len();
        library
    }

    /// Reads the user's folder again.
    pub fn refresh(&mut self) {
        self.listings.truncate(self.programs.len());
        self.unlisted.truncate(self.factory_problem_count);
        self.whole = Arc::default();
        if let Some(folder) = self.folder.clone() {
            self.add_folder(&folder, Self::DEPTH);
            self.shapes = Shapes::read(&folder, &mut self.unlisted);
            self.marks =
                Marks::read(&folder).map_err(|error| self.unlisted.push(error)).unwrap_or_default().into();
        }
        self.listings[self.programs.len()..].sort_by_cached_key(|own| (order(own), own.path().to_owned()));
    }

    fn add(&mut self, listing: Result<Listing>) {
        match listing {
            Ok(listing) => self.listings.push(listing.into()),
            Err(error) => self.unlisted.push(error),
        }
    }

    fn add_folder(&mut self, folder: &Path, depth: usize) {
        let listing = match folder.read_dir().at(folder) {
            Ok(listing) => listing,
            Err(error) => return self.unlisted.extend((!error.is_not_found()).then_some(error)),
        };
        let visible = listing.flatten().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
        for entry in visible {
            let path = entry.path();
            // The listing says what each is, with no further call to the system, unless it is a link.
            let kind = entry.file_type().ok().filter(|kind| !kind.is_symlink());
            let Some(kind) = kind.or_else(|| Some(path.metadata().ok()?.file_type())) else { continue };
            if kind.is_dir() && depth > 1 {
                self.add_folder(&path, depth - 1);
            } else if kind.is_file() && is_toml(&path) {
                self.add(Listing::of_file(path));
            }
        }
    }

    fn whole(&self) -> &Whole {
        self.whole.get_or_init(|| {
            let mut whole = Whole { problems: self.unlisted.clone(), ..Whole::default() };
            for (listing, program) in self.numbered() {
                match self.load(listing) {
                    Ok(patch) => {
                        whole.entries.push(LibraryEntry { patch, file: listing.file().map(PathBuf::from) });
                        whole.programs.push(program);
                    }
                    Err(error) => whole.problems.push(error),
                }
            }
            whole
        })
    }

    /// Each patch, with its bank and its program.
    fn numbered(&self) -> impl Iterator<Item = (&Arc<Listing>, (usize, usize))> {
        let factory = self.programs.iter().map(|&program| (0, program));
        self.listings
            .iter()
            .zip(factory.chain((0..).map(|own| (1 + own / Self::BANK_SIZE, own % Self::BANK_SIZE))))
    }

    /// The user's folder. It is empty for [`Library::built_in`].
    pub fn folder(&self) -> &Path {
        self.folder.as_deref().unwrap_or(Path::new(""))
    }

    /// The factory patches and then the user's, each by category and name. Never empty. The first call reads
    /// every file to its end.
    pub fn entries(&self) -> &[LibraryEntry] {
        &self.whole().entries
    }

    /// Why each file that is missing from [`Library::entries`] could not be read.
    pub fn problems(&self) -> &[Error] {
        &self.whole().problems
    }

    /// The categories in use, in alphabetical order.
    pub fn categories(&self) -> Vec<&str> {
        let named = self.listings.iter().map(|listing| listing.header().category.as_str());
        let mut categories: Vec<_> = named.filter(|category| !category.is_empty()).collect();
        categories.dedup();
        categories.sort_by_cached_key(|category| (category.to_lowercase(), *category));
        categories.dedup();
        categories
    }

    /// The patch that plays until another is chosen.
    pub fn start_up(&self) -> &Patch {
        static INIT: LazyLock<Patch> = LazyLock::new(Patch::default);
        let mut candidates = self.named(Self::START_UP).into_iter().chain(self.listings.iter());
        candidates.find_map(|listing| self.entry(listing).ok()).map_or(&INIT, |entry| &entry.patch)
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
            Some(listing) if !is_path || listing.name() == name => self.entry(listing).cloned(),
            _ if is_path => read(),
            _ => {
                // The user's patch of this name may be one that could not be read, which is the real cause.
                let own = self.folder.as_ref().map(|folder| folder.join(patch_file_name(&name)));
                if let Some(own) = own.filter(|own| own.is_file()) {
                    return Ok(LibraryEntry { patch: self.read(&own)?, file: Some(own) });
                }
                let names = self.listings.iter().map(|listing| listing.name());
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
        let patches = self.listings.iter().filter(|listing| !listing.header().is_set);
        let missing =
            |cause: String| Error::new(ErrorKind::Io(io::ErrorKind::NotFound), Path::new(name), cause);
        // It is read with no names, so that a set whose header hid its parts cannot lead round in a circle.
        match named(patches.clone(), name).map(|listing| listing.read(&parse)).transpose()? {
            Some(patch) if !patch.is_set() => Ok(patch),
            _ if self.named(name).is_some() => Err(missing("this is a set, and a part cannot be one".into())),
            _ => {
                let nearest = nearest_name(name, patches.map(|listing| listing.name())).unwrap_or_default();
                Err(missing(format!("no such patch or file; the nearest patch is `{nearest}`")))
            }
        }
    }

    fn named(&self, name: &str) -> Option<&Arc<Listing>> {
        named(self.listings.iter(), name)
    }

    /// The patch that a program change chooses. `bank` is 128 × CC 0 + CC 32, and since keyboards
    /// differ in which they send, either may hold the number. Bank 0 has the factory patches, and
    /// the banks from 1 on have the user's.
    pub fn program(&self, bank: u16, program: u8) -> Option<&LibraryEntry> {
        self.entry(self.listing_at(bank, program)?).ok()
    }

    /// The bank and the program, both from 0, of the entry at `index`.
    pub fn program_of(&self, index: usize) -> (usize, usize) {
        self.whole().programs[index]
    }

    /// The user's file that saving a patch of this name would replace.
    pub fn file_of(&self, name: &str) -> Option<&Path> {
        let name = name.trim().to_lowercase();
        self.listings
            .iter()
            .filter(|listing| listing.folded_name().trim() == name)
            .find_map(|listing| listing.file())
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
        let folder = self.made_folder(&name)?;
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

    /// The user's folder, which is made if need be. `wanted` is what was to go into it.
    fn made_folder(&self, wanted: &Path) -> Result<PathBuf> {
        let folder =
            self.folder.clone().ok_or_else(|| Error::invalid(wanted, "there is no folder to save in"))?;
        fs::create_dir_all(&folder).at(&folder)?;
        Ok(folder)
    }

    /// Moves one of the user's patches to [`Library::recovery`].
    pub fn delete(&mut self, file: &Path) -> Result<()> {
        let is_own = self.listing_of(file).is_some();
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

fn named<'a>(
    mut listings: impl Iterator<Item = &'a Arc<Listing>> + Clone,
    name: &str,
) -> Option<&'a Arc<Listing>> {
    let words = slug(name);
    let exact = listings.clone().find(|listing| listing.name() == name);
    exact.or_else(|| listings.find(|listing| !words.is_empty() && slug(listing.name()) == words))
}

fn order(listing: &Listing) -> [String; 2] {
    [listing.header().category.to_lowercase(), listing.folded_name().into()]
}

/// The 57 of `bell.57.toml`.
fn program_in(name: &Path) -> Option<usize> {
    Path::new(name.file_stem()?).extension()?.to_str()?.parse().ok()
}

/// The library by its files' headers, for Syncline itself. None of this is kept from release to release.
#[doc(hidden)]
impl Library {
    /// The factory's patches and sets and then the user's, each by category and name. Never empty.
    pub fn listings(&self) -> &[Arc<Listing>] {
        &self.listings
    }

    /// Why each file that is missing from [`Library::listings`] could not be read.
    pub fn unlisted(&self) -> &[Error] {
        &self.unlisted
    }

    /// Reads the rest of one.
    pub fn load(&self, listing: &Listing) -> Result<Patch> {
        listing.read(&|path, text| self.parse(path, text))
    }

    /// As [`Library::load`], and the listing keeps what was read.
    pub fn entry<'a>(&self, listing: &'a Listing) -> Result<&'a LibraryEntry> {
        listing.entry(&|path, text| self.parse(path, text))
    }

    fn parse(&self, path: &Path, text: &str) -> Result<Patch> {
        let parse = |path| parse_with(path, text, &|name| self.part(name));
        // A deleted set has left its parts' files behind, most likely at the top of the library.
        let is_recovered = self.recovery().is_some_and(|recovery| recovery.holds(path));
        let former = path.file_name().filter(|_| is_recovered).map(|name| self.folder().join(name));
        parse(path).or_else(|error| former.as_deref().and_then(|former| parse(former).ok()).ok_or(error))
    }

    /// That of one of the user's files.
    pub fn listing_of(&self, file: &Path) -> Option<&Arc<Listing>> {
        self.listings.iter().find(|listing| listing.file() == Some(file))
    }

    /// As [`Library::program`], before it is read.
    pub fn listing_at(&self, bank: u16, program: u8) -> Option<&Arc<Listing>> {
        let ((0, bank) | (bank, 0)) = (bank >> 7, bank & 127) else { return None };
        self.numbered()
            .find(|(_, number)| *number == (bank.into(), program.into()))
            .map(|(listing, _)| listing)
    }

    /// Those `among` these that have every word of `search` somewhere in their header or their tags. Those with
    /// every word in their names come first.
    pub fn search<'a>(
        &self,
        search: &str,
        among: impl IntoIterator<Item = &'a Arc<Listing>>,
    ) -> Vec<&'a Arc<Listing>> {
        let search = search.to_lowercase();
        let words: Vec<_> = search.split_whitespace().collect();
        let has = |listing: &Listing, word: &str| {
            let is_in = |tag: &String| tag.contains(word.trim_start_matches('#'));
            listing.folded_words().contains(word) || self.mark_of(listing).tags.iter().any(is_in)
        };
        let found = among.into_iter().filter(|listing| words.iter().all(|word| has(listing, word)));
        let (mut by_name, others): (Vec<_>, Vec<_>) =
            found.partition(|listing| words.iter().all(|word| listing.folded_name().contains(word)));
        by_name.extend(others);
        by_name
    }

    /// Its heart, its tags and its place among the recent ones.
    pub fn mark_of(&self, listing: &Listing) -> &Mark {
        self.marks.of(listing)
    }

    /// The tags in use, in alphabetical order.
    pub fn tags(&self) -> Vec<&str> {
        let tags = self.listings.iter().flat_map(|listing| &self.mark_of(listing).tags);
        std::collections::BTreeSet::from_iter(tags.map(String::as_str)).into_iter().collect()
    }

    /// Changes a mark, on disk too.
    pub fn mark(&mut self, listing: &Listing, marking: &Marking) -> Result<()> {
        let folder = self.made_folder(Path::new(marks::FILE))?;
        self.marks = Marks::change(&folder, |marks| marks.mark(listing, marking))?.into();
        Ok(())
    }

    /// Gives one of the user's patches or sets a name that no other of theirs has. Its marks go with it. The rest of
    /// the text stays as it is, and so does the file's own name, by which a set or a script may know it.
    pub fn rename(&mut self, file: &Path, name: &str) -> Result<()> {
        self.refresh();
        let listing =
            self.listing_of(file).ok_or_else(|| Error::invalid(file, "not one of your own patches"))?.clone();
        let (name, folded) = (name.trim(), name.trim().to_lowercase());
        let others = self.listings.iter().filter(|other| other.file().is_some_and(|other| other != file));
        if name.is_empty() {
            return Err(Error::invalid(file, "not renamed: a name is needed"));
        } else if others.into_iter().any(|other| other.folded_name().trim() == folded) {
            return Err(Error::invalid(file, format_args!("not renamed: you already have a `{name}`")));
        }
        let text = listing.text_named(name).map_err(|error| error.and("it was not renamed"))?;
        if *self.mark_of(&listing) != Mark::default() {
            Marks::change(self.folder(), |marks| marks.copy(&listing, name))?;
        }
        replace(file, &text)?;
        self.refresh();
        Ok(())
    }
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

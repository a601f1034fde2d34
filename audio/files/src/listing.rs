//! A patch or a set as its header describes it, so that listing one costs the same however large it is.

use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use syncline_engine::Patch;

use crate::document::{Document, quoted};
use crate::error::{AtPath, Result};
use crate::{input, patch};

/// The bytes that are read of each file. Most patches are no longer, and so are then in memory.
const BEGINNING: usize = 8 << 10;
const WHAT: &str = "a patch";

/// Makes a patch of a file's text.
pub(crate) type Parse<'a> = &'a dyn Fn(&Path, &str) -> Result<Patch>;

/// A patch in a [`Library`](crate::Library).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LibraryEntry {
    /// The sound.
    pub patch: Patch,
    /// The user's file that holds it. A factory patch has none.
    pub file: Option<PathBuf>,
}

/// What the top of a file says.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Header {
    /// Left out, it is the file's.
    pub name: String,
    /// May be empty.
    pub category: String,
    /// May be empty.
    pub description: String,
    /// Whether the file has `[[parts]]`.
    pub is_set: bool,
}

impl Header {
    /// From the keys above the first heading, if they are as Syncline writes them. `bytes` may end anywhere.
    fn glance(path: &Path, bytes: &[u8], is_whole: bool) -> Option<Self> {
        let valid = bytes.utf8_chunks().next()?.valid();
        let end = valid
            .find("\n[")
            .map(|end| end + 1)
            .or((is_whole && valid.len() == bytes.len()).then_some(valid.len()))?;
        let (top, rest) = valid.split_at(end);
        let document = Document::parse(path, top, patch::VERSION).ok().filter(|_| !top.contains('\u{a0}'))?;
        let keys: Vec<_> = document.root().fields().ok()?.into_iter().map(|field| field.key).collect();
        let is_usual = |key: &String| matches!(&**key, "version" | "name" | "category" | "description");
        let header = Self::of(path, &document).ok()?;
        (keys.iter().all(is_usual) && keys.iter().any(|key| key == "version"))
            .then(|| Self { is_set: has_parts(rest), ..header })
    }

    /// From the whole of a file, which must be a sound patch, or a set in sound TOML.
    pub(crate) fn check(path: &Path, bytes: &[u8]) -> Result<Self> {
        input::parse_bytes(path, WHAT, bytes, |text| {
            if has_parts(text) {
                return Ok(Self {
                    is_set: true,
                    ..Self::of(path, &Document::parse(path, text, patch::VERSION)?)?
                });
            }
            let Patch { name, category, description, parts, .. } = patch::parse(path, text)?;
            Ok(Self { name, category, description, is_set: !parts.is_empty() })
        })
    }

    fn of(path: &Path, document: &Document) -> Result<Self> {
        let mut header =
            Self { name: path.file_stem().unwrap_or_default().to_string_lossy().into(), ..Self::default() };
        for field in document.root().fields()? {
            match field.key.as_str() {
                "name" => header.name = field.text()?.into(),
                "category" => header.category = field.text()?.into(),
                "description" => header.description = field.text()?.into(),
                _ => {}
            }
        }
        Ok(header)
    }
}

fn has_parts(text: &str) -> bool {
    text.match_indices("[[").any(|(at, _)| {
        let begins_line =
            || text[..at].trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|c| c == '\n');
        let name = text[at + 2..].trim_start().split([']', ' ']).next();
        begins_line() && name.is_some_and(|name| name.eq_ignore_ascii_case("parts"))
    })
}

/// A file of the library's. All but its header is parsed only when it is wanted.
#[derive(Debug)]
pub struct Listing {
    header: Header,
    /// For a factory patch, only a name.
    path: PathBuf,
    is_own: bool,
    /// The header's text in lower case, the name first, and the length of that name.
    words: (String, usize),
    /// The whole file, if it is short.
    bytes: Option<Cow<'static, [u8]>>,
    entry: OnceLock<Box<LibraryEntry>>,
}

impl Listing {
    pub(crate) fn built_in(name: &str, text: &'static str) -> Result<Self> {
        let (path, bytes) = (Path::new(name), text.as_bytes());
        let header = Header::glance(path, bytes, true).map_or_else(|| Header::check(path, bytes), Ok)?;
        Ok(Self::new(header, path.into(), false, Some(bytes.into())))
    }

    pub(crate) fn of_file(path: PathBuf) -> Result<Self> {
        let mut bytes = Vec::with_capacity(BEGINNING);
        std::fs::File::open(&path)
            .and_then(|file| file.take(BEGINNING as u64).read_to_end(&mut bytes))
            .at(&path)?;
        let is_whole = bytes.len() < BEGINNING;
        let header = match Header::glance(&path, &bytes, is_whole) {
            Some(header) => header,
            None if is_whole => Header::check(&path, &bytes)?,
            None => Header::check(&path, &read_whole(&path)?)?,
        };
        Ok(Self::new(header, path, true, is_whole.then(|| bytes.as_slice().to_vec().into())))
    }

    fn new(header: Header, path: PathBuf, is_own: bool, bytes: Option<Cow<'static, [u8]>>) -> Self {
        let name = header.name.to_lowercase();
        let words =
            format!("{name} {} {}", header.category.to_lowercase(), header.description.to_lowercase());
        Self { header, path, is_own, words: (words, name.len()), bytes, entry: OnceLock::new() }
    }

    pub(crate) fn called(self, name: &str) -> Self {
        Self::new(Header { name: name.into(), ..self.header }, self.path, self.is_own, self.bytes)
    }

    /// Its words.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.header.name
    }

    /// The user's file that holds it. What comes with the program has none.
    pub fn file(&self) -> Option<&Path> {
        self.is_own.then_some(&self.path)
    }

    /// Its file, or the name of the file that it was built in from.
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn folded_name(&self) -> &str {
        &self.words.0[..self.words.1]
    }

    /// Its name, category and description, in lower case.
    pub(crate) fn folded_words(&self) -> &str {
        &self.words.0
    }

    /// Whether reading it takes no disk.
    pub fn is_at_hand(&self) -> bool {
        // A set may name other files.
        self.bytes.is_some() && !(self.is_own && self.header.is_set) || self.entry.get().is_some()
    }

    pub(crate) fn bytes(&self) -> Result<Cow<'_, [u8]>> {
        self.bytes.as_deref().map_or_else(|| read_whole(&self.path).map(Cow::from), |bytes| Ok(bytes.into()))
    }

    /// The patch, which is not kept here.
    pub(crate) fn read(&self, parse: Parse) -> Result<Patch> {
        if let Some(entry) = self.entry.get() {
            return Ok(entry.patch.clone());
        }
        let mut patch = input::parse_bytes(&self.path, WHAT, &self.bytes()?, |text| parse(&self.path, text))?;
        if self.path.file_stem().is_some_and(|stem| *stem == *patch.name) {
            patch.name.clone_from(&self.header.name);
        }
        Ok(patch)
    }

    /// The patch, which is read once and kept.
    pub(crate) fn entry(&self, parse: Parse) -> Result<&LibraryEntry> {
        if let Some(entry) = self.entry.get() {
            return Ok(entry);
        }
        let entry = LibraryEntry { patch: self.read(parse)?, file: self.file().map(PathBuf::from) };
        Ok(self.entry.get_or_init(|| entry.into()))
    }

    /// The file's text with another name, and all else as it is.
    pub(crate) fn text_named(&self, name: &str) -> Result<String> {
        input::parse_bytes(&self.path, WHAT, &read_whole(&self.path)?, |text| {
            // What looks like the first heading may be in a string.
            let mut tops = text.match_indices("\n[").map(|(end, _)| &text[..=end]).take(8);
            let parse = |text| Document::parse(&self.path, text, patch::VERSION);
            let document = tops.find_map(|top| parse(top).ok()).map_or_else(|| parse(text), Ok)?;
            let (root, mut text) = (document.root(), text.to_owned());
            match root.fields()?.iter().find(|field| field.key == "name") {
                Some(field) => text.replace_range(field.span(), &quoted(name)),
                None => text.insert_str(0, &format!("name = {}\n", quoted(name))),
            }
            Ok(text)
        })
    }
}

fn read_whole(path: &Path) -> Result<Vec<u8>> {
    input::read_bytes(path, WHAT, patch::LIMIT_MIB)
}

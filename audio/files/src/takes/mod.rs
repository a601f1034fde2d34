//! The folder of takes. A take is a WAV file, with whatever lies beside it under the same name.

mod excerpt;
mod marks;

use std::cmp::Reverse;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use crate::error::{AtPath, Error, Result};
use crate::listing::Listing;
use crate::names::{DATED, folder_of, has_extension, numbered, safe_name};
use crate::output::already_there;
use crate::sound::Reader;
pub use excerpt::{Excerpt, Trim};
use marks::Marks;

/// The extensions of the files that go wherever a take's WAV file goes.
const COMPANIONS: [&str; 4] = ["mid", "toml", crate::script::SCRIPT_EXTENSION, marks::EXTENSION];
/// So many of the newest are handed over before the rest are read.
const FIRST_SCREEN: usize = 32;

/// What a list shows of a take. Reading it costs the same however long the take is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Take {
    /// Its WAV file.
    pub path: PathBuf,
    /// Its whole length.
    pub seconds: f64,
    /// Frames a second, or 0 if its sound cannot be read.
    pub rate: u32,
    /// The name of the patch that it began with, if that lies beside it.
    pub patch: Option<String>,
    /// Whether it has a star.
    pub is_starred: bool,
    /// What is heard of it.
    pub trim: Trim,
    /// Why its sound, or else its star and its trim, could not be read.
    pub problem: Option<Error>,
    /// In local time.
    recorded: DateTime,
}

impl Take {
    /// The folders, within that of the takes, where deleted ones are kept and where exports go.
    pub const DELETED: &str = "Deleted";
    /// See [`Self::DELETED`].
    pub const EXPORTS: &str = "Exports";

    /// The take whose WAV file is at `path`.
    pub fn read(path: &Path) -> Self {
        let (sound, marks) = (Reader::open(path), Marks::read(path));
        let problem = sound.as_ref().err().or(marks.as_ref().err()).cloned();
        let (rate, seconds) = sound.map_or((0, 0.0), |sound| (sound.rate(), sound.seconds()));
        let Marks { is_starred, trim, recorded } = marks.unwrap_or_default();
        let patch = Some(path.with_extension("toml")).filter(|file| file.is_file());
        Self {
            path: path.into(),
            seconds,
            rate,
            patch: patch.and_then(|file| Some(Listing::of_file(file).ok()?.name().into())),
            is_starred,
            trim: trim.within(seconds),
            problem,
            recorded: recorded.or_else(|| date_in_name(path)).unwrap_or_else(|| local(modified(path))),
        }
    }

    /// Those in `folder`, the newest first; none, if there is no such folder. If there are many, `early` gets the
    /// first of them before the rest are read.
    pub fn list(folder: &Path, early: impl FnOnce(Vec<Self>)) -> Result<Vec<Self>> {
        let entries = match folder.read_dir() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.at(folder)?.flatten(),
        };
        let visible = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        let sounds = visible.map(|entry| entry.path()).filter(|path| has_extension(path, &["wav"]));
        let mut paths = Vec::from_iter(sounds.filter(|path| path.is_file()));
        paths.sort_by_cached_key(|path| Reverse(date_in_name(path).unwrap_or_else(|| local(modified(path)))));
        let (first, rest) = paths.split_at(paths.len().min(FIRST_SCREEN));
        let mut takes = Vec::from_iter(first.iter().map(|path| Self::read(path)));
        if !rest.is_empty() {
            Self::sort(&mut takes);
            early(takes.clone());
        }
        takes.extend(rest.iter().map(|path| Self::read(path)));
        Self::sort(&mut takes);
        Ok(takes)
    }

    /// Puts the newest first.
    pub fn sort(takes: &mut [Self]) {
        takes.sort_by(|a, b| (b.recorded, b.path.file_stem()).cmp(&(a.recorded, a.path.file_stem())));
    }

    /// Its file's, without the extension.
    pub fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into()
    }

    /// When it was recorded, as in `14 Mar 2026, 20:15`.
    pub fn date(&self) -> String {
        self.recorded.strftime("%-d %b %Y, %H:%M").to_string()
    }

    /// Stores its star and its trim beside it. The sound is not touched.
    pub fn store_marks(&self) -> Result<()> {
        // A trim that runs to the end goes on doing so if the file grows.
        let end = if self.trim.end < self.seconds { self.trim.end } else { f64::INFINITY };
        let trim = Trim { end, ..self.trim };
        Marks::change(&self.path, |marks| {
            marks.is_starred = self.is_starred;
            marks.trim = if self.rate > 0 { trim } else { marks.trim };
        })
    }

    /// Where the take at `path` would be under this `name`, which may be any text.
    pub fn path_named(path: &Path, name: &str) -> PathBuf {
        folder_of(path).join(Self::file_name(name, "wav"))
    }

    /// A name that is valid on every system, and has this `extension` once.
    pub fn file_name(name: &str, extension: &str) -> String {
        let name = safe_name(name.trim());
        let ending = name.rsplit_once('.').filter(|(_, own)| own.eq_ignore_ascii_case(extension));
        format!("{}.{extension}", ending.map_or(&*name, |(stem, _)| stem))
    }

    /// Moves all of a take's files, or none. Nothing is overwritten: where a name is taken, it gets a number if it
    /// `may_number`, and is otherwise an error. Returns the take in its new place.
    pub fn relocate(from: &Path, to: &Path, may_number: bool) -> Result<Self> {
        fs::metadata(from).at(from)?;
        fs::create_dir_all(folder_of(to)).at(folder_of(to))?;
        let obstacle = |to: &Path| {
            let mut pairs = files(from).zip(files(to));
            pairs.find(|(from, to)| to.symlink_metadata().is_ok() && !is_respelt(from, to)).map(|(_, to)| to)
        };
        let mut candidates = (1..if may_number { 10_000 } else { 2 }).map(|number| numbered(to, number));
        let free = candidates.find(|to| obstacle(to).is_none());
        let to = free.ok_or_else(|| already_there(&obstacle(to).unwrap_or(to.into())))?;
        if let Some(recorded) = date_in_name(from).filter(|&date| date_in_name(&to) != Some(date)) {
            // Failing that, the time of the file is near enough.
            let _ = Marks::change(from, |marks| marks.recorded = marks.recorded.or(Some(recorded)));
        }
        let moves =
            Vec::from_iter(files(from).zip(files(&to)).filter(|(from, _)| from.symlink_metadata().is_ok()));
        for (count, (from, to)) in moves.iter().enumerate() {
            if let Err(error) = fs::rename(from, to) {
                moves[..count].iter().for_each(|(from, to)| drop(fs::rename(to, from)));
                return Err(Error::io(from, &error));
            }
        }
        Ok(Self::read(&to))
    }
}

/// Every file that the take at `path` may have.
fn files(path: &Path) -> impl Iterator<Item = PathBuf> {
    [path.into()].into_iter().chain(COMPANIONS.map(|extension| path.with_extension(extension)))
}

/// Whether `to` is only found because the file system takes it for `from`, whatever its case.
fn is_respelt(from: &Path, to: &Path) -> bool {
    let folded = |path: &Path| path.to_string_lossy().to_lowercase();
    let is_listed = |entry: fs::DirEntry| Some(&*entry.file_name()) == to.file_name();
    from == to
        || folded(from) == folded(to)
            && folder_of(to).read_dir().is_ok_and(|entries| !entries.flatten().any(is_listed))
}

/// It outlasts a copy to another disk, which the file's own time may not.
fn date_in_name(path: &Path) -> Option<DateTime> {
    let (_, rest) = path.file_stem()?.to_str()?.split_once('-')?;
    DateTime::strptime(DATED, rest.get(.."2026-03-14-201500".len())?).ok()
}

fn modified(path: &Path) -> SystemTime {
    fs::metadata(path).and_then(|metadata| metadata.modified()).unwrap_or(SystemTime::UNIX_EPOCH)
}

fn local(time: SystemTime) -> DateTime {
    TimeZone::system().to_datetime(time.try_into().unwrap_or_default())
}

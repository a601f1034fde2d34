//! The takes as they were last read from the disk, and which of them the list shows.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};

use syncline_files::{Outline, Take};

use super::Message;
use crate::job::Job;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Shelf {
    #[default]
    All,
    Starred,
    Deleted,
}

/// A take's file, its date and the bits of its length: what a waveform is good for.
pub(crate) type Version = (PathBuf, String, u64);

pub(super) fn version(take: &Take) -> Version {
    (take.path.clone(), take.date(), take.seconds.to_bits())
}

/// From a reading of the folder.
#[derive(Clone, Debug)]
pub(crate) struct Listed {
    serial: u32,
    takes: Result<Vec<Take>, String>,
    is_whole: bool,
}

#[derive(Default)]
pub(super) struct Catalogue {
    pub(super) folder: PathBuf,
    /// The newest first, with the deleted ones among them.
    takes: Vec<Take>,
    pub(super) problem: Option<String>,
    /// Whether this folder has been read at all, and whether it need not be read again.
    pub(super) is_read: bool,
    is_fresh: bool,
    /// That of the reading that is under way.
    awaited: Option<u32>,
    serial: u32,
    pub(super) shelf: Shelf,
    pub(super) search: String,
    /// The one that is being recorded, which is left out.
    unfinished: Option<PathBuf>,
    /// Places among the takes.
    shown: Vec<usize>,
    /// Those of the rows that have been in view. One that has been asked for and has not come is empty.
    outlines: RefCell<HashMap<Version, Arc<Outline>>>,
    requests: Option<Sender<Version>>,
}

impl Catalogue {
    pub(super) fn bin(&self) -> PathBuf {
        self.folder.join(Take::DELETED)
    }

    pub(super) fn is_deleted(&self, take: &Take) -> bool {
        take.path.parent() != Some(&self.folder)
    }

    pub(super) fn look_again(&mut self) {
        self.is_fresh = false;
    }

    /// For when the takes are about to be changed, which a reading that is under way may miss.
    pub(super) fn abandon_reading(&mut self) {
        self.is_fresh &= self.awaited.take().is_none();
    }

    /// Returns whether what is shown has changed.
    pub(super) fn follow(&mut self, folder: &Path, unfinished: Option<&Path>) -> bool {
        let is_changed = self.folder != folder || self.unfinished.as_deref() != unfinished;
        if self.folder != folder {
            let (serial, requests) = (self.serial, self.requests.take());
            *self = Self { folder: folder.into(), serial, requests, ..Self::default() };
        }
        if is_changed {
            self.unfinished = unfinished.map(Into::into);
            self.sift();
        }
        is_changed
    }

    /// The reading of the folder, if one is due.
    pub(super) fn reading(&mut self) -> Option<Job<Message>> {
        if self.is_fresh || self.awaited.is_some() {
            return None;
        }
        self.serial += 1;
        (self.is_fresh, self.awaited) = (true, Some(self.serial));
        let (serial, folder, bin, is_first) = (self.serial, self.folder.clone(), self.bin(), !self.is_read);
        Some(Job::new(move |send| {
            let tell = |takes, is_whole| send(Message::Listed(Listed { serial, takes, is_whole }));
            let takes = Take::list(&folder, |early| {
                if is_first {
                    tell(Ok(early), false);
                }
            });
            let deleted = Take::list(&bin, drop).unwrap_or_default();
            tell(takes.map(|takes| [takes, deleted].concat()).map_err(|error| error.to_string()), true);
        }))
    }

    /// Returns a take that is new since the last reading, and newer than all.
    pub(super) fn take_in(&mut self, listed: Listed) -> Option<PathBuf> {
        self.awaited.filter(|&awaited| awaited == listed.serial)?;
        self.awaited.take_if(|_| listed.is_whole);
        self.problem = listed.takes.as_ref().err().cloned();
        let before = std::mem::replace(&mut self.takes, listed.takes.unwrap_or_default());
        Take::sort(&mut self.takes);
        self.sift();
        self.is_read = true;
        let newest = self.row(0)?;
        before.iter().all(|old| version_differs(old, newest)).then(|| newest.path.clone())
    }

    /// Puts a take in the place of the one that was at `path`.
    pub(super) fn replace(&mut self, path: &Path, take: Take) {
        self.takes.retain(|old| old.path != path && old.path != take.path);
        self.takes.push(take);
        Take::sort(&mut self.takes);
        self.sift();
    }

    /// Works out which are shown.
    pub(super) fn sift(&mut self) {
        let search = self.search.to_lowercase();
        let is_found = |take: &Take| {
            let words =
                format!("{} {} {}", take.name(), take.date(), take.patch.as_deref().unwrap_or_default());
            search.split_whitespace().all(|word| words.to_lowercase().contains(word))
        };
        let is_shown = |take: &Take| self.is_on(self.shelf, take) && (search.is_empty() || is_found(take));
        self.shown = (0..self.takes.len()).filter(|&place| is_shown(&self.takes[place])).collect();
    }

    fn is_on(&self, shelf: Shelf, take: &Take) -> bool {
        self.is_deleted(take) == (shelf == Shelf::Deleted)
            && (take.is_starred || shelf != Shelf::Starred)
            && self.unfinished.as_ref() != Some(&take.path)
    }

    pub(super) fn count_on(&self, shelf: Shelf) -> usize {
        self.takes.iter().filter(|take| self.is_on(shelf, take)).count()
    }

    pub(super) fn rows(&self) -> usize {
        self.shown.len()
    }

    pub(super) fn row(&self, index: usize) -> Option<&Take> {
        self.shown.get(index).map(|&place| &self.takes[place])
    }

    pub(super) fn row_of(&self, path: &Path) -> Option<usize> {
        self.shown.iter().position(|&place| self.takes[place].path.as_os_str() == path)
    }

    /// A row's waveform, which is asked for when it is first wanted.
    pub(super) fn outline(&self, take: &Take) -> Arc<Outline> {
        let Some(requests) = &self.requests else { return Arc::default() };
        let ask = |version: &Version| {
            let _ = requests.send(version.clone());
            Arc::default()
        };
        self.outlines.borrow_mut().entry(version(take)).or_insert_with_key(ask).clone()
    }

    pub(super) fn keep_outline(&mut self, version: Version, outline: Arc<Outline>) {
        self.outlines.get_mut().insert(version, outline);
    }

    /// The job that makes the rows' waveforms for as long as the window is open, unless it has been begun.
    pub(super) fn outliner(&mut self) -> Option<Job<Message>> {
        let (requests, asked) = self.requests.is_none().then(mpsc::channel::<Version>)?;
        self.requests = Some(requests);
        Some(Job::new(move |send| {
            let mut waiting = Vec::new();
            loop {
                // The last to be asked for are those in view.
                waiting.extend(asked.try_iter());
                let Some(version) = waiting.pop().or_else(|| asked.recv().ok()) else { return };
                if let Ok(outline) = Outline::glance(&version.0, Outline::ROW) {
                    send(Message::RowOutlined(version, outline.into()));
                }
            }
        }))
    }
}

fn version_differs(a: &Take, b: &Take) -> bool {
    a.path != b.path || a.seconds != b.seconds
}

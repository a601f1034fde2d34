//! Making an instrument of many recordings, and choosing the sound that Morph leads to.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Weak};

use syncline_engine::{Edit, Param, Patch};
use syncline_files::{Listing, ensure_partials, read_sound};
use syncline_live::Severity;

use super::{App, Message};
use crate::dialogs::Dialog;
use crate::dialogs::finder::Finder;
use crate::edit::is_off;
use crate::edit::units::WAKING_LEVEL;
use crate::files::name;
use crate::job::Job;

/// A sound that is being read. Its job stops when it sees that this has been dropped.
pub(crate) struct Making {
    path: PathBuf,
    is_second: bool,
}

/// From the job of a [`Making`].
#[derive(Clone, Debug)]
pub(crate) enum News {
    /// In per cent.
    Progress(u32),
    /// A patch and what is to be said of it, or why there is none.
    Finished(Result<(Box<Patch>, Vec<String>), String>),
}

impl App {
    /// Makes the sound at `path` the patch, or else its second sound.
    pub(super) fn make(&mut self, path: PathBuf, is_second: bool) {
        self.dialogs.clear();
        let making = Arc::downgrade(self.making.insert(Making { path: path.clone(), is_second }.into()));
        self.making_news(&making, News::Progress(0));
        let post = self.post.clone();
        self.spawn(Job::new(move |send| {
            let shown = AtomicU32::new(0);
            let progress = |share: f32| {
                let percent = (100.0 * share) as u32;
                if shown.fetch_max(percent, Ordering::Relaxed) < percent {
                    drop(post.unbounded_send(Message::Making(making.clone(), News::Progress(percent))));
                }
                making.strong_count() > 0
            };
            let made = read_sound(&path, &progress);
            let made = made
                .and_then(|(patch, lines)| ensure_partials(&path, &patch).map(|()| (patch.into(), lines)));
            send(Message::Making(making, News::Finished(made.map_err(|error| error.to_string()))));
        }));
    }

    pub(super) fn making_news(&mut self, from: &Weak<Making>, news: News) {
        let Some(making) = from.upgrade() else { return };
        let outcome = match news {
            News::Progress(percent) => {
                return self.say(
                    Severity::Info,
                    format!("Analysing {}: {percent}%. Esc stops it.", name(&making.path)),
                );
            }
            News::Finished(outcome) => outcome,
        };
        self.making = None;
        match outcome {
            Ok((patch, _)) if making.is_second => self.set_second(Some(&patch)),
            Ok((patch, lines)) => {
                self.close_resynthesis();
                self.load_sound(*patch);
                let (report, remarks) =
                    lines.split_first().map_or(("", &[][..]), |(first, rest)| (first, rest));
                let remarks =
                    if remarks.is_empty() { String::new() } else { format!(" ({})", remarks.join("; ")) };
                self.say(Severity::Info, format!("{report}{remarks}. Play a key, or undo."));
            }
            Err(problem) => self.say(Severity::Error, problem),
        }
    }

    pub(super) fn stop_making(&mut self) {
        if let Some(making) = self.making.take() {
            self.say(Severity::Info, format!("The analysis of {} was stopped", name(&making.path)));
        }
    }

    /// Lists the factory's patches that have partials, and all the user's, which are not read until one is chosen.
    pub(super) fn choose_second(&mut self) {
        let library = self.instrument.library();
        let may_serve = |listing: &&Arc<Listing>| {
            let has_partials = || library.load(listing).is_ok_and(|patch| patch.has_partials());
            !listing.header().is_set && (listing.file().is_some() || has_partials())
        };
        let sounds = library.listings().iter().filter(may_serve).cloned().collect();
        self.open(Dialog::Finder(Finder::of_sounds(sounds)));
    }

    pub(super) fn take_second(&mut self, listing: &Listing) {
        if let Some(file) = listing.file() {
            return self.make(file.into(), true);
        }
        match self.instrument.library().load(listing) {
            Ok(patch) => self.set_second(Some(&patch)),
            Err(error) => self.say(Severity::Error, error.to_string()),
        }
    }

    /// In one step of undo. Morph goes half way, so that the change is heard.
    pub(super) fn set_second(&mut self, other: Option<&Patch>) {
        self.settle();
        if other.is_some() && is_off(self.sound(), Param::ADDITIVE_LEVEL) {
            self.edit(Edit::Set(Param::ADDITIVE_LEVEL, WAKING_LEVEL));
        }
        let patch = self.sound();
        let (mut spectrum, is_unheard) = (patch.spectrum.clone(), is_off(patch, Param::ADDITIVE_MORPH));
        let old = std::mem::replace(&mut spectrum.second, other.map(|other| other.as_second(patch).into()));
        let news = match (other, old) {
            (Some(other), _) => format!("Morph now leads to {}", other.name),
            (None, Some(old)) => format!("{} is no longer the second sound", old.name),
            (None, None) => return,
        };
        self.edit(Edit::Spectrum(spectrum));
        if is_unheard || other.is_none() {
            self.edit(Edit::Set(Param::ADDITIVE_MORPH, if other.is_some() { 0.5 } else { 0.0 }));
        }
        self.settle();
        if other.is_some() {
            self.point_out(Param::ADDITIVE_MORPH);
        }
        self.say(Severity::Info, news);
    }
}

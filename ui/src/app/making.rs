//! Making an instrument of many recordings, and choosing the sound that Morph leads to.

use std::path::PathBuf;
use std::sync::Arc;

use syncline_engine::{Edit, Param, Patch};
use syncline_files::{Listing, ensure_partials, read_sound};
use syncline_live::Severity;

use super::{App, Message};
use crate::dialogs::Dialog;
use crate::dialogs::finder::Finder;
use crate::edit::is_off;
use crate::edit::units::WAKING_LEVEL;
use crate::files::name;
use crate::job::{self, Run};

/// A sound that is being read.
pub(crate) struct Making {
    path: PathBuf,
    is_second: bool,
    run: Run,
}

/// It comes to a patch and what is to be said of it, or to why there is none.
pub(crate) type News = job::News<Result<(Box<Patch>, Vec<String>), String>>;

impl App {
    /// Makes the sound at `path` the patch, or else its second sound.
    pub(super) fn make(&mut self, path: PathBuf, is_second: bool) {
        self.dialogs.clear();
        let file = path.clone();
        let (run, job) = Run::new(move |progress| {
            let made = read_sound(&file, progress);
            made.and_then(|(patch, lines)| ensure_partials(&file, &patch).map(|()| (patch.into(), lines)))
                .map_err(|error| error.to_string())
        });
        self.making = Some(Making { path, is_second, run });
        self.tell_of_making();
        self.spawn(job.lift(Message::Making));
    }

    fn tell_of_making(&mut self) {
        if let Some(Making { path, run, .. }) = &self.making {
            self.say(Severity::Info, format!("Analysing {}: {}%. Esc stops it.", name(path), run.percent()));
        }
    }

    pub(super) fn making_news(&mut self, news: News) {
        let outcome = self.making.as_ref().and_then(|making| making.run.outcome(news));
        let Some(outcome) = outcome else { return self.tell_of_making() };
        let Some(making) = self.making.take() else { return };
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

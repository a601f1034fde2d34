//! Changes to a take's files, and taking them back.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use syncline_files::{Result, Take};
use syncline_live::Severity;

use super::{Edge, Event, Message, Recordings};
use crate::command::Command;
use crate::job::Job;
use crate::keys::shortcut;

/// Steps of one edge that come this close together are one change.
const GESTURE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Move {
    Rename,
    Delete,
    Restore,
    /// The undoing of one of those.
    Back,
}

/// What an errand came to.
#[derive(Clone, Debug)]
pub(crate) enum Done {
    Marked(Result<()>),
    /// From this path.
    Moved(Move, PathBuf, Result<Take>),
}

enum Change {
    /// The take as it was.
    Marks(Take),
    /// From the first path to the second.
    Place([PathBuf; 2]),
}

#[derive(Default)]
pub(super) struct History {
    /// Each with what it is called, the newest last.
    changes: Vec<(&'static str, Change)>,
    /// The edge that the last one stepped, and when.
    stepped: Option<(Edge, Instant)>,
    /// The errands that are under way, and whether one of them moves a take. No other change is made meanwhile.
    errands: usize,
    is_moving: bool,
}

impl History {
    /// What the next undo would take back.
    pub(super) fn last(&self) -> Option<&'static str> {
        self.changes.last().map(|(name, _)| *name)
    }

    pub(super) fn is_at_rest(&self) -> bool {
        self.errands == 0
    }

    pub(super) fn forget(&mut self) {
        self.changes.clear();
    }
}

impl Recordings {
    fn errand(&mut self, work: impl FnOnce() -> Done + Send + 'static) -> Option<Event> {
        self.history.errands += 1;
        self.catalogue.abandon_reading();
        Some(Event::Errand(Job::new(|send| send(Message::Done(work().into())))))
    }

    /// Stores the chosen take's star and trim, if they have changed, as they may have by a `step` of one edge.
    pub(super) fn mark(&mut self, step: Option<Edge>) -> Option<Event> {
        let (before, chosen) = (self.catalogue.row(self.chosen_row()?)?.clone(), self.chosen.as_mut()?);
        if self.history.is_moving || before == chosen.take {
            chosen.take = before;
            return None;
        }
        let is_trimmed = before.trim != chosen.take.trim;
        if is_trimmed {
            chosen.trimmed();
        }
        let last = std::mem::replace(&mut self.history.stepped, step.map(|edge| (edge, Instant::now())));
        let goes_on = last.is_some_and(|(edge, when)| Some(edge) == step && when.elapsed() < GESTURE)
            && matches!(self.history.changes.last(), Some((_, Change::Marks(take))) if take.path == before.path);
        if !goes_on {
            self.history.changes.push((if is_trimmed { "trim" } else { "star" }, Change::Marks(before)));
        }
        let take = chosen.take.clone();
        self.store(take)
    }

    fn store(&mut self, take: Take) -> Option<Event> {
        let row = self.chosen_row().unwrap_or(0);
        self.catalogue.replace(&take.path, take.clone());
        self.choose_again(row);
        self.errand(move || Done::Marked(take.store_marks()))
    }

    pub(super) fn relocate(&mut self, kind: Move, from: PathBuf, to: PathBuf) -> Option<Event> {
        if std::mem::replace(&mut self.history.is_moving, true) {
            return None;
        }
        self.errand(move || {
            let moved = Take::relocate(&from, &to, matches!(kind, Move::Delete | Move::Restore));
            Done::Moved(kind, from, moved)
        })
    }

    pub(super) fn undo(&mut self) -> Option<Event> {
        self.history.stepped = None;
        match self.history.changes.pop_if(|_| !self.history.is_moving)?.1 {
            Change::Marks(take) => {
                let (path, errand) = (take.path.clone(), self.store(take));
                self.go_to(&path);
                self.chosen.as_mut()?.trimmed();
                errand
            }
            Change::Place([from, to]) => self.relocate(Move::Back, to, from),
        }
    }

    pub(super) fn done(&mut self, done: Done) -> Option<Event> {
        self.history.errands -= 1;
        self.history.is_moving &= !matches!(done, Done::Moved(..));
        let (kind, from, take) = match done {
            Done::Marked(Ok(())) => return None,
            Done::Moved(kind, from, Ok(take)) => (kind, from, take),
            Done::Marked(Err(error)) => {
                self.look_again();
                return Some(Event::Say(
                    Severity::Error,
                    format!("The star and the trim were not stored: {error}"),
                ));
            }
            Done::Moved(kind, _, Err(error)) => {
                // What came before may now be about another take of the same name.
                self.history.changes.retain(|_| kind != Move::Back);
                self.look_again();
                return Some(Event::Say(Severity::Error, format!("The take stays as it was: {error}")));
            }
        };
        let (row, to, name) = (self.chosen_row().unwrap_or(0), take.path.clone(), take.name());
        self.catalogue.replace(&from, take);
        match kind {
            Move::Delete => self.choose_again(row),
            _ => self.go_to(&to),
        }
        let (change, news) = match kind {
            Move::Rename => ("rename", format!("The take is now called {name}")),
            Move::Delete => (
                "delete",
                format!("{name} is now under Deleted. {} brings it back.", shortcut(Command::Undo)),
            ),
            Move::Restore => ("restore", format!("{name} is back among the takes")),
            Move::Back => return Some(Event::Say(Severity::Info, format!("{name} is back as it was"))),
        };
        self.history.changes.push((change, Change::Place([from, to])));
        Some(Event::Say(Severity::Info, news))
    }
}

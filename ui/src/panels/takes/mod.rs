//! The folder of takes: finding one, hearing it, trimming it, and moving its files.

mod again;
mod catalogue;
mod changes;
mod chosen;
mod edge;
mod story;
mod view;
mod waveform;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use iced::Rectangle;
use syncline_files::{Excerpt, Outline, Take, Trim};
use syncline_live::{Playhead, Severity};

use crate::export::Source;
use crate::file_manager;
use crate::job::Job;
use crate::scene::Scene;
use catalogue::{Catalogue, Listed, Shelf, Version};
use changes::{Done, History, Move};
use chosen::{Chosen, Outlined};
pub(crate) use edge::Edge;
pub(crate) use view::BUTTONS;

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Shelf(Shelf),
    Search(String),
    /// A row, and whether to play it.
    Choose(usize, bool),
    /// From a row's menu.
    ForRow(usize, Box<Message>),
    Undo,
    ShowFile(PathBuf),
    CancelExport,

    // For the chosen take.
    PlayOrStop,
    /// To this second of the file.
    Seek(f64),
    /// These seconds are to be in view.
    Look(Range<f64>),
    /// To so many seconds, until the drop.
    Drag(Edge, f64),
    Drop,
    Set(Edge, f64),
    /// A value is to be typed beside these bounds, and this much of it has been.
    Enter(Edge, Rectangle, Option<String>),
    Untrim,
    Star,
    Rename,
    /// Or restores it, if it is deleted.
    Delete,
    Export,
    Replay(again::Way),

    /// From the form, for the take at this path.
    Named(PathBuf, String),

    // From other threads.
    Listed(Listed),
    RowOutlined(Version, Arc<Outline>),
    Outlined(Outlined),
    Moment(Box<story::Moment>),
    Done(Box<Done>),
    Failed(String),
}

/// What the page asks of the window.
pub(crate) enum Event {
    Work(Job<Message>),
    /// A change to the files. Those are made in their order, and before the window closes.
    Errand(Job<Message>),
    Hear(Playhead),
    Rename(PathBuf),
    /// As [`Message::Enter`], with the present value.
    Enter(Edge, f64, Rectangle, Option<String>),
    Export(Source),
    CancelExport,
    Say(Severity, String),
}

#[derive(Default)]
pub(crate) struct Recordings {
    catalogue: Catalogue,
    /// One of those that are shown, unless there are none.
    chosen: Option<Chosen>,
    history: History,
}

impl Recordings {
    pub(crate) fn look_again(&mut self) {
        self.catalogue.look_again();
    }

    pub(crate) fn is_playing(&self) -> bool {
        self.chosen.as_ref().is_some_and(Chosen::is_playing)
    }

    pub(crate) fn can_undo(&self) -> bool {
        self.history.last().is_some()
    }

    /// Keeps up with the folder and the sound. Returns any slow work that is due.
    pub(crate) fn follow(&mut self, scene: &Scene<'_>) -> Option<Job<Message>> {
        let unfinished = scene.meters.take.as_ref().map(|take| take.path.as_path());
        if self.catalogue.folder != scene.takes? {
            self.history.forget();
        }
        if self.catalogue.follow(scene.takes?, unfinished) {
            self.choose_again(0);
        }
        if self.chosen.as_mut().is_some_and(Chosen::follow) {
            self.look_again();
        }
        let reading = self.history.is_at_rest().then(|| self.catalogue.reading()).flatten();
        let chosen = self.chosen.as_mut();
        reading.or_else(|| {
            let chosen = chosen?;
            chosen.outlining().or_else(|| chosen.story.reading(&chosen.take.path, chosen.playhead))
        })
    }

    fn chosen_row(&self) -> Option<usize> {
        self.catalogue.row_of(&self.chosen.as_ref()?.take.path)
    }

    /// A take that is chosen already goes on as it was.
    fn choose(&mut self, row: usize) {
        let take = self.catalogue.row(row);
        match (&mut self.chosen, take) {
            (Some(old), Some(take)) if catalogue::version(&old.take) == catalogue::version(take) => {
                old.take = take.clone();
            }
            _ => self.chosen = take.map(|take| Chosen::new(take.clone(), self.catalogue.outline(take))),
        }
    }

    /// For when the rows have changed. If the chosen take is no longer among them, the one nearest to `row` is.
    fn choose_again(&mut self, row: usize) {
        self.choose(self.chosen_row().unwrap_or(row.min(self.catalogue.rows().saturating_sub(1))));
    }

    /// Chooses the take at `path`, on a shelf that has it.
    fn go_to(&mut self, path: &Path) {
        if self.catalogue.row_of(path).is_none() {
            let is_deleted = path.parent() == Some(&self.catalogue.bin());
            self.catalogue.shelf = if is_deleted { Shelf::Deleted } else { Shelf::All };
            self.catalogue.search.clear();
            self.catalogue.sift();
        }
        self.choose(self.catalogue.row_of(path).unwrap_or(0));
    }

    pub(crate) fn update(&mut self, message: Message) -> Vec<Event> {
        let event = match message {
            Message::Shelf(shelf) => {
                self.catalogue.shelf = shelf;
                self.sift()
            }
            Message::Search(search) => {
                self.catalogue.search = search;
                self.sift()
            }
            Message::Choose(row, plays) => {
                self.choose(row);
                plays.then(|| self.for_chosen(Message::PlayOrStop)).flatten()
            }
            Message::ForRow(row, message) => {
                self.choose(row);
                return self.update(*message);
            }
            Message::Undo => self.undo(),
            Message::ShowFile(path) => Some(Event::Work(Job::new(move |send| {
                file_manager::show(&path).unwrap_or_else(|problem| send(Message::Failed(problem)));
            }))),
            Message::CancelExport => Some(Event::CancelExport),
            Message::Named(from, name) => {
                let to = Take::path_named(&from, &name);
                (to != from).then(|| self.relocate(Move::Rename, from, to)).flatten()
            }
            Message::Listed(listed) => {
                let row = self.chosen_row().unwrap_or(0);
                match self.catalogue.take_in(listed).filter(|_| !self.is_playing()) {
                    Some(newest) => self.go_to(&newest),
                    None => self.choose_again(row),
                }
                self.catalogue.outliner().map(Event::Work)
            }
            Message::RowOutlined(version, outline) => {
                self.catalogue.keep_outline(version, outline);
                None
            }
            Message::Done(done) => self.done(*done),
            Message::Failed(problem) => Some(Event::Say(Severity::Error, problem)),
            message => self.for_chosen(message),
        };
        event.into_iter().collect()
    }

    fn sift(&mut self) -> Option<Event> {
        self.catalogue.sift();
        self.choose_again(0);
        None
    }

    fn for_chosen(&mut self, message: Message) -> Option<Event> {
        let chosen = self.chosen.as_mut()?;
        let Take { path, trim, .. } = chosen.take.clone();
        match message {
            Message::PlayOrStop => return chosen.play_or_stop().map(Event::Hear),
            Message::Seek(seconds) => chosen.seek(seconds),
            Message::Look(view) => chosen.view = view,
            Message::Drag(edge, seconds) => chosen.take.trim = edge.set(&chosen.take, seconds),
            Message::Drop => return self.mark(None),
            Message::Set(edge, seconds) => {
                chosen.take.trim = edge.set(&chosen.take, seconds);
                return self.mark(Some(edge));
            }
            Message::Enter(edge, anchor, begun) => {
                return Some(Event::Enter(edge, edge.of(&trim), anchor, begun));
            }
            Message::Untrim => {
                chosen.take.trim = Trim::default().within(chosen.take.seconds);
                return self.mark(None);
            }
            Message::Star => {
                chosen.take.is_starred ^= true;
                return self.mark(None);
            }
            Message::Rename => return Some(Event::Rename(path)),
            Message::Delete => {
                let (kind, folder) = match self.catalogue.is_deleted(&chosen.take) {
                    true => (Move::Restore, self.catalogue.folder.clone()),
                    false => (Move::Delete, self.catalogue.bin()),
                };
                let to = folder.join(path.file_name()?);
                return self.relocate(kind, path, to);
            }
            Message::Export => {
                return Some(Event::Export(Source {
                    title: "Export the take",
                    name: chosen.take.name(),
                    rate: chosen.take.rate,
                    write: Arc::new(move |output, options, progress| {
                        Excerpt::export(&path, trim, output, options, progress)
                    }),
                }));
            }
            Message::Replay(way) => return Some(Event::Export(again::source(&chosen.take, way))),
            Message::Moment(moment) => chosen.story.take_in(&path, *moment),
            Message::Outlined(news) => chosen.take_in(news),
            _ => {}
        }
        None
    }
}

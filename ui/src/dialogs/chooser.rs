//! Choosing a file: in the system's dialog, or in our own where the system has none.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use iced::Fill;
use iced::widget::{column, container, row};

use super::{Event, SPACING, footer};
use crate::files::{Purpose, name};
use crate::job::Job;
use crate::paint::Icon;
use crate::signal::Element;
use crate::theme;
use crate::widgets::{Button, Row, Text, field, focus, list};

/// A missing dialog answers just as Cancel does, but sooner than anyone could press it.
const QUICKEST_CANCEL: Duration = Duration::from_millis(600);

/// What came of the system's dialog.
#[derive(Clone, Debug)]
pub(crate) enum Answer {
    Chosen(PathBuf),
    /// The system has none.
    NoDialog,
}

/// Waits for the system's dialog, which may be cancelled: not for the window's thread.
pub(crate) fn ask_system(purpose: Purpose, folder: &Path) -> Option<Answer> {
    let (began, dialog) =
        (Instant::now(), rfd::FileDialog::new().set_title(purpose.title()).set_directory(folder));
    // Portals match case, and recorders write upper case.
    let both_cases: Vec<_> =
        purpose.extensions().into_iter().flat_map(|name| [name.into(), name.to_uppercase()]).collect();
    let answer = match purpose {
        _ if purpose.is_folder() => dialog.pick_folder(),
        _ => dialog.add_filter("Files that Syncline reads", &both_cases).pick_file(),
    };
    answer.map(Answer::Chosen).or((began.elapsed() < QUICKEST_CANCEL).then_some(Answer::NoDialog))
}

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Typed(String),
    Up,
    Pick {
        index: usize,
        opens: bool,
    },
    /// Enter in the field: goes into a folder, or opens a file.
    Go,
    Accept,
    Cancel,
    Found(Found),
}

/// A look at a path, which may be on a slow disk.
struct Visit {
    purpose: Purpose,
    path: PathBuf,
    /// Whether a folder is the answer, and not a place to go into.
    takes_folder: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Found {
    Answer(PathBuf),
    Folder(PathBuf, Vec<(PathBuf, bool)>),
    Problem(String),
}

impl Visit {
    /// Not for the window's thread.
    fn run(self) -> Message {
        let Self { purpose, path, takes_folder } = self;
        let is_answer = if path.is_file() { !purpose.is_folder() } else { takes_folder };
        if is_answer {
            return Message::Found(Found::Answer(path));
        }
        let listing = match path.read_dir() {
            Ok(listing) => listing,
            Err(error) => {
                return Message::Found(Found::Problem(syncline_files::Error::io(&path, &error).to_string()));
            }
        };
        let visible = listing.flatten().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
        let entries = visible.map(|entry| (entry.path(), entry.path().is_dir()));
        let mut entries: Vec<_> =
            entries.filter(|(path, is_folder)| *is_folder || purpose.takes(path)).collect();
        entries.sort_by_cached_key(|(path, is_folder)| (!is_folder, name(path).to_lowercase()));
        Message::Found(Found::Folder(path, entries))
    }
}

pub(crate) struct Chooser {
    purpose: Purpose,
    folder: PathBuf,
    /// Each with whether it is a folder. Those come first.
    entries: Vec<(PathBuf, bool)>,
    picked: Option<usize>,
    typed: String,
    problem: Option<String>,
}

impl Chooser {
    /// It is empty until it is sent [`Message::Go`].
    pub(crate) fn new(purpose: Purpose, folder: &Path) -> Self {
        let (entries, picked, problem) = Default::default();
        Self { purpose, folder: folder.into(), entries, picked, typed: folder.display().to_string(), problem }
    }

    pub(super) fn title(&self) -> &'static str {
        self.purpose.title()
    }

    fn visit(&self, path: PathBuf, takes_folder: bool) -> Option<Event> {
        let visit = Visit { purpose: self.purpose, path, takes_folder };
        Some(Event::Work(Job::new(|send| send(visit.run())).lift(super::Message::Chooser)))
    }

    /// The picked entry, whose name may not be text, or else what is typed.
    fn target(&self) -> PathBuf {
        let from_home = self.typed.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
        let picked = self.picked.map(|index| self.entries[index].0.clone());
        picked.or(from_home).unwrap_or_else(|| self.folder.join(self.typed.trim()))
    }

    pub(super) fn update(&mut self, message: Message) -> Option<Event> {
        self.problem = None;
        match message {
            Message::Typed(typed) => (self.typed, self.picked) = (typed, None),
            Message::Up => return self.visit(self.folder.parent()?.into(), false),
            Message::Pick { index, opens } => {
                (self.typed, self.picked) = (self.entries.get(index)?.0.display().to_string(), Some(index));
                return if opens { self.update(Message::Go) } else { None };
            }
            Message::Go => return self.visit(self.target(), false),
            Message::Accept => return self.visit(self.target(), self.purpose.is_folder()),
            Message::Cancel => return Some(Event::Close),
            Message::Found(Found::Answer(path)) => return Some(Event::Open(self.purpose, path)),
            Message::Found(Found::Problem(problem)) => self.problem = Some(problem),
            Message::Found(Found::Folder(folder, entries)) => {
                // What was typed while a folder was first being read stays.
                if folder != self.folder {
                    self.typed = folder.display().to_string();
                }
                (self.folder, self.entries, self.picked) = (folder, entries, None);
            }
        }
        None
    }

    pub(super) fn view(&self) -> Element<'_, Message> {
        let path = field("A path", &self.typed, Message::Typed).on_submit(Message::Go.into());
        let up = Button::icon(Icon::Up, "The folder above", Message::Up)
            .large()
            .enabled(self.folder.parent().is_some());
        let rows = self.entries.iter().map(|(path, is_folder)| Row {
            icon: Some(if *is_folder { Icon::Folder } else { Icon::File }),
            name: name(path),
            ..Row::default()
        });
        let files =
            list("files", rows.collect(), self.picked, Fill, |index, opens| Message::Pick { index, opens });
        let remark = match (&self.problem, self.entries.is_empty()) {
            (Some(problem), _) => Text::caption(problem).color(theme::ALERT).icon(Some(Icon::Warning)),
            (None, _) if self.purpose.is_folder() => {
                Text::caption("Only folders are shown. Choose takes this one.")
            }
            (None, true) => Text::caption("Nothing of this kind is in this folder"),
            (None, false) => Text::caption("Double-click, or type a path and press Enter"),
        };
        let accept = if self.purpose.is_folder() { "Choose" } else { "Open" };
        let buttons =
            [Button::text("Cancel", Message::Cancel), Button::text(accept, Message::Accept).primary()];
        let top = row![up, path.id(focus::REPLACED)].spacing(theme::GAP);
        column![top, container(files).height(346), footer(remark.fill(), buttons)].spacing(SPACING).into()
    }
}

//! Turning a recording into a patch: its waveform, the result, and the choices for another try.

mod attempt;
pub(crate) mod microphone;
mod view;
mod waveform;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use syncline_engine::Patch;
use syncline_files::Outline;
use syncline_live::Preview;

use crate::job::{Job, News, Run};
use attempt::{Attempt, Outcome, Typed};

/// Of this panel and the microphone's.
pub(crate) const HEIGHT: f32 = 124.0;
/// The width of their right-hand side.
const CHOICES: f32 = 470.0;

#[derive(Clone, Debug)]
pub(crate) enum Message {
    /// One of the fields.
    Typed(usize, String),
    Sustain(bool),
    /// These seconds of the file are to be analysed.
    Span(Range<f64>),
    /// These are to be in view.
    Look(Range<f64>),
    /// The original (0) or the result (1), or neither.
    Hear(Option<usize>),
    Microphone,
    Start,
    Close,
    Outlined(News<Option<Arc<Outline>>>),
    Analysed(News<Result<Arc<Outcome>, String>>),
}

/// What the panel asks of the window.
pub(crate) enum Event {
    /// A patch that is stored nowhere, and the result before it, which need not be kept.
    Load(Box<Patch>, Option<Box<Patch>>),
    Preview(Arc<Preview>),
    Work(Job<Message>),
    Microphone,
    Close,
}

enum Stage {
    /// Closing the panel cancels it.
    Running(Run),
    Done,
    /// Another patch has taken the result's place.
    Replaced,
    Failed(String),
}

pub(crate) struct Resynthesis {
    path: PathBuf,
    outlining: Run,
    outline: Option<Arc<Outline>>,
    /// The seconds in view, once the player has zoomed or panned.
    view: Option<Range<f64>>,
    typed: Typed,
    /// With none, the analysis decides.
    sustains: Option<bool>,
    /// What had been typed when the last analysis began, and the seconds that it asked for.
    used: Typed,
    asked: Option<Range<f64>>,
    stage: Stage,
    last: Option<Arc<Outcome>>,
}

impl Resynthesis {
    /// Also returns the job that reads the waveform. [`Message::Start`] sets the analysis going.
    pub(crate) fn new(path: PathBuf, sustains: Option<bool>) -> (Self, Job<Message>) {
        let file = path.clone();
        // A pipe can be read only once. What is wrong with a file, the analysis says.
        let (outlining, job) = Run::new(move |progress| {
            file.is_file().then(|| Outline::read(&file, || progress(0.0)))?.ok().map(Arc::new)
        });
        let job = job.lift(Message::Outlined);
        let (outline, view, typed, used, asked, last) = Default::default();
        (
            Self {
                path,
                outlining,
                outline,
                view,
                typed,
                sustains,
                used,
                asked,
                stage: Stage::Replaced,
                last,
            },
            job,
        )
    }

    /// Another patch has taken the place of the one that the report is about.
    pub(crate) fn forget_report(&mut self) {
        if let Stage::Done = self.stage {
            self.stage = Stage::Replaced;
        }
    }

    /// Whether values have been typed that no analysis has used.
    pub(crate) fn is_pending(&self) -> bool {
        self.typed != self.used
    }

    /// The original (0) or the result (1).
    pub(crate) fn playing(&self) -> Option<usize> {
        self.last.as_ref()?.preview.side()
    }

    pub(crate) fn hear(&self, side: Option<usize>) {
        self.last.iter().for_each(|last| last.preview.choose(side));
    }

    pub(crate) fn update(&mut self, message: Message) -> Option<Event> {
        match message {
            Message::Typed(index, text) => self.typed[index] = text,
            Message::Sustain(sustains) => {
                self.sustains = Some(sustains);
                return self.start();
            }
            Message::Span(span) => {
                self.typed[0] = format!("{:.2} s", span.start);
                self.typed[1] = format!("{:.2} s", span.end - span.start);
                return self.start();
            }
            Message::Look(view) => self.view = Some(view),
            Message::Hear(side) => {
                let was_silent = self.playing().is_none();
                self.hear(side);
                return self
                    .last
                    .as_ref()
                    .filter(|_| was_silent)
                    .map(|last| Event::Preview(last.preview.clone()));
            }
            Message::Microphone => return Some(Event::Microphone),
            Message::Start => return self.start(),
            Message::Close => return Some(Event::Close),
            Message::Outlined(news) => self.outline = self.outlining.outcome(news)?,
            Message::Analysed(news) => {
                let Stage::Running(run) = &self.stage else { return None };
                let outcome =
                    run.outcome(news)?.map_err(|problem| self.stage = Stage::Failed(problem)).ok()?;
                self.hear(None);
                (self.stage, self.sustains) = (Stage::Done, Some(outcome.sustains));
                let patch = outcome.patch.clone().into();
                return Some(Event::Load(
                    patch,
                    self.last.replace(outcome).map(|last| last.patch.clone().into()),
                ));
            }
        }
        None
    }

    fn start(&mut self) -> Option<Event> {
        let attempt =
            Attempt::new(&self.typed).map_err(|problem| self.stage = Stage::Failed(problem)).ok()?;
        let (path, sustains) = (self.path.clone(), self.sustains);
        (self.used, self.asked) = (self.typed.clone(), attempt.span());
        let (run, job) = Run::new(move |progress| attempt.run(&path, sustains, progress).map(Arc::new));
        self.stage = Stage::Running(run);
        self.hear(None);
        Some(Event::Work(job.lift(Message::Analysed)))
    }
}

impl Drop for Resynthesis {
    fn drop(&mut self) {
        self.hear(None);
    }
}

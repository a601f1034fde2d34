//! Turning a recording into a patch: its waveform, the result, and the choices for another try.

mod attempt;
pub(crate) mod microphone;
mod view;
mod waveform;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Weak};

use syncline_engine::Patch;
use syncline_files::Outline;
use syncline_live::Preview;

use crate::job::Job;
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
    /// For the panel that this belongs to.
    Outlined(Weak<()>, Arc<Outline>),
    /// From the run that this belongs to.
    Progress(Weak<()>, f32),
    Finished(Weak<()>, Result<Arc<Outcome>, String>),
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
    /// The job stops when it sees that `run` has been dropped, so closing the panel cancels it.
    Running {
        run: Arc<()>,
        share: f32,
    },
    Done,
    /// Another patch has taken the result's place.
    Replaced,
    Failed(String),
}

pub(crate) struct Resynthesis {
    path: PathBuf,
    /// It is to the reading of the outline what `run` is to an analysis.
    life: Arc<()>,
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
        let life = Arc::new(());
        let (file, panel) = (path.clone(), Arc::downgrade(&life));
        // A pipe can be read only once. What is wrong with a file, the analysis says.
        let job = Job::new(move |send| {
            if file.is_file()
                && let Ok(outline) = Outline::read(&file, || panel.strong_count() > 0)
            {
                send(Message::Outlined(panel, outline.into()));
            }
        });
        let (outline, view, typed, used, asked, last) = Default::default();
        (Self { path, life, outline, view, typed, sustains, used, asked, stage: Stage::Replaced, last }, job)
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
        let is_current = |from: &Weak<()>| matches!(&self.stage, Stage::Running { run, .. } if Arc::as_ptr(run) == from.as_ptr());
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
            Message::Outlined(from, outline) if from.as_ptr() == Arc::as_ptr(&self.life) => {
                self.outline = Some(outline);
            }
            Message::Outlined(..) => {}
            Message::Progress(from, _) | Message::Finished(from, _) if !is_current(&from) => {}
            Message::Progress(from, share) => self.stage = Stage::Running { run: from.upgrade()?, share },
            Message::Finished(_, Err(problem)) => self.stage = Stage::Failed(problem),
            Message::Finished(_, Ok(outcome)) => {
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
        let (run, path, sustains) = (Arc::new(()), self.path.clone(), self.sustains);
        let from = Arc::downgrade(&run);
        (self.used, self.asked) = (self.typed.clone(), attempt.span());
        self.stage = Stage::Running { run, share: 0.0 };
        self.hear(None);
        Some(Event::Work(Job::new(move |send| {
            let mut shown = 0.0;
            let outcome = attempt.run(&path, sustains, |share| {
                if (share - shown).abs() > 0.02 {
                    shown = share;
                    send(Message::Progress(from.clone(), share));
                }
                from.strong_count() > 0
            });
            send(Message::Finished(from, outcome.map(Arc::new)));
        })))
    }
}

impl Drop for Resynthesis {
    fn drop(&mut self) {
        self.hear(None);
    }
}

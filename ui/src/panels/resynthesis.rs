//! Turning a recording into a patch: progress, the result, and the choices for another try.

use std::path::PathBuf;
use std::sync::{Arc, Weak};

use iced::widget::{column, row, space};
use iced::{Center, Fill};
use syncline_analysis::AnalysisOptions;
use syncline_engine::{Patch, Unit, note_to_hz};
use syncline_files::Recording;

use crate::files::name;
use crate::job::Job;
use crate::paint::{Icon, Look, Painted, Painter, Sketch, rect};
use crate::signal::Element;
use crate::theme;
use crate::widgets::{Button, Text, field, footer, passage};

const FIELDS: [&str; 5] = ["Start", "Length", "Pitch", "Smoothness", "Most keyframes"];

#[derive(Clone, Debug)]
pub(crate) enum Message {
    /// One of [`FIELDS`].
    Typed(usize, String),
    Sustain(bool),
    Start,
    Close,
    /// From the run that this belongs to.
    Progress(Weak<()>, f32),
    /// A patch and a report, or why there is none.
    Finished(Weak<()>, Result<(Box<Patch>, String), String>),
}

/// What the panel asks of the window.
pub(crate) enum Event {
    /// A patch that is stored nowhere.
    Load(Box<Patch>),
    Work(Job<Message>),
    Close,
}

enum Stage {
    /// The job stops when it sees that `run` has been dropped, so closing the panel cancels it.
    Running {
        run: Arc<()>,
        share: f32,
    },
    Done(String),
    Failed(String),
}

pub(crate) struct Resynthesis {
    path: PathBuf,
    typed: [String; FIELDS.len()],
    sustains: bool,
    /// What had been typed when the last analysis began.
    used: [String; FIELDS.len()],
    stage: Stage,
}

struct Attempt {
    run: Weak<()>,
    path: PathBuf,
    /// In seconds. With none, it is where the sound begins.
    start: Option<f64>,
    /// In seconds.
    length: f64,
    options: AnalysisOptions,
}

impl Attempt {
    /// Slow: not for the window's thread.
    fn run(self, send: &dyn Fn(Message)) {
        let mut shown = 0.0;
        let progress = |share: f32| {
            if share > shown + 0.02 {
                shown = share;
                send(Message::Progress(self.run.clone(), share));
            }
            self.run.strong_count() > 0
        };
        let sound = Recording::read(&self.path, self.start, self.length);
        let outcome = sound.map_err(|error| error.to_string()).and_then(|sound| {
            let analysis = sound.analyze(&self.options, progress);
            let mut analysis = analysis.map_err(|error| format!("{}: {error}", name(&self.path)))?;
            analysis.patch.name = self.path.file_stem().unwrap_or_default().to_string_lossy().into();
            let start = analysis.report.start;
            let end = start + analysis.report.seconds;
            let mut rest = format!("\nThe patch plays {start:.2} s to {end:.2} s of the file.");
            if sound.has_more {
                rest += &format!(" The file goes on past the Length of {} s.", self.length);
            }
            rest.extend(analysis.report.trouble.map(|trouble| format!("\nBut {trouble}.")));
            Ok((analysis.patch.into(), format!("{}{rest}", analysis.report)))
        });
        send(Message::Finished(self.run, outcome));
    }
}

impl Resynthesis {
    /// [`Message::Start`] sets it going.
    pub(crate) fn new(path: PathBuf) -> Self {
        Self {
            path,
            typed: Default::default(),
            sustains: AnalysisOptions::default().sustain,
            used: Default::default(),
            stage: Stage::Done(String::new()),
        }
    }

    /// Another patch has taken the place of the one that the report is about.
    pub(crate) fn forget_report(&mut self) {
        if let Stage::Done(report) = &mut self.stage {
            report.clear();
        }
    }

    /// Whether values have been typed that no analysis has used.
    pub(crate) fn is_pending(&self) -> bool {
        self.typed != self.used
    }

    pub(crate) fn update(&mut self, message: Message) -> Option<Event> {
        let is_current = |from: &Weak<()>| matches!(&self.stage, Stage::Running { run, .. } if Arc::as_ptr(run) == from.as_ptr());
        match message {
            Message::Typed(index, text) => self.typed[index] = text,
            Message::Sustain(sustains) => {
                self.sustains = sustains;
                return self.update(Message::Start);
            }
            Message::Start => {
                let run = Arc::new(());
                match self.attempt(Arc::downgrade(&run)) {
                    Ok(attempt) => {
                        (self.used, self.stage) = (self.typed.clone(), Stage::Running { run, share: 0.0 });
                        return Some(Event::Work(Job::new(|send| attempt.run(send))));
                    }
                    Err(problem) => self.stage = Stage::Failed(problem),
                }
            }
            Message::Close => return Some(Event::Close),
            Message::Progress(from, _) | Message::Finished(from, _) if !is_current(&from) => {}
            Message::Progress(from, share) => self.stage = Stage::Running { run: from.upgrade()?, share },
            Message::Finished(_, Err(problem)) => self.stage = Stage::Failed(problem),
            Message::Finished(_, Ok((patch, report))) => {
                self.stage = Stage::Done(report);
                return Some(Event::Load(patch));
            }
        }
        None
    }

    fn attempt(&self, run: Weak<()>) -> Result<Attempt, String> {
        let is_automatic = |text: &str| matches!(&*text.to_lowercase(), "" | "auto" | "automatic");
        let [start, length, pitch, smoothness, keyframes] =
            self.typed.each_ref().map(|text| Some(text.trim()).filter(|text| !is_automatic(text)));
        let seconds = |text| Unit::Seconds.parse(text).map(f64::from).filter(|seconds| *seconds >= 0.0);
        let start =
            start.map(|text| seconds(text).ok_or("The start must be a time, such as 1.5 s")).transpose()?;
        let length = length.map_or(Some(AnalysisOptions::DEFAULT_SECONDS), seconds);
        let length = length.filter(|&length| length > 0.0 && length <= AnalysisOptions::MAX_SECONDS);
        let length =
            length.ok_or(format!("The length must be a time of up to {} s", AnalysisOptions::MAX_SECONDS))?;
        let mut options = AnalysisOptions::default();
        if let Some(text) = pitch {
            let hz = Unit::Hertz
                .parse(text)
                .map(f64::from)
                .or_else(|| Unit::Note.parse(text).map(|note| note_to_hz(note.into())));
            let hz = hz.filter(|hz| AnalysisOptions::PITCH.contains(hz));
            options.pitch = Some(hz.ok_or("The pitch must be a frequency or a note, such as 220 Hz or A3")?);
        }
        if let Some(text) = smoothness {
            options.smoothness = crate::edit::parse_share(text)
                .filter(|share| *share >= 0.0)
                .ok_or("The smoothness must be from 0 to 100%")?;
        }
        if let Some(text) = keyframes {
            let (least, most) = AnalysisOptions::KEYFRAMES.into_inner();
            let count = text.parse().ok().filter(|count| (least..=most).contains(count));
            options.keyframes = count.ok_or(format!("The keyframes must number from {least} to {most}"))?;
        }
        options.sustain = self.sustains;
        Ok(Attempt { run, path: self.path.clone(), start, length, options })
    }

    pub(crate) fn view(&self) -> Element<'_, Message> {
        let (share, outcome) = match &self.stage {
            Stage::Running { share, .. } => {
                (*share, passage(format!("Analysing: {:.0}%", share * 100.0), theme::SMALL, theme::DIM))
            }
            Stage::Done(report) => (1.0, passage(report, theme::SMALL, theme::TEXT)),
            Stage::Failed(problem) => (0.0, passage(problem, theme::SMALL, theme::ALERT)),
        };
        let (last, remark) = match self.stage {
            _ if self.is_pending() => {
                (Button::text("Apply", Message::Start).primary(), "Enter applies what you have typed")
            }
            Stage::Running { .. } => (Button::text("Cancel", Message::Close), ""),
            Stage::Done(ref report) if report.is_empty() => (Button::text("Close", Message::Close), ""),
            Stage::Done(_) => (Button::text("Done", Message::Close).primary(), "Loaded: play a key, or undo"),
            Stage::Failed(_) => (Button::text("Close", Message::Close), ""),
        };
        let again = Button::text("Analyse again", Message::Start)
            .enabled(!matches!(self.stage, Stage::Running { .. }));
        let sustain = Button::text("Loop", Message::Sustain(!self.sustains))
            .help("Loops the steady part while a key is held")
            .with(Icon::Loop);
        let defaults = [
            "Automatic".into(),
            format!("{} s", AnalysisOptions::DEFAULT_SECONDS),
            "Automatic".into(),
            format!("{:.0}%", AnalysisOptions::default().smoothness * 100.0),
            AnalysisOptions::default().keyframes.to_string(),
        ];
        let fields = FIELDS.into_iter().enumerate().map(|(index, label)| {
            let input = field(&defaults[index], &self.typed[index], move |text| Message::Typed(index, text));
            column![Text::caption(label), input.on_submit(Message::Start.into())].spacing(2).into()
        });
        let heading =
            row![Text::body("Resynthesis"), Text::body(name(&self.path)).color(theme::ADDITIVE).fill()];
        let result = column![heading.spacing(theme::PAD), Painted::new(Progress(share), Fill, 3), outcome,];
        let foot =
            row![sustain.on(self.sustains).accent(theme::ADDITIVE).large(), Text::caption(remark).fill()];
        let choices = column![
            row(fields).spacing(theme::PAD),
            space::vertical(),
            footer(foot.spacing(theme::PAD).align_y(Center), [again, last.width(72)]),
        ];
        row![result.spacing(theme::GAP).width(Fill), choices.width(490)]
            .spacing(16)
            .padding([0.0, theme::GUTTER])
            .into()
    }
}

struct Progress(f32);

impl Painter<Message> for Progress {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        sketch.rounded(sketch.bounds(), 2.0, theme::HOVER);
        sketch.rounded(rect(0.0, 0.0, sketch.size.width * self.0, sketch.size.height), 2.0, theme::ADDITIVE);
    }
}

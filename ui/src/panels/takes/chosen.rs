//! The chosen take: its waveform, what is in view of it, and its playing.

use std::ops::Range;
use std::sync::Arc;

use syncline_files::{Outline, Take, Trim};
use syncline_live::{Playback, Playhead};

use super::Message;
use super::story::Story;
use crate::job::{Job, News, Run};
use crate::panels::time_axis::inside;

/// A waveform, and whether it is more than a glance.
pub(crate) type Outlined = News<Option<(Arc<Outline>, bool)>>;

pub(super) struct Chosen {
    /// With the trim of any drag that is under way.
    pub(super) take: Take,
    pub(super) outline: Arc<Outline>,
    /// Which outline is to be made next: a glance, and then the whole.
    wants_whole: Option<bool>,
    outlining: Option<Run>,
    pub(super) view: Range<f64>,
    /// In seconds of the file.
    pub(super) playhead: f64,
    pub(super) story: Story,
    playback: Option<Playback>,
    /// Why it stopped playing.
    pub(super) problem: Option<String>,
}

impl Chosen {
    /// The `outline` is shown until there is a better one.
    pub(super) fn new(take: Take, outline: Arc<Outline>) -> Self {
        let (view, playhead) = (inside(take.seconds, 0.0, take.seconds), take.trim.start);
        let wants_whole = (take.seconds > 0.0).then_some(false);
        Self {
            take,
            outline,
            wants_whole,
            outlining: None,
            view,
            playhead,
            story: Story::default(),
            playback: None,
            problem: None,
        }
    }

    /// The making of a better waveform, if one is due.
    pub(super) fn outlining(&mut self) -> Option<Job<Message>> {
        let (is_whole, path) = (self.wants_whole.take()?, self.take.path.clone());
        let (run, job) = Run::new(move |progress| {
            let outline = match is_whole {
                true => Outline::read(&path, || progress(0.0)),
                false => Outline::glance(&path, Outline::SCREEN),
            };
            Some((outline.ok()?.into(), is_whole))
        });
        self.outlining = Some(run);
        Some(job.lift(Message::Outlined))
    }

    pub(super) fn is_outlining(&self) -> bool {
        self.wants_whole.is_some() || self.outlining.is_some()
    }

    pub(super) fn take_in(&mut self, news: Outlined) {
        let Some(outcome) = self.outlining.as_ref().and_then(|run| run.outcome(news)) else { return };
        self.outlining = None;
        if let Some((outline, is_whole)) = outcome {
            (self.outline, self.wants_whole) = (outline, (!is_whole).then_some(true));
        }
    }

    pub(super) fn is_playing(&self) -> bool {
        self.playback.is_some()
    }

    /// Returns what the instrument is to be given, if it has begun.
    pub(super) fn play_or_stop(&mut self) -> Option<Playhead> {
        if self.playback.take().is_some() || self.take.seconds == 0.0 {
            return None;
        }
        let (playback, head) = Playback::new();
        (self.playback, self.problem) = (Some(playback), None);
        let is_at_an_end = [self.take.trim.end, self.take.seconds].contains(&self.playhead);
        self.seek(if is_at_an_end { self.take.trim.start } else { self.playhead });
        Some(head)
    }

    /// From a place that is trimmed away the whole take is heard, so that an end can be found by ear.
    pub(super) fn seek(&mut self, seconds: f64) {
        let Take { path, trim, .. } = &self.take;
        self.playhead = seconds.clamp(0.0, self.take.seconds);
        let trim = if (trim.start..=trim.end).contains(&self.playhead) { *trim } else { Trim::default() };
        self.playback.iter().for_each(|playback| playback.cue(path, trim, self.playhead));
        self.keep_in_view();
    }

    /// Makes a new trim heard, and keeps the playhead inside it.
    pub(super) fn trimmed(&mut self) {
        let (Trim { start, end, .. }, view) = (self.take.trim, self.view.clone());
        self.seek(if (start..end).contains(&self.playhead) { self.playhead } else { start });
        self.view = view;
    }

    /// Follows the sound. Returns whether it has just failed.
    pub(super) fn follow(&mut self) -> bool {
        let Some(playback) = &self.playback else { return false };
        let (has_ended, was_in_view) = (playback.has_ended(), self.view.contains(&self.playhead));
        self.playhead = if has_ended { self.take.trim.start } else { playback.seconds() };
        if has_ended || playback.is_stopped() {
            self.problem = playback.problem().map(|error| error.to_string());
            self.playback = None;
        } else if was_in_view {
            self.keep_in_view();
        }
        self.problem.is_some()
    }

    fn keep_in_view(&mut self) {
        let length = self.view.end - self.view.start;
        if !(self.view.start..=self.view.end).contains(&self.playhead) {
            self.view = inside(self.take.seconds, self.playhead - 0.1 * length, length);
        }
    }
}

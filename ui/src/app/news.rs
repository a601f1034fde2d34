//! Takes in what the instrument has to tell.

use std::time::{Duration, Instant};

use syncline_engine::{Edit, Patch};
use syncline_live::{Event, Severity};

use super::App;
use super::patches::origin_in;
use crate::edit::Control;
use crate::pages::Cue;

/// A MIDI controller that rests this long has ended its gesture.
const CONTROLLER_REST: Duration = Duration::from_millis(700);
const MOST_UNSAID: usize = 4;

impl App {
    pub(super) fn look(&mut self) {
        self.looked = Instant::now();
        let news = self.instrument.poll();
        if news.iter().any(|(event, _)| self.begins_gesture(event)) {
            let undos = news.iter().filter_map(|(_, undo)| undo.as_ref());
            self.document.settle_before(self.instrument.patch(), undos);
        }
        news.into_iter().for_each(|(event, undo)| self.take_in(event, undo));
        self.pass_on_news();
        self.follow_microphone();

        let held = self.around.meters.engine.keys;
        self.around.measure(&*self.instrument);
        let engine = &self.around.meters.engine;
        if let Some(key) = engine.voices().first().filter(|_| engine.keys & !held != 0).map(|voice| voice.key)
        {
            self.around.key = key;
            self.note_played();
            self.cue(Cue::NotesChanged);
        }
    }

    fn begins_gesture(&self, event: &Event) -> bool {
        let has_rested = self.controlled.is_none_or(|last| self.looked - last > CONTROLLER_REST);
        matches!(event, Event::PatchLoaded(_)) || matches!(event, Event::Moved(..)) && has_rested
    }

    fn take_in(&mut self, event: Event, undo: Option<Edit>) {
        match (event, undo) {
            (Event::PatchLoaded(patch), Some(undo)) => {
                self.take_in_load(patch, undo);
            }
            (_, Some(undo)) => {
                self.controlled = Some(self.looked);
                self.document.note_edit(undo);
            }
            (Event::Learned { param, controller }, None) => {
                // Good news from earlier in this batch would be passed on after this, and cover it.
                self.unsaid.retain(|older| older.severity > Severity::Info);
                self.say(Severity::Info, format!("CC {controller} now moves {}", Control::title(param)));
            }
            (Event::Saved(_), None) => self.cue(Cue::Recorded),
            (Event::Message(message), None) => {
                // Good news is out of date once there is more, and an error cannot wait its turn.
                let is_error = message.severity == Severity::Error;
                self.unsaid.retain(|older| older.severity > Severity::Info && !is_error);
                self.unsaid.drain(..self.unsaid.len().saturating_sub(MOST_UNSAID - 1));
                self.unsaid.push_back(message);
            }
            // The instrument may tell of more than the window shows.
            (_, None) => {}
        }
    }

    /// The instrument itself keeps an unsaved sound that it replaces.
    fn take_in_load(&mut self, patch: Patch, undo: Edit) {
        let unsaved = match &undo {
            Edit::Load(old) if self.document.is_stored_nowhere(old) => Some(old.name.clone()),
            _ => None,
        };
        let origin = origin_in(self.instrument.library(), &patch);
        self.document.note_load(undo, patch.into(), origin);
        self.start_afresh();
        if let Some(name) = unsaved {
            self.tell_of_unsaved(&name);
        }
    }

    /// Moves waiting messages to the status line, but leaves bad news there for long enough to be read.
    fn pass_on_news(&mut self) {
        while let Some(next) = self.unsaid.front()
            && !self.notice.as_ref().is_some_and(|notice| notice.holds_back(next.severity))
            && let Some(message) = self.unsaid.pop_front()
        {
            self.say(message.severity, message.text);
        }
    }
}

//! Keeps the window and the instrument in step: notes and the patch go out, and news comes in.

use std::time::{Duration, Instant};

use iced::Task;
use iced::keyboard::key::Code;
use syncline_engine::{Motion, Param};
use syncline_live::{Event, Severity};

use super::App;
use super::patches::origin_in;
use crate::edit::{Control, keyframes};
use crate::keys::{Finger, Meaning};
use crate::message::{Keystroke, Message};
use crate::panels::spectral;

/// A MIDI controller that rests this long has ended its gesture.
const CONTROLLER_REST: Duration = Duration::from_millis(700);
/// The least time from one reading of the alias meter to the next.
const METER_REST: Duration = Duration::from_millis(40);
const MOST_UNSAID: usize = 4;
const SCRUB_VELOCITY: u8 = 100;

impl App {
    /// Takes in all that the instrument has to tell.
    pub(super) fn look(&mut self) {
        self.looked = Instant::now();
        for event in self.instrument.poll() {
            self.take_in(event);
        }
        self.pass_on_news();
        let old = std::mem::replace(&mut self.meters, self.instrument.meters());
        (self.status, self.bindings) = (self.instrument.status(), self.instrument.bindings());
        self.learning = self.instrument.learning();
        self.editor.output.listen(&self.instrument, self.meters.active);
        let is_struck = self.meters.engine.keys & !old.engine.keys != 0;
        if let Some(voice) = self.meters.engine.voices().first().filter(|_| is_struck) {
            self.key = voice.key;
            self.editor.unpin();
        }
    }

    fn take_in(&mut self, event: Event) {
        match event {
            Event::Moved(param, plain) => {
                if self
                    .controlled
                    .replace(self.looked)
                    .is_none_or(|last| self.looked - last > CONTROLLER_REST)
                {
                    self.document.settle();
                }
                self.document.edit().values.set(param, plain);
            }
            Event::PatchLoaded(patch) => {
                let origin = origin_in(self.instrument.library(), &patch);
                self.replace(|document| document.browse(patch, origin));
            }
            Event::Learned { param, controller } => {
                // Good news from earlier in this batch would be passed on after this, and cover it.
                self.unsaid.retain(|older| older.severity > Severity::Info);
                self.say(Severity::Info, format!("CC {controller} now moves {}", Control::title(param)));
            }
            Event::Message(message) => {
                // Good news is out of date once there is more, and an error cannot wait its turn.
                let is_error = message.severity == Severity::Error;
                self.unsaid.retain(|older| older.severity > Severity::Info && !is_error);
                self.unsaid.drain(..self.unsaid.len().saturating_sub(MOST_UNSAID - 1));
                self.unsaid.push_back(message);
            }
            _ => {}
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

    /// Gives the instrument the patch, or while the editor pins a time, a copy that stands still there.
    pub(super) fn make_heard(&mut self) {
        let is_held = self.meters.engine.voices().iter().any(|voice| !voice.released);
        if !is_held {
            self.editor.unpin();
        }
        let (patch, hz) = (self.document.patch(), self.scene().note_hz());
        match self.editor.pin() {
            Some(time) => {
                let mut pinned = patch.clone();
                pinned.values.set_choice(Param::ADDITIVE_MOTION, Motion::Position);
                pinned.values.set(Param::ADDITIVE_POSITION, keyframes::position(&patch.spectrum, time));
                pinned.routes.retain(|route| route.target != Param::ADDITIVE_POSITION);
                self.instrument.audition(&pinned);
            }
            None => self.instrument.set_patch(patch),
        }
        if let Some(request) = self.alias_meter.next_request(&patch.values, hz, self.status.audio.rate) {
            self.spawn(move |send| {
                let began = Instant::now();
                let reading = request.measure();
                std::thread::sleep(METER_REST.saturating_sub(began.elapsed()));
                send(Message::Measured(reading));
            });
        }
        match self.editor.is_scrubbing() {
            true if !is_held => self.press(Finger::Scrub, self.key, SCRUB_VELOCITY),
            true => {}
            false => self.lift(Finger::Scrub),
        }
    }

    pub(super) fn key_down(&mut self, stroke: &Keystroke) -> Task<Message> {
        match self.keys.read(stroke) {
            Some(Meaning::Note(finger, note, velocity)) => self.press(finger, note, velocity),
            Some(Meaning::Velocity(velocity)) => {
                self.say(Severity::Info, format!("The computer keyboard plays at velocity {velocity}"))
            }
            Some(Meaning::Command(command)) => return self.command(command),
            Some(Meaning::Tool(tool)) => self.edit_spectrum(spectral::Message::Tool(tool)),
            None => {}
        }
        Task::none()
    }

    pub(super) fn key_up(&mut self, code: Code) {
        self.lift(Finger::Key(code));
    }

    pub(super) fn touch(&mut self, touch: Option<(u8, u8)>) {
        if self.keys.note_of(Finger::Pointer) != touch.map(|(note, _)| note) {
            self.lift(Finger::Pointer);
            touch.into_iter().for_each(|(note, velocity)| self.press(Finger::Pointer, note, velocity));
        }
    }

    fn press(&mut self, finger: Finger, note: u8, velocity: u8) {
        if self.keys.press(finger, note) {
            self.editor.unpin();
            self.instrument.play_key(note, velocity);
        }
    }

    fn lift(&mut self, finger: Finger) {
        if let Some(note) = self.keys.lift(finger) {
            self.instrument.play_key(note, 0);
        }
    }

    /// For when the ends of the presses may never be heard of.
    pub(super) fn lift_all(&mut self) {
        self.keys.lift_all().for_each(|note| self.instrument.play_key(note, 0));
    }

    pub(super) fn panic(&mut self) {
        self.lift_all();
        self.keys.sustain(false);
        self.instrument.panic();
    }

    pub(super) fn sustain(&mut self, is_down: bool) {
        self.keys.sustain(is_down);
        self.instrument.play_control([0xb0, 64, if is_down { 127 } else { 0 }]);
    }

    pub(super) fn set_volume(&mut self, db: f32) {
        self.volume = db;
        self.instrument.change_settings(|settings| settings.volume = db);
    }

    pub(super) fn bend(&self, bend: f32) {
        let value = (8192.0 * (1.0 + bend)).min(16383.0) as u16;
        self.instrument.play_control([0xe0, (value & 127) as u8, (value >> 7) as u8]);
    }

    pub(super) fn wheel(&self, wheel: f32) {
        self.instrument.play_control([0xb0, 1, (wheel * 127.0).round() as u8]);
    }
}

//! Notes, wheels and the volume, on their way to the instrument.

use iced::Task;
use iced::keyboard::key::Code;
use syncline_engine::{Choice, Motion, Param};
use syncline_live::Severity;

use super::{App, Message};
use crate::dialogs::popup::Subject;
use crate::edit::keyframes;
use crate::keys::{Finger, Meaning};
use crate::pages::{self, Cue};
use crate::panels::volume;
use crate::widgets::stage::Keystroke;

const SCRUB_VELOCITY: u8 = 100;

impl App {
    /// Makes notes stand still where the page wants them, and strikes one if it needs that.
    pub(super) fn hold_notes(&mut self) {
        let is_held = self.around.meters.engine.voices().iter().any(|voice| !voice.released);
        if !is_held {
            self.cue(Cue::NotesChanged);
        }
        let hold = self.pages.hold();
        let pinned = hold.map_or(Vec::new(), |hold| {
            let position = keyframes::position(&self.sound().spectrum, hold.time);
            vec![
                (Param::ADDITIVE_MOTION, Motion::Position.index() as f32),
                (Param::ADDITIVE_POSITION, position),
            ]
        });
        if pinned != self.pinned {
            self.instrument.pin(&pinned);
            self.pinned = pinned;
        }
        match hold.is_some_and(|hold| hold.needs_note) {
            true if !is_held => {
                let [key, velocity] = self.within_part(self.around.key, SCRUB_VELOCITY);
                self.press(Finger::Scrub, key, velocity);
            }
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
            Some(Meaning::Digit(digit)) => return self.page_key(self.pages.digit(digit)),
            Some(Meaning::Clipboard(letter)) => return self.page_key(self.pages.clipboard(letter)),
            None => {}
        }
        Task::none()
    }

    pub(super) fn page_key(&mut self, message: Option<pages::Message>) -> Task<Message> {
        message
            .filter(|_| self.dialogs.is_empty())
            .map_or_else(Task::none, |message| self.page_message(message))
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
            self.cue(Cue::NotesChanged);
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

    pub(super) fn volume_event(&mut self, event: volume::Event) {
        match event {
            volume::Event::Set(db) => self.set_volume(db),
            volume::Event::Enter(anchor, begun) => self.enter(Subject::Volume, anchor, begun),
        }
    }

    pub(super) fn set_volume(&mut self, db: f32) {
        self.volume = db;
        self.instrument.change_settings(&mut |settings| settings.volume = db);
    }

    pub(super) fn bend(&self, bend: f32) {
        let value = (8192.0 * (1.0 + bend)).min(16383.0) as u16;
        self.instrument.play_control([0xe0, (value & 127) as u8, (value >> 7) as u8]);
    }

    pub(super) fn wheel(&self, wheel: f32) {
        self.instrument.play_control([0xb0, 1, (wheel * 127.0).round() as u8]);
    }
}

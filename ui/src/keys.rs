//! The computer keyboard: notes by the position of a key, and shortcuts by its letter.

use std::ops::RangeInclusive;

use iced::keyboard::key::{Code, Named, Physical};
use iced::keyboard::{Key, Modifiers};
use syncline_live::Order;

use crate::command::Command;
use crate::files::Purpose;
use crate::widgets::stage::Keystroke;

/// Rising semitones, from the key in QWERTY's A position.
const ROW: [Code; 18] = {
    use Code::*;
    [
        KeyA, KeyW, KeyS, KeyE, KeyD, KeyF, KeyT, KeyG, KeyY, KeyH, KeyU, KeyJ, KeyK, KeyO, KeyL, KeyP,
        Semicolon, Quote,
    ]
};
const DIGITS: [Code; 10] = {
    use Code::*;
    [Digit1, Digit2, Digit3, Digit4, Digit5, Digit6, Digit7, Digit8, Digit9, Digit0]
};

pub(crate) const COMMAND_KEY: &str = if cfg!(target_os = "macos") { "Cmd" } else { "Ctrl" };

/// The letter that goes with the command key, and whether Shift does too.
const SHORTCUTS: [(char, bool, Command); 22] = [
    ('z', false, Command::Undo),
    ('z', true, Command::Redo),
    ('y', false, Command::Redo),
    ('n', false, Command::New),
    ('b', false, Command::Browse),
    ('b', true, Command::SearchPatches),
    ('d', false, Command::Favourite),
    ('e', false, Command::Compare),
    ('u', false, Command::Mutate),
    ('k', false, Command::Find),
    ('f', false, Command::Find),
    ('o', false, Command::Choose(Purpose::Anything)),
    ('s', false, Command::Save),
    ('s', true, Command::SaveAs),
    ('r', false, Command::Record),
    ('r', true, Command::Capture),
    ('t', false, Command::Metronome),
    ('l', false, Command::Order(Order::Record)),
    ('l', true, Command::Order(Order::PlayOrStop)),
    ('m', false, Command::Matrix),
    (',', false, Command::Settings),
    ('q', false, Command::Quit),
];

const NAMED_SHORTCUTS: [(Named, &str, Command); 3] = [
    (Named::F1, "F1", Command::Shortcuts),
    (Named::PageUp, "Page Up", Command::Step(-1)),
    (Named::PageDown, "Page Down", Command::Step(1)),
];

/// The keys for a command, in words. Empty if it has none.
pub(crate) fn shortcut(command: Command) -> String {
    if let Command::Page(place) = command {
        return format!("{COMMAND_KEY}+{}", place + 1);
    }
    if let Some((letter, is_shifted, _)) = SHORTCUTS.iter().find(|(.., bound)| *bound == command) {
        return format!(
            "{COMMAND_KEY}+{}{}",
            if *is_shifted { "Shift+" } else { "" },
            letter.to_ascii_uppercase()
        );
    }
    let named = NAMED_SHORTCUTS.iter().find(|(.., bound)| *bound == command).map(|&(_, name, _)| name);
    named.or((command == Command::Panic).then_some("Esc")).unwrap_or_default().into()
}

pub(crate) enum Meaning {
    /// With a note number and a velocity.
    Note(Finger, u8, u8),
    Velocity(u8),
    Command(Command),
    /// One of the keys 1 to 9 and 0, counted from 0. The page in view gives it a meaning.
    Digit(usize),
    /// The command key with `a`, `c`, `x` or `v`, which is also for the page.
    Clipboard(char),
}

/// What holds a note down.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Finger {
    Key(Code),
    Pointer,
    /// The time line, while it is scrubbed with no key down.
    Scrub,
}

/// The notes that the window holds. Each is lifted as the note that it began as, whatever the octave is by then.
pub(crate) struct Keys {
    lowest: u8,
    velocity: u8,
    held: Vec<(Finger, u8)>,
    is_sustained: bool,
}

impl Default for Keys {
    fn default() -> Self {
        Self { lowest: 60, velocity: 100, held: Vec::new(), is_sustained: false }
    }
}

impl Keys {
    pub(crate) fn lowest(&self) -> u8 {
        self.lowest
    }

    /// The notes that the computer keyboard can play.
    pub(crate) fn reach(&self) -> RangeInclusive<u8> {
        self.lowest..=self.lowest + ROW.len() as u8 - 1
    }

    pub(crate) fn shift(&mut self, octaves: i8) {
        self.lowest = self.lowest.saturating_add_signed(12 * octaves).min(108);
    }

    pub(crate) fn is_sustained(&self) -> bool {
        self.is_sustained
    }

    pub(crate) fn sustain(&mut self, is_sustained: bool) {
        self.is_sustained = is_sustained;
    }

    pub(crate) fn read(&mut self, stroke: &Keystroke) -> Option<Meaning> {
        let Keystroke { key, physical, modifiers, is_repeat } = stroke;
        if let Some(command) = command(key, *physical, *modifiers) {
            let repeats = matches!(command, Command::Undo | Command::Redo | Command::Step(_));
            return (repeats || !is_repeat).then_some(Meaning::Command(command));
        }
        if let Some(letter) = stroke.clipboard_letter() {
            return (!is_repeat).then_some(Meaning::Clipboard(letter));
        }
        let &Physical::Code(code) = physical else { return None };
        if *is_repeat || modifiers.control() || modifiers.logo() || modifiers.alt() {
            return None;
        }
        if let Some(step) = ROW.iter().position(|&key| key == code) {
            return Some(Meaning::Note(Finger::Key(code), self.lowest + step as u8, self.velocity));
        }
        match code {
            Code::KeyZ => Some(Meaning::Command(Command::Octave(-1))),
            Code::KeyX => Some(Meaning::Command(Command::Octave(1))),
            Code::KeyC | Code::KeyV => {
                let twenties =
                    self.velocity.div_ceil(20).saturating_add_signed(if code == Code::KeyC { -1 } else { 1 });
                self.velocity = (twenties * 20).clamp(20, 127);
                Some(Meaning::Velocity(self.velocity))
            }
            _ => DIGITS.iter().position(|&key| key == code).map(Meaning::Digit),
        }
    }

    /// Returns whether the note is to be struck, which it is not by a finger that is already down.
    pub(crate) fn press(&mut self, finger: Finger, note: u8) -> bool {
        let is_new = self.note_of(finger).is_none();
        self.held.extend(is_new.then_some((finger, note)));
        is_new
    }

    pub(crate) fn note_of(&self, finger: Finger) -> Option<u8> {
        self.held.iter().find(|(holder, _)| *holder == finger).map(|&(_, note)| note)
    }

    /// Returns the note to lift, unless another finger holds it too.
    pub(crate) fn lift(&mut self, finger: Finger) -> Option<u8> {
        let note = self.note_of(finger)?;
        self.held.retain(|(holder, _)| *holder != finger);
        self.held.iter().all(|&(_, other)| other != note).then_some(note)
    }

    pub(crate) fn lift_all(&mut self) -> impl Iterator<Item = u8> + '_ {
        self.held.drain(..).map(|(_, note)| note)
    }
}

fn command(key: &Key, physical: Physical, modifiers: Modifiers) -> Option<Command> {
    if let Key::Named(named) = key {
        return NAMED_SHORTCUTS.iter().find(|(key, ..)| key == named).map(|&(.., command)| command);
    }
    if let Some(place) = DIGITS.iter().position(|&code| physical == code).filter(|_| modifiers.command()) {
        return Some(Command::Page(place));
    }
    let letter = key.to_latin(physical).filter(|_| modifiers.command())?.to_ascii_lowercase();
    SHORTCUTS
        .iter()
        .find(|&&(key, is_shifted, _)| (key, is_shifted) == (letter, modifiers.shift()))
        .map(|&(.., command)| command)
}

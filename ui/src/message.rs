//! All that can happen to the window.

use std::path::PathBuf;

use iced::keyboard::key::{Code, Physical};
use iced::keyboard::{Key, Modifiers};
use iced::{Point, Rectangle, Size, window};
use syncline_analysis::AliasReading;
use syncline_engine::{Encoding, ModSource, Param};

use crate::app::disk;
use crate::dialogs::{self, chooser::Purpose, menu::Item, popup::Subject};
use crate::edit::{Control, routes};
use crate::panels::{Page, spectral};

pub(crate) type Element<'a> = iced::Element<'a, Message>;

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Batch(Vec<Message>),
    Command(Command),
    Window(window::Event),
    /// The window has this size, before our own scale.
    Resized(Size),
    Maximized(bool),
    /// Time for the next frame, while something moves.
    Tick,
    /// The instrument has news.
    Wake,

    // Editing.
    /// One gesture has ended, or the next is about to begin.
    Settle,
    /// To a plain value.
    Set(Param, f32),
    /// To a share of the travel.
    Turn(Control, f32),
    Nudge {
        control: Control,
        steps: f32,
        is_fine: bool,
    },
    Reset(Control),
    /// A source is being dragged, and is at this point of the window.
    Carry(ModSource, Point),
    DropOn(Param),
    AddRoute(ModSource, Param),
    Route(usize, routes::Change),
    Learn(Option<Param>),
    Unbind(Param),
    /// How the values of the learnt controller with this number are meant.
    Encode(u8, Encoding),

    // Playing.
    KeyDown(Keystroke),
    KeyUp(Code),
    /// The key under the pointer and its velocity, or none.
    Touch(Option<(u8, u8)>),
    /// From −1 to 1.
    Bend(f32),
    /// From 0 to 1.
    Wheel(f32),
    /// The master volume, in dB.
    Volume(f32),

    // Panels and dialogs.
    Show(Page),
    Spectral(spectral::Message),
    Dialog(dialogs::Message),
    /// A menu to open beside these bounds.
    Menu(Rectangle, Vec<Item>),
    ControlMenu(Control, Rectangle),
    /// A value is to be typed, and this much of it has been.
    Enter(Subject, Rectangle, Option<String>),
    Typed(String),
    Submit,
    Tip(Option<Tip>),
    /// Closes the topmost pop-up or dialog.
    Dismiss,
    Escape,

    // What other threads have finished.
    Measured(AliasReading),
    /// A file was chosen in the system's dialog.
    Chosen(Purpose, PathBuf),
    /// The system has no file dialog.
    NoFileDialog(Purpose),
    Disk(disk::Done),
}

/// What a button, a menu or a shortcut asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Command {
    Undo,
    Redo,
    New,
    /// This many patches onwards in the library.
    Step(isize),
    Browse,
    /// Browses the sounds that can be got back.
    Recover,
    Choose(Purpose),
    Save,
    SaveAs,
    Record,
    Capture,
    StopSong,
    Panic,
    Sustain,
    /// Shifts the computer keyboard.
    Octave(i8),
    Matrix,
    Settings,
    Shortcuts,
    Quit,
}

impl From<Command> for Message {
    fn from(command: Command) -> Self {
        Self::Command(command)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Keystroke {
    pub(crate) key: Key,
    pub(crate) physical: Physical,
    pub(crate) modifiers: Modifiers,
    pub(crate) is_repeat: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Tip {
    pub(crate) anchor: Rectangle,
    /// A heading and a line beneath it. Either may be empty.
    pub(crate) lines: [String; 2],
}

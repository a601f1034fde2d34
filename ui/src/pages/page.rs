//! What the window and a page ask of each other.

use std::fmt::Debug;

use syncline_engine::{Edit, Param};
use syncline_files::{Metronome, OwnShape};

use crate::command::Command;
use crate::controls;
use crate::files::Purpose;
use crate::job::Job;
use crate::panels::{parts, set_list, spectral, takes};
use crate::scene::Scene;
use crate::signal::Element;

pub(crate) trait Page {
    /// On its tab.
    const NAME: &str;
    /// Whether a plug-in's window goes without it.
    const NEEDS_HOST: bool = false;

    type Message: Clone + Debug + Send + 'static;

    fn new(scene: &Scene<'_>) -> Self;

    fn update(&mut self, message: Self::Message, scene: &Scene<'_>) -> Vec<Event>;

    fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Self::Message>;

    /// Every page gets each cue, whether it is in view or not.
    fn cue(&mut self, _cue: Cue, _scene: &Scene<'_>) {}

    /// One of the keys 1 to 9 and 0, counted from 0, was pressed while it was in view.
    fn digit(&self, _digit: usize) -> Option<Self::Message> {
        None
    }

    /// The command key was pressed with `a`, `c`, `x` or `v` while it was in view, and no text was being typed.
    fn clipboard(&self, _letter: char) -> Option<Self::Message> {
        None
    }

    /// Unfolds whatever hides the control for `param`, whose id is its key. Returns whether it has one.
    fn reveal(&mut self, _param: Param) -> bool {
        false
    }

    /// The name and the use of each button that the search is to find. Its name is its id.
    fn buttons() -> Vec<[&'static str; 2]> {
        Vec::new()
    }

    /// Slow work that is due. While it is in view, it is asked after every message of the window's.
    fn job(&mut self, _scene: &Scene<'_>) -> Option<Job<Self::Message>> {
        None
    }

    /// Whether something moves in it that the instrument's meters know nothing of.
    fn is_moving(&self) -> bool {
        false
    }

    /// What undo means while it is in view, if that is not the patch's undo.
    fn undo(&self) -> Option<Self::Message> {
        None
    }

    /// Where it wants notes to stand still, while it is in view.
    fn hold(&self) -> Option<Hold> {
        None
    }
}

/// What a page asks of the window.
pub(crate) enum Event {
    /// A part of the gesture under way.
    Edit(Edit),
    Control(controls::Event),
    Command(Command),
    Parts(parts::Event),
    SetList(set_list::Event),
    Takes(takes::Event),
    Metronome(Metronome),
    /// For the status line.
    Say(String),
    /// It has yet to be named.
    KeepShape(OwnShape),
}

impl From<spectral::Event> for Event {
    fn from(event: spectral::Event) -> Self {
        match event {
            spectral::Event::Edit(edit) => Self::Edit(edit),
            spectral::Event::Say(text) => Self::Say(text.into()),
            spectral::Event::Import => Self::Command(Command::Choose(Purpose::Sound)),
            spectral::Event::Microphone => Self::Command(Command::Microphone),
            spectral::Event::KeepShape(shape) => Self::KeepShape(shape),
        }
    }
}

/// What has happened outside a page.
#[derive(Clone, Copy)]
pub(crate) enum Cue {
    /// Another patch has been loaded.
    Loaded,
    /// The patch is about to be edited.
    Edited,
    /// A sound file has been finished.
    Recorded,
    /// Undo or redo is about to change the patch beneath any gesture.
    Interrupted,
    /// A key has been struck, or none is held any more.
    NotesChanged,
}

/// Notes stand at one moment of the keyframes, so that what is being drawn or scrubbed is what is heard.
#[derive(Clone, Copy)]
pub(crate) struct Hold {
    /// In seconds.
    pub(crate) time: f32,
    /// Whether a note is to be struck if the player holds none.
    pub(crate) needs_note: bool,
}

//! What reaches the window from its parts and from other threads. Only `app` knows it.

use iced::Rectangle;

use super::{disk, exports, making, variation};
use crate::command::Command;
use crate::dialogs::{self, chooser, popup};
use crate::files::Purpose;
use crate::panels::{keyboard, library, matrix, modulation, resynthesis, top_bar};
use crate::signal::{Item, Signal, Tip};
use crate::widgets::stage::Report;
use crate::{controls, pages, reader};

#[derive(Clone, Debug)]
pub(crate) enum Message {
    // From the parts.
    Stage(Report),
    TopBar(top_bar::Event),
    Page(pages::Message),
    Library(library::Message),
    Modulation(modulation::Event),
    Matrix(matrix::Message),
    Resynthesis(resynthesis::Message),
    Microphone(resynthesis::microphone::Message),
    Keyboard(keyboard::Event),
    Command(Command),
    Control(controls::Event),
    Dialog(dialogs::Message),
    Entry(popup::Message),
    /// What was chosen in the menu.
    Picked(Box<Message>),

    // What a signal asks of the root.
    Several(Vec<Message>),
    Menu(Rectangle, Vec<Item<Message>>),
    Tip(Option<Tip>),

    // From the system and from other threads.
    Maximized(bool),
    Reader(reader::News),
    /// Time for the next frame, while something moves.
    Tick,
    /// The instrument has news.
    Wake,
    FileDialog(Purpose, chooser::Answer),
    Disk(disk::Done),
    Varied(Box<variation::Outcome>),
    Making(making::News),
    Export(exports::News),
}

impl From<Report> for Message {
    fn from(report: Report) -> Self {
        Self::Stage(report)
    }
}

impl Message {
    pub(super) fn of(signal: Signal<Self>) -> Self {
        match signal {
            Signal::Message(message) => message,
            Signal::Several(messages) => Self::Several(messages),
            Signal::Menu(anchor, items) => Self::Menu(anchor, items),
            Signal::Tip(tip) => Self::Tip(tip),
        }
    }
}

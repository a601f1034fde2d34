//! The things that the player can ask of the window as a whole.

use syncline_live::Order;

use crate::files::Purpose;

/// What a button, a menu or a shortcut asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Command {
    Undo,
    Redo,
    New,
    /// This many patches onwards in the library.
    Step(isize),
    Browse,
    /// Browses, beginning in the search field.
    SearchPatches,
    /// Browses the sounds that can be got back.
    Recover,
    /// Gives the sound a heart, or takes that away.
    Favourite,
    /// Goes over to the other of A and B.
    Compare,
    Mutate,
    /// With a patch that is chosen at random.
    Breed,
    Choose(Purpose),
    /// Lists the patches that Morph can lead to.
    ChooseSecond,
    RemoveSecond,
    Save,
    SaveAs,
    Record,
    Capture,
    /// Turns its click on, or off.
    Metronome,
    /// To the looper.
    Order(Order),
    /// Records a sound to make a patch of.
    Microphone,
    StopSong,
    Panic,
    Sustain,
    /// Shifts the computer keyboard.
    Octave(i8),
    /// Turns to a page, by the place of its tab.
    Page(usize),
    /// Searches the controls, pages and commands by name.
    Find,
    /// Opens it, or closes it.
    Matrix,
    Settings,
    Shortcuts,
    Quit,
}

impl Command {
    /// Whether a plug-in's window goes without it.
    pub(crate) fn needs_host(self) -> bool {
        matches!(
            self,
            Self::Record
                | Self::Capture
                | Self::Metronome
                | Self::Order(_)
                | Self::Microphone
                | Self::Choose(Purpose::Song)
                | Self::StopSong
                | Self::Quit
        )
    }
}

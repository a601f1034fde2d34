//! The sheet of shortcuts.

use iced::Fill;
use iced::widget::{column, row};
use syncline_live::Order;

use super::SPACING;
use crate::command::Command;
use crate::files::Purpose;
use crate::keys::{COMMAND_KEY, shortcut};
use crate::signal::Element;
use crate::theme;
use crate::widgets::Text;

fn section<'a, M: 'a>(name: &'a str, lines: Vec<(String, &'a str)>) -> Element<'a, M> {
    let lines = lines.into_iter().map(|(keys, meaning)| {
        row![Text::caption(keys).color(theme::TEXT).width(132), Text::caption(meaning).fill()].into()
    });
    column![Text::heading(name).color(theme::ADDITIVE)].extend(lines).spacing(theme::GAP).into()
}

pub(super) fn view<'a, M: 'a>() -> Element<'a, M> {
    let plain = |lines: &[(&str, &'a str)]| {
        lines.iter().map(|&(keys, meaning)| (keys.into(), meaning)).collect::<Vec<_>>()
    };
    let pair = |first, second, meaning| (format!("{}, {}", shortcut(first), shortcut(second)), meaning);
    let one = |command, meaning| (shortcut(command), meaning);
    let mut playing = plain(&[
        ("A S D F G H J K L", "White keys from C, by their place on QWERTY"),
        ("W E T Y U O P", "Black keys"),
        ("Z, X", "An octave down, or up"),
        ("C, V", "Softer, or harder"),
    ]);
    playing.extend([
        one(Command::Metronome, "The metronome"),
        pair(
            Command::Order(Order::Record),
            Command::Order(Order::PlayOrStop),
            "Record a loop or overdub; play or stop it",
        ),
    ]);
    let mut moving = vec![
        (format!("{} to 5", shortcut(Command::Page(0))), "Play, Draw, Voice, Effects, Takes"),
        (format!("{}, {COMMAND_KEY}+F", shortcut(Command::Find)), "Find any control, page or command"),
    ];
    moving.extend(plain(&[
        ("F6, Shift+F6", "The next panel, or the one before"),
        ("Tab, Shift+Tab", "The next control, or the one before"),
        ("Shift+F10", "The menu of a right click"),
        ("Esc", "Leave a field, close, or go back; else silence all"),
    ]));
    let knobs = plain(&[
        ("Drag, wheel, arrows", "Turn it; with Shift, finely"),
        ("Double-click, Delete", "Reset it"),
        ("Enter", "Type a value, such as 0,5 or 2k"),
        ("Right-click", "MIDI learn, and its routes"),
        ("Drag a source to it", "Modulate it; its mark then sets the amount"),
    ]);
    let mut editor = plain(&[
        ("1 to 7; 8, 9; 0", "The tools; the brush and its size; show everything"),
        ("Wheel", "Zoom the frequencies, or the time"),
        ("Right-drag", "Pan; so do Shift+wheel and the arrows"),
        ("Enter on the curve", "Choose points with the arrows; Shift moves one"),
        ("Drag the time line", "Hear any moment of the note"),
        ("Alt+drag a keyframe", "Copy it"),
    ]);
    editor.insert(2, (format!("{COMMAND_KEY}+wheel"), "Zoom the values"));
    editor.insert(1, (format!("{COMMAND_KEY}+A, C, X, V"), "Select all, copy, cut, paste"));
    let patches = vec![
        pair(Command::Undo, Command::Redo, "Undo, and redo"),
        pair(Command::Step(-1), Command::Step(1), "The patch before, or the next"),
        one(Command::Browse, "Browse the patches; Esc there goes back"),
        one(Command::SearchPatches, "Search the patches"),
        pair(Command::Favourite, Command::Compare, "A favourite; and A or B"),
        one(Command::Mutate, "Mutate the sound"),
        one(Command::New, "A new patch"),
        one(Command::Choose(Purpose::Anything), "Open a patch, a sound, a picture, a MIDI file or a tuning"),
        pair(Command::Save, Command::SaveAs, "Save, and save as"),
        one(Command::Matrix, "The modulation matrix"),
        pair(Command::Record, Command::Capture, "Record, and capture the last two minutes"),
        one(Command::Settings, "Settings"),
        one(Command::Shortcuts, "This sheet"),
        one(Command::Quit, "Quit"),
    ];
    let drops = plain(&[
        ("A sound or a picture", "Make a patch of it"),
        ("A patch or a tuning", "Load it"),
        ("A MIDI file", "Play it in a loop"),
    ]);
    let left = column![
        section("Playing", playing),
        section("Getting about", moving),
        section("A knob", knobs),
        section("Drop on the window", drops)
    ];
    let right = column![section("The Draw page", editor), section("Patches and takes", patches)];
    row![left.spacing(SPACING).width(Fill), right.spacing(SPACING).width(Fill)].spacing(SPACING).into()
}

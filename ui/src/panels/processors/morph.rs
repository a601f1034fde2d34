//! The Morph unit's knob, and the buttons that choose its second sound.

use iced::widget::{column, container, row};
use iced::{Center, Fill};
use syncline_engine::Param;

use super::Message;
use crate::command::Command;
use crate::controls::{Event, knobs};
use crate::files::Purpose;
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme::{self, GAP};
use crate::widgets::{Button, Text};

pub(super) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Message> {
    let second = scene.patch.spectrum.second.as_ref();
    let name = match second {
        Some(second) => Text::body(format!("To {}", second.name)).color(theme::ADDITIVE),
        None => Text::caption("Choose a second sound"),
    };
    let button = |label, help, command| Button::text(label, Message::Command(command)).help(help);
    let buttons = row![
        button("From the library", "Any patch that has partials", Command::ChooseSecond),
        button("From a file", "A patch, a recording, a picture or an SFZ", Command::Choose(Purpose::Second)),
        button("Remove", "Leaves the first sound alone", Command::RemoveSecond).enabled(second.is_some()),
    ];
    let knob = lift(knobs::<Event>(scene, &[Param::ADDITIVE_MORPH], 1), Message::Control);
    row![container(knob).width(64), column![name.fill(), buttons.spacing(GAP)].spacing(GAP).width(Fill)]
        .spacing(GAP)
        .align_y(Center)
        .into()
}

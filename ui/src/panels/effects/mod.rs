//! The rack's row of cards, and the large view of one effect: its switch, its picture and its knobs.

mod cards;
mod display;
mod in_time;
mod levels;
mod picture;
mod response;

use iced::Fill;
use iced::widget::{column, container, row};
use syncline_engine::{Choice, EffectKind, Param};

use crate::controls::{Event, is_choice, select, sized_knob};
use crate::edit::units::Unit;
use crate::paint::{Icon, Painted};
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme::{self, GAP, GUTTER};
use crate::widgets::{Button, Text, header};
use cards::Cards;
use display::Display;
use picture::Picture;

#[derive(Clone, Debug)]
pub(crate) enum Message {
    /// Shows it large.
    Choose(EffectKind),
    /// Turns it on or off, too.
    Switch(EffectKind),
    /// To this place in the order.
    Move(EffectKind, usize),
    Control(Event),
}

impl From<Event> for Message {
    fn from(event: Event) -> Self {
        Self::Control(event)
    }
}

/// `units` are in the order of [`EffectKind`].
pub(crate) fn cards<'a>(scene: &Scene<'a>, units: &'a [Unit], chosen: EffectKind) -> Element<'a, Message> {
    Painted::new(Cards { scene: *scene, units, chosen }, Fill, Fill).id("rack").into()
}

pub(crate) fn view<'a>(scene: &Scene<'a>, kind: EffectKind, unit: &'a Unit) -> Element<'a, Message> {
    let switch = Button::text(format!("{} on or off", kind.label()), Message::Switch(kind))
        .only(Icon::Power)
        .help("Off, it keeps its settings and costs nothing")
        .id(unit.bypass().map_or("Switch", Param::key))
        .on(unit.is_on(scene.patch))
        .accent(theme::ADDITIVE);
    let (choices, numbers): (Vec<Param>, Vec<Param>) =
        unit.controls().iter().partition(|&&param| is_choice(param));
    let choices =
        choices.into_iter().map(|param| container(select(scene, param, param.label())).width(124).into());
    let place = scene.patch.rack.place_of(kind);
    let moves = [("Earlier", Icon::Left, place.wrapping_sub(1)), ("Later", Icon::Right, place + 1)];
    let moves = moves.map(|(name, icon, to)| {
        let button = Button::text(name, Message::Move(kind, to)).with(icon).flat();
        button
            .help("Moves it along the rack, as dragging its card does")
            .enabled(to < EffectKind::ALL.len())
            .into()
    });
    let title = row![switch, Text::body(kind.label()), Text::caption(kind.help()).fill()];

    let display = Painted::new(Display(Picture::new(*scene, kind, unit)), Fill, Fill).id(kind.name());
    let height = if scene.is_roomy() { 84.0 } else { 68.0 };
    let knobs = row(numbers.iter().map(|&param| sized_knob(scene, param, height)));
    column![
        header(title.extend(choices).extend(moves).spacing(GAP + 2.0)),
        lift(display, Message::Control),
        container(knobs.width(96.0 * numbers.len() as f32)).center_x(Fill),
    ]
    .spacing(GUTTER)
    .into()
}

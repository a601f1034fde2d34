//! The widgets that stand for a part of the patch. Each fits any parent whose messages can carry an [`Event`].

mod dial;
mod menus;
mod select;

use iced::widget::{Column, column, container, row, space};
use iced::{Center, Fill, Point, Rectangle};
use syncline_engine::{Encoding, Kind, ModSource, Param};

pub(crate) use dial::{bar, knob, sized_knob};
pub(crate) use menus::{menu, targets};
pub(crate) use select::select;

use crate::edit::{Control, routes};
use crate::scene::Scene;
use crate::signal::{Element, Signal, lift};
use crate::widgets::Text;

/// What the player did with a control. Several may come from one view of the patch, so none holds its result.
#[derive(Clone, Debug)]
pub(crate) enum Event {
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
    /// Its menu is to open beside these bounds.
    Menu(Control, Rectangle),
    /// A value is to be typed, and this much of it has been.
    Enter(Control, Rectangle, Option<String>),
    /// A source is being dragged, and is at this point of the window.
    Carry(ModSource, Point),
    DropOn(Param),
    AddRoute(ModSource, Param),
    Route(usize, routes::Change),
    /// The macro in this place is to be named.
    NameMacro(usize),
    Learn(Option<Param>),
    Unbind(Param),
    /// How the values of the learnt controller with this number are meant.
    Encode(u8, Encoding),
}

pub(crate) fn is_choice(param: Param) -> bool {
    matches!(param.kind(), Kind::Choice(_))
}

/// A selector under its parameter's name, to stand among knobs.
pub(crate) fn named_select<'a, M: From<Event> + 'a>(
    scene: &Scene<'a>,
    param: Param,
) -> Column<'a, Signal<M>> {
    column![container(Text::caption(param.label())).padding([0.0, 7.0]), select(scene, param, "")].spacing(2)
}

/// A knob for each number and a selector for each choice, in as few even rows as leave `most` to a row.
pub(crate) fn knobs<'a, M: From<Event> + 'a>(
    scene: &Scene<'a>,
    params: &[Param],
    most: usize,
) -> Element<'a, M> {
    let columns = params.len().div_ceil(params.len().div_ceil(most).max(1)).max(1);
    let cell = |param: Option<&Param>| -> Element<'a, Event> {
        match param {
            Some(&param) if is_choice(param) => named_select(scene, param).width(Fill).into(),
            Some(&param) => knob(scene, param),
            None => space::horizontal().into(),
        }
    };
    let line =
        |params: &[Param]| row((0..columns).map(|place| cell(params.get(place)))).align_y(Center).into();
    lift::<Event, M>(column(params.chunks(columns).map(line)), M::from)
}

//! The modulation matrix as a table, which lies over a corner of the page.

use iced::widget::{column, container, row, space};
use iced::{Center, Fill};
use syncline_engine::{Choice, ModSource, Param, Route};

use super::title;
use crate::controls::{self, Event, bar};
use crate::edit::Control;
use crate::edit::routes::Change;
use crate::paint::Icon;
use crate::scene::Scene;
use crate::signal::{Element, Item, lift};
use crate::theme::{self, GAP};
use crate::widgets::{Button, Text, ground, group, header, named, picker, region};

/// Rows in a column: two columns hold a full matrix in the smallest window.
const ROWS: usize = Route::MAX / 2;
const WIDTHS: [f32; 4] = [82.0, 160.0, 104.0, 82.0];
const COLUMN: f32 = WIDTHS[0] + WIDTHS[1] + WIDTHS[2] + WIDTHS[3] + theme::CONTROL + 4.0 * GAP;
const BETWEEN: f32 = 24.0;

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Control(Event),
    Close,
}

pub(crate) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Message> {
    let routes = &scene.patch.routes;
    let tables = routes.chunks(ROWS).enumerate().map(|(table, routes)| {
        let names = ["Source", "Target", "Amount", "Scaled by"]
            .map(|name| container(Text::caption(name)).padding([0, 7]).into());
        let lines = routes.iter().zip(table * ROWS..).map(|(route, index)| line(scene, index, *route));
        column![cells(names, space().into())]
            .extend(lines)
            .spacing(if scene.is_roomy() { GAP } else { 1.0 })
            .into()
    });
    let body: Element<'a, Event> = match routes.len() {
        0 => container(Text::caption("No routes yet. Drag a source on to a knob, or add one here."))
            .center_x(Fill)
            .padding(24)
            .into(),
        _ => row(tables).spacing(BETWEEN).into(),
    };
    let add = Button::menu("Add a route", || {
        controls::targets(None, |target| Message::Control(Event::AddRoute(ModSource::Lfo1, target)))
    });
    let heading = row![
        title("Matrix"),
        Text::caption(format!("{} of {} routes", routes.len(), Route::MAX)).fill(),
        add.with(Icon::Plus).enabled(routes.len() < Route::MAX),
        Button::icon(Icon::Close, "Close the matrix", Message::Close).help("Esc"),
    ];
    let width = if routes.len() > ROWS { 2.0 * COLUMN + BETWEEN } else { COLUMN };
    let content = column![header(heading.spacing(GAP)), lift(body, Message::Control)];
    // Its edge is its button's, and sets it off from the panels beneath.
    let color = theme::mix(theme::RAISED, theme::PLAYER, 0.6);
    container(container(region("", content.spacing(GAP).into())).width(width))
        .padding(theme::PAD)
        .style(ground(theme::WELL, Some(color)))
        .into()
}

fn cells<'a>(cells: [Element<'a, Event>; 4], last: Element<'a, Event>) -> Element<'a, Event> {
    let cells = cells.into_iter().zip(WIDTHS).map(|(cell, width)| container(cell).width(width).into());
    row(cells).push(last).spacing(GAP).align_y(Center).into()
}

fn line<'a>(scene: &Scene<'a>, index: usize, route: Route) -> Element<'a, Event> {
    let sources = move |current: Option<ModSource>, change: fn(ModSource) -> Change| {
        ModSource::ALL.iter().map(move |&source| {
            Item::new(source.label(), Event::Route(index, change(source)))
                .help(source.help())
                .checked(current == Some(source))
        })
    };
    let id = |cell| format!("route {index} {cell}");
    let source =
        picker(id("source"), route.source.label().into(), theme::of_source(route.source), move || {
            sources(Some(route.source), Change::Source).collect()
        });
    let target = picker(id("target"), Control::title(route.target), theme::TEXT, move || {
        controls::targets(Some(route.target), |target: Param| Event::Route(index, Change::Target(target)))
    });
    let (name, color) = route.via.map_or(("Nothing", theme::DIM), |via| (via.label(), theme::of_source(via)));
    let via = picker(id("via"), name.into(), color, move || {
        let nothing =
            Item::new("Nothing", Event::Route(index, Change::Via(None))).checked(route.via.is_none());
        std::iter::once(nothing).chain(sources(route.via, |via| Change::Via(Some(via)))).collect()
    });
    let remove = Button::icon(Icon::Bin, "Remove the route", Event::Route(index, Change::Remove));
    let [source, target, via] =
        [("Source", source), ("Target", target), ("Scaled by", via)].map(|(name, it)| named(name, it));
    let line = cells([source, target, bar(scene, Control::Amount(index), ""), via], remove.into());
    group(format!("Route {}", index + 1), line)
}

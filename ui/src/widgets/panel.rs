//! The surfaces that controls sit on.

use iced::widget::{Row, container, row, space, stack};
use iced::{Border, Center, Fill, Length, Rectangle, Shrink, Size};

use super::focus::REGION;
use super::{Button, group};
use crate::paint::{Look, Painted, Painter, Sketch, rect};
use crate::signal::{Element, Signal};
use crate::theme::{self, Ink, Theme};

/// One of the window's panels.
///
/// Its content has a render layer to itself. The software renderer compares a layer's items by their
/// place in it, so a label that comes or goes repaints this panel alone.
pub(crate) fn panel<'a, M: 'a>(
    content: impl Into<Element<'a, M>>,
    width: impl Into<Length>,
) -> Element<'a, M> {
    let surface = Painted::new(Ground, Fill, Fill).id("ground");
    let content = container(group("", content))
        .id(REGION)
        .padding([theme::GUTTER, theme::PAD])
        .width(Fill)
        .height(Fill);
    stack![surface, content].clip(true).width(width).height(Fill).into()
}

/// A row of the window's frame. Like a panel, it has a render layer to itself, and F6 stops at it.
pub(crate) fn region<'a, M: 'a>(name: &str, content: Element<'a, M>) -> Element<'a, M> {
    stack![container(group(name, content)).id(REGION)]
        .push_under(space())
        .clip(true)
        .width(Fill)
        .height(Shrink)
        .into()
}

/// A control that F6 stops at, although it is not the first of its panel.
pub(crate) fn landing<'a, M: 'a>(content: Element<'a, M>) -> Element<'a, M> {
    container(content).id(REGION).into()
}

/// A panel's surface, in tiles. The software renderer goes over all of any shape that a change touches.
struct Ground;

impl<M> Painter<M> for Ground {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        const TILE: Size = Size::new(96.0, 32.0);
        let (Size { width, height }, radius) = (sketch.size, theme::RADIUS + 2.0);
        for y in [0.0, height - 2.0 * radius] {
            sketch.rounded(rect(0.0, y, width, 2.0 * radius), radius, theme::PANEL);
        }
        let middle = sketch.bounds().shrink([radius, 0.0]);
        let starts = |length: f32, step: f32| {
            (0..(length / step).ceil() as u16).map(move |count| f32::from(count) * step)
        };
        for y in starts(middle.height, TILE.height) {
            let tiles = starts(width, TILE.width).map(|x| Rectangle::new([x, radius + y].into(), TILE));
            tiles
                .filter_map(|tile| tile.intersection(&middle))
                .for_each(|tile| sketch.block(tile, theme::PANEL));
        }
        sketch.rim(sketch.bounds());
    }
}

/// The row at the top of a panel.
pub(crate) fn header<'a, M: 'a>(row: Row<'a, Signal<M>>) -> Element<'a, M> {
    row.height(theme::CONTROL).align_y(Center).into()
}

/// The last row of a dialog: a remark, and then its buttons.
pub(crate) fn footer<'a, M: Clone + 'a>(
    remark: impl Into<Element<'a, M>>,
    buttons: impl IntoIterator<Item = Button<'a, M>>,
) -> Element<'a, M> {
    let buttons = buttons.into_iter().map(|button| button.large().into());
    row![remark.into()].extend(buttons).spacing(theme::PAD).align_y(Center).into()
}

/// The surface of a dialog, a menu or a tip.
pub(crate) fn card<'a, M: 'a>(content: impl Into<Element<'a, M>>, padding: f32) -> Element<'a, M> {
    container(content).padding(padding).style(ground(theme::PANEL, Some(theme::EDGE))).into()
}

/// A container's style: a surface, with an `edge` if it lies over others.
pub(crate) fn ground(surface: Ink, edge: Option<Ink>) -> impl Fn(&iced::Theme) -> container::Style {
    move |toolkit| {
        let radius = (theme::RADIUS + edge.map_or(0.0, |_| 2.0)).into();
        let rim = (theme::carried_by(toolkit) == Theme::HighContrast).then_some(theme::EDGE);
        let (color, width) = edge.or(rim).map_or((surface, 0.0), |edge| (edge, 1.0));
        let border = Border { color: color.styled(toolkit), width, radius };
        container::Style { border, ..container::background(surface.styled(toolkit)) }
    }
}

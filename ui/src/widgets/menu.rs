//! Menus.

use iced::Point;
use iced::mouse::Interaction;
use iced::widget::{column, row};

use super::card;
use crate::about::{About, Role};
use crate::paint::{Align, Icon, Input, Look, Painted, Painter, Sketch, rect, text_width};
use crate::signal::{Element, Item, Signal};
use crate::theme::{self, GAP, SMALL};

const ROW: f32 = 22.0;
/// The most rows in a column, so that a menu fits the smallest window.
const ROWS: usize = 26;
/// Left of a label, for its tick.
const INDENT: f32 = 24.0;
const MARGIN: f32 = 14.0;

pub(crate) fn menu<M: Clone>(items: &[Item<M>], least_width: f32) -> Element<'_, M> {
    let mut columns: Vec<Vec<&Item<M>>> = Vec::new();
    for group in items.chunk_by(|_, next| next.message.is_some()).flat_map(|group| group.chunks(ROWS)) {
        match columns.last_mut().filter(|column| column.len() + group.len() <= ROWS) {
            Some(column) => column.extend(group),
            None => columns.push(group.iter().collect()),
        }
    }
    let columns = columns.into_iter().map(|items| {
        let widest = |text: fn(&Item<M>) -> &str| {
            items.iter().map(|item| text_width(text(item), SMALL)).fold(0.0, f32::max)
        };
        let labels = widest(|item| if item.message.is_some() { &item.label } else { "" }).min(420.0) + MARGIN;
        let helps =
            Some(widest(|item| &item.help)).filter(|&width| width > 0.0).map_or(0.0, |width| width + MARGIN);
        let width = (INDENT + labels + helps)
            .max(widest(|item| &item.label).min(420.0) + INDENT)
            .max(least_width - 2.0 * GAP);
        column(
            items.into_iter().map(|item| {
                Painted::new(Line { item, labels }, width, ROW).id(item.label.to_string()).into()
            }),
        )
        .into()
    });
    card(row(columns), GAP)
}

struct Line<'a, M> {
    item: &'a Item<M>,
    /// The width of the column of labels.
    labels: f32,
}

impl<M: Clone> Painter<M> for Line<'_, M> {
    type Memory = ();

    fn paint(&self, (): &(), look: Look, sketch: &mut Sketch) {
        let Item { label, help, is_checked, message } = self.item;
        let from = |x: f32| rect(x, 0.0, look.bounds.width - x, ROW);
        if message.is_none() {
            let end =
                theme::PAD + sketch.caption(label, from(theme::PAD), Align::Left, theme::DIM) + theme::PAD;
            sketch.block(rect(end, ROW / 2.0, look.bounds.width - end - theme::PAD, 1.0), theme::HOVER);
            return;
        }
        if look.pointer.is_some() || look.is_focused {
            sketch.rounded(sketch.bounds(), theme::RADIUS, theme::HOVER);
        }
        if *is_checked {
            Icon::Check.draw(sketch, Point::new(INDENT / 2.0, ROW / 2.0), theme::ADDITIVE);
        }
        let color = if *is_checked { theme::ADDITIVE } else { theme::TEXT };
        sketch.caption(label, rect(INDENT, 0.0, self.labels, ROW), Align::Left, color);
        sketch.caption(help, from(INDENT + self.labels), Align::Left, theme::DIM);
    }

    fn input(&self, (): &mut (), _: Look, input: Input<'_>) -> Option<Signal<M>> {
        let is_chosen = input.is_enter() || matches!(input, Input::Release { at: Some(_) });
        self.item.message.clone().filter(|_| is_chosen).map(Signal::Message)
    }

    fn cursor(&self, _: Look) -> Interaction {
        if self.takes_focus() { Interaction::Pointer } else { Interaction::None }
    }

    fn about(&self, _: &Self::Memory) -> About {
        let role = match self.item.message {
            None => Role::Label,
            Some(_) if self.item.is_checked => Role::MenuItemRadio,
            Some(_) => Role::MenuItem,
        };
        About::new(role, &*self.item.label).help(&*self.item.help).on(self.item.is_checked.then_some(true))
    }

    fn takes_focus(&self) -> bool {
        self.item.message.is_some()
    }
}

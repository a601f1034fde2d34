//! What opens beside a control: a menu, a field for its value, a tip.

use iced::widget::{column, container};
use iced::{Point, Rectangle, Size};
use syncline_engine::{Choice, ModSource, Patch};

use crate::edit::Control;
use crate::panels::takes::Edge;
use crate::panels::volume;
use crate::signal::{Item, Tip};
use crate::theme::{self, GAP, PAD};
use crate::widgets::stage::MENU;
use crate::widgets::{Layer, Text, card, field, focus, named, paragraph};

/// What a value is typed for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Subject {
    Control(Control),
    Volume,
    /// Of the chosen take, with its present value.
    Trim(Edge, f64),
}

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Typed(String),
    Submit,
}

/// A value being typed.
pub(crate) struct Entry {
    subject: Subject,
    anchor: Rectangle,
    text: String,
    /// Whether the text is the old value, which typing replaces.
    is_replaced: bool,
    /// Whether anything has been typed.
    is_touched: bool,
    was_refused: bool,
}

impl Entry {
    /// It holds what has been `begun`, or else the `old` value.
    pub(crate) fn new(subject: Subject, anchor: Rectangle, begun: Option<String>, old: String) -> Self {
        Self {
            subject,
            anchor,
            is_replaced: begun.is_none(),
            is_touched: begun.is_some(),
            text: begun.unwrap_or(old),
            was_refused: false,
        }
    }

    /// Whether closing it would throw away something typed.
    pub(crate) fn is_pending(&self) -> bool {
        self.is_touched && !self.was_refused && !self.text.trim().is_empty()
    }

    /// Returns the plain value, once a valid one is submitted.
    pub(crate) fn update(&mut self, message: Message, patch: &Patch) -> Option<(Subject, f32)> {
        match message {
            Message::Typed(text) => {
                (self.text, self.is_touched, self.was_refused) = (text, true, false);
                None
            }
            Message::Submit => {
                let value = match self.subject {
                    Subject::Control(control) => control.parse(patch, &self.text),
                    Subject::Volume => volume::parse(&self.text),
                    Subject::Trim(..) => Edge::parse(&self.text),
                };
                self.was_refused = value.is_none();
                Some((self.subject, value?))
            }
        }
    }

    pub(crate) fn view<'a>(&'a self, patch: &Patch) -> Layer<'a, Message> {
        let id = if self.is_replaced { focus::REPLACED } else { focus::FOCUSED };
        let (name, range) = match self.subject {
            Subject::Control(control) => (control.name(patch), control.range()),
            Subject::Volume => (volume::NAME.into(), volume::range()),
            Subject::Trim(edge, _) => (edge.name().into(), Edge::FORMS.into()),
        };
        let limits = match self.was_refused {
            true => paragraph(format!("That is not a valid value. {range}."), theme::ALERT),
            false => paragraph(range, theme::DIM),
        };
        let input = field("", &self.text, Message::Typed).on_submit(Message::Submit.into()).id(id);
        let input = named(&*name, input);
        let name = Text::caption(name).color(theme::TEXT).fill();
        let content = card(column![name, input, limits].spacing(GAP).width(190), PAD);
        Layer::new("Type a value", content, Some(self.anchor))
    }
}

pub(crate) fn menu<M: Clone>(anchor: Rectangle, items: &[Item<M>]) -> Layer<'_, M> {
    Layer::new(MENU, crate::widgets::menu(items, anchor.width), Some(anchor))
}

pub(crate) fn tip<'a, M: 'a>(Tip { anchor, lines: [heading, line] }: &'a Tip) -> Layer<'a, M> {
    let heading = (!heading.is_empty()).then(|| Text::caption(heading).color(theme::TEXT));
    let line = (!line.is_empty()).then(|| container(paragraph(line, theme::DIM)).max_width(280));
    Layer::new("tip", card(column![heading, line].spacing(1), PAD - 1.0), Some(*anchor))
}

/// A source on its way to a knob.
pub(crate) fn carried<'a, M: 'a>(source: ModSource, at: Point) -> Layer<'a, M> {
    let label = container(Text::caption(source.label()).color(theme::of_source(source))).padding([0.0, GAP]);
    Layer::new("carried", card(label, GAP), Some(Rectangle::new(at + [10.0, 8.0].into(), Size::ZERO)))
}

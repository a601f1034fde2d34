//! What opens beside a control: a menu, a field for its value, a tip.

use iced::widget::{column, container};
use iced::{Point, Rectangle, Size};
use syncline_engine::{Choice, Encoding, Kind, ModSource, Patch};
use syncline_files::Settings;

use super::menu::{self, Item};
use crate::edit::Control;
use crate::edit::routes::Change;
use crate::message::{Element, Message, Tip};
use crate::panels::volume;
use crate::scene::Scene;
use crate::theme::{self, GAP, PAD};
use crate::widgets::{Layer, Stage, Text, card, field, paragraph};

pub(crate) enum Popup {
    Menu(Rectangle, Vec<Item>),
    Entry(Entry),
}

/// What a value is typed for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Subject {
    Control(Control),
    Volume,
}

/// A value being typed.
pub(crate) struct Entry {
    pub(crate) subject: Subject,
    pub(crate) anchor: Rectangle,
    pub(crate) text: String,
    /// Whether the text is the old value, which typing replaces.
    pub(crate) is_replaced: bool,
    pub(crate) was_refused: bool,
}

impl Popup {
    /// The menu of a right click on a control.
    pub(crate) fn of_control(
        control: Control,
        anchor: Rectangle,
        scene: &Scene<'_>,
        settings: &Settings,
    ) -> Self {
        let mut items = vec![Item::heading(control.name(scene.patch))];
        if !matches!(control, Control::Param(param) if matches!(param.kind(), Kind::Choice(_))) {
            items.push(Item::new("Type a value…", Message::Enter(Subject::Control(control), anchor, None)));
        }
        match control {
            Control::Amount(index) => {
                items.push(Item::new("Remove the route", Message::Route(index, Change::Remove)))
            }
            Control::Param(param) => {
                items.push(
                    Item::new("Reset", Message::Reset(control)).help(param.format(param.default_value())),
                );
                items.push(Item::new("MIDI learn", Message::Learn(Some(param))));
                let bound = scene.bindings.controller(param);
                items.extend(
                    bound.map(|number| Item::new(format!("Forget CC {number}"), Message::Unbind(param))),
                );
                let routes = scene.patch.routes.iter().enumerate().filter(|(_, route)| route.target == param);
                items.extend(routes.map(|(index, route)| {
                    let item = Item::new(
                        format!("Remove {}", route.source.label()),
                        Message::Route(index, Change::Remove),
                    );
                    item.help(Control::Amount(index).format(scene.patch))
                }));
                if let Some(number) = bound {
                    let current = settings.encodings.get(&number);
                    let verb = if current.is_some() { "is read as" } else { "is not yet recognised" };
                    items.push(Item::heading(format!("CC {number} {verb}")));
                    items.extend(Encoding::ALL.iter().map(|encoding| {
                        Item::new(encoding.label(), Message::Encode(number, *encoding))
                            .checked(current == Some(encoding))
                    }));
                }
            }
        }
        Self::Menu(anchor, items)
    }

    pub(crate) fn view<'a>(&'a self, patch: &Patch) -> Layer<'a> {
        match self {
            Self::Menu(anchor, items) => {
                Layer { content: menu::view(items, anchor.width), anchor: Some(*anchor), name: "menu" }
            }
            Self::Entry(entry) => {
                Layer { content: entry.view(patch), anchor: Some(entry.anchor), name: "entry" }
            }
        }
    }
}

impl Entry {
    fn view<'a>(&'a self, patch: &Patch) -> Element<'a> {
        let id = if self.is_replaced { Stage::REPLACED } else { Stage::FOCUSED };
        let (name, range) = match self.subject {
            Subject::Control(control) => (control.name(patch), control.range()),
            Subject::Volume => (volume::NAME.into(), volume::range()),
        };
        let limits = match self.was_refused {
            true => paragraph(format!("That is not a valid value. {range}."), theme::ALERT),
            false => paragraph(range, theme::DIM),
        };
        let name = Text::caption(name).color(theme::TEXT).fill();
        let input = field("", &self.text, Message::Typed).on_submit(Message::Submit).id(id);
        card(column![name, input, limits].spacing(GAP).width(190), PAD)
    }
}

pub(crate) fn tip(Tip { anchor, lines: [heading, line] }: &Tip) -> Layer<'_> {
    let heading = (!heading.is_empty()).then(|| Text::caption(heading).color(theme::TEXT));
    let line = (!line.is_empty()).then(|| container(paragraph(line, theme::DIM)).max_width(280));
    Layer { content: card(column![heading, line].spacing(1), PAD - 1.0), anchor: Some(*anchor), name: "tip" }
}

/// A source on its way to a knob.
pub(crate) fn carried<'a>(source: ModSource, at: Point) -> Layer<'a> {
    let label = container(Text::caption(source.label()).color(theme::of_source(source))).padding([0.0, GAP]);
    Layer {
        content: card(label, GAP),
        anchor: Some(Rectangle::new(at + [10.0, 8.0].into(), Size::ZERO)),
        name: "carried",
    }
}

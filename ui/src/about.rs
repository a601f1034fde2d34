//! What a widget tells a screen reader of itself, and what the reader may ask of it in return.

use std::any::Any;
use std::ops::RangeInclusive;

pub(crate) use accesskit::Role;
use iced::Rectangle;
use iced::advanced::widget::Operation;

/// The most items that one control lists. They are those around the chosen one. When hundreds come and go with each letter
/// of a search, Orca drops its whole queue of events.
const MOST_ITEMS: usize = 16;

/// A widget in words. With no role, it is a picture.
#[derive(Clone, Default)]
pub(crate) struct About {
    pub(crate) role: Option<Role>,
    pub(crate) name: String,
    /// As it is shown, with its unit.
    pub(crate) value: String,
    pub(crate) help: String,
    /// The value as a number, and its limits.
    pub(crate) number: Option<(f32, RangeInclusive<f32>)>,
    pub(crate) is_on: Option<bool>,
    pub(crate) is_disabled: bool,
    /// Whether a change of its name is spoken wherever the focus is.
    pub(crate) is_live: bool,
    /// Whether it is changing by itself. It is then read again only after a key, lest the reader talk over the music.
    pub(crate) is_drifting: bool,
    pub(crate) items: Items,
    /// Of a text field: where the selection began, and the caret, in characters.
    pub(crate) selection: [usize; 2],
    pub(crate) takes_focus: bool,
    pub(crate) is_focused: bool,
}

/// The rows, points or cards within one control.
#[derive(Clone, Default)]
pub(crate) struct Items {
    pub(crate) count: usize,
    pub(crate) chosen: Option<usize>,
    /// Some or all, each with its place.
    pub(crate) names: Vec<(usize, String)>,
}

impl About {
    pub(crate) fn new(role: Role, name: impl Into<String>) -> Self {
        Self { role: Some(role), name: name.into(), ..Self::default() }
    }

    /// A picture with a reading.
    pub(crate) fn reading(value: impl Into<String>) -> Self {
        Self::default().value(value)
    }

    pub(crate) fn slider(name: impl Into<String>, number: f32, range: RangeInclusive<f32>) -> Self {
        Self { number: Some((number, range)), ..Self::new(Role::Slider, name) }
    }

    /// A control that holds `count` items, of which the arrows choose one.
    pub(crate) fn list(
        name: impl Into<String>,
        count: usize,
        chosen: Option<usize>,
        item: impl Fn(usize) -> String,
    ) -> Self {
        let first = chosen.unwrap_or(0).saturating_sub(MOST_ITEMS / 2).min(count.saturating_sub(MOST_ITEMS));
        let names = (first..count).take(MOST_ITEMS).map(|place| (place, item(place))).collect();
        let value = if count > MOST_ITEMS { format!("{count} in all") } else { String::new() };
        Self { items: Items { count, chosen, names }, value, ..Self::new(Role::ListBox, name) }
    }

    pub(crate) fn value(self, value: impl Into<String>) -> Self {
        Self { value: value.into(), ..self }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { help: help.into(), ..self }
    }

    pub(crate) fn on(self, is_on: Option<bool>) -> Self {
        Self { is_on, ..self }
    }

    pub(crate) fn live(self, is_live: bool) -> Self {
        Self { is_live, ..self }
    }
}

/// What a reader asks of a control.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Act {
    Press,
    Up,
    Down,
    Menu,
    /// Within the control's limits.
    Set(f32),
    Type(String),
    /// One of its items.
    Choose(usize),
}

/// What a wrapper says of all that it holds.
#[derive(Clone)]
pub(crate) enum Scope {
    /// With no name, it takes that of the heading that it begins with, or else is left out.
    Group(Role, String),
    /// The name of its first field, selector or list.
    Name(String),
    /// Words that are spoken when they appear or change.
    Say(String),
}

/// What passes between a widget and an operation, as the state of [`Operation::custom`].
pub(crate) enum Exchange {
    /// Only a reader's operation sets it, so that no other costs a description.
    IsAsking(bool),
    /// The widget's id, its description, and a place for what it is to do.
    Widget(Option<String>, Box<About>, Option<Act>),
    Open(Scope),
    Close,
}

impl Exchange {
    pub(crate) fn is_wanted(operation: &mut dyn Operation) -> bool {
        matches!(Self::IsAsking(false).with(operation, Rectangle::default()), Self::IsAsking(true))
    }

    pub(crate) fn with(mut self, operation: &mut dyn Operation, bounds: Rectangle) -> Self {
        operation.custom(None, bounds, &mut self as &mut dyn Any);
        self
    }

    /// Describes a widget, and returns what the reader has asked of it.
    pub(crate) fn tell(
        operation: &mut dyn Operation,
        id: Option<&str>,
        bounds: Rectangle,
        about: About,
    ) -> Option<Act> {
        match Self::Widget(id.map(Into::into), about.into(), None).with(operation, bounds) {
            Self::Widget(.., act) => act,
            _ => None,
        }
    }
}

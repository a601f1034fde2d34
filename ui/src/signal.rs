//! What a widget sends upwards: its owner's message, or a request that only the root of the window can meet.

use std::borrow::Cow;

use iced::Rectangle;

/// Widgets that send messages of type `M`.
pub(crate) type Element<'a, M> = iced::Element<'a, Signal<M>>;

/// Makes a child's widgets its parent's, by wrapping each of the child's messages.
pub(crate) fn lift<'a, A: 'a, B: 'a>(child: impl Into<Element<'a, A>>, wrap: fn(A) -> B) -> Element<'a, B> {
    child.into().map(move |signal| signal.map(wrap))
}

#[derive(Clone, Debug)]
pub(crate) enum Signal<M> {
    Message(M),
    /// In this order.
    Several(Vec<M>),
    /// A menu to open beside these bounds.
    Menu(Rectangle, Vec<Item<M>>),
    Tip(Option<Tip>),
}

impl<M> Signal<M> {
    pub(crate) fn map<N>(self, wrap: fn(M) -> N) -> Signal<N> {
        match self {
            Self::Message(message) => Signal::Message(wrap(message)),
            Self::Several(messages) => Signal::Several(messages.into_iter().map(wrap).collect()),
            Self::Menu(anchor, items) => {
                Signal::Menu(anchor, items.into_iter().map(|item| item.map(wrap)).collect())
            }
            Self::Tip(tip) => Signal::Tip(tip),
        }
    }
}

impl<M> From<M> for Signal<M> {
    fn from(message: M) -> Self {
        Self::Message(message)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Tip {
    pub(crate) anchor: Rectangle,
    /// A heading and a line beneath it. Either may be empty.
    pub(crate) lines: [String; 2],
}

/// A line of a menu.
#[derive(Clone, Debug)]
pub(crate) struct Item<M> {
    pub(crate) label: Cow<'static, str>,
    pub(crate) help: Cow<'static, str>,
    pub(crate) is_checked: bool,
    /// A heading has none.
    pub(crate) message: Option<M>,
}

impl<M> Item<M> {
    pub(crate) fn new(label: impl Into<Cow<'static, str>>, message: M) -> Self {
        Self { message: Some(message), ..Self::heading(label) }
    }

    pub(crate) fn heading(label: impl Into<Cow<'static, str>>) -> Self {
        Self { label: label.into(), help: "".into(), is_checked: false, message: None }
    }

    pub(crate) fn help(self, help: impl Into<Cow<'static, str>>) -> Self {
        Self { help: help.into(), ..self }
    }

    pub(crate) fn checked(self, is_checked: bool) -> Self {
        Self { is_checked, ..self }
    }

    pub(crate) fn map<N>(self, wrap: fn(M) -> N) -> Item<N> {
        let Self { label, help, is_checked, message } = self;
        Item { label, help, is_checked, message: message.map(wrap) }
    }
}

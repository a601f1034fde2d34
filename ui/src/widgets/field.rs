//! Text to type.

use std::rc::Rc;

use iced::advanced::widget::Id;
use iced::widget::{TextInput, text_input};
use iced::{Border, Length};

use super::described::{Described, Subject};
use crate::signal::{Element, Signal};
use crate::theme;

pub(crate) struct Field<'a, M> {
    input: TextInput<'a, Signal<M>>,
    subject: Subject<'a, M>,
}

/// A screen reader calls it by its `placeholder`, unless it is [`named`](super::named).
pub(crate) fn field<'a, M: Clone + 'a>(
    placeholder: &str,
    value: &str,
    on_input: impl Fn(String) -> M + 'a,
) -> Field<'a, M> {
    let typed = Rc::new(on_input);
    let set = typed.clone();
    let input = text_input(placeholder, value)
        .on_input(move |text| Signal::Message(typed(text)))
        .size(theme::BODY)
        .padding([5.5, theme::PAD]);
    let input = input.style(|toolkit, status| {
        let is_focused = matches!(status, text_input::Status::Focused { .. });
        let (edge, width) = if is_focused { (theme::TEXT, 2.0) } else { (theme::EDGE, 1.0) };
        text_input::Style {
            background: theme::WELL.styled(toolkit).into(),
            border: Border { color: edge.styled(toolkit), width, radius: theme::RADIUS.into() },
            icon: theme::DIM.styled(toolkit),
            placeholder: theme::DIM.styled(toolkit),
            value: theme::TEXT.styled(toolkit),
            selection: theme::mix(theme::WELL, theme::SLAVE, 0.35).styled(toolkit),
        }
    });
    let on_input = Box::new(move |text| set(text));
    Field {
        input,
        subject: Subject::Field { placeholder: placeholder.into(), value: value.into(), on_input },
    }
}

impl<M: Clone> Field<'_, M> {
    pub(crate) fn id(self, id: Id) -> Self {
        Self { input: self.input.id(id), ..self }
    }

    pub(crate) fn width(self, width: impl Into<Length>) -> Self {
        Self { input: self.input.width(width), ..self }
    }

    pub(crate) fn on_submit(self, signal: Signal<M>) -> Self {
        Self { input: self.input.on_submit(signal), ..self }
    }
}

impl<'a, M: Clone + 'a> From<Field<'a, M>> for Element<'a, M> {
    fn from(Field { input, subject }: Field<'a, M>) -> Self {
        Self::new(Described { content: input.into(), subject })
    }
}

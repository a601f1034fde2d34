//! Text to read.

use std::borrow::Cow;

use iced::widget::text;
use iced::{Fill, Length};

use super::scoped;
use crate::about::{About, Role, Scope};
use crate::paint::{Align, Icon, Look, Painted, Painter, Sketch, text_width};
use crate::signal::Element;
use crate::theme::{self, Ink};

/// One line of text. If it is cut short, a tip shows the whole.
pub(crate) struct Text<'a> {
    content: Cow<'a, str>,
    size: f32,
    color: Ink,
    align: Align,
    icon: Option<Icon>,
    width: Option<Length>,
    tip: Option<[String; 2]>,
    role: Role,
    is_live: Option<bool>,
}

impl<'a> Text<'a> {
    const ICON: f32 = 20.0;

    pub(crate) fn body(content: impl Into<Cow<'a, str>>) -> Self {
        let (size, color, align) = (theme::BODY, theme::TEXT, Align::Left);
        Self {
            content: content.into(),
            size,
            color,
            align,
            icon: None,
            width: None,
            tip: None,
            role: Role::Label,
            is_live: None,
        }
    }

    pub(crate) fn caption(content: impl Into<Cow<'a, str>>) -> Self {
        Self { size: theme::SMALL, color: theme::DIM, ..Self::body(content) }
    }

    pub(crate) fn title(content: impl Into<Cow<'a, str>>) -> Self {
        Self { size: theme::LARGE, ..Self::heading(content) }
    }

    /// The name of a panel or of a section.
    pub(crate) fn heading(content: impl Into<Cow<'a, str>>) -> Self {
        Self { role: Role::Heading, ..Self::body(content) }
    }

    /// A screen reader says it when it appears or changes, as it does any text in [`theme::ALERT`].
    pub(crate) fn live(self) -> Self {
        Self { is_live: Some(true), ..self }
    }

    /// For an alert that comes and goes with the music.
    pub(crate) fn quiet(self) -> Self {
        Self { is_live: Some(false), ..self }
    }

    pub(crate) fn color(self, color: Ink) -> Self {
        Self { color, ..self }
    }

    pub(crate) fn align(self, align: Align) -> Self {
        Self { align, ..self }
    }

    pub(crate) fn icon(self, icon: Option<Icon>) -> Self {
        Self { icon, ..self }
    }

    pub(crate) fn width(self, width: impl Into<Length>) -> Self {
        Self { width: Some(width.into()), ..self }
    }

    pub(crate) fn fill(self) -> Self {
        self.width(Fill)
    }

    pub(crate) fn tip(self, heading: impl Into<String>, line: impl Into<String>) -> Self {
        Self { tip: Some([heading.into(), line.into()]), ..self }
    }

    fn natural_width(&self) -> f32 {
        text_width(&self.content, self.size) + self.icon.map_or(0.0, |_| Self::ICON)
    }
}

impl<M> Painter<M> for Text<'_> {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        let mut space = sketch.bounds();
        if let Some(icon) = self.icon {
            icon.draw(sketch, [8.0, space.center_y()].into(), self.color);
            (space.x, space.width) = (Self::ICON, space.width - Self::ICON);
        }
        sketch.text(&self.content, space, self.align, self.size, self.color);
    }

    fn about(&self, (): &()) -> About {
        About::new(self.role, &*self.content).live(self.is_live.unwrap_or(self.color == theme::ALERT))
    }

    fn tip(&self, look: Look) -> Option<[String; 2]> {
        let is_cut = self.natural_width() > look.bounds.width;
        self.tip.clone().or_else(|| is_cut.then(|| [String::new(), self.content.to_string()]))
    }
}

impl<'a, M> From<Text<'a>> for Element<'a, M> {
    fn from(text: Text<'a>) -> Self {
        let (width, height) = (text.width.unwrap_or(text.natural_width().into()), text.size + 5.0);
        Painted::new(text, width, height).into()
    }
}

/// Small text that wraps.
pub(crate) fn paragraph<'a, M: 'a>(content: impl text::IntoFragment<'a>, color: Ink) -> Element<'a, M> {
    let style = move |toolkit: &_| text::Style { color: Some(color.styled(toolkit)) };
    let content = content.into_fragment();
    let alert = (color == theme::ALERT).then(|| Scope::Say(content.to_string()));
    let words = text(content).size(theme::SMALL).style(style).wrapping(text::Wrapping::WordOrGlyph);
    match alert {
        Some(alert) => scoped(alert, words),
        None => words.into(),
    }
}

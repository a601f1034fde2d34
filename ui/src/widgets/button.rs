//! Buttons and tabs.

use std::borrow::Cow;

use iced::mouse::{self, Interaction};
use iced::{Length, Point, Rectangle};

use crate::about::{About, Role};
use crate::paint::{Align, Icon, Input, Look, Painted, Painter, Sketch, rect, text_width};
use crate::signal::{Element, Item, Signal};
use crate::theme::{self, Ink, Theme};

const ICON: f32 = 16.0;

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// No ground until the pointer comes.
    Flat,
    Raised,
    /// Filled with its accent: what a dialog is for.
    Primary,
    /// Underlined when chosen.
    Tab,
}

pub(crate) struct Button<'a, M> {
    style: Style,
    /// Its id, and the heading of its tip.
    name: Cow<'a, str>,
    /// In place of its name.
    id: Option<&'a str>,
    label: Cow<'a, str>,
    help: Cow<'a, str>,
    icon: Option<Icon>,
    size: f32,
    accent: Ink,
    is_on: bool,
    /// Whether it is ever on.
    is_switch: bool,
    is_enabled: bool,
    width: Option<Length>,
    height: f32,
    on_press: Box<dyn Fn(Rectangle) -> Signal<M> + 'a>,
    on_enter: Option<M>,
}

impl<'a, M: Clone + 'a> Button<'a, M> {
    pub(crate) fn text(label: impl Into<Cow<'a, str>>, message: M) -> Self {
        Self::new(label, move |_| message.clone().into())
    }

    /// A button that opens a menu beside itself.
    pub(crate) fn menu(label: impl Into<Cow<'a, str>>, items: impl Fn() -> Vec<Item<M>> + 'a) -> Self {
        Self::new(label, move |bounds| Signal::Menu(bounds, items()))
    }

    fn new(label: impl Into<Cow<'a, str>>, on_press: impl Fn(Rectangle) -> Signal<M> + 'a) -> Self {
        let label = label.into();
        Self {
            style: Style::Raised,
            name: label.clone(),
            label,
            help: "".into(),
            icon: None,
            size: theme::SMALL,
            accent: theme::NEUTRAL,
            id: None,
            is_on: false,
            is_switch: false,
            is_enabled: true,
            width: None,
            height: theme::CONTROL,
            on_press: Box::new(on_press),
            on_enter: None,
        }
    }

    /// An icon alone, named by its tip.
    pub(crate) fn icon(icon: Icon, name: &'a str, message: M) -> Self {
        Self::text(name, message).only(icon)
    }

    pub(crate) fn tab(label: impl Into<Cow<'a, str>>, is_on: bool, message: M) -> Self {
        Self { style: Style::Tab, is_on, is_switch: true, size: theme::BODY, ..Self::text(label, message) }
    }

    /// Shows `icon` in place of the label.
    pub(crate) fn only(self, icon: Icon) -> Self {
        Self { style: Style::Flat, label: "".into(), ..self.with(icon) }
    }

    /// Shows `icon` before the label.
    pub(crate) fn with(self, icon: Icon) -> Self {
        Self { icon: Some(icon), ..self }
    }

    /// Shows another label than its name.
    pub(crate) fn label(self, label: impl Into<Cow<'a, str>>) -> Self {
        Self { label: label.into(), ..self }
    }

    pub(crate) fn id(self, id: &'a str) -> Self {
        Self { id: Some(id), ..self }
    }

    pub(crate) fn flat(self) -> Self {
        Self { style: Style::Flat, ..self }
    }

    pub(crate) fn primary(self) -> Self {
        Self { style: Style::Primary, ..self.large() }
    }

    /// The size for the top bar and for dialogs.
    pub(crate) fn large(self) -> Self {
        Self { size: theme::BODY, height: theme::CONTROL + theme::GAP, ..self }
    }

    pub(crate) fn help(self, help: impl Into<Cow<'a, str>>) -> Self {
        Self { help: help.into(), ..self }
    }

    pub(crate) fn accent(self, accent: Ink) -> Self {
        Self { accent, ..self }
    }

    pub(crate) fn on(self, is_on: bool) -> Self {
        Self { is_on, is_switch: true, ..self }
    }

    pub(crate) fn enabled(self, is_enabled: bool) -> Self {
        Self { is_enabled, ..self }
    }

    pub(crate) fn width(self, width: impl Into<Length>) -> Self {
        Self { width: Some(width.into()), ..self }
    }

    pub(crate) fn height(self, height: f32) -> Self {
        Self { height, ..self }
    }

    /// What it sends when the pointer comes on to it.
    pub(crate) fn on_enter(self, on_enter: Option<M>) -> Self {
        Self { on_enter, ..self }
    }

    fn content_width(&self) -> f32 {
        let gap = if self.label.is_empty() { 0.0 } else { theme::GAP };
        text_width(&self.label, self.size) + self.icon.map_or(0.0, |_| ICON + gap)
    }
}

impl<'a, M: Clone + 'a> Painter<M> for Button<'a, M> {
    /// Whether the press began with the left button.
    type Memory = bool;

    fn paint(&self, _: &bool, look: Look, sketch: &mut Sketch) {
        let bounds = sketch.bounds();
        let is_hot = self.is_enabled && look.pointer.is_some();
        let (ground, ink) = match self.style {
            Style::Tab => (None, if self.is_on || is_hot { theme::TEXT } else { theme::DIM }),
            Style::Primary if self.is_enabled => {
                (Some(if is_hot { theme::TEXT } else { self.accent }), theme::BACKDROP)
            }
            // In the other themes every button has an outline.
            _ if self.is_on && sketch.theme != Theme::Dark => (Some(self.accent), theme::BACKDROP),
            _ if self.is_on => (Some(if is_hot { theme::HOVER } else { theme::RAISED }), self.accent),
            _ if is_hot => (Some(theme::HOVER), theme::TEXT),
            Style::Flat => (None, theme::DIM),
            _ => (Some(theme::RAISED), if self.is_enabled { theme::TEXT } else { theme::DIM }),
        };
        if let Some(ground) = ground {
            sketch.surface(bounds, ground);
        }
        let width = self.content_width().min(bounds.width);
        let mut space = rect(((bounds.width - width) / 2.0).round(), 0.0, width, bounds.height);
        if self.is_on && self.style == Style::Tab {
            sketch.rounded(rect(space.x, bounds.height - 2.0, width, 2.0), 1.0, self.accent);
        } else if self.is_on {
            sketch.outline(bounds, theme::RADIUS, theme::mix(theme::RAISED, self.accent, 0.6));
        }
        if let Some(icon) = self.icon {
            let color = match icon {
                _ if !self.is_enabled => theme::mix(theme::EDGE, theme::IDLE, 0.4),
                Icon::Record | Icon::FullHeart | Icon::FullStar if ground != Some(self.accent) => self.accent,
                _ => ink,
            };
            icon.draw(sketch, Point::new(space.x + ICON / 2.0, space.center_y()), color);
            (space.x, space.width) = (space.x + ICON + theme::GAP, width - ICON - theme::GAP);
        }
        sketch.text(&self.label, space, Align::Left, self.size, ink);
    }

    fn input(&self, is_left: &mut bool, look: Look, input: Input<'_>) -> Option<Signal<M>> {
        if let Input::Press { button, .. } = input {
            *is_left = button == mouse::Button::Left;
        }
        let is_clicked = *is_left && matches!(input, Input::Release { at: Some(_) });
        (self.is_enabled && (is_clicked || input.is_enter())).then(|| (self.on_press)(look.bounds))
    }

    fn entered(&self) -> Option<Signal<M>> {
        self.on_enter.clone().map(Signal::Message)
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        (self.label.is_empty() || !self.help.is_empty())
            .then(|| [self.name.to_string(), self.help.to_string()])
    }

    fn cursor(&self, _: Look) -> Interaction {
        if self.is_enabled { Interaction::Pointer } else { Interaction::None }
    }

    fn about(&self, _: &Self::Memory) -> About {
        // It would be spoken at each tick.
        let is_clock =
            self.icon == Some(Icon::Stop) && self.label.contains(|letter: char| letter.is_ascii_digit());
        let says_more = !self.name.contains(self.label.trim_end_matches('…')) && !is_clock;
        let about = About::new(if self.style == Style::Tab { Role::Tab } else { Role::Button }, &*self.name);
        let about = match self.label.starts_with(&*self.name) {
            _ if !says_more => about,
            true => About { name: self.label.to_string(), ..about },
            false => about.value(&*self.label),
        };
        let is_marked = match self.icon {
            Some(Icon::Heart | Icon::Star) => Some(false),
            Some(Icon::FullHeart | Icon::FullStar) => Some(true),
            _ => None,
        };
        let about = about.on(self.is_switch.then_some(self.is_on).or(is_marked));
        About { is_disabled: !self.is_enabled, ..about }
    }

    fn takes_focus(&self) -> bool {
        self.is_enabled
    }
}

impl<'a, M: Clone + 'a> From<Button<'a, M>> for Element<'a, M> {
    fn from(button: Button<'a, M>) -> Self {
        let margin = if button.style == Style::Tab { theme::GUTTER } else { button.height / 2.0 - 3.0 };
        let natural =
            if button.label.is_empty() { button.height } else { button.content_width() + 2.0 * margin };
        let (width, height, id) = (
            button.width.unwrap_or(natural.into()),
            button.height,
            button.id.unwrap_or(&button.name).to_owned(),
        );
        Painted::new(button, width, height).id(id).into()
    }
}

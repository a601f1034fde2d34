//! Selectors: the current choice, and a menu of the others.

use iced::mouse::{Button, Interaction};
use iced::{Fill, Point};

use crate::about::{About, Role};
use crate::paint::{Align, Icon, Input, Look, Painted, Painter, Sketch, rect, text_width};
use crate::signal::{Element, Item, Signal};
use crate::theme::{self, Ink};

/// How a selector looks.
pub(crate) struct Selector<'a> {
    /// Dim, before the value, where there is room.
    pub(crate) prefix: &'a str,
    pub(crate) value: String,
    pub(crate) color: Ink,
}

impl Selector<'_> {
    pub(crate) fn is_opened_by(input: Input<'_>) -> bool {
        input.is_enter() || matches!(input, Input::Press { button: Button::Left, .. })
    }

    pub(crate) fn paint(&self, look: Look, sketch: &mut Sketch) {
        let bounds = sketch.bounds();
        sketch.surface(bounds, if look.pointer.is_some() { theme::HOVER } else { theme::RAISED });
        Icon::Down.draw(sketch, Point::new(bounds.width - 10.0, bounds.center_y()), theme::DIM);
        let mut space = rect(7.0, 0.0, bounds.width - 23.0, bounds.height);
        let prefix = text_width(self.prefix, theme::SMALL) + 5.0;
        if !self.prefix.is_empty() && prefix + text_width(&self.value, theme::SMALL) <= space.width {
            sketch.caption(self.prefix, space, Align::Left, theme::DIM);
            (space.x, space.width) = (space.x + prefix, space.width - prefix);
        }
        sketch.caption(&self.value, space, Align::Left, self.color);
    }
}

struct Picker<'a, M> {
    selector: Selector<'a>,
    items: Box<dyn Fn() -> Vec<Item<M>> + 'a>,
}

pub(crate) fn picker<'a, M: 'a>(
    id: String,
    value: String,
    color: Ink,
    items: impl Fn() -> Vec<Item<M>> + 'a,
) -> Element<'a, M> {
    let picker = Picker { selector: Selector { prefix: "", value, color }, items: Box::new(items) };
    Painted::new(picker, Fill, theme::CONTROL).id(id).into()
}

impl<M> Painter<M> for Picker<'_, M> {
    type Memory = ();

    fn paint(&self, (): &(), look: Look, sketch: &mut Sketch) {
        self.selector.paint(look, sketch);
    }

    fn input(&self, (): &mut (), look: Look, input: Input<'_>) -> Option<Signal<M>> {
        Selector::is_opened_by(input).then(|| Signal::Menu(look.bounds, (self.items)()))
    }

    fn cursor(&self, _: Look) -> Interaction {
        Interaction::Pointer
    }

    fn about(&self, _: &Self::Memory) -> About {
        About::new(Role::ComboBox, "").value(&*self.selector.value)
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

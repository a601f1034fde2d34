//! The selector for a parameter that is a choice.

use iced::Fill;
use iced::keyboard::key::Named;
use iced::mouse::{Button, Interaction};
use syncline_engine::{Choice, FilterType, Kind, Method, Param};

use super::Event;
use crate::about::{About, Role};
use crate::edit::Control;
use crate::paint::{Input, Look, Painted, Painter, Sketch};
use crate::scene::Scene;
use crate::signal::{Element, Item, Signal, lift};
use crate::theme;
use crate::widgets::Selector;

struct Select<'a> {
    selector: Selector<'a>,
    param: Param,
    plain: f32,
}

pub(crate) fn select<'a, M: From<Event> + 'a>(
    scene: &Scene<'_>,
    param: Param,
    prefix: &'a str,
) -> Element<'a, M> {
    let plain = scene.patch.values[param];
    let value = if scene.learning == Some(param) { "Learning".into() } else { param.format(plain) };
    let select = Select { selector: Selector { prefix, value, color: theme::TEXT }, param, plain };
    lift::<Event, M>(Painted::new(select, Fill, theme::CONTROL).id(param.key()), M::from)
}

fn options(param: Param, plain: f32) -> Vec<Item<Event>> {
    let Kind::Choice(options) = param.kind() else { return Vec::new() };
    let item = |index: usize| {
        let option = options[index];
        Item::new(option.label, Event::Set(param, index as f32))
            .help(option.help)
            .checked(index as f32 == plain)
    };
    if param == Param::FILTER_TYPE {
        return filter_order().into_iter().map(item).collect();
    }
    if param != Param::OSCILLATORS_ANTIALIAS {
        return (0..options.len()).map(item).collect();
    }
    let mut families = Vec::from_iter(Method::ALL.iter().map(|&method| family(method)));
    families.sort_unstable();
    families.dedup();
    let members = |of| {
        Method::ALL.iter().filter(move |&&method| family(method) == of).map(|method| item(method.index()))
    };
    families.into_iter().flat_map(|of| std::iter::once(Item::heading(of.1)).chain(members(of))).collect()
}

/// The filters' indices in the order of their menu, which keeps the ladders together.
fn filter_order() -> Vec<usize> {
    let mut kinds = FilterType::ALL.to_vec();
    kinds.sort_by_key(|&kind| kind != FilterType::Off && !kind.is_ladder());
    kinds.into_iter().map(FilterType::index).collect()
}

/// How far the index of the filter at `plain` changes with `steps` down its menu.
fn filter_steps(plain: f32, steps: f32) -> f32 {
    let order = filter_order();
    let place = order.iter().position(|&index| index as f32 == plain).unwrap_or(0);
    order[((place as f32 + steps) as usize).min(order.len() - 1)] as f32 - plain
}

/// A method's group in the menu: its place and its heading.
fn family(method: Method) -> (u8, &'static str) {
    use Method::*;
    match method {
        Exact | Ideal | Naive => (0, "Points of reference"),
        PolyBlep | LagrangeBlep | BSplineBlep | SincBlep => (1, "Band-limited steps"),
        LagrangeBlit | BSplineBlit | ThiranBlit | Fdl => (2, "Band-limited impulse trains"),
        FirTriangle | FirPolynomial | FirBSpline | FirHann | FirBlackman => (4, "Kernels for sine sync"),
        _ => (3, "Polynomials and tables"),
    }
}

impl Painter<Event> for Select<'_> {
    /// Notches of the wheel that have not yet made a step.
    type Memory = f32;

    fn paint(&self, _: &f32, look: Look, sketch: &mut Sketch) {
        self.selector.paint(look, sketch);
    }

    fn input(&self, notches: &mut f32, look: Look, input: Input<'_>) -> Option<Signal<Event>> {
        let control = Control::Param(self.param);
        let steps = match input {
            _ if Selector::is_opened_by(input) => {
                return Some(Signal::Menu(look.bounds, options(self.param, self.plain)));
            }
            Input::Press { button: Button::Right, .. } | Input::Key(Named::ContextMenu) => {
                return Some(Event::Menu(control, look.bounds).into());
            }
            Input::Wheel { by, .. } => {
                let total = *notches - by.y;
                *notches = total.fract();
                total.trunc()
            }
            _ => input.arrow().map(|step| step.x - step.y)?,
        };
        let steps = if self.param == Param::FILTER_TYPE { filter_steps(self.plain, steps) } else { steps };
        Some(Event::Nudge { control, steps, is_fine: false }.into())
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        Some([format!("{}: {}", Control::title(self.param), self.selector.value), self.param.help().into()])
    }

    fn cursor(&self, _: Look) -> Interaction {
        Interaction::Pointer
    }

    fn about(&self, _: &Self::Memory) -> About {
        About::new(Role::ComboBox, Control::title(self.param)).value(&*self.selector.value)
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

//! Knobs and bars: the controls for numbers, with their modulation.

use std::borrow::Cow;
use std::f32::consts::PI;

use iced::keyboard::key::Named;
use iced::mouse::{Button, Interaction};
use iced::{Fill, Point, Size, Vector};
use syncline_engine::{Choice, Param, Route};

use super::Event;
use crate::about::About;
use crate::edit::{Control, Idle};
use crate::groups;
use crate::paint::{Align, Input, Look, Painted, Painter, Sketch, rect, signs};
use crate::scene::Scene;
use crate::signal::{Element, Signal, lift};
use crate::theme::{self, Ink};
use crate::widgets::{FINE, Slider, TRAVEL};

const LINE: f32 = 14.0;
/// A knob of this height shows its value beneath its name.
const TALL: f32 = 68.0;
const BADGE: f32 = 4.0;
/// The most routes that one control shows. The matrix lists them all.
const RINGS: usize = 3;

struct Dial<'a> {
    scene: Scene<'a>,
    control: Control,
    label: Cow<'a, str>,
    is_bar: bool,
}

pub(crate) fn knob<'a, M: From<Event> + 'a>(scene: &Scene<'a>, param: Param) -> Element<'a, M> {
    sized_knob(scene, param, scene.knob_height())
}

/// For the few that matter most.
pub(crate) fn sized_knob<'a, M: From<Event> + 'a>(
    scene: &Scene<'a>,
    param: Param,
    height: f32,
) -> Element<'a, M> {
    let label = groups::macro_name(scene.patch, param).unwrap_or(param.label()).into();
    let dial = Dial { scene: *scene, control: Control::Param(param), label, is_bar: false };
    lift::<Event, M>(Painted::new(dial, Fill, height).id(param.key()), M::from)
}

/// A knob's behaviour in the shape of a selector.
pub(crate) fn bar<'a, M: From<Event> + 'a>(
    scene: &Scene<'a>,
    control: Control,
    label: impl Into<Cow<'a, str>>,
) -> Element<'a, M> {
    let id = match control {
        Control::Param(param) => param.key().into(),
        Control::Amount(index) => format!("route {index} amount"),
    };
    let dial = Dial { scene: *scene, control, label: label.into(), is_bar: true };
    lift::<Event, M>(Painted::new(dial, Fill, theme::CONTROL).id(id), M::from)
}

fn angle(normal: f32) -> f32 {
    PI * (0.75 + 1.5 * normal.clamp(0.0, 1.0))
}

fn on_circle(centre: Point, radius: f32, normal: f32) -> Point {
    let (sin, cos) = angle(normal).sin_cos();
    centre + Vector::new(cos, sin) * radius
}

impl Dial<'_> {
    fn param(&self) -> Option<Param> {
        match self.control {
            Control::Param(param) => Some(param),
            Control::Amount(_) => None,
        }
    }

    /// The routes to it that it shows, with their places in the matrix.
    fn routes(&self) -> impl Iterator<Item = (usize, &Route)> {
        let routes = self.scene.patch.routes.iter().enumerate();
        routes.filter(|(_, route)| Some(route.target) == self.param()).take(RINGS)
    }

    /// The travel that a route can reach.
    fn reach(&self, route: &Route) -> [f32; 2] {
        let normal = self.control.normal(self.scene.patch);
        let is_bipolar = route.source.is_bipolar() || route.via.is_some_and(|via| via.is_bipolar());
        [normal - if is_bipolar { route.amount } else { 0.0 }, normal + route.amount]
            .map(|end| end.clamp(0.0, 1.0))
    }

    /// Where modulation has it now, in steps too small to see, so that a steady one repaints nothing.
    fn live(&self) -> Option<f32> {
        self.routes().next()?;
        let normal = self.param()?.to_normal(self.scene.sounding()?[self.param()?]);
        Some((normal * 100.0).round() / 100.0)
    }

    /// The centre of the dial, and the radius of its ring.
    fn circle(&self, size: Size) -> (Point, f32) {
        let lines = if size.height >= TALL { 2.0 } else { 1.0 };
        let radius = ((size.height - lines * LINE) / 2.0).min(size.width / 2.0 - 5.0);
        (Point::new(size.width / 2.0, radius + 2.0), radius)
    }

    /// The handle for the amount of the `place`th route.
    fn badge(&self, size: Size, place: usize) -> Point {
        let (centre, radius) = self.circle(size);
        let x = (centre.x + radius + BADGE + 1.0).min(size.width - BADGE);
        Point::new(x, BADGE + 1.0 + [0.0, 2.0 * radius - 10.0, radius - 5.0][place])
    }

    fn control_at(&self, look: Look) -> Control {
        let is_on = |place| {
            look.pointer.is_some_and(|at| at.distance(self.badge(look.bounds.size(), place)) <= BADGE + 2.0)
        };
        let badge = self.routes().enumerate().find(|&(place, _)| !self.is_bar && is_on(place));
        badge.map_or(self.control, |(_, (index, _))| Control::Amount(index))
    }

    fn color(&self) -> Ink {
        match self.control {
            Control::Param(param) if self.scene.is_idle(param) => theme::IDLE,
            Control::Param(param) => theme::of_param(param),
            Control::Amount(index) => theme::of_source(self.scene.patch.routes[index].source),
        }
    }

    fn paint_knob(&self, shown: Control, look: Look, sketch: &mut Sketch) {
        let (centre, ring) = self.circle(sketch.size);
        let (track, normal) = (ring - 4.0, self.control.normal(self.scene.patch));
        let is_hot = look.pointer.is_some() || look.is_focused;
        let width = (ring / 8.0).clamp(2.5, 3.5);
        // The ring of a knob that has no effect is thin as well as grey.
        let width = if self.color() == theme::IDLE { 1.0 } else { width };
        sketch.arc(centre, track, [angle(0.0), angle(1.0)], width, theme::EDGE);
        sketch.arc(centre, track, [angle(self.control.origin()), angle(normal)], width, self.color());
        sketch.disc(centre + Vector::new(0.0, 1.0), track - 3.0, theme::BACKDROP);
        sketch.disc(centre, track - 3.5, if is_hot { theme::EDGE } else { theme::HOVER });
        sketch.disc(
            centre + Vector::new(0.0, 0.5),
            track - 4.5,
            if is_hot { theme::HOVER } else { theme::RAISED },
        );
        let pointer = [track * 0.25, track - 5.0].map(|radius| on_circle(centre, radius, normal));
        sketch.line(pointer.into(), 2.0, if self.color() == theme::IDLE { theme::DIM } else { theme::TEXT });

        // The widest ring goes first, so that each stays in sight.
        let mut routes: Vec<_> = self.routes().enumerate().collect();
        routes.sort_by(|(_, (_, a)), (_, (_, b))| b.amount.abs().total_cmp(&a.amount.abs()));
        for (place, (index, route)) in routes {
            let (color, badge) = (theme::of_source(route.source), self.badge(sketch.size, place));
            let [from, to] = self.reach(route).map(angle);
            sketch.arc(centre, ring, [from.min(to) - 0.02, from.max(to) + 0.02], 1.75, color);
            signs::source(
                sketch,
                badge,
                route.source,
                if shown == Control::Amount(index) { theme::TEXT } else { color },
            );
        }
        if let Some(live) = self.live() {
            sketch.disc(on_circle(centre, ring, live), 2.0, theme::TEXT);
        }

        let (label, value) = (self.name(), shown.format(self.scene.patch));
        let line = |from_foot: f32| rect(0.0, look.bounds.height - from_foot * LINE, look.bounds.width, LINE);
        if sketch.size.height >= TALL {
            sketch.caption(label, line(2.0), Align::Centre, theme::DIM);
            sketch.caption(&value, line(1.0), Align::Centre, theme::TEXT);
        } else if is_hot && !self.is_learning() && self.scene.carried.is_none() {
            sketch.caption(&value.replace("dB/oct", "dB"), line(1.0), Align::Centre, theme::TEXT);
        } else {
            sketch.caption(label, line(1.0), Align::Centre, theme::DIM);
        }
    }

    fn paint_bar(&self, look: Look, sketch: &mut Sketch) {
        let (value, size) = (self.control.format(self.scene.patch), sketch.size);
        let travel = [self.control.origin(), self.control.normal(self.scene.patch)];
        Slider { label: self.name(), value: &value, travel, color: self.color() }.paint(look, sketch);
        for (_, route) in self.routes() {
            sketch.block(Slider::span(size, self.reach(route), 2.0), theme::of_source(route.source));
        }
        if let Some(live) = self.live() {
            sketch.block(Slider::span(size, [live, live], 2.0), theme::TEXT);
        }
    }

    fn is_learning(&self) -> bool {
        self.param().is_some() && self.param() == self.scene.learning
    }

    fn name(&self) -> &str {
        if self.is_learning() { "Learning" } else { &self.label }
    }
}

impl Painter<Event> for Dial<'_> {
    /// What is being dragged, and its travel before any rounding.
    type Memory = Option<(Control, f32)>;

    fn paint(&self, drag: &Self::Memory, look: Look, sketch: &mut Sketch) {
        let offer = self.scene.carried.filter(|_| self.param().is_some_and(Param::is_continuous));
        if self.is_bar {
            self.paint_bar(look, sketch);
        } else {
            self.paint_knob(drag.map_or(self.control_at(look), |(control, _)| control), look, sketch);
        }
        let share = if look.pointer.is_some() { 1.0 } else { 0.45 };
        match offer.map(|source| theme::mix(theme::PANEL, theme::of_source(source), share)) {
            Some(color) if self.is_bar => sketch.outline(sketch.bounds(), theme::RADIUS, color),
            Some(color) => {
                let (centre, ring) = self.circle(sketch.size);
                sketch.arc(centre, ring, [0.0, 2.0 * PI], 2.0 * share, color);
            }
            None if self.is_learning() => sketch.outline(sketch.bounds(), theme::RADIUS, theme::PLAYER),
            None => {}
        }
        if self.param().is_some_and(|param| self.scene.bindings.controller(param).is_some()) {
            sketch.block(rect(2.0, 2.0, 4.0, 4.0), theme::PLAYER);
        }
    }

    fn input(&self, drag: &mut Self::Memory, look: Look, input: Input<'_>) -> Option<Signal<Event>> {
        let is_fine = look.modifiers.shift();
        let control = if matches!(input, Input::Key(_) | Input::Character(_) | Input::Set(_)) {
            self.control
        } else {
            self.control_at(look)
        };
        let nudge = |steps: f32| Event::Nudge { control, steps, is_fine };
        Some(Signal::Message(match input {
            Input::Press { button: Button::Right, .. } | Input::Key(Named::ContextMenu) => {
                Event::Menu(control, look.bounds)
            }
            Input::Press { button: Button::Left, is_double: true, .. } => Event::Reset(control),
            Input::Press { button: Button::Left, .. } => {
                *drag = Some((control, control.normal(self.scene.patch)));
                return None;
            }
            Input::Drag { by, .. } => {
                let (control, normal) = drag.as_mut()?;
                let pixels = if self.is_bar { by.x - by.y } else { -by.y };
                *normal = (*normal + pixels / TRAVEL * if is_fine { FINE } else { 1.0 }).clamp(0.0, 1.0);
                Event::Turn(*control, *normal)
            }
            Input::Release { .. } => {
                *drag = None;
                return None;
            }
            Input::Drop => Event::DropOn(self.param()?),
            // Some systems turn the wheel sideways while Shift is down.
            Input::Wheel { by, .. } => nudge(by.y + by.x),
            Input::Set(plain) => match control {
                Control::Param(param) => Event::Set(param, plain),
                Control::Amount(_) => Event::Turn(control, Control::travel_of_amount(plain)),
            },
            Input::Key(Named::Home) => Event::Turn(control, 0.0),
            Input::Key(Named::End) => Event::Turn(control, 1.0),
            Input::Character(text)
                if text.starts_with(|c: char| c.is_ascii_digit() || "+-.,".contains(c)) =>
            {
                Event::Enter(control, look.bounds, Some(text.into()))
            }
            _ if input.is_enter() => Event::Enter(control, look.bounds, None),
            _ if input.is_delete() => Event::Reset(control),
            _ => nudge(input.arrow().map(|step| step.x + step.y)?),
        }))
    }

    fn tip(&self, look: Look) -> Option<[String; 2]> {
        let (control, patch) = (self.control_at(look), self.scene.patch);
        let heading = format!("{}: {}", control.name(patch), control.format(patch));
        let Control::Param(param) = control else {
            return Some([heading, "Drag for the amount; right-click to remove the route".into()]);
        };
        let mut line = format!("{}. {}.", param.help(), control.range());
        let sources: Vec<_> = self.routes().map(|(_, route)| route.source.label()).collect();
        if !sources.is_empty() {
            line += &format!(" Moved by {}.", sources.join(", "));
        }
        if let Some(controller) = self.scene.bindings.controller(param) {
            line += &format!(" Bound to CC {controller}.");
        }
        if let Some(Idle { why, switch }) = Idle::of(patch, param) {
            let remedy = if switch.is_some() { "; turning it changes that" } else { "" };
            line += &format!(" It has no effect while {why}{remedy}.");
        }
        Some([heading, line])
    }

    fn cursor(&self, _: Look) -> Interaction {
        if self.is_bar { Interaction::ResizingHorizontally } else { Interaction::ResizingVertically }
    }

    fn about(&self, _: &Self::Memory) -> About {
        let (control, patch) = (self.control, self.scene.patch);
        let own_name = self.param().and_then(|param| groups::macro_name(patch, param));
        let name = own_name.map_or(control.name(patch), |own| format!("{}: {own}", control.name(patch)));
        let range = self.param().map_or(-1.0..=1.0, Param::range);
        About::slider(name, control.plain(patch), range).value(control.format(patch))
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

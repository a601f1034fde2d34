//! One unit of the strip: its name, its picture and its switch.

use std::cell::RefCell;

use iced::mouse::{Button, Interaction};
use iced::{Point, Rectangle, Size};
use syncline_engine::Param;

use super::Message;
use super::picture::Picture;
use crate::about::{About, Role};
use crate::edit::units::Unit;
use crate::paint::{Align, Input, Look, Painter, Sketch, rect, signs};
use crate::scene::Scene;
use crate::signal::Signal;
use crate::theme::{self, ADDITIVE, WELL};

pub(super) struct Card<'a> {
    pub(super) scene: Scene<'a>,
    pub(super) unit: &'a Unit,
    pub(super) place: usize,
    pub(super) is_chosen: bool,
}

impl Card<'_> {
    /// Where its switch is, if it has one.
    fn switch(&self, size: Size) -> Option<Rectangle> {
        self.unit.switch(self.scene.patch).map(|_| rect(size.width - 20.0, 16.0, 20.0, size.height - 16.0))
    }

    fn is_on_switch(&self, look: Look) -> bool {
        self.switch(look.bounds.size()).zip(look.pointer).is_some_and(|(switch, at)| switch.contains(at))
    }

    /// A pedal freezes too.
    fn is_on(&self) -> bool {
        let is_frozen = || self.scene.meters.engine.voices().iter().any(|voice| voice.is_frozen);
        self.unit.is_on(self.scene.patch) || self.unit.has(Param::ADDITIVE_FREEZE) && is_frozen()
    }
}

impl Painter<Message> for Card<'_> {
    type Memory = RefCell<Picture>;

    fn paint(&self, picture: &RefCell<Picture>, look: Look, sketch: &mut Sketch) {
        let (size, is_on) = (sketch.size, self.is_on());
        let ground = if self.is_chosen || look.pointer.is_some() { theme::RAISED } else { WELL };
        sketch.surface(sketch.bounds(), ground);
        if self.is_chosen {
            sketch.outline(sketch.bounds(), theme::RADIUS, theme::mix(theme::RAISED, ADDITIVE, 0.6));
            signs::chosen(sketch, sketch.bounds());
        }
        let ink = if is_on || self.is_chosen { theme::TEXT } else { theme::DIM };
        sketch.caption(self.unit.name, rect(5.0, 2.0, size.width - 7.0, 14.0), Align::Left, ink);

        let is_heard = is_on && !self.scene.is_off(Param::ADDITIVE_LEVEL);
        let area = rect(5.0, 18.0, (size.width - 27.0).floor(), (size.height - 22.0).floor());
        let color = if is_heard { ADDITIVE } else { theme::mix(ground, theme::IDLE, 0.75) };
        picture.borrow_mut().draw(self.unit, &self.scene, area, color, sketch);
        if let Some(switch) = self.switch(size) {
            let centre = Point::new(switch.center_x() - 1.0, area.center_y().round());
            signs::lamp(sketch, centre, is_on, self.is_on_switch(look));
        }
    }

    fn input(&self, _: &mut RefCell<Picture>, look: Look, input: Input<'_>) -> Option<Signal<Message>> {
        let switches = match input {
            Input::Press { button: Button::Left, .. } => self.is_on_switch(look),
            _ if input.is_enter() => self.is_chosen,
            _ => return None,
        };
        Some(if switches { Message::Switch(self.place) } else { Message::Choose(self.place) }.into())
    }

    fn tip(&self, look: Look) -> Option<[String; 2]> {
        let (name, state) = (self.unit.name, if self.is_on() { "off" } else { "on" });
        Some(match self.is_on_switch(look) {
            true => [format!("Turn {name} {state}"), String::new()],
            false => [name.into(), format!("{}. Click for its knobs.", self.unit.summary())],
        })
    }

    fn cursor(&self, _: Look) -> Interaction {
        Interaction::Pointer
    }

    fn about(&self, _: &Self::Memory) -> About {
        let has_switch = self.unit.switch(self.scene.patch).is_some();
        let state = if !has_switch {
            ""
        } else if self.is_on() {
            "on"
        } else {
            "off"
        };
        let help = format!("{}. Enter shows its knobs, and then turns it on or off.", self.unit.summary());
        About::new(Role::Tab, self.unit.name).value(state).help(help).on(Some(self.is_chosen))
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

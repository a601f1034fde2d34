//! The strip of what makes and shapes the partials: a card for each unit, and the knobs of the chosen one.

mod card;
mod morph;
mod picture;

use iced::Fill;
use iced::widget::{column, container, row};
use syncline_engine::Param;

use crate::command::Command;
use crate::controls::{Event, knobs};
use crate::edit::units::{self, Unit};
use crate::paint::{Icon, Painted};
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme::{self, ADDITIVE, GAP, GUTTER, PAD};
use crate::widgets::{Button, Text, group, header, panel};
use card::Card;

#[derive(Clone, Debug)]
pub(crate) enum Message {
    /// Shows the knobs of the unit in this place.
    Choose(usize),
    /// Turns it on or off, too.
    Switch(usize),
    Control(Event),
    /// For the page to pass on.
    Command(Command),
}

pub(crate) struct Strip {
    units: Vec<Unit>,
    chosen: usize,
    /// What the source's switch brings back.
    level: f32,
}

impl Strip {
    pub(crate) fn new() -> Self {
        Self { units: units::all(), chosen: 0, level: units::WAKING_LEVEL }
    }

    /// Starts afresh on another patch.
    pub(crate) fn reset(&mut self) {
        self.level = units::WAKING_LEVEL;
    }

    pub(crate) fn update(&mut self, message: Message, scene: &Scene<'_>) -> Option<Event> {
        match message {
            Message::Choose(place) => self.chosen = place,
            Message::Switch(place) => {
                self.chosen = place;
                let (param, plain) = self.units[place].switch(scene.patch)?;
                if param == Param::ADDITIVE_LEVEL && plain > 0.0 {
                    return Some(Event::Set(param, self.level));
                } else if param == Param::ADDITIVE_LEVEL {
                    self.level = scene.patch.values[param];
                }
                return Some(Event::Set(param, plain));
            }
            Message::Control(event) => return Some(event),
            Message::Command(_) => {}
        }
        None
    }

    pub(crate) fn reveal(&mut self, param: Param) -> bool {
        let place = self.units.iter().position(|unit| unit.has(param));
        self.chosen = place.unwrap_or(self.chosen);
        place.is_some()
    }

    pub(crate) fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let card = |(place, unit): (usize, &'a Unit)| {
            let card = Card { scene: *scene, unit, place, is_chosen: place == self.chosen };
            Painted::new(card, Fill, Fill).id(format!("{} card", unit.name)).into()
        };
        let mut cards = self.units.iter().enumerate().map(card);
        let half = self.units.len().div_ceil(2);
        let rows = [(); 2].map(|()| row(cards.by_ref().take(half)).spacing(2).height(Fill).into());
        let width = if scene.is_roomy() { 400 } else { 340 };
        let content = row![column(rows).spacing(2).width(Fill), container(self.knobs(scene)).width(width)];
        let height = theme::CONTROL + scene.knob_height() + 2.0 * GUTTER;
        container(panel(group("Processors", content.spacing(PAD)), Fill)).height(height).into()
    }

    fn knobs<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let unit = &self.units[self.chosen];
        let switch = unit.switch(scene.patch).map(|_| {
            let id = unit.bypass().map_or("Switch", Param::key);
            let button = Button::text(format!("{} on or off", unit.name), Message::Switch(self.chosen))
                .only(Icon::Power);
            button.help("Off, it keeps its settings").id(id).on(unit.is_on(scene.patch)).accent(ADDITIVE)
        });
        let is_silent = scene.is_off(Param::ADDITIVE_LEVEL) && !unit.has(Param::ADDITIVE_LEVEL);
        let remark = if is_silent { "Needs partials: turn on the Source" } else { unit.summary() };
        let title = row![switch, Text::body(unit.name), Text::caption(remark).fill()].spacing(GAP + 2.0);
        let knobs = match unit.has(Param::ADDITIVE_MORPH) {
            true => morph::view(scene),
            false => lift(knobs::<Event>(scene, &unit.controls(), usize::MAX), Message::Control),
        };
        column![header(title), knobs].into()
    }
}

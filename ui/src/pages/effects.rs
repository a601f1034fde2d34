//! The rack: the effects from left to right, in the order that the sound passes through them, above the chosen one.

use iced::Fill;
use iced::widget::{column, container};
use syncline_engine::{Choice, Edit, EffectKind, Param};

use super::{Cue, Event, Page};
use crate::controls;
use crate::edit::units::{self, Unit};
use crate::panels::effects::{self, Message};
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme::GUTTER;
use crate::widgets::panel;

pub(crate) struct Effects {
    /// In the order of [`EffectKind`].
    units: Vec<Unit>,
    chosen: EffectKind,
}

impl Effects {
    /// Keeps to the chosen effect if it is on, or else goes to the first that is.
    fn choose_one_that_is_on(&mut self, scene: &Scene<'_>) {
        let mut kinds = [self.chosen].into_iter().chain(scene.patch.rack.effects().iter().copied());
        self.chosen = kinds.find(|kind| self.units[kind.index()].is_on(scene.patch)).unwrap_or(self.chosen);
    }
}

impl Page for Effects {
    const NAME: &str = "Effects";

    type Message = Message;

    fn new(scene: &Scene<'_>) -> Self {
        let mut page = Self { units: units::effects(), chosen: EffectKind::Reverb };
        page.choose_one_that_is_on(scene);
        page
    }

    fn update(&mut self, message: Message, scene: &Scene<'_>) -> Vec<Event> {
        let event = match message {
            Message::Choose(kind) => {
                self.chosen = kind;
                None
            }
            Message::Switch(kind) => {
                self.chosen = kind;
                let switch = self.units[kind.index()].switch(scene.patch);
                switch.map(|(param, plain)| Event::Control(controls::Event::Set(param, plain)))
            }
            Message::Move(kind, place) => {
                let order = scene.patch.rack.moved(kind, place);
                (order != scene.patch.rack).then_some(Event::Edit(Edit::Rack(order)))
            }
            Message::Control(event) => Some(Event::Control(event)),
        };
        event.into_iter().collect()
    }

    fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let cards = panel(effects::cards(scene, &self.units, self.chosen), Fill);
        let chosen = panel(effects::view(scene, self.chosen, &self.units[self.chosen.index()]), Fill);
        column![container(cards).height(if scene.is_roomy() { 100 } else { 76 }), chosen]
            .spacing(GUTTER)
            .into()
    }

    fn cue(&mut self, cue: Cue, scene: &Scene<'_>) {
        if let Cue::Loaded = cue {
            self.choose_one_that_is_on(scene);
        }
    }

    fn reveal(&mut self, param: Param) -> bool {
        let place = self.units.iter().position(|unit| unit.has(param));
        self.chosen = place.map_or(self.chosen, EffectKind::from_index);
        place.is_some()
    }
}

//! The rack: the effects from top to bottom, in the order that the sound passes through them.

use iced::Fill;
use iced::widget::column;
use syncline_engine::Param;

use super::{Cue, Event, Page};
use crate::edit::Idle;
use crate::panels::effects;
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme::GUTTER;
use crate::widgets::panel;
use crate::{controls, groups};

pub(crate) struct Effects {
    /// Each one's parameters, and the mix that its switch brings back.
    units: Vec<(Vec<Param>, f32)>,
}

impl Page for Effects {
    const NAME: &str = "Effects";

    type Message = controls::Event;

    fn new(_: &Scene<'_>) -> Self {
        Self { units: groups::effects().into_iter().map(|params| (params, Idle::MIX)).collect() }
    }

    fn update(&mut self, event: controls::Event, scene: &Scene<'_>) -> Vec<Event> {
        for (params, mix) in &mut self.units {
            let now = groups::switch(params[0]).map(|level| scene.patch.values[level]);
            if matches!(event, controls::Event::Set(..)) {
                *mix = now.filter(|&now| now > 0.0).unwrap_or(*mix);
            }
        }
        vec![Event::Control(event)]
    }

    fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, controls::Event> {
        let units = self.units.iter().map(|(params, mix)| panel(effects::view(scene, params, *mix), Fill));
        column(units).spacing(GUTTER).into()
    }

    fn cue(&mut self, cue: Cue, scene: &Scene<'_>) {
        if let Cue::Loaded = cue {
            *self = Self::new(scene);
        }
    }

    fn reveal(&mut self, param: Param) -> bool {
        self.units.iter().any(|(params, _)| params.contains(&param))
    }
}

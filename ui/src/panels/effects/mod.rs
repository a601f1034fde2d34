//! One unit of the rack, for any effect of the parameter table: its switch, its knobs and its picture.

mod picture;

use iced::Fill;
use iced::widget::{column, container, row, space};
use syncline_engine::Param;

use super::title;
use crate::controls::{Event, is_choice, select, sized_knob};
use crate::groups;
use crate::paint::{Icon, Painted};
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme::{self, GAP, PAD};
use crate::widgets::{Button, header};
use picture::Picture;

/// The knobs of all units stand in this many columns, at the least.
const COLUMNS: usize = 5;

/// `mix` is what its switch turns it on to.
pub(crate) fn view<'a>(scene: &Scene<'a>, params: &[Param], mix: f32) -> Element<'a, Event> {
    let (name, level) = (params[0].group().label, groups::switch(params[0]));
    let switch = level.map(|level| {
        let is_on = scene.patch.values[level] > 0.0;
        Button::text(format!("{name} on or off"), Event::Set(level, if is_on { 0.0 } else { mix }))
            .only(Icon::Power)
            .on(is_on)
            .accent(theme::ADDITIVE)
    });
    let (choices, numbers): (Vec<Param>, Vec<Param>) = params.iter().partition(|&&param| is_choice(param));
    let choices =
        choices.into_iter().map(|param| container(select(scene, param, param.label())).width(124).into());
    let (height, width) = if scene.is_roomy() { (84.0, 400) } else { (76.0, 330) };
    let spare = (numbers.len()..COLUMNS).map(|_| space::horizontal().into());
    let knobs = row(numbers.iter().map(|&param| sized_knob(scene, param, height))).extend(spare);
    let controls = column![
        header(row![switch, title(name), space::horizontal()].extend(choices).spacing(GAP)),
        container(knobs).center_y(Fill)
    ];
    let is_off = level.is_some_and(|level| scene.is_off(level));
    let picture = Picture { scene: *scene, section: params[0].section(), is_off };
    row![controls.width(width), Painted::new(picture, Fill, Fill).id(params[0].section())].spacing(PAD).into()
}

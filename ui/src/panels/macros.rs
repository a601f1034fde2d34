//! The patch's own words and level, and its macros, each above the buttons that assign it and name it.

use iced::Fill;
use iced::widget::{column, container, row};
use syncline_engine::Param;

use super::modulation::targets;
use crate::controls::{Event, bar, sized_knob};
use crate::edit::Control;
use crate::groups;
use crate::paint::Icon;
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme::{self, GAP, GUTTER};
use crate::widgets::{Button, Text, passage};

const BUTTON: f32 = 20.0;

pub(crate) fn params() -> Vec<Param> {
    groups::completed(&Param::MACROS, &[])
}

/// Of the panel that holds it.
pub(crate) fn height(scene: &Scene<'_>) -> f32 {
    if scene.is_roomy() { 132.0 } else { 104.0 }
}

pub(crate) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Event> {
    let patch = scene.patch;
    // A set's words say how to play all its parts.
    let described = if scene.whole.description.is_empty() { patch } else { scene.whole };
    let description = match &*described.description {
        "" => "Save it under a name to give it a description.",
        words => words,
    };
    let about = column![
        Text::title(&patch.name).fill(),
        passage(description, if scene.is_roomy() { theme::BODY } else { theme::SMALL }, theme::DIM),
        container(bar(scene, Control::Param(Param::OUTPUT_VOLUME), "Patch level")).width(180),
    ];
    let knob_height = height(scene) - 2.0 * GUTTER - BUTTON - 2.0;
    let cell = |param: Param| {
        let name = groups::source_of(param).map(|source| {
            let mut routes =
                patch.routes.iter().filter(|route| route.source == source || route.via == Some(source));
            let (label, help): (String, String) = match (routes.next(), routes.count()) {
                (None, _) => ("Assign…".into(), "Choose what it moves".into()),
                (Some(first), more) => {
                    let label = if more > 0 { format!("{} targets", more + 1) } else { "1 target".into() };
                    let more = if more > 0 { format!(" and {more} more") } else { String::new() };
                    (
                        label,
                        format!("It moves {}{more}. Click to add a target.", Control::title(first.target)),
                    )
                }
            };
            let button = Button::menu(format!("Assign {}", param.label()), move || targets(source));
            let place = Param::MACROS.iter().take_while(|&&knob| knob != param).count();
            let rename = Button::text(format!("Rename {}", param.label()), Event::NameMacro(place));
            row![
                button.label(label).help(help).height(BUTTON).width(Fill),
                rename.only(Icon::Pencil).height(BUTTON)
            ]
        });
        column![sized_knob(scene, param, knob_height), name]
            .spacing(2)
            .width(if scene.is_roomy() { 112 } else { 88 })
            .into()
    };
    row![
        about.spacing(GAP).padding([2.0, GUTTER]).width(Fill),
        row(params().into_iter().map(cell)).spacing(GUTTER)
    ]
    .spacing(16)
    .into()
}

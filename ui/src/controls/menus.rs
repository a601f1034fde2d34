//! The menus that are made from the parameter table.

use iced::Rectangle;
use syncline_engine::internal::Role;
use syncline_engine::{Choice, Encoding, Kind, Param};
use syncline_files::Settings;

use super::Event;
use crate::edit::Control;
use crate::edit::routes::Change;
use crate::scene::Scene;
use crate::signal::Item;

/// The menu of a right click on a control.
pub(crate) fn menu(
    control: Control,
    anchor: Rectangle,
    scene: &Scene<'_>,
    settings: &Settings,
) -> Vec<Item<Event>> {
    let mut items = vec![Item::heading(control.name(scene.patch))];
    if !matches!(control, Control::Param(param) if matches!(param.kind(), Kind::Choice(_))) {
        items.push(Item::new("Type a value…", Event::Enter(control, anchor, None)));
    }
    match control {
        Control::Amount(index) => {
            items.push(Item::new("Remove the route", Event::Route(index, Change::Remove)))
        }
        Control::Param(param) => {
            items.push(Item::new("Reset", Event::Reset(control)).help(param.format(param.default_value())));
            let place = Param::MACROS.iter().position(|&knob| knob == param);
            items.extend(place.map(|place| Item::new("Rename…", Event::NameMacro(place))));
            items.extend(scene.status.map(|_| Item::new("MIDI learn", Event::Learn(Some(param)))));
            let bound = scene.bindings.controller(param);
            items.extend(bound.map(|number| Item::new(format!("Forget CC {number}"), Event::Unbind(param))));
            let routes = scene.patch.routes.iter().enumerate().filter(|(_, route)| route.target == param);
            items.extend(routes.map(|(index, route)| {
                let item = Item::new(
                    format!("Remove {}", route.source.label()),
                    Event::Route(index, Change::Remove),
                );
                item.help(Control::Amount(index).format(scene.patch))
            }));
            if let Some(number) = bound {
                let current = settings.encodings.get(&number);
                let verb = if current.is_some() { "is read as" } else { "is not yet recognised" };
                items.push(Item::heading(format!("CC {number} {verb}")));
                items.extend(Encoding::ALL.iter().map(|encoding| {
                    Item::new(encoding.label(), Event::Encode(number, *encoding))
                        .checked(current == Some(encoding))
                }));
            }
        }
    }
    items
}

/// Every parameter that can be modulated, under the headings of its section.
pub(crate) fn targets<M>(current: Option<Param>, choose: impl Fn(Param) -> M) -> Vec<Item<M>> {
    let params: Vec<_> = Param::all().filter(|param| param.is_continuous()).collect();
    let is_processor = |param: Param| param.group().role == Role::Processor;
    let heading = |param: Param| match param {
        _ if Param::MACROS.contains(&param) => "Macros".into(),
        _ if is_processor(param) => "Processors".into(),
        _ => Control::section(param),
    };
    let label = |param: Param| if is_processor(param) { Control::title(param) } else { param.label().into() };
    let mut items = Vec::new();
    for section in params.chunk_by(|&a, &b| heading(a) == heading(b)) {
        items.push(Item::heading(heading(section[0])));
        items.extend(
            section
                .iter()
                .map(|&param| Item::new(label(param), choose(param)).checked(current == Some(param))),
        );
    }
    items
}

//! The parts of a set: which there are, which is being edited, and where that one plays.

mod field;
pub(crate) mod ranges;

use iced::widget::{column, container, row};
use iced::{Center, Fill};
use syncline_engine::Patch;
use syncline_engine::internal::Placement;

use crate::paint::{Icon, Painted};
use crate::scene::Scene;
use crate::signal::{Element, Item};
use crate::theme::{self, GAP};
use crate::widgets::{Button, Text, passage, picker};
use field::{Bar, Field};

/// With more parts than this, their buttons have no room for names.
const MOST_NAMED: usize = 4;

#[derive(Clone, Debug)]
pub(crate) enum Event {
    Choose(usize),
    Place(usize, Placement),
    /// Adds a part that takes the lower keys of the chosen one.
    Split,
    /// Adds a part on the same keys.
    Layer,
    Remove,
    /// Whether the library's patches go into the chosen part.
    Fill(bool),
}

pub(crate) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Event> {
    let (set, chosen) = (scene.whole, scene.part);
    let has_room = set.parts.len() < Patch::MOST_PARTS;
    let can_split = set.parts.get(chosen).is_none_or(|part| part.placement.keys[0] < part.placement.keys[1]);
    let split = Button::text("Split", Event::Split).help("Adds a part that takes the lower keys");
    let layer = Button::text("Layer", Event::Layer).help("Adds a part on the same keys, an octave up");
    let adders = row![split.enabled(has_room && can_split), layer.enabled(has_room)].spacing(GAP);
    let Some(placement) = set.parts.get(chosen).map(|part| part.placement) else {
        let about = "This is one patch on every key. Split the keys or add a layer to make a set of up to 16 parts, \
            each with its own patch, keys, velocities and MIDI channel.";
        return column![passage(about, theme::BODY, theme::DIM), adders].spacing(GAP).padding(GAP).into();
    };

    let chips = set.parts.iter().enumerate().map(|(index, part)| {
        let number = index + 1;
        let label = if set.parts.len() > MOST_NAMED {
            number.to_string()
        } else {
            format!("{number}  {}", part.patch.name)
        };
        let chip = Button::text(format!("Part {number}"), Event::Choose(index)).label(label);
        chip.help(&*part.patch.name).on(index == chosen).accent(ranges::colour(index)).width(Fill).into()
    });
    let remove = Button::icon(Icon::Bin, "Remove the part", Event::Remove).enabled(set.parts.len() > 1);

    let place = move |placement| Event::Place(chosen, placement);
    let fill = Button::text("Choose from the library", Event::Fill(!scene.fills_part))
        .help("While this is lit, a patch that you click there goes into this part");
    let name = |channel: Option<u8>| {
        channel.map_or("All channels".into(), |channel| format!("Channel {}", channel + 1))
    };
    let channel = picker("part channel".into(), name(placement.channel), theme::TEXT, move || {
        let item = |channel| {
            Item::new(name(channel), place(Placement { channel, ..placement }))
                .checked(channel == placement.channel)
        };
        [None].into_iter().chain((0..16).map(Some)).map(item).collect()
    });
    let mute = Button::text("Mute", place(Placement { is_muted: !placement.is_muted, ..placement }));
    let solo = Button::text("Solo", place(Placement { is_solo: !placement.is_solo, ..placement }));
    let switches = row![
        container(Text::body(&*scene.patch.name).color(ranges::colour(chosen)).fill()).padding([0.0, GAP]),
        fill.on(scene.fills_part).accent(theme::ADDITIVE),
        container(channel).width(100),
        mute.on(placement.is_muted).accent(theme::ALERT),
        solo.on(placement.is_solo).accent(theme::PLAYER),
    ];
    let bar = |field: Field| {
        Painted::new(Bar { field, part: chosen, placement }, Fill, theme::CONTROL).id(field.label()).into()
    };
    column![
        row![row(chips).spacing(2).width(Fill), adders, remove].spacing(GAP),
        switches.spacing(GAP).align_y(Center),
        row(Field::ALL.map(bar)).spacing(GAP),
    ]
    .spacing(if scene.is_roomy() { 14 } else { 8 })
    .padding([if scene.is_roomy() { 8 } else { 2 }, 0])
    .into()
}

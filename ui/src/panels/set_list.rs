//! The set list: the sounds of a performance in their order, and what steps through them.

use iced::widget::{column, container, row, space};
use iced::{Center, Fill};
use syncline_files::SetList;

use crate::paint::Icon;
use crate::scene::{Scene, Staging};
use crate::signal::{Element, Item};
use crate::theme::{self, GAP};
use crate::widgets::{Button, Text, picker};

/// The sounds in view.
const SHOWN: usize = 4;
/// The controllers that pedals and foot switches usually send.
const PEDALS: [(u8, &str); 9] = [
    (4, "Foot"),
    (64, "Sustain"),
    (66, "Sostenuto"),
    (67, "Soft pedal"),
    (68, "Legato"),
    (80, "Switch 1"),
    (81, "Switch 2"),
    (82, "Switch 3"),
    (83, "Switch 4"),
];

#[derive(Clone, Debug)]
pub(crate) enum Event {
    GoTo(usize),
    /// Puts the present sound after the list's place.
    Add,
    /// Swaps the sound at that place with the one at this.
    MoveTo(usize),
    Remove,
    Undo,
    Follow(bool),
    /// By its place in [`SetList::pedals`].
    Pedal(usize, Option<u8>),
    RingOn(bool),
}

pub(crate) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Event> {
    let (Staging { list, rings_on, past }, library) = (scene.set_list, scene.library);
    let (count, here) = (list.sounds.len(), list.place.filter(|&place| place < list.sounds.len()));
    let label = move |place: usize| match list.name(place, library) {
        Some(name) => format!("{}  {name}", place + 1),
        None => format!("{}  Missing: {}", place + 1, list.sounds[place]),
    };
    let first = here.unwrap_or(0).saturating_sub(1).min(count.saturating_sub(SHOWN));
    let chips = (first..first + SHOWN).map(|place| match place < count {
        true => {
            let chip = Button::text(format!("Sound {}", place + 1), Event::GoTo(place)).label(label(place));
            // The list keeps its place while another sound plays.
            let is_playing = list.name(place, library) == Some(&scene.whole.name);
            let chip = if is_playing && here == Some(place) { chip.with(Icon::Play) } else { chip };
            chip.large()
                .on(here == Some(place))
                .accent(if is_playing { theme::ADDITIVE } else { theme::DIM })
                .width(Fill)
                .into()
        }
        false => space::horizontal().into(),
    });
    let sounds: Element<'a, Event> = match count {
        0 => {
            container(Text::body("Add the sounds of a performance in their order.").color(theme::DIM).fill())
                .center_y(theme::CONTROL + GAP)
                .padding([0.0, GAP])
                .into()
        }
        _ => row(chips).spacing(GAP).width(Fill).into(),
    };
    let step = |icon, name, by| {
        let place = list.step(by);
        Button::icon(icon, name, Event::GoTo(place.unwrap_or(0))).large().enabled(place.is_some())
    };

    let summary = here.map_or(format!("{count} in all"), |place| format!("{} of {count}", place + 1));
    let all = picker("set list".into(), summary, theme::TEXT, move || {
        let item = |place| Item::new(label(place), Event::GoTo(place)).checked(here == Some(place));
        [Item::heading("The set list")].into_iter().chain((0..count).map(item)).collect()
    });
    let shift = |name, by| {
        let place = here.and(list.step(by));
        Button::text(name, Event::MoveTo(place.unwrap_or(0))).enabled(place.is_some())
    };
    let editing = row![
        container(all).width(96),
        Button::text("Add this sound", Event::Add).with(Icon::Plus).enabled(count < SetList::MOST),
        shift("Move earlier", -1),
        shift("Move later", 1),
        Button::text("Take out", Event::Remove).enabled(here.is_some()),
        Button::icon(Icon::Undo, "Undo the change to the list", Event::Undo).enabled(!past.is_empty()),
    ];

    let pedal = |which: usize, way: &str| {
        let bound = list.pedals[which];
        let value = bound.map_or(format!("{way}: no pedal"), |controller| format!("{way}: CC {controller}"));
        let pedal = picker(format!("{way} pedal"), value, theme::TEXT, move || {
            let item = |label: &'static str, pedal| {
                Item::new(label, Event::Pedal(which, pedal)).checked(pedal == bound)
            };
            let pedals = PEDALS
                .map(|(controller, name)| item(name, Some(controller)).help(format!("CC {controller}")));
            [item("No pedal", None)].into_iter().chain(pedals).collect()
        });
        container(pedal).width(128)
    };
    let follow = Button::text("Follow the list", Event::Follow(!list.is_on)).help(
        "Page Up, Page Down, the pedals and program changes then go through the list, and not the library",
    );
    let ring = Button::text("Old sound rings on", Event::RingOn(!rings_on))
        .help("Held notes and tails go on in the old sound, while new notes take the new one");
    let stepping = row![
        follow.on(list.is_on).accent(theme::ADDITIVE),
        pedal(0, "Previous"),
        pedal(1, "Next"),
        space::horizontal(),
        ring.on(*rings_on).accent(theme::ADDITIVE),
    ];
    column![
        row![step(Icon::Left, "Previous in the list", -1), sounds, step(Icon::Right, "Next in the list", 1)]
            .spacing(GAP),
        editing.spacing(GAP).align_y(Center),
        stepping.spacing(GAP).align_y(Center),
    ]
    .spacing(if scene.is_roomy() { 14 } else { 6 })
    .padding([if scene.is_roomy() { 8 } else { 2 }, 0])
    .into()
}

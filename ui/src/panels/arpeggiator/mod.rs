//! The arpeggiator's controls, beside its pattern.

mod steps;

use iced::widget::{column, container, row};
use iced::{Center, Fill};
use syncline_engine::{ArpMode, Edit, Param, Patch, Pattern};

use crate::controls::{self, knobs, select};
use crate::groups;
use crate::paint::{Icon, Painted};
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme::{GAP, GUTTER};
use crate::widgets::Button;

/// Those that are not knobs.
const SELECTORS: [Param; 3] = [Param::ARP_MODE, Param::ARP_RATE, Param::ARP_LATCH];

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Draw(Box<Pattern>),
    Control(controls::Event),
}

impl From<controls::Event> for Message {
    fn from(event: controls::Event) -> Self {
        Self::Control(event)
    }
}

pub(crate) fn has(param: Param) -> bool {
    param.section() == Param::ARP_MODE.section()
}

pub(crate) fn is_on(patch: &Patch) -> bool {
    patch.values.choice::<ArpMode>(Param::ARP_MODE) != ArpMode::Off
}

/// A pattern that is drawn is meant to be heard.
pub(crate) fn drawing(patch: &Patch, pattern: Box<Pattern>) -> impl Iterator<Item = Edit> {
    let switch = (!is_on(patch)).then_some(Edit::Set(Param::ARP_MODE, f32::from(ArpMode::Up as u8)));
    switch.into_iter().chain([Edit::Pattern(pattern)])
}

pub(crate) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Message> {
    let selectors = column(SELECTORS.map(|param| select(scene, param, param.label())));
    let mut dials = groups::completed(&[], &SELECTORS);
    dials.push(Param::CLOCK_TEMPO);

    let steps = scene.patch.pattern.steps();
    let resize = |icon, name, count: usize| {
        let pattern = Pattern::new(steps.iter().copied().cycle().take(count));
        Button::icon(icon, name, Message::Draw(pattern.into())).enabled(pattern.steps().len() == count)
    };
    let length = column![
        resize(Icon::Plus, "One step more", steps.len() + 1),
        resize(Icon::Minus, "One step fewer", steps.len() - 1),
        Button::icon(Icon::Bin, "Plain steps", Message::Draw(Box::default()))
            .enabled(scene.patch.pattern != Pattern::default()),
    ];
    row![
        selectors.spacing(GAP).width(140),
        container(knobs(scene, &dials, usize::MAX)).width(if scene.is_roomy() { 256 } else { 200 }),
        Painted::new(steps::Steps(*scene), Fill, Fill).id("arp.steps"),
        length.spacing(GAP),
    ]
    .spacing(GUTTER)
    .align_y(Center)
    .into()
}

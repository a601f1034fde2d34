//! The oscillator panel: the master, the slave, how it is synced, and how cleanly.

mod alias;
mod cycle;

use iced::widget::{column, container, row, space};
use iced::{Center, Fill, FillPortion};
use syncline_engine::{Choice, Method, Param, Values};

pub(crate) use alias::AliasMeter;

use super::{Page, knobs, voice};
use crate::edit::Control;
use crate::message::{Element, Message};
use crate::scene::Scene;
use crate::theme::{self, GAP};
use crate::widgets::{Button, Text, bar, header, paragraph, select};

pub(super) fn view<'a>(scene: &Scene<'a>, page: Page, meter: &'a AliasMeter) -> Element<'a> {
    let tab = |label, this| Button::tab(label, page == this, Message::Show(this));
    let level = container(bar(scene, Control::Param(Param::OUTPUT_VOLUME), "Patch level")).width(130);
    let tabs = header(row![
        tab("Oscillators", Page::Oscillators).accent(theme::SLAVE),
        tab("Voice", Page::Voice),
        space::horizontal(),
        level
    ]);
    let body = if page == Page::Voice { voice::view(scene) } else { oscillators(scene, meter) };
    column![tabs, body].spacing(GAP).into()
}

fn oscillators<'a>(scene: &Scene<'a>, meter: &'a AliasMeter) -> Element<'a> {
    let side = if scene.is_roomy() { 92.0 } else { 78.0 };
    let oscillator = |name: &'a str, wave: Param, params: &[Param]| {
        let name = container(Text::caption(name).color(theme::of_param(wave))).padding([0.0, 7.0]);
        row![column![name, select(scene, wave, "")].spacing(2).width(side), knobs(scene, params)]
            .spacing(GAP)
            .align_y(Center)
    };
    let master = [Param::MASTER_LEVEL, Param::MASTER_OCTAVE, Param::MASTER_DETUNE, Param::MASTER_WIDTH];
    let slave = [Param::SLAVE_LEVEL, Param::SLAVE_RATIO, Param::SLAVE_DETUNE, Param::SLAVE_WIDTH];
    let selectors = row![
        container(select(scene, Param::SLAVE_SYNC, "Sync")).width(FillPortion(3)),
        container(select(scene, Param::OSCILLATORS_ANTIALIAS, "Method")).width(FillPortion(5)),
    ];
    column![
        cycle::view(scene),
        oscillator("Master", Param::MASTER_WAVE, &master),
        oscillator("Slave", Param::SLAVE_WAVE, &slave),
        selectors.spacing(GAP),
        container(explanation(scene)).padding([0.0, 2.0]).width(Fill).center_y(30).clip(true),
        meter.view(),
    ]
    .spacing(if scene.is_roomy() { theme::GUTTER } else { GAP })
    .into()
}

fn master_hz(values: &Values, note_hz: f32) -> f32 {
    note_hz * (values[Param::MASTER_OCTAVE] + values[Param::MASTER_DETUNE] / 1200.0).exp2()
}

/// What the method does, or that another stands in for it.
fn explanation<'a>(scene: &Scene<'a>) -> Element<'a> {
    let stand_ins = scene.patch.stand_ins();
    if stand_ins.is_empty() {
        return paragraph(
            scene.patch.values.choice::<Method>(Param::OSCILLATORS_ANTIALIAS).help(),
            theme::DIM,
        );
    }
    let notes = stand_ins.iter().take(2).map(|note| {
        let line = Text::caption(note.short()).color(theme::PLAYER).icon(Some(crate::paint::Icon::Warning));
        line.tip("A stand-in", note.to_string()).fill().into()
    });
    column(notes).into()
}

//! The oscillator panel: the master, the slave, how it is synced, and how cleanly.

mod alias;
mod cycle;

use iced::widget::{column, container, row, space};
use iced::{Center, Fill, FillPortion};
use syncline_analysis::AliasReading;
use syncline_engine::{Choice, Method, Param, Values};

use super::voice;
use crate::controls::{Event, bar, knobs, select};
use crate::edit::Control;
use crate::groups;
use crate::job::Job;
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme::{self, GAP};
use crate::widgets::{Button, Text, header, paragraph};
use alias::AliasMeter;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Tab {
    #[default]
    Oscillators,
    Voice,
}

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Show(Tab),
    Measured(AliasReading),
    Control(Event),
}

#[derive(Default)]
pub(crate) struct Oscillators {
    shown: Tab,
    meter: AliasMeter,
}

impl Oscillators {
    pub(crate) fn update(&mut self, message: Message) -> Option<Event> {
        match message {
            Message::Show(tab) => self.shown = tab,
            Message::Measured(reading) => self.meter.accept(reading),
            Message::Control(event) => return Some(event),
        }
        None
    }

    /// The alias meter's next measurement, if one is due.
    pub(crate) fn job(&mut self, scene: &Scene<'_>) -> Option<Job<Message>> {
        Some(self.meter.job(&scene.patch.values, scene.note_hz(), scene.rate)?.lift(Message::Measured))
    }

    pub(crate) fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let tab = |label, this| Button::tab(label, self.shown == this, Message::Show(this));
        let level =
            lift(bar::<Event>(scene, Control::Param(Param::OUTPUT_VOLUME), "Patch level"), Message::Control);
        let tabs = header(row![
            tab("Oscillators", Tab::Oscillators).accent(theme::SLAVE),
            tab("Voice", Tab::Voice),
            space::horizontal(),
            container(level).width(130)
        ]);
        let body = match self.shown {
            Tab::Oscillators => oscillators(scene, &self.meter),
            Tab::Voice => voice::view(scene),
        };
        column![tabs, lift(body, Message::Control)].spacing(GAP).into()
    }
}

fn oscillators<'a>(scene: &Scene<'a>, meter: &'a AliasMeter) -> Element<'a, Event> {
    let side = if scene.is_roomy() { 92.0 } else { 78.0 };
    let oscillator = |name: &'a str, wave: Param, params: &[Param]| {
        let name = container(Text::caption(name).color(theme::of_param(wave))).padding([0.0, 7.0]);
        row![column![name, select(scene, wave, "")].spacing(2).width(side), knobs(scene, params, 5)]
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
        oscillator("Master", Param::MASTER_WAVE, &groups::completed(&master, &[Param::MASTER_WAVE])),
        oscillator(
            "Slave",
            Param::SLAVE_WAVE,
            &groups::completed(&slave, &[Param::SLAVE_WAVE, Param::SLAVE_SYNC])
        ),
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
fn explanation<'a>(scene: &Scene<'a>) -> Element<'a, Event> {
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

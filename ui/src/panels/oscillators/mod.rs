//! The oscillators: the master, the slave, how that is drawn and shaped, and how cleanly.

mod alias;
mod cycle;
mod wave;

use iced::widget::{column, container, row, space};
use iced::{Fill, FillPortion};
use syncline_engine::{Choice, DrawnWave, Method, Param, Values};

pub(crate) use alias::AliasMeter;
#[cfg(test)]
pub(crate) use cycle::plot;
pub(crate) use wave::drawn_on;

use super::title;
use crate::controls::{self, bar, knobs, select};
use crate::edit::Control;
use crate::groups;
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme::{self, GAP, GUTTER, PAD};
use crate::widgets::{Text, header, passage};

#[derive(Clone, Debug)]
pub(crate) enum Event {
    Draw(Box<DrawnWave>),
    Say(&'static str),
    Control(controls::Event),
}

impl Event {
    fn draw(wave: DrawnWave) -> Self {
        Self::Draw(wave.into())
    }
}

pub(crate) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Event> {
    let group = |name: &'a str, choice: Param, params: &[Param], width: u16| {
        let name = container(Text::body(name).color(theme::of_param(choice))).padding([0.0, GUTTER]);
        let choice = select(scene, choice, choice.label());
        column![header(row![name, choice].spacing(GAP)), knobs(scene, params, usize::MAX)]
            .spacing(GAP)
            .width(FillPortion(width))
    };
    let master = [Param::MASTER_LEVEL, Param::MASTER_OCTAVE, Param::MASTER_DETUNE, Param::MASTER_WIDTH];
    let slave = [Param::SLAVE_LEVEL, Param::SLAVE_RATIO, Param::SLAVE_DETUNE, Param::SLAVE_WIDTH];
    let shaping = [Param::SLAVE_FM, Param::SLAVE_RING, Param::SLAVE_FOLD];
    let elsewhere = [&shaping[..], &[Param::SLAVE_WAVE, Param::SLAVE_SYNC]].concat();
    let rule = || {
        let rule = container(space()).width(1).height(scene.knob_height() + theme::CONTROL + GAP);
        rule.style(|toolkit| container::background(theme::RAISED.styled(toolkit)))
    };
    let groups = row![
        group("Master", Param::MASTER_WAVE, &groups::completed(&master, &[Param::MASTER_WAVE]), 6),
        rule(),
        group("Slave", Param::SLAVE_WAVE, &groups::completed(&slave, &elsewhere), 6),
        rule(),
        group("Shape", Param::SLAVE_SYNC, &shaping, 5),
    ];
    let noise = groups::section(Param::NOISE_LEVEL)
        .map(|param| container(bar(scene, Control::Param(param), param.label())).width(116).into());
    let heading = row![title("Oscillators"), space::horizontal()].extend(noise).spacing(GAP);
    column![
        lift(header(heading), Event::Control),
        row![wave::view(scene), cycle::view(scene)].spacing(GUTTER),
        lift(groups.spacing(GAP), Event::Control),
    ]
    .spacing(GUTTER)
    .into()
}

/// The method, and the meter that shows what it leaves.
pub(crate) fn aliasing<'a>(scene: &Scene<'a>, meter: &'a AliasMeter) -> Element<'a, controls::Event> {
    let method = column![
        header(row![title("Aliasing"), select(scene, Param::OSCILLATORS_ANTIALIAS, "Method")].spacing(GAP)),
        container(explanation(scene)).padding([0.0, GUTTER]).width(Fill).height(Fill).clip(true),
    ];
    row![method.spacing(GUTTER).width(276), meter.view()].spacing(PAD).into()
}

fn master_hz(values: &Values, note_hz: f32) -> f32 {
    note_hz * (values[Param::MASTER_OCTAVE] + values[Param::MASTER_DETUNE] / 1200.0).exp2()
}

/// What the method does, or that another stands in for it.
fn explanation<'a>(scene: &Scene<'a>) -> Element<'a, controls::Event> {
    let stand_ins = scene.patch.stand_ins();
    if stand_ins.is_empty() {
        return passage(
            scene.patch.values.choice::<Method>(Param::OSCILLATORS_ANTIALIAS).help(),
            theme::SMALL,
            theme::DIM,
        );
    }
    let notes = stand_ins.iter().take(2).map(|note| {
        let line = Text::caption(note.short()).color(theme::PLAYER).icon(Some(crate::paint::Icon::Warning));
        line.tip("A stand-in", note.to_string()).fill().into()
    });
    column(notes).into()
}

//! The oscillators: the master, the slave, how it is synced, and how cleanly.

mod alias;
mod cycle;

use iced::widget::{column, container, row, space};
use iced::{Fill, FillPortion};
use syncline_engine::{Choice, Method, Param, Values};

pub(crate) use alias::AliasMeter;

use super::title;
use crate::controls::{Event, bar, knobs, select};
use crate::edit::Control;
use crate::groups;
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme::{self, GAP, GUTTER, PAD};
use crate::widgets::{Text, header, paragraph};

pub(crate) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Event> {
    let choice =
        |param: Param, width: u32| container(select(scene, param, param.label())).width(width).into();
    // Each takes the width that its knobs need.
    let oscillator = |name: &'a str, choices: Vec<Element<'a, Event>>, params: Vec<Param>| {
        let name = container(Text::body(name).color(theme::of_param(params[0]))).padding([0.0, GUTTER]);
        column![header(row![name].extend(choices).spacing(GAP)), knobs(scene, &params, usize::MAX)]
            .spacing(GAP)
            .width(FillPortion(params.len() as u16))
    };
    let master = [Param::MASTER_LEVEL, Param::MASTER_OCTAVE, Param::MASTER_DETUNE, Param::MASTER_WIDTH];
    let slave = [Param::SLAVE_LEVEL, Param::SLAVE_RATIO, Param::SLAVE_DETUNE, Param::SLAVE_WIDTH];
    let rule = container(space()).width(1).height(scene.knob_height() + theme::CONTROL + GAP);
    let both = row![
        oscillator(
            "Master",
            vec![choice(Param::MASTER_WAVE, 110)],
            groups::completed(&master, &[Param::MASTER_WAVE])
        ),
        rule.style(|_| container::background(theme::RAISED)),
        oscillator(
            "Slave",
            vec![choice(Param::SLAVE_WAVE, 110), choice(Param::SLAVE_SYNC, 110)],
            groups::completed(&slave, &[Param::SLAVE_WAVE, Param::SLAVE_SYNC])
        ),
    ];
    let noise = groups::section(Param::NOISE_LEVEL)
        .map(|param| container(bar(scene, Control::Param(param), param.label())).width(116).into());
    let heading = row![title("Oscillators"), space::horizontal()].extend(noise).spacing(GAP);
    column![header(heading), cycle::view(scene), both.spacing(PAD)].spacing(GUTTER).into()
}

/// The method, and the meter that shows what it leaves.
pub(crate) fn aliasing<'a>(scene: &Scene<'a>, meter: &'a AliasMeter) -> Element<'a, Event> {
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

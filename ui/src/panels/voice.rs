//! The voice tab: how keys are given voices, unison, and each voice's place in the mix.

use iced::widget::{column, container, row, space};
use iced::{Center, Fill};
use syncline_engine::Param;

use crate::controls::{Event, bar, knobs, select};
use crate::edit::Control;
use crate::groups;
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme::{self, GAP};
use crate::widgets::Text;

pub(super) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Event> {
    let section = |name: &'a str, extra: Option<Element<'a, Event>>, params: &[Param]| {
        let rule = container(space()).width(Fill).height(1).style(|_| container::background(theme::RAISED));
        let heading =
            row![Text::caption(name), rule, extra].spacing(theme::PAD).padding([0.0, theme::GUTTER]);
        column![heading.height(theme::CONTROL).align_y(Center), knobs(scene, params, 6)]
            .spacing(GAP)
            .height(Fill)
    };
    let tempo = bar(scene, Control::Param(Param::CLOCK_TEMPO), "Tempo");
    let mode =
        row![container(select(scene, Param::VOICE_MODE, "Mode")).width(96), container(tempo).width(104)]
            .spacing(GAP)
            .into();
    let playing =
        [Param::VOICE_POLYPHONY, Param::VOICE_GLIDE, Param::VOICE_BEND_RANGE, Param::VOICE_VELOCITY];
    let each = [Param::VOICE_PITCH, Param::VOICE_LEVEL, Param::VOICE_PAN, Param::NOISE_LEVEL];
    let elsewhere = [&playing[..], &[Param::VOICE_MODE, Param::CLOCK_TEMPO, Param::OUTPUT_VOLUME]].concat();
    let unison = [
        Param::OSCILLATORS_UNISON,
        Param::OSCILLATORS_DETUNE,
        Param::OSCILLATORS_SPREAD,
        Param::OSCILLATORS_SCATTER,
        Param::OSCILLATORS_DRIFT,
    ];
    column![
        section("Playing", Some(mode), &playing),
        section("Oscillator unison", None, &groups::completed(&unison, &[Param::OSCILLATORS_ANTIALIAS])),
        section("Each voice", None, &groups::completed(&each, &elsewhere)),
    ]
    .into()
}

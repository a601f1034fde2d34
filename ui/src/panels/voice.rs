//! The voice page: how keys are given voices, unison, and each voice's place in the mix.

use iced::widget::{column, container, row, space};
use iced::{Center, Fill};
use syncline_engine::Param;

use super::knobs;
use crate::edit::Control;
use crate::message::Element;
use crate::scene::Scene;
use crate::theme::{self, GAP};
use crate::widgets::{Text, bar, select};

pub(super) fn view<'a>(scene: &Scene<'a>) -> Element<'a> {
    let section = |name: &'a str, extra: Option<Element<'a>>, params: &[Param]| {
        let rule = container(space()).width(Fill).height(1).style(|_| container::background(theme::RAISED));
        let heading =
            row![Text::caption(name), rule, extra].spacing(theme::PAD).padding([0.0, theme::GUTTER]);
        column![heading.height(theme::CONTROL).align_y(Center), knobs(scene, params)]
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
    let unison = [
        Param::OSCILLATORS_UNISON,
        Param::OSCILLATORS_DETUNE,
        Param::OSCILLATORS_SPREAD,
        Param::OSCILLATORS_SCATTER,
        Param::OSCILLATORS_DRIFT,
    ];
    column![
        section("Playing", Some(mode), &playing),
        section("Oscillator unison", None, &unison),
        section(
            "Each voice",
            None,
            &[Param::VOICE_PITCH, Param::VOICE_LEVEL, Param::VOICE_PAN, Param::NOISE_LEVEL]
        ),
    ]
    .into()
}

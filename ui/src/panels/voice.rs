//! Each voice's place in the mix, and the settings that are changed less often: unison, and how keys are given voices.

use iced::Fill;
use iced::widget::{column, container, row, space};
use syncline_engine::Param;

use super::title;
use crate::controls::{Event, knob, knobs, select};
use crate::groups;
use crate::paint::{Look, Painted, Painter, Sketch, rect};
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme::{self, GAP};
use crate::widgets::{Button, header};

const LEVEL: [Param; 3] = [Param::VOICE_LEVEL, Param::VOICE_PAN, Param::VOICE_VELOCITY];

/// The settings that are in view.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Fold {
    #[default]
    Unison,
    Playing,
}

impl Fold {
    fn knobs(self) -> Vec<Param> {
        match self {
            Self::Unison => groups::completed(&[Param::OSCILLATORS_UNISON], &[Param::OSCILLATORS_ANTIALIAS]),
            Self::Playing => groups::completed(
                &[
                    Param::VOICE_GLIDE,
                    Param::VOICE_PITCH,
                    Param::VOICE_BEND_RANGE,
                    Param::VOICE_POLYPHONY,
                    Param::CLOCK_TEMPO,
                ],
                &[&LEVEL[..], &[Param::VOICE_MODE]].concat(),
            ),
        }
    }

    /// The one that has a knob for `param`.
    pub(crate) fn of(param: Param) -> Option<Self> {
        [Self::Unison, Self::Playing].into_iter().find(|fold| fold.knobs().contains(&param))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Unfold(Fold),
    Control(Event),
}

impl From<Event> for Message {
    fn from(event: Event) -> Self {
        Self::Control(event)
    }
}

pub(crate) fn settings<'a>(scene: &Scene<'a>, unfolded: Fold) -> Element<'a, Message> {
    let tab = |name, fold| Button::tab(name, unfolded == fold, Message::Unfold(fold));
    let tabs = row![
        tab("Unison", Fold::Unison).accent(theme::SLAVE),
        tab("Playing", Fold::Playing),
        space::horizontal(),
        container(select(scene, Param::VOICE_MODE, "Mode")).width(116),
    ];
    column![header(tabs), knobs(scene, &unfolded.knobs(), usize::MAX)].spacing(GAP).into()
}

pub(crate) fn level<'a>(scene: &Scene<'a>) -> Element<'a, Event> {
    column![header(row![title("Level")]), Painted::new(Voices(*scene), Fill, Fill)]
        .extend(LEVEL.map(|param| knob(scene, param)))
        .spacing(GAP)
        .into()
}

/// A bar for the loudness of each of the newest voices.
struct Voices<'a>(Scene<'a>);

impl Painter<Event> for Voices<'_> {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        const BARS: u8 = 6;
        let (area, voices) = (sketch.bounds().shrink(theme::GUTTER), self.0.meters.engine.voices());
        let pitch = ((area.width + 3.0) / f32::from(BARS)).floor();
        sketch.well();
        for place in 0..BARS {
            let x = area.center_x() + 1.5 + pitch * (f32::from(place) - f32::from(BARS) / 2.0);
            let height =
                (area.height * voices.get(usize::from(place)).map_or(0.0, |voice| voice.level)).round();
            sketch.block(rect(x, area.y, pitch - 3.0, area.height), theme::GRID);
            sketch.block(rect(x, area.y + area.height - height, pitch - 3.0, height), theme::ENVELOPE);
        }
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        Some(["The voices".into(), "How loud Env 1 has each of the six newest".into()])
    }
}

//! A tab for each effect of the parameter table, with a picture of its settings where one is known.

use std::f32::consts::TAU;

use iced::widget::row;
use iced::{Color, Fill, Rectangle};
use syncline_engine::{Beats, Param};

use super::display_and_knobs;
use crate::controls::{Event, bar, is_choice, select};
use crate::edit::Control;
use crate::groups;
use crate::paint::{Align, Look, Painted, Painter, Sketch, rect, trace};
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme;
use crate::widgets::{Button, header};

/// The knobs beneath the picture, until the places beside it are full.
const KNOBS: usize = 4;
const BESIDE: usize = 3;

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Show(usize),
    Control(Event),
}

impl From<Event> for Message {
    fn from(event: Event) -> Self {
        Self::Control(event)
    }
}

pub(crate) struct Effects {
    /// Each one's parameters.
    all: Vec<Vec<Param>>,
    shown: usize,
}

impl Effects {
    pub(crate) fn new() -> Self {
        let all = groups::effects();
        Self { shown: all.iter().position(|params| params.contains(&Param::REVERB_MIX)).unwrap_or(0), all }
    }

    pub(crate) fn update(&mut self, message: Message) -> Option<Event> {
        match message {
            Message::Show(index) => self.shown = index,
            Message::Control(event) => return Some(event),
        }
        None
    }

    pub(crate) fn view<'a>(&self, scene: &Scene<'a>) -> Element<'a, Message> {
        let is_off = |params: &[Param]| groups::switch(params[0]).is_some_and(|mix| scene.is_off(mix));
        let tabs = self.all.iter().enumerate().map(|(index, params)| {
            let name = params[0].group().label;
            let label = if is_off(params) { name.into() } else { format!("{name} •") };
            Button::tab(name, self.shown == index, Message::Show(index)).label(label).width(Fill).into()
        });
        let params = &self.all[self.shown];
        let (choices, numbers): (Vec<Param>, Vec<Param>) =
            params.iter().partition(|&&param| is_choice(param));
        let beside: Vec<_> =
            choices.into_iter().chain(numbers.into_iter().skip(KNOBS)).take(BESIDE).collect();
        let beneath: Vec<_> = params.iter().copied().filter(|param| !beside.contains(param)).collect();
        let beside = beside.into_iter().map(|param| match is_choice(param) {
            true => select(scene, param, param.label()),
            false => bar(scene, Control::Param(param), param.label()),
        });
        let picture = Picture { scene: *scene, section: params[0].section(), is_off: is_off(params) };
        let picture = Painted::new(picture, Fill, Fill).into();
        display_and_knobs(scene, header(row(tabs)), picture, beside.collect(), &beneath)
    }
}

struct Picture<'a> {
    scene: Scene<'a>,
    section: &'static str,
    is_off: bool,
}

impl Picture<'_> {
    fn normal(&self, param: Param) -> f32 {
        param.to_normal(self.scene.patch.values[param])
    }

    /// The copies' delays, wandering.
    fn chorus(&self, area: Rectangle, color: Color, sketch: &mut Sketch) {
        let (cycles, depth) =
            (0.75 + 3.0 * self.normal(Param::CHORUS_RATE), 0.1 + 0.9 * self.normal(Param::CHORUS_DEPTH));
        for (phase, share) in [(2.0 / 3.0, 0.35), (1.0 / 3.0, 0.6), (0.0, 1.0)] {
            let swing = |x: f32| (TAU * (cycles * (x - area.x) / area.width + phase)).sin();
            let graph = trace(area, 1.5, |x| area.center_y() - depth * swing(x) * area.height / 2.0);
            sketch.line(graph, 1.5, theme::mix(theme::WELL, color, share));
        }
    }

    /// Three seconds of echoes: the left channel's upwards and the right's downwards.
    fn delay(&self, area: Rectangle, color: Color, sketch: &mut Sketch) {
        let values = &self.scene.patch.values;
        let beat = 60.0 / f64::from(values[Param::CLOCK_TEMPO]);
        let synced =
            values.choice::<Beats>(Param::DELAY_SYNC).quarters().map(|quarters| (quarters * beat) as f32);
        let step = (area.width * synced.unwrap_or(values[Param::DELAY_TIME]) / 3.0).clamp(3.0, area.width);
        let half = area.height / 2.0;
        sketch.block(rect(area.x, area.center_y(), area.width, 1.0), theme::GRID);
        sketch.block(rect(area.x, area.y, 2.0, area.height), theme::IDLE);
        for echo in 1..=(area.width / step) as i32 {
            let near = half * values[Param::DELAY_FEEDBACK].powi(echo - 1).sqrt() * 0.85;
            let far = near * (1.0 - values[Param::DELAY_BOUNCE]);
            let up = if echo % 2 == 1 { near } else { far };
            sketch.block(rect(area.x + echo as f32 * step, area.center_y() - up, 2.0, near + far), color);
        }
    }

    /// The tail, and within it the treble's shorter one.
    fn reverb(&self, area: Rectangle, color: Color, sketch: &mut Sketch) {
        let floor = area.y + area.height;
        let gap = area.width * 0.2 * self.normal(Param::REVERB_PREDELAY);
        let tail = rect(area.x + 2.0 + gap, area.y, area.width - 2.0 - gap, area.height);
        let length = tail.width * (0.05 + 0.45 * self.normal(Param::REVERB_DECAY));
        let fall = |length: f32| {
            let level = |x: f32| 0.95 * (-x / length).exp() * (1.0 - (-x / 1.5).exp());
            trace(tail, 1.0, |x| floor - area.height * level(x - tail.x))
        };
        sketch.block(rect(area.x, area.y, 2.0, area.height), theme::IDLE);
        let treble = fall(length * (1.0 - 0.8 * self.normal(Param::REVERB_DAMPING)));
        sketch.line(treble, 1.0, theme::mix(theme::WELL, color, 0.5));
        sketch.curve(fall(length), floor, color);
    }
}

impl Painter<Message> for Picture<'_> {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        let (area, color) =
            (sketch.bounds().shrink(9.0), if self.is_off { theme::IDLE } else { theme::NEUTRAL });
        sketch.well();
        let pictures = [
            ("chorus", Self::chorus as fn(&Self, _, _, &mut Sketch)),
            ("delay", Self::delay),
            ("reverb", Self::reverb),
        ];
        if let Some((_, draw)) = pictures.into_iter().find(|&(section, _)| section == self.section) {
            draw(self, area, color, sketch);
        }
        if self.is_off {
            sketch.caption("Off", rect(area.x, 4.0, area.width, 14.0), Align::Right, theme::DIM);
        }
    }
}

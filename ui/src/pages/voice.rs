//! One voice's signal flow, from left to right: the oscillators, the filter, the level.

use iced::Fill;
use iced::widget::{column, container, row};
use syncline_analysis::VoiceReading;
use syncline_engine::{Choice, Edit, Param, Wave};

use super::{Event, Page};
use crate::controls;
use crate::job::Job;
use crate::paint::{Icon, Look, Painted, Painter, Sketch};
use crate::panels::filter;
use crate::panels::oscillators::{self, AliasMeter};
use crate::panels::voice::{self, Fold};
use crate::scene::Scene;
use crate::signal::{Element, lift};
use crate::theme::{self, GUTTER};
use crate::widgets::panel;

const ARROW: f32 = 16.0;

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Oscillators(oscillators::Event),
    Settings(voice::Message),
    Measured(VoiceReading),
    Control(controls::Event),
}

#[derive(Default)]
pub(crate) struct Voice {
    unfolded: Fold,
    meter: AliasMeter,
}

impl Page for Voice {
    const NAME: &str = "Voice";

    type Message = Message;

    fn new(_: &Scene<'_>) -> Self {
        Self::default()
    }

    fn update(&mut self, message: Message, scene: &Scene<'_>) -> Vec<Event> {
        match message {
            Message::Settings(voice::Message::Unfold(fold)) => self.unfolded = fold,
            Message::Measured(reading) => self.meter.accept(reading),
            Message::Oscillators(oscillators::Event::Draw(wave)) => {
                let mut events = vec![Event::Edit(Edit::Drawn(wave))];
                let selector = oscillators::drawn_on(scene.patch);
                if scene.patch.values.choice::<Wave>(selector) != Wave::Drawn {
                    events.push(Event::Say("Slave wave is now Drawn".into()));
                    events.push(Event::Control(controls::Event::Set(selector, Wave::Drawn.index() as f32)));
                }
                return events;
            }
            Message::Oscillators(oscillators::Event::Say(text)) => return vec![Event::Say(text.into())],
            Message::Control(event)
            | Message::Oscillators(oscillators::Event::Control(event))
            | Message::Settings(voice::Message::Control(event)) => {
                return vec![Event::Control(event)];
            }
        }
        Vec::new()
    }

    fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let (filter, level) =
            ((scene.size.width * 0.275).round().max(304.0), if scene.is_roomy() { 88.0 } else { 72.0 });
        let arrow = || Painted::new(Arrow, ARROW, Fill);
        let flow =
            row![arrow(), panel(filter::view(scene), filter), arrow(), panel(voice::level(scene), level),];
        let beneath = row![
            panel(lift(oscillators::aliasing(scene, &self.meter), Message::Control), Fill),
            panel(lift(voice::settings(scene, self.unfolded), Message::Settings), filter + ARROW + level),
        ];
        let height = scene.knob_height() + theme::CONTROL + theme::GAP + 2.0 * GUTTER;
        let source = panel(lift(oscillators::view(scene), Message::Oscillators), Fill);
        column![
            row![source, lift(flow, Message::Control)].height(Fill),
            container(beneath.spacing(ARROW)).height(height)
        ]
        .spacing(GUTTER)
        .into()
    }

    fn job(&mut self, scene: &Scene<'_>) -> Option<Job<Message>> {
        Some(self.meter.job(scene.patch, scene.key, scene.rate)?.lift(Message::Measured))
    }

    fn reveal(&mut self, param: Param) -> bool {
        self.unfolded = Fold::of(param).unwrap_or(self.unfolded);
        matches!(param.section(), "voice" | "oscillators" | "master" | "slave" | "noise" | "filter" | "clock")
    }
}

/// The way that the sound goes, between two panels.
struct Arrow;

impl Painter<controls::Event> for Arrow {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        Icon::Right.draw(sketch, sketch.bounds().center(), theme::DIM);
    }
}

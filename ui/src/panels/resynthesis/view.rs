//! The panel's layout: the waveform and the report, beside the choices.

use iced::widget::{column, container, row, space};
use iced::{Center, Fill};
use syncline_analysis::AnalysisOptions;

use super::attempt::FIELDS;
use super::waveform::Waveform;
use super::{CHOICES, Message, Resynthesis, Stage};
use crate::paint::{Icon, Painted};
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme;
use crate::widgets::{Button, Text, field, footer, named, passage};

const SIDES: [[&str; 2]; 2] = [
    ["A Original", "Plays the recording, round and round. Press it again to stop."],
    ["B Result", "Plays what the analysis made of it. A and B take over from each other at the same moment."],
];

impl Resynthesis {
    pub(crate) fn view(&self, scene: &Scene<'_>) -> Element<'_, Message> {
        let outcome = match (&self.stage, &self.last) {
            (Stage::Running(run), _) => {
                passage(format!("Analysing: {}%", run.percent()), theme::SMALL, theme::DIM)
            }
            (Stage::Done, Some(last)) => passage(&last.report, theme::SMALL, theme::TEXT),
            (Stage::Failed(problem), _) => passage(problem, theme::SMALL, theme::ALERT),
            _ => passage("", theme::SMALL, theme::TEXT),
        };
        let is_long = matches!(&self.last, Some(last) if last.report.len() > 200);
        let result = column![
            Painted::new(Waveform(self), Fill, Fill).id("waveform"),
            container(outcome).height(if is_long { 58 } else { 30 })
        ];
        let choices = column![self.sounds(scene), self.fields(), self.foot()];
        row![result.spacing(theme::GAP).width(Fill), choices.spacing(2).width(CHOICES)].spacing(16).into()
    }

    /// What is done through the sound device.
    fn sounds(&self, scene: &Scene<'_>) -> Element<'_, Message> {
        let sides = SIDES.into_iter().enumerate().map(|(side, [label, help])| {
            let is_on = self.playing() == Some(side);
            let button = Button::text(label, Message::Hear((!is_on).then_some(side))).help(help);
            let button = button.with(if is_on { Icon::Stop } else { Icon::Play }).on(is_on);
            button.accent(theme::ADDITIVE).enabled(self.last.is_some()).into()
        });
        let microphone = Button::text("Microphone", Message::Microphone).with(Icon::Microphone);
        let buttons = row(sides).push(space::horizontal()).push(microphone.help("Records another sound"));
        if scene.status.is_some() { buttons.spacing(theme::GAP).into() } else { space().into() }
    }

    fn fields(&self) -> Element<'_, Message> {
        let defaults = [
            "Automatic".into(),
            format!("{} s", AnalysisOptions::DEFAULT_SECONDS),
            "Automatic".into(),
            format!("{:.0}%", AnalysisOptions::default().smoothness * 100.0),
            AnalysisOptions::default().keyframes.to_string(),
        ];
        let fields = FIELDS.into_iter().enumerate().map(|(index, label)| {
            let input = field(&defaults[index], &self.typed[index], move |text| Message::Typed(index, text));
            column![Text::caption(label), named(label, input.on_submit(Message::Start.into()))]
                .spacing(2)
                .into()
        });
        container(row(fields).spacing(theme::PAD)).center_y(Fill).into()
    }

    fn foot(&self) -> Element<'_, Message> {
        let (last, remark) = match self.stage {
            _ if self.is_pending() => {
                (Button::text("Apply", Message::Start).primary(), "Enter applies what you have typed")
            }
            Stage::Running(_) => (Button::text("Cancel", Message::Close), ""),
            Stage::Done => (Button::text("Done", Message::Close).primary(), "Loaded: play a key, or undo"),
            Stage::Replaced | Stage::Failed(_) => (Button::text("Close", Message::Close), ""),
        };
        let again =
            Button::text("Analyse again", Message::Start).enabled(!matches!(self.stage, Stage::Running(_)));
        let sustains = self.sustains == Some(true);
        let sustain = Button::text("Loop", Message::Sustain(!sustains))
            .help("Loops the steady part while a key is held")
            .with(Icon::Loop);
        let foot = row![sustain.on(sustains).accent(theme::ADDITIVE).large(), Text::caption(remark).fill()];
        footer(foot.spacing(theme::PAD).align_y(Center), [again, last.width(72)])
    }
}

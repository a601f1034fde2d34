//! The panel that shows the microphone while it records.

use iced::Fill;
use iced::widget::{column, container, row, space};
use syncline_live::{Heard, Microphone};

use super::CHOICES;
use super::waveform::draw_peaks;
use crate::paint::{Align, Icon, Look, Painted, Painter, Sketch, rect};
use crate::signal::{Element, Item};
use crate::theme;
use crate::widgets::{Button, Text, footer, passage, picker};

/// The seconds in view, and the range of levels.
const SECONDS: f64 = 6.0;
const RANGE_DB: f32 = 60.0;
const CLIPPED: f32 = 0.99;

#[derive(Clone, Debug)]
pub(crate) enum Message {
    /// Begins again with the input that has this id.
    Input(String),
    Again,
    Stop,
    Close,
}

pub(crate) struct Listening {
    pub(crate) microphone: Microphone,
    /// As of the last look.
    pub(crate) heard: Heard,
}

impl Listening {
    pub(crate) fn view(&self) -> Element<'_, Message> {
        let heard = &self.heard;
        let (words, color) = match (&heard.outcome, &heard.device) {
            (Some(Err(problem)), _) => (&**problem, theme::ALERT),
            (_, None) => ("Opening the microphone", theme::DIM),
            _ if heard.peaks.iter().any(|&peak| peak > CLIPPED) => {
                ("It is too loud, and has clipped. Move back, or turn the input down.", theme::ALERT)
            }
            _ => ("Sing, speak or play. When you stop, it becomes the sound of the keys.", theme::TEXT),
        };
        let words = container(passage(words, theme::SMALL, color)).height(30);
        let levels = column![Painted::new(Levels(heard), Fill, Fill).id("levels"), words];

        let device = heard.device.clone().unwrap_or_default();
        let input = match &heard.inputs[..] {
            [] => Text::body(device).fill().into(),
            inputs => picker("Input".into(), device, theme::ADDITIVE, move || {
                let items = inputs.iter().map(|input| {
                    let item = Item::new(input.name.clone(), Message::Input(input.id.clone()));
                    item.checked(heard.device.as_ref() == Some(&input.name))
                });
                items.collect()
            }),
        };
        let stop =
            Button::text("Stop", Message::Stop).with(Icon::Stop).help("Ends it now, and makes the patch");
        let buttons = [
            Button::text("Start again", Message::Again),
            Button::text("Cancel", Message::Close),
            stop.primary().enabled(heard.outcome.is_none()),
        ];
        let foot = footer(Text::caption("It is kept with your takes").fill(), buttons);
        let choices = column![Text::caption("Input"), input, space::vertical(), foot];
        row![levels.spacing(theme::GAP).width(Fill), choices.spacing(2).width(CHOICES)].spacing(16).into()
    }
}

struct Levels<'a>(&'a Heard);

impl Painter<Message> for Levels<'_> {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        let (peaks, size) = (&self.0.peaks, sketch.size);
        let area = rect(6.0, 15.0, size.width - 12.0, size.height - 19.0);
        let steps = (SECONDS / Microphone::STEP_SECONDS) as usize;
        let shown = &peaks[peaks.len().saturating_sub(steps)..];
        let pace = steps as f32 / area.width;
        sketch.well();
        draw_peaks(sketch, area, [area.x, area.x + shown.len() as f32 / pace], theme::ADDITIVE, |x| {
            let peak = shown.get(((x - area.x) * pace) as usize);
            peak.map_or(0.0, |peak| 1.0 + 20.0 * peak.max(1e-6).log10() / RANGE_DB)
        });
        let top = rect(area.x, 1.0, area.width, 14.0);
        let is_recording = self.0.device.is_some() && self.0.outcome.is_none();
        let (title, color) =
            if is_recording { ("Recording", theme::ALERT) } else { ("Microphone", theme::DIM) };
        sketch.caption(title, top, Align::Left, color);
        let seconds = peaks.len() as f64 * Microphone::STEP_SECONDS;
        sketch.caption(
            &format!("{seconds:.1} of {} s", Microphone::MAX_SECONDS),
            top,
            Align::Right,
            theme::DIM,
        );
    }
}

//! The status line: what just happened, the devices, and how hard the engine works.

use std::time::{Duration, Instant};

use iced::Center;
use iced::widget::row;
use syncline_live::{AudioState, AudioStatus, Looping, Order, Severity, Status};

use super::looper;
use crate::command::Command;
use crate::edit::Control;
use crate::keys::shortcut;
use crate::paint::{Align, Icon};
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme;
use crate::widgets::{Button, Text};

const HEIGHT: f32 = 18.0;

/// The last thing worth saying.
pub(crate) struct Notice {
    pub(crate) severity: Severity,
    pub(crate) text: String,
    pub(crate) since: Instant,
}

impl Notice {
    /// Good news makes way after this long. Bad news stays until there is other news.
    const LIFE: Duration = Duration::from_secs(20);

    /// More bytes than the line has room for in the smallest window.
    const LONG: usize = 110;
    /// Bad news has the line to itself for this long.
    const READING: Duration = Duration::from_secs(6);

    /// Whether the instrument's news of this `severity` has to wait behind it.
    pub(crate) fn holds_back(&self, severity: Severity) -> bool {
        self.severity > Severity::Info && severity <= self.severity && self.since.elapsed() < Self::READING
    }

    pub(crate) fn is_stale(&self) -> bool {
        self.severity == Severity::Info && self.since.elapsed() > Self::LIFE
    }

    pub(crate) fn line(&self) -> Text<'_> {
        let (color, icon) = match self.severity {
            Severity::Info => (theme::TEXT, None),
            Severity::Warning => (theme::PLAYER, Some(Icon::Warning)),
            Severity::Error => (theme::ALERT, Some(Icon::Error)),
        };
        // Long news keeps its brackets, which hold the causes, for its tip.
        let brackets = self.text.find(" (").zip(self.text.rfind(')')).filter(|(open, close)| open < close);
        let line = match brackets.filter(|_| self.text.len() > Self::LONG) {
            Some((open, close)) => {
                Text::caption([&self.text[..open], &self.text[close + 1..]].concat()).tip("", &self.text)
            }
            None => Text::caption(&self.text),
        };
        line.color(color).icon(icon)
    }
}

/// `1:05`.
pub(crate) fn clock(seconds: f64) -> String {
    format!("{}:{:02}", seconds as u64 / 60, seconds as u64 % 60)
}

/// With no news it gives the patch's description, unless the page does.
pub(crate) fn view<'a>(
    scene: &Scene<'a>,
    notice: Option<&'a Notice>,
    is_described: bool,
) -> Element<'a, Command> {
    let meters = scene.meters;
    let news = match (scene.learning, notice, &meters.take) {
        (Some(param), ..) => {
            Text::caption(format!("Move a MIDI controller for {}. Esc cancels.", Control::title(param)))
                .color(theme::PLAYER)
                .live()
        }
        (_, Some(notice), _) => notice.line().live(),
        (.., Some(take)) => {
            Text::caption(format!("Recording to {}", take.path.display())).color(theme::TEXT).live()
        }
        _ if is_described || scene.patch.description.is_empty() => Text::caption(format!(
            "The keys A to L play. {} finds any control, and F1 lists the shortcuts.",
            shortcut(Command::Find)
        )),
        _ => Text::caption(&scene.patch.description),
    };
    let song = meters.song.as_ref().map(|song| {
        let label = format!("{} / {}", clock(song.seconds), clock(song.length));
        let button = Button::text("Stop the MIDI file", Command::StopSong).label(label).with(Icon::Stop);
        button.help(song.name.clone()).height(HEIGHT).width(104)
    });
    let transport = &meters.transport;
    let looping = (transport.looping != Looping::Stopped).then(|| {
        let button =
            Button::text("Stop the loop", Command::Order(Order::PlayOrStop)).label(looper::state(transport));
        button
            .with(Icon::Loop)
            .on(looper::is_recording(transport))
            .accent(theme::ALERT)
            .height(HEIGHT)
            .width(124)
    });
    let clicking = transport.is_clicking.then(|| {
        let button = Button::text("Stop the metronome", Command::Metronome).with(Icon::Stop);
        button.label(format!("Click {}", transport.beat + 1)).height(HEIGHT).width(68)
    });
    let figure = |text: String, width: u32| Text::caption(text).align(Align::Left).width(width);
    row![
        news.fill(),
        meters.engine.guarding.then(|| Text::caption("Too loud: limiting").color(theme::ALERT).quiet()),
        scene
            .status
            .and_then(|status| status.tuning.clone())
            .map(|name| Text::caption("Retuned").color(theme::PLAYER).tip("Tuning", name)),
        song,
        clicking,
        looping,
        meters.take.as_ref().map(|take| figure(format!("Take {:.1} MB", take.bytes as f64 / 1e6), 84)),
        scene.status.map(devices),
        figure(format!("Load {:.0}%", (meters.load * 100.0).min(999.0)), 58)
            .tip("Load", "The share of each buffer’s time that the engine takes"),
        figure(format!("Xruns {}", meters.xruns.min(9999)), 58)
            .tip("Xruns", "Buffers that came too late, each heard as a click"),
        figure(format!("Voices {}", meters.engine.voice_count), 56),
    ]
    .spacing(theme::PAD)
    .padding([0.0, 2.0])
    .height(HEIGHT)
    .align_y(Center)
    .into()
}

fn devices<'a>(status: &Status) -> Button<'a, Command> {
    let audio = &status.audio;
    let (summary, is_fine) = match audio.state {
        AudioState::Playing => {
            (format!("{} · {} kHz · {}", audio.host, f64::from(audio.rate) / 1000.0, latency(audio)), true)
        }
        AudioState::StandIn(_) => (format!("{}, for now", audio.host), false),
        AudioState::Opening => ("Opening the sound device".into(), true),
        AudioState::Silent => ("Sound output is off".into(), true),
        _ => ("No sound device".into(), false),
    };
    let inputs = status.midi.iter().filter(|input| input.enabled && input.connected).count();
    let devices =
        Button::text("Devices", Command::Settings).label(format!("{summary} · MIDI in {inputs}")).flat();
    let devices = if is_fine { devices } else { devices.with(Icon::Warning).on(true).accent(theme::PLAYER) };
    devices.help(audio.to_string()).height(HEIGHT)
}

pub(crate) fn latency(audio: &AudioStatus) -> String {
    format!("{:.1} ms", audio.latency.as_secs_f64() * 1000.0)
}

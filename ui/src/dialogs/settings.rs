//! The settings: sound, MIDI, tuning, takes and the window. Each change takes effect at once.

use std::collections::BTreeMap;
use std::path::PathBuf;

use iced::widget::{column, container, row, scrollable};
use iced::{Center, Fill, Point};
use syncline_engine::{Encoding, Param};
use syncline_files::{SampleFormat, Settings};
use syncline_live::{AudioState, BUFFERS, MidiInput, RATES, Status, hosts};

use super::{Event, labelled};
use crate::about::{About, Role};
use crate::command::Command;
use crate::files::{Purpose, name};
use crate::paint::{Align, Icon, Input, Look, Painted, Painter, Sketch, rect};
use crate::panels::status::latency;
use crate::signal::{Element, Item, Signal};
use crate::theme::{self, GAP, Theme};
use crate::widgets::{Button, Text, ground, group, passage, picker};

const SCALES: [f32; 7] = [0.75, 0.9, 1.0, 1.25, 1.5, 1.75, 2.0];
/// In semitones.
const BEND_RANGES: [f32; 8] = [1.0, 2.0, 7.0, 12.0, 24.0, 36.0, 48.0, 96.0];

/// All that has been learnt, by CC number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Controllers {
    bindings: BTreeMap<u8, Param>,
    encodings: BTreeMap<u8, Encoding>,
}

impl Controllers {
    pub(crate) fn of(settings: Settings) -> Self {
        Self { bindings: settings.bindings, encodings: settings.encodings }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Change {
    Host(Option<String>),
    /// A host, and one of its devices.
    Device(Option<(String, String)>),
    Rate(Option<u32>),
    Buffer(Option<u32>),
    Input {
        name: String,
        is_enabled: bool,
    },
    Channels(u16),
    Mpe(bool),
    MpeBendRange(f32),
    ForgetControllers,
    /// Any that has been learnt anew since keeps its new meaning.
    BringBack(Controllers),
    /// Goes back to the default for a file or a folder, or with a path chooses one.
    Path(Purpose, Option<PathBuf>),
    Format(SampleFormat),
    Scale(f32),
    Theme(Theme),
}

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Change(Change),
    Choose(Purpose),
}

pub(super) fn update(message: Message) -> Event {
    match message {
        Message::Change(change) => Event::Change(change),
        Message::Choose(purpose) => Event::Command(Command::Choose(purpose)),
    }
}

impl Change {
    pub(crate) fn apply(self, settings: &mut Settings) {
        match self {
            Self::Host(host) => (settings.host, settings.device) = (host, None),
            Self::Device(Some((host, id))) => (settings.host, settings.device) = (Some(host), Some(id)),
            Self::Device(None) => settings.device = None,
            Self::Rate(rate) => settings.rate = rate,
            Self::Buffer(frames) => settings.buffer = frames,
            Self::Input { name, is_enabled } => {
                settings.disabled_inputs.retain(|other| *other != name);
                settings.disabled_inputs.extend((!is_enabled).then_some(name));
            }
            Self::Channels(mask) => settings.channels = mask,
            Self::Mpe(mpe) => settings.mpe = mpe,
            Self::MpeBendRange(semitones) => settings.mpe_bend_range = semitones,
            Self::ForgetControllers => (settings.bindings, settings.encodings) = Default::default(),
            Self::BringBack(Controllers { bindings, encodings }) => {
                for (number, param) in bindings {
                    if !settings.bindings.iter().any(|(&taken, &bound)| taken == number || bound == param) {
                        settings.bindings.insert(number, param);
                        settings.encodings.extend(encodings.get(&number).map(|&encoding| (number, encoding)));
                    }
                }
            }
            Self::Path(Purpose::Scale, path) => settings.scl = path,
            Self::Path(Purpose::Keymap, path) => settings.kbm = path,
            Self::Path(_, path) => settings.takes_folder = path,
            Self::Format(format) => settings.take_format = format,
            Self::Scale(scale) => settings.scale = scale,
            Self::Theme(theme) => settings.theme = theme,
        }
    }
}

/// `scale` is the interface scale in force. With no `status`, a host has the devices and the takes.
pub(super) fn view<'a>(
    settings: Settings,
    status: Option<&'a Status>,
    scale: f32,
    forgotten: &Controllers,
) -> Element<'a, Message> {
    let tuning = vec![
        path("Scale", Purpose::Scale, settings.scl.as_deref().map(name), "Equal temperament"),
        path("Keyboard map", Purpose::Keymap, settings.kbm.as_deref().map(name), "One key for each degree"),
    ];
    let folder = settings.takes_folder.as_ref().map(|folder| folder.display().to_string());
    let format = |format: SampleFormat| {
        (format.label().into(), format == settings.take_format, Change::Format(format))
    };
    let takes = vec![
        path("Folder", Purpose::TakesFolder, folder, "In your music folder"),
        choice("Format", settings.take_format.label().into(), SampleFormat::ALL.iter().copied().map(format)),
    ];
    let percent = |scale: f32| format!("{:.0}%", scale * 100.0);
    let scales = SCALES.map(|scale| (percent(scale), scale == settings.scale, Change::Scale(scale)));
    let mut chosen = percent(settings.scale);
    if scale < settings.scale {
        chosen += &format!(" ({} until the window is larger)", percent(scale));
    }
    let themes =
        Theme::ALL.map(|theme| (theme.label().into(), theme == settings.theme, Change::Theme(theme)));
    let window = vec![
        choice("Theme", settings.theme.label().into(), themes),
        choice("Interface scale", chosen, scales),
    ];
    let left = column![
        status.map(|status| section("Sound", sound(&settings, status))),
        status.map(|_| section("Takes", takes)),
        section("Window", window)
    ];
    let right = column![
        status.map(|status| section("MIDI", midi(&settings, status, forgotten))),
        section("Tuning", tuning)
    ];
    row![left.spacing(18).width(Fill), right.spacing(18).width(Fill)].spacing(32).into()
}

fn section<'a>(name: &'a str, rows: Vec<Element<'a, Message>>) -> Element<'a, Message> {
    group("", column![Text::heading(name).color(theme::ADDITIVE)].extend(rows).spacing(theme::GUTTER))
}

/// `options` are a label, whether it is the present one, and what it does.
fn choice<'a>(
    label: &'a str,
    value: String,
    options: impl IntoIterator<Item = (String, bool, Change)>,
) -> Element<'a, Message> {
    let items = options
        .into_iter()
        .map(|(label, is_checked, change)| Item::new(label, Message::Change(change)).checked(is_checked));
    let items: Vec<_> = items.collect();
    labelled(label, picker(label.into(), value, theme::TEXT, move || items.clone()))
}

fn path<'a>(
    label: &'a str,
    purpose: Purpose,
    chosen: Option<String>,
    default: &'a str,
) -> Element<'a, Message> {
    let reset =
        Button::text(format!("{label}: back to the default"), Message::Change(Change::Path(purpose, None)))
            .only(Icon::Close);
    let choose = Button::text(format!("Choose the {}", label.to_lowercase()), Message::Choose(purpose))
        .label("Choose…");
    let reset = chosen.is_some().then_some(reset);
    let value = Text::caption(chosen.unwrap_or(default.into())).color(theme::TEXT).fill();
    labelled(
        label,
        row![container(value).padding([0, 7]).width(Fill), reset, choose].spacing(GAP).align_y(Center),
    )
}

fn sound<'a>(settings: &Settings, status: &'a Status) -> Vec<Element<'a, Message>> {
    let audio = &status.audio;
    let automatic =
        |now: String| if now.is_empty() { "Automatic".into() } else { format!("Automatic: {now}") };
    // A choice of `None` and then of each of `all`.
    fn options<T: Clone + PartialEq>(
        current: &Option<T>,
        all: impl IntoIterator<Item = (String, T)>,
        change: fn(Option<T>) -> Change,
    ) -> Vec<(String, bool, Change)> {
        let all = std::iter::once(("Automatic".into(), None))
            .chain(all.into_iter().map(|(label, value)| (label, Some(value))));
        all.map(|(label, value)| (label, value == *current, change(value))).collect()
    }

    let host = settings.host.clone().unwrap_or_else(|| automatic(audio.host.clone()));
    let hosts = options(&settings.host, hosts().into_iter().map(|host| (host.clone(), host)), Change::Host);

    let outputs =
        status.outputs.iter().filter(|output| settings.host.as_ref().is_none_or(|host| *host == output.host));
    let chosen = outputs.clone().find(|output| Some(&output.id) == settings.device.as_ref());
    let device = chosen
        .map(|output| output.name.clone())
        .or(settings.device.clone())
        .unwrap_or_else(|| automatic(audio.device.clone()));
    let devices = outputs.map(|output| (output.to_string(), (output.host.clone(), output.id.clone())));
    let devices =
        options(&chosen.map(|output| (output.host.clone(), output.id.clone())), devices, Change::Device);

    let hertz = |rate: u32| format!("{} kHz", f64::from(rate) / 1000.0);
    let rate = settings.rate.map_or_else(|| automatic(hertz(audio.rate)), hertz);
    let rates = options(&settings.rate, RATES.map(|rate| (hertz(rate), rate)), Change::Rate);

    let frames = |frames: u32| {
        format!("{frames} frames, {:.1} ms", 1000.0 * f64::from(frames) / f64::from(audio.rate.max(1)))
    };
    let buffer = settings.buffer.map_or_else(|| automatic(frames(audio.buffer)), frames);
    let buffers = options(&settings.buffer, BUFFERS.map(|count| (frames(count), count)), Change::Buffer);

    let state = match audio.state {
        AudioState::Playing => {
            passage(format!("{audio}. From key to sound: {}.", latency(audio)), theme::SMALL, theme::DIM)
        }
        AudioState::Opening | AudioState::Silent => passage(audio.to_string(), theme::SMALL, theme::DIM),
        _ => passage(audio.to_string(), theme::SMALL, theme::PLAYER),
    };
    let priority = match (&audio.state, audio.realtime) {
        (AudioState::Playing | AudioState::StandIn(_), true) => {
            Text::caption("Real-time: granted").color(theme::TEXT)
        }
        (AudioState::Playing | AudioState::StandIn(_), false) => Text::caption("Real-time: not granted")
            .color(theme::PLAYER)
            .tip("", "Other programs can interrupt the sound. If it clicks, choose a larger buffer."),
        _ => Text::caption("No device is playing"),
    };
    vec![
        choice("Host", host, hosts),
        choice("Device", device, devices),
        choice("Sample rate", rate, rates),
        choice("Buffer", buffer, buffers),
        labelled("Priority", container(priority.fill()).padding([0, 7])),
        labelled("", container(state).padding([0, 7]).height(58)),
    ]
}

fn midi<'a>(settings: &Settings, status: &'a Status, forgotten: &Controllers) -> Vec<Element<'a, Message>> {
    let inputs: Element<'a, Message> = if status.midi.is_empty() {
        container(Text::caption("No MIDI input. A keyboard plays as soon as it is plugged in."))
            .center(Fill)
            .into()
    } else {
        let lines = status
            .midi
            .iter()
            .map(|input| Painted::new(Port(input), Fill, theme::CONTROL).id(input.name.clone()).into());
        let bar = scrollable::Scrollbar::new().width(4).scroller_width(4).spacing(GAP);
        scrollable(column(lines)).direction(scrollable::Direction::Vertical(bar)).into()
    };
    let channel = |number: u16| {
        let (bit, name) = (1 << (number - 1), format!("Channel {number}"));
        let button = Button::text(name, Message::Change(Change::Channels(settings.channels ^ bit)))
            .label(number.to_string());
        button.flat().on(settings.channels & bit != 0).accent(theme::ADDITIVE).width(Fill).into()
    };
    let channels =
        column![row((1..=8).map(channel)).spacing(GAP), row((9..=16).map(channel)).spacing(GAP)].spacing(GAP);
    let modes = [("Off", false), ("On: each note has its own channel", true)];
    let mpe = modes.map(|(label, is_on)| (label.into(), is_on == settings.mpe, Change::Mpe(is_on)));
    let semitones = |range: f32| format!("{range} semitone{}", if range == 1.0 { "" } else { "s" });
    let ranges = BEND_RANGES
        .map(|range| (semitones(range), range == settings.mpe_bend_range, Change::MpeBendRange(range)));
    let learnt = match settings.bindings.len() {
        0 if !forgotten.bindings.is_empty() => format!("{} forgotten", forgotten.bindings.len()),
        0 => "None: right-click a knob to learn one".into(),
        count => format!("{count} learnt"),
    };
    let forget = (!settings.bindings.is_empty())
        .then(|| Button::text("Forget all", Message::Change(Change::ForgetControllers)));
    let bring_back = (!forgotten.bindings.is_empty()).then(|| {
        Button::text("Bring back", Message::Change(Change::BringBack(forgotten.clone())))
            .help("The controllers that were last forgotten. They are kept until you quit.")
    });
    let learnt = container(Text::caption(learnt).color(theme::TEXT).fill()).padding([0, 7]).width(Fill);
    vec![
        container(inputs).padding(GAP).width(Fill).height(128).style(ground(theme::WELL, None)).into(),
        labelled("Channels", channels),
        choice("MPE", modes[usize::from(settings.mpe)].0.into(), mpe),
        choice("MPE bend", semitones(settings.mpe_bend_range), ranges),
        labelled(
            "Controllers",
            row![learnt, bring_back, forget].spacing(GAP).height(theme::CONTROL).align_y(Center),
        ),
    ]
}

/// A MIDI input: whether it is listened to, its name, and a light that swells with each message.
struct Port<'a>(&'a MidiInput);

impl Painter<Message> for Port<'_> {
    type Memory = ();

    fn paint(&self, (): &(), look: Look, sketch: &mut Sketch) {
        let (input, bounds) = (self.0, sketch.bounds());
        if look.pointer.is_some() {
            sketch.rounded(bounds, theme::RADIUS, theme::RAISED);
        }
        sketch.outline(rect(4.0, 4.0, 16.0, 16.0), 3.0, theme::IDLE);
        if input.enabled {
            Icon::Check.draw(sketch, Point::new(12.0, 12.0), theme::ADDITIVE);
        }
        let (radius, color) = if input.active { (5.0, theme::ADDITIVE) } else { (3.0, theme::EDGE) };
        sketch.disc(Point::new(bounds.width - 12.0, bounds.center_y()), radius, color);
        let mut space = rect(28.0, 0.0, bounds.width - 52.0, bounds.height);
        if input.enabled && !input.connected {
            space.width -= sketch.caption("cannot be opened", space, Align::Right, theme::PLAYER) + GAP;
        }
        sketch.caption(&input.name, space, Align::Left, if input.enabled { theme::TEXT } else { theme::DIM });
    }

    fn input(&self, (): &mut (), _: Look, input: Input<'_>) -> Option<Signal<Message>> {
        let toggle = || {
            Message::Change(Change::Input { name: self.0.name.clone(), is_enabled: !self.0.enabled }).into()
        };
        (input.is_enter() || matches!(input, Input::Release { at: Some(_) })).then(toggle)
    }

    fn about(&self, (): &()) -> About {
        let problem = if self.0.enabled && !self.0.connected { "cannot be opened" } else { "" };
        About::new(Role::CheckBox, &*self.0.name).value(problem).on(Some(self.0.enabled))
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

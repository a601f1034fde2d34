//! The metronome and the looper, beside a picture of the loop.

use iced::widget::{column, container, row};
use iced::{Center, Fill};
use syncline_engine::Param;
use syncline_files::Metronome;
use syncline_live::{Looping, Order, Roll, TransportStatus};

use crate::about::About;
use crate::command::Command;
use crate::controls::{self, knobs};
use crate::keys::shortcut;
use crate::paint::{Align, Icon, Look, Painted, Painter, Sketch, rect};
use crate::scene::Scene;
use crate::signal::{Element, Item};
use crate::theme::{self, GAP, GUTTER};
use crate::widgets::{Button, picker};

#[derive(Clone, Debug)]
pub(crate) enum Event {
    Command(Command),
    Set(Metronome),
    Control(controls::Event),
}

impl From<controls::Event> for Event {
    fn from(event: controls::Event) -> Self {
        Self::Control(event)
    }
}

fn counted(count: impl Into<u32>, thing: &str) -> String {
    let count = count.into();
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// What the looper is doing, and where it is.
pub(crate) fn state(status: &TransportStatus) -> String {
    let beats = f64::from(status.beats) * f64::from(status.bars);
    let bar = (status.rounds.fract() * f64::from(status.bars)) as u8 + 1;
    let doing = match status.looping {
        Looping::Stopped => return "Stopped".into(),
        _ if status.rounds < 0.0 => return format!("Begins in {}", (-status.rounds * beats).ceil()),
        Looping::Recording => "Recording",
        Looping::Playing => "Playing",
        Looping::Overdubbing => "Overdubbing",
    };
    format!("{doing} {bar}.{}", status.beat + 1)
}

pub(crate) fn is_recording(status: &TransportStatus) -> bool {
    matches!(status.looping, Looping::Recording | Looping::Overdubbing)
}

/// A menu of the values of one setting.
fn choice<'a, T: Copy + PartialEq + 'a>(
    name: &'static str,
    settings: Metronome,
    field: fn(&mut Metronome) -> &mut T,
    options: &'a [T],
    label: fn(T) -> String,
) -> Element<'a, Event> {
    let chosen = *field(&mut settings.clone());
    picker(name.into(), label(chosen), theme::TEXT, move || {
        let item = |&option: &T| {
            let mut changed = settings;
            *field(&mut changed) = option;
            Item::new(label(option), Event::Set(changed)).checked(option == chosen)
        };
        [Item::heading(name)].into_iter().chain(options.iter().map(item)).collect()
    })
}

pub(crate) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Event> {
    let (status, settings) = (&scene.meters.transport, scene.metronome);
    let order = |order| Event::Command(Command::Order(order));
    let (is_running, has_passes) = (status.looping != Looping::Stopped, status.passes > 0);

    let click = Button::text("Metronome", Event::Command(Command::Metronome))
        .help(format!("A click that is heard, but is in no take. {}", shortcut(Command::Metronome)));
    let levels = &[0.0, -6.0, -12.0, -18.0, -24.0, -36.0];
    let level = choice(
        "Level of the click",
        settings,
        |it| &mut it.level,
        levels,
        |db| format!("{db} dB").replace('-', "−"),
    );
    let count_in = |bars| {
        if bars == 0 { "No count before a take".into() } else { format!("Count in {}", counted(bars, "bar")) }
    };
    let metronome = column![
        row![click.on(status.is_clicking).accent(theme::PLAYER).width(Fill), container(level).width(68)]
            .spacing(GAP),
        choice(
            "Beats in a bar",
            settings,
            |it| &mut it.beats,
            &[2, 3, 4, 5, 6, 7, 9, 12],
            |it| format!("{it} beats in a bar")
        ),
        choice("Count-in", settings, |it| &mut it.count_in, &[0, 1, 2, 4], count_in),
    ];

    let (label, help) = match status.looping {
        Looping::Recording => ("Recording", "Ends the first pass early"),
        _ if has_passes => ("Overdub", "Adds what you play to the loop, until it is pressed again"),
        _ => ("Record loop", "Counts in, records the bars, and then plays them round"),
    };
    let record = Button::text("Record loop", order(Order::Record)).label(label).with(Icon::Record);
    let record = record.help(format!("{help}. {}", shortcut(Command::Order(Order::Record))));
    let play = Button::text("Play or stop the loop", order(Order::PlayOrStop))
        .help(shortcut(Command::Order(Order::PlayOrStop)))
        .label(if is_running { "Stop" } else { "Play" })
        .with(if is_running { Icon::Stop } else { Icon::Play });
    let lengths = &[1, 2, 3, 4, 6, 8, 12, 16, 32];
    let looper = column![
        row![
            record.on(is_recording(status)).accent(theme::ALERT).width(Fill),
            play.enabled(is_running || has_passes).width(60)
        ]
        .spacing(GAP),
        row![
            Button::text("Undo pass", order(Order::Undo))
                .help("Takes away what was added on the last time round")
                .with(Icon::Undo)
                .enabled(has_passes)
                .width(Fill),
            Button::icon(Icon::Redo, "Redo pass", order(Order::Redo))
                .help("Brings back what Undo pass or Clear took")
                .enabled(status.can_redo),
            Button::icon(Icon::Bin, "Clear the loop", order(Order::Clear)).enabled(has_passes),
        ]
        .spacing(GAP),
        choice(
            "Bars in a new loop",
            settings,
            |it| &mut it.loop_bars,
            lengths,
            |it| format!("New loop: {}", counted(it, "bar"))
        ),
    ];
    let tempo = scene.meters.engine.tempo;
    let is_overruled =
        status.is_going && (tempo - scene.meters.engine.modulated[Param::CLOCK_TEMPO]).abs() > 0.5;
    row![
        metronome.spacing(GAP).width(156),
        container(knobs(scene, &[Param::CLOCK_TEMPO], 1)).width(56),
        Painted::new(
            Picture { status, tempo: (is_overruled || !scene.is_roomy()).then_some(tempo) },
            Fill,
            Fill
        )
        .id("loop"),
        looper.spacing(GAP).width(164),
    ]
    .spacing(GUTTER)
    .align_y(Center)
    .into()
}

struct Picture<'a> {
    status: &'a TransportStatus,
    /// The one that is heard, unless the knob gives it.
    tempo: Option<f32>,
}

impl Picture<'_> {
    fn words(&self) -> [String; 2] {
        let status = self.status;
        let left = match status.looping {
            _ if status.is_full => "The loop is full".into(),
            Looping::Stopped if status.passes > 0 => state(status),
            Looping::Stopped if status.is_going => format!("Beat {}", status.beat + 1),
            Looping::Stopped if status.can_redo => "Redo pass brings the loop back".into(),
            Looping::Stopped => "No loop yet".into(),
            _ => state(status),
        };
        let passes = format!("{} pass{}", status.passes, if status.passes == 1 { "" } else { "es" });
        let right = [self.tempo.map(|bpm| format!("at {bpm:.0} bpm")), (status.passes > 0).then_some(passes)];
        [left, Vec::from_iter(right.into_iter().flatten()).join(", ")]
    }
}

impl Painter<Event> for Picture<'_> {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        let (status, size) = (self.status, sketch.size);
        let area = rect(GAP, 17.0, size.width - 2.0 * GAP, size.height - 17.0 - GAP);
        let upright =
            |share: f32, width| rect((area.x + share * area.width).round(), area.y, width, area.height);
        sketch.well();
        let (bar, beats) = (u16::from(status.beats.max(1)), u16::from(status.beats) * u16::from(status.bars));
        for beat in (0..beats).filter(|beat| beat % bar == 0 || area.width > 6.0 * f32::from(beats)) {
            let ink = if beat % bar == 0 { theme::EDGE } else { theme::GRID };
            sketch.block(upright(f32::from(beat) / f32::from(beats), 1.0), ink);
        }

        let [all, last] = &status.rolls;
        let keys = all.0.iter().fold(0, |all, column| all | column);
        let (lowest, highest) = (keys.trailing_zeros() as f32, 127.0 - keys.leading_zeros() as f32);
        let pitch = (area.height - 4.0) / (highest - lowest).max(12.0);
        for (column, struck) in all.0.iter().enumerate().filter(|(_, struck)| **struck != 0) {
            let x = (area.x + area.width * column as f32 / Roll::COLUMNS as f32).round();
            for key in (0..128u8).filter(|key| struck >> key & 1 == 1) {
                let y = area.center_y() - 2.0 - pitch * (f32::from(key) - (lowest + highest) / 2.0);
                let (width, ink) =
                    if last.0[column] >> key & 1 == 1 { (7.0, theme::PLAYER) } else { (4.0, theme::DIM) };
                sketch.block(rect(x, y.round(), width, 3.0), ink);
            }
        }
        let ink = if is_recording(status) { theme::ALERT } else { theme::TEXT };
        if status.looping != Looping::Stopped {
            sketch.block(upright(status.rounds.max(0.0).fract() as f32, 2.0), ink);
        }
        let ([left, right], mut top) = (self.words(), rect(area.x, 1.0, area.width, 14.0));
        top.width -= sketch.caption(&left, top, Align::Left, ink) + GAP;
        top.x += area.width - top.width;
        sketch.caption(&right, top, Align::Right, theme::DIM);
    }

    fn about(&self, (): &()) -> About {
        About::reading(self.words().join(". "))
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        let line = "It keeps notes, and plays them with the sound as it is now: change the patch, or draw, while it goes round.";
        Some(["The loop".into(), line.into()])
    }
}

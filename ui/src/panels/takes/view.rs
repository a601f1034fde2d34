//! The list, and the chosen take with all that can be done to it.

use iced::widget::{column, container, row, space};
use iced::{Center, Fill};
use syncline_files::{Take, Trim};

use super::edge::{Bar, time};
use super::waveform::Waveform;
use super::{Chosen, Edge, Message, Recordings, Shelf, again};
use crate::command::Command;
use crate::files::{name, short};
use crate::keys::shortcut;
use crate::paint::{Icon, Painted};
use crate::scene::Scene;
use crate::signal::{Element, Item};
use crate::theme::{self, GAP, PAD};
use crate::widgets::{Button, List, Row, Text, field, header, passage};

/// Each with its name and its use.
const PLAY: [&str; 2] = ["Play the take", "You can play along, and it is never recorded into another take"];
const STAR: [&str; 2] = ["Star the take", "Puts it under Starred, or takes it from there"];
const RENAME: [&str; 2] = ["Rename the take", "All of its files get the name"];
const SHOW: [&str; 2] = ["Show in the file manager", "Opens the take's folder"];
const DELETE: [&str; 2] = ["Delete the take", "Moves it under Deleted, from where it can be restored"];
const EXPORT: [&str; 2] = ["Export the take", "Writes it, trimmed and faded, as WAV, FLAC or MP3"];
const REPLAY: [&str; 2] = [
    "Replay the take",
    "Plays it again into a file: through your present sound, at another rate, or part by part",
];
const RESTORE: [&str; 2] = ["Restore the take", "Puts it back among the others"];
pub(crate) const BUTTONS: [[&str; 2]; 7] = [PLAY, STAR, RENAME, SHOW, DELETE, REPLAY, EXPORT];

/// Each with its name, and what is said while it is empty.
const SHELVES: [(Shelf, &str, &str); 3] = [
    (
        Shelf::All,
        "All",
        "No takes yet. Press Record and play, or press Capture to keep what you have just played.",
    ),
    (Shelf::Starred, "Starred", "The takes that you give a star are gathered here."),
    (
        Shelf::Deleted,
        "Deleted",
        "Deleted takes wait here until you restore them, or remove their files yourself.",
    ),
];

fn details(take: &Take) -> String {
    let source = take.patch.as_deref().or(take.name().starts_with("microphone-").then_some("Microphone"));
    source.map_or(take.date(), |source| format!("{} · {source}", take.date()))
}

impl Recordings {
    pub(crate) fn list(&self) -> Element<'_, Message> {
        let catalogue = &self.catalogue;
        let shelves = SHELVES.map(|(shelf, name, _)| {
            let tab = Button::tab(name, shelf == catalogue.shelf, Message::Shelf(shelf));
            tab.label(format!("{name} · {}", catalogue.count_on(shelf))).accent(theme::ADDITIVE).into()
        });
        let takes = if catalogue.rows() > 0 {
            let list = List {
                count: catalogue.rows(),
                row: Box::new(|index| catalogue.row(index).map(|take| self.row(take)).unwrap_or_default()),
                has_details: true,
                chosen: self.chosen_row(),
                on_choose: Box::new(Message::Choose),
                menu: Box::new(|index| {
                    catalogue.row(index).map(|take| self.menu(index, take)).unwrap_or_default()
                }),
            };
            Painted::new(list, Fill, Fill).id("takes").into()
        } else {
            let why = match &catalogue.problem {
                Some(problem) => passage(problem, theme::BODY, theme::ALERT),
                None if !catalogue.is_read => passage("", theme::BODY, theme::DIM),
                None if !catalogue.search.is_empty() => passage("No take matches", theme::BODY, theme::DIM),
                None => passage(SHELVES[catalogue.shelf as usize].2, theme::BODY, theme::DIM),
            };
            Element::from(container(why).padding(PAD).width(Fill).height(Fill))
        };
        let undo = Button::text("Undo a change to a take", Message::Undo)
            .with(Icon::Undo)
            .help(shortcut(Command::Undo));
        let undo = undo.label(self.history.last().map_or("Undo".into(), |change| format!("Undo {change}")));
        let folder = Text::caption(short(&catalogue.folder)).fill();
        column![
            header(row(shelves)),
            field("Search by name, date or patch", &catalogue.search, Message::Search),
            takes,
            row![undo.enabled(self.can_undo()).width(108), folder].spacing(PAD).align_y(Center),
        ]
        .spacing(theme::GUTTER)
        .into()
    }

    fn row(&self, take: &Take) -> Row {
        Row {
            icon: take.is_starred.then_some(Icon::FullStar),
            name: take.name(),
            detail: details(take),
            tag: if take.rate == 0 { "Unreadable".into() } else { time(take.trim.seconds(), 0) },
            peaks: Some(self.catalogue.outline(take).peaks.clone()),
        }
    }

    fn menu(&self, row: usize, take: &Take) -> Vec<Item<Message>> {
        let item = |label, message| Item::new(label, Message::ForRow(row, Box::new(message)));
        vec![
            Item::heading(take.name()),
            item("Star", Message::Star).checked(take.is_starred),
            item("Rename…", Message::Rename),
            item("Export…", Message::Export),
            item(SHOW[0], Message::ShowFile(take.path.clone())),
            item(if self.catalogue.is_deleted(take) { "Restore" } else { "Delete" }, Message::Delete),
        ]
    }

    /// With none chosen, it is all there but idle.
    pub(crate) fn chosen_view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let audible = self.chosen.as_ref().filter(|chosen| chosen.take.seconds > 0.0);
        let waveform = match audible {
            Some(chosen) => Painted::new(Waveform(chosen), Fill, Fill).id("take").into(),
            None => Element::from(space().width(Fill).height(Fill)),
        };
        let bars = Edge::ALL.map(|edge| {
            let bar = Bar { edge, take: audible.map(|chosen| (&chosen.take, chosen.playhead)) };
            Painted::new(bar, Fill, theme::CONTROL).id(edge.name()).into()
        });
        let story: Element<'a, Message> = match audible {
            Some(chosen) => Painted::new(&chosen.story, Fill, Fill).id("story").into(),
            None => space().width(Fill).height(Fill).into(),
        };
        column![
            self.heading(),
            container(story).height(if scene.is_roomy() { 170 } else { 104 }),
            waveform,
            row(bars).spacing(GAP),
            transport(audible, scene),
            self.remark(scene)
        ]
        .spacing(theme::GUTTER)
        .into()
    }

    fn heading(&self) -> Element<'_, Message> {
        let take = self.chosen.as_ref().map(|chosen| &chosen.take);
        let button = |icon, [name, help]: [&'static str; 2], message| {
            Button::icon(icon, name, message).help(help).large().enabled(take.is_some())
        };
        let about = |take: &Take| match take.rate {
            0 => details(take),
            rate => format!("{} · {} · {} kHz", details(take), time(take.seconds, 0), f64::from(rate) / 1e3),
        };
        let words = column![
            Text::title(take.map_or("No take".into(), Take::name)).fill(),
            Text::caption(take.map(about).unwrap_or_default()).fill()
        ];
        let star = if take.is_some_and(|take| take.is_starred) { Icon::FullStar } else { Icon::Star };
        let delete = match take.is_some_and(|take| self.catalogue.is_deleted(take)) {
            true => button(Icon::Undo, RESTORE, Message::Delete).label("Restore"),
            false => button(Icon::Bin, DELETE, Message::Delete),
        };
        row![
            words.width(Fill),
            button(star, STAR, Message::Star).accent(theme::PLAYER),
            button(Icon::Pencil, RENAME, Message::Rename),
            button(
                Icon::Folder,
                SHOW,
                Message::ShowFile(take.map(|take| take.path.clone()).unwrap_or_default())
            ),
            delete,
        ]
        .spacing(GAP)
        .align_y(Center)
        .into()
    }

    /// The export under way, or else what is wrong with the take, or else the last export.
    fn remark<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let problem = self.chosen.as_ref().and_then(|Chosen { take, problem, .. }| {
            problem.clone().or(take.problem.as_ref().map(ToString::to_string))
        });
        let (text, button) = match (scene.export, problem, scene.exported) {
            (Some((path, percent)), ..) => (
                Text::caption(format!("{percent}% of {} is exported", name(path))).color(theme::TEXT),
                Some(Button::text("Cancel the export", Message::CancelExport).label("Cancel")),
            ),
            (_, Some(problem), _) => {
                (Text::caption(problem).color(theme::ALERT).icon(Some(Icon::Warning)), None)
            }
            (.., Some((path, written))) => (
                match written.shortfall {
                    Some(_) => Text::caption(format!(
                        "{}: {}, not the level that you asked for",
                        name(path),
                        written.reading
                    ))
                    .icon(Some(Icon::Warning)),
                    None => {
                        Text::caption(format!("{}: {}", name(path), written.reading)).icon(Some(Icon::Check))
                    }
                },
                Some(Button::text("Show the export", Message::ShowFile(path.clone())).with(Icon::Folder)),
            ),
            _ => (Text::caption("Trims and fades never change the recording itself"), None),
        };
        header(row![text.fill(), button].spacing(PAD))
    }
}

fn transport<'a>(chosen: Option<&Chosen>, scene: &Scene<'a>) -> Element<'a, Message> {
    let sound = scene.whole;
    let button = |[name, help]: [&'static str; 2], message| {
        Button::text(name, message).help(help).large().enabled(chosen.is_some())
    };
    let (is_playing, playhead) = chosen.map_or((false, 0.0), |chosen| (chosen.is_playing(), chosen.playhead));
    let (icon, label) = if is_playing { (Icon::Stop, "Stop") } else { (Icon::Play, "Play") };
    let is_trimmed = |Chosen { take, .. }: &Chosen| take.trim != Trim::default().within(take.seconds);
    let start = chosen.map_or(0.0, |chosen| chosen.take.trim.start);
    row![
        button(["To the start", "Puts the playhead where the trim begins"], Message::Seek(start))
            .only(Icon::Left),
        button(PLAY, Message::PlayOrStop)
            .label(label)
            .with(icon)
            .on(is_playing)
            .accent(theme::MASTER)
            .width(72),
        space().width(PAD),
        button(["Start here", "Trims away all before the playhead"], Message::Set(Edge::Start, playhead)),
        button(["End here", "Trims away all after the playhead"], Message::Set(Edge::End, playhead)),
        button(["Untrim", "Takes away the trim and the fades"], Message::Untrim)
            .enabled(chosen.is_some_and(is_trimmed)),
        space::horizontal(),
        Button::menu(REPLAY[0], move || again::menu(sound))
            .label("Replay…")
            .help(REPLAY[1])
            .large()
            .enabled(chosen.is_some_and(|chosen| chosen.take.patch.is_some()) && scene.export.is_none()),
        button(EXPORT, Message::Export)
            .label("Export…")
            .primary()
            .enabled(chosen.is_some() && scene.export.is_none()),
    ]
    .spacing(GAP)
    .into()
}

//! The form that writes a sound to a file: its name, its place, its type and its level.

use std::path::{Path, PathBuf};

use iced::widget::{Row, column, container, row};
use iced::{Center, Fill};
use syncline_files::{FileType, Level, SampleFormat, SoundOptions, Take};

use super::{Event, footer, labelled};
use crate::command::Command;
use crate::export::Source;
use crate::files::{Purpose, name, short};
use crate::job::Job;
use crate::paint::Icon;
use crate::signal::{Element, Item, Signal};
use crate::theme;
use crate::widgets::{Button, Text, field, focus, picker};

/// Each with its name and its use.
const KINDS: [(FileType, SampleFormat, [&str; 2]); 6] = [
    (FileType::Wav, SampleFormat::I24, ["WAV, 24-bit", "For any editor"]),
    (FileType::Wav, SampleFormat::I16, ["WAV, 16-bit", "Dithered"]),
    (FileType::Wav, SampleFormat::F32, ["WAV, 32-bit float", "Never clips"]),
    (FileType::Flac, SampleFormat::I24, ["FLAC, 24-bit", "Smaller, with nothing lost"]),
    (FileType::Flac, SampleFormat::I16, ["FLAC, 16-bit", "Dithered"]),
    (FileType::Mp3, SampleFormat::F32, ["MP3, 320 kbit/s", "For phones and messages"]),
];
/// Each with its name, its unit and its use.
const AIMS: [[&str; 3]; 3] = [
    ["As it was played", "", "No gain"],
    ["True peak", "dBTP", "The highest point is set"],
    ["Loudness", "LUFS", "As loud as other music"],
];

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Name(String),
    ChooseFolder,
    /// By its place.
    Kind(usize),
    Aim(usize),
    Level(String),
    Submit,
    /// Whether there is a file at this path.
    Looked(PathBuf, bool),
    Replace,
    Cancel,
}

/// What the next export begins with.
#[derive(Clone)]
pub(crate) struct Choices {
    /// With none, it is the usual one.
    pub(crate) folder: Option<PathBuf>,
    kind: usize,
    aim: usize,
    /// As typed, for each aim.
    levels: [String; AIMS.len()],
}

impl Default for Choices {
    fn default() -> Self {
        Self { folder: None, kind: 0, aim: 1, levels: ["", "-1", "-16"].map(Into::into) }
    }
}

/// What the form came to.
pub(crate) struct Order {
    pub(crate) source: Source,
    pub(crate) path: PathBuf,
    pub(crate) options: SoundOptions,
    pub(crate) choices: Choices,
}

pub(crate) struct Form {
    source: Source,
    usual_folder: PathBuf,
    pub(crate) choices: Choices,
    /// The file that was found to be in the way.
    existing: Option<PathBuf>,
}

impl Form {
    pub(crate) fn new(source: Source, choices: Choices, usual_folder: PathBuf) -> Self {
        Self { source, usual_folder, choices, existing: None }
    }

    pub(super) fn title(&self) -> &'static str {
        self.source.title
    }

    fn folder(&self) -> &Path {
        self.choices.folder.as_ref().unwrap_or(&self.usual_folder)
    }

    fn path(&self) -> PathBuf {
        self.folder().join(Take::file_name(&self.source.name, KINDS[self.choices.kind].0.extension()))
    }

    /// Or why what has been typed will not do.
    fn options(&self) -> Result<SoundOptions, String> {
        let Choices { kind, aim, levels, .. } = &self.choices;
        let typed = levels[*aim].to_lowercase().replace('−', "-").replace(',', ".");
        let number = typed.trim_end_matches(|c: char| c.is_alphabetic() || c == ' ').trim().parse().ok();
        let within = |range: std::ops::RangeInclusive<f64>| {
            let objection =
                format!("The level must be from {} to {} {}", range.start(), range.end(), AIMS[*aim][1]);
            number.filter(|number| range.contains(number)).ok_or(objection)
        };
        let mut options = SoundOptions::new(0, KINDS[*kind].1);
        options.level = match aim {
            _ if self.source.name.trim().is_empty() => return Err("A name is needed".into()),
            0 => None,
            1 => Some(Level::TruePeak(within(Level::TRUE_PEAKS)?)),
            _ => Some(Level::Loudness(within(Level::LOUDNESSES)?)),
        };
        Ok(options)
    }

    fn is_in_the_way(&self) -> bool {
        self.existing == Some(self.path())
    }

    fn order(&self, may_replace: bool) -> Option<Event> {
        let (source, path, choices) = (self.source.clone(), self.path(), self.choices.clone());
        let mut options = self.options().ok()?;
        options.may_replace = may_replace;
        Some(Event::Export(Order { source, path, options, choices }.into()))
    }

    pub(super) fn update(&mut self, message: Message) -> Option<Event> {
        match message {
            Message::Name(name) => self.source.name = name,
            Message::ChooseFolder => return Some(Event::Command(Command::Choose(Purpose::SoundFolder))),
            Message::Kind(kind) => self.choices.kind = kind,
            Message::Aim(aim) => self.choices.aim = aim,
            Message::Level(typed) => self.choices.levels[self.choices.aim] = typed,
            Message::Submit => {
                let path = self.options().map(|_| self.path()).ok()?;
                let look = Job::new(move |send| {
                    send(Message::Looked(path.clone(), path.symlink_metadata().is_ok()))
                });
                return Some(Event::Work(look.lift(super::Message::Export)));
            }
            Message::Looked(path, true) => self.existing = Some(path),
            Message::Looked(path, false) => return self.order(false).filter(|_| path == self.path()),
            Message::Replace => return self.order(self.is_in_the_way()),
            Message::Cancel => return Some(Event::Close),
        }
        None
    }

    pub(super) fn view(&self) -> Element<'_, Message> {
        let &Choices { kind, aim, ref levels, .. } = &self.choices;
        let input = |placeholder, value, change: fn(String) -> Message| {
            field(placeholder, value, change).on_submit(Message::Submit.into())
        };
        let kinds = picker("Type of file".into(), KINDS[kind].2[0].into(), theme::TEXT, move || {
            let item = |(place, (.., [name, help])): (usize, (FileType, SampleFormat, [&'static str; 2]))| {
                Item::new(name, Message::Kind(place)).help(help).checked(place == kind)
            };
            KINDS.into_iter().enumerate().map(item).collect()
        });
        let aims = picker("Level".into(), AIMS[aim][0].into(), theme::TEXT, move || {
            let item = |(place, [name, _, help]): (usize, [&'static str; 3])| {
                Item::new(name, Message::Aim(place)).help(help).checked(place == aim)
            };
            AIMS.into_iter().enumerate().map(item).collect()
        });
        let level = (aim > 0).then(|| input("A level", &levels[aim], Message::Level).width(72));
        let unit = (aim > 0).then(|| Text::caption(AIMS[aim][1]).width(32));
        let folder = Text::caption(short(self.folder())).color(theme::TEXT).fill();
        let fields = column![
            labelled("Name", input("A name is needed", &self.source.name, Message::Name).id(focus::REPLACED)),
            labelled(
                "Folder",
                line(row![folder, Button::text("Choose a folder", Message::ChooseFolder).label("Choose…")])
            ),
            labelled("Type", line(row![kinds])),
            labelled("Level", line(row![aims, level, unit])),
        ];
        let warning =
            |text: String| Text::caption(text).color(theme::PLAYER).icon(Some(Icon::Warning)).live();
        let (file, export) = (name(&self.path()), Button::text("Export", Message::Submit).primary());
        let rate = KINDS[kind].0.rate_for(self.source.rate);
        let (remark, last) = match self.options() {
            Err(objection) => (warning(objection), export.enabled(false)),
            // Enter in a field never gets this far.
            Ok(_) if self.is_in_the_way() => (
                warning(format!("{file} is there already")),
                Button::text("Replace", Message::Replace).accent(theme::ALERT).primary(),
            ),
            Ok(_) if rate != self.source.rate => {
                (warning(format!("MP3 is written at {} kHz", f64::from(rate) / 1e3)), export)
            }
            Ok(_) => (Text::caption(file), export),
        };
        let foot =
            footer(container(remark.fill()).width(Fill), [Button::text("Cancel", Message::Cancel), last]);
        column![fields.spacing(theme::PAD), foot].spacing(16).into()
    }
}

/// Of one height, whatever is in it.
fn line(row: Row<'_, Signal<Message>>) -> Element<'_, Message> {
    row.spacing(theme::PAD).height(28).align_y(Center).into()
}

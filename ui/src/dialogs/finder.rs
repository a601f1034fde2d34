//! The search by name over every parameter, source, page, tool and command.

use std::sync::Arc;

use iced::Fill;
use iced::widget::{column, container};
use syncline_engine::{Choice, ModSource, Param};
use syncline_files::Listing;
use syncline_live::Order;

use super::{Event, SPACING};
use crate::command::Command;
use crate::edit::Control;
use crate::files::Purpose;
use crate::keys::shortcut;
use crate::signal::Element;
use crate::widgets::{Row, Text, field, focus, list, named};

const COMMANDS: [(&str, &str, Command); 38] = [
    ("Browse the patches", "The library of presets", Command::Browse),
    ("Search the patches", "By name, category, description or tag", Command::SearchPatches),
    ("Modulation matrix", "Every route, in a table", Command::Matrix),
    ("Save", "Writes the patch", Command::Save),
    ("Save as", "Names the patch, and saves it among your own", Command::SaveAs),
    ("New patch", "Starts from init", Command::New),
    ("Next patch", "", Command::Step(1)),
    ("Previous patch", "", Command::Step(-1)),
    (
        "Open a file",
        "A patch, a sound, a picture, a MIDI file or a tuning",
        Command::Choose(Purpose::Anything),
    ),
    ("Favourite", "Gives the sound a heart, or takes that away", Command::Favourite),
    ("Compare A and B", "Goes over to the other of two sounds", Command::Compare),
    ("Mutate", "Varies the sound at random", Command::Mutate),
    ("Breed", "Takes some sections from a patch chosen at random", Command::Breed),
    ("Import an archive", "A zip file of patches", Command::Choose(Purpose::Archive)),
    ("Import a folder", "Of patches", Command::Choose(Purpose::PatchFolder)),
    (
        "Zip the patches",
        "Exports what the library shows",
        Command::Choose(Purpose::Export { is_archive: true }),
    ),
    ("Recover a lost sound", "Unsaved, overwritten or deleted", Command::Recover),
    ("Resynthesise", "Turns a recording or a picture into a patch", Command::Choose(Purpose::Sound)),
    ("Microphone", "Sing or play a sound, and it becomes a patch", Command::Microphone),
    ("Make an instrument", "From a folder of notes", Command::Choose(Purpose::NotesFolder)),
    ("Load an SFZ", "Makes an instrument of its samples", Command::Choose(Purpose::Instrument)),
    ("Choose a second sound", "For the Morph knob to lead to", Command::ChooseSecond),
    ("Play a MIDI file", "In a loop", Command::Choose(Purpose::Song)),
    ("Load a tuning", "A Scala scale", Command::Choose(Purpose::Scale)),
    ("Record", "Starts a take, or ends it", Command::Record),
    ("Capture", "Saves the last two minutes", Command::Capture),
    ("Metronome", "Turns the click on, or off", Command::Metronome),
    ("Record a loop", "Or overdub one", Command::Order(Order::Record)),
    ("Play or stop the loop", "", Command::Order(Order::PlayOrStop)),
    ("Undo the last pass", "Of the loop", Command::Order(Order::Undo)),
    ("Undo", "", Command::Undo),
    ("Redo", "", Command::Redo),
    ("Sustain pedal", "Puts it down, or lets it up", Command::Sustain),
    ("Panic", "Silences everything", Command::Panic),
    ("Settings", "Sound device, buffer, MIDI inputs, MPE, tuning, takes and scale", Command::Settings),
    ("Theme", "Dark, light or high contrast, in the settings", Command::Settings),
    ("Shortcuts", "Help with the keys", Command::Shortcuts),
    ("Quit", "", Command::Quit),
];

/// What can be found.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Goal {
    Param(Param),
    Source(ModSource),
    Volume,
    /// By its page's place, and its name.
    Button(usize, &'static str),
    Command(Command),
    /// By its place among the finder's sounds.
    Sound(usize),
}

struct Entry {
    name: String,
    help: &'static str,
    /// Its key in a patch file, or its shortcut.
    tag: String,
    goal: Goal,
}

impl Entry {
    /// How well it answers `search`, which is in lower case: the less, the better.
    fn rank(&self, search: &str) -> Option<u8> {
        let [name, tag, help] = [&*self.name, &self.tag, self.help].map(str::to_lowercase);
        let words = || search.split_whitespace();
        let tests = [
            search == name || search == tag,
            words().all(|word| name.split(' ').any(|part| part == word)),
            words().all(|word| name.split(' ').any(|part| part.starts_with(word))),
            words().all(|word| name.contains(word) || tag.contains(word)),
            words().all(|word| [&name, &tag, &help].iter().any(|text| text.contains(word))),
        ];
        (0..).zip(tests).find_map(|(rank, is_met)| (is_met || search.is_empty()).then_some(rank))
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Typed(String),
    /// This many results onwards.
    Step(isize),
    /// By its place among the results, and whether to go there.
    Pick(usize, bool),
    Go,
}

pub(crate) struct Finder {
    entries: Vec<Entry>,
    /// If there are any, they are all that it lists.
    sounds: Vec<Arc<Listing>>,
    search: String,
    /// Places among the entries, the best first.
    results: Vec<usize>,
    chosen: usize,
}

impl Finder {
    /// Each of the `pages` has a name, a use, and some `buttons`.
    pub(crate) fn new(
        pages: &[(&str, &'static str)],
        buttons: &[Vec<[&'static str; 2]>],
        has_host: bool,
    ) -> Self {
        let command = |name: &str, help, command| Entry {
            name: name.into(),
            help,
            tag: shortcut(command),
            goal: Goal::Command(command),
        };
        let pages = (0..).zip(pages).map(|(place, &(name, help))| command(name, help, Command::Page(place)));
        let commands = COMMANDS.into_iter().filter(|(.., command)| has_host || !command.needs_host());
        let commands = commands.map(|(name, help, which)| command(name, help, which));
        let other = |name: &str, help, goal| Entry { name: name.into(), help, tag: String::new(), goal };
        let volume = other(crate::panels::volume::NAME, "How loudly you listen", Goal::Volume);
        let sources =
            ModSource::ALL.iter().map(|&source| other(source.label(), source.help(), Goal::Source(source)));
        let params = Param::all().map(|param| Entry {
            name: Control::title(param),
            help: param.help(),
            tag: param.key().into(),
            goal: Goal::Param(param),
        });
        let buttons = buttons.iter().enumerate().flat_map(|(page, buttons)| {
            buttons.iter().map(move |&[name, help]| other(name, help, Goal::Button(page, name)))
        });
        let entries: Vec<_> =
            pages.chain(commands).chain([volume]).chain(params).chain(sources).chain(buttons).collect();
        Self::of(entries, Vec::new())
    }

    /// For choosing a second sound among these.
    pub(crate) fn of_sounds(sounds: Vec<Arc<Listing>>) -> Self {
        let entry = |(place, listing): (usize, &Arc<Listing>)| Entry {
            name: listing.name().into(),
            help: "",
            tag: listing.header().category.clone(),
            goal: Goal::Sound(place),
        };
        Self::of(sounds.iter().enumerate().map(entry).collect(), sounds)
    }

    fn of(entries: Vec<Entry>, sounds: Vec<Arc<Listing>>) -> Self {
        Self { results: (0..entries.len()).collect(), entries, sounds, search: String::new(), chosen: 0 }
    }

    pub(super) fn title(&self) -> &'static str {
        if self.sounds.is_empty() { "Find" } else { Purpose::Second.title() }
    }

    pub(super) fn update(&mut self, message: Message) -> Option<Event> {
        match message {
            Message::Typed(typed) => {
                let search = typed.trim().to_lowercase();
                let ranked = self.entries.iter().enumerate();
                let mut ranked: Vec<_> =
                    ranked.filter_map(|(place, entry)| Some((entry.rank(&search)?, place))).collect();
                ranked.sort_unstable();
                self.results = ranked.into_iter().map(|(_, place)| place).collect();
                (self.search, self.chosen) = (typed, 0);
            }
            Message::Step(by) => {
                self.chosen = self.chosen.saturating_add_signed(by).min(self.results.len().checked_sub(1)?);
            }
            Message::Pick(place, goes) => {
                self.chosen = place;
                return if goes { self.update(Message::Go) } else { None };
            }
            Message::Go => {
                return Some(match self.entries[*self.results.get(self.chosen)?].goal {
                    Goal::Sound(place) => Event::Second(self.sounds[place].clone()),
                    goal => Event::Found(goal),
                });
            }
        }
        None
    }

    pub(super) fn view(&self) -> Element<'_, Message> {
        let hint = if self.sounds.is_empty() {
            "Any control, page or command, such as cutoff"
        } else {
            "A name or a category"
        };
        let search = field(hint, &self.search, Message::Typed);
        let rows = self.results.iter().map(|&place| {
            let Entry { name, help, tag, goal } = &self.entries[place];
            let tag = if matches!(goal, Goal::Param(_)) { String::new() } else { tag.clone() };
            Row { name: name.clone(), detail: (*help).into(), tag, ..Row::default() }
        });
        let chosen =
            self.results.get(self.chosen).map_or("nothing found", |&place| &self.entries[place].name);
        let results = match self.results.len() {
            0 if !self.sounds.is_empty() => {
                container(Text::caption("No patch with partials has that name")).center(Fill).into()
            }
            0 => container(Text::caption("Nothing has that name")).center(Fill).into(),
            _ => list("results", rows.collect(), Some(self.chosen), Fill, Message::Pick),
        };
        column![
            // The focus stays in the field, so its name tells of the result.
            named(
                format!("{}: {chosen}", self.title()),
                search.id(focus::SEARCH).on_submit(Message::Go.into())
            ),
            container(results).height(320),
            Text::caption("The arrows choose, and Enter or a double click goes there"),
        ]
        .spacing(SPACING)
        .into()
    }
}

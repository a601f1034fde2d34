//! The top bar: the patch, undo, the tabs, the recorder and the output.

use iced::mouse::Interaction;
use iced::widget::{container, row};
use iced::{Center, Fill, Point};
use syncline_engine::Patch;

use super::status::clock;
use super::volume;
use crate::about::{About, Role};
use crate::command::Command;
use crate::edit::{Document, Origin};
use crate::files::{Purpose, name};
use crate::keys::shortcut;
use crate::paint::{Align, Icon, Input, Look, Painted, Painter, Sketch, rect, text_width};
use crate::scene::Scene;
use crate::signal::{Element, Item, Signal, lift};
use crate::theme::{self, GAP};
use crate::widgets::{Button, ground};

const HEIGHT: f32 = theme::CONTROL + GAP;

#[derive(Clone, Debug)]
pub(crate) enum Event {
    Command(Command),
    Volume(volume::Event),
}

/// The pages' names and what each holds, and the place of the one in view.
pub(crate) type Tabs = (&'static [(&'static str, &'static str)], usize);

/// Nothing in it changes its width but with the window's.
pub(crate) fn view<'a>(
    scene: &Scene<'a>,
    document: &'a Document,
    is_favourite: Option<bool>,
    volume: f32,
    (pages, shown): Tabs,
) -> Element<'a, Event> {
    let button = |icon, name, command| {
        Button::icon(icon, name, Event::Command(command)).help(shortcut(command)).large()
    };
    let (is_roomy, has_host) = (scene.is_roomy(), scene.status.is_some());
    let tabs = pages.iter().enumerate().map(|(place, &(name, help))| {
        let turn = Command::Page(place);
        let tab = Button::text(name, Event::Command(turn)).help(format!("{help}. {}", shortcut(turn)));
        let tab = tab.flat().large().on(place == shown).accent(theme::ADDITIVE);
        tab.on_enter(scene.carried.map(|_| Event::Command(turn))).width(54).into()
    });
    let patch = row![
        button(Icon::Left, "Previous patch", Command::Step(-1)).width(22),
        Painted::new(PatchName { document, patch: scene.whole }, Fill, HEIGHT).id("patch name"),
        button(Icon::Right, "Next patch", Command::Step(1)).width(22),
        heart(is_favourite),
        button(Icon::Save, "Save", Command::Save).help(what_save_does(document)),
        button(Icon::Undo, "Undo", Command::Undo).enabled(document.can_undo()),
        button(Icon::Redo, "Redo", Command::Redo).enabled(document.can_redo()),
    ];
    let find = button(Icon::Search, "Find", Command::Find);
    let find = find.help(format!("Any control, page or command, by its name. {}", shortcut(Command::Find)));
    let capture = button(Icon::Capture, "Capture", Command::Capture)
        .help("Saves the last two minutes, although they were not being recorded");
    let meter = Meter { peak: scene.meters.peak, is_guarding: scene.meters.engine.guarding };
    let right = row![
        if is_roomy { find.label("Find").width(64) } else { find },
        has_host.then(|| record(scene)),
        has_host.then_some(capture),
        Painted::new(meter, if is_roomy { 72 } else { 44 }, HEIGHT),
        lift(volume::view(volume), Event::Volume),
        row![
            button(Icon::Panic, "Panic: silence everything", Command::Panic),
            is_roomy.then(|| button(Icon::Help, "Shortcuts", Command::Shortcuts)),
            button(Icon::Settings, "Settings", Command::Settings),
        ],
    ];
    row![
        Painted::new(Logo { has_name: is_roomy }, if is_roomy { 100 } else { 30 }, HEIGHT),
        Button::menu("Menu", move || main_menu(document, has_host)).only(Icon::Menu).large(),
        container(container(patch).max_width(480)).width(Fill),
        container(container(row(tabs)).style(ground(theme::PANEL, None))).padding([0.0, theme::PAD]),
        right.spacing(GAP).align_y(Center),
    ]
    .align_y(Center)
    .into()
}

/// A sound that is none of the library's cannot be a favourite.
fn heart<'a>(is_favourite: Option<bool>) -> Button<'a, Event> {
    let (icon, help) = match is_favourite {
        Some(true) => (Icon::FullHeart, "Takes it from your favourites"),
        Some(false) => (Icon::Heart, "Puts it among your favourites"),
        None => (Icon::Heart, "Save the sound first"),
    };
    let heart = Button::icon(icon, "Favourite", Event::Command(Command::Favourite)).large().width(24);
    heart
        .help(format!("{help}. {}", shortcut(Command::Favourite)))
        .accent(theme::MACRO)
        .enabled(is_favourite.is_some())
}

fn record<'a>(scene: &Scene<'_>) -> Button<'a, Event> {
    let record = Button::text("Record", Event::Command(Command::Record));
    let record = match (&scene.meters.take, scene.meters.transport.count) {
        (Some(take), _) => record
            .label(clock(take.seconds))
            .help(format!("Stops the take in {}", take.path.display()))
            .with(Icon::Stop)
            .on(true),
        (None, Some(beats)) => {
            record.label(format!("In {beats}")).help("Gives up the count").with(Icon::Record).on(true)
        }
        (None, None) => record
            .help(format!(
                "Starts a take: the sound, and all that you do to make it. {}",
                shortcut(Command::Record)
            ))
            .with(Icon::Record)
            .on(false),
    };
    record.accent(theme::ALERT).height(HEIGHT).width(74)
}

fn what_save_does(document: &Document) -> String {
    let keys = shortcut(Command::Save);
    match document.file() {
        Some(file) => format!("Writes {}. {keys}", file.display()),
        None => format!("Asks for a name, and saves it among your own. {keys}"),
    }
}

fn main_menu(document: &Document, has_host: bool) -> Vec<Item<Event>> {
    let item = |label: &'static str, command: Command| Item::new(label, command).help(shortcut(command));
    let save = document.file().map_or("Save…".into(), |file| format!("Save {}", name(file)));
    let items = [
        Item::heading("Patch"),
        item("New", Command::New),
        item("Browse", Command::Browse),
        item("Open a file…", Command::Choose(Purpose::Anything)),
        Item::new(save, Command::Save).help(shortcut(Command::Save)),
        item("Save as…", Command::SaveAs),
        item("Recover a lost sound…", Command::Recover),
        Item::heading("Bring in"),
        item("Resynthesise a sound…", Command::Choose(Purpose::Sound)),
        item("Make an instrument of a folder…", Command::Choose(Purpose::NotesFolder)),
        item("Morph to another sound…", Command::ChooseSecond),
        item("Sing into the microphone", Command::Microphone),
        item("Play a MIDI file…", Command::Choose(Purpose::Song)),
        item("Load a tuning…", Command::Choose(Purpose::Scale)),
        Item::heading("Syncline"),
        item("Metronome", Command::Metronome),
        item("Find a control…", Command::Find),
        item("Settings…", Command::Settings),
        item("Shortcuts…", Command::Shortcuts),
        item("Quit", Command::Quit),
    ];
    let is_offered = |item: &Item<Command>| has_host || !item.message.is_some_and(Command::needs_host);
    items.into_iter().filter(is_offered).map(|item| item.map(Event::Command)).collect()
}

struct Logo {
    has_name: bool,
}

impl Painter<Event> for Logo {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        // A synced saw: two teeth, and a third cut short by the reset.
        let points = |path: &[[f32; 2]]| path.iter().copied().map(Point::from).collect();
        sketch.line(
            points(&[[7.0, 20.0], [14.0, 8.0], [14.0, 20.0], [21.0, 8.0], [21.0, 20.0]]),
            2.0,
            theme::MASTER,
        );
        sketch.line(points(&[[21.0, 20.0], [25.0, 13.5], [25.0, 20.0]]), 2.0, theme::ADDITIVE);
        if self.has_name {
            sketch.text("Syncline", rect(33.0, 0.0, 66.0, HEIGHT), Align::Left, theme::LARGE, theme::TEXT);
        }
    }
}

struct PatchName<'a> {
    document: &'a Document,
    patch: &'a Patch,
}

impl Painter<Event> for PatchName<'_> {
    type Memory = ();

    fn paint(&self, (): &(), look: Look, sketch: &mut Sketch) {
        let (patch, mut space) = (self.patch, sketch.bounds().shrink([0.0, 10.0]));
        sketch.surface(sketch.bounds(), if look.pointer.is_some() { theme::HOVER } else { theme::PANEL });
        Icon::Down.draw(sketch, Point::new(sketch.size.width - 14.0, space.center_y()), theme::DIM);
        space.width -= 16.0;
        let is_modified = self.document.is_modified(patch);
        if is_modified {
            space.width -= sketch.caption("• edited", space, Align::Right, theme::PLAYER) + theme::PAD;
        }
        let place = match self.document.origin() {
            Origin::Own(file) => name(file),
            Origin::Recovered(_) => "recovered".into(),
            Origin::Factory if !is_modified => patch.category.clone(),
            _ => String::new(),
        };
        // The name has the first claim, to as much as three fifths of the room.
        let claim = (text_width(&patch.name, theme::BODY) + theme::PAD).min(0.6 * space.width);
        let rest = rect(space.x + claim, 0.0, space.width - claim, space.height);
        space.width -= sketch.caption(&place, rest, Align::Right, theme::DIM) + GAP;
        sketch.text(&patch.name, space, Align::Left, theme::BODY, theme::TEXT);
    }

    fn input(&self, (): &mut (), _: Look, input: Input<'_>) -> Option<Signal<Event>> {
        (input.is_enter() || matches!(input, Input::Release { at: Some(_) }))
            .then_some(Event::Command(Command::Browse).into())
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        Some(["Browse the patches".into(), shortcut(Command::Browse)])
    }

    fn cursor(&self, _: Look) -> Interaction {
        Interaction::Pointer
    }

    fn about(&self, _: &Self::Memory) -> About {
        let state = if self.document.is_modified(self.patch) { "Edited" } else { "Not edited" };
        let about = About::new(Role::Button, format!("Patch: {}", self.patch.name));
        about.help(format!("{state}. Browses the patches. {}", shortcut(Command::Browse))).live(true)
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

struct Meter {
    peak: [f32; 2],
    is_guarding: bool,
}

impl Painter<Event> for Meter {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        const RANGE_DB: f32 = 60.0;
        let area = sketch.bounds().shrink([0.0, theme::GAP]);
        let segments = (area.width / 4.0).floor();
        for (peak, y) in self.peak.into_iter().zip([8.0, 15.0]) {
            for segment in 0..segments as u8 {
                let db = RANGE_DB * (f32::from(segment) / segments - 1.0);
                let color = match db {
                    _ if 20.0 * peak.log10() <= db => theme::RAISED,
                    _ if self.is_guarding => theme::ALERT,
                    -9.0.. => theme::PLAYER,
                    _ => theme::ADDITIVE,
                };
                sketch.block(rect(area.x + 4.0 * f32::from(segment), y, 3.0, 5.0), color);
            }
        }
    }

    fn about(&self, (): &()) -> About {
        let db = 20.0 * self.peak[0].max(self.peak[1]).log10();
        About::reading(if db < -60.0 { "silent".into() } else { format!("{db:.0} dB") })
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        Some([
            "Output level".into(),
            "From −60 dB to full scale, before the master volume. The status line says when the guard holds it down.".into(),
        ])
    }
}

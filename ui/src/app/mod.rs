//! The window's state, and the routing of every message to the part that it concerns.

mod collection;
mod commands;
mod compare;
mod disk;
mod editing;
mod exports;
mod files;
mod layers;
mod library;
mod making;
mod message;
mod news;
mod parts;
mod patches;
mod places;
mod playing;
mod recordings;
mod set_list;
mod sizing;
mod surroundings;
mod takes;
mod variation;
mod view;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use iced::futures::channel::mpsc::{self, UnboundedReceiver, UnboundedSender};
use iced::{Subscription, Task, window};
use syncline_engine::{ModSource, Param};
use syncline_live::Severity;

use crate::command::Command;
use crate::dialogs::settings::Controllers;
use crate::dialogs::{Dialog, export, shapes};
use crate::edit::Document;
use crate::files::Purpose;
use crate::instrument::Instrument;
use crate::job::Job;
use crate::keys::Keys;
use crate::pages::{self, Cue, Pages, Tab};
use crate::panels::library::{Browser, Choice};
use crate::panels::resynthesis::Resynthesis;
use crate::panels::resynthesis::microphone::Listening;
use crate::panels::status::Notice;
use crate::panels::{keyboard, matrix, top_bar};
use crate::reader::{self, Reader};
use crate::signal::Tip;
use crate::widgets::focus::Focus;
use crate::widgets::stage::Report;
use disk::Disk;
use layers::Popup;
pub(crate) use message::Message;
pub(crate) use sizing::Sizing;
use surroundings::Surroundings;

/// Between frames while something moves.
const FRAME: Duration = Duration::from_millis(30);

pub(crate) struct App {
    /// It owns the patch.
    pub(crate) instrument: Box<dyn Instrument>,
    pub(crate) document: Document,
    pub(crate) around: Surroundings,
    /// For other threads.
    post: UnboundedSender<Message>,
    disk: Disk,

    looked: Instant,
    /// When a MIDI controller last moved a parameter.
    controlled: Option<Instant>,
    /// The values that are heard in place of the patch's.
    pinned: Vec<(Param, f32)>,

    /// The master volume, in dB.
    volume: f32,
    /// What Forget all last took from the settings.
    forgotten: Controllers,
    keys: Keys,
    focus: Focus,
    pub(crate) reader: RefCell<Reader>,
    pages: Pages,
    browser: Browser,
    /// While patches are being tried out, the page that it began from.
    browsing: Option<Tab>,
    /// What was last chosen in the library, while it is being read, or if it could not be.
    sought: Option<Choice>,
    /// The one of A and B that is not heard, once they have been compared.
    aside: Option<compare::Aside>,
    /// Whether Mutate or Breed is at work.
    is_varying: bool,
    /// The source whose editor is open. It covers the resynthesis.
    edited: Option<ModSource>,
    lfo_pen: crate::panels::modulation::Pen,
    pub(crate) resynthesis: Option<Resynthesis>,
    /// It covers both.
    listening: Option<Listening>,
    /// The id of the sound input that was chosen last.
    input: Option<String>,
    making: Option<making::Making>,
    export_choices: export::Choices,
    shows_matrix: bool,
    pub(crate) notice: Option<Notice>,
    /// The instrument's messages that wait for the status line, the oldest first.
    unsaid: VecDeque<syncline_live::Message>,
    /// Only the last is in view; closing it uncovers the one before.
    dialogs: Vec<Dialog>,
    /// When the last was opened. It repeats any bad news since, as it dims the status line.
    opened: Instant,
    popup: Option<Popup>,
    pub(crate) tip: Option<Tip>,

    /// Where the last file came from.
    folder: PathBuf,
    /// Until the system's file dialog turns out to be missing.
    pub(crate) has_system_dialog: bool,
    /// Shared with the thread that waits for that dialog, so that no second one opens.
    asking: Arc<()>,
}

impl App {
    /// Also returns the messages that other threads will send.
    pub(crate) fn new(instrument: Box<dyn Instrument>) -> (Self, UnboundedReceiver<Message>) {
        let (post, news) = mpsc::unbounded();
        let [waker, from_disk, from_reader] = [(); 3].map(|()| post.clone());
        instrument.set_waker(Box::new(move || drop(waker.unbounded_send(Message::Wake))));
        let (patch, library) = (instrument.patch(), instrument.library());
        let around = Surroundings::new(&*instrument);
        instrument.change_settings(&mut |settings| settings.hint_seen = true);
        let app = Self {
            document: Document::new(patch, patches::origin_in(library, patch)),
            pages: Pages::new(&around.scene(&*instrument)),
            focus: Focus::default(),
            reader: Reader::new(move |news| drop(from_reader.unbounded_send(Message::Reader(news)))).into(),
            browser: Browser::new(),
            browsing: None,
            sought: None,
            aside: None,
            is_varying: false,
            edited: None,
            lfo_pen: Default::default(),
            resynthesis: None,
            listening: None,
            input: None,
            making: None,
            export_choices: Default::default(),
            shows_matrix: false,
            around,
            post,
            disk: Disk::start(library.clone(), move |done| {
                drop(from_disk.unbounded_send(Message::Disk(done)))
            }),
            looked: Instant::now(),
            controlled: None,
            pinned: Vec::new(),
            volume: instrument.settings().volume,
            forgotten: Controllers::default(),
            keys: Keys::default(),
            notice: None,
            unsaid: VecDeque::new(),
            dialogs: Vec::new(),
            opened: Instant::now(),
            popup: None,
            tip: None,
            folder: std::env::home_dir().unwrap_or_else(|| ".".into()),
            has_system_dialog: true,
            asking: Arc::default(),
            instrument,
        };
        (app, news)
    }

    pub(crate) fn is_modified(&self) -> bool {
        self.document.is_modified(self.instrument.patch())
    }

    pub(crate) fn title(&self) -> String {
        format!("{}{} – Syncline", self.instrument.patch().name, if self.is_modified() { " •" } else { "" })
    }

    pub(crate) fn theme(&self) -> iced::Theme {
        crate::theme::carrier(self.around.theme)
    }

    pub(crate) fn scale(&self) -> f32 {
        self.around.sizing.scale()
    }

    /// A timer runs only while something moves, or news waits. The instrument's waker starts it.
    pub(crate) fn subscription(&self) -> Subscription<Message> {
        if self.around.meters.active || !self.unsaid.is_empty() || self.is_hearing() || self.pages.is_moving()
        {
            iced::time::every(FRAME).map(|_| Message::Tick)
        } else {
            Subscription::none()
        }
    }

    pub(crate) fn update(&mut self, message: Message) -> Task<Message> {
        let task = self.handle(message);
        self.hold_notes();
        if let Some(job) = self.pages.job(&self.around.scene(&*self.instrument)) {
            self.spawn(job.lift(Message::Page));
        }
        task
    }

    fn handle(&mut self, message: Message) -> Task<Message> {
        match message {
            Message::Stage(report) => return self.stage_report(report),
            Message::Page(message) => return self.page_message(message),
            Message::Dialog(message) => return self.dialog_message(message),
            Message::Command(command)
            | Message::TopBar(top_bar::Event::Command(command))
            | Message::Keyboard(keyboard::Event::Command(command)) => return self.command(command),
            Message::TopBar(top_bar::Event::Volume(event)) => self.volume_event(event),
            Message::Keyboard(keyboard::Event::Parts(event)) => self.parts_event(event),
            Message::Keyboard(keyboard::Event::Touch(touch)) => self.touch(touch),
            Message::Keyboard(keyboard::Event::Bend(bend)) => self.bend(bend),
            Message::Keyboard(keyboard::Event::Wheel(wheel)) => self.wheel(wheel),
            Message::Library(message) => return self.library_message(message),
            Message::Modulation(event) => self.modulation_event(event),
            Message::Resynthesis(message) => self.resynthesis_message(message),
            Message::Microphone(message) => self.microphone_message(message),
            Message::Matrix(matrix::Message::Close) => self.shows_matrix = false,
            Message::Control(event) | Message::Matrix(matrix::Message::Control(event)) => {
                self.control_event(event)
            }
            Message::Entry(message) => self.entry_message(message),
            Message::Picked(message) => {
                (self.popup, self.tip) = (None, None);
                return self.handle(*message);
            }

            Message::Several(messages) => {
                return Task::batch(Vec::from_iter(messages.into_iter().map(|one| self.handle(one))));
            }
            Message::Menu(anchor, items) => self.open_menu(anchor, items),
            Message::Tip(tip) => self.tip = tip,

            Message::Maximized(is_maximized) => {
                self.instrument.change_settings(&mut |settings| settings.maximized = is_maximized);
            }
            Message::Reader(news) => return self.reader_news(news),
            // Ticks pile up behind a window that has stalled, and one of them does for all.
            Message::Tick if self.looked.elapsed() < FRAME / 4 => {}
            Message::Tick | Message::Wake => self.look(),
            Message::FileDialog(purpose, answer) => return self.file_dialog_answer(purpose, answer),
            Message::Making(news) => self.making_news(news),
            Message::Export(news) => self.export_news(news),
            Message::Disk(done) => self.disk_done(done),
            Message::Varied(outcome) => self.varied(*outcome),
        }
        Task::none()
    }

    fn page_message(&mut self, message: pages::Message) -> Task<Message> {
        let mut tasks = Vec::new();
        for event in self.pages.update(message, &self.around.scene(&*self.instrument)) {
            match event {
                pages::Event::Edit(edit) => self.edit(edit),
                pages::Event::Control(event) => self.control_event(event),
                pages::Event::Command(command) => tasks.push(self.command(command)),
                pages::Event::KeepShape(shape) => self.open(Dialog::Shapes(shapes::Form::new(shape))),
                pages::Event::Parts(event) => self.parts_event(event),
                pages::Event::SetList(event) => self.set_list_event(event),
                pages::Event::Takes(event) => self.takes_event(event),
                pages::Event::Metronome(metronome) => {
                    self.instrument.change_settings(&mut |settings| settings.metronome = metronome);
                    self.around.read(&*self.instrument);
                }
                pages::Event::Say(text) => self.say(Severity::Info, text),
            }
        }
        Task::batch(tasks)
    }

    fn stage_report(&mut self, report: Report) -> Task<Message> {
        match report {
            Report::Settle => self.settle(),
            Report::KeyDown(stroke) => return self.key_down(&stroke),
            Report::KeyUp(code) => self.key_up(code),
            Report::Escape => self.escape(),
            Report::Results(by) => return self.step_through_results(by),
            Report::PressedOutside => self.pressed_outside(),
            Report::Resized(size) => {
                self.around.sizing.resized(size);
                return window::latest().and_then(window::is_maximized).map(Message::Maximized);
            }
            Report::Opened => return reader::find_window().map(Message::Reader),
            Report::CloseRequested => return self.command(Command::Quit),
            Report::Unfocused => {
                self.lift_all();
                self.settle();
            }
            Report::FileHovered(Some(path)) => self.offer(&path),
            Report::FileHovered(None) => self.notice = None,
            Report::FileDropped(path) => return self.open_file(Purpose::Anything, path),
        }
        Task::none()
    }

    fn reader_news(&mut self, news: reader::News) -> Task<Message> {
        let has_opened = matches!(news, reader::News::Window(..));
        self.reader.get_mut().take_in(news);
        match has_opened {
            true if reader::OPENS_HIDDEN => {
                let show = window::latest().and_then(|id| window::set_mode(id, window::Mode::Windowed));
                show.chain(self.around.sizing.opened())
            }
            true => self.around.sizing.opened(),
            false => Task::none(),
        }
    }

    fn cue(&mut self, cue: Cue) {
        self.pages.cue(cue, &self.around.scene(&*self.instrument));
    }

    fn say(&mut self, severity: Severity, text: impl Into<String>) {
        self.notice = Some(Notice { severity, text: text.into(), since: Instant::now() });
    }

    fn spawn(&self, job: Job<Message>) {
        let post = self.post.clone();
        job.spawn(move |message| drop(post.unbounded_send(message)));
    }
}

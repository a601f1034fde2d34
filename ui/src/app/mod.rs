//! The window's state, and the routing of every message to the part that it concerns.

pub(crate) mod disk;
mod editing;
mod files;
mod patches;
mod playing;
mod sizing;
mod view;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use iced::futures::channel::mpsc::{self, UnboundedReceiver, UnboundedSender};
use iced::{Point, Subscription, Task, window};
use syncline_engine::{Bindings, ModSource, Param, Patch};
use syncline_live::{Instrument, Meters, Severity, Status};

use crate::dialogs::browser::Shelf;
use crate::dialogs::popup::Popup;
use crate::dialogs::{self, Dialog, settings::Change};
use crate::edit::{Document, Origin};
use crate::keys::Keys;
use crate::message::{Command, Message, Tip};
use crate::panels::Pages;
use crate::panels::oscillators::AliasMeter;
use crate::panels::spectral::Editor;
use crate::panels::status::Notice;
use disk::{Disk, Job};
pub(crate) use sizing::Sizing;

/// Between frames while something moves.
const FRAME: Duration = Duration::from_millis(30);

pub(crate) struct App {
    pub(crate) instrument: Instrument,
    pub(crate) document: Document,
    /// For other threads.
    post: UnboundedSender<Message>,
    disk: Disk,

    // What the instrument said last.
    pub(crate) meters: Meters,
    status: Status,
    bindings: Bindings,
    learning: Option<Param>,
    /// The key struck last.
    key: u8,
    looked: Instant,
    /// When a MIDI controller last moved a parameter.
    controlled: Option<Instant>,

    /// The master volume, in dB.
    volume: f32,
    keys: Keys,
    pages: Pages,
    alias_meter: AliasMeter,
    editor: Editor,
    pub(crate) notice: Option<Notice>,
    /// The instrument's messages that wait for the status line, the oldest first.
    unsaid: VecDeque<syncline_live::Message>,
    /// Only the last is in view; closing it uncovers the one before.
    dialogs: Vec<Dialog>,
    /// When the last was opened. It repeats any bad news since, as it dims the status line.
    opened: Instant,
    popup: Option<Popup>,
    tip: Option<Tip>,
    carried: Option<(ModSource, Point)>,
    sizing: Sizing,

    /// Where the last file came from.
    folder: PathBuf,
    /// Until the system's file dialog turns out to be missing.
    pub(crate) has_system_dialog: bool,
    /// Shared with the thread that waits for that dialog, so that no second one opens.
    asking: Arc<()>,
}

impl App {
    /// Also returns the messages that other threads will send.
    pub(crate) fn new(instrument: Instrument) -> (Self, UnboundedReceiver<Message>) {
        let (post, news) = mpsc::unbounded();
        let waker = post.clone();
        instrument.set_waker(move || drop(waker.unbounded_send(Message::Wake)));
        let (patch, settings) = (instrument.patch().clone(), instrument.settings());
        instrument.change_settings(|settings| settings.hint_seen = true);
        let origin = patches::origin_in(instrument.library(), &patch);
        let app = Self {
            editor: Editor::new(&patch, !settings.hint_seen),
            document: Document::new(patch, origin),
            disk: Disk::start(instrument.library().clone(), post.clone()),
            post,
            meters: Meters::default(),
            status: instrument.status(),
            bindings: instrument.bindings(),
            learning: None,
            key: 60,
            looked: Instant::now(),
            controlled: None,
            volume: settings.volume,
            keys: Keys::default(),
            pages: Pages::default(),
            alias_meter: AliasMeter::default(),
            notice: None,
            unsaid: VecDeque::new(),
            dialogs: Vec::new(),
            opened: Instant::now(),
            popup: None,
            tip: None,
            carried: None,
            sizing: Sizing::new(settings.scale, settings.maximized),
            folder: std::env::home_dir().unwrap_or_else(|| ".".into()),
            has_system_dialog: true,
            asking: Arc::default(),
            instrument,
        };
        (app, news)
    }

    pub(crate) fn title(&self) -> String {
        format!(
            "{}{} – Syncline",
            self.document.patch().name,
            if self.document.is_modified() { " •" } else { "" }
        )
    }

    pub(crate) fn scale(&self) -> f32 {
        self.sizing.scale()
    }

    /// A timer runs only while something moves, or news waits. The instrument's waker starts it.
    pub(crate) fn subscription(&self) -> Subscription<Message> {
        if self.meters.active || !self.unsaid.is_empty() {
            iced::time::every(FRAME).map(|_| Message::Tick)
        } else {
            Subscription::none()
        }
    }

    pub(crate) fn update(&mut self, message: Message) -> Task<Message> {
        let task = self.handle(message);
        self.make_heard();
        task
    }

    fn handle(&mut self, message: Message) -> Task<Message> {
        match message {
            Message::Batch(messages) => {
                return Task::batch(Vec::from_iter(messages.into_iter().map(|one| self.handle(one))));
            }
            Message::Command(command) => return self.command(command),
            Message::Window(event) => return self.window_event(event),
            Message::Resized(size) => {
                self.sizing.resized(size);
                return window::latest().and_then(window::is_maximized).map(Message::Maximized);
            }
            Message::Maximized(is_maximized) => {
                self.instrument.change_settings(|settings| settings.maximized = is_maximized)
            }
            Message::Dialog(message) => return self.dialog_message(message),
            // Ticks pile up behind a window that has stalled, and one of them does for all.
            Message::Tick if self.looked.elapsed() < FRAME / 4 => {}
            Message::Tick | Message::Wake => self.look(),

            Message::KeyDown(stroke) => return self.key_down(&stroke),
            Message::KeyUp(code) => self.key_up(code),
            Message::Touch(touch) => self.touch(touch),
            Message::Bend(bend) => self.bend(bend),
            Message::Wheel(wheel) => self.wheel(wheel),
            Message::Volume(db) => self.set_volume(db),

            Message::Show(page) => self.pages.show(page),
            Message::Tip(tip) => self.tip = tip,
            Message::Menu(anchor, items) => self.pop_up(Popup::Menu(anchor, items)),
            Message::ControlMenu(control, anchor) => {
                self.pop_up(Popup::of_control(control, anchor, &self.scene(), &self.instrument.settings()))
            }
            Message::Dismiss => self.dismiss(),
            Message::Escape if self.popup.is_none() && self.is_browsing() => {
                self.replace(Document::cancel_browsing);
                self.dismiss();
            }
            Message::Escape if self.popup.is_some() || !self.dialogs.is_empty() => self.dismiss(),
            Message::Escape if self.learning.is_some() => self.edit(Message::Learn(None)),
            Message::Escape => return self.command(Command::Panic),

            Message::Measured(reading) => self.alias_meter.accept(reading),
            Message::Chosen(purpose, path) => return self.open_file(purpose, path),
            Message::NoFileDialog(purpose) => {
                self.has_system_dialog = false;
                self.choose(purpose);
            }
            Message::Disk(done) => self.disk_done(done),
            message => self.edit(message),
        }
        Task::none()
    }

    fn command(&mut self, command: Command) -> Task<Message> {
        match command {
            Command::Undo | Command::Redo => {
                self.popup = None;
                self.editor.interrupt();
                self.replace(if command == Command::Undo { Document::undo } else { Document::redo });
            }
            Command::New => self.replace(|document| document.load(Patch::default(), Origin::Factory)),
            Command::Step(by) => self.step(by),
            Command::Browse => self.browse(Shelf::All),
            Command::Recover => self.browse(Shelf::Recovered),
            Command::Choose(purpose) => self.choose(purpose),
            Command::Save => self.save(),
            Command::SaveAs => self.save_as(),
            Command::Record if self.meters.take.is_some() => self.instrument.stop_recording(),
            Command::Record => {
                self.notice = None;
                self.instrument.record();
            }
            Command::Capture => self.instrument.capture(),
            Command::StopSong => self.instrument.stop_file(),
            Command::Panic => self.panic(),
            Command::Sustain => self.sustain(!self.keys.is_sustained()),
            Command::Octave(by) => self.keys.shift(by),
            Command::Matrix => self.open(Dialog::Matrix),
            Command::Settings => {
                self.instrument.scan_outputs();
                self.open(Dialog::Settings);
            }
            Command::Shortcuts => self.open(Dialog::Shortcuts),
            Command::Quit => {
                self.instrument.close();
                self.disk.flush();
                return iced::exit();
            }
        }
        Task::none()
    }

    fn window_event(&mut self, event: window::Event) -> Task<Message> {
        match event {
            window::Event::Opened { .. } => return self.sizing.opened(),
            window::Event::CloseRequested => return self.command(Command::Quit),
            window::Event::Unfocused => {
                self.lift_all();
                self.edit(Message::Settle);
            }
            window::Event::FileHovered(path) => self.offer(&path),
            window::Event::FilesHoveredLeft => self.notice = None,
            window::Event::FileDropped(path) => {
                return self.open_file(dialogs::chooser::Purpose::Anything, path);
            }
            _ => {}
        }
        Task::none()
    }

    fn dialog_message(&mut self, message: dialogs::Message) -> Task<Message> {
        let Some(dialog) = self.dialogs.last_mut() else { return Task::none() };
        match dialog.update(message, &self.document, &self.instrument) {
            Some(dialogs::Event::Load(patch)) => {
                self.replace(|document| document.load(*patch, Origin::Nowhere))
            }
            Some(dialogs::Event::Browse { patch, origin, closes }) => {
                self.replace(|document| document.browse(*patch, origin));
                self.dialogs.pop_if(|_| closes);
            }
            Some(dialogs::Event::Save(patch, file)) => {
                self.dialogs.pop();
                self.document.branch(&patch);
                self.write(file);
            }
            Some(dialogs::Event::Delete(file)) => self.disk.ask(Job::Delete(file)),
            Some(dialogs::Event::Open(purpose, path)) => {
                self.dialogs.pop();
                return self.open_file(purpose, path);
            }
            Some(dialogs::Event::Visit(visit)) => self.spawn(move |send| send(visit.run())),
            Some(dialogs::Event::Analyse(job)) => self.spawn(move |send| job.run(send)),
            Some(dialogs::Event::Change(change)) => {
                let task =
                    if let Change::Scale(scale) = change { self.sizing.rescale(scale) } else { Task::none() };
                self.instrument.change_settings(|settings| change.apply(settings));
                self.look();
                return task;
            }
            None => {}
        }
        Task::none()
    }

    /// Opens a dialog in place of any other, but for the file chooser, which goes on top.
    fn open(&mut self, dialog: Dialog) {
        self.lift_all();
        (self.popup, self.tip) = (None, None);
        if !matches!(dialog, Dialog::Chooser(_)) {
            self.dialogs.clear();
        }
        self.dialogs.pop_if(|top| matches!(top, Dialog::Chooser(_)));
        self.dialogs.push(dialog);
        self.opened = Instant::now();
    }

    fn pop_up(&mut self, popup: Popup) {
        (self.popup, self.tip) = (Some(popup), None);
    }

    fn dismiss(&mut self) {
        self.tip = None;
        if self.popup.take().is_none() {
            self.dialogs.pop();
        }
    }

    fn say(&mut self, severity: Severity, text: impl Into<String>) {
        self.notice = Some(Notice { severity, text: text.into(), since: Instant::now() });
    }

    /// Does slow work on a thread of its own, which reports through the function that it is given.
    fn spawn(&self, work: impl FnOnce(&dyn Fn(Message)) + Send + 'static) {
        let post = self.post.clone();
        std::thread::spawn(move || work(&|message| drop(post.unbounded_send(message))));
    }
}

//! The window without a display: its widgets keep their state from one event to the next, as on screen.

use std::any::Any;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use accesskit::{Action, ActionData, ActionRequest, Node, NodeId, TreeId};
use iced::advanced::renderer::{Headless, Style};
use iced::advanced::widget::{Id, Operation};
use iced::futures::channel::mpsc::UnboundedReceiver;
use iced::keyboard::key::{Code, Named, NativeCode, Physical};
use iced::keyboard::{self, Key, Location, Modifiers};
use iced::mouse::{self, Button, Cursor};
use iced::{Color, Event, Point, Rectangle, Renderer, Size, Vector, window};
use iced_test::runtime::user_interface::{Cache, UserInterface};
use syncline_engine::{Param, Patch};
use syncline_files::{Autosave, Folders, Library, SettingsFile};
use syncline_live::{AudioState, Instrument, Setup};
use tempfile::TempDir;

use crate::app::{App, Message};
use crate::command::Command;
use crate::dialogs::{self, finder};
use crate::paint::Sketch;
use crate::reader::News;
use crate::theme;

pub(super) struct Rig {
    pub(super) app: App,
    news: UnboundedReceiver<Message>,
    cache: Cache,
    renderer: Renderer,
    size: Size,
    modifiers: Modifiers,
    home: TempDir,
    former_homes: Vec<TempDir>,
}

/// A custom widget of the topmost layer.
pub(super) struct Seen {
    pub(super) id: Option<Id>,
    pub(super) bounds: Rectangle,
    pub(super) sketch: Sketch,
}

struct Survey(Vec<Seen>);

impl Operation for Survey {
    fn traverse(&mut self, operate: &mut dyn FnMut(&mut dyn Operation)) {
        operate(self);
    }

    fn custom(&mut self, id: Option<&Id>, bounds: Rectangle, state: &mut dyn Any) {
        self.0.extend(state.downcast_ref().cloned().map(|sketch| Seen { id: id.cloned(), bounds, sketch }));
    }
}

impl Rig {
    pub(super) fn new() -> Self {
        Self::with(Patch::default())
    }

    pub(super) fn on_page(name: &str) -> Self {
        let mut rig = Self::new();
        rig.click(name);
        rig
    }

    pub(super) fn with(patch: Patch) -> Self {
        Self::set_up(|setup| setup.patch = patch)
    }

    pub(super) fn set_up(change: impl FnOnce(&mut Setup)) -> Self {
        let home = tempfile::tempdir().unwrap();
        let folders = Folders::under(home.path());
        let library = Library::new(&[], &folders.patches);
        let storage = (SettingsFile::open(&folders).0, Autosave::open(&folders).0);
        let mut setup = Setup::offline(library, folders, Patch::default());
        setup.storage = Some(storage);
        change(&mut setup);
        let mut rig = Self::on(Instrument::start(setup), home);
        // News of the sound device must not land in the middle of a test.
        rig.wait_until(|rig| rig.live().status().audio.state == AudioState::Silent);
        drop(rig.app.update(Message::Wake));
        rig
    }

    pub(super) fn on(instrument: impl crate::Instrument, home: TempDir) -> Self {
        let (mut app, news) = App::new(Box::new(instrument));
        app.has_system_dialog = false;
        let renderer = <Renderer as Headless>::new(theme::FONT, theme::BODY.into(), Some("tiny-skia"));
        let renderer = iced::futures::executor::block_on(renderer).unwrap();
        Self {
            app,
            news,
            cache: Cache::new(),
            renderer,
            size: theme::DEFAULT_SIZE,
            modifiers: Modifiers::empty(),
            home,
            former_homes: Vec::new(),
        }
    }

    pub(super) fn instrument<I: Any>(&mut self) -> &mut I {
        (&mut *self.app.instrument as &mut dyn Any).downcast_mut().unwrap()
    }

    pub(super) fn live(&mut self) -> &Instrument {
        self.instrument()
    }

    /// Quits, and starts again with the same library and the sound that was left.
    pub(super) fn restart(mut self) -> Self {
        drop(self.app.update(Message::Command(Command::Quit)));
        let (folder, patch) = (self.app.instrument.library().folder().to_owned(), self.patch().clone());
        let mut rig =
            Self::set_up(|setup| (setup.library, setup.patch) = (Library::new(&[], &folder), patch));
        rig.former_homes = self.former_homes.into_iter().chain([self.home]).collect();
        rig
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub(super) fn patch(&self) -> &Patch {
        self.app.instrument.patch()
    }

    pub(super) fn value(&self, param: Param) -> f32 {
        self.patch().values[param]
    }

    pub(super) fn resize(&mut self, size: Size) {
        self.size = size;
        self.window(window::Event::RedrawRequested(Instant::now()));
    }

    /// Delivers events as one batch, as the runtime does when the window has fallen behind.
    pub(super) fn send(&mut self, events: &[Event]) {
        let mut messages = Vec::new();
        let mut interface = UserInterface::build(
            self.app.view(),
            self.size,
            std::mem::take(&mut self.cache),
            &mut self.renderer,
        );
        let clipboard = &mut iced::advanced::clipboard::Null;
        interface.update(events, Cursor::Unavailable, &mut self.renderer, clipboard, &mut messages);
        self.cache = interface.into_cache();
        messages.into_iter().for_each(|message| drop(self.app.update(message)));
    }

    pub(super) fn window(&mut self, event: window::Event) {
        self.send(&[Event::Window(event)]);
    }

    pub(super) fn survey(&mut self) -> Vec<Seen> {
        let mut interface = UserInterface::build(
            self.app.view(),
            self.size,
            std::mem::take(&mut self.cache),
            &mut self.renderer,
        );
        interface.draw(&mut self.renderer, &self.app.theme(), &Style::default(), Cursor::Unavailable);
        let mut survey = Survey(Vec::new());
        interface.operate(&self.renderer, &mut survey);
        self.cache = interface.into_cache();
        survey.0.retain(|seen| seen.id != Some(Id::new("ground")));
        survey.0
    }

    /// The colour on screen at each point, as the software renderer paints it.
    pub(super) fn screenshot(&mut self) -> impl Fn(Point) -> Color + use<> {
        self.survey();
        let size = Size::new(self.size.width as u32, self.size.height as u32);
        let pixels = self.renderer.screenshot(size, 1.0, theme::BACKDROP.styled(&self.app.theme()));
        move |at| {
            let pixel = &pixels[4 * (at.y as usize * size.width as usize + at.x as usize)..];
            Color::from_rgb8(pixel[0], pixel[1], pixel[2])
        }
    }

    pub(super) fn find(&mut self, id: &str) -> Option<Rectangle> {
        let id = Some(Id::from(id.to_owned()));
        self.survey().into_iter().find(|seen| seen.id == id).map(|seen| seen.bounds)
    }

    #[track_caller]
    pub(super) fn bounds(&mut self, id: &str) -> Rectangle {
        self.find(id).unwrap_or_else(|| panic!("no `{id}` is in view"))
    }

    fn labels(&mut self) -> Vec<String> {
        self.survey().into_iter().flat_map(|seen| seen.sketch.labels).map(|label| label.content).collect()
    }

    pub(super) fn shows(&mut self, text: &str) -> bool {
        self.labels().iter().any(|label| label.contains(text))
    }

    pub(super) fn has_label(&mut self, text: &str) -> bool {
        self.labels().iter().any(|label| label == text)
    }

    /// Lets the other threads' news in until `is_done`.
    #[track_caller]
    pub(super) fn wait_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(60);
        while !is_done(self) {
            assert!(Instant::now() < deadline, "it never happened; in view: {:?}", self.labels());
            std::thread::sleep(Duration::from_millis(10));
            let news: Vec<_> = std::iter::from_fn(|| self.news.try_recv().ok()).collect();
            news.into_iter().chain([Message::Tick]).for_each(|message| drop(self.app.update(message)));
        }
    }

    /// Waits until just these keys are down in the engine.
    #[track_caller]
    pub(super) fn hear(&mut self, keys: &[u8]) {
        let wanted = keys.iter().fold(0, |all, key| all | 1 << key);
        self.wait_until(|rig| rig.app.around.meters.engine.keys == wanted);
    }

    pub(super) fn point(&mut self, position: Point) {
        self.send(&[moved(position)]);
    }

    pub(super) fn button(&mut self, button: Button, is_down: bool) {
        self.send(&[Event::Mouse(if is_down {
            mouse::Event::ButtonPressed(button)
        } else {
            mouse::Event::ButtonReleased(button)
        })]);
    }

    /// Presses at the first point, passes through the others and lets go, all in one batch.
    pub(super) fn drag(&mut self, path: &[Point]) {
        let mut events: Vec<_> = path.iter().copied().map(moved).collect();
        events.insert(1, Event::Mouse(mouse::Event::ButtonPressed(Button::Left)));
        events.push(Event::Mouse(mouse::Event::ButtonReleased(Button::Left)));
        self.send(&events);
    }

    #[track_caller]
    pub(super) fn drag_by(&mut self, id: &str, x: f32, y: f32) {
        let centre = self.bounds(id).center();
        self.drag(&[centre, centre + Vector::new(x, y) * 0.5, centre + Vector::new(x, y)]);
    }

    #[track_caller]
    pub(super) fn click(&mut self, id: &str) {
        let centre = self.bounds(id).center();
        self.drag(&[centre]);
    }

    pub(super) fn double_click(&mut self, at: Point) {
        let click = [mouse::Event::ButtonPressed(Button::Left), mouse::Event::ButtonReleased(Button::Left)]
            .map(Event::Mouse);
        // Another button first, so that no earlier click counts as the first of the two.
        let other = [mouse::Event::ButtonPressed(Button::Back), mouse::Event::ButtonReleased(Button::Back)]
            .map(Event::Mouse);
        self.send(&[&[moved(at)][..], &other, &click, &click].concat());
    }

    #[track_caller]
    pub(super) fn right_click(&mut self, id: &str) {
        let centre = self.bounds(id).center();
        self.point(centre);
        self.button(Button::Right, true);
        self.button(Button::Right, false);
    }

    /// The tree that a screen reader has after the next frame, in the order of reading.
    pub(super) fn tree(&mut self) -> Vec<(NodeId, Node)> {
        drop(self.app.update(Message::Reader(News::Listening(true))));
        // A frame that sends a message is followed by another.
        (0..2).for_each(|_| self.window(window::Event::RedrawRequested(Instant::now())));
        let (nodes, mut tree, mut next) = (&self.app.reader.borrow().told.0, Vec::new(), vec![NodeId(0)]);
        while let Some(id) = next.pop() {
            next.extend(nodes[&id].children().iter().rev());
            tree.push((id, nodes[&id].clone()));
        }
        assert_eq!(tree.len(), nodes.len(), "each node has one parent");
        tree
    }

    /// The name of the node that has the focus.
    pub(super) fn spoken(&mut self) -> String {
        self.tree();
        let (nodes, focus) = &self.app.reader.borrow().told;
        nodes[focus].label().unwrap_or_default().into()
    }

    /// Makes a reader's request of the last control whose name begins so.
    #[track_caller]
    pub(super) fn ask(&mut self, name: &str, action: Action, data: Option<ActionData>) {
        let is_it = |node: &Node| {
            node.supports_action(action) && node.label().is_some_and(|label| label.starts_with(name))
        };
        let (target_node, _) = self.tree().into_iter().rfind(|(_, node)| is_it(node)).expect(name);
        let request = ActionRequest { action, target_tree: TreeId::ROOT, target_node, data };
        drop(self.app.update(Message::Reader(News::Request(request))));
        self.tree();
    }

    pub(super) fn hold(&mut self, modifiers: Modifiers) {
        self.modifiers = modifiers;
        self.send(&[Event::Keyboard(keyboard::Event::ModifiersChanged(modifiers))]);
    }

    fn key_down(&mut self, key: Key, physical_key: Physical, repeat: bool) {
        let text = if let Key::Character(text) = &key { Some(text.clone()) } else { None };
        let text = text.filter(|_| !self.modifiers.command());
        let (modified_key, location, modifiers) = (key.clone(), Location::Standard, self.modifiers);
        let event = keyboard::Event::KeyPressed {
            key,
            modified_key,
            physical_key,
            location,
            modifiers,
            text,
            repeat,
        };
        self.send(&[Event::Keyboard(event)]);
    }

    /// Presses the key at `code`'s place, which the layout calls `letter`.
    pub(super) fn press(&mut self, code: Code, letter: &str, repeat: bool) {
        self.key_down(Key::Character(letter.into()), Physical::Code(code), repeat);
    }

    pub(super) fn release(&mut self, code: Code) {
        let (key, modified_key, physical_key) = (Key::Unidentified, Key::Unidentified, Physical::Code(code));
        let (location, modifiers) = (Location::Standard, self.modifiers);
        self.send(&[Event::Keyboard(keyboard::Event::KeyReleased {
            key,
            modified_key,
            physical_key,
            location,
            modifiers,
        })]);
    }

    pub(super) fn tap(&mut self, key: Named) {
        self.key_down(Key::Named(key), Physical::Unidentified(NativeCode::Unidentified), false);
    }

    pub(super) fn tap_with(&mut self, modifiers: Modifiers, key: Named) {
        self.hold(modifiers);
        self.tap(key);
        self.hold(Modifiers::empty());
    }

    pub(super) fn write(&mut self, text: &str) {
        for letter in text.chars() {
            self.key_down(
                Key::Character(letter.to_string().into()),
                Physical::Unidentified(NativeCode::Unidentified),
                false,
            );
        }
    }

    /// Goes to a control, a page or a command by the search.
    pub(super) fn search(&mut self, name: &str) {
        self.command("k");
        self.write(name);
        self.tap(Named::Enter);
    }

    /// As [`Self::search`], with the name put in whole.
    pub(super) fn paste_search(&mut self, name: &str) {
        let typed = dialogs::Message::Finder(finder::Message::Typed(name.into()));
        [Message::Command(Command::Find), Message::Dialog(typed)]
            .into_iter()
            .for_each(|message| drop(self.app.update(message)));
        self.tap(Named::Enter);
    }

    /// Brings a parameter's control into view, unless it is.
    pub(super) fn reach(&mut self, param: Param) {
        if self.find(param.key()).is_none() {
            self.paste_search(param.key());
        }
    }

    /// The command key with a letter.
    pub(super) fn command(&mut self, letter: &str) {
        self.hold(Modifiers::COMMAND);
        self.write(letter);
        self.hold(Modifiers::empty());
    }
}

fn moved(position: Point) -> Event {
    Event::Mouse(mouse::Event::CursorMoved { position })
}

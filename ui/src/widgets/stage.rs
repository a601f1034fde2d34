//! The root widget. It stacks the panels, a dialog, a pop-up and a tip, gives input to the topmost,
//! moves the focus, shows them all to a screen reader, and marks where one gesture ends and the next begins.

use std::cell::RefCell;
use std::path::PathBuf;

use iced::advanced::mouse::{self, Cursor, Interaction};
use iced::advanced::widget::{Operation, Tree, tree};
use iced::advanced::{Clipboard, Layout, Renderer as _, Shell, Widget, layout, renderer};
use iced::keyboard::key::{Code, Named, Physical};
use iced::keyboard::{self, Key, Modifiers};
use iced::widget::space;
use iced::{Border, Color, Event, Length, Point, Rectangle, Renderer, Size, Theme, window};

use super::focus::{Focus, Reveal, SelectReplaced, Stops};
use crate::about::{Role, Scope};
use crate::reader::{Reader, Survey};
use crate::signal::{Element, Signal, lift};
use crate::theme;

const DIALOG: usize = 1;
const POPUP: usize = 2;
const TIP: usize = 3;
/// The name of a layer that is a menu.
pub(crate) const MENU: &str = "Menu";

/// What happens to the window as a whole.
#[derive(Clone, Debug)]
pub(crate) enum Report {
    /// One gesture has ended, or the next is about to begin.
    Settle,
    /// A key that no control wanted.
    KeyDown(Keystroke),
    KeyUp(Code),
    /// An arrow in a search field: this many results onwards.
    Results(isize),
    Escape,
    /// A press beside the topmost pop-up or dialog.
    PressedOutside,
    /// The window has this size, before our own scale.
    Resized(Size),
    Opened,
    CloseRequested,
    Unfocused,
    /// With none, the file has left again.
    FileHovered(Option<PathBuf>),
    FileDropped(PathBuf),
}

impl Report {
    fn of(event: &window::Event) -> Option<Self> {
        Some(match event {
            window::Event::Opened { .. } => Self::Opened,
            window::Event::CloseRequested => Self::CloseRequested,
            window::Event::Unfocused => Self::Unfocused,
            window::Event::FileHovered(path) => Self::FileHovered(Some(path.clone())),
            window::Event::FilesHoveredLeft => Self::FileHovered(None),
            window::Event::FileDropped(path) => Self::FileDropped(path.clone()),
            _ => return None,
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Keystroke {
    pub(crate) key: Key,
    pub(crate) physical: Physical,
    pub(crate) modifiers: Modifiers,
    pub(crate) is_repeat: bool,
}

impl Keystroke {
    fn of(event: &Event) -> Option<Self> {
        let Event::Keyboard(keyboard::Event::KeyPressed { key, physical_key, modifiers, repeat, .. }) = event
        else {
            return None;
        };
        Some(Self { key: key.clone(), physical: *physical_key, modifiers: *modifiers, is_repeat: *repeat })
    }

    /// The letter, if this is the shortcut that selects all, copies, cuts or pastes.
    pub(crate) fn clipboard_letter(&self) -> Option<char> {
        let letter = self.key.to_latin(self.physical)?.to_ascii_lowercase();
        (self.modifiers.command() && "acxv".contains(letter)).then_some(letter)
    }
}

/// Something above the panels.
pub(crate) struct Layer<'a, M> {
    pub(crate) content: Element<'a, M>,
    /// What it opens beside. With none it is centred.
    pub(crate) anchor: Option<Rectangle>,
    /// As a screen reader says it. A layer with another name starts afresh.
    pub(crate) name: &'static str,
}

impl<'a, M: 'a> Layer<'a, M> {
    pub(crate) fn new(name: &'static str, content: Element<'a, M>, anchor: Option<Rectangle>) -> Self {
        Self { content, anchor, name }
    }

    /// As [`lift`].
    pub(crate) fn lift<N: 'a>(self, wrap: fn(M) -> N) -> Layer<'a, N> {
        let Self { content, anchor, name } = self;
        Layer { content: lift(content, wrap), anchor, name }
    }
}

pub(crate) struct Stage<'a, M> {
    layers: [Layer<'a, M>; 4],
    focus: &'a Focus,
    reader: &'a RefCell<Reader>,
    /// What the layers were made for. If the window turns out to have another size, the stage says so.
    size: Size,
    scale: f32,
}

#[derive(Default)]
struct State {
    names: [&'static str; 4],
    /// Of the last request for the focus that was met.
    serial: u32,
    /// The control that is pointed out.
    ring: Option<Rectangle>,
    /// The runtime gives a batch of events the pointer's last place; strokes need its place at each.
    pointer: Option<Point>,
    buttons: usize,
    is_wheeling: bool,
}

impl<'a, M: From<Report> + 'a> Stage<'a, M> {
    /// `above` is a dialog, a pop-up and a tip.
    pub(crate) fn new(
        panels: Element<'a, M>,
        above: [Option<Layer<'a, M>>; 3],
        focus: &'a Focus,
        reader: &'a RefCell<Reader>,
        size: Size,
        scale: f32,
    ) -> Self {
        let absent = || Layer::new("", space().into(), None);
        let [dialog, popup, tip] = above.map(|layer| layer.unwrap_or_else(absent));
        Self { layers: [Layer::new("panels", panels, None), dialog, popup, tip], focus, reader, size, scale }
    }

    /// The layer that takes input.
    fn top(&self) -> usize {
        (0..TIP).rfind(|&index| !self.layers[index].name.is_empty()).unwrap_or(0)
    }

    /// Goes through the top layer's stops for the focus.
    fn survey(
        &mut self,
        tree: &mut Tree,
        layout: Layout<'_>,
        renderer: &Renderer,
        mut stops: Stops,
    ) -> Stops {
        self.operate(tree, layout, renderer, &mut stops);
        stops
    }

    /// Gives the focus to a layer that has just opened, or to where it has been sent.
    fn place_focus(&mut self, tree: &mut Tree, layout: Layout<'_>, renderer: &Renderer) {
        let (top, names) = (self.top(), self.layers.each_ref().map(|layer| layer.name));
        let state = tree.state.downcast_mut::<State>();
        let is_new = std::mem::replace(&mut state.names, names)[top] != names[top];
        let is_sent =
            top == 0 && std::mem::replace(&mut state.serial, self.focus.serial) != self.focus.serial;
        if !(is_sent || is_new && top > 0) {
            return;
        }
        let stops = self.survey(tree, layout, renderer, Stops::seeking(self.focus.id.clone()));
        let found = stops.found.filter(|_| is_sent);
        let stop = if is_sent { found.map(|(stop, _)| stop) } else { stops.first_field };
        if self.survey(tree, layout, renderer, Stops::giving(stop)).is_typing {
            self.operate(tree, layout, renderer, &mut SelectReplaced);
        }
        tree.state.downcast_mut::<State>().ring =
            found.filter(|_| self.focus.is_lit).map(|(_, bounds)| bounds);
    }

    fn move_focus(&mut self, tree: &mut Tree, layout: Layout<'_>, renderer: &Renderer, stop: usize) {
        if let Some(bounds) = self.survey(tree, layout, renderer, Stops::giving(Some(stop))).focused_bounds {
            self.operate(tree, layout, renderer, &mut Reveal(bounds));
        }
    }

    fn describe(
        &mut self,
        index: usize,
        tree: &mut Tree,
        layout: Layout<'_>,
        renderer: &Renderer,
        survey: &mut Survey,
    ) {
        let Layer { content, name, .. } = &mut self.layers[index];
        let scope = match *name {
            "" => return,
            _ if index == 0 => Scope::Group(Role::Group, String::new()),
            name => Scope::Group(if name == MENU { Role::Menu } else { Role::Dialog }, name.into()),
        };
        survey.open(scope, layout.child(index).bounds());
        content.as_widget_mut().operate(&mut tree.children[index], layout.child(index), renderer, survey);
        survey.close();
    }

    /// Hands a screen reader's oldest request, with the focus, to its control in the top layer. Returns whether there was one.
    fn run_errand(&mut self, tree: &mut Tree, layout: Layout<'_>, renderer: &Renderer) -> bool {
        let Some(mut errand) = self.reader.borrow_mut().errand() else { return false };
        self.describe(self.top(), tree, layout, renderer, &mut errand);
        errand.asked_stop.into_iter().for_each(|stop| self.move_focus(tree, layout, renderer, stop));
        tree.state.downcast_mut::<State>().ring = None;
        true
    }

    fn tell_reader(&mut self, tree: &mut Tree, layout: Layout<'_>, renderer: &Renderer) {
        let mut survey = self.reader.borrow_mut().survey();
        (0..TIP).for_each(|index| self.describe(index, tree, layout, renderer, &mut survey));
        self.reader.borrow_mut().tell(survey, layout.bounds(), self.scale);
    }

    /// What a key means to the window although a text field has the focus.
    fn over_field(&self, stroke: &Keystroke, stops: &Stops) -> Option<Report> {
        let is_shortcut = stroke.modifiers.command() && !stroke.modifiers.alt();
        match stroke.key {
            Key::Named(Named::ArrowDown) if stops.is_searching => Some(Report::Results(1)),
            Key::Named(Named::ArrowUp) if stops.is_searching => Some(Report::Results(-1)),
            _ if self.top() > 0 => None,
            Key::Named(Named::F1) => Some(Report::KeyDown(stroke.clone())),
            Key::Character(_) if is_shortcut && stroke.clipboard_letter().is_none() => {
                Some(Report::KeyDown(stroke.clone()))
            }
            _ => None,
        }
    }

    /// Handles a key that no control wanted.
    fn spare_key(
        &mut self,
        tree: &mut Tree,
        layout: Layout<'_>,
        renderer: &Renderer,
        stroke: Keystroke,
    ) -> Option<Report> {
        let stops = self.survey(tree, layout, renderer, Stops::default());
        let next = match stroke.key {
            Key::Named(Named::Tab) => stops.next(!stroke.modifiers.shift()),
            Key::Named(Named::F6) => stops.next_region(!stroke.modifiers.shift()),
            Key::Named(Named::ArrowDown | Named::ArrowRight) => stops.next(true),
            Key::Named(Named::ArrowUp | Named::ArrowLeft) => stops.next(false),
            _ => return (!stops.is_typing).then_some(Report::KeyDown(stroke)),
        };
        self.move_focus(tree, layout, renderer, next?);
        None
    }
}

/// Below `anchor` if there is room, else above it, and always inside the window.
fn place(size: Size, anchor: Option<Rectangle>, window: Size) -> Point {
    let spare = Size::new(window.width - size.width, window.height - size.height);
    let Some(anchor) = anchor else {
        return Point::new((spare.width / 2.0).round(), (spare.height / 2.0).round());
    };
    let (below, above) = (anchor.y + anchor.height + theme::GAP, anchor.y - size.height - theme::GAP);
    let y = if below <= spare.height || above < 0.0 { below } else { above };
    let within = |at: f32, spare: f32| at.min(spare - theme::GUTTER).max(0.0).round();
    Point::new(within(anchor.x, spare.width), within(y, spare.height))
}

impl<'a, M: From<Report> + 'a> Widget<Signal<M>, Theme, Renderer> for Stage<'a, M> {
    fn size(&self) -> Size<Length> {
        Size::new(Length::Fill, Length::Fill)
    }

    fn tag(&self) -> tree::Tag {
        tree::Tag::of::<State>()
    }

    fn state(&self) -> tree::State {
        tree::State::new(State::default())
    }

    fn children(&self) -> Vec<Tree> {
        self.layers.iter().map(|layer| Tree::new(&layer.content)).collect()
    }

    fn diff(&self, tree: &mut Tree) {
        let names = tree.state.downcast_ref::<State>().names;
        for ((layer, child), name) in self.layers.iter().zip(&mut tree.children).zip(names) {
            if layer.name == name {
                child.diff(&layer.content);
            } else {
                *child = Tree::new(&layer.content);
            }
        }
    }

    fn layout(&mut self, tree: &mut Tree, renderer: &Renderer, limits: &layout::Limits) -> layout::Node {
        let window = limits.max();
        let nodes = self.layers.iter_mut().zip(&mut tree.children).map(|(layer, child)| {
            let node = layer.content.as_widget_mut().layout(child, renderer, &limits.loose());
            let corner = place(node.size(), layer.anchor, window);
            node.move_to(corner)
        });
        let node = layout::Node::with_children(window, nodes.collect());
        self.place_focus(tree, Layout::new(&node), renderer);
        node
    }

    fn operate(
        &mut self,
        tree: &mut Tree,
        layout: Layout<'_>,
        renderer: &Renderer,
        operation: &mut dyn Operation,
    ) {
        let top = self.top();
        self.layers[top].content.as_widget_mut().operate(
            &mut tree.children[top],
            layout.child(top),
            renderer,
            operation,
        );
    }

    fn update(
        &mut self,
        tree: &mut Tree,
        event: &Event,
        layout: Layout<'_>,
        cursor: Cursor,
        renderer: &Renderer,
        clipboard: &mut dyn Clipboard,
        shell: &mut Shell<'_, Signal<M>>,
        viewport: &Rectangle,
    ) {
        let top = self.top();
        let state = tree.state.downcast_mut::<State>();
        let signal = |report: Report| Signal::Message(M::from(report));
        let mut is_for_all = false;
        match event {
            Event::Mouse(mouse::Event::CursorMoved { position }) => {
                state.pointer = Some(*position);
                if std::mem::take(&mut state.is_wheeling) && state.buttons == 0 {
                    shell.publish(signal(Report::Settle));
                }
            }
            Event::Mouse(mouse::Event::CursorLeft) => state.pointer = None,
            Event::Mouse(mouse::Event::WheelScrolled { .. }) => state.is_wheeling = true,
            Event::Mouse(mouse::Event::ButtonPressed(_)) => {
                (state.buttons, state.ring) = (state.buttons + 1, None);
                if state.buttons == 1 {
                    shell.publish(signal(Report::Settle));
                }
                let at = state.pointer.or(cursor.position());
                if top > 0 && !at.is_some_and(|at| layout.child(top).bounds().contains(at)) {
                    return shell.publish(signal(Report::PressedOutside));
                }
            }
            Event::Mouse(mouse::Event::ButtonReleased(_)) => {
                state.buttons = state.buttons.saturating_sub(1);
                is_for_all = true;
            }
            Event::Keyboard(keyboard::Event::KeyPressed { repeat, .. }) => {
                state.ring.take_if(|_| !repeat);
                self.reader.borrow_mut().prompt();
                // Keys played in the middle of a stroke are no end to it.
                if !repeat && state.buttons == 0 {
                    shell.publish(signal(Report::Settle));
                }
            }
            &Event::Keyboard(keyboard::Event::KeyReleased { physical_key: Physical::Code(code), .. }) => {
                shell.publish(signal(Report::KeyUp(code)));
            }
            Event::Window(window::Event::RedrawRequested(_)) => {
                let size = layout.bounds().size();
                if (size.width - self.size.width).abs().max((size.height - self.size.height).abs()) > 0.1 {
                    shell.publish(signal(Report::Resized(size * self.scale)));
                }
                is_for_all = true;
            }
            Event::Keyboard(keyboard::Event::ModifiersChanged(_)) => is_for_all = true,
            Event::Window(event) => {
                if *event == window::Event::Unfocused {
                    state.buttons = 0;
                }
                self.reader.borrow_mut().follow(event);
                Report::of(event).into_iter().for_each(|report| shell.publish(signal(report)));
                is_for_all = true;
            }
            _ => {}
        }
        let cursor = state.pointer.map_or(cursor, Cursor::Available);
        let is_let_go = state.buttons == 0 && matches!(event, Event::Mouse(mouse::Event::ButtonReleased(_)));
        if state.buttons == 1 && matches!(event, Event::Mouse(mouse::Event::ButtonPressed(_))) {
            // A panel that lies over the page keeps the press from the control that had the focus.
            self.survey(tree, layout, renderer, Stops::giving(None));
        }
        let is_frame = matches!(event, Event::Window(window::Event::RedrawRequested(_)));
        let is_read = is_frame && self.reader.borrow().is_listening();
        if is_read && self.run_errand(tree, layout, renderer) {
            // Each request is a gesture. The message also brings the next frame, for the next request.
            shell.publish(signal(Report::Settle));
        }
        let stroke = Keystroke::of(event);
        if let Some(stroke) = &stroke {
            let stops = self.survey(tree, layout, renderer, Stops::default());
            if stroke.key == Key::Named(Named::Escape) {
                if stops.is_typing && top == 0 {
                    self.survey(tree, layout, renderer, Stops::giving(None));
                } else if !stroke.is_repeat {
                    shell.publish(signal(Report::Escape));
                }
                return shell.request_redraw();
            }
            if let Some(report) = self.over_field(stroke, &stops).filter(|_| stops.is_typing) {
                return shell.publish(signal(report));
            }
        }
        for index in (0..=top).filter(|&index| index == top || is_for_all) {
            let cursor = if index == top { cursor } else { Cursor::Unavailable };
            let (widget, child) = (self.layers[index].content.as_widget_mut(), &mut tree.children[index]);
            widget.update(child, event, layout.child(index), cursor, renderer, clipboard, shell, viewport);
        }
        // After a message, the widgets are made again before they are drawn.
        if is_read && shell.is_empty() {
            self.tell_reader(tree, layout, renderer);
        }
        if is_let_go {
            shell.publish(signal(Report::Settle));
        }
        if !shell.is_event_captured() && matches!(event, Event::Keyboard(_)) {
            if let Some(report) = stroke.and_then(|stroke| self.spare_key(tree, layout, renderer, stroke)) {
                shell.publish(signal(report));
            }
            shell.request_redraw();
        }
    }

    fn mouse_interaction(
        &self,
        tree: &Tree,
        layout: Layout<'_>,
        cursor: Cursor,
        viewport: &Rectangle,
        renderer: &Renderer,
    ) -> Interaction {
        let (top, widget) = (self.top(), self.layers[self.top()].content.as_widget());
        widget.mouse_interaction(&tree.children[top], layout.child(top), cursor, viewport, renderer)
    }

    fn draw(
        &self,
        tree: &Tree,
        renderer: &mut Renderer,
        theme: &Theme,
        style: &renderer::Style,
        layout: Layout<'_>,
        cursor: Cursor,
        viewport: &Rectangle,
    ) {
        for (index, layer) in self.layers.iter().enumerate().filter(|(_, layer)| !layer.name.is_empty()) {
            let is_small = matches!(index, POPUP | TIP);
            let bounds = if is_small { layout.child(index).bounds().expand(1.0) } else { layout.bounds() };
            renderer.with_layer(bounds, |renderer| {
                if index == DIALOG {
                    let scrim = renderer::Quad { bounds, ..renderer::Quad::default() };
                    renderer.fill_quad(scrim, theme::BACKDROP.scale_alpha(0.72).styled(theme));
                }
                let widget = layer.content.as_widget();
                widget.draw(
                    &tree.children[index],
                    renderer,
                    theme,
                    style,
                    layout.child(index),
                    cursor,
                    viewport,
                );
            });
        }
        if let Some(bounds) = tree.state.downcast_ref::<State>().ring.map(|ring| ring.expand(3.0)) {
            let border = Border {
                color: theme::PLAYER.styled(theme),
                width: 3.0,
                radius: (theme::RADIUS + 3.0).into(),
            };
            let ring = renderer::Quad { bounds, border, ..renderer::Quad::default() };
            renderer.with_layer(bounds.expand(1.0), |renderer| renderer.fill_quad(ring, Color::TRANSPARENT));
        }
    }
}

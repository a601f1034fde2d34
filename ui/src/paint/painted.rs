//! The widget behind every custom control: it turns events into gestures, and sketches into geometry.

use std::borrow::Cow;
use std::cell::RefCell;
use std::time::{Duration, Instant};

use iced::advanced::graphics::geometry::Renderer as _;
use iced::advanced::image::{FilterMethod, Image, Renderer as _};
use iced::advanced::mouse::{self, Button, Click, Cursor, Interaction, ScrollDelta, click};
use iced::advanced::widget::operation::Focusable;
use iced::advanced::widget::{Id, Operation, Tree, tree};
use iced::advanced::{Clipboard, Layout, Renderer as _, Shell, Widget, layout, renderer};
use iced::keyboard::key::Named;
use iced::keyboard::{self, Key, Modifiers};
use iced::widget::canvas::Cache;
use iced::{Event, Length, Point, Rectangle, Renderer, Size, Theme, Vector, window};

use super::{Sketch, rect};
use crate::about::{About, Act, Exchange};
use crate::signal::{Element, Signal, Tip};
use crate::theme;

const TIP_DELAY: Duration = Duration::from_millis(550);
/// How far a touchpad scrolls for one notch of a wheel.
const PIXELS_A_NOTCH: f32 = 40.0;

/// What the player did. Points are relative to the widget.
#[derive(Clone, Copy)]
pub(crate) enum Input<'a> {
    Press {
        at: Point,
        button: Button,
        is_double: bool,
    },
    /// A move with a button held since a press on this widget. It may lie outside.
    Drag {
        at: Point,
        by: Vector,
    },
    /// The end of a press. `at` is missing if it was cut short, or ended outside.
    Release {
        at: Option<Point>,
    },
    /// The left button, pressed somewhere else, was let go here.
    Drop,
    /// Notches, positive away from the player and to the left.
    Wheel {
        at: Point,
        by: Vector,
    },
    /// A key went down while this widget had the focus.
    Key(Named),
    /// Likewise, a key that types something, if it was the keyboard that brought the focus.
    Character(&'a str),
    /// A screen reader sets its number, to one within the limits that it gave.
    Set(f32),
    /// A screen reader chooses one of the items that it listed.
    Choose(usize),
}

impl Input<'_> {
    fn of(act: Act) -> Option<Self> {
        Some(match act {
            Act::Press => Self::Key(Named::Enter),
            Act::Up => Self::Key(Named::ArrowUp),
            Act::Down => Self::Key(Named::ArrowDown),
            Act::Menu => Self::Key(Named::ContextMenu),
            Act::Set(number) => Self::Set(number),
            Act::Choose(place) => Self::Choose(place),
            Act::Type(_) => return None,
        })
    }

    /// The step that an arrow key asks for, positive to the right and upwards.
    pub(crate) fn arrow(self) -> Option<Vector> {
        use Named::{ArrowDown, ArrowLeft, ArrowRight, ArrowUp};
        match self {
            Self::Key(ArrowRight) => Some(Vector::new(1.0, 0.0)),
            Self::Key(ArrowLeft) => Some(Vector::new(-1.0, 0.0)),
            Self::Key(ArrowUp) => Some(Vector::new(0.0, 1.0)),
            Self::Key(ArrowDown) => Some(Vector::new(0.0, -1.0)),
            _ => None,
        }
    }

    pub(crate) fn is_enter(self) -> bool {
        matches!(self, Self::Key(Named::Enter | Named::Space))
    }

    pub(crate) fn is_delete(self) -> bool {
        matches!(self, Self::Key(Named::Delete | Named::Backspace))
    }
}

/// A widget's circumstances.
#[derive(Clone, Copy, Default)]
pub(crate) struct Look {
    /// In the window.
    pub(crate) bounds: Rectangle,
    /// Relative to the widget, while over it or dragging from it.
    pub(crate) pointer: Option<Point>,
    pub(crate) is_pressed: bool,
    pub(crate) is_focused: bool,
    pub(crate) modifiers: Modifiers,
}

/// A custom control, whose messages are of type `M`.
pub(crate) trait Painter<M> {
    /// What it remembers from one event to the next.
    type Memory: Default + 'static;

    fn paint(&self, memory: &Self::Memory, look: Look, sketch: &mut Sketch);

    fn input(&self, _memory: &mut Self::Memory, _look: Look, _input: Input<'_>) -> Option<Signal<M>> {
        None
    }

    /// The pointer has come on to it, perhaps in the middle of a drag from elsewhere.
    fn entered(&self) -> Option<Signal<M>> {
        None
    }

    /// A heading and a line, for a pointer that rests on it.
    fn tip(&self, _look: Look) -> Option<[String; 2]> {
        None
    }

    fn cursor(&self, _look: Look) -> Interaction {
        Interaction::None
    }

    /// For a screen reader. With no name or help it has its tip's, and with no tip a control is called by its id.
    fn about(&self, _memory: &Self::Memory) -> About {
        About::default()
    }

    /// Whether Tab stops here.
    fn takes_focus(&self) -> bool {
        false
    }
}

pub(crate) struct Painted<P> {
    painter: P,
    id: Option<Cow<'static, str>>,
    size: Size<Length>,
}

impl<P> Painted<P> {
    pub(crate) fn new(painter: P, width: impl Into<Length>, height: impl Into<Length>) -> Self {
        Self { painter, id: None, size: Size::new(width.into(), height.into()) }
    }

    pub(crate) fn id(self, id: impl Into<Cow<'static, str>>) -> Self {
        Self { id: Some(id.into()), ..self }
    }
}

impl<'a, M, P: Painter<M> + 'a> From<Painted<P>> for Element<'a, M> {
    fn from(painted: Painted<P>) -> Self {
        Self::new(painted)
    }
}

#[derive(Default)]
struct State<Memory> {
    memory: Memory,
    common: Common,
}

/// What does not depend on the painter or the message is done here, so that it is compiled once.
#[derive(Default)]
struct Common {
    pointer: Option<Point>,
    held: Option<Button>,
    last_click: Option<Click>,
    modifiers: Modifiers,
    is_focused: bool,
    /// The focus is drawn only once the keyboard has brought it here.
    shows_focus: bool,
    tip_due: Option<Instant>,
    shows_tip: bool,
    /// What a screen reader has asked for, until the next event.
    asked: Option<Act>,
    sketch: RefCell<Sketch>,
    cache: Cache,
}

impl Common {
    fn look(&self, layout: Layout<'_>) -> Look {
        let (pointer, modifiers, is_focused) = (self.pointer, self.modifiers, self.is_focused);
        Look { bounds: snapped(layout), pointer, is_pressed: self.held.is_some(), is_focused, modifiers }
    }

    fn show(&self, mut sketch: Sketch, look: Look, renderer: &mut Renderer) {
        if self.is_focused && self.shows_focus {
            // Two pixels wide, so that it is no chosen control's outline, and set off from a filled one.
            for (inset, color) in [(2.0, theme::BACKDROP), (1.0, theme::PLAYER), (0.0, theme::PLAYER)] {
                sketch.outline(sketch.bounds().shrink(inset), theme::RADIUS - inset, color);
            }
        }
        if !sketch.has_shapes_of(&self.sketch.borrow()) {
            self.cache.clear();
        }
        let origin = look.bounds.position() - Point::ORIGIN;
        let geometry = self.cache.draw(renderer, sketch.size, |frame| sketch.draw_shapes(frame));
        let draw = |renderer: &mut Renderer| {
            for &(quad, color) in &sketch.sprites {
                renderer.fill_quad(renderer::Quad { bounds: quad.bounds + origin, ..quad }, color);
            }
            renderer.with_translation(origin, |renderer| renderer.draw_geometry(geometry));
            sketch.labels.iter().for_each(|label| label.draw(renderer, origin));
        };
        for (area, pixels) in &sketch.pictures {
            let image = Image::new(pixels).filter_method(FilterMethod::Nearest).snap(true);
            renderer.draw_image(image, *area + origin, look.bounds);
        }
        // Within one layer, pictures lie above shapes.
        if sketch.pictures.is_empty() {
            draw(renderer)
        } else {
            renderer.with_layer(look.bounds, draw)
        }
        self.sketch.replace(sketch);
    }

    fn complete(&self, mut about: About, tip: Option<[String; 2]>, id: Option<&str>) -> About {
        let [heading, line] = tip.unwrap_or_default();
        if about.name.is_empty() {
            let id = id.filter(|_| about.takes_focus).unwrap_or_default();
            let (initial, rest) = id.split_at_checked(1).unwrap_or(("", id));
            about.name = if heading.is_empty() { initial.to_uppercase() + rest } else { heading };
        }
        if about.help.is_empty() && line != about.name {
            about.help = line;
        }
        About { is_focused: self.is_focused, ..about }
    }

    fn show_tip(&mut self, lines: Option<[String; 2]>, look: Look) -> Option<Tip> {
        let (lines, at) = lines.zip(look.pointer)?;
        let is_small = look.bounds.width < 200.0 && look.bounds.height < 80.0;
        let near = rect(look.bounds.x + at.x, look.bounds.y + at.y, 0.0, 0.0).expand(12.0);
        self.shows_tip = true;
        Some(Tip { anchor: if is_small { look.bounds } else { near }, lines })
    }

    fn hide_tip<M>(&mut self, shell: &mut Shell<'_, Signal<M>>) {
        self.tip_due = None;
        if std::mem::take(&mut self.shows_tip) {
            shell.publish(Signal::Tip(None));
        }
    }

    /// Follows the pointer and the focus, and says what `event` means to the widget in `bounds`.
    fn interpret<'a>(&mut self, event: &'a Event, cursor: Cursor, bounds: Rectangle) -> Option<Input<'a>> {
        let over = cursor.position_in(bounds);
        let last = self.pointer;
        self.pointer =
            if self.held.is_some() { cursor.position_from(bounds.position()).or(last) } else { over };
        match event {
            Event::Mouse(mouse::Event::CursorMoved { .. }) if self.held.is_some() => {
                Some(Input::Drag { at: self.pointer?, by: self.pointer? - last? })
            }
            &Event::Mouse(mouse::Event::ButtonPressed(button)) if self.held.is_none() => {
                (self.is_focused, self.shows_focus) = (over.is_some(), false);
                let click = Click::new(over?, button, self.last_click);
                (self.last_click, self.held) = (Some(click), Some(button));
                Some(Input::Press { at: over?, button, is_double: click.kind() == click::Kind::Double })
            }
            &Event::Mouse(mouse::Event::ButtonReleased(button)) if self.held == Some(button) => {
                (self.held, self.pointer) = (None, over);
                Some(Input::Release { at: over })
            }
            Event::Mouse(mouse::Event::ButtonReleased(Button::Left)) => over.map(|_| Input::Drop),
            &Event::Mouse(mouse::Event::WheelScrolled { delta }) if self.held.is_none() => {
                let by = match delta {
                    ScrollDelta::Lines { x, y } => Vector::new(x, y),
                    ScrollDelta::Pixels { x, y } => Vector::new(x, y) * PIXELS_A_NOTCH.recip(),
                };
                Some(Input::Wheel { at: over?, by })
            }
            Event::Window(window::Event::Unfocused) => self.held.take().map(|_| Input::Release { at: None }),
            Event::Keyboard(keyboard::Event::ModifiersChanged(modifiers)) => {
                self.modifiers = *modifiers;
                None
            }
            Event::Keyboard(keyboard::Event::KeyPressed { modified_key, modifiers, .. }) => {
                self.modifiers = *modifiers;
                match modified_key.as_ref() {
                    _ if !self.is_focused || modifiers.command() => None,
                    Key::Named(Named::F10) if modifiers.shift() => Some(Input::Key(Named::ContextMenu)),
                    Key::Named(named) => Some(Input::Key(named)),
                    // After a touch of the pointer, the digits are still the page's.
                    Key::Character(_) if !self.shows_focus => None,
                    Key::Character(text) => Some(Input::Character(text)),
                    Key::Unidentified => None,
                }
            }
            _ => None,
        }
    }
}

impl Focusable for Common {
    fn is_focused(&self) -> bool {
        self.is_focused
    }

    fn focus(&mut self) {
        (self.is_focused, self.shows_focus) = (true, true);
    }

    fn unfocus(&mut self) {
        self.is_focused = false;
    }
}

/// Bounds on whole pixels, so that thin lines stay sharp.
fn snapped(layout: Layout<'_>) -> Rectangle {
    let Rectangle { x, y, width, height } = layout.bounds();
    rect(x.round(), y.round(), (x + width).round() - x.round(), (y + height).round() - y.round())
}

impl<M, P: Painter<M>> Widget<Signal<M>, Theme, Renderer> for Painted<P> {
    fn size(&self) -> Size<Length> {
        self.size
    }

    fn tag(&self) -> tree::Tag {
        tree::Tag::of::<State<P::Memory>>()
    }

    fn state(&self) -> tree::State {
        tree::State::new(State::<P::Memory>::default())
    }

    fn layout(&mut self, _: &mut Tree, _: &Renderer, limits: &layout::Limits) -> layout::Node {
        layout::atomic(limits, self.size.width, self.size.height)
    }

    fn operate(&mut self, tree: &mut Tree, layout: Layout<'_>, _: &Renderer, operation: &mut dyn Operation) {
        let State { memory, common } = tree.state.downcast_mut::<State<P::Memory>>();
        let (id, bounds) = (self.id.as_deref().map(|id| Id::from(id.to_owned())), snapped(layout));
        if Exchange::is_wanted(operation) {
            let tip = self.painter.tip(Look { bounds, ..Look::default() });
            let about = About { takes_focus: self.painter.takes_focus(), ..self.painter.about(memory) };
            let about = common.complete(about, tip, self.id.as_deref());
            common.asked = Exchange::tell(operation, self.id.as_deref(), bounds, about);
        }
        operation.custom(id.as_ref(), bounds, common.sketch.get_mut());
        if self.painter.takes_focus() {
            operation.focusable(id.as_ref(), bounds, common);
        }
    }

    fn update(
        &mut self,
        tree: &mut Tree,
        event: &Event,
        layout: Layout<'_>,
        cursor: Cursor,
        _: &Renderer,
        _: &mut dyn Clipboard,
        shell: &mut Shell<'_, Signal<M>>,
        _: &Rectangle,
    ) {
        let State { memory, common } = tree.state.downcast_mut::<State<P::Memory>>();
        let before = (common.pointer, common.is_focused);
        let input = common.interpret(event, cursor, snapped(layout));
        let input = input.or_else(|| common.asked.take().and_then(Input::of));
        common.is_focused &= self.painter.takes_focus();
        let look = common.look(layout);
        if input.is_some() || before != (common.pointer, common.is_focused) {
            common.hide_tip(shell);
            if input.is_none() && look.pointer.is_some() {
                common.tip_due = Some(Instant::now() + TIP_DELAY);
            }
            shell.request_redraw();
        }
        if let (None, Some(_)) = (before.0, look.pointer) {
            self.painter.entered().into_iter().for_each(|signal| shell.publish(signal));
        }
        if let Some(message) = input.and_then(|input| self.painter.input(memory, look, input)) {
            shell.publish(message);
            shell.capture_event();
        }
        if let (Event::Window(window::Event::RedrawRequested(now)), Some(due)) = (event, common.tip_due) {
            if *now < due {
                return shell.request_redraw_at(due);
            }
            common.tip_due = None;
            if let Some(tip) = common.show_tip(self.painter.tip(look), look) {
                shell.publish(Signal::Tip(Some(tip)));
            }
        }
    }

    fn mouse_interaction(
        &self,
        tree: &Tree,
        layout: Layout<'_>,
        _: Cursor,
        _: &Rectangle,
        _: &Renderer,
    ) -> Interaction {
        let look = tree.state.downcast_ref::<State<P::Memory>>().common.look(layout);
        look.pointer.map_or(Interaction::None, |_| self.painter.cursor(look))
    }

    fn draw(
        &self,
        tree: &Tree,
        renderer: &mut Renderer,
        toolkit: &Theme,
        _: &renderer::Style,
        layout: Layout<'_>,
        _: Cursor,
        _: &Rectangle,
    ) {
        let State { memory, common } = tree.state.downcast_ref::<State<P::Memory>>();
        let look = common.look(layout);
        if look.bounds.width < 1.0 || look.bounds.height < 1.0 {
            return;
        }
        let mut sketch = Sketch::new(look.bounds.size(), theme::carried_by(toolkit));
        self.painter.paint(memory, look, &mut sketch);
        common.show(sketch, look, renderer);
    }
}

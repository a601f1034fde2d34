//! The modulation panel: the sources, which are dragged on to knobs, and the macros.

use iced::mouse::{Button as MouseButton, Interaction};
use iced::widget::{column, row, space};
use iced::{Fill, Point};
use syncline_engine::{Choice, ModSource, Param};

use super::{display_and_knobs, title};
use crate::controls;
use crate::groups;
use crate::paint::{Align, Input, Look, Painted, Painter, Sketch, rect};
use crate::scene::Scene;
use crate::signal::{Element, Signal};
use crate::theme;
use crate::widgets::{Button, header};

#[derive(Clone, Debug)]
pub(crate) enum Event {
    /// A source was clicked.
    Picked(ModSource),
    Matrix,
    Control(controls::Event),
}

impl From<controls::Event> for Event {
    fn from(event: controls::Event) -> Self {
        Self::Control(event)
    }
}

pub(crate) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Event> {
    use ModSource::*;
    let grid = [
        [Env1, Env2, Env3, Velocity],
        [Lfo1, Lfo2, Lfo3, Random],
        [Wheel, Pressure, Timbre, Key],
        [Macro1, Macro2, Macro3, Macro4],
    ];
    let chip =
        |source: ModSource| Painted::new(Chip { scene: *scene, source }, Fill, Fill).id(source.name()).into();
    let chips = column(grid.map(|sources| row(sources.map(chip)).spacing(2).into())).spacing(2);
    let matrix =
        Button::text("Matrix", Event::Matrix).label(format!("Matrix · {}", scene.patch.routes.len()));
    let header =
        header(row![title("Modulation"), space::horizontal(), matrix.help("Every route, in a table")]);
    display_and_knobs(scene, header, chips.into(), Vec::new(), &groups::completed(&Param::MACROS, &[]))
}

struct Chip<'a> {
    scene: Scene<'a>,
    source: ModSource,
}

impl Chip<'_> {
    fn route_count(&self) -> usize {
        let routes = self.scene.patch.routes.iter();
        routes.filter(|route| route.source == self.source || route.via == Some(self.source)).count()
    }
}

impl Painter<Event> for Chip<'_> {
    /// Where the press began.
    type Memory = Option<Point>;

    fn paint(&self, _: &Self::Memory, look: Look, sketch: &mut Sketch) {
        let (bounds, color, is_used) =
            (sketch.bounds(), theme::of_source(self.source), self.route_count() > 0);
        sketch.rounded(
            bounds,
            theme::RADIUS - 1.0,
            if look.pointer.is_some() { theme::HOVER } else { theme::RAISED },
        );
        if is_used {
            sketch.outline(bounds, theme::RADIUS - 1.0, theme::mix(theme::RAISED, color, 0.55));
        }
        let ink = if is_used || look.pointer.is_some() { color } else { theme::mix(theme::DIM, color, 0.45) };
        sketch.caption(self.source.label(), bounds, Align::Centre, ink);
        if let Some(value) = self.scene.source(self.source).filter(|_| is_used) {
            let length = bounds.width - 8.0;
            let (zero, span) =
                if self.source.is_bipolar() { (length / 2.0, length / 2.0) } else { (0.0, length) };
            let reach = value.clamp(-1.0, 1.0) * span;
            sketch.block(rect(4.0 + zero + reach.min(0.0), bounds.height - 3.0, reach.abs(), 2.0), color);
        }
    }

    fn input(&self, start: &mut Self::Memory, look: Look, input: Input<'_>) -> Option<Signal<Event>> {
        let source = self.source;
        let targets = || {
            Signal::Menu(
                look.bounds,
                controls::targets(None, |target| Event::Control(controls::Event::AddRoute(source, target))),
            )
        };
        match input {
            Input::Press { button: MouseButton::Right, .. } => Some(targets()),
            _ if input.is_enter() => Some(targets()),
            Input::Press { at, .. } => {
                *start = Some(at);
                None
            }
            Input::Drag { at, .. } if start.is_some_and(|start| start.distance(at) > 3.0) => {
                let at = look.bounds.position() + (at - Point::ORIGIN);
                Some(Event::Control(controls::Event::Carry(source, at)).into())
            }
            Input::Release { at } => start.take().and(at).map(|_| Event::Picked(source).into()),
            _ => None,
        }
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        let heading = match self.route_count() {
            0 => self.source.label().into(),
            1 => format!("{}: one route", self.source.label()),
            count => format!("{}: {count} routes", self.source.label()),
        };
        Some([heading, format!("{}. Drag it on to a knob, or right-click for a list.", self.source.help())])
    }

    fn cursor(&self, look: Look) -> Interaction {
        if look.is_pressed { Interaction::Grabbing } else { Interaction::Grab }
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

//! One cycle of the slave's own wave, or of the drawn one. It takes the pointer, to draw it.

use iced::mouse::{Button, Interaction};
use iced::{Fill, FillPortion, Point, Rectangle, Size};
use syncline_engine::{DrawnWave, Param, Patch, Wave};

use super::Event;
use super::cycle::plot;
use crate::about::About;
use crate::edit::wave::{self, Pencil};
use crate::paint::{Align, Input, Look, Painted, Painter, Sketch, rect, trace};
use crate::panels::cycle_keys::Chosen;
use crate::scene::Scene;
use crate::signal::{Element, Signal};
use crate::theme;

/// Pixels within which the pointer takes hold of a point, and that it must move to begin a stroke.
const REACH: f32 = 8.0;
const SLACK: f32 = 3.0;

pub(super) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Event> {
    Painted::new(Pad(*scene), FillPortion(2), Fill).id("wave").into()
}

/// The selector of the oscillator that drawing changes: the slave's, unless only the master's wave is drawn.
pub(crate) fn drawn_on(patch: &Patch) -> Param {
    let is_drawn = |param| patch.values.choice::<Wave>(param) == Wave::Drawn;
    if is_drawn(Param::MASTER_WAVE) && !is_drawn(Param::SLAVE_WAVE) {
        Param::MASTER_WAVE
    } else {
        Param::SLAVE_WAVE
    }
}

struct Pad<'a>(Scene<'a>);

/// What a press has begun.
enum Grip {
    /// It adds a point, unless it goes on to be a stroke.
    Pressed(Point),
    Stroke(Pencil),
    /// The point with this number, of the wave as it was.
    Point(usize, DrawnWave),
}

impl Pad<'_> {
    fn wave(&self) -> Wave {
        self.0.patch.values.choice(drawn_on(self.0.patch))
    }

    fn lines(&self) -> DrawnWave {
        self.0.patch.drawn.tracing(self.wave(), self.0.patch.values[Param::SLAVE_WIDTH])
    }

    /// The number of the point within reach of `at`.
    fn point_at(&self, at: Point, size: Size) -> Option<usize> {
        let lines = self.lines();
        let distances = lines.points().iter().map(|&point| pixel(plot(size), point).distance(at)).enumerate();
        distances
            .filter(|&(_, distance)| distance <= REACH)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(index, _)| index)
    }
}

fn pixel(area: Rectangle, [position, value]: [f32; 2]) -> Point {
    Point::new(area.x + position * area.width, area.center_y() - value * area.height / 2.0)
}

/// One cycle, with the line that closes it cut at both edges.
fn graph(area: Rectangle, points: &[[f32; 2]]) -> Vec<Point> {
    let (first, last) = (points[0], points[points.len() - 1]);
    let gap = first[0] + 1.0 - last[0];
    let edge = last[1] + (first[1] - last[1]) * (1.0 - last[0]) / gap;
    let [start, end] = [0.0, 1.0].map(|position| (gap > 0.0).then_some([position, edge]));
    start.into_iter().chain(points.iter().copied()).chain(end).map(|point| pixel(area, point)).collect()
}

impl Painter<Event> for Pad<'_> {
    type Memory = (Option<Grip>, Chosen);

    fn paint(&self, (grip, chosen): &Self::Memory, look: Look, sketch: &mut Sketch) {
        let (area, wave, lines, param) =
            (plot(sketch.size), self.wave(), self.lines(), drawn_on(self.0.patch));
        sketch.well();
        for quarter in [0.0, 0.25, 0.5, 0.75, 1.0] {
            sketch.block(rect(area.x + quarter * area.width, area.y, 1.0, area.height), theme::GRID);
            sketch.block(rect(area.x, area.y + quarter * area.height, area.width, 1.0), theme::GRID);
        }
        let graph = match wave {
            Wave::Sine | Wave::MoogPd => trace(area, 1.5, |x| {
                let position = f64::from((x - area.x) / area.width);
                pixel(area, [0.0, wave.value(position, 0.5, self.0.note_hz().into()) as f32]).y
            }),
            _ => graph(area, lines.points()),
        };
        let color = theme::of_param(param);
        sketch.line(graph, 2.0, color);
        let lit = match grip {
            Some(Grip::Point(index, _)) => Some(*index),
            Some(_) => None,
            None => look.pointer.and_then(|at| self.point_at(at, sketch.size)),
        };
        let lit = lit.or(chosen.0.filter(|_| look.is_focused));
        if wave == Wave::Drawn || look.pointer.is_some() || lit.is_some() {
            for (index, &point) in lines.points().iter().enumerate() {
                match lit == Some(index) {
                    true => sketch.handle(pixel(area, point), true, color),
                    false => sketch.disc(pixel(area, point), 3.0, color),
                }
            }
        }
        let top = rect(area.x, 4.0, area.width, 14.0);
        let name = match (param, self.0.patch.values.choice(Param::MASTER_WAVE)) {
            (Param::MASTER_WAVE, _) => "The master’s wave",
            (_, Wave::Drawn) => "Both waves",
            _ => "The slave’s wave",
        };
        sketch.caption(name, top, Align::Left, theme::DIM);
        match wave {
            Wave::Drawn => {
                let count = format!("{} of {} points", lines.points().len(), DrawnWave::MAX_POINTS);
                sketch.caption(&count, top, Align::Right, theme::DIM)
            }
            _ => sketch.caption("Drag to draw", top, Align::Right, theme::TEXT),
        };
    }

    fn input(
        &self,
        (grip, chosen): &mut Self::Memory,
        look: Look,
        input: Input<'_>,
    ) -> Option<Signal<Event>> {
        let (size, lines) = (look.bounds.size(), self.lines());
        if let Some(result) = chosen.key(&lines, [0.01, 0.05], look, input) {
            return Some(Signal::Several(Vec::from_iter(
                result.map(|it| it.map_or_else(Event::Say, Event::draw)),
            )));
        }
        let area = plot(size);
        let place = |at: Point| {
            let point = [(at.x - area.x) / area.width, 2.0 * (area.center_y() - at.y) / area.height];
            wave::placed(point, look.modifiers.shift())
        };
        let drawn = match (input, &mut *grip) {
            (Input::Press { at, button, is_double }, _) => match (self.point_at(at, size), button) {
                (Some(index), _) if is_double || button == Button::Right => {
                    *grip = None;
                    let refusal = Event::Say("A drawn wave keeps at least two points");
                    return Some(wave::removed(&lines, index).map_or(refusal, Event::draw).into());
                }
                (index, Button::Left) => {
                    *grip = Some(index.map_or(Grip::Pressed(at), |index| Grip::Point(index, lines)));
                    None
                }
                _ => None,
            },
            (Input::Drag { at, .. }, Some(Grip::Point(index, before))) => {
                wave::moved(before, *index, place(at))
            }
            (Input::Drag { at, .. }, Some(Grip::Pressed(start))) if start.distance(at) > SLACK => {
                let mut pencil = Pencil::new(&lines, place(*start));
                pencil.draw_to(place(at));
                let drawn = pencil.wave();
                *grip = Some(Grip::Stroke(pencil));
                drawn
            }
            (Input::Drag { at, .. }, Some(Grip::Stroke(pencil))) => {
                pencil.draw_to(place(at));
                pencil.wave()
            }
            (Input::Release { at }, _) => match grip.take() {
                Some(Grip::Pressed(start)) if at.is_some() => {
                    let refusal =
                        Event::Say("The wave has all the points that it can: right-click one to remove it");
                    return Some(wave::added(&lines, place(start)).map_or(refusal, Event::draw).into());
                }
                _ => None,
            },
            _ => None,
        };
        drawn.map(|drawn| Event::draw(drawn).into())
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        let line = "Drag to draw, or drag a point. Click to add a point, and right-click one to remove it. Shift keeps to a grid.";
        Some(["Draw the wave".into(), line.into()])
    }

    fn about(&self, (_, chosen): &Self::Memory) -> About {
        chosen.about("", self.lines().points())
    }

    fn takes_focus(&self) -> bool {
        true
    }

    fn cursor(&self, look: Look) -> Interaction {
        match look.pointer.and_then(|at| self.point_at(at, look.bounds.size())) {
            Some(_) => Interaction::Grab,
            None => Interaction::Crosshair,
        }
    }
}

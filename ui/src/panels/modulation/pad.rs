//! One cycle of a drawn LFO on its grid. It takes the pointer, to draw it.

use iced::mouse::{Button, Interaction};
use iced::{Point, Rectangle, Size};
use syncline_engine::{DrawnLfo, Edit};

use super::Event;
use super::drawing::{Pen, Tool};
use super::lfo::Wave;
use crate::about::About;
use crate::edit::lfo;
use crate::edit::wave::{self, Pencil};
use crate::paint::{Align, Input, Look, Painter, Sketch, rect};
use crate::panels::cycle_keys::Chosen;
use crate::signal::Signal;
use crate::theme;

/// Pixels within which the pointer takes hold of something.
const REACH: f32 = 8.0;

pub(super) struct Pad<'a> {
    pub(super) wave: Wave<'a>,
    pub(super) drawn: &'a DrawnLfo,
    pub(super) pen: Pen,
}

/// By the number of a point.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Handle {
    Point(usize),
    /// Of the line that leaves it.
    Middle(usize),
}

/// What a press has begun. Each has its own drawing, as several moves may come before the patch has changed.
pub(super) enum Grip {
    Handle(Handle, DrawnLfo),
    /// With the step that was set last.
    Steps(u8, DrawnLfo),
    Stroke(Pencil<DrawnLfo, 3>),
}

pub(crate) fn plot(size: Size) -> Rectangle {
    rect(30.0, 10.0, size.width - 42.0, size.height - 20.0)
}

fn pixel(area: Rectangle, position: f32, value: f32) -> Point {
    Point::new(area.x + position * area.width, area.center_y() - value * area.height / 2.0)
}

impl Pad<'_> {
    fn handles(&self, area: Rectangle) -> Vec<(Handle, Point)> {
        let points = self.drawn.points();
        let corners = points
            .iter()
            .enumerate()
            .map(|(index, point)| (Handle::Point(index), pixel(area, point[0], point[1])));
        let middles = points.windows(2).enumerate().filter_map(|(index, ends)| {
            let [run, rise] = [0, 1].map(|axis| (ends[1][axis] - ends[0][axis]).abs());
            let middle = ends[0][0] + run / 2.0;
            let has_room = run * area.width > 3.0 * REACH && rise * area.height > 2.0 * REACH;
            has_room.then(|| (Handle::Middle(index), pixel(area, middle, self.drawn.value(middle))))
        });
        corners.chain(middles).filter(|_| self.pen.tool == Tool::Points).collect()
    }

    fn pointed_at(&self, look: Look) -> Option<Handle> {
        let (at, handles) = (look.pointer?, self.handles(plot(look.bounds.size())));
        let near = handles
            .into_iter()
            .map(|(handle, place)| (handle, place.distance(at)))
            .filter(|near| near.1 <= REACH);
        near.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(handle, _)| handle)
    }

    /// The position and the value at a point of the widget: as they are, and as the pen puts them.
    fn places(&self, at: Point, look: Look) -> [[f32; 2]; 2] {
        let area = plot(look.bounds.size());
        let free =
            wave::placed([(at.x - area.x) / area.width, 2.0 * (area.center_y() - at.y) / area.height], false);
        [free, if self.pen.snaps != look.modifiers.shift() { lfo::snapped(self.drawn, free) } else { free }]
    }

    /// What a press of the left button takes hold of, unless there is no room for another point.
    fn grip(&self, at: Point, look: Look) -> Option<Grip> {
        let [free, put] = self.places(at, look);
        Some(match (self.pen.tool, self.pointed_at(look)) {
            (Tool::Steps, _) => Grip::Steps(lfo::step_at(self.drawn, free[0]), self.drawn.clone()),
            (Tool::Pencil, _) => Grip::Stroke(Pencil::new(self.drawn, free)),
            (Tool::Points, Some(handle)) => Grip::Handle(handle, self.drawn.clone()),
            (Tool::Points, None) => {
                let index = self.drawn.points().partition_point(|point| point[0] <= put[0]);
                Grip::Handle(Handle::Point(index), wave::added(self.drawn, put)?)
            }
        })
    }

    fn drag(&self, grip: &mut Grip, at: Point, look: Look) -> Option<DrawnLfo> {
        let [free, put] = self.places(at, look);
        match grip {
            Grip::Handle(Handle::Point(index), before) => wave::moved(before, *index, put),
            Grip::Handle(Handle::Middle(index), before) => lfo::bent(before, *index, free[1]),
            Grip::Steps(last, drawn) => {
                let step = lfo::step_at(drawn, free[0]);
                let last = std::mem::replace(last, step);
                // A quick hand passes over steps, which get this value too.
                for passed in
                    (step.min(last)..=step.max(last)).filter(|&passed| passed != last || last == step)
                {
                    *drawn = lfo::stepped(drawn, passed, put[1])?;
                }
                Some(drawn.clone())
            }
            Grip::Stroke(pencil) => {
                pencil.draw_to(free);
                pencil.wave()
            }
        }
    }

    fn rules(&self, area: Rectangle, sketch: &mut Sketch) {
        let steps = self.drawn.grid();
        let beat = [4, 3].into_iter().find(|&beat| steps.is_multiple_of(beat) && steps > beat).unwrap_or(1);
        for step in 0..=steps {
            let x = pixel(area, f32::from(step) / f32::from(steps), 0.0).x;
            let color = if step % beat == 0 { theme::EDGE } else { theme::RAISED };
            sketch.block(rect(x, area.y, 1.0, area.height), color);
        }
        for (value, label) in [(1.0, "+1"), (0.5, ""), (0.0, "0"), (-0.5, ""), (-1.0, "−1")] {
            let y = pixel(area, 0.0, value).y;
            sketch.block(
                rect(area.x, y, area.width, 1.0),
                if value == 0.0 { theme::EDGE } else { theme::GRID },
            );
            sketch.caption(label, rect(0.0, y - 7.0, area.x - 8.0, 14.0), Align::Right, theme::DIM);
        }
    }
}

impl Painter<Event> for Pad<'_> {
    type Memory = (Option<Grip>, Chosen);

    fn paint(&self, (grip, chosen): &Self::Memory, look: Look, sketch: &mut Sketch) {
        let area = plot(sketch.size);
        sketch.well();
        self.rules(area, sketch);
        sketch.curve(self.wave.graph(area, 1.0), area.center_y(), theme::LFO);
        let hold = self.wave.scene.patch.values[self.wave.params().hold];
        if self.wave.plays_once() && hold < 1.0 {
            let [top, foot] = [1.0, -1.0].map(|value| pixel(area, hold, value));
            sketch.dashes(vec![top, foot], theme::PLAYER);
            let left = if hold < 0.5 { foot.x + 5.0 } else { foot.x - 125.0 };
            let align = if hold < 0.5 { Align::Left } else { Align::Right };
            sketch.caption(
                "A held note waits here",
                rect(left, foot.y - 16.0, 120.0, 14.0),
                align,
                theme::PLAYER,
            );
        }
        let lit =
            if let Some(Grip::Handle(handle, _)) = grip { Some(*handle) } else { self.pointed_at(look) };
        for (handle, at) in self.handles(area) {
            match handle {
                Handle::Middle(_) if lit != Some(handle) => sketch.disc(at, 2.5, theme::LFO),
                _ => sketch.handle(at, lit == Some(handle), theme::LFO),
            }
        }
        if let Some(point) =
            chosen.0.filter(|_| look.is_focused).and_then(|index| self.drawn.points().get(index))
        {
            sketch.handle(pixel(area, point[0], point[1]), true, theme::LFO);
        }
        if let Some(dot) = self.wave.dot(area) {
            sketch.block(rect(dot.x, area.y, 1.0, area.height), theme::IDLE);
            sketch.disc(dot, 3.5, theme::TEXT);
        }
        if let Some(at) = look.pointer {
            let value = self.places(at, look)[1][1];
            let twelfths = value * 12.0;
            let is_whole = (twelfths - twelfths.round()).abs() < 1e-4;
            let label = if is_whole { format!("{twelfths:+.0}/12") } else { format!("{value:+.2}") };
            sketch.caption(
                &label,
                rect(area.x, area.y + 2.0, area.width - 4.0, 14.0),
                Align::Right,
                theme::TEXT,
            );
        }
    }

    fn input(
        &self,
        (grip, chosen): &mut Self::Memory,
        look: Look,
        input: Input<'_>,
    ) -> Option<Signal<Event>> {
        const FULL: &str = "The LFO has all the points that it can: remove some with the Points tool";
        let edit = |drawn| Event::Edits(vec![Edit::Lfo(self.wave.index(), drawn)]);
        if let Some(result) =
            chosen.key(self.drawn, [f32::from(self.drawn.grid()).recip(), 1.0 / 12.0], look, input)
        {
            return Some(Signal::Several(Vec::from_iter(result.map(|it| it.map_or_else(Event::Say, edit)))));
        }
        let (drawn, refusal) = match (input, self.pointed_at(look)) {
            (Input::Press { button, is_double, .. }, Some(handle))
                if is_double || button == Button::Right =>
            {
                let undone = match handle {
                    Handle::Point(index) => wave::removed(self.drawn, index),
                    Handle::Middle(index) => {
                        let ends = &self.drawn.points()[index..];
                        lfo::bent(self.drawn, index, ends[0][1].midpoint(ends[1][1]))
                    }
                };
                (undone, "A drawn LFO keeps at least two points")
            }
            (Input::Press { at, button: Button::Left, .. }, handle) => {
                *grip = self.grip(at, look);
                // A handle stays where it is until it is dragged.
                if handle.is_some() {
                    return None;
                }
                (grip.as_mut().and_then(|grip| self.drag(grip, at, look)), FULL)
            }
            (Input::Drag { at, .. }, _) => (self.drag(grip.as_mut()?, at, look), FULL),
            (Input::Release { .. }, _) => return grip.take().and(None),
            _ => return None,
        };
        Some(drawn.map_or(Event::Say(refusal), edit).into())
    }

    fn about(&self, (_, chosen): &Self::Memory) -> About {
        chosen.about("The LFO’s points", self.drawn.points())
    }

    fn takes_focus(&self) -> bool {
        true
    }

    fn cursor(&self, look: Look) -> Interaction {
        if self.pointed_at(look).is_some() { Interaction::Grab } else { Interaction::Crosshair }
    }
}

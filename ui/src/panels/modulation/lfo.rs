//! An LFO's wave, and the newest voice's place on it.

use iced::mouse::{Button, Interaction};
use iced::{Point, Rectangle};
use syncline_engine::{DrawnLfo, LfoMode, LfoParams, LfoShape, ModSource, Param, curves};

use super::Event;
use crate::about::{About, Role};
use crate::edit::{is_used, lfo};
use crate::paint::{Align, Input, Look, Painter, Sketch, rect, trace};
use crate::scene::Scene;
use crate::signal::Signal;
use crate::theme;
use crate::timing::LFOS;

#[derive(Clone, Copy)]
pub(super) struct Wave<'a> {
    pub(super) scene: Scene<'a>,
    pub(super) source: ModSource,
}

impl<'a> Wave<'a> {
    pub(super) fn index(&self) -> usize {
        LFOS.iter().position(|&lfo| lfo == self.source).unwrap_or(0)
    }

    pub(super) fn params(&self) -> LfoParams {
        Param::LFOS[self.index()]
    }

    fn shape(&self) -> LfoShape {
        self.scene.patch.values.choice(self.params().shape)
    }

    /// Its drawing, if that is its shape.
    pub(super) fn drawn(&self) -> Option<&'a DrawnLfo> {
        (self.shape() == LfoShape::Drawn).then(|| &self.scene.patch.lfos[self.index()])
    }

    pub(super) fn plays_once(&self) -> bool {
        self.scene.patch.values.choice::<LfoMode>(self.params().mode) == LfoMode::Once
    }

    /// The place in its cycle at the picture's left edge, and how many cycles are drawn.
    fn span(&self) -> (f32, f32) {
        let phase = self.scene.patch.values[self.params().phase];
        match self.shape() {
            _ if self.plays_once() => (0.0, 1.0),
            LfoShape::Drawn => (0.0, 1.0),
            LfoShape::Steps | LfoShape::Wander => (phase, 8.0),
            _ => (phase, 2.0),
        }
    }

    /// With a point every `step` pixels.
    pub(super) fn graph(&self, area: Rectangle, step: f32) -> Vec<Point> {
        let ((start, cycles), shape, drawn) = (self.span(), self.shape(), self.drawn());
        trace(area, step, |x| {
            let place = start + (cycles - 1e-4) * (x - area.x) / area.width;
            let level = drawn.map_or_else(|| curves::lfo(shape, place), |drawn| drawn.value(place));
            area.center_y() - level * area.height / 2.0
        })
    }

    /// At the engine's own place and value. An LFO that moves nothing does not run.
    pub(super) fn dot(&self, area: Rectangle) -> Option<Point> {
        let level = self.scene.source(self.source).filter(|_| is_used(self.scene.patch, self.source))?;
        let (start, cycles) = self.span();
        let share = ((self.scene.meters.engine.lfo_cycles[self.index()] - start) / cycles).rem_euclid(1.0);
        Some(Point::new(
            (area.x + area.width * share).round(),
            (area.center_y() - level * area.height / 2.0).round(),
        ))
    }
}

impl Painter<Event> for Wave<'_> {
    type Memory = ();

    fn paint(&self, (): &(), look: Look, sketch: &mut Sketch) {
        let area = sketch.bounds().shrink(9.0);
        sketch.well();
        sketch.block(rect(area.x, area.center_y(), area.width, 1.0), theme::GRID);
        sketch.curve(self.graph(area, 1.0), area.center_y(), theme::LFO);
        self.dot(area).into_iter().for_each(|dot| sketch.disc(dot, 3.5, theme::TEXT));
        if self.drawn().is_none() {
            let ink = if look.pointer.is_some() { theme::TEXT } else { theme::DIM };
            sketch.caption("Click to draw", rect(area.x, 2.0, area.width, 14.0), Align::Right, ink);
        }
    }

    fn input(&self, (): &mut (), _: Look, input: Input<'_>) -> Option<Signal<Event>> {
        let is_pressed = input.is_enter() || matches!(input, Input::Press { button: Button::Left, .. });
        (is_pressed && self.takes_focus())
            .then(|| Event::Edits(lfo::begin(self.scene.patch, self.index())).into())
    }

    fn cursor(&self, _: Look) -> Interaction {
        if self.takes_focus() { Interaction::Pointer } else { Interaction::None }
    }

    fn about(&self, (): &()) -> About {
        if self.takes_focus() { About::new(Role::Button, "Draw this LFO") } else { About::default() }
    }

    fn takes_focus(&self) -> bool {
        self.drawn().is_none()
    }
}

//! An LFO's wave, and the newest voice's place on it.

use iced::{Point, Rectangle};
use syncline_engine::{LfoParams, ModSource, Param, curves};

use crate::controls::Event;
use crate::edit::is_used;
use crate::paint::{Look, Painter, Sketch, rect, trace};
use crate::scene::Scene;
use crate::theme;
use crate::timing::{LFOS, is_random};

pub(super) struct Wave<'a> {
    pub(super) scene: Scene<'a>,
    pub(super) source: ModSource,
}

impl Wave<'_> {
    fn index(&self) -> usize {
        LFOS.iter().position(|&lfo| lfo == self.source).unwrap_or(0)
    }

    pub(super) fn params(&self) -> LfoParams {
        Param::LFOS[self.index()]
    }

    /// How many cycles are drawn.
    fn cycles(&self) -> f32 {
        if is_random(self.scene.patch.values.choice(self.params().shape)) { 8.0 } else { 2.0 }
    }

    /// With a point every `step` pixels.
    pub(super) fn graph(&self, area: Rectangle, step: f32) -> Vec<Point> {
        let (lfo, values, cycles) = (self.params(), &self.scene.patch.values, self.cycles() - 1e-3);
        trace(area, step, |x| {
            let level =
                curves::lfo(values.choice(lfo.shape), values[lfo.phase] + cycles * (x - area.x) / area.width);
            area.center_y() - level * area.height / 2.0
        })
    }

    /// At the height of the engine's own value. An LFO that moves nothing does not run.
    pub(super) fn dot(&self, area: Rectangle) -> Option<Point> {
        let level = self.scene.source(self.source).filter(|_| is_used(self.scene.patch, self.source))?;
        let share = (self.scene.timing.cycles[self.index()] / self.cycles()).rem_euclid(1.0);
        Some(Point::new(
            (area.x + area.width * share).round(),
            (area.center_y() - level * area.height / 2.0).round(),
        ))
    }
}

impl Painter<Event> for Wave<'_> {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        let area = sketch.bounds().shrink(9.0);
        sketch.well();
        sketch.block(rect(area.x, area.center_y(), area.width, 1.0), theme::GRID);
        sketch.curve(self.graph(area, 1.0), area.center_y(), theme::LFO);
        self.dot(area).into_iter().for_each(|dot| sketch.disc(dot, 3.5, theme::TEXT));
    }
}

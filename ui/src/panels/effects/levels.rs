//! The distortion and the compressor, drawn as what comes out against what goes in.

use std::f32::consts::TAU;
use std::ops::RangeInclusive;

use iced::{Point, Rectangle};

use super::picture::Picture;
use crate::paint::{Align, Sketch, rect};
use crate::theme;

/// The samples that the distortion's picture spans, and the levels in dB that the compressor's does.
const SAMPLES: RangeInclusive<f32> = -1.5..=1.5;
const LEVELS: RangeInclusive<f32> = -48.0..=12.0;
/// Seconds of the compressor's past that are shown.
const PAST: f32 = 5.0;

/// How far along `range` a value lies, from 0 to 1.
fn share(value: f32, range: &RangeInclusive<f32>) -> f32 {
    ((value - range.start()) / (range.end() - range.start())).clamp(0.0, 1.0)
}

fn y_of(value: f32, range: &RangeInclusive<f32>, area: Rectangle) -> f32 {
    area.y + area.height * (1.0 - share(value, range))
}

impl Picture<'_> {
    /// The room for the curve, and the rest.
    fn parted(&self, area: Rectangle) -> [Rectangle; 2] {
        let (width, gap) =
            (area.height.min(area.width / 3.0).round(), if self.is_large { 52.0 } else { 6.0 });
        [
            Rectangle { width, ..area },
            Rectangle { x: area.x + width + gap, width: area.width - width - gap, ..area },
        ]
    }

    /// The curve over the inputs of `part`, in an `area` that spans `range` both ways.
    fn transfer(
        &self,
        part: RangeInclusive<f32>,
        range: &RangeInclusive<f32>,
        area: Rectangle,
    ) -> Vec<Point> {
        let (steps, length) = (area.width.max(1.0), part.end() - part.start());
        let inputs = (0..=steps as u16).map(|step| part.start() + length * f32::from(step) / steps);
        let point = |(input, output)| {
            Point::new(area.x + area.width * share(input, range), y_of(output, range, area))
        };
        inputs.clone().zip(self.plot(inputs)).map(point).collect()
    }

    /// The whole curve over the line of no change, lit as far as the sound `reaches`.
    fn curve(
        &self,
        range: RangeInclusive<f32>,
        reaches: RangeInclusive<f32>,
        area: Rectangle,
        sketch: &mut Sketch,
    ) {
        if self.is_large {
            sketch.outline(area, 0.0, theme::GRID);
            let ends = [Point::new(area.x, area.y + area.height), Point::new(area.x + area.width, area.y)];
            sketch.dashes(ends.into(), theme::EDGE);
        }
        sketch.line(self.transfer(range.clone(), &range, area), self.stroke(), self.ink(0.0));
        if reaches.start() < reaches.end() {
            let lit = self.transfer(reaches, &range, area);
            lit.last().into_iter().for_each(|&tip| sketch.disc(tip, 2.0 * self.stroke(), theme::ADDITIVE));
            sketch.line(lit, self.stroke() + 0.5, theme::ADDITIVE);
        }
    }

    pub(super) fn distortion(&self, area: Rectangle, sketch: &mut Sketch) {
        let [curve, scope] = self.parted(area);
        let level = (self.reading().level.min(*SAMPLES.end()) * 50.0).round() / 50.0;
        self.curve(SAMPLES, -level..=level, curve, sketch);

        let (peak, cycles) = (if level > 0.0 { level } else { 1.0 }, if self.is_large { 2.0 } else { 1.0 });
        let sine = (0..=scope.width as u16).map(|x| peak * (TAU * cycles * f32::from(x) / scope.width).sin());
        let graph = |samples: Vec<f32>| {
            (0u16..)
                .zip(samples)
                .map(|(x, y)| Point::new(scope.x + f32::from(x), y_of(y, &SAMPLES, scope)))
                .collect()
        };
        if self.is_large {
            sketch.block(rect(scope.x, scope.center_y(), scope.width, 1.0), theme::GRID);
            sketch.line(graph(sine.clone().collect()), 1.0, theme::EDGE);
        }
        sketch.line(graph(self.plot(sine)), self.stroke(), self.ink(f32::from(level > 0.0)));
    }

    pub(super) fn compressor(&self, area: Rectangle, sketch: &mut Sketch) {
        let [curve, past] = self.parted(area);
        let db = |level: f32| (40.0 * level.log10()).round() / 2.0;
        self.curve(LEVELS, *LEVELS.start()..=db(self.reading().level).min(*LEVELS.end()), curve, sketch);

        let (floor, y) = (past.y + past.height, |db| y_of(db, &LEVELS, past).round());
        sketch.block(rect(past.x, floor, past.width, 1.0), theme::GRID);
        for db in [0.0, -12.0, -24.0, -36.0].into_iter().filter(|_| self.is_large && past.height > 80.0) {
            sketch.block(rect(past.x, y(db), past.width, 1.0), theme::GRID);
            sketch.caption(
                &format!("{db} dB"),
                rect(past.x - 50.0, y(db) - 7.0, 46.0, 14.0),
                Align::Right,
                theme::DIM,
            );
        }
        for column in (0..(past.width / 4.0) as u16).map(|column| 4.0 * f32::from(column)) {
            let then = self.scene.timing.moment(PAST * column / past.width).compressor;
            let (x, before, after) = (past.x + column, y(db(then.level)), y(db(then.level) - then.reduction));
            sketch.block(rect(x, before, 3.0, after - before), theme::mix(theme::WELL, theme::PLAYER, 0.8));
            sketch.block(rect(x, after, 3.0, floor - after), theme::mix(theme::WELL, theme::ADDITIVE, 0.45));
        }
        let threshold = y(self.values[syncline_engine::Param::COMPRESSOR_THRESHOLD]);
        sketch.dashes(
            vec![Point::new(past.x, threshold), Point::new(past.x + past.width, threshold)],
            self.ink(0.0),
        );
        if self.is_large && !self.is_off {
            let label = format!("Down by {:.1} dB", self.reading().reduction);
            sketch.caption(&label, rect(past.x, floor + 2.0, past.width, 14.0), Align::Left, theme::PLAYER);
        }
    }
}

//! A stretch of a recording laid across an area, which zooms and pans.

use std::ops::Range;

use iced::{Point, Rectangle, Vector};

/// In seconds: the shortest view.
pub(super) const SHORTEST: f64 = 0.1;

/// So many seconds of a recording that lasts `seconds`, from as near to `start` as it allows.
pub(super) fn inside(seconds: f64, start: f64, length: f64) -> Range<f64> {
    let seconds = seconds.max(SHORTEST);
    let length = length.clamp(SHORTEST, seconds);
    let start = start.clamp(0.0, seconds - length);
    start..start + length
}

pub(super) struct TimeAxis {
    /// The whole recording's.
    pub(super) seconds: f64,
    pub(super) view: Range<f64>,
    pub(super) area: Rectangle,
}

impl TimeAxis {
    pub(super) fn length(&self) -> f64 {
        self.view.end - self.view.start
    }

    /// Seconds a pixel.
    pub(super) fn pace(&self) -> f64 {
        self.length() / f64::from(self.area.width)
    }

    pub(super) fn time(&self, x: f32) -> f64 {
        self.view.start + self.pace() * f64::from(x - self.area.x)
    }

    pub(super) fn x(&self, time: f64) -> f32 {
        self.area.x + ((time - self.view.start) / self.pace()) as f32
    }

    pub(super) fn shows(&self, x: f32) -> bool {
        (self.area.x - 1.0..=self.area.x + self.area.width + 1.0).contains(&x)
    }

    /// The view after a drag.
    pub(super) fn panned(&self, by: Vector) -> Range<f64> {
        inside(self.seconds, self.view.start - self.pace() * f64::from(by.x), self.length())
    }

    /// The view after a turn of the wheel, which zooms about the pointer, or pans if it is sideways.
    pub(super) fn wheeled(&self, at: Point, by: Vector) -> Range<f64> {
        let zoomed = inside(self.seconds, 0.0, self.length() * 0.8f64.powf(by.y.into())).end;
        let start = self.time(at.x) - (self.time(at.x) - self.view.start) * zoomed / self.length();
        inside(self.seconds, start - 0.1 * zoomed * f64::from(by.x), zoomed)
    }
}

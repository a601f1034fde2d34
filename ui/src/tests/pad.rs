//! A display in which one cycle is drawn.

use iced::{Point, Rectangle, Size};

use super::rig::Rig;

pub(super) struct Pad {
    pub(super) id: &'static str,
    /// Where the cycle lies, in a display of some size.
    pub(super) plot: fn(Size) -> Rectangle,
}

impl Pad {
    /// Where in the window a position and a value lie.
    pub(super) fn at(&self, rig: &mut Rig, [position, value]: [f32; 2]) -> Point {
        let bounds = rig.bounds(self.id);
        let area = (self.plot)(bounds.size());
        Point::new(
            bounds.x + area.x + position * area.width,
            bounds.y + area.center_y() - value * area.height / 2.0,
        )
    }

    pub(super) fn drag(&self, rig: &mut Rig, path: &[[f32; 2]]) {
        let path: Vec<_> = path.iter().map(|&point| self.at(rig, point)).collect();
        rig.drag(&path);
    }
}

//! The look of a bar that is dragged, and the feel of every drag.

use iced::{Rectangle, Size};

use crate::paint::{Align, Look, Sketch, rect};
use crate::theme::{self, Ink};

/// Pixels of drag for the whole travel, and how much finer Shift makes it.
pub(crate) const TRAVEL: f32 = 200.0;
pub(crate) const FINE: f32 = 0.1;

/// How a bar looks.
pub(crate) struct Slider<'a> {
    pub(crate) label: &'a str,
    pub(crate) value: &'a str,
    /// The part that is lit.
    pub(crate) travel: [f32; 2],
    pub(crate) color: Ink,
}

impl Slider<'_> {
    pub(crate) fn paint(&self, look: Look, sketch: &mut Sketch) {
        let (size, ground) = (sketch.size, if look.pointer.is_some() { theme::HOVER } else { theme::RAISED });
        sketch.surface(sketch.bounds(), ground);
        sketch.block(Self::span(size, [0.0, 1.0], 5.0), theme::WELL);
        let lit = Self::span(size, self.travel, 5.0);
        sketch.block(
            Rectangle { height: if self.color == theme::IDLE { 1.0 } else { lit.height }, ..lit },
            self.color,
        );
        let mut space = rect(7.0, 3.0, size.width - 14.0, 14.0);
        space.width -= sketch.caption(self.value, space, Align::Right, theme::TEXT);
        sketch.caption(self.label, space, Align::Left, theme::DIM);
    }

    /// A line along part of the travel.
    pub(crate) fn span(size: Size, [from, to]: [f32; 2], above_foot: f32) -> Rectangle {
        let length = size.width - 14.0;
        rect(
            7.0 + length * from.min(to),
            size.height - above_foot,
            (length * (to - from).abs()).max(2.0),
            2.0,
        )
    }
}

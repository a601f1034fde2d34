//! The tools and the brushes, as the player meets them.

use crate::edit::drawing::{Brush, Snap};
use crate::paint::Icon;

/// Each size's name, and its pixels from the brush's middle to its edge.
pub(super) const BRUSH_SIZES: [(&str, f32); 3] = [("Small", 8.0), ("Medium", 16.0), ("Large", 40.0)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tool {
    Pencil,
    Line,
    Points,
    Smooth,
    Erase,
    Partials,
    Select,
}

impl Tool {
    pub(super) const ALL: [Self; 7] =
        [Self::Pencil, Self::Line, Self::Points, Self::Smooth, Self::Erase, Self::Partials, Self::Select];

    /// Its icon, its name and how it is used.
    pub(super) fn description(self) -> (Icon, &'static str, &'static str) {
        match self {
            Self::Pencil => (Icon::Pencil, "Pencil", "Draw freely"),
            Self::Line => (Icon::Line, "Line", "Drag a straight line"),
            Self::Points => (Icon::Points, "Points", "Click to add, drag to move, double-click to remove"),
            Self::Smooth => (Icon::Smooth, "Smooth", "Rub the curve to round it off"),
            Self::Erase => (Icon::Erase, "Erase", "Wipe the curve back to silence, or to zero"),
            Self::Partials => (Icon::Bars, "Partials", "Drag a bar up for gain, or sideways to detune"),
            Self::Select => (Icon::Select, "Select", "Drag across points, then drag the frame or its edges"),
        }
    }
}

/// As [`Tool::description`].
pub(super) fn brush(brush: Brush) -> (Icon, &'static str, &'static str) {
    match brush {
        Brush::Raise => (Icon::Raise, "Raising brush", "Paint to raise"),
        Brush::Lower => (Icon::Lower, "Lowering brush", "Paint to lower"),
        Brush::Erase => (Icon::Erase, "Erasing brush", "Paint to erase"),
        Brush::Blur => (Icon::Blur, "Blurring brush", "Paint to blur"),
    }
}

/// Its name and what it does.
pub(super) fn snap(snap: Snap) -> (&'static str, &'static str) {
    match snap {
        Snap::Off => ("Off", "Draw at any frequency"),
        Snap::Harmonics => ("Harmonics", "Draw only at the harmonics of the last key struck"),
        Snap::Notes => ("Notes", "Draw only at equal-tempered notes"),
    }
}

//! Small shapes that say what a colour also says, for those who cannot tell the colours apart.

use iced::{Point, Rectangle, Vector};
use syncline_engine::ModSource;

use super::{Icon, Sketch};
use crate::theme::{self, Ink};

/// A switch, which is filled while it is on.
pub(crate) fn lamp(sketch: &mut Sketch, centre: Point, is_on: bool, is_hot: bool) {
    let color = if is_hot {
        theme::TEXT
    } else if is_on {
        theme::ADDITIVE
    } else {
        theme::IDLE
    };
    if is_on {
        sketch.disc(centre, 8.5, color);
    }
    Icon::Power.draw(sketch, centre, if is_on { theme::WELL } else { color });
}

/// The sign of a source's family: a triangle for an envelope, a disc for an LFO, a square for a macro, and a
/// diamond for the player.
pub(crate) fn source(sketch: &mut Sketch, centre: Point, source: ModSource, color: Ink) {
    let corners: &[[f32; 2]] = match theme::of_source(source) {
        theme::LFO => return sketch.disc(centre, 3.5, color),
        theme::ENVELOPE => &[[-4.0, 3.5], [0.0, -4.0], [4.0, 3.5]],
        theme::MACRO => &[[-3.0, -3.0], [3.0, -3.0], [3.0, 3.0], [-3.0, 3.0]],
        _ => &[[-4.0, 0.0], [0.0, -4.0], [4.0, 0.0], [0.0, 4.0]],
    };
    sketch.polygon(corners.iter().map(|&corner| centre + Vector::from(corner)).collect(), color);
}

/// A bar at the foot of the chosen one among cards that all may have an outline.
pub(crate) fn chosen(sketch: &mut Sketch, card: Rectangle) {
    let inner = card.shrink([0.0, theme::RADIUS]);
    sketch.block(Rectangle { y: card.y + card.height - 3.0, height: 3.0, ..inner }, theme::ADDITIVE);
}

//! Custom drawing that is cheap for the software renderer.
//!
//! iced's software renderer repaints whatever differs from the last frame, and takes uncached geometry
//! as always different. So a [`Painter`] draws into a [`Sketch`], which is plain data, and its widget
//! makes new geometry only when the sketch has changed. Nothing has to invalidate a cache by hand.

mod icon;
mod painted;
pub(crate) mod signs;
mod sketch;
mod text;

pub(crate) use icon::Icon;
pub(crate) use painted::{Input, Look, Painted, Painter};
pub(crate) use sketch::{Sketch, rect, trace};
pub(crate) use text::{Align, text_width};

//! The edits that gestures make, and their history. Nothing here knows a widget.

mod control;
mod document;
pub(crate) mod drawing;
mod gesture;
mod idle;
pub(crate) mod keyframes;
pub(crate) mod lfo;
pub(crate) mod routes;
pub(crate) mod units;
pub(crate) mod wave;

pub(crate) use control::{Control, parse_share};
pub(crate) use document::{Document, Lineage, Origin};
pub(crate) use idle::{Idle, is_off, is_used};

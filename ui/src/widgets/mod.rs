//! The controls that panels and dialogs are made of.

mod button;
mod dial;
mod label;
mod list;
mod panel;
mod select;
mod stage;

pub(crate) use button::Button;
pub(crate) use dial::{FINE, Slider, TRAVEL, bar, knob};
pub(crate) use label::{Text, field, paragraph};
pub(crate) use list::{Row, list};
pub(crate) use panel::{card, header, panel};
pub(crate) use select::{picker, select};
pub(crate) use stage::{Layer, Stage};

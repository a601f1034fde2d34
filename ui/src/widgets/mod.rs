//! What panels and dialogs are made of. Nothing here knows a patch, or whose messages it sends.

mod button;
mod described;
mod field;
pub(crate) mod focus;
mod label;
mod list;
mod menu;
mod panel;
mod passage;
pub(crate) mod points;
mod select;
mod slider;
pub(crate) mod stage;

pub(crate) use button::Button;
pub(crate) use described::{group, named, scoped};
pub(crate) use field::field;
pub(crate) use label::{Text, paragraph};
pub(crate) use list::{List, Row, list};
pub(crate) use menu::menu;
pub(crate) use panel::{card, footer, ground, header, landing, panel, region};
pub(crate) use passage::passage;
pub(crate) use select::{Selector, picker};
pub(crate) use slider::{FINE, Slider, TRAVEL};
pub(crate) use stage::{Layer, Stage};

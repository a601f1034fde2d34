//! What pages and the window's frame are made of. Each panel has its own messages, and knows no page.

pub(crate) mod arpeggiator;
mod cycle_keys;
pub(crate) mod effects;
pub(crate) mod filter;
pub(crate) mod keyboard;
pub(crate) mod library;
pub(crate) mod looper;
pub(crate) mod macros;
pub(crate) mod matrix;
pub(crate) mod modulation;
pub(crate) mod oscillators;
pub(crate) mod parts;
pub(crate) mod processors;
pub(crate) mod resynthesis;
pub(crate) mod set_list;
pub(crate) mod spectral;
pub(crate) mod status;
pub(crate) mod takes;
mod time_axis;
pub(crate) mod top_bar;
pub(crate) mod voice;
pub(crate) mod volume;

use crate::edit::drawing::AUDIBLE;
use crate::signal::Element;
use crate::theme;

/// The name of a panel that has no tabs.
fn title<'a, M: 'a>(name: &'a str) -> Element<'a, M> {
    iced::widget::container(crate::widgets::Text::heading(name)).padding([0.0, theme::GUTTER]).into()
}

/// A frequency for an axis: `500`, `2k`.
fn short_hz(hz: f32) -> String {
    if hz < 1000.0 { format!("{hz}") } else { format!("{}k", hz / 1000.0) }
}

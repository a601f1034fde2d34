//! What pages and the window's frame are made of. Each panel has its own messages, and knows no page.

pub(crate) mod effects;
pub(crate) mod filter;
pub(crate) mod keyboard;
pub(crate) mod modulation;
pub(crate) mod modulators;
pub(crate) mod oscillators;
pub(crate) mod spectral;
pub(crate) mod status;
pub(crate) mod top_bar;
mod voice;
pub(crate) mod volume;

use iced::Fill;
use iced::widget::{column, row};
use syncline_engine::Param;

use crate::controls::{self, knobs};
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme::{self, GAP};

/// What the panels of the lower row share: a display, controls beside it, and knobs beneath.
fn display_and_knobs<'a, M: From<controls::Event> + 'a>(
    scene: &Scene<'a>,
    header: Element<'a, M>,
    display: Element<'a, M>,
    beside: Vec<Element<'a, M>>,
    beneath: &[Param],
) -> Element<'a, M> {
    let width = if scene.is_roomy() { 108.0 } else { 94.0 };
    let beside = (!beside.is_empty()).then(|| column(beside).spacing(GAP).width(width));
    column![header, row![display, beside].spacing(GAP).height(Fill), knobs(scene, beneath, usize::MAX)]
        .spacing(GAP)
        .into()
}

/// The name of a panel that has no tabs.
fn title<'a, M: 'a>(name: &'a str) -> Element<'a, M> {
    iced::widget::container(crate::widgets::Text::body(name)).padding([0.0, theme::GUTTER]).into()
}

/// The frequency range of every display, as octaves: 20 Hz to 20 kHz.
const AUDIBLE: [f32; 2] = [4.321_928, 14.287_712];

/// A frequency for an axis: `500`, `2k`.
fn short_hz(hz: f32) -> String {
    if hz < 1000.0 { format!("{hz}") } else { format!("{}k", hz / 1000.0) }
}

//! The panels of the main screen, and the grid that they stand in.

mod effects;
mod filter;
pub(crate) mod keyboard;
mod modulation;
mod modulators;
pub(crate) mod oscillators;
pub(crate) mod spectral;
pub(crate) mod status;
pub(crate) mod top_bar;
mod voice;
pub(crate) mod volume;

use iced::widget::{Row, column, row};
use iced::{Fill, FillPortion};
use syncline_engine::Param;

use crate::message::{Element, Message};
use crate::scene::Scene;
use crate::theme::{self, GAP, GUTTER};
use crate::widgets::{knob, panel};

/// A tab of one of the panels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Page {
    Oscillators,
    Voice,
    Envelope(usize),
    Lfo(usize),
    Chorus,
    Delay,
    Reverb,
}

/// The tab in view in each panel that has them.
pub(crate) struct Pages {
    source: Page,
    modulator: Page,
    effect: Page,
}

impl Default for Pages {
    fn default() -> Self {
        Self { source: Page::Oscillators, modulator: Page::Envelope(0), effect: Page::Reverb }
    }
}

impl Pages {
    pub(crate) fn show(&mut self, page: Page) {
        *match page {
            Page::Oscillators | Page::Voice => &mut self.source,
            Page::Envelope(_) | Page::Lfo(_) => &mut self.modulator,
            Page::Chorus | Page::Delay | Page::Reverb => &mut self.effect,
        } = page;
    }
}

/// All the panels between the top bar and the keyboard.
pub(crate) fn view<'a>(
    scene: &Scene<'a>,
    pages: &Pages,
    meter: &'a oscillators::AliasMeter,
    editor: &'a spectral::Editor,
) -> Element<'a> {
    // Past the default size, the room goes mostly to the editor.
    let left = (scene.size.width * 0.285).clamp(292.0, 440.0).round();
    let lower = (scene.size.height * 0.27).clamp(182.0, 280.0).round();
    let sources = panel(oscillators::view(scene, pages.source, meter), left);
    let upper = row![sources, panel(editor.view(scene), Fill)].spacing(GUTTER).height(Fill);
    let shapers = (!editor.is_expanded()).then(|| {
        let panels = row![
            panel(filter::view(scene), left),
            panel(modulators::view(scene, pages.modulator), FillPortion(6)),
            panel(modulation::view(scene), FillPortion(5)),
            panel(effects::view(scene, pages.effect), FillPortion(5)),
        ];
        panels.spacing(GUTTER).height(lower)
    });
    column![upper, shapers].spacing(GUTTER).into()
}

fn knobs<'a>(scene: &Scene<'a>, params: &[Param]) -> Row<'a, Message> {
    row(params.iter().map(|&param| knob(scene, param)))
}

/// What the panels of the lower row share: a display, controls beside it, and knobs beneath.
fn display_and_knobs<'a>(
    scene: &Scene<'a>,
    header: Element<'a>,
    display: Element<'a>,
    beside: Vec<Element<'a>>,
    beneath: &[Param],
) -> Element<'a> {
    let width = if scene.is_roomy() { 108.0 } else { 94.0 };
    let beside = (!beside.is_empty()).then(|| column(beside).spacing(GAP).width(width));
    column![header, row![display, beside].spacing(GAP).height(Fill), knobs(scene, beneath)]
        .spacing(GAP)
        .into()
}

/// The name of a panel that has no tabs.
fn title(name: &str) -> Element<'_> {
    iced::widget::container(crate::widgets::Text::body(name)).padding([0.0, theme::GUTTER]).into()
}

/// The frequency range of every display, as octaves: 20 Hz to 20 kHz.
const AUDIBLE: [f32; 2] = [4.321_928, 14.287_712];

/// A frequency for an axis: `500`, `2k`.
fn short_hz(hz: f32) -> String {
    if hz < 1000.0 { format!("{hz}") } else { format!("{}k", hz / 1000.0) }
}

//! The strip of sources beneath every page, which are dragged on to knobs, and the editor that each opens.

mod drawing;
mod editor;
mod envelope;
mod lfo;
mod pad;
mod source;

use iced::Fill;
use iced::widget::{column, row};
use syncline_engine::{Choice, Edit, ModSource};

pub(crate) use drawing::{Pen, drawing};
pub(crate) use editor::editor;
#[cfg(test)]
pub(crate) use pad::plot;

use crate::command::Command;
use crate::controls;
use crate::keys::shortcut;
use crate::paint::Painted;
use crate::scene::Scene;
use crate::signal::{Element, Item};
use crate::theme::{GAP, GUTTER, PLAYER};
use crate::timing::LFOS;
use crate::widgets::Button;
use source::Source;

const ENVELOPES: [ModSource; 3] = [ModSource::Env1, ModSource::Env2, ModSource::Env3];

#[derive(Clone, Debug)]
pub(crate) enum Event {
    /// A source was clicked.
    Picked(ModSource),
    /// The editor is to close.
    Close,
    Matrix,
    Control(controls::Event),
    /// An LFO is drawn, as a part of the gesture under way.
    Edits(Vec<Edit>),
    Pen(Pen),
    /// For the status line.
    Say(&'static str),
}

impl From<controls::Event> for Event {
    fn from(event: controls::Event) -> Self {
        Self::Control(event)
    }
}

/// The menu of all that `source` could move.
pub(crate) fn targets<M: From<controls::Event>>(source: ModSource) -> Vec<Item<M>> {
    controls::targets(None, |target| controls::Event::AddRoute(source, target).into())
}

pub(crate) fn strip<'a>(
    scene: &Scene<'a>,
    edited: Option<ModSource>,
    shows_matrix: bool,
) -> Element<'a, Event> {
    use ModSource::*;
    let one = |source: ModSource| -> Element<'a, Event> {
        Painted::new(Source { scene: *scene, source, is_edited: edited == Some(source) }, Fill, Fill)
            .id(source.name())
            .into()
    };
    let (height, chip) = if scene.is_roomy() { (60.0, 66.0) } else { (48.0, 56.0) };
    let chips = |lines: [&[ModSource]; 2]| {
        let width = chip * lines[0].len() as f32;
        column(lines.map(|line| row(line.iter().copied().map(one)).spacing(2).into())).spacing(2).width(width)
    };
    let matrix = Button::text("Matrix", Event::Matrix)
        .label(format!("Matrix · {}", scene.patch.routes.len()))
        .help(format!("Every route, in a table. {}", shortcut(Command::Matrix)));
    row![
        row(ENVELOPES.map(one)).spacing(GAP).width(Fill),
        row(LFOS.map(one)).spacing(GAP).width(Fill),
        chips([&[Macro1, Macro2], &[Macro3, Macro4]]),
        chips([&[Velocity, Key, Random], &[Wheel, Pressure, Timbre]]),
        matrix.on(shows_matrix).accent(PLAYER).width(chip + 10.0).height(height),
    ]
    .spacing(GUTTER)
    .height(height)
    .into()
}

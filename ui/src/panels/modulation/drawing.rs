//! The panel that opens above a drawn LFO's editor: the tools, the grid, the ready shapes and the pad.

use iced::Fill;
use iced::widget::{column, container, row};
use syncline_engine::{Edit, ModSource};

use super::Event;
use super::lfo::Wave;
use super::pad::Pad;
use crate::edit::lfo::Ready;
use crate::paint::{Icon, Painted};
use crate::scene::Scene;
use crate::signal::{Element, Item};
use crate::theme::{self, GAP, GUTTER};
use crate::timing::LFOS;
use crate::widgets::{Button, Text, header, picker};

const GRIDS: [u8; 12] = [2, 3, 4, 5, 6, 7, 8, 9, 12, 16, 24, 32];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Tool {
    Points,
    Steps,
    Pencil,
}

/// Each with its id, its label, its icon and its use.
const TOOLS: [(Tool, &str, &str, Icon, &str); 3] = [
    (
        Tool::Points,
        "LFO points",
        "Points",
        Icon::Points,
        "Click to add a point, drag a ring to move it or a dot to bend a line. Right-click undoes either.",
    ),
    (Tool::Steps, "LFO steps", "Steps", Icon::Bars, "Drag across the grid to set the level of each step."),
    (Tool::Pencil, "LFO pencil", "Pencil", Icon::Pencil, "Drag to draw freehand."),
];

/// How the pointer draws.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub(super) tool: Tool,
    pub(super) snaps: bool,
}

impl Default for Pen {
    fn default() -> Self {
        Self { tool: Tool::Points, snaps: true }
    }
}

/// There is none unless `source` is a drawn LFO.
pub(crate) fn drawing<'a>(scene: &Scene<'a>, source: ModSource, pen: Pen) -> Option<Element<'a, Event>> {
    let wave = LFOS.contains(&source).then_some(Wave { scene: *scene, source })?;
    let (drawn, index, patch) = (wave.drawn()?, wave.index(), scene.patch);
    let tools = TOOLS.map(|(tool, name, label, icon, help)| {
        let button = Button::text(name, Event::Pen(Pen { tool, ..pen })).label(label).with(icon).help(help);
        button.flat().on(tool == pen.tool).accent(theme::LFO).into()
    });
    let hint = TOOLS.iter().find(|tool| tool.0 == pen.tool).map_or("", |tool| tool.4);
    let snap = Button::text("LFO snap", Event::Pen(Pen { snaps: !pen.snaps, ..pen })).label("Snap").help(
        "Keeps to the grid, and to twelfths: semitones, on a route of an octave. Shift does the opposite.",
    );
    let grids = move || {
        let item = |steps: u8| {
            let edits = vec![Edit::Lfo(index, drawn.with_grid(steps))];
            Item::new(format!("{steps} steps"), Event::Edits(edits)).checked(steps == drawn.grid())
        };
        GRIDS.map(item).into()
    };
    let shapes = move || {
        let item =
            |ready: Ready| Item::new(ready.name, Event::Edits(ready.edits(patch, index))).help(ready.help);
        Ready::all().into_iter().map(item).collect()
    };
    let bar = row(tools)
        .push(container(Text::caption(hint).fill()).padding([0.0, GUTTER]).width(Fill))
        .push(snap.flat().on(pen.snaps).accent(theme::LFO))
        .push(
            container(picker("LFO grid".into(), format!("{} steps", drawn.grid()), theme::TEXT, grids))
                .width(80),
        )
        .push(Button::menu("Start from", shapes).with(Icon::Down).help("A ready wave, sequence or envelope"));
    let pad = Painted::new(Pad { wave, drawn, pen }, Fill, Fill).id("LFO pad");
    Some(column![header(bar.spacing(GAP)), pad].spacing(GUTTER).into())
}

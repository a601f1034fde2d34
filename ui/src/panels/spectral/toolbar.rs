//! The spectral editor's layout: layers and tools above the plot, keyframes and knobs beneath it.

use iced::widget::{column, row, space};
use iced::{Center, Fill};
use syncline_engine::{Choice, Layer, Param};

use super::plot::Plot;
use super::timeline::Timeline;
use super::{Editor, Message, Tool};
use crate::controls::{knobs, named_select};
use crate::edit::{Shape, keyframes};
use crate::groups;
use crate::paint::{Icon, Painted};
use crate::scene::Scene;
use crate::signal::{Element, Item};
use crate::theme::{self, ADDITIVE, GAP};
use crate::widgets::{Button, header};

impl Tool {
    /// Its icon, its name and how it is used.
    pub(super) fn description(self) -> (Icon, &'static str, &'static str) {
        match self {
            Self::Pencil => (Icon::Pencil, "Pencil", "Draw freely"),
            Self::Line => (Icon::Line, "Line", "Drag a straight line"),
            Self::Points => (Icon::Points, "Points", "Click to add, drag to move, double-click to remove"),
            Self::Smooth => (Icon::Smooth, "Smooth", "Rub the curve to round it off"),
            Self::Erase => (Icon::Erase, "Erase", "Wipe the curve back to silence, or to zero"),
            Self::Partials => (Icon::Bars, "Partials", "Drag a bar up for gain, or sideways to detune"),
        }
    }
}

impl Editor {
    /// The plot alone, with the pencil.
    pub(crate) fn pad<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        Painted::new(Plot::new(self, scene), Fill, Fill).id("spectrum").into()
    }

    pub(crate) fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let shaping = [
            Param::ADDITIVE_LEVEL,
            Param::ADDITIVE_PARTIALS,
            Param::ADDITIVE_TILT,
            Param::ADDITIVE_ODD_EVEN,
            Param::ADDITIVE_STRETCH,
            Param::ADDITIVE_SPREAD,
            Param::ADDITIVE_FORMANT,
            Param::ADDITIVE_KEYTRACK,
            Param::ADDITIVE_ROOT,
            Param::ADDITIVE_SPEED,
            Param::ADDITIVE_POSITION,
        ];
        let shaping = groups::followed_by(&shaping, groups::is_additive, &[Param::ADDITIVE_MOTION]);
        let motion = named_select(scene, Param::ADDITIVE_MOTION).width(76);
        column![
            self.header(scene),
            Painted::new(Plot::new(self, scene), Fill, Fill).id("spectrum"),
            self.time_line(scene),
            row![knobs(scene, &shaping, 12), motion].spacing(GAP).align_y(Center),
        ]
        .spacing(GAP)
        .into()
    }

    fn header<'a>(&self, scene: &Scene<'a>) -> Element<'a, Message> {
        let layers = Layer::ALL.iter().map(|&layer| {
            Button::tab(layer.label(), self.layer == layer, Message::Layer(layer))
                .help(layer.help())
                .accent(ADDITIVE)
                .into()
        });
        let tools = Tool::ALL.into_iter().zip(1..).map(|(tool, key)| {
            let (icon, name, help) = tool.description();
            let button = Button::icon(icon, name, Message::Tool(tool)).help(format!("{help}. Key {key}."));
            button.on(self.tool == tool).accent(ADDITIVE).into()
        });
        let (layer, has_edits) = (self.layer, !scene.patch.spectrum.edits.is_empty());
        let shapes = Button::menu("Shapes", move || {
            let shapes = Shape::of(layer)
                .iter()
                .map(|&shape| Item::new(shape.name, Message::Shape(shape)).help(shape.help));
            let reset = Item::new("Reset partials", Message::ClearPartials)
                .help("Drops every change to a single partial");
            shapes.chain(has_edits.then_some(reset)).collect()
        });
        let resynthesise = Button::text("Resynthesise", Message::Resynthesise);
        let resynthesise =
            resynthesise.help("Turns a recording into a patch. You can also drop one on the window.");
        let zoom = |factor| Message::Zoom { about: None, factors: [factor, 1.0], shift: (0.0, 0.0) };
        let (icon, name) = if self.is_expanded {
            (Icon::Shrink, "Show the lower panels")
        } else {
            (Icon::Grow, "Enlarge the editor")
        };
        let views = row![
            Button::icon(Icon::Minus, "Zoom out", zoom(0.5)),
            Button::icon(Icon::Plus, "Zoom in", zoom(2.0))
                .help("Or turn the wheel. Drag with the right button to pan."),
            Button::icon(Icon::Fit, "Show everything", Message::Fit),
            Button::icon(icon, name, Message::Expand),
        ];
        let resynthesise =
            if scene.is_roomy() { resynthesise.with(Icon::Import) } else { resynthesise.only(Icon::Import) };
        header(
            row![
                row(layers),
                space::horizontal(),
                row(tools).spacing(2),
                space::horizontal(),
                shapes,
                resynthesise,
                views
            ]
            .spacing(GAP),
        )
    }

    fn time_line<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let spectrum = &scene.patch.spectrum;
        let here = spectrum.keyframes.get(self.selected(spectrum)).map_or(0.0, |keyframe| keyframe.time);
        // A loop needs some length, and a release mark something to hold at.
        let loop_start = if here < keyframes::loop_end(spectrum) { here } else { 0.0 };
        let release = if here > spectrum.loop_start.unwrap_or(0.0) { here } else { keyframes::end(spectrum) };
        let mark = |icon, name, help, is_on: bool, message| {
            Button::icon(icon, name, message).help(help).on(is_on).accent(ADDITIVE)
        };
        row![
            Button::icon(Icon::Plus, "Add a keyframe", Message::Add(None))
                .help("Or double-click the time line"),
            Button::icon(Icon::Copy, "Copy the keyframe", Message::Copy).help("Or drag it with Alt"),
            Button::icon(Icon::Bin, "Delete the keyframe", Message::Delete)
                .enabled(spectrum.keyframes.len() > 1),
            Painted::new(Timeline { editor: self, scene: *scene }, Fill, 40).id("time line"),
            mark(
                Icon::Loop,
                "Loop mark",
                "A held note goes round from here to the release mark",
                spectrum.loop_start.is_some(),
                Message::Loop(spectrum.loop_start.is_none().then_some(loop_start)),
            ),
            mark(
                Icon::Flag,
                "Release mark",
                "A held note goes no further, and a released one plays on from here",
                spectrum.release.is_some(),
                Message::Release(spectrum.release.is_none().then_some(release)),
            ),
        ]
        .spacing(theme::GAP / 2.0)
        .align_y(Center)
        .into()
    }
}

//! The spectral editor's layout: the curve and the spectrogram side by side, each with its tools beside it.

use iced::widget::{Column, column, container, row, space};
use iced::{Center, Fill, FillPortion};

use super::curve::Plot;
use super::spectrogram::Spectrogram;
use super::timeline::{self, Timeline};
use super::{Arrange, BRUSH_SIZES, Editor, Message, Side, Tool, tools};
use crate::edit::drawing::{Brush, Scope, Sheet};
use crate::edit::keyframes;
use crate::paint::{Icon, Painted};
use crate::scene::Scene;
use crate::signal::{Element, Item, Signal};
use crate::theme::{self, ADDITIVE, GAP, GUTTER};
use crate::widgets::{Button, Text, header, landing};

type Rail<'a> = Column<'a, Signal<Message>>;

/// Each is a button's name and its use.
const SCOPES: [[&str; 2]; 3] = [
    ["Whole sound", "A stroke reshapes the whole note, which keeps its movement and decay"],
    ["Keyframe", "A stroke changes one keyframe. Click its diamond."],
    ["Span", "A stroke changes a span of time. Drag between the diamonds to select it."],
];
const LOOP: [&str; 2] = ["Loop mark", "A held note goes round from here to the release mark"];
const RELEASE: [&str; 2] =
    ["Release mark", "A held note goes no further, and a released one plays on from here"];

impl Editor {
    /// The names and uses of its buttons, for the search.
    pub(crate) fn buttons() -> Vec<[&'static str; 2]> {
        let others = [
            ["Shapes", "Saws, vowels and curves of your own"],
            ["Edit", "Select, copy and paste points and keyframes"],
            ["Snap", "Keeps drawing to the harmonics, or to notes"],
            ["Brush size", "Small, medium or large"],
            ["Sound or picture", "Turns a recording or a picture into a patch"],
            ["Zoom in", ""],
            ["Zoom out", ""],
            ["Show everything", "Zooms to fit"],
            LOOP,
            RELEASE,
        ];
        let tools = Tool::ALL.map(Tool::description).into_iter().chain(Brush::ALL.map(tools::brush));
        let sheets = Sheet::ALL.map(|sheet| [sheet.label(), sheet.help()]);
        tools.map(|(_, name, help)| [name, help]).chain(sheets).chain(SCOPES).chain(others).collect()
    }

    /// The curve alone, with the pencil.
    pub(crate) fn pad<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        Painted::new(Plot::new(self, scene), Fill, Fill).id("spectrum").into()
    }

    pub(crate) fn view<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let curve = (self.enlarged != Some(Side::Spectrogram))
            .then(|| row![self.tools(), landing(self.pad(scene))].spacing(GAP).width(FillPortion(11)));
        let spectrogram = (self.enlarged != Some(Side::Curve)).then(|| {
            let (editor, scene) = (self, *scene);
            let picture = column![
                Painted::new(Spectrogram { editor, scene }, Fill, Fill).id("spectrogram"),
                Painted::new(Timeline { editor, scene }, Fill, timeline::HEIGHT).id("time line"),
            ];
            row![picture.spacing(2), self.brushes(&scene)].spacing(GAP).width(FillPortion(9))
        });
        column![self.header(scene), row![curve, spectrogram].spacing(GUTTER)].spacing(GAP).into()
    }

    fn header<'a>(&'a self, scene: &Scene<'a>) -> Element<'a, Message> {
        let shown = self.sheet(scene.patch);
        let sheets = Sheet::ALL.map(|sheet| {
            let accent = if sheet == Sheet::Contour { theme::NEUTRAL } else { ADDITIVE };
            Button::tab(sheet.label(), sheet == shown, Message::Sheet(sheet))
                .help(sheet.help())
                .accent(accent)
                .into()
        });
        let import = Button::text("Sound or picture", Message::Import)
            .help("Turns a recording or a picture into a patch. You can also drop one on the window.");
        let import = if scene.is_roomy() { import.with(Icon::Import) } else { import.only(Icon::Import) };
        let microphone = Button::icon(Icon::Microphone, "Sing", Message::Microphone)
            .help("Records from the microphone, and makes a patch of it.");
        let microphone = scene.status.map(|_| microphone);
        let zoom = |factor| Message::Zoom { about: None, factors: [factor, 1.0], shift: (0.0, 0.0) };
        let views = row![
            Button::icon(Icon::Minus, "Zoom out", zoom(0.5)),
            Button::icon(Icon::Plus, "Zoom in", zoom(2.0))
                .help("Or turn the wheel over either picture. Drag with the right button to pan."),
            Button::icon(Icon::Fit, "Show everything", Message::Fit).help("Key 0."),
        ];
        let (shapes, edit, snap) = (self.shapes(scene), self.edit_menu(scene), self.snap_menu());
        let (gap, scopes) = (space::horizontal, self.scopes(scene));
        header(
            row![row(sheets), gap(), scopes, gap(), shapes, edit, snap, import, microphone, views]
                .spacing(GAP),
        )
    }

    /// When in the note a stroke on the curve takes effect.
    fn scopes<'a>(&self, scene: &Scene<'a>) -> Element<'a, Message> {
        let (spectrum, time) = (&scene.patch.spectrum, self.time(scene));
        let has_times = self.sheet(scene.patch) != Sheet::Contour;
        let scope = if has_times { self.scope(spectrum) } else { Scope::Whole };
        let [first, last] = self.times.0;
        let span = match scope {
            Scope::Span(span) => span,
            _ => [1.0, 2.0].map(|thirds| keyframes::tidy(first + (last - first) * thirds / 3.0)),
        };
        let choices = [Scope::Whole, Scope::Keyframe(keyframes::nearest(spectrum, time)), Scope::Span(span)];
        let buttons = SCOPES.into_iter().zip(choices).map(|([name, help], this)| {
            let is_on = std::mem::discriminant(&this) == std::mem::discriminant(&scope);
            let help = if has_times { help } else { "The contour is the same throughout the note" };
            let button = Button::text(name, Message::Scope(if is_on { scope } else { this })).help(help);
            button.on(is_on).enabled(has_times || is_on).accent(ADDITIVE).into()
        });
        row![container(Text::caption("Draw on")).padding([0.0, GAP]), row(buttons).spacing(2)]
            .align_y(Center)
            .into()
    }

    fn enlarger<'a>(&self, side: Side, name: &'a str) -> Button<'a, Message> {
        let button = Button::icon(Icon::Widen, name, Message::Enlarge(side)).help("Gives it the whole width");
        button.on(self.enlarged == Some(side)).accent(ADDITIVE)
    }

    fn tools<'a>(&self) -> Rail<'a> {
        let tools = Tool::ALL.into_iter().zip(1..).map(|(tool, key)| {
            let (icon, name, help) = tool.description();
            let button = Button::icon(icon, name, Message::Tool(tool)).help(format!("{help}. Key {key}."));
            button.on(self.tool == tool).accent(ADDITIVE).into()
        });
        column(tools).push(space::vertical()).push(self.enlarger(Side::Curve, "Enlarge the curve"))
    }

    fn brushes<'a>(&self, scene: &Scene<'a>) -> Rail<'a> {
        let brushes = Brush::ALL.map(|brush| {
            let (icon, name, help) = tools::brush(brush);
            let button = Button::icon(icon, name, Message::Brush(brush));
            button
                .help(format!("{help}. Key 8 takes the next brush."))
                .on(self.brush == brush)
                .accent(ADDITIVE)
                .into()
        });
        let chosen = self.brush_size;
        let sizes = Button::menu("Brush size", move || {
            let sizes = BRUSH_SIZES.iter().enumerate();
            sizes
                .map(|(size, (name, _))| Item::new(*name, Message::BrushSize(size)).checked(size == chosen))
                .collect()
        });

        let (spectrum, here) = (&scene.patch.spectrum, keyframes::tidy(self.time(scene)));
        // A loop needs some length, and a release mark something to hold at.
        let loop_start = if here < keyframes::loop_end(spectrum) { here } else { 0.0 };
        let release = if here > spectrum.loop_start.unwrap_or(0.0) { here } else { keyframes::end(spectrum) };
        let mark = |icon, [name, help]: [&'a str; 2], is_on: bool, arrange| {
            Button::icon(icon, name, Message::Arrange(arrange)).help(help).on(is_on).accent(ADDITIVE)
        };
        column(brushes).extend([
            sizes.only(Icon::Sizes).help("Key 9 takes the next.").into(),
            space::vertical().into(),
            self.enlarger(Side::Spectrogram, "Enlarge the spectrogram").into(),
            mark(
                Icon::Loop,
                LOOP,
                spectrum.loop_start.is_some(),
                Arrange::Loop(spectrum.loop_start.is_none().then_some(loop_start)),
            )
            .into(),
            mark(
                Icon::Flag,
                RELEASE,
                spectrum.release.is_some(),
                Arrange::Release(spectrum.release.is_none().then_some(release)),
            )
            .into(),
        ])
    }
}

//! The spectral editor: its state, its messages, and what it asks of its page.
//!
//! The `curve` shows one moment of the note, and the `spectrogram`, over the `timeline`, shows them all.

mod arranging;
mod clipboard;
mod curve;
mod editing;
mod keyed;
mod layout;
mod menus;
mod moment;
mod spectrogram;
mod timeline;
mod tools;
mod view;

use syncline_engine::{Edit, PartialEdit, Patch};
use syncline_files::OwnShape;

use arranging::Arrange;
use clipboard::Clip;
pub(crate) use clipboard::Clipping;
use editing::Gesture;
use keyed::Spot;
use spectrogram::Oscillators;
use tools::{BRUSH_SIZES, Tool};
pub(crate) use view::nearest_note;
use view::{Times, View};

use crate::edit::drawing::piece::Grip;
use crate::edit::drawing::stroke::Grain;
use crate::edit::drawing::{Brush, Place, Scope, Shape, Sheet, Snap};
use crate::job::Job;
use crate::scene::Scene;
use crate::widgets::points::PointKey;

/// The curve or the spectrogram.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Curve,
    Spectrogram,
}

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Sheet(Sheet),
    Scope(Scope),
    Tool(Tool),
    Brush(Brush),
    BrushSize(usize),
    Snap(Snap),
    /// Gives one side the whole width, or takes that back.
    Enlarge(Side),
    /// See [`View::moved`]. With no `about`, it is the centre.
    Zoom {
        about: Option<Place>,
        factors: [f32; 2],
        shift: Place,
    },
    /// Likewise for time, in seconds.
    ZoomTime {
        about: f32,
        factor: f32,
        shift: f32,
    },
    Fit,

    /// A gesture on the curve begins. With a `grip`, it is on the frame around the selected points.
    Begin {
        at: Place,
        grain: Grain,
        grip: Option<Grip>,
    },
    Move(Place),
    /// The brush is at a time and an octave, and has this `reach` in both.
    Paint {
        at: [f32; 2],
        reach: [f32; 2],
    },
    End,
    RemovePoint(Place, Grain),
    /// Moves the selected points.
    Nudge(Place),
    PointKey(PointKey),
    /// For the partial of this number, which lies at this octave.
    PartialKey(u16, f32, PointKey),
    Partial(PartialEdit),
    ClearPartials,

    Shape(Shape),
    OwnShape(OwnShape),
    KeepShape,

    Arrange(Arrange),
    Clip(Clipping),
    /// Notes are to stand at this time until the gesture ends.
    Scrub(f32),

    Measured(spectrogram::Measured),
    Import,
    Microphone,
}

/// What the editor asks of its page.
pub(crate) enum Event {
    Edit(Edit),
    Say(&'static str),
    /// A recording or a picture is to be chosen.
    Import,
    Microphone,
    /// It has yet to be named.
    KeepShape(OwnShape),
}

pub(crate) struct Editor {
    /// Whether it is only a curve and a pencil, which always draw on the whole sound.
    is_pad: bool,
    /// The player's choice. With none, it is the one last drawn on, or else the patch's natural one.
    sheet: Option<Sheet>,
    /// Until an undo.
    drawn_on: Option<Sheet>,
    /// A keyframe may lie past the last after an undo: read it through [`Self::scope`].
    scope: Scope,
    tool: Tool,
    brush: Brush,
    /// Its place in [`BRUSH_SIZES`].
    brush_size: usize,
    snap: Snap,

    views: [View; Sheet::ALL.len()],
    times: Times,
    enlarged: Option<Side>,
    /// The time last pointed at, which the curve shows while no note sounds.
    cursor: Option<f32>,
    /// The octaves between which points are selected.
    selected: Option<[f32; 2]>,
    spot: Option<Spot>,
    /// It outlasts the patch.
    clip: Option<Clip>,

    gesture: Option<Gesture>,
    /// The time at which notes stand until the gesture ends, so that what it changes is what is heard.
    pin: Option<f32>,
    is_scrubbing: bool,
    oscillators: Oscillators,
    /// On the first start, until the first stroke.
    shows_hint: bool,
}

impl Editor {
    /// For [`Self::pad`].
    pub(crate) fn new(patch: &Patch, shows_hint: bool) -> Self {
        Self { is_pad: true, shows_hint, ..Self::full(patch) }
    }

    /// For [`Self::view`].
    pub(crate) fn full(patch: &Patch) -> Self {
        Self {
            is_pad: false,
            sheet: None,
            drawn_on: None,
            scope: Scope::Whole,
            tool: Tool::Pencil,
            brush: Brush::Raise,
            brush_size: 1,
            snap: Snap::Off,
            views: View::all(&patch.spectrum),
            times: Times::fitting(&patch.spectrum),
            enlarged: None,
            cursor: None,
            selected: None,
            spot: None,
            clip: None,
            gesture: None,
            pin: None,
            is_scrubbing: false,
            oscillators: Oscillators::default(),
            shows_hint: false,
        }
    }

    /// Starts afresh on another patch.
    pub(crate) fn reset(&mut self, patch: &Patch) {
        (self.sheet, self.scope, self.cursor, self.spot) = (None, Scope::Whole, None, None);
        self.tool = if self.tool == Tool::Partials { Tool::Pencil } else { self.tool };
        self.fit(patch);
        self.interrupt();
    }

    /// Drops the gesture under way and the selected points, since the patch changes beneath them.
    pub(crate) fn interrupt(&mut self) {
        (self.gesture, self.pin, self.is_scrubbing) = (None, None, false);
        (self.selected, self.drawn_on, self.spot) = (None, None, self.spot.map(Spot::loosened));
    }

    pub(crate) fn is_scrubbing(&self) -> bool {
        self.is_scrubbing
    }

    pub(crate) fn pin(&self) -> Option<f32> {
        self.pin
    }

    /// What the keys 1 to 9 and 0 do, counted from 0.
    pub(crate) fn digit(&self, digit: usize) -> Option<Message> {
        let next_brush = Brush::ALL.into_iter().cycle().skip_while(|&brush| brush != self.brush).nth(1)?;
        let others = [
            Message::Brush(next_brush),
            Message::BrushSize((self.brush_size + 1) % BRUSH_SIZES.len()),
            Message::Fit,
        ];
        Tool::ALL.into_iter().map(Message::Tool).chain(others).nth(digit)
    }

    /// The next measurement for the spectrogram, if one is due.
    pub(crate) fn job(&mut self, scene: &Scene<'_>) -> Option<Job<Message>> {
        let is_in_view = self.enlarged != Some(Side::Curve);
        Some(is_in_view.then(|| self.oscillators.job(scene, self.times))??.lift(Message::Measured))
    }

    fn fit(&mut self, patch: &Patch) {
        (self.views, self.times) = (View::all(&patch.spectrum), Times::fitting(&patch.spectrum));
    }

    fn choose_sheet(&mut self, sheet: Sheet) {
        self.sheet = Some(sheet);
        if self.tool == Tool::Partials && sheet != Sheet::AMPLITUDE {
            self.tool = Tool::Pencil;
        }
    }

    pub(crate) fn update(&mut self, message: Message, scene: &Scene<'_>) -> Vec<Event> {
        let (patch, sheet) = (scene.patch, self.sheet(scene.patch));
        self.scope = self.scope(&patch.spectrum);
        match message {
            Message::Sheet(sheet) => {
                self.interrupt();
                self.choose_sheet(sheet);
            }
            Message::Scope(scope) => (self.scope, self.selected) = (scope, None),
            Message::Tool(tool) => {
                self.interrupt();
                (self.tool, self.drawn_on, self.spot) = (tool, Some(sheet), None);
                self.sheet = if tool == Tool::Partials { Some(Sheet::AMPLITUDE) } else { self.sheet };
            }
            Message::Brush(brush) => self.brush = brush,
            Message::BrushSize(size) => self.brush_size = size,
            Message::Snap(snap) => self.snap = snap,
            Message::Enlarge(side) => self.enlarged = (self.enlarged != Some(side)).then_some(side),
            Message::Zoom { about, factors, shift } => {
                let view = &mut self.views[sheet.index()];
                *view = view.moved(sheet, about.unwrap_or(view.centre()), factors, shift);
                let octaves = view.octaves;
                self.views.iter_mut().for_each(|other| other.octaves = octaves);
            }
            Message::ZoomTime { about, factor, shift } => self.times = self.times.moved(about, factor, shift),
            Message::Fit => self.fit(patch),
            Message::Scrub(time) => {
                (self.pin, self.cursor, self.is_scrubbing) = (Some(time), Some(time), true)
            }
            Message::Measured(measured) => self.oscillators.accept(measured),
            Message::Import => return vec![Event::Import],
            Message::Microphone => return vec![Event::Microphone],

            Message::Begin { at, grain, grip } => return self.begin(scene, at, grain, grip),
            Message::Move(to) => return self.drag(scene, to),
            Message::Paint { at, reach } => return self.paint(scene, at, reach),
            Message::End => return self.end(scene),
            Message::RemovePoint(at, grain) => return self.remove_point(scene, at, grain),
            Message::Nudge(by) => return self.nudge(scene, by),
            Message::PointKey(key) => return self.point_key(scene, key),
            Message::PartialKey(number, octave, key) => return self.partial_key(scene, number, octave, key),
            Message::Partial(edit) => return self.set_partial(scene, edit),
            Message::ClearPartials => return arranging::change(patch, |draft| draft.edits.clear()),
            Message::Shape(shape) => {
                let setting = shape.setting().map(Event::Edit);
                return self.put_shape(scene, shape.line()).into_iter().chain(setting).collect();
            }
            Message::OwnShape(shape) => return self.put_own_shape(scene, &shape),
            Message::KeepShape => return vec![Event::KeepShape(self.own_shape(scene))],
            Message::Arrange(arrange) => return self.arrange(scene, arrange),
            Message::Clip(clipping) => return self.clip(scene, clipping),
        }
        Vec::new()
    }
}

//! The spectral editor: its state, its messages, and what it asks of its page.

mod axes;
mod drawing;
mod editing;
mod plot;
mod timeline;
mod toolbar;
mod view;

use syncline_engine::{Choice, Edit, Layer, PartialEdit, Patch, Spectrum};

use view::View;
pub(crate) use view::nearest_note;

use crate::controls;
use crate::edit::stroke::{Grain, Place, Stroke};
use crate::edit::{Shape, keyframes};
use crate::scene::Scene;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tool {
    Pencil,
    Line,
    Points,
    Smooth,
    Erase,
    Partials,
}

impl Tool {
    pub(crate) const ALL: [Self; 6] =
        [Self::Pencil, Self::Line, Self::Points, Self::Smooth, Self::Erase, Self::Partials];
}

#[derive(Clone, Debug)]
pub(crate) enum Message {
    Layer(Layer),
    Tool(Tool),
    Shape(Shape),
    ClearPartials,
    Expand,
    /// See [`View::moved`]. With no `about`, it is the centre.
    Zoom {
        about: Option<Place>,
        factors: [f32; 2],
        shift: Place,
    },
    Fit,

    /// A stroke begins. For the points tool, `point` is the one taken hold of, or none for a new one.
    Begin {
        at: Place,
        grain: Grain,
        point: Option<usize>,
    },
    Move(Place),
    End,
    RemovePoint(usize),
    Partial(PartialEdit),

    Select(usize),
    /// With no time, it goes after the selected keyframe.
    Add(Option<f32>),
    Copy,
    Delete,
    /// Moves the selected keyframe to a time.
    Shift(f32),
    Loop(Option<f32>),
    Release(Option<f32>),
    Scrub(Option<f32>),

    Resynthesise,
    Control(controls::Event),
}

impl From<controls::Event> for Message {
    fn from(event: controls::Event) -> Self {
        Self::Control(event)
    }
}

/// What the editor asks of its page.
pub(crate) enum Event {
    Edit(Edit),
    Say(&'static str),
    Resynthesise,
    Control(controls::Event),
}

enum Gesture {
    Stroke(Stroke),
    Smoothing {
        last: f32,
        grain: Grain,
    },
    Point(usize),
    /// A partial or the playhead, which need nothing remembered.
    Other,
}

pub(crate) struct Editor {
    layer: Layer,
    tool: Tool,
    /// May lie past the last keyframe after an undo: read it through [`Self::selected`].
    selected: usize,
    views: [View; 4],
    gesture: Option<Gesture>,
    /// The time at which notes are held, so that what is being drawn or scrubbed is what is heard.
    pin: Option<f32>,
    is_scrubbing: bool,
    is_expanded: bool,
    /// On the first start, until the first stroke.
    shows_hint: bool,
}

impl Editor {
    pub(crate) fn new(patch: &Patch, shows_hint: bool) -> Self {
        Self {
            layer: Layer::Amplitude,
            tool: Tool::Pencil,
            selected: keyframes::first_loud(&patch.spectrum),
            views: fitting(&patch.spectrum),
            gesture: None,
            pin: None,
            is_scrubbing: false,
            is_expanded: false,
            shows_hint,
        }
    }

    /// Starts afresh on another patch.
    pub(crate) fn reset(&mut self, patch: &Patch) {
        (self.selected, self.views) = (keyframes::first_loud(&patch.spectrum), fitting(&patch.spectrum));
        self.interrupt();
    }

    /// Drops the gesture under way, since the patch has changed beneath it.
    pub(crate) fn interrupt(&mut self) {
        (self.gesture, self.pin, self.is_scrubbing) = (None, None, false);
    }

    pub(crate) fn is_expanded(&self) -> bool {
        self.is_expanded
    }

    pub(crate) fn is_scrubbing(&self) -> bool {
        self.is_scrubbing
    }

    pub(crate) fn pin(&self) -> Option<f32> {
        self.pin
    }

    /// Lets notes play through the keyframes again, unless a gesture is under way.
    pub(crate) fn unpin(&mut self) {
        self.pin = self.pin.filter(|_| self.gesture.is_some());
    }

    fn selected(&self, spectrum: &Spectrum) -> usize {
        self.selected.min(spectrum.keyframes.len().saturating_sub(1))
    }

    fn view_now(&self) -> View {
        self.views[self.layer.index()]
    }

    pub(crate) fn update(&mut self, message: Message, scene: &Scene<'_>) -> Vec<Event> {
        let (patch, spectrum) = (scene.patch, &scene.patch.spectrum);
        self.selected = self.selected(spectrum);
        match message {
            Message::Layer(layer) => {
                (self.layer, self.gesture) = (layer, None);
                if self.tool == Tool::Partials && layer != Layer::Amplitude {
                    self.tool = Tool::Pencil;
                }
            }
            Message::Tool(tool) => {
                (self.tool, self.gesture) = (tool, None);
                if tool == Tool::Partials {
                    self.layer = Layer::Amplitude;
                }
            }
            Message::Expand => self.is_expanded ^= true,
            Message::Zoom { about, factors, shift } => {
                let view = self.view_now();
                let view = view.moved(self.layer, about.unwrap_or(view.centre()), factors, shift);
                self.views[self.layer.index()] = view;
                self.views.iter_mut().for_each(|other| other.octaves = view.octaves);
            }
            Message::Fit => self.views = fitting(spectrum),
            Message::Select(index) => {
                self.selected = index;
                self.pin_selected(spectrum);
            }
            Message::Scrub(time) => {
                (self.pin, self.is_scrubbing) = (time.or(self.pin), time.is_some());
                self.gesture = time.map(|_| Gesture::Other);
            }
            Message::End => self.gesture = None,
            Message::Resynthesise => return vec![Event::Resynthesise],
            Message::Control(event) => return vec![Event::Control(event)],

            Message::Begin { at, grain, point } => return self.begin(patch, at, grain, point),
            Message::Move(to) => return self.drag(patch, to),
            Message::RemovePoint(index) => return self.remove_point(patch, index),
            Message::Shape(shape) => return self.shape(patch, shape),
            Message::Partial(edit) => return self.set_partial(patch, edit),

            Message::Add(time) => return self.add(spectrum, time),
            Message::Copy => return self.copy(spectrum),
            Message::Delete => return self.delete(spectrum),
            Message::Shift(time) => return self.shift(spectrum, time),
            Message::Loop(time) => return self.arrange(spectrum, |draft| keyframes::set_loop(draft, time)),
            Message::Release(time) => {
                return self.arrange(spectrum, |draft| keyframes::set_release(draft, time));
            }
            Message::ClearPartials => return self.arrange(spectrum, |draft| draft.edits.clear()),
        }
        Vec::new()
    }

    fn pin_selected(&mut self, spectrum: &Spectrum) {
        self.pin = spectrum
            .keyframes
            .get(self.selected)
            .filter(|_| spectrum.keyframes.len() > 1)
            .map(|keyframe| keyframe.time);
    }
}

fn fitting(spectrum: &Spectrum) -> [View; 4] {
    std::array::from_fn(|index| View::fitting(spectrum, Layer::from_index(index)))
}

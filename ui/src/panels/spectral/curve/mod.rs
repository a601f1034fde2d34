//! The plot of one moment of the note, as it takes input. `marks`, `stems` and `axes` paint it.

mod axes;
mod marks;
mod stems;

use iced::mouse::{Button, Interaction};
use iced::{Point, Rectangle, Size, Vector};
use syncline_engine::{Layer, Partial, PartialEdit};

use super::keyed::Spot;
use super::view::Map;
use super::{Clipping, Editor, Message, Tool};
use crate::about::About;
use crate::edit::drawing::piece::{self, GRASP, Grip};
use crate::edit::drawing::{FLOOR, Place, Polyline, Sheet};
use crate::edit::keyframes;
use crate::paint::{Input, Look, Painter, Sketch, rect};
use crate::scene::Scene;
use crate::signal::Signal;
use crate::widgets::points::{self, PointKey};

pub(super) struct Plot<'a> {
    editor: &'a Editor,
    scene: Scene<'a>,
    sheet: Sheet,
    shown: Polyline,
    /// For the partials tool: those of the moment in view, silenced ones too.
    bars: Vec<Partial>,
}

#[derive(Default)]
pub(super) enum Drag {
    #[default]
    None,
    Draw,
    Pan,
    /// The first few pixels decide whether a bar moves up and down or sideways.
    Bar {
        edit: PartialEdit,
        moved: Vector,
        is_sideways: Option<bool>,
    },
}

impl<'a> Plot<'a> {
    pub(super) fn new(editor: &'a Editor, scene: &Scene<'a>) -> Self {
        let bars = if editor.tool == Tool::Partials { stems::bars(editor, scene) } else { Vec::new() };
        Self { editor, scene: *scene, sheet: editor.sheet(scene.patch), shown: editor.shown(scene), bars }
    }

    /// It leaves room for the read-out above, the values to the left, and the piano and Hz beneath.
    fn map(&self, size: Size) -> Map {
        let area = rect(38.0, 24.0, size.width - 48.0, size.height - 52.0);
        Map { view: self.editor.views[self.sheet.index()], area }
    }

    /// The place that a stroke at `at` means. The floor of the levels in view is silence.
    fn place(&self, map: Map, at: Point) -> Place {
        let (octave, value) = map.place(at);
        let is_drawing = self.editor.tool != Tool::Select;
        let is_silence = is_drawing && self.sheet.is_level() && at.y >= map.floor() && value <= FLOOR;
        (octave, if is_silence { Layer::SILENCE } else { value })
    }

    fn point_at(&self, map: Map, at: Point) -> Option<usize> {
        piece::corner_at(&self.shown, map.place(at), map.grain(), map.view.values)
    }

    fn bar_at(&self, map: Map, at: Point) -> Option<&Partial> {
        let distance = |bar: &Partial| (map.x(bar.hz.log2()) - at.x).abs();
        let near = self.bars.iter().filter(|bar| distance(bar) <= 2.0 * GRASP);
        near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// Around the selected points.
    fn frame(&self, map: Map) -> Option<Rectangle> {
        let [octaves, values] = piece::frame(&piece::between(&self.shown, self.editor.selected?))?;
        let [left, right] = octaves.map(|octave| map.x(octave).clamp(map.area.x, map.right()));
        Some(rect(left, map.y(values[1]), right - left, map.y(values[0]) - map.y(values[1])).expand(GRASP))
    }

    fn grip_at(&self, map: Map, at: Point) -> Option<Grip> {
        let frame = self.frame(map).filter(|frame| frame.expand(GRASP / 2.0).contains(at))?;
        let edges = [
            (Grip::Octave(0), at.x - frame.x),
            (Grip::Octave(1), frame.x + frame.width - at.x),
            (Grip::Value(0), frame.y + frame.height - at.y),
            (Grip::Value(1), at.y - frame.y),
        ];
        Some(
            edges
                .into_iter()
                .find(|&(_, inside)| inside < GRASP / 2.0)
                .map_or(Grip::Inside, |(grip, _)| grip),
        )
    }

    /// What the keyboard goes through, which is the bars or else the curve's points, and which of them it is on.
    fn keyed(&self) -> (Vec<Place>, Option<usize>) {
        if self.editor.tool != Tool::Partials {
            return self.editor.points(&self.shown);
        }
        let is_chosen =
            |bar: &Partial| matches!(self.editor.spot, Some(Spot::Partial(number)) if number == bar.number);
        (self.bars.iter().map(|bar| (bar.hz.log2(), bar.db)).collect(), self.bars.iter().position(is_chosen))
    }

    fn key(&self, look: Look, input: Input<'_>) -> Option<Message> {
        let (places, chosen) = matches!(input, Input::Key(_) | Input::Choose(_)).then(|| self.keyed())?;
        let key = PointKey::of(input, look, places.len(), chosen.filter(|_| self.editor.selected.is_none()))?;
        let bar = self.bars.get(key.place());
        Some(bar.map_or(Message::PointKey(key), |bar| Message::PartialKey(bar.number, bar.hz.log2(), key)))
    }

    /// A value with its unit.
    fn reading(&self, value: f32) -> String {
        match self.sheet {
            Sheet::Layer(Layer::Phase) => format!("{value:+.2} cycles"),
            sheet if sheet.is_level() && value <= Layer::SILENCE => "silent".into(),
            sheet => format!("{value:+.1} {}", sheet.unit()),
        }
    }

    /// One of [`Self::keyed`], in words.
    fn words(&self, index: usize, (octave, value): Place) -> String {
        let hz = format!("{:.*} Hz", usize::from(octave.exp2() < 999.95), octave.exp2());
        match self.bars.get(index) {
            Some(bar) => format!("Partial {}: {hz}, {}", bar.number, self.reading(value)),
            None => format!("Point {}: {hz}, {}", index + 1, self.reading(value)),
        }
    }

    fn press(
        &self,
        drag: &mut Drag,
        map: Map,
        at: Point,
        button: Button,
        is_double: bool,
    ) -> Option<Message> {
        let is_on_point = self.editor.tool == Tool::Points && self.point_at(map, at).is_some();
        *drag = Drag::None;
        match self.bar_at(map, at) {
            _ if is_on_point && (is_double || button == Button::Right) => {
                return Some(Message::RemovePoint(map.place(at), map.grain()));
            }
            _ if button != Button::Left || at.y > map.floor() + 2.0 && !self.editor.is_pad => {
                *drag = Drag::Pan
            }
            Some(bar) if is_double => {
                return Some(Message::Partial(PartialEdit { number: bar.number, gain: 0.0, detune: 0.0 }));
            }
            Some(bar) => {
                let edit = keyframes::partial_edit(&self.scene.patch.spectrum, bar.number);
                // A silenced bar is picked up from the floor, not from far beneath it.
                let gain = edit.gain + (map.view.values[0] - bar.db).max(0.0);
                *drag =
                    Drag::Bar { edit: PartialEdit { gain, ..edit }, moved: Vector::ZERO, is_sideways: None };
            }
            None if self.editor.tool == Tool::Partials => {}
            None => {
                *drag = Drag::Draw;
                let (grain, grip) = (map.grain(), self.grip_at(map, at));
                return Some(Message::Begin { at: self.place(map, at), grain, grip });
            }
        }
        None
    }

    fn drag(&self, drag: &mut Drag, look: Look, at: Point, by: Vector) -> Option<Message> {
        let map = self.map(look.bounds.size());
        match drag {
            Drag::None => None,
            Drag::Draw => Some(Message::Move(self.place(map, at))),
            Drag::Pan => {
                Some(Message::Zoom { about: None, factors: [1.0; 2], shift: map.distance(by * -1.0) })
            }
            Drag::Bar { edit, moved, is_sideways } => {
                *moved += by * if look.modifiers.shift() && is_sideways.is_some() { 0.1 } else { 1.0 };
                if moved.x.hypot(moved.y) > 3.0 {
                    is_sideways.get_or_insert(moved.x.abs() > moved.y.abs());
                }
                let (octaves, db) = map.distance(*moved);
                let old = keyframes::partial_edit(&self.scene.patch.spectrum, edit.number);
                Some(Message::Partial(match (*is_sideways)? {
                    true => PartialEdit { detune: edit.detune + 1200.0 * octaves, ..old },
                    false if at.y >= map.floor() => PartialEdit { gain: Layer::SILENCE, ..old },
                    false => PartialEdit { gain: edit.gain + db, ..old },
                }))
            }
        }
    }
}

impl Painter<Message> for Plot<'_> {
    type Memory = Drag;

    fn paint(&self, drag: &Drag, look: Look, sketch: &mut Sketch) {
        self.draw(drag, look, sketch);
    }

    fn input(&self, drag: &mut Drag, look: Look, input: Input<'_>) -> Option<Signal<Message>> {
        if let Some(message) = self.key(look, input) {
            return Some(message.into());
        }
        let map = self.map(look.bounds.size());
        let zoom = |about, factors, by: Vector| Message::Zoom { about, factors, shift: map.distance(by) };
        let step = |pixels: f32| input.arrow().map(|step| Vector::new(step.x, -step.y) * pixels);
        let has_selection = self.editor.selected.is_some();
        let message = match input {
            Input::Press { at, button, is_double } => self.press(drag, map, at, button, is_double)?,
            Input::Drag { at, by } => self.drag(drag, look, at, by)?,
            Input::Release { .. } => {
                *drag = Drag::None;
                Message::End
            }
            Input::Wheel { by, .. } if look.modifiers.shift() => {
                zoom(None, [1.0; 2], Vector::new(-40.0 * (by.x + by.y), 0.0))
            }
            Input::Wheel { at, by } => {
                let factor = 1.25f32.powf(by.y);
                let factors =
                    if look.modifiers.command() || at.x < map.area.x { [1.0, factor] } else { [factor, 1.0] };
                zoom(Some(map.place(at)), factors, Vector::new(-40.0 * by.x, 0.0))
            }
            Input::Character("+" | "=") => zoom(None, [2.0, 1.0], Vector::ZERO),
            Input::Character("-") => zoom(None, [0.5, 1.0], Vector::ZERO),
            _ if has_selection && input.is_delete() => Message::Clip(Clipping::Delete),
            _ if has_selection => {
                Message::Nudge(map.distance(step(if look.modifiers.shift() { 1.0 } else { 5.0 })?))
            }
            _ => zoom(None, [1.0; 2], step(40.0)?),
        };
        // The pad has no button that would bring the whole view back.
        (!self.editor.is_pad || !matches!(message, Message::Zoom { .. })).then(|| message.into())
    }

    fn cursor(&self, look: Look) -> Interaction {
        let (map, at) = (self.map(look.bounds.size()), look.pointer.unwrap_or_default());
        match self.grip_at(map, at) {
            Some(Grip::Inside) => Interaction::Move,
            Some(Grip::Octave(_)) => Interaction::ResizingHorizontally,
            Some(Grip::Value(_)) => Interaction::ResizingVertically,
            None if at.y > map.floor() + 2.0 && !look.is_pressed && !self.editor.is_pad => Interaction::Grab,
            None => Interaction::Crosshair,
        }
    }

    fn about(&self, _: &Self::Memory) -> About {
        let ((places, chosen), name) = (self.keyed(), format!("{} curve", self.sheet.label()));
        let about = About::list(name, places.len(), chosen, |index| self.words(index, places[index]));
        About { is_drifting: self.scene.sounding().is_some(), ..about.help(points::HELP) }
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

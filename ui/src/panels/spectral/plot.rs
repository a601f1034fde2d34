//! The spectral editor's plot, as it takes input. `drawing` and `axes` paint it.

use iced::mouse::{Button, Interaction};
use iced::{Point, Size, Vector};
use syncline_engine::{Keyframe, Layer, Partial, PartialEdit, Spectrum, sounding_partials};

use super::view::Map;
use super::{Editor, Message, Tool};
use crate::edit::keyframes;
use crate::edit::stroke::{self, Place};
use crate::paint::{Input, Look, Painter, Sketch, rect};
use crate::scene::Scene;
use crate::signal::Signal;

/// Pixels within which a point or a bar is taken hold of.
const GRASP: f32 = 9.0;

pub(super) struct Plot<'a> {
    pub(super) editor: &'a Editor,
    pub(super) scene: Scene<'a>,
    /// For the partials tool: the selected keyframe's partials at the last note, silenced ones too.
    pub(super) bars: Vec<Partial>,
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
        let mut plot = Self { editor, scene: *scene, bars: Vec::new() };
        if let Some(keyframe) = plot.keyframe(0).filter(|_| editor.tool == Tool::Partials) {
            let whole = &scene.patch.spectrum;
            let mut ungained = Spectrum::new(vec![keyframe.clone()]);
            ungained.edits = whole.edits.iter().map(|&edit| PartialEdit { gain: 0.0, ..edit }).collect();
            plot.bars = sounding_partials(&ungained, &scene.patch.values, scene.note_hz(), keyframe.time);
            plot.bars.iter_mut().for_each(|bar| bar.db += keyframes::partial_edit(whole, bar.number).gain);
        }
        plot
    }

    /// The selected keyframe, or the one `offset` places from it.
    pub(super) fn keyframe(&self, offset: isize) -> Option<&'a Keyframe> {
        let spectrum = &self.scene.patch.spectrum;
        spectrum.keyframes.get(self.editor.selected(spectrum).checked_add_signed(offset)?)
    }

    /// It leaves room for the read-out above, the values to the left, and the piano and Hz beneath.
    pub(super) fn map(&self, size: Size) -> Map {
        Map { view: self.editor.view_now(), area: rect(38.0, 24.0, size.width - 48.0, size.height - 52.0) }
    }

    /// The place that a stroke at `at` means. The floor of the levels in view is silence.
    pub(super) fn place(&self, map: Map, at: Point) -> Place {
        let (octave, value) = map.place(at);
        let is_level = matches!(self.editor.layer, Layer::Amplitude | Layer::Noise);
        let is_silence = is_level && at.y >= map.floor() && value <= super::View::LEVELS[0];
        (octave, if is_silence { Layer::SILENCE } else { value })
    }

    pub(super) fn point_at(&self, map: Map, at: Point) -> Option<usize> {
        let distances =
            stroke::places(&self.keyframe(0)?[self.editor.layer]).map(|place| map.point(place).distance(at));
        nearest(distances, GRASP)
    }

    pub(super) fn bar_at(&self, map: Map, at: Point) -> Option<&Partial> {
        self.bars.get(nearest(self.bars.iter().map(|bar| (map.x(bar.hz.log2()) - at.x).abs()), 2.0 * GRASP)?)
    }

    fn press(
        &self,
        drag: &mut Drag,
        map: Map,
        at: Point,
        button: Button,
        is_double: bool,
    ) -> Option<Message> {
        let is_removal = is_double || button == Button::Right;
        let point = self.point_at(map, at).filter(|_| self.editor.tool == Tool::Points);
        *drag = Drag::None;
        match (self.editor.tool, point, self.bar_at(map, at)) {
            (_, Some(index), _) if is_removal => return Some(Message::RemovePoint(index)),
            _ if button != Button::Left || at.y > map.floor() + 2.0 => *drag = Drag::Pan,
            (_, _, Some(bar)) if is_double => {
                return Some(Message::Partial(PartialEdit { number: bar.number, gain: 0.0, detune: 0.0 }));
            }
            (_, _, Some(bar)) => {
                let edit = keyframes::partial_edit(&self.scene.patch.spectrum, bar.number);
                // A silenced bar is picked up from the floor, not from far beneath it.
                let gain = edit.gain + (map.view.values[0] - bar.db).max(0.0);
                *drag =
                    Drag::Bar { edit: PartialEdit { gain, ..edit }, moved: Vector::ZERO, is_sideways: None };
            }
            (Tool::Partials, ..) => {}
            _ => {
                *drag = Drag::Draw;
                return Some(Message::Begin { at: self.place(map, at), grain: map.grain(), point });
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

/// The index of the least distance, if it is within `reach`.
fn nearest(distances: impl Iterator<Item = f32>, reach: f32) -> Option<usize> {
    distances
        .enumerate()
        .filter(|&(_, distance)| distance <= reach)
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(index, _)| index)
}

impl Painter<Message> for Plot<'_> {
    type Memory = Drag;

    fn paint(&self, drag: &Drag, look: Look, sketch: &mut Sketch) {
        self.draw(drag, look, sketch);
    }

    fn input(&self, drag: &mut Drag, look: Look, input: Input<'_>) -> Option<Signal<Message>> {
        let map = self.map(look.bounds.size());
        let zoom = |about, factors, by: Vector| Message::Zoom { about, factors, shift: map.distance(by) };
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
            _ => zoom(None, [1.0; 2], input.arrow().map(|step| Vector::new(step.x, -step.y) * 40.0)?),
        };
        Some(message.into())
    }

    fn cursor(&self, look: Look) -> Interaction {
        let is_on_ruler = look.pointer.is_some_and(|at| at.y > self.map(look.bounds.size()).floor() + 2.0);
        if is_on_ruler && !look.is_pressed { Interaction::Grab } else { Interaction::Crosshair }
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

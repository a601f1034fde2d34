//! The time line: keyframes, the loop and release marks, and a playhead for each voice.

use iced::mouse::{Button, Interaction};
use iced::{Point, Size};
use syncline_engine::{Param, Spectrum};

use super::{Editor, Message};
use crate::edit::keyframes;
use crate::paint::{Align, Input, Look, Painter, Sketch, rect, text_width};
use crate::scene::Scene;
use crate::signal::Signal;
use crate::theme::{self, ADDITIVE};

const MARGIN: f32 = 14.0;
/// The marks and the scale lie above this height, and the keyframes beneath it.
const RULER: f32 = 17.0;
const LANE: f32 = 28.0;
const GRASP: f32 = 8.0;

pub(super) struct Timeline<'a> {
    pub(super) editor: &'a Editor,
    pub(super) scene: Scene<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Keyframe(usize),
    Loop,
    Release,
    Track,
}

/// Places go with the square root of time, which gives a note's attack room.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    seconds: f32,
    width: f32,
}

impl Axis {
    fn x(self, time: f32) -> f32 {
        MARGIN + self.width * (time / self.seconds).sqrt().min(1.0)
    }

    fn time(self, x: f32) -> f32 {
        keyframes::tidy(self.seconds * ((x - MARGIN) / self.width).max(0.0).powi(2))
    }
}

/// The axis stays as it was at the press, or it would stretch away from the hand.
pub(super) struct Drag {
    part: Part,
    axis: Axis,
    /// Pixels from the part to where it was taken hold of.
    offset: f32,
    /// Where the press was, until the pointer has left it.
    start: Option<Point>,
}

impl Timeline<'_> {
    fn spectrum(&self) -> &Spectrum {
        &self.scene.patch.spectrum
    }

    fn axis(&self, size: Size) -> Axis {
        let last = keyframes::end(self.spectrum()).max(self.spectrum().release.unwrap_or(0.0));
        Axis { seconds: (1.3 * last).max(2.0), width: size.width - 2.0 * MARGIN }
    }

    fn time_of(&self, part: Part) -> Option<f32> {
        match part {
            Part::Keyframe(index) => self.spectrum().keyframes.get(index).map(|keyframe| keyframe.time),
            Part::Loop => self.spectrum().loop_start,
            Part::Release => self.spectrum().release,
            Part::Track => None,
        }
    }

    fn part_at(&self, look: Look) -> Option<Part> {
        let (at, axis) = (look.pointer?, self.axis(look.bounds.size()));
        // The loop's flag flies to the left of its time, and the release's to the right.
        let parts: Vec<_> = if at.y < RULER {
            vec![(Part::Loop, -6.0), (Part::Release, 6.0)]
        } else {
            (0..self.spectrum().keyframes.len()).map(|index| (Part::Keyframe(index), 0.0)).collect()
        };
        let near = parts
            .into_iter()
            .filter_map(|(part, shift)| Some((part, (axis.x(self.time_of(part)?) + shift - at.x).abs())));
        Some(
            near.filter(|&(_, distance)| distance <= GRASP)
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .map_or(Part::Track, |(part, _)| part),
        )
    }

    fn scale(&self, axis: Axis, sketch: &mut Sketch) {
        let flags = [self.spectrum().loop_start, self.spectrum().release]
            .into_iter()
            .flatten()
            .map(|time| axis.x(time));
        let mut taken = 0.0;
        let times = [
            0.0, 0.01, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 10.0, 20.0, 30.0, 60.0, 120.0, 300.0, 600.0,
        ];
        for time in times.into_iter().filter(|&time| time <= axis.seconds) {
            let (name, x) = (format!("{time} s"), axis.x(time));
            let width = text_width(&name, theme::SMALL);
            if x - width / 2.0 > taken {
                taken = x + width / 2.0 + 20.0;
                sketch.block(rect(x, RULER, 1.0, sketch.size.height - RULER - 3.0), theme::GRID);
                if flags.clone().all(|flag| (flag - x).abs() > width / 2.0 + 14.0) {
                    sketch.caption(&name, rect(x - width / 2.0, 2.0, width, 14.0), Align::Left, theme::DIM);
                }
            }
        }
    }

    fn marks(&self, axis: Axis, lit: Option<Part>, sketch: &mut Sketch) {
        if let Some(start) = self.spectrum().loop_start {
            let (left, right) = (axis.x(start), axis.x(keyframes::loop_end(self.spectrum())));
            sketch.block(
                rect(left, RULER + 2.0, right - left, 2.0 * (LANE - RULER - 2.0)),
                ADDITIVE.scale_alpha(0.12),
            );
        }
        for (part, letter, left) in [(Part::Loop, "L", -12.0), (Part::Release, "R", 0.0)] {
            let Some(x) = self.time_of(part).map(|time| axis.x(time).round()) else { continue };
            let (flag, color) = (
                rect(x + left, 2.0, 13.0, 13.0),
                if lit == Some(part) { theme::TEXT } else { theme::NEUTRAL },
            );
            sketch.block(rect(x, 4.0, 1.0, sketch.size.height - 7.0), color);
            sketch.rounded(flag, 2.0, color);
            sketch.caption(letter, flag, Align::Centre, theme::BACKDROP);
        }
    }
}

impl Painter<Message> for Timeline<'_> {
    type Memory = Option<Drag>;

    fn paint(&self, drag: &Option<Drag>, look: Look, sketch: &mut Sketch) {
        let (spectrum, axis) =
            (self.spectrum(), drag.as_ref().map_or(self.axis(sketch.size), |drag| drag.axis));
        let (lit, selected) = (self.part_at(look), self.editor.selected(spectrum));
        sketch.well();
        self.scale(axis, sketch);
        self.marks(axis, lit, sketch);
        sketch.block(rect(MARGIN, LANE, axis.width, 1.0), theme::RAISED);
        sketch.block(
            rect(MARGIN, LANE, axis.x(keyframes::end(spectrum)) - MARGIN, 1.0),
            theme::mix(theme::WELL, ADDITIVE, 0.5),
        );
        if !self.scene.is_off(Param::ADDITIVE_LEVEL) {
            for voice in self.scene.meters.engine.voices() {
                let color = if voice.released { theme::IDLE } else { theme::TEXT };
                sketch.block(
                    rect(axis.x(voice.playhead) - 0.5, RULER, 2.0, sketch.size.height - RULER - 2.0),
                    color,
                );
            }
        }
        let others = (0..spectrum.keyframes.len()).filter(|&index| index != selected);
        for index in others.chain((!spectrum.keyframes.is_empty()).then_some(selected)) {
            let (x, y) = (axis.x(spectrum.keyframes[index].time).round() + 0.5, LANE + 0.5);
            let diamond = |r: f32| [[x - r, y], [x, y - r], [x + r, y], [x, y + r]].map(Point::from).into();
            let color = if lit == Some(Part::Keyframe(index)) { theme::TEXT } else { ADDITIVE };
            sketch.polygon(diamond(if index == selected { 7.5 } else { 6.0 }), color);
            if index != selected {
                sketch.polygon(diamond(4.0), theme::WELL);
            }
        }
    }

    fn input(&self, drag: &mut Option<Drag>, look: Look, input: Input<'_>) -> Option<Signal<Message>> {
        let (axis, selected) = (self.axis(look.bounds.size()), self.editor.selected(self.spectrum()));
        let both = |first: Message, second: Message| Some(Signal::Several(vec![first, second]));
        let message = match input {
            Input::Press { at, button, is_double } => match self.part_at(look)? {
                Part::Keyframe(index) if button == Button::Right => {
                    return both(Message::Select(index), Message::Delete);
                }
                Part::Loop if button == Button::Right => Message::Loop(None),
                Part::Release if button == Button::Right => Message::Release(None),
                _ if button != Button::Left => return None,
                Part::Track if is_double => Message::Add(Some(axis.time(at.x))),
                part => {
                    let offset = self.time_of(part).map_or(0.0, |time| at.x - axis.x(time));
                    *drag = Some(Drag { part, axis, offset, start: Some(at) });
                    match part {
                        Part::Keyframe(index) => Message::Select(index),
                        Part::Track => Message::Scrub(Some(axis.time(at.x))),
                        Part::Loop | Part::Release => return None,
                    }
                }
            },
            Input::Drag { at, .. } => {
                let drag =
                    drag.as_mut().filter(|drag| drag.start.is_none_or(|start| start.distance(at) > 3.0))?;
                let (time, is_first) = (drag.axis.time(at.x - drag.offset), drag.start.take().is_some());
                match drag.part {
                    Part::Keyframe(_) if is_first && look.modifiers.alt() => {
                        return both(Message::Copy, Message::Shift(time));
                    }
                    Part::Keyframe(_) => Message::Shift(time),
                    Part::Loop => Message::Loop(Some(time)),
                    Part::Release => Message::Release(Some(time)),
                    Part::Track => Message::Scrub(Some(time)),
                }
            }
            Input::Release { .. } => drag.take().map(|_| Message::Scrub(None))?,
            _ if input.is_delete() => Message::Delete,
            _ => match input.arrow()? {
                step if step.x == 0.0 => {
                    let time = self.time_of(Part::Keyframe(selected))?;
                    Message::Shift(time + step.y * if look.modifiers.shift() { 0.001 } else { 0.05 })
                }
                step => Message::Select(selected.saturating_add_signed(step.x as isize)),
            },
        };
        Some(message.into())
    }

    fn tip(&self, look: Look) -> Option<[String; 2]> {
        let part = self.part_at(look)?;
        let name = match part {
            Part::Keyframe(index) => format!("Keyframe {}", index + 1),
            Part::Loop => "Loop mark".into(),
            Part::Release => "Release mark".into(),
            Part::Track => {
                return Some([
                    "Time line".into(),
                    "Drag to hear any moment. Double-click to add a keyframe.".into(),
                ]);
            }
        };
        Some([
            format!("{name}, at {} s", self.time_of(part)?),
            "Drag to move it. Right-click to remove it.".into(),
        ])
    }

    fn cursor(&self, look: Look) -> Interaction {
        if self.part_at(look) == Some(Part::Track) {
            Interaction::ResizingHorizontally
        } else {
            Interaction::Grab
        }
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

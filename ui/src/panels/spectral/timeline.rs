//! The time line: its scale and marks above, and beneath them the keyframes and the selected span.

use iced::Point;
use iced::mouse::{Button, Interaction};
use syncline_engine::Spectrum;

use super::spectrogram::playheads;
use super::view::{TimeMap, round_step};
use super::{Arrange, Editor, Message};
use crate::about::About;
use crate::edit::drawing::Scope;
use crate::edit::keyframes;
use crate::keys::COMMAND_KEY;
use crate::paint::{Align, Input, Look, Painter, Sketch, rect, text_width};
use crate::scene::Scene;
use crate::signal::Signal;
use crate::theme::{self, ADDITIVE};

pub(super) const HEIGHT: f32 = 40.0;
/// The marks and the scale lie above this height, and the keyframes beneath it.
const RULER: f32 = 17.0;
const LANE: f32 = 28.0;
const GRASP: f32 = 7.0;

pub(super) struct Timeline<'a> {
    pub(super) editor: &'a Editor,
    pub(super) scene: Scene<'a>,
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Scale,
    Loop,
    Release,
    Lane,
    Keyframe(usize),
    /// The lane, at one keyframe of very many.
    Crowd(usize),
    /// The selected span's start, 0, or its end, 1.
    Edge(usize),
}

pub(super) struct Drag {
    part: Part,
    /// The scope as it was at the press.
    scope: Scope,
    start: Point,
    /// The part's time then, or else the pointer's.
    time: f32,
    has_moved: bool,
}

impl Timeline<'_> {
    fn spectrum(&self) -> &Spectrum {
        &self.scene.patch.spectrum
    }

    fn scope(&self) -> Scope {
        self.editor.scope(self.spectrum())
    }

    fn time_of(&self, part: Part) -> Option<f32> {
        match (part, self.scope()) {
            (Part::Keyframe(index), _) => self.spectrum().keyframes.get(index).map(|keyframe| keyframe.time),
            (Part::Loop, _) => self.spectrum().loop_start,
            (Part::Release, _) => self.spectrum().release,
            (Part::Edge(edge), Scope::Span(span)) => Some(span[edge]),
            _ => None,
        }
    }

    /// Whether the keyframes in view lie too close together to be diamonds.
    fn is_crowded(&self, map: TimeMap) -> bool {
        self.spectrum().keyframes.iter().filter(|keyframe| map.shows(keyframe.time)).count() as f32
            > map.width / 16.0
    }

    fn part_at(&self, look: Look) -> Option<Part> {
        let (at, map) = (look.pointer?, self.editor.times.across(look.bounds.width));
        // Flags and a span's grips stand to the outer side of their times.
        let (ground, parts): (_, Vec<_>) = if at.y < RULER {
            (Part::Scale, vec![(Part::Loop, -6.0), (Part::Release, 6.0)])
        } else {
            let count = self.spectrum().keyframes.len();
            let edges = [(Part::Edge(0), -8.0), (Part::Edge(1), 8.0)];
            (
                Part::Lane,
                edges.into_iter().chain((0..count).map(|index| (Part::Keyframe(index), 0.0))).collect(),
            )
        };
        let near = parts.into_iter().filter_map(|(part, shift)| {
            Some((part, (map.x(self.time_of(part).filter(|&time| map.shows(time))?) + shift - at.x).abs()))
        });
        let nearest = near.filter(|&(_, distance)| distance <= GRASP).min_by(|a, b| a.1.total_cmp(&b.1));
        Some(match nearest {
            // A crowd leaves no room between keyframes, so a drag selects until one has been clicked.
            Some((Part::Keyframe(index), _))
                if self.is_crowded(map) && !self.editor.is_selected(self.spectrum(), index) =>
            {
                Part::Crowd(index)
            }
            _ => nearest.map_or(ground, |(part, _)| part),
        })
    }

    fn scale(&self, map: TimeMap, sketch: &mut Sketch) {
        let flags = [self.spectrum().loop_start, self.spectrum().release].into_iter().flatten();
        let flags = flags.filter(|&time| map.shows(time)).map(|time| map.x(time));
        let step = round_step(map.times[1] - map.times[0], map.width / 56.0);
        for count in (map.times[0] / step).ceil() as u32..=(map.times[1] / step) as u32 {
            let time = keyframes::tidy(count as f32 * step);
            let (name, x) = (format!("{time} s"), map.x(time));
            let width = text_width(&name, theme::SMALL);
            sketch.block(rect(x, RULER, 1.0, HEIGHT - RULER - 3.0), theme::GRID);
            let is_clear = flags.clone().all(|flag| (flag - x).abs() > width / 2.0 + 14.0);
            if is_clear && x + width / 2.0 < sketch.size.width {
                sketch.caption(&name, rect(x - width / 2.0, 2.0, width, 14.0), Align::Left, theme::DIM);
            }
        }
    }

    fn marks(&self, map: TimeMap, lit: Option<Part>, sketch: &mut Sketch) {
        let color = |part| if lit == Some(part) { theme::TEXT } else { theme::NEUTRAL };
        if let Some(start) = self.spectrum().loop_start {
            let (left, right) = (map.x(start), map.x(keyframes::loop_end(self.spectrum())));
            sketch.block(rect(left, RULER - 1.0, right - left, 2.0), theme::IDLE);
        }
        for (part, letter, left) in [(Part::Loop, "L", -12.0), (Part::Release, "R", 0.0)] {
            let Some(time) = self.time_of(part).filter(|&time| map.shows(time)) else { continue };
            let flag = rect(map.x(time).round() + left, 2.0, 13.0, 13.0);
            sketch.block(rect(map.x(time), 4.0, 1.0, HEIGHT - 7.0), color(part));
            sketch.rounded(flag, 2.0, color(part));
            sketch.caption(letter, flag, Align::Centre, theme::BACKDROP);
        }
        if let Scope::Span(span) = self.scope() {
            let [left, right] = span.map(|time| map.x(time));
            sketch.block(rect(left, RULER + 2.0, right - left, 19.0), theme::TEXT.scale_alpha(0.14));
            for (edge, x) in
                [left - 9.0, right + 6.0].into_iter().enumerate().filter(|it| map.shows(span[it.0]))
            {
                sketch.rounded(rect(x, RULER + 2.0, 3.0, 19.0), 1.5, color(Part::Edge(edge)));
            }
        }
    }

    fn keyframes(&self, map: TimeMap, lit: Option<Part>, sketch: &mut Sketch) {
        let (spectrum, is_crowded) = (self.spectrum(), self.is_crowded(map));
        let mut order: Vec<_> =
            (0..spectrum.keyframes.len()).filter(|&at| map.shows(spectrum.keyframes[at].time)).collect();
        order.sort_by_key(|&index| self.editor.is_selected(spectrum, index));
        for index in order {
            let (x, y) = (map.x(spectrum.keyframes[index].time).round() + 0.5, LANE + 0.5);
            let is_selected = self.editor.is_selected(spectrum, index);
            let color = if matches!(lit, Some(Part::Keyframe(at) | Part::Crowd(at)) if at == index) {
                theme::TEXT
            } else {
                ADDITIVE
            };
            let diamond = |r: f32| [[x - r, y], [x, y - r], [x + r, y], [x, y + r]].map(Point::from).into();
            if is_crowded && self.scope() != Scope::Keyframe(index) {
                sketch.block(
                    rect(x - 0.5, LANE - 4.0, 1.0, 9.0),
                    if is_selected { theme::TEXT } else { color },
                );
                continue;
            }
            sketch.polygon(diamond(6.5), color);
            if !is_selected {
                sketch.polygon(diamond(4.5), theme::WELL);
            }
        }
    }

    fn press(
        &self,
        part: Part,
        time: f32,
        look: Look,
        button: Button,
        is_double: bool,
    ) -> Option<Signal<Message>> {
        let arrange = |arrange| Some(Message::Arrange(arrange).into());
        match (part, self.scope()) {
            (Part::Keyframe(index), _) if button == Button::Right => Some(Signal::Several(vec![
                Message::Scope(Scope::Keyframe(index)),
                Message::Arrange(Arrange::Delete),
            ])),
            (Part::Loop, _) if button == Button::Right => arrange(Arrange::Loop(None)),
            (Part::Release, _) if button == Button::Right => arrange(Arrange::Release(None)),
            _ if button != Button::Left => None,
            (Part::Lane | Part::Crowd(_) | Part::Scale, _) if is_double => arrange(Arrange::Add(Some(time))),
            (Part::Scale, _) => Some(Message::Scrub(time).into()),
            (Part::Keyframe(_) | Part::Crowd(_), scope)
                if look.modifiers.shift() && scope != Scope::Whole =>
            {
                let [from, to] =
                    if let Scope::Span(span) = scope { span } else { [self.editor.time(&self.scene); 2] };
                Some(Message::Scope(Scope::Span([from.min(time), to.max(time)])).into())
            }
            (Part::Keyframe(_), Scope::Span(span)) if keyframes::is_within(time, span) => None,
            (Part::Keyframe(index), _) => arrange(Arrange::Press(index)),
            _ => None,
        }
    }

    fn drag(&self, drag: &Drag, time: f32, look: Look) -> Option<Message> {
        let span = |a: f32, b: f32| [a.min(b), a.max(b)];
        Some(match (drag.part, drag.scope) {
            (Part::Scale, _) => Message::Scrub(time),
            (Part::Loop, _) => Message::Arrange(Arrange::Loop(Some(time))),
            (Part::Release, _) => Message::Arrange(Arrange::Release(Some(time))),
            (Part::Lane | Part::Crowd(_), _) => Message::Scope(Scope::Span(span(drag.time, time))),
            (Part::Edge(edge), Scope::Span(old)) if look.modifiers.command() => {
                Message::Arrange(Arrange::Retime(span(old[1 - edge], time)))
            }
            (Part::Edge(edge), Scope::Span(old)) => Message::Scope(Scope::Span(span(old[1 - edge], time))),
            (Part::Keyframe(_), Scope::Span(old)) if keyframes::is_within(drag.time, old) => {
                let by = (time - drag.time).max(-old[0]);
                Message::Arrange(Arrange::Retime(old.map(|end| keyframes::tidy(end + by))))
            }
            (Part::Keyframe(_), _) => Message::Arrange(Arrange::Shift(time)),
            (Part::Edge(_), _) => return None,
        })
    }

    fn key(&self, input: Input<'_>, look: Look) -> Option<Message> {
        if input.is_delete() {
            return Some(Message::Arrange(Arrange::Delete));
        }
        if input.is_enter() {
            return Some(Message::Arrange(Arrange::Add(None)));
        }
        if let Input::Choose(index) = input {
            return Some(Message::Scope(Scope::Keyframe(index)));
        }
        let (step, time) = (input.arrow()?, self.editor.time(&self.scene));
        Some(match self.scope() {
            Scope::Keyframe(_) if step.x == 0.0 => Message::Arrange(Arrange::Shift(
                time + step.y * if look.modifiers.shift() { 0.001 } else { 0.05 },
            )),
            Scope::Keyframe(index) => {
                Message::Scope(Scope::Keyframe(index.saturating_add_signed(step.x as isize)))
            }
            _ => Message::Scope(Scope::Keyframe(keyframes::nearest(self.spectrum(), time))),
        })
    }
}

impl Painter<Message> for Timeline<'_> {
    type Memory = Option<Drag>;

    fn paint(&self, _: &Option<Drag>, look: Look, sketch: &mut Sketch) {
        let (map, lit) = (self.editor.times.across(sketch.size.width), self.part_at(look));
        sketch.well();
        self.scale(map, sketch);
        sketch.block(rect(map.left, LANE, map.width, 1.0), theme::RAISED);
        let played = map.x(keyframes::end(self.spectrum())) - map.left;
        sketch.block(rect(map.left, LANE, played, 1.0), theme::mix(theme::WELL, ADDITIVE, 0.5));
        self.marks(map, lit, sketch);
        for (time, is_released) in playheads(&self.scene).filter(|&(time, _)| map.shows(time)) {
            let color = if is_released { theme::IDLE } else { theme::TEXT };
            sketch.block(rect(map.x(time), RULER, 1.0, HEIGHT - RULER - 2.0), color);
        }
        self.keyframes(map, lit, sketch);
    }

    fn input(&self, drag: &mut Option<Drag>, look: Look, input: Input<'_>) -> Option<Signal<Message>> {
        let map = self.editor.times.across(look.bounds.width);
        match input {
            Input::Press { at, button, is_double } => {
                let part = self.part_at(look)?;
                let time = self.time_of(part).unwrap_or(map.time(at.x));
                let is_drag = button == Button::Left && !is_double && !look.modifiers.shift();
                *drag =
                    is_drag.then_some(Drag { part, scope: self.scope(), start: at, time, has_moved: false });
                self.press(part, time, look, button, is_double)
            }
            Input::Drag { at, .. } => {
                let drag = drag.as_mut().filter(|drag| drag.has_moved || drag.start.distance(at) > 3.0)?;
                let is_first = !std::mem::replace(&mut drag.has_moved, true);
                let message = self.drag(drag, map.time(map.x(drag.time) + at.x - drag.start.x), look)?;
                let copies = is_first
                    && look.modifiers.alt()
                    && matches!(message, Message::Arrange(Arrange::Shift(_)));
                let copy = copies.then_some(Message::Arrange(Arrange::Duplicate));
                Some(Signal::Several(copy.into_iter().chain([message]).collect()))
            }
            Input::Release { .. } => {
                let click = drag.take().filter(|drag| !drag.has_moved).and_then(|drag| match drag.part {
                    Part::Lane => Some(Message::Scope(Scope::Whole)),
                    Part::Keyframe(index) | Part::Crowd(index) => {
                        Some(Message::Scope(Scope::Keyframe(index)))
                    }
                    _ => None,
                });
                Some(Signal::Several(click.into_iter().chain([Message::End]).collect()))
            }
            Input::Wheel { at, by } => {
                let shift = -40.0 * by.x * map.grain();
                Some(Message::ZoomTime { about: map.time(at.x), factor: 1.25f32.powf(by.y), shift }.into())
            }
            _ => self.key(input, look).map(Signal::from),
        }
    }

    fn tip(&self, look: Look) -> Option<[String; 2]> {
        const MOVE: &str = "Drag to move it. Right-click to remove it.";
        let part = self.part_at(look)?;
        let (name, help) = match part {
            Part::Scale => ("Time".into(), "Drag to hear any moment. The wheel zooms.".into()),
            Part::Lane => {
                ("Keyframes".into(), "Drag to select a span. Double-click to add a keyframe.".into())
            }
            Part::Crowd(_) => ("Keyframes".into(), "Drag to select a span. Click to select one.".into()),
            Part::Keyframe(index) => {
                (format!("Keyframe {}", index + 1), format!("Click to draw on it alone. {MOVE}"))
            }
            Part::Loop => ("Loop mark".into(), MOVE.into()),
            Part::Release => ("Release mark".into(), MOVE.into()),
            Part::Edge(_) => (
                "The span's edge".into(),
                format!("Drag to move it, or with {COMMAND_KEY} to stretch the keyframes."),
            ),
        };
        Some([self.time_of(part).map_or(name.clone(), |time| format!("{name}, at {time} s")), help])
    }

    fn cursor(&self, look: Look) -> Interaction {
        match self.part_at(look) {
            Some(Part::Scale | Part::Edge(_)) => Interaction::ResizingHorizontally,
            Some(Part::Lane | Part::Crowd(_)) => Interaction::Text,
            _ => Interaction::Grab,
        }
    }

    fn about(&self, _: &Self::Memory) -> About {
        let keyframes = &self.spectrum().keyframes;
        let chosen = if let Scope::Keyframe(index) = self.scope() { Some(index) } else { None };
        let keyframe = |index: usize| format!("Keyframe {}, at {} s", index + 1, keyframes[index].time);
        About::list("Time line", keyframes.len(), chosen, keyframe)
 .help("Left and Right choose a keyframe, and Up and Down move it. Enter adds one, and Delete removes it.")
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

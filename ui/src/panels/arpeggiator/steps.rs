//! The pattern: a bar for each step's velocity, above a row of ties.

use iced::mouse::{Button, Interaction};
use iced::{Point, Rectangle, Size};
use syncline_engine::{Pattern, Step};

use super::{Message, is_on};
use crate::about::About;
use crate::paint::{Align, Input, Look, Painter, Sketch, rect};
use crate::scene::Scene;
use crate::signal::Signal;
use crate::theme::{self, GAP};

/// The height of the row of ties.
const TIES: f32 = 12.0;
/// Velocities are drawn in twentieths.
const LEVELS: f32 = 20.0;

pub(super) struct Steps<'a>(pub(super) Scene<'a>);

#[derive(Default)]
pub(super) struct Memory {
    /// The step that the keyboard changes.
    chosen: usize,
    /// The pattern as a stroke has left it so far.
    stroke: Option<Vec<Step>>,
}

fn bars(size: Size) -> Rectangle {
    rect(GAP, 16.0, size.width - 2.0 * GAP, size.height - 16.0 - TIES - 2.0 * GAP)
}

fn velocity(step: Step) -> f32 {
    if let Step::Note(velocity) = step { velocity } else { 0.0 }
}

fn note(velocity: f32) -> Step {
    Step::Note((velocity * LEVELS).round() / LEVELS)
}

fn reading(place: usize, step: Step) -> String {
    match step {
        Step::Note(velocity) => format!("Step {}: {:.0}%", place + 1, 100.0 * velocity),
        Step::Tie => format!("Step {}: a tie", place + 1),
        _ => format!("Step {}: a rest", place + 1),
    }
}

/// `other`, or if it is that already, a note.
fn toggled(step: Step, other: Step) -> Step {
    if step == other { Step::Note(1.0) } else { other }
}

impl Steps<'_> {
    fn steps(&self) -> &[Step] {
        self.0.patch.pattern.steps()
    }

    fn place(&self, x: f32, size: Size) -> usize {
        let (area, count) = (bars(size), self.steps().len());
        (((x - area.x) / area.width * count as f32) as usize).min(count - 1)
    }
}

impl Painter<Message> for Steps<'_> {
    type Memory = Memory;

    fn paint(&self, memory: &Memory, look: Look, sketch: &mut Sketch) {
        let (area, steps) = (bars(sketch.size), self.steps());
        let (pitch, foot) = (area.width / steps.len() as f32, area.y + area.height);
        let color = if is_on(self.0.patch) { theme::PLAYER } else { theme::IDLE };
        let pointed = look.pointer.map(|at| self.place(at.x, sketch.size));
        let pointed = pointed.or(look.is_focused.then_some(memory.chosen.min(steps.len() - 1)));
        sketch.well();
        for (place, &step) in steps.iter().enumerate() {
            let [x, next] = [place, place + 1].map(|edge| (area.x + pitch * edge as f32).round());
            let width = next - x - if pitch < 12.0 { 1.0 } else { 2.0 };
            let ground = if pointed == Some(place) {
                theme::HOVER
            } else {
                [theme::GRID, theme::PANEL][place / 4 % 2]
            };
            let is_playing = self.0.meters.engine.step == Some(place);
            let ink = if is_playing { theme::TEXT } else { color };
            sketch.block(rect(x, area.y, width, area.height), if is_playing { theme::EDGE } else { ground });
            // A tie carries the bar before it on, with no gap.
            let mut back = (0..steps.len()).map(|back| steps[(place + steps.len() - back) % steps.len()]);
            let height = (area.height * back.find(|&step| step != Step::Tie).map_or(0.0, velocity)).round();
            let reach = if steps.get(place + 1) == Some(&Step::Tie) { next - x } else { width };
            sketch.block(rect(x, foot - height, reach, height), ink);
            sketch.block(rect(x, foot + GAP, width, TIES), ground);
            let (tie, mark) = if step == Step::Tie { (0.0, color) } else { (0.35 * width, theme::EDGE) };
            sketch.block(rect(x + tie, foot + GAP + TIES / 2.0 - 1.0, width - 2.0 * tie, 3.0), mark);
        }
        let mut top = rect(area.x, 1.0, area.width, 14.0);
        let count = format!("{} step{}", steps.len(), if steps.len() == 1 { "" } else { "s" });
        top.width -= sketch.caption(&count, top, Align::Right, theme::DIM) + GAP;
        let reading = pointed.map_or("Velocity, and ties".into(), |place| reading(place, steps[place]));
        sketch.caption(&reading, top, Align::Left, theme::DIM);
    }

    fn input(&self, memory: &mut Memory, look: Look, input: Input<'_>) -> Option<Signal<Message>> {
        let (size, mut steps) = (look.bounds.size(), self.steps().to_vec());
        let area = bars(size);
        let level = |at: Point| note((area.y + area.height - at.y) / area.height);
        if let Input::Press { at, button, .. } = input {
            let is_on_bars = at.y < area.y + area.height + GAP / 2.0;
            memory.chosen = self.place(at.x, size);
            memory.stroke = (button == Button::Left && is_on_bars).then(|| steps.clone());
        }
        let chosen = memory.chosen.min(steps.len() - 1);
        match (input, &mut memory.stroke, input.arrow()) {
            (Input::Press { at, .. } | Input::Drag { at, .. }, Some(stroke), _)
                if stroke.len() == steps.len() =>
            {
                memory.chosen = self.place(at.x, size);
                stroke[chosen.min(memory.chosen)..=chosen.max(memory.chosen)]
                    .iter_mut()
                    .zip(chosen.min(memory.chosen)..)
                    .filter(|&(_, place)| place != chosen || place == memory.chosen)
                    .for_each(|(step, _)| *step = level(at));
                steps.clone_from(stroke);
            }
            (Input::Press { button: Button::Right, .. }, ..) => {
                steps[chosen] = toggled(steps[chosen], Step::Rest)
            }
            (Input::Press { .. }, ..) => steps[chosen] = toggled(steps[chosen], Step::Tie),
            (Input::Choose(place), ..) => {
                memory.chosen = place;
                return None;
            }
            _ if input.is_enter() => steps[chosen] = toggled(steps[chosen], Step::Tie),
            _ if input.is_delete() => steps[chosen] = toggled(steps[chosen], Step::Rest),
            (.., Some(by)) if by.y != 0.0 => steps[chosen] = note(velocity(steps[chosen]) + by.y / LEVELS),
            (.., Some(by)) => {
                memory.chosen = chosen.saturating_add_signed(by.x as isize).min(steps.len() - 1);
                return Some(Signal::Several(Vec::new()));
            }
            _ => return None,
        }
        Some(Message::Draw(Pattern::new(steps).into()).into())
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        let line = "Drag to draw velocities. The bottom, or a right-click, is a rest. A click in the lowest row ties a step to the last.";
        Some(["The pattern".into(), line.into()])
    }

    fn cursor(&self, _: Look) -> Interaction {
        Interaction::Crosshair
    }

    fn about(&self, memory: &Self::Memory) -> About {
        let steps = self.steps();
        About::list("", steps.len(), Some(memory.chosen.min(steps.len() - 1)), |place| reading(place, steps[place]))
 .help("Left and Right choose a step, and Up and Down set its velocity. Enter ties it, and Delete makes it a rest.")
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

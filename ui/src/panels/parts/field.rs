//! The numbers of a part's placement, each as a bar that is dragged.

use iced::mouse::{Button, Interaction};
use syncline_engine::internal::Placement;
use syncline_engine::note_name;

use super::{Event, ranges};
use crate::about::About;
use crate::paint::{Input, Look, Painter, Sketch};
use crate::signal::Signal;
use crate::widgets::{FINE, Slider, TRAVEL};

#[derive(Clone, Copy)]
pub(super) enum Field {
    /// One end of the range: 0 is the lower.
    Key(usize),
    Velocity(usize),
    Transpose,
    Level,
    Pan,
}

impl Field {
    pub(super) const ALL: [Self; 7] = [
        Self::Key(0),
        Self::Key(1),
        Self::Velocity(0),
        Self::Velocity(1),
        Self::Transpose,
        Self::Level,
        Self::Pan,
    ];

    pub(super) fn label(self) -> &'static str {
        match self {
            Self::Key(end) => ["Lowest", "Highest"][end],
            Self::Velocity(end) => ["Softest", "Hardest"][end],
            Self::Transpose => "Shift",
            Self::Level => "Level",
            Self::Pan => "Pan",
        }
    }

    fn help(self) -> &'static str {
        match self {
            Self::Key(_) => "An end of the part's keys. It can be dragged above the keyboard too.",
            Self::Velocity(_) => "An end of the velocities that the part plays",
            Self::Transpose => "Transposes the part, by keys",
            Self::Level => "The part's level in the set, after its effects",
            Self::Pan => "The part's place from left to right, after its effects",
        }
    }

    /// The least value, the greatest, and the steps in one unit.
    fn scale(self) -> [f32; 3] {
        match self {
            Self::Key(_) => [0.0, 127.0, 1.0],
            Self::Velocity(_) => [1.0, 127.0, 1.0],
            Self::Transpose => {
                [(*Placement::TRANSPOSE.start()).into(), (*Placement::TRANSPOSE.end()).into(), 1.0]
            }
            Self::Level => [*Placement::LEVEL.start(), *Placement::LEVEL.end(), 2.0],
            Self::Pan => [-1.0, 1.0, 50.0],
        }
    }

    fn of(self, placement: &Placement) -> f32 {
        match self {
            Self::Key(end) => placement.keys[end].into(),
            Self::Velocity(end) => placement.velocities[end].into(),
            Self::Transpose => placement.transpose.into(),
            Self::Level => placement.level,
            Self::Pan => placement.pan,
        }
    }

    /// With the nearest value that it can have. One end of a range stops at the other.
    pub(super) fn set(self, mut placement: Placement, value: f32) -> Placement {
        let [least, most, steps] = self.scale();
        // Adding zero makes a negative zero positive.
        let value = (value.clamp(least, most) * steps).round() / steps + 0.0;
        let within = |[low, high]: [u8; 2], end| {
            if end == 0 { [high.min(value as u8), high] } else { [low, low.max(value as u8)] }
        };
        match self {
            Self::Key(end) => placement.keys = within(placement.keys, end),
            Self::Velocity(end) => placement.velocities = within(placement.velocities, end),
            Self::Transpose => placement.transpose = value as i8,
            Self::Level => placement.level = value,
            Self::Pan => placement.pan = value,
        }
        placement
    }

    fn format(self, value: f32) -> String {
        match self {
            Self::Key(_) => note_name(value as u8),
            Self::Transpose if value > 0.0 => format!("+{value}"),
            Self::Velocity(_) | Self::Transpose => value.to_string(),
            Self::Level => format!("{value:.1} dB"),
            Self::Pan if value == 0.0 => "Centre".into(),
            Self::Pan => format!("{:.0} {}", 100.0 * value.abs(), if value < 0.0 { "L" } else { "R" }),
        }
    }
}

pub(super) struct Bar {
    pub(super) field: Field,
    pub(super) part: usize,
    pub(super) placement: Placement,
}

impl Painter<Event> for Bar {
    /// While it is dragged, the value before rounding.
    type Memory = Option<f32>;

    fn paint(&self, _: &Option<f32>, look: Look, sketch: &mut Sketch) {
        let (field, placement) = (self.field, &self.placement);
        let [least, most, _] = field.scale();
        let lit = match field {
            Field::Key(_) => placement.keys.map(f32::from),
            Field::Velocity(_) => placement.velocities.map(f32::from),
            Field::Level => [least, placement.level],
            Field::Transpose | Field::Pan => [0.0, field.of(placement)],
        };
        let (value, travel) =
            (field.format(field.of(placement)), lit.map(|end| (end - least) / (most - least)));
        Slider { label: field.label(), value: &value, travel, color: ranges::colour(self.part) }
            .paint(look, sketch);
    }

    fn input(&self, dragged: &mut Option<f32>, look: Look, input: Input<'_>) -> Option<Signal<Event>> {
        let ([least, most, steps], now) = (self.field.scale(), self.field.of(&self.placement));
        let usual = self.field.of(&Placement::default());
        let value = match input {
            Input::Press { button: Button::Left, is_double: true, .. } => usual,
            Input::Press { button: Button::Left, .. } => *dragged.insert(now),
            Input::Drag { by, .. } => {
                let share = (by.x - by.y) / TRAVEL * if look.modifiers.shift() { FINE } else { 1.0 };
                *dragged.insert(((*dragged)? + share * (most - least)).clamp(least, most))
            }
            Input::Release { .. } => return dragged.take().and(None),
            Input::Wheel { by, .. } if by.x + by.y != 0.0 => now + (by.x + by.y).signum() / steps,
            Input::Set(value) => value,
            _ if input.is_delete() => usual,
            _ => now + input.arrow().map(|step| step.x + step.y)? / steps,
        };
        let is_press = matches!(input, Input::Press { is_double: false, .. });
        (!is_press).then(|| Event::Place(self.part, self.field.set(self.placement, value)).into())
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        Some([self.field.label().into(), self.field.help().into()])
    }

    fn cursor(&self, _: Look) -> Interaction {
        Interaction::ResizingHorizontally
    }

    fn about(&self, _: &Self::Memory) -> About {
        let ([least, most, _], now) = (self.field.scale(), self.field.of(&self.placement));
        let name = format!("Part {} {}", self.part + 1, self.field.label().to_lowercase());
        About::slider(name, now, least..=most).value(self.field.format(now))
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

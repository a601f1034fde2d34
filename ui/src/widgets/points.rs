//! The keys that edit any line of points.

use iced::Vector;
use iced::keyboard::key::Named;

use crate::paint::{Input, Look};

pub(crate) const HELP: &str = "Enter or Home chooses a point, and Left and Right another. Up and Down move it, \
    and with Shift so do Left and Right; Alt moves it finely. Enter adds a point after it, and Delete removes it.";

#[derive(Clone, Copy, Debug)]
pub(crate) enum PointKey {
    Choose(usize),
    /// The chosen point, by so many steps rightwards and upwards.
    Move(usize, Vector),
    /// After the chosen one.
    Add(usize),
    Remove(usize),
}

impl PointKey {
    /// Of the point that it concerns.
    pub(crate) fn place(self) -> usize {
        let (Self::Choose(place) | Self::Move(place, _) | Self::Add(place) | Self::Remove(place)) = self;
        place
    }

    /// What `input` asks of `count` points. Until one is chosen, the arrows are for the caller.
    pub(crate) fn of(input: Input<'_>, look: Look, count: usize, chosen: Option<usize>) -> Option<Self> {
        let last = count.checked_sub(1)?;
        let adds = input.is_enter() || matches!(input, Input::Key(Named::Insert));
        Some(match (input, chosen.map(|chosen| chosen.min(last))) {
            (Input::Choose(place), _) => Self::Choose(place.min(last)),
            (Input::Key(Named::Home), _) => Self::Choose(0),
            (Input::Key(Named::End), _) => Self::Choose(last),
            (_, None) => adds.then_some(Self::Choose(0))?,
            (_, Some(chosen)) if adds => Self::Add(chosen),
            (_, Some(chosen)) if input.is_delete() => Self::Remove(chosen),
            (_, Some(chosen)) => match (input.arrow()?, look.modifiers.shift(), look.modifiers.alt()) {
                (step, _, true) => Self::Move(chosen, step * 0.1),
                (step, true, _) => Self::Move(chosen, Vector::new(step.x, 6.0 * step.y)),
                (step, ..) if step.x == 0.0 => Self::Move(chosen, step),
                (step, ..) => Self::Choose(chosen.saturating_add_signed(step.x as isize).min(last)),
            },
        })
    }
}

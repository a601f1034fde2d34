//! The parts' keys, as bars above the keyboard. A press chooses a part, and a drag moves the nearer end or the whole.

use iced::mouse::{Button, Interaction};
use iced::{Point, Rectangle};
use syncline_engine::internal::{Placement, SetPart};
use syncline_engine::{Patch, note_name};

use super::Event;
use super::field::Field;
use crate::paint::{Align, Input, Look, Painter, Sketch, rect, text_width};
use crate::signal::Signal;
use crate::theme::{self, Ink};

/// The height of a bar that has its name on it.
const NAMED: f32 = 15.0;

pub(crate) fn colour(part: usize) -> Ink {
    const COLOURS: [Ink; 6] =
        [theme::SLAVE, theme::MASTER, theme::ENVELOPE, theme::LFO, theme::MACRO, theme::PLAYER];
    COLOURS[part % COLOURS.len()]
}

/// The height that a set's bars take.
pub(crate) fn height(set: &Patch, is_roomy: bool) -> f32 {
    (set.parts.len() as f32 * NAMED).min(if is_roomy { 3.0 } else { 2.0 } * NAMED)
}

pub(crate) struct Ranges<'a> {
    pub(crate) set: &'a Patch,
    pub(crate) chosen: usize,
    /// A bit for each part that has a voice.
    pub(crate) sounding: u16,
    /// The keys that are on screen.
    pub(crate) shown: [u8; 2],
    /// Where a key begins, in a keyboard of some width.
    pub(crate) edge: fn(u8, f32) -> f32,
}

#[derive(Clone, Copy)]
pub(crate) struct Grip {
    part: usize,
    /// The lower end, the upper one, or with none, both.
    end: Option<usize>,
    /// The key that was pressed on, and the range then.
    key: u8,
    keys: [u8; 2],
    /// A bit for each part that meets the held end, and so goes along with it.
    neighbours: u16,
}

impl Ranges<'_> {
    /// Each part's row. The chosen one is always tall enough for its name.
    fn rows(&self, look: Look) -> impl Iterator<Item = (usize, &SetPart, Rectangle)> {
        let Rectangle { width, height, .. } = look.bounds;
        let other = (height - NAMED) / (self.set.parts.len() - 1).max(1) as f32;
        self.set.parts.iter().enumerate().map(move |(index, part)| {
            let y = index as f32 * other + if index > self.chosen { NAMED - other } else { 0.0 };
            (index, part, rect(0.0, y, width, if index == self.chosen { NAMED } else { other }))
        })
    }

    /// Where a range begins and ends. One that is off the keyboard stands at its end.
    fn span(&self, [low, high]: [u8; 2], width: f32) -> [f32; 2] {
        let shown = |key: u8| key.clamp(self.shown[0], self.shown[1]);
        [shown(low), shown(high) + 1].map(|key| (self.edge)(key, width))
    }

    fn key_at(&self, x: f32, width: f32) -> u8 {
        (self.shown[0] + 1..=self.shown[1])
            .rfind(|&key| (self.edge)(key, width) <= x)
            .unwrap_or(self.shown[0])
    }

    fn grip(&self, at: Point, look: Look) -> Option<Grip> {
        let (part, SetPart { placement, .. }, _) =
            self.rows(look).find(|(.., row)| at.y < row.y + row.height)?;
        let [left, right] = self.span(placement.keys, look.bounds.width);
        let is_at_an_end = placement.keys[0] <= self.shown[0] || placement.keys[1] >= self.shown[1];
        let reach = (right - left) / if is_at_an_end { 2.0 } else { 4.0 };
        let end = (at.x < left + reach).then_some(0).or((at.x >= right - reach).then_some(1));
        let meets = |other: &Placement| {
            let [lower, upper] = if end == Some(0) { [other, placement] } else { [placement, other] };
            end.is_some()
                && !look.modifiers.shift()
                && lower.channel == upper.channel
                && lower.keys[1] + 1 == upper.keys[0]
        };
        let neighbours = self
            .set
            .parts
            .iter()
            .enumerate()
            .map(|(index, other)| u16::from(meets(&other.placement)) << index);
        let (key, keys) = (self.key_at(at.x, look.bounds.width), placement.keys);
        Some(Grip { part, end, key, keys, neighbours: neighbours.sum() })
    }

    fn dragged(&self, Grip { part, end, key: from, keys, .. }: Grip, key: u8) -> Option<Placement> {
        let placement = Placement { keys, ..self.set.parts.get(part)?.placement };
        let Some(end) = end else {
            let by = (i16::from(key) - i16::from(from)).clamp(-i16::from(keys[0]), 127 - i16::from(keys[1]));
            return Some(Placement {
                keys: keys.map(|key| key.saturating_add_signed(by as i8)),
                ..placement
            });
        };
        // At the end of the keyboard it takes all the keys beyond too.
        let key = if key == self.shown[end] { Placement::default().keys[end] } else { key };
        Some(Field::Key(end).set(placement, key.into()))
    }
}

impl Painter<Event> for Ranges<'_> {
    /// What is held, and whether it has left the key that it was pressed on.
    type Memory = Option<(Grip, bool)>;

    fn paint(&self, _: &Self::Memory, look: Look, sketch: &mut Sketch) {
        for (index, SetPart { patch, placement }, row) in self.rows(look) {
            let [left, right] = self.span(placement.keys, row.width);
            let bar = rect(left, row.y, right - left - 1.0, (row.height - 1.0).max(1.0));
            let (is_chosen, is_sounding) = (index == self.chosen, self.sounding >> index & 1 == 1);
            let colour = if self.set.is_heard(index) { colour(index) } else { theme::IDLE };
            let share = match (row.height < NAMED, is_sounding) {
                (true, true) => 1.0,
                (true, false) => 0.5,
                (false, true) => 0.36,
                (false, false) => 0.16,
            };
            // A part that is muted, or left out of a solo, has only a dashed line.
            match self.set.is_heard(index) {
                true => sketch.block(bar, theme::mix(theme::BACKDROP, colour, share)),
                false => sketch.dashes(
                    [bar.x, bar.x + bar.width].map(|x| Point::new(x, bar.y + bar.height - 0.5)).into(),
                    colour,
                ),
            }
            if is_chosen {
                [bar.x, bar.x + bar.width - 3.0]
                    .into_iter()
                    .for_each(|x| sketch.block(Rectangle { x, width: 3.0, ..bar }, colour));
            }
            let [low, high] = placement.keys.map(note_name);
            let keys = match placement.keys {
                [0, 127] => String::new(),
                [0, _] => format!(" · up to {high}"),
                [_, 127] => format!(" · from {low}"),
                _ => format!(" · {low} to {high}"),
            };
            let channel =
                placement.channel.map_or(String::new(), |channel| format!(" · channel {}", channel + 1));
            let name = format!("{}  {}", index + 1, patch.name);
            let fits = |text: &String| text_width(text, theme::SMALL) + 14.0 < bar.width;
            let label =
                [format!("{name}{keys}{channel}"), name, (index + 1).to_string()].into_iter().find(fits);
            if let Some(label) = label.filter(|_| row.height >= NAMED) {
                sketch.caption(
                    &label,
                    bar,
                    Align::Centre,
                    if is_chosen || is_sounding { theme::TEXT } else { theme::DIM },
                );
            }
        }
    }

    fn input(&self, held: &mut Self::Memory, look: Look, input: Input<'_>) -> Option<Signal<Event>> {
        match input {
            Input::Press { at, button: Button::Left, .. } => {
                *held = self.grip(at, look).map(|grip| (grip, false));
                held.map(|(grip, _)| Event::Choose(grip.part).into())
            }
            Input::Drag { at, .. } => {
                let ((grip, has_moved), key) = (held.as_mut()?, self.key_at(at.x, look.bounds.width));
                *has_moved |= key != grip.key;
                let placement = self.dragged(*grip, key).filter(|_| *has_moved)?;
                let neighbours =
                    self.set.parts.iter().enumerate().filter(|(index, _)| grip.neighbours >> index & 1 == 1);
                let neighbours = neighbours.filter_map(|(index, other)| {
                    let (end, mut moved) = (grip.end?, other.placement);
                    moved.keys[1 - end] = placement.keys[end].checked_add_signed([-1, 1][end])?;
                    (moved.keys[0] <= moved.keys[1]).then_some(Event::Place(index, moved))
                });
                Some(Signal::Several(neighbours.chain([Event::Place(grip.part, placement)]).collect()))
            }
            Input::Release { .. } => held.take().and(None),
            _ => None,
        }
    }

    fn tip(&self, look: Look) -> Option<[String; 2]> {
        let part = self.grip(look.pointer?, look)?.part;
        Some([
            format!("Part {}: {}", part + 1, self.set.sound(part).name),
            "Click to edit it, and drag to move its keys. With Shift, a neighbour stays.".into(),
        ])
    }

    fn cursor(&self, look: Look) -> Interaction {
        match look.pointer.and_then(|at| self.grip(at, look)?.end) {
            Some(_) => Interaction::ResizingHorizontally,
            None => Interaction::Grab,
        }
    }
}

//! A card for each effect, in the order of the sound: its name, its picture and its switch. They are dragged.

use iced::mouse::{Button, Interaction};
use iced::{Point, Rectangle, Size};
use syncline_engine::{Choice, EffectKind};

use super::Message;
use super::picture::Picture;
use crate::about::About;
use crate::edit::units::Unit;
use crate::paint::{Align, Input, Look, Painter, Sketch, rect, signs};
use crate::scene::Scene;
use crate::signal::Signal;
use crate::theme::{self, ADDITIVE};

/// Between two cards, for the arrow.
const BETWEEN: f32 = 12.0;

pub(super) struct Cards<'a> {
    pub(super) scene: Scene<'a>,
    pub(super) units: &'a [Unit],
    pub(super) chosen: EffectKind,
}

/// From one card's left edge to the next one's.
fn pitch(size: Size) -> f32 {
    (size.width + BETWEEN) / EffectKind::ALL.len() as f32
}

fn card(place: usize, size: Size) -> Rectangle {
    rect((place as f32 * pitch(size)).round(), 0.0, (pitch(size) - BETWEEN).floor(), size.height)
}

fn switch(card: Rectangle) -> Rectangle {
    rect(card.x + card.width - 24.0, 0.0, 24.0, 22.0)
}

/// The place that is nearest to a point.
fn place_at(at: Point, size: Size) -> usize {
    (((at.x + BETWEEN / 2.0) / pitch(size)) as usize).min(EffectKind::ALL.len() - 1)
}

impl Cards<'_> {
    /// The effect under the pointer, and whether that is on its switch.
    fn pointed_at(&self, look: Look) -> Option<(EffectKind, bool)> {
        let (at, size) = (look.pointer?, look.bounds.size());
        let place = place_at(at, size);
        Some((self.scene.patch.rack.effects()[place], switch(card(place, size)).contains(at)))
    }
}

impl Painter<Message> for Cards<'_> {
    /// The one that is being dragged.
    type Memory = Option<EffectKind>;

    fn paint(&self, held: &Self::Memory, look: Look, sketch: &mut Sketch) {
        let pointed_at = self.pointed_at(look);
        for (place, &kind) in self.scene.patch.rack.effects().iter().enumerate() {
            let (card, picture) =
                (card(place, sketch.size), Picture::new(self.scene, kind, &self.units[kind.index()]));
            let is_hot = pointed_at.is_some_and(|(other, _)| other == kind);
            sketch.surface(card, theme::WELL);
            if kind == self.chosen || is_hot {
                let edge =
                    if kind == self.chosen { theme::mix(theme::RAISED, ADDITIVE, 0.6) } else { theme::EDGE };
                sketch.outline(card, theme::RADIUS, if *held == Some(kind) { theme::TEXT } else { edge });
            }
            if kind == self.chosen {
                signs::chosen(sketch, card);
            }
            if place > 0 {
                let (x, y) = (card.x - BETWEEN / 2.0, card.center_y());
                let corners = [(-2.5, -4.0), (2.5, 0.0), (-2.5, 4.0)];
                sketch.polygon(
                    corners.map(|(right, down)| Point::new(x + right, y + down)).into(),
                    theme::IDLE,
                );
            }
            let ink = if picture.is_off && kind != self.chosen { theme::DIM } else { theme::TEXT };
            sketch.caption(kind.label(), rect(card.x + 7.0, 4.0, card.width - 30.0, 14.0), Align::Left, ink);
            signs::lamp(sketch, switch(card).center(), !picture.is_off, pointed_at == Some((kind, true)));
            picture.miniature(rect(card.x + 7.0, 24.0, card.width - 14.0, card.height - 30.0), sketch);
        }
    }

    fn input(&self, held: &mut Self::Memory, look: Look, input: Input<'_>) -> Option<Signal<Message>> {
        let order = self.scene.patch.rack;
        let message = match input {
            Input::Press { button: Button::Left, .. } => {
                let (kind, is_on_switch) = self.pointed_at(look)?;
                *held = (!is_on_switch).then_some(kind);
                if is_on_switch { Message::Switch(kind) } else { Message::Choose(kind) }
            }
            Input::Drag { at, .. } => Message::Move((*held)?, place_at(at, look.bounds.size())),
            Input::Release { .. } => return held.take().and(None),
            Input::Choose(place) => Message::Choose(order.effects()[place]),
            _ if input.is_enter() => Message::Switch(self.chosen),
            _ => {
                let step = input.arrow().filter(|step| step.x != 0.0)?.x as isize;
                let place =
                    order.place_of(self.chosen).saturating_add_signed(step).min(EffectKind::ALL.len() - 1);
                match look.modifiers.shift() {
                    true => Message::Move(self.chosen, place),
                    false => Message::Choose(order.effects()[place]),
                }
            }
        };
        Some(message.into())
    }

    fn tip(&self, look: Look) -> Option<[String; 2]> {
        const HOW: &str = "Click for its knobs. Drag it, or press Shift and an arrow, to move it.";
        let (kind, is_on_switch) = self.pointed_at(look)?;
        let state = if self.units[kind.index()].is_on(self.scene.patch) { "off" } else { "on" };
        Some(match is_on_switch {
            true => [format!("Turn the {} {state}", kind.name()), String::new()],
            false => [kind.label().into(), format!("{}. {HOW}", kind.help())],
        })
    }

    fn cursor(&self, look: Look) -> Interaction {
        match self.pointed_at(look) {
            Some((_, true)) => Interaction::Pointer,
            _ if look.is_pressed => Interaction::Grabbing,
            _ => Interaction::Grab,
        }
    }

    fn about(&self, _: &Self::Memory) -> About {
        let (patch, order) = (self.scene.patch, self.scene.patch.rack);
        let card = |place: usize| {
            let kind = order.effects()[place];
            format!("{}, {}", kind.label(), if self.units[kind.index()].is_on(patch) { "on" } else { "off" })
        };
        About::list("Rack", EffectKind::ALL.len(), Some(order.place_of(self.chosen)), card)
            .help("Left and Right choose an effect, and with Shift move it. Enter turns it on or off.")
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

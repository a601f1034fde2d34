//! The large picture. The equaliser's has a ring for each band, which is dragged.

use iced::mouse::{Button, Interaction};
use iced::{Point, Rectangle, Size};
use syncline_engine::{EffectKind, Param};

use super::picture::Picture;
use crate::controls::Event;
use crate::edit::{Control, units};
use crate::paint::{Align, Input, Look, Painter, Sketch, rect};
use crate::signal::Signal;
use crate::theme;

pub(super) struct Display<'a>(pub(super) Picture<'a>);

fn area(size: Size) -> Rectangle {
    rect(12.0, 22.0, size.width - 24.0, (size.height - 42.0).max(1.0))
}

impl Display<'_> {
    /// Each band's gain, its frequency and any width, and where its ring is.
    fn rings(&self, size: Size) -> Vec<(Vec<Param>, Point)> {
        let (area, values) = (area(size), &self.0.scene.patch.values);
        let bands = if self.0.kind == EffectKind::Equaliser { units::bands() } else { Vec::new() };
        let ring = |band: Vec<Param>| {
            let [gain, hz] = [band[0], band[1]].map(|param| param.to_normal(values[param]));
            (band, Point::new(area.x + area.width * hz, area.y + area.height * (1.0 - gain)))
        };
        bands.into_iter().map(ring).collect()
    }

    fn nearest(&self, look: Look) -> Option<Vec<Param>> {
        let (at, rings) = (look.pointer?, self.rings(look.bounds.size()).into_iter());
        rings.min_by(|a, b| a.1.distance(at).total_cmp(&b.1.distance(at))).map(|(band, _)| band)
    }
}

impl Painter<Event> for Display<'_> {
    /// The band that is being dragged.
    type Memory = Option<Vec<Param>>;

    fn paint(&self, held: &Self::Memory, look: Look, sketch: &mut Sketch) {
        let area = area(sketch.size);
        sketch.well();
        let (legend, top) = (self.0.draw(area, sketch), rect(area.x, 3.0, area.width, 14.0));
        sketch.caption(legend, top, Align::Left, theme::DIM);
        if self.0.is_off {
            sketch.caption("Off: press its switch, or turn a knob", top, Align::Right, theme::TEXT);
        }
        let lit = held.clone().or_else(|| self.nearest(look));
        for (band, at) in self.rings(sketch.size) {
            sketch.handle(at, Some(band) == lit, theme::NEUTRAL);
        }
    }

    fn input(&self, held: &mut Self::Memory, look: Look, input: Input<'_>) -> Option<Signal<Event>> {
        match input {
            Input::Press { button: Button::Left, is_double: true, .. } => {
                Some(Event::Reset(Control::Param(self.nearest(look)?[0])).into())
            }
            Input::Press { button: Button::Left, .. } => {
                *held = self.nearest(look);
                None
            }
            Input::Drag { at, .. } => {
                let area = area(look.bounds.size());
                let travel = [1.0 - (at.y - area.y) / area.height, (at.x - area.x) / area.width];
                let turns = held.as_ref()?.iter().zip(travel);
                Some(Signal::Several(
                    turns.map(|(&param, to)| Event::Turn(Control::Param(param), to)).collect(),
                ))
            }
            Input::Wheel { by, .. } => {
                let control = Control::Param(*self.nearest(look)?.get(2)?);
                Some(Event::Nudge { control, steps: 4.0 * by.y, is_fine: look.modifiers.shift() }.into())
            }
            Input::Release { .. } => held.take().and(None),
            _ => None,
        }
    }

    fn tip(&self, look: Look) -> Option<[String; 2]> {
        let line = "Drag for its frequency and gain, and double-click for 0 dB. The wheel widens a bell.";
        Some([Control::title(self.nearest(look)?[0]), line.into()])
    }

    fn cursor(&self, look: Look) -> Interaction {
        match self.0.kind {
            EffectKind::Equaliser if look.is_pressed => Interaction::Grabbing,
            EffectKind::Equaliser => Interaction::Grab,
            _ => Interaction::None,
        }
    }
}

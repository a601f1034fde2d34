//! The on-screen keyboard and wheels.

use iced::mouse::Interaction;
use iced::widget::{column, row};
use iced::{Center, Fill, Point, Rectangle, Size};
use syncline_engine::note_name;

use super::parts::{self, ranges};
use crate::about::About;
use crate::command::Command;
use crate::keys::Keys;
use crate::paint::{Align, Icon, Input, Look, Painted, Painter, Sketch, rect};
use crate::scene::Scene;
use crate::signal::{Element, Signal, lift};
use crate::theme::{self, GAP};
use crate::widgets::{Button, Text};

/// A piano's.
const KEYS: std::ops::RangeInclusive<u8> = 21..=108;
/// Above the keys, for the line that shows the computer keyboard's reach.
const RAIL: f32 = 4.0;

#[derive(Clone, Debug)]
pub(crate) enum Event {
    /// The key under the pointer and its velocity, or none.
    Touch(Option<(u8, u8)>),
    /// From −1 to 1.
    Bend(f32),
    /// From 0 to 1.
    Wheel(f32),
    Command(Command),
    Parts(parts::Event),
}

pub(crate) fn view<'a>(scene: &Scene<'a>, keys: &Keys) -> Element<'a, Event> {
    let engine = &scene.meters.engine;
    let wheel = |is_bend, value, id| Painted::new(Wheel { is_bend, value }, 22, Fill).id(id);
    let octave = row![
        Button::icon(Icon::Minus, "Octave down", Event::Command(Command::Octave(-1))).help("Z").height(22.0),
        Text::caption(note_name(keys.lowest())).color(theme::TEXT).align(Align::Centre).fill(),
        Button::icon(Icon::Plus, "Octave up", Event::Command(Command::Octave(1))).help("X").height(22.0),
    ];
    let sustain = Button::text("Sustain", Event::Command(Command::Sustain))
        .on(keys.is_sustained())
        .accent(theme::PLAYER);
    let piano = Piano { held: engine.keys, reach: keys.reach() };
    let ranges = scene.whole.is_set().then(|| {
        let (shown, sounding) = ([*KEYS.start(), *KEYS.end()], engine.sounding_parts);
        let bars =
            ranges::Ranges { set: scene.whole, chosen: scene.part, sounding, shown, edge: Piano::edge };
        lift(
            Painted::new(bars, Fill, ranges::height(scene.whole, scene.is_roomy())).id("ranges"),
            Event::Parts,
        )
    });
    // The keys give up some of their length to the ranges.
    let taller = (ranges::height(scene.whole, scene.is_roomy()) - 12.0).max(0.0);
    row![
        wheel(true, engine.bend, "pitch wheel"),
        wheel(false, engine.wheel, "mod wheel"),
        column![octave.align_y(Center), sustain.width(Fill).height(22.0)].spacing(2).width(72),
        column![ranges, Painted::new(piano, Fill, Fill).id("keyboard")],
    ]
    .spacing(GAP)
    .align_y(Center)
    .height(taller + if scene.is_roomy() { 56.0 } else { 46.0 })
    .into()
}

pub(crate) fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

struct Piano {
    held: u128,
    reach: std::ops::RangeInclusive<u8>,
}

fn whites_below(key: u8) -> f32 {
    (*KEYS.start()..key).filter(|&key| !is_black(key)).count() as f32
}

impl Piano {
    /// Where `key` begins along the back of a keyboard of this `width`, where black keys and white lie side by side.
    fn edge(key: u8, width: f32) -> f32 {
        let overhang = match key {
            _ if is_black(key) => -0.3,
            _ if key > *KEYS.start() && is_black(key - 1) => 0.3,
            _ => 0.0,
        };
        let overhang = if key > *KEYS.end() { 0.0 } else { overhang };
        (whites_below(key) + overhang) * (width + 1.0) / whites_below(KEYS.end() + 1)
    }

    /// The white keys and then the black ones, in the order that they are drawn.
    fn keys(size: Size) -> impl DoubleEndedIterator<Item = (u8, Rectangle)> {
        let (width, height) = ((size.width + 1.0) / whites_below(KEYS.end() + 1), size.height - RAIL);
        let white = KEYS.filter(|&key| !is_black(key)).map(move |key| {
            let [left, right] = [0.0, 1.0].map(|side| ((whites_below(key) + side) * width).round());
            (key, rect(left, RAIL, right - left - 1.0, height))
        });
        let black = KEYS.filter(|&key| is_black(key)).map(move |key| {
            let half = (width * 0.3).round();
            (
                key,
                rect(
                    (whites_below(key) * width).round() - half - 1.0,
                    RAIL,
                    2.0 * half + 1.0,
                    (height * 0.6).round().min(height - 14.0),
                ),
            )
        });
        white.chain(black)
    }

    /// The key at a point, and a velocity that grows towards its front.
    fn touch(size: Size, at: Point) -> Option<(u8, u8)> {
        let (key, area) = Self::keys(size).rfind(|(_, area)| area.expand(0.5).contains(at))?;
        Some((key, (40.0 + 87.0 * (at.y - area.y) / area.height).min(127.0) as u8))
    }
}

impl Painter<Event> for Piano {
    type Memory = ();

    fn paint(&self, (): &(), look: Look, sketch: &mut Sketch) {
        let hovered = look.pointer.and_then(|at| Self::touch(sketch.size, at)).map(|(key, _)| key);
        let mut reach = [f32::MAX, 0.0];
        for (key, area) in Self::keys(sketch.size) {
            let is_held = self.held >> key & 1 == 1;
            let rest = if is_black(key) { theme::EBONY } else { theme::IVORY };
            let lit = if is_held { 1.0 } else { 0.3 * f32::from(hovered == Some(key)) };
            let color = theme::mix(rest, theme::ADDITIVE, lit);
            sketch.block(Rectangle { height: area.height - 3.0, ..area }, color);
            sketch.rounded(rect(area.x, area.y + area.height - 6.0, area.width, 6.0), 2.0, color);
            if is_held {
                sketch.disc(Point::new(area.center_x(), area.y + 7.0), 2.0, theme::BACKDROP);
            }
            if key % 12 == 0 {
                let foot = rect(area.x, area.y + area.height - 15.0, area.width, 14.0);
                sketch.caption(
                    &note_name(key),
                    foot,
                    Align::Centre,
                    if is_held { theme::BACKDROP } else { theme::EBONY },
                );
            }
            if self.reach.contains(&key) {
                reach = [reach[0].min(area.x), (area.x + area.width).max(reach[1])];
            }
        }
        sketch.block(rect(reach[0], 0.0, reach[1] - reach[0], 2.0), theme::ADDITIVE);
    }

    fn input(&self, (): &mut (), look: Look, input: Input<'_>) -> Option<Signal<Event>> {
        match input {
            Input::Press { at, .. } | Input::Drag { at, .. } => {
                Some(Event::Touch(Self::touch(look.bounds.size(), at)).into())
            }
            Input::Release { .. } => Some(Event::Touch(None).into()),
            _ => None,
        }
    }

    fn cursor(&self, _: Look) -> Interaction {
        Interaction::Pointer
    }
}

struct Wheel {
    is_bend: bool,
    value: f32,
}

impl Painter<Event> for Wheel {
    /// The value while it is dragged.
    type Memory = f32;

    fn paint(&self, _: &f32, look: Look, sketch: &mut Sketch) {
        let bounds = sketch.bounds();
        sketch.surface(bounds, if look.pointer.is_some() { theme::HOVER } else { theme::RAISED });
        let track = bounds.shrink([6.0, 4.0]);
        let y_of =
            |value: f32| track.y + track.height * if self.is_bend { 0.5 - value / 2.0 } else { 1.0 - value };
        let (zero, y) = (y_of(0.0), y_of(self.value));
        for rib in 0..=6u8 {
            sketch.block(
                rect(track.x + 2.0, track.y + track.height * f32::from(rib) / 6.0, track.width - 4.0, 1.0),
                theme::EDGE,
            );
        }
        sketch.block(
            rect(track.x, y.min(zero), track.width, (y - zero).abs()),
            theme::PLAYER.scale_alpha(0.25),
        );
        sketch.rounded(rect(track.x, y.round() - 1.0, track.width, 3.0), 1.5, theme::PLAYER);
    }

    fn input(&self, value: &mut f32, look: Look, input: Input<'_>) -> Option<Signal<Event>> {
        let (least, span) = if self.is_bend { (-1.0, 2.0) } else { (0.0, 1.0) };
        let next = match input {
            Input::Press { .. } => self.value,
            Input::Drag { by, .. } => *value - span * by.y / look.bounds.height,
            Input::Release { .. } if self.is_bend => 0.0,
            Input::Set(value) => value,
            _ if input.is_delete() => 0.0,
            Input::Wheel { by, .. } if !self.is_bend => self.value + 0.05 * by.y,
            _ => self.value + 0.05 * input.arrow().filter(|step| step.y != 0.0)?.y,
        };
        *value = next.clamp(least, 1.0);
        Some(if self.is_bend { Event::Bend(*value).into() } else { Event::Wheel(*value).into() })
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        Some(match self.is_bend {
            true => ["Pitch wheel".into(), "The arrows leave it bent, until Delete".into()],
            false => ["Mod wheel".into(), String::new()],
        })
    }

    fn cursor(&self, _: Look) -> Interaction {
        Interaction::ResizingVertically
    }

    fn about(&self, _: &Self::Memory) -> About {
        let about = About::slider("", self.value, if self.is_bend { -1.0 } else { 0.0 }..=1.0);
        about.value(format!("{:.0}%", 100.0 * self.value))
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

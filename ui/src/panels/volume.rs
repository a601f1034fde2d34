//! The master volume: how loudly the player listens, which is no part of any patch.

use iced::Rectangle;
use iced::keyboard::key::Named;
use iced::mouse::{Button, Interaction};
use syncline_engine::Unit;
use syncline_files::Settings;

use crate::about::About;
use crate::paint::{Input, Look, Painted, Painter, Sketch};
use crate::signal::{Element, Item, Signal};
use crate::theme;
use crate::widgets::{FINE, Slider, TRAVEL};

pub(crate) const NAME: &str = "Master volume";
const SILENCE: f32 = *Settings::VOLUMES.start();
const FULL: f32 = *Settings::VOLUMES.end();

#[derive(Clone, Debug)]
pub(crate) enum Event {
    /// In dB.
    Set(f32),
    /// A value is to be typed beside these bounds, and this much of it has been.
    Enter(Rectangle, Option<String>),
}

pub(super) fn view<'a>(db: f32) -> Element<'a, Event> {
    Painted::new(Volume(db), 106, theme::CONTROL).id(NAME).into()
}

pub(crate) fn format(db: f32) -> String {
    if db <= SILENCE { "Off".into() } else { format!("{db:.1} dB") }
}

pub(crate) fn range() -> String {
    format!("From {SILENCE} dB, which is off, to {FULL} dB")
}

pub(crate) fn parse(text: &str) -> Option<f32> {
    let off = text.trim().eq_ignore_ascii_case("off").then_some(SILENCE);
    off.or_else(|| Unit::Decibels.parse(text)).filter(|db| Settings::VOLUMES.contains(db))
}

/// To the tenth of a dB that is shown. Adding zero takes the sign from a negative one.
fn set(db: f32) -> Event {
    Event::Set((db.clamp(SILENCE, FULL) * 10.0).round() / 10.0 + 0.0)
}

struct Volume(f32);

impl Painter<Event> for Volume {
    /// Where a drag has it, before any rounding.
    type Memory = Option<f32>;

    fn paint(&self, _: &Option<f32>, look: Look, sketch: &mut Sketch) {
        let travel = [0.0, (self.0 - SILENCE) / (FULL - SILENCE)];
        Slider { label: "Volume", value: &format(self.0), travel, color: theme::NEUTRAL }.paint(look, sketch);
    }

    fn input(&self, drag: &mut Option<f32>, look: Look, input: Input<'_>) -> Option<Signal<Event>> {
        let share = if look.modifiers.shift() { FINE } else { 1.0 };
        let enter = |begun| Event::Enter(look.bounds, begun);
        // A stray double click resets any other control, but here it would be a blast.
        Some(Signal::Message(match input {
            Input::Press { button: Button::Right, .. } | Input::Key(Named::ContextMenu) => {
                let items = vec![
                    Item::heading(NAME),
                    Item::new("Type a value…", enter(None)),
                    Item::new("Reset", set(FULL)).help(format(FULL)),
                ];
                return Some(Signal::Menu(look.bounds, items));
            }
            Input::Press { button: Button::Left, .. } => {
                *drag = Some(self.0);
                return None;
            }
            Input::Drag { by, .. } => {
                let db = drag.as_mut()?;
                *db = (*db + (by.x - by.y) / TRAVEL * share * (FULL - SILENCE)).clamp(SILENCE, FULL);
                set(*db)
            }
            Input::Release { .. } => {
                *drag = None;
                return None;
            }
            Input::Set(db) => set(db),
            Input::Wheel { by, .. } => set(self.0 + (by.x + by.y) * share),
            Input::Character(text) if text.starts_with(|c: char| c.is_ascii_digit() || c == '-') => {
                enter(Some(text.into()))
            }
            _ if input.is_enter() => enter(None),
            _ => set(self.0 + input.arrow().map(|step| step.x + step.y)? * share),
        }))
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        let line = "How loudly you listen. No patch changes it, and it does not alter takes.";
        Some([format!("{NAME}: {}", format(self.0)), line.into()])
    }

    fn cursor(&self, _: Look) -> Interaction {
        Interaction::ResizingHorizontally
    }

    fn about(&self, _: &Self::Memory) -> About {
        About::slider(NAME, self.0, Settings::VOLUMES).value(format(self.0))
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

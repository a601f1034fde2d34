//! The four times of a trim, and the bar that sets each.

use iced::keyboard::key::Named;
use iced::mouse::{Button, Interaction};
use syncline_engine::Unit;
use syncline_files::{Take, Trim};

use super::Message;
use crate::about::About;
use crate::paint::{Input, Look, Painter, Sketch};
use crate::signal::{Item, Signal};
use crate::theme;
use crate::widgets::{FINE, Slider, TRAVEL};

/// In seconds: the least that a trim leaves, an arrow key's step, and the fade that fills its bar.
const LEAST: f64 = 0.01;
const STEP: f64 = 0.1;
const LONG_FADE: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Edge {
    Start,
    FadeIn,
    FadeOut,
    End,
}

impl Edge {
    pub(super) const ALL: [Self; 4] = [Self::Start, Self::FadeIn, Self::FadeOut, Self::End];
    pub(crate) const FORMS: &str = "Seconds, or a time such as 1:05.3";

    pub(crate) fn name(self) -> &'static str {
        ["Start", "Fade in", "Fade out", "End"][self as usize]
    }

    fn is_fade(self) -> bool {
        matches!(self, Self::FadeIn | Self::FadeOut)
    }

    pub(super) fn of(self, trim: &Trim) -> f64 {
        [trim.start, trim.fade_in, trim.fade_out, trim.end][self as usize]
    }

    /// The second of the file at which it lies.
    pub(super) fn place(self, trim: &Trim) -> f64 {
        [trim.start, trim.start + trim.fade_in, trim.end - trim.fade_out, trim.end][self as usize]
    }

    /// The value that puts it at this second.
    pub(super) fn reaching(self, time: f64, trim: &Trim) -> f64 {
        [time, time - trim.start, trim.end - time, time][self as usize]
    }

    /// The take's trim with this at so many seconds, to the millisecond, or as near as the others allow.
    pub(super) fn set(self, take: &Take, seconds: f64) -> Trim {
        let (mut trim, seconds) = (take.trim, ((seconds * 1e3).round() / 1e3).max(0.0));
        match self {
            Self::Start => trim.start = seconds.min(trim.end - LEAST).max(0.0),
            Self::FadeIn => trim.fade_in = seconds,
            Self::FadeOut => {
                (trim.fade_out, trim.fade_in) = (seconds, trim.fade_in.min(trim.seconds() - seconds).max(0.0))
            }
            Self::End => trim.end = seconds.max(trim.start + LEAST),
        }
        trim.within(take.seconds)
    }

    pub(crate) fn format(self, seconds: f64) -> String {
        if self.is_fade() { format!("{seconds:.2} s") } else { time(seconds, 2) }
    }

    /// Reads `65.3`, `300 ms`, `1:05,3` or `2:00:00`.
    pub(crate) fn parse(text: &str) -> Option<f32> {
        let (whole, last) = text.trim().rsplit_once(':').unwrap_or(("0", text));
        let minutes = whole
            .split(':')
            .try_fold(0.0, |sum, part| Some(60.0 * sum + f32::from(part.parse::<u16>().ok()?)));
        Some(60.0 * minutes? + Unit::Seconds.parse(last).filter(|seconds| *seconds >= 0.0)?)
    }
}

/// `1:05` or `2:00:00`, with so many decimals.
pub(super) fn time(seconds: f64, decimals: usize) -> String {
    let parts = 10u64.pow(decimals as u32);
    let all = (seconds * parts as f64).round() as u64;
    let (whole, part) =
        (all / parts, if decimals > 0 { format!(".{:0decimals$}", all % parts) } else { String::new() });
    match whole / 3600 {
        0 => format!("{}:{:02}{part}", whole / 60, whole % 60),
        hours => format!("{hours}:{:02}:{:02}{part}", whole / 60 % 60, whole % 60),
    }
}

pub(super) struct Bar<'a> {
    pub(super) edge: Edge,
    /// With the playhead's second. With no take the bar is idle.
    pub(super) take: Option<(&'a Take, f64)>,
}

impl Bar<'_> {
    /// The seconds that its whole travel stands for.
    fn range(&self, take: &Take) -> f64 {
        if self.edge.is_fade() { take.trim.seconds().min(LONG_FADE) } else { take.seconds }
    }
}

impl Painter<Message> for Bar<'_> {
    /// Where a drag has it, before any rounding.
    type Memory = Option<f64>;

    fn paint(&self, _: &Option<f64>, look: Look, sketch: &mut Sketch) {
        let seconds = self.take.map_or(0.0, |(take, _)| self.edge.of(&take.trim));
        let share = self.take.map_or(0.0, |(take, _)| (seconds / self.range(take)).min(1.0) as f32);
        let travel = [if self.edge == Edge::Start && self.take.is_some() { 1.0 } else { 0.0 }, share];
        let color = if self.take.is_some() { theme::ADDITIVE } else { theme::IDLE };
        Slider { label: self.edge.name(), value: &self.edge.format(seconds), travel, color }
            .paint(look, sketch);
    }

    fn input(&self, drag: &mut Option<f64>, look: Look, input: Input<'_>) -> Option<Signal<Message>> {
        let (edge, (take, playhead)) = (self.edge, self.take?);
        let (seconds, share) =
            (edge.of(&take.trim), f64::from(if look.modifiers.shift() { FINE } else { 1.0 }));
        let (set, enter) =
            (|seconds| Message::Set(edge, seconds), |begun| Message::Enter(edge, look.bounds, begun));
        let reset = || set(edge.of(&Trim::default()));
        Some(Signal::Message(match input {
            Input::Press { button: Button::Right, .. } | Input::Key(Named::ContextMenu) => {
                let items = vec![
                    Item::heading(edge.name()),
                    Item::new("At the playhead", set(edge.reaching(playhead, &take.trim))),
                    Item::new("Type a value…", enter(None)),
                    Item::new("Reset", reset()),
                ];
                return Some(Signal::Menu(look.bounds, items));
            }
            Input::Press { button: Button::Left, is_double: true, .. } => reset(),
            Input::Press { button: Button::Left, .. } => {
                *drag = Some(seconds);
                return None;
            }
            Input::Drag { by, .. } => {
                let dragged = drag.as_mut()?;
                *dragged += f64::from((by.x - by.y) / TRAVEL) * share * self.range(take);
                *dragged = dragged.clamp(0.0, take.seconds);
                Message::Drag(edge, *dragged)
            }
            Input::Release { .. } => drag.take().map(|_| Message::Drop)?,
            Input::Set(seconds) => set(seconds.into()),
            Input::Wheel { by, .. } => set(seconds + STEP * share * f64::from(by.x + by.y)),
            Input::Character(text) if text.starts_with(|c: char| c.is_ascii_digit()) => {
                enter(Some(text.into()))
            }
            _ if input.is_enter() => enter(None),
            _ if input.is_delete() => reset(),
            _ => set(seconds + STEP * share * f64::from(input.arrow().map(|step| step.x + step.y)?)),
        }))
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        Some([
            self.edge.name().into(),
            "For playing and exporting. The recording itself is never changed.".into(),
        ])
    }

    fn cursor(&self, _: Look) -> Interaction {
        if self.take.is_some() { Interaction::ResizingHorizontally } else { Interaction::None }
    }

    fn about(&self, _: &Option<f64>) -> About {
        let (seconds, most) =
            self.take.map_or((0.0, 0.0), |(take, _)| (self.edge.of(&take.trim), take.seconds));
        let about = About::slider(self.edge.name(), seconds as f32, 0.0..=most as f32);
        About { is_disabled: self.take.is_none(), ..about.value(self.edge.format(seconds)) }
    }

    fn takes_focus(&self) -> bool {
        self.take.is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_read_as_it_is_shown() {
        for (seconds, text) in
            [(0.0, "0:00.00"), (65.25, "1:05.25"), (59.999, "1:00.00"), (7384.5, "2:03:04.50")]
        {
            assert_eq!(time(seconds, 2), text);
            assert!((f64::from(Edge::parse(text).unwrap()) - seconds).abs() < 0.005);
        }
        assert_eq!(
            ["1,5", "250 ms", "-1", "a:1", ""].map(Edge::parse),
            [Some(1.5), Some(0.25), None, None, None]
        );
    }
}

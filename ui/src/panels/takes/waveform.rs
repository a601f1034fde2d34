//! The chosen take's waveform, with its trim, its fades and the playhead.

use iced::keyboard::key::Named;
use iced::mouse::{Button, Interaction};
use iced::{Point, Size, Vector};

use super::Message;
use super::chosen::Chosen;
use super::edge::{Edge, time};
use crate::about::About;
use crate::paint::{Align, Input, Look, Painter, Sketch, rect, trace};
use crate::panels::time_axis::TimeAxis;
use crate::signal::Signal;
use crate::theme;
use crate::widgets::FINE;

/// Pixels within which the pointer takes hold of something, and the width of a bar of the waveform.
const REACH: f32 = 8.0;
const BAR: f32 = 2.0;
/// The heights of the captions above and of the ruler beneath.
const MARGIN: f32 = 22.0;
/// The ground is in strips, of which the software renderer goes over only those that the playhead touches.
const STRIP: f32 = 64.0;
/// The seconds that the ruler's marks may lie apart, and the least pixels.
const STEPS: [f64; 17] =
    [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0];
const MARK: f64 = 72.0;
/// An arrow key's share of the view.
const STRIDE: f64 = 0.02;

pub(super) struct Waveform<'a>(pub(super) &'a Chosen);

/// What a press has begun.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Grip {
    Edge(Edge),
    Playhead,
    View,
}

impl Waveform<'_> {
    fn axis(&self, size: Size) -> TimeAxis {
        let area = rect(REACH, MARGIN, size.width - 2.0 * REACH, (size.height - 2.0 * MARGIN).max(4.0));
        TimeAxis { seconds: self.0.take.seconds, view: self.0.view.clone(), area }
    }

    /// The fades' handles are along the top, and the ends are held anywhere beneath those.
    fn grip(&self, at: Point, axis: &TimeAxis) -> Grip {
        let is_high = at.y < axis.area.y + 2.0 * REACH;
        let edges = if is_high { [Edge::FadeIn, Edge::FadeOut] } else { [Edge::Start, Edge::End] };
        let away = |edge: Edge| (axis.x(edge.place(&self.0.take.trim)) - at.x).abs();
        let nearest = if away(edges[0]) <= away(edges[1]) { edges[0] } else { edges[1] };
        let is_on_ruler = at.y > axis.area.y + axis.area.height;
        if away(nearest) <= REACH && !is_on_ruler { Grip::Edge(nearest) } else { Grip::Playhead }
    }

    /// All sprites, so that the playhead lies over them. Returns the highest peak.
    fn paint_sound(&self, axis: &TimeAxis, sketch: &mut Sketch) -> f32 {
        let (area, Chosen { outline, take, .. }) = (axis.area, self.0);
        let starts = |step: f32| {
            (0..(area.width / step).ceil() as u16).map(move |count| area.x + step * f32::from(count))
        };
        let across = |x: f32, step: f32| step.min(area.x + area.width - x);
        starts(STRIP)
            .for_each(|x| sketch.sprite(rect(x, area.y, across(x, STRIP), area.height), theme::WELL));
        let peaks = Vec::from_iter(starts(BAR).map(|x| (x, outline.peak(axis.time(x), axis.time(x + BAR)))));
        let highest = peaks.iter().map(|&(_, peak)| peak).fold(0.0, f32::max);
        for (x, peak) in peaks {
            let (whole, gain) = (
                peak / highest.max(1e-3) * (area.height / 2.0 - 2.0 * REACH),
                take.trim.gain(axis.time(x + 1.0)),
            );
            for (reach, color, is_seen) in
                [(whole, theme::EDGE, gain < 1.0), (whole * gain, theme::ADDITIVE, gain > 0.0)]
            {
                let reach = reach.round().max(0.5);
                if is_seen {
                    sketch
                        .sprite(rect(x, area.center_y().round() - reach, across(x, BAR), 2.0 * reach), color);
                }
            }
        }
        highest
    }

    fn paint_trim(&self, axis: &TimeAxis, held: Option<Grip>, sketch: &mut Sketch) {
        let (area, trim) = (axis.area, &self.0.take.trim);
        let (top, middle) = (area.y + REACH, area.center_y());
        for pair in [[Edge::Start, Edge::FadeIn], [Edge::FadeOut, Edge::End]] {
            let [left, right] = pair.map(|edge| axis.x(edge.place(trim)).clamp(area.x, area.x + area.width));
            if right - left > 2.0 {
                let curve = |x: f32| middle + (top - middle) * trim.gain(axis.time(x));
                sketch.line(
                    trace(rect(left, area.y, right - left, area.height), 4.0, curve),
                    1.5,
                    theme::TEXT,
                );
            }
        }
        for edge in Edge::ALL {
            let (x, is_lit) = (axis.x(edge.place(trim)).round(), held == Some(Grip::Edge(edge)));
            let color = if is_lit { theme::TEXT } else { theme::DIM };
            match edge {
                _ if !axis.shows(x) => {}
                Edge::FadeIn | Edge::FadeOut => sketch.handle(Point::new(x, top), is_lit, theme::TEXT),
                Edge::Start | Edge::End => {
                    sketch.block(rect(x, top + REACH, 1.0, area.height - 2.0 * REACH), color);
                    sketch.rounded(rect(x - 3.0, middle - 12.0, 7.0, 24.0), 3.0, color);
                }
            }
        }
    }
}

fn paint_ruler(axis: &TimeAxis, sketch: &mut Sketch) {
    let step = STEPS.into_iter().find(|step| *step >= MARK * axis.pace());
    let step = step.unwrap_or_else(|| (MARK * axis.pace() / 3600.0).ceil() * 3600.0);
    let (floor, decimals) = (axis.area.y + axis.area.height, (-step.log10()).ceil() as usize);
    for seconds in ((axis.view.start / step).ceil() as u64..=(axis.view.end / step) as u64)
        .map(|count| count as f64 * step)
    {
        let space = rect(axis.x(seconds) + 4.0, floor, MARK as f32 - 8.0, MARGIN);
        sketch.block(rect(axis.x(seconds), floor + 2.0, 1.0, 12.0), theme::EDGE);
        if space.x + space.width <= sketch.size.width {
            sketch.caption(&time(seconds, decimals), space, Align::Left, theme::DIM);
        }
    }
}

impl Painter<Message> for Waveform<'_> {
    type Memory = Option<Grip>;

    fn paint(&self, grip: &Option<Grip>, look: Look, sketch: &mut Sketch) {
        let axis = self.axis(sketch.size);
        let (area, playhead) = (axis.area, axis.x(self.0.playhead));
        sketch.well_around(area);
        let highest = self.paint_sound(&axis, sketch);
        if axis.shows(playhead) {
            sketch.sprite(
                rect(playhead.min(area.x + area.width - 2.0), area.y, 2.0, area.height),
                theme::MASTER,
            );
        }
        self.paint_trim(&axis, grip.or(look.pointer.map(|at| self.grip(at, &axis))), sketch);
        paint_ruler(&axis, sketch);
        let top = rect(area.x, 0.0, area.width, MARGIN);
        let reading = match highest {
            _ if self.0.is_outlining() => "Reading the waveform".into(),
            0.0 => "Silent".into(),
            _ => format!("Peak in view {:.1} dB", 20.0 * highest.log10()),
        };
        sketch.caption(&reading, top, Align::Right, theme::DIM);
        sketch.text(&time(self.0.playhead, 1), top, Align::Left, theme::BODY, theme::MASTER);
    }

    fn input(&self, grip: &mut Option<Grip>, look: Look, input: Input<'_>) -> Option<Signal<Message>> {
        let (axis, Chosen { take, playhead, .. }) = (self.axis(look.bounds.size()), self.0);
        let in_view = |at: Point| axis.time(at.x).clamp(axis.view.start, axis.view.end);
        if let Input::Press { at, button, .. } = input {
            *grip = Some(if button == Button::Left { self.grip(at, &axis) } else { Grip::View });
        }
        Some(Signal::Message(match (input, *grip) {
            (Input::Press { at, .. } | Input::Drag { at, .. }, Some(Grip::Playhead)) => {
                Message::Seek(in_view(at))
            }
            (Input::Drag { at, .. }, Some(Grip::Edge(edge))) => {
                Message::Drag(edge, edge.reaching(in_view(at), &take.trim))
            }
            (Input::Drag { by, .. }, Some(Grip::View)) => Message::Look(axis.panned(by)),
            (Input::Release { .. }, _) => grip.take().map(|_| Message::Drop)?,
            (Input::Wheel { at, by }, _) => Message::Look(axis.wheeled(at, by)),
            (Input::Key(Named::Home), _) => Message::Seek(take.trim.start),
            (Input::Key(Named::End), _) => Message::Seek(take.trim.end),
            (Input::Set(seconds), _) => Message::Seek(seconds.into()),
            _ if input.is_enter() => Message::PlayOrStop,
            _ => match input.arrow()? {
                Vector { x: 0.0, y } => {
                    Message::Look(axis.wheeled(Point::new(axis.x(*playhead), 0.0), Vector::new(0.0, 2.0 * y)))
                }
                Vector { x, .. } => {
                    let share = if look.modifiers.shift() { FINE } else { 1.0 };
                    Message::Seek(playhead + f64::from(x * share) * STRIDE * axis.length())
                }
            },
        }))
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        let line = "Drag to move the playhead, an end to trim, or a dot to fade. The wheel zooms, and the right button pans.";
        Some(["The take".into(), line.into()])
    }

    fn cursor(&self, look: Look) -> Interaction {
        match look.pointer.map(|at| self.grip(at, &self.axis(look.bounds.size()))) {
            Some(Grip::Edge(_)) => Interaction::ResizingHorizontally,
            _ => Interaction::Pointer,
        }
    }

    fn about(&self, _: &Option<Grip>) -> About {
        let about = About::slider("Playhead", self.0.playhead as f32, 0.0..=self.0.take.seconds as f32);
        let about = about
            .value(time(self.0.playhead, 1))
            .help("Enter plays or stops. Left and Right move it, and Up and Down zoom.");
        About { is_drifting: self.0.is_playing(), ..about }
    }

    fn takes_focus(&self) -> bool {
        true
    }
}

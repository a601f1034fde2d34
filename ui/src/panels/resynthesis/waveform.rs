//! The whole file's waveform, with the span that is analysed, and the error beneath that.

use std::ops::Range;

use iced::mouse::{Button, Interaction};
use iced::{Point, Rectangle, Size};
use syncline_analysis::{AnalysisOptions, FAR};

use super::{Message, Resynthesis, Stage};
use crate::files::name;
use crate::paint::{Align, Input, Look, Painter, Sketch, rect};
use crate::panels::time_axis::{SHORTEST, TimeAxis, inside};
use crate::signal::Signal;
use crate::theme::{self, Ink};

/// Pixels within which the pointer takes hold of an edge, and that it must move to begin a span.
const REACH: f32 = 6.0;
/// In seconds: the longest view that a file opens with.
const FIRST_VIEW: f64 = 120.0;
/// The height of the error's lane, and the error that fills it.
const LANE: f32 = 12.0;
const LANE_DB: f32 = 2.0 * FAR;

pub(super) struct Waveform<'a>(pub(super) &'a Resynthesis);

/// What a press has begun.
pub(super) enum Grip {
    /// The span runs from this second to the pointer.
    From(f64),
    /// The span goes along with the pointer, which was pressed at this second.
    Whole(f64),
    View,
}

#[derive(Default)]
pub(super) struct Drag {
    grip: Option<(Grip, Point)>,
    span: Option<Range<f64>>,
}

/// Draws a peak, from 0 to 1, at each pixel from `left` to `right`, about the middle of `area`.
pub(super) fn draw_peaks(
    sketch: &mut Sketch,
    area: Rectangle,
    [left, right]: [f32; 2],
    color: Ink,
    peak: impl Fn(f32) -> f32,
) {
    let columns = (left.max(area.x) as u32..right.min(area.x + area.width) as u32).map(|x| x as f32);
    let reaches = Vec::from_iter(columns.map(|x| (x, (peak(x).min(1.0) * area.height / 2.0).max(0.5))));
    let top = reaches.iter().map(|&(x, reach)| Point::new(x, area.center_y() - reach));
    let bottom = reaches.iter().rev().map(|&(x, reach)| Point::new(x, area.center_y() + reach));
    if reaches.len() > 1 {
        sketch.polygon(top.chain(bottom).collect(), color);
    }
}

fn plot(size: Size) -> Rectangle {
    rect(REACH, 15.0, size.width - 2.0 * REACH, (size.height - 17.0 - LANE).max(4.0))
}

impl Waveform<'_> {
    fn seconds(&self) -> f64 {
        self.0.outline.as_ref().map_or(0.0, |outline| outline.seconds()).max(SHORTEST)
    }

    fn span(&self) -> Option<Range<f64>> {
        let span = self.0.asked.clone().or_else(|| Some(self.0.last.as_ref()?.span.clone()))?;
        Some(span.start.min(self.seconds())..span.end.min(self.seconds()))
    }

    fn view(&self) -> Range<f64> {
        let middle = self.span().map_or(0.0, |span| span.start.midpoint(span.end));
        self.0.view.clone().unwrap_or_else(|| self.inside(middle - FIRST_VIEW / 2.0, FIRST_VIEW))
    }

    /// So many seconds from as near to `start` as the file allows.
    fn inside(&self, start: f64, length: f64) -> Range<f64> {
        inside(self.seconds(), start, length)
    }

    fn axis(&self, size: Size) -> TimeAxis {
        TimeAxis { seconds: self.seconds(), view: self.view(), area: plot(size) }
    }

    fn grip(&self, at: Point, size: Size) -> Grip {
        let axis = self.axis(size);
        let (time, pace) = (axis.time(at.x), axis.pace());
        let away = |edge: f64| (edge - time).abs() / pace;
        match self.span() {
            Some(span) if away(span.start) <= away(span.end).min(REACH.into()) => Grip::From(span.end),
            Some(span) if away(span.end) <= REACH.into() => Grip::From(span.start),
            // One that fills most of the file has nowhere to go, and leaves no room to begin another.
            Some(span) if span.contains(&time) && span.end - span.start < 0.8 * self.seconds() => {
                Grip::Whole(time)
            }
            _ => Grip::From(time.clamp(0.0, self.seconds())),
        }
    }

    /// The worst from one second to another.
    fn error(&self, from: f64, to: f64) -> Option<f32> {
        let last = self.0.last.as_ref().filter(|last| last.span.contains(&from))?;
        let share = |time: f64| (time - last.span.start) / (last.span.end - last.span.start);
        let [first, end] = [from, to].map(|time| (share(time) * last.errors.len() as f64) as usize);
        last.errors.iter().take(end + 1).skip(first).copied().reduce(f32::max)
    }
}

impl Painter<Message> for Waveform<'_> {
    type Memory = Drag;

    fn paint(&self, drag: &Drag, look: Look, sketch: &mut Sketch) {
        let (axis, size) = (self.axis(sketch.size), sketch.size);
        let (area, time, x) = (axis.area, |x| axis.time(x), |time| axis.x(time));
        let mut top = rect(area.x, 1.0, area.width, 14.0);
        sketch.well();
        if let Some(outline) = &self.0.outline {
            let view = self.view();
            let loudest = outline.peak(view.start, view.end).max(1e-4);
            let peak = |x: f32| outline.peak(time(x), time(x + 1.0)) / loudest;
            let span = drag.span.clone().or(self.span());
            let [from, to] = span.as_ref().map_or([0.0; 2], |span| [x(span.start), x(span.end)]);
            draw_peaks(sketch, area, [0.0, size.width], theme::EDGE, peak);
            draw_peaks(sketch, area, [from, to], theme::ADDITIVE, peak);
            for column in (area.x as u32..(area.x + area.width) as u32).step_by(2).map(|x| x as f32) {
                if let Some(db) = self.error(time(column), time(column + 2.0)) {
                    let height = (LANE * db / LANE_DB).clamp(1.0, LANE).round();
                    let color = if db > FAR { theme::ALERT } else { theme::PLAYER };
                    sketch.block(rect(column, size.height - 2.0 - height, 2.0, height), color);
                }
            }
            for edge in [from, to].into_iter().filter(|&edge| span.is_some() && axis.shows(edge)) {
                sketch.block(rect(edge.round(), area.y, 1.0, area.height), theme::TEXT);
                sketch.rounded(rect(edge.round() - 2.0, area.center_y() - 7.0, 5.0, 14.0), 2.0, theme::TEXT);
            }
            if let Some(last) = self.0.last.as_ref().filter(|_| self.0.playing().is_some()) {
                let at = x((last.span.start + last.preview.seconds()).min(last.span.end));
                if axis.shows(at) {
                    sketch.block(rect(at, area.y, 2.0, area.height + LANE), theme::MASTER);
                }
            }
            let error = |at: Point| self.error(time(at.x), time(at.x + 1.0)).map(|db| (time(at.x), db));
            let reading = match (&drag.span, look.pointer.and_then(error)) {
                (Some(span), _) => format!("{:.2} s to {:.2} s", span.start, span.end),
                (None, Some((time, db))) => format!("At {time:.2} s the error is {db:.1} dB"),
                _ => format!("{:.1} s to {:.1} s, with the error beneath", view.start, view.end),
            };
            top.width -= sketch.caption(&reading, top, Align::Right, theme::DIM) + theme::PAD;
        }
        sketch.caption(&name(&self.0.path), top, Align::Left, theme::ADDITIVE);
        if let Stage::Running(run) = &self.0.stage {
            let share = run.percent() as f32 / 100.0;
            sketch.block(rect(0.0, size.height - 2.0, size.width * share, 2.0), theme::ADDITIVE);
        }
    }

    fn input(&self, drag: &mut Drag, look: Look, input: Input<'_>) -> Option<Signal<Message>> {
        self.0.outline.as_ref()?;
        let (size, axis) = (look.bounds.size(), self.axis(look.bounds.size()));
        let time = |at: Point| axis.time(at.x);
        match (input, &drag.grip) {
            (Input::Press { at, button: Button::Left, .. }, _) => drag.grip = Some((self.grip(at, size), at)),
            (Input::Press { at, .. }, _) => drag.grip = Some((Grip::View, at)),
            (Input::Drag { by, .. }, Some((Grip::View, _))) => {
                return Some(Message::Look(axis.panned(by)).into());
            }
            (Input::Drag { at, .. }, Some((_, from)))
                if drag.span.is_none() && (at.x - from.x).abs() < 2.0 => {}
            (Input::Drag { at, .. }, &Some((Grip::Whole(from), _))) => {
                drag.span =
                    self.span().map(|span| self.inside(span.start + time(at) - from, span.end - span.start));
            }
            (Input::Drag { at, .. }, &Some((Grip::From(from), _))) => {
                let most = AnalysisOptions::MAX_SECONDS;
                let to = time(at).clamp(from - most, from + most).clamp(0.0, self.seconds());
                drag.span = Some(self.inside(from.min(to), (to - from).abs()));
            }
            (Input::Release { .. }, _) => {
                return std::mem::take(drag).span.map(|span| Message::Span(span).into());
            }
            (Input::Wheel { at, by }, _) => return Some(Message::Look(axis.wheeled(at, by)).into()),
            _ => {}
        }
        None
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        let line =
            "Drag an edge or the span, or drag out a new one. The wheel zooms, and the right button pans.";
        Some(["The part that is analysed".into(), line.into()])
    }

    fn cursor(&self, look: Look) -> Interaction {
        match look.pointer.map(|at| self.grip(at, look.bounds.size())) {
            Some(Grip::Whole(_)) => Interaction::Grab,
            _ => Interaction::ResizingHorizontally,
        }
    }
}

//! The filter panel, with a response curve that can be dragged.

use iced::mouse::{Button, Interaction};
use iced::widget::{column, container, row, space};
use iced::{Fill, Point, Rectangle, Size};
use syncline_engine::{Param, Values, curves};

use super::{short_hz, title};
use crate::controls::{Event, knobs, select};
use crate::edit::Control;
use crate::groups;
use crate::paint::{Align, Input, Look, Painted, Painter, Sketch, rect, trace};
use crate::scene::Scene;
use crate::signal::{Element, Signal};
use crate::theme;
use crate::widgets::header;

/// The top and the bottom of the display.
const DB: [f32; 2] = [24.0, -42.0];

pub(crate) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Event> {
    let kind = container(select(scene, Param::FILTER_TYPE, "Type")).width(128);
    let params = [
        Param::FILTER_CUTOFF,
        Param::FILTER_RESONANCE,
        Param::FILTER_DRIVE,
        Param::FILTER_KEYTRACK,
        Param::FILTER_ENVELOPE,
    ];
    let response = Painted::new(Response(*scene), Fill, Fill).id("filter curve");
    let knobs = knobs(scene, &groups::completed(&params, &[Param::FILTER_TYPE]), 5);
    column![header(row![title("Filter"), space::horizontal(), kind]), response, knobs]
        .spacing(theme::GUTTER)
        .into()
}

struct Response<'a>(Scene<'a>);

impl Response<'_> {
    fn area(size: Size) -> Rectangle {
        rect(theme::GUTTER, theme::GUTTER, size.width - 2.0 * theme::GUTTER, size.height - 22.0)
    }

    fn is_off(&self) -> bool {
        self.0.is_idle(Param::FILTER_CUTOFF)
    }
}

impl Painter<Event> for Response<'_> {
    /// While it is dragged, the resonance.
    type Memory = Option<f32>;

    fn paint(&self, _: &Option<f32>, look: Look, sketch: &mut Sketch) {
        let (area, values) = (Self::area(sketch.size), &self.0.patch.values);
        let floor = area.y + area.height;
        let x_of = |hz| area.x + area.width * Param::FILTER_CUTOFF.to_normal(hz);
        let y_of = |db: f32| area.y + area.height * (DB[0] - db) / (DB[0] - DB[1]);
        let db_at = |values: &Values, hz| curves::played_filter_db(values, hz, self.0.rate);
        let graph = |values: &Values| {
            let hz = |x| Param::FILTER_CUTOFF.to_plain((x - area.x) / area.width);
            let mut graph = trace(area, 1.5, |x| (y_of(db_at(values, hz(x))) * 4.0).round() / 4.0);
            // It ends where it meets the floor, rather than running along it.
            graph.truncate(graph.iter().rposition(|point| point.y < floor).map_or(0, |last| last + 2));
            graph.drain(..graph.iter().position(|point| point.y < floor).unwrap_or(0).saturating_sub(1));
            graph
        };
        sketch.well();
        for hz in [100.0, 1000.0, 10_000.0] {
            sketch.block(rect(x_of(hz), area.y, 1.0, area.height), theme::GRID);
            sketch.caption(
                &short_hz(hz),
                rect(x_of(hz) - 20.0, floor + 1.0, 40.0, 14.0),
                Align::Centre,
                theme::DIM,
            );
        }
        for db in [12.0, 0.0, -12.0, -24.0] {
            sketch.block(rect(area.x, y_of(db), area.width, 1.0), theme::GRID);
            sketch.caption(
                &format!("{db} dB"),
                rect(area.x + 2.0, y_of(db) - 15.0, 50.0, 14.0),
                Align::Left,
                theme::DIM,
            );
        }
        let top = rect(area.x, 4.0, area.width - 2.0, 14.0);
        if self.is_off() {
            sketch.caption("Off: drag here, or turn a knob", top, Align::Right, theme::TEXT);
        } else {
            sketch.caption("Its response, over what is heard", top, Align::Right, theme::DIM);
        }
        if let Some(analyser) = self.0.output.analyser() {
            // The output, from 0 dB at the top to −90 dB.
            let columns = (area.width / 4.0) as usize;
            for (column, db) in (0u16..).zip(analyser.levels(Param::FILTER_CUTOFF.range(), columns)) {
                let height = (area.height * (1.0 + db / 90.0).clamp(0.0, 1.0)).round();
                let bar = rect(area.x + 4.0 * f32::from(column), floor - height, 3.0, height);
                sketch.block(bar, theme::mix(theme::WELL, theme::ADDITIVE, 0.25));
            }
        }
        let color = if self.is_off() { theme::IDLE } else { theme::NEUTRAL };
        sketch.line(graph(values), 2.0, color);
        if let Some(live) = self.0.sounding().map(graph).filter(|live| *live != graph(values)) {
            sketch.line(live, 1.0, theme::mix(theme::WELL, theme::NEUTRAL, 0.55));
        }
        let cutoff = values[Param::FILTER_CUTOFF];
        let handle = Point::new(x_of(cutoff), y_of(db_at(values, cutoff)).clamp(area.y, floor));
        if !self.is_off() || look.pointer.is_some() {
            sketch.handle(handle, look.pointer.is_some(), color);
        }
    }

    fn input(&self, resonance: &mut Option<f32>, look: Look, input: Input<'_>) -> Option<Signal<Event>> {
        let area = Self::area(look.bounds.size());
        let (at, next) = match input {
            Input::Press { at, button: Button::Left, .. } => {
                (at, self.0.patch.values[Param::FILTER_RESONANCE])
            }
            Input::Drag { at, by } => (at, ((*resonance)? - by.y / area.height).clamp(0.0, 1.0)),
            _ => {
                *resonance = None;
                return None;
            }
        };
        *resonance = Some(next);
        Some(Signal::Several(vec![
            Event::Turn(Control::Param(Param::FILTER_CUTOFF), (at.x - area.x) / area.width),
            Event::Turn(Control::Param(Param::FILTER_RESONANCE), next),
        ]))
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        Some([
            "Filter curve".into(),
            "Drag sideways for the cutoff, and up for more resonance. The bars are what is heard.".into(),
        ])
    }

    fn cursor(&self, _: Look) -> Interaction {
        Interaction::Crosshair
    }
}

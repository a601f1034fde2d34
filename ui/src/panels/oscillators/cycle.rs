//! Two cycles of the master with the slave as it is heard, drawn live.

use iced::{Fill, FillPortion, Point, Rectangle, Size};
use syncline_engine::{Cycle, ModSource, Param, SyncMode};

use super::Event;
use crate::paint::{Align, Look, Painted, Painter, Sketch, rect};
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme;

struct Scope<'a>(Scene<'a>);

pub(super) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Event> {
    Painted::new(Scope(*scene), FillPortion(3), Fill).id("cycle").into()
}

/// The part of a display in which a wave goes from −1 to 1.
pub(crate) fn plot(size: Size) -> Rectangle {
    rect(12.0, 26.0, size.width - 24.0, (size.height - 38.0).max(1.0))
}

impl Painter<Event> for Scope<'_> {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        let Self(scene) = self;
        let values = scene.sounding().unwrap_or(&scene.patch.values);
        let area = plot(sketch.size);
        let is_synced = values.choice::<SyncMode>(Param::SLAVE_SYNC) != SyncMode::Off;
        let (period, hz) = (area.width / 2.0, super::master_hz(values, scene.note_hz()));
        let cycle = Cycle::with_drawn(values, &scene.patch.drawn, hz, 2, 2 * area.width as usize);
        let graph = |wave: &[f32]| -> Vec<Point> {
            let step = area.width / wave.len() as f32;
            let point = |(index, y): (usize, &f32)| {
                // In quarter pixels, so that a change too small to see repaints nothing.
                let y = area.center_y() - y.clamp(-1.1, 1.1) * area.height / 2.0;
                Point::new(area.x + index as f32 * step, (y * 4.0).round() / 4.0)
            };
            wave.iter().enumerate().map(point).collect()
        };
        sketch.well();
        sketch.block(rect(area.x, area.center_y(), area.width, 1.0), theme::GRID);
        let ink =
            |level, color| if scene.is_off(level) { theme::mix(theme::WELL, color, 0.4) } else { color };
        if is_synced {
            let x = (area.x + period).round() + 0.5;
            sketch.dashes(vec![Point::new(x, 3.0), Point::new(x, sketch.size.height - 3.0)], theme::MASTER);
        }
        // The loudness fills the louder wave, so that each note is seen to swell and die.
        let is_slave = values[Param::SLAVE_LEVEL] >= values[Param::MASTER_LEVEL];
        let (wave, color) =
            if is_slave { (&cycle.slave, theme::SLAVE) } else { (&cycle.master, theme::MASTER) };
        let is_silent = scene.is_off(Param::MASTER_LEVEL) && scene.is_off(Param::SLAVE_LEVEL);
        let loudness = scene.source(ModSource::Env1).filter(|_| !is_silent).unwrap_or(0.0);
        if loudness > 0.01 {
            let swollen: Vec<_> = wave.iter().map(|y| y * (loudness * 100.0).round() / 100.0).collect();
            sketch.area(&graph(&swollen), area.center_y(), theme::mix(theme::WELL, color, 0.22));
        }
        sketch.line(graph(&cycle.master), 1.0, ink(Param::MASTER_LEVEL, theme::MASTER));
        sketch.line(graph(&cycle.slave), 2.25, ink(Param::SLAVE_LEVEL, theme::SLAVE));

        let top = rect(area.x, 4.0, area.width, 14.0);
        let legend = if is_silent { "Both are silent in this patch" } else { "Two cycles of the master" };
        sketch.caption(legend, top, Align::Left, if is_silent { theme::TEXT } else { theme::DIM });
        if is_synced {
            sketch.caption("Sync", Rectangle { x: area.x + period + 6.0, ..top }, Align::Left, theme::MASTER);
        }
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        let line = "The master is the thin orange line. The slave is the thick blue one, with its sync, FM, ring and fold. The dashes mark the master’s next cycle, and the fill is the note’s loudness.";
        Some(["The waves".into(), line.into()])
    }
}

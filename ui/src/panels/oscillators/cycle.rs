//! Two cycles of the master with the slave that follows it, drawn live.

use iced::{Fill, Point};
use syncline_engine::{Cycle, Param, SyncMode};

use crate::controls::Event;
use crate::paint::{Look, Painted, Painter, Sketch};
use crate::scene::Scene;
use crate::signal::Element;
use crate::theme;

struct Scope<'a>(Scene<'a>);

pub(super) fn view<'a>(scene: &Scene<'a>) -> Element<'a, Event> {
    Painted::new(Scope(*scene), Fill, Fill).into()
}

impl Painter<Event> for Scope<'_> {
    type Memory = ();

    fn paint(&self, (): &(), _: Look, sketch: &mut Sketch) {
        let Self(scene) = self;
        let values = scene.sounding().unwrap_or(&scene.patch.values);
        let area = sketch.bounds().shrink([9.0, 8.0]);
        // A free slave does not repeat with the master, so one cycle is all that can be shown.
        let is_synced = values.choice::<SyncMode>(Param::SLAVE_SYNC) != SyncMode::Off;
        let cycles = if is_synced { 2 } else { 1 };
        let period = area.width / cycles as f32;
        let cycle = Cycle::of(values, super::master_hz(values, scene.note_hz()), period as usize);
        let graph = |wave: &[f32]| -> Vec<Point> {
            let step = period / wave.len() as f32;
            let point = |(index, y): (usize, &f32)| {
                // In quarter pixels, so that a change too small to see repaints nothing.
                let y = area.center_y() - y.clamp(-1.1, 1.1) * area.height / 2.0;
                Point::new(area.x + index as f32 * step, (y * 4.0).round() / 4.0)
            };
            wave.iter().cycle().take(wave.len() * cycles).enumerate().map(point).collect()
        };
        sketch.well();
        sketch.block(crate::paint::rect(area.x, area.center_y(), area.width, 1.0), theme::GRID);
        let ink =
            |level, color| if scene.is_off(level) { theme::mix(theme::WELL, color, 0.4) } else { color };
        if is_synced {
            let x = (area.x + period).round() + 0.5;
            sketch.dashes(vec![Point::new(x, 3.0), Point::new(x, sketch.size.height - 3.0)], theme::MASTER);
        }
        sketch.line(graph(&cycle.master), 1.25, ink(Param::MASTER_LEVEL, theme::MASTER));
        sketch.curve(graph(&cycle.slave), area.center_y(), ink(Param::SLAVE_LEVEL, theme::SLAVE));
    }

    fn tip(&self, _: Look) -> Option<[String; 2]> {
        let line = "The thin line is the master, and the filled one the slave. The dashes mark a reset.";
        Some(["The waves".into(), line.into()])
    }
}

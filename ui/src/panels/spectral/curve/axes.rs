//! The plot's grid, its scales, and the piano beneath it.

use syncline_engine::note_to_hz;

use crate::edit::drawing::Sheet;
use crate::paint::{Align, Sketch, rect, text_width};
use crate::panels::keyboard::is_black;
use crate::panels::short_hz;
use crate::panels::spectral::view::{Map, round_step, ticks};
use crate::theme;

const PIANO: f32 = 9.0;

/// `held` has a bit for each key that is down.
pub(super) fn draw(map: Map, sheet: Sheet, held: u128, sketch: &mut Sketch) {
    values(map, sheet, sketch);
    frequencies(map, sketch);
    piano(map, held, sketch);
}

fn values(map: Map, sheet: Sheet, sketch: &mut Sketch) {
    let [low, high] = map.view.values;
    let step = round_step(high - low, map.area.height / 26.0);
    let decimals = (-step.log10()).ceil().max(0.0) as usize;
    for count in (low / step).ceil() as i32..=(high / step).floor() as i32 {
        let (value, y) = (count as f32 * step, map.y(count as f32 * step));
        sketch.block(
            rect(map.area.x, y, map.area.width, 1.0),
            if count == 0 { theme::RAISED } else { theme::GRID },
        );
        sketch.caption(
            &format!("{value:.decimals$}"),
            rect(0.0, y - 7.0, map.area.x - 6.0, 14.0),
            Align::Right,
            theme::DIM,
        );
    }
    sketch.caption(sheet.unit(), rect(0.0, 3.0, map.area.x - 6.0, 14.0), Align::Right, theme::DIM);
}

fn frequencies(map: Map, sketch: &mut Sketch) {
    let mut taken = 0.0;
    for (hz, is_named) in ticks(map.view.octaves, map.area.width / 90.0) {
        let x = map.x(hz.log2()).min(map.right() - 1.0);
        let color = if is_named { theme::GRID } else { theme::mix(theme::WELL, theme::GRID, 0.45) };
        sketch.block(rect(x, map.area.y, 1.0, map.area.height), color);
        let (name, y) = (short_hz(hz), map.floor() + PIANO + 4.0);
        let width = text_width(&name, theme::SMALL);
        let left = (x - width / 2.0).min(sketch.size.width - width - 4.0);
        if is_named && left > taken {
            sketch.caption(&name, rect(left, y, width, 14.0), Align::Left, theme::DIM);
            taken = left + width + theme::PAD;
        }
    }
}

fn piano(map: Map, held: u128, sketch: &mut Sketch) {
    let top = map.floor() + 2.0;
    let edge = |key: u8, side: f64| {
        map.x(note_to_hz(f64::from(key) + side).log2() as f32).clamp(map.area.x, map.right()).round()
    };
    sketch.block(rect(map.area.x, top, map.area.width, PIANO), theme::EDGE);
    for key in 12..140u8 {
        let (left, right) = (edge(key, -0.5), edge(key, 0.5));
        let area = rect(left, top, right - left, PIANO);
        match key {
            ..128 if held >> key & 1 == 1 => sketch.block(area, theme::ADDITIVE),
            _ if is_black(key) => sketch.block(rect(left, top, right - left, PIANO - 3.0), theme::EBONY),
            60 => sketch.block(area, theme::IDLE),
            _ => {}
        }
        if matches!(key % 12, 0 | 5) && right > left {
            sketch.block(rect(left, top, 1.0, PIANO), theme::EBONY);
        }
    }
}

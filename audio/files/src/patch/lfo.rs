//! The drawn LFOs, whose keys share a section with each LFO's parameters.

use std::fmt::Write;

use syncline_engine::{DrawnLfo, Patch};

use super::write::list;
use crate::document::Field;
use crate::error::Result;

/// Two for each LFO.
pub(super) const KEYS: [&str; 6] =
    ["lfo1.points", "lfo1.grid", "lfo2.points", "lfo2.grid", "lfo3.points", "lfo3.grid"];

/// Takes a field whose key is one of [`KEYS`].
pub(super) fn read(field: &Field, patch: &mut Patch) -> Result<()> {
    let place = KEYS.iter().take_while(|&&key| key != field.key).count();
    let lfo = &mut patch.lfos[place / 2];
    if place % 2 == 1 {
        *lfo = lfo.with_grid(field.whole(1..=DrawnLfo::MAX_GRID.into())? as u8);
        return Ok(());
    }
    let mut points =
        field.items("points", DrawnLfo::MAX_POINTS)?.iter().map(point).collect::<Result<Vec<_>>>()?;
    // The two points of a jump keep their order.
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let too_few =
        || field.error(format_args!("{} needs at least {} points", field.key, DrawnLfo::MIN_POINTS));
    *lfo = lfo.with_points(&points).ok_or_else(too_few)?;
    Ok(())
}

fn point(item: &Field) -> Result<[f32; 3]> {
    const FORM: &str = "[position, value] or [position, value, curve]";
    let (position, value, curve) = match item.tuple(FORM) {
        Ok([position, value, curve]) => (position, value, curve.number(-1.0..=1.0, "")?),
        Err(_) => item.tuple(FORM).map(|[position, value]| (position, value, 0.0))?,
    };
    Ok([position.number(0.0..=1.0, "")?, value.number(-1.0..=1.0, "")?, curve])
}

/// The keys that differ from `init`, with their values.
pub(super) fn entries(patch: &Patch) -> Vec<(&'static str, String)> {
    let (mut entries, default) = (Vec::new(), DrawnLfo::default());
    let point = |text: &mut String, &[position, value, curve]: &[f32; 3]| match curve == 0.0 {
        true => write!(text, "[{position}, {value}]"),
        false => write!(text, "[{position}, {value}, {curve}]"),
    };
    for (lfo, keys) in patch.lfos.iter().zip(KEYS.chunks(2)) {
        entries.extend((lfo.grid() != default.grid()).then(|| (keys[1], lfo.grid().to_string())));
        entries.extend((lfo.points() != default.points()).then(|| (keys[0], list(lfo.points(), point))));
    }
    entries
}

//! From a [`Patch`] to text. Only what differs from `init` is written, and each number has the
//! fewest digits that read back as the same value.

use std::ops::RangeInclusive;

use syncline_engine::{Choice, Keyframe, Kind, Layer, Param, PartialEdit, Patch, Route, Spectrum};

use super::LOWEST_LEVEL;
use crate::document::{quoted, sections};

/// Columns of a list's lines, leaving room for its key.
const LIST_WIDTH: usize = 88;

pub(super) fn text(patch: &Patch) -> String {
    let mut params: Vec<_> =
        Param::all().filter(|&param| patch.values[param] != param.default_value()).collect();
    let routes = patch.routes.iter().filter(|route| route.target.is_continuous());
    // The oldest version that can hold it, so that an older Syncline opens whatever it can play.
    let named = params.iter().copied().chain(routes.clone().map(|route| route.target));
    let version = named.map(Param::since_version).fold(1, u32::max);

    let mut entries = vec![("version", version.to_string()), ("name", quoted(&patch.name))];
    for (key, text) in [("category", &patch.category), ("description", &patch.description)] {
        entries.extend((!text.is_empty()).then(|| (key, quoted(text))));
    }
    // `[additive]` comes last, next to its keyframes.
    params.sort_by_key(|param| param.section() == "additive");
    entries.extend(params.iter().map(|&param| (param.key(), value(param, patch.values[param]))));
    entries.extend(spectrum_entries(&patch.spectrum));

    let mut text = sections(entries);
    if patch.spectrum.keyframes != Spectrum::default().keyframes {
        text.extend(patch.spectrum.keyframes.iter().map(keyframe));
    }
    text.extend(routes.map(route));
    text
}

fn value(param: Param, plain: f32) -> String {
    match param.kind() {
        Kind::Choice(options) => quoted(options[plain as usize].name),
        Kind::Integer => format!("{plain}"),
        _ => format!("{plain:?}"),
    }
}

/// The engine plays a value out of range as the nearest one within it, so that is what is saved.
fn within(value: f32, range: RangeInclusive<f32>) -> f32 {
    value.clamp(*range.start(), *range.end())
}

fn time(seconds: f32) -> String {
    format!("{:?}", within(seconds, 0.0..=Spectrum::MAX_TIME))
}

fn spectrum_entries(spectrum: &Spectrum) -> impl Iterator<Item = (&'static str, String)> {
    let edit = |edit: &PartialEdit| {
        let (gain, detune) = (within(edit.gain, PartialEdit::GAIN), within(edit.detune, PartialEdit::DETUNE));
        format!("[{}, {gain}, {detune}]", edit.number)
    };
    [
        ("additive.loop", spectrum.loop_start.map(time)),
        ("additive.release", spectrum.release.map(time)),
        ("additive.edits", (!spectrum.edits.is_empty()).then(|| list(spectrum.edits.iter().map(edit)))),
        ("additive.keyframes", spectrum.keyframes.is_empty().then(|| "[]".into())),
    ]
    .into_iter()
    .filter_map(|(key, value)| Some((key, value?)))
}

fn keyframe(keyframe: &Keyframe) -> String {
    let mut text = format!("\n[[additive.keyframes]]\ntime = {}\n", time(keyframe.time));
    for &layer in Layer::ALL.iter().filter(|&&layer| !keyframe[layer].points().is_empty()) {
        let (min, max) = layer.range().into_inner();
        let min = if matches!(layer, Layer::Amplitude | Layer::Noise) { LOWEST_LEVEL } else { min };
        let points = keyframe[layer].points().iter();
        let points = points.map(|point| format!("[{}, {}]", point.hz, within(point.value, min..=max)));
        text += &format!("{layer} = {}\n", list(points));
    }
    text
}

fn route(route: &Route) -> String {
    let (source, target, amount) = (route.source, route.target.key(), within(route.amount, -1.0..=1.0));
    let via = route.via.map(|via| format!("via = \"{via}\"\n")).unwrap_or_default();
    format!("\n[[modulation]]\nsource = \"{source}\"\ntarget = \"{target}\"\namount = {amount:?}\n{via}")
}

/// A list on one line if it fits, or else in a filled paragraph.
fn list(items: impl Iterator<Item = String>) -> String {
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.len() + item.len() < LIST_WIDTH => *line += &format!(", {item}"),
            _ => lines.push(item),
        }
    }
    match lines.as_slice() {
        [line] => format!("[{line}]"),
        _ => format!("[\n    {},\n]", lines.join(",\n    ")),
    }
}

//! From a [`Patch`] to text. Only what differs from `init` is written, and each number has the
//! fewest digits that read back as the same value.

use std::fmt::Write;
use std::ops::RangeInclusive;

use syncline_engine::internal::{Second, SetPart};
use syncline_engine::{
    Choice, DrawnWave, Keyframe, Kind, Layer, Param, PartialEdit, Patch, Point, RackOrder, Route, Spectrum,
};

use super::{LOWEST_LEVEL, MACRO_NAMES, lfo, parts, pattern, tracks};
use crate::document::{quoted, sections};

/// Columns of a list's lines, leaving room for its key.
const LIST_WIDTH: usize = 88;
/// The most keyframes in a patch of version 1.
const FIRST_KEYFRAMES: usize = 64;
/// The keys of the first and the second sound's spectrum.
const FIRST: [&str; 4] = ["additive.loop", "additive.release", "additive.edits", "additive.keyframes"];
const SECOND: [&str; 4] = ["second.loop", "second.release", "second.edits", "second.keyframes"];

/// The file's text, with no more than `most_points` of each keyframe's envelopes. The tracks come last,
/// so that all else can be read without scrolling past them.
pub(super) fn text(patch: &Patch, most_points: usize, with_tracks: bool) -> String {
    if patch.is_set() {
        let part =
            |part: &SetPart| parts::text(&part.placement, &text(&part.patch, most_points, with_tracks));
        return sections(words(patch, 2)) + &patch.parts.iter().map(part).collect::<String>();
    }
    let mut params: Vec<_> =
        Param::all().filter(|&param| patch.values[param] != param.default_value()).collect();
    let routes = patch.routes.iter().filter(|route| route.target.is_continuous());
    // The oldest version that can hold it, so that an older Syncline opens whatever it can play.
    let chosen = params.iter().map(|&param| param.version_with(patch.values[param]));
    let versions = chosen.chain(routes.clone().map(|route| route.target.since_version()));
    let contour = patch.contour.points();
    let is_drawn = patch.drawn != DrawnWave::default();
    let steps = Some(patch.pattern.steps()).filter(|_| patch.pattern != Default::default());
    let is_reordered = patch.rack != RackOrder::default();
    let lfos = lfo::entries(patch);
    let is_first = contour.is_empty()
        && steps.is_none()
        && !is_drawn
        && patch.macro_names.iter().all(String::is_empty)
        && !is_reordered
        && lfos.is_empty()
        && patch.spectrum.recorded_seconds().is_none()
        && patch.spectrum.second.is_none()
        && patch.spectrum.keyframes.len() <= FIRST_KEYFRAMES;
    let version = versions.fold(if is_first { 1 } else { 2 }, u32::max);

    let mut entries = words(patch, version);
    entries.extend((!contour.is_empty()).then(|| ("contour.points", points(contour, None))));
    let corner = |text: &mut String, [position, value]: &[f32; 2]| write!(text, "[{position}, {value}]");
    entries.extend(is_drawn.then(|| ("drawn.points", list(patch.drawn.points(), corner))));
    for ((key, name), knob) in MACRO_NAMES.into_iter().zip(&patch.macro_names).zip(Param::MACROS) {
        if !name.is_empty() {
            entries.push((key, quoted(name)));
            let turned = params.extract_if(.., |param| *param == knob);
            entries.extend(turned.map(|knob| (knob.key(), value(knob, patch.values[knob]))));
        }
    }
    let order = || list(patch.rack.effects(), |text, effect| text.write_str(&quoted(effect.name())));
    entries.extend(is_reordered.then(|| ("effects.order", order())));
    // `[additive]` comes last, next to its keyframes.
    params.sort_by_key(|param| param.section() == "additive");
    let first_param = entries.len();
    entries.extend(params.iter().map(|&param| (param.key(), value(param, patch.values[param]))));
    // A section has one heading, so these go with any other keys of theirs.
    for (key, value) in lfos.into_iter().chain(steps.map(|steps| (pattern::KEY, list(steps, pattern::write))))
    {
        let kin = entries.iter().rposition(|(other, _)| other.split('.').next() == key.split('.').next());
        entries.insert(kin.map_or(first_param, |last| last + 1), (key, value));
    }
    entries.extend(spectrum_entries(&patch.spectrum, FIRST));

    let mut text = sections(entries);
    text += &keyframes("additive", &patch.spectrum, most_points);
    text.extend(routes.map(route));
    text.extend(with_tracks.then(|| recorded("additive", &patch.spectrum)));
    if let Some(second) = &patch.spectrum.second {
        text += &(second_entries(second) + &keyframes("second", &second.spectrum, most_points));
        text.extend(with_tracks.then(|| recorded("second", &second.spectrum)));
    }
    text
}

/// What every file begins with.
fn words(patch: &Patch, version: u32) -> Vec<(&'static str, String)> {
    let mut entries = vec![("version", version.to_string()), ("name", quoted(&patch.name))];
    for (key, text) in [("category", &patch.category), ("description", &patch.description)] {
        entries.extend((!text.is_empty()).then(|| (key, quoted(text))));
    }
    entries
}

fn second_entries(Second { name, spectrum, partials, root, keytrack, formant }: &Second) -> String {
    let mut entries = vec![("second.name", quoted(name))];
    entries.extend([("second.partials", partials.to_string()), ("second.root", root.to_string())]);
    entries.extend(keytrack.map(|share| ("second.keytrack", format!("{share:?}"))));
    entries.extend((*formant != 0.0).then(|| ("second.formant", format!("{formant:?}"))));
    sections(entries.into_iter().chain(spectrum_entries(spectrum, SECOND)))
}

/// In the table with this `name`.
fn keyframes(name: &str, spectrum: &Spectrum, most_points: usize) -> String {
    let is_drawn = spectrum.keyframes != Spectrum::default().keyframes;
    let all = spectrum.keyframes.iter().filter(|_| is_drawn);
    all.map(|each| keyframe(name, each, most_points)).collect()
}

/// Likewise.
fn recorded(name: &str, spectrum: &Spectrum) -> String {
    let tracks = spectrum.tracks.as_ref().map(|it| tracks::text(name, it));
    tracks.into_iter().chain(spectrum.zones.as_ref().map(|it| tracks::zones_text(name, it))).collect()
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

fn spectrum_entries(
    spectrum: &Spectrum,
    keys: [&'static str; 4],
) -> impl Iterator<Item = (&'static str, String)> {
    let edit = |text: &mut String, edit: &PartialEdit| {
        let (gain, detune) = (within(edit.gain, PartialEdit::GAIN), within(edit.detune, PartialEdit::DETUNE));
        write!(text, "[{}, {gain}, {detune}]", edit.number)
    };
    let values = [
        spectrum.loop_start.map(time),
        spectrum.release.map(time),
        (!spectrum.edits.is_empty()).then(|| list(&spectrum.edits, edit)),
        spectrum.keyframes.is_empty().then(|| "[]".into()),
    ];
    keys.into_iter().zip(values).filter_map(|(key, value)| Some((key, value?)))
}

fn keyframe(name: &str, keyframe: &Keyframe, most_points: usize) -> String {
    let mut text = format!("\n[[{name}.keyframes]]\ntime = {}\n", time(keyframe.time));
    for &layer in Layer::ALL.iter().filter(|&&layer| !keyframe[layer].points().is_empty()) {
        let all = keyframe[layer].points();
        text += &format!("{layer} = {}\n", points(&all[..all.len().min(most_points)], Some(layer)));
    }
    text
}

/// The points of a `layer`, or with none, of the contour.
pub(crate) fn points(points: &[Point], layer: Option<Layer>) -> String {
    let range = match layer {
        None => Patch::CONTOUR_DB,
        Some(layer @ (Layer::Amplitude | Layer::Noise)) => LOWEST_LEVEL..=*layer.range().end(),
        Some(layer) => layer.range(),
    };
    list(points, |text, point| match within(point.value, range.clone()) {
        tiny if tiny != 0.0 && tiny.abs() < 1e-4 => write!(text, "[{}, {tiny:e}]", point.hz),
        value => write!(text, "[{}, {value}]", point.hz),
    })
}

fn route(route: &Route) -> String {
    let (source, target, amount) = (route.source, route.target.key(), within(route.amount, -1.0..=1.0));
    let via = route.via.map(|via| format!("via = \"{via}\"\n")).unwrap_or_default();
    format!("\n[[modulation]]\nsource = \"{source}\"\ntarget = \"{target}\"\namount = {amount:?}\n{via}")
}

/// A list on one line if it fits, or else in a filled paragraph.
pub(super) fn list<T>(items: &[T], write: impl Fn(&mut String, &T) -> std::fmt::Result) -> String {
    let (mut text, mut word, mut line_start) = (String::new(), String::new(), 0);
    for item in items {
        word.clear();
        // Writing to a string cannot fail.
        let _ = write(&mut word, item);
        if text.len() - line_start + word.len() >= LIST_WIDTH {
            text += ",\n    ";
            line_start = text.len();
        } else if !text.is_empty() {
            text += ", ";
        }
        text += &word;
    }
    if line_start == 0 { format!("[{text}]") } else { format!("[\n    {text},\n]") }
}

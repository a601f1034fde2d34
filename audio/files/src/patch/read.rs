//! From the text of a patch file to a [`Patch`].

use std::path::Path;
use std::sync::Arc;

use syncline_engine::internal::Second;
use syncline_engine::{
    Choice, DrawnWave, EffectKind, Keyframe, Kind, Layer, ModSource, Param, PartialEdit, Patch, RackOrder,
    Route, SpectralEnvelope, Spectrum,
};

use super::parts::{self, Names, Sources};
use super::{LIMIT_MIB, LOWEST_LEVEL, MACRO_NAMES, PIECE_MIB, VERSION, lfo, pattern, tracks};
use crate::document::{Document, Field};
use crate::error::{Error, ErrorKind, Result};
use crate::input::parse_text;

/// The keys that are not parameters.
const KEYS: &[&str] = &[
    pattern::KEY,
    "parts",
    "version",
    "name",
    "category",
    "description",
    "modulation",
    "contour.points",
    "drawn.points",
    "effects.order",
    "additive.keyframes",
    "additive.loop",
    "additive.release",
    "additive.edits",
    "additive.tracks.data",
    "additive.zones",
];
/// Those under `[second]`, which has a spectrum as `[additive]` does.
const SECOND_KEYS: [&str; 11] = [
    "second.name",
    "second.partials",
    "second.root",
    "second.keytrack",
    "second.formant",
    "second.keyframes",
    "second.loop",
    "second.release",
    "second.edits",
    "second.tracks.data",
    "second.zones",
];

/// A longer text is parsed a keyframe at a time, since TOML's tree is some thirty times its size.
const LONG_TEXT: usize = 1 << 20;
const HEADING: &str = "\n[[additive.keyframes]]";
/// A second sound is a piece of its own.
pub(super) const SECOND_HEADING: &str = "\n[second]";

pub(crate) fn parse(path: &Path, text: &str) -> Result<Patch> {
    let missing = ErrorKind::Io(std::io::ErrorKind::NotFound);
    parse_with(path, text, &|name| Err(Error::new(missing, Path::new(name), "no such file")))
}

/// As [`parse`], with the `names` that a set may use.
pub(crate) fn parse_with(path: &Path, text: &str, names: Names) -> Result<Patch> {
    let sources = Some(Sources { path, names, file: part_in_file, table: part_in_table });
    if text.len() > LONG_TEXT && text.contains(parts::HEADING) {
        let set = parse_by_parts(path, text, sources);
        if set.is_ok() || text.len() > PIECE_MIB << 20 {
            return set;
        }
    }
    parse_any(path, text, sources)
}

fn part_in_file(path: &Path) -> Result<Patch> {
    parse_text(path, "a patch", LIMIT_MIB, |text| parse_any(path, text, None))
}

fn part_in_table(table: &Field) -> Result<Patch> {
    let mut patch = Patch::default();
    read_fields(&mut patch, table, None)?;
    Ok(patch)
}

/// A long set is parsed a part at a time.
fn parse_by_parts(path: &Path, text: &str, sources: Option<Sources>) -> Result<Patch> {
    let starts: Vec<_> = text.match_indices(parts::HEADING).map(|(start, _)| start).collect();
    let (mut set, mut parts) = (blank(path), Vec::new());
    for (&start, end) in [0].iter().chain(&starts).zip(starts.iter().copied().chain([text.len()])) {
        if end - start > PIECE_MIB << 20 || starts.len().max(parts.len()) > Patch::MOST_PARTS {
            let cause = format!("too large: the limits are {} parts of {PIECE_MIB} MiB", Patch::MOST_PARTS);
            return Err(Error::invalid(path, cause));
        }
        read_into(&mut set, path, &text[start..end], sources)
            .map_err(|error| error.after_lines(text[..start].matches('\n').count()))?;
        parts.append(&mut set.parts);
    }
    set.parts = parts;
    Ok(set)
}

/// With no `sources`, it is a part, and so must be no set.
fn parse_any(path: &Path, text: &str, sources: Option<Sources>) -> Result<Patch> {
    if text.len() > PIECE_MIB << 20 || text.len() > LONG_TEXT && text.contains(HEADING) {
        let patch = parse_in_pieces(path, text);
        // What looked like a heading may have been in a string.
        if patch.is_ok() || text.len() > PIECE_MIB << 20 {
            return patch;
        }
    }
    // This is what a failed copy leaves, and it would pass for `init`.
    if text.trim().is_empty() {
        return Err(Error::invalid(path, "not a patch: it is empty"));
    }
    let mut patch = blank(path);
    read_into(&mut patch, path, text, sources)?;
    Ok(patch)
}

fn blank(path: &Path) -> Patch {
    let mut patch = Patch::default();
    patch.name = path.file_stem().unwrap_or_default().to_string_lossy().into();
    patch
}

fn parse_in_pieces(path: &Path, text: &str) -> Result<Patch> {
    let mut starts: Vec<_> = text.match_indices(HEADING).map(|(start, _)| start).collect();
    let (count, most) = (starts.len(), Spectrum::MAX_KEYFRAMES);
    starts.extend(text.find(SECOND_HEADING));
    starts.sort_unstable();
    let mut pieces = [0].iter().chain(&starts).zip(starts.iter().copied().chain([text.len()]));
    let (mut patch, mut keyframes, mut routes) = (blank(path), Vec::new(), Vec::new());
    patch.spectrum.keyframes.clear();
    pieces.try_for_each(|(&start, end)| {
        if end - start > PIECE_MIB << 20 {
            let cause = format!(
                "too large: the limit for one keyframe, a second sound, or all else, is {PIECE_MIB} MiB"
            );
            return Err(Error::invalid(path, cause));
        }
        read_into(&mut patch, path, &text[start..end], None)
            .map_err(|error| error.after_lines(text[..start].matches('\n').count()))?;
        keyframes.append(&mut patch.spectrum.keyframes);
        routes.append(&mut patch.routes);
        if count.max(keyframes.len()) > most || routes.len() > Route::MAX {
            let cause = format!("too large: the limits are {most} keyframes and {} routes", Route::MAX);
            return Err(Error::invalid(path, cause));
        }
        Ok(())
    })?;
    keyframes.sort_by(|a, b| a.time.total_cmp(&b.time));
    (patch.spectrum.keyframes, patch.routes) = (keyframes, routes);
    Ok(patch)
}

fn read_into(patch: &mut Patch, path: &Path, text: &str, sources: Option<Sources>) -> Result<()> {
    read_fields(patch, &Document::parse(path, text, VERSION)?.root(), sources)
}

fn read_fields(patch: &mut Patch, table: &Field, sources: Option<Sources>) -> Result<()> {
    let fields = table.fields()?;
    let is_set = fields.iter().any(|field| field.key == "parts");
    for field in fields {
        match field.key.as_str() {
            "version" => {}
            "name" => patch.name = field.text()?.into(),
            "category" => patch.category = field.text()?.into(),
            "description" => patch.description = field.text()?.into(),
            "parts" => {
                let sources =
                    sources.ok_or_else(|| field.error("this is a set, and a part cannot be one"))?;
                // Headings that differ in case make lists of their own.
                patch.parts.extend(parts::read(&field, &patch.name, sources)?);
                if patch.parts.len() > Patch::MOST_PARTS {
                    return Err(field.error(format_args!("the limit is {} parts", Patch::MOST_PARTS)));
                }
            }
            key if is_set => {
                return Err(field.error(format_args!("a set has no `{key}`; that belongs in a part's patch")));
            }
            pattern::KEY => patch.pattern = pattern::read(&field)?,
            "modulation" => patch.routes = list(&field, "routes", Route::MAX, route)?,
            "contour.points" => patch.contour = envelope(&field, None)?,
            "drawn.points" => patch.drawn = drawn(&field)?,
            "effects.order" => patch.rack = order(&field)?,
            key if MACRO_NAMES.contains(&key) => {
                let place = MACRO_NAMES.iter().take_while(|&&name| name != key).count();
                patch.macro_names[place] = field.text()?.into();
            }
            key if lfo::KEYS.contains(&key) => lfo::read(&field, patch)?,
            key if key.starts_with("second.") => {
                second(Arc::make_mut(patch.spectrum.second.get_or_insert_with(blank_second)), &field)?;
            }
            key if KEYS.contains(&key) => spectrum(&mut patch.spectrum, &field)?,
            key => {
                let param = Param::from_key(key).map_err(|_| unknown(&field))?;
                patch.values.set(param, value(&field, param)?);
            }
        }
    }
    Ok(())
}

/// Reads a `field` of `[additive]` or `[second]`.
fn spectrum(spectrum: &mut Spectrum, field: &Field) -> Result<()> {
    match field.key.split_once('.').unwrap_or_default().1 {
        "keyframes" => {
            spectrum.keyframes = list(field, "keyframes", Spectrum::MAX_KEYFRAMES, keyframe)?;
            spectrum.keyframes.sort_by(|a, b| a.time.total_cmp(&b.time));
        }
        "loop" => spectrum.loop_start = Some(time(field)?),
        "release" => spectrum.release = Some(time(field)?),
        "edits" => spectrum.edits = list(field, "edits", Spectrum::MAX_PARTIALS, edit)?,
        "tracks.data" => spectrum.tracks = Some(tracks::read(field)?),
        "zones" => spectrum.zones = Some(tracks::read_zones(field)?),
        _ => return Err(unknown(field)),
    }
    Ok(())
}

fn blank_second() -> Arc<Second> {
    Second { name: String::new(), ..Patch::default().as_second(&Patch::default()) }.into()
}

fn second(second: &mut Second, field: &Field) -> Result<()> {
    match field.key.as_str() {
        "second.name" => second.name = field.text()?.into(),
        "second.partials" => second.partials = value(field, Param::ADDITIVE_PARTIALS)? as u16,
        "second.root" => second.root = value(field, Param::ADDITIVE_ROOT)? as u8,
        "second.keytrack" => second.keytrack = Some(value(field, Param::ADDITIVE_KEYTRACK)?),
        "second.formant" => second.formant = field.number(-96.0..=96.0, "semitones")?,
        _ => spectrum(&mut second.spectrum, field)?,
    }
    Ok(())
}

fn unknown(field: &Field) -> Error {
    // These hold tables, so a heading with single brackets looks like a run of unknown keys.
    for list in
        ["modulation", "parts", "additive.keyframes", "additive.zones", "second.keyframes", "second.zones"]
    {
        if field.key.strip_prefix(list).is_some_and(|rest| rest.starts_with('.')) {
            return field.error(format_args!("the heading [{list}] needs double brackets: [[{list}]]"));
        }
    }
    field.unknown(
        Param::all()
            .map(Param::key)
            .chain(KEYS.iter().copied())
            .chain(MACRO_NAMES)
            .chain(lfo::KEYS)
            .chain(SECOND_KEYS),
    )
}

fn list<T>(field: &Field, things: &str, most: usize, read: impl Fn(&Field) -> Result<T>) -> Result<Vec<T>> {
    field.items(things, most)?.iter().map(read).collect()
}

fn value(field: &Field, param: Param) -> Result<f32> {
    if let Some(text) = field.as_text() {
        return param.parse(text).map_err(|error| field.error(error));
    }
    let number = field.as_number().filter(|_| !matches!(param.kind(), Kind::Choice(_)));
    number.and_then(|number| param.check(number).ok()).ok_or_else(|| field.mismatch(param.expected()))
}

fn time(field: &Field) -> Result<f32> {
    field.number(0.0..=Spectrum::MAX_TIME, "s")
}

/// A level of at most `max` dB. People write silence as any very low number, or as `-inf`.
fn level(field: &Field, max: f32) -> Result<f32> {
    let level = field.as_number().filter(|level| *level <= max);
    let level = level.ok_or_else(|| field.mismatch(format_args!("a level of at most {max} dB")))?;
    Ok(if level.is_finite() { level.max(LOWEST_LEVEL) } else { Layer::SILENCE })
}

fn keyframe(table: &Field) -> Result<Keyframe> {
    let mut keyframe = Keyframe::at(0.0);
    for field in table.fields()? {
        let name = &field.key[table.key.len() + 1..];
        if let Some(layer) = Layer::from_name(name) {
            keyframe[layer] = envelope(&field, Some(layer))?;
        } else if name == "time" {
            keyframe.time = time(&field)?;
        } else {
            let names = Layer::OPTIONS.iter().map(|layer| layer.name).chain(["time"]);
            let keys: Vec<_> = names.map(|name| format!("{}.{name}", table.key)).collect();
            return Err(field.unknown(keys.iter().map(String::as_str)));
        }
    }
    Ok(keyframe)
}

/// The points of a `layer`, or with none, of the contour.
pub(crate) fn envelope(field: &Field, layer: Option<Layer>) -> Result<SpectralEnvelope> {
    list(field, "points", SpectralEnvelope::MAX_POINTS, |item| point(item, layer)).map(SpectralEnvelope::new)
}

fn point(item: &Field, layer: Option<Layer>) -> Result<(f32, f32)> {
    let [hz, value] = item.tuple("[Hz, value]")?;
    let hz = hz.number(0.0..=*SpectralEnvelope::HZ.end(), "Hz")?;
    let value = match layer {
        None => level(&value, *Patch::CONTOUR_DB.end()).map(|level| level.max(*Patch::CONTOUR_DB.start())),
        Some(layer @ (Layer::Amplitude | Layer::Noise)) => level(&value, *layer.range().end()),
        Some(Layer::Deviation) => value.number(Layer::Deviation.range(), "cents"),
        Some(Layer::Phase) => value.number(Layer::Phase.range(), "cycles"),
    };
    Ok((hz, value?))
}

fn drawn(field: &Field) -> Result<DrawnWave> {
    let point = |item: &Field| {
        let [position, value] = item.tuple("[position, value]")?;
        Ok([position.number(0.0..=1.0, "")?, value.number(-1.0..=1.0, "")?])
    };
    let mut points = list(field, "points", DrawnWave::MAX_POINTS, point)?;
    // The two points of a jump keep their order.
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    DrawnWave::new(&points).map_err(|error| field.error(error))
}

fn order(field: &Field) -> Result<RackOrder> {
    let names = EffectKind::OPTIONS.iter().map(|effect| effect.name);
    let named =
        list(field, "effects", names.len(), |item| item.one_of(names.clone()).map(EffectKind::from_index))?;
    RackOrder::new(&named)
        .map_err(|twice| field.error(format_args!("{} has `{}` twice", field.key, twice.name())))
}

fn edit(item: &Field) -> Result<PartialEdit> {
    let [number, gain, detune] = item.tuple("[partial, gain, detune]")?;
    Ok(PartialEdit {
        number: number.whole(1..=Spectrum::MAX_PARTIALS as u32)? as u16,
        gain: level(&gain, *PartialEdit::GAIN.end())?.max(*PartialEdit::GAIN.start()),
        detune: detune.number(PartialEdit::DETUNE, "cents")?,
    })
}

fn route(table: &Field) -> Result<Route> {
    const KEYS: [&str; 4] = ["modulation.source", "modulation.target", "modulation.amount", "modulation.via"];
    let (mut source, mut target, mut amount, mut via) = (None, None, None, None);
    for field in table.fields()? {
        match field.key.as_str() {
            "modulation.source" => source = Some(mod_source(&field)?),
            "modulation.target" => target = Some(mod_target(&field)?),
            "modulation.amount" => amount = Some(field.number(-1.0..=1.0, "")?),
            "modulation.via" => via = Some(mod_source(&field)?),
            _ => return Err(field.unknown(KEYS)),
        }
    }
    let (Some(source), Some(target), Some(amount)) = (source, target, amount) else {
        return Err(table.error("a modulation route needs a source, a target and an amount"));
    };
    let mut route = Route::new(source, target, amount);
    route.via = via;
    Ok(route)
}

fn mod_source(field: &Field) -> Result<ModSource> {
    field.one_of(ModSource::OPTIONS.iter().map(|source| source.name)).map(ModSource::from_index)
}

fn mod_target(field: &Field) -> Result<Param> {
    match Param::from_key(field.text()?) {
        Ok(param) if param.is_continuous() => Ok(param),
        Ok(param) => {
            Err(field.error(format_args!("{} moves in steps, so it cannot be modulated", param.key())))
        }
        Err(error) => Err(field.error(error)),
    }
}

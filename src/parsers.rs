//! Parsers for the values of options.

use std::ops::RangeInclusive;

use clap::builder::{PossibleValue, PossibleValuesParser, RangedI64ValueParser, TypedValueParser};
use syncline_engine::{Choice, Engine};

/// A parser that knows each value's name and help, for `--help`, completions and near misses.
pub(crate) fn one_of<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
    help: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| PossibleValue::new(name(value)).help(help(value))))
        .try_map(move |typed| {
            all.iter().copied().find(|&value| name(value).eq_ignore_ascii_case(&typed)).ok_or("no such value")
        })
}

/// [`one_of`] for a selector of the engine.
pub(crate) fn choice<C: Choice + Send + Sync>() -> impl TypedValueParser<Value = C> {
    one_of(C::ALL, C::name, C::help)
}

/// A sample rate that the engine takes.
pub(crate) fn rates() -> RangedI64ValueParser<u32> {
    let (min, max) = Engine::RATES.into_inner();
    clap::value_parser!(u32).range(i64::from(min)..=i64::from(max))
}

/// A number as people type it, with a point or a comma, and perhaps its `unit`.
fn number(text: &str, unit: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let number = text.trim().trim_end_matches(unit).trim_end().replace(',', ".").parse().ok();
    let (min, max) = (range.start(), range.end());
    number
        .filter(|number| range.contains(number))
        .ok_or_else(|| format!("expected a number from {min} to {max}"))
}

/// A level, which may have any of these `units` in any case, and a typographer's minus.
pub(crate) fn level_in(
    range: RangeInclusive<f64>,
    units: &'static [&'static str],
) -> impl TypedValueParser<Value = f64> {
    move |text: &str| {
        let text = text.trim().to_lowercase().replace('−', "-");
        let bare = units.iter().find_map(|unit| text.strip_suffix(&unit.to_lowercase()));
        number(bare.unwrap_or(&text), "", range.clone())
    }
}

/// A time in seconds, whole or not.
pub(crate) fn seconds_up_to(most: f64) -> impl TypedValueParser<Value = f64> {
    move |text: &str| number(text, "s", 0.0..=most)
}

/// The semitones that a note of an MPE zone bends.
pub(crate) fn mpe_bend_range(text: &str) -> Result<f32, String> {
    let (min, max) = Engine::MPE_BEND_RANGES.into_inner();
    number(text, "st", min.into()..=max.into()).map(|semitones| semitones as f32)
}

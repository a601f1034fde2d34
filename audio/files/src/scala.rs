//! Scala scales (`.scl`) and keyboard mappings (`.kbm`).

use std::path::Path;

use syncline_engine::{Tuning, note_to_hz};

use crate::error::{Error, Result};
use crate::input::parse_text;

const LIMIT_MIB: u64 = 1;
/// The most notes in a scale, and the most keys in a mapping's pattern.
const MAX_SIZE: i64 = 10_000;

/// Reads a tuning. With no scale, it is twelve equal steps. With no mapping, key 60 plays the
/// scale's first note at middle C, and each key plays the next.
pub fn read_tuning(scl: Option<&Path>, kbm: Option<&Path>) -> Result<Tuning> {
    let twelve_equal_steps = || Ok(Scale((1..=12).map(|step| f64::from(step) / 12.0).collect()));
    let scale = scl.map_or_else(twelve_equal_steps, Scale::read)?;
    let mapping = kbm.map_or_else(|| Ok(Mapping::default()), Mapping::read)?;
    let reference = mapping.octaves(&scale, mapping.reference_key);
    Ok(Tuning::from_fn(|key| {
        Some(mapping.reference_hz * (mapping.octaves(&scale, key.into())? - reference?).exp2())
    }))
}

/// The octaves of each degree above the first note. The last is the period. Never empty.
struct Scale(Vec<f64>);

impl Scale {
    fn read(path: &Path) -> Result<Self> {
        parse_text(path, "a Scala scale", LIMIT_MIB, |text| Self::parse(Lines::new(path, text)))
    }

    fn parse(mut lines: Lines) -> Result<Self> {
        // The description may be blank, but a blank line may also be a stray one above it.
        let is_blank = lines.rest.next().is_some_and(|(_, line)| line.is_empty());
        if is_blank && lines.peek().is_some_and(|line| whole(line).is_none()) {
            lines.next();
        }
        let count = lines.whole("the number of notes", 1, MAX_SIZE)?;
        let pitches = (1..=count).map(|note| {
            lines.value(
                &format!("pitch {note} of {count} (cents such as 701.955, or a ratio such as 3/2)"),
                pitch,
            )
        });
        pitches.collect::<Result<_>>().map(Self)
    }

    fn len(&self) -> i64 {
        self.0.len() as i64
    }

    fn octaves(&self, degree: i64) -> f64 {
        let within =
            (degree.rem_euclid(self.len()) as usize).checked_sub(1).map_or(0.0, |place| self.0[place]);
        within + degree.div_euclid(self.len()) as f64 * self.0[self.0.len() - 1]
    }
}

struct Mapping {
    /// The key at which the pattern starts.
    middle_key: i64,
    reference_key: i64,
    reference_hz: f64,
    /// The degree by which each repeat of the pattern rises. Zero stands for the scale's period.
    octave_degree: i64,
    /// A degree for each key, unless it is silent. With no pattern, each key plays the next degree.
    pattern: Vec<Option<i64>>,
}

impl Default for Mapping {
    fn default() -> Self {
        let reference_hz = note_to_hz(60.0);
        Self { middle_key: 60, reference_key: 60, reference_hz, octave_degree: 0, pattern: Vec::new() }
    }
}

impl Mapping {
    fn read(path: &Path) -> Result<Self> {
        parse_text(path, "a Scala keyboard mapping", LIMIT_MIB, |text| Self::parse(Lines::new(path, text)))
    }

    fn parse(mut lines: Lines) -> Result<Self> {
        const FAR: i64 = 1_000_000;
        let size = lines.whole("the size of the map", 0, MAX_SIZE)?;
        // Every key is retuned, since those outside this range would otherwise be out of tune with it.
        lines.whole("the first key", -FAR, FAR)?;
        lines.whole("the last key", -FAR, FAR)?;
        let mut mapping = Self {
            middle_key: lines.whole("the middle key", -FAR, FAR)?,
            reference_key: lines.whole("the reference key", -FAR, FAR)?,
            reference_hz: lines.value("the reference frequency in Hz", |line| positive(number(line)?))?,
            octave_degree: lines.whole("the degree of the formal octave", -FAR, FAR)?,
            pattern: Vec::new(),
        };
        let degree = |line: &str| match line.starts_with(['x', 'X']) {
            true => Some(None),
            false => whole(line).filter(|degree| (-FAR..=FAR).contains(degree)).map(Some),
        };
        for _ in 0..size {
            // The format lets silent keys at the end be left out.
            let is_listed = lines.peek().is_some();
            mapping.pattern.push(if is_listed {
                lines.value("a degree of the scale, or x", degree)?
            } else {
                None
            });
        }
        if mapping.place(mapping.reference_key).is_none() {
            let key = mapping.reference_key;
            let cause = format!("the reference key {key} is not mapped, so it cannot set the pitch");
            return Err(Error::invalid(lines.path, cause));
        }
        Ok(mapping)
    }

    /// Which repeat of the pattern a key is in, and its degree there.
    fn place(&self, key: i64) -> Option<(i64, i64)> {
        let steps = key - self.middle_key;
        match self.pattern.len() as i64 {
            0 => Some((0, steps)),
            size => Some((steps.div_euclid(size), self.pattern[steps.rem_euclid(size) as usize]?)),
        }
    }

    fn octaves(&self, scale: &Scale, key: i64) -> Option<f64> {
        let (repeat, degree) = self.place(key)?;
        let octave_degree = if self.octave_degree == 0 { scale.len() } else { self.octave_degree };
        Some(repeat as f64 * scale.octaves(octave_degree) + scale.octaves(degree))
    }
}

/// The lines that are not comments, trimmed and numbered.
struct Lines<'a> {
    path: &'a Path,
    rest: std::vec::IntoIter<(usize, &'a str)>,
}

impl<'a> Lines<'a> {
    fn new(path: &'a Path, text: &'a str) -> Self {
        let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.starts_with('!'));
        Self { path, rest: lines.collect::<Vec<_>>().into_iter() }
    }

    fn peek(&self) -> Option<&'a str> {
        self.rest.as_slice().iter().map(|(_, line)| *line).find(|line| !line.is_empty())
    }

    fn next(&mut self) -> Option<(usize, &'a str)> {
        self.rest.find(|(_, line)| !line.is_empty())
    }

    fn value<T>(&mut self, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
        let path = self.path;
        let (number, line) =
            self.next().ok_or_else(|| Error::invalid(path, format!("ends before {what}")))?;
        parse(line)
            .ok_or_else(|| Error::invalid(path, format!("expected {what}, not `{line}`")).at_line(number))
    }

    fn whole(&mut self, what: &str, min: i64, max: i64) -> Result<i64> {
        let within = |line: &str| whole(line).filter(|number| (min..=max).contains(number));
        self.value(&format!("{what} (a whole number from {min} to {max})"), within)
    }
}

/// The number that starts a line. A label may follow it, but no sign of a notation that is not
/// Scala's, such as `7\12` or `1e3`, which would be misread.
fn number(line: &str) -> Option<String> {
    let line = line.replace('−', "-");
    let (number, label) = line.split_at(line.find(|c| !"0123456789+-.,".contains(c)).unwrap_or(line.len()));
    let touching = label.split(|c: char| c.is_whitespace() || "!;#".contains(c)).next().unwrap_or_default();
    let is_notation = touching.starts_with(['\\', '/', '^', '*'])
        || touching.contains(|c: char| c.is_ascii_digit()) && !touching.starts_with(['(', '[']);
    // A comma after the number only sets off its label; one within it is a decimal comma.
    (!is_notation).then(|| number.trim_end_matches(',').replace(',', "."))
}

fn whole(line: &str) -> Option<i64> {
    let number: f64 = number(line)?.parse().ok()?;
    (number.fract() == 0.0).then_some(number as i64)
}

fn positive(number: String) -> Option<f64> {
    number.parse().ok().filter(|value: &f64| value.is_finite() && *value > 0.0)
}

/// A pitch in octaves: cents if it has a point, and otherwise a ratio.
fn pitch(line: &str) -> Option<f64> {
    let is_digits = |text: &str| text.trim().bytes().all(|byte| byte.is_ascii_digit());
    if let Some((above, below)) = line.split_once('/').filter(|(above, _)| is_digits(above)) {
        return Some(positive(above.trim().into())?.log2() - positive(number(below.trim())?)?.log2());
    }
    let number = number(line)?;
    if number.contains('.') {
        number.parse().ok().filter(|cents: &f64| cents.is_finite()).map(|cents| cents / 1200.0)
    } else {
        positive(number).map(f64::log2)
    }
}

//! The text of an SFZ, as the regions that a plain key-press plays. It touches no file.
//!
//! Opcodes that say nothing of which recording sounds where are passed over.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::names;
use crate::error::{Error, Result};

/// The most text, with all that is included and defined put in.
pub(super) const LIMIT_MIB: u64 = 16;
const MOST_REGIONS: usize = 65_536;
const MOST_INCLUDES: usize = 4096;
const DEEPEST: usize = 16;
/// In bytes: a path or a definition, and a variable's name.
const LONGEST_VALUE: usize = 1024;
const LONGEST_NAME: usize = 64;

/// One recording that an SFZ plays.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// Its path from the SFZ's folder, as it is written.
    pub sample: String,
    /// The key that plays it as it was recorded, if one is given.
    pub key: Option<i32>,
    /// The middle of its velocities.
    pub velocity: u8,
    /// Its first frame.
    pub offset: u64,
    /// Its last frame.
    pub end: Option<u64>,
    /// Whether it is looped.
    pub loops: bool,
    pub(super) file: PathBuf,
    pub(super) line: usize,
}

/// The regions of an SFZ with this `text`, which may include no other. `path` is only for errors to name.
pub fn parse_sfz(path: &Path, text: &str) -> Result<Vec<Region>> {
    parse(path, text, &mut |name| Err(format!("the included `{name}` is missing")))
        .map(|(regions, _)| regions)
}

/// Gives the path and the text of what is included by a name, or why it cannot.
type Include<'a> = &'a mut dyn FnMut(&str) -> Outcome<(PathBuf, String)>;
type Outcome<T> = std::result::Result<T, String>;

/// Also returns how many regions sound only on release, in turn, or under a pedal or a switch.
pub(super) fn parse(path: &Path, text: &str, include: Include) -> Result<(Vec<Region>, usize)> {
    let mut parser = Parser::default();
    parser.file(path, text, include, 0)?;
    parser.close().map_err(|cause| Error::invalid(path, cause))?;
    let (count, controllers) = (parser.found.len(), parser.controllers);
    let first_switch = parser.found.iter().find_map(|(opcodes, ..)| opcodes.switch);
    let switch = parser.found.iter().find_map(|(opcodes, ..)| opcodes.default_switch).or(first_switch);
    let mut regions: Vec<_> = parser.found.into_iter().filter(|(opcodes, ..)| opcodes.is_struck()).collect();
    let is_at_rest = |Opcodes { switch: own, conditions, .. }: &Opcodes| {
        let is_met = |&(number, is_upper, bound): &(u16, bool, i32)| {
            let value = controllers.get(&number).copied().unwrap_or(0);
            if is_upper { value <= bound } else { value >= bound }
        };
        (own.is_none() || *own == switch) && conditions.iter().all(is_met)
    };
    // Each test leaves the regions alone if none would pass it.
    for test in
        [&is_at_rest as &dyn Fn(&Opcodes) -> bool, &|opcodes| !opcodes.is_later && !opcodes.is_by_chance]
    {
        if regions.iter().any(|(opcodes, ..)| test(opcodes)) {
            regions.retain(|(opcodes, ..)| test(opcodes));
        }
    }
    if regions.is_empty() {
        let cause = if count == 0 {
            "not an SFZ: it has no <region> with a sample"
        } else {
            "no key plays any of its samples"
        };
        return Err(Error::invalid(path, cause));
    }
    let left_out = count - regions.len();
    Ok((regions.into_iter().map(|(opcodes, sample)| opcodes.region(sample)).collect(), left_out))
}

/// Those in force under one header.
#[derive(Clone, Default)]
struct Opcodes {
    sample: Option<Rc<str>>,
    /// Where the sample was named.
    source: Option<(Rc<Path>, usize)>,
    keys: [Option<i32>; 2],
    centre: Option<i32>,
    /// Semitones that the control header adds to keys, and that the region adds to its sound.
    moved: i32,
    transpose: i32,
    cents: i32,
    is_untracked: bool,
    /// The least and the most, and the same where it is not fading.
    velocities: [Option<i32>; 4],
    offset: u64,
    end: Option<i64>,
    loops: bool,
    /// Whether something other than a key going down sets it off.
    is_aside: bool,
    is_later: bool,
    is_by_chance: bool,
    switch: Option<i32>,
    default_switch: Option<i32>,
    /// A controller, whether this is its upper bound, and the bound.
    conditions: Vec<(u16, bool, i32)>,
}

impl Opcodes {
    const MOST_CONDITIONS: usize = 32;

    fn set(&mut self, name: &str, value: &str) -> Outcome<()> {
        let whole = || number(name, value).map(|number| number.clamp(-1e4, 1e4).round() as i32);
        let key = || match names::note(value) {
            Some((key, length)) if length == value.len() => Ok(key),
            _ => whole()
                .ok()
                .filter(|key| (-1..=255).contains(key))
                .ok_or(format!("{name} takes a key, such as 60 or c#4, not `{value}`")),
        };
        match name {
            "key" => (self.keys, self.centre) = ([Some(key()?); 2], Some(key()?)),
            "lokey" => self.keys[0] = Some(key()?),
            "hikey" => self.keys[1] = Some(key()?),
            "pitch_keycenter" if value.eq_ignore_ascii_case("sample") => self.centre = None,
            "pitch_keycenter" => self.centre = Some(key()?),
            "pitch_keytrack" => self.is_untracked = whole()? == 0,
            "transpose" => self.transpose = whole()?,
            "tune" | "pitch" => self.cents = whole()?,
            "lovel" => self.velocities[0] = Some(whole()?),
            "hivel" => self.velocities[1] = Some(whole()?),
            "xfin_hivel" => self.velocities[2] = Some(whole()?),
            "xfout_lovel" => self.velocities[3] = Some(whole()?),
            "offset" => self.offset = number(name, value)? as u64,
            "end" => self.end = Some(number(name, value)? as i64),
            "loop_mode" | "loopmode" => self.loops = value.to_lowercase().starts_with("loop_"),
            "trigger" => self.is_aside = !matches!(&*value.to_lowercase(), "attack" | "first"),
            "seq_position" => self.is_later = whole()? > 1,
            "lorand" => self.is_by_chance = number(name, value)? > 0.0,
            "sw_last" => self.switch = Some(key()?),
            "sw_default" => self.default_switch = Some(key()?),
            _ if name.starts_with("on_locc") => self.is_aside = true,
            _ => {
                for (prefix, is_upper) in [("locc", false), ("hicc", true)] {
                    let Some(controller) = controller(name, prefix) else { continue };
                    self.conditions.retain(|old| (old.0, old.1) != (controller, is_upper));
                    self.conditions.truncate(Self::MOST_CONDITIONS - 1);
                    self.conditions.push((controller, is_upper, whole()?));
                }
            }
        }
        Ok(())
    }

    /// Whether a key that goes down can play a recording. A name that begins with a star is a built-in wave.
    fn is_struck(&self) -> bool {
        let is_recorded = self.sample.as_ref().is_some_and(|sample| !sample.starts_with('*'));
        is_recorded && !self.is_aside && self.keys[1] != Some(-1) && self.end != Some(-1)
    }

    fn region(self, sample: String) -> Region {
        let middle = self.keys[0].zip(self.keys[1]).map(|(low, high)| low.midpoint(high));
        let centre = self.centre.map(|key| key - self.transpose - (self.cents as f32 / 100.0).round() as i32);
        let [low, high, full, fading] = self.velocities;
        let velocity = low.max(full).unwrap_or(1).midpoint(high.unwrap_or(127).min(fading.unwrap_or(127)));
        let (file, line) = self.source.map_or((PathBuf::new(), 0), |(file, line)| (file.to_path_buf(), line));
        Region {
            sample,
            key: if self.is_untracked { middle.or(centre) } else { centre }.map(|key| key + self.moved),
            velocity: velocity.clamp(1, 127) as u8,
            offset: self.offset,
            end: self.end.filter(|&end| end > 0).map(|end| end as u64),
            loops: self.loops,
            file,
            line,
        }
    }
}

fn number(name: &str, value: &str) -> Outcome<f64> {
    let number = value.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("{name} takes a number, not `{value}`"))
}

fn controller(name: &str, prefix: &str) -> Option<u16> {
    name.strip_prefix(prefix)?.parse().ok()
}

#[derive(Default)]
struct Parser {
    /// The headers in force, from `<global>` down, each with its depth.
    open: Vec<(usize, Opcodes)>,
    /// Whether the last header was one of those, and not such as `<control>` or `<curve>`.
    is_inherited: bool,
    default_path: String,
    /// In semitones: `note_offset` and `octave_offset`.
    moved: [i32; 2],
    controllers: HashMap<u16, i32>,
    definitions: HashMap<String, String>,
    /// Each region, and the path of its sample.
    found: Vec<(Opcodes, String)>,
    bytes: usize,
    includes: usize,
}

impl Parser {
    const HEADERS: [&str; 4] = ["global", "master", "group", "region"];

    fn file(&mut self, path: &Path, text: &str, include: Include, depth: usize) -> Result<()> {
        let path: Rc<Path> = path.into();
        self.count(text.len()).map_err(|cause| Error::invalid(&path, cause))?;
        let mut is_comment = false;
        for (number, line) in (1..).zip(text.lines()) {
            let (line, fail) =
                (uncommented(line, &mut is_comment), |cause| Error::invalid(&path, cause).at_line(number));
            let mut rest = line.as_str();
            while !rest.is_empty() {
                let is_directive =
                    |at: &usize| ["#define", "#include"].iter().any(|word| rest[*at..].starts_with(word));
                let (plain, directive) = rest.split_at(
                    rest.match_indices('#').map(|it| it.0).find(is_directive).unwrap_or(rest.len()),
                );
                let plain = self.expanded(plain).map_err(fail)?;
                self.words(&plain, (&path, number)).map_err(fail)?;
                rest = directive;
                if let Some(definition) = directive.strip_prefix("#define") {
                    rest = self.define(definition).map_err(fail)?;
                } else if let Some(quoted) = directive.strip_prefix("#include") {
                    let parts = quoted.trim_start().strip_prefix('"').and_then(|name| name.split_once('"'));
                    let (name, after) =
                        parts.ok_or_else(|| fail("#include takes a file's name in quotes".into()))?;
                    (self.includes, rest) = (self.includes + 1, after);
                    if depth == DEEPEST || self.includes > MOST_INCLUDES {
                        return Err(fail(format!(
                            "too many files are included, or one includes itself: the limits are {MOST_INCLUDES}, and {DEEPEST} deep"
                        )));
                    }
                    let (file, text) = self.expanded(name).and_then(|name| include(&name)).map_err(fail)?;
                    self.file(&file, &text, include, depth + 1)?;
                }
            }
        }
        Ok(())
    }

    fn count(&mut self, bytes: usize) -> Outcome<()> {
        self.bytes += bytes;
        if self.bytes as u64 > LIMIT_MIB << 20 {
            return Err(format!(
                "too large: the limit for an SFZ, with all that it includes and defines, is {LIMIT_MIB} MiB"
            ));
        }
        Ok(())
    }

    /// Takes `$NAME value` from `text`, and returns the rest. A value may have spaces, unless opcodes follow it.
    fn define<'a>(&mut self, text: &'a str) -> Outcome<&'a str> {
        let parts = text.trim_start().split_once(char::is_whitespace);
        let parts =
            parts.filter(|(name, _)| name.starts_with('$') && (2..=LONGEST_NAME).contains(&name.len()));
        let (name, rest) = parts.ok_or("#define takes a name that begins with $, and a value")?;
        let rest = rest.trim_start();
        let word = rest.find(char::is_whitespace).unwrap_or(rest.len());
        let (value, rest) =
            rest.split_at(if rest[word..].contains(['=', '<', '#']) { word } else { rest.len() });
        let value = self.expanded(value.trim_end())?;
        self.definitions.insert(name.into(), short(&value)?.into());
        Ok(rest)
    }

    /// With each variable's value in place of it. The longest name that fits is the one meant.
    fn expanded(&mut self, text: &str) -> Outcome<String> {
        let mut pieces = text.split('$');
        let mut expanded = String::from(pieces.next().unwrap_or_default());
        for piece in pieces {
            let word = piece
                .bytes()
                .take(LONGEST_NAME)
                .take_while(|it| it.is_ascii_alphanumeric() || *it == b'_')
                .count();
            let name = format!("${}", &piece[..word]);
            let known =
                (1..=word).rev().find_map(|length| Some((length, self.definitions.get(&name[..=length])?)));
            let (length, value) = known.map_or((0, "$"), |(length, value)| (length, value.as_str()));
            expanded.extend([value, &piece[length..]]);
            let bytes = value.len() + word;
            self.count(bytes)?;
        }
        Ok(expanded)
    }

    /// Takes headers and opcodes. A value runs up to the next of either.
    fn words(&mut self, text: &str, source: (&Rc<Path>, usize)) -> Outcome<()> {
        for (at, mut piece) in text.split('<').enumerate() {
            if at > 0 {
                let (header, rest) = piece.split_once('>').ok_or("a header has no closing >")?;
                self.header(&header.trim().to_lowercase())?;
                piece = rest;
            }
            let mut parts = piece.split('=').peekable();
            let mut name =
                parts.next().and_then(|part| part.split_whitespace().next_back()).unwrap_or_default();
            while let Some(part) = parts.next() {
                let both = part.trim_end().rsplit_once(char::is_whitespace).unwrap_or(("", part));
                let (value, next) = if parts.peek().is_some() { both } else { (part, "") };
                self.opcode(&name.trim().to_lowercase(), value.trim(), source)?;
                name = next;
            }
        }
        Ok(())
    }

    fn header(&mut self, name: &str) -> Outcome<()> {
        self.close()?;
        let depth = Self::HEADERS.iter().position(|header| *header == name);
        self.is_inherited = depth.is_some();
        if let Some(depth) = depth {
            self.open.retain(|open| open.0 < depth);
            self.open.push((depth, self.open.last().map(|open| open.1.clone()).unwrap_or_default()));
        }
        Ok(())
    }

    /// Ends any region.
    fn close(&mut self) -> Outcome<()> {
        let Some((_, opcodes)) = self.open.pop_if(|open| open.0 + 1 == Self::HEADERS.len()) else {
            return Ok(());
        };
        if self.found.len() == MOST_REGIONS {
            return Err(format!("too large: the limit for an SFZ is {MOST_REGIONS} regions"));
        } else if let Some(path) =
            opcodes.sample.as_ref().map(|sample| format!("{}{sample}", self.default_path))
        {
            self.count(path.len())?;
            self.found.push((Opcodes { moved: self.moved[0] + self.moved[1], ..opcodes }, path));
        }
        Ok(())
    }

    fn opcode(&mut self, name: &str, value: &str, (file, line): (&Rc<Path>, usize)) -> Outcome<()> {
        let word = value.split_whitespace().next().unwrap_or_default();
        let whole = || number(name, word).map(|number| number.clamp(-127.0, 127.0) as i32);
        match (name, self.open.last_mut().filter(|_| self.is_inherited)) {
            ("default_path", _) => {
                let folder = short(value)?.trim_matches('"');
                let has_end = folder.is_empty() || folder.ends_with(['/', '\\']);
                self.default_path = format!("{folder}{}", if has_end { "" } else { "/" });
            }
            ("note_offset", _) => self.moved[0] = whole()?,
            ("octave_offset", _) => self.moved[1] = 12 * whole()?,
            ("sample", Some((_, opcodes))) => {
                (opcodes.sample, opcodes.source) =
                    (Some(short(value)?.trim_matches('"').into()), Some((file.clone(), line)));
            }
            (_, Some((_, opcodes))) => opcodes.set(name, word)?,
            _ => {
                if let Some(controller) = controller(name, "set_cc") {
                    self.controllers.insert(controller, whole()?);
                }
            }
        }
        Ok(())
    }
}

fn short(value: &str) -> Outcome<&str> {
    Some(value)
        .filter(|value| value.len() <= LONGEST_VALUE)
        .ok_or(format!("too long: the limit for a value is {LONGEST_VALUE} bytes"))
}

/// `line` without its comments. A block of comment may be under way before it, and after it.
fn uncommented(mut line: &str, is_comment: &mut bool) -> String {
    let mut kept = String::new();
    loop {
        if *is_comment {
            let Some((_, rest)) = line.split_once("*/") else { return kept };
            (line, *is_comment) = (rest, false);
        }
        let start = line.as_bytes().windows(2).position(|pair| matches!(pair, b"//" | b"/*"));
        kept.extend([&line[..start.unwrap_or(line.len())], " "]);
        let Some(rest) = start.and_then(|start| line[start..].strip_prefix("/*")) else { return kept };
        (line, *is_comment) = (rest, true);
    }
}

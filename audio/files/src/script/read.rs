//! A script, read a cue at a time so that its length costs no memory.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use syncline_engine::internal::{Bearings, Call, SetPart};
use syncline_engine::{Choice, Engine, Layer, MidiConfig, Param, Patch, Point, Spectrum, Tuning};

use super::change::What;
use super::{Change, Cue, Curve, HEADING, SCRIPT_EXTENSION, VERSION};
use crate::error::{AtPath, Error, ErrorKind, Result};
use crate::midi::{Message, Song};
use crate::patch::{LIMIT_MIB, parse, read_patch};

/// The seconds that a script may reach before its take, and from the start of that.
const SECONDS: std::ops::RangeInclusive<f64> = -3600.0..=48.0 * 3600.0;
/// The longest line.
const LINE_MIB: u64 = 16;
/// The most memory that the changes of one instant may take.
const INSTANT_MIB: usize = 1024;

/// The cues of a take, each with the second of the take at which it is heard.
pub struct Script {
    /// The sound with which it begins.
    pub patch: Arc<Patch>,
    /// The second at which it does, which is below 0 if something led up to the take.
    pub begins: f64,
    /// How far it has been read, in seconds. At its end, that is the take's length.
    pub seconds: f64,
    /// What ended it early. A last line that was cut short is no damage: a crash leaves one.
    pub damage: Option<Error>,
    source: Source,
}

enum Source {
    Lines(Lines),
    /// Of a take that has no script of its own, with its length.
    Song(std::vec::IntoIter<crate::Event>, f64),
}

impl Script {
    /// Opens the script beside `take`. With none there, it makes do with the MIDI file and the patch.
    pub fn open(take: &Path) -> Result<Self> {
        let [script, song, patch] = [SCRIPT_EXTENSION, "mid", "toml"].map(|it| take.with_extension(it));
        if script.exists() {
            return Self::read(&script);
        } else if !song.exists() {
            crate::input::open(take)?;
            let cause =
                format!("cannot be played again: there is no .{SCRIPT_EXTENSION} or .mid file beside it");
            return Err(Error::invalid(take, cause));
        }
        let (patch, mut read) = (read_patch(&patch)?.into(), Song::read(&song)?);
        let (length, damage) = (read.seconds, read.damage.take().map(|cause| Error::invalid(&song, cause)));
        let source = Source::Song(read.perform(Some(u16::MAX)).events.into_iter(), length);
        Ok(Self { patch, begins: 0.0, seconds: 0.0, damage, source })
    }

    /// The take's frames a second, unless it has no script of its own.
    pub fn rate(&self) -> Option<u32> {
        if let Source::Lines(lines) = &self.source { Some(lines.rate as u32) } else { None }
    }

    fn read(path: &Path) -> Result<Self> {
        let mut lines = Lines::open(path)?;
        let first = lines.cue()?;
        let Some(Cue::Changes { changes, .. }) = first else { return Err(lines.error("it has no patch")) };
        let [Change { part: None, what: What::Load(patch) }] = &changes[..] else {
            return Err(lines.error("it does not begin with a patch"));
        };
        let (patch, begins) = (patch.clone(), lines.heard());
        Ok(Self { patch, begins, seconds: 0.0, damage: None, source: Source::Lines(lines) })
    }
}

impl Iterator for Script {
    type Item = (f64, Cue);

    fn next(&mut self) -> Option<(f64, Cue)> {
        match &mut self.source {
            Source::Lines(_) if self.damage.is_some() => None,
            Source::Lines(lines) => {
                let cue = lines.cue();
                self.seconds = lines.frame.max(0) as f64 / lines.rate;
                Some((lines.heard(), cue.map_err(|error| self.damage = Some(error)).ok()??))
            }
            Source::Song(events, length) => {
                let event = events.next();
                self.seconds = event.as_ref().map_or(*length, |event| event.seconds);
                let event = event?;
                let cue = match event.message {
                    Message::Tempo(bpm) => Cue::Call(Call::Tempo(Some(bpm))),
                    message => Cue::Midi(event.port, message.bytes().unwrap_or_default().into()),
                };
                Some((event.seconds, cue))
            }
        }
    }
}

struct Lines {
    file: BufReader<File>,
    path: PathBuf,
    /// How many have been read.
    count: usize,
    rate: f64,
    /// Of the last.
    frame: i64,
}

/// The words of a line that are left.
struct Words<'a>(std::iter::Peekable<std::str::SplitAsciiWhitespace<'a>>);

impl<'a> Words<'a> {
    fn of(line: &'a str) -> Self {
        Self(line.split_ascii_whitespace().peekable())
    }

    fn next<T: FromStr>(&mut self) -> Option<T> {
        self.0.next()?.parse().ok()
    }

    /// All of them, if they are no more than `most` finite numbers.
    fn numbers<T: FromStr + Copy + Into<f64>>(&mut self, most: usize) -> Option<Vec<T>> {
        let number = |word: &str| word.parse().ok().filter(|&it: &T| it.into().is_finite());
        let numbers: Vec<_> = self.0.by_ref().take(most + 1).map(number).collect::<Option<_>>()?;
        (numbers.len() <= most).then_some(numbers)
    }

    fn bytes(&mut self) -> Option<Box<[u8]>> {
        self.0.by_ref().map(|word| u8::from_str_radix(word, 16).ok()).collect()
    }

    /// What a line that begins with `word` says, if it is about neither the patch nor applying changes to that.
    fn cue(&mut self, word: &str) -> Option<Cue> {
        Some(Cue::Call(match word {
            "midi" => return Some(Cue::Midi(self.next()?, self.bytes()?)),
            "tuning" => {
                let hz: Vec<f64> = self.numbers(128)?;
                return Some(Cue::Tuning(Tuning::from_fn(|key| hz.get(usize::from(key)).copied()).into()));
            }
            "bearings" => {
                let mut bearings = Bearings::default();
                let all = self.numbers(1 + bearings.numbers.len())?;
                let (&seconds, numbers) = all.split_first()?;
                bearings.seconds = seconds;
                bearings.numbers[..numbers.len()].copy_from_slice(numbers);
                return Some(Cue::Bearings(bearings.into()));
            }
            "control" => Call::Control((*self.bytes()?).try_into().ok()?),
            "tempo" => Call::Tempo(self.numbers(1)?.pop()),
            "hold-tempo" => Call::HoldTempo(self.numbers(1)?.pop()),
            "panic" => Call::Panic,
            "forget-tuning" => Call::ForgetTuning,
            "listen" => Call::Config(MidiConfig { channels: self.next()?, mpe: self.next()? }),
            "mpe-bend-range" => Call::MpeBendRange(self.numbers(1)?.pop()?),
            "share-zones" => Call::ShareZones(self.next()?),
            "choose" => Call::Choose(self.next()?),
            "rest" => Call::Rest(self.next()?),
            _ => return None,
        }))
    }

    /// Likewise, for a change that fits on its line.
    fn change(&mut self, word: &str) -> Option<What> {
        let curve = match word {
            "set" => return Some(What::Set(Param::from_key(self.0.next()?).ok()?, self.numbers(1)?.pop()?)),
            "times" => {
                let times: Vec<f32> = self.numbers(Spectrum::MAX_KEYFRAMES)?;
                let is_within = times.iter().all(|time| (0.0..=Spectrum::MAX_TIME).contains(time));
                return (is_within && times.is_sorted()).then(|| What::Times(times.into()));
            }
            "remove" => return Some(What::Remove),
            "contour" => Curve::Contour,
            "stroke" => Curve::Keyframe(self.next()?, Layer::from_name(self.0.next()?)?),
            _ => return None,
        };
        let (place, removed) = (self.next()?, self.next()?);
        let numbers = self.numbers(2 * syncline_engine::SpectralEnvelope::MAX_POINTS)?;
        let (pairs, []) = numbers.as_chunks() else { return None };
        let points = pairs.iter().map(|&[hz, value]| Point { hz, value }).collect();
        Some(What::Points { curve, place, removed, points })
    }
}

impl Lines {
    fn open(path: &Path) -> Result<Self> {
        let file = BufReader::new(crate::input::open(path)?);
        let mut lines = Self { file, path: path.into(), count: 0, rate: 1.0, frame: i64::MIN };
        let first = lines.line().ok().flatten().unwrap_or_default();
        let version = first.trim_start_matches('\u{feff}').strip_prefix(HEADING);
        match version.and_then(|version| version.trim().parse().ok()) {
            Some(1..=VERSION) => {}
            Some(version @ 1..) => {
                let cause =
                    format!("a newer Syncline wrote it (version {version}); this one reads up to {VERSION}");
                return Err(Error::new(ErrorKind::Newer, path, cause));
            }
            _ => return Err(Error::invalid(path, "not the script of a take")),
        }
        let rate = lines.line()?.and_then(|line| line.strip_prefix("rate ")?.trim().parse().ok());
        let rate: Option<u32> = rate.filter(|rate| Engine::RATES.contains(rate));
        lines.rate = rate.ok_or_else(|| lines.error("expected a sample rate"))?.into();
        Ok(lines)
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::invalid(&self.path, cause).at_line(self.count)
    }

    /// The second at which what the last line says is heard.
    fn heard(&self) -> f64 {
        (self.frame as f64 + Engine::LATENCY as f64) / self.rate
    }

    /// The next whole line, without its end.
    fn line(&mut self) -> Result<Option<String>> {
        let (mut line, limit) = (Vec::new(), LINE_MIB << 20);
        self.count += 1;
        if (&mut self.file).take(limit).read_until(b'\n', &mut line).at(&self.path)? as u64 == limit {
            return Err(self.error(format_args!("too long: the limit for a line is {LINE_MIB} MiB")));
        } else if line.pop() != Some(b'\n') {
            return Ok(None);
        }
        line.pop_if(|end| *end == b'\r');
        String::from_utf8(line).map(Some).map_err(|_| self.error("this is not text"))
    }

    fn cue(&mut self) -> Result<Option<Cue>> {
        let (mut changes, mut weight) = (Vec::new(), 0);
        while let Some(line) = self.line()? {
            let mut words = Words::of(&line);
            let is_in_turn =
                |frame: &i64| *frame >= self.frame && SECONDS.contains(&(*frame as f64 / self.rate));
            self.frame = (words.next().filter(is_in_turn))
                .ok_or_else(|| self.error("expected a frame, in order and within 48 hours"))?;
            let part = words.0.next_if_eq(&"part").and_then(|_| words.next());
            let what = match words.0.next() {
                None => continue,
                Some("apply") => {
                    return Ok(Some(Cue::Changes {
                        changes: changes.into(),
                        rings_on: words.0.next().is_some(),
                    }));
                }
                Some(word @ ("details" | "whole" | "load" | "place" | "insert")) => {
                    let count = words.next().ok_or_else(|| self.error("expected a number of lines"))?;
                    let Some(patch) = self.patch(count)? else { break };
                    embedded(word, patch, part.is_some())
                }
                Some(word) => match words.cue(word).filter(|_| changes.is_empty()) {
                    Some(cue) => return Ok(Some(cue)),
                    None => words.change(word),
                },
            };
            let change = Change { part, what: what.ok_or_else(|| self.error("this line is damaged"))? };
            weight += change.weight();
            if weight > INSTANT_MIB << 20 {
                return Err(
                    self.error(format_args!("too large: the limit for one instant is {INSTANT_MIB} MiB"))
                );
            }
            changes.push(change);
        }
        Ok(None)
    }

    /// From so many lines, unless the file ends first.
    fn patch(&mut self, count: usize) -> Result<Option<Patch>> {
        let (mut text, before) = (String::new(), self.count);
        for _ in 0..count {
            let Some(line) = self.line()? else { return Ok(None) };
            text.extend([&line, "\n"]);
            if text.len() as u64 > LIMIT_MIB << 20 {
                return Err(self.error(format_args!("too large: the limit for a patch is {LIMIT_MIB} MiB")));
            }
        }
        parse(&self.path, &text).map(Some).map_err(|error| error.after_lines(before))
    }
}

/// The change that a `word` with its `patch` stands for. A part cannot become a set.
fn embedded(word: &str, mut patch: Patch, is_for_part: bool) -> Option<What> {
    match word {
        "place" => patch.parts.pop().map(|SetPart { placement, .. }| What::Place(placement)),
        "insert" => patch.parts.pop().map(What::Insert),
        _ if is_for_part && patch.is_set() => None,
        "details" => Some(What::Details(patch.into())),
        "whole" => Some(What::Whole(patch.into())),
        _ => Some(What::Load(patch.into())),
    }
}

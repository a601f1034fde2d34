//! From cues to the lines of a script.

use std::fmt::{self, Write as _};
use std::io::{self, Write};

use syncline_engine::Patch;
use syncline_engine::internal::{Call, SetPart};

use super::change::What;
use super::{Change, Cue, Curve, HEADING, VERSION};

/// Writes a script as it is played. Cues wait in memory until [`ScriptWriter::refresh`].
#[derive(Debug)]
pub struct ScriptWriter<W> {
    out: W,
    waiting: Vec<u8>,
    /// The most frames between two lines, and the frame of the last.
    patience: i64,
    frame: i64,
}

impl<W: Write> ScriptWriter<W> {
    /// For a take of so many frames a second.
    pub fn new(out: W, rate: u32) -> Self {
        let waiting = format!("{HEADING} {VERSION}\nrate {rate}\n").into();
        Self { out, waiting, patience: (rate / 2).into(), frame: i64::MIN }
    }

    /// Adds what was told just before a `frame` of the take. What led up to the take has frames below 0.
    pub fn push(&mut self, frame: i64, cue: &Cue) {
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = lines(&mut text, frame, cue);
        self.waiting.extend(text.bytes());
        self.frame = frame;
    }

    /// Writes what waits, now that the take has so many `frames`. What could not be written waits for the next call.
    pub fn refresh(&mut self, frames: i64) -> io::Result<()> {
        if frames.saturating_sub(self.frame) >= self.patience {
            self.reach(frames);
        }
        while !self.waiting.is_empty() {
            match self.out.write(&self.waiting) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => drop(self.waiting.drain(..count)),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Ends it with its take, and gives back what it was writing to.
    pub fn finish(mut self, frames: i64) -> io::Result<W> {
        self.reach(frames);
        self.refresh(frames).map(|()| self.out)
    }

    /// What it is writing to.
    pub fn get_ref(&self) -> &W {
        &self.out
    }

    fn reach(&mut self, frame: i64) {
        self.frame = self.frame.max(frame);
        self.waiting.extend(format!("{}\n", self.frame).bytes());
    }
}

fn lines(text: &mut String, frame: i64, cue: &Cue) -> fmt::Result {
    if let Cue::Changes { changes, .. } = cue {
        changes.iter().try_for_each(|each| change(text, frame, each))?;
    }
    write!(text, "{frame} ")?;
    match cue {
        Cue::Midi(port, bytes) => write!(text, "midi {port}{}", hex(bytes)),
        Cue::Call(it) => call(text, *it),
        Cue::Tuning(tuning) => {
            write!(text, "tuning{}", list((0..128).map(|key| tuning.hz(key).unwrap_or(0.0))))
        }
        Cue::Changes { rings_on, .. } => text.write_str(if *rings_on { "apply ringing" } else { "apply" }),
        Cue::Bearings(bearings) => {
            let count = bearings.numbers.iter().rposition(|&number| number != 0.0).map_or(0, |last| last + 1);
            write!(text, "bearings {}{}", bearings.seconds, list(&bearings.numbers[..count]))
        }
    }?;
    writeln!(text)
}

fn call(text: &mut String, call: Call) -> fmt::Result {
    match call {
        Call::Control(bytes) => write!(text, "control{}", hex(&bytes)),
        Call::Tempo(tempo) => write!(text, "tempo{}", list(tempo)),
        Call::HoldTempo(tempo) => write!(text, "hold-tempo{}", list(tempo)),
        Call::Panic => text.write_str("panic"),
        Call::ForgetTuning => text.write_str("forget-tuning"),
        Call::Config(config) => write!(text, "listen {} {}", config.channels, config.mpe),
        Call::MpeBendRange(semitones) => write!(text, "mpe-bend-range {semitones}"),
        Call::ShareZones(is_shared) => write!(text, "share-zones {is_shared}"),
        Call::Choose(part) => write!(text, "choose {part}"),
        Call::Rest(controller) => write!(text, "rest {controller}"),
    }
}

fn change(text: &mut String, frame: i64, Change { part, what }: &Change) -> fmt::Result {
    write!(text, "{frame} ")?;
    part.iter().try_for_each(|part| write!(text, "part {part} "))?;
    let alone = |part: SetPart| Patch::set_of("", vec![part]);
    match what {
        What::Set(param, plain) => writeln!(text, "set {} {plain}", param.key()),
        What::Points { curve, place, removed, points } => {
            match curve {
                Curve::Contour => text.write_str("contour"),
                Curve::Keyframe(keyframe, layer) => write!(text, "stroke {keyframe} {layer}"),
            }?;
            writeln!(text, " {place} {removed}{}", list(points.iter().flat_map(|it| [it.hz, it.value])))
        }
        What::Times(times) => writeln!(text, "times{}", list(times)),
        What::Details(patch) => embed(text, "details", patch),
        What::Whole(patch) => embed(text, "whole", patch),
        What::Load(patch) => embed(text, "load", patch),
        &What::Place(placement) => embed(text, "place", &alone(SetPart { placement, ..SetPart::default() })),
        What::Insert(part) => embed(text, "insert", &alone(part.clone())),
        What::Remove => writeln!(text, "remove"),
    }
}

/// A patch as its file would have it, after the number of its lines.
fn embed(text: &mut String, word: &str, patch: &Patch) -> fmt::Result {
    let file = crate::patch::text(patch);
    writeln!(text, "{word} {}", file.lines().count())?;
    file.lines().try_for_each(|line| writeln!(text, "{line}"))
}

fn list(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    items.into_iter().map(|item| format!(" {item}")).collect()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!(" {byte:02x}")).collect()
}

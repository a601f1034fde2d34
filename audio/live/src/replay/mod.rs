//! A take's script, played through a new engine.

mod sound;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use syncline_engine::internal::Bearings;
use syncline_engine::{Engine, Frame, Param, Patch, PreparedEdits};
use syncline_files::{Cue, Error, SCRIPT_EXTENSION, Script, suffixed};

use crate::tape::Tape;
use sound::Sound;

/// The most seconds that another sound may ring on after the take.
const TAIL: f64 = 600.0;

/// What one reading of a take's script finds.
pub struct Survey {
    /// The take's length.
    pub seconds: f64,
    /// Its own frames a second, if that can be told.
    pub rate: Option<u32>,
    /// For each place in a set, the name of the first part that is heard there. A plain patch has the first.
    pub parts: Vec<String>,
    /// Whether another patch goes without changes that belong to the take's own.
    leaves_out: bool,
    has_script: bool,
    /// What keeps the rest of it from being played.
    pub damage: Option<Error>,
}

impl Survey {
    /// What the player should know of what will be missing.
    pub fn remark(&self) -> Option<String> {
        match &self.damage {
            Some(damage) => Some(format!("{damage}; the first {:.1} s are played", self.seconds)),
            None if !self.has_script => {
                Some("the take has no script, so its MIDI file is played with its patch".into())
            }
            None => self
                .leaves_out
                .then(|| "the take's patch changes, and strokes on its partials, are left out".into()),
        }
    }

    /// A name for each part's file, after that of a file for the `whole`.
    pub fn part_files(&self, whole: &Path) -> Vec<PathBuf> {
        (1..).zip(&self.parts).map(|(number, name)| suffixed(whole, &format!("{number} {name}"))).collect()
    }
}

/// How a take is to be played again.
#[derive(Clone, Debug)]
pub struct Replay {
    /// Its WAV file, which need not be there any more.
    pub take: PathBuf,
    /// Frames a second.
    pub rate: u32,
    /// In place of the take's sounds. Knobs, the tempo and the contour move in it as they did in those.
    pub patch: Option<Patch>,
    /// Plain values that hold throughout.
    pub settings: Vec<(Param, f32)>,
    /// The place of the only part that is heard.
    pub part: Option<usize>,
    /// As [`Tape::new`] takes them.
    pub threads: Option<NonZeroUsize>,
}

impl Replay {
    /// The take as it was.
    pub fn new(take: &Path, rate: u32) -> Self {
        Self { take: take.into(), rate, patch: None, settings: Vec::new(), part: None, threads: None }
    }

    /// Those of the take, which no output may replace.
    pub fn files(&self) -> Vec<PathBuf> {
        let beside = ["mid", "toml", SCRIPT_EXTENSION].map(|extension| self.take.with_extension(extension));
        [self.take.clone()].into_iter().chain(beside).collect()
    }

    /// Reads the script through, and plays nothing.
    pub fn survey(&self) -> Result<Survey, Error> {
        let mut script = Script::open(&self.take)?;
        let (mut sound, mut parts, mut leaves_out) = (Sound::new(self, &script.patch), Vec::new(), false);
        let mut look =
            |patch: &Patch| parts.extend(patch.sounds().skip(parts.len()).map(|it| it.name.clone()));
        for (seconds, cue) in &mut script {
            let Cue::Changes { changes, .. } = cue else { continue };
            if seconds > 0.0 {
                look(&sound.heard);
            }
            sound.follow(&changes);
            leaves_out |= std::mem::take(&mut sound.has_left_out) && seconds > 0.0;
        }
        look(&sound.heard);
        let rate =
            script.rate().or_else(|| Some(syncline_files::Sound::read(&self.take, 0.0, 0.001).ok()?.rate));
        let (seconds, has_script, damage) = (script.seconds, script.rate().is_some(), script.damage);
        Ok(Survey {
            seconds,
            rate: rate.filter(|rate| Engine::RATES.contains(rate)),
            parts,
            leaves_out,
            has_script,
            damage,
        })
    }

    /// Hands the sound to `write`, which is given no frames now and then while the take is led up to. It is as long
    /// as the take. Another sound is left to ring out.
    pub fn run<E: From<Error>>(&self, mut write: impl FnMut(&[Frame]) -> Result<(), E>) -> Result<(), E> {
        let mut script = Script::open(&self.take)?;
        let mut sound = Sound::new(self, &script.patch);
        let frame_of = |seconds: f64| (seconds * f64::from(self.rate)).round() as i64;
        // The engine waits until it is as far into its cycle as the live one was.
        let waits = self.bearings()?.map_or(0, |it| Bearings::CYCLE + it.frames(self.rate) % Bearings::CYCLE);
        let start = (waits as i64 - frame_of(script.begins)).max(0);
        let mut skipped = start as usize;
        let mut tape = Tape::new(Engine::new(self.rate, &sound.heard), self.threads, |frames: &[Frame]| {
            let (before, within) = frames.split_at(skipped.min(frames.len()));
            skipped -= before.len();
            write(within)
        });

        for (seconds, cue) in &mut script {
            let engine = tape.run_to((start + frame_of(seconds)).max(0) as u64)?;
            match cue {
                Cue::Midi(port, bytes) => {
                    let strikes = matches!(*bytes, [0x90..=0x9F, _, 1..=127]);
                    match *bytes {
                        _ if strikes && !sound.is_heard() => {}
                        // It has passed the channel filter already.
                        [status @ 0x80..0xF0, first, ..] if port == 0 => {
                            engine.play_message([status, first, bytes.get(2).copied().unwrap_or(0)]);
                        }
                        _ => engine.midi_on(port, &bytes),
                    }
                }
                Cue::Call(call) => engine.call(call),
                Cue::Tuning(ref tuning) => engine.set_tuning(tuning),
                Cue::Bearings(ref bearings) => engine.take_bearings(bearings),
                Cue::Changes { ref changes, rings_on } => {
                    let edits = sound.follow(changes);
                    if !edits.is_empty() {
                        engine.apply(&mut PreparedEdits::for_engine(
                            &edits,
                            &sound.heard,
                            self.rate,
                            rings_on,
                        ));
                    }
                }
            }
        }
        let engine = tape.run_to((start + frame_of(script.seconds)) as u64)?;
        if self.patch.is_some() || !self.settings.is_empty() {
            engine.release_all();
            tape.ring_out(TAIL).map(drop)
        } else {
            tape.finish()
        }
    }

    /// Those that the script begins with.
    fn bearings(&self) -> Result<Option<Arc<Bearings>>, Error> {
        let script = Script::open(&self.take)?;
        let begins = script.begins;
        let mut opening = script.take_while(|(seconds, _)| *seconds <= begins);
        Ok(opening.find_map(|(_, cue)| if let Cue::Bearings(bearings) = cue { Some(bearings) } else { None }))
    }
}

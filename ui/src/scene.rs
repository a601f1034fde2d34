//! What every panel may look at while it is drawn.

use std::path::{Path, PathBuf};

use iced::Size;
use syncline_engine::{Bindings, ModSource, Param, Patch, Values, note_to_hz};
use syncline_files::{Library, Metronome, OwnShape, SetList, Written};
use syncline_live::{Meters, Status};

use crate::edit::{Idle, is_off};
use crate::output::Output;
use crate::timing::Timing;

/// What changes the sound on stage.
#[derive(Default)]
pub(crate) struct Staging {
    pub(crate) list: SetList,
    pub(crate) rings_on: bool,
    /// The list before each change to its sounds, the newest last.
    pub(crate) past: Vec<SetList>,
}

#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    /// The patch that the pages edit: the chosen part's, in a set.
    pub(crate) patch: &'a Patch,
    /// That patch, or its set.
    pub(crate) whole: &'a Patch,
    /// The chosen part's place.
    pub(crate) part: usize,
    /// Whether the library's patches go into that part.
    pub(crate) fills_part: bool,
    pub(crate) set_list: &'a Staging,
    pub(crate) metronome: Metronome,
    pub(crate) library: &'a Library,
    /// The player's own.
    pub(crate) shapes: &'a [OwnShape],
    pub(crate) meters: &'a Meters,
    pub(crate) output: &'a Output,
    pub(crate) timing: &'a Timing,
    /// Frames a second.
    pub(crate) rate: u32,
    /// The devices, unless a plug-in's host looks after them.
    pub(crate) status: Option<&'a Status>,
    /// Their folder, likewise.
    pub(crate) takes: Option<&'a Path>,
    /// The sound file that is being written and how many per cent of it are done, and the last that was.
    pub(crate) export: Option<(&'a Path, u32)>,
    pub(crate) exported: Option<&'a (PathBuf, Written)>,
    pub(crate) bindings: &'a Bindings,
    /// The parameter that waits for a MIDI controller.
    pub(crate) learning: Option<Param>,
    /// The source that is being dragged to a knob.
    pub(crate) carried: Option<ModSource>,
    /// The key struck last.
    pub(crate) key: u8,
    /// The window's, in logical pixels.
    pub(crate) size: Size,
    /// The interface scale in force.
    pub(crate) scale: f32,
    /// Whether the window has never been opened before.
    pub(crate) is_first_run: bool,
}

impl<'a> Scene<'a> {
    /// Whether knobs have room for their values as well as their labels.
    pub(crate) fn is_roomy(&self) -> bool {
        self.size.width >= 1200.0 && self.size.height >= 740.0
    }

    pub(crate) fn knob_height(&self) -> f32 {
        if self.is_roomy() { 68.0 } else { 52.0 }
    }

    /// The fundamental of the key struck last, in equal temperament.
    pub(crate) fn note_hz(&self) -> f32 {
        note_to_hz(self.key.into()) as f32
    }

    /// The values of the newest voice, with its modulation, while one sounds.
    pub(crate) fn sounding(&self) -> Option<&'a Values> {
        (!self.meters.engine.voices().is_empty()).then_some(&self.meters.engine.modulated)
    }

    /// A source's value for the newest voice, while one sounds.
    pub(crate) fn source(&self, source: ModSource) -> Option<f32> {
        self.sounding().map(|_| self.meters.engine.source(source))
    }

    /// Whether a level or a mix is at zero, with nothing routed to raise it.
    pub(crate) fn is_off(&self, level: Param) -> bool {
        is_off(self.patch, level)
    }

    /// Whether other settings leave `param` without effect.
    pub(crate) fn is_idle(&self, param: Param) -> bool {
        Idle::of(self.patch, param).is_some()
    }
}

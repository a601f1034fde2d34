//! The oscillators' part of the spectrogram. No keyframe describes them, so a note is played and measured.

use std::sync::Arc;

use syncline_analysis::SpectrumAnalyser;
use syncline_engine::internal::Role;
use syncline_engine::{Engine, Param, Patch};

use crate::edit::drawing::{AUDIBLE, has_oscillators};
use crate::groups;
use crate::job::Job;
use crate::panels::spectral::{moment, view::Times};
use crate::scene::Scene;

const RATE: u32 = 44_100;
const WINDOW: usize = 4096;
const COLUMNS: usize = 128;
const ROWS: usize = 480;
/// After so many seconds the note is taken to stay as it is.
const LONGEST: f32 = 8.0;

/// Levels in dB over time and frequency. Two are equal if they are one.
#[derive(Clone, Debug)]
pub(crate) struct Measured {
    /// From the first column to the last, in the keyframes' seconds.
    seconds: f32,
    columns: Arc<[[f32; ROWS]]>,
}

impl PartialEq for Measured {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.columns, &other.columns)
    }
}

impl Measured {
    pub(super) fn row(octave: f32) -> usize {
        (((octave - AUDIBLE[0]) / (AUDIBLE[1] - AUDIBLE[0]) * ROWS as f32) as usize).min(ROWS - 1)
    }

    /// The columns before and after a time, and how far it is between them.
    pub(super) fn around(&self, time: f32) -> ([&[f32; ROWS]; 2], f32) {
        let at = (time / self.seconds).min(1.0) * (COLUMNS - 1) as f32;
        ([at.floor(), at.ceil()].map(|column| &self.columns[column as usize]), at.fract())
    }
}

/// A held note of the oscillators alone, before the contour and the effects.
#[derive(Clone, PartialEq)]
struct Note {
    patch: Patch,
    key: u8,
    seconds: f32,
    /// The keyframes' seconds in a real one.
    speed: f32,
}

impl Note {
    fn of(scene: &Scene<'_>, times: Times) -> Self {
        let is_own = |param: Param| {
            !groups::is_additive(param)
                && param.group().role != Role::Effect
                && ![Param::OUTPUT_VOLUME, Param::ARP_MODE].contains(&param)
        };
        let mut patch = scene.patch.clone();
        (patch.spectrum, patch.contour) = Default::default();
        Param::all()
            .filter(|&param| !is_own(param))
            .for_each(|param| patch.values.set(param, param.default_value()));
        patch.values.set(Param::OUTPUT_VOLUME, Self::VOLUME);
        patch.routes.retain(|route| is_own(route.target));
        let speed = moment::speed(scene.patch);
        Self { patch, key: scene.key, seconds: (times.0[1] / speed).ceil().min(LONGEST), speed }
    }

    /// Low enough for the output guard to stay out of it.
    const VOLUME: f32 = -24.0;

    fn measure(&self) -> Measured {
        let mut engine = Engine::new(RATE, &self.patch);
        engine.midi(&[0x90, self.key, 100]);
        let length = (self.seconds * RATE as f32) as usize;
        let mut frames = vec![[0.0; 2]; length + WINDOW];
        engine.process(&mut frames[WINDOW / 2..]);
        let mono: Vec<_> = frames.iter().map(|&[left, right]| left.midpoint(right)).collect();
        let mut analyser = SpectrumAnalyser::over(WINDOW, RATE);
        let columns = (0..COLUMNS).map(|column| {
            analyser.update(&mono[column * length / (COLUMNS - 1)..][..WINDOW], f32::INFINITY);
            let mut levels = analyser.levels(AUDIBLE[0].exp2()..=AUDIBLE[1].exp2(), ROWS);
            std::array::from_fn(|_| levels.next().unwrap_or(SpectrumAnalyser::FLOOR) - Self::VOLUME)
        });
        Measured { seconds: self.seconds * self.speed, columns: columns.collect() }
    }
}

/// Keeps the measurement up to date, with one job at a time.
#[derive(Default)]
pub(crate) struct Oscillators {
    asked: Option<Note>,
    is_busy: bool,
    measured: Option<Measured>,
}

impl Oscillators {
    pub(crate) fn job(&mut self, scene: &Scene<'_>, times: Times) -> Option<Job<Measured>> {
        let is_due = !self.is_busy && has_oscillators(scene.patch);
        let note = is_due.then(|| Note::of(scene, times)).filter(|note| self.asked.as_ref() != Some(note))?;
        (self.asked, self.is_busy) = (Some(note.clone()), true);
        Some(Job::new(move |send| send(note.measure())))
    }

    pub(crate) fn accept(&mut self, measured: Measured) {
        (self.measured, self.is_busy) = (Some(measured), false);
    }

    pub(super) fn measured(&self, patch: &Patch) -> Option<Measured> {
        self.measured.clone().filter(|_| has_oscillators(patch))
    }
}

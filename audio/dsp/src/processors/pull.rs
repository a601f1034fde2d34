//! Pull: each partial is drawn towards the nearest note of the tuning, or of the held chord.
//!
//! Notes are sought from the key's own pitch, so bend and vibrato carry the pulled partials along.

use fearless_simd::Simd;

use super::scale::Notes;
use super::{Chord, Note, Processor, Run, Shapes, Stage};
use crate::choice::Choice;
use crate::control::Row;

crate::choice! {
    /// The notes that partials are drawn to.
    enum Target {
        Tuning = "tuning", "Tuning", "Every note of the current tuning";
        Chord = "chord", "Chord", "The notes that are held, in every octave";
    }
}

crate::controls! {
    pub(super) struct PullControls = "additive", "Pull", Processor {
        pull: Row::share("Pull", 0.0).amount().since(2).help("Draws each partial to the nearest note"),
        pull_to: Row::choice::<Target>("To").since(2).help("The notes that partials are drawn to"),
    }
}

#[derive(Default)]
pub(super) struct Pull {
    share: f32,
    target: Target,
    /// The key's, in octaves above 1 Hz.
    pitch: f32,
    /// A released note keeps the chord that it ended in.
    chord: Chord,
    reach: f32,
}

impl Pull {
    fn notes<'a>(&'a self, note: &Note<'a>) -> Notes<'a> {
        let is_tuning = self.target == Target::Tuning && !note.scale.is_empty();
        if is_tuning { note.scale.notes() } else { self.chord.notes() }
    }
}

impl Processor for Pull {
    type Controls = PullControls;
    const STAGE: Stage = Stage::Shape;

    fn prepare(&mut self, controls: PullControls, note: &Note, _: f32) {
        (self.share, self.pitch) = (controls.pull, note.key_hz.log2());
        self.target = Target::from_index(controls.pull_to as usize);
        if !note.chord.is_empty() && (!note.is_released || self.chord.is_empty()) {
            self.chord = *note.chord;
        } else if self.chord.is_empty() {
            self.chord = Chord::of_keys([note.key_hz.into()].into_iter());
        }
        self.reach = self.share * self.notes(note).reach;
    }

    fn reach(&self) -> f32 {
        self.reach
    }

    #[inline(always)]
    fn shape<S: Simd>(&mut self, simd: S, run: Run, shapes: &mut Shapes) {
        let notes = self.notes(run.note);
        for (detune, harmonic) in shapes.detunes.iter_mut().zip(run.harmonics) {
            let way = notes.ways(self.pitch, harmonic.load(simd) + detune.load(simd));
            *detune = (detune.load(simd) + way * self.share).into();
        }
    }
}

//! A part: one patch, the voices that it has borrowed from the pool, and its effects.

mod arpeggio;
mod changeover;
mod edits;
mod globals;
mod knobs;
mod lineup;
mod output;

use syncline_dsp::contour::{Contour, Feed};
use syncline_dsp::drift::Drift;
use syncline_dsp::osc::Drawing;
use syncline_dsp::{BLOCK, Level, StereoBlock};

use changeover::Changeover;
pub use edits::PreparedEdits;
use edits::draft_of;
use globals::Globals;
use knobs::Knobs;
pub(crate) use lineup::{Entry, Lineup, MOST_LEAVING};
use output::Output;

use crate::additive::{Material, PreparedSpectrum};
use crate::arp::Arpeggiator;
use crate::matrix::{Matrix, Table};
use crate::midi::{Action, Clock, Key, Keyboard, Receiver};
use crate::patch::Placement;
use crate::voices::{Access, HeldChord, Pool, Scene, Voices, Workshop};
use crate::{DrawnLfo, Param, Patch, Route, Snapshot, Values, VoiceView};

/// What all parts share as they begin a block, one after another.
pub(crate) struct Stage<'a> {
    pub(crate) clock: &'a Clock,
    pub(crate) receiver: &'a Receiver,
    pub(crate) pool: &'a mut Pool,
}

/// What a part makes its block with, while other threads may be making those of others.
pub(crate) struct Studio<'a> {
    pub(crate) clock: &'a Clock,
    pub(crate) receiver: &'a Receiver,
    pub(crate) level: Level,
    pub(crate) workshop: &'a mut Workshop,
    pub(crate) desks: Access<'a>,
}

/// What a part made of a block, from the least sound to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Outcome {
    /// Nothing: it has neither voices nor tails.
    Asleep,
    /// Silence, in place of what was not finite.
    Failed,
    /// The first sound since it slept, or since its tails were ended.
    Began,
    Continued,
}

/// A patch, ready to be played by an engine. It has effects of its own, but no memory for voices.
pub(crate) struct Part {
    rate: u32,
    /// [`Scene::kept`] at that rate.
    kept: f32,
    /// Whether the last block had neither voices nor tails.
    is_asleep: bool,
    /// Whether a knob, a route or a controller may have changed since the last block.
    is_stirred: bool,
    changeover: Changeover,
    knobs: Knobs,
    matrix: Matrix,
    pub(crate) table: Table,
    globals: Globals,
    /// [`Scene::free_lfos`] in the block that it has begun.
    free_lfos: [u32; 3],
    spectrum: PreparedSpectrum,
    drawing: Drawing,
    lfos: [DrawnLfo; 3],
    voices: Voices,
    chord: HeldChord,
    arpeggiator: Arpeggiator,
    output: Output,
}

/// What the voices of a part see. A method would borrow its voices and its table too.
macro_rules! scene {
    ($part:ident, $studio:ident) => {
        Scene {
            knobs: $part.knobs.values(),
            matrix: &$part.matrix,
            material: Material {
                spectrum: &$part.spectrum,
                scale: $studio.receiver.keyboard().scale(),
                chord: $part.chord.chord(),
            },
            drawing: &$part.drawing,
            lfos: &$part.lfos,
            level: $studio.level,
            tempo: $studio.clock.tempo(),
            free_lfos: $part.free_lfos,
            period: 1.0 / $part.rate as f32,
            kept: $part.kept,
        }
    };
}

impl Part {
    /// A silent part for an engine at `rate`.
    pub(crate) fn new(rate: u32, patch: &Patch) -> Box<Self> {
        let mut part = Box::new(Self {
            rate,
            kept: Scene::kept_at(rate),
            is_asleep: true,
            is_stirred: false,
            changeover: Changeover::new(rate),
            knobs: Knobs::new(&patch.values, rate),
            matrix: Matrix::new(rate),
            table: Table::new(&patch.values),
            globals: Globals::new(&patch.values),
            free_lfos: [0; 3],
            spectrum: PreparedSpectrum::new(&patch.spectrum),
            drawing: Drawing::new(&patch.drawn),
            lfos: patch.lfos.clone(),
            voices: Voices::default(),
            chord: HeldChord::default(),
            arpeggiator: Arpeggiator::new(patch.pattern),
            output: Output::new(rate, Contour::new(rate, draft_of(patch)), patch.rack),
        });
        part.set_routes(&patch.routes);
        part
    }

    pub(crate) fn rate(&self) -> u32 {
        self.rate
    }

    /// Keeps the sound, but drops the voices and tails. It allocates.
    pub(crate) fn change_rate(&mut self, rate: u32) {
        (self.rate, self.kept, self.is_asleep) = (rate, Scene::kept_at(rate), true);
        (self.changeover, self.voices, self.output) =
            (Changeover::new(rate), self.voices.emptied(), self.output.at_rate(rate));
        self.knobs.set_rate(rate);
        self.matrix.set_rate(rate);
        self.arpeggiator.clear();
    }

    pub(crate) fn drift(&mut self, drift: &mut Drift) {
        self.voices.drift(drift);
        self.globals.drift(drift);
        self.arpeggiator.drift(drift);
        self.output.rack.drift(drift);
    }

    /// Where the parameters were last set.
    pub(crate) fn values(&self) -> &Values {
        self.knobs.goals()
    }

    /// The patch's own tempo, with its modulation.
    pub(crate) fn tempo(&self) -> f32 {
        self.globals.values()[Param::CLOCK_TEMPO]
    }

    pub(crate) fn apply(&mut self, edits: &mut PreparedEdits, pool: &mut Pool) {
        pool.restock(&mut edits.stock);
        if edits.is_load {
            self.begin_load();
        }
        edits.values.iter().for_each(|&(param, plain)| self.set(param, plain));
        edits.pattern.into_iter().for_each(|pattern| self.arpeggiator.pattern = pattern);
        edits.routes.iter().for_each(|routes| self.set_routes(routes));
        edits.spectrum.iter_mut().for_each(|spectrum| self.swap_spectrum(spectrum));
        edits.contour.iter_mut().for_each(|draft| self.output.contour.draw(draft));
        edits.drawn.iter().for_each(|wave| self.drawing.draw(wave));
        edits.lfos.iter_mut().for_each(|lfos| std::mem::swap(&mut self.lfos, lfos));
        edits.rack.iter().for_each(|&order| self.output.rack.reorder(order));
    }

    /// Takes up its channel and its transposition, which moves the notes that sound too.
    pub(crate) fn place(&mut self, placement: &Placement, keyboard: &Keyboard) {
        self.globals.channel = placement.channel;
        if self.voices.transpose(placement.transpose, keyboard) {
            self.chord.hear(&Action::Retune(None));
        }
    }

    /// Holds back the changes that follow until the sound has dipped.
    pub(crate) fn begin_load(&mut self) {
        self.changeover.begin(true);
    }

    pub(crate) fn set(&mut self, param: Param, plain: f32) {
        self.is_stirred = true;
        self.knobs.set(param, plain);
    }

    pub(crate) fn set_routes(&mut self, routes: &[Route]) {
        self.is_stirred = true;
        self.matrix.set_routes(routes, &mut self.table, self.knobs.values());
    }

    pub(crate) fn swap_spectrum(&mut self, spectrum: &mut PreparedSpectrum) {
        std::mem::swap(&mut self.spectrum, spectrum);
    }

    /// Does what a MIDI message asks, on sample `at` of the next block.
    pub(crate) fn act(&mut self, action: Action, at: usize, keyboard: &Keyboard, pool: &mut Pool) {
        if !self.pass_arpeggiator(action, at, keyboard, pool) {
            self.is_stirred = true;
            return;
        }
        let knobs = self.knobs.goals();
        self.is_stirred = true;
        self.chord.hear(&action);
        match action {
            Action::Strike(strike) => self.voices.strike(strike, at, keyboard, knobs, pool),
            Action::Lift(key) => self.voices.lift(key, at, keyboard, knobs),
            Action::Settle | Action::LetGo => self.voices.settle(at, keyboard, knobs),
            Action::Retune(note) => self.voices.retune(note, keyboard),
            Action::Silence(channel) => {
                let is_silenced = |key: Key| channel.is_none_or(|channel| keyboard.reaches(channel, key));
                if !self.voices.silence(is_silenced, at) {
                    self.changeover.begin(false);
                }
            }
            Action::Set(..) | Action::Nothing => {}
        }
    }

    /// Drops its voices and tails at once, and gives back what it has borrowed.
    pub(crate) fn leave(&mut self, pool: &mut Pool) {
        self.voices.abandon(pool);
        self.arpeggiator.clear();
        self.output.clear();
        self.is_asleep = true;
    }

    /// Whether it has borrowed any voices from the pool.
    pub(crate) fn has_loans(&self) -> bool {
        self.voices.has_loans()
    }

    /// Whether all that is left to come is silence.
    pub(crate) fn is_silent(&self) -> bool {
        self.is_asleep && self.voices.count() == 0 && !self.arpeggiator.is_running(self.values())
    }

    /// Stands in for [`Self::begin`] and the rest while it is silent and nobody watches its controls.
    pub(crate) fn rest(&mut self, stage: &mut Stage) {
        self.globals.advance_lfos(stage.clock, self.block_seconds());
        self.voices.give_back(stage.pool);
    }

    /// Moves its controls on to the next block, now that all its events are in. Every part does this first.
    pub(crate) fn begin(&mut self, stage: &mut Stage) {
        self.arpeggiate(stage);
        self.follow_knobs(stage.pool);
        self.free_lfos = self.globals.advance_lfos(stage.clock, self.block_seconds());
        let keyboard = stage.receiver.keyboard();
        self.chord.follow(self.block_seconds() as f32, &self.voices, keyboard);
        if self.is_stirred {
            self.voices.express(keyboard, self.knobs.values());
        }
        self.voices.begin(self.knobs.values(), stage.pool);
    }

    /// As [`Voices::take_desks`], once every part has begun.
    pub(crate) fn take_desks(&mut self, pool: &mut Pool) -> bool {
        self.voices.take_desks(self.knobs.values(), pool)
    }

    /// Whether the block that it has begun must be made in the workshop that has the stock of delay lines.
    pub(crate) fn draws_on_stock(&self) -> bool {
        self.voices.draws_on_stock
    }

    /// Brings its voices to the filters that they share with other parts.
    pub(crate) fn bring(&mut self, studio: &mut Studio) {
        self.voices.render(&scene!(self, studio), &mut self.table, studio.workshop, &mut studio.desks, None);
    }

    /// Makes the block that it has begun. `out` comes silent.
    pub(crate) fn render(&mut self, studio: &mut Studio, out: &mut StereoBlock) -> Outcome {
        let (was_asleep, is_stirred) = (self.is_asleep, std::mem::take(&mut self.is_stirred));
        let scene = scene!(self, studio);
        let has_sound = self.voices.count() > 0;
        self.is_asleep = !has_sound && !self.output.is_ringing();
        if has_sound {
            self.voices.render(&scene, &mut self.table, studio.workshop, &mut studio.desks, Some(out));
        }
        if is_stirred || !self.is_asleep || !self.globals.is_settled() {
            self.globals.follow(&scene, self.voices.newest_sources(), studio.receiver, was_asleep);
        }
        if self.is_asleep {
            if !was_asleep {
                self.output.clear();
            }
            return Outcome::Asleep;
        }
        let feed = Feed { level: studio.level, has_sound, holds_back: self.changeover.holds_back() };
        self.output.process(self.globals.values(), scene.tempo, self.changeover.advance(), feed, out)
    }

    /// Settles with the pool, once every part has made its block.
    pub(crate) fn end(&mut self, outcome: Outcome, pool: &mut Pool) {
        self.voices.give_back(pool);
        if outcome == Outcome::Failed {
            self.voices.recover(pool);
        }
    }

    fn block_seconds(&self) -> f64 {
        BLOCK as f64 / f64::from(self.rate)
    }

    /// Moves the knobs and routes on. In silence they need not glide, so a patch is whole by its first note.
    fn follow_knobs(&mut self, pool: &mut Pool) {
        if self.is_asleep {
            self.changeover.skip();
        }
        let turn = self.changeover.take_turn();
        if turn.is_some() {
            self.output.clear();
        }
        if !self.changeover.holds_back() {
            let at_once = self.is_asleep || turn == Some(true);
            self.knobs.advance(at_once, |param, plain| self.table.set(param, plain));
            self.matrix.advance(at_once, &mut self.table, self.knobs.values());
            self.drawing.advance(self.rate, at_once);
        }
        if turn == Some(true) {
            self.voices.change_patch(self.knobs.values(), pool);
        }
    }

    /// A snapshot with this part's controls in it.
    pub(crate) fn controls(&self) -> Snapshot {
        let sources = *self.globals.sources();
        let modulated = self.matrix.apply_once(&sources, self.knobs.values(), |_| true);
        let step = self.arpeggiator.step();
        let effects = self.output.rack.readings();
        let lfo_cycles = self.voices.newest_lfo_cycles().unwrap_or_default();
        Snapshot {
            modulated,
            effects,
            lfo_cycles,
            sources,
            step,
            chord: *self.chord.chord(),
            ..Snapshot::default()
        }
    }

    /// The sounding voices, the newest first.
    pub(crate) fn views(&self) -> impl ExactSizeIterator<Item = VoiceView> {
        self.voices.views()
    }
}

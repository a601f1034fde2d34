//! A bus: the runs that share one method's state, and the comb or the equaliser that follows it.

use std::ops::Range;

use fearless_simd::dispatch;

use super::comb::Comb;
use super::exact::Exact;
use super::fourier::Fourier;
use super::math::Ramp;
use super::memory::Memory;
use super::moog::Equaliser;
use super::plan::{MEMORY, Recipe};
use super::run::Run;
use super::shaped::{Shaper, Shaping};
use super::source::Source;
use super::unison::Side;
use super::{Method, OscTables, SyncMode, Wave};
use crate::{BLOCK, Block};

/// A bus whose level is 0 stops once its tail is under this: −120 dB.
const QUIET: f32 = 1e-6;

/// What is too large to be made afresh for each note, and so is lent to a layer's buses.
pub(super) struct Store {
    /// None, unless the plan needs it.
    pub(super) memory: Memory,
    fourier: Box<Fourier>,
    /// The slave's.
    pub(super) shaping: Shaping,
}

impl Store {
    pub(super) fn new(tables: &OscTables) -> Self {
        Self {
            memory: Memory::default(),
            fourier: Box::new(Fourier::new(&tables.fourier)),
            shaping: Shaping::default(),
        }
    }
}

impl Recipe {
    /// Whether it is the method `exact` and no more.
    pub(super) fn is_plain(self) -> bool {
        self.method == Method::Exact && self.wave != Wave::MoogEq && self.lines() == 0 && !self.is_shaped
    }

    /// Whether the master and the slave can be on one bus.
    pub(super) fn shares_bus(self, other: Self) -> bool {
        self.is_plain() && other.is_plain() && self.wave.is_curved() == other.wave.is_curved()
    }
}

/// The stages that a recipe needs.
struct Chain {
    source: Source,
    comb: Option<Comb>,
    equaliser: Option<Equaliser>,
}

#[expect(
    clippy::large_enum_variant,
    reason = "a voice changes method in the callback, which cannot allocate"
)]
enum State {
    Plain(Exact),
    /// Silent, at no cost. It wakes as at the start of a note.
    Asleep,
    Awake(Chain),
    Shaped(Shaper, Option<Equaliser>),
}

pub(super) struct Bus {
    /// Its places among the layer's runs. One that needs delay lines has a single run.
    pub(super) runs: Range<usize>,
    pub(super) side: Side,
    pub(super) recipe: Recipe,
    is_slave: bool,
    /// Its place in the store's memory.
    lines: Range<usize>,
    state: State,
}

impl Bus {
    pub(super) fn new(
        recipe: Recipe,
        is_slave: bool,
        runs: Range<usize>,
        side: Side,
        lines: Range<usize>,
    ) -> Self {
        let state = if recipe.is_plain() { State::Plain(Exact::default()) } else { State::Asleep };
        Self { runs, side, recipe, is_slave, lines, state }
    }

    /// Overwrites `out` with a block of its `runs`. `moving` may be false if none of them is.
    #[inline(always)]
    pub(super) fn render(
        &mut self,
        tables: &mut OscTables,
        store: &mut Store,
        runs: &mut [Run],
        moving: bool,
        out: &mut Block,
    ) {
        match &mut self.state {
            State::Plain(exact) => exact.render(tables, runs, moving, out),
            State::Shaped(shaper, None) if self.is_slave && !runs[0].is_silent() => {
                shaper.render(tables, &store.shaping, runs, out);
            }
            _ => *out = self.render_chain(tables, store, runs),
        }
    }

    /// Its filter, if it is the method `exact` and no more.
    #[inline(always)]
    pub(super) fn plain(&mut self) -> Option<&mut Exact> {
        if let State::Plain(exact) = &mut self.state { Some(exact) } else { None }
    }

    /// Whether `runs` can be skipped, as nothing would be heard.
    #[inline(always)]
    pub(super) fn is_idle(&self, runs: &[Run]) -> bool {
        let quiet = match &self.state {
            State::Plain(exact) => exact.is_quiet(),
            State::Asleep => true,
            State::Awake(_) | State::Shaped(..) => false,
        };
        quiet && runs.iter().all(Run::is_silent)
    }

    #[inline(never)]
    fn render_chain(&mut self, tables: &mut OscTables, store: &mut Store, runs: &mut [Run]) -> Block {
        let mut block = [0.0; BLOCK];
        if matches!(self.state, State::Asleep) {
            self.wake(tables, store, runs);
        }
        let mut shaping = self.shaping(store);
        let equaliser = match &mut self.state {
            State::Shaped(shaper, equaliser) => {
                if !self.is_slave {
                    shaping.choose_way(&tables.shaped.drawn, runs.iter());
                }
                shaper.render(tables, &shaping, runs, &mut block);
                equaliser
            }
            State::Awake(Chain { source, comb, equaliser }) => {
                let lines = self.lines.clone();
                if self.recipe.sync == SyncMode::Fourier {
                    let series = &mut store.memory.samples[MEMORY / 2..];
                    dispatch!(tables.level, simd => store.fourier.render(simd, &mut tables.fourier, series, self.side, runs, &mut block));
                } else if let Some(comb) = comb {
                    let (line, rest) = split_lines(self.recipe, &mut store.memory.samples[lines]);
                    comb.push(line, &source.render(tables, rest, &mut [Comb::saw(&runs[0])]));
                    dispatch!(tables.level, simd => comb.render(simd, tables.interpolator, line, &mut runs[0], &mut block));
                } else {
                    block = source.render(tables, &mut store.memory.samples[lines], runs);
                }
                equaliser
            }
            State::Plain(_) | State::Asleep => return block,
        };
        if let Some(equaliser) = equaliser {
            let Ramp { from, to } = runs[runs.len() / 2].frequency;
            equaliser.filter(Ramp { from: from * tables.rate, to: to * tables.rate }, &mut block);
        }
        if runs[0].is_silent() && block.iter().all(|sample| sample.abs() < QUIET) {
            self.state = State::Asleep;
        }
        block
    }

    #[inline(always)]
    fn shaping(&self, store: &Store) -> Shaping {
        if self.is_slave { store.shaping } else { Shaping::default() }
    }

    #[cold]
    fn wake(&mut self, tables: &mut OscTables, store: &mut Store, runs: &[Run]) {
        let Recipe { wave, sync, method, is_shaped } = self.recipe;
        let equaliser = (wave == Wave::MoogEq).then(|| Equaliser::new(method, tables.rate, runs));
        if is_shaped {
            self.state = State::Shaped(Shaper::new(&tables.shaped, &self.shaping(store), runs), equaliser);
            return;
        }
        let (source, comb) = if sync == SyncMode::Comb {
            // The taps read up to a period back from the very first sample.
            let (line, rest) = split_lines(self.recipe, &mut store.memory.samples[self.lines.clone()]);
            let (saw, blocks) = Comb::history(&runs[0], line);
            let mut saw = [saw];
            let (mut source, mut comb) = (Source::new(method, tables, &saw), Comb::new(&runs[0]));
            for _ in 0..blocks {
                comb.push(line, &source.render(tables, rest, &mut saw));
            }
            (source, Some(comb))
        } else {
            (Source::new(method, tables, runs), None)
        };
        if sync == SyncMode::Fourier {
            store.fourier.start(&mut tables.fourier, self.side);
        }
        self.state = State::Awake(Chain { source, comb, equaliser });
    }
}

/// The comb's line, and what is left for a delay loop that feeds it.
fn split_lines(recipe: Recipe, lines: &mut [f32]) -> (&mut [f32], &mut [f32]) {
    lines.split_at_mut(lines.len() / recipe.lines())
}

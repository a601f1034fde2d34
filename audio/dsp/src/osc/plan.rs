//! The one table of which method can make which wave, and what stands in where it cannot.

use super::{Method, SyncMode, Wave};

/// The most unison copies.
pub(super) const MAX_UNISON: usize = 16;
/// Samples of delay line that the oscillators of one voice share.
pub(super) const MEMORY: usize = 16_384;
/// Samples of each delay line that hold more than one period: a block, and room to interpolate.
pub(super) const LINE_MARGIN: usize = 160;

/// The choices that make up a voice's oscillators. Changing one cross-fades.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OscShape {
    /// The master's wave.
    pub master: Wave,
    /// The slave's wave.
    pub slave: Wave,
    /// How the slave follows the master.
    pub sync: SyncMode,
    /// How aliasing is kept out.
    pub method: Method,
    /// Copies of the pair, from 1 to 16.
    pub unison: usize,
}

impl Method {
    /// Whether this method can make `wave` under `sync`. Where it cannot, `exact` stands in.
    #[doc(hidden)]
    pub fn has_form(self, wave: Wave, sync: SyncMode) -> bool {
        let (free, jumps_only) =
            (sync == SyncMode::Off, matches!(wave, Wave::Saw | Wave::Pulse | Wave::MoogEq));
        match (sync, self) {
            _ if is_shaped(wave, sync) => {
                self == Self::Exact && !matches!(sync, SyncMode::Comb | SyncMode::Fourier)
            }
            // The series needs no method, and the comb needs only the method's free saw.
            (SyncMode::Fourier, _) => true,
            (SyncMode::Comb, _) => jumps_only,
            (_, Self::LagrangeBlit | Self::BSplineBlit | Self::ThiranBlit | Self::Dpw2 | Self::Dpw4) => {
                !wave.is_curved()
            }
            (_, Self::Fdl) => free && jumps_only,
            (_, Self::Wavetable) => free && wave != Wave::MoogPd,
            _ => true,
        }
    }
}

/// Whether an oscillator is shaped even without FM, ring or fold.
fn is_shaped(wave: Wave, sync: SyncMode) -> bool {
    wave == Wave::Drawn || sync == SyncMode::Reverse
}

/// How the master or the slave is really made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Recipe {
    pub(super) wave: Wave,
    pub(super) sync: SyncMode,
    pub(super) method: Method,
    pub(super) is_shaped: bool,
}

impl Recipe {
    fn stand_in(self) -> Self {
        let sync =
            if matches!(self.sync, SyncMode::Comb | SyncMode::Fourier) { SyncMode::Reset } else { self.sync };
        Self { sync, method: Method::Exact, ..self }
    }

    fn needs_memory(self) -> bool {
        self.sync == SyncMode::Fourier || self.lines() > 0
    }

    /// Delay lines for each copy.
    pub(super) fn lines(self) -> usize {
        match (self.sync, self.method, self.wave) {
            (SyncMode::Comb, Method::Fdl, _) | (SyncMode::Off, Method::Fdl, Wave::Pulse) => 2,
            (SyncMode::Comb, ..) | (_, Method::Fdl, _) => 1,
            _ => 0,
        }
    }
}

/// A shape with its stand-ins in place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Plan {
    /// For the master and the slave.
    pub(super) recipes: [Recipe; 2],
    pub(super) copies: usize,
}

impl Plan {
    /// For a slave that has FM, ring or fold if it `is_modulated`.
    pub(super) fn new(shape: OscShape, is_modulated: bool) -> Self {
        let roles = [(shape.master, SyncMode::Off, false), (shape.slave, shape.sync, is_modulated)];
        let recipes = roles.map(|(wave, sync, is_modulated)| {
            let method = if sync == SyncMode::Fourier { Method::Ideal } else { shape.method };
            let recipe = Recipe { wave, sync, method, is_shaped: is_modulated || is_shaped(wave, sync) };
            if method.has_form(wave, sync) && !recipe.is_shaped { recipe } else { recipe.stand_in() }
        });
        Self { recipes, copies: shape.unison.clamp(1, MAX_UNISON) }
    }

    #[inline(always)]
    pub(super) fn is_shaped(&self) -> bool {
        self.recipes[0].is_shaped | self.recipes[1].is_shaped
    }

    /// The same for a note too low for the delay lines.
    pub(super) fn without_lines(self) -> Self {
        let recipes = self.recipes.map(|recipe| if recipe.lines() > 0 { recipe.stand_in() } else { recipe });
        Self { recipes, ..self }
    }

    /// The same for a voice that can borrow no memory.
    pub(super) fn without_memory(self) -> Self {
        let recipes =
            self.recipes.map(|recipe| if recipe.needs_memory() { recipe.stand_in() } else { recipe });
        Self { recipes, ..self }
    }

    pub(super) fn needs_memory(self) -> bool {
        self.recipes.into_iter().any(Recipe::needs_memory)
    }

    /// Samples in each delay line, if there are any. Fourier sync keeps half the memory for its series.
    pub(super) fn line_length(self) -> Option<usize> {
        let memory = if self.recipes[1].sync == SyncMode::Fourier { MEMORY / 2 } else { MEMORY };
        memory.checked_div(self.copies * (self.recipes[0].lines() + self.recipes[1].lines()))
    }

    /// The longest period, in samples, for which the delay lines are used. It leaves room for the
    /// widest detune and drift.
    pub(super) fn longest_period(self) -> Option<f64> {
        self.line_length().map(|length| (length - LINE_MARGIN) as f64 / 1.08)
    }

    /// The frequency whose period the delay lines must hold.
    pub(super) fn lowest(self, master: f64, ratio: f64) -> f64 {
        let slave = if self.recipes[1].sync == SyncMode::Off { master * ratio } else { master };
        match self.recipes.map(|recipe| recipe.lines() > 0) {
            [true, true] => master.min(slave),
            [true, false] => master,
            [false, _] => slave,
        }
    }
}

impl OscShape {
    /// Whether its voices borrow from the [`Stock`](super::Stock).
    pub fn needs_memory(self) -> bool {
        Plan::new(self, false).needs_memory()
    }

    /// If the shape needs delay lines, the master's frequency below which they are too short and
    /// `exact` stands in. In cycles a sample, with the slave at `ratio`.
    pub fn lowest_frequency(self, ratio: f32) -> Option<f64> {
        let plan = Plan::new(self, false);
        plan.longest_period().map(|period| 1.0 / (period * plan.lowest(1.0, ratio.into())))
    }
}

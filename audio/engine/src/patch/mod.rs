//! A patch: everything that makes one sound.

mod edit;
mod pattern;
mod route;
mod second;
mod set;
mod spectrum;

use std::ops::RangeInclusive;
use std::sync::Arc;

pub use edit::Edit;
pub use pattern::{Pattern, Step};
pub use route::{ModSource, Route};
pub use set::{PartEdit, Placement, SetPart};
pub use spectrum::{Keyframe, Layer, PartialEdit, Point, Second, SpectralEnvelope, Spectrum};

use crate::params::{Param, ParamError, Values};
use crate::{DrawnLfo, DrawnWave, RackOrder};

/// Everything that makes one sound. The default is the patch `init`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Patch {
    /// Shown in the browser. It is never used as a path.
    pub name: String,
    /// The browser's group for it. May be empty.
    pub category: String,
    /// A line on how to play it. May be empty.
    pub description: String,
    /// With any, it is a set: these are played, and of all else only its words count.
    #[doc(hidden)]
    pub parts: Vec<SetPart>,
    /// The value of every parameter.
    pub values: Values,
    /// The modulation matrix. The engine plays the first [`Route::MAX`].
    pub routes: Vec<Route>,
    /// What the additive source plays.
    pub spectrum: Spectrum,
    /// A filter on the sum of the voices: gains in dB, within [`Self::CONTOUR_DB`]. With no points it is flat.
    pub contour: SpectralEnvelope,
    /// What an oscillator plays if its wave is `drawn`.
    pub drawn: DrawnWave,
    /// The arpeggiator's rhythm.
    pub pattern: Pattern,
    /// What each of [`Param::MACROS`] is called. One that is empty goes by its number.
    pub macro_names: [String; 4],
    /// What each LFO plays if its shape is `drawn`.
    pub lfos: [DrawnLfo; 3],
    /// The order of the effects.
    pub rack: RackOrder,
}

impl Patch {
    /// The gains that the contour's points may have.
    pub const CONTOUR_DB: RangeInclusive<f32> = -60.0..=24.0;

    /// Sets the parameter with this dotted key from typed text, as `--set` does. In a set, it does so in every part.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), ParamError> {
        let param = Param::from_key(key)?;
        let plain = param.parse(text)?;
        if !self.is_set() {
            self.values.set(param, plain);
        }
        self.parts.iter_mut().for_each(|part| Arc::make_mut(&mut part.patch).values.set(param, plain));
        Ok(())
    }

    /// A copy without its words, its spectrum and its contour, which may be large.
    #[doc(hidden)]
    pub fn bare(&self) -> Self {
        let Self { name, category, description, spectrum, contour, macro_names, .. } = Self::default();
        Self {
            name,
            category,
            description,
            spectrum,
            contour,
            parts: Vec::new(),
            macro_names,
            routes: self.routes.clone(),
            lfos: self.lfos.clone(),
            ..*self
        }
    }

    /// Whether a level or a mix is at zero, with nothing routed to raise it.
    #[doc(hidden)]
    pub fn is_off(&self, level: Param) -> bool {
        self.values[level] == 0.0 && !self.routes.iter().any(|route| route.target == level)
    }
}

impl Default for Patch {
    fn default() -> Self {
        Self {
            name: "init".into(),
            category: String::new(),
            description: String::new(),
            parts: Vec::new(),
            values: Values::default(),
            routes: Vec::new(),
            spectrum: Spectrum::default(),
            contour: SpectralEnvelope::default(),
            drawn: DrawnWave::default(),
            pattern: Pattern::default(),
            macro_names: Default::default(),
            lfos: Default::default(),
            rack: RackOrder::default(),
        }
    }
}

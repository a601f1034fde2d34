//! Parameters: one table, and what can be asked of a row.

mod choices;
mod groups;
mod row;
mod table;
mod text;

use std::fmt;
use std::ops::{Index, RangeInclusive};

use syncline_dsp::choice::Choice;

pub use choices::{Beats, LfoMode, Motion, VoiceMode};
pub use groups::{EnvelopeParams, LfoParams};
use row::Row;
pub use row::{Curve, Kind, Unit};
pub(crate) use table::COUNT;
pub use text::{ParamError, nearest_name};

/// One parameter, such as [`Param::FILTER_CUTOFF`].
///
/// A *plain* value is in the parameter's own unit, as a patch file has it. A *normal* value is the
/// knob's travel, from 0 to 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Param(u8);

impl Param {
    /// Every parameter, in the order of the manual.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..COUNT as u8).map(Self)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }

    fn row(self) -> &'static Row {
        &table::ROWS[self.index()]
    }

    /// The dotted key, such as `filter.cutoff`.
    pub fn key(self) -> &'static str {
        table::KEYS[self.index()]
    }

    /// The key's first part, which is the table of a patch file that holds it.
    pub fn section(self) -> &'static str {
        self.key().split_once('.').map_or("", |(section, _)| section)
    }

    /// A short label, for use within its section.
    pub fn label(self) -> &'static str {
        self.row().label
    }

    /// One line that says what it does.
    pub fn help(self) -> &'static str {
        self.row().help
    }

    /// What sort of value it holds.
    pub fn kind(self) -> Kind {
        self.row().kind
    }

    /// What its number counts.
    pub fn unit(self) -> Unit {
        self.row().unit
    }

    /// How a knob's travel maps on to its range.
    pub fn curve(self) -> Curve {
        self.row().curve
    }

    /// The least and the greatest plain value.
    pub fn range(self) -> RangeInclusive<f32> {
        self.row().min..=self.row().max
    }

    /// Its plain value in the patch `init`.
    pub fn default_value(self) -> f32 {
        self.row().default
    }

    /// Whether a modulation route can have it as its target.
    pub fn is_continuous(self) -> bool {
        self.kind() == Kind::Continuous
    }

    /// The nearest valid plain value. NaN becomes the default.
    pub fn clamp(self, plain: f32) -> f32 {
        let row = self.row();
        match row.kind {
            _ if plain.is_nan() => row.default,
            Kind::Continuous => plain.clamp(row.min, row.max),
            Kind::Integer | Kind::Choice(_) => plain.round().clamp(row.min, row.max),
        }
    }

    /// The knob's travel at a plain value.
    pub fn to_normal(self, plain: f32) -> f32 {
        let &Row { min, max, curve, .. } = self.row();
        let plain = self.clamp(plain);
        match curve {
            Curve::Linear => (plain - min) / (max - min),
            Curve::Logarithmic => (plain / min).ln() / (max / min).ln(),
            Curve::Cubic => ((plain - min) / (max - min)).cbrt(),
        }
    }

    /// The plain value at a share of the knob's travel.
    pub fn to_plain(self, normal: f32) -> f32 {
        let &Row { min, max, curve, .. } = self.row();
        self.clamp(match curve {
            Curve::Linear => min + (max - min) * normal,
            Curve::Logarithmic => min * (max / min).powf(normal),
            Curve::Cubic => min + (max - min) * normal.powi(3),
        })
    }

    /// The first version of the patch format that has it.
    pub fn since_version(self) -> u32 {
        self.row().since
    }

    /// Seconds that a change takes in the engine.
    pub(crate) fn smoothing(self) -> f32 {
        self.row().smoothing
    }
}

impl fmt::Debug for Param {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.key())
    }
}

/// A valid plain value for every parameter. Index it with a [`Param`].
#[derive(Clone, Copy, PartialEq)]
pub struct Values([f32; COUNT]);

impl Values {
    /// Sets `param` to the valid value nearest to `plain`.
    pub fn set(&mut self, param: Param, plain: f32) {
        self.0[param.index()] = param.clamp(plain);
    }

    /// A selector's value as its enum.
    pub fn choice<C: Choice>(&self, param: Param) -> C {
        C::from_index(self[param] as usize)
    }

    /// Sets a selector.
    pub fn set_choice<C: Choice>(&mut self, param: Param, choice: C) {
        self.set(param, choice.index() as f32);
    }
}

impl Default for Values {
    fn default() -> Self {
        Self(std::array::from_fn(|index| table::ROWS[index].default))
    }
}

impl Index<Param> for Values {
    type Output = f32;

    fn index(&self, param: Param) -> &f32 {
        &self.0[param.index()]
    }
}

impl fmt::Debug for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let changed = Param::all().filter(|&param| self[param] != param.default_value());
        f.debug_map().entries(changed.map(|param| (param, self[param]))).finish()
    }
}

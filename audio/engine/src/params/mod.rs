//! Parameters: one table, and what can be asked of a row.

mod choices;
mod index;
mod sets;
mod table;
mod text;

use std::fmt;
use std::ops::{Index, RangeInclusive};

use syncline_dsp::choice::Choice;
use syncline_dsp::control::{Curve, Duty, Group, Kind, Role, Row, Unit};
use syncline_dsp::osc::OscShape;

pub use choices::{ArpMode, LfoMode, Motion, VoiceMode};
pub(crate) use choices::{Latch, Pedal};
pub(crate) use index::COUNT;
use index::ENTRIES;
pub use sets::{EnvelopeParams, LfoParams};
pub(crate) use table::arp_quarters;
pub use text::{ParamError, nearest_name};

/// One parameter, such as [`Param::FILTER_CUTOFF`].
///
/// A *plain* value is in the parameter's own unit, as a patch file has it. A *normal* value is the
/// knob's travel, from 0 to 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Param(u16);

impl Param {
    /// Every parameter, in the order of the manual.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..COUNT as u16).map(Self)
    }

    /// The parameter in this `place` among those of the processors.
    #[inline(always)]
    pub(crate) fn of_processors(place: usize) -> Self {
        Self((index::PROCESSORS.start + place) as u16)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }

    #[inline]
    pub(crate) fn row(self) -> &'static Row {
        &ENTRIES[self.index()].0
    }

    /// The group that declares it.
    #[doc(hidden)]
    pub fn group(self) -> &'static Group {
        ENTRIES[self.index()].1
    }

    /// The parameters of its group.
    fn kin(self) -> impl Iterator<Item = Self> {
        let rows = self.group().rows;
        let first = self.0 - rows.iter().take_while(|row| row.key != self.key()).count() as u16;
        (first..first + rows.len() as u16).map(Self)
    }

    /// The switch that turns off the processor or the effect that it belongs to, if that has one.
    #[doc(hidden)]
    pub fn bypass(self) -> Option<Self> {
        self.kin().find(|param| param.row().duty == Duty::Bypass)
    }

    /// Whether all of a part's voices share it.
    pub(crate) fn is_shared(self) -> bool {
        matches!(self.group().role, Role::Shared | Role::Effect)
    }

    /// The dotted key, such as `filter.cutoff`.
    pub fn key(self) -> &'static str {
        self.row().key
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
        self.row().clamp(plain)
    }

    /// The knob's travel at a plain value.
    pub fn to_normal(self, plain: f32) -> f32 {
        self.row().to_normal(plain)
    }

    /// The plain value at a share of the knob's travel.
    pub fn to_plain(self, normal: f32) -> f32 {
        self.row().to_plain(normal)
    }

    /// The first version of the patch format that has it.
    pub fn since_version(self) -> u32 {
        self.row().since
    }

    /// The first version of the patch format that has it with this plain value.
    #[doc(hidden)]
    pub fn version_with(self, plain: f32) -> u32 {
        match self.kind() {
            Kind::Choice(options) => options[self.clamp(plain) as usize].since.max(self.since_version()),
            _ => self.since_version(),
        }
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

    /// Whether the processor or the effect that `param` belongs to does anything at these values.
    #[doc(hidden)]
    pub fn acts(&self, param: Param) -> bool {
        param.group().acts(|place| param.kin().nth(place).map_or(0.0, |param| self[param]))
    }

    /// The values of the effects, in the order in which the rack reads them.
    pub(crate) fn of_effects(&self) -> &[f32] {
        &self.0[index::EFFECTS]
    }

    /// The slave's frequency over the master's, with its detuning.
    #[doc(hidden)]
    pub fn slave_ratio(&self) -> f32 {
        self[Param::SLAVE_RATIO] * (self[Param::SLAVE_DETUNE] / 1200.0).exp2()
    }

    /// The choices that make up a voice's oscillators.
    pub(crate) fn osc_shape(&self) -> OscShape {
        OscShape {
            master: self.choice(Param::MASTER_WAVE),
            slave: self.choice(Param::SLAVE_WAVE),
            sync: self.choice(Param::SLAVE_SYNC),
            method: self.choice(Param::OSCILLATORS_ANTIALIAS),
            unison: self[Param::OSCILLATORS_UNISON] as usize,
        }
    }
}

impl Default for Values {
    fn default() -> Self {
        Self(std::array::from_fn(|index| ENTRIES[index].0.default))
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

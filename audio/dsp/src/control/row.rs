//! What the parameter table says about each parameter.

use fearless_simd::prelude::*;

use super::Unit;
use crate::choice::{Choice, Named};
use crate::lanes::{Vector, exp2};

/// What sort of value a parameter holds. Every value is stored as an `f32`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// Any number in its range. These can be modulated.
    Continuous,
    /// A whole number.
    Integer,
    /// The index of one of these options.
    Choice(&'static [Named]),
}

/// How a knob's travel, from 0 to 1, maps on to a parameter's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Curve {
    /// Equal steps add equal amounts.
    Linear,
    /// Equal steps multiply by equal amounts.
    Logarithmic,
    /// The cube of the travel: fine near the minimum, which may be zero.
    Cubic,
    /// The cube of the travel from the middle: fine near zero, in a range that is alike on both sides.
    Centred,
}

/// What a parameter of a processor or an effect has to do with whether that is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duty {
    /// Nothing.
    Setting,
    /// The processor is off while all of these are at their defaults.
    Amount,
    /// It turns the processor off, whatever the others are.
    Bypass,
}

/// One parameter.
#[derive(Clone, Copy)]
pub struct Row {
    /// Dotted, such as `filter.cutoff`.
    pub key: &'static str,
    /// Short, for use within its group.
    pub label: &'static str,
    /// One line that says what it does.
    pub help: &'static str,
    /// What sort of value it holds.
    pub kind: Kind,
    /// The least plain value.
    pub min: f32,
    /// The greatest.
    pub max: f32,
    /// Its value in the patch `init`, which every missing key falls back on. Never change one.
    pub default: f32,
    /// How a knob's travel maps on to its range.
    pub curve: Curve,
    /// What its number counts.
    pub unit: Unit,
    /// Seconds that a change takes.
    pub smoothing: f32,
    /// The first version of the patch format that has it.
    pub since: u32,
    /// What it has to do with whether its processor is on.
    pub duty: Duty,
}

/// Declaring one.
impl Row {
    /// Any number in a range.
    pub const fn number(label: &'static str, range: [f32; 2], default: f32, unit: Unit) -> Self {
        let [min, max] = range;
        let (kind, curve, duty) = (Kind::Continuous, Curve::Linear, Duty::Setting);
        Self {
            key: "",
            label,
            help: "",
            kind,
            min,
            max,
            default,
            curve,
            unit,
            smoothing: 0.02,
            since: 1,
            duty,
        }
    }

    /// From 0 to 1.
    pub const fn share(label: &'static str, default: f32) -> Self {
        Self::number(label, [0.0, 1.0], default, Unit::Share)
    }

    /// From −1 to 1.
    pub const fn bipolar(label: &'static str, default: f32) -> Self {
        Self::number(label, [-1.0, 1.0], default, Unit::Share)
    }

    /// Seconds from 0 up.
    pub const fn time(label: &'static str, max: f32, default: f32) -> Self {
        Self::number(label, [0.0, max], default, Unit::Seconds).curve(Curve::Cubic).unsmoothed()
    }

    /// A whole number.
    pub const fn integer(label: &'static str, range: [f32; 2], default: f32, unit: Unit) -> Self {
        Self { kind: Kind::Integer, ..Self::number(label, range, default, unit) }.unsmoothed()
    }

    /// A selector whose default is its first option.
    pub const fn choice<C: Choice>(label: &'static str) -> Self {
        let last = (C::OPTIONS.len() - 1) as f32;
        Self { kind: Kind::Choice(C::OPTIONS), ..Self::integer(label, [0.0, last], 0.0, Unit::None) }
    }

    /// With this curve.
    pub const fn curve(self, curve: Curve) -> Self {
        Self { curve, ..self }
    }

    /// With equal steps multiplying by equal amounts.
    pub const fn logarithmic(self) -> Self {
        self.curve(Curve::Logarithmic)
    }

    /// With changes taking effect at once.
    pub const fn unsmoothed(self) -> Self {
        Self { smoothing: 0.0, ..self }
    }

    /// New in this version of the patch format.
    pub const fn since(self, since: u32) -> Self {
        Self { since, ..self }
    }

    /// As a [`Duty::Amount`].
    pub const fn amount(self) -> Self {
        Self { duty: Duty::Amount, ..self }
    }

    /// With this help.
    pub const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    /// With this key.
    pub const fn key(self, key: &'static str) -> Self {
        Self { key, ..self }
    }
}

/// Its values. A *plain* one is in its own unit, and a *normal* one is the knob's travel, from 0 to 1.
impl Row {
    /// The nearest valid plain value. NaN becomes the default.
    #[inline]
    pub fn clamp(&self, plain: f32) -> f32 {
        match self.kind {
            _ if plain.is_nan() => self.default,
            Kind::Continuous => plain.clamp(self.min, self.max),
            Kind::Integer | Kind::Choice(_) => plain.round().clamp(self.min, self.max),
        }
    }

    /// The knob's travel at a plain value.
    pub fn to_normal(&self, plain: f32) -> f32 {
        let (Self { min, max, .. }, plain) = (*self, self.clamp(plain));
        match self.curve {
            Curve::Linear => (plain - min) / (max - min),
            Curve::Logarithmic => (plain / min).ln() / (max / min).ln(),
            Curve::Cubic => ((plain - min) / (max - min)).cbrt(),
            Curve::Centred => 0.5 + 0.5 * (plain / max).cbrt(),
        }
    }

    /// The plain value at a share of the knob's travel.
    pub fn to_plain(&self, normal: f32) -> f32 {
        let Self { min, max, .. } = *self;
        self.clamp(match self.curve {
            Curve::Linear => min + (max - min) * normal,
            Curve::Logarithmic => min * (max / min).powf(normal),
            Curve::Cubic => min + (max - min) * normal.powi(3),
            Curve::Centred => max * (2.0 * normal - 1.0).powi(3),
        })
    }

    /// The octaves in its range if its curve is logarithmic, and otherwise the units.
    pub fn span(&self) -> f32 {
        if self.curve == Curve::Logarithmic { (self.max / self.min).log2() } else { self.max - self.min }
    }

    /// The plain values that lie a share of the `travel` from `plain`. `span` is [`Self::span`].
    #[inline(always)]
    pub fn moved<S: Simd>(&self, plain: f32, travel: Vector<S>, span: f32) -> Vector<S> {
        let moved = match self.curve {
            Curve::Linear => travel * span + plain,
            Curve::Logarithmic => exp2(travel * span) * plain,
            Curve::Cubic => {
                let normal = travel + self.to_normal(plain);
                normal * normal * normal * span + self.min
            }
            Curve::Centred => {
                let side = travel * 2.0 + (plain / self.max).cbrt();
                side * side * side * self.max
            }
        };
        moved.max(self.min).min(self.max)
    }
}

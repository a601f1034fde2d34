//! What the parameter table says about each parameter.

use syncline_dsp::choice::{Choice, Named};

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
}

/// What a parameter's number counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// A bare number.
    None,
    /// A share: 0.5 in a file, 50% on screen.
    Share,
    /// Cycles a second.
    Hertz,
    /// Seconds.
    Seconds,
    /// Decibels.
    Decibels,
    /// Decibels an octave.
    DecibelsPerOctave,
    /// Hundredths of a semitone.
    Cents,
    /// Semitones.
    Semitones,
    /// Octaves.
    Octaves,
    /// A multiplier.
    Times,
    /// Quarter notes a minute.
    Bpm,
    /// A MIDI note number.
    Note,
}

impl Unit {
    /// The symbol that follows a value as a file holds it. It may be empty.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::None | Self::Share | Self::Note => "",
            Self::Hertz => "Hz",
            Self::Seconds => "s",
            Self::Decibels => "dB",
            Self::DecibelsPerOctave => "dB/oct",
            Self::Cents => "ct",
            Self::Semitones => "st",
            Self::Octaves => "oct",
            Self::Times => "×",
            Self::Bpm => "bpm",
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) label: &'static str,
    pub(super) help: &'static str,
    pub(super) kind: Kind,
    pub(super) min: f32,
    pub(super) max: f32,
    pub(super) default: f32,
    pub(super) curve: Curve,
    pub(super) unit: Unit,
    /// Seconds that a change takes.
    pub(super) smoothing: f32,
    /// The first version of the patch format that has it.
    pub(super) since: u32,
}

impl Row {
    pub(super) const fn number(label: &'static str, range: [f32; 2], default: f32, unit: Unit) -> Self {
        let [min, max] = range;
        let (kind, curve) = (Kind::Continuous, Curve::Linear);
        Self { label, help: "", kind, min, max, default, curve, unit, smoothing: 0.02, since: 1 }
    }

    pub(super) const fn share(label: &'static str, default: f32) -> Self {
        Self::number(label, [0.0, 1.0], default, Unit::Share)
    }

    pub(super) const fn bipolar(label: &'static str, default: f32) -> Self {
        Self::number(label, [-1.0, 1.0], default, Unit::Share)
    }

    pub(super) const fn time(label: &'static str, max: f32, default: f32) -> Self {
        Self { curve: Curve::Cubic, ..Self::number(label, [0.0, max], default, Unit::Seconds) }.unsmoothed()
    }

    pub(super) const fn integer(label: &'static str, range: [f32; 2], default: f32, unit: Unit) -> Self {
        Self { kind: Kind::Integer, ..Self::number(label, range, default, unit) }.unsmoothed()
    }

    /// A selector whose default is its first option.
    pub(super) const fn choice<C: Choice>(label: &'static str) -> Self {
        let last = (C::OPTIONS.len() - 1) as f32;
        Self { kind: Kind::Choice(C::OPTIONS), ..Self::integer(label, [0.0, last], 0.0, Unit::None) }
    }

    pub(super) const fn curve(self, curve: Curve) -> Self {
        Self { curve, ..self }
    }

    pub(super) const fn logarithmic(self) -> Self {
        self.curve(Curve::Logarithmic)
    }

    pub(super) const fn unsmoothed(self) -> Self {
        Self { smoothing: 0.0, ..self }
    }

    pub(super) const fn since(self, since: u32) -> Self {
        Self { since, ..self }
    }

    pub(super) const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }
}

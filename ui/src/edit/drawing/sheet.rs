//! What can be drawn on.

use std::ops::RangeInclusive;

use syncline_engine::{Choice, Layer, Param, Patch};

use crate::edit::is_off;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sheet {
    Layer(Layer),
    Contour,
}

/// Whether anything sounds that the keyframes do not shape.
pub(crate) fn has_oscillators(patch: &Patch) -> bool {
    [Param::MASTER_LEVEL, Param::SLAVE_LEVEL, Param::NOISE_LEVEL].iter().any(|&level| !is_off(patch, level))
}

impl Sheet {
    pub(crate) const AMPLITUDE: Self = Self::Layer(Layer::Amplitude);
    pub(crate) const NOISE: Self = Self::Layer(Layer::Noise);
    pub(crate) const ALL: [Self; 5] = [
        Self::AMPLITUDE,
        Self::NOISE,
        Self::Layer(Layer::Deviation),
        Self::Layer(Layer::Phase),
        Self::Contour,
    ];

    /// The one on which a stroke shapes what `patch` plays.
    pub(crate) fn natural(patch: &Patch) -> Self {
        let has = |layer: Layer| {
            let mut points = patch.spectrum.keyframes.iter().flat_map(|keyframe| keyframe[layer].points());
            points.any(|point| point.value > Layer::SILENCE)
        };
        if is_off(patch, Param::ADDITIVE_LEVEL) || !has(Layer::Amplitude) && has_oscillators(patch) {
            Self::Contour
        } else if !has(Layer::Amplitude) && has(Layer::Noise) {
            Self::NOISE
        } else {
            Self::AMPLITUDE
        }
    }

    /// With no layer, it is the contour.
    pub(crate) fn of(layer: Option<Layer>) -> Self {
        layer.map_or(Self::Contour, Self::Layer)
    }

    pub(crate) fn layer(self) -> Option<Layer> {
        if let Self::Layer(layer) = self { Some(layer) } else { None }
    }

    /// Its place in [`Self::ALL`].
    pub(crate) fn index(self) -> usize {
        self.layer().map_or(Layer::ALL.len(), Layer::index)
    }

    pub(crate) fn label(self) -> &'static str {
        self.layer().map_or("Contour", Layer::label)
    }

    pub(crate) fn help(self) -> &'static str {
        self.layer()
            .map_or("A filter on everything that the patch plays, oscillators included, in dB", Layer::help)
    }

    pub(crate) fn unit(self) -> &'static str {
        match self {
            Self::Layer(Layer::Deviation) => "ct",
            Self::Layer(Layer::Phase) => "cyc",
            _ => "dB",
        }
    }

    pub(crate) fn range(self) -> RangeInclusive<f32> {
        self.layer().map_or(Patch::CONTOUR_DB, Layer::range)
    }

    pub(crate) fn clamp(self, value: f32) -> f32 {
        value.clamp(*self.range().start(), *self.range().end())
    }

    /// Its value where nothing is drawn.
    pub(crate) fn rest(self) -> f32 {
        self.layer().map_or(0.0, Layer::rest)
    }

    /// Whether its values are levels, which rest at silence.
    pub(crate) fn is_level(self) -> bool {
        self.rest() == Layer::SILENCE
    }

    /// A difference that is neither heard nor seen.
    pub(crate) fn tolerance(self) -> f32 {
        if self == Self::Layer(Layer::Phase) { 0.002 } else { 0.02 }
    }
}

//! The sound that `additive.morph` leads to.

use super::Patch;
use super::spectrum::{Layer, Second, SpectralEnvelope};
use crate::Param;

/// The most dB by which a second sound is brought to the loudness that it had in its own patch.
const MOST_GAIN: f32 = 24.0;

impl Patch {
    /// Whether its additive source is turned up, or can be by a route.
    #[doc(hidden)]
    pub fn has_partials(&self) -> bool {
        let level = Param::ADDITIVE_LEVEL;
        self.values[level] > 0.0 || self.routes.iter().any(|route| route.target == level)
    }

    /// Its partials and noise, as the second sound of `first`.
    #[doc(hidden)]
    pub fn as_second(&self, first: &Self) -> Second {
        let loudness = |Self { values, .. }: &Self| {
            let level = Some(values[Param::ADDITIVE_LEVEL]).filter(|&level| level > 0.0).unwrap_or(1.0);
            20.0 * level.log10() + values[Param::OUTPUT_VOLUME]
        };
        let gain = (10.0 * (loudness(self) - loudness(first)).clamp(-MOST_GAIN, MOST_GAIN)).round() / 10.0;
        let mut spectrum = self.spectrum.clone();
        spectrum.second = None;
        for keyframe in spectrum.keyframes.iter_mut().filter(|_| gain != 0.0) {
            for layer in [Layer::Amplitude, Layer::Noise] {
                let raised =
                    |db: f32| if db > Layer::SILENCE { (db + gain).min(*layer.range().end()) } else { db };
                let points = keyframe[layer].points().iter().map(|point| (point.hz, raised(point.value)));
                keyframe[layer] = SpectralEnvelope::new(points);
            }
        }
        let [own, other] = [self, first].map(|patch| &patch.values);
        let keytrack = own[Param::ADDITIVE_KEYTRACK];
        Second {
            name: self.name.clone(),
            spectrum,
            partials: own[Param::ADDITIVE_PARTIALS] as u16,
            root: own[Param::ADDITIVE_ROOT] as u8,
            keytrack: (keytrack != other[Param::ADDITIVE_KEYTRACK]).then_some(keytrack),
            formant: own[Param::ADDITIVE_FORMANT] - other[Param::ADDITIVE_FORMANT],
        }
    }
}

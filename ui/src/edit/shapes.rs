//! Curves to start from.

use syncline_engine::{Edit, Layer, Param, SpectralEnvelope};

use super::stroke::{self, Place};

#[derive(Clone, Copy, Debug)]
enum Recipe {
    Clear,
    /// Hz and value.
    Points(&'static [(f32, f32)]),
    /// A slope in dB an octave, with the even partials or without.
    Wave {
        slope: f32,
        is_odd: bool,
    },
    /// The first three formants in Hz.
    Vowel([f32; 3]),
    /// Irregular, within this much of zero.
    Scatter(f32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub(crate) name: &'static str,
    pub(crate) help: &'static str,
    recipe: Recipe,
}

const fn shape(name: &'static str, help: &'static str, recipe: Recipe) -> Shape {
    Shape { name, help, recipe }
}

/// The formants are round figures, typical of a man's voice.
const AMPLITUDE: &[Shape] = &[
    shape("Saw", "Every partial, falling 6 dB an octave", Recipe::Wave { slope: -6.02, is_odd: false }),
    shape(
        "Square",
        "The same slope; turns Odd/even to odd only",
        Recipe::Wave { slope: -6.02, is_odd: true },
    ),
    shape(
        "Triangle",
        "12 dB an octave; turns Odd/even to odd only",
        Recipe::Wave { slope: -12.04, is_odd: true },
    ),
    shape("Flat", "All partials alike: a buzz", Recipe::Points(&[(1000.0, -30.0)])),
    shape("Vowel A", "As in “father”", Recipe::Vowel([730.0, 1090.0, 2440.0])),
    shape("Vowel E", "As in “bed”", Recipe::Vowel([530.0, 1840.0, 2480.0])),
    shape("Vowel I", "As in “see”", Recipe::Vowel([270.0, 2290.0, 3010.0])),
    shape("Vowel O", "As in “law”", Recipe::Vowel([570.0, 840.0, 2410.0])),
    shape("Vowel U", "As in “too”", Recipe::Vowel([300.0, 870.0, 2240.0])),
    shape("Clear", "No partials", Recipe::Clear),
];

const NOISE: &[Shape] = &[
    shape("White", "The same level throughout", Recipe::Points(&[(1000.0, -48.0)])),
    shape("Pink", "Falling 3 dB an octave", Recipe::Points(&[(20.0, -27.0), (20_480.0, -57.0)])),
    shape(
        "Breath",
        "A broad band around 2 kHz",
        Recipe::Points(&[(150.0, -84.0), (1500.0, -42.0), (3000.0, -44.0), (16_000.0, -72.0)]),
    ),
    shape("Clear", "No noise", Recipe::Clear),
];

const DEVIATION: &[Shape] = &[
    shape(
        "Stiff string",
        "High partials run sharp",
        Recipe::Points(&[(400.0, 0.0), (1600.0, 6.0), (4000.0, 24.0), (10_000.0, 80.0)]),
    ),
    shape("Scattered", "Each partial a little out of tune", Recipe::Scatter(30.0)),
    shape("Clear", "Every partial harmonic", Recipe::Clear),
];

const PHASE: &[Shape] = &[
    shape("Scattered", "A softer wave with lower peaks", Recipe::Scatter(0.5)),
    shape("Clear", "All partials start together", Recipe::Clear),
];

impl Shape {
    pub(crate) fn of(layer: Layer) -> &'static [Self] {
        match layer {
            Layer::Amplitude => AMPLITUDE,
            Layer::Noise => NOISE,
            Layer::Deviation => DEVIATION,
            Layer::Phase => PHASE,
        }
    }

    /// The edits that put it in place of one envelope of a keyframe.
    pub(crate) fn edits(self, keyframe: usize, layer: Layer) -> Vec<Edit> {
        let mut edits = vec![Edit::Stroke { keyframe, layer, envelope: self.envelope() }];
        if let Recipe::Wave { is_odd, .. } = self.recipe {
            edits.push(Edit::Set(Param::ADDITIVE_ODD_EVEN, if is_odd { -1.0 } else { 0.0 }));
        }
        edits
    }

    fn envelope(self) -> SpectralEnvelope {
        let octaves = |step: f32| (0..=(9.0 / step) as u16).map(move |count| 5.3 + f32::from(count) * step);
        let envelope = |places: Vec<Place>| SpectralEnvelope::new(places.into_iter().map(stroke::point));
        match self.recipe {
            Recipe::Clear => SpectralEnvelope::default(),
            Recipe::Points(points) => SpectralEnvelope::new(points.iter().copied()),
            Recipe::Wave { slope, .. } => SpectralEnvelope::new([(80.0, 0.0), (20_480.0, 8.0 * slope)]),
            Recipe::Vowel(formants) => {
                let levels: Vec<_> =
                    octaves(0.02).map(|octave| (octave, vowel_db(formants, octave.exp2()))).collect();
                envelope(stroke::simplify(&levels, 0.3))
            }
            // The golden ratio times a square spreads evenly and never repeats.
            Recipe::Scatter(reach) => envelope(
                (octaves(0.08).zip(0u16..))
                    .map(|(octave, n)| {
                        (octave, reach * (2.0 * (f32::from(n).powi(2) * 0.618_034).fract() - 1.0))
                    })
                    .collect(),
            ),
        }
    }
}

/// Resonances in parallel, over a voice's falling source.
fn vowel_db([first, second, third]: [f32; 3], hz: f32) -> f32 {
    let peaks = [(first, 110.0, 0.7), (second, 130.0, 0.35), (third, 190.0, 0.14), (3500.0, 300.0, 0.06)];
    let power =
        |(centre, width, gain): (f32, f32, f32)| gain * gain / (1.0 + (2.0 * (hz - centre) / width).powi(2));
    let source = 0.04 / (1.0 + (hz / 250.0).powi(4));
    10.0 * ((peaks.into_iter().map(power).sum::<f32>() + source) / (1.0 + (hz / 5000.0).powi(4))).log10()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn level(name: &str, hz: f32) -> f32 {
        AMPLITUDE.iter().find(|shape| shape.name == name).unwrap().envelope().value_at(hz).unwrap()
    }

    #[test]
    fn the_saws_tenth_partial_is_a_tenth_of_its_first() {
        assert!((level("Saw", 2200.0) - level("Saw", 220.0) + 20.0).abs() < 0.01);
    }

    #[test]
    fn a_vowel_peaks_at_its_formants() {
        assert!(level("Vowel I", 270.0).min(level("Vowel I", 2290.0)) > level("Vowel I", 1000.0) + 12.0);
    }
}

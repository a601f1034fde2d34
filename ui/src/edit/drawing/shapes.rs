//! Curves to start from.

use syncline_engine::{Edit, Layer, Param};

use super::{Polyline, Sheet};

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
    /// The same as a filter, which lifts its formants a little.
    Mouth([f32; 3]),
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

// Round figures, typical of a man's voice.
const A: [f32; 3] = [730.0, 1090.0, 2440.0];
const E: [f32; 3] = [530.0, 1840.0, 2480.0];
const I: [f32; 3] = [270.0, 2290.0, 3010.0];
const O: [f32; 3] = [570.0, 840.0, 2410.0];
const U: [f32; 3] = [300.0, 870.0, 2240.0];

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
    shape("Vowel A", "As in “father”", Recipe::Vowel(A)),
    shape("Vowel E", "As in “bed”", Recipe::Vowel(E)),
    shape("Vowel I", "As in “see”", Recipe::Vowel(I)),
    shape("Vowel O", "As in “law”", Recipe::Vowel(O)),
    shape("Vowel U", "As in “too”", Recipe::Vowel(U)),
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

const CONTOUR: &[Shape] = &[
    shape("Warm", "Softer above 1 kHz", Recipe::Points(&[(200.0, 2.0), (1000.0, 0.0), (16_000.0, -24.0)])),
    shape("Bright", "More above 1 kHz", Recipe::Points(&[(200.0, -3.0), (1000.0, 0.0), (8000.0, 9.0)])),
    shape("Scooped", "Less in the middle", Recipe::Points(&[(200.0, 2.0), (900.0, -15.0), (4000.0, 2.0)])),
    shape(
        "Telephone",
        "Only 300 Hz to 3.4 kHz",
        Recipe::Points(&[(100.0, -54.0), (300.0, 0.0), (3400.0, 3.0), (11_000.0, -57.0)]),
    ),
    shape("Vowel A", "As in “father”", Recipe::Mouth(A)),
    shape("Vowel E", "As in “bed”", Recipe::Mouth(E)),
    shape("Vowel I", "As in “see”", Recipe::Mouth(I)),
    shape("Vowel O", "As in “law”", Recipe::Mouth(O)),
    shape("Vowel U", "As in “too”", Recipe::Mouth(U)),
    shape("Clear", "No filter", Recipe::Clear),
];

impl Shape {
    pub(crate) fn of(sheet: Sheet) -> &'static [Self] {
        match sheet {
            Sheet::Layer(Layer::Amplitude) => AMPLITUDE,
            Sheet::Layer(Layer::Noise) => NOISE,
            Sheet::Layer(Layer::Deviation) => DEVIATION,
            Sheet::Layer(Layer::Phase) => PHASE,
            Sheet::Contour => CONTOUR,
        }
    }

    /// What it needs besides its curve.
    pub(crate) fn setting(self) -> Option<Edit> {
        let Recipe::Wave { is_odd, .. } = self.recipe else { return None };
        Some(Edit::Set(Param::ADDITIVE_ODD_EVEN, if is_odd { -1.0 } else { 0.0 }))
    }

    /// Its curve, unless it clears the sheet.
    pub(crate) fn line(self) -> Option<Polyline> {
        let octaves = |step: f32| (0..=(9.0 / step) as u16).map(move |count| 5.3 + f32::from(count) * step);
        let through =
            |points: &[(f32, f32)]| Polyline::new(points.iter().map(|&(hz, value)| (hz.log2(), value)));
        let vowel = |formants, gain: &dyn Fn(f32) -> f32| {
            let level = |octave: f32| (octave, vowel_db(formants, octave.exp2()) + gain(octave));
            Polyline::new(octaves(0.02).map(level)).simplified(0.3)
        };
        Some(match self.recipe {
            Recipe::Clear => return None,
            Recipe::Points(points) => through(points),
            Recipe::Wave { slope, .. } => through(&[(80.0, 0.0), (20_480.0, 8.0 * slope)]),
            Recipe::Vowel(formants) => vowel(formants, &|_| 0.0),
            // An oscillator falls by itself, so some of the voice's own fall is given back.
            Recipe::Mouth(formants) => vowel(formants, &|octave| 6.0 + 4.0 * (octave - 8.0).max(0.0)),
            // The golden ratio times a square spreads evenly and never repeats.
            Recipe::Scatter(reach) => Polyline::new((octaves(0.08).zip(0u16..)).map(|(octave, n)| {
                (octave, reach * (2.0 * (f32::from(n).powi(2) * 0.618_034).fract() - 1.0))
            })),
        })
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
        AMPLITUDE.iter().find(|shape| shape.name == name).unwrap().line().unwrap().at(hz.log2())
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

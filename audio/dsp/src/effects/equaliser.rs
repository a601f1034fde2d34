//! An equaliser of two shelves and two bells.
//!
//! Each band is a two-pole analogue prototype under the bilinear transform, played as a state-variable
//! filter. As in `filter/svf.rs`, any modulation of that is stable.

use std::f32::consts::{LN_2, PI, SQRT_2};

use rustfft::num_complex::Complex32;

use super::{Context, Effect, Reading, Slope, Tail, peak};
use crate::control::{Row, Unit};
use crate::{BLOCK, StereoBlock};

/// Seconds: a cycle at the lowest frequency.
const MEMORY: f32 = 0.05;
/// The blend of a band whose gain is 0 dB.
const FLAT: [f32; 3] = [1.0, 0.0, 0.0];

const fn gain(label: &'static str) -> Row {
    Row::number(label, [-18.0, 18.0], 0.0, Unit::Decibels).amount().since(2)
}

const fn frequency(label: &'static str, default: f32) -> Row {
    Row::number(label, [20.0, 20_000.0], default, Unit::Hertz).logarithmic().since(2)
}

const fn width(label: &'static str) -> Row {
    let row = Row::number(label, [0.1, 4.0], 1.5, Unit::Octaves).logarithmic().since(2);
    row.help("Its width, where it has half its gain in dB")
}

crate::controls! {
    pub(super) struct EqualiserControls = "equaliser", "Equaliser", Effect {
        low: gain("Low").help("Gain of the low shelf"),
        low_freq: frequency("Low freq", 120.0).help("Where the low shelf has half its gain in dB"),
        mid1: gain("Mid 1").help("Gain of the first bell"),
        mid1_freq: frequency("Mid 1 freq", 500.0).help("The centre of the first bell"),
        mid1_width: width("Mid 1 width"),
        mid2: gain("Mid 2").help("Gain of the second bell"),
        mid2_freq: frequency("Mid 2 freq", 2000.0).help("The centre of the second bell"),
        mid2_width: width("Mid 2 width"),
        high: gain("High").help("Gain of the high shelf"),
        high_freq: frequency("High freq", 6000.0).help("Where the high shelf has half its gain in dB"),
    }
}

/// The filter `blend` · (1, s / d, 1 / d), where d = s² + `damping` s + 1, and s = i tan(πf) / `g`.
#[derive(Clone, Copy, Default)]
struct Design {
    g: f32,
    damping: f32,
    blend: [f32; 3],
}

/// tan πf, for f in cycles a sample.
fn warped(hz: f32, rate: f32) -> f32 {
    (PI * (hz / rate).min(0.49)).tan()
}

impl EqualiserControls {
    fn designs(&self, rate: f32) -> [Design; 4] {
        // The square root of the gain.
        let root = |db: f32| 10.0_f32.powf(db / 40.0);
        let bell = |a: f32, hz: f32, octaves: f32| {
            let damping = 2.0 * (0.5 * LN_2 * octaves).sinh() / a;
            Design { g: warped(hz, rate), damping, blend: [1.0, damping * (a * a - 1.0), 0.0] }
        };
        let shelf = |g, blend| Design { g, damping: SQRT_2, blend };
        let (low, high) = (root(self.low), root(self.high));
        [
            shelf(warped(self.low_freq, rate) / low.sqrt(), [1.0, SQRT_2 * (low - 1.0), low * low - 1.0]),
            bell(root(self.mid1), self.mid1_freq, self.mid1_width),
            bell(root(self.mid2), self.mid2_freq, self.mid2_width),
            shelf(
                warped(self.high_freq, rate) * high.sqrt(),
                [high * high, SQRT_2 * (1.0 - high) * high, 1.0 - high * high],
            ),
        ]
    }
}

impl Design {
    /// 1, g and g², each over 1 + g · damping + g², and then the blend.
    fn coefficients(&self) -> [f32; 6] {
        let Self { g, damping, blend: [input, band, low] } = *self;
        let solved = 1.0 / (1.0 + g * (g + damping));
        [solved, solved * g, solved * g * g, input, band, low]
    }
}

#[derive(Default)]
struct Band {
    coefficients: [Slope; 6],
    states: [[f32; 2]; 2],
}

impl Band {
    fn process(&mut self, design: &Design, block: &mut StereoBlock) {
        let ends = design.coefficients();
        if design.blend == FLAT && self.coefficients[3..].iter().map(|slope| slope.0).eq(FLAT) {
            return *self = Self { coefficients: ends.map(Slope), ..Self::default() };
        }
        let [a1, a2, a3, of_input, of_band, of_low] =
            std::array::from_fn(|at| self.coefficients[at].to(ends[at]));
        let mut states = self.states;
        for n in 0..BLOCK {
            for (side, [s1, s2]) in block.iter_mut().zip(&mut states) {
                let (x, rest) = (side[n], side[n] - *s2);
                let (band, low) = (a1[n] * *s1 + a2[n] * rest, *s2 + a2[n] * *s1 + a3[n] * rest);
                (*s1, *s2) = (2.0 * band - *s1, 2.0 * low - *s2);
                side[n] = x * of_input[n] + band * of_band[n] + low * of_low[n];
            }
        }
        self.states = states;
    }
}

/// A stereo equaliser.
#[derive(Default)]
pub(super) struct Equaliser {
    rate: f32,
    designed_for: EqualiserControls,
    designs: [Design; 4],
    bands: [Band; 4],
    tail: Tail,
}

impl Equaliser {
    fn design(&mut self, controls: &EqualiserControls) {
        if *controls != self.designed_for {
            (self.designed_for, self.designs) = (*controls, controls.designs(self.rate));
        }
    }
}

impl Effect for Equaliser {
    type Controls = EqualiserControls;

    fn new(rate: u32) -> Self {
        Self { rate: rate as f32, ..Self::default() }
    }

    fn is_on(&self, controls: &EqualiserControls) -> bool {
        [controls.low, controls.mid1, controls.mid2, controls.high] != [0.0; 4]
    }

    fn settle(&mut self, controls: &EqualiserControls) {
        self.design(controls);
        for (band, design) in self.bands.iter_mut().zip(self.designs) {
            band.coefficients = design.coefficients().map(Slope);
        }
    }

    fn process(&mut self, controls: &EqualiserControls, _: Context, block: &mut StereoBlock) {
        self.design(controls);
        self.bands.iter_mut().zip(&self.designs).for_each(|(band, design)| band.process(design, block));
        self.tail.feed(peak(block), (MEMORY * self.rate) as usize);
    }

    fn is_ringing(&self) -> bool {
        self.tail.is_ringing()
    }

    fn clear(&mut self) {
        self.bands.iter_mut().for_each(|band| band.states = Default::default());
        self.tail = Tail::default();
    }

    fn plot(controls: &EqualiserControls, _: Reading, rate: f32, points: &mut [f32]) {
        let designs = controls.designs(rate);
        for point in points {
            let tangent = warped(*point, rate);
            let gain = |&Design { g, damping, blend: [input, band, low] }: &Design| {
                let s = Complex32::new(0.0, tangent / g);
                (input + (s * band + low) / (s * s + s * damping + 1.0)).norm()
            };
            *point = designs.iter().map(gain).product();
        }
    }
}

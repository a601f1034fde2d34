//! Prism: each partial is moved by its own share of one interval. The fundamental stays.

use std::f64::consts::TAU;

use fearless_simd::prelude::*;

use super::maths::numbers;
use super::{GOLDEN, Note, Processor, Run, Shapes, Stage};
use crate::choice::Choice;
use crate::control::{Curve, Row, Unit};
use crate::lanes::{Vector, sin};
use crate::random::bipolar;

crate::choice! {
    /// Each partial's share of the interval.
    enum Pattern {
        Alternate = "alternate", "Alternate", "Even partials go up, and odd ones down";
        Even = "even", "Even", "Only the even partials move";
        Wave = "wave", "Wave", "Up and down once in each octave; the octaves stay";
        Scatter = "scatter", "Scatter", "Each goes its own way";
    }
}

crate::controls! {
    pub(super) struct PrismControls = "additive", "Prism", Processor {
        prism: Row::number("Prism", [-12.0, 12.0], 0.0, Unit::Semitones).curve(Curve::Centred).amount().since(2)
            .help("Pushes the partials apart by a pattern"),
        prism_pattern: Row::choice::<Pattern>("Pattern").since(2).help("Which partials go which way"),
    }
}

#[derive(Default)]
pub(super) struct Prism {
    octaves: f32,
    pattern: Pattern,
}

impl Processor for Prism {
    type Controls = PrismControls;
    const STAGE: Stage = Stage::Shape;

    fn prepare(&mut self, controls: PrismControls, _: &Note, _: f32) {
        self.octaves = controls.prism / 12.0;
        self.pattern = Pattern::from_index(controls.prism_pattern as usize);
    }

    fn reach(&self) -> f32 {
        self.octaves.abs()
    }

    #[inline(always)]
    fn shape<S: Simd>(&mut self, simd: S, run: Run, shapes: &mut Shapes) {
        let (zero, even) = (Vector::splat(simd, 0.0), Vector::from_fn(simd, |lane| (lane % 2) as f32));
        for (vector, (detune, harmonic)) in (run.first..).zip(shapes.detunes.iter_mut().zip(run.harmonics)) {
            let harmonic = harmonic.load(simd);
            let share = match self.pattern {
                Pattern::Alternate => harmonic.simd_gt(zero).select(even * 2.0 - 1.0, zero),
                Pattern::Even => even,
                Pattern::Wave => {
                    // The triangle wave whose sine is that of the whole angle.
                    let turns = harmonic - 0.25;
                    sin((-(turns - turns.round_ties_even()).abs() + 0.25) * TAU as f32)
                }
                Pattern::Scatter => bipolar((numbers(simd, vector) - 1) * GOLDEN),
            };
            *detune = (detune.load(simd) + share * self.octaves).into();
        }
    }
}

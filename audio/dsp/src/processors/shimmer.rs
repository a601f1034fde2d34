//! Shimmer: each partial's level and pitch wander slowly, and each by itself.

use fearless_simd::{prelude::*, u32x16};

use super::maths::{STEP, numbers, wander};
use super::{DB_PER_DOUBLING, Note, Processor, Run, Shapes, Stage};
use crate::control::{Curve, Row, Unit};

/// The most that a level wanders either way.
const DEEPEST: f32 = 12.0 / DB_PER_DOUBLING;

crate::controls! {
    pub(super) struct ShimmerControls = "additive", "Shimmer", Processor {
        shimmer: Row::share("Shimmer", 0.0).amount().since(2)
            .help("Lets each partial wander in pitch, and in level by up to 12 dB"),
        shimmer_pitch: Row::number("Pitch", [0.0, 200.0], 10.0, Unit::Cents).curve(Curve::Cubic).since(2)
            .help("The most that a pitch wanders, at full shimmer"),
        shimmer_rate: Row::number("Rate", [0.05, 30.0], 2.0, Unit::Hertz).logarithmic().since(2)
            .help("How often a second each partial takes a new course"),
    }
}

#[derive(Default)]
pub(super) struct Shimmer {
    doublings: f32,
    octaves: f32,
    clock: u32,
}

impl Processor for Shimmer {
    type Controls = ShimmerControls;
    const STAGE: Stage = Stage::Shape;

    fn prepare(&mut self, controls: ShimmerControls, _: &Note, step: f32) {
        self.doublings = controls.shimmer * DEEPEST;
        self.octaves = controls.shimmer * controls.shimmer_pitch / 1200.0;
        self.clock =
            self.clock.wrapping_add((controls.shimmer_rate * step * STEP as f32 + 0.5) as u64 as u32);
    }

    fn reach(&self) -> f32 {
        self.octaves
    }

    #[inline(always)]
    fn shape<S: Simd>(&mut self, simd: S, run: Run, shapes: &mut Shapes) {
        let clock = u32x16::splat(simd, self.clock);
        for (vector, (detune, gain)) in (run.first..).zip(shapes.detunes.iter_mut().zip(&mut *shapes.gains)) {
            let [pitch, level] = wander(numbers(simd, vector), run.note.seed, clock);
            *detune = (detune.load(simd) + pitch * self.octaves).into();
            *gain = level.mul_add(self.doublings, gain.load(simd)).into();
        }
    }
}

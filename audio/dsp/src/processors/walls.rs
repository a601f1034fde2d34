//! Walls: a low and a high cut as steep as one likes, each with a peak, and with no change of phase.
//!
//! At d past a wall the gain is −60 · (d / edge)² dB. The peak adds its height times (1 − (d / w)²)²
//! within w, a third of an octave, on both sides.

use fearless_simd::prelude::*;

use super::maths::{rough_exp2, rough_log2};
use super::{DB_PER_DOUBLING, LONGEST_RUN, Note, Processor, Stage};
use crate::control::{Curve, Row, Unit};
use crate::lanes::{Lanes, Vector};

/// Above all partials. A high wall that stands here is off.
const OPEN: f32 = 24_000.0;
/// Octaves from the top of a peak to its foot.
const PEAK_WIDTH: f32 = 1.0 / 3.0;
/// Edges past a wall at which it has fallen 200 dB.
const DEPTH: f32 = 1.83;

crate::controls! {
    pub(super) struct WallsControls = "additive", "Walls", Processor {
        highcut: Row::number("High", [10.0, OPEN], OPEN, Unit::Hertz).logarithmic().amount().since(2)
            .help("Silences all that lies above it"),
        lowcut: Row::number("Low", [0.0, OPEN], 0.0, Unit::Hertz).curve(Curve::Cubic).amount().since(2)
            .help("Silences all that lies below it"),
        wall_edge: Row::number("Edge", [0.1, 72.0], 1.5, Unit::Semitones).logarithmic().since(2)
            .help("How far past a wall the level has fallen 60 dB"),
        wall_peak: Row::number("Peak", [0.0, 30.0], 0.0, Unit::Decibels).since(2)
            .help("A resonance at each wall"),
    }
}

#[derive(Clone, Copy)]
struct Wall {
    hz: f32,
    /// 1 if what lies above is cut, and −1 if what lies below.
    side: f32,
    /// The frequencies at which it begins to act and at which it leaves nothing, times `side`.
    near: f32,
    far: f32,
}

#[derive(Default)]
pub(super) struct Walls {
    high: Option<Wall>,
    low: Option<Wall>,
    /// Doublings at an octave past a wall, and at the top of its peak.
    fall: f32,
    peak: f32,
}

impl Processor for Walls {
    type Controls = WallsControls;
    const STAGE: Stage = Stage::Filter;

    fn prepare(
        &mut self,
        WallsControls { highcut, lowcut, wall_edge, wall_peak }: WallsControls,
        _: &Note,
        _: f32,
    ) {
        let (edge, foot) = (wall_edge / 12.0, if wall_peak > 0.0 { PEAK_WIDTH } else { 0.0 });
        let wall = |hz: f32, side: f32| {
            let [near, far] = [-foot, DEPTH * edge].map(|octaves| side * hz * (side * octaves).exp2());
            Wall { hz, side, near, far }
        };
        self.high = (highcut < OPEN).then(|| wall(highcut, 1.0));
        self.low = (lowcut > 1e-3).then(|| wall(lowcut, -1.0));
        (self.fall, self.peak) = (-60.0 / DB_PER_DOUBLING / (edge * edge), wall_peak / DB_PER_DOUBLING);
    }

    fn top_hz(&self) -> f32 {
        self.high.map_or(f32::INFINITY, |wall| wall.far)
    }

    #[inline(always)]
    fn filter<S: Simd>(&self, simd: S, hz: &[Lanes], amplitudes: &mut [Lanes]) {
        for (hz, amplitudes) in hz.chunks(LONGEST_RUN).zip(amplitudes.chunks_mut(LONGEST_RUN)) {
            self.filter_run(simd, hz, amplitudes);
        }
    }
}

impl Walls {
    #[inline(always)]
    fn filter_run<S: Simd>(&self, simd: S, hz: &[Lanes], amplitudes: &mut [Lanes]) {
        let mut gains = [Lanes::default(); LONGEST_RUN];
        for wall in [self.high, self.low] {
            let Some(wall) = wall else { continue };
            for (hz, sum) in hz.iter().zip(&mut gains) {
                let hz = hz.load(simd);
                if !(hz * wall.side).simd_gt(wall.near).any_true() {
                    continue;
                }
                let past = rough_log2((hz * wall.hz.recip()).max(1e-9)) * wall.side;
                let peak = (past * past).mul_add(-1.0 / (PEAK_WIDTH * PEAK_WIDTH), 1.0).max(0.0);
                let outside: Vector<S> = past.max(0.0);
                let others = (peak * peak).mul_add(self.peak, sum.load(simd));
                *sum = (outside * outside).mul_add(self.fall, others).into();
            }
        }
        for (gain, amplitude) in gains[..hz.len()].iter().zip(amplitudes) {
            *amplitude = (amplitude.load(simd) * rough_exp2(gain.load(simd).max(-60.0))).into();
        }
    }
}

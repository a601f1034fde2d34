//! A curved master within one piece, as its change since the piece began.
//!
//! The slave's position can be two cycles from its own, where f32 is coarse. A steep line or a slow crossing
//! would make noise of that. A change is small, and is as fine.

use std::f32::consts::TAU;

use fearless_simd::{f64x8, prelude::*};

use super::jet::{Control, Jet};
use super::wide::{SINE, Wide};

#[derive(Clone, Copy)]
pub(super) struct Swing<S: Simd> {
    /// The radians that the master has turned through. They stay within ½.
    pub(super) angle: Jet<S>,
    /// Its wave as the piece begins, and that wave's slope in a radian.
    pub(super) wave: Wide<S>,
    fall: Wide<S>,
}

impl<S: Simd> Swing<S> {
    /// For the wave cos 2π`turn`.
    #[inline(always)]
    pub(super) fn new(turn: Jet<S>) -> Self {
        let angle = Jet {
            value: Wide::splat(turn.value.simd(), 0.0),
            slope: turn.slope * TAU,
            bend: turn.bend * TAU,
        };
        Self { angle, wave: turn.value.cosine(), fall: (turn.value + 0.25).cosine() }
    }

    /// The change by `time`, from Taylor's series.
    #[inline(always)]
    pub(super) fn at(&self, time: Wide<S>) -> Wide<S> {
        let (cosine, sine) = turned(self.angle.bend.mul_add(time, self.angle.slope) * time);
        self.wave.mul_add(cosine, self.fall * sine)
    }

    /// The change near the start of the piece.
    #[inline(always)]
    pub(super) fn first(&self) -> Jet<S> {
        self.angle.through([self.angle.value, self.fall, -self.wave])
    }

    /// The change near `time`.
    #[inline(always)]
    pub(super) fn since(&self, time: Wide<S>) -> Jet<S> {
        let angle = self.angle.since(time);
        let (cosine, sine) = turned(angle.value);
        let change = self.wave.mul_add(cosine, self.fall * sine);
        angle.through([
            change,
            self.fall.mul_add(cosine, self.fall) - self.wave * sine,
            -(self.wave + change),
        ])
    }
}

/// cos `angle` − 1, and sin `angle`.
#[inline(always)]
fn turned<S: Simd>(angle: Wide<S>) -> (Wide<S>, Wide<S>) {
    let square = angle * angle;
    let cosine = square.mul_add(-1.0 / 720.0, 1.0 / 24.0).mul_add(square, -0.5) * square;
    (
        cosine,
        square.mul_add(-1.0 / 5040.0, 1.0 / 120.0).mul_add(square, -1.0 / 6.0).mul_add(square * angle, angle),
    )
}

/// `place` + `fm` · cos 2π`turn`, worked out in f64. The place and the turn are each a sum of two parts.
#[inline(always)]
pub(super) fn finely<S: Simd>(place: [Wide<S>; 2], fm: Control<S>, turn: [Wide<S>; 2]) -> Wide<S> {
    let mut sum = place[0];
    for half in 0..2 {
        let mut parts = [[f64x8::splat(sum.simd(), 0.0); 2]; 5];
        for (widened, part) in parts.iter_mut().zip([place[0], place[1], fm.value, turn[0], turn[1]]) {
            *widened = part.0[half].widen().into();
        }
        let [mut coarse, fine, fm, whole, rest] = parts;
        for quarter in 0..2 {
            let turn = whole[quarter] + rest[quarter];
            let x = -(turn - turn.round_ties_even()).abs() + 0.25;
            let mut series = f64x8::splat(sum.simd(), SINE[0]);
            for &term in &SINE[1..] {
                series = series.mul_add(x * x, term);
            }
            coarse[quarter] = series.mul_add(x * fm[quarter], coarse[quarter] + fine[quarter]);
        }
        sum.0[half] = coarse[0].narrow(coarse[1]);
    }
    sum
}

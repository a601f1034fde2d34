//! The ladder's saturator: a cubic with a slope of 1 at 0, which eases into ±1 at its corners.

use fearless_simd::prelude::*;

use crate::lanes::Vector;

/// Where the curve goes flat. Short of this it makes nothing above a third harmonic.
pub(super) const CORNER: f32 = 1.5;
const CUBIC: f32 = -4.0 / 27.0;

#[inline(always)]
fn clamp<S: Simd>(x: Vector<S>) -> Vector<S> {
    x.max(-CORNER).min(CORNER)
}

/// The curve at `x` times `gain`, plus `addend`; and the square of `x` or of the corner, whichever is less.
#[inline(always)]
pub(super) fn scaled_plus<S: Simd>(
    x: Vector<S>,
    gain: Vector<S>,
    addend: Vector<S>,
) -> (Vector<S>, Vector<S>) {
    let x = clamp(x);
    let square = x * x;
    (square.mul_add(x * (gain * CUBIC), x.mul_add(gain, addend)), square)
}

/// The curve's mean along the line from `a` to `b`, which is first-order antiderivative antialiasing.
///
/// The cubic's part is divided out by hand, so nothing cancels however close the two are.
#[inline(always)]
pub(super) fn between<S: Simd>(a: Vector<S>, b: Vector<S>) -> Vector<S> {
    let (inner_a, inner_b) = (clamp(a), clamp(b));
    let squares = inner_b.mul_add(inner_b, inner_a * inner_a);
    let cubic = (inner_a + inner_b) * squares.mul_add(CUBIC / 4.0, 0.5);
    if a.abs().max(b.abs()).simd_le(CORNER).all_true() {
        return cubic;
    }
    // Over what lies past the corners, the curve is ±1 rather than that.
    let (outer_a, outer_b) = (a - inner_a, b - inner_b);
    let surplus = (outer_a - outer_b).mul_add(cubic, outer_b.abs() - outer_a.abs());
    let length = b - a;
    surplus.mul_add(length / length.mul_add(length, 1e-30), cubic)
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn the_mean_is_that_of_the_curve_however_close_the_ends_are() {
        let curve = |x: f64| x.clamp(-1.5, 1.5) - x.clamp(-1.5, 1.5).powi(3) * 4.0 / 27.0;
        for a in [-14.0_f32, -1.500_001, -1.5, -0.3, 0.0, 1.2, 1.499_999, 3.0] {
            for b in [0.0, 1e-6, -1e-6, 1e-3, 0.7, -2.0, 20.0].map(|step| a + step) {
                let along = |n: u32| f64::from(a) + f64::from(b - a) * (f64::from(n) + 0.5) / 10_000.0;
                let mean = (0..10_000).map(along).map(curve).sum::<f64>() / 10_000.0;
                let got = dispatch!(Level::new(), simd => between(Vector::splat(simd, a), Vector::splat(simd, b))[0]);
                assert!((f64::from(got) - mean).abs() < 1e-6, "{got} from {a} to {b}, not {mean}");
            }
        }
    }
}

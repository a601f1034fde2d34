//! Straight pieces through the low-pass: the saw, the pulse and the triangle.

use fearless_simd::prelude::*;

use super::{Lowpass, NEGLIGIBLE, Sum};
use crate::osc::Wave;
use crate::osc::math::SPAN;
use crate::osc::piece::{Instant, Line};
use crate::osc::run::Run;
use crate::osc::walker::Walk;

/// Adds a straight run to `sum`. Returns its pieces at the start and at the end of the block.
/// `MOVING` may be false if the run is not.
#[inline(always)]
pub(super) fn add<S: Simd, const MOVING: bool>(
    simd: S,
    lowpass: &Lowpass,
    run: &mut Run,
    sum: &mut Sum<S>,
) -> [Line; 2] {
    // The commonest case by far has its own code, with no split to watch and one kind of jump.
    if run.wave == Wave::Saw && !(MOVING && run.level.from != run.level.to) {
        add_walk(simd, lowpass, Walk::<MOVING, true>::new(run), sum)
    } else {
        add_walk(simd, lowpass, Walk::<MOVING, false>::new(run), sum)
    }
}

/// The terms that the lines of a [`Walk`] can have, and those that can jump.
#[inline(always)]
pub(super) const fn terms(is_moving: bool, is_saw: bool) -> (usize, usize) {
    match (is_moving, is_saw) {
        (false, true) => (2, 1),
        (false, false) => (2, 2),
        (true, true) => (3, 1),
        (true, false) => (4, 4),
    }
}

#[inline(always)]
fn add_walk<S: Simd, const MOVING: bool, const SAW: bool>(
    simd: S,
    lowpass: &Lowpass,
    mut walk: Walk<MOVING, SAW>,
    sum: &mut Sum<S>,
) -> [Line; 2] {
    let (terms, jumping) = terms(MOVING, SAW);
    let opening = walk.first_line();
    let mut stretch = lowpass.steady(opening, terms).from(Instant::START, terms);
    while let Some(joint) = walk.next_joint() {
        let (at, [after, Line(change)]) = (Instant::new(joint.time), walk.lines_at(joint));
        stretch.add(simd, Some(at), &mut sum.samples);
        stretch = lowpass.steady(after, terms).from(at, terms);
        for (term, &size) in change.iter().enumerate().take(jumping) {
            if SAW || size.abs() > NEGLIGIBLE {
                sum.states =
                    sum.states.plus(lowpass.ring_jump(simd, term, size as f32, at, &mut sum.samples));
            }
        }
        sum.rang = true;
    }
    stretch.add(simd, None, &mut sum.samples);
    let closing = walk.line(walk.piece, SPAN);
    walk.finish();
    [opening, closing]
}

//! A bank's saws, pulses and triangles. Their joints are listed first, and then rendered in one loop.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f64x8, u32x8};

use super::runs::{HALF, Lines, Runs};
use super::walk::{Step, Walk};
use super::{Ends, Role, Sums};
use crate::BLOCK;
use crate::lanes::{LANES, LaneSet, Vector};
use crate::osc::Wave;
use crate::osc::exact::lowpass::PARTS;
use crate::osc::exact::{Lowpass, NEGLIGIBLE};
use crate::osc::math::SPAN;
use crate::osc::piece::Instant;

/// The steps of a walk that are listed at a time.
const STEPS: usize = u64::BITS as usize / LANES;

/// The last bit of this, and of anything up to twice as much, is worth 2⁻³².
const GRID: f64 = (1 << 20) as f64;

/// One number for each joint that is listed. Its place is its lane, after sixteen for each earlier step.
type List<T = f32> = [T; STEPS * LANES];

/// Some steps' joints.
#[repr(align(64))]
pub(super) struct Joints {
    /// The samples of the block that come at or after it, and how long after it the first does.
    left: List,
    delay: List,
    /// That delay as the low-pass wants it: a place among the samples left and the parts of a sample, and one within the part.
    place: List<u32>,
    within: List,
    /// The terms of the steady response to the piece that begins, and of the jump.
    steady: [List; 4],
    changes: [List; 4],
}

impl Default for Joints {
    fn default() -> Self {
        let list = [0.0; _];
        Self { left: list, delay: list, place: [0; _], within: list, steady: [list; 4], changes: [list; 4] }
    }
}

/// Adds a role's straight runs to `sums`, and their pieces to `ends`.
#[inline(always)]
pub(super) fn add<S: Simd>(
    simd: S,
    lowpass: &Lowpass,
    role: Role,
    runs: &mut [Runs; 2],
    sums: &mut Sums,
    ends: &mut Ends<S>,
) {
    let is_any = |halves| !role.heard.within(LaneSet::of_halves(halves)).is_empty();
    let is_moving = is_any([runs[0].moving, runs[1].moving]);
    let is_saw = role.wave == Wave::Saw
        && !(is_moving
            && is_any([
                runs[0].level.moves(simd).to_bitmask() as u8,
                runs[1].level.moves(simd).to_bitmask() as u8,
            ]));
    match (is_moving, is_saw) {
        (false, true) => add_walks::<_, false, true>(simd, lowpass, role, runs, sums, ends),
        (false, false) => add_walks::<_, false, false>(simd, lowpass, role, runs, sums, ends),
        (true, true) => add_walks::<_, true, true>(simd, lowpass, role, runs, sums, ends),
        (true, false) => add_walks::<_, true, false>(simd, lowpass, role, runs, sums, ends),
    }
}

#[inline(always)]
fn add_walks<S: Simd, const MOVING: bool, const SAW: bool>(
    simd: S,
    lowpass: &Lowpass,
    role: Role,
    [lower, upper]: &mut [Runs; 2],
    sums: &mut Sums,
    ends: &mut Ends<S>,
) {
    let (terms, jumping) = crate::osc::exact::lines::terms(MOVING, SAW);
    let mut lower = Walk::<_, MOVING, SAW>::new(simd, lower, role, 0);
    let mut upper = Walk::<_, MOVING, SAW>::new(simd, upper, role, 1);

    let opening = [lower.line(None), upper.line(None)];
    ends[0][0].add(opening[0], terms);
    ends[1][0].add(opening[1], terms);
    let (low, high) = (lowpass.steady_terms(opening[0].0, terms), lowpass.steady_terms(opening[1].0, terms));
    for (term, list) in sums.joints.steady.iter_mut().enumerate().take(terms) {
        low[term].narrow(high[term]).store_slice(&mut list[..LANES]);
    }
    for lane in role.lanes {
        for (half, counts) in Instant::START.counts(simd).into_iter().enumerate() {
            sums.steady[lane][half] = sums.joints.steady_at(lane, terms, counts).into();
        }
    }

    // Whether the upper lanes are in use is easier to predict than whether they have joints.
    let has_upper = role.heard.halves()[1] != 0;
    while lower.has_joints() | upper.has_joints() {
        let mut listed = 0;
        for step in 0..STEPS {
            listed |= sums.joints.list(lowpass, step, 0, &lower.step(), (terms, jumping));
            if has_upper {
                listed |= sums.joints.list(lowpass, step, 1, &upper.step(), (terms, jumping));
            }
            if !(lower.has_joints() | upper.has_joints()) {
                break;
            }
        }
        sums.rang = (0..STEPS).fold(sums.rang, |rang, step| rang | (listed >> (step * LANES)) as u16);
        while listed != 0 {
            sums.add_joint::<_, SAW>(simd, lowpass, listed.trailing_zeros() as usize, (terms, jumping));
            listed &= listed - 1;
        }
    }

    let end = Some(f64x8::splat(simd, SPAN));
    ends[0][1].add(lower.line(end), terms);
    ends[1][1].add(upper.line(end), terms);
    lower.finish();
    upper.finish();
}

#[inline(always)]
fn narrowed<S: Simd>(values: f64x8<S>) -> f32x8<S> {
    values.narrow(values).split().0
}

impl Joints {
    /// Lists the `number`th step of one `half` of the lanes, and returns a bit at the place of each of its joints.
    #[inline(always)]
    fn list<S: Simd>(
        &mut self,
        lowpass: &Lowpass,
        number: usize,
        half: usize,
        step: &Step<S>,
        (terms, jumping): (usize, usize),
    ) -> u64 {
        let places = number * LANES + half * HALF..number * LANES + (half + 1) * HALF;
        // Rounded to 2⁻³², as an `Instant` is.
        let rest = ((GRID + SPAN) - step.time) - GRID;
        let parts = rest * PARTS as f64;
        let (place, left) = (parts.floor(), rest.floor());
        narrowed(left).store_slice(&mut self.left[places.clone()]);
        narrowed(rest - left).store_slice(&mut self.delay[places.clone()]);
        narrowed(place)
            .to_int::<fearless_simd::i32x8<S>>()
            .bitcast::<u32x8<S>>()
            .store_slice(&mut self.place[places.clone()]);
        narrowed(parts - place).store_slice(&mut self.within[places.clone()]);
        let steady = Lines(lowpass.steady_terms(step.after.0, terms));
        for (lists, Lines(line), terms) in
            [(&mut self.steady, steady, terms), (&mut self.changes, step.change, jumping)]
        {
            for term in 0..terms {
                narrowed(line[term]).store_slice(&mut lists[term][places.clone()]);
            }
        }
        step.lanes.to_bitmask() << places.start
    }

    /// The steady response that is listed at `place`, some `time` after its joint.
    #[inline(always)]
    fn steady_at<S: Simd>(&self, place: usize, terms: usize, time: Vector<S>) -> Vector<S> {
        let term = |term: usize| self.steady[term][place];
        let mut value = Vector::splat(time.simd, term(terms - 1));
        for lower in (0..terms - 1).rev() {
            value = value.mul_add(time, term(lower));
        }
        value
    }
}

impl Sums {
    /// Renders the joint that is listed at `place`.
    #[inline(always)]
    fn add_joint<S: Simd, const SAW: bool>(
        &mut self,
        simd: S,
        lowpass: &Lowpass,
        place: usize,
        (terms, jumping): (usize, usize),
    ) {
        let (joints, lane) = (&self.joints, place % LANES);
        let (left, part) =
            ((joints.place[place] as usize / PARTS).min(BLOCK), joints.place[place] as usize % PARTS);
        let [early, late] = Instant::START.counts(simd);
        let counts =
            [(early - BLOCK as f32) + joints.left[place], (late - BLOCK as f32) + joints.left[place]];
        let are_later = [counts[0].simd_ge(0.0), counts[1].simd_ge(0.0)];
        for (half, steady) in self.steady[lane].iter_mut().enumerate() {
            let value = self.joints.steady_at(place, terms, counts[half] + joints.delay[place]);
            *steady = are_later[half].select(value, steady.load(simd)).into();
        }
        for term in 0..jumping {
            let size = joints.changes[term][place];
            if SAW || size.abs() > NEGLIGIBLE as f32 {
                let (ringing, states) = lowpass.jump_at(simd, term, size, left, (part, joints.within[place]));
                self.states[lane] = states.plus(self.states[lane].load(simd)).store();
                for (half, sum) in self.ringing[lane].iter_mut().enumerate() {
                    *sum = are_later[half]
                        .select(ringing[half].mul_add(size, sum.load(simd)), sum.load(simd))
                        .into();
                }
            }
        }
    }
}

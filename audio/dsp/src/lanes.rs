//! Sixteen voices side by side, one in each lane of a vector.
//!
//! Sixteen fill one AVX-512 register. On narrower machines they are two or four independent chains,
//! which hide one another's latency in a filter's feedback loop.
//!
//! The functions here use no fused multiply-add, so that controls, and above all pitch, are the same
//! to the bit at every SIMD level.

use std::ops::{Index, IndexMut};

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16, mask32x16, u32x16};

use crate::{BLOCK, Block};

/// Voices in one group.
pub const LANES: usize = 16;

/// One number for each voice of a group, in registers.
pub type Vector<S> = f32x16<S>;

/// Whether the lanes of a [`Vector`] do.
#[inline(always)]
pub const fn fit_one_register<S: Simd>() -> bool {
    S::f32s::LEN == LANES
}

/// One number for each voice of a group, in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Lanes(pub [f32; LANES]);

/// One block of each voice of a group, sample by sample.
pub type LaneBlock = [Lanes; BLOCK];

impl Lanes {
    /// `value` in every lane.
    pub const fn splat(value: f32) -> Self {
        Self([value; LANES])
    }

    /// Into registers.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Vector<S> {
        Vector::load_array_ref(simd, &self.0)
    }
}

impl<S: Simd> From<Vector<S>> for Lanes {
    #[inline(always)]
    fn from(vector: Vector<S>) -> Self {
        Self(vector.to_array())
    }
}

impl Index<usize> for Lanes {
    type Output = f32;

    #[inline(always)]
    fn index(&self, lane: usize) -> &f32 {
        &self.0[lane]
    }
}

impl IndexMut<usize> for Lanes {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut f32 {
        &mut self.0[lane]
    }
}

/// Some of a group's lanes. It iterates over their numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LaneSet(u16);

impl LaneSet {
    /// Every lane.
    pub const ALL: Self = Self(u16::MAX);

    /// The lanes in which `mask` is true.
    #[inline(always)]
    pub fn of<S: Simd>(mask: mask32x16<S>) -> Self {
        Self(mask.to_bitmask() as u16)
    }

    /// True in these lanes.
    #[inline(always)]
    pub fn mask<S: Simd>(self, simd: S) -> mask32x16<S> {
        mask32x16::from_bitmask(simd, self.0.into())
    }

    /// Whether it has no lanes.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// How many lanes it has.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether it has `lane`.
    pub fn contains(self, lane: usize) -> bool {
        self.0 & (1 << lane) != 0
    }

    /// Adds or removes `lane`.
    pub fn set(&mut self, lane: usize, present: bool) {
        self.0 = self.0 & !(1 << lane) | u16::from(present) << lane;
    }

    /// These lanes and those of `other`.
    #[inline]
    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Those of these lanes that are in `other` too.
    #[inline]
    pub fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// A bit for each of the lower eight lanes, and for each of the upper.
    #[inline(always)]
    pub(crate) fn halves(self) -> [u8; 2] {
        self.0.to_le_bytes()
    }

    #[inline(always)]
    pub(crate) fn of_halves(halves: [u8; 2]) -> Self {
        Self(u16::from_le_bytes(halves))
    }

    /// These lanes but for those of `other`.
    #[inline]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// How many lanes it has, if they are the lowest ones.
    #[inline(always)]
    pub fn as_prefix(self) -> Option<usize> {
        (self.0 & self.0.wrapping_add(1) == 0).then_some(self.0.trailing_ones() as usize)
    }
}

impl Iterator for LaneSet {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lane = self.0.trailing_zeros() as usize;
        self.0 &= self.0.wrapping_sub(1);
        (lane < LANES).then_some(lane)
    }
}

/// A coefficient that moves in a straight line across each block.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ramp {
    start: Lanes,
    end: Lanes,
}

impl Ramp {
    /// Sets the value for the end of the next block. The `fresh` lanes have it from the start.
    #[inline(always)]
    pub(crate) fn aim<S: Simd>(&mut self, end: Vector<S>, fresh: mask32x16<S>) {
        self.start = fresh.select(end, self.end.load(end.simd)).into();
        self.end = end.into();
    }

    /// The values at the start and at the end of the block.
    #[inline(always)]
    pub(crate) fn ends<S: Simd>(&self, simd: S) -> [Vector<S>; 2] {
        [self.start.load(simd), self.end.load(simd)]
    }

    #[inline(always)]
    pub(crate) fn begin<S: Simd>(&self, simd: S) -> Ramping<S> {
        let value = self.start.load(simd);
        Ramping { value, step: (self.end.load(simd) - value) * (1.0 / BLOCK as f32) }
    }
}

/// A [`Ramp`] on its way through a block.
pub(crate) struct Ramping<S: Simd> {
    value: Vector<S>,
    step: Vector<S>,
}

impl<S: Simd> Ramping<S> {
    #[inline(always)]
    pub(crate) fn times(self, factor: f32) -> Self {
        Self { value: self.value * factor, step: self.step * factor }
    }

    #[inline(always)]
    pub(crate) fn next(&mut self) -> Vector<S> {
        self.next_if(true)
    }

    #[inline(always)]
    pub(crate) fn next_if(&mut self, moves: bool) -> Vector<S> {
        if moves {
            self.value += self.step;
        }
        self.value
    }
}

/// A polynomial with these coefficients, highest power first.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: Vector<S>, coefficients: [f32; N]) -> Vector<S> {
    let mut sum = Vector::splat(x.simd, coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = sum * x + coefficient;
    }
    sum
}

/// 2ˣ to 3 parts in 10⁷ (0.0005 cent), and exact at whole numbers. `x` is clamped to ±100.
#[inline(always)]
pub fn exp2<S: Simd>(x: Vector<S>) -> Vector<S> {
    /// Adding this rounds to a whole number, and leaves it in the low bits with the exponent's bias.
    const ROUND: f32 = 12_582_912.0 + 127.0;
    /// (ln 2)ⁿ / n!
    const SERIES: [f32; 7] =
        [1.540_353e-4, 1.333_355_8e-3, 9.618_129e-3, 5.550_411e-2, 0.240_226_5, std::f32::consts::LN_2, 1.0];
    let x = x.max(-100.0).min(100.0);
    let shifted = x + ROUND;
    let scale: Vector<S> = (shifted.bitcast::<u32x16<S>>() << 23_u32).bitcast();
    polynomial(x - (shifted - ROUND), SERIES) * scale
}

/// sin x to 2 parts in 10⁷, for |x| ≤ π/2.
#[inline(always)]
pub(crate) fn sin<S: Simd>(x: Vector<S>) -> Vector<S> {
    const SERIES: [f32; 6] =
        [-1.0 / 39_916_800.0, 1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
    polynomial(x * x, SERIES) * x
}

/// Turns an 8 × 8 tile about its diagonal.
#[inline(always)]
pub(crate) fn transpose_tile<S: Simd>(mut rows: [f32x8<S>; 8]) -> [f32x8<S>; 8] {
    for _ in 0..3 {
        let before = rows;
        for pair in 0..4 {
            (rows[2 * pair], rows[2 * pair + 1]) = before[pair].interleave(before[pair + 4]);
        }
    }
    rows
}

/// A voice's block, followed by the samples that spill into its next one.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Row(pub [Block; 2]);

/// Puts the first block of each of the `wanted` rows into its lane. Other lanes get their own rows or silence.
#[inline(always)]
pub fn interleave<S: Simd>(simd: S, rows: &[Row; LANES], wanted: LaneSet, out: &mut LaneBlock) {
    for first in [0, 8] {
        let unwanted = (wanted.0 >> first) as u8 == 0;
        for time in (0..BLOCK).step_by(8) {
            let mut tile = [f32x8::splat(simd, 0.0); 8];
            if !unwanted {
                for (vector, row) in tile.iter_mut().zip(&rows[first..]) {
                    *vector = f32x8::from_slice(simd, &row.0[0][time..time + 8]);
                }
                tile = transpose_tile(tile);
            }
            for (vector, sample) in tile.iter().zip(&mut out[time..]) {
                vector.store_slice(&mut sample.0[first..first + 8]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn exp2_is_within_a_thousandth_of_a_cent_and_exact_at_octaves() {
        for step in -2000..2000 {
            let x = step as f32 / 100.0;
            let got = dispatch!(Level::new(), simd => exp2(Vector::splat(simd, x))[0]);
            assert!((f64::from(got).log2() - f64::from(x)).abs() * 1200.0 < 0.001, "{x}");
            assert!(step % 100 != 0 || got == x.exp2());
        }
    }

    #[test]
    fn interleaving_puts_each_row_in_its_lane() {
        let rows = std::array::from_fn(|lane| Row([std::array::from_fn(|n| (lane * 100 + n) as f32); 2]));
        let mut out = LaneBlock::default();
        dispatch!(Level::new(), simd => interleave(simd, &rows, LaneSet::ALL, &mut out));
        for (n, sample) in out.iter().enumerate() {
            assert_eq!(sample.0, std::array::from_fn(|lane| (lane * 100 + n) as f32));
        }
    }
}

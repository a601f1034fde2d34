//! One number for each sample of a block, in registers.
//!
//! Finding a joint is one long chain of arithmetic. A block is two vectors, and taking each step for both
//! at once lets the processor overlap their chains.

use std::ops::{Add, BitAnd, Div, Mul, Neg, Sub};

use fearless_simd::{i32x16, mask32x16, prelude::*};

use crate::lanes::{LANES, Lanes, Vector};

const _: () = assert!(crate::BLOCK == 2 * LANES);

/// The minimax fit of sin(2πx)/x up to a quarter, in powers of x², highest first. The sine is good to 4·10⁻⁹.
pub(super) const SINE: [f64; 5] =
    [39.536_706_07, -76.549_782_29, 81.601_004_07, -41.341_655_03, 6.283_185_16];

/// The even samples, and the odd ones.
#[derive(Clone, Copy)]
pub(super) struct Wide<S: Simd>(pub(super) [Vector<S>; 2]);

/// Some of a block's samples.
#[derive(Clone, Copy)]
pub(super) struct Mask<S: Simd>([mask32x16<S>; 2]);

/// A [`Wide`], or one number that stands for every sample.
pub(super) trait Operand<S: Simd>: Copy {
    fn half(self, simd: S, half: usize) -> Vector<S>;
}

impl<S: Simd> Operand<S> for Wide<S> {
    #[inline(always)]
    fn half(self, _: S, half: usize) -> Vector<S> {
        self.0[half]
    }
}

impl<S: Simd> Operand<S> for f32 {
    #[inline(always)]
    fn half(self, simd: S, _: usize) -> Vector<S> {
        Vector::splat(simd, self)
    }
}

/// Methods that are the vectors' own, for each half.
macro_rules! for_each_half {
    ($($visibility:vis fn $name:ident($($operand:ident),*) -> $result:ident;)*) => {$(
        #[inline(always)]
        $visibility fn $name(self $(, $operand: impl Operand<S>)*) -> $result<S> {
            $result([self.0[0].$name($($operand.half(self.simd(), 0)),*), self.0[1].$name($($operand.half(self.simd(), 1)),*)])
        }
    )*};
}

macro_rules! operators {
    ($($operator:ident $name:ident),*) => {$(
        impl<S: Simd, T: Operand<S>> $operator<T> for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: T) -> Self {
                Self([self.0[0].$name(other.half(self.simd(), 0)), self.0[1].$name(other.half(self.simd(), 1))])
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Neg for Wide<S> {
    type Output = Self;

    for_each_half! { fn neg() -> Wide; }
}

impl<S: Simd> Wide<S> {
    for_each_half! {
        pub(super) fn abs() -> Wide;
        pub(super) fn sqrt() -> Wide;
        pub(super) fn floor() -> Wide;
        pub(super) fn round_ties_even() -> Wide;
        pub(super) fn min(other) -> Wide;
        pub(super) fn max(other) -> Wide;
        pub(super) fn max_precise(other) -> Wide;
        pub(super) fn copysign(sign) -> Wide;
        pub(super) fn mul_add(factor, term) -> Wide;
        pub(super) fn simd_lt(other) -> Mask;
        pub(super) fn simd_gt(other) -> Mask;
    }

    #[inline(always)]
    pub(super) fn simd(self) -> S {
        self.0[0].simd
    }

    #[inline(always)]
    pub(super) fn splat(simd: S, value: f32) -> Self {
        Self([Vector::splat(simd, value); 2])
    }

    #[inline(always)]
    pub(super) fn load(simd: S, [even, odd]: &[Lanes; 2]) -> Self {
        Self([even.load(simd), odd.load(simd)])
    }

    /// The middle of each sample's interval, in samples from the start of the block.
    #[inline(always)]
    pub(super) fn middles(simd: S) -> Self {
        let [even, odd] = numbers(simd);
        Self([even.to_float(), odd.to_float()]) + 0.5
    }

    /// What is left when the nearest whole number is taken off.
    #[inline(always)]
    pub(super) fn centred(self) -> Self {
        self - self.round_ties_even()
    }

    /// cos 2π`self`, to 10⁻⁷.
    #[inline(always)]
    pub(super) fn cosine(self) -> Self {
        let x = Self::splat(self.simd(), 0.25) - self.centred().abs();
        let (square, mut sum) = (x * x, Self::splat(self.simd(), SINE[0] as f32));
        for &term in &SINE[1..] {
            sum = sum.mul_add(square, term as f32);
        }
        sum * x
    }
}

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub(super) fn select(self, chosen: impl Operand<S>, rest: impl Operand<S>) -> Wide<S> {
        let Self([even, odd]) = self;
        let simd = even.token();
        Wide([
            even.select(chosen.half(simd, 0), rest.half(simd, 0)),
            odd.select(chosen.half(simd, 1), rest.half(simd, 1)),
        ])
    }

    #[inline(always)]
    pub(super) fn any(self) -> bool {
        (self.0[0] | self.0[1]).any_true()
    }
}

impl<S: Simd> BitAnd for Mask<S> {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self([self.0[0] & other.0[0], self.0[1] & other.0[1]])
    }
}

/// Each lane, with all those before it.
#[inline(always)]
pub(super) fn running_sum<S: Simd>(mut sum: Vector<S>) -> Vector<S> {
    sum += sum.shift_elements_right::<1>(0.0);
    sum += sum.shift_elements_right::<2>(0.0);
    sum += sum.shift_elements_right::<4>(0.0);
    sum + sum.shift_elements_right::<8>(0.0)
}

/// Each sample's number.
#[inline(always)]
pub(super) fn numbers<S: Simd>(simd: S) -> [i32x16<S>; 2] {
    let even = i32x16::load_array(simd, [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30]);
    [even, even + 1]
}

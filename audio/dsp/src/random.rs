//! A small seeded generator, so that every render of the same input is the same.

use fearless_simd::{prelude::*, u32x16};

use crate::drift::Drift;
use crate::lanes::Vector;

/// SplitMix64: a period of 2⁶⁴, and unrelated streams from neighbouring seeds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Random(u64);

impl Random {
    /// A stream that depends on `seed` alone.
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// Passes its place in the stream.
    pub fn drift(&mut self, drift: &mut Drift) {
        let mut halves = [self.0 >> 32, self.0 & u64::from(u32::MAX)];
        halves.iter_mut().for_each(|half| drift.count(half));
        self.0 = halves[0] << 32 | halves[1];
    }

    /// 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut z = self.0;
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    /// Uniform in [0, 1).
    #[inline]
    pub fn unit(&mut self) -> f32 {
        (self.bits() >> 40) as f32 / (1 << 24) as f32
    }

    /// Uniform in [−1, 1).
    #[inline]
    pub fn bipolar(&mut self) -> f32 {
        2.0 * self.unit() - 1.0
    }
}

/// Random bits that depend on `bits` alone: MurmurHash3's last step.
#[inline(always)]
pub fn mix<S: Simd>(mut bits: u32x16<S>) -> u32x16<S> {
    bits = (bits ^ (bits >> 16)) * 0x85eb_ca6b;
    bits = (bits ^ (bits >> 13)) * 0xc2b2_ae35;
    bits ^ (bits >> 16)
}

/// Random bits as numbers that are uniform from −1 to 1.
#[inline(always)]
pub fn bipolar<S: Simd>(bits: u32x16<S>) -> Vector<S> {
    bits.cast_signed().to_float::<Vector<S>>() * (1.0 / (1u32 << 31) as f32)
}
